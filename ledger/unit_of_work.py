"""One command at work on one inventory: its aggregates, its events so far, and the books with them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast
from uuid import UUID

from eventsourcing.domain import Aggregate

from asfiled.domain.aggregates import Category, Inventory, LedgerEvent, Metadata, Submission, aggregate_id
from asfiled.projections.state.fold import fold
from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.state.records import Data
from asfiled.projections.view import InventoryView

A = TypeVar("A", bound=Aggregate)


@dataclass
class UnitOfWork:
    state: InventoryState
    metadata: Metadata
    load: Callable[[UUID], Any]
    """Fetches an aggregate that an earlier command stored."""
    events: list[LedgerEvent] = field(default_factory=list)
    changed: dict[tuple[str, str], None] = field(default_factory=dict)
    _aggregates: dict[UUID, Aggregate] = field(default_factory=dict)
    _view: InventoryView | None = None

    @property
    def view(self) -> InventoryView:
        """The books as they now stand. Each event ends it, so take it outside loops that record."""
        if self._view is None:
            self._view = InventoryView(self.state)
        return self._view

    def enter(self, aggregate: Aggregate) -> None:
        """Take an aggregate's new events into the command and the books."""
        self._aggregates[aggregate.id] = aggregate
        for event in cast(list[LedgerEvent], aggregate.collect_events()):
            self.events.append(event)
            self.changed.update(dict.fromkeys(fold(self.state, event)))
        self._view = None

    def submission(self, submission: str) -> Submission:
        return self._get(Submission, "submission", submission)

    def category(self, category_id: str) -> Category:
        """Return a category. The national totals need no declaring, and come to be on first use."""
        if category_id not in self.state.categories:
            self.enter(Category.create(self.metadata, category_id, {}))
        return self._get(Category, "category", category_id)

    def describe_inventory(self, details: Data) -> None:
        """Create the inventory if it is new, and record whatever is new in these details."""
        if not self.state.inventory.version:
            self.enter(Inventory.create(self.metadata))
        if fresh := _fresh(self.state.inventory, details):
            inventory = self._get(Inventory, "inventory", "")
            inventory.describe(self.metadata, fresh)
            self.enter(inventory)

    def describe_category(self, category_id: str, details: Data) -> Data:
        """Create a category, or record whatever is new in these details; return what was new."""
        if category_id not in self.state.categories:
            fresh = {
                name: value for name, value in details.items() if value is not None and value not in ({}, [])
            }
            self.enter(Category.create(self.metadata, category_id, fresh))
        elif fresh := _fresh(self.state.categories[category_id], details):
            category = self.category(category_id)
            category.describe(self.metadata, fresh)
            self.enter(category)
        return fresh

    def _get(self, kind: type[A], name: str, category_id: str) -> A:
        own_id = aggregate_id(self.state.inventory.id, name, category_id)
        if own_id not in self._aggregates:
            self._aggregates[own_id] = self.load(own_id)
        return cast(A, self._aggregates[own_id])


def _fresh(record: object, details: Data) -> Data:
    fresh = {}
    for name, value in details.items():
        known = getattr(record, name)
        if name == "name":
            value = {lang: words for lang, words in value.items() if known.get(lang) != words} or None
        elif name in ("units", "codes", "source_ids"):
            value = [each for each in dict.fromkeys(value) if each not in known] or None
        elif value == known:
            value = None
        if value is not None:
            fresh[name] = value
    return fresh
