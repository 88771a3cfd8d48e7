"""The formula functions that work along the years.

An array's first and last year stand for all before and after, so each result is laid out far enough
for that to stay true.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from asfiled.domain.cells import Unknown
from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.addition import added
from asfiled.domain.formulas.arithmetic import converted
from asfiled.domain.formulas.blocks import Block
from asfiled.domain.formulas.functions.arguments import Argument, as_count, as_year
from asfiled.domain.formulas.functions.function import Function, Reads
from asfiled.domain.formulas.functions.operands import Operand
from asfiled.domain.formulas.quantity import Quantity, check_size, common_axes, filled

_NOT_PICKED = Unknown(frozenset(["a year that pick() left out"]), absent=True)


def lag(x: Quantity, n: Argument = "1") -> Quantity:
    """Give each year the value of n years before."""
    years = as_count(n, "n", 0)
    return replace(x, first=x.first + years) if x.years else x


def window_sum(x: Quantity, n: Argument) -> Quantity:
    """Add each year and the n − 1 before it."""
    width = as_count(n, "n", 1)
    if not x.years:
        return x.scaled(width, x.unit)
    wide = x.over(range(x.years.start - width + 1, x.years.stop + width - 1))
    values, gaps = added(wide.values, wide.gaps, lambda array: sliding_window_view(array, width, -1).sum(-1))
    return replace(x, values=values, gaps=gaps)


def mean_over(x: Quantity, first: Argument, last: Argument) -> Quantity:
    """Give every year the mean of a period. A year with a key adds nothing, and counts as a year."""
    start, end = as_year(first, "The first year"), as_year(last, "The last year")
    if start > end:
        raise Refusal(f"The period runs backwards, from {start} to {end}.", "Give the earlier year first.")
    period = x.over(range(start, end + 1))
    values, gaps = added(period.values, period.gaps, lambda array: array.sum(-1, keepdims=True))
    return replace(x, first=0, values=values / (end - start + 1), gaps=gaps)


def splice(a: Quantity, year: Argument, b: Quantity) -> Quantity:
    """Take `a` before the year and `b` from it, in the unit of `a`."""
    joint = as_year(year, "The year")
    b = converted(b, a.unit, "spliced")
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
    back = as_count(n.value, "n", 0)
    return {"x": [cells.in_years(year - back for year in cells.years)]}


def _window_reads(cells: Block, x: Operand, n: Operand) -> Reads:
    width = as_count(n.value, "n", 1)
    return {"x": [cells.in_years(year - back for year in cells.years for back in range(width))]}


def _mean_reads(cells: Block, x: Operand, first: Operand, last: Operand) -> Reads:
    return {"x": [cells.in_years(range(as_year(first.value, "first"), as_year(last.value, "last") + 1))]}


def _splice_reads(cells: Block, a: Operand, year: Operand, b: Operand) -> Reads:
    joint = as_year(year.value, "The year")
    early = {each for each in cells.years if each < joint}
    parts = {"a": early, "b": cells.years - early}
    return {name: [cells.in_years(years)] if years else [] for name, years in parts.items()}


LAG = Function(usage="lag(x, n=1)", evaluate=lag, reads=_lag_reads, linear=("x",))
WINDOW_SUM = Function(usage="window_sum(x, n)", evaluate=window_sum, reads=_window_reads, linear=("x",))
MEAN_OVER = Function(usage="mean_over(x, first, last)", evaluate=mean_over, reads=_mean_reads, linear=("x",))
SPLICE = Function(usage="splice(a, year, b)", evaluate=splice, reads=_splice_reads, linear=("a", "b"))
