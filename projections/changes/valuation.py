"""Values the revisions between two submissions, by replaying them one by one on a category's method."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from asfiled.domain.cells import UNKNOWN, Cell, Unknown, amount
from asfiled.domain.errors import Refusal
from asfiled.projections.books import Touch
from asfiled.projections.entries import RevisionEntry
from asfiled.projections.method_history import Point, cells_of, dependencies, end_of

if TYPE_CHECKING:
    from asfiled.domain.quantities import Quantity
    from asfiled.projections.view import View

Cause = tuple[str, ...]
"""The ids of the revisions that share an effect, in replay order."""


class Valued(NamedTuple):
    """What the replay says of one series, by year, in the unit in which the gas is kept."""

    computed: dict[int, dict[Cause, float]]
    """Every cause that reaches the method and could be valued, those with no effect too."""
    unvalued: dict[int, list[Touch]]
    """Revisions on the category, or on one that it reads, that claim the cell and have no value."""
    rekeyed: dict[int, list[Cause]]
    """Causes that changed a notation key."""


NOT_REVISED = Valued({}, {}, {})


class _Broken:
    """A method that cannot be evaluated between two revisions of one submission."""


class Valuation:
    def __init__(self, view: "View", previous: str, latest: str) -> None:
        self.view = view
        self.methods = view.methods
        self.start, self.end = end_of(previous), end_of(latest)
        self.previous = view.results(previous)
        self.years = [year for year in self.previous.years if year in view.results(latest).years]
        self.revisions = [r for r in view.index.revisions if self.start < r.order < self.end]
        self.touches: dict[str, list[Touch]] = {}
        """The revisions in between, by category."""
        for revision in self.revisions:
            for key in revision.stored_changes:
                self.touches.setdefault(view.index.keys[key], []).append(Touch(revision, key))
        self.revised = self.methods.readers_of(self.touches)
        """The categories that those revisions are on, and those that read them."""
        self._valued: dict[tuple[str, str], Valued] = {}

    def of(self, key: str, gas: str) -> Valued:
        if key not in self.revised:
            return NOT_REVISED
        if (key, gas) not in self._valued:
            self._valued[key, gas] = self._replay(key, gas)
        return self._valued[key, gas]

    def steps(self, key: str) -> dict[RevisionEntry, list[Touch]]:
        """Return the revisions with numbers on a category or on those it reads, in replay order."""
        touches = (t for read in self.methods.read_by([key]) for t in self.touches.get(read, ()))
        steps: dict[RevisionEntry, list[Touch]] = {}
        for touch in sorted(touches, key=lambda touch: (touch.revision.order, touch.key)):
            if touch.has_numbers:
                steps.setdefault(touch.revision, []).append(touch)
        return steps

    def value_without_method(self, key: str, gas: str) -> dict[int, Cell]:
        """Before its first method a category is zero, unless the previous submission has a number for it."""
        filed = self.previous.series(key, gas).cells
        return {year: UNKNOWN if isinstance(filed.get(year), float) else 0.0 for year in self.years}

    def _replay(self, key: str, gas: str) -> Valued:
        valued, keys, steps = Valued({}, {}, {}), self.view.index.keys, self.steps(key)
        read = self.methods.read_by([key]) - {key}
        reasons = [t for each in (key, *read) for t in self.touches.get(each, ()) if not t.has_numbers]
        reading = {key}
        point = self.start
        state = self._state(key, gas, point, reading) if steps or len(read) else None
        first = values = self._cells(key, state) if state else self.value_without_method(key, gas)
        reaching: list[tuple[list[Touch], Mapping[int, Cell]]] = []
        for revision, touches in steps.items():
            before, state = state, self._state(key, gas, revision.order, reading)
            own = [touch for touch in touches if keys[touch.key] == key]
            if state is not before or any(gas in touch.stored.get("remove", ()) for touch in own):
                values = self._cells(key, state) if state else dict.fromkeys(self.years, 0.0)
                reaching.append((touches, values))
            elif own and not self._is_about_other_gases(key, gas, own, point):
                # Its numbers stop short of the emission, so only a known value shows that it had no effect.
                no_method = gas not in self.methods.emitted(key, self.end)
                for year, cell in values.items():
                    if no_method or isinstance(cell, Unknown):
                        _claim(valued, own, gas, year)
            point = revision.order
        reasons = [touch for touch in reasons if keys[touch.key] in reading]
        for year in self.years:
            _claim(valued, reasons, gas, year)
            _step_through(
                valued, first[year], [(touches, cells[year]) for touches, cells in reaching], gas, year
            )
        return valued

    def _state(self, key: str, gas: str, point: Point, reading: set[str]) -> "Quantity | _Broken | None":
        """Evaluate the method at a point, and note in `reading` the categories that it reads."""
        if gas not in self.methods.emitted(key, point):
            return None
        evaluator = self.methods.evaluator(point)
        try:
            emission = evaluator.emission(key, gas)
        except Refusal:
            return _Broken()
        reading.update(category for category, _ in dependencies(evaluator, (key, gas)))
        return emission

    def _cells(self, key: str, state: "Quantity | _Broken") -> dict[int, Cell]:
        if isinstance(state, _Broken):
            return dict.fromkeys(self.years, UNKNOWN)
        return cells_of(key, state, self.years)

    def _is_about_other_gases(self, key: str, gas: str, own: list[Touch], before: Point) -> bool:
        if any(gas in touch.stored.get("gases", ()) for touch in own):
            return False
        after = own[0].revision.order
        others = {*self.methods.emitted(key, before), *self.methods.emitted(key, after)}
        return any(
            self._state(key, g, before, set()) is not self._state(key, g, after, set()) for g in others
        )


def _claim(valued: Valued, touches: Sequence[Touch], gas: str, year: int) -> None:
    for touch in touches:
        if touch.claims(gas, year) and not touch.revision.is_baseline:
            valued.unvalued.setdefault(year, []).append(touch)


def _step_through(
    valued: Valued, last: Cell, steps: list[tuple[list[Touch], Cell]], gas: str, year: int
) -> None:
    """Give each change from one known value to the next to the revisions between the two."""
    waiting: list[Touch] = []
    for touches, cell in steps:
        waiting += touches
        if isinstance(cell, Unknown):
            continue
        if isinstance(last, Unknown) or any(touch.revision.is_baseline for touch in waiting):
            _claim(valued, waiting, gas, year)
        else:
            cause = tuple(dict.fromkeys(touch.revision.id for touch in waiting))
            valued.computed.setdefault(year, {})[cause] = amount(cell) - amount(last)
            if cell != last and amount(cell) == amount(last):
                valued.rekeyed.setdefault(year, []).append(cause)
        last, waiting = cell, []
    _claim(valued, waiting, gas, year)
