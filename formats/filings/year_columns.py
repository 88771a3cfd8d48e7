"""What the readers of published tables share: finding the headings, and reading a column a year."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import PurePath

from asfiled.domain.cells import Cell
from asfiled.domain.errors import Refusal
from asfiled.domain.imports import FiledSeries
from asfiled.domain.schemes import scheme_shown
from asfiled.formats.filings.saved_digits import with_rounding
from asfiled.formats.filings.unfccc_codes import folded
from asfiled.formats.tables.cells import CellReader, read_label, read_year, tidy, without_footnotes
from asfiled.formats.tables.grid import Grid, Raw, column_letters
from asfiled.language import tr, with_remark

HEADING_ROWS = 30
"""How far down a table's headings are looked for."""

_NO_DATA = ("-", "–", "—")
"""The data interface prints a dash where a Party gave nothing."""


@lru_cache(maxsize=4096)
def heading_words(raw: Raw) -> str:
    """Return a heading as lower-case words: `sector code` for `Sector_Code (1)`."""
    return folded(without_footnotes(raw)[:200])


def find_headings(grid: Grid, *needed: str) -> tuple[int, dict[str, int]] | None:
    """Return the first row that has all these headings, and the column of each heading in it."""
    for number, row in enumerate(grid.rows[:HEADING_ROWS]):
        words = [heading_words(raw) for raw in row]
        if all(name in words for name in needed):
            for name in needed:
                if words.count(name) > 1:
                    cause = tr("Two columns are headed '{name}'.", name=name)
                    raise Refusal(cause, tr("Remove one of them."), place=grid.place(number))
            return number, {name: words.index(name) for name in words if name}
    return None


def filed_name(name: str) -> str:
    """Return a file's name with no folder, but with the archive that it came in."""
    archive = re.search(r"[^/\\]+\.zip/.*", name, re.IGNORECASE)
    return archive[0] if archive else PurePath(name).name


@contextmanager
def at_cell(grid: Grid, row: int, column: int | None = None) -> Iterator[None]:
    """Name the row or cell in any refusal."""
    try:
        yield
    except Refusal as refusal:
        raise refusal.at(grid.place(row, column)) from None


_label = lru_cache(maxsize=4096)(read_label)


def label_at(grid: Grid, row: int, column: int, what: str) -> str:
    """Return a label that a row with figures must have."""
    try:
        if label := _label(grid.shown_at(row, column)):
            return label
        raise Refusal(
            tr("The row has figures but no {what}.", what=what), tr("Fill it in, or fetch the file again.")
        )
    except Refusal as refusal:
        raise refusal.at(grid.place(row, column)) from None


