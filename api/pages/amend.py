"""The forms that add a note to a revision or an import, or withdraw it."""

from fastapi import APIRouter, Response

from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.api.pages.revision import find_revision
from asfiled.api.pages.revision_parts import listed_revision
from asfiled.ledger.commands import Commands
from asfiled.ledger.outcomes import Outcome

router = APIRouter()


@router.get("/revisions/{name}/annotate")
def annotate_form(page: Viewing, name: str) -> Response:
    return _form(page, Entries({}), name, "annotate").show()


@router.post("/revisions/{name}/annotate")
def annotate(page: Sending, entries: Sent, name: str) -> Response:
    return _form(page, entries, name, "annotate").at_once("saved")


@router.get("/revisions/{name}/withdraw")
def withdraw_form(page: Viewing, name: str) -> Response:
    return _form(page, Entries({}), name, "withdraw").show()


@router.post("/revisions/{name}/withdraw")
def withdraw(page: Sending, entries: Sent, name: str) -> Response:
    return _form(page, entries, name, "withdraw").after_preview()


def _form(page: Page, entries: Entries, name: str, command: str) -> Form:
    """Return the form for the revision with this id or, failing that, for the import."""
    page.require("coordinator")
    state, revision, files = page.view.state, None, []
    imports = {each.id: (record.id, each.files) for record, each in state.imports()}
    if name in imports and name not in state.revisions:
        submission, imported = imports[name]
        back, files = page.url("submissions", submission, "seal"), [file.name for file in imported]
    else:
        back, revision = page.url("revisions", name), listed_revision(page.labels, find_revision(page, name))

    def run(commands: Commands) -> Outcome:
        return (commands.annotate if command == "annotate" else commands.withdraw)(name, entries.reason())

    def then(_: Outcome) -> str:
        return page.asked("back") or back

    context = {"name": name, "command": command, "revision": revision, "files": files, "back": back}
    return Form(page, entries, "amend.html", run, then, lambda: context)
