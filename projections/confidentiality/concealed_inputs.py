"""What a reviewer must not see beside the results, lest a confidential input be worked back from them."""

import re
from typing import TYPE_CHECKING

from asfiled.projections.results.methods import Methods, dependencies, end_of
from asfiled.projections.state.inventory import InventoryState

if TYPE_CHECKING:
    from asfiled.domain.formulas.evaluator import Address

_LITERAL = re.compile(
    r"""(?P<ref>\bref\s*\([^)]*\))|(?P<label>"[^"]*"|'[^']*')|(?<![\w.])\.?\d[\d._]*(?:[eE][+-]?\d+)?"""
)


def concealed_formula(formula: str) -> str:
    """Return a formula with `C` for each of its numbers and labels."""
    from asfiled.domain.formulas.parser import as_parsed

    return _LITERAL.sub(lambda found: found["ref"] or ('"C"' if found["label"] else "C"), as_parsed(formula))


def concealed_categories(methods: Methods, state: InventoryState) -> set[str]:
    """Return the categories with a confidential input or figure, and those that formulas tie to them."""
    category_ids = {category_id for category_id, _ in _confidential(methods, state)}
    while (linked := methods.read_by(methods.readers_of(category_ids))) != category_ids:
        category_ids = linked
    return category_ids


def _confidential(methods: Methods, state: InventoryState) -> set["Address"]:
    """Return the names that a reviewer's copy marks, and the methods whose results are filed as `C`."""
    marked = {
        (methods.index.ids[category_id], name)
        for revision in state.revisions.values()
        for category_id, change in revision.changes.items()
        for name, given in (*change.quantities.items(), *change.emissions.items())
        if given.confidential
    }
    return marked.union(each for each in methods.confidential_figures if each[0] in methods.index.ids)


def concealed_inputs(methods: Methods, state: InventoryState) -> frozenset["Address"]:
    """Return the inputs, formulas and methods that are tied by formulas to a confidential input or figure.

    An emission is public, so its other factors would give the confidential one away. So would whatever
    gives those factors away, and so on. One submission's values would give away another's, so all count.
    """
    if not (found := _confidential(methods, state)):
        return frozenset()
    category_ids = concealed_categories(methods, state)
    groups = []
    for submission in state.submissions:
        evaluator = methods.evaluator(end_of(submission))
        for category_id in category_ids:
            method = evaluator.method_of(category_id)
            for name in (*method.quantities, *method.emissions):
                (evaluator.quantity if name in method.quantities else evaluator.emission)(category_id, name)
                groups.append(set(dependencies(evaluator, (category_id, name))))
    while tied := [group for group in groups if group & found and not group <= found]:
        found.update(*tied)
    return frozenset(found)