class YearColumns:
    """The part of a table that has a column a year.

    `years_row` holds the years, and `last_heading` is the row after which the figures start. `labels` are
    the columns that the caller reads itself, and `blanks` what the file writes for no figure.
    """

    def __init__(
        self,
        grid: Grid,
        years_row: int,
        last_heading: int,
        labels: Collection[int],
        blanks: Collection[str] = _NO_DATA,
    ) -> None:
        self.grid = grid
        self.columns: dict[int, int] = {}
        self.base_year: int | None = None
        self.others: dict[int, str] = {}
        """The headings of the columns that are neither years nor labels, and hold something."""
        for column, raw in enumerate(grid.rows[years_row]):
            if column not in labels:
                with at_cell(grid, years_row, column):
                    self._sort_column(column, raw, last_heading)
        if not self.columns:
            raise Refusal(
                tr("No column is headed by a year."), tr("Include the years."), place=grid.place(years_row)
            )
        headings = grid.rows[years_row], grid.rows[last_heading]
        self.rows = [
            number
            for number, row in enumerate(grid.rows)
            if number > last_heading
            and any(tidy(row[column]) for column in self.columns.values())
            and row not in headings
        ]
        """The rows that have figures."""
        rows, columns = grid.rows, self.columns.values()
        self._reader = CellReader([rows[row][column] for row in self.rows for column in columns], grid)
        self._words: dict[Raw, Cell | None] = dict.fromkeys(blanks)
        """The cells that are not numbers, which are few and repeat."""

    def _sort_column(self, column: int, raw: Raw, last_heading: int) -> None:
        words = heading_words(raw)
        last = re.fullmatch(r"last inventory year ([0-9]{4})", words)
        if words.startswith("base year"):
            self.base_year = column
        elif year := read_year(last[1] if last else raw):
            if self.columns.setdefault(year, column) != column:
                raise Refusal(tr("Two columns are headed {year}.", year=year), tr("Remove one of them."))
        elif any(tidy(row[column]) for row in self.grid.rows[last_heading + 1 :]):
            if re.search(r"[0-9]{3}", words) or (not words and self.columns):
                cause = (
                    tr("The heading '{text}' is not a year.", text=tidy(raw))
                    if words
                    else tr("The column has no heading.")
                )
                raise Refusal(cause, tr("Head it by its year, or remove it."))
            self.others[column] = tidy(raw)

    @property
    def letters(self) -> dict[int, str]:
        return {year: column_letters(column) for year, column in self.columns.items()}

    def cells(self, row: int) -> dict[int, Cell]:
        """Return a row's figures by year, without the blanks."""
        raws, read, words, cells = self.grid.rows[row], self._reader.read, self._words, {}
        column = 0
        try:
            for year, column in self.columns.items():
                raw = raws[column]
                cell = words[raw] if raw in words else read(raw)
                if not isinstance(cell, float):
                    words[raw] = cell
                if cell is not None:
                    cells[year] = cell
        except Refusal as refusal:
            raise refusal.at(self.grid.place(row, column)) from None
        return cells

    def with_rounding(self, series: Iterable[FiledSeries]) -> tuple[FiledSeries, ...]:
        """Return series read from these rows, with `rounding` if the file was saved with fewer digits."""
        return with_rounding(
            list(series), lambda one, year: self.grid.rows[(one.row or 0) - 1][self.columns[year]]
        )

    def unread(self, rows: Sequence[int]) -> list[str]:
        """Say which columns were left out of these rows."""
        notes = [
            tr("Column {column} was not read.", column=with_remark(column_letters(column), name))
            for column, name in self.others.items()
        ]
        if self.base_year is not None:
            notes.append(self._base_year_note(self.base_year, rows))
        return notes

    def _base_year_note(self, column: int, rows: Sequence[int]) -> str:
        first, cells = min(self.columns), self.grid.rows
        differing = [
            n
            for n in rows
            if tidy(cells[n][column]) not in ("", *_NO_DATA, tidy(cells[n][self.columns[first]]))
        ]
        if not differing:
            return tr("The Base year column was not read, since it only repeats {first}.", first=first)
        return tr(
            "The Base year column was left out, although it differs from {first} in {count:,} of "
            "{total:,} rows, such as row {row}. It may stand for another year or a mean of "
            "years, which the file does not name. Changes to those figures will not show.",
            first=first,
            count=len(differing),
            total=len(rows),
            row=differing[0] + 1,
        )


def scheme_of(grid: Grid, names: Mapping[str, str]) -> str | None:
    """Return the scheme that a table's category names show, if it is not the CRF."""
    try:
        return scheme_shown(names)
    except Refusal as refusal:
        raise refusal.at(grid.place()) from None


def years_of(series: Iterable[FiledSeries]) -> tuple[int, ...]:
    """Return the years in which any series has a cell."""
    return tuple(sorted(set().union(*(one.cells for one in series))))


def rows_by(grid: Grid, rows: Iterable[int], column: int, what: str) -> Mapping[str, list[int]]:
    """Group rows by one of their labels, whatever its letter case and punctuation."""
    spellings: dict[str, str] = {}
    groups: dict[str, list[int]] = {}
    for row in rows:
        label = label_at(grid, row, column, what)
        groups.setdefault(spellings.setdefault(heading_words(label), label), []).append(row)
    return groups
