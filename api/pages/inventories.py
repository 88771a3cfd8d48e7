"""The home page: the inventories that the caller may see, and for the team each one's next step."""

from fastapi import APIRouter, Response

from asfiled.api.pages.next_step import YearSteps, year_steps
from asfiled.api.pages.page import Page, Viewing
from asfiled.projections.queries.options import InventoriesOptions

router = APIRouter()

_MOST_WITH_STEPS = 5
"""The next step takes a run of the checks. With more inventories, it is left to each one's own page."""


@router.get("/")
def inventories(page: Viewing) -> Response:
    rows = page.queries.run(InventoriesOptions()).rows
    if page.may_record and not rows:
        return page.redirect(page.address("start"))
    with_steps = rows if page.may_record and len(rows) <= _MOST_WITH_STEPS else []
    steps = {row["inventory"]: _steps(page, row["inventory"]) for row in with_steps}
    return page.respond("inventories.html", rows=rows, steps=steps)


def _steps(page: Page, inventory: str) -> YearSteps:
    assert page.visit
    within = Page(page.request, page.visit)
    within.inventory = inventory
    return year_steps(within)
