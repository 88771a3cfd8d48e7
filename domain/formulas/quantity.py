"""Arrays of cells with a unit, which broadcast by dimension name."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from asfiled.domain.cells import Cell, Unknown, lacking
from asfiled.domain.errors import Refusal, listed
from asfiled.domain.limits import BROADCAST_CELLS
from asfiled.domain.tables import Labels, Row, Table
from asfiled.domain.units import ONE, Unit
from asfiled.language import tr

Values = NDArray[np.float64]
Gaps = NDArray[np.object_]
Axes = Mapping[str, Labels]

_FEW = 200
"""Up to this many cells, looking for a short cut takes longer than it saves."""


@dataclass(frozen=True, eq=False)
class Quantity:
    """An input or the value of a formula.

    The arrays have one axis for each of `axes`, then the years from `first`. The first and last
    year stand for every year before and after, so a quantity with no year has an axis of one.
    """

    axes: Axes
    first: int
    values: Values
    """NaN wherever the cell is not a number."""
    gaps: Gaps
    """There, the keys or the `Unknown`; elsewhere of no meaning."""
    unit: Unit
    fits_any: bool = False
    """True if made from `value: unknown`: every cell is unknown, and further dimensions may exist."""

    @classmethod
    def number(cls, value: float, unit: Unit = ONE) -> "Quantity":
        return cls({}, 0, np.array([value]), np.empty(1, object), unit)

    @classmethod
    def from_table(cls, table: Table, unit: Unit, name: str) -> "Quantity":
        """Lay a table out. Cells that it lacks, or declares unknown, are missing under `name`."""
        index = [dict.fromkeys(labels[n] for labels in table.rows) for n in range(len(table.dims))]
        places = [{label: n for n, label in enumerate(labels)} for labels in index]
        years = {year for row in table.rows.values() for year in row if year}
        first, count = (min(years) - 1, max(years) - min(years) + 3) if years else (0, 1)
        shape = check_size((*map(len, index), count))
        values, gaps = np.full(shape, np.nan), filled(shape, Unknown(frozenset([name]), absent=True))
        for labels, row in table.rows.items():
            at = tuple(place[label] for place, label in zip(places, labels, strict=True))
            _lay_out_row(row, values[at], gaps[at], first, name)
        axes = {dim: tuple(labels) for dim, labels in zip(table.dims, index, strict=True)}
        return cls(axes, first, values, gaps, unit, table.is_unknown)

    def updated(self, old: Table, new: Table, name: str) -> "Quantity | None":
        """Turn this layout of `old` into that of `new`, or return None if they differ in rows or years."""
        if old.dims != new.dims or list(old.rows) != list(new.rows) or old.is_unknown or new.is_unknown:
            return None
        changed = {labels: row for labels, row in new.rows.items() if row is not old.rows[labels]}
        if any(row.keys() != old.rows[labels].keys() for labels, row in changed.items()):
            return None
        only_numbers = all(isinstance(cell, float) for row in changed.values() for cell in row.values())
        values, gaps = self.values.copy(), self.gaps if only_numbers else self.gaps.copy()
        places = [{label: n for n, label in enumerate(labels)} for labels in self.axes.values()]
        for labels, row in changed.items():
            at = tuple(place[label] for place, label in zip(places, labels, strict=True))
            _lay_out_row(row, values[at], gaps[at], self.first, name)
        return replace(self, values=values, gaps=gaps)

    @property
    def years(self) -> range:
        """The years on the last axis; empty if the quantity is the same in every year."""
        count = self.values.shape[-1]
        return range(self.first, self.first + count) if count > 1 else range(0)

    @property
    def is_bare_zero(self) -> bool:
        """True for a 0 with no unit, year or dimension, which can stand for nothing in any unit."""
        return self.unit == ONE and self.values.shape == (1,) and self.values[0] == 0

    def laid_out(self, axes: Axes, years: Sequence[int]) -> tuple[Values, Gaps]:
        """Return the arrays ordered by these axes and years, with length 1 where this one lacks an axis."""
        arrays: list[NDArray[Any]] = [self.values, self.gaps]
        if self.years and years != self.years:
            index = _places(tuple(years), self.first, len(self.years))
            arrays = [array[..., index] for array in arrays]
        if self.axes or axes:
            own = list(self.axes)
            for n, (dim, labels) in enumerate(self.axes.items()):
                if labels != axes[dim]:
                    place = {label: i for i, label in enumerate(labels)}
                    arrays = [array.take([place[label] for label in axes[dim]], n) for array in arrays]
            order = [*(own.index(dim) for dim in axes if dim in own), len(own)]
            spread = tuple(slice(None) if dim in own else None for dim in axes)
            arrays = [array.transpose(order)[spread] for array in arrays]
        return arrays[0], arrays[1]

    def spread(self, axes: Axes, years: range) -> "Quantity":
        """Return the quantity with exactly these axes and years, as a view that cannot be written to."""
        shape = (*map(len, axes.values()), len(years) or 1)
        values, gaps = self.laid_out(axes, years)
        values, gaps = np.broadcast_to(values, shape), np.broadcast_to(gaps, shape)
        return Quantity(axes, years.start, values, gaps, self.unit, self.fits_any)

    def over(self, years: range) -> "Quantity":
        """Return the quantity with exactly these years on its last axis."""
        check_size((*self.values.shape[:-1], len(years)))
        index = _places(tuple(years), self.first, self.values.shape[-1])
        return replace(self, first=years.start, values=self.values[..., index], gaps=self.gaps[..., index])

    def absent(self) -> NDArray[np.bool_]:
        """Mark the cells that a table merely lacks."""
        holes = np.isnan(self.values)
        marks = np.zeros(holes.shape, bool)
        marks[holes] = [isinstance(gap, Unknown) and gap.absent for gap in self.gaps[holes].tolist()]
        return marks

    def notation_keys(self) -> NDArray[np.bool_]:
        """Mark the cells that hold notation keys."""
        holes = np.isnan(self.values)
        marks = np.zeros(holes.shape, bool)
        marks[holes] = [isinstance(gap, str) for gap in self.gaps[holes].tolist()]
        return marks

    def scaled(self, factor: float, unit: Unit) -> "Quantity":
        with np.errstate(over="ignore"):
            values = self.values * factor
        return replace(self, values=values, unit=unit).finite()

    def finite(self, largest: float | None = None) -> "Quantity":
        """Make unknown whatever has overflowed, or is larger than `largest`."""
        if not (over := np.abs(self.values) > largest if largest else np.isinf(self.values)).any():
            return self
        gaps = np.where(over, filled((1,), lacking("a finite result")), self.gaps)
        return replace(self, values=np.where(over, np.nan, self.values), gaps=gaps)

    def rows(self, years: Sequence[int]) -> Iterator[tuple[Labels, dict[int, Cell]]]:
        """Yield the labels of each row with its cells for these years."""
        at = _places(tuple(years), self.first, self.values.shape[-1])
        places = product(*(range(len(labels)) for labels in self.axes.values()))
        for labels, index in zip(product(*self.axes.values()), places, strict=True):
            values = self.values[index][at] + 0.0
            cells: list[Cell] = values.tolist()
            for n in np.isnan(values).nonzero()[0].tolist():
                cells[n] = self.gaps[index][at[n]]
            yield labels, dict(zip(years, cells, strict=True))


@lru_cache(maxsize=256)
def _places(years: tuple[int, ...], first: int, count: int) -> NDArray[np.intp]:
    """Return where these years lie on an axis whose ends stand for all the years beyond."""
    return np.array([min(max(year - first, 0), count - 1) for year in years], np.intp)


def _lay_out_row(row: Row, values: Values, gaps: Gaps, first: int, name: str) -> None:
    """Write a table's row into arrays that start in the year `first`."""
    if (always := row.get(None)) is not None:
        values.fill(always if isinstance(always, float) else np.nan)
        if not isinstance(always, float):
            gaps.fill(always if isinstance(always, str) else lacking(name))
    for year, cell in row.items():
        if year and isinstance(cell, float):
            values[year - first] = cell
        elif year:
            values[year - first], gaps[year - first] = (
                np.nan,
                cell if isinstance(cell, str) else lacking(name),
            )


