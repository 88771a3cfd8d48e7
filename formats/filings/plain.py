"""Reported figures at their plainest: `category,gas,unit` and a column a year, or `year` and `value`."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import PurePath
from typing import TypeVar

from asfiled.domain.cells import Cell, Unknown
from asfiled.domain.errors import Refusal, listed
from asfiled.domain.gases import SPECIES, find_gas, parse_gas
from asfiled.domain.identifiers import parse_code, parse_submission
from asfiled.domain.imports import FiledCategory, FiledSeries, Filing
from asfiled.domain.units import reported_factor
from asfiled.formats.files import Source
from asfiled.formats.tables.cells import CellReader, read_label, refuse_errors, tidy, without_footnotes
from asfiled.formats.tables.grid import Grid, Raw, address, column_letters
from asfiled.formats.tables.headings import UNIT, VALUE, YEAR, TableColumns, find_layout, read_heading

T = TypeVar("T")

_SPELLINGS = {
    spelling: name
    for name, spellings in {
        "category": "code category_code crf_code crt_code カテゴリー カテゴリ 区分",
        "gas": "ガス",
        "name": "category_name",
    }.items()
    for spelling in spellings.split()
}
_READ = ("category", "gas", UNIT, YEAR, VALUE, "key", "name", "submission")
_OF_RESULTS = ("basis", "missing")
_LAYOUT = "Head the columns category, gas, unit and then a year each, or category, gas, unit, year, value."
_ANY_POTENTIALS = dict.fromkeys(SPECIES, 1.0)


def is_plain(grids: Sequence[Grid]) -> bool:
    """Tell whether any sheet has the headings `category` and `gas`, and is not another format's."""
    return any(_layout(grid) for grid in grids if not grid.hidden)


def read_plain(source: Source, grids: Sequence[Grid]) -> Filing:
    """Read every sheet that holds such a table."""
    figures = _Figures()
    for grid in grids:
        if not grid.hidden and (layout := _layout(grid)):
            figures.read(layout)
        elif grid.name and grid.rows:
            why = "is hidden" if grid.hidden else "has no table of categories and gases"
            figures.passed_over.append(f"The sheet {grid.name} {why}.")
    if not figures.series:
        raise Refusal("The file has no figures.", _LAYOUT, place=source.name)
    if figures.unknown:
        figures.passed_over.append(f"Unknown figures are not recorded: {listed(figures.unknown)}.")
    return Filing(
        file=PurePath(source.name).name,
        sha256=source.sha256,
        layout="plain table",
        years=tuple(sorted({year for series in figures.series for year in series.cells})),
        categories=tuple(FiledCategory(code=code, name=name) for code, name in figures.names.items()),
        series=tuple(figures.series),
        submission=figures.submission,
        passed_over=tuple(figures.passed_over),
    )


def _named(layout: TableColumns) -> TableColumns:
    """Beside a `code` column, `category` holds the name."""
    names = layout.names
    if any(_SPELLINGS.get(name) == "category" for name in names.values()):
        names = {column: "name" if name == "category" else name for column, name in names.items()}
    return replace(layout, names={column: _SPELLINGS.get(name, name) for column, name in names.items()})


def _layout(grid: Grid) -> TableColumns | None:
    layout = find_layout(grid, lambda each: {"category", "gas"} <= set(_named(each).names.values()))
    return _named(layout) if layout and "parent_category" not in layout.names.values() else None


