"""A store's inventories, for reading."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime, time
from functools import partial
from unicodedata import normalize

from sqlalchemy import Connection

from asfiled.domain.errors import NotFound, Refusal, StoreError, listed, suggest
from asfiled.language import tr
from asfiled.ledger.storage import read_tables
from asfiled.ledger.storage.database import Database
from asfiled.ledger.storage.schema import EVENTS, tables_in
from asfiled.projections.state.inventory import P
from asfiled.projections.state.records import InventoryRecord
from asfiled.projections.view import InventoryView

_VIEWS_KEPT = 8

Moment = datetime | date | str


class Store:
    """Safe to share between threads. A view is kept until its inventory changes or is rebuilt."""

    def __init__(self, location: str | os.PathLike[str]) -> None:
        self.database = Database(location)
        self._views: dict[str, tuple[int, InventoryView]] = {}
        """Each with the count of rebuilds under which it was read."""

    def views(self, inventory: str | None = None, *, known_at: Moment | None = None) -> list[InventoryView]:
        """Return the inventory named, or else all; with `known_at`, as they stood then."""
        views = self._replayed(inventory, parse_moment(known_at)) if known_at else self._current(inventory)
        if views:
            return views
        if known_at:
            self.views(inventory)
            raise NotFound(
                tr(
                    "Nothing had been recorded of {inventory} by {known_at}.",
                    inventory=inventory or tr("any inventory"),
                    known_at=known_at,
                ),
                tr("Give a later time."),
            )
        if inventory is None:
            raise self._no_store()
        known = [view.state.inventory.id for view in self._current(None)]
        raise NotFound(
            tr("The store has no inventory {inventory}.", inventory=inventory), suggest(inventory, known)
        )

    def inventories(self, only: str | None = None) -> list[InventoryRecord]:
        """Return the inventories' own records; a store that does not exist yet has none."""
        try:
            with self.reading() as (connection, tables):
                if read_tables.are_current(connection, tables):
                    return read_tables.inventories(connection, only)
            return [view.state.inventory for view in self.views(only)]
        except NotFound:
            return []

    def inventory_ids(self) -> list[str]:
        return [record.id for record in self.inventories()]

    def close(self) -> None:
        self.database.close()

    @contextmanager
    def reading(self) -> Iterator[tuple[Connection, set[str]]]:
        """Open a store that exists, and give the names of its tables."""
        if not self.database.may_exist():
            raise self._no_store()
        with self.database.reading() as connection:
            if EVENTS.name not in (tables := tables_in(connection)):
                raise self._no_store()
            yield connection, tables

    def _no_store(self) -> NotFound:
        remedy = tr("Check `--db`, or start one with `asfiled demo`, `asfiled apply` or `asfiled import`.")
        return NotFound(
            tr("There is no store with an inventory at {database}.", database=self.database.name), remedy
        )

    def _current(self, inventory: str | None) -> list[InventoryView]:
        with self.reading() as (connection, tables):
            if read_tables.are_current(connection, tables):
                rebuilds = read_tables.rebuilds(connection, tables)
                return [
                    self._kept(connection, record, rebuilds)
                    for record in read_tables.inventories(connection, inventory)
                ]
        from asfiled.ledger.storage.application import open_log

        try:
            with self.database.writing() as connection, open_log(connection) as log:
                if not read_tables.are_current(connection, tables_in(connection)):
                    log.remake_read_tables()
        except StoreError:
            # A store that may only be read still answers, from its log.
            return self._replayed(inventory, None)
        return self._current(inventory)

    def _kept(self, connection: Connection, record: InventoryRecord, rebuilds: int) -> InventoryView:
        read_under, view = self._views.get(record.id, (0, None))
        if view is None or read_under != rebuilds or view.state.inventory != record:
            view = InventoryView(read_tables.load(connection, record, partial(self.document, record.id)))
            others = [item for item in self._views.items() if item[0] != record.id]
            self._views = dict([*others, (record.id, (rebuilds, view))][-_VIEWS_KEPT:])
        return view

    def document(self, inventory: str, name: str, kind: type[P]) -> P:
        with self.database.reading() as connection:
            return read_tables.document(connection, inventory, name, kind)

    def _replayed(self, inventory: str | None, known_at: datetime | None) -> list[InventoryView]:
        from asfiled.ledger.storage.application import open_log
        from asfiled.projections.state.fold import Replay

        replay = Replay()
        with self.reading() as (connection, tables), open_log(connection) as log:
            is_current = read_tables.are_current(connection, tables)  # Refuses a log that has lost its end.
            stored = read_tables.document_names(connection) if is_current else set()
            for event in log.events_until(known_at):
                # Documents are large and never change, so those in the read tables are fetched again by need.
                state = replay.run([event]).states[event.inventory]
                state.fetch = partial(self.document, event.inventory)
                state.documents = {
                    name: each
                    for name, each in state.documents.items()
                    if (event.inventory, name) not in stored
                }
        states = replay.states
        return [InventoryView(state) for name, state in sorted(states.items()) if inventory in (None, name)]


def several_inventories(names: Sequence[str]) -> Refusal:
    return Refusal(
        tr("The store has several inventories: {names}.", names=listed(names, 12)),
        tr("Choose one with `--inventory`."),
    )


_DAY = re.compile(r"^([0-9]{4})[^0-9W]([0-9]{1,2})[^0-9]([0-9]{1,2})(?:[^0-9]\s*|$)")
_CLOCK = re.compile(r" [0-9]{2}:[0-9]{2}(?P<second>:[0-9]{2})?(?P<fraction>[.,])?")


def parse_moment(moment: Moment) -> datetime:
    """Read a time. One with no zone is in UTC. A day, a minute or a second means the end of it."""
    if isinstance(moment, str):
        text = re.sub(r"\s*(UTC|GMT)$", "Z", normalize("NFKC", moment).strip().upper())
        text = (
            _DAY.sub(lambda day: "{}-{:0>2}-{:0>2} ".format(*day.groups()), text).removesuffix(" Z").strip()
        )
        text = re.sub(" ([0-9]:)", r" 0\1", text)
        try:
            moment = date.fromisoformat(text) if len(text) <= 10 else datetime.fromisoformat(text)
        except ValueError:
            remedy = tr("Write it as 2021-04-15, 2021-04-15 09:30 UTC or 2021-04-15T09:30:00+09:00.")
            raise Refusal(tr("'{text}' is not a date or time.", text=str(moment).strip()), remedy) from None
        if isinstance(moment, datetime) and (clock := _CLOCK.search(text)) and not clock["fraction"]:
            moment = moment.replace(second=moment.second if clock["second"] else 59, microsecond=999_999)
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time.max)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
