"""What a reviewer must not see beside the results, lest a confidential input be worked back from them."""

from typing import TYPE_CHECKING

from asfiled.projections.method_history import dependencies, end_of

if TYPE_CHECKING:
    from asfiled.domain.evaluation import Address
    from asfiled.projections.view import View


def secrets(view: "View") -> frozenset["Address"]:
    """Return the inputs, formulas and methods that are tied by formulas to a confidential input.

    An emission is public, so its other factors would give the confidential one away. So would whatever
    gives those factors away, and so on. One submission's values would give away another's, so all count.
    """
    if not view.books.conceals:
        return frozenset()
    found = {
        (key, name)
        for key, touches in view.index.touches.items()
        for touch in touches
        for part in ("quantities", "emissions")
        for name, given in touch.stored.get(part, {}).items()
        if given.get("confidential")
    }
    methods, keys = view.methods, {key for key, _ in found}
    while (linked := methods.read_by(methods.readers_of(keys))) != keys:
        keys = linked
    groups = []
    for submission in view.books.submissions if found else ():
        evaluator = methods.evaluator(end_of(submission))
        for key in keys:
            method = evaluator.method_of(key)
            for name in (*method.quantities, *method.emissions):
                (evaluator.quantity if name in method.quantities else evaluator.emission)(key, name)
                groups.append(set(dependencies(evaluator, (key, name))))
    while tied := [group for group in groups if group & found and not group <= found]:
        found.update(*tied)
    return frozenset(found)
