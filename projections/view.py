"""An inventory's books at one moment, with everything that is worked out from them."""

from functools import cached_property
from typing import TYPE_CHECKING

from asfiled.domain.naming import WITH_LULUCF, WITHOUT_LULUCF
from asfiled.domain.text import in_language
from asfiled.projections.books import Books, Index, seal_document
from asfiled.projections.drafts import Draft
from asfiled.projections.method_history import MethodHistory
from asfiled.projections.reported import Reported
from asfiled.projections.results import Results
from asfiled.projections.seals import Held, Nothing, held_nodes
from asfiled.projections.secrecy import secrets
from asfiled.projections.sums import Figures
from asfiled.projections.trees import Tree, build_tree

if TYPE_CHECKING:
    from asfiled.projections.changes.comparison import Comparison

_TOTAL_NAMES = {
    WITH_LULUCF: {"en": "Total with LULUCF", "ja": "合計（LULUCFを含む）"},
    WITHOUT_LULUCF: {"en": "Total without LULUCF", "ja": "合計（LULUCFを除く）"},
}
_COMPARISONS_KEPT = 4


class View:
    """Works out each thing once. The books must not change beneath it: take a new view when they do."""

    def __init__(self, books: Books) -> None:
        self.books = books
        self.index = Index(books)
        self.methods = MethodHistory(books, self.index)
        self._trees: dict[str, Tree] = {}
        self._reported: dict[str, Reported] = {}
        self._firm: dict[str, Figures] = {}
        self._results: dict[str, Results] = {}
        self._comparisons: dict[tuple[str, str, bool, bool], Comparison] = {}

    @cached_property
    def secrets(self) -> frozenset[tuple[str, str]]:
        """The inputs, formulas and methods, by category and name, that this reader sees as `C`."""
        return secrets(self)

    def name(self, code: str, lang: str = "en") -> str:
        """Return a category's name, or nothing if it has none."""
        key = self.index.find(code)
        return in_language(_TOTAL_NAMES.get(key) or self.books.categories[key].name, lang)

    def tree(self, submission: str) -> Tree:
        if submission not in self._trees:
            entry = self.books.submissions[submission]
            held = (
                held_nodes(self.books.document(seal_document(submission)), self.index) if entry.seal else {}
            )
            self._trees[submission] = build_tree(self.books, self.index, entry, held)
        return self._trees[submission]

    def reported(self, submission: str) -> Reported:
        if submission not in self._reported:
            self._reported[submission] = Reported(self.books, self.index, self.books.submissions[submission])
        return self._reported[submission]

    def firm(self, submission: str) -> Figures:
        """Return the figures that a submission's seal holds, or would hold."""
        if submission not in self._firm:
            entry, tree = self.books.submissions[submission], self.tree(submission)
            if entry.seal:
                self._firm[submission] = Held(
                    tree, self.index, self.books.document(seal_document(submission))
                )
            elif entry.state == "past":
                self._firm[submission] = Nothing(tree, entry.all_years, entry.potentials)
            else:
                self._firm[submission] = Draft(self, entry)
        return self._firm[submission]

    def results(self, submission: str) -> Results:
        if submission not in self._results:
            self._results[submission] = Results(self, self.books.submissions[submission])
        return self._results[submission]

    def comparison(
        self, previous: object, latest: object, *, as_filed: bool = False, shapley: bool = False
    ) -> "Comparison":
        from asfiled.projections.changes.comparison import Comparison

        key = (self.books.submission(previous).id, self.books.submission(latest).id, as_filed, shapley)
        if (comparison := self._comparisons.get(key)) is None:
            comparison = Comparison(self, key[0], key[1], as_filed=as_filed, shapley=shapley)
            self._comparisons = dict([*self._comparisons.items(), (key, comparison)][-_COMPARISONS_KEPT:])
        return comparison
