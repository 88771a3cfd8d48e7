"""The ledger as each caller may use it. Routes and pages reach the store through `Service` alone."""

import json
from hashlib import sha256
from threading import Lock
from typing import Annotated

from anyio import CapacityLimiter
from fastapi import Depends, Request
from limits.storage import MemoryStorage
from limits.strategies import MovingWindowRateLimiter

from asfiled.api.cache import ViewCache
from asfiled.api.caller_queries import CallerQueries
from asfiled.api.errors import Forbidden
from asfiled.ledger.access import Access, Caller
from asfiled.ledger.commands import Commands
from asfiled.ledger.queries import Queries
from asfiled.ledger.storage.store import Moment, Store


class Service:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.access = Access(store.database)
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
        the inventory has moved on.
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
            expected_version=expected_version,
            confined=caller.inventory is not None,
        )


def _short_hash(data: object) -> str:
    """Return 24 hex digits. A command's id is those of the caller's key, then those of the content."""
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
