"""The series that are key, for marking them in other tables."""

from asfiled.domain.errors import Refusal
from asfiled.domain.gases import GHG
from asfiled.projections.key_categories.assessment import DEPTH, Assessment, Terms
from asfiled.projections.key_categories.ranking import holds_gas
from asfiled.projections.key_categories.table7 import has_crt_codes
from asfiled.projections.view import InventoryView


def key_series(
    view: InventoryView, submission: object, base_year: int | None = None
) -> set[tuple[str, str]] | None:
    """Return the category id and gas of each series that is key, or lies within a key category.

    The assessment is at the level of Table 7 where the codes are the CRT's, and otherwise at the default
    depth. A category at that depth is key with any of its parts, as 1.A.3 is with 1.A.3.b, and `GHG` with
    any of its gases. None means that no assessment can be made: then nothing may
    be called key, or not key.
    """
    record = view.state.submission(submission)
    table7 = has_crt_codes(view.tree(record.id), view.state.inventory.scheme)
    try:
        assessment = Assessment(view, record, Terms(table7=table7, base_year=base_year))
    except Refusal:
        return None
    tree, found = assessment.figures.tree, set()
    for item in filter(assessment.is_key, assessment.cells):
        above = (
            each for each in tree.ancestors(item.category_id) if tree.nodes[each].code.count(".") >= DEPTH - 1
        )
        for category_id in (*assessment.within(item), *above):
            if gases := [gas for gas in view.results(record.id).gases(category_id) if holds_gas(item, gas)]:
                found |= {(category_id, gas) for gas in (*gases, GHG)}
    return found
