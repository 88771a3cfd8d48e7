"""A submission's key categories, with the shares that make each one key."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from fastapi import APIRouter, Response

from asfiled.api.pages.page import Page, Viewing
from asfiled.api.pages.parts import (
    CategoryLink,
    ShownFigure,
    answered,
    category_link,
    traced_figure,
)
from asfiled.api.pages.submission import submission_frame
from asfiled.formats.document import text_of
from asfiled.formats.layouts.key_categories import line_name
from asfiled.language import tr
from asfiled.projections.key_categories.ranking import KEY_PERCENT
from asfiled.projections.queries.key_categories import KeyCategoriesAnswer
from asfiled.projections.queries.options import KeyCategoriesOptions

router = APIRouter()

_SCOPES = ("with_lulucf", "without_lulucf")


class AssessedSeries(NamedTuple):
    row: Mapping[str, Any]
    category: CategoryLink
    line: str
    figures: list[ShownFigure]
    shares: list[tuple[float | None, bool]]
    """Each in per cent, and whether it makes the series key."""
    revision: str
    """The first revision of its method, if it has one."""


@router.get("/submissions/{submission}/key-categories")
def key_categories(page: Viewing, submission: str) -> Response:
    record = page.view.state.submission(submission)
    frame = submission_frame(page, record)
    return answered(page, "key_categories.html", lambda: _ranked(page, record.id), submission=frame)


def _ranked(page: Page, submission: str) -> dict[str, object]:
    table7, share = page.asked("depth") == "table7", page.asked_number("share", float)
    options = KeyCategoriesOptions.of(
        submission=submission,
        year=page.asked("year") or None,
        depth=None if table7 else page.asked_number("depth", int),
        level="table7" if table7 else None,
        share=KEY_PERCENT if share is None else share,
        base_year=page.asked("base_year") or None,
        threshold=page.asked_number("threshold", float),
    )
    answer: KeyCategoriesAnswer = page.queries.run(options)
    year, base_year, rows = answer.year, answer.base_year, answer.rows
    values = {base_year: "base_value"} | {year: "value"}
    tests = {}
    if options.threshold is None:
        tests["level"] = tr("Level {year}", year=year)
        if base_year != year:
            tests |= {"base_level": tr("Level {year}", year=base_year), "trend": tr("Trend")}
    if not page.asked("all"):
        left = [row for row in rows if row["change"] == "left"]
        rows = [*(row for row in rows if row["key_category"] is not False), *left]
    shares = [f"{test}_{scope}" for scope in _SCOPES for test in tests]
    return {
        "year": year,
        "base_year": base_year,
        "depth": answer.depth,
        "level": options.level,
        "share": options.share,
        "previous": answer.previous,
        "key_count": sum(bool(row["key_category"]) for row in answer.rows),
        "series_count": len(answer.rows),
        "years": [*values],
        "tests": [*tests.values()],
        "series": page.slice(rows, 100).shown_by(
            lambda row: _assessed(page, submission, row, values, shares)
        ),
        "notes": answer.notes,
    }


def _assessed(
    page: Page, submission: str, row: Mapping[str, Any], values: dict[int, str], shares: list[str]
) -> AssessedSeries:
    """Return a series with the columns named: one of `values` for each year, and the `shares`."""
    view, code, gas = page.view, row["category"], row["gas"]
    category_id, figures = view.index.ids[code], []
    for year, column in values.items():
        basis = view.results(submission).series(category_id, gas).basis(year)
        text = page.marks.cell(
            row[column], basis if row[column] is not None or basis == "unknown" else None, 1
        )
        if row["remainder"] or row["line"]:
            figures.append(ShownFigure(text_of(text), basis))
        else:
            figures.append(traced_figure(page, text, basis, submission, code, gas, year))
    address = page.url("submissions", submission, "categories", code)
    return AssessedSeries(
        row,
        category_link(page, view.tree(submission), category_id, address, alone=True),
        line_name(row["line"]),
        figures,
        [(row[share], share in (row["criteria"] or "").split(",")) for share in shares],
        row["revisions"].split(",")[0] if row["method_revised"] else "",
    )
