"""The page on which an admin makes and revokes tokens."""

from typing import Any

from fastapi import APIRouter, Response

from asfiled.api.errors import Problem, problem_of
from asfiled.api.pages.forms import Entries, Sent
from asfiled.api.pages.page import Page, PageRequest, Sending, Viewing
from asfiled.api.pages.sign_in import signed_in_page
from asfiled.api.service import service_of
from asfiled.domain.errors import NotFound, Refusal
from asfiled.language import tr

router = APIRouter()


@router.get("/tokens")
def tokens(page: Viewing) -> Response:
    page.require("admin")
    own = {"name": [page.caller.name], "role": ["admin"]} if page.caller.by_link else {}
    return _show(page, Entries(own))


@router.post("/tokens")
def create_or_revoke(page: Sending, entries: Sent) -> Response:
    page.require("admin")
    try:
        if entries.text("action") == "restore":
            return _show(page, entries)
        return _revoke(page, entries.text("revoke")) if entries.text("revoke") else _create(page, entries)
    except Refusal as error:
        return _show(page, entries, problem_of(error))


def _create(page: Page, entries: Entries) -> Response:
    """The first token ends the sign-in link, so it is the visitor's own, and signs them in."""
    access, name, is_first = service_of(page.request).access, entries.text("name"), page.caller.by_link
    if is_first:
        secret = access.create_token(name, "admin")
    else:
        inventory = page.caller.inventory or entries.text("inventory") or None
        expires = entries.text("expires") or None
        secret = access.create_token(name, entries.text("role"), inventory=inventory, expires=expires)

    def show(shown_to: PageRequest) -> Response:
        return _show(shown_to, Entries({}), made=(name, secret))

    return signed_in_page(page.request, secret, show) if is_first else show(page)


def _revoke(page: Page, token_id: str) -> Response:
    if token_id == page.caller.token:
        raise Refusal(tr("You are signed in with that token."), tr("Sign in with another to revoke it."))
    if token_id not in (row["id"] for row in _visible(page)):
        raise NotFound(tr("There is no such token."))
    service_of(page.request).access.revoke_token(token_id)
    return page.redirect(page.address("tokens"), done="saved")


def _visible(page: PageRequest) -> list[dict[str, Any]]:
    """An admin of one inventory deals only with the tokens of that one."""
    rows = service_of(page.request).access.tokens()
    return [row for row in rows if page.caller.inventory in (None, row["inventory"])]


def _show(
    page: PageRequest, entries: Entries, problem: Problem | None = None, made: tuple[str, str] | None = None
) -> Response:
    return page.respond(
        "tokens.html",
        problem.status if problem else 200,
        entries=entries,
        problem=problem,
        made=made,
        rows=_visible(page)[::-1],
        inventories=[] if page.caller.inventory else service_of(page.request).store.inventory_ids(),
    )
