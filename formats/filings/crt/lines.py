"""A workbook's lines: each background table's rows, given to the categories that have figures."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from asfiled.domain.cells import amount
from asfiled.domain.errors import Refusal, listed
from asfiled.domain.gases import in_co2e_only, potentials_of
from asfiled.domain.identifiers import prefixes
from asfiled.domain.imports import FiledSeries
from asfiled.domain.lines import (
    EMISSION,
    FUELS,
    NOTHING_THERE,
    PARTS_TOLERANCE,
    POOLS,
    LineRow,
    Measure,
    adds_up,
    emission_in_kt,
    folded_label,
    fuel_named,
    is_lagged,
    line_of,
)
from asfiled.formats.filings.crt.background_sheet import Row, find_substance, read_rows
from asfiled.formats.filings.crt.background_tables import (
    SUBSTANCES,
    SUBSTANCES_BY_USE,
    TABLES,
    BackgroundTable,
)
from asfiled.formats.filings.crt.outline import outline
from asfiled.formats.filings.crt.sheets import TitledSheet
from asfiled.language import tr

Figures = Mapping[tuple[str, str], FiledSeries]


class _Placed(NamedTuple):
    """A row's place for one gas or substance."""

    row: Row
    emitted: str
    category: str
    path: tuple[str, ...]
    group: str
    is_line: bool


class WorkbookLines:
    """Reads the lines of a workbook whose figures have been read. Nothing in them can stop the figures."""

    def __init__(self, sheets: Sequence[TitledSheet], figures: Figures, year: int) -> None:
        self._figures, self._year = figures, year
        self._unread: list[str] = []
        self._unreadable: list[str] = []
        self._unplaced: dict[str, None] = {}
        self._category_rows = {
            (one.sheet, int(re.sub(r"\D", "", one.addresses[year])) - 1): one.category
            for one in figures.values()
        }
        by_table: dict[BackgroundTable, list[TitledSheet]] = {table: [] for table in TABLES}
        for sheet in sorted(sheets, key=lambda sheet: (sheet.title.split()[1:2], sheet.part)):
            if (table := table_of(sheet)) and not (table.has_appendix and sheet.part > 1):
                by_table[table].append(sheet)
        placed = {table: self._place(table, its_sheets) for table, its_sheets in by_table.items()}
        _choose_substances(placed[SUBSTANCES], placed[SUBSTANCES_BY_USE])
        self.rows = tuple(row for table, rows in placed.items() for row in self._stored(table, rows))

    def _place(self, table: BackgroundTable, sheets: list[TitledSheet]) -> list[_Placed]:
        rows: list[Row] = []
        for sheet in sheets:
            try:
                rows += read_rows(sheet.grid, table, self._unreadable)
            except Refusal as refusal:
                self._unread.append(
                    tr(
                        "The lines of sheet {sheet} were not read. {cause}",
                        sheet=sheet.grid.name,
                        cause=refusal.cause,
                    )
                )
        root = outline(table, rows, self._category_rows)
        placed: list[_Placed] = []
        for emitted in dict.fromkeys(name for row in rows for name in row.emissions):
            placed += _Walk(table, emitted, self._figures).place(root)
        for one in placed:
            if not one.category and one.is_line and amount(one.row.emissions.get(one.emitted)):
                self._unplaced[f"{one.row.label} ({one.row.sheet}, row {one.row.number + 1})"] = None
        return [one for one in placed if one.category]

    def _stored(self, table: BackgroundTable, placed: list[_Placed]) -> Iterator[LineRow]:
        """A row is stored once for all its gases, but once for each substance."""
        together: dict[tuple[Row, str, str], list[_Placed]] = {}
        for one in sorted(placed, key=lambda one: (one.row.sheet, one.row.number)):
            together.setdefault((one.row, one.category, one.emitted if table.substances else ""), []).append(
                one
            )
        taken: set[tuple[str, tuple[str, ...]]] = set()
        for (row, category, substance), places in together.items():
            path, group = places[0].path, places[0].group
            emitted = [one.emitted for one in places]
            lines = tuple(_gas(one.emitted) for one in places if one.is_line)
            measures = tuple(m for m in row.measures if not m.gas or m.gas in emitted)
            has_number = any(isinstance(row.emissions[name], float) for name in emitted)
            if substance:
                if not has_number and (not lines or row.emissions[substance] in NOTHING_THERE):
                    continue
                measures = tuple(replace(m, gas=_gas(substance)) for m in measures if m.gas)
                path, group = (*path, substance), substance
            if (category, tuple(map(folded_label, path))) in taken and path:
                if not has_number:
                    continue
                path = _numbered(path, category, taken)
            taken.add((category, tuple(map(folded_label, path))))
            yield LineRow(
                category,
                self._year,
                path,
                measures,
                lines,
                row.sheet,
                group,
                "" if substance else row.description,
                bool(substance) and "mix" not in substance,
                is_lagged(category),
            )

    def account(self, gwp: str | None) -> Iterator[str]:
        """Say what could not be read or placed, and where lines and figures disagree."""
        yield from self._unread
        if self._unreadable:
            yield tr(
                "These cells of the background tables hold no number or key: {cells}.",
                cells=listed(self._unreadable),
            )
        if self._unplaced:
            yield tr(
                "These rows belong to no category that has a figure: {rows}.", rows=listed(self._unplaced)
            )
        if cells := list(self._not_adding_up(gwp)):
            yield tr(
                "The lines of {cells} do not add up to the figure; the rest stays undivided.",
                cells=listed(cells, 8),
            )

    def _not_adding_up(self, gwp: str | None) -> Iterator[str]:
        potentials = potentials_of(gwp) if gwp else {}
        parts: dict[tuple[str, str], list[float]] = {}
        for row in self.rows:
            for gas in row.line_of:
                if gwp or not in_co2e_only(gas):
                    emission = line_of(row, gas, potentials).emission
                    parts.setdefault((row.category, gas), []).append(amount(emission))
        for code, gas in self._figures:
            parent = next((above for above in prefixes(code) if (above, gas) in self._figures), "")
            if (parent, gas) in parts:
                parts[parent, gas].append(self._figure(code, gas))
        for (code, gas), amounts in parts.items():
            is_number = isinstance(self._figures[code, gas].cells[self._year], float)
            if is_number and not adds_up(self._figure(code, gas), amounts, 2 * PARTS_TOLERANCE):
                yield f"{code} {gas}"

    def _figure(self, code: str, gas: str) -> float:
        one = self._figures[code, gas]
        is_other_measure = one.unit.endswith("CO2e") and gas != "CO2" and not in_co2e_only(gas)
        figure = Measure(EMISSION, amount(one.cells[self._year]), one.unit)
        return 0.0 if is_other_measure else amount(emission_in_kt(figure))


