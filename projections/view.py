"""An inventory's state at one moment, with the calculations that are built on it."""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy
from functools import cached_property, partial
from threading import Lock
from typing import TYPE_CHECKING, Any

from cachetools import LRUCache, cachedmethod

from asfiled.domain.cells import Unknown
from asfiled.domain.identifiers import WITH_LULUCF, WITHOUT_LULUCF, submission_order
from asfiled.domain.seals import VANISHED
from asfiled.domain.standard_names import standard_category_name
from asfiled.domain.text import in_language
from asfiled.language import Message
from asfiled.projections.confidentiality.concealed_inputs import concealed_inputs
from asfiled.projections.results.drafts import DraftFigures
from asfiled.projections.results.lines import SubmissionLines
from asfiled.projections.results.methods import Methods
from asfiled.projections.results.official import NoFigures, SealedFigures, sealed_nodes
from asfiled.projections.results.reach import Reach
from asfiled.projections.results.reported import Reported
from asfiled.projections.results.results import Results
from asfiled.projections.results.sums import Figures
from asfiled.projections.results.tree import Tree, build_tree
from asfiled.projections.state.inventory import CategoryIndex, InventoryState
from asfiled.projections.state.records import SubmissionRecord

if TYPE_CHECKING:  # Loaded by need, since most commands compare nothing.
    from asfiled.projections.recalculation.attribution import Attribution
    from asfiled.projections.recalculation.comparison import Comparison
    from asfiled.projections.recalculation.drivers import Drivers
    from asfiled.projections.recalculation.hints import Hints

_TOTAL_NAMES = {
    WITH_LULUCF: Message("Total with LULUCF"),
    WITHOUT_LULUCF: Message("Total without LULUCF"),
}
_COMPARISONS_KEPT = 4


