"""An input's table from CSV or a workbook: with a column a year, or with the years down a column."""

import re
from collections.abc import Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

from asfiled.domain.errors import Refusal, listed, suggest
from asfiled.domain.limits import INPUT_CELLS
from asfiled.domain.methods import folded_label
from asfiled.domain.tables import Table
from asfiled.domain.units import parse_unit
from asfiled.formats.files import Source
from asfiled.formats.tables.cells import CellReader, read_label, read_year, tidy, without_footnotes
from asfiled.formats.tables.downloaded_input import check_other_sheets, is_download, read_download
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
from asfiled.formats.tables.missing_headings import KnownLabels, with_headings
from asfiled.formats.tables.sheet import column_number
from asfiled.formats.tables.table_builder import TableBuilder, read_dimension
from asfiled.language import Message, join_sentences, tr

_LAYOUTS = Message("Give it label columns and then a column a year, or label columns, `year` and `value`.")
_TOTAL = re.compile(r"(?i)(grand |sub-?)?totals?|sum|合計|総計|小計|計")


class InputTable(NamedTuple):
    table: Table
    unit: str | None
    """The one declared, or else the one that the table states."""


def read_table(
    source: Source,
    *,
    sheet: str | None = None,
    range: str | None = None,
    unit: str | None = None,
    decimal: str | None = None,
    known: KnownLabels = MappingProxyType({}),
    known_unit: str | None = None,
) -> InputTable:
    """Read a table. `unit` is the one declared for it, and `decimal` its decimal mark if that is given.

    What is `known` of the input names labels that have no heading, and `known_unit` says what 30% means.
    """
    with source.naming_encoding():
        layout = _with_dimensions(_choose(source, sheet, range, known), known)
        return _read(layout, unit, decimal, known, known_unit)


def _read(
    layout: TableColumns, unit: str | None, decimal: str | None, known: KnownLabels, known_unit: str | None
) -> InputTable:
    layout.check_headings()
    _check_titles(layout)
    year, rows = layout.column(YEAR), layout.grid.rows
    figures = _figure_columns(layout, known)
    if (layout.bottom - layout.top - 1) * len(figures) > INPUT_CELLS:
        raise Refusal(
            tr("The table has over {limit:,} figures.", limit=INPUT_CELLS),
            tr("Split it."),
            place=layout.grid.place(),
        )
    body = layout.body(figures)
    units_row = body.pop(0) if body and _holds_units(layout, body[0], figures) else None
    cells = (rows[n][column] for n in body for column in figures)
    if is_download(layout):
        unit = _unit(layout, body, None, [], unit)
        return InputTable(
            read_download(layout, body, CellReader(cells, layout.grid, decimal=decimal, unit=unit)), unit
        )
    dims = _dimensions(layout, body, figures, known)
    across = _labels_across(layout, figures, [dim for dim in known if dim not in dims.values()])
    _check_totals(layout, body, list(dims))
    unit = _unit(layout, body, units_row, figures if not across or across.has_unit else [], unit, figures)
    reader = CellReader(cells, layout.grid, decimal=decimal, unit=unit or known_unit)
    table = TableBuilder((*dims.values(), *([across.dimension] if across else [])), known)
    for n in body:
        labels = [_label(layout, n, column) for column in dims]
        of_row = None if layout.years or year is None else layout.year_at(n, year)
        for column in figures:
            try:
                if (cell := reader.read(rows[n][column])) is not None:
                    place = [*labels, across.labels[column]] if across else labels
                    table.put(place, [layout.years.get(column, of_row)], cell)
            except Refusal as refusal:
                raise refusal.at(layout.grid.place(n, column)) from None
    return InputTable(table.finish(layout.grid.place()), unit)


def _fits(layout: TableColumns) -> bool:
    return bool(layout.years) or VALUE in layout.names.values() or _has_years_down(layout)


def _has_years_down(layout: TableColumns) -> bool:
    """Tell `year` over a column of years from `Year` over a second row of headings, which has them across."""
    if (column := layout.column(YEAR)) is None or len(layout.names) < 2:
        return False
    beneath = layout.grid.rows[layout.top + 1 : min(layout.top + 4, layout.bottom)]
    dated = next((row for row in beneath if read_year(row[column])), None)
    return dated is not None and not any(tidy(dated[n]) for n in layout.columns if n not in layout.names)


def _with_dimensions(layout: TableColumns, known: KnownLabels) -> TableColumns:
    """Name the label columns that have no heading, if they are just the known dimensions that are missing."""
    beneath = layout.grid.rows[layout.top + 1 : layout.bottom]
    left = range(layout.columns.start, min(layout.years or [layout.column(VALUE) or 0]))
    blank = [n for n in left if n not in layout.names and any(tidy(row[n]) for row in beneath)]
    missing = [dim for dim in known if dim not in layout.names.values()]
    if len(blank) != len(missing):
        return layout
    return replace(layout, names=dict(sorted([*layout.names.items(), *zip(blank, missing, strict=True)])))


def _figure_columns(layout: TableColumns, known: KnownLabels) -> list[int]:
    """Return the years' columns, or that of `value`, or else whichever hold figures."""
    if layout.years or VALUE in layout.names.values():
        headings = (VALUE, "key") if is_download(layout) else (VALUE,)
        return list(layout.years) or [n for n, name in layout.names.items() if name in headings]
    beneath = layout.grid.rows[layout.top + 1 : layout.bottom]
    others = [n for n, name in layout.names.items() if name not in (YEAR, UNIT, NOTE, "month", *known)]
    if figures := [n for n in others if any(is_figure(row[n]) for row in beneath)]:
        return figures
    raise Refusal(tr("The table has no figures."), str(_LAYOUTS), place=layout.grid.place())


