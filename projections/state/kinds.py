"""The kinds of record in an inventory's state, each declared once.

The read tables, `verify`, the reviewer's copy and the service's cache all loop over `KINDS`.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Generic, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from asfiled.domain.identifiers import submission_order
from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.state.records import (
    CategoryRecord,
    ReviewItemRecord,
    RevisionRecord,
    SubmissionRecord,
)

R = TypeVar("R", bound=Struct)

# Orders before and after that of every submission.
ALL = (0, 0)
NONE = (10_000, 0)


class RecordKind(Struct, Generic[R], frozen=True):
    name: str
    """The attribute of `InventoryState` that holds these records by id."""
    record_type: type[R]
    for_reviewer: Callable[[R, InventoryState], R | None]
    """Returns what a reviewer may see of a record, if anything."""
    first_affected: Callable[[R], tuple[int, int]]
    """Returns the order of the first submission whose figures or reasons depend on a record."""
    category_codes: Callable[[R], Iterable[str | None]] = lambda _: ()
    """Returns the categories that a record names, which are then never dropped."""

    def of(self, state: InventoryState) -> dict[str, R]:
        """Return a state's records of this kind, by id."""
        records: dict[str, R] = getattr(state, self.name)
        return records


def _filed_submission(record: SubmissionRecord, state: InventoryState) -> SubmissionRecord | None:
    """Return a submission that is no draft, without the imports and approvals that did not reach its seal."""
    if record.state == "draft":
        return None
    imports = [
        each if state.is_filed(each.copy_of) else replace(each, copy_of=None) for each in record.live_imports
    ]
    approvals = [each for each in record.approvals if record.seal and each.digest == record.seal.digest]
    return replace(record, imports=imports, lines=record.live_lines, approvals=approvals)


def _first_affected_by_revision(revision: RevisionRecord) -> tuple[int, int]:
    """A new code, a reading of another category and a confidential mark count in earlier submissions too."""
    reaches_back = revision.reads or any(
        change.moves or any(each.confidential is not None for each in change.quantities.values())
        for change in revision.changes.values()
    )
    return ALL if reaches_back else submission_order(revision.submission)


def _codes_in_revision(revision: RevisionRecord) -> Iterator[str | None]:
    for category_id, change in revision.changes.items():
        yield from (category_id, change.code, change.parent, *revision.reads.get(category_id, ()))


def _public_item(record: ReviewItemRecord, state: InventoryState) -> ReviewItemRecord | None:
    """Return a review item that is on no draft, without its internal replies."""
    if record.submission and not state.is_filed(record.submission):
        return None
    return replace(record, thread=tuple(post for post in record.thread if not post.internal))


SUBMISSIONS = RecordKind("submissions", SubmissionRecord, _filed_submission, first_affected=lambda _: ALL)
CATEGORIES = RecordKind(
    "categories",
    CategoryRecord,
    for_reviewer=lambda record, _: replace(
        record, codes=(), source_ids=(), declared_in=(), brought_by="", owner=None
    ),
    first_affected=lambda _: ALL,
    category_codes=lambda record: [record.parent],
)
REVISIONS = RecordKind(
    "revisions",
    RevisionRecord,
    for_reviewer=lambda record, state: record if state.is_filed(record.submission) else None,
    first_affected=_first_affected_by_revision,
    category_codes=_codes_in_revision,
)
REVIEW_ITEMS = RecordKind(
    "review_items",
    ReviewItemRecord,
    for_reviewer=_public_item,
    first_affected=lambda _: NONE,
    category_codes=lambda record: [record.category],
)

KINDS: tuple[RecordKind[Any], ...] = (SUBMISSIONS, CATEGORIES, REVISIONS, REVIEW_ITEMS)
