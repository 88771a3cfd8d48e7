"""What the HTML, Word and Excel writers share in setting text and tables."""

import re

from asfiled.formats.document import DocumentTable

_FORBIDDEN = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """Put U+FFFD for each character that steers a terminal, turns the text round, or is forbidden in XML."""
    return _FORBIDDEN.sub("\ufffd", text)


def numeric_columns(grid: DocumentTable) -> set[int]:
    """Return the columns to set flush right."""
    return set(filter(grid.is_numeric, range(len(grid.headings))))
