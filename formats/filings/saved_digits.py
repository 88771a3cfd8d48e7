"""Telling that a file was saved with fewer digits than its figures had, and by how much they may be off.

A cell's own digits do not tell: 0.5 in a file of ten digits is 0.5000000000. So the limits are found for the
whole file, and count only if many of its numbers run up against them.
"""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal

from msgspec.structs import replace

from asfiled.domain.imports import FiledSeries

_FULL = 12
"""Significant digits past which rounding is noise anyway."""
_FEWEST = 3
_EVIDENCE = 20
"""So many different numbers at the limit, and a quarter of all, are no accident."""
_SCIENTIFIC = re.compile(r"[.,]([0-9]{2,})[eE]([-+]?[0-9]+)")


def with_rounding(
    series: Sequence[FiledSeries], written: Callable[[FiledSeries, int], object] = lambda *_: None
) -> tuple[FiledSeries, ...]:
    """Return the series, with `rounding` filled if digits were evidently lost.

    `written` gives a year's cell as the file has it, since spreadsheets cut 9.50E-05 shorter than the rest.
    """
    places: dict[float, tuple[int, int]] = {}  # The powers of ten of a number's first and last digits.
    for one in series:
        for cell in one.cells.values():
            if isinstance(cell, float) and cell and cell not in places:
                number = Decimal(repr(cell)).normalize()
                digits = len(number.as_tuple().digits)
                if digits > _FULL:
                    return tuple(series)
                places[cell] = number.adjusted(), number.adjusted() - digits + 1
    if not places:
        return tuple(series)
    significant = max(first - last + 1 for first, last in places.values())
    # Smaller numbers may have been written with an exponent, which has no limit of decimals.
    finest = min((last for first, last in places.values() if first >= -4), default=-400)

    def limit(first: int) -> int:
        return max(first - significant + 1, finest if first >= -4 else min(finest, first - 2))

    at_limit = sum(last <= limit(first) for first, last in places.values())
    if significant < _FEWEST or at_limit < max(_EVIDENCE, len(places) / 4):
        return tuple(series)

    def half_step(one: FiledSeries, year: int, cell: float) -> float:
        first, last = places[cell]
        power = max(first - significant + 1, min(finest, last))
        if isinstance(text := written(one, year), str) and (match := _SCIENTIFIC.search(text)):
            power = int(match[2]) - len(match[1])
        return 0.5 * 10.0**power

    return tuple(
        replace(
            one,
            rounding={
                year: half_step(one, year, cell)
                for year, cell in one.cells.items()
                if isinstance(cell, float) and cell
            },
        )
        for one in series
    )
