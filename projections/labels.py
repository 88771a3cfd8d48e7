"""What a layout needs to name things. It gives no figures."""

from asfiled.language import current_language
from asfiled.projections.results.tree import Tree
from asfiled.projections.state.records import RevisionRecord
from asfiled.projections.view import InventoryView


class Labels:
    """An inventory's names, trees, submissions and revisions, as one reader may see them."""

    def __init__(self, view: InventoryView) -> None:
        self._view = view
        self.inventory = view.state.inventory
        self.submissions = view.state.submissions
        self.revisions = view.state.revisions

    def find(self, code: str) -> str:
        """Return the id of the category that has, or had, this code."""
        return self._view.index.find(code)

    def name(self, category_id: str) -> str:
        """Return a category's name in the current language, or an empty text if it has none."""
        return self._view.name(category_id, current_language())

    def tree(self, submission: str) -> Tree:
        return self._view.tree(submission)

    def late_on(self, *revisions: RevisionRecord) -> str:
        """Return the last day on which one of these was recorded, annotated or withdrawn late, or ""."""
        return (self._view.state.late_at(*revisions) or "")[:10]

    def unit_before(self, revision: RevisionRecord, category_id: str, name: str) -> str | None:
        """Return the unit that an input, formula or emission had just before a revision."""
        method = self._view.methods.method(category_id, revision.order)
        current = method.quantities.get(name) or method.emissions.get(name)
        return current.definition.unit if current else None

    def codes(self, revision: RevisionRecord) -> list[str]:
        """Return the codes that a revision's categories have in its submission."""
        nodes = self.tree(revision.submission).nodes
        return [nodes[self.find(category_id)].code for category_id in revision.changes]
