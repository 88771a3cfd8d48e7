"""An input's table from CSV or a workbook: wide, with a column a year, or long, with `year` and `value`."""

import re
from collections.abc import Sequence

from asfiled.domain.errors import Refusal, listed, suggest
from asfiled.domain.limits import INPUT_CELLS
from asfiled.domain.tables import Table
from asfiled.domain.units import parse_unit
from asfiled.formats.files import Source
from asfiled.formats.tables.cells import CellReader, read_label, tidy, without_footnotes
from asfiled.formats.tables.grid import read_grids
from asfiled.formats.tables.headings import (
    NOTE,
    UNIT,
    VALUE,
    YEAR,
    TableColumns,
    find_layout,
    is_figure,
    read_heading,
)
from asfiled.formats.tables.sheet import column_number
from asfiled.formats.tables.table_builder import TableBuilder, read_dimension
from asfiled.language import Message, join_sentences, tr

_LAYOUTS = Message("Give it label columns and then a column a year, or label columns, `year` and `value`.")
_TOTAL = re.compile(r"(?i)(grand |sub-?)?totals?|sum|合計|総計|小計|計")


def read_table(
    source: Source,
    *,
    sheet: str | None = None,
    range: str | None = None,
    unit: str | None = None,
    decimal: str | None = None,
) -> Table:
    """Read a table. `unit` is the one declared for it, and `decimal` its decimal mark if that is given."""
    layout = _choose(source, sheet, range)
    layout.check_headings()
    _check_titles(layout)
    year, value = layout.column(YEAR), layout.column(VALUE)
    figures = list(layout.years) or [value or 0]
    if (layout.bottom - layout.top - 1) * len(figures) > INPUT_CELLS:
        raise Refusal(
            tr("The table has over {limit:,} figures.", limit=INPUT_CELLS),
            tr("Split it."),
            place=layout.grid.place(),
        )
    body = layout.body(figures)
    units_row = body.pop(0) if body and _holds_units(layout, body[0], figures) else None
    dims = _dimensions(layout, body)
    _check_totals(layout, body, list(dims))
    _check_units(layout, body, units_row, unit)
    rows = layout.grid.rows
    reader = CellReader((rows[n][c] for n in body for c in figures), layout.grid, decimal=decimal, unit=unit)
    table = TableBuilder(tuple(dims.values()))
    for n in body:
        labels = [_label(layout, n, column) for column in dims]
        of_row = None if layout.years or year is None else layout.year_at(n, year)
        for column in figures:
            try:
                if (cell := reader.read(rows[n][column])) is not None:
                    table.put(labels, [layout.years.get(column, of_row)], cell)
            except Refusal as refusal:
                raise refusal.at(layout.grid.place(n, column)) from None
    return table.finish(layout.grid.place())


def _fits(layout: TableColumns) -> bool:
    return bool(layout.years) or VALUE in layout.names.values()


def _choose(source: Source, sheet: str | None, cells: str | None) -> TableColumns:
    grids, file = read_grids(source), source.name
    if sheet is not None:
        names = {grid.name: grid for grid in grids if grid.name}
        grids = [grid for name, grid in names.items() if tidy(name).casefold() == tidy(sheet).casefold()]
        if not grids:
            remedy = suggest(sheet, names) or tr("A text file has none: leave `sheet` out.")
            raise Refusal(tr("There is no sheet '{sheet}'.", sheet=sheet), remedy, place=file)
    grids = [grid for grid in grids if not grid.hidden] or grids
    area = _area(cells, file) if cells else ()
    layouts = [layout for grid in grids if (layout := find_layout(grid, _fits, *area))]
    if len(layouts) > 1:
        cause = tr(
            "Several sheets hold a table: {names}.", names=listed(layout.grid.name for layout in layouts)
        )
        raise Refusal(cause, tr("Name one with `sheet`."), place=file)
    if not layouts:
        if not any(tidy(raw) for grid in grids for row in grid.rows for raw in row):
            raise Refusal(tr("The table is empty."), str(str(_LAYOUTS)), place=file)
        cause = (
            tr("No row in {cells} has years or `value` as headings.", cells=cells)
            if cells
            else tr("No row has years or `value` as headings.")
        )
        raise Refusal(cause, str(str(_LAYOUTS)), place=grids[0].place())
    return layouts[0]


def _area(cells: str, file: str) -> tuple[range, range]:
    corner = r"([A-Z]{1,3})([1-9][0-9]{0,6})"
    if match := re.fullmatch(f"{corner}:{corner}", re.sub(r"[$\s]", "", cells).upper()):
        rows = range(int(match[2]) - 1, int(match[4]))
        columns = range(column_number(match[1]), column_number(match[3]) + 1)
        if rows and columns:
            return rows, columns
    raise Refusal(
        tr("'{cells}' is not a range of cells.", cells=cells),
        tr("Write it as A3:F20, headings included."),
        place=file,
    )


