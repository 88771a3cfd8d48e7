"""`interpolate`: filling the years that a table lacks from the nearest years that it has."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from asfiled.domain.cells import Cell, Unknown, join_unknown, lacking
from asfiled.domain.errors import Refusal, suggest
from asfiled.domain.formulas.blocks import ALL_YEARS, Block
from asfiled.domain.formulas.functions.arguments import Argument, as_text
from asfiled.domain.formulas.functions.function import Function, Reads
from asfiled.domain.formulas.functions.operands import Operand, Presence
from asfiled.domain.formulas.quantity import Quantity, filled
from asfiled.domain.limits import FIRST_YEAR, LAST_YEAR
from asfiled.language import tr

_ENDS = ("unknown", "hold", "trend")
Places = NDArray[np.intp]


def interpolate(x: Quantity, ends: Argument = "unknown") -> Quantity:
    """Draw straight lines across absent years. No line starts from, or crosses, a key or an unknown."""
    if not isinstance(ends, str):
        raise Refusal(tr("ends must be a word in quotes."), tr('Write ends="hold" or ends="trend".'))
    if ends not in _ENDS:
        raise Refusal(tr("ends cannot be '{ends}'.", ends=ends), suggest(ends, _ENDS))
    if not x.years:
        return x
    absent = x.absent()
    if ends == "trend" and absent[..., [0, -1]].any():
        # A trend never levels off, so it is written out for every year that a submission can have.
        years = range(min(x.years.start, FIRST_YEAR), max(x.years.stop, LAST_YEAR + 1))
        x, absent = x.over(years), absent[..., np.clip(np.array(years) - x.first, 0, len(x.years) - 1)]
    count = len(x.years)
    values, gaps = x.values.reshape(-1, count).copy(), x.gaps.reshape(-1, count).copy()
    rows, at, left, right = _anchors(absent.reshape(-1, count), ends)

    with np.errstate(all="ignore"):
        low, high = values[rows, left], values[rows, right]
        line = low + (high - low) * (at - left) / np.maximum(right - left, 1)
    values[rows, at] = np.where(np.isfinite(line), line, np.nan)
    numbers = ~np.isnan(low) & ~np.isnan(high)
    over = numbers & ~np.isfinite(line)
    gaps[rows[over], at[over]] = filled((1,), lacking("a finite result"))
    for row, year, *anchors in zip(*(a[~numbers].tolist() for a in (rows, at, left, right)), strict=True):
        cells = [gaps[row, n] if np.isnan(values[row, n]) else 0.0 for n in anchors]
        gaps[row, year] = _without_a_line(gaps[row, year], *cells)
    return replace(x, values=values.reshape(x.values.shape), gaps=gaps.reshape(x.values.shape))


def _anchors(absent: NDArray[np.bool_], ends: str) -> tuple[Places, Places, Places, Places]:
    """Return the row and place of each cell to fill, and the places of the two cells that it follows."""
    count = absent.shape[1]
    places = np.arange(count)
    previous = np.maximum.accumulate(np.where(absent, -1, places), 1)
    following = np.minimum.accumulate(np.where(absent, count, places)[:, ::-1], 1)[:, ::-1]
    rows, at = np.nonzero(absent & ~absent.all(1, keepdims=True))
    left, right = previous[rows, at], following[rows, at]
    early, late = left < 0, right == count
    if ends == "hold":
        left, right = np.where(early, right, left), np.where(late, left, right)
    elif ends == "trend":
        second = following[rows, np.minimum(right + 1, count - 1)]
        last_but_one = previous[rows, np.maximum(left - 1, 0)]
        left, right = (
            np.select([early, late], [right, last_but_one], left),
            np.select([early, late], [second, left], right),
        )
    found = (left >= 0) & (right < count) & ((left < right) | (ends == "hold"))
    return rows[found], at[found], left[found], right[found]


def _without_a_line(absent: Unknown, left: Cell, right: Cell) -> Cell:
    """Fill a year whose neighbours are not both numbers: only the same keys on both sides carry over."""
    if isinstance(left, str) and left == right:
        return left
    return join_unknown(cell for cell in (absent, left, right) if isinstance(cell, Unknown))


def _reads(cells: Block, x: Operand, ends: Operand) -> Reads:
    """A year that a row lacks reads the years on either side, or at an end the last one or two."""
    rule = as_text(ends.value, "ends")
    followed = cache(lambda has: frozenset(_years_followed(cells.years, has, rule)))
    return {"x": [row.in_years(followed(has)) for row, has in x.rows(cells)]}


def _years_followed(years: Iterable[int], has: Presence, ends: str) -> Iterator[int]:
    gap, anchors = range(0), list[int]()
    for year in sorted(years):
        if not has(year) and year not in gap:
            back, ahead = range(year - 1, ALL_YEARS.start - 1, -1), range(year + 1, ALL_YEARS.stop)
            before, after = _nearest(back, has, 1), _nearest(ahead, has, 1)
            gap = range(year, after[-1] if after else ALL_YEARS.stop)
            if ends == "trend" and not (any(map(has, before)) and any(map(has, after))):
                before, after = _nearest(back, has, 2), _nearest(ahead, has, 2)
            anchors = before + after if ends != "unknown" or (before and after) else []
            yield from anchors
        if has(year) is not False or not anchors:
            yield year


def _nearest(years: range, has: Presence, count: int) -> list[int]:
    """Return the years that a row may have, up to the first `count` that it is sure to have."""
    found = []
    for year in years:
        if (present := has(year)) is not False:
            found.append(year)
        if present and not (count := count - 1):
            break
    return found


INTERPOLATE = Function(
    usage='interpolate(x, ends="unknown")', evaluate=interpolate, reads=_reads, linear=("x",)
)
