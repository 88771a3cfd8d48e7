"""Patterns in the changes between two submissions that suggest a cause. A hint is never itself a cause."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from math import isclose
from typing import Literal, NamedTuple

from asfiled.domain.cells import amount
from asfiled.domain.identifiers import TOTALS, prefixes
from asfiled.domain.lines import Tier
from asfiled.domain.memo_items import TOTALS_WITH_INDIRECT_CO2
from asfiled.domain.tolerances import BALANCED_REALLOCATION
from asfiled.projections.recalculation.drivers import Drivers
from asfiled.projections.recalculation.line_changes import DriverEffect

HintName = Literal["offset", "constant-ratio", "last-years", "tier", "same-shift"]

_SIBLINGS_CANCEL = 0.05
"""The share of their gross change that a parent's children may leave."""
_FEWEST_YEARS = 5
_ONE_RATIO = 0.01
"""How far the years' changes in per cent may differ, as a share of that change, since figures are rounded."""
_LAST_YEARS = 3
_ONE_SHIFT = 1e-5
"""How far two shifts of a factor may differ. Among hundreds of lines, a looser match comes by chance."""
_LEAST_SHIFT = 1e-6
"""A factor that moves by a smaller share has only been rounded."""
_MOST_RELATED = 20

Differences = dict[int, float]


class Hint(NamedTuple):
    name: HintName
    related: tuple[str, ...] = ()
    """The ids of the other categories that show the same pattern, at most 20."""
    line: str | None = None
    """For `same-shift`, the line whose factor moved."""
    ratio: float | None = None
    """For `constant-ratio`, the latest figures over the previous ones."""
    tiers: tuple[Tier, ...] = ()
    """For `tier`, what Summary 3 said and says."""


class _Candidate(NamedTuple):
    """A series that may offset another."""

    net: float
    category_id: str
    differences: Differences
    is_whole: bool
    """True if it holds the changes of the categories beneath."""


