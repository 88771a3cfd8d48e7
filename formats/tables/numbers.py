"""Numbers as people type them: their signs, their groups of digits and their decimal mark."""

import re
from typing import NamedTuple
from unicodedata import normalize

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_MINUS = str.maketrans(dict.fromkeys("−–—‒‐‑﹣ーｰ△▲", "-") | dict.fromkeys("'’_", " "))
_SHAPE = re.compile(
    r"(?P<open>\()? ?(?P<sign>[-+])? ?(?P<digits>[0-9.,](?:[0-9., ]*[0-9.])?)"
    r"(?:(?:[eE]| ?[x×*·] ?10\^)(?P<power>[-+]?[0-9]{1,3}))? ?(?P<percent>%)?(?(open) ?\)|(?P<after>-)?)"
)


def _digits(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:(?:[{other}][0-9]{{3}})+|(?: [0-9]{{3}})+)"
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if other == "," else ""
    return re.compile(rf"(?:[0-9]+|{grouped}{lakhs})(?:[{mark}][0-9]*)?|[{mark}][0-9]+")


_DIGITS = {".": _digits(".", ","), ",": _digits(",", ".")}


class TypedNumber(NamedTuple):
    readings: dict[str, float]
    """Its value by each decimal mark with which it can be read."""
    percent: bool
    bracketed: bool
    """Negative as accountants write it."""


def read_number(text: str) -> TypedNumber | None:
    """Return what a text may mean as a number, if anything. Footnote marks must be gone."""
    if len(text) > 400:
        return None
    text = re.sub("[⁰¹²³⁴-⁹⁺⁻]+", lambda raised: "^" + raised[0].translate(_RAISED), text)
    if re.search("[₀-₉①-⓿]", text):  # These would turn into digits.
        return None
    shape = _SHAPE.fullmatch(" ".join(normalize("NFKC", text).translate(_MINUS).split()))
    if not shape or (shape["sign"] and (shape["open"] or shape["after"])):
        return None
    sign = "-" if shape["open"] or shape["after"] else shape["sign"] or ""
    readings = {}
    for mark, pattern in _DIGITS.items():
        if pattern.fullmatch(shape["digits"]):
            digits = re.sub(rf"[^0-9{mark}]", "", shape["digits"]).replace(",", ".")
            readings[mark] = float(f"{sign}{digits}e{shape['power'] or 0}")
    return TypedNumber(readings, bool(shape["percent"]), bool(shape["open"])) if readings else None
