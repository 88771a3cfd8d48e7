"""Reported figures at their plainest: `category,gas,unit` and a column a year, or `year` and `value`."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import TypeVar

from asfiled.domain.cells import Cell, Unknown
from asfiled.domain.codes import reporting_code
from asfiled.domain.errors import Refusal, listed
from asfiled.domain.gases import find_gas
from asfiled.domain.identifiers import parse_submission, prefixes
from asfiled.domain.imports import PLAIN_TABLE, FiledCategory, FiledSeries, Filing
from asfiled.domain.lines import EMISSION, Background
from asfiled.domain.parties import party_code, party_name
from asfiled.domain.schemes import IPCC2006
from asfiled.formats.files import Source
from asfiled.formats.filings.plain_labels import is_unit, read_category, read_gas, unit_reader
from asfiled.formats.filings.plain_lines import PlainLines, names_a_measure, read_measure
from asfiled.formats.filings.totals import is_total, national_total, total_refusal
from asfiled.formats.filings.unfccc_codes import folded, ipcc_categories
from asfiled.formats.filings.year_columns import HEADING_ROWS, filed_name, label_at, scheme_of, years_of
from asfiled.formats.tables.cells import CellReader, read_label, read_year, tidy
from asfiled.formats.tables.grid import Grid, Raw, address, cell_place, column_letters, row_place
from asfiled.formats.tables.headings import (
    UNIT,
    VALUE,
    YEAR,
    TableColumns,
    find_layout,
    is_figure,
    read_heading,
)
from asfiled.language import Message, tr

T = TypeVar("T")

_SPELLINGS = {
    spelling: name
    for name, spellings in {
        "category": "code category_code crf_code crt_code ipcc_code sector_code source_code crf crt src_crf "
        "カテゴリー カテゴリ 区分 コード",
        "gas": "gases ghg greenhouse_gas pollutant airpol ガス",
        "line": "lines 内訳",
        "measure": "measures 項目",
        "name": "category_name sector_name title description 名称",
        "party": "country country_code country_name party_code iso iso3 geo member_state inventory 国 国名",
        YEAR: "time_period",
        VALUE: "obs_value emission emissions 排出量",
    }.items()
    for spelling in spellings.split()
}
_CATEGORY_OR_NAME = ("category", "source_category", "ipcc_category", "crf_category", "crt_category", "sector")
_READ = ("category", "gas", UNIT, YEAR, VALUE, "key", "name", "submission", "party")
_OF_RESULTS = ("basis", "missing")
_LAYOUT = Message(
    "Head the columns category, gas, unit and then a year each, or category, gas, unit, year, value."
)


def is_plain(grids: Sequence[Grid]) -> bool:
    """Tell whether any sheet has the headings `category` and `gas`, and is not another format's."""
    return any(_layout(grid) for grid in grids if not grid.hidden)


def read_plain(source: Source, grids: Sequence[Grid]) -> list[Filing]:
    """Read every sheet that holds such a table. Return a filing for each Party that it names, or one."""
    parties: dict[str, _Figures] = {}
    unread = []
    for grid in grids:
        if not grid.hidden and (layout := _layout(grid)):
            table = _Table(layout)
            unread += table.other_columns()
            for party, rows in table.rows_by_party().items():
                parties.setdefault(party_code(party) or folded(party), _Figures(party)).read(table, rows)
        elif grid.name and grid.rows:
            unread.append(
                tr("The sheet {name} is hidden.", name=grid.name)
                if grid.hidden
                else tr("The sheet {name} has no table of categories and gases.", name=grid.name)
            )
    if len(parties) > 1 and "" in parties:
        raise Refusal(
            tr("Some sheets name a Party and others do not."), tr("Name it on all."), place=source.name
        )
    if not (
        filings := [
            figures.filing(source, unread) for figures in parties.values() if figures.series or figures.lines
        ]
    ):
        raise Refusal(tr("The file has no figures."), str(_LAYOUT), place=source.name)
    return filings