class _Figures:
    """What the sheets of one file give."""

    def __init__(self) -> None:
        self.series: list[FiledSeries] = []
        self.names: dict[str, str] = {}
        self.submission: str | None = None
        self.unknown: list[str] = []
        self.passed_over: list[str] = []
        self._places: dict[tuple[str, str], dict[int, tuple[Grid, int, int]]] = {}

    def read(self, layout: TableColumns) -> None:
        layout.check_headings()
        at = {name: column for column, name in layout.names.items()}
        for name in (UNIT,) if layout.years else (UNIT, YEAR, VALUE):
            if name not in at:
                raise layout.refusal(layout.top, None, f"The table has no column '{name}'.", _LAYOUT)
        self._note_other_columns(layout)
        grid, rows = layout.grid, layout.grid.rows
        figures = list(layout.years) or [at[name] for name in (VALUE, "key") if name in at]
        body = layout.body(figures + ([at["basis"]] if "basis" in at else []))
        reader = CellReader((rows[n][column] for n in body for column in figures), grid)
        parts: dict[tuple[str, str, str], tuple[dict[int, Cell], dict[int, str]]] = {}
        for n in body:
            code, gas = _read(layout, n, at["category"], _code), _read(layout, n, at["gas"], _gas)
            self._note_row(layout, n, code, at)
            year = 0 if layout.years else layout.year_at(n, at[YEAR])
            found = self._cells(layout, n, figures, reader)
            if not found:
                continue
            unit = _read(layout, n, at[UNIT], _unit_reader(gas))
            cells, addresses = parts.setdefault((code, gas, unit), ({}, {}))
            places = self._places.setdefault((code, gas), {})
            for column, cell in found:
                of, here = layout.years.get(column, year), (grid, n, column)
                if (first := places.setdefault(of, here)) is not here:
                    where = f"cell {address(*first[1:])}" if first[0] is grid else first[0].place(*first[1:])
                    cause = f"There are two values for {code}, {gas}, {of}: here and in {where}."
                    raise layout.refusal(n, column, cause, "Keep one of the two.")
                cells[of], addresses[of] = cell, address(n, column)
        self.series += [
            FiledSeries(category=code, gas=gas, unit=unit, cells=cells, sheet=grid.name, addresses=addresses)
            for (code, gas, unit), (cells, addresses) in parts.items()
        ]

    def _cells(
        self, layout: TableColumns, n: int, columns: Sequence[int], reader: CellReader
    ) -> list[tuple[int, Cell]]:
        row = layout.grid.rows[n]
        found: list[tuple[int, Cell]] = []
        unknown = False
        for column in columns:
            try:
                cell = reader.read(row[column])
            except Refusal as refusal:
                raise refusal.at(layout.grid.place(n, column)) from None
            if isinstance(cell, Unknown):
                unknown = True
                self.unknown.append(f"cell {address(n, column)}")
            elif cell is not None:
                found.append((column, cell))
        if not found and not unknown:
            self.unknown.append(f"row {n + 1}")
        return found

    def _note_other_columns(self, layout: TableColumns) -> None:
        headings = layout.grid.rows[layout.top]
        read = (*_READ, *_OF_RESULTS)
        for column, name in layout.names.items():
            if name not in read or (layout.years and name == "key"):
                self.passed_over.append(f"Column {column_letters(column)}, '{tidy(headings[column])}'.")
            elif name == VALUE and (unit := read_heading(headings[column])[1]):
                cause = f"The heading gives '{unit}', though each row has its unit."
                raise layout.refusal(layout.top, column, cause, "Head the column `value` alone.")

    def _note_row(self, layout: TableColumns, n: int, code: str, at: dict[str, int]) -> None:
        if "name" in at and code not in self.names and (name := _read(layout, n, at["name"], read_label)):
            self.names[code] = name
        if "submission" in at and layout.grid.rows[n][at["submission"]] != "":
            submission = _read(layout, n, at["submission"], _submission)
            if self.submission not in (None, submission):
                cause = f"The file has figures of both {self.submission} and {submission}."
                raise layout.refusal(n, at["submission"], cause, "Give each submission a file of its own.")
            self.submission = submission


def _read(layout: TableColumns, row: int, column: int, parse: Callable[[Raw], T]) -> T:
    try:
        return parse(layout.grid.shown_at(row, column))
    except Refusal as refusal:
        raise refusal.at(layout.grid.place(row, column)) from None


def _filled(text: str, what: str) -> str:
    refuse_errors(text)
    if not text:
        raise Refusal(f"The {what} is blank.", "Fill it in on every row.")
    return text


@lru_cache(maxsize=4096)
def _code(raw: Raw) -> str:
    if isinstance(raw, float) and not raw.is_integer():
        cause = f"The code {tidy(raw)} is saved as a number, in which 4.1 and 4.10 are the same."
        raise Refusal(cause, "Format the column as text and type the code again.")
    return parse_code(_filled(read_label(raw), "category"))


@lru_cache(maxsize=256)
def _gas(raw: Raw) -> str:
    return parse_gas(_filled(tidy(raw) if find_gas(tidy(raw)) else without_footnotes(raw), "gas"))


@lru_cache(maxsize=256)
def _submission(raw: Raw) -> str:
    return parse_submission(tidy(raw))


@cache
def _unit_reader(gas: str) -> Callable[[Raw], str]:
    @lru_cache(maxsize=64)
    def read(raw: Raw) -> str:
        refuse_errors(unit := re.sub(r" ?(\*+|\([0-9]\))$", "", tidy(raw)[:200]))
        reported_factor(unit, gas, _ANY_POTENTIALS)
        return unit

    return read
