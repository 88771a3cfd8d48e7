"""Values the revisions between two submissions, by replaying them one by one on a category's method."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from asfiled.domain.cells import UNKNOWN, Cell, Unknown, amount
from asfiled.domain.errors import Refusal
from asfiled.projections.results.methods import Point, cells_of, dependencies, end_of
from asfiled.projections.results.reach import Reach
from asfiled.projections.results.results import Results
from asfiled.projections.state.inventory import CategoryIndex, RevisionOnCategory
from asfiled.projections.state.records import RevisionRecord

if TYPE_CHECKING:
    from asfiled.domain.formulas.evaluator import Address
    from asfiled.domain.formulas.quantity import Quantity

RevisionIds = tuple[str, ...]
"""The ids of the revisions that share an effect, in replay order."""


class ReplayedSeries(NamedTuple):
    """What the replay says of one series, by year, in the unit in which the gas is kept."""

    computed: dict[int, dict[RevisionIds, float]]
    """Every cause that reaches the method and could be valued, those with no effect too."""
    unvalued: dict[int, list[RevisionOnCategory]]
    """Revisions on the category, or on one that it reads, that claim the cell and have no value."""
    rekeyed: dict[int, list[RevisionIds]]
    """Causes that changed a notation key."""


NOT_REVISED = ReplayedSeries({}, {}, {})


class _Broken:
    """A method that cannot be evaluated between two revisions of one submission."""


def revisions_between(index: CategoryIndex, previous: str, latest: str) -> list[RevisionRecord]:
    """Return the revisions in force after one submission and up to another, in replay order."""
    start, end = end_of(previous), end_of(latest)
    return [revision for revision in index.revisions if start < revision.order < end]


def new_sources(index: CategoryIndex, previous: str, latest: str) -> frozenset[str]:
    """Return the categories that a revision between two submissions declares a new source."""
    return frozenset(
        index.ids[category_id]
        for revision in revisions_between(index, previous, latest)
        if "new-source" in revision.heading.kinds
        for category_id in revision.changes
    )


class StepwiseReplay:
    """Values each revision between two submissions by the change that it makes to a method's result."""

    def __init__(
        self, reach: Reach, previous: Results, latest: Results, only: frozenset[int] = frozenset()
    ) -> None:
        self.reach, self.methods, self.index = reach, reach.methods, reach.index
        self.start, self.end = end_of(previous.record.id), end_of(latest.record.id)
        self.previous, self.latest = previous, latest
        self.skipped_years = set(previous.years) - only if only else set()
        """The years of which nobody will ask."""
        self.years = [y for y in previous.years if y in latest.years and y not in self.skipped_years]
        self.revisions = revisions_between(self.index, previous.record.id, latest.record.id)
        self.changes: dict[str, list[RevisionOnCategory]] = {}
        """The revisions in between, by category."""
        for revision in self.revisions:
            for category_id in revision.changes:
                self.changes.setdefault(self.index.ids[category_id], []).append(
                    RevisionOnCategory(revision, category_id)
                )
        self.revised = self.methods.readers_of(self.changes)
        """The categories that those revisions are on, and those that read them."""
        self._valued: dict[tuple[str, str], ReplayedSeries] = {}

    def of(self, category_id: str, gas: str) -> ReplayedSeries:
        if category_id not in self.revised:
            return NOT_REVISED
        if (category_id, gas) not in self._valued:
            self._valued[category_id, gas] = self._replay(category_id, gas)
        return self._valued[category_id, gas]

    def steps(self, category_id: str) -> dict[RevisionRecord, list[RevisionOnCategory]]:
        """Return the revisions whose numbers may reach a category, in replay order."""
        read = self.methods.read_by([category_id])
        return {
            revision: [
                RevisionOnCategory(revision, code)
                for code in sorted(revision.changes)
                if self.index.ids[code] in read and revision.changes[code].has_numbers
            ]
            for revision in self._reaching.get(category_id, ())
        }

    @cached_property
    def _reasons(self) -> dict[str, list[RevisionOnCategory]]:
        """The revisions without numbers, by category."""
        return {each: [c for c in changes if not c.has_numbers] for each, changes in self.changes.items()}

    @cached_property
    def _reaching(self) -> dict[str, list[RevisionRecord]]:
        found: dict[str, list[RevisionRecord]] = {}
        for revision in self.revisions:
            for category_id in self.reach.categories(revision):
                found.setdefault(category_id, []).append(revision)
        return found

    def value_without_method(self, category_id: str, gas: str) -> dict[int, Cell]:
        """Before its first method a category is zero, unless the previous submission has a number for it."""
        filed = self.previous.series(category_id, gas).cells
        return {year: UNKNOWN if isinstance(filed.get(year), float) else 0.0 for year in self.years}

    def _replay(self, category_id: str, gas: str) -> ReplayedSeries:
        valued, category_ids, steps = ReplayedSeries({}, {}, {}), self.index.ids, self.steps(category_id)
        read = self.methods.read_by([category_id]) - {category_id}
        reasons = [change for each in (category_id, *read) for change in self._reasons.get(each, ())]
        point, last = self.start, next(reversed(steps), None)
        state, reads = self._state(category_id, gas, point) if steps or len(read) else (None, set())
        reading = {category_id, *(category for category, _ in reads)}
        first = values = (
            self.method_cells(category_id, gas, state)
            if state
            else self.value_without_method(category_id, gas)
        )
        reaching: list[tuple[list[RevisionOnCategory], Mapping[int, Cell]]] = []
        for revision, changes in steps.items():
            # After its last step a method is as it ends, which the results have worked out already.
            before, read_before = state, reads
            state, reads = self._state(category_id, gas, self.end if revision is last else revision.order)
            reading.update(category for category, _ in reads)
            own = [change for change in changes if category_ids[change.category_id] == category_id]
            is_broken = isinstance(before, _Broken) or isinstance(state, _Broken)
            if is_broken or self._sets_any(changes, {(category_id, gas), *read_before, *reads}):
                values = (
                    self.method_cells(category_id, gas, state) if state else dict.fromkeys(self.years, 0.0)
                )
                reaching.append((changes, values))
            elif own and not self._is_about_other_gases(category_id, gas, own, point):
                # Its numbers stop short of the emission, so only a known value shows that it had no effect.
                no_method = gas not in self.methods.emitted(category_id, self.end)
                for year, cell in values.items():
                    if no_method or isinstance(cell, Unknown):
                        _claim(valued, own, gas, year)
            point = revision.order
        reasons = [change for change in reasons if category_ids[change.category_id] in reading]
        for year in self.years:
            _claim(valued, reasons, gas, year)
            _step_through(
                valued, first[year], [(changes, cells[year]) for changes, cells in reaching], gas, year
            )
        return valued

    def _state(
        self, category_id: str, gas: str, point: Point
    ) -> tuple["Quantity | _Broken | None", set["Address"]]:
        """Return the method's result at a point, and the definitions that it reads."""
        if gas not in self.methods.emitted(category_id, point):
            return None, set()
        evaluator = self.methods.evaluator(point)
        try:
            return evaluator.emission(category_id, gas), set(dependencies(evaluator, (category_id, gas)))
        except Refusal:
            return _Broken(), set()

    def _sets_any(self, changes: list[RevisionOnCategory], addresses: set["Address"]) -> bool:
        return any(
            (self.index.ids[each.category_id], name) in addresses
            for each in changes
            for name in (*each.change.quantities, *each.change.emissions, *each.change.remove)
        )

    def method_cells(self, category_id: str, gas: str, state: "Quantity | _Broken") -> dict[int, Cell]:
        """Return a method's result, unknown in the `withheld_years`."""
        if isinstance(state, _Broken):
            return dict.fromkeys(self.years, UNKNOWN)
        cells = cells_of(category_id, state, self.years)
        return cells | dict.fromkeys(self.withheld_years(category_id, gas), UNKNOWN)

    def withheld_years(self, category_id: str, gas: str) -> set[int]:
        """Return the years in which either submission keeps a method's result from this reader."""
        sides = (each.withheld_years(category_id, gas) for each in (self.previous, self.latest))
        return set[int]().union(*sides).intersection(self.years)

    def _is_about_other_gases(
        self, category_id: str, gas: str, own: list[RevisionOnCategory], before: Point
    ) -> bool:
        if any(gas in change.change.gases for change in own):
            return False
        states = (
            self._state(category_id, other, point)
            for point in (before, own[0].revision.order)
            for other in self.methods.emitted(category_id, point)
        )
        return any(isinstance(state, _Broken) or self._sets_any(own, reads) for state, reads in states)


def _claim(valued: ReplayedSeries, changes: Sequence[RevisionOnCategory], gas: str, year: int) -> None:
    for change in changes:
        if change.claims(gas, year) and not change.revision.is_baseline:
            valued.unvalued.setdefault(year, []).append(change)


def _step_through(
    valued: ReplayedSeries,
    last: Cell,
    steps: list[tuple[list[RevisionOnCategory], Cell]],
    gas: str,
    year: int,
) -> None:
    """Give each change from one known value to the next to the revisions between the two."""
    waiting: list[RevisionOnCategory] = []
    for changes, cell in steps:
        waiting += changes
        if isinstance(cell, Unknown):
            continue
        if isinstance(last, Unknown) or any(change.revision.is_baseline for change in waiting):
            _claim(valued, waiting, gas, year)
        else:
            cause = tuple(dict.fromkeys(change.revision.id for change in waiting))
            valued.computed.setdefault(year, {})[cause] = amount(cell) - amount(last)
            if cell != last and amount(cell) == amount(last):
                valued.rekeyed.setdefault(year, []).append(cause)
        last, waiting = cell, []
    _claim(valued, waiting, gas, year)
