"""Text whose cells are separated by commas, semicolons, tabs or bars."""

import csv
import io
import re
from contextlib import suppress
from itertools import islice
from typing import cast

from asfiled.domain.errors import Refusal
from asfiled.domain.limits import LINE_LENGTH
from asfiled.formats.tables.sheet import Raw, check_counts, check_size

_SEPARATORS = ",\t;|"
_WHOLE_CELL = re.compile(r"[^,\t;|]*|[^,\t;|]{0,2}[0-9.,]+[^,\t;|]{0,4}|[A-Z, ]+")
"""Text with no separator left in it, but for the commas of a number or a list of keys."""


def split_text(text: str) -> tuple[list[list[Raw]], str]:
    """Return the rows, numbered as a spreadsheet would show them, and the separator."""
    if hint := re.match(r'"?sep=([^\w"\r\n])"?[,;\t]*(\r\n?|\n)', text, re.IGNORECASE):
        separator, text = hint[1], text[hint.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _whole_cells(text[: 1 << 15], each))
    lines = max(text.count("\n"), text.count("\r"))
    check_counts(lines, lines + text.count(separator))
    if len(text) > LINE_LENGTH * (lines + 1):
        raise Refusal(f"The file has lines of over {LINE_LENGTH:,} characters.", "Check that it is a table.")
    rows = _rows(text, separator)
    check_size(len(rows), max(map(len, rows), default=0))
    return cast("list[list[Raw]]", rows), separator


def _whole_cells(sample: str, separator: str) -> int:
    """Score a separator by the cells that it leaves in one piece."""
    score = 0
    with suppress(csv.Error):
        for row in islice(csv.reader(io.StringIO(sample, newline=""), delimiter=separator), 60):
            if len(row) > 1:
                score += sum(bool(_WHOLE_CELL.fullmatch(cell.strip(" ")[:80])) for cell in row)
    return score


def _rows(text: str, separator: str) -> list[list[str]]:
    # Spaces after a closing quote are harmless, and the only liberty that strict reading must allow.
    if '" ' in text:
        text = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|\Z)', '"', text)
    text = text.replace("\r\r\n", "\n")
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")  # A quarter of StringIO's size.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error:
        raise Refusal(
            "A quotation mark is not closed where its cell ends, or the cell is far too long.",
            'Close it, and double any quotation mark inside the cell ("").',
            place=f"row {len(rows) + 1}",
        ) from None
    return rows
