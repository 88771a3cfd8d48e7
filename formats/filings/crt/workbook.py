"""CRF and CRT workbooks, each one inventory year: the summaries, the sectoral reports and the land tables."""

import re
from collections.abc import Iterator, Sequence
from math import isclose
from typing import NamedTuple

from asfiled.domain.cells import amount
from asfiled.domain.errors import Refusal, listed
from asfiled.domain.gases import GHG, Potentials, potential, potentials_of
from asfiled.domain.identifiers import WITH_LULUCF, WITHOUT_LULUCF, prefixes
from asfiled.domain.imports import FiledSeries, Filing
from asfiled.domain.units import reported_factor
from asfiled.formats.files import Source
from asfiled.formats.filings.crt.background import read_background
from asfiled.formats.filings.crt.rows import SECTORS, RowCoder, refuse_older_guidelines
from asfiled.formats.filings.crt.sheets import SheetFigures, SheetHeader, stamp_of, titled
from asfiled.formats.filings.implied_gwp import implied_gwp
from asfiled.formats.filings.unfccc_codes import filed_category, folded
from asfiled.formats.filings.year_columns import at_cell, filed_name
from asfiled.formats.tables.cells import CellReader
from asfiled.formats.tables.grid import Grid, address
from asfiled.language import Message, tr

_MASSES, _EQUIVALENTS = "Summary 1", "Summary 2"
_REPORTS = (_MASSES, *(f"Table {sector}" for sector in "12345"), _EQUIVALENTS)
_BACKGROUND = tuple(
    f"Table {code}" for code in ["3.C", "3.D", "3.E", "3.F", "3.G", *(f"4.{x}" for x in "ABCDEF")]
)
_TABLES = (*_REPORTS, *_BACKGROUND)
"""Of two tables that give a figure the earlier counts: 4.B.1 in Table 4.B lacks the fires of Table 4."""

_TABLE_NAME = re.compile(r"(?i)(summary|table) ?([0-9]+(?:\.[A-Z](?![(.])|\(I+\))?)(.*)")
_NAMES = {
    WITH_LULUCF: "Total GHG emissions with LULUCF",
    WITHOUT_LULUCF: "Total GHG emissions without LULUCF",
    "3.C.1.b": "Intermittently flooded",
}
_UNREAD = Message(
    "Precursors, the reference approach's tables, additional information, and Tables 4.1, "
    "6 to 8 and 10 were not read."
)


class _Sheet(NamedTuple):
    table: str
    part: int
    grid: Grid
    title_row: int


def read_workbook(source: Source, grids: Sequence[Grid]) -> Filing | None:
    """Return the workbook's filing, or None if it has none of the reporting tables."""
    sheets = sorted(_sheets(grids), key=lambda sheet: (_TABLES.index(sheet.table), sheet.part))
    if not sheets:
        return None
    stamp = _one_stamp(sheets)
    book = _ReportingWorkbook(stamp.year)
    for table in _TABLES:
        book.read(table, [sheet for sheet in sheets if sheet.table == table])
    if not book.series:
        raise Refusal(
            tr("The workbook's tables hold no figures."), tr("Give a completed one."), place=source.name
        )
    gwp = implied_gwp(book.ratios())
    notes = [str(_UNREAD), *book.disagreements(gwp)]
    if lacking := [table for table in _REPORTS if all(sheet.table != table for sheet in sheets)]:
        notes.append(tr("The workbook lacks {lacking}.", lacking=listed(lacking, 7)))
    names = dict(book.categories())
    background, unplaced = read_background(grids, book.series, names, stamp.year, gwp)
    return Filing(
        file=filed_name(source.name),
        sha256=source.sha256,
        layout=f"{'CRT' if book.whole_codes else 'CRF'} workbook",
        years=(stamp.year,),
        categories=tuple(filed_category(code, name) for code, name in names.items()),
        series=tuple(book.series.values()),
        party=stamp.party,
        party_name=stamp.party_name,
        submission=stamp.submission,
        gwp=gwp,
        passed_over=(*notes, *unplaced),
        background=background,
    )


def _table(text: str) -> str | None:
    """Return the table that a title or a sheet's name starts with, if it is one that is read."""
    if not (match := _TABLE_NAME.fullmatch(text.strip())) or re.match(r"[.(]", match[3]):
        return None
    name = f"{match[1].capitalize()} {match[2].upper()}"
    name = {"Summary 1.A": _MASSES, "Table 2(I)": "Table 2"}.get(name, name)
    return name if name in _TABLES else None


def _sheets(grids: Sequence[Grid]) -> Iterator[_Sheet]:
    """Titles decide. Sheets' names serve only to leave unopened the many that are plainly other tables."""
    named = {grid: _table(grid.name) for grid in grids}
    as_issued = set(_TABLES) <= set(named.values())
    for grid in grids:
        if not named[grid] and (as_issued or re.match(r"(?i)table ?[0-9]+[.(s]", grid.name)):
            continue
        if (sheet := titled(grid)) and (table := _table(sheet.title)):
            sector = SECTORS.get(table.removeprefix("Table "))
            if sector and not re.search(rf"report for {sector}", folded(sheet.title)):
                raise refuse_older_guidelines().at(grid.place(sheet.title_row))
            yield _Sheet(table, sheet.part, grid, sheet.title_row)


