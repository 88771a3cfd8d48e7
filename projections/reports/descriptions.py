"""Categories' descriptions as they stood in a submission, and as far as the reader may see them."""

from functools import cache, reduce
from typing import NamedTuple

from msgspec.structs import replace

from asfiled.domain.descriptions import Description, DimensionNames
from asfiled.domain.text import Text
from asfiled.projections.results.methods import end_of
from asfiled.projections.state.inventory import RevisionOnCategory
from asfiled.projections.view import InventoryView


class Prose(NamedTuple):
    text: Text
    written_for: str | None
    """Its submission, if that is an earlier one and the text may be out of date."""


class Descriptions:
    """A reviewer gets no symbol of a concealed name, and no prose or plots of a category that has one."""

    def __init__(self, view: InventoryView, submission: str) -> None:
        self._view, self._submission, self._tree = view, submission, view.tree(submission)
        self.of = cache(self._fold)
        """Gives a category's description, with the dimensions' names that it inherits from those above."""

    def is_withheld(self, category_id: str) -> bool:
        """Tell whether a category's prose is withheld, since it may tell of a concealed input."""
        concealed = {each for each, _ in self._view.concealed_inputs}
        return not concealed.isdisjoint([category_id, *self._tree.descendants(category_id)])

    def has_withheld_prose(self, category_id: str) -> bool:
        given = (each.change.description for each in self._changes(category_id))
        return self.is_withheld(category_id) and any(each and each.prose for each in given)

    def prose(self, category_id: str, section: str) -> Prose | None:
        """Return a section's text. A trend's dates with each submission, and others with the method."""
        if not (text := self.of(category_id).prose.get(section)):
            return None
        changes = self._changes(category_id)
        written_for = next(
            each.revision.submission
            for each in reversed(changes)
            if each.change.description and section in each.change.description.prose
        )
        later = (each for each in changes if each.revision.order > end_of(written_for))
        is_old = (
            written_for != self._submission
            if section == "trend"
            else section != "source"
            and any(each.has_numbers and not each.revision.is_baseline for each in later)
        )
        return Prose(text, written_for if is_old else None)

    def dimension(self, category_id: str, dim: str) -> DimensionNames:
        return self.of(category_id).dimensions.get(dim, DimensionNames())

    def _changes(self, category_id: str) -> list[RevisionOnCategory]:
        changes = self._view.index.changes.get(category_id, ())
        return [each for each in changes if each.revision.order < end_of(self._submission)]

    def _fold(self, category_id: str) -> Description:
        parent = next(iter(self._tree.ancestors(category_id)), None)
        inherited = Description(dimensions=self.of(parent).dimensions if parent else {})
        given = filter(None, (each.change.description for each in self._changes(category_id)))
        description = reduce(Description.updated, given, inherited)
        concealed = self._view.concealed_inputs
        if not concealed or not self.is_withheld(category_id):
            return description
        symbols = {
            name: each for name, each in description.symbols.items() if (category_id, name) not in concealed
        }
        return replace(description, prose={}, plots=None, symbols=symbols)
