"""Signing in and out."""

import json
from collections.abc import Callable
from typing import Annotated

import msgspec
from fastapi import APIRouter, Form, Request, Response

from asfiled.api import auth
from asfiled.api.errors import NotSignedIn, Problem, TooManyTries, problem_of
from asfiled.api.pages.page import PageRequest, Sending

router = APIRouter()


Fields = list[tuple[str, str]]


def ask_to_sign_in(request: Request, problem: Problem) -> Response:
    """Show the form at the address that was asked for, and come back to it afterwards."""
    page, path = PageRequest(request, None), request.url.path
    by_link, unsent = path == auth.LINK_PATH, unsent_fields(request)
    then = page.address() if by_link or path == "/sign-out" else page.here()
    shown = problem if by_link or unsent or auth.COOKIE in request.cookies else None
    kept = json.dumps(unsent, ensure_ascii=False) if unsent else ""
    return page.respond("sign_in.html", problem.status, problem=shown, then=then, unsent=kept)


def unsent_fields(request: Request) -> Fields:
    """Return what was typed in a form that was refused because its session had ended."""
    return [] if request.url.path == "/sign-out" else getattr(request.state, "unsent", [])


def offer_unsent(page: PageRequest, then: str, fields: Fields, status: int = 200) -> Response:
    """Return the page that leads back to a form, filled in as it was. It saves nothing."""
    return page.respond("unsent.html", status, then=page.local(then), fields=fields)


def signed_in_page(request: Request, token: str, show: Callable[[PageRequest], Response]) -> Response:
    """Start a session, and return a page whose forms belong to it."""
    started = Response()
    response = show(PageRequest(request, auth.sign_in(request, started, token)))
    response.headers.append("Set-Cookie", started.headers["Set-Cookie"])
    return response


@router.get("/sign-in")
def sign_in_form(request: Request) -> Response:
    page = PageRequest(request, None)
    return page.respond("sign_in.html", problem=None, then=page.address(), unsent="")


@router.post("/sign-in")
def sign_in(
    request: Request,
    token: Annotated[str, Form()] = "",
    then: Annotated[str, Form()] = "",
    unsent: Annotated[str, Form()] = "",
) -> Response:
    try:
        fields = msgspec.json.decode(unsent, type=Fields)
    except msgspec.MsgspecError:
        fields = []
    try:
        return signed_in_page(
            request, token, lambda page: offer_unsent(page, then, fields) if fields else page.redirect(then)
        )
    except (NotSignedIn, TooManyTries) as error:
        problem, page = problem_of(error), PageRequest(request, None)
        return page.respond("sign_in.html", problem.status, problem=problem, then=then, unsent=unsent)


@router.post("/sign-out")
def sign_out(page: Sending) -> Response:
    response = page.redirect(page.address("sign-in", known_at=None))
    auth.sign_out(page.request, response)
    return response
