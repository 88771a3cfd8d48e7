"""Text whose cells are separated by commas, semicolons, tabs or bars."""

import csv
import io
import re
from typing import cast

from asfiled.domain.errors import Refusal
from asfiled.domain.limits import LINE_LENGTH
from asfiled.formats.tables.sheet import Raw, check_counts, check_size
from asfiled.language import tr

_SEPARATORS = ",\t;|"
_SAMPLE = 1 << 13


def split_text(text: str) -> tuple[list[list[Raw]], str]:
    """Return the rows, numbered as a spreadsheet would show them, and the separator."""
    if hint := re.match(r'"?sep=([^\w"\r\n])"?[,;\t]*(\r\n?|\n)', text, re.IGNORECASE):
        separator, text = hint[1], text[hint.end() :]
    else:
        separator = _separator(text)
    lines = max(text.count("\n"), text.count("\r"))
    check_counts(lines, lines + text.count(separator))
    if len(text) > LINE_LENGTH * (lines + 1):
        raise Refusal(
            tr("The file has lines of over {limit:,} characters.", limit=LINE_LENGTH),
            tr("Check that it is a table."),
        )
    rows = _rows(text, separator)
    check_size(len(rows), max(map(len, rows), default=0))
    return cast("list[list[Raw]]", rows), separator


def _separator(text: str) -> str:
    """Return the separator of a text's first lines. A text that has only commas, or none, needs no guess."""
    sample = text if len(text) <= _SAMPLE else re.sub(r"(?<=[\r\n])[^\r\n]*\Z", "", text[:_SAMPLE])
    if set(sample).isdisjoint(_SEPARATORS[1:]):
        return ","
    from clevercsv import Sniffer

    dialect = Sniffer().sniff(sample, delimiters=_SEPARATORS)
    return (dialect and dialect.delimiter) or ","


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
            tr("A quotation mark is not closed where its cell ends, or the cell is far too long."),
            tr('Close it, and double any quotation mark inside the cell ("").'),
            place=tr("row {row}", row=len(rows) + 1),
        ) from None
    return rows
