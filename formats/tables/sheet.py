"""What a sheet holds, whichever way it was saved."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from asfiled.domain.errors import Refusal
from asfiled.domain.limits import SHEET_CELLS, SHEET_ROWS
from asfiled.language import tr

Raw = str | float
"""A cell as saved. A blank is "", an error its text (`#DIV/0!`), and a formula with no result `=…`."""

Area = tuple[tuple[int, int], tuple[int, int]]
"""The first and last (row, column) of a block of cells, from 0."""

NO_RESULT = "=…"


class Percent(float):
    """A number that its sheet shows as a percentage: 0.07 for 7 %."""


class Content(NamedTuple):
    rows: list[list[Raw]]
    merged: Sequence[Area] = ()


class Sheet(NamedTuple):
    name: str
    hidden: bool
    load: Callable[[], Content]


def column_letters(column: int) -> str:
    """Return `A` for column 0 and `AA` for column 26."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def column_number(letters: str) -> int:
    """Return the column, from 0, that letters name."""
    return sum((ord(letter) - ord("A") + 1) * 26**n for n, letter in enumerate(letters.upper()[::-1])) - 1


def shows_percent(number_format: str) -> bool:
    """Tell whether a format multiplies by 100, as a % sign does unless it is quoted or escaped."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format[:255])


def check_size(height: int, width: int) -> None:
    """Refuse a sheet whose cells would not fit in memory."""
    if height * width > SHEET_CELLS or height > SHEET_ROWS:
        raise Refusal(
            tr(
                "The table reaches {height:,} rows by {width:,} columns, which is over {cells:,} "
                "cells or {rows:,} rows.",
                height=height,
                width=width,
                cells=SHEET_CELLS,
                rows=SHEET_ROWS,
            ),
            tr("Split it, or delete stray cells far from the rest."),
        )


def check_counts(rows: int, cells: int) -> None:
    """Refuse a table by a quick count, before any of it is parsed."""
    if rows > SHEET_ROWS or cells > SHEET_CELLS:
        raise Refusal(
            tr("The table has over {cells:,} cells or {rows:,} rows.", cells=SHEET_CELLS, rows=SHEET_ROWS),
            tr("Split it."),
        )


def check_total(cells: int) -> None:
    """Refuse a workbook whose sheets would not fit in memory together."""
    if cells > SHEET_CELLS:
        raise Refusal(
            tr("The workbook's sheets have over {limit:,} cells.", limit=SHEET_CELLS),
            tr("Save only the sheets needed."),
        )
