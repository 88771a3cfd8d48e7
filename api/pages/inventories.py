"""The home page: the inventories that the caller may see."""

from fastapi import APIRouter, Response

from asfiled.api.pages.page import Viewing
from asfiled.projections.queries.options import InventoriesOptions

router = APIRouter()


@router.get("/")
def inventories(page: Viewing) -> Response:
    return page.respond("inventories.html", rows=page.queries.run(InventoriesOptions()).rows)
