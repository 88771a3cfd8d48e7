"""What a reviewer must not see beside the results, lest a confidential input be worked back from them."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from asfiled.projections.results.methods import Methods, dependencies, end_of

if TYPE_CHECKING:
    from asfiled.domain.formulas.evaluator import Address


def concealed_inputs(methods: Methods, submissions: Iterable[str]) -> frozenset["Address"]:
    """Return the inputs, formulas and methods that are tied by formulas to a confidential input.

    An emission is public, so its other factors would give the confidential one away. So would whatever
    gives those factors away, and so on. One submission's values would give away another's, so all count.
    """
    found = {
        (category_id, name)
        for category_id, changes in methods.index.changes.items()
        for change in changes
        for name, given in (*change.change.quantities.items(), *change.change.emissions.items())
        if given.confidential
    }
    category_ids = {category_id for category_id, _ in found}
    if not found:
        return frozenset()
    while (linked := methods.read_by(methods.readers_of(category_ids))) != category_ids:
        category_ids = linked
    groups = []
    for submission in submissions:
        evaluator = methods.evaluator(end_of(submission))
        for category_id in category_ids:
            method = evaluator.method_of(category_id)
            for name in (*method.quantities, *method.emissions):
                (evaluator.quantity if name in method.quantities else evaluator.emission)(category_id, name)
                groups.append(set(dependencies(evaluator, (category_id, name))))
    while tied := [group for group in groups if group & found and not group <= found]:
        found.update(*tied)
    return frozenset(found)
