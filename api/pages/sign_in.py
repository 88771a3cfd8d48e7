"""Signing in and out."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from asfiled.api import auth
from asfiled.api.errors import NotSignedIn, Problem, TooManyTries, problem_of
from asfiled.api.pages.page import PageRequest, Sending

router = APIRouter()


def ask_to_sign_in(request: Request, problem: Problem) -> Response:
    """Show the form at the address that was asked for, and come back to it afterwards."""
    page, path = PageRequest(request, None), request.url.path
    by_link = path == auth.LINK_PATH
    then = page.address() if by_link or path == "/sign-out" else page.here()
    shown = problem if by_link or auth.COOKIE in request.cookies else None
    return page.respond("sign_in.html", problem.status, problem=shown, then=then)


@router.get("/sign-in")
def sign_in_form(request: Request) -> Response:
    page = PageRequest(request, None)
    return page.respond("sign_in.html", problem=None, then=page.address())


@router.post("/sign-in")
def sign_in(
    request: Request, token: Annotated[str, Form()] = "", then: Annotated[str, Form()] = ""
) -> Response:
    page = PageRequest(request, None)
    response = page.redirect(then)
    try:
        auth.sign_in(request, response, token)
    except (NotSignedIn, TooManyTries) as error:
        problem = problem_of(error)
        return page.respond("sign_in.html", problem.status, problem=problem, then=then)
    return response


@router.post("/sign-out")
def sign_out(page: Sending) -> Response:
    response = page.redirect(page.address("sign-in", known_at=None))
    auth.sign_out(page.request, response)
    return response
