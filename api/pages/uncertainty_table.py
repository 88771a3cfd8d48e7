"""The IPCC's table 3.2 for a submission, and the form that states a figure's uncertainty."""

from typing import NamedTuple

from fastapi import APIRouter, Response

from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.api.pages.parts import answered, category_choices
from asfiled.api.pages.submission import submission_frame
from asfiled.domain.memo_items import NATIONAL_TOTALS
from asfiled.domain.revisions import BASELINE, ERROR_PARTS
from asfiled.formats.document import text_of
from asfiled.formats.layouts import uncertainty as layout
from asfiled.formats.revisions.single_revision import read_revision
from asfiled.ledger.commands import Commands
from asfiled.ledger.outcomes import Outcome
from asfiled.projections.queries.options import UncertaintyOptions
from asfiled.projections.queries.uncertainty import UncertaintyAnswer, UncertaintyRow

router = APIRouter()


class ShownRow(NamedTuple):
    row: UncertaintyRow
    name: str
    figures: list[str]
    is_total: bool


@router.get("/submissions/{submission}/uncertainty/table")
def uncertainty_table(page: Viewing, submission: str) -> Response:
    record = page.view.state.submission(submission)
    frame = submission_frame(page, record)
    return answered(page, "uncertainty_table.html", lambda: _table(page, record.id), submission=frame)


def _table(page: Page, submission: str) -> dict[str, object]:
    options = UncertaintyOptions.of(
        submission=submission,
        year=page.asked("year") or None,
        base_year=page.asked("base_year") or None,
        without_lulucf=bool(page.asked("without_lulucf")),
    )
    answer: UncertaintyAnswer = page.queries.run(options)
    columns = layout.columns_shown(answer)
    rows = [
        ShownRow(
            row, layout.row_name(answer, row), [*map(text_of, shown)], row["category"] in NATIONAL_TOTALS
        )
        for row, shown in zip(answer.rows, layout.entries(answer, columns), strict=True)
    ]
    return {
        "year": answer.year,
        "by_method": answer.by_method,
        "base_year": answer.base_year,
        "summary": [*layout.summary(answer)],
        "approach": layout.approach(answer),
        "headings": [layout.headings(answer)[column] for column in columns],
        "rows": page.slice(sorted(rows, key=lambda each: not each.is_total), 200),
        "notes": [*answer.notes, *({page.lang: text} for text in layout.legend(answer))],
    }


@router.get("/submissions/{submission}/uncertainty/state")
def state_uncertainty_form(page: Viewing, submission: str) -> Response:
    entries = Entries.prefilled(page)
    entries.fields.setdefault("correlated", ["factor"])
    return _form(page, entries, submission).show()


@router.post("/submissions/{submission}/uncertainty/state")
def state_uncertainty(page: Sending, entries: Sent, submission: str) -> Response:
    return _form(page, entries, submission).at_once("saved")


def _form(page: Page, entries: Entries, submission: str) -> Form:
    page.require("coordinator")
    record = page.view.state.submission(submission)

    def run(commands: Commands) -> Outcome:
        given = {part: entries.text(part) or None for part in ERROR_PARTS}
        stated = {entries.text("gas"): given | {"correlated": entries.every("correlated") or "none"}}
        category, reference = entries.text("category"), entries.text("reference")
        return commands.record(
            read_revision(
                category, record.id, [BASELINE], entries.reason(), reference=reference, uncertainties=stated
            )
        )

    def context() -> dict[str, object]:
        return {"submission": submission_frame(page, record), "categories": category_choices(page)}

    back = page.url("submissions", record.id, "uncertainty", "table")
    return Form(page, entries, "state_uncertainty.html", run, lambda _: back, context)
