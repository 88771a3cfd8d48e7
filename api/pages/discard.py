"""The form that discards a draft."""

from fastapi import APIRouter, Response

from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.page import Page, Sending, Viewing

router = APIRouter()


@router.get("/submissions/{submission}/discard")
def discard_form(page: Viewing, submission: str) -> Response:
    page.require("coordinator")
    return _form(page, Entries({}), submission).show()


@router.post("/submissions/{submission}/discard")
def discard(page: Sending, entries: Sent, submission: str) -> Response:
    if submission not in page.view.state.submissions:  # A second click.
        return page.redirect(page.url())
    return _form(page, entries, submission).at_once("discarded")


def _form(page: Page, entries: Entries, submission: str) -> Form:
    record = page.view.state.submission(submission)
    revisions = [each.id for each in page.view.index.revisions if each.submission == record.id]
    in_force = [*(each.id for each in record.live_imports if not each.copy_of), *revisions[::-1]]
    context = {"name": record.id, "in_force": [] if record.seal else in_force}
    return Form(
        page,
        entries,
        "discard.html",
        lambda commands: commands.discard(record.id, entries.reason()),
        lambda _: page.url(),
        lambda: context,
    )
