"""`stock`: an amount that gains an inflow each year, and keeps a share of what it held."""

import numpy as np
from numpy.typing import NDArray

from asfiled.domain.cells import Cell, Unknown, lacking
from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.arithmetic import ADDED, add_cells, in_one_unit, multiply_cells
from asfiled.domain.formulas.blocks import ALL_YEARS, Block
from asfiled.domain.formulas.functions.arguments import as_pure_number
from asfiled.domain.formulas.functions.function import Function, Reads
from asfiled.domain.formulas.functions.operands import Operand
from asfiled.domain.formulas.quantity import Quantity, cells_at, check_size, common_axes
from asfiled.language import tr

_NOTHING = Quantity.number(0.0)


def stock(inflow: Quantity, kept: Quantity, initial: Quantity = _NOTHING) -> Quantity:
    """Return s(t) = inflow(t) + kept(t) × s(t − 1), which is `initial` before each row's first inflow."""
    kept = as_pure_number(kept, "kept")
    inflow, initial = in_one_unit(inflow, initial, ADDED)
    axes, years = common_axes([inflow, kept, initial])
    if years and (~np.isnan(inflow.values) | inflow.notation_keys())[..., -1].any():
        # The inflow never ends, so the stock is written out for every year that a submission can have.
        years = range(years.start, max(years.stop, ALL_YEARS.stop))
    shape = check_size((*map(len, axes.values()), len(years) or 1))
    inflow, kept, initial = (each.spread(axes, years) for each in (inflow, kept, initial))
    gains, absent = (
        np.where(inflow.notation_keys(), 0.0, inflow.values),
        inflow.absent() & ~_lacks_factor(inflow),
    )
    endless = ~np.isnan(gains[..., :1])
    if (endless & ((gains[..., :1] != 0) | (np.abs(initial.values[..., :1]) > 0))).any():
        raise Refusal(
            tr("The inflow has no first year: it has a value for every year, however early."),
            tr("Give it by year, from the year in which the stock begins."),
        )
    # A row that has always been empty begins with its first inflow, and any other with its first cell.
    waiting = np.where(endless, gains == 0, absent & ~absent.all(-1, keepdims=True))
    begun = ~np.logical_and.accumulate(waiting, -1)

    values, gaps = initial.values.copy(), initial.gaps.copy()
    for place in range(shape[-1]):
        now, last = (..., slice(place, place + 1)), (..., slice(max(place - 1, 0), max(place, 1)))
        with np.errstate(all="ignore"):
            held = gains[now] + kept.values[now] * values[last]
        odd = np.nonzero(begun[now] & ~np.isfinite(held))
        if len(odd[0]):
            terms = (cells_at(x.values[now], x.gaps[now], odd) for x in (inflow, kept))
            cells = list(map(_next_cell, *terms, cells_at(values[last], gaps[last], odd)))
            held[odd] = [cell if isinstance(cell, float) else np.nan for cell in cells]
            gaps[now][odd] = np.fromiter(cells, object, len(cells))
        np.copyto(values[now], held, where=begun[now])
    fits_any = inflow.fits_any or kept.fits_any or initial.fits_any
    return Quantity(axes, years.start, values, gaps, inflow.unit, fits_any)


def _lacks_factor(inflow: Quantity) -> NDArray[np.bool_]:
    """Mark the years in which something flowed in, but a factor that it is multiplied by has no value."""
    holes = np.isnan(inflow.values)
    marks = np.zeros(holes.shape, bool)
    marks[holes] = [isinstance(gap, Unknown) and gap.lacks_factor for gap in inflow.gaps[holes].tolist()]
    return marks


def _next_cell(inflow: Cell, kept: Cell, last: Cell) -> Cell:
    """Return a year's stock where a key, an unknown or an overflow keeps it from plain arithmetic."""
    if isinstance(kept, float) and isinstance(last, float):
        return lacking("a finite result") if isinstance(inflow, float | str) else inflow
    return add_cells(inflow, multiply_cells(kept, last))


def _reads(cells: Block, inflow: Operand, kept: Operand, initial: Operand) -> Reads:
    """A year's stock reads every year from its row's first, and the initial stock of the year before."""
    x, last = inflow.quantity, max(cells.years)
    reads: dict[str, list[Block]] = {"inflow": [], "kept": [], "initial": []}
    has_start = x and not _lacks_factor(x).any()
    for row, has in inflow.rows(cells):
        first = next(filter(has, ALL_YEARS), None) if has_start else None
        if first and first > ALL_YEARS.start:
            run, before = range(first, last + 1), [min(year, first - 1) for year in cells.years]
        else:
            run = range(min(x.first or last, *cells.years) if x else ALL_YEARS.start, last + 1)
            before = list(run)
        for name, years in (("inflow", run), ("kept", run), ("initial", before)):
            reads[name].append(row.in_years(years))
    return reads


STOCK = Function(
    usage="stock(inflow, kept, initial=0)", evaluate=stock, reads=_reads, linear=("inflow", "initial")
)