class Hints:
    """The hints on each change, where it arises. Only `tier` and `same-shift` load any lines."""

    def __init__(self, drivers: Drivers) -> None:
        self.drivers, self.comparison, self.tree = drivers, drivers.comparison, drivers.comparison.tree
        self._of_series: dict[tuple[str, str], list[Hint]] = {}
        self._of_cells: dict[tuple[str, str, int], list[Hint]] = {}
        self._offsets: dict[str, dict[str, list[str]]] = {}
        self._shifts: dict[tuple[str, int], dict[str, list[Hint]]] = {}
        self._changed: dict[str, list[str]] = {}

    def of(self, category_id: str, gas: str, year: int, line: str | None = None) -> list[Hint]:
        """Return the hints on what arises in a cell, or on one of its lines."""
        shifts = self._same_shifts(gas, year).get(category_id, ()) if self.drivers.has_lines else ()
        return [*self._of_cell(category_id, gas, year), *(h for h in shifts if line in (None, h.line))]

    def of_effect(self, effect: DriverEffect) -> list[Hint]:
        """Return the hints on one driver of one line. Only a factor can have `same-shift`."""
        if effect.driver == "factor":
            return self.of(effect.category_id, effect.gas, effect.year, effect.line)
        return self._of_cell(effect.category_id, effect.gas, effect.year)

    def _of_cell(self, category_id: str, gas: str, year: int) -> list[Hint]:
        if (cell := (category_id, gas, year)) not in self._of_cells:
            is_changed = year in self.drivers.changes(category_id, gas)
            tiers = self._tier(*cell) if self.drivers.has_lines else ()
            self._of_cells[cell] = [*self.of_series(category_id, gas), *tiers] if is_changed else []
        return self._of_cells[cell]

    def of_series(self, category_id: str, gas: str) -> list[Hint]:
        """Return the hints that need no lines: `offset`, `constant-ratio` and `last-years`."""
        if (series := (category_id, gas)) not in self._of_series:
            found = (*self._offset(*series), *self._constant_ratio(*series), *self._last_years(*series))
            self._of_series[series] = [*found]
        return self._of_series[series]

    def _constant_ratio(self, category_id: str, gas: str) -> Iterator[Hint]:
        changes = self.drivers.changes(category_id, gas)
        if len(changes) < _FEWEST_YEARS:
            return
        shares: list[float] = []
        for year, change in changes.items():
            previous = self.drivers.own_figure(0, category_id, gas, year)
            shares.append(change / previous if previous else -1)
            if isclose(shares[-1], -1) or not isclose(shares[-1], shares[0], rel_tol=_ONE_RATIO):
                return
        yield Hint("constant-ratio", ratio=1 + sum(shares) / len(shares))

    def _last_years(self, category_id: str, gas: str) -> Iterator[Hint]:
        """An earlier year must have stood still: where only the last years are filed, nothing is shown."""
        changes, pair = self.drivers.changes(category_id, gas), self.comparison.pair(category_id, gas)
        before = max(self.comparison.compared_years, default=0) - _LAST_YEARS
        if changes and min(changes) > before and any(pair.has_both(y) for y in pair.previous if y <= before):
            yield Hint("last-years")

    def _tier(self, category_id: str, gas: str, year: int) -> Iterator[Hint]:
        """Summary 3 is coarse, so the nearest category that it lists on both sides speaks."""
        before, after = self.drivers.lines
        for each in (category_id, *self.tree.ancestors(category_id)):
            if (previous := before.tier(each, gas, year)) and (latest := after.tier(each, gas, year)):
                pairs = (previous.method, latest.method), (previous.factor, latest.factor)
                if any(old and new and old != new for old, new in pairs):
                    yield Hint("tier", tiers=(previous, latest))
                return

    def _offset(self, category_id: str, gas: str) -> Iterator[Hint]:
        """A series also has the offsets of a sum above it, unless it is a sliver of that sum's change."""
        if gas not in self._offsets:
            offsets: dict[str, list[str]] = {}
            for each, others in (*self._among_siblings(gas), *self._in_pairs(gas)):
                offsets.setdefault(each, []).extend(others)
            self._offsets[gas] = offsets
        offsets = self._offsets[gas]
        related = [*offsets.get(category_id, ())]
        size = _gross(self.drivers.changes(category_id, gas))
        for above in self.tree.sums_above(category_id, gas):
            if above in offsets and size > _SIBLINGS_CANCEL * _gross(self._differences(above, gas)) > 0:
                related += (each for each in offsets[above] if each != above)
        if related := [each for each in related if each != category_id]:
            yield Hint("offset", self._in_order(related))

    def _among_siblings(self, gas: str) -> Iterator[tuple[str, list[str]]]:
        """Codes that begin alike are siblings even if no file names their parent. Sectors are not."""
        families: dict[tuple[str | None, str], list[str]] = {}
        for category_id in self._changed_categories(gas):
            node = self.tree.nodes[category_id]
            if node.counts(gas) and self._differences(category_id, gas):
                for prefix in (*prefixes(node.code), *([""] if node.parent else [])):
                    families.setdefault((node.parent, prefix), []).append(category_id)
        for family in families.values():
            if _cancel([self._differences(each, gas) for each in family], _SIBLINGS_CANCEL):
                yield from ((each, family[: _MOST_RELATED + 1]) for each in family)

    def _in_pairs(self, gas: str) -> Iterator[tuple[str, list[str]]]:
        """Two series can only cancel if their sums over the years do, so each looks at few others."""
        candidates = sorted(self._candidates(gas), key=lambda each: each.net)
        nets = [each.net for each in candidates]
        for one in candidates:
            margin = 3 * BALANCED_REALLOCATION * _gross(one.differences)
            near = range(bisect_left(nets, -one.net - margin), bisect_right(nets, -one.net + margin))
            others = (
                other.category_id
                for other in map(candidates.__getitem__, near)
                if _cancel([one.differences, other.differences], BALANCED_REALLOCATION)
                and not (self._holds(one, other) or self._holds(other, one))
            )
            if found := [*islice(others, _MOST_RELATED)]:
                yield one.category_id, found

    def _candidates(self, gas: str) -> Iterator[_Candidate]:
        """Yield what arises in each category, and each sum that is more than one of its parts again."""
        for category_id in self._changed_categories(gas):
            own, whole = self.drivers.changes(category_id, gas), self._differences(category_id, gas)
            if own:
                yield _Candidate(sum(own.values()), category_id, own, False)
            parts = [part for part in self.tree.summed(category_id, gas) if self._differences(part, gas)]
            if whole and parts and len(parts) + bool(own) > 1:
                yield _Candidate(sum(whole.values()), category_id, whole, True)

    def _holds(self, one: _Candidate, other: _Candidate) -> bool:
        above = (other.category_id, *self.tree.ancestors(other.category_id))
        return one.is_whole and one.category_id in above

    def _same_shifts(self, gas: str, year: int) -> dict[str, list[Hint]]:
        """Return, by category, a hint for each line whose factor moved as another line's did."""
        if (gas, year) not in self._shifts:
            shifts: list[tuple[str, float, DriverEffect]] = []
            for category_id in self._changed_categories(gas):
                for effect in self.drivers.own(category_id, gas, year):
                    old, new = amount(effect.previous), amount(effect.latest)
                    if effect.driver == "factor" and not isclose(old, new, rel_tol=_LEAST_SHIFT):
                        shifts.append((effect.unit, new - old, effect))
                        shifts += [("", new / old - 1, effect)] if old and new else []
            related: dict[tuple[str, str], list[str]] = {}
            for run in _equal_runs(shifts):
                category_ids = [*dict.fromkeys(effect.category_id for effect in run)][: _MOST_RELATED + 1]
                for effect in run:
                    related.setdefault((effect.category_id, effect.line), []).extend(category_ids)
            hints: dict[str, list[Hint]] = {}
            for (category_id, line), others in related.items():
                hint = Hint("same-shift", self._in_order(set(others) - {category_id}), line)
                hints.setdefault(category_id, []).append(hint)
            self._shifts[gas, year] = hints
        return self._shifts[gas, year]

    def _changed_categories(self, gas: str) -> list[str]:
        if gas not in self._changed:
            self._changed[gas] = [
                each
                for each in self.tree.order
                if each not in (*TOTALS, *TOTALS_WITH_INDIRECT_CO2)
                and (self.drivers.changes(each, gas) or self._differences(each, gas))
            ]
        return self._changed[gas]

    def _differences(self, category_id: str, gas: str) -> Differences:
        if gas not in self.comparison.gases(category_id):
            return {}
        differences = self.comparison.pair(category_id, gas).differences
        return {y: d for y, d in differences.items() if not self.drivers.is_concealed(category_id, gas, y)}

    def _in_order(self, category_ids: Iterable[str]) -> tuple[str, ...]:
        return tuple(sorted(set(category_ids), key=self.tree.order.__getitem__)[:_MOST_RELATED])


def _gross(differences: Differences) -> float:
    return sum(map(abs, differences.values()))


def _cancel(series: list[Differences], share: float) -> bool:
    """Tell whether what several series leave, year by year, is within a share of their gross change."""
    left: Counter[int] = Counter()
    for differences in series:
        left.update(differences)
    return sum(map(abs, left.values())) <= share * sum(map(_gross, series))


def _equal_runs(shifts: list[tuple[str, float, DriverEffect]]) -> Iterator[list[DriverEffect]]:
    """Yield each set of two or more effects whose shifts are equal and in one unit."""
    runs: list[list[DriverEffect]] = []
    first = ("", 0.0)
    for unit, shift, effect in sorted(shifts, key=lambda each: each[:2]):
        if unit != first[0] or not isclose(shift, first[1], rel_tol=_ONE_SHIFT):
            first = unit, shift
            runs.append([])
        runs[-1].append(effect)
    return (run for run in runs if len(run) > 1)
