"""The form that applies a revision file."""

from dataclasses import replace

from fastapi import APIRouter, Response

from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.domain.errors import Refusal
from asfiled.formats.revisions.revision_file import SUFFIXES, batch_from_source
from asfiled.language import tr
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
        files = {
            each.name: replace(each, encoding=entries.text("encoding") or None)
            for each in entries.sources("files")
        }
        named = [source for name, source in files.items() if name.lower().endswith(SUFFIXES)]
        if len(named) != 1:
            raise Refusal(tr("Choose one revision file, in YAML or JSON, with the tables that it names."))
        return commands.apply(batch_from_source(named[0], files))

    def then(outcome: Outcome) -> str:
        return page.url(
            "revisions", submission=outcome.submissions[0] if len(outcome.submissions) == 1 else None
        )

    return Form(page, entries, "apply.html", run, then)
