"""The views and answers that a server process keeps, for as long as they are true."""

import gc
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from threading import Condition, Lock

from cachetools import Cache, LRUCache, cachedmethod
from msgspec import msgpack
from sqlalchemy import func, select

from asfiled.domain.errors import NotFound
from asfiled.domain.identifiers import submission_order
from asfiled.domain.payloads import Payload
from asfiled.ledger.access import HEAD
from asfiled.ledger.storage import read_tables
from asfiled.ledger.storage.schema import EVENTS, REBUILDS, tables_in
from asfiled.ledger.storage.store import Store
from asfiled.projections.confidentiality.reviewer_copy import reviewer_copy
from asfiled.projections.queries.answer import Answer
from asfiled.projections.state.affected import first_affected_submission, same_records
from asfiled.projections.state.kinds import ALL, NONE
from asfiled.projections.view import InventoryView

_ANSWER_BYTES = 55 << 20
_VIEW_BYTES = 80 << 20
"""What all answers, and all views, may take together. The sizes below are measured on CPython 3.11."""
_BYTES_OF_A_ROW = 1_200
_BYTES_OF_A_RECORD = 3_000
_BYTES_OF_A_CELL = 60
_BYTES_FOR_A_PACKED_BYTE = 6
_DOCUMENTS_OF_A_COMPARISON = 4
_OLDER_VIEWS_KEPT = 2


@dataclass(frozen=True)
class CachedView:
    """An inventory as one kind of reader sees it."""

    view: InventoryView
    older: tuple[tuple[tuple[int, int], InventoryView], ...] = ()
    """Earlier views, oldest first, each with the order of the first submission that it no longer serves."""

    def up_to(self, submission: str) -> InventoryView:
        """Return the oldest view that is still true up to a submission, with all that it has worked out."""
        order = submission_order(submission)
        return next((view for bound, view in self.older if order < bound), self.view)

    def followed_by(self, view: InventoryView) -> "CachedView":
        change = first_affected_submission(self.view.state, view.state)
        if view.state.conceals and same_records(self.view.state, view.state):
            return self
        older: list[tuple[tuple[int, int], InventoryView]] = []
        for bound, each in (*self.older, (NONE, self.view)):
            if min(bound, change) > (older[-1][0] if older else ALL):
                older.append((min(bound, change), each))
        return CachedView(view, tuple(older[:_OLDER_VIEWS_KEPT]))


@dataclass(eq=False)
class _CachedInventory:
    """One inventory, today or at an earlier moment, as the team and as reviewers see it."""

    head: int = -1
    """The store's `HEAD` when `team` was last found to be current."""
    rebuilds: int = -1
    """How often the read tables had been made when `team` was read from them."""
    team: CachedView | None = None
    public: CachedView | None = None
    public_of: CachedView | None = None
    """The team's view that `public` was last found to be true of."""
    documents: dict[str, Payload] = field(default_factory=dict)
    """The imports and seals that have been fetched, which all its views share."""
    document_bytes: dict[str, int] = field(default_factory=dict)
    unfetchable: set[str] = field(default_factory=set)
    """The documents that came from a replay, and are not in the read tables."""
    lock: Lock = field(default_factory=Lock)

    def views(self) -> Iterator[InventoryView]:
        for cached in filter(None, (self.team, self.public)):
            yield from (cached.view, *(view for _, view in cached.older))

    def size(self) -> int:
        """Estimate its memory, which grows as documents are fetched and figures are worked out."""
        for name, document in self.documents.copy().items():
            if name not in self.document_bytes:
                packed = msgpack.encode(document, enc_hook=str)
                self.document_bytes[name] = len(packed) * _BYTES_FOR_A_PACKED_BYTE
        size = _BYTES_OF_A_RECORD + sum(self.document_bytes.values())
        for view in self.views():
            size += (len(view.state.categories) + len(view.state.revisions)) * _BYTES_OF_A_RECORD
            size += view.cells_kept() * _BYTES_OF_A_CELL
        return size

    def is_overgrown(self) -> bool:
        """What one comparison reads is never too much, since its next page is about to be asked for."""
        return (
            len(self.documents.keys() - self.unfetchable) > _DOCUMENTS_OF_A_COMPARISON
            and self.size() > _VIEW_BYTES
        )

    def shed(self) -> None:
        """Let go of the figures and documents. Requests under way keep only those that they are reading."""
        for view in self.views():
            view.forget_figures()
            for name in view.state.documents.copy().keys() - self.unfetchable:
                view.state.documents.pop(name, None)
        self.document_bytes = {}


def _size_of_answer(answer: Answer) -> int:
    return min((len(answer.rows) + 10) * _BYTES_OF_A_ROW, _ANSWER_BYTES)


