"""One set of category codes for the UNFCCC's files, which number the same categories in several ways.

The standard is that of the CRT and of the data interface since 2018: 1.B.2.c.ii.1 runs number, capital,
number, letter, numeral, number.
"""

import re
from collections.abc import Mapping
from functools import lru_cache
from unicodedata import normalize

from msgspec.structs import replace

from asfiled.domain.identifiers import TOTALS, WITH_LULUCF, WITHOUT_LULUCF, prefixes
from asfiled.domain.imports import FiledCategory
from asfiled.domain.memo_items import memo_by_code
from asfiled.domain.schemes import BUNKERS, lulucf_codes
from asfiled.formats.filings.totals import WITH_INDIRECT, national_total
from asfiled.language import Message

_NUMERALS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_CODED = re.compile(
    r"([1-7](?:\.[A-Z]{1,2}(?:\.(?:[0-9]{1,2}|[ivx]{1,4}|[A-Za-z]))*)?)(?:\.?\s+|\.(?=[A-Z][a-z])|\.?$)(.*)"
)

F_GASES_NOTE = Message("The sums of all F-gases were not read: they repeat HFCs, PFCs, SF6 and NF3.")

_MEMO_ITEMS = {
    "international bunkers": "1.D.1",
    "international aviation": "1.D.1.a",
    "international navigation": "1.D.1.b",
    "international marine": "1.D.1.b",
    "international shipping": "1.D.1.b",
    "multilateral operations": "1.D.2",
    "co2 emissions from biomass": "1.D.3",
    "co2 captured": "1.D.4",
    "long term storage of c in waste disposal sites": "5.F.1",
    "annual change in total long term c storage": "5.F.2",
    "annual change in total long term c storage in hwp waste": "5.F.3",
    "indirect co2": "indirect-co2",
    "indirect n2o": "indirect-n2o",
    "waste incineration with energy recovery included as biomass": "1.A.waste-as-biomass",
    "waste incineration with energy recovery included as fossil fuels": "1.A.waste-as-fossil-fuel",
    "total amount captured for storage": "1.C.captured",
    "total amount of imports for storage": "1.C.imported",
    "total amount of exports for storage": "1.C.exported",
    "total amount of co2 injected at storage sites": "1.C.injected",
    "total leakage from transport injection and storage": "1.C.leaked",
    "hwp in swds": "4.G.in-disposal-sites",
}
_APART = {code for code in _MEMO_ITEMS.values() if not code.startswith("1.D.1.")} | {*WITH_INDIRECT.values()}
"""Memo items that stand beside the sectors. Their own parts still add up to them."""

_WASTES = ("industrial solid wastes", "hazardous waste", "clinical waste", "sewage sludge")
_CATTLE = ("dairy cattle", "non dairy cattle")
_UNNUMBERED: dict[str, tuple[str, ...]] = {
    "1.C": ("transport of co2", "injection and storage", "other"),
    "1.C.1": ("pipelines", "ships", "other"),
    "1.C.2": ("injection", "storage"),
    "1.D.1": ("aviation", "navigation"),
    "1.D.4": ("for domestic storage", "for storage in other countries"),
    "2.B.8.g": ("styrene", "other"),
    "2.D.3": ("solvent use", "road paving with asphalt", "asphalt roofing", "other"),
    "2.G.3.b": ("propellant for pressure and aerosol products", "other"),
    "3.A.1": _CATTLE,
    "3.B.1": _CATTLE,
    "3.C.1": ("continuously flooded", "intermittently flooded"),
    "3.C.1.b": ("single aeration", "multiple aeration"),
    "3.C.2": ("flood prone", "drought prone"),
    "3.C.3": ("water depth 50 100 cm", "water depth 100 cm"),
    "3.E": ("forest land", "grassland"),
    "3.F.1": ("wheat", "barley", "maize", "other"),
    "3.G": ("limestone caco3", "dolomite camg co3 2"),
    "5.C.1.a.ii": (*_WASTES, "other"),
    "5.C.1.b.ii": (*_WASTES, "fossil liquid waste", "other"),
}
"""Parts that some files only name, in the order in which the others number them."""

_RENUMBERED = re.compile(r"3\.D\..+|(1\.B|2\.B|3\.[CF]|4\.[A-F]|5\.C)\.\w+\..+")


def folded(name: str) -> str:
    """Return a name as lower-case words, with no subscripts, punctuation or prompts to specify."""
    name = re.sub(r"\((please |as )?specif[^)]*\)?", "", normalize("NFKC", name).casefold())
    return " ".join(re.findall(r"[^\W_]+", name))


@lru_cache(maxsize=4096)
def split_label(label: str) -> tuple[str | None, str]:
    """Return the code, if any, and the name in a label as `4.B.1  Cropland`. 1.AA is 1.A; 5bis is 5."""
    label = re.sub(r"^5bis\b", "5", " ".join(normalize("NFKC", label).split()))
    if match := _CODED.fullmatch(label):
        return re.sub(r"^1\.AA\b", "1.A", match[1]), match[2]
    return None, label


