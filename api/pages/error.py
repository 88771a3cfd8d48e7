"""The page that shows a refusal."""

from contextlib import suppress

from fastapi import Request, Response

from asfiled.api.auth import find_visit
from asfiled.api.errors import Problem
from asfiled.api.pages.page import PageRequest
from asfiled.api.pages.sign_in import ask_to_sign_in, offer_unsent, unsent_fields
from asfiled.domain.errors import StoreError


def error_page(request: Request, problem: Problem) -> Response:
    """Show a browser why its request was refused. A status of 401 means that nobody is signed in."""
    if problem.status in (401, 429):
        return ask_to_sign_in(request, problem)
    visit = None
    # After a fault nothing more is asked of the store, which may be where it arose.
    if problem.status != 500:
        with suppress(StoreError):
            visit = find_visit(request)
    page = PageRequest(request, visit)
    if visit and (fields := unsent_fields(request)):
        return offer_unsent(page, page.here(), fields, problem.status)
    return page.respond("error.html", problem.status, problem=problem, bad_time=bool(visit and page.known_at))