def _check_titles(layout: TableColumns) -> None:
    """A figure such as 2000 passes for a year, so what stands above the headings must be no table."""
    for n in range(layout.first, layout.top):
        cells = [raw for column in layout.columns if tidy(raw := layout.grid.rows[n][column])]
        titled = cells and re.search("^#|[:：]", tidy(cells[0]))
        as_wide = n == layout.top - 1 and layout.years and len(cells) >= len(layout.years | layout.names) > 1
        if not titled and (as_wide or sum(map(is_figure, cells)) > 1):
            raise layout.refusal(
                n,
                None,
                tr(
                    "This row looks like part of a table, but the first headings are in row {row}.",
                    row=layout.top + 1,
                ),
                join_sentences(
                    str(str(_LAYOUTS)),
                    tr("If the row is only a title, delete it or leave it out with `range`."),
                ),
            )


def _dimensions(layout: TableColumns, body: Sequence[int]) -> dict[int, str]:
    dims = {}
    rows = layout.grid.rows
    for column, name in layout.names.items():
        if name in (YEAR, VALUE, UNIT, NOTE):
            continue
        cells = [raw for n in body if tidy(raw := layout.grid.shown_at(n, column))]
        after_figures = column > min(layout.years or [layout.column(VALUE) or 0])
        if after_figures and (not cells or name in ("source", "sources")):
            continue
        with layout.at(layout.top, column):
            if (after_figures and name != "month" and all(map(is_figure, cells))) or name == "base_year":
                raise Refusal(
                    tr(
                        "The column '{text}' holds figures, but is not a year.",
                        text=tidy(rows[layout.top][column]),
                    ),
                    tr("Delete it or leave it out with `range`. If it holds labels, move it to the left."),
                )
            dims[column] = read_dimension(name)
    return dims


def _label(layout: TableColumns, row: int, column: int) -> str:
    with layout.at(row, column):
        if not (label := read_label(layout.grid.shown_at(row, column))):
            raise Refusal(
                tr("The row has figures but no {name}.", name=layout.names[column]),
                tr("Fill it in, or head the column `note` if it holds remarks."),
            )
        if read_heading(label)[0] == layout.names[column] and layout.years:
            raise Refusal(tr("A second table starts here."), tr("Join the two, or choose one with `range`."))
    return label


def _check_totals(layout: TableColumns, body: Sequence[int], columns: Sequence[int]) -> None:
    for column in columns:
        labels = {without_footnotes(layout.grid.shown_at(n, column)): n for n in reversed(body)}
        for label, n in labels.items():
            if len(labels) > 1 and _TOTAL.fullmatch(label):
                cause = tr(
                    "The row '{label}' would be counted again in a sum over {name}.",
                    label=label,
                    name=layout.names[column],
                )
                raise layout.refusal(
                    n, column, cause, tr("Delete it, rename it, or leave it out with `range`.")
                )


def _holds_units(layout: TableColumns, row: int, figures: Sequence[int]) -> bool:
    """Tell whether the row under the headings has no label, and words over the figures."""
    cells = layout.grid.rows[row]
    unlabelled = all(read_heading(cells[n])[0] in ("", UNIT, YEAR) for n in layout.names if n not in figures)
    worded = all(re.fullmatch(r"-?|[^0-9#=].*", tidy(cells[n])) and not is_figure(cells[n]) for n in figures)
    return (
        row == layout.top + 1
        and unlabelled
        and worded
        and len(layout.names) + len(layout.years) > len(figures)
    )


def _check_units(
    layout: TableColumns, body: Sequence[int], units_row: int | None, declared: str | None
) -> None:
    """A unit that the table states, in a row, a column or as `value (kt)`, must be the declared one."""
    stated: dict[str, tuple[int, int]] = {}
    if (column := layout.column(VALUE)) is not None:
        stated[read_heading(layout.grid.rows[layout.top][column])[1]] = layout.top, column
    if (column := layout.column(UNIT)) is not None:
        stated |= {tidy(layout.grid.shown_at(n, column)): (n, column) for n in reversed(body)}
    if units_row is not None:
        for n in layout.years or [layout.column(VALUE) or 0]:
            stated[re.sub(r"^[(\[](.*)[)\]]$", r"\1", tidy(layout.grid.rows[units_row][n]))] = units_row, n
    for unit, (row, column) in stated.items():
        if unit not in ("", "-") and not _same_unit(unit, declared):
            cause = (
                tr(
                    "The table is in '{unit}' here, but the input's unit is '{declared}'.",
                    unit=unit,
                    declared=declared,
                )
                if declared
                else tr("The table is in '{unit}' here, but the input gives no unit.", unit=unit)
            )
            raise layout.refusal(
                row, column, cause, tr("Give the input the unit of its table, one for all rows.")
            )


def _same_unit(stated: str, declared: str | None) -> bool:
    try:
        return declared is not None and (
            stated == declared or parse_unit(stated).factor_to(parse_unit(declared)) == 1
        )
    except Refusal:
        return False
