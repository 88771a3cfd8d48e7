"""One command at work on one inventory: its aggregates, its events so far, and the state with them."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TypeVar, cast
from uuid import UUID

from eventsourcing.domain import Aggregate

from asfiled.domain.aggregates import Category, Inventory, LedgerEvent, Metadata
from asfiled.domain.aggregates.base import aggregate_id
from asfiled.domain.declarations import CategoryDetails
from asfiled.ledger.storage import read_tables
from asfiled.ledger.storage.application import LedgerApplication
from asfiled.projections.state.fold import fold
from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.state.records import InventoryRecord
from asfiled.projections.view import InventoryView

A = TypeVar("A", bound=Aggregate)


class UnitOfWork:
    """Gathers a command's events, and stores them in `commit`. `log` is None if there is no store yet."""

    def __init__(self, inventory: InventoryRecord, by: Metadata, log: LedgerApplication | None) -> None:
        self.by = by
        self.events: list[LedgerEvent] = []
        self._inventory = inventory
        self._log = log
        self._changed: dict[tuple[str, str], None] = {}
        self._aggregates: dict[UUID, Aggregate] = {}
        self._view: InventoryView | None = None
        self.state = self.state_before()

    def state_before(self) -> InventoryState:
        """Load the inventory's state as it was before the command."""
        if self._log is None:
            return InventoryState(self._inventory)
        fetch = partial(read_tables.document, self._log.connection, self._inventory.id)
        return read_tables.load(self._log.connection, self._inventory, fetch)

    @property
    def view(self) -> InventoryView:
        """The inventory as it now stands. Each event ends the view, so take it outside loops that record."""
        if self._view is None:
            self._view = InventoryView(self.state)
        return self._view

    def add(self, aggregate: Aggregate) -> None:
        """Take an aggregate's new events into the command and the state."""
        self._aggregates[aggregate.id] = aggregate
        for event in cast(list[LedgerEvent], aggregate.collect_events()):
            self.events.append(event)
            self._changed.update(dict.fromkeys(fold(self.state, event)))
            self._view = None

    @contextmanager
    def change(self, kind: type[A], name: str = "") -> Iterator[A]:
        """Lend an aggregate that exists, and afterwards take in the events that it has recorded."""
        own_id = aggregate_id(self._inventory.id, kind, name)
        if own_id not in self._aggregates:
            assert self._log is not None
            self._aggregates[own_id] = self._log.aggregate(own_id)
        yield cast(A, self._aggregates[own_id])
        self.add(self._aggregates[own_id])

    def has(self, kind: type[Aggregate], name: str) -> bool:
        """Tell whether an earlier command stored this aggregate, even if it has left the state since."""
        own_id = aggregate_id(self._inventory.id, kind, name)
        return self._log is not None and str(own_id) in self._log.aggregate_ids

    def create_inventory(self) -> None:
        """Create the inventory, unless it exists."""
        if not self.state.inventory.version:
            self.add(Inventory.create(self.by))

    def describe_category(self, category_id: str, details: CategoryDetails) -> CategoryDetails | None:
        """Create a category, or record whatever is new in these details. Return what was new."""
        if category_id not in self.state.categories:
            if self.has(Category, category_id):
                with self.change(Category, category_id) as category:
                    category.adopt(details, self.by)
            else:
                self.add(Category.create(category_id, details, self.by))
            return details
        # An import names hundreds of categories, and only those with news are worth loading.
        if new := details.beyond(self.state.categories[category_id]):
            with self.change(Category, category_id) as category:
                category.describe(new, self.by)
        return new

    def commit(self, log: LedgerApplication) -> None:
        """Append the events and update the read tables, in the transaction that the log is bound to."""
        log.append(self.events)
        read_tables.save(log.connection, self.state, self._changed)