def ordinal(segment: str, *, numerals: bool = False) -> int:
    """Return the place among its siblings that `3`, `c` or, where numerals are in use, `iii` stands for."""
    if segment.isdecimal():
        return int(segment)
    if segment in _NUMERALS and (numerals or len(segment) > 1):
        return _NUMERALS.index(segment) + 1
    return ord(segment[0].lower()) - ord("a") + 1


def child_code(parent: str, place: int) -> str:
    """Return the standard code of a category's part, counted from 1."""
    depth = parent.count(".") + 1
    if depth in (1, 3) and 1 <= place <= 26:
        return f"{parent}.{chr(ord('A' if depth == 1 else 'a') + place - 1)}"
    if depth == 4 and 1 <= place <= len(_NUMERALS):
        return f"{parent}.{_NUMERALS[place - 1]}"
    return f"{parent}.{place}"


def standard_code(code: str) -> str:
    """Return a code in the standard numbering: 4.D.1.c for the 4.D.1.3 of 2017."""
    parts = code.split(".")
    if split_label(code) != (code, ""):
        return code
    standard = ".".join(parts[:2])
    for depth, segment in enumerate(parts[2:], 2):
        standard = child_code(standard, ordinal(segment, numerals=depth > 3))
    return standard


def named_part(parent: str, name: str) -> str | None:
    """Return the standard code of a part that is named but not numbered, if it has one."""
    parent = standard_code(parent)
    names, name = _UNNUMBERED.get(parent, ()), folded(name)
    return child_code(parent, names.index(name) + 1) if name in names else None


def named_item(name: str) -> str | None:
    """Return the code of a national total, a memo item or an information item."""
    words = folded(name)
    if code := national_total(name):
        return code
    if re.match(r"total (ghg|co2 equivalent) emissions\b.* with(out)? (lulucf|land use)", words):
        total = WITHOUT_LULUCF if " without " in words else WITH_LULUCF
        return WITH_INDIRECT[total] if "indirect" in words else total
    return _MEMO_ITEMS.get(words)


def code_from_name(name: str, parent: str = "") -> str:
    """Make a code for a row that has none anywhere, from its name and its parent's code."""
    slug = "-".join(folded(name).split())[:60].strip("-") or "unnamed"
    return f"{parent}.{slug}" if parent else slug


def filed_category(
    code: str,
    name: str,
    *,
    parent: str | None = None,
    source_ids: tuple[str, ...] = (),
    beside_sectors: bool = False,
) -> FiledCategory:
    """Describe a category of the reporting tables, with what the guidelines say of its place in sums.

    `beside_sectors` is for a row that the file lists among its totals and memo items.
    """
    standard = standard_code(code)
    apart = standard in _APART or (beside_sectors and code not in TOTALS)
    if apart or "." not in code:
        parent = ""
    if _RENUMBERED.fullmatch(standard):  # Lets a file of 2017 meet files that carry no ids.
        source_ids = (*source_ids, f"unfccc-code:{standard}")
    memo = True if apart else memo_by_code(standard, standard.rpartition(".")[0]) or None
    # The files give these totals in CO2 and in all gases only, so their gases must never be summed.
    partial = True if code in WITH_INDIRECT.values() else None
    return FiledCategory(
        code=code, name=name, parent=parent, memo=memo, partial=partial, source_ids=source_ids
    )


def ipcc_categories(scheme: str, names: Mapping[str, str]) -> tuple[FiledCategory, ...]:
    """Describe the categories of another scheme than the CRF, and those above them, given names by code."""
    lulucf = lulucf_codes(scheme)
    # PRIMAP's codes under M regroup the others. Two of them stand for sector 3 in a table that lacks it.
    has_land = any(code.split(".")[0] in ("3", *lulucf) for code in names)
    sectors = () if has_land else ("M.AG", "M.LULUCF")
    above = {prefix: "" for code in names if not code.startswith("M.") for prefix in prefixes(code)}
    above.pop("1.D", None)  # The memo items stand apart.
    described = []
    for code, name in (above | dict(names)).items():
        category = FiledCategory(code=code, name=name, parent=None if "." in code else "")
        if code.startswith("M."):
            category = replace(category, parent="", memo=True if code not in sectors else None)
        elif code == "1.D" or (code in _APART and not code.startswith(("4.", "5."))):
            category = filed_category(code, name)
        elif code in BUNKERS and lulucf:
            category = replace(category, memo=True)
        if code in lulucf or code == "4":  # Here 4 is agriculture or waste.
            category = replace(category, lulucf=code in lulucf)
        described.append(category)
    return tuple(described)


@lru_cache(maxsize=64)
def is_f_gas_sum(gas: str) -> bool:
    """Tell the sum of the fluorinated gases, which would count each of them twice."""
    return folded(gas).replace(" ", "") in ("aggregatefgases", "fgases")
