"""The formula functions that work along the years.

An array's first and last year stand for all before and after, so each result is laid out far enough
for that to stay true.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from asfiled.domain.cells import Cell, Unknown, lacking
from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.addition import added
from asfiled.domain.formulas.arithmetic import in_one_unit, multiply_cells
from asfiled.domain.formulas.blocks import ALL_YEARS, Block, labels_at, marked
from asfiled.domain.formulas.functions.arguments import Argument, as_count, as_pure_number, as_year
from asfiled.domain.formulas.functions.function import Function, Reads, cell_for_cell
from asfiled.domain.formulas.functions.operands import Operand
from asfiled.domain.formulas.quantity import Quantity, check_size, combine, common_axes, filled
from asfiled.domain.limits import FIRST_YEAR, LAST_YEAR
from asfiled.domain.units import ONE
from asfiled.language import Message, tr

_NOT_PICKED = Unknown(frozenset(["a year that pick() left out"]), absent=True)
_OUT_OF_RANGE = Unknown(frozenset([f"a year from {FIRST_YEAR} to {LAST_YEAR}"]), absent=True)


def year_numbers() -> Quantity:
    """Give each year its own number."""
    values = np.array([np.nan, *ALL_YEARS[1:-1], np.nan])
    return Quantity({}, ALL_YEARS.start, values, filled(values.shape, _OUT_OF_RANGE), ONE)


def lag(x: Quantity, n: Argument = "1") -> Quantity:
    """Give each year the value of n years before."""
    return _by_label(_lagged, x, n, 0)


def window_sum(x: Quantity, n: Argument) -> Quantity:
    """Add each year and the n − 1 before it."""
    return _by_label(_window_sums, x, n, 1)


def _by_label(work: Callable[[Quantity, int], Quantity], x: Quantity, n: Argument, least: int) -> Quantity:
    """Work out each row with the number of years that `n` gives for its labels."""
    if isinstance(n, str) or not n.axes:
        return work(x, as_count(n, "n", least))
    counts = _counts(n, least)
    axes, _ = common_axes([x, n])
    distinct = np.unique(counts.values[~np.isnan(counts.values)]).astype(int).tolist() or [1]
    _, years = common_axes([work(x, distinct[0]), work(x, distinct[-1]), counts])
    result, chosen = work(x, distinct[0]).spread(axes, years), counts.spread(axes, years).values
    for count in distinct[1:]:
        part, where = work(x, count).spread(axes, years), chosen == count
        values, gaps = np.where(where, part.values, result.values), np.where(where, part.gaps, result.gaps)
        result = replace(result, values=values, gaps=gaps)
    return combine(result, counts, lambda cells, count: cells + 0 * count, _without_a_count, result.unit)


def _counts(n: Quantity, least: int) -> Quantity:
    """Return a table of numbers of years, or refuse one that is not whole or differs from year to year."""
    if n.years:
        raise Refusal(tr("n may differ by label, but not by year."), tr("Give it as a table with no years."))
    n = as_pure_number(n, "n")
    for count in np.unique(n.values[~np.isnan(n.values)]).tolist():
        as_count(Quantity.number(count), "n", least)
    return replace(n, values=n.values.round())


def _without_a_count(cell: Cell, count: Cell) -> Cell:
    """Numbers cannot be placed in time by a key, so they become unknown. Keys stay."""
    if isinstance(count, Unknown):
        return count if isinstance(cell, Unknown) and cell.absent else multiply_cells(cell, count)
    return lacking("a number of years for n") if isinstance(cell, float) else cell


def _lagged(x: Quantity, years: int) -> Quantity:
    return replace(x, first=x.first + years) if x.years else x


def _window_sums(x: Quantity, width: int) -> Quantity:
    if not x.years:
        return x.scaled(width, x.unit)
    wide = x.over(range(x.years.start - width + 1, x.years.stop + width - 1))
    values, gaps = added(wide.values, wide.gaps, lambda array: sliding_window_view(array, width, -1).sum(-1))
    return replace(x, values=values, gaps=gaps)


def mean_over(x: Quantity, first: Argument, last: Argument) -> Quantity:
    """Give every year the mean of a period. A year with a key adds nothing, and counts as a year."""
    start, end = as_year(first, tr("The first year")), as_year(last, tr("The last year"))
    if start > end:
        raise Refusal(
            tr("The period runs backwards, from {start} to {end}.", start=start, end=end),
            tr("Give the earlier year first."),
        )
    period = x.over(range(start, end + 1))
    values, gaps = added(period.values, period.gaps, lambda array: array.sum(-1, keepdims=True))
    return replace(x, first=0, values=values / (end - start + 1), gaps=gaps)


def splice(a: Quantity, year: Argument, b: Quantity) -> Quantity:
    """Take `a` before the year and `b` from it, in the unit of `a`."""
    joint = as_year(year, tr("The year"))
    a, b = in_one_unit(a, b, Message("Amounts in {unit} and in {other} cannot be spliced."))
    axes, _ = common_axes([a, b])
    start = min(a.years.start, joint - 1) if a.years else joint - 1
    years = range(start, max(b.years.stop, joint + 1))
    shape = check_size((*map(len, axes.values()), len(years)))
    before = np.broadcast_to(np.array(years) < joint, shape)
    (early, early_gaps), (late, late_gaps) = a.laid_out(axes, years), b.laid_out(axes, years)
    values, gaps = np.where(before, early, late), np.where(before, early_gaps, late_gaps)
    return Quantity(axes, start, values, gaps, a.unit, a.fits_any and b.fits_any)


def pick_years(x: Quantity, years: Sequence[int]) -> Quantity:
    """Make one year hold for every year, or keep several and leave the others absent."""
    if len(years) == 1:
        return replace(x.over(range(years[0], years[0] + 1)), first=0)
    if x.fits_any and not x.years:
        return x
    wide = x.over(range(min(years) - 1, max(years) + 2))
    kept = np.isin(wide.years, years)
    gaps = np.where(kept, wide.gaps, filled((1,), _NOT_PICKED))
    return replace(wide, values=np.where(kept, wide.values, np.nan), gaps=gaps)


def _lag_reads(cells: Block, x: Operand, n: Operand) -> Reads:
    return {"x": [rows.in_years(y - back for y in cells.years) for rows, back in _rows_by_count(cells, n)]}


def _window_reads(cells: Block, x: Operand, n: Operand) -> Reads:
    return {
        "x": [
            rows.in_years(year - back for year in cells.years for back in range(width))
            for rows, width in _rows_by_count(cells, n)
        ]
    }


def _rows_by_count(cells: Block, n: Operand) -> Iterator[tuple[Block, int]]:
    """Yield the rows of a block, each with its number of years."""
    if isinstance(value := n.value, str) or not value.axes:
        yield cells, as_count(value, "n", 0)
        return
    counts = _counts(value, 0)
    for place in np.argwhere(marked(counts, [cells])[1]).tolist():
        row = zip(counts.axes, labels_at(counts, place), strict=True)
        count = np.nan_to_num(counts.values[tuple(place)], nan=1)
        yield cells.within({dim: frozenset([label]) for dim, label in row}), int(count)


def _mean_reads(cells: Block, x: Operand, first: Operand, last: Operand) -> Reads:
    return {"x": [cells.in_years(range(as_year(first.value, "first"), as_year(last.value, "last") + 1))]}


def _splice_reads(cells: Block, a: Operand, year: Operand, b: Operand) -> Reads:
    joint = as_year(year.value, tr("The year"))
    early = {each for each in cells.years if each < joint}
    parts = {"a": early, "b": cells.years - early}
    return {name: [cells.in_years(years)] if years else [] for name, years in parts.items()}


YEAR = Function(usage="year()", evaluate=year_numbers, reads=cell_for_cell)
LAG = Function(usage="lag(x, n=1)", evaluate=lag, reads=_lag_reads, linear=("x",))
WINDOW_SUM = Function(usage="window_sum(x, n)", evaluate=window_sum, reads=_window_reads, linear=("x",))
MEAN_OVER = Function(usage="mean_over(x, first, last)", evaluate=mean_over, reads=_mean_reads, linear=("x",))
SPLICE = Function(usage="splice(a, year, b)", evaluate=splice, reads=_splice_reads, linear=("a", "b"))
