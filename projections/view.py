"""An inventory's books at one moment, with everything that is worked out from them."""

from functools import cached_property
from typing import TYPE_CHECKING

from asfiled.domain.identifiers import WITH_LULUCF, WITHOUT_LULUCF
from asfiled.domain.text import in_language
from asfiled.projections.confidentiality.concealed_inputs import concealed_inputs
from asfiled.projections.results.drafts import DraftFigures
from asfiled.projections.results.methods import Methods
from asfiled.projections.results.official import NoFigures, SealedFigures, sealed_nodes
from asfiled.projections.results.reported import Reported
from asfiled.projections.results.results import Results
from asfiled.projections.results.sums import Figures
from asfiled.projections.results.tree import Tree, build_tree
from asfiled.projections.state.inventory import CategoryIndex, InventoryState, seal_document

if TYPE_CHECKING:
    from asfiled.projections.recalculation.comparison import Comparison

_TOTAL_NAMES = {
    WITH_LULUCF: {"en": "Total with LULUCF", "ja": "合計（LULUCFを含む）"},
    WITHOUT_LULUCF: {"en": "Total without LULUCF", "ja": "合計（LULUCFを除く）"},
}
_COMPARISONS_KEPT = 4


class InventoryView:
    """Works out each thing once. The books must not change beneath it: take a new view when they do."""

    def __init__(self, state: InventoryState) -> None:
        self.state = state
        self.index = CategoryIndex(state)
        self.methods = Methods(state, self.index)
        self._trees: dict[str, Tree] = {}
        self._reported: dict[str, Reported] = {}
        self._official: dict[str, Figures] = {}
        self._results: dict[str, Results] = {}
        self._comparisons: dict[tuple[str, str, bool, bool], Comparison] = {}

    @cached_property
    def concealed_inputs(self) -> frozenset[tuple[str, str]]:
        """The inputs, formulas and methods, by category and name, that this reader sees as `C`."""
        return concealed_inputs(self)

    def name(self, code: str, lang: str = "en") -> str:
        """Return a category's name, or nothing if it has none."""
        category_id = self.index.find(code)
        return in_language(_TOTAL_NAMES.get(category_id) or self.state.categories[category_id].name, lang)

    def tree(self, submission: str) -> Tree:
        if submission not in self._trees:
            record = self.state.submissions[submission]
            held = (
                sealed_nodes(self.state.document(seal_document(submission)), self.index)
                if record.seal
                else {}
            )
            self._trees[submission] = build_tree(self.state, self.index, record, held)
        return self._trees[submission]

    def reported(self, submission: str) -> Reported:
        if submission not in self._reported:
            self._reported[submission] = Reported(self.state, self.index, self.state.submissions[submission])
        return self._reported[submission]

    def official(self, submission: str) -> Figures:
        """Return the figures that a submission's seal holds, or would hold."""
        if submission not in self._official:
            record, tree = self.state.submissions[submission], self.tree(submission)
            if record.seal:
                self._official[submission] = SealedFigures(
                    tree, self.index, self.state.document(seal_document(submission))
                )
            elif record.state == "past":
                self._official[submission] = NoFigures(tree, record.all_years, record.potentials)
            else:
                self._official[submission] = DraftFigures(self, record)
        return self._official[submission]

    def results(self, submission: str) -> Results:
        if submission not in self._results:
            self._results[submission] = Results(self, self.state.submissions[submission])
        return self._results[submission]

    def comparison(
        self, previous: object, latest: object, *, as_filed: bool = False, shapley: bool = False
    ) -> "Comparison":
        from asfiled.projections.recalculation.comparison import Comparison

        key = (self.state.submission(previous).id, self.state.submission(latest).id, as_filed, shapley)
        if (comparison := self._comparisons.get(key)) is None:
            comparison = Comparison(self, key[0], key[1], as_filed=as_filed, shapley=shapley)
            self._comparisons = dict([*self._comparisons.items(), (key, comparison)][-_COMPARISONS_KEPT:])
        return comparison
