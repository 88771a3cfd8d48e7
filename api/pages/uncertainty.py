"""The uncertainty of a submission's figures in one year, and why some have none."""

from typing import NamedTuple

from fastapi import APIRouter, Response

from asfiled.api.pages.page import Page, Viewing
from asfiled.api.pages.parts import (
    CategoryLink,
    ShownFigure,
    categories_above,
    category_choices,
    gas_choices,
    problem_to_show,
    traced_figure,
)
from asfiled.api.pages.submission import results_link, submission_frame
from asfiled.domain.errors import Refusal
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
    category_id = page.find(page.asked("category")) if page.asked("category") else None
    results, top = page.view.results(record.id), category_id or WITH_LULUCF
    year = page.asked("year") or max(record.all_years, default=None)
    form = {
        "submission": submission_frame(page, record),
        "categories": category_choices(page),
        "gases": gas_choices(page, results.gases(top)),
        "year": year,
    }
    options = ResultsOptions.of(
        submission=record.id,
        category=category_id and f"{category_id}.*",
        gas=page.asked("gas") or (GHG if results.series(top, GHG).cells else None),
        year=year,
        co2e=True,
        uncertainty=True,
        monte_carlo=_DRAWS if page.asked("monte_carlo") else None,
    )
    try:
        answer = page.queries.run(options)
    except Refusal as error:
        problem = problem_to_show(error)
        return page.render("uncertainty.html", problem.status, notes=(), problem=problem, **form)
    rows = sorted(
        (row for row in answer.rows if not row["key"]), key=lambda row: row["category"] not in TOTALS
    )
    return page.render(
        "uncertainty.html",
        problem=None,
        selection=options.selection,
        draws=options.monte_carlo,
        known_count=sum(row["uncertainty"] is not None for row in rows),
        figures=page.slice(rows, 100).shown_by(lambda row: _figure(page, record.id, row)),
        notes=answer.notes,
        **form,
    )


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
