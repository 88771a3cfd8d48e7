"""Folds events into an inventory's state, with one handler for each type of event."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from msgspec.structs import asdict, replace

from asfiled.domain.aggregates import Category, Inventory, LedgerEvent, ReviewItem, Submission
from asfiled.domain.gases import BASKETS
from asfiled.domain.lines import EVERY_GAS, Background
from asfiled.domain.seals import METHOD
from asfiled.domain.text import Text
from asfiled.projections.state.inventory import DOCUMENTS, InventoryState, seal_document
from asfiled.projections.state.kinds import CATEGORIES, REVIEW_ITEMS, REVISIONS, SUBMISSIONS
from asfiled.projections.state.records import (
    AcceptanceRecord,
    ApprovalRecord,
    CategoryRecord,
    ImportRecord,
    InventoryRecord,
    LinesRecord,
    NoteRecord,
    PostRecord,
    Recorded,
    ReviewItemRecord,
    RevisionRecord,
    SealRecord,
    SubmissionRecord,
)

Changed = list[tuple[str, str]]
"""The records and documents that an event made, changed or removed: the kind's name, and the id."""

Handler = Callable[[InventoryState, Any, Recorded], Changed]
H = TypeVar("H", bound=Handler)

HANDLERS: dict[type[LedgerEvent], Handler] = {}


def handles(*event_types: type[LedgerEvent]) -> Callable[[H], H]:
    """Register a function as the handler of these types of event."""

    def register(handler: H) -> H:
        HANDLERS.update(dict.fromkeys(event_types, handler))
        return handler

    return register


def fold(state: InventoryState, event: LedgerEvent) -> Changed:
    """Bring a state up to date with the inventory's next event."""
    position = state.inventory.version + 1
    state.inventory = replace(state.inventory, version=position, last_command=event.command)
    if not isinstance(event, ReviewItem.Event):
        state.inventory = replace(state.inventory, working_version=position)
    return HANDLERS[type(event)](state, event, Recorded(event.actor, event.timestamp.isoformat(), position))


@dataclass
class Replay:
    """The state of every inventory, and the id of every command, after some of a store's events."""

    states: dict[str, InventoryState] = field(default_factory=dict)
    commands: set[str] = field(default_factory=set)

    def run(self, events: Iterable[LedgerEvent]) -> "Replay":
        """Fold these events, oldest first. Each is folded before the next is asked for."""
        for event in events:
            if event.inventory not in self.states:
                self.states[event.inventory] = InventoryState(InventoryRecord(id=event.inventory))
            fold(self.states[event.inventory], event)
            self.commands.add(event.command)
        return self


@handles(Inventory.Created)
def _inventory_created(state: InventoryState, event: Inventory.Created, recorded: Recorded) -> Changed:
    return []


@handles(Inventory.Described)
def _inventory_described(state: InventoryState, event: Inventory.Described, recorded: Recorded) -> Changed:
    state.inventory = state.inventory.updated(event.details)
    return []


@handles(Submission.Opened, Submission.Reopened)
def _opened(
    state: InventoryState, event: Submission.Opened | Submission.Reopened, recorded: Recorded
) -> Changed:
    state.submissions[event.submission] = SubmissionRecord(event.submission, **asdict(event.details))
    return [(SUBMISSIONS.name, event.submission)]


@handles(Submission.Amended)
def _amended(state: InventoryState, event: Submission.Amended, recorded: Recorded) -> Changed:
    for name, value in event.details.changes().items():
        setattr(state.submissions[event.submission], name, value)
    return [(SUBMISSIONS.name, event.submission)]


@handles(Submission.FiguresReported)
def _reported(state: InventoryState, event: Submission.FiguresReported, recorded: Recorded) -> Changed:
    record = ImportRecord(id=event.import_id, recorded=recorded, **asdict(event.details))
    state.submissions[event.submission].imports.append(record)
    state.documents[event.import_id] = event.figures
    changed = [(SUBMISSIONS.name, event.submission), (DOCUMENTS, event.import_id)]
    for category_id, category in state.categories.items():
        if event.command in category.declared_in:  # The files described it, so nobody declared it.
            declared_in = tuple(command for command in category.declared_in if command != event.command)
            brought_by = category.brought_by or event.import_id
            state.categories[category_id] = replace(category, declared_in=declared_in, brought_by=brought_by)
            changed.append((CATEGORIES.name, category_id))
    return changed


@handles(Submission.LinesReported)
def _lines_reported(state: InventoryState, event: Submission.LinesReported, recorded: Recorded) -> Changed:
    lines, given = state.submissions[event.submission].lines, event.background
    name, has_notes = f"lines/{recorded.position}", bool(given.tiers or given.notes)
    lines.append(record := LinesRecord(name, event.import_id, event.file, given.years, has_notes, recorded))
    rows = tuple(row for row in given.rows if row.line_of or row.is_fuel_total)
    of_baskets = {*BASKETS, EVERY_GAS}
    documents = {
        record.document("rows"): Background(rows),
        record.document("baskets"): Background(
            tuple(r for r in rows if not of_baskets.isdisjoint(r.line_of))
        ),
        record.document("tiers"): Background(tiers=given.tiers),
        record.document("notes"): Background(notes=given.notes),
    }
    state.documents.update(documents)
    return [(SUBMISSIONS.name, event.submission), *((DOCUMENTS, each) for each in documents)]


