"""What the checks find in a submission, counted by rule and listed."""

from collections import Counter
from typing import NamedTuple

from fastapi import APIRouter, Response

from asfiled.api.pages.page import Page, Viewing
from asfiled.api.pages.parts import (
    CategoryLink,
    ShownFigure,
    answered,
    category_choices,
    category_link,
    traced_figure,
)
from asfiled.api.pages.search import asked_category
from asfiled.api.pages.submission import submission_frame
from asfiled.projections.queries.check import CheckAnswer, CheckRow, WordedFinding
from asfiled.projections.queries.options import CheckOptions
from asfiled.projections.state.records import SubmissionRecord

router = APIRouter()


class ListedFinding(NamedTuple):
    row: CheckRow
    found: str
    remedy: str
    category: CategoryLink
    year: ShownFigure | None
    """The year as a link to the figure's trace, if the finding is about one figure."""


@router.get("/submissions/{submission}/check")
def check(page: Viewing, submission: str) -> Response:
    record = page.view.state.submission(submission)
    form = {"submission": submission_frame(page, record), "categories": category_choices(page)}
    return answered(page, "check.html", lambda: _findings(page, record), previous=None, **form)


def _findings(page: Page, record: SubmissionRecord) -> dict[str, object]:
    view, rule, category_id = page.view, page.asked("rule"), asked_category(page)
    chosen = (f"{category_id}.*",) if category_id else ()
    answer: CheckAnswer = page.queries.run(CheckOptions(submission=record.id, category=chosen))

    def listed(finding: WordedFinding) -> ListedFinding:
        row = finding.row
        code, gas, year = str(row["category"]), row["gas"], row["year"]
        address = page.url("categories", code, gas=gas, year=year)
        category = category_link(page, view.tree(record.id), view.index.ids[code], address, alone=True)
        link = traced_figure(page, str(year), None, record.id, code, gas, year) if gas and year else None
        return ListedFinding(row, finding.found, finding.remedy, category, link)

    findings = [each for each in answer.findings if rule in ("", each.row["rule"])]
    return {
        "previous": answer.previous,
        "version": view.state.inventory.working_version,
        "chosen": chosen,
        "total": len(answer.rows),
        "counts": Counter((row["rule"], row["severity"]) for row in answer.rows),
        "findings": page.slice(findings).shown_by(listed),
        "notes": answer.notes,
    }
