"""Supplies the headings that cells copied out of a spreadsheet often lack."""

from collections.abc import Collection, Mapping, Sequence

from asfiled.domain.errors import Refusal
from asfiled.domain.methods import folded_label
from asfiled.formats.tables.cells import read_label, read_year, tidy
from asfiled.formats.tables.grid import Grid, Raw
from asfiled.formats.tables.headings import VALUE, YEAR, is_figure
from asfiled.formats.tables.sheet import Content, Sheet
from asfiled.language import tr

KnownLabels = Mapping[str, Collection[str]]
"""An input's dimensions, in order, each with the labels that it is known to have."""


class _HeadedGrid(Grid):
    """A grid under a row of supplied headings. Its cells keep their addresses."""

    def __init__(self, grid: Grid, left: int, headings: Sequence[str]) -> None:
        rows: list[list[Raw]] = [[*[""] * left, *headings], *grid.rows]
        sheet = Sheet(grid.name, grid.hidden, lambda: Content(rows))
        super().__init__(grid.file, sheet, separator=grid.separator, japanese=grid.japanese)

    def place(self, row: int | None = None, column: int | None = None) -> str:
        return super().place(row - 1 if row else None, column)


def with_headings(grid: Grid, known: KnownLabels) -> Grid:
    """Return the grid with `year` over years that run down it, and names over labels that are known."""
    rows = [row for row in grid.rows if any(map(tidy, row))]
    if not rows:
        return grid
    used = [n for n in range(len(rows[0])) if any(tidy(row[n]) for row in rows)]
    left, first = used[0], rows[0][used[0] : used[-1] + 1]
    if len(first) > len(known) > 0 and all(map(_is_among, first, known.values())):
        if len(first) == len(known) + 1:
            return _HeadedGrid(grid, left, [*known, VALUE])
        if len(first) == len(known) + 2 and read_year(first[-2]):
            return _HeadedGrid(grid, left, [*known, YEAR, VALUE])
    if all(read_year(row[left]) for row in rows[1:]):
        if not tidy(first[0]) and not any(read_year(raw) or is_figure(raw) for raw in first):
            rows[0][left] = YEAR
        elif len(first) == 2 and read_year(first[0]) and _years_run_down(grid, rows, left):
            return _HeadedGrid(grid, left, [YEAR, VALUE])
    return grid


def _is_among(raw: Raw, labels: Collection[str]) -> bool:
    return folded_label(read_label(raw)) in map(folded_label, labels)


def _years_run_down(grid: Grid, rows: list[list[Raw]], left: int) -> bool:
    """Of two rows and two columns, a figure such as 2000 may pass for a year. Successive years settle it."""
    corner, beside = read_year(rows[0][left]) or 0, read_year(rows[0][left + 1])
    if len(rows) != 2 or not beside:
        return True
    down, across = read_year(rows[1][left]) == corner + 1, beside == corner + 1
    if down == across:
        raise Refusal(
            tr("The years may run down this table or across it."),
            tr("Put them down the first column, under the headings `year` and `value`."),
            place=grid.place(),
        )
    return down
