"""The form that opens a submission."""

from fastapi import APIRouter, Response

from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.domain.identifiers import parse_submission, submission_order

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
    return _form(page, entries).at_once("opened")


def _form(page: Page, entries: Entries) -> Form:
    name, gwp, years = map(entries.text, ("submission", "gwp", "years"))
    return Form(
        page,
        entries,
        "open_submission.html",
        lambda commands: commands.open(name, gwp=gwp or None, years=years or None),
        lambda outcome: page.url("submissions", parse_submission(name)),
    )
