"""The queries over what one caller may see, answered from the shelf where they can be."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, TypeVar, cast

from asfiled.api.cache import CachedView, ViewCache
from asfiled.domain.errors import NotFound, suggest
from asfiled.domain.identifiers import submission_order
from asfiled.ledger.access import Caller
from asfiled.ledger.queries import Queries
from asfiled.ledger.storage.store import parse_moment
from asfiled.projections.queries.answer import Answer
from asfiled.projections.view import InventoryView

Query = TypeVar("Query", bound=Callable[..., Answer])


@dataclass(frozen=True, kw_only=True)
class _OnView(Queries):
    only: InventoryView

    def views(self) -> list[InventoryView]:
        return [self.only]


def _kept(query: Query, *, submissions: int = 0) -> Query:
    """Work a query out once for each state of the inventory.

    If its first arguments are `submissions`, and it looks no further than them, later revisions do not count.
    """

    @wraps(query)
    def kept(self: "CallerQueries", *args: Any, **options: Any) -> Answer:
        question = repr((query.__name__, self.lang, args, sorted(options.items())))
        if not self.inventory:
            state = (self.head, self.caller.role, self.caller.inventory, self.known_at)
            return self.cache.answer(state, question, lambda: query(self, *args, **options))
        view = self.view()
        if submissions and len(args) >= submissions:
            named = (view.state.submission(each).id for each in args[:submissions])
            view = self.cached_views()[0].up_to(max(named, key=submission_order))
        queries = _OnView(store=self.store, lang=self.lang, known_at=self.known_at, only=view)
        return self.cache.answer(view, question, lambda: query(queries, *args, **options))

    return cast(Query, kept)


@dataclass(frozen=True, kw_only=True)
class CallerQueries(Queries):
    """All of them read the state that the first found. Answers are shared between requests: change none."""

    caller: Caller
    cache: ViewCache
    head: int
    """The store's newest event when the request came."""
    _found: list[CachedView] = field(default_factory=list, init=False, compare=False)

    inventories = _kept(Queries.inventories)
    submissions = _kept(Queries.submissions)
    categories = _kept(Queries.categories)
    results = _kept(Queries.results, submissions=1)
    recalc = _kept(Queries.recalc, submissions=2)
    explain = _kept(Queries.explain, submissions=2)
    series = _kept(Queries.series)
    check = _kept(Queries.check)
    key_categories = _kept(Queries.key_categories)

    def views(self) -> list[InventoryView]:
        """With no inventory named, the list may be empty."""
        if (cached_views := self.cached_views()) or not (name := self.inventory):
            return [cached_view.view for cached_view in cached_views]
        known = [row["inventory"] for row in replace(self, inventory=None, known_at=None).inventories().rows]
        if name in known:
            raise NotFound(f"There is nothing of {name} as early as {self.known_at}.", "Give a later time.")
        raise NotFound(f"The store has no inventory {name}.", suggest(name, known))

    def cached_views(self) -> list[CachedView]:
        # Before Python 3.12 a cached_property would make all requests wait for one another.
        if not self._found:
            self._found.extend(self._look())
        return self._found

    def _look(self) -> list[CachedView]:
        only, public = self.inventory or self.caller.inventory, not self.caller.may("coordinator")
        moment = parse_moment(self.known_at) if self.known_at else None
        names = [only] if only else self.cache.names()
        found = (self.cache.cached_view(name, self.head, public=public, known_at=moment) for name in names)
        return list(filter(None, found))
