"""The series that are key, for marking them in other tables."""

from collections.abc import Iterator

from asfiled.domain.errors import Refusal
from asfiled.domain.gases import GHG, basket_of
from asfiled.projections.key_categories.assessment import Assessment, Terms
from asfiled.projections.key_categories.ranking import (
    Item,
)
from asfiled.projections.view import InventoryView


def key_series(view: InventoryView, submission: object) -> set[tuple[str, str]] | None:
    """Return the category id and gas of each series that is key in the default assessment, or within one.

    `GHG` is among them with any of its gases. None means that no assessment can be made: then nothing
    may be called key, or not key.
    """
    record = view.state.submission(submission)
    try:
        assessment = Assessment(view, record, Terms())
    except Refusal:
        return None

    def within(item: Item) -> Iterator[tuple[str, str]]:
        for category_id in (
            item.category_id,
            *(() if item.remainder else assessment.figures.tree.descendants(item.category_id)),
        ):
            gases = [gas for gas in view.results(record.id).gases(category_id) if basket_of(gas) == item.gas]
            if gases:
                yield from ((category_id, gas) for gas in (*gases, GHG))

    return {series for item in assessment.cells if assessment.is_key(item) for series in within(item)}
