"""Reads back an input that `results --quantity` wrote, as CSV or as a workbook."""

from collections.abc import Sequence

from asfiled.domain.errors import Refusal
from asfiled.domain.tables import Table
from asfiled.formats.tables.cells import CellReader, read_label, read_year, tidy
from asfiled.formats.tables.grid import Grid
from asfiled.formats.tables.headings import UNIT, VALUE, YEAR, TableColumns
from asfiled.formats.tables.table_builder import TableBuilder, read_dimension
from asfiled.language import tr

_COLUMNS = ("submission", "category", YEAR, VALUE, "key", UNIT, "labels")


def is_download(layout: TableColumns) -> bool:
    return set(_COLUMNS) <= set(layout.names.values())


def read_download(layout: TableColumns, body: Sequence[int], reader: CellReader) -> Table:
    """Return the table. A figure is under `value` or `key`, and its labels are as `crop=beet;soil=peat`."""
    year, value, key, labels = (layout.column(name) or 0 for name in (YEAR, VALUE, "key", "labels"))
    table = None
    for n in body:
        row = layout.grid.rows[n]
        with layout.at(n, labels):
            pairs = [part.partition("=") for part in tidy(row[labels]).split(";") if part]
            dims = tuple(read_dimension(dim) for dim, _, _ in pairs)
            table = table or TableBuilder(dims)
            if dims != table.dims:
                raise Refusal(
                    tr("The row has other dimensions than the first."), tr("Give the same ones each time.")
                )
        of_row = layout.year_at(n, year)
        for column in (value, key):
            with layout.at(n, column):
                if (cell := reader.read(row[column])) is not None:
                    table.put([read_label(label) for _, _, label in pairs], [of_row], cell)
    return (table or TableBuilder(())).finish(layout.grid.place())


def check_other_sheets(layout: TableColumns, grids: Sequence[Grid]) -> None:
    """The workbook has each figure twice. A change to the sheet that is not read must not go unnoticed."""

    def numbers(grid: Grid) -> set[str]:
        cells = (raw for row in grid.rows for raw in row if isinstance(raw, float))
        return {f"{raw:.12g}" for raw in cells if not read_year(raw)}

    for grid in grids:
        if grid is not layout.grid and numbers(grid) != numbers(layout.grid):
            raise Refusal(
                tr(
                    "The sheets {one} and {other} hold different figures.",
                    one=grid.name,
                    other=layout.grid.name,
                ),
                tr("Make your changes on {name}, and name it with `sheet`.", name=layout.grid.name),
                place=grid.file,
            )
