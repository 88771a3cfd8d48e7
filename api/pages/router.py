"""Every page's route."""

from fastapi import APIRouter, Response

from asfiled.api.pages import (
    accept,
    amend,
    apply,
    categories,
    category,
    check,
    comparison,
    drivers,
    imports,
    inventories,
    inventory,
    key_categories,
    open_submission,
    quantity,
    record,
    results,
    review_items,
    revision,
    revisions,
    seal,
    sheet,
    sign_in,
    trace,
    uncertainty,
)
from asfiled.api.pages.templating import STYLESHEET

_WITHIN_AN_INVENTORY = (
    accept,
    amend,
    apply,
    categories,
    category,
    check,
    comparison,
    drivers,
    imports,
    inventory,
    key_categories,
    open_submission,
    quantity,
    record,
    results,
    review_items,
    revision,
    revisions,
    seal,
    sheet,
    trace,
    uncertainty,
)

router = APIRouter()
router.include_router(sign_in.router)
router.include_router(inventories.router)
for module in _WITHIN_AN_INVENTORY:
    router.include_router(module.router, prefix="/inventories/{inventory}")


@router.get("/style.css")
async def stylesheet() -> Response:
    return Response(STYLESHEET, media_type="text/css", headers={"Cache-Control": "max-age=86400"})
