"""The form that opens a submission."""

from datetime import UTC, datetime

from fastapi import APIRouter, Response

from asfiled.api.errors import problem_of
from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.domain.errors import Refusal
from asfiled.domain.identifiers import parse_submission, submission_order
from asfiled.projections.queries.preview_warnings import odd_year

router = APIRouter()


@router.get("/open")
def open_form(page: Viewing) -> Response:
    page.require("coordinator")
    entries = Entries.prefilled(page)
    if known := page.view.state.in_order():
        entries.fields.setdefault("submission", [str(submission_order(known[-1].id)[0] + 1)])
    return _form(page, entries).show()


@router.post("/open")
def open_(page: Sending, entries: Sent) -> Response:
    """Open the draft at once, unless its year may be mistyped."""
    form, state = _form(page, entries), page.view.state
    try:
        name = parse_submission(entries.text("submission"))
    except Refusal as error:
        return form.show(problem_of(error))
    doubt = name not in state.submissions and odd_year(state, name, datetime.now(UTC).year)
    if doubt and entries.text("confirmed") != name:
        entries.fields["confirmed"] = [name]
        return form.show(notice=doubt)
    return form.at_once("opened")


def _form(page: Page, entries: Entries) -> Form:
    name, gwp, years = map(entries.text, ("submission", "gwp", "years"))
    return Form(
        page,
        entries,
        "open_submission.html",
        lambda commands: commands.open(name, gwp=gwp or None, years=years or None),
        lambda outcome: page.url("submissions", parse_submission(name)),
    )