def _one_stamp(sheets: list[_Sheet]) -> SheetHeader:
    first = stamp_of(sheets[0].grid, sheets[0].title_row)
    for sheet in sheets[1:]:
        if (other := stamp_of(sheet.grid, sheet.title_row))[:3] != first[:3]:
            raise Refusal(
                tr(
                    "It is for {other}, but {grid} for {first}.",
                    other=_described(other),
                    grid=sheets[0].grid.name,
                    first=_described(first),
                ),
                tr("Keep one Party, submission and year in a workbook."),
                place=sheet.grid.place(sheet.title_row),
            )
    return first


def _described(stamp: SheetHeader) -> str:
    return f"{stamp.party_name or 'no Party'}, {stamp.year}, submission {stamp.submission or 'not stated'}"


class _ReportingWorkbook:
    def __init__(self, year: int) -> None:
        self.year = year
        self.series: dict[tuple[str, str], FiledSeries] = {}
        self.whole_codes = False
        self._names: dict[str, str] = {}
        self._equivalents: dict[str, FiledSeries] = {}
        self._differing: dict[str, None] = {}

    def read(self, table: str, sheets: list[_Sheet]) -> None:
        code = "" if table.startswith("Summary") else table.removeprefix("Table ")
        coder = RowCoder("3" if code == "3.G" else code)  # Table 3.G runs on to 3.J.
        parts = [sheet.part for sheet in sheets]
        if parts != list(range(1, len(parts) + 1)):
            cause = tr(
                "{table} has the sheets {parts}, and its codes follow from their order.",
                table=table,
                parts=listed(parts),
            )
            raise Refusal(cause, tr("Keep each of its sheets once."), place=sheets[-1].grid.place())
        for sheet in sheets:
            figures = SheetFigures(sheet.grid, sheet.title_row)
            rows = []
            for row, label in figures.rows():
                self.whole_codes |= label.startswith("1.A.")
                with at_cell(sheet.grid, row):
                    if category := coder.read(label):
                        rows.append((row, category[0]))
                        self._names[category[0]] = self._names.get(category[0]) or category[1]
            for one in self._figures(figures, rows):
                self._keep(table, one)

    def _figures(self, figures: SheetFigures, rows: list[tuple[int, str]]) -> Iterator[FiledSeries]:
        grid = figures.grid
        reader = CellReader(
            dict.fromkeys(grid.rows[row][column.number] for row, _ in rows for column in figures.columns),
            grid,
        )
        for row, code in rows:
            for index, gas, unit in figures.columns:
                raw = grid.rows[row][index]
                if raw == "" or (isinstance(raw, str) and raw.startswith("Total CO")):
                    continue
                with at_cell(grid, row, index):
                    cell = reader.read(raw)
                if cell is not None:
                    yield FiledSeries(
                        category=code,
                        gas=gas,
                        unit=unit,
                        cells={self.year: cell},
                        sheet=grid.name,
                        addresses={self.year: address(row, index)},
                    )

    def _keep(self, table: str, one: FiledSeries) -> None:
        kept = self.series.setdefault((one.category, one.gas), one)
        if table == _EQUIVALENTS and one.category == WITH_LULUCF:
            self._equivalents[one.gas] = one
        first, second = kept.cells[self.year], one.cells[self.year]
        agree = isclose(amount(first), amount(second), rel_tol=1e-6, abs_tol=1e-9)
        if table in _REPORTS and kept.unit == one.unit and not agree:
            self._differing[f"{one.category} {one.gas} ({one.sheet}, {one.addresses[self.year]})"] = None

    def disagreements(self, gwp: str | None) -> Iterator[str]:
        """Say where the workbook contradicts itself."""
        if self._differing:
            yield tr(
                "These figures differ from the summary's, which were kept: {differing}.",
                differing=listed(self._differing),
            )
        if gwp and (codes := list(self._not_adding_up(potentials_of(gwp)))):
            yield tr(
                "GHG is not the sum of the gases in {codes}; both were kept as filed.", codes=listed(codes)
            )

    def _not_adding_up(self, potentials: Potentials) -> Iterator[str]:
        parts: dict[str, list[float]] = {}
        for (code, gas), one in self.series.items():
            if gas != GHG:
                factor = reported_factor(one.unit, gas, potentials) * (potential(potentials, gas) or 0)
                parts.setdefault(code, []).append(amount(one.cells[self.year]) * factor)
        for code, amounts in parts.items():
            if total := self.series.get((code, GHG)):
                filed = amount(total.cells[self.year]) * reported_factor(total.unit, GHG, potentials)
                if abs(filed - sum(amounts)) > 1e-4 * sum(map(abs, amounts)) + 1e-6:
                    yield code

    def categories(self) -> Iterator[tuple[str, str]]:
        """Yield the categories that have figures, and those above them."""
        filled = {code for code, _ in self.series}
        above = {prefix for code in filled for prefix in prefixes(code)}
        for code, name in (self._names | _NAMES).items():
            if code in filled or code in above:
                yield code, name

    def ratios(self) -> Iterator[tuple[str, float]]:
        """Yield the national total in CO2e over that in mass, for the gases that tell GWP sets apart."""
        for gas in ("CH4", "N2O"):
            mass, co2e = self.series.get((WITH_LULUCF, gas)), self._equivalents.get(gas)
            if mass and co2e and co2e.unit == f"{mass.unit} CO2e":
                below, above = mass.cells[self.year], co2e.cells[self.year]
                if isinstance(below, float) and isinstance(above, float) and below:
                    yield gas, above / below
