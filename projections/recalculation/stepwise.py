"""Values the revisions between two submissions, by replaying them one by one on a category's method."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property
from typing import TYPE_CHECKING, NamedTuple

from asfiled.domain.cells import UNKNOWN, Cell, Unknown, amount
from asfiled.domain.errors import Refusal
from asfiled.domain.seals import SUM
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
    ended: dict[int, RevisionIds]
    """The cause that took the method's number away, by removing the method or by giving a key."""


NOT_REVISED = ReplayedSeries({}, {}, {}, {})
NO_METHOD = ""
"""The value of a method that is not there. Like a key it counts as zero, and yields to the parts."""


class _Broken:
    """A method that cannot be evaluated between two revisions of one submission."""


def revisions_between(index: CategoryIndex, previous: str, latest: str) -> list[RevisionRecord]:
    """Return the revisions in force after one submission and up to another, in replay order."""
    start, end = end_of(previous), end_of(latest)
    return [
        each for each in index.revisions if start < each.order < end and not each.gives_only_uncertainties
    ]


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
        self.places = {revision.id: place for place, revision in enumerate(self.revisions)}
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

    def in_order(self, ids: Iterable[str]) -> RevisionIds:
        """Return these revisions' ids once each, in replay order."""
        return tuple(sorted(set(ids), key=self.places.__getitem__))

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
        """The revisions with neither numbers nor amounts, by category."""
        return {
            category_id: [each for each in changes if not each.has_numbers and not each.change.has_amounts]
            for category_id, changes in self.changes.items()
        }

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
        return {year: UNKNOWN if isinstance(filed.get(year), float) else NO_METHOD for year in self.years}

    def _replay(self, category_id: str, gas: str) -> ReplayedSeries:
        valued, category_ids, steps = ReplayedSeries({}, {}, {}, {}), self.index.ids, self.steps(category_id)
        read = self.methods.read_by([category_id]) - {category_id}
        last = next(reversed(steps), None)
        state, reads = self._state(category_id, gas, self.start) if steps or len(read) else (None, set())
        reading = {category for category, _ in reads} - {category_id}
        first = values = self._first_values(category_id, gas, state)
        reached = cache(lambda revision: self._years_reached(revision, steps[revision], category_id, gas))
        reaching: list[tuple[list[RevisionOnCategory], Mapping[int, Cell]]] = []
        for revision, changes in steps.items():
            # After its last step a method is as it ends, which the results have worked out already.
            before, read_before = state, reads
            state, reads = self._state(category_id, gas, self.end if revision is last else revision.order)
            reading.update(category for category, _ in reads if category != category_id)
            own = [change for change in changes if category_ids[change.category_id] == category_id]
            is_broken = isinstance(before, _Broken) or isinstance(state, _Broken)
            if is_broken or self._sets_any(changes, {(category_id, gas), *read_before, *reads}):
                removed: dict[int, Cell] = dict.fromkeys(self.years, NO_METHOD)
                values = self.method_cells(category_id, gas, state) if state else removed
                reaching.append((changes, values))
            elif own and gas in self.methods.emitted(category_id, self.end):
                # A later formula may read its numbers. Where the value is known, that formula has the effect.
                for year, cell in values.items():
                    if isinstance(cell, Unknown) and year in reached(revision):
                        _claim(valued, own, gas, year)
        reasons = [
            *self._reasons.get(category_id, ()),
            *(each for name in read & reading for each in self._reasons.get(name, ()) if each.change.beneath),
        ]
        for year in self.years:
            _claim(valued, reasons, gas, year)
            cells = [(changes, by_year[year]) for changes, by_year in reaching]
            _step_through(valued, first[year], cells, reached, gas, year)
        return valued

    def _first_values(
        self, category_id: str, gas: str, state: "Quantity | _Broken | None"
    ) -> dict[int, Cell]:
        """Return the method's result before any step. A key that yielded to the parts gives none."""
        if not state:
            return self.value_without_method(category_id, gas)
        filed, origins = self.previous.series(category_id, gas)
        return {
            year: UNKNOWN
            if isinstance(cell, str) and origins.get(year) == SUM and isinstance(filed[year], float)
            else cell
            for year, cell in self.method_cells(category_id, gas, state).items()
        }

    def _years_reached(
        self, revision: RevisionRecord, changes: list[RevisionOnCategory], category_id: str, gas: str
    ) -> set[int]:
        """Return the years that a revision's numbers reach. `remove` also ends a series that was imported."""
        if any(self.index.ids[c.category_id] == category_id and gas in c.change.remove for c in changes):
            return set(self.years)
        return self.reach.years(revision, category_id, gas, self.years, until=self.end)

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


def _claim(valued: ReplayedSeries, changes: Sequence[RevisionOnCategory], gas: str, year: int) -> None:
    for change in changes:
        if change.claims(gas, year) and not change.revision.is_baseline:
            valued.unvalued.setdefault(year, []).append(change)


def _step_through(
    valued: ReplayedSeries,
    last: Cell,
    steps: list[tuple[list[RevisionOnCategory], Cell]],
    reached: Callable[[RevisionRecord], set[int]],
    gas: str,
    year: int,
) -> None:
    """Give each change from one known value to the next to the revisions between the two that reach it."""
    waiting: list[RevisionOnCategory] = []
    for changes, cell in steps:
        is_valued = not waiting and not isinstance(last, Unknown) and not isinstance(cell, Unknown)
        if is_valued or (changes and year in reached(changes[0].revision)):
            waiting += changes
        if isinstance(cell, Unknown):
            continue
        if isinstance(last, Unknown) or any(change.revision.is_baseline for change in waiting):
            _claim(valued, waiting, gas, year)
        elif cause := tuple(dict.fromkeys(change.revision.id for change in waiting)):
            valued.computed.setdefault(year, {})[cause] = amount(cell) - amount(last)
            if cell != last and amount(cell) == amount(last):
                valued.rekeyed.setdefault(year, []).append(cause)
            if isinstance(cell, str) and isinstance(last, float):
                valued.ended[year] = cause
        last, waiting = cell, []
    _claim(valued, waiting, gas, year)
    if not isinstance(last, str):
        valued.ended.pop(year, None)
