"""The rows of one background sheet, with each value found by its column's headings."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, cast

from asfiled.domain.cells import add, amount
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import find_gas, includes
from asfiled.domain.limits import BACKGROUND_ROWS, LARGEST_EMISSION
from asfiled.domain.lines import ACTIVITY, EMISSION, RECOVERY, STOCK_CHANGE, Measure, Value, emission_in_kt
from asfiled.formats.filings.crt.background_tables import BackgroundTable
from asfiled.formats.filings.crt.sheets import END_OF_TABLE, bare, words_of
from asfiled.formats.filings.year_columns import HEADING_ROWS
from asfiled.formats.tables.cells import CellReader, tidy
from asfiled.formats.tables.grid import Grid, Percent, Raw, column_letters
from asfiled.language import tr

_HEADING_DEPTH = 6
_MOST_BLOCKS = 20
_CORNER = re.compile(r"greenhouse gas source|(and )?(sink )?categories$|land use category$")
_UNIT = re.compile(r"\((?P<a>[^0-9].*|10.*)\)|.*\((?P<b>kha)\)|(?P<c>%|(kg|t) N/y\w+)")
_MIXES = {"hfcs": "HFCs", "pfcs": "PFCs", "hfcs and pfcs": "HFCs+PFCs"}


@dataclass(eq=False, slots=True)
class Row:
    """A row as printed. The outline gives it its name, code and children."""

    label: str
    sheet: str = ""
    number: int = 0
    measures: list[Measure] = field(default_factory=list)
    """In a table of fluorinated gases, a measure's gas is the substance."""
    description: str = ""
    is_subdivision: bool = False
    asks_to_specify: bool = False
    parts: list["Row"] = field(default_factory=list)
    """The lines that stand in its columns, such as carbon pools."""
    emissions: dict[str, Value] = field(default_factory=dict)
    """In kt, by gas or substance."""
    name: str = ""
    code: str = ""
    category: str = ""
    is_numbered: bool = False
    children: list["Row"] = field(default_factory=list)

    def take(self, measures: list[Measure]) -> None:
        self.measures += measures
        for measure in measures:
            if measure.name in (EMISSION, STOCK_CHANGE):
                self.emissions[measure.gas] = emission_in_kt(measure)


class _Column(NamedTuple):
    number: int
    headings: list[str]
    words: str
    unit: str


class _Source(NamedTuple):
    """The columns whose sum is one measure."""

    name: str
    gas: str
    unit: str
    columns: list[int]


@lru_cache(maxsize=1024)
def find_substance(label: str) -> tuple[str, str] | None:
    """Return a fluorinated substance's name, and the gas under which its figures are reported."""
    words = words_of(label)
    if mix := _MIXES.get(words.removeprefix("unspecified mix of ") if "mix" in words else ""):
        return f"Unspecified mix of {mix.replace('+', ' and ')}", mix
    if words == "c c3f6":
        return "c-C3F6", "PFCs"
    name = find_gas(bare(label)) or ""
    gas = next((basket for basket in ("HFCs", "PFCs", "SF6", "NF3") if includes(basket, name)), None)
    return (name, gas) if gas and name not in _MIXES.values() else None


def read_rows(grid: Grid, table: BackgroundTable, unreadable: list[str]) -> list[Row]:
    """Return a sheet's rows. A cell with no number or key is taken for a blank, and its place noted."""
    corners = (n for row in grid.rows[: 2 * HEADING_ROWS] for n, raw in enumerate(row) if _is_corner(raw))
    labels = next(corners, None)
    blocks = []
    if labels is not None:
        filled = [number for number, row in enumerate(grid.rows) if row[labels] != ""]
        tops = [number for number in filled if _is_corner(grid.rows[number][labels])]
        if len(filled) > BACKGROUND_ROWS or len(tops) > _MOST_BLOCKS:
            raise Refusal(tr("It is far longer than any reporting table."))
        blocks = [_Block(grid, table, top, labels, unreadable) for top in tops]
    if not any(block.has_emissions for block in blocks):
        raise Refusal(tr("No column is headed as emissions."))
    return [row for block in blocks if block.has_emissions for row in block.rows()]


