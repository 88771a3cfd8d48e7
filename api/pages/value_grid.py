"""An input's present values as a grid of fields, or as a workbook, and the cells changed in that grid."""

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from urllib.parse import quote, unquote

import msgspec

from asfiled.api.pages.forms import Entries
from asfiled.domain.cells import Cell, Unknown
from asfiled.domain.errors import Refusal
from asfiled.domain.revisions import Definition
from asfiled.domain.tables import Labels, Table
from asfiled.formats.tables.cells import CellReader
from asfiled.formats.tables.numbers import read_number
from asfiled.formats.writers.xlsx_book import OutputWorkbook
from asfiled.language import join_list, tr

MOST_CELLS = 1_500
"""In all the grids of one form."""
_PREFIX = "cell"


class GridCell(NamedTuple):
    """What the name of a cell's field holds. With `shown`, only what its user changed counts as given."""

    input_number: int
    category_id: str
    name: str
    labels: Labels
    year: int | None
    shown: str


class GridField(NamedTuple):
    name: str
    label: str
    text: str
    is_changed: bool


class ValueGrid(NamedTuple):
    """The years run down and the labels across. The year None is every year that has no value of its own."""

    unit: str
    headings: list[str]
    rows: list[tuple[int | None, list[GridField]]]
    is_changed: bool


def _cells(entries: Entries) -> Iterator[tuple[str, GridCell]]:
    for field in [name for name in entries.fields if name.startswith(f"{_PREFIX}[")]:
        try:
            text = unquote(field.removeprefix(_PREFIX))
            yield field, msgspec.json.decode(text, type=GridCell)
        except msgspec.MsgspecError:
            del entries.fields[field]


def drop_unchanged(entries: Entries) -> None:
    """Take the cells that are as they were shown out of the form, so that showing a grid changes nothing."""
    for field, cell in _cells(entries):
        if entries.text(field) == cell.shown:
            del entries.fields[field]


def changed_cells(entries: Entries, number: int) -> dict[GridCell, str]:
    return {cell: entries.text(field) for field, cell in _cells(entries) if cell.input_number == number}


def value_grid(
    entries: Entries, number: int, category_id: str, name: str, definition: Definition, years: Sequence[int]
) -> ValueGrid:
    """Return the grid of an input that is a table, with what has been typed in it."""
    assert definition.table
    rows = definition.table.rows
    changed = changed_cells(entries, number).items()
    typed = {
        (c.labels, c.year): text for c, text in changed if (c.category_id, c.name) == (category_id, name)
    }

    def field(labels: Labels, year: int | None) -> GridField:
        shown = _text(rows[labels].get(year))
        cell = json.dumps(GridCell(number, category_id, name, labels, year, shown), separators=(",", ":"))
        label = join_list([*labels, str(year or tr("every year"))])
        return GridField(
            _PREFIX + quote(cell, safe="[],."),
            label,
            typed.get((labels, year), shown),
            (labels, year) in typed,
        )

    return ValueGrid(
        definition.unit or "",
        [" / ".join(labels) or name for labels in rows],
        [(year, [field(labels, year) for labels in rows]) for year in grid_years(definition.table, years)],
        bool(typed),
    )


def grid_years(table: Table, years: Sequence[int]) -> list[int | None]:
    """Return the table's years with the submission's. A table of constants has only `every year`."""
    own = {year for row in table.rows.values() for year in row}
    return [None] if own == {None} else sorted({*own, *years}, key=lambda year: year or 0)


def _text(cell: Cell | None) -> str:
    if isinstance(cell, Unknown):
        return "unknown"
    return f"{cell:.15g}" if isinstance(cell, float) else cell or ""


def changed_table(
    changed: dict[GridCell, str], present: Table, decimal: str | None, unit: str | None
) -> Table:
    """Return the changed cells as a table that merges into the present one."""
    reader = CellReader(changed.values(), decimal=decimal, unit=unit)
    rows: dict[Labels, dict[int | None, Cell]] = {}
    for cell, text in changed.items():
        try:
            if len(text.split()) > 1 and read_number(text.split()[-1]):
                raise Refusal(
                    tr("'{text}' may be several figures.", text=text[:60]), tr("Give one, with no spaces.")
                )
            if (value := reader.read(text)) is None:
                raise Refusal(tr("The value is blank."), tr("Give a number, a notation key or unknown."))
        except Refusal as error:
            raise error.at(join_list([*cell.labels, str(cell.year or tr("every year"))])) from None
        rows.setdefault(cell.labels, {})[cell.year] = value
    # A value for every year replaces its whole row, so the years with values of their own go with it.
    whole = {labels: {**present.rows.get(labels, {}), **row} for labels, row in rows.items() if None in row}
    return Table(present.dims, {**rows, **whole})


def workbook(name: str, definition: Definition, years: Sequence[int]) -> bytes:
    """Return an input's values as one plain sheet, to be changed and uploaded again."""
    assert definition.table
    table, book = definition.table, OutputWorkbook(name)
    columns = sorted({*years, *(year for row in table.rows.values() for year in row if year)})
    sheet = book.sheet(name, [*[24.0] * len(table.dims), 16, *[12.0] * len(columns)], gridlines=True)
    sheet.worksheet.freeze_panes(1, len(table.dims) + 1)
    for place, heading in enumerate([*table.dims, "unit", *map(str, columns)]):
        sheet.put(place, heading, "heading")
    for labels, row in table.rows.items():
        sheet.row += 1
        cells = (row.get(year, row.get(None)) for year in columns)
        values = ["unknown" if isinstance(cell, Unknown) else cell for cell in cells]
        for place, value in enumerate([*labels, definition.unit, *values]):
            sheet.put(place, value)
    return book.finish()
