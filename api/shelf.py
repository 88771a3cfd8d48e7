"""The views and answers that a server process keeps, for as long as they are true."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from threading import Lock

from asfiled.api.memo import Memo
from asfiled.domain.errors import NotFound
from asfiled.domain.naming import submission_order
from asfiled.ledger import read_tables
from asfiled.ledger.access import HEAD
from asfiled.ledger.schema import EVENTS, tables_in
from asfiled.ledger.store import Store
from asfiled.projections.answers import Answer
from asfiled.projections.likeness import ALL, NONE, first_changed
from asfiled.projections.publication import published
from asfiled.projections.view import View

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
class Edition:
    """An inventory as one kind of reader sees it."""

    view: View
    older: tuple[tuple[tuple[int, int], View], ...] = ()
    """Earlier views, oldest first, each with the order of the first submission that it no longer serves."""

    def up_to(self, submission: str) -> View:
        """Return the oldest view that is still true up to a submission, with all that it has worked out."""
        order = submission_order(submission)
        return next((view for bound, view in self.older if order < bound), self.view)

    def followed_by(self, view: View) -> "Edition":
        change = first_changed(self.view.books, view.books)
        if change == NONE and view.books.conceals:
            return self
        older: list[tuple[tuple[int, int], View]] = []
        for bound, each in (*self.older, (NONE, self.view)):
            if min(bound, change) > (older[-1][0] if older else ALL):
                older.append((min(bound, change), each))
        return Edition(view, tuple(older[:_OLDER_VIEWS_KEPT]))


@dataclass(eq=False)
class _Place:
    """One inventory's place on the shelf."""

    head: int = -1
    """The store's newest event when `team` was last found to be current."""
    team: Edition | None = None
    public: Edition | None = None
    public_of: Edition | None = None
    """The team's edition that `public` was last found to be true of."""
    lock: Lock = field(default_factory=Lock)


class Shelf:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.has_log = False
        self._places: Memo[str, _Place] = Memo(_INVENTORIES_KEPT)
        self._earlier: Memo[tuple[str, datetime, int], tuple[Edition | None, ...]] = Memo(_MOMENTS_KEPT)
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
                    return [entry.id for entry in read_tables.inventories(connection)]
            return [view.books.inventory.id for view in self.store.views()]
        except NotFound:
            return []

    def edition(
        self, inventory: str, head: int, *, public: bool, known_at: datetime | None = None
    ) -> Edition | None:
        """Return an inventory, no older than `head`, as the team or a reviewer sees it, if they do."""
        if inventory not in self._places.kept() and inventory not in self.names():
            return None
        place = self._places.get(inventory, _Place)
        with place.lock:
            if place.head < head:
                self._renew(place, inventory, head)
            if public and place.public_of is not place.team:
                self._publish(place)
            team, shown = place.team, place.public if public else place.team
        if team is None or known_at is None or known_at > datetime.now(UTC):
            return shown
        key = (inventory, known_at, team.view.books.inventory.version)
        return self._earlier.get(key, lambda: self._replay(team.view, known_at))[public]

    def answer(self, state: object, question: str, work_out: Callable[[], Answer]) -> KeptAnswer:
        """Return the answer to a question, worked out once for each state: a view, or the log's head."""
        return self._answers.get((state, question), lambda: KeptAnswer(**vars(work_out())))

    def _renew(self, place: _Place, inventory: str, head: int) -> None:
        view, old = self.store.views(inventory)[0], place.team
        if old is None or old.view.books.inventory != view.books.inventory:
            view.books.documents.update(old.view.books.documents if old else {})
            place.team = old.followed_by(view) if old else Edition(view)
            self._sweep()
        place.head = head

    def _publish(self, place: _Place) -> None:
        """Work on a draft leaves the reviewers' edition, and all that was worked out from it, in place."""
        assert place.team
        books, old = published(place.team.view, place.team.view), place.public
        place.public = (
            None if books is None else old.followed_by(View(books)) if old else Edition(View(books))
        )
        place.public_of = place.team
        self._sweep()

    def _replay(self, current: View, known_at: datetime) -> tuple[Edition | None, ...]:
        self._sweep()
        try:
            (view,) = self.store.views(current.books.inventory.id, known_at=known_at)
        except NotFound:
            return None, None
        books = published(view, current)
        return Edition(view), Edition(View(books)) if books else None

    def _sweep(self) -> None:
        """Drop the answers of views that are no longer kept, which they would hold in memory."""
        editions = [each for place in self._places.kept().values() for each in (place.team, place.public)]
        editions += [each for pair in self._earlier.kept().values() for each in pair]
        live = {view for each in editions if each for view in (each.view, *(v for _, v in each.older))}
        self._answers.forget(lambda key: isinstance(key[0], View) and key[0] not in live)
