"""Folds events into books."""

from collections.abc import Iterable
from typing import Any, cast

from asfiled.domain.aggregates import Category, Inventory, Stamped, Submission
from asfiled.projections.books import Books, seal_document
from asfiled.projections.entries import (
    Act,
    CategoryEntry,
    Data,
    ImportEntry,
    InventoryEntry,
    RevisionEntry,
    SubmissionEntry,
)

Changed = list[tuple[str, str]]
"""The parts of the books that an event changed: the attribute, and the key in it."""


def replay(events: Iterable[Stamped]) -> dict[str, Books]:
    """Return the books of every inventory that these events, oldest first, speak of."""
    shelf: dict[str, Books] = {}
    for event in events:
        if event.inventory not in shelf:
            shelf[event.inventory] = Books(InventoryEntry(event.inventory))
        fold(shelf[event.inventory], event)
    return shelf


def fold(books: Books, event: Stamped) -> Changed:
    """Enter one event in the books."""
    books.inventory.version += 1
    books.inventory.last_command = event.command
    act = Act(actor=event.actor, at=event.timestamp.isoformat(), position=books.inventory.version)
    if isinstance(event, Inventory.Described):
        _describe(books.inventory, event.details)
    elif isinstance(event, Submission.Event):
        return [("submissions", event.submission), *_fold_submission(books, event, act)]
    elif isinstance(event, Category.Event):
        return [_fold_category(books, event, act)]
    return []


def _describe(entry: InventoryEntry | CategoryEntry, details: Data) -> None:
    for name, value in details.items():
        if name == "name":
            value = entry.name | value
        elif name in ("units", "codes", "source_ids"):
            value = [*getattr(entry, name), *value]
        setattr(entry, name, value)


def _fold_submission(books: Books, event: Submission.Event, act: Act) -> Changed:
    if isinstance(event, Submission.Opened):
        books.submissions[event.submission] = SubmissionEntry(event.submission, **event.details)
    entry = books.submissions[event.submission]
    imports = {each["id"]: each for each in entry.imports}
    match event:
        case Submission.Amended():
            vars(entry).update(event.details)
        case Submission.FiguresReported():
            fresh: Any = {"id": event.import_id, "recorded": act, "withdrawn": None, "notes": []}
            entry.imports.append(cast(ImportEntry, fresh | event.details))
            books.documents[event.import_id] = event.figures
            return [("documents", event.import_id)]
        case Submission.FiguresWithdrawn():
            imports[event.import_id]["withdrawn"] = act | {"reason": event.reason}
        case Submission.FiguresAnnotated():
            imports[event.import_id]["notes"].append(act | {"reason": event.reason})
        case Submission.Approved():
            entry.approvals.append(act | {"digest": event.digest})
        case Submission.Sealed():
            entry.seal = act | {"digest": event.digest, "complete": event.complete}
            books.documents[seal_document(entry.id)] = event.content
            return [("documents", seal_document(entry.id))]
    return []


def _fold_category(books: Books, event: Category.Event, act: Act) -> tuple[str, str]:
    match event:
        case Category.Created() | Category.Described():
            entry = books.categories.setdefault(event.category, CategoryEntry(event.category))
            _describe(entry, event.details)
        case Category.Revised():
            replaced = books.revisions.get(event.heading.get("replaces", ""))
            slot = replaced.slot if replaced else act["position"]
            revision = books.revisions.setdefault(
                event.heading["id"], RevisionEntry(event.heading, {}, {}, act, slot)
            )
            revision.stored_changes[event.category] = event.change
            if event.reads:
                revision.reads[event.category] = event.reads
            return "revisions", revision.id
        case Category.RevisionAnnotated() | Category.RevisionWithdrawn():
            revision = books.revisions[event.revision]
            # Each of the revision's categories gets the event; the books take it from the first.
            if event.category == next(iter(revision.stored_changes)):
                if isinstance(event, Category.RevisionWithdrawn):
                    revision.withdrawn = act | {"reason": event.reason}
                else:
                    revision.notes.append(act | {"reason": event.reason})
            return "revisions", revision.id
    return "categories", event.category
