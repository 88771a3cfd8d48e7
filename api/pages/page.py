"""One request for a page: who asks, in which language, as of when, and the addresses that keep all three."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Generic, NamedTuple, TypeVar
from urllib.parse import quote, urlencode

from fastapi import Depends, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from asfiled.api.auth import Posting, Visit, Visiting
from asfiled.api.pages.templating import TEMPLATES
from asfiled.api.service import require, service_of
from asfiled.domain.errors import NotFound, Refusal, suggest
from asfiled.domain.text import Text, in_language
from asfiled.formats.layouts.common.marks import Marks
from asfiled.formats.writers.office_text import printable
from asfiled.language import current_language, tr
from asfiled.ledger.access import Caller
from asfiled.ledger.commands import Commands
from asfiled.ledger.queries import Queries
from asfiled.projections.confidentiality.concealed_inputs import concealed_categories
from asfiled.projections.labels import Labels
from asfiled.projections.standing import standing
from asfiled.projections.view import InventoryView

ROWS = 50
_DONE = "asfiled_done"
T = TypeVar("T")
Shown = TypeVar("Shown")
Number = TypeVar("Number", int, float)


@dataclass(frozen=True)
class Slice(Generic[T]):
    """The part of a long list that one page shows. `number` is that page's, and `first` counts from 1."""

    items: Sequence[T]
    number: int
    pages: int
    first: int
    total: int

    @property
    def last(self) -> int:
        return self.first + len(self.items) - 1

    @property
    def linked_pages(self) -> list[int | None]:
        """The first page, the last, and those near this one, with None where pages are skipped."""
        numbers: list[int | None] = []
        for number in range(1, self.pages + 1):
            if number in (1, self.pages) or abs(number - self.number) < 3:
                numbers.append(number)
            elif numbers[-1] is not None:
                numbers.append(None)
        return numbers

    def shown_by(self, show: Callable[[T], Shown]) -> "Slice[Shown]":
        """Return the same slice, with each item turned into what a template shows."""
        return Slice([*map(show, self.items)], self.number, self.pages, self.first, self.total)


class InventoryHeader(NamedTuple):
    """What the top of every page within an inventory shows of it."""

    name: str
    can_compare: bool


class PageRequest:
    """The caller, the arguments and the site's addresses. Templates see it as `page`; it reads no store."""

    def __init__(self, request: Request, visit: Visit | None) -> None:
        self.request, self.visit = request, visit
        self.inventory: str = request.path_params.get("inventory", "")
        self.lang = current_language()
        self.known_at = self.asked("known_at")
        self.carried = {name: value for name in ("lang", "known_at") if (value := self.asked(name))}
        """The arguments that every link and form hands on."""

    def asked(self, name: str) -> str:
        """Return an argument of the address, or nothing."""
        return self.request.query_params.get(name, "").strip()

    def asked_number(self, name: str, kind: Callable[[str], Number]) -> Number | None:
        try:
            return kind(text) if (text := self.asked(name)) else None
        except ValueError:
            raise Refusal(
                tr("'{text}' is not a number that {name} can take.", text=text, name=name)
            ) from None

    @property
    def caller(self) -> Caller:
        assert self.visit
        return self.visit.caller

    @property
    def may_record(self) -> bool:
        """True if the page offers commands. The past is read only."""
        return self.caller.may("coordinator") and not self.known_at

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
        query = self.request.query_params
        kept = {name: [*filter(None, query.getlist(name))] for name in query}
        return _with_query(quote(self.request.scope["path"]), {**kept, **changes})

    def slice(self, items: Sequence[T], size: int = ROWS) -> Slice[T]:
        """Return the part of a list that the `page` argument chooses."""
        pages, asked = max(1, -(-len(items) // size)), self.asked("page")[:9]
        number = min(max(int(asked), 1), pages) if asked.isdecimal() else 1
        start = (number - 1) * size
        return Slice(items[start : start + size], number, pages, start + 1, len(items))

    def respond(self, template: str, status: int = 200, /, **context: object) -> Response:
        """Return a page. Only `Page.render` adds the inventory's header, and notes at the foot."""
        done = self.request.cookies.get(_DONE)
        frame = {
            "page": PageRequest(self.request, self.visit),
            "done": done,
            "header": None,
            "footnotes": (),
            "has_pages": any(isinstance(each, Slice) and each.pages > 1 for each in context.values()),
            "bad_time": False,
        }
        html = TEMPLATES.get_template(template).render(frame | context)
        response = HTMLResponse(printable(html), status, {"Content-Language": self.lang})
        if done:
            response.delete_cookie(_DONE, httponly=True)
        return response

    def local(self, address: str) -> str:
        """Return an address if it is on this site, and otherwise that of the home page."""
        return address if re.fullmatch(r"/(?![/\\])[!-~]*", address) else self.address()

    def redirect(self, address: str, *, done: str = "") -> Response:
        """Redirect within this site. The next page says once what was `done`, and its address does not."""
        response = RedirectResponse(self.local(address), 303)
        if done:
            response.set_cookie(_DONE, done, max_age=60, httponly=True, samesite="lax")
        return response


class Page(PageRequest):
    """A signed-in request with the queries and commands open to it, from which a page's module works."""

    def __init__(self, request: Request, visit: Visit) -> None:
        super().__init__(request, visit)
        self.marks = Marks()
        """Formats the page's figures, so that the foot explains just the marks that they use."""

    @cached_property
    def queries(self) -> Queries:
        service = service_of(self.request)
        return service.queries(
            self.caller, self.inventory or None, known_at=self.known_at or None, lang=self.lang
        )

    @cached_property
    def view(self) -> InventoryView:
        return self.queries.view()

    @cached_property
    def labels(self) -> Labels:
        return Labels(self.view)

    @cached_property
    def concealed_categories(self) -> set[str]:
        """The categories whose definitions this reader sees only through the queries, which conceal them."""
        return concealed_categories(self.view.methods, self.view.state) if self.view.state.conceals else set()

    def version_now(self) -> int:
        """Return the inventory's version at this moment; `view` stays as the request found it."""
        view = service_of(self.request).queries(self.caller, self.inventory).view()
        return view.state.inventory.working_version

    def require(self, role: str) -> None:
        """Refuse a form to a caller without the role, before anything of the inventory is looked up."""
        require(self.caller, role, self.inventory or None)
        if self.known_at:
            raise Refusal(tr("Nothing can be recorded at an earlier time."))

    def commands(self, **options: Any) -> Commands:
        return service_of(self.request).commands(self.caller, self.inventory, lang=self.lang, **options)

    def find(self, code: str) -> str:
        """Return the id of a category, under any of its codes."""
        if category_id := self.view.index.get(code.removesuffix(".*")):
            return category_id
        cause = tr("Inventory {inventory} has no category {code}.", inventory=self.inventory, code=code)
        raise NotFound(cause, suggest(code, self.view.index.ids, ""))

    def render(
        self, template: str, status: int = 200, /, *, notes: Iterable[Text] = (), **context: object
    ) -> Response:
        """Return a page of the inventory. Its foot has the marks used, and the notes that no banner gives."""
        state = self.view.state
        header = InventoryHeader(in_language(state.inventory.name, self.lang), len(state.submissions) > 1)
        in_banners = standing(self.view, *state.submissions.values())
        others = dict.fromkeys(in_language(note, self.lang) for note in notes if note not in in_banners)
        return self.respond(
            template, status, header=header, footnotes=[*self.marks.legend(), *others], **context
        )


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
