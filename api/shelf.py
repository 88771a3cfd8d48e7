"""The views and answers that a server process keeps, for as long as they are true."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from hashlib import sha256
from threading import Lock

from sqlalchemy import func, select

from asfiled.api.memo import Memo
from asfiled.domain.errors import NotFound
from asfiled.ledger import read_tables
from asfiled.ledger.schema import EVENTS, tables_in
from asfiled.ledger.store import Store
from asfiled.projections.answers import Answer
from asfiled.projections.publication import published
from asfiled.projections.view import View

ROWS_KEPT = 60_000
"""Of all answers together. A row takes up to 1 kB."""
_INVENTORIES_KEPT = 8
_MOMENTS_KEPT = 2
_HEAD = select(func.max(EVENTS.c.id))


@dataclass(eq=False)
class Edition:
    """One inventory at one moment, for the team and for reviewers."""

    whole: View | None
    head: int
    """The newest event of the store when this was last found to be current."""
    public: View | None = None
    fingerprint: str = ""
    public_of: View | None = None
    """The view that `public` was last found to be true of."""
    lock: Lock = field(default_factory=Lock)


class Shelf:
    def __init__(self, store: Store) -> None:
        self.store = store
        self._has_log = False
        self._editions: Memo[str, Edition] = Memo(_INVENTORIES_KEPT)
        self._earlier: Memo[tuple[str, datetime, int], tuple[View | None, View | None]] = Memo(_MOMENTS_KEPT)
        self._answers: Memo[tuple[object, str], Answer] = Memo(ROWS_KEPT, _weight)

    def head(self) -> int:
        """Return the number of the newest event. The log only grows, so this tells every state apart."""
        with self.store.database.reading() as connection:
            self._has_log = self._has_log or EVENTS.name in tables_in(connection)
            return (connection.scalar(_HEAD) or 0) if self._has_log else 0

    def names(self) -> list[str]:
        try:
            with self.store.reading() as (connection, tables):
                if read_tables.are_current(connection, tables):
                    return [entry.id for entry in read_tables.inventories(connection)]
            return [view.books.inventory.id for view in self.store.views()]
        except NotFound:
            return []

    def view(self, inventory: str, *, public: bool, known_at: datetime | None = None) -> View | None:
        """Return an inventory as the team or a reviewer sees it, or None if they see nothing of it."""
        head = self.head()
        if inventory not in self._editions.kept() and inventory not in self.names():
            return None
        edition = self._editions.get(inventory, lambda: Edition(None, -1))
        with edition.lock:
            if edition.head < head:
                self._renew(edition, inventory, head)
            if public and edition.public_of is not edition.whole:
                self._publish(edition)
            whole, shown = edition.whole, edition.public if public else edition.whole
        if whole is None or known_at is None or known_at > datetime.now(UTC):
            return shown
        key = (inventory, known_at, whole.books.inventory.version)
        return self._earlier.get(key, lambda: self._replay(whole, known_at))[public]

    def answer(self, state: object, question: str, work_out: Callable[[], Answer]) -> Answer:
        """Return the answer to a question, worked out once for each state: a view, or the log's head."""
        return self._answers.get((state, question), work_out)

    def _renew(self, edition: Edition, inventory: str, head: int) -> None:
        old, new = edition.whole, self._read(inventory, None)
        if old is None or new is None or old.books.inventory != new.books.inventory:
            if old and new:
                new.books.documents.update(old.books.documents)
            edition.whole = new
            self._sweep()
        edition.head = head

    def _publish(self, edition: Edition) -> None:
        """Work on a draft leaves the reviewers' view, and all that was worked out from it, in place."""
        books = published(edition.whole, edition.whole) if edition.whole else None
        fingerprint = sha256(json.dumps(books and read_tables.rows_of(books)).encode()).hexdigest()
        if fingerprint != edition.fingerprint:
            edition.public, edition.fingerprint = View(books) if books else None, fingerprint
            self._sweep()
        edition.public_of = edition.whole

    def _replay(self, current: View, known_at: datetime) -> tuple[View | None, View | None]:
        self._sweep()
        whole = self._read(current.books.inventory.id, known_at)
        books = published(whole, current) if whole else None
        return whole, View(books) if books else None

    def _sweep(self) -> None:
        """Drop the answers of views that are no longer kept, which they would hold in memory."""
        live = {view for each in self._editions.kept().values() for view in (each.whole, each.public)}
        live.update(view for pair in self._earlier.kept().values() for view in pair)
        self._answers.forget(lambda key: isinstance(key[0], View) and key[0] not in live)

    def _read(self, inventory: str, known_at: datetime | None) -> View | None:
        try:
            return self.store.views(inventory, known_at=known_at)[0]
        except NotFound:
            return None


def _weight(answer: Answer) -> int:
    return len(answer.rows) + 10