def table_of(sheet: TitledSheet) -> BackgroundTable | None:
    """Return the background table that a sheet's title names, if it is one that has lines."""
    for table in TABLES:
        if re.match(rf"(?i)table ?{table.title}", sheet.title) and table.subtitle in sheet.subtitle:
            return table
    return None


def _gas(emitted: str) -> str:
    found = find_substance(emitted)
    return found[1] if found else emitted


def _numbered(
    path: tuple[str, ...], category: str, taken: set[tuple[str, tuple[str, ...]]]
) -> tuple[str, ...]:
    """Tell a row from an earlier one with the same path, as `Sheep [2]`."""
    paths = ((*path[:-1], f"{path[-1]} [{count}]") for count in range(2, len(taken) + 3))
    return next(each for each in paths if (category, tuple(map(folded_label, each))) not in taken)


def _choose_substances(totals: list[_Placed], by_use: list[_Placed]) -> None:
    """A substance's rows by use are its lines if they add up to Table 2(II), whose rows are otherwise."""
    amounts: dict[tuple[str, str], tuple[list[float], list[float]]] = {}
    for side, rows in enumerate((totals, by_use)):
        for one in rows:
            if one.is_line:
                sides = amounts.setdefault((one.category, one.emitted), ([], []))
                sides[side].append(amount(one.row.emissions[one.emitted]))
    detailed = {
        cell
        for cell, (whole, parts) in amounts.items()
        if parts and (not whole or adds_up(sum(whole), parts))
    }
    for rows, is_detail in ((totals, False), (by_use, True)):
        rows[:] = [
            one if ((one.category, one.emitted) in detailed) == is_detail else one._replace(is_line=False)
            for one in rows
        ]


class _Walk:
    """Goes down a table's outline for one gas or substance, and finds the lowest rows that add up."""

    def __init__(self, table: BackgroundTable, emitted: str, figures: Figures) -> None:
        self._table, self._emitted, self._figures = table, emitted, figures
        self._gas = _gas(emitted)
        self._start = (table.subject,) if table.subject else ()
        self._totals: dict[Row, float] = {}
        self._holding: set[Row] = set()

    def place(self, root: Row) -> list[_Placed]:
        self._survey(root)
        return list(self._down(root, "", self._start, self._table.subject, counts=True))

    def _is_category(self, row: Row) -> bool:
        return (row.category, self._gas) in self._figures

    def _survey(self, row: Row) -> None:
        """Find the rows that have this gas, and those at or above a category. A blank is its parts' sum."""
        for child in (*row.children, *row.parts):
            self._survey(child)
        children = [child for child in row.children if child in self._totals]
        if self._emitted in row.emissions:
            self._totals[row] = amount(row.emissions[self._emitted])
        elif children:
            self._totals[row] = sum(self._totals[child] for child in children)
        if row in self._totals and (self._is_category(row) or self._holding.intersection(children)):
            self._holding.add(row)

    def _down(
        self, row: Row, category: str, path: tuple[str, ...], group: str, *, counts: bool
    ) -> Iterator[_Placed]:
        if self._is_category(row):
            category, path, counts = row.category, self._start, True
        elif row.name:
            path = (*path, row.name)
        if row.name in POOLS and self._table.parts:
            group = row.name
        elif FUELS in self._table.levels:
            group = fuel_named(row.name) or group
        children = [child for child in row.children if child in self._totals]
        chosen = self._lines_beneath(row, children)
        if self._emitted in row.emissions:
            yield _Placed(row, self._emitted, category, path, group, counts and chosen is None)
        for child in children + [part for part in row.parts if part in (chosen or ())]:
            yield from self._down(child, category, path, group, counts=counts and child in (chosen or ()))

    def _lines_beneath(self, row: Row, children: list[Row]) -> list[Row] | None:
        """Return the rows that stand in a row's place, or None if it is itself the line.

        Its named rows may divide the same total anew, as fuels do beside subsectors. The numbered ones win.
        """
        if self._emitted not in row.emissions:
            return children
        numbered = [child for child in children if child.is_numbered or child in self._holding]
        named = [child for child in children if child not in numbered]
        has_number = any(self._totals[child] for child in named)
        ways = [children, numbered, named] if has_number else [numbered, children]
        held = [child for child in children if child in self._holding]
        if any(self._totals[child] for child in held):
            return next((way for way in (numbered, children) if self._add_up(row, way)), held)
        ways.append([part for part in row.parts if part in self._totals])
        return next((way for way in ways if way and self._add_up(row, way)), None)

    def _add_up(self, row: Row, parts: list[Row]) -> bool:
        return adds_up(self._totals[row], (self._totals[part] for part in parts))
