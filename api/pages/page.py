"""One request for a page: who asks, in which language, as of when, and the addresses that keep all three."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Generic, TypeVar
from urllib.parse import quote, urlencode

from fastapi import Depends, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from asfiled.api.auth import Posting, Visit, Visiting
from asfiled.api.pages.templating import TEMPLATES
from asfiled.api.service import require, service_of
from asfiled.domain.errors import NotFound, Refusal
from asfiled.domain.identifiers import TOTALS
from asfiled.formats.layouts.common.marks import Marks
from asfiled.language import current_language, tr
from asfiled.ledger.access import Caller
from asfiled.ledger.commands import Commands
from asfiled.ledger.queries import Queries
from asfiled.projections.queries.answer import Answer
from asfiled.projections.queries.options import CategoriesOptions
from asfiled.projections.view import InventoryView

ROWS = 50
_DONE = "asfiled_done"
T = TypeVar("T")


@dataclass(frozen=True)
class Slice(Generic[T]):
    """The part of a long list that one page shows."""

    items: Sequence[T]
    number: int
    pages: int
    first: int
    total: int


class Page:
    """Templates see it as `page`."""

    def __init__(self, request: Request, visit: Visit | None) -> None:
        self.request, self.visit = request, visit
        self.inventory: str = request.path_params.get("inventory", "")
        self.lang = current_language()
        self.marks = Marks()
        self.known_at = self.asked("known_at")
        self.carried = {name: value for name in ("lang", "known_at") if (value := self.asked(name))}
        """What every link and form hands on."""

    def asked(self, name: str) -> str:
        return self.request.query_params.get(name, "").strip()

    @property
    def caller(self) -> Caller:
        assert self.visit
        return self.visit.caller

    @property
    def records(self) -> bool:
        """Tell whether to offer commands. The past is read only."""
        return self.caller.may("coordinator") and not self.known_at

    @cached_property
    def queries(self) -> Queries:
        service = service_of(self.request)
        return service.queries(
            self.caller, self.inventory or None, known_at=self.known_at or None, lang=self.lang
        )

    @cached_property
    def view(self) -> InventoryView:
        return self.queries.view()

    @property
    def categories(self) -> Answer:
        """The tree of categories in the newest submission."""
        answer: Answer = self.queries.run(CategoriesOptions())
        return answer

    @cached_property
    def guarded(self) -> set[str]:
        """The categories whose definitions this reader sees only through the queries, which conceal them.

        They have, or once had, a confidential input, or are tied by formulas to a category that has.
        """
        view = self.view
        marked = {
            view.index.ids[key]
            for revision in (view.state.revisions.values() if view.state.conceals else ())
            for key, change in revision.changes.items()
            if any(given.confidential for given in (*change.quantities.values(), *change.emissions.values()))
        }
        while (linked := view.methods.read_by(view.methods.readers_of(marked))) != marked:
            marked = linked
        return marked

    def version_now(self) -> int:
        """Return the inventory's version at this moment; `view` stays as the request found it."""
        return service_of(self.request).queries(self.caller, self.inventory).view().state.inventory.version

    def require(self, role: str) -> None:
        """Refuse a form to a caller without the role, before anything of the inventory is looked up."""
        require(self.caller, role, self.inventory)
        if self.known_at:
            raise Refusal(tr("Nothing can be recorded at an earlier time."))

    def commands(self, **options: Any) -> Commands:
        return service_of(self.request).commands(self.caller, self.inventory, lang=self.lang, **options)

    def find(self, code: str) -> str:
        """Return the key of a category, under any of its codes."""
        try:
            return self.view.index.find(code.removesuffix(".*"))
        except NotFound as error:
            hint = error.remedy.partition("`")[0].strip()
            cause = tr("Inventory {inventory} has no category {code}.", inventory=self.inventory, code=code)
            raise NotFound(cause, hint) from None

    def trail(self, submission: str, key: str) -> list[str]:
        """Return the categories above one, from the top down."""
        return [each for each in self.view.tree(submission).ancestors(key) if each not in TOTALS][::-1]

    def address(self, *parts: object, **query: object) -> str:
        """Return an address on this site. Empty arguments are left out."""
        path = "/" + "/".join(quote(str(part), safe="") for part in parts)
        return _with_query(path, {**query, **{k: v for k, v in self.carried.items() if k not in query}})

    def url(self, *parts: object, **query: object) -> str:
        """Return an address within the inventory."""
        return self.address("inventories", self.inventory, *parts, **query)

    def download(self, *parts: object, **query: object) -> str:
        """Return the address of a file from the API, which takes the session's cookie."""
        return self.address("api", "v1", "inventories", self.inventory, *parts, **query, lang=self.lang)

    def here(self, **changes: object) -> str:
        """Return this page's address with some arguments changed."""
        return _with_query(quote(self.request.scope["path"]), {**self.request.query_params, **changes})

    def slice(self, items: Sequence[T], size: int = ROWS) -> Slice[T]:
        pages, asked = max(1, -(-len(items) // size)), self.asked("page")[:9]
        number = min(max(int(asked), 1), pages) if asked.isdecimal() else 1
        start = (number - 1) * size
        return Slice(items[start : start + size], number, pages, start + 1, len(items))

    def render(self, template: str, status: int = 200, /, **context: object) -> Response:
        done = self.request.cookies.get(_DONE)
        html = TEMPLATES.get_template(template).render(page=self, done=done, **context)
        response = HTMLResponse(html.encode(errors="replace"), status, {"Content-Language": self.lang})
        if done:
            response.delete_cookie(_DONE, httponly=True)
        return response

    def go(self, address: str, *, done: str = "") -> Response:
        """Redirect within this site. The next page says once what was `done`, and its address does not."""
        local = re.fullmatch(r"/(?![/\\])[!-~]*", address)
        response = RedirectResponse(address if local else self.address(), 303)
        if done:
            response.set_cookie(_DONE, done, max_age=60, httponly=True, samesite="lax")
        return response


def _with_query(path: str, query: Mapping[str, object]) -> str:
    given = {name: "true" if value is True else value for name, value in query.items() if value}
    return f"{path}?{urlencode(given, doseq=True)}" if given else path


async def _viewing(request: Request, visit: Visiting) -> Page:
    return Page(request, visit)


async def _sending(request: Request, visit: Posting) -> Page:
    return Page(request, visit)


Viewing = Annotated[Page, Depends(_viewing)]
Sending = Annotated[Page, Depends(_sending)]
"""For a form's handler: the form is known to come from this session."""
