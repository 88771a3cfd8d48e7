"""The form that imports a submission's figures as filed."""

from fastapi import APIRouter, Response

from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.api.service import service_of
from asfiled.domain.errors import Refusal
from asfiled.formats.filings.detect import read_filings
from asfiled.language import tr
from asfiled.ledger.commands import Commands
from asfiled.ledger.outcomes import Outcome

router = APIRouter()


@router.get("/import")
def import_form(page: Viewing) -> Response:
    page.require("coordinator")
    return _form(page, Entries.prefilled(page)).show()


@router.post("/import")
def import_(page: Sending, entries: Sent) -> Response:
    with service_of(page.request).heavy_work_lock:
        return _form(page, entries).after_preview()


def _form(page: Page, entries: Entries) -> Form:
    sealing = bool(entries.text("seal"))

    def run(commands: Commands) -> Outcome:
        if not (sources := entries.sources("files")):
            raise Refusal(tr("Choose the files to import."))
        gwp = entries.text("gwp") or None
        reading = read_filings(sources, party=page.inventory, gwp=gwp)
        outcome = commands.import_filings(
            reading.filings, entries.text("submission") or None, gwp=gwp, seal=sealing
        )
        outcome.messages += reading.account()
        return outcome

    def then(outcome: Outcome) -> str:
        return page.url("submissions", outcome.submissions[-1])

    return Form(page, entries, "imports.html", run, then, role="admin" if sealing else "coordinator")
