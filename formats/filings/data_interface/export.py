"""The UNFCCC data interface's exports of a flexible query: a row a category, under a line with the query."""

import re

from asfiled.domain.cells import Cell
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import find_gas
from asfiled.domain.imports import FiledCategory, FiledSeries, Filing
from asfiled.domain.parties import party_code, party_name
from asfiled.formats.files import Source
from asfiled.formats.filings.archives import Stray
from asfiled.formats.filings.unfccc_codes import (
    F_GASES_NOTE,
    code_from_name,
    filed_category,
    folded,
    ipcc_categories,
    is_f_gas_sum,
    named_item,
    split_label,
)
from asfiled.formats.filings.year_columns import (
    HEADING_ROWS,
    YearColumns,
    filed_name,
    heading_words,
    label_at,
    scheme_of,
    years_of,
)
from asfiled.formats.tables.cells import read_year, tidy, without_footnotes
from asfiled.formats.tables.grid import Grid
from asfiled.language import Message, join_sentences, tr

_DIMENSIONS = ("party", "category", "gas", "classification", "type of value", "unit")
_ONLY = {"classification": "Total for category", "type of value": "Net emissions/removals"}
"""Other choices give parts of a category, activity data or factors."""
_AGAIN = Message(
    "Export it again with Party and Category down, Year across, and net emissions/removals as the value."
)


def read(source: Source, grid: Grid) -> list[Filing]:
    """Return a filing for each Party in the export."""
    export = _Export(grid)
    parties: dict[str, list[int]] = {}
    for row in export.table.rows:
        parties.setdefault(heading_words(export.label(row, "party")), []).append(row)
    return [
        export.filing(source, party_name(export.label(rows[0], "party")), rows) for rows in parties.values()
    ]


class _Export:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.query = _query(grid)
        self.heading, self.columns = _headings(grid)
        above = (row for row in range(self.heading, -1, -1) if any(map(_is_year, grid.rows[row])))
        self.years_row = next(above, self.heading)
        self.table = YearColumns(grid, self.years_row, self.heading, self.columns.values())

    def label(self, row: int, dimension: str) -> str:
        """Return what the row has in that column, or else the one value that the query asked for."""
        if dimension in self.columns:
            return label_at(self.grid, row, self.columns[dimension], dimension)
        asked = self.query.get(dimension, "")
        if re.search(r" and [0-9]+ other", asked) or not (asked or dimension in _ONLY):
            cause = tr(
                "Neither a column nor the line 'Query results for' names the {dimension} of this row.",
                dimension=dimension,
            )
            raise Refusal(
                cause, join_sentences(tr("Keep that line."), str(_AGAIN)), place=self.grid.place(row)
            )
        return asked or _ONLY[dimension]

    def filing(self, source: Source, party: str, rows: list[int]) -> Filing:
        categories: dict[str, FiledCategory] = {}
        series: list[FiledSeries] = []
        notes = dict.fromkeys(self.table.unread(rows))
        for row in rows:
            if note := self._why_unread(row):
                notes[note] = None
                continue
            code, name = split_label(self.label(row, "category"))
            # Only totals, memo items and information items have no code.
            known = code or named_item(name)
            category = filed_category(known or code_from_name(name), name, beside_sectors=not known)
            if not known:
                notes[
                    tr("'{name}' has no code, so it is kept as a memo item and counts in no sum.", name=name)
                ] = None
            by_unit: dict[str, dict[int, Cell]] = {}
            for year, cell in self.table.cells(row).items():
                by_unit.setdefault(self._unit(row, year), {})[year] = cell
            gas = find_gas(without_footnotes(self.label(row, "gas"))) or ""
            for unit, cells in by_unit.items():
                categories.setdefault(category.code, category)
                series.append(
                    FiledSeries(
                        category=category.code,
                        gas=gas,
                        unit=unit,
                        cells=cells,
                        sheet=self.grid.name,
                        row=row + 1,
                    )
                )
        if not series and len(rows) == len(self.table.rows):
            cause = " ".join(
                [tr("The export has no figures to import."), *(n for n in notes if "Base year" not in n)]
            )
            raise Stray(cause, str(_AGAIN), place=self.grid.place())
        names = {code: category.name for code, category in categories.items()}
        if scheme := scheme_of(self.grid, names):
            coded = {code: name for code, name in names.items() if code[0].isdigit()}
            categories |= {category.code: category for category in ipcc_categories(scheme, coded)}
        return Filing(
            file=filed_name(source.name),
            sha256=source.sha256,
            layout="data-interface export",
            years=years_of(series),
            categories=tuple(categories.values()),
            series=self.table.with_rounding(series),
            columns=self.table.letters,
            party=party_code(party),
            party_name=party,
            scheme=scheme,
            passed_over=tuple(notes),
        )

    def _why_unread(self, row: int) -> str | None:
        for dimension, wanted in _ONLY.items():
            if folded(given := self.label(row, dimension)) != folded(wanted):
                return tr(
                    "Rows for '{given}' were not read; only those for '{wanted}' are.",
                    given=given,
                    wanted=wanted,
                )
        if is_f_gas_sum(gas := self.label(row, "gas")):
            return str(F_GASES_NOTE)
        if not find_gas(without_footnotes(gas)):
            return tr("Rows for {gas} were not read: it is not a greenhouse gas that asfiled keeps.", gas=gas)
        return None

    def _unit(self, row: int, year: int) -> str:
        if self.years_row < self.heading:
            return without_footnotes(label_at(self.grid, self.heading, self.table.columns[year], "unit"))
        return self.label(row, "unit")


def _is_year(raw: str | float) -> bool:
    return bool(read_year(raw)) or heading_words(raw).startswith("last inventory year")


def _query(grid: Grid) -> dict[str, str]:
    """Read `Query results for — Party: Japan | Gas: CH₄ | …`, however a separator has cut it up."""
    for row in grid.rows[:HEADING_ROWS]:
        line = "|".join(tidy(raw) for raw in row)
        if match := re.search(r"(?i)query results for\W*(.*)", line):
            parts = (part.partition(":") for part in match[1].split("|"))
            return {folded(name): value.strip() for name, _, value in parts}
    return {}


def _headings(grid: Grid) -> tuple[int, dict[str, int]]:
    """Find the row that names the label columns. The last is written `Category \\ Unit`."""
    for number, row in enumerate(grid.rows[:HEADING_ROWS]):
        names = [heading_words(tidy(raw).partition("\\")[0]) for raw in row]
        if "category" in names:
            corner = next((tidy(raw) for raw in row if "\\" in tidy(raw)), "\\Unit")
            if folded(corner.partition("\\")[2]) not in ("unit", "year"):
                break
            return number, {name: names.index(name) for name in _DIMENSIONS if name in names}
    raise Refusal(
        tr("The export does not have categories down and years across."), str(_AGAIN), place=grid.place()
    )
