"""What revisions can do to a cell: groups that interact, and the revisions that decide a table's cells."""

from collections.abc import Iterable
from functools import reduce
from math import isclose
from operator import or_
from typing import NamedTuple

from asfiled.domain.tables import Row
from asfiled.projections.recalculation.shapley.subsets import Steps

MOST_GROUPS = 500

RowLabels = frozenset[tuple[str, str]]


class Groups(NamedTuple):
    groups: frozenset[Steps] = frozenset([0])
    may_lack: bool = False
    """True if some subset may leave a cell absent, so that `interpolate` looks further."""
    rows: Steps = 0
    """The revisions that decide which rows there are, and so which terms a sum has."""

    @property
    def steps(self) -> Steps:
        return reduce(or_, self.groups)

    def tangled(self) -> "Groups":
        return self._replace(groups=frozenset([self.steps]))

    def times(self, other: "Groups") -> "Groups":
        groups = {left | right for left in self.groups for right in other.groups}
        return Groups(_largest(groups), self.may_lack or other.may_lack, self.rows | other.rows)

    def summed(self) -> "Groups":
        return self.times(Groups(frozenset([self.rows])))


def _largest(groups: set[Steps]) -> frozenset[Steps]:
    """Keep only the groups that lie within no other."""
    largest: list[Steps] = []
    for group in sorted(groups, key=int.bit_count, reverse=True):
        if all(group & ~other for other in largest):
            largest.append(group)
        if len(largest) > MOST_GROUPS:
            return frozenset([reduce(or_, groups)])
    return frozenset(largest or [0])


def added(parts: Iterable[Groups]) -> Groups:
    distinct = set(parts)
    groups = _largest({group for part in distinct for group in part.groups})
    return Groups(groups, any(p.may_lack for p in distinct), reduce(or_, (p.rows for p in distinct), 0))


class Version(NamedTuple):
    """A definition, at the start or as a revision gives it."""

    step: Steps
    """Nothing if it is always applied."""
    whole: bool
    """False for a table that merges into the one before."""
    formula: tuple[str, str | None] | None
    rows: dict[RowLabels, Row]
    """In one unit for all versions, so that a figure given again is seen to be the same."""
    unit: str | None


def cell_reach(versions: list[Version], row: RowLabels, year: int | None) -> Groups:
    """Return the revisions that decide one cell of a table."""
    given: list[tuple[Steps, object]] = []
    for version in versions:
        cells = version.rows.get(row, {})
        if version.whole or year in cells or None in cells:
            cell = cells.get(year, cells.get(None)) if cells else version.formula or ()
            given = [*given, (version.step, cell)] if version.step else [(0, cell)]
    return Groups(frozenset([deciding(given)]), any(cell is None or cell == () for _, cell in given))


def deciding_whether(versions: list[Version], row: RowLabels) -> Steps:
    """Return the revisions that decide whether a table has a row."""
    return deciding([(v.step, row in v.rows) for v in versions if v.whole or row in v.rows]) if row else 0


def deciding(given: list[tuple[Steps, object]]) -> Steps:
    """Return the revisions from the first that gives something other than what there was."""
    steps, first = 0, given[0][1]
    for step, value in given:
        if isinstance(first, float) and isinstance(value, float):
            steps |= step if steps or not isclose(first, value, rel_tol=1e-14) else 0
        elif steps or value != first:
            steps |= step
    return steps
