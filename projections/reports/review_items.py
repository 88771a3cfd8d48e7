"""Review items with the revisions that they prompted and those revisions' effects."""

from collections.abc import Iterator
from typing import NamedTuple

from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF, submission_order
from asfiled.domain.review_items import ids_in
from asfiled.projections.recalculation.attribution import Cause
from asfiled.projections.recalculation.cells import effects_by_cause
from asfiled.projections.reports.recalculation_table import RecalculationTable
from asfiled.projections.state.records import ReviewItemRecord, RevisionRecord
from asfiled.projections.view import InventoryView


class LinkedItem(NamedTuple):
    """A review item with its category, and the revisions in force that it prompted, in replay order."""

    record: ReviewItemRecord
    category_id: str | None
    code: str | None
    """The category's code in the item's submission, or else in the newest."""
    revisions: list[RevisionRecord]


class RevisionEffect(NamedTuple):
    """What a revision did to one series since the submission before its own."""

    previous: str
    category_id: str
    code: str
    gas: str
    cause: Cause
    """Names other revisions too, if they share the amount."""
    by_year: dict[int, float | None]
    """In kt CO2e, or None where a side is unknown."""


def linked_items(view: InventoryView) -> dict[str, LinkedItem]:
    """Return every review item by its id, the oldest first."""
    state, items = view.state, {}
    newest = max(state.submissions, key=submission_order, default=None)
    for record in sorted(state.review_items.values(), key=lambda each: each.recorded.position):
        category_id = code = view.index.ids[record.category] if record.category else None
        submission = record.submission if record.submission in state.submissions else newest
        if category_id and submission:
            code = view.tree(submission).nodes[category_id].code
        items[record.id] = LinkedItem(record, category_id, code, [])
    for revision in view.index.revisions:
        for item_id in prompting_items(view, revision):
            items[item_id].revisions.append(revision)
    return items


def prompting_items(view: InventoryView, revision: RevisionRecord) -> list[str]:
    """Return the ids of the items that a revision's `prompted_by` names, alone or among other words."""
    return [each for each in ids_in(revision.heading.prompted_by) if each in view.state.review_items]


def effects_of(view: InventoryView, revision: RevisionRecord) -> Iterator[RevisionEffect]:
    """Yield a revision's effects on each gas of its own categories, and then on the national total."""
    if not (previous := view.state.preceding(revision.submission)):
        return
    table = RecalculationTable(view, previous.id, revision.submission)
    own = dict.fromkeys(view.index.ids[each] for each in revision.changes)
    series = [(each, gas) for each in own for gas in _gases(table, each)]
    for category_id, gas in dict.fromkeys([*series, (WITH_LULUCF, GHG)]):
        code = table.comparison.tree.nodes[category_id].code
        for cause, by_year in effects_by_cause(table.series(category_id, gas)).items():
            if revision.id in cause.cause:
                yield RevisionEffect(previous.id, category_id, code, gas, cause, by_year)


def _gases(table: RecalculationTable, category_id: str) -> list[str]:
    return [gas for gas in table.comparison.gases(category_id) if gas != GHG] or [GHG]
