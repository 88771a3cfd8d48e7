"""The category, gas and unit of a plain table's row, as people write them."""

import re
from collections.abc import Callable
from functools import cache, lru_cache

from asfiled.domain.codes import reporting_code, standard_spelling
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import SPECIES, find_gas, parse_gas, split_gwp_set
from asfiled.domain.identifiers import parse_code
from asfiled.domain.units import parse_unit, reported_factor
from asfiled.formats.filings.totals import is_total, national_total, total_refusal
from asfiled.formats.filings.unfccc_codes import named_item
from asfiled.formats.tables.cells import read_label, refuse_errors, tidy, without_footnotes
from asfiled.formats.tables.grid import Raw
from asfiled.language import tr

_ANY_POTENTIALS = dict.fromkeys(SPECIES, 1.0)
_CODE_AND_NAME = re.compile(r"(.{1,30}?)\.?(?: [-–:]|:)? ((?![ivx]+\b)[^\W\d_]{2}.*)", re.IGNORECASE)


def _filled(text: str, what: str) -> str:
    refuse_errors(text)
    if not text:
        raise Refusal(tr("The {what} is blank.", what=what), tr("Fill it in on every row."))
    return text


@lru_cache(maxsize=4096)
def read_category(raw: Raw, name: str = "") -> tuple[str, str]:
    """Return a row's code and name, given its category and what its `name` column holds."""
    if isinstance(raw, float) and not raw.is_integer():
        cause = tr(
            "The code {text} is saved as a number, in which 4.1 and 4.10 are the same.", text=tidy(raw)
        )
        raise Refusal(cause, tr("Format the column as text and type the code again."))
    text = read_label(raw)
    if "." not in text.removesuffix(".") and (code := national_total(name)):
        return code, name
    if code := reporting_code(text.removesuffix(".")):
        return code, name
    if (both := _CODE_AND_NAME.fullmatch(text)) and (code := reporting_code(both[1])):
        return code, name or both[2]
    if code := named_item(without_footnotes(text)):
        return code, name
    if re.fullmatch(r"\w[\w()-]*(\.[\w()-]+)+", text):  # Beneath another code, as KP.A.total.
        if is_total(text.rpartition(".")[2]):
            raise total_refusal(text)
    elif is_total(text) or text == "0":
        raise total_refusal(name if is_total(name) else text)
    return parse_code(standard_spelling(_filled(text, "category"))), name


@lru_cache(maxsize=256)
def read_gas(raw: Raw) -> str:
    text = tidy(raw) if find_gas(tidy(raw)) else without_footnotes(raw)
    if is_total(text) and not find_gas(text):
        raise Refusal(
            tr("'{text}' is a total of gases, and would be counted again beside them.", text=text),
            tr("Delete the row. If it is the sum of all gases in CO2e, write GHG."),
        )
    return parse_gas(_filled(text, "gas"))


@cache
def unit_reader(gas: str) -> Callable[[Raw], str]:
    """Return a function that reads a unit, and refuses one that is not for this gas."""

    @lru_cache(maxsize=64)
    def read(raw: Raw) -> str:
        refuse_errors(unit := re.sub(r" ?(\*+|\([0-9]\))$", "", tidy(raw)[:200]))
        reported_factor(split_gwp_set(unit)[0], gas, _ANY_POTENTIALS)
        return unit

    return read


def is_unit(raw: Raw) -> bool:
    """Tell whether a cell holds a unit of mass, such as `kt` or `(Gg CO2e)`."""
    try:
        return "mass" in dict(parse_unit(split_gwp_set(tidy(raw))[0]).dimensions)
    except Refusal:
        return False
