"""What a reviewer would ask of a submission: a figure's trace, the checks, key categories and uncertainty."""

from collections import Counter
from collections.abc import Callable
from typing import Any, TypeVar

from fastapi import APIRouter, Response

from asfiled.api.errors import problem_of
from asfiled.api.pages.page import Page, Viewing
from asfiled.domain.errors import Refusal, StoreError
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF
from asfiled.language import tr
from asfiled.projections.queries.answer import Answer, Row
from asfiled.projections.queries.options import (
    CheckOptions,
    KeyCategoriesOptions,
    ResultsOptions,
    TraceOptions,
)
from asfiled.projections.state.records import SubmissionRecord

router = APIRouter()

DRAWS = 10_000
N = TypeVar("N", int, float)


@router.get("/submissions/{submission}/categories/{code}/trace")
def trace(page: Viewing, submission: str, code: str) -> Response:
    record, category_id = page.view.state.submission(submission), page.find(code)
    limit = _number(page, "limit", int)
    answer = page.queries.run(
        TraceOptions(
            category=category_id,
            submission=record.id,
            gas=page.asked("gas"),
            year=page.asked("year"),
            limit=limit,
        )
    )
    cells: dict[int, list[Row]] = {}
    rows = []
    for row in answer.rows:
        if row["kind"] == "cell" or (row["kind"] == "cut" and row["parent"] in cells):
            cells.setdefault(row["parent"], []).append(row)
        else:
            rows.append(row)
    cited = dict.fromkeys(name for row in answer.rows for name in row.get("revisions", ()))
    return _show(
        page,
        "trace.html",
        record,
        lambda: answer,
        category_id=category_id,
        rows=rows,
        cells=cells,
        cited=list(cited),
    )


@router.get("/submissions/{submission}/check")
def check(page: Viewing, submission: str) -> Response:
    record, code, rule = page.view.state.submission(submission), page.asked("category"), page.asked("rule")
    answer = page.queries.run(
        CheckOptions(submission=record.id, category=(f"{page.find(code)}.*",) if code else ())
    )
    rules = Counter((row["rule"], row["severity"]) for row in answer.rows)
    rows = page.slice([row for row in answer.rows if rule in ("", row["rule"])])
    return _show(page, "check.html", record, lambda: answer, rules=rules, rows=rows)


@router.get("/submissions/{submission}/key-categories")
def key_categories(page: Viewing, submission: str) -> Response:
    record = page.view.state.submission(submission)

    def ask() -> Any:
        options = KeyCategoriesOptions.of(
            submission=record.id,
            year=page.asked("year") or None,
            depth=_number(page, "depth", int),
            base_year=page.asked("base_year") or None,
            threshold=_number(page, "threshold", float),
        )
        return page.queries.run(options)

    return _show(page, "key_categories.html", record, ask)


@router.get("/submissions/{submission}/uncertainty")
def uncertainty(page: Viewing, submission: str) -> Response:
    record = page.view.state.submission(submission)
    code = page.find(page.asked("category")) if page.asked("category") else None
    year = page.asked("year") or max(record.all_years, default=None)
    figures = page.view.results(record.id)
    gases = figures.gases(code or WITH_LULUCF)
    gas = page.asked("gas") or (GHG if figures.series(code or WITH_LULUCF, GHG).cells else None)

    def ask() -> Any:
        draws = DRAWS if page.asked("monte_carlo") else None
        return page.queries.run(
            ResultsOptions.of(
                submission=record.id,
                category=code and f"{code}.*",
                gas=gas,
                year=year,
                co2e=True,
                uncertainty=True,
                monte_carlo=draws,
            )
        )

    return _show(page, "uncertainty.html", record, ask, year=year, gases=gases)


def _show(
    page: Page, template: str, record: SubmissionRecord, ask: Callable[[], Answer], **context: object
) -> Response:
    """A question that cannot be answered leaves its form in place, to be put another way."""
    context |= {"view": page.view, "record": record, "tree": page.view.tree(record.id)}
    try:
        answer = ask()
    except StoreError:
        raise
    except Refusal as error:
        problem = problem_of(error)
        return page.render(template, problem.status, answer=None, problem=problem, **context)
    return page.render(template, answer=answer, problem=None, notes=answer.notes, **context)


def _number(page: Page, name: str, kind: Callable[[str], N]) -> N | None:
    try:
        return kind(text) if (text := page.asked(name)) else None
    except ValueError:
        raise Refusal(tr("'{text}' is not a number that {name} can take.", text=text, name=name)) from None
