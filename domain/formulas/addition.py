"""Adding up many cells of an array at once: unknown spreads, and keys are skipped."""

from collections.abc import Callable

import numpy as np

from asfiled.domain.cells import Cell, add, lacking
from asfiled.domain.formulas.quantity import Gaps, Values

Adder = Callable[[Values], Values]


def added(values: Values, gaps: Gaps, adder: Adder) -> tuple[Values, Gaps]:
    """Give what `cells.add` gives for each group of cells that `adder` adds up as plain numbers."""
    holes = np.isnan(values)
    with np.errstate(all="ignore"):
        totals = np.array(adder(np.where(holes, 0.0, values)))

    # A total's state is the sum of its cells with 0.0 standing for any number. There are few distinct
    # keys and unknowns, so each joins all the totals that hold it in one step.
    states: dict[Cell | None, int] = {None: 0, 0.0: 1, lacking("a finite result"): 2}
    state = np.where(np.isfinite(totals), 1, 2)
    if holes.any():
        state[adder((~holes).astype(float)) == 0] = 0
        kinds: dict[Cell, int] = {}
        kind = np.full(values.shape, -1)
        kind[holes] = [kinds.setdefault(gap, len(kinds)) for gap in gaps[holes].tolist()]
        for gap, code in kinds.items():
            holding = adder((kind == code).astype(float)) > 0
            cells, (before, places) = list(states), np.unique(state[holding], return_inverse=True)
            joined = (gap if (cell := cells[n]) is None else add([cell, gap]) for n in before)
            state[holding] = np.array([states.setdefault(cell, len(states)) for cell in joined], int)[places]
    return np.where(state == 1, totals, np.nan), np.fromiter(states, object, len(states))[state]
