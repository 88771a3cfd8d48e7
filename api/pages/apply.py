"""The form that applies a revision file, or worksheets."""

from dataclasses import replace

from fastapi import APIRouter, Response

from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.formats.revisions.batches import batch_from_uploads, is_workbook
from asfiled.ledger.commands import Commands
from asfiled.ledger.outcomes import Outcome

router = APIRouter()


@router.get("/apply")
def apply_form(page: Viewing) -> Response:
    page.require("coordinator")
    return _form(page, Entries({})).show()


@router.post("/apply")
def apply(page: Sending, entries: Sent) -> Response:
    return _form(page, entries).after_preview()


def _form(page: Page, entries: Entries) -> Form:
    def run(commands: Commands) -> Outcome:
        encoding = entries.text("encoding") or None
        sources = [replace(each, encoding=encoding) for each in entries.sources("files")]
        return commands.apply(batch_from_uploads(sources))

    def then(outcome: Outcome) -> str:
        if len(outcome.submissions) == 1 and all(map(is_workbook, entries.sources("files"))):
            return page.url("submissions", outcome.submissions[0], "worksheets")
        return page.url(
            "revisions", submission=outcome.submissions[0] if len(outcome.submissions) == 1 else None
        )

    return Form(page, entries, "apply.html", run, then)