class _Block:
    """One set of headings, and the rows beneath it. Only Table 4.G has several on a sheet."""

    def __init__(self, grid: Grid, table: BackgroundTable, top: int, labels: int, unreadable: list[str]):
        self._grid, self._table, self._labels, self._unreadable = grid, table, labels, unreadable
        last = min(top + _HEADING_DEPTH, len(grid.rows))
        starts = (n for n in range(top, last) if _is_label(grid.rows[n][labels]))
        self._first = next(starts, last)
        self._columns = list(self._read_columns(top))
        self._sources = self._substance_sources() if table.substances == "columns" else self._row_sources()
        self._parts = [
            (part.name, [*self._activity("", part.activity), *sources])
            for part in table.parts
            if (sources := self._emissions(self._matching(part.emission)))
        ]
        self._emission_columns = [n for s in self._sources if s.name == EMISSION for n in s.columns]
        self.has_emissions = bool(self._emission_columns)
        self._subdivision, self._description, self._unit = (
            next((column.number for column in self._matching(pattern)), None)
            for pattern in ("subdivi?sion", r"\| description", r"\| unit( \||$)")
        )
        figures = (row[n] for row in grid.rows[self._first :] for n in self._emission_columns)
        self._reader = CellReader(dict.fromkeys(figures), grid)
        self._texts: dict[str, Value | None] = {}

    def _read_columns(self, top: int) -> Iterator[_Column]:
        """A heading holds for the columns to its right, until one at its height or above it starts."""
        rows = self._grid.rows[top : self._first]
        headings = [""] * len(rows)
        unit = ""
        for number in range(self._labels + 1, len(rows[0])):
            own = [bare(row[number]) for row in rows]
            if not any(own):
                if "emission" in "".join(headings).casefold():
                    return  # What stands further right is another table.
                continue
            start = next(depth for depth, text in enumerate(own) if text)
            headings = headings[:start] + own[start:]
            shown = (bare(self._grid.shown_at(top + depth, number)) for depth in range(len(rows)))
            printed = next(filter(None, map(_unit_in, reversed(list(shown)))), "")
            words = " | ".join(words_of(text) for text in headings if text)
            is_parameter = re.search(self._table.parameters, words)
            unit = printed or unit
            yield _Column(
                number, [text for text in headings if text], words, printed if is_parameter else unit
            )

    def _matching(self, pattern: str) -> list[_Column]:
        return [column for column in self._columns if re.search(pattern, column.words)]

    def _row_sources(self) -> list[_Source]:
        table = self._table
        recovered = self._matching(r"^(?!implied|activity).*(recover|flar|captur)")
        emitted = [column for column in self._matching(table.emission) if column not in recovered]
        if table.substances:
            return [_Source(EMISSION, "", c.unit, [each.number for each in emitted]) for c in emitted[:1]]
        parameters = [
            _Source(_caption(column), "", column.unit, [column.number])
            for column in self._matching(table.parameters)
            if not column.words.startswith("implied") and column not in emitted
        ]
        return [
            *(source for gas, pattern in table.activity.items() for source in self._activity(gas, pattern)),
            *self._emissions(emitted),
            *(source._replace(name=RECOVERY) for source in self._emissions(recovered)),
            *parameters,
        ]

    def _substance_sources(self) -> list[_Source]:
        return [
            _Source(EMISSION, found[0], "kt CO2e" if "mix" in found[0] else column.unit, [column.number])
            for column in self._columns
            if (found := find_substance(column.headings[0]))
        ]

    def _activity(self, gas: str, pattern: str) -> list[_Source]:
        return [_Source(ACTIVITY, gas, c.unit, [c.number]) for c in self._matching(pattern)[:1]]

    def _emissions(self, columns: list[_Column]) -> list[_Source]:
        by_gas: dict[str, _Source] = {}
        for column in columns:
            named = re.findall(r"\b(?:co2|ch4|n2o)\b", column.words)
            if gas := self._table.gas or (named and named[-1].upper()):
                name = STOCK_CHANGE if column.unit.endswith(" C") else EMISSION
                by_gas.setdefault(gas, _Source(name, gas, column.unit, [])).columns.append(column.number)
        return list(by_gas.values())

    def rows(self) -> Iterator[Row]:
        grid, table = self._grid, self._table
        captions = {column.number: _caption(column) for column in self._columns}
        activity = next((captions[s.columns[0]] for s in self._sources if s.name == ACTIVITY), "")
        for number, cells in enumerate(grid.rows[self._first :], self._first):
            printed = str(cells[self._labels]).strip()
            subdivision = _text(cells, self._subdivision)
            if not (label := bare(cells[self._labels]) or subdivision):
                continue
            words = words_of(label)
            if (
                re.search(table.end, words)
                or words.startswith(("information item", "greenhouse gas source", "approach "))
                or (END_OF_TABLE.match(printed) and not any(cells[n] for n in self._emission_columns))
            ):
                return
            row = Row(label, grid.name, number, is_subdivision=bool(subdivision))
            row.asks_to_specify = "specify" in printed
            row.description = activity if self._description is None else _text(cells, self._description)
            row.take(self._measures(self._of_row(row, cells), cells, number))
            for name, sources in self._parts:
                part = Row(name, grid.name, number, name=name)
                part.take(self._measures(sources, cells, number))
                if part.emissions:
                    part.description = captions[sources[0].columns[0]] if sources[0].name == ACTIVITY else ""
                    row.parts.append(part)
            yield row

    def _of_row(self, row: Row, cells: list[Raw]) -> list[_Source]:
        """Some tables give the unit or the substance row by row."""
        if self._table.substances == "rows":
            if not (found := find_substance(row.label)):
                return []
            suffix = " CO2e" if "mix" in found[0] else ""
            return [source._replace(gas=found[0], unit=source.unit + suffix) for source in self._sources]
        if self._unit is not None:
            unit = tidy(cells[self._unit])
        elif self._table.code == "3.D" and re.search(r"cultivation of organic", words_of(row.label)):
            unit = "ha"  # A footnote says so, against the column's heading.
        else:
            return self._sources
        return [s._replace(unit=unit) if s.name == ACTIVITY else s for s in self._sources]

    def _measures(self, sources: list[_Source], cells: list[Raw], number: int) -> list[Measure]:
        measures = []
        for name, gas, unit, columns in sources:
            value, place = None, ""
            for column in columns:
                if (raw := cells[column]) != "" and (found := self._value(raw, number, column)) is not None:
                    value = found if value is None else cast(Value, add([value, found]))
                    place = f"{place}{place and '+'}{_letters(column)}{number + 1}"
            if value is None:
                continue
            if name == RECOVERY and isinstance(value, float):
                value = abs(value)
            elif unit == "%" and isinstance(cells[columns[0]], Percent):
                value = amount(value) * 100
            measures.append(Measure(name, value, unit, gas, place))
        return measures

    def _value(self, raw: Raw, row: int, column: int) -> Value | None:
        if isinstance(raw, float) and abs(raw) < LARGEST_EMISSION:
            return float(raw) + 0.0
        if raw not in self._texts:
            try:
                if abs(amount(cell := self._reader.read(raw))) >= LARGEST_EMISSION:
                    raise Refusal(tr("The number is too large to be real."))
            except Refusal:
                self._unreadable.append(f"{self._grid.name} {_letters(column)}{row + 1}")
                return None
            self._texts[str(raw)] = cell if isinstance(cell, (float, str)) else None
        return self._texts[str(raw)]


_letters = lru_cache(maxsize=256)(column_letters)


def _is_corner(raw: Raw) -> bool:
    return isinstance(raw, str) and raw[:40].lstrip().casefold().startswith("greenhouse gas source")


def _is_label(raw: Raw) -> bool:
    return bool(words := words_of(raw)) and not _CORNER.match(words)


def _text(cells: list[Raw], column: int | None) -> str:
    return "" if column is None else bare(cells[column])


def _unit_in(heading: str) -> str:
    match = _UNIT.fullmatch(heading)
    return re.sub(r" ?\([0-9]\)", "", match["a"] or match["b"] or match["c"]).strip() if match else ""


def _caption(column: _Column) -> str:
    """Return the lowest heading that is not a unit, without footnote marks."""
    names = [text for text in column.headings if _unit_in(text) not in (text, text[1:-1])]
    if names[-1:] == ["Value"]:
        return ""
    if len(names) > 1 and names[-1][0].islower():  # A heading that runs over two rows.
        names[-1] = f"{names[-2]} {names[-1]}"
    return re.sub(r" ?\(([0-9]{1,2}|kha)\)", "", names[-1]) if names else ""
