"""The ledger as each caller may use it. Routes and pages reach the store through `Service` alone."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from hashlib import sha256
from threading import Lock
from typing import Annotated, Any, TypeVar, cast

from fastapi import Depends, Request

from asfiled.api.problems import Forbidden
from asfiled.api.shelf import Shelf
from asfiled.api.throttle import Throttle
from asfiled.domain.errors import NotFound, suggest
from asfiled.ledger.access import Access, Caller
from asfiled.ledger.commands import Commands
from asfiled.ledger.queries import Queries
from asfiled.ledger.store import Moment, Store, parse_moment
from asfiled.projections.answers import Answer
from asfiled.projections.view import View

Query = TypeVar("Query", bound=Callable[..., Answer])


def _kept(query: Query) -> Query:
    """Work a query out once for each state of the inventory."""

    @wraps(query)
    def kept(self: "CallerQueries", *args: Any, **options: Any) -> Answer:
        question = repr((query.__name__, self.lang, args, sorted(options.items())))
        state: object = (
            self.views()[0]
            if self.inventory
            else (self.shelf.head(), self.caller.role, self.caller.inventory, self.known_at)
        )
        return self.shelf.answer(state, question, lambda: query(self, *args, **options))

    return cast(Query, kept)


@dataclass(frozen=True, kw_only=True)
class CallerQueries(Queries):
    """`Queries` over what one caller may see, all on the state that the first of them found.

    Answers are shared between requests: never change one.
    """

    caller: Caller
    shelf: Shelf

    inventories = _kept(Queries.inventories)
    submissions = _kept(Queries.submissions)
    categories = _kept(Queries.categories)
    results = _kept(Queries.results)
    recalc = _kept(Queries.recalc)
    explain = _kept(Queries.explain)
    series = _kept(Queries.series)

    def views(self) -> list[View]:
        """With no inventory named, the list may be empty."""
        if self._views or not (name := self.inventory):
            return self._views
        known = [row["inventory"] for row in replace(self, inventory=None, known_at=None).inventories().rows]
        if name in known:
            raise NotFound(f"There is nothing of {name} as early as {self.known_at}.", "Give a later time.")
        raise NotFound(f"The store has no inventory {name}.", suggest(name, known))

    @cached_property
    def _views(self) -> list[View]:
        only, public = self.inventory or self.caller.inventory, not self.caller.may("coordinator")
        moment = parse_moment(self.known_at) if self.known_at else None
        names = [only] if only else self.shelf.names()
        return [view for name in names if (view := self.shelf.view(name, public=public, known_at=moment))]


class Service:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.access = Access(store.database)
        self.throttle = Throttle()
        self.shelf = Shelf(store)
        self.press = Lock()
        """Held while a workbook, document or plot is made, so that memory holds one at a time."""

    def queries(
        self, caller: Caller, inventory: str | None, *, known_at: Moment | None = None, lang: str = "en"
    ) -> Queries:
        """Return the queries of one inventory, or with None those that list all that the caller may see.

        For a reviewer, `.view()` has no drafts and conceals confidential inputs, so whatever is made from
        it is safe to show. `.view().books.inventory.version` is for coordinators' forms only.
        """
        require(caller, "reviewer", inventory)
        return CallerQueries(
            store=self.store,
            inventory=inventory,
            known_at=known_at,
            lang=lang,
            caller=caller,
            shelf=self.shelf,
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
        the inventory has moved on.
        """
        require(caller, role, inventory)
        command_id = _half([caller.token, caller.name, inventory, key]) + _half(content)
        return Commands(
            store=self.store,
            inventory=inventory,
            actor=caller.name,
            dry_run=dry_run,
            lang=lang,
            command_id=command_id if key and not dry_run else None,
            expected_version=expected_version,
            confined=caller.inventory is not None,
        )


def _half(data: object) -> str:
    """Return half of a command's id. The first stands for the caller's key, the second for the content."""
    return sha256(json.dumps(data, default=repr).encode()).hexdigest()[:24]


def require(caller: Caller, role: str, inventory: str | None = None) -> None:
    """Raise `Forbidden` unless the caller has this role, or a higher one, in this inventory."""
    if inventory is not None and caller.inventory not in (None, inventory):
        raise Forbidden(f"Your token is for inventory {caller.inventory} only.", "Ask for another token.")
    if not caller.may(role):
        raise Forbidden(f"This takes the role {role}, and yours is {caller.role}.", "Ask someone who has it.")


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _service(request: Request) -> Service:
    return service_of(request)


TheService = Annotated[Service, Depends(_service)]
"""As a parameter of a route or page, gives the application's `Service`."""
