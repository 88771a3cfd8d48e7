"""Shares of a recalculation that do not depend on the order in which its revisions were recorded.

Each subset of causes adds something that none of its own subsets adds: its dividend, shared equally among
its members. That gives the Shapley value, and only subsets of causes that interact have a dividend.
"""

from collections.abc import Iterator
from functools import cache, partial
from math import isclose
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asfiled.domain.cells import Unknown, amount
from asfiled.domain.formulas.quantity import Values
from asfiled.projections.recalculation.shapley.interactions import Interactions
from asfiled.projections.recalculation.shapley.subsets import Steps, Subsets
from asfiled.projections.recalculation.stepwise import RevisionIds, StepwiseReplay

MOST_INTERACTING = 12
_MOST_SUBSETS = 8 << MOST_INTERACTING


class _Game(NamedTuple):
    """What there is to share out in one year."""

    fixed: Steps
    """Baselines, and revisions that cannot be valued because nothing is known before them."""
    causes: tuple[Steps, ...]

    @property
    def free(self) -> Steps:
        return sum(self.causes)


def fair_shares(
    replay: StepwiseReplay, category_id: str, gas: str
) -> tuple[dict[int, dict[RevisionIds, float]], set[int]]:
    """Return the computed effects by year, and the years that had to keep the plain split."""
    plain = replay.of(category_id, gas).computed
    if gas not in replay.methods.gases(category_id, replay.end) or len(replay.steps(category_id)) < 2:
        return plain, set()
    subsets = Subsets(replay, category_id)

    @cache
    def values(steps: Steps) -> Values:
        cells = subsets.cells(gas, steps).values()
        return np.array([np.nan if isinstance(cell, Unknown) else amount(cell) for cell in cells])

    replayed = np.array([values((1 << count) - 1) for count in range(len(subsets.revisions) + 1)])
    interactions = cache(partial(Interactions, subsets))
    alike: dict[tuple[_Game, frozenset[Steps]], list[int]] = {}
    for place, year in enumerate(replay.years):
        game = _game(subsets, ~np.isnan(replayed[:, place]), list(plain.get(year, ())))
        if game.causes:
            groups = interactions(game.fixed, game.free).groups(gas, year)
            alike.setdefault((game, groups), []).append(place)

    shares, kept = dict(plain), set()
    for (game, groups), places in alike.items():
        family = _subsets_within(groups, game.causes)
        found: dict[Steps, Values] = {}
        if family:
            # Neighbours in this order differ in the latest revisions, and share most of their work.
            in_order = sorted(family, key=lambda subset: f"{subset:b}"[::-1])
            found = _shared({each: values(game.fixed | each)[places] for each in in_order}, game.causes)
        ends = values(game.fixed)[places], values(game.fixed | game.free)[places]
        for n, year in enumerate(replay.years[place] for place in places):
            effects = {_named(subsets, cause): float(share[n]) for cause, share in found.items()}
            if family and _adds_up(list(effects.values()), ends[0][n], ends[1][n]):
                shares[year] = effects
            elif any(plain.get(year, {}).values()):
                kept.add(year)
    return shares, kept


def _game(subsets: Subsets, known: NDArray[np.bool_], plain: list[RevisionIds]) -> _Game:
    """Sort the revisions by whether the plain replay knew the cell before and after them."""
    bits = {revision.id: 1 << place for place, revision in enumerate(subsets.revisions)}
    fixed = sum(bits[revision.id] for revision in subsets.revisions if revision.is_baseline)
    valued = [sum(bits[each] for each in cause) for cause in plain]
    causes, waiting = [], 0
    for place, step in enumerate(bits.values()):
        waiting |= step
        if not known[place + 1]:
            continue
        joint = [cause for cause in valued if cause & waiting]
        if known[: place + 1].any() and (joint or waiting == step):
            causes += [*joint, *_each(waiting & ~sum(joint) & ~fixed)]
        else:
            fixed |= waiting
        waiting = 0
    return _Game(fixed, tuple(dict.fromkeys(causes)))


def _subsets_within(groups: frozenset[Steps], causes: tuple[Steps, ...]) -> set[Steps] | None:
    """Return every subset of causes that interact, or None if there are too many."""
    family: set[Steps] = set()
    for group in groups:
        members, within = [cause for cause in causes if cause & group], [0]
        if len(members) > MOST_INTERACTING:
            return None
        for cause in members:
            within += [subset | cause for subset in within]
        family.update(within)
        if len(family) > _MOST_SUBSETS:
            return None
    return family


def _shared(values: dict[Steps, Values], causes: tuple[Steps, ...]) -> dict[Steps, Values]:
    """Turn the subsets' values into dividends, and share those out. An unknown value spoils its year."""
    members = {subset: [cause for cause in causes if cause & subset] for subset in values}
    for cause in causes:
        for subset in values:
            if subset & cause:
                values[subset] = values[subset] - values[subset & ~cause]
    shares: dict[Steps, Values] = {}
    for subset in sorted(values):
        for cause in members[subset]:
            shares[cause] = shares.get(cause, 0.0) + values[subset] / len(members[subset])
    return {cause: shares[cause] for cause in causes if cause in shares}


def _adds_up(effects: list[float], without: float, with_all: float) -> bool:
    size = max(map(abs, (without, with_all, *effects)))
    return isclose(sum(effects), with_all - without, rel_tol=0, abs_tol=1e-9 * size)


def _each(steps: Steps) -> Iterator[Steps]:
    return (1 << place for place in range(steps.bit_length()) if steps >> place & 1)


def _named(subsets: Subsets, cause: Steps) -> RevisionIds:
    return tuple(subsets.revisions[step.bit_length() - 1].id for step in _each(cause))
