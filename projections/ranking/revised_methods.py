"""Which of a submission's revisions changed the method behind a ranked series."""

from asfiled.domain.gases import GHG
from asfiled.projections.books import Touch
from asfiled.projections.method_history import dependencies, end_of
from asfiled.projections.ranking.assessment import Item, basket_of
from asfiled.projections.view import View

METHOD_KINDS = frozenset(("method", "emission-factor"))


def revised_methods(view: View, submission: str, item: Item) -> list[str]:
    """Return the changes of method or factor on a series, above it, beneath it, or on what it reads."""
    tree = view.tree(submission)
    within = {item.key, *(() if item.remainder else tree.descendants(item.key))}
    related = within.union(tree.ancestors(item.key))
    found = {
        touch.revision
        for key in related | view.methods.read_by(within)
        for touch in view.index.touches.get(key, ())
        if touch.revision.submission == submission
        and not touch.revision.is_baseline
        and METHOD_KINDS.intersection(touch.revision.heading.kinds)
        and _bears_on(view, touch, item.gas, within, related=key in related)
    }
    return [revision.id for revision in sorted(found, key=lambda revision: revision.order)]


def _bears_on(view: View, touch: Touch, gas: str, within: set[str], *, related: bool) -> bool:
    """Go by what the methods read; where none reads what the revision set, by the gases that it claims."""
    if readers := _readers(view, touch):
        return any(key in within and gas in (GHG, basket_of(each)) for key, each in readers)
    claimed = [basket_of(each) for each in touch.stored.get("gases", ())]
    return related and (gas == GHG or not claimed or gas in claimed)


def _readers(view: View, touch: Touch) -> list[tuple[str, str]]:
    """Return the series whose methods read something that a revision set."""
    methods, point, own = view.methods, end_of(touch.revision.submission), view.index.keys[touch.key]
    names = {(own, name) for part in ("quantities", "emissions") for name in touch.stored.get(part, ())}
    readers = []
    for key in methods.readers_of([own]) if names else ():
        for gas in methods.emitted(key, point):
            methods.evaluator(point).emission(key, gas)
            if names.intersection(dependencies(methods.evaluator(point), (key, gas))):
                readers.append((key, gas))
    return readers
