"""Every page's route, and the page that shows a refusal."""

from contextlib import suppress

from fastapi import APIRouter, Request, Response

from asfiled.api.auth import find_visit
from asfiled.api.errors import Problem
from asfiled.api.pages import (
    categories,
    comparison,
    home,
    recording,
    results,
    reviewing,
    revisions,
    seal,
)
from asfiled.api.pages.page import Page
from asfiled.api.pages.templating import STYLESHEET
from asfiled.domain.errors import StoreError

router = APIRouter()
router.include_router(home.router)
for part in (results, reviewing, categories, comparison, revisions, recording, seal):
    router.include_router(part.router, prefix="/inventories/{inventory}")


@router.get("/style.css")
async def stylesheet() -> Response:
    return Response(STYLESHEET, media_type="text/css", headers={"Cache-Control": "max-age=86400"})


def error_page(request: Request, problem: Problem) -> Response:
    """Show why a request outside /api was refused. A status of 401 means that nobody is signed in."""
    if problem.status in (401, 429):
        return home.ask_to_sign_in(Page(request, None), problem)
    visit = None
    # After a fault nothing more is asked of the store, which may be where it arose.
    if problem.status != 500:
        with suppress(StoreError):
            visit = find_visit(request)
    return Page(request, visit).render("error.html", problem.status, problem=problem)
