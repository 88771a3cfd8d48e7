"""The routes that record review items. They move no figure, so they neither take nor give a version."""

from typing import Annotated, Any

from fastapi import Depends, Header, Query, Request
from pydantic import BaseModel, Field

from asfiled.api import parameters as p
from asfiled.api.review_access import add_item, reply_to_item
from asfiled.api.routes.admission import caller_of, router_for
from asfiled.api.routes.command_requests import CommandRequest
from asfiled.api.service import service_of
from asfiled.domain.limits import REVIEW_TEXT_LENGTH
from asfiled.domain.review_items import ItemStatus, ItemType, parse_item
from asfiled.ledger.outcomes import Outcome
from asfiled.projections.view import InventoryView

router, team_router = router_for("reviewer", "Review"), router_for("coordinator", "Review")

NoParameters = Annotated[p.Strict, Query()]
Words = str | dict[p.Language, str]
_TEXT = f"Text, or text by language, of up to {REVIEW_TEXT_LENGTH:,} characters."


class Assignment(p.Strict):
    owner: str | None = Field(None, description="Who is to deal with it. Not for reviewers.")
    due: str | int | None = Field(None, description="By which submission. Not for reviewers.")


class NewItem(Assignment):
    type: ItemType = Field(description="A reviewer adds only a question.", examples=["question"])
    text: Words = Field(description=_TEXT, examples=["Why did the factor fall?"])
    submission: str | int | None = Field(
        None, description="A reviewer names a sealed one.", examples=["2023"]
    )
    category: str | None = Field(None, examples=["1.A.1"])
    gas: str | None = Field(None, examples=["CO2"])
    year: str | int | list[str | int] | None = Field(None, description="As 1990, or 1990-1995.")
    reference: str | None = Field(None, description="The review report and paragraph.")


class Reply(p.Strict):
    text: Words = Field(description=_TEXT, examples=["The fuel survey was repeated."])
    internal: bool = Field(False, description="For the team alone.")


class NewStatus(p.Strict):
    status: ItemStatus = Field(examples=["resolved"])
    reason: Words | None = Field(None, description="`rejected` needs one.")


class ItemResult(BaseModel):
    id: str = Field(examples=["Q-482913"])
    messages: list[str] = Field(examples=[["Added Q-482913."]])
    stored: bool = Field(description="False after a retry, and when nothing was new.")


async def _write(
    request: Request,
    inventory: p.Inventory,
    idempotency_key: Annotated[
        str | None, Header(max_length=200, description="Any text. A retry under it records nothing.")
    ] = None,
) -> CommandRequest:
    return CommandRequest(request, inventory, idempotency_key, None)


TheRequest = Annotated[CommandRequest, Depends(_write)]


def _seen(write: CommandRequest) -> InventoryView:
    return service_of(write.request).queries(caller_of(write.request), write.inventory).view()


def _result(item_id: str, outcome: Outcome) -> dict[str, Any]:
    return {"id": item_id, "messages": outcome.messages, "stored": outcome.stored}


@router.post("/review-items", response_model=ItemResult)
def review_add(write: TheRequest, given: NewItem, asked: NoParameters) -> dict[str, Any]:
    """Add a question, a recommendation or a planned improvement."""
    seen, years = _seen(write), given.year if isinstance(given.year, list) else [given.year]
    item = parse_item(**given.model_dump(exclude={"year"}), years=years)
    commands = write.commands(given.model_dump(), role="reviewer", once=True)
    outcome = add_item(commands, caller_of(write.request), seen, item)
    return _result(outcome.recorded[0], outcome)


@router.post("/review-items/{id}/reply", response_model=ItemResult)
def review_reply(write: TheRequest, id: p.ItemId, given: Reply, asked: NoParameters) -> dict[str, Any]:
    """Add a reply to an item's thread. A reviewer replies only to questions."""
    seen, caller = _seen(write), caller_of(write.request)
    commands = write.commands(given.model_dump(), role="reviewer")
    outcome = reply_to_item(commands, caller, seen, id, given.text, internal=given.internal)
    return _result(seen.state.review_item(id).id, outcome)


@team_router.post("/review-items/{id}/status", response_model=ItemResult)
def review_status(write: TheRequest, id: p.ItemId, given: NewStatus, asked: NoParameters) -> dict[str, Any]:
    """Set an item's status."""
    item_id = _seen(write).state.review_item(id).id
    return _result(item_id, write.commands(given.model_dump()).review_status(id, given.status, given.reason))


@team_router.post("/review-items/{id}/assign", response_model=ItemResult)
def review_assign(write: TheRequest, id: p.ItemId, given: Assignment, asked: NoParameters) -> dict[str, Any]:
    """Change an item's owner, or the submission in which it is due. An empty text removes one."""
    item_id = _seen(write).state.review_item(id).id
    return _result(item_id, write.commands(given.model_dump()).review_assign(id, given.owner, given.due))
