"""Values the revisions between two submissions, by replaying them one by one on a category's method."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from asfiled.domain.cells import UNKNOWN, Cell, Unknown, amount
from asfiled.domain.errors import Refusal
from asfiled.projections.results.methods import Methods, Point, cells_of, dependencies, end_of
from asfiled.projections.results.results import Results
from asfiled.projections.state.inventory import CategoryIndex, RevisionOnCategory
from asfiled.projections.state.records import RevisionRecord

if TYPE_CHECKING:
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

    def __init__(self, methods: Methods, previous: Results, latest: Results) -> None:
        self.methods, self.index = methods, methods.index
        self.start, self.end = end_of(previous.record.id), end_of(latest.record.id)
        self.previous = previous
        self.years = [year for year in previous.years if year in latest.years]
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
        """Return the revisions with numbers on a category or on those it reads, in replay order."""
        changes = (t for read in self.methods.read_by([category_id]) for t in self.changes.get(read, ()))
        steps: dict[RevisionRecord, list[RevisionOnCategory]] = {}
        for change in sorted(changes, key=lambda change: (change.revision.order, change.category_id)):
            if change.has_numbers:
                steps.setdefault(change.revision, []).append(change)
        return steps

    def value_without_method(self, category_id: str, gas: str) -> dict[int, Cell]:
        """Before its first method a category is zero, unless the previous submission has a number for it."""
        filed = self.previous.series(category_id, gas).cells
        return {year: UNKNOWN if isinstance(filed.get(year), float) else 0.0 for year in self.years}

    def _replay(self, category_id: str, gas: str) -> ReplayedSeries:
        valued, category_ids, steps = ReplayedSeries({}, {}, {}), self.index.ids, self.steps(category_id)
        read = self.methods.read_by([category_id]) - {category_id}
        reasons = [
            t for each in (category_id, *read) for t in self.changes.get(each, ()) if not t.has_numbers
        ]
        reading = {category_id}
        point = self.start
        state = self._state(category_id, gas, point, reading) if steps or len(read) else None
        first = values = (
            self._cells(category_id, state) if state else self.value_without_method(category_id, gas)
        )
        reaching: list[tuple[list[RevisionOnCategory], Mapping[int, Cell]]] = []
        for revision, changes in steps.items():
            before, state = state, self._state(category_id, gas, revision.order, reading)
            own = [change for change in changes if category_ids[change.category_id] == category_id]
            if state is not before or any(gas in change.change.remove for change in own):
                values = self._cells(category_id, state) if state else dict.fromkeys(self.years, 0.0)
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
        self, category_id: str, gas: str, point: Point, reading: set[str]
    ) -> "Quantity | _Broken | None":
        """Evaluate the method at a point, and note in `reading` the categories that it reads."""
        if gas not in self.methods.emitted(category_id, point):
            return None
        evaluator = self.methods.evaluator(point)
        try:
            emission = evaluator.emission(category_id, gas)
        except Refusal:
            return _Broken()
        reading.update(category for category, _ in dependencies(evaluator, (category_id, gas)))
        return emission

    def _cells(self, category_id: str, state: "Quantity | _Broken") -> dict[int, Cell]:
        if isinstance(state, _Broken):
            return dict.fromkeys(self.years, UNKNOWN)
        return cells_of(category_id, state, self.years)

    def _is_about_other_gases(
        self, category_id: str, gas: str, own: list[RevisionOnCategory], before: Point
    ) -> bool:
        if any(gas in change.change.gases for change in own):
            return False
        after = own[0].revision.order
        others = {*self.methods.emitted(category_id, before), *self.methods.emitted(category_id, after)}
        return any(
            self._state(category_id, g, before, set()) is not self._state(category_id, g, after, set())
            for g in others
        )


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
