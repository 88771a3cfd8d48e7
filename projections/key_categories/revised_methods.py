"""Which of a submission's revisions changed the method behind a ranked series."""

from asfiled.domain.gases import GHG
from asfiled.projections.key_categories.ranking import Item, holds_gas
from asfiled.projections.results.methods import dependencies, end_of
from asfiled.projections.state.inventory import RevisionOnCategory
from asfiled.projections.view import InventoryView

METHOD_KINDS = frozenset(("method", "emission-factor"))


def revised_methods(view: InventoryView, submission: str, item: Item, within: set[str]) -> list[str]:
    """Return the changes of method or factor on a series, above it, beneath it, or on what it reads."""
    tree = view.tree(submission)
    related = within.union(*map(tree.ancestors, within))
    found = {
        change.revision
        for category_id in related | view.methods.read_by(within)
        for change in view.index.changes.get(category_id, ())
        if change.revision.submission == submission
        and not change.revision.is_baseline
        and change.change.effects != {}
        and METHOD_KINDS.intersection(change.revision.heading.kinds)
        and _bears_on(view, change, item, within, related=category_id in related)
    }
    return [revision.id for revision in sorted(found, key=lambda revision: revision.order)]


def _bears_on(
    view: InventoryView, change: RevisionOnCategory, item: Item, within: set[str], *, related: bool
) -> bool:
    """Go by what the methods read; where none reads what the revision set, by the gases that it claims."""

    def is_held(gas: str) -> bool:
        return item.gas == GHG or holds_gas(item, gas)

    if readers := _readers(view, change):
        return any(category_id in within and is_held(each) for category_id, each in readers)
    return related and (not change.change.gases or any(map(is_held, change.change.gases)))


def _readers(view: InventoryView, change: RevisionOnCategory) -> list[tuple[str, str]]:
    """Return the series whose methods read something that a revision set."""
    methods, point, own = view.methods, end_of(change.revision.submission), view.index.ids[change.category_id]
    names = {(own, name) for name in (*change.change.quantities, *change.change.emissions)}
    readers = []
    for category_id in view.reach.categories(change.revision):
        for gas in methods.emitted(category_id, point):
            methods.evaluator(point).emission(category_id, gas)
            if names.intersection(dependencies(methods.evaluator(point), (category_id, gas))):
                readers.append((category_id, gas))
    return readers
