"""The routes that answer a reviewer's questions: traces, checks and key categories."""

from typing import Annotated

from fastapi import Query, Request, Response
from pydantic import Field

from asfiled.api import parameters as p
from asfiled.api import rows
from asfiled.api.routes.admission import router_for
from asfiled.api.routes.responses import listing, queries_for, respond

router = router_for("reviewer", "Review")


class TraceAsked(p.Listing, p.InSubmission):
    gas: str = Field(examples=["CO2"])
    year: str = Field(examples=["1990"])
    nodes: int | None = Field(None, description="The command line's `--limit`: cut the tree after so many.")


class CheckAsked(p.Listing, p.Filter):
    pass


class KeyCategoriesAsked(CheckAsked):
    depth: int | None = Field(None, description="1 is sectors; by default 3, or 2 with `threshold`.")
    base_year: str | None = Field(None, description="By default the first year.")
    threshold: float | None = Field(None, description="No ranking: key if over this many kt CO2e.")


@router.get("/categories/{code}/trace", **listing(rows.TraceRow))
def trace(
    request: Request, inventory: p.Inventory, code: p.Code, asked: Annotated[TraceAsked, Query()]
) -> Response:
    """Give one figure's tree of formulas and inputs, each with the revision that set it."""
    queries = queries_for(request, inventory, asked)
    answer = queries.trace(code, asked.submission, asked.gas, asked.year, limit=asked.nodes)
    return respond(request, queries, answer, asked)


@router.get("/submissions/{submission}/check", **listing(rows.CheckRow))
def check(
    request: Request, inventory: p.Inventory, submission: p.Submission, asked: Annotated[CheckAsked, Query()]
) -> Response:
    """List what a reviewer would ask about. The status is 200 whatever it finds."""
    queries = queries_for(request, inventory, asked)
    return respond(request, queries, queries.check(submission, asked.selection()), asked)


@router.get("/submissions/{submission}/key-categories", **listing(rows.KeyCategoryRow))
def key_categories(
    request: Request,
    inventory: p.Inventory,
    submission: p.Submission,
    asked: Annotated[KeyCategoriesAsked, Query()],
) -> Response:
    """Find the key categories by level and trend (IPCC Approach 1)."""
    queries = queries_for(request, inventory, asked)
    options = asked.model_dump(include={"depth", "base_year", "threshold"})
    return respond(request, queries, queries.key_categories(submission, asked.selection(), **options), asked)