class InventoryView:
    """Builds each calculation once and gives it what it reads. Take a new view when the state changes."""

    def __init__(self, state: InventoryState) -> None:
        self.state = state
        self.index = CategoryIndex(state)
        self.methods = Methods(state, self.index)
        self.reach = Reach(self.methods)
        self._trees: dict[Any, Tree] = {}
        self._reported: dict[Any, Reported] = {}
        self._lines: dict[Any, SubmissionLines] = {}
        self._official: dict[Any, Figures] = {}
        self._reworked: dict[Any, Figures] = {}
        self._results: dict[Any, Results] = {}
        self._has_figures: dict[Any, bool] = {}
        self._comparisons: LRUCache[Any, Comparison] = LRUCache(_COMPARISONS_KEPT)
        self._attributions: LRUCache[Any, Attribution] = LRUCache(_COMPARISONS_KEPT)
        self._hints: LRUCache[Any, Hints] = LRUCache(_COMPARISONS_KEPT)
        self._lock = Lock()
        self._attributed_years: frozenset[int] = frozenset()

    def attributing_only(self, years: Iterable[int]) -> InventoryView:
        """Return a view with the same figures, which finds causes only in these years; if none, in all."""
        view = copy(self)
        view._attributed_years, view._attributions = frozenset(years), LRUCache(_COMPARISONS_KEPT)
        return view

    @cached_property
    def concealed_inputs(self) -> frozenset[tuple[str, str]]:
        """The inputs, formulas and methods, by category and name, that this reader sees as `C`."""
        return concealed_inputs(self.methods, self.state) if self.state.conceals else frozenset()

    def cells_kept(self) -> int:
        """Return about how many cells have been worked out and are kept, as a measure of its memory."""
        return sum(each.cells_kept() for each in [*self._official.values(), *self._results.values()])

    def forget_figures(self) -> None:
        """Drop what has been worked out for submissions and their comparisons, to free its memory."""
        with self._lock:
            for cache in [each for each in vars(self).values() if isinstance(each, dict | LRUCache)]:
                cache.clear()

    def name(self, code: str, lang: str = "en") -> str:
        """Return a category's name, or an empty text. A standard one is translated unless the team has."""
        category_id = self.index.find(code)
        name = _TOTAL_NAMES.get(category_id) or self.state.categories[category_id].name
        if name.get(lang) or self.state.inventory.scheme:
            return in_language(name, lang)
        return standard_category_name(category_id, in_language(name), lang)

    def owner(self, tree: Tree, category_id: str) -> str | None:
        """Return who answers for a category: its own owner, or else that of the nearest above it."""
        records = map(self.state.categories.get, (category_id, *tree.ancestors(category_id)))
        return next((record.owner for record in records if record and record.owner), None)

    @cachedmethod(lambda self: self._trees)
    def tree(self, submission: str) -> Tree:
        """Return a submission's tree of categories."""
        record = self.state.submissions[submission]
        held = sealed_nodes(self.state.seal_content(submission), self.index) if record.seal else {}
        return build_tree(self.state, self.index, record, held)

    @cachedmethod(lambda self: self._reported)
    def reported(self, submission: str) -> Reported:
        """Return the figures that were imported into a submission."""
        return Reported(self.state, self.index, self.state.submissions[submission])

    @cachedmethod(lambda self: self._lines)
    def lines(self, submission: str) -> SubmissionLines:
        """Return a submission's lines, tiers and filed notes, which are fetched by need."""
        record, reported = self.state.submissions[submission], self.reported(submission)
        return SubmissionLines(self.state, self.index, record, reported, self.official(submission))

    @cachedmethod(lambda self: self._official)
    def official(self, submission: str) -> Figures:
        """Return the figures that a submission's seal holds, or would hold."""
        record, tree = self.state.submissions[submission], self.tree(submission)
        if record.seal:
            return SealedFigures(tree, self.index, self.state.seal_content(submission))
        if record.state == "past":
            return NoFigures(tree, record.all_years, record.potentials)
        return self.draft(submission)

    def draft(self, submission: str, *, complete: bool = False) -> DraftFigures:
        """Work out the figures that sealing a submission now would hold."""
        return DraftFigures(
            self.state,
            self.state.submissions[submission],
            self.tree(submission),
            self.reported(submission),
            self.methods,
            self.official,
            self.reworked,
            complete=complete,
        )

    @cachedmethod(lambda self: self._reworked)
    def reworked(self, submission: str) -> Figures:
        """Work a submission out afresh from all that is on record for it, whatever its seal holds."""
        record = self.state.submissions[submission]
        return DraftFigures(
            self.state,
            record,
            build_tree(self.state, self.index, record, {}),
            self.reported(submission),
            self.methods,
            self.official,
            self.reworked,
            complete=True,
            late_methods=True,
        )

    @cachedmethod(lambda self: self._results)
    def results(self, submission: str) -> Results:
        """Return a submission's official figures, with reconstructed ones in their gaps."""
        record = self.state.submissions[submission]
        return Results(record, self.official(submission), self.reported(submission), self.methods)

    @cachedmethod(lambda self: self._has_figures)
    def has_figures(self, submission: str) -> bool:
        """Tell whether a submission has figures of its own. A draft that awaits its imports has none."""
        record = self.state.submissions[submission]
        if record.live_imports:
            return True
        figures = self.official(submission)
        own = [figures.series(each, gas) for each in figures.tree.nodes for gas in figures.own_gases(each)]
        is_known = any(not isinstance(cell, Unknown) for cells, _ in own for cell in cells.values())
        return is_known and not any(VANISHED in origins.values() for _, origins in own)

    def compared_with(self, submission: str) -> SubmissionRecord | None:
        """Return the last earlier submission that has figures or, if none has, the preceding one."""
        preceding = earlier = self.state.preceding(submission)
        while earlier and not self.has_figures(earlier.id):
            earlier = self.state.preceding(earlier.id)
        return earlier or preceding

    def comparison(self, previous: object, latest: object, *, as_filed: bool = False) -> Comparison:
        """Return two submissions' figures side by side, in the latest one's GWPs unless `as_filed`."""
        return self._compare(self.state.submission(previous).id, self.state.submission(latest).id, as_filed)

    def attribution(
        self, previous: object, latest: object, *, as_filed: bool = False, shapley: bool = False
    ) -> Attribution:
        """Return the differences between two submissions, by cause."""
        return self._attribute(self.comparison(previous, latest, as_filed=as_filed), shapley)

    def drivers(self, previous: object, latest: object) -> Drivers:
        """Return the differences between two submissions by line and driver, in the latest one's GWPs."""
        return self.hints(previous, latest).drivers

    def hints(self, previous: object, latest: object) -> Hints:
        """Return the patterns in the differences between two submissions."""
        return self._diagnose(self.comparison(previous, latest))

    @cachedmethod(lambda self: self._hints, lock=lambda self: self._lock)
    def _diagnose(self, comparison: Comparison) -> Hints:
        from asfiled.projections.recalculation.drivers import Drivers
        from asfiled.projections.recalculation.hints import Hints

        previous, latest = self.lines(comparison.previous.record.id), self.lines(comparison.latest.record.id)
        return Hints(Drivers(comparison, previous, latest, conceals=self.state.conceals))

    @cachedmethod(lambda self: self._comparisons, lock=lambda self: self._lock)
    def _compare(self, previous: str, latest: str, as_filed: bool) -> Comparison:
        from asfiled.projections.recalculation.comparison import Comparison
        from asfiled.projections.recalculation.stepwise import new_sources

        new = new_sources(self.index, previous, latest)
        return Comparison(self.results(previous), self.results(latest), as_filed=as_filed, new_sources=new)

    @cachedmethod(lambda self: self._attributions, lock=lambda self: self._lock)
    def _attribute(self, comparison: Comparison, shapley: bool) -> Attribution:
        from asfiled.projections.recalculation.amounts import Amounts
        from asfiled.projections.recalculation.attribution import Attribution
        from asfiled.projections.recalculation.stepwise import StepwiseReplay

        replay = StepwiseReplay(self.reach, comparison.previous, comparison.latest, self._attributed_years)
        potentials = {record.id: record.potentials for record in self.state.submissions.values()}
        sides = comparison.previous.record.id, comparison.latest.record.id
        return Attribution(
            comparison,
            replay,
            Amounts(comparison, replay, potentials),
            steps=partial(self._steps, *sides),
            drivers=partial(self.drivers, *sides),
            shapley=shapley,
        )

    def _steps(self, previous: str, latest: str) -> list[Attribution]:
        """Return the attribution of each step that lies between two submissions and ends in figures."""
        first, last = submission_order(previous), submission_order(latest)
        ends = (each.id for each in self.state.in_order() if first < submission_order(each.id) <= last)
        return [
            self.attribution(start.id, end)
            for end in ends
            if self.has_figures(end)
            and (start := self.compared_with(end))
            and submission_order(start.id) >= first
        ]
