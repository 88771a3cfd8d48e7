"""The ledger as each caller may use it. Routes and pages reach the store through `Service` alone."""

import json
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from hashlib import sha256
from threading import Lock
from typing import Annotated, Any

from anyio import CapacityLimiter
from fastapi import Depends, Request
from limits.storage import MemoryStorage
from limits.strategies import MovingWindowRateLimiter

from asfiled.api.cache import CachedView, ViewCache
from asfiled.api.errors import Forbidden
from asfiled.domain.errors import NotFound, suggest
from asfiled.domain.identifiers import submission_order
from asfiled.language import tr
from asfiled.ledger.access import Access, Caller
from asfiled.ledger.commands import Commands
from asfiled.ledger.queries import Queries
from asfiled.ledger.storage.store import Moment, Store, parse_moment
from asfiled.projections.queries.base_options import FileOptions, Options
from asfiled.projections.queries.options import InventoriesOptions, SeriesOptions
from asfiled.projections.view import InventoryView


@dataclass(frozen=True, kw_only=True)
class CallerQueries(Queries):
    """The queries on what one caller may see. They all read the state that the first of them found."""

    caller: Caller
    cache: ViewCache
    head: int
    """The store's `HEAD` when the request came."""
    _found: list[CachedView] = field(default_factory=list, init=False, compare=False)

    def run(self, options: Options) -> Any:
        """Work rows out once for each state of the inventory. Requests share an answer, so change none."""
        question = options, self.lang
        if isinstance(options, FileOptions):
            return super().run(options)
        if not self.inventory:
            state = self.head, self.caller.role, self.caller.inventory, self.known_at
            return self.cache.answer(state, question, lambda: self.run_on(self.views(), options))
        view = self.view()
        if not options.reads_later_submissions:
            named = (view.state.submission(each).id for each in options.named_submissions)
            view = self.cached_views()[0].up_to(max(named, key=submission_order))
        return self.cache.answer(view, question, lambda: self._run_in_turn(view, options))

    def _run_in_turn(self, view: InventoryView, options: Options) -> Any:
        """Whole tables take much memory, and gain nothing from being worked out side by side."""
        is_whole = hasattr(options, "year") and not options.named_categories
        is_whole = is_whole or isinstance(options, SeriesOptions)
        with self.cache.whole_table_lock if is_whole else nullcontext():
            return self.run_on([view], options)

    def views(self) -> list[InventoryView]:
        """With no inventory named, the list may be empty."""
        if (cached_views := self.cached_views()) or not (name := self.inventory):
            return [cached_view.view for cached_view in cached_views]
        listing = replace(self, inventory=None, known_at=None).run(InventoriesOptions())
        known = [row["inventory"] for row in listing.rows]
        if name in known:
            raise NotFound(
                tr("There is nothing of {name} as early as {known_at}.", name=name, known_at=self.known_at),
                tr("Give a later time."),
            )
        raise NotFound(tr("The store has no inventory {inventory}.", inventory=name), suggest(name, known))

    def cached_views(self) -> list[CachedView]:
        # Before Python 3.12 a cached_property would make all requests wait for one another.
        if not self._found:
            self._found.extend(self._find_views())
        return self._found

    def _find_views(self) -> list[CachedView]:
        only, public = self.inventory or self.caller.inventory, not self.caller.may("coordinator")
        moment = parse_moment(self.known_at) if self.known_at else None
        names = [only] if only else self.store.inventory_ids()
        found = (self.cache.cached_view(name, self.head, public=public, known_at=moment) for name in names)
        return list(filter(None, found))


class Service:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.access = Access(store)
        self.failed_sign_ins = MovingWindowRateLimiter(MemoryStorage())
        """Counted in this process's memory, so that a stranger's requests never write to the store."""
        self.reading_threads = CapacityLimiter(6)
        """Few, since most readings take a millisecond, and more threads would spend it on Python's lock."""
        self.cache = ViewCache(store)
        self.heavy_work_lock = Lock()
        """Held for work that takes much memory, as a workbook, a plot or a simulation: one at a time."""

    def queries(
        self,
        caller: Caller,
        inventory: str | None,
        *,
        known_at: Moment | None = None,
        lang: str = "en",
        head: int | None = None,
    ) -> Queries:
        """Return the queries of one inventory, or with None those that list all that the caller may see.

        For a reviewer, `.view()` has no drafts and conceals confidential inputs, so whatever is made from
        it is safe to show. The inventory's version is for coordinators' forms only.
        """
        require(caller, "reviewer", inventory)
        return CallerQueries(
            store=self.store,
            inventory=inventory,
            known_at=known_at,
            lang=lang,
            caller=caller,
            cache=self.cache,
            head=self.cache.head() if head is None else head,
        )

    def commands(
        self,
        caller: Caller,
        inventory: str,
        *,
        role: str = "coordinator",
        key: str | None = None,
        content: object = None,
        expected_version: int | None = None,
        dry_run: bool = False,
        lang: str = "en",
    ) -> Commands:
        """Return the commands, with the caller as actor. Whatever seals must ask for `role="admin"`.

        A second command by the same caller with the same `key` and `content` records nothing: a form
        carries a random key in a hidden field. With `expected_version` the command raises `Conflict` once
        the inventory has moved on; a reviewer's does not, as that would tell of work on drafts.
        """
        require(caller, role, inventory)
        command_id = _short_hash([caller.token, caller.name, inventory, key]) + _short_hash(content)
        return Commands(
            store=self.store,
            inventory=inventory,
            actor=caller.name,
            dry_run=dry_run,
            lang=lang,
            command_id=command_id if key and not dry_run else None,
            expected_version=expected_version if caller.may("coordinator") else None,
            confined=caller.inventory is not None,
        )


def _short_hash(data: object) -> str:
    """Return 24 hex digits. A command's id is those of the caller's key, then those of the content."""
    return sha256(json.dumps(data, default=repr).encode()).hexdigest()[:24]


def require(caller: Caller, role: str, inventory: str | None = None) -> None:
    """Raise `Forbidden` unless the caller has this role, or a higher one, in this inventory."""
    if inventory is not None and caller.inventory not in (None, inventory):
        raise Forbidden(
            tr("Your token is for inventory {inventory} only.", inventory=caller.inventory),
            tr("Ask for another token."),
        )
    if not caller.may(role):
        raise Forbidden(
            tr("This takes the role {role}, and yours is {caller_role}.", role=role, caller_role=caller.role),
            tr("Ask someone who has it."),
        )


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _service(request: Request) -> Service:
    return service_of(request)


TheService = Annotated[Service, Depends(_service)]
"""As a parameter of a route or page, gives the application's `Service`."""
