"""Which rows of a plain table are lines, and which are subtotals."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from asfiled.domain.cells import Cell, amount, is_confidential
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import Potentials, basket_of, find_gas
from asfiled.domain.lines import (
    EMISSION,
    EVERY_GAS,
    LineRow,
    Value,
    adds_up,
    folded_label,
    is_lagged,
    line_of,
)
from asfiled.language import tr

Path = tuple[str, ...]
FiguresOf = Callable[[str, int], dict[str, Cell]]
"""Returns a category's figures in a year, by gas."""
InParts = Callable[[str, str, int], float]
"""Returns what the categories beneath one hold of a gas in a year."""


class MarkedRows(NamedTuple):
    rows: tuple[LineRow, ...]
    not_adding_up: list[str]
    """The rows and categories that are themselves the line, because their parts do not add up to them."""


def under_baskets(rows: Sequence[LineRow], figures_of: FiguresOf) -> Iterator[LineRow]:
    """Make a single gas's emission a substance's line of its basket, where only the basket has a figure."""
    for row in rows:
        figures = figures_of(row.category, row.year)
        substances = [
            each
            for each in row.measures
            if each.name == EMISSION and each.gas not in figures and basket_of(each.gas) in figures
        ]
        if others := tuple(each for each in row.measures if each not in substances):
            yield replace(row, measures=others)
        for each in substances:
            is_named = row.path and not others and find_gas(row.path[-1]) == each.gas
            yield replace(
                row,
                path=row.path if is_named else (*row.path, each.gas),
                measures=(replace(each, gas=basket_of(each.gas)),),
                group=each.gas,
                substance=True,
            )


def mark_lines(
    rows: Sequence[LineRow], figures_of: FiguresOf, in_parts: InParts, potentials: Potentials
) -> MarkedRows:
    """Make lines of the lowest rows that add up, for each gas. Paths tell which row is part of which.

    A parent's rows may add up to its figure, or to what it holds beyond its parts.
    """
    cells: dict[tuple[str, int], dict[Path, LineRow]] = {}
    for row in rows:
        cells.setdefault((row.category, row.year), {})[tuple(map(folded_label, row.path))] = row
    marked, not_adding_up = [], []
    for (code, year), by_path in cells.items():
        figures = figures_of(code, year)
        gases = [measure.gas for row in by_path.values() for measure in row.measures if measure.gas]
        gases += [*figures] if () in by_path else []
        own = by_path.setdefault((), LineRow(code, year, (), (), (), lagged=is_lagged(code)))
        line_gases: dict[Path, list[str]] = {} if gases else {(): [EVERY_GAS]}
        for gas in dict.fromkeys(gases):
            emissions = {path: line_of(row, gas, potentials).emission for path, row in by_path.items()}
            if isinstance(figure := figures.get(gas), float | str):
                if isinstance(given := emissions[()], float) and not adds_up(amount(figure), [given]):
                    cause = tr(
                        "{code} has a figure for {gas} {year}, and another as a blank line's emission.",
                        code=code,
                        gas=gas,
                        year=year,
                    )
                    raise Refusal(cause, tr("Keep one of the two, or name the line."))
                emissions[()] = figure
            lines, undivided = _lowest(emissions)
            if () in undivided and isinstance(figure, float) and (held := in_parts(code, gas, year)):
                beyond = _lowest(emissions | {(): figure - held})
                lines, undivided = (lines, undivided) if () in beyond[1] else beyond
            not_adding_up += [
                " ".join([code, *by_path[path].path[-1:], gas, str(year)]) for path in undivided
            ]
            for path in lines:
                line_gases.setdefault(path, []).append(gas)
        marked += [
            replace(row, line_of=tuple(line_gases.get(path, ())))
            for path, row in by_path.items()
            if row is not own or row.measures or () in line_gases
        ]
    return MarkedRows(tuple(marked), not_adding_up)


def _lowest(emissions: dict[Path, Value | None]) -> tuple[list[Path], list[Path]]:
    """Return the paths of the lines, and of those of them that have parts. Any parts add up to `C`."""
    lines: dict[Path, list[Path]] = {}
    parts: dict[Path, list[float]] = {}
    undivided = []
    given = [path for path, emission in emissions.items() if emission is not None]
    paths = dict.fromkeys(path[:length] for path in given for length in range(len(path) + 1)) or {(): None}
    for path in sorted(paths, key=len, reverse=True):
        whole = emissions.get(path)
        is_open = whole is None or is_confidential(whole)
        if path not in parts or not (is_open or adds_up(amount(whole), parts[path])):
            undivided += [path] if path in parts else []
            lines[path] = [path]
        if path:
            lines.setdefault(path[:-1], []).extend(lines[path])
            parts.setdefault(path[:-1], []).append(sum(parts.get(path, ())) if is_open else amount(whole))
    return lines[()], undivided
