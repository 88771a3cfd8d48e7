"""The routes that ask for figures and their history."""

from contextlib import nullcontext
from typing import Annotated, Any, Literal

from fastapi import Query, Request, Response
from pydantic import Field

from asfiled.api import parameters as p
from asfiled.api import rows
from asfiled.api.routes.admission import PREFIX, router_for
from asfiled.api.routes.responses import listing, queries_for, respond
from asfiled.api.service import service_of

store_router = router_for("reviewer", "Figures", PREFIX)
router = router_for("reviewer", "Figures")

Co2e = Annotated[bool, Field(description="In kt CO2e, with each submission's own GWPs.")]


class CategoriesAsked(p.Listing, p.CategoryFilter):
    submission: str | None = Field(None, description="The tree in this submission, not the newest.")


class ResultsAsked(p.Listing, p.Filter):
    co2e: Co2e = False
    quantity: str | None = Field(None, description="An input or formula, in its own unit.")
    uncertainty: bool = Field(False, description="Add ± %, by error propagation.")
    monte_carlo: int | None = Field(None, description="Add ± %, from this many random draws.")
    seed: int = Field(0, ge=0, description="The seed of those draws.")


class Compared(p.Listing, p.Filter, p.Pair):
    gwp: Literal["latest", "as-filed"] = Field("latest", description="Whose GWPs each side is in.")
    mass: bool = Field(False, description="In kt of the gas, not CO2e.")
    unexplained: bool = Field(False, description="Only what no revision accounts for.")
    significant: bool = Field(False, description="Only changes of 500 kt CO2e, or 0.05 % of the total.")
    sort: Literal["category", "impact"] | None = Field(None, description="By category, or the largest first.")

    def options(self) -> dict[str, Any]:
        return self.model_dump(include={"gwp", "mass", "unexplained", "significant", "sort", "all", "split"})


class RecalculationsAsked(Compared):
    all: bool = Field(False, description="Also unchanged, unknown and new-year rows.")


class ExplanationsAsked(Compared):
    split: Literal["plain", "shapley"] = Field("plain", description="In recorded order, or over all orders.")


class HistoryAsked(p.Listing, p.CellFilter):
    pass


class SeriesAsked(HistoryAsked):
    co2e: Co2e = False


@store_router.get("/inventories", **listing(rows.InventoryRow))
def inventories(request: Request, asked: Annotated[p.Listing, Query()]) -> Response:
    """List the inventories that the caller may see."""
    queries = queries_for(request, None, asked)
    return respond(request, queries, queries.inventories(), asked)


@router.get("/submissions", **listing(rows.SubmissionRow))
def submissions(request: Request, inventory: p.Inventory, asked: Annotated[p.Listing, Query()]) -> Response:
    """List the submissions, with who approved and who sealed them."""
    queries = queries_for(request, inventory, asked)
    return respond(request, queries, queries.submissions(), asked)


@router.get("/submissions/{submission}/results", **listing(rows.ResultRow))
def results(
    request: Request,
    inventory: p.Inventory,
    submission: p.Submission,
    asked: Annotated[ResultsAsked, Query()],
) -> Response:
    """Give the figures as submitted."""
    queries = queries_for(request, inventory, asked)
    options = asked.model_dump(include={"co2e", "quantity", "uncertainty", "monte_carlo", "seed"})
    with service_of(request).heavy_work_lock if asked.monte_carlo else nullcontext():
        answer = queries.results(submission, asked.selection(), **options)
    return respond(request, queries, answer, asked)


@router.get("/recalculations", **listing(rows.RecalculationRow))
def recalc(
    request: Request, inventory: p.Inventory, asked: Annotated[RecalculationsAsked, Query()]
) -> Response:
    """Give what changed between two submissions, and why."""
    queries = queries_for(request, inventory, asked)
    answer = queries.recalc(asked.previous, asked.latest, asked.selection(), **asked.options())
    return respond(request, queries, answer, asked)


@router.get("/explanations", **listing(rows.ExplanationRow))
def explain(
    request: Request, inventory: p.Inventory, asked: Annotated[ExplanationsAsked, Query()]
) -> Response:
    """Give how much of each change each cause accounts for."""
    queries = queries_for(request, inventory, asked)
    answer = queries.explain(asked.previous, asked.latest, asked.selection(), **asked.options())
    return respond(request, queries, answer, asked)


@router.get("/categories", **listing(rows.CategoryRow))
def categories(
    request: Request, inventory: p.Inventory, asked: Annotated[CategoriesAsked, Query()]
) -> Response:
    """List the tree of categories."""
    queries = queries_for(request, inventory, asked)
    return respond(request, queries, queries.categories(asked.submission, asked.selection()), asked)


@router.get("/categories/{code}/series", **listing(rows.SeriesRow))
def series(
    request: Request, inventory: p.Inventory, code: p.Code, asked: Annotated[SeriesAsked, Query()]
) -> Response:
    """Follow a category's figures through all submissions."""
    queries = queries_for(request, inventory, asked)
    return respond(request, queries, queries.series(code, asked.selection(), co2e=asked.co2e), asked)


@router.get("/categories/{code}/history", **listing(rows.HistoryRow))
def history(
    request: Request, inventory: p.Inventory, code: p.Code, asked: Annotated[HistoryAsked, Query()]
) -> Response:
    """List a category's revisions."""
    queries = queries_for(request, inventory, asked)
    return respond(request, queries, queries.history(code, asked.selection()), asked)