def missing_headings(grids: Sequence[Grid]) -> str:
    """Say which headings a table in no known layout has, and which a plain table would need besides."""

    def known(row: list[Raw]) -> set[str]:
        names = _renamed({n: read_heading(raw)[0] for n, raw in enumerate(row)}).values()
        return {*names, *([YEAR, VALUE] if any(map(read_year, row)) else [])} & set(_READ[:5])

    rows = [row[:100] for grid in grids if not grid.hidden for row in grid.rows[:HEADING_ROWS]]
    row = max(rows, key=lambda row: (len(known(row)), sum(raw != "" for raw in row)), default=[])
    if len(found := [f"'{tidy(raw)[:30]}'" for raw in row if tidy(raw)]) < 2:
        return ""
    lacking = listed(name for name in _READ[:5] if name not in known(row))
    return (
        tr(
            "Its headings are {names}; a plain table also needs {lacking}.",
            names=listed(found, 8),
            lacking=lacking,
        )
        if lacking
        else ""
    )


def _renamed(names: dict[int, str]) -> dict[int, str]:
    """Give each heading its usual name, if no other has it. Beside a `code`, `category` holds the name."""
    names = dict(names)
    has_code = any(_SPELLINGS.get(name) == "category" for name in names.values())
    if has_code and "name" not in names.values():
        names = {column: "name" if name == "category" else name for column, name in names.items()}
    for column, name in names.items():
        if (usual := _SPELLINGS.get(name)) and usual not in names.values():
            names[column] = usual
    for spelling in _CATEGORY_OR_NAME[1:]:
        if "category" not in names.values() or ("name" not in names.values() and spelling != "sector"):
            usual = "name" if "category" in names.values() else "category"
            names = {column: usual if name == spelling else name for column, name in names.items()}
    return names


def _layout(grid: Grid) -> TableColumns | None:
    layout = find_layout(grid, lambda each: {"category", "gas"} <= set(_renamed(each.names).values()))
    if layout is None or "parent_category" in layout.names.values():
        return None
    return replace(layout, names=_renamed(layout.names))


class _Table:
    """One sheet's table."""

    def __init__(self, layout: TableColumns) -> None:
        layout.check_headings()
        self.layout, self.grid = layout, layout.grid
        self.at = at = {name: column for column, name in layout.names.items()}
        self.figures = list(layout.years) or [at[name] for name in (VALUE, "key") if name in at]
        self._refuse_units_row()
        for name in (UNIT,) if layout.years else (UNIT, YEAR, VALUE):
            if name not in at:
                raise layout.refusal(
                    layout.top, None, tr("The table has no column '{name}'.", name=name), str(_LAYOUT)
                )
        self.body = layout.body(self.figures + ([at["basis"]] if "basis" in at else []))
        measures = (self.grid.shown_at(n, at["measure"]) for n in self.body)
        self.has_lines = {"line", "measure"} <= at.keys() and any(map(names_a_measure, measures))
        self.reader = CellReader((self.grid.rows[n][c] for n in self.body for c in self.figures), self.grid)
        for row in self.body:
            if not self.is_line(row):
                self._refuse_unlabelled_total(row)

    def _refuse_units_row(self) -> None:
        for row in self.grid.rows[self.layout.top + 1 : self.layout.top + 2]:
            cells = [row[column] for column in self.figures if row[column] != ""]
            is_worded = cells and row[self.at["gas"]] == "" and not any(map(is_figure, cells))
            if is_worded or (cells and is_unit(cells[0])):
                remedy = tr("Delete it, and give each row its unit in a column headed unit.")
                raise self.layout.refusal(
                    self.layout.top + 1, None, tr("This row holds units, not figures."), remedy
                )

    def _refuse_unlabelled_total(self, row: int) -> None:
        """A total that is typed under a table has its word in any column, and leaves others blank."""
        if all(self.grid.shown_at(row, self.at[heading]) != "" for heading in ("category", "gas")):
            return
        has_code = reporting_code(tidy(self.grid.shown_at(row, self.at["category"])))
        for column in self.layout.names:
            text = tidy(self.grid.rows[row][column])
            if not is_total(text) or find_gas(text) or (column == self.at.get("name") and has_code):
                continue
            if not national_total(text):
                raise total_refusal(text).at(self.grid.place(row, column))
            if self.grid.shown_at(row, self.at["gas"]) == "":
                remedy = tr("Delete it, or give it a gas and a unit: GHG is the sum of all gases.")
                raise self.layout.refusal(
                    row, self.at["gas"], tr("This row is a total, of no stated gas."), remedy
                )

    def read(self, row: int, heading: str, parse: Callable[[Raw], T]) -> T:
        """Parse a row's cell under a heading, adding its place to a refusal."""
        try:
            return parse(self.grid.shown_at(row, self.at[heading]))
        except Refusal as refusal:
            raise refusal.at(self.grid.place(row, self.at[heading])) from None

    def rows_by_party(self) -> dict[str, list[int]]:
        column = self.at.get("party")
        if column is None or not any(tidy(self.grid.rows[n][column]) for n in self.body):
            return {"": self.body}
        parties: dict[str, list[int]] = {}
        for n in self.body:
            parties.setdefault(label_at(self.grid, n, column, "Party"), []).append(n)
        return parties

    def is_line(self, row: int) -> bool:
        """Tell a row of a line from a category's figure."""
        return self.has_lines and any(tidy(self.grid.shown_at(row, self.at[h])) for h in ("line", "measure"))

    def is_own_emission(self, row: int) -> bool:
        """Tell a blank line's emission, which is its category's figure."""
        return self.read(row, "measure", read_measure) == EMISSION and not self.read(row, "line", read_label)

    def labels(self, row: int) -> tuple[str, str, str]:
        """Return a row's code, name and gas."""
        name = self.read(row, "name", read_label) if "name" in self.at else ""
        code, name = self.read(row, "category", partial(read_category, name=name))
        return code, name, self.read(row, "gas", read_gas)

    def other_columns(self) -> list[str]:
        """Name the columns that are not read."""
        layout, unread = self.layout, []
        headings = self.grid.rows[layout.top]
        for column, name in layout.names.items():
            if name in ("line", "measure") and self.has_lines:
                continue
            if name not in (*_READ, *_OF_RESULTS) or (layout.years and name == "key"):
                unread.append(
                    tr(
                        "Column {column}, '{text}'.",
                        column=column_letters(column),
                        text=tidy(headings[column]),
                    )
                )
            elif name == VALUE and (unit := read_heading(headings[column])[1]):
                cause = tr("The heading gives '{unit}', though each row has its unit.", unit=unit)
                raise layout.refusal(layout.top, column, cause, tr("Head the column `value` alone."))
        return unread


