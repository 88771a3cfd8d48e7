"""Any table file as grids of cells, just as they were saved. `cells.py` says what they mean."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial

from asfiled.domain.errors import Refusal
from asfiled.formats.files import COMPOUND_FILE, SHIFT_JIS, ZIP, Source
from asfiled.formats.tables.csv import split_text
from asfiled.formats.tables.sheet import (
    Area,
    Content,
    Percent,
    Raw,
    Sheet,
    check_total,
    column_letters,
)
from asfiled.language import tr

__all__ = ["Grid", "Percent", "Raw", "address", "cell_place", "column_letters", "read_grids", "row_place"]

_JAPANESE = re.compile("[ぁ-ヶ一-鿿]{2}|[0-9０-９]年")
"""A Western accent that is mistaken for Shift JIS gives one kanji, and must not settle the decimal mark."""


class Grid:
    """One sheet, or one text file. Rows and columns count from 0, and start at cell A1."""

    def __init__(self, file: str, sheet: Sheet, *, separator: str = "", japanese: bool = False) -> None:
        self.file = file
        self.name = sheet.name
        """The sheet's name; empty for a text file."""
        self.hidden = sheet.hidden
        self.separator = separator
        """Empty for a workbook."""
        self.japanese = japanese
        """True for text in Shift JIS, in which a comma is never a decimal mark."""
        self._load = sheet.load
        self._blocks: dict[int, list[Area]] = {}

    @cached_property
    def _content(self) -> Content:
        with _reading(self.place()):
            content = self._load()
        width = max(map(len, content.rows), default=0)
        for row in content.rows:
            if len(row) < width:
                row.extend([""] * (width - len(row)))
        return content

    @property
    def rows(self) -> list[list[Raw]]:
        """Rows of one length. A sheet is read only when this is first asked for."""
        return self._content.rows

    def shown_at(self, row: int, column: int) -> Raw:
        """Return a cell, or the first cell of the merged block that covers it."""
        if (raw := self.rows[row][column]) != "":
            return raw
        if column not in self._blocks:
            crossing = (area for area in self._content.merged if area[0][1] <= column <= area[1][1])
            self._blocks[column] = sorted(crossing)
        if not (above := bisect_right(self._blocks[column], row, key=lambda area: area[0][0])):
            return ""
        (top, left), (bottom, _) = self._blocks[column][above - 1]
        return self.rows[top][left] if row <= bottom else ""

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """Name the grid, a row or a cell for a message, as `area.xlsx, sheet Crops, cell C4`."""
        parts = [self.file, tr("sheet {name}", name=self.name)] if self.name else [self.file]
        if row is not None:
            parts.append(row_place(row) if column is None else cell_place(row, column))
        return ", ".join(parts)


def address(row: int, column: int) -> str:
    """Return `C4` for row 3 and column 2."""
    return f"{column_letters(column)}{row + 1}"


def row_place(row: int) -> str:
    """Return `row 4` for row 3."""
    return tr("row {row}", row=row + 1)


def cell_place(row: int, column: int) -> str:
    """Return `cell C4` for row 3 and column 2."""
    return tr("cell {cell}", cell=address(row, column))


def read_grids(source: Source) -> list[Grid]:
    """Read CSV and its like, xlsx, xls or ods, telling them apart by their content."""
    if source.data.startswith((ZIP, COMPOUND_FILE)):
        with _reading(source.name):
            return [Grid(source.name, sheet) for sheet in _counted(_sheets(source.data))]
    text = source.text()
    try:
        rows, separator = split_text(text)
    except Refusal as refusal:
        raise refusal.at(source.name) from None
    sheet = Sheet("", False, lambda: Content(rows))
    japanese = source.codec == SHIFT_JIS and bool(source.encoding or _JAPANESE.search(text))
    return [Grid(source.name, sheet, separator=separator, japanese=japanese)]


def _sheets(data: bytes) -> list[Sheet]:
    if data.startswith(COMPOUND_FILE):
        from asfiled.formats.tables import xls

        if "EncryptedPackage".encode("utf-16-le") in data:
            raise Refusal(tr("The workbook is locked with a password."), tr("Save a copy without one."))
        return xls.read_sheets(data)
    from asfiled.formats.tables import ods, xlsx
    from asfiled.formats.tables.package import Package

    package = Package(data)
    if "xl/workbook.xml" in package.parts:
        return xlsx.read_sheets(package)
    if "content.xml" in package.parts:
        return ods.read_sheets(package)
    raise Refusal(tr("The file is not an xlsx, xls or ods workbook."), tr("Save the table as xlsx or CSV."))


def _counted(sheets: list[Sheet]) -> list[Sheet]:
    """Hold the sheets that are read to one limit together."""
    cells = 0

    def load(sheet: Sheet) -> Content:
        nonlocal cells
        content = sheet.load()
        cells += len(content.rows) * max(map(len, content.rows), default=0)
        check_total(cells)
        return content

    return [sheet._replace(load=partial(load, sheet)) for sheet in sheets]


@contextmanager
def _reading(place: str) -> Iterator[None]:
    """Damage surfaces from the libraries as errors of every kind, and from Rust as a panic."""
    try:
        yield
    except Refusal as refusal:
        raise refusal.at(place) from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        cause = tr("The workbook is damaged ({error}).", error=str(error)[:120] or type(error).__name__)
        raise Refusal(cause, tr("Open it in a spreadsheet program and save it again."), place=place) from None