class _LabelsAcross(NamedTuple):
    dimension: str
    labels: dict[int, str]
    has_unit: bool
    """True if each heading ends with the same unit in brackets."""


def _labels_across(layout: TableColumns, figures: Sequence[int], missing: list[str]) -> _LabelsAcross | None:
    """Return the labels that head the figures of a table whose years run down, if it has any."""
    if layout.years or VALUE in layout.names.values() or (len(figures) == 1 and not missing):
        return None
    headings = {n: layout.grid.rows[layout.top][n] for n in figures}
    if len(missing) != 1:
        raise layout.refusal(
            layout.top,
            None,
            tr("Nothing says what {names} are labels of.", names=listed(map(tidy, headings.values()), 3)),
            tr("Name their dimension with `by`, or keep one column of figures."),
        )
    brackets = {read_heading(raw)[1] for raw in headings.values()}
    has_unit = len(brackets) == 1 and "" not in brackets
    labels = {n: read_label(raw) for n, raw in headings.items()}
    if has_unit:
        labels = {n: re.split(r"[(\[]", label)[0].strip() for n, label in labels.items()}
    for n, label in labels.items():
        if _TOTAL.fullmatch(label):
            cause = tr(
                "The column '{label}' would be counted again in a sum over {name}.",
                label=label,
                name=missing[0],
            )
            raise layout.refusal(
                layout.top, n, cause, tr("Delete it, rename it, or leave it out with `range`.")
            )
    return _LabelsAcross(missing[0], labels, has_unit)


def _choose(source: Source, sheet: str | None, cells: str | None, known: KnownLabels) -> TableColumns:
    grids, file = read_grids(source), source.name
    if sheet is not None:
        names = {grid.name: grid for grid in grids if grid.name}
        grids = [grid for name, grid in names.items() if tidy(name).casefold() == tidy(sheet).casefold()]
        if not grids:
            remedy = suggest(sheet, names) or tr("A text file has none: leave `sheet` out.")
            raise Refusal(tr("There is no sheet '{sheet}'.", sheet=sheet), remedy, place=file)
    grids = [grid for grid in grids if not grid.hidden] or grids
    area = _area(cells, file) if cells else ()
    grids = grids if cells else [with_headings(grid, known) for grid in grids]
    layouts = [layout for grid in grids if (layout := find_layout(grid, _fits, *area))]
    if download := next(filter(is_download, layouts), None):
        check_other_sheets(download, grids)
        return download
    if len(layouts) > 1:
        cause = tr(
            "Several sheets hold a table: {names}.", names=listed(layout.grid.name for layout in layouts)
        )
        raise Refusal(cause, tr("Name one with `sheet`."), place=file)
    if not layouts:
        if not any(tidy(raw) for grid in grids for row in grid.rows for raw in row):
            raise Refusal(tr("The table is empty."), str(_LAYOUTS), place=file)
        cause = (
            tr("No row in {cells} has years or `value` as headings.", cells=cells)
            if cells
            else tr("No row has years or `value` as headings.")
        )
        raise Refusal(cause, str(_LAYOUTS), place=grids[0].place())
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
                    str(_LAYOUTS),
                    tr("If the row is only a title, delete it or leave it out with `range`."),
                ),
            )


def _dimensions(
    layout: TableColumns, body: Sequence[int], figures: Sequence[int], known: KnownLabels
) -> dict[int, str]:
    dims = {}
    rows = layout.grid.rows
    for column, name in layout.names.items():
        if name in (YEAR, UNIT, NOTE) or column in figures:
            continue
        cells = [raw for n in body if tidy(raw := layout.grid.shown_at(n, column))]
        after_figures = column > min(figures)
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
    strange = [column for column, dim in dims.items() if dim not in known]
    missing = [dim for dim in known if dim not in dims.values()]
    if len(strange) == len(missing) == 1:
        # `Animal type` over the labels of `animal` is that dimension.
        labels = {folded_label(tidy(rows[n][strange[0]])) for n in body}
        if not labels.isdisjoint(map(folded_label, known[missing[0]])):
            dims[strange[0]] = missing[0]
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


def _unit(
    layout: TableColumns,
    body: Sequence[int],
    units_row: int | None,
    headed: Sequence[int],
    declared: str | None,
    figures: Sequence[int] = (),
) -> str | None:
    """Return the declared unit, or else the one stated in a row, a column or a `headed` column's brackets."""
    stated: dict[str, tuple[int, int]] = {}
    for n in (n for n in headed if n not in layout.years):
        stated[read_heading(layout.grid.rows[layout.top][n])[1]] = layout.top, n
    if (column := layout.column(UNIT)) is not None:
        for n in body:
            stated.setdefault(tidy(layout.grid.shown_at(n, column)), (n, column))
    if units_row is not None:
        for n in figures:
            stated[re.sub(r"^[(\[](.*)[)\]]$", r"\1", tidy(layout.grid.rows[units_row][n]))] = units_row, n
    stated = {unit: place for unit, place in stated.items() if unit not in ("", "-")}
    taken = declared or next(iter(stated), None)
    for unit, (row, column) in stated.items():
        if not _same_unit(unit, taken):
            cause = tr(
                "The table is in '{unit}' here, but the input's unit is '{declared}'.",
                unit=unit,
                declared=taken,
            )
            raise layout.refusal(
                row, column, cause, tr("Give the input the unit of its table, one for all rows.")
            )
    return taken


def _same_unit(stated: str, declared: str | None) -> bool:
    try:
        return declared is not None and (
            stated == declared or parse_unit(stated).factor_to(parse_unit(declared)) == 1
        )
    except Refusal:
        return False
