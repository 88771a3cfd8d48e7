"""A cell is a number, notation keys, or unknown."""

from collections.abc import Iterable, Mapping, Sequence
from math import fsum
from typing import NamedTuple

from msgspec import Struct

KEYS = ("C", "FX", "IE", "NA", "NE", "NO", "NR")


class Unknown(NamedTuple):
    """A figure that cannot be had, with the inputs or categories that it lacks."""

    missing: frozenset[str] = frozenset()
    absent: bool = False
    """True where a table merely lacks the cell, false where somebody declared it unknown."""
    lacks_factor: bool = False
    """True where an amount is there, and only a factor that multiplies it is not."""


Cell = float | str | Unknown
"""Keys are a string, sorted and joined by commas, as `NE,NO`. Numbers are always finite floats."""

UNKNOWN = Unknown()


def lacking(*names: str) -> Unknown:
    """Return an unknown cell that names what it lacks."""
    return Unknown(frozenset(names))


def join_keys(keys: Iterable[str]) -> str:
    """Return the union of keys, or of lists of keys, in its one spelling."""
    return ",".join(sorted({key for text in keys for key in text.split(",")}))


def join_unknown(cells: Iterable[Unknown]) -> Unknown:
    """Return one unknown cell that lacks all that these lack."""
    parts = set(cells)
    missing = frozenset[str]().union(*(p.missing for p in parts))
    return Unknown(missing, all(p.absent for p in parts), any(p.lacks_factor for p in parts))


def add(cells: Iterable[Cell]) -> Cell:
    """Add at least one cell. Unknown spreads; keys are skipped unless there is nothing else."""
    numbers: list[float] = []
    keys: list[str] = []
    unknown: list[Unknown] = []
    for cell in cells:
        if isinstance(cell, float):
            numbers.append(cell)
        elif isinstance(cell, str):
            keys.append(cell)
        else:
            unknown.append(cell)
    if unknown:
        return join_unknown(unknown)
    return fsum(numbers) if numbers else join_keys(keys)


def scale(cell: Cell, factor: float) -> Cell:
    """Multiply a number; keys and unknowns stay as they are."""
    return cell * factor if isinstance(cell, float) else cell


def is_confidential(cell: object) -> bool:
    """Tell whether a cell has the notation key `C`."""
    return isinstance(cell, str) and "C" in cell.split(",")


def amount(cell: Cell | None) -> float:
    """Return what a known cell counts for in a difference: keys, and no cell at all, are zero."""
    return cell if isinstance(cell, float) else 0.0


class Gap(Struct, frozen=True):
    """An unknown cell as it is stored."""

    missing: list[str]


StoredCell = float | str | Gap | None
"""None stands for no cell."""


def to_row(cells: Mapping[int, Cell], years: Iterable[int]) -> list[StoredCell]:
    """Return a series as it is stored: a list in the order of these years."""
    return [
        Gap(sorted(cell.missing)) if isinstance(cell, Unknown) else cell for cell in map(cells.get, years)
    ]


def by_year(years: Iterable[int], row: Sequence[StoredCell]) -> dict[int, Cell]:
    """Return the series that `to_row` made a list of."""
    if {*map(type, row)} <= {float, str}:
        return dict(zip(years, row, strict=True))  # type: ignore[arg-type]
    return {
        year: lacking(*cell.missing) if type(cell) is Gap else cell  # type: ignore[misc]
        for year, cell in zip(years, row, strict=True)
        if cell is not None
    }
