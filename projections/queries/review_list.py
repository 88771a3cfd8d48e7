"""The `review list` query: the review items."""

from dataclasses import dataclass
from typing import Annotated, TypedDict

from asfiled.domain.gases import includes
from asfiled.domain.identifiers import parse_submission, show_years, submission_order
from asfiled.domain.review_items import ItemStatus, ItemType
from asfiled.domain.text import in_language
from asfiled.projections.labels import Labels
from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import ReviewListOptions
from asfiled.projections.reports.review_items import LinkedItem, linked_items
from asfiled.projections.rows import Code, Column, Gas, SubmissionId, columns_of, example
from asfiled.projections.view import InventoryView


class ReviewItemRow(TypedDict):
    id: Annotated[str, example("Q-482913")]
    type: ItemType
    status: ItemStatus
    category: Code | None
    gas: Gas | None
    year: Annotated[str | None, Column("A year, or years as 1990-1995.", ("1990",))]
    submission: SubmissionId | None
    reference: str | None
    owner: str | None
    due: SubmissionId | None
    text: str
    revisions: Annotated[str | None, Column("The ids of the revisions that it prompted, with commas.")]


@dataclass(eq=False, kw_only=True)
class ReviewListAnswer(InventoryAnswer[ReviewListOptions, ReviewItemRow]):
    items: list[LinkedItem]
    """For each row, its item."""


def run(view: InventoryView, options: ReviewListOptions) -> ReviewListAnswer:
    """Return the items that pass the filters, the oldest first. One with no gas or years is about all."""
    selection, submission = options.selection, options.submission and parse_submission(options.submission)
    chosen = None
    if selection.categories and view.state.submissions:
        tree = view.tree(submission if submission and submission in view.state.submissions else _newest(view))
        chosen = set(selection.category_ids(view, tree))

    def passes(item: LinkedItem) -> bool:
        record = item.record
        gases = [
            includes(a, b) or includes(b, a) for a in filter(None, [record.gas]) for b in selection.gases
        ]
        return (
            options.type in (None, record.type)
            and options.status in (None, record.status)
            and submission in (None, record.submission)
            and (options.owner is None or options.owner.casefold() == (record.owner or "").casefold())
            and (chosen is None or item.category_id in chosen)
            and (not gases or any(gases))
            and not (record.years and selection.years and selection.years.isdisjoint(record.years))
        )

    items = [*filter(passes, linked_items(view).values())]
    return ReviewListAnswer(
        "review-list",
        columns_of(ReviewItemRow),
        [item_row(item, options.lang) for item in items],
        options=options,
        labels=Labels(view),
        items=items,
    )


def _newest(view: InventoryView) -> str:
    return max(view.state.submissions, key=submission_order)


def item_row(item: LinkedItem, lang: str) -> ReviewItemRow:
    record = item.record
    return {
        "id": record.id,
        "type": record.type,
        "status": record.status,
        "category": item.code,
        "gas": record.gas,
        "year": show_years(record.years) or None,
        "submission": record.submission,
        "reference": record.reference,
        "owner": record.owner,
        "due": record.due,
        "text": in_language(record.text, lang),
        "revisions": ",".join(revision.id for revision in item.revisions) or None,
    }
