"""The categories that the reporting tables keep out of the national totals, known by their codes."""

from asfiled.domain.codes import standard_spelling
from asfiled.domain.declarations import Memo
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF, WITHOUT_LULUCF, prefixes
from asfiled.domain.schemes import BUNKERS

INDIRECT_CO2 = "indirect-co2"
TOTALS_WITH_INDIRECT_CO2 = {
    "total-with-lulucf-and-indirect-co2": WITH_LULUCF,
    "total-without-lulucf-with-indirect-co2": WITHOUT_LULUCF,
}
"""Each with the total to which it adds indirect CO2."""
NATIONAL_TOTALS = (WITHOUT_LULUCF, WITH_LULUCF, *reversed(TOTALS_WITH_INDIRECT_CO2))
"""In the order of the reporting tables."""

_IN_ANY_SCHEME = (
    INDIRECT_CO2,
    "indirect-n2o",
    *TOTALS_WITH_INDIRECT_CO2,
    "1.D",
    "1.D.1",
    "1.D.2",
    "1.D.3",
    "1.D.4",
)
_WHOLE_IN_THE_CRF = (
    *("1.AB", "1.AC", "1.AD", "1.A.waste-as-biomass", "1.A.waste-as-fossil-fuel"),
    *("1.C.captured", "1.C.imported", "1.C.exported", "1.C.injected", "1.C.leaked"),
    *("4.G.in-disposal-sites", "5.F.1", "5.F.2", "5.F.3"),
)
_IN_THE_CRF: dict[str, Memo] = {
    **{code.casefold(): True for code in (*_IN_ANY_SCHEME, *_WHOLE_IN_THE_CRF)},
    # The all-gas figure filed for biogenic waste includes its CO2, which the waste sector leaves out.
    **dict.fromkeys(["5.c.1.a", "5.c.2.a"], ("CO2", GHG)),
}
_IN_OTHER_SCHEMES: dict[str, Memo] = {code.casefold(): True for code in (*_IN_ANY_SCHEME, *BUNKERS)}


def memo_by_code(code: str, parent_code: str = "", scheme: str | None = None) -> Memo:
    """Tell whether a category is a memo item by its code, or in which gases. `scheme` is None for the CRF.

    A code beneath a memo item is one too, unless its parent lies within the same item and takes it in.
    """
    items = _IN_OTHER_SCHEMES if scheme else _IN_THE_CRF
    item = next((each for each in _with_prefixes(code) if each in items), None)
    return items[item] if item and item not in _with_prefixes(parent_code) else False


def _with_prefixes(code: str) -> list[str]:
    code = standard_spelling(code).casefold()
    return [code, *prefixes(code)]
