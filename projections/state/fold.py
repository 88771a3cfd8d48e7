"""Folds events into an inventory's state, with one handler for each type of event."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from msgspec.structs import asdict, replace

from asfiled.domain.aggregates import Category, Inventory, LedgerEvent, Submission
from asfiled.domain.text import Text
from asfiled.projections.state.inventory import DOCUMENTS, InventoryState, seal_document
from asfiled.projections.state.kinds import CATEGORIES, REVISIONS, SUBMISSIONS
from asfiled.projections.state.records import (
    ApprovalRecord,
    CategoryRecord,
    ImportRecord,
    InventoryRecord,
    NoteRecord,
    Recorded,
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


@handles(Submission.Opened)
def _opened(state: InventoryState, event: Submission.Opened, recorded: Recorded) -> Changed:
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
    return [(SUBMISSIONS.name, event.submission), (DOCUMENTS, event.import_id)]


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


@handles(Submission.Approved)
def _approved(state: InventoryState, event: Submission.Approved, recorded: Recorded) -> Changed:
    state.submissions[event.submission].approvals.append(
        ApprovalRecord(**asdict(recorded), digest=event.digest)
    )
    return [(SUBMISSIONS.name, event.submission)]


@handles(Submission.Sealed)
def _sealed(state: InventoryState, event: Submission.Sealed, recorded: Recorded) -> Changed:
    seal = SealRecord(**asdict(recorded), digest=event.digest, complete=event.complete)
    state.submissions[event.submission].seal = seal
    state.documents[seal_document(event.submission)] = event.content
    return [(SUBMISSIONS.name, event.submission), (DOCUMENTS, seal_document(event.submission))]


@handles(Category.Created, Category.Described)
def _category_described(
    state: InventoryState, event: Category.Created | Category.Described, recorded: Recorded
) -> Changed:
    record = state.categories.get(event.category) or CategoryRecord(category_id=event.category)
    state.categories[event.category] = record.updated(event.details)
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


def _note(recorded: Recorded, reason: Text) -> NoteRecord:
    return NoteRecord(**asdict(recorded), reason=reason)