def filled(shape: tuple[int, ...], gap: Cell | None) -> Gaps:
    """Return an array of gaps that are all the same."""
    gaps = np.empty(shape, object)
    gaps.fill(gap)
    return gaps


def check_size(shape: tuple[int, ...]) -> tuple[int, ...]:
    """Refuse an array too large to work on."""
    if prod(shape) > BROADCAST_CELLS or len(shape) > 16:
        raise Refusal(
            tr(
                "This would make a table of {shape:,} cells in {count} dimensions; the limit is "
                "{broadcast_cells:,} cells in 15.",
                shape=prod(shape),
                count=len(shape) - 1,
                broadcast_cells=BROADCAST_CELLS,
            ),
            tr("Sum over a dimension first, or check that the tables name their dimensions alike."),
        )
    return shape


def common_axes(quantities: Sequence[Quantity]) -> tuple[dict[str, Labels], range]:
    """Return the axes and years that cover all these, refusing labels that do not match."""
    axes: dict[str, Labels] = {}
    for quantity in quantities:
        for dim, labels in quantity.axes.items():
            known = axes.setdefault(dim, labels)
            if known != labels and (odd := sorted(set(known) ^ set(labels))):
                raise Refusal(
                    tr(
                        "The labels of '{dim}' do not match: only one of the tables has {odd}.",
                        dim=dim,
                        odd=listed(repr(label) for label in odd),
                    ),
                    tr("Spell them alike, add the missing rows (NO if there is nothing), or use pick()."),
                )
    spans = [quantity.years for quantity in quantities if quantity.years]
    years = range(min(s.start for s in spans), max(s.stop for s in spans)) if spans else range(0)
    check_size((*map(len, axes.values()), len(years) or 1))
    return axes, years


