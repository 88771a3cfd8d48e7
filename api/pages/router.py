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
    declarations,
    discard,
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
    start,
    tokens,
    trace,
    uncertainty,
    uncertainty_table,
    worksheets,
)
from asfiled.api.pages.templating import SCRIPT, STYLESHEET

_WITHIN_AN_INVENTORY = (
    accept,
    amend,
    apply,
    categories,
    category,
    check,
    comparison,
    declarations,
    discard,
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
    worksheets,
    uncertainty_table,
)

router = APIRouter()
for module in (sign_in, inventories, start, tokens):
    router.include_router(module.router)
for module in _WITHIN_AN_INVENTORY:
    router.include_router(module.router, prefix="/inventories/{inventory}")


@router.get("/style.css")
async def stylesheet() -> Response:
    return Response(STYLESHEET, media_type="text/css", headers={"Cache-Control": "max-age=86400"})


@router.get("/forms.js")
async def script() -> Response:
    return Response(SCRIPT, media_type="text/javascript", headers={"Cache-Control": "max-age=86400"})
