"""Folds events into books."""

from collections.abc import Iterable
from typing import Any, cast

from asfiled.domain.aggregates import Category, Inventory, LedgerEvent, Submission
from asfiled.projections.state.inventory import InventoryState, seal_document
from asfiled.projections.state.records import (
    CategoryRecord,
    Data,
    ImportRecord,
    InventoryRecord,
    Recorded,
    RevisionRecord,
    SubmissionRecord,
)

Changed = list[tuple[str, str]]
"""The parts of the books that an event changed: the attribute, and the key in it."""


def replay(events: Iterable[LedgerEvent]) -> dict[str, InventoryState]:
    """Return the books of every inventory that these events, oldest first, speak of."""
    states: dict[str, InventoryState] = {}
    for event in events:
        if event.inventory not in states:
            states[event.inventory] = InventoryState(InventoryRecord(event.inventory))
        fold(states[event.inventory], event)
    return states


def fold(state: InventoryState, event: LedgerEvent) -> Changed:
    """Enter one event in the books."""
    state.inventory.version += 1
    state.inventory.last_command = event.command
    act = Recorded(actor=event.actor, at=event.timestamp.isoformat(), position=state.inventory.version)
    if isinstance(event, Inventory.Described):
        _describe(state.inventory, event.details)
    elif isinstance(event, Submission.Event):
        return [("submissions", event.submission), *_fold_submission(state, event, act)]
    elif isinstance(event, Category.Event):
        return [_fold_category(state, event, act)]
    return []


def _describe(record: InventoryRecord | CategoryRecord, details: Data) -> None:
    for name, value in details.items():
        if name == "name":
            value = record.name | value
        elif name in ("units", "codes", "source_ids"):
            value = [*getattr(record, name), *value]
        setattr(record, name, value)


def _fold_submission(state: InventoryState, event: Submission.Event, act: Recorded) -> Changed:
    if isinstance(event, Submission.Opened):
        state.submissions[event.submission] = SubmissionRecord(event.submission, **event.details)
    record = state.submissions[event.submission]
    imports = {each["id"]: each for each in record.imports}
    match event:
        case Submission.Amended():
            vars(record).update(event.details)
        case Submission.FiguresReported():
            fresh: Any = {"id": event.import_id, "recorded": act, "withdrawn": None, "notes": []}
            record.imports.append(cast(ImportRecord, fresh | event.details))
            state.documents[event.import_id] = event.figures
            return [("documents", event.import_id)]
        case Submission.FiguresWithdrawn():
            imports[event.import_id]["withdrawn"] = act | {"reason": event.reason}
        case Submission.FiguresAnnotated():
            imports[event.import_id]["notes"].append(act | {"reason": event.reason})
        case Submission.Approved():
            record.approvals.append(act | {"digest": event.digest})
        case Submission.Sealed():
            record.seal = act | {"digest": event.digest, "complete": event.complete}
            state.documents[seal_document(record.id)] = event.content
            return [("documents", seal_document(record.id))]
    return []


def _fold_category(state: InventoryState, event: Category.Event, act: Recorded) -> tuple[str, str]:
    match event:
        case Category.Created() | Category.Described():
            record = state.categories.setdefault(event.category, CategoryRecord(event.category))
            _describe(record, event.details)
        case Category.Revised():
            replaced = state.revisions.get(event.heading.get("replaces", ""))
            replay_position = replaced.replay_position if replaced else act["position"]
            revision = state.revisions.setdefault(
                event.heading["id"], RevisionRecord(event.heading, {}, {}, act, replay_position)
            )
            revision.stored_changes[event.category] = event.change
            if event.reads:
                revision.reads[event.category] = event.reads
            return "revisions", revision.id
        case Category.RevisionAnnotated() | Category.RevisionWithdrawn():
            revision = state.revisions[event.revision]
            # Each of the revision's categories gets the event; the books take it from the first.
            if event.category == next(iter(revision.stored_changes)):
                if isinstance(event, Category.RevisionWithdrawn):
                    revision.withdrawn = act | {"reason": event.reason}
                else:
                    revision.notes.append(act | {"reason": event.reason})
            return "revisions", revision.id
    return "categories", event.category