@handles(Submission.FiguresWithdrawn, Submission.FiguresAnnotated)
def _import_noted(
    state: InventoryState,
    event: Submission.FiguresWithdrawn | Submission.FiguresAnnotated,
    recorded: Recorded,
) -> Changed:
    imports = state.submissions[event.submission].imports
    place = [each.id for each in imports].index(event.import_id)
    if isinstance(event, Submission.FiguresWithdrawn):
        imports[place] = replace(imports[place], withdrawn=_note(recorded, event.reason))
    else:
        imports[place].notes.append(_note(recorded, event.reason))
    return [(SUBMISSIONS.name, event.submission)]


@handles(Submission.WarningsAccepted)
def _accepted(state: InventoryState, event: Submission.WarningsAccepted, recorded: Recorded) -> Changed:
    record = state.submissions[event.submission]
    record.acceptances += [
        AcceptanceRecord(**asdict(recorded), warning=each, note=event.note, after_seal=bool(record.seal))
        for each in event.warnings
    ]
    return [(SUBMISSIONS.name, event.submission)]


@handles(Submission.Approved)
def _approved(state: InventoryState, event: Submission.Approved, recorded: Recorded) -> Changed:
    state.submissions[event.submission].approvals.append(
        ApprovalRecord(**asdict(recorded), digest=event.digest)
    )
    return [(SUBMISSIONS.name, event.submission)]


@handles(Submission.Sealed)
def _sealed(state: InventoryState, event: Submission.Sealed, recorded: Recorded) -> Changed:
    computed = sorted({series.code for series in event.content.series if METHOD in series.origins})
    state.submissions[event.submission].seal = SealRecord(
        **asdict(recorded), digest=event.digest, complete=event.complete, rules=event.rules, computed=computed
    )
    state.documents[seal_document(event.submission)] = event.content
    return [(SUBMISSIONS.name, event.submission), (DOCUMENTS, seal_document(event.submission))]


@handles(Submission.Discarded)
def _discarded(state: InventoryState, event: Submission.Discarded, recorded: Recorded) -> Changed:
    """The submission leaves the state, and its withdrawn revisions with it."""
    del state.submissions[event.submission]
    state.inventory = replace(state.inventory, discards=state.inventory.discards + 1)
    gone = {name for name, revision in state.revisions.items() if revision.submission == event.submission}
    successors = [revision for revision in state.revisions.values() if revision.heading.replaces in gone]
    for revision in successors:
        revision.heading = replace(revision.heading, replaces=None)
    for name in gone:
        del state.revisions[name]
    revisions = [*gone, *(revision.id for revision in successors)]
    return [(SUBMISSIONS.name, event.submission), *((REVISIONS.name, name) for name in revisions)]


@handles(Category.Dropped)
def _category_dropped(state: InventoryState, event: Category.Dropped, recorded: Recorded) -> Changed:
    del state.categories[event.category]
    return [(CATEGORIES.name, event.category)]


@handles(Category.Created, Category.Described)
def _category_described(
    state: InventoryState, event: Category.Created | Category.Described, recorded: Recorded
) -> Changed:
    record = state.categories.get(event.category) or CategoryRecord(category_id=event.category)
    state.categories[event.category] = replace(
        record.updated(event.details), declared_in=(*record.declared_in, event.command)
    )
    return [(CATEGORIES.name, event.category)]


@handles(Category.Revised)
def _revised(state: InventoryState, event: Category.Revised, recorded: Recorded) -> Changed:
    replaced = state.revisions.get(event.heading.replaces or "")
    replay_position = replaced.replay_position if replaced else recorded.position
    first = RevisionRecord(event.heading, {}, {}, recorded, replay_position)
    revision = state.revisions.setdefault(event.heading.id, first)
    revision.changes[event.category] = event.change
    if event.reads:
        revision.reads[event.category] = event.reads
    return [(REVISIONS.name, revision.id)]


@handles(Category.RevisionWithdrawn, Category.RevisionAnnotated)
def _revision_noted(
    state: InventoryState, event: Category.RevisionWithdrawn | Category.RevisionAnnotated, recorded: Recorded
) -> Changed:
    revision = state.revisions[event.revision]
    # Each of the revision's categories gets the event, and the first stands for them all.
    if event.category == next(iter(revision.changes)):
        if isinstance(event, Category.RevisionWithdrawn):
            revision.withdrawn = _note(recorded, event.reason)
        else:
            revision.notes.append(_note(recorded, event.reason))
    return [(REVISIONS.name, revision.id)]


@handles(ReviewItem.Added)
def _item_added(state: InventoryState, event: ReviewItem.Added, recorded: Recorded) -> Changed:
    state.review_items[event.item] = ReviewItemRecord(
        id=event.item, recorded=recorded, command=event.command, **asdict(event.details)
    )
    return [(REVIEW_ITEMS.name, event.item)]


@handles(ReviewItem.Replied, ReviewItem.StatusSet)
def _item_discussed(
    state: InventoryState, event: ReviewItem.Replied | ReviewItem.StatusSet, recorded: Recorded
) -> Changed:
    if isinstance(event, ReviewItem.Replied):
        post = PostRecord(**asdict(recorded), text=event.text, internal=event.internal)
    else:
        post = PostRecord(**asdict(recorded), text=event.reason, status=event.status)
    record = state.review_items[event.item]
    state.review_items[event.item] = replace(record, thread=(*record.thread, post))
    return [(REVIEW_ITEMS.name, event.item)]


@handles(ReviewItem.Assigned)
def _item_assigned(state: InventoryState, event: ReviewItem.Assigned, recorded: Recorded) -> Changed:
    state.review_items[event.item] = replace(state.review_items[event.item], owner=event.owner, due=event.due)
    return [(REVIEW_ITEMS.name, event.item)]


def _note(recorded: Recorded, reason: Text) -> NoteRecord:
    return NoteRecord(**asdict(recorded), reason=reason)
