"""The aggregates, each with its rules and its events.

Commands check and events only record, so a stricter rule tomorrow cannot break the replay of old history.
"""

from asfiled.domain.aggregates.base import LedgerEvent, Metadata
from asfiled.domain.aggregates.category import Category
from asfiled.domain.aggregates.inventory import Inventory
from asfiled.domain.aggregates.review_item import ReviewItem
from asfiled.domain.aggregates.submission import Submission
from asfiled.domain.payloads import FORMAT, format_needed, newer_fields

__all__ = [
    "EVENT_FORMATS",
    "Category",
    "Inventory",
    "LedgerEvent",
    "Metadata",
    "ReviewItem",
    "Submission",
    "format_of",
]

EVENT_FORMATS: dict[type[LedgerEvent], int] = {
    Inventory.Created: 1,
    Inventory.Described: 1,
    Submission.Opened: 1,
    Submission.Amended: 1,
    Submission.FiguresReported: 1,
    Submission.FiguresWithdrawn: 1,
    Submission.FiguresAnnotated: 1,
    Submission.Approved: 1,
    Submission.Sealed: 1,
    Submission.Discarded: 2,
    Submission.Reopened: 2,
    Submission.LinesReported: 2,
    Submission.WarningsAccepted: 2,
    Category.Created: 1,
    Category.Described: 1,
    Category.Revised: 1,
    Category.RevisionAnnotated: 1,
    Category.RevisionWithdrawn: 1,
    Category.Dropped: 2,
    ReviewItem.Added: 2,
    ReviewItem.Replied: 2,
    ReviewItem.StatusSet: 2,
    ReviewItem.Assigned: 2,
}
"""Every type of event, with the stored format that introduced it. No other is written or read."""


def format_of(event: LedgerEvent) -> int:
    """Return the oldest stored format that has this type of event and every field that it uses."""
    if EVENT_FORMATS[type(event)] == FORMAT:
        return FORMAT
    fields, newer = event.stored_fields(), newer_fields(type(event))
    own = (introduced for name, introduced in newer.items() if name in fields)
    return max(EVENT_FORMATS[type(event)], format_needed(fields), *own)
