"""What the HTML, Word and Excel writers share in setting text and tables."""

import re
from unicodedata import east_asian_width

from asfiled.formats.documents import Entry, Figure, Grid

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_KEYS = re.compile(r"(?:C|FX|IE|NA|NE|NO|NR)(?:,(?:C|FX|IE|NA|NE|NO|NR))*")


def printable(text: str) -> str:
    """Put U+FFFD for each control character, and each that XML forbids."""
    return _FORBIDDEN.sub("\ufffd", text)


def text_of(entry: Entry) -> str:
    return entry.text if isinstance(entry, Figure) else entry or ""


def columns_of(text: str) -> int:
    """Return how wide a text is, in which a Japanese character counts twice."""
    return len(text) if text.isascii() else sum(1 + (east_asian_width(c) in "WF") for c in text)


def numeric_columns(grid: Grid) -> set[int]:
    """Return the columns to set flush right: those with a number or a notation key."""
    found: set[int] = set()
    for line in grid.lines:
        for place, entry in enumerate(line.entries):
            if place in found or not entry:
                continue
            if isinstance(entry, Figure) or (place >= grid.stubs and _KEYS.fullmatch(entry)):
                found.add(place)
    # A year's column stays in line with its neighbours even if all its cells are unknown.
    years = {place for place, heading in enumerate(grid.headings) if re.fullmatch(r"\d{4}", heading)}
    return found | years if found else found
