"""The uncertainty of a submission's figures in one year, and why some have none."""

from typing import NamedTuple

from fastapi import APIRouter, Response

from asfiled.api.pages.page import Page, Viewing
from asfiled.api.pages.parts import (
    CategoryLink,
    ShownFigure,
    answered,
    categories_above,
    category_choices,
    gas_choices,
    traced_figure,
)
from asfiled.api.pages.search import asked_category
from asfiled.api.pages.submission import results_link, submission_frame
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF
from asfiled.formats.layouts.common.names import is_memo
from asfiled.projections.queries.options import ResultsOptions
from asfiled.projections.rows import Row

router = APIRouter()

_DRAWS = 10_000


class UncertainFigure(NamedTuple):
    row: Row
    category: CategoryLink
    depth: int
    is_total: bool
    is_memo: bool
    figure: ShownFigure
    missing: list[str]


@router.get("/submissions/{submission}/uncertainty")
def uncertainty(page: Viewing, submission: str) -> Response:
    record = page.view.state.submission(submission)
    year = page.asked("year") or max(record.all_years, default=None)
    return answered(
        page,
        "uncertainty.html",
        lambda: _uncertain(page, record.id, year),
        submission=submission_frame(page, record),
        categories=category_choices(page),
        gases=gas_choices(page, page.view.results(record.id).gases(WITH_LULUCF)),
        year=year,
    )


def _uncertain(page: Page, submission: str, year: object) -> dict[str, object]:
    category_id = asked_category(page)
    has_sum = page.view.results(submission).series(category_id or WITH_LULUCF, GHG).cells
    options = ResultsOptions.of(
        submission=submission,
        category=category_id and f"{category_id}.*",
        gas=page.asked("gas") or (GHG if has_sum else None),
        year=year,
        co2e=True,
        uncertainty=True,
        monte_carlo=_DRAWS if page.asked("monte_carlo") else None,
    )
    answer = page.queries.run(options)
    rows = sorted(
        (row for row in answer.rows if not row["key"]), key=lambda row: row["category"] not in TOTALS
    )
    return {
        "selection": options.selection,
        "draws": options.monte_carlo,
        "known_count": sum(row["uncertainty"] is not None for row in rows),
        "figures": page.slice(rows, 100).shown_by(lambda row: _figure(page, submission, row)),
        "notes": answer.notes,
    }


def _figure(page: Page, submission: str, row: Row) -> UncertainFigure:
    code, gas, basis, tree = row["category"], row["gas"], row["basis"], page.view.tree(submission)
    category_id = page.view.index.ids[code]
    return UncertainFigure(
        row,
        results_link(page, submission, category_id),
        len(categories_above(tree, category_id)),
        category_id in TOTALS,
        is_memo(tree, category_id, gas),
        traced_figure(
            page, page.marks.cell(row["value"], basis, 1), basis, submission, code, gas, row["year"]
        ),
        row["missing"].split(",") if row["missing"] else [],
    )
