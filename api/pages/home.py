"""Signing in and out, the list of inventories, and an inventory's submissions."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from asfiled.api import auth
from asfiled.api.errors import NotSignedIn, Problem, TooManyTries, problem_of
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.projections.queries.options import InventoriesOptions, SubmissionsOptions

router = APIRouter()


def ask_to_sign_in(page: Page, problem: Problem) -> Response:
    """Show the form at the address that was asked for, and come back to it afterwards."""
    path = page.request.url.path
    by_link = path == auth.LINK_PATH
    then = page.address() if by_link or path == "/sign-out" else page.here()
    shown = problem if by_link or auth.COOKIE in page.request.cookies else None
    return page.render("sign_in.html", problem.status, problem=shown, then=then)


@router.get("/sign-in")
def sign_in_form(request: Request) -> Response:
    page = Page(request, None)
    return page.render("sign_in.html", problem=None, then=page.address())


@router.post("/sign-in")
def sign_in(
    request: Request, token: Annotated[str, Form()] = "", then: Annotated[str, Form()] = ""
) -> Response:
    page = Page(request, None)
    response = page.go(then)
    try:
        auth.sign_in(request, response, token)
    except (NotSignedIn, TooManyTries) as error:
        problem = problem_of(error)
        return page.render("sign_in.html", problem.status, problem=problem, then=then)
    return response


@router.post("/sign-out")
def sign_out(page: Sending) -> Response:
    response = page.go(page.address("sign-in", known_at=None))
    auth.sign_out(page.request, response)
    return response


@router.get("/")
def inventories(page: Viewing) -> Response:
    return page.render("inventories.html", rows=page.queries.run(InventoriesOptions()).rows)


@router.get("/inventories/{inventory}")
def inventory(page: Viewing) -> Response:
    return page.render(
        "inventory.html", view=page.view, rows=page.queries.run(SubmissionsOptions()).rows[::-1]
    )
