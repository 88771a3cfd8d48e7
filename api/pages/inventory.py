"""An inventory's submissions, the newest first."""

from fastapi import APIRouter, Response

from asfiled.api.pages.next_step import year_steps
from asfiled.api.pages.page import Viewing
from asfiled.api.pages.parts import banners
from asfiled.projections.queries.options import SubmissionsOptions

router = APIRouter()


@router.get("")
def inventory(page: Viewing) -> Response:
    rows = page.queries.run(SubmissionsOptions()).rows[::-1]
    return page.render(
        "inventory.html",
        rows=rows,
        states={row["state"] for row in rows},
        banners=banners(page),
        year=year_steps(page) if page.may_record else None,
    )
