"""The views and answers that a server process keeps, for as long as they are true."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from threading import Lock

from asfiled.api.memo import Memo
from asfiled.domain.errors import NotFound
from asfiled.domain.identifiers import submission_order
from asfiled.ledger.access import HEAD
from asfiled.ledger.storage import read_tables
from asfiled.ledger.storage.schema import EVENTS, tables_in
from asfiled.ledger.storage.store import Store
from asfiled.projections.confidentiality.reviewer_copy import reviewer_copy
from asfiled.projections.queries.answer import Answer
from asfiled.projections.state.affected import ALL, NONE, first_affected_submission
from asfiled.projections.view import InventoryView

ROWS_KEPT = 60_000
"""Of all answers together. A row takes up to 1.5 kB."""
_INVENTORIES_KEPT = 8
_MOMENTS_KEPT = 2
_OLDER_VIEWS_KEPT = 2


@dataclass
class KeptAnswer(Answer):
    pages: dict[int, tuple[bytes, bytes]] = field(default_factory=dict, init=False)
    """By first row, the pages of the usual size that have been asked for: their JSON, and its hash."""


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
        if change == NONE and view.state.conceals:
            return self
        older: list[tuple[tuple[int, int], InventoryView]] = []
        for bound, each in (*self.older, (NONE, self.view)):
            if min(bound, change) > (older[-1][0] if older else ALL):
                older.append((min(bound, change), each))
        return CachedView(view, tuple(older[:_OLDER_VIEWS_KEPT]))


@dataclass(eq=False)
class _CachedInventory:
    """One inventory's place on the shelf."""

    head: int = -1
    """The store's newest event when `team` was last found to be current."""
    team: CachedView | None = None
    public: CachedView | None = None
    public_of: CachedView | None = None
    """The team's edition that `public` was last found to be true of."""
    lock: Lock = field(default_factory=Lock)


class ViewCache:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.has_log = False
        self._places: Memo[str, _CachedInventory] = Memo(_INVENTORIES_KEPT)
        self._earlier: Memo[tuple[str, datetime, int], tuple[CachedView | None, ...]] = Memo(_MOMENTS_KEPT)
        self._answers: Memo[tuple[object, str], KeptAnswer] = Memo(
            ROWS_KEPT, lambda each: len(each.rows) + 10
        )

    def head(self) -> int:
        """Return the number of the newest event. The log only grows, so this tells every state apart."""
        with self.store.database.glancing() as connection:
            self.has_log = self.has_log or EVENTS.name in tables_in(connection)
            return (connection.scalar(HEAD) or 0) if self.has_log else 0

    def names(self) -> list[str]:
        try:
            with self.store.reading() as (connection, tables):
                if read_tables.are_current(connection, tables):
                    return [record.id for record in read_tables.inventories(connection)]
            return [view.state.inventory.id for view in self.store.views()]
        except NotFound:
            return []

    def cached_view(
        self, inventory: str, head: int, *, public: bool, known_at: datetime | None = None
    ) -> CachedView | None:
        """Return an inventory, no older than `head`, as the team or a reviewer sees it, if they do."""
        if inventory not in self._places.kept() and inventory not in self.names():
            return None
        place = self._places.get(inventory, _CachedInventory)
        with place.lock:
            if place.head < head:
                self._renew(place, inventory, head)
            if public and place.public_of is not place.team:
                self._publish(place)
            team, shown = place.team, place.public if public else place.team
        if team is None or known_at is None or known_at > datetime.now(UTC):
            return shown
        key = (inventory, known_at, team.view.state.inventory.version)
        return self._earlier.get(key, lambda: self._replay(team.view, known_at))[public]

    def answer(self, state: object, question: str, work_out: Callable[[], Answer]) -> KeptAnswer:
        """Return the answer to a question, worked out once for each state: a view, or the log's head."""
        return self._answers.get((state, question), lambda: KeptAnswer(**vars(work_out())))

    def _renew(self, place: _CachedInventory, inventory: str, head: int) -> None:
        view, old = self.store.views(inventory)[0], place.team
        if old is None or old.view.state.inventory != view.state.inventory:
            view.state.documents.update(old.view.state.documents if old else {})
            place.team = old.followed_by(view) if old else CachedView(view)
            self._sweep()
        place.head = head

    def _publish(self, place: _CachedInventory) -> None:
        """Work on a draft leaves the reviewers' edition, and all that was worked out from it, in place."""
        assert place.team
        state, old = reviewer_copy(place.team.view, place.team.view), place.public
        place.public = (
            None
            if state is None
            else old.followed_by(InventoryView(state))
            if old
            else CachedView(InventoryView(state))
        )
        place.public_of = place.team
        self._sweep()

    def _replay(self, current: InventoryView, known_at: datetime) -> tuple[CachedView | None, ...]:
        self._sweep()
        try:
            (view,) = self.store.views(current.state.inventory.id, known_at=known_at)
        except NotFound:
            return None, None
        state = reviewer_copy(view, current)
        return CachedView(view), CachedView(InventoryView(state)) if state else None

    def _sweep(self) -> None:
        """Drop the answers of views that are no longer kept, which they would hold in memory."""
        cached_views = [each for place in self._places.kept().values() for each in (place.team, place.public)]
        cached_views += [each for pair in self._earlier.kept().values() for each in pair]
        live = {view for each in cached_views if each for view in (each.view, *(v for _, v in each.older))}
        self._answers.forget(lambda key: isinstance(key[0], InventoryView) and key[0] not in live)