def combine(
    left: Quantity,
    right: Quantity,
    numbers: Callable[[Values, Values], Values],
    others: Callable[[Cell, Cell], Cell],
    unit: Unit,
) -> Quantity:
    """Work out two quantities cell by cell: `numbers` on whole arrays, `others` where that gives none."""
    axes, years = common_axes([left, right])
    (a, a_gaps), (b, b_gaps) = left.laid_out(axes, years), right.laid_out(axes, years)
    with np.errstate(all="ignore"):
        values = numbers(a, b)
    gaps = np.empty(values.shape, object)
    a_holes, b_holes = np.isnan(a), np.isnan(b)
    holes = a_holes | b_holes
    unsettled = ~np.isfinite(values) | holes
    if values.size > _FEW and (x := _only_unknown(a_gaps[a_holes])) and (y := _only_unknown(b_gaps[b_holes])):
        # As a rule the only gaps are the years that a table lacks, and those need no work cell by cell.
        values[holes], unsettled = np.nan, unsettled & ~holes
        for where, cell in ((a_holes, x), (b_holes, y), (a_holes & b_holes, others(x, y))):
            np.copyto(gaps, filled((1,), cell), where=where)
    odd = np.nonzero(unsettled)
    if len(odd[0]):
        a_cells, b_cells = cells_at(a, a_gaps, odd), cells_at(b, b_gaps, odd)
        results = list(map(others, a_cells, b_cells))
        values[odd] = [cell if isinstance(cell, float) else np.nan for cell in results]
        gaps[odd] = np.fromiter(results, object, len(results))
    return Quantity(axes, years.start, values, gaps, unit, left.fits_any or right.fits_any)


def _only_unknown(gaps: Gaps) -> Unknown | None:
    """Return the one unknown that all these gaps are, which is any if there are none."""
    cells = gaps.tolist() or [Unknown()]
    return cells[0] if isinstance(cells[0], Unknown) and cells.count(cells[0]) == len(cells) else None


def cells_at(values: Values, gaps: Gaps, index: tuple[NDArray[np.intp], ...]) -> list[Cell]:
    """Return the cells at some places of the shape to which these arrays broadcast."""
    at = tuple(places if size > 1 else places * 0 for places, size in zip(index, values.shape, strict=True))
    return [v if v == v else gap for v, gap in zip(values[at].tolist(), gaps[at].tolist(), strict=True)]