class ViewCache:
    """Safe to share between threads. Those that ask for one thing at once wait for one computation."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.has_log = False
        self._guard = Condition()
        self.whole_table_lock = Lock()
        """Held while a whole table, a series through all submissions or a replay of the log is worked out."""
        self._live: set[InventoryView] = set()
        self._inventories: LRUCache[tuple[str, datetime | None], _CachedInventory]
        self._inventories = LRUCache(_VIEW_BYTES, lambda cached: min(cached.size(), _VIEW_BYTES))
        self._answers: LRUCache[tuple[Hashable, Hashable], Answer] = LRUCache(_ANSWER_BYTES, _size_of_answer)

    def head(self) -> int:
        """Return the store's `HEAD`. One that has never counted a rebuild has only its events."""
        with self.store.database.glancing() as connection:
            self.has_log = self.has_log or REBUILDS.name in (tables := tables_in(connection))
            if self.has_log:
                return connection.scalar(HEAD) or 0
            return (connection.scalar(select(func.max(EVENTS.c.id))) or 0) if EVENTS.name in tables else 0

    def cached_view(
        self, inventory: str, head: int, *, public: bool, known_at: datetime | None = None
    ) -> CachedView | None:
        """Return an inventory, no older than `head`, as the team or a reviewer sees it, if they do."""
        if (inventory, None) not in self._inventories and inventory not in self.store.inventory_ids():
            return None
        with self._using(inventory, None) as today:
            if today.head < head:
                self._renew(today, inventory, head)
            if known_at is None or known_at > datetime.now(UTC):
                return self._seen_by(today, today, public=public)
        with self._using(inventory, known_at) as then:
            if then.rebuilds != today.rebuilds:
                then.team, then.rebuilds = self._replay(inventory, known_at), today.rebuilds
                then.documents = then.team.view.state.documents if then.team else {}
                then.document_bytes, then.unfetchable = {}, set(then.documents)
            if then.head < today.head:
                # A later event may have made an input or a figure confidential.
                then.public, then.public_of, then.head = None, None, today.head
            return self._seen_by(then, today, public=public)

    def answer(self, state: Hashable, question: Hashable, work_out: Callable[[], Answer]) -> Answer:
        """Return the answer to a question, worked out once for each state: a view, or the store's `HEAD`."""
        answer = self._answer((state, question), work_out)
        if isinstance(state, InventoryView) and state not in self._live:
            with self._guard:
                self._answers.pop((state, question), None)
        return answer

    @cachedmethod(lambda self: self._answers, lambda self, key, _: key, condition=lambda self: self._guard)
    def _answer(self, key: tuple[Hashable, Hashable], work_out: Callable[[], Answer]) -> Answer:
        return work_out()

    @contextmanager
    def _using(self, inventory: str, known_at: datetime | None) -> Iterator[_CachedInventory]:
        """Lock an inventory's entry, and afterwards bring the caches back within their bounds."""
        with self._guard:
            cached = self._inventories.setdefault((inventory, known_at), _CachedInventory())
        with cached.lock:
            yield cached
        with self._guard:
            count, is_overgrown = len(self._inventories), cached.is_overgrown()
            if is_overgrown:
                cached.shed()
                self._drop_answers(set(cached.views()))
            self._inventories[inventory, known_at] = cached
            live = {view for each in self._all_cached() for view in each.views()}
            self._drop_answers(self._live - live)
            self._live, has_evicted = live, len(self._inventories) < count
        if is_overgrown or has_evicted:
            gc.collect()  # Views and figures refer to themselves.

    def _renew(self, cached: _CachedInventory, inventory: str, head: int) -> None:
        with self.store.reading() as (connection, tables):
            rebuilds = read_tables.rebuilds(connection, tables)
        if rebuilds != cached.rebuilds:
            cached.team, cached.public, cached.rebuilds = None, None, rebuilds
            cached.documents, cached.document_bytes = {}, {}
        view, old = self.store.views(inventory)[0], cached.team
        if old is None or old.view.state.inventory != view.state.inventory:
            # A view of our own, since the store would keep all that is worked out on its view.
            cached.documents.update(view.state.documents)
            cached.unfetchable.update(view.state.documents)
            view = InventoryView(replace(view.state, documents=cached.documents))
            cached.team = old.followed_by(view) if old else CachedView(view)
        cached.head = head

    def _seen_by(
        self, cached: _CachedInventory, today: _CachedInventory, *, public: bool
    ) -> CachedView | None:
        """Work on a draft leaves the reviewers' view, and all that was worked out from it, in place."""
        if not public or not cached.team or not today.team:
            return cached.team
        if cached.public_of is not cached.team:
            state, old = reviewer_copy(cached.team.view.state, today.team.view.state), cached.public
            if state is None:
                cached.public = None
            else:
                view = InventoryView(state)
                cached.public = old.followed_by(view) if old else CachedView(view)
            cached.public_of = cached.team
        return cached.public

    def _replay(self, inventory: str, known_at: datetime) -> CachedView | None:
        try:
            with self.whole_table_lock:
                return CachedView(self.store.views(inventory, known_at=known_at)[0])
        except NotFound:
            return None

    def _drop_answers(self, views: set[InventoryView]) -> None:
        """An answer holds in memory the figures that it came from."""
        if views:
            for key in [key for key in self._answers if key[0] in views]:
                del self._answers[key]

    def _all_cached(self) -> Iterator[_CachedInventory]:
        """Yield every entry without marking it as used."""
        return (Cache.__getitem__(self._inventories, key) for key in self._inventories)