class _Figures:
    """What the sheets of one file give for one Party."""

    def __init__(self, party: str) -> None:
        self.party = party
        self.series: list[FiledSeries] = []
        self.lines = PlainLines()
        self._names: dict[str, str] = {}
        self._code_cells: dict[str, tuple[Grid, int, int]] = {}
        self._submission: str | None = None
        self._unknown: list[str] = []
        self._places: dict[tuple[str, str], dict[int, tuple[Grid, int, int]]] = {}

    def read(self, table: _Table, rows: Sequence[int]) -> None:
        lines = dict.fromkeys(filter(table.is_line, rows))
        self._read_figures(table, [n for n in rows if n not in lines])
        own = (n for n in lines if table.is_own_emission(n))
        self._read_figures(table, [n for n in own if table.labels(n)[::2] not in self._places])
        for n in lines:
            code, _ = table.read(n, "category", read_category)
            self._code_cells.setdefault(code, (table.grid, n, table.at["category"]))
            self._names.setdefault(code, "")
            self._note_submission(table, n)
            years = table.layout.years
            year = 0 if years else table.layout.year_at(n, table.at[YEAR])
            cells = [(years.get(column, year), column, cell) for column, cell in self._cells(table, n)]
            self.lines.add(table.grid, n, code, partial(table.read, n), cells)

    def _read_figures(self, table: _Table, rows: Sequence[int]) -> None:
        layout, grid = table.layout, table.grid
        parts: dict[tuple[str, str, str], tuple[dict[int, Cell], dict[int, str]]] = {}
        for n in rows:
            code, name, gas = table.labels(n)
            self._names[code] = self._names.get(code) or name
            self._code_cells.setdefault(code, (grid, n, table.at["category"]))
            self._note_submission(table, n)
            year = 0 if layout.years else layout.year_at(n, table.at[YEAR])
            if not (found := self._cells(table, n)):
                continue
            cells, addresses = parts.setdefault((code, gas, table.read(n, UNIT, unit_reader(gas))), ({}, {}))
            places = self._places.setdefault((code, gas), {})
            for column, cell in found:
                of, here = layout.years.get(column, year), (grid, n, column)
                if (first := places.setdefault(of, here)) is not here:
                    where = cell_place(*first[1:]) if first[0] is grid else first[0].place(*first[1:])
                    cause = tr(
                        "There are two values for {code}, {gas}, {year}: here and in {where}.",
                        code=code,
                        gas=gas,
                        year=of,
                        where=where,
                    )
                    raise layout.refusal(n, column, cause, tr("Keep one of the two."))
                cells[of], addresses[of] = cell, address(n, column)
        self.series += [
            FiledSeries(category=code, gas=gas, unit=unit, cells=cells, sheet=grid.name, addresses=addresses)
            for (code, gas, unit), (cells, addresses) in parts.items()
        ]

    def filing(self, source: Source, unread: Sequence[str]) -> Filing:
        scheme = scheme_of(next(iter(self._code_cells.values()))[0], self._names)
        self._check_codes(scheme)
        notes = (
            [tr("Unknown figures are not recorded: {names}.", names=listed(self._unknown))]
            if self._unknown
            else []
        )
        return Filing(
            file=filed_name(source.name),
            sha256=source.sha256,
            layout=PLAIN_TABLE,
            years=years_of(self.series),
            categories=ipcc_categories(scheme, self._names) if scheme else self._categories(),
            series=tuple(self.series),
            party=party_code(self.party) or (self.party if re.fullmatch("[A-Z]{3}", self.party) else None),
            party_name=party_name(self.party),
            submission=self._submission,
            scheme=scheme,
            passed_over=(*unread, *notes),
            background=Background(self.lines.rows()),
        )

    def _categories(self) -> tuple[FiledCategory, ...]:
        """A sector that goes by its name, not by 4, is still LULUCF."""
        return tuple(
            FiledCategory(code=code, name=name, lulucf=True if is_land else None)
            for code, name in self._names.items()
            if (is_land := "lulucf" in (folded(code), folded(name)) and code[0] != "4") or name
        )

    def _check_codes(self, scheme: str | None) -> None:
        """Refuse what only the whole table shows to be a total, a mangled code, or part LULUCF."""
        parents = {prefix for code in self._names for prefix in prefixes(code)}
        lettered = any("." in code and reporting_code(code) for code in self._names)
        for code, (grid, row, column) in self._code_cells.items():
            name, place = self._names[code], grid.place(row, column)
            if code in parents or code.startswith("total-"):
                continue
            if is_total(name) and "." not in code and not reporting_code(code) and len(self._names) > 1:
                raise total_refusal(name).at(place)
            if lettered and re.fullmatch("[2-5]0{1,5}", code):
                typed = f"{code[0]}E{len(code) - 1}"
                cause = tr(
                    "{code} may be the code {typed}, which a spreadsheet takes for a number.",
                    code=code,
                    typed=typed,
                )
                raise Refusal(cause, tr("Write it with dots, as 2.E.1."), place=place)
            if scheme == IPCC2006 and code == "3":
                cause = tr("In the IPCC 2006 numbering, sector 3 holds both agriculture and LULUCF.")
                raise Refusal(cause, tr("Give its parts, 3.A to 3.D."), place=place)

    def _cells(self, table: _Table, n: int) -> list[tuple[int, Cell]]:
        row = table.grid.rows[n]
        found: list[tuple[int, Cell]] = []
        unknown = False
        for column in table.figures:
            try:
                cell = table.reader.read(row[column])
            except Refusal as refusal:
                raise refusal.at(table.grid.place(n, column)) from None
            if isinstance(cell, Unknown):
                unknown = True
                self._unknown.append(cell_place(n, column))
            elif cell is not None:
                found.append((column, cell))
        if not found and not unknown:
            self._unknown.append(row_place(n))
        return found

    def _note_submission(self, table: _Table, n: int) -> None:
        column = table.at.get("submission")
        if column is not None and table.grid.rows[n][column] != "":
            submission = table.read(n, "submission", _submission)
            if self._submission not in (None, submission):
                cause = tr(
                    "The file has figures of both {submission} and {other}.",
                    submission=self._submission,
                    other=submission,
                )
                raise table.layout.refusal(n, column, cause, tr("Give each submission a file of its own."))
            self._submission = submission


@lru_cache(maxsize=256)
def _submission(raw: Raw) -> str:
    return parse_submission(tidy(raw))
