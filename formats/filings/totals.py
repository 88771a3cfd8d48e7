"""Rows that are totals, told by their names. A total that is taken for a category counts twice."""

import re
from unicodedata import normalize

from asfiled.domain.errors import Refusal
from asfiled.domain.identifiers import WITH_LULUCF, WITHOUT_LULUCF
from asfiled.domain.memo_items import TOTALS_WITH_INDIRECT_CO2
from asfiled.language import tr

WITH_INDIRECT = {total: code for code, total in TOTALS_WITH_INDIRECT_CO2.items()}

_TOTAL = re.compile(
    r"\b((sub|grand|national)?total(s|e|es|en)?|totx\w*|sum|summe"
    r"|gesamt\w*|insgesamt|all (sectors|categories))\b"
    r"|^(national|(net|gross|national) emissions)\b(?= with| [ie][nx]cl|$)|合計|総計|小計|総排出|純排出|^計$"
)
_LULUCF = (
    r"(?:lulucf lucf|lulucf|lucf|folu|utcatf|utcuts|land use(?: land use)? change(?: and)? forestry|land use)"
)
_WITH = r"(?:with|including|incl|inc|avec|con|mit)"
_WITHOUT = r"(?:without|excluding|excl|exc|ex|w o|hors|sans|sin|ohne)"
_FILLERS = re.compile(
    r"\b(total(s|e|es)?|grand|national|net|gross|ghgs?|greenhouse|gas(es)?|co2|e|eq|equivalent|emissions?"
    r"|removals|and|of|all|sectors?|sum|summe|gesamt)\b|合計|総計|総排出量|純排出量|温室効果ガス"
)


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", normalize("NFKC", name[:200]).casefold()))


def is_total(name: str) -> bool:
    """Tell whether a row's name says that it sums other rows."""
    return bool(_TOTAL.search(_words(name)))


def national_total(name: str) -> str | None:
    """Return the code of the national total that a name means, if it says which and nothing more."""
    if not is_total(name):
        return None
    words = re.sub("lulucf ?(?:分野)?を?(除く|除き|含まない|含まず|なし)", " without lulucf ", _words(name))
    words = " ".join(re.sub("lulucf ?(?:分野)?を?(含む|あり|込み)", " with lulucf ", words).split())
    if not (land := re.search(rf"\b(?:({_WITH})|{_WITHOUT}) {_LULUCF}\b( and indirect co2)?", words)):
        return None
    rest = words.replace(land[0], " ")
    rest, indirect = re.subn(rf"\b{_WITH} indirect( co2)?\b", " ", rest)
    rest = re.sub(rf"\b{_WITHOUT} indirect( co2)?\b", " ", rest)
    if _FILLERS.sub("", rest).strip():
        return None
    total = WITH_LULUCF if land[1] else WITHOUT_LULUCF
    return WITH_INDIRECT[total] if indirect or (land[1] and land[2]) else total


def total_refusal(name: str) -> Refusal:
    """Return the refusal of a total that does not say which national total it is."""
    return Refusal(
        tr("'{name}' is a total, and would be counted again beside its parts.", name=name),
        tr(
            "Delete it. If it is a national total, give it the code total-with-lulucf or "
            "total-without-lulucf."
        ),
    )
