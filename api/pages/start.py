"""The form that starts an inventory: from its filings, or empty, with a first draft."""

from fastapi import APIRouter, Response

from asfiled.api.errors import problem_of
from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.imports import ImportedFiles
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.api.service import require, service_of
from asfiled.domain.errors import Refusal
from asfiled.domain.identifiers import parse_id
from asfiled.language import tr
from asfiled.ledger.commands import Commands
from asfiled.ledger.outcomes import Outcome

router = APIRouter()


@router.get("/start")
def start_form(page: Viewing) -> Response:
    page.require("coordinator")
    entries = Entries.prefilled(page)
    entries.fields.setdefault("complete", ["true"])
    return _form(page, entries, ImportedFiles(page, entries)).show()


@router.post("/start")
def start(page: Sending, entries: Sent) -> Response:
    files = ImportedFiles(page, entries)
    form = _form(page, entries, files)
    with service_of(page.request).heavy_work_lock:
        try:
            page.inventory = entries.text("id") or page.caller.inventory or ""
            page.inventory = parse_id(page.inventory or _party(entries, files), "an inventory")
        except Refusal as error:
            return form.show(problem_of(error))
        require(page.caller, "coordinator", page.inventory)
        return form.after_preview()


def _party(entries: Entries, files: ImportedFiles) -> str:
    filings = files.reading.filings if entries.sources("files") else []
    if party := next((filing.party for filing in filings if filing.party), None):
        return party
    raise Refusal(tr("Give the inventory a short name, such as its country's three letters."))


def _form(page: Page, entries: Entries, files: ImportedFiles) -> Form:
    def run(commands: Commands) -> Outcome:
        taken = map(str.casefold, commands.store.inventory_ids())
        if commands.dry_run and page.inventory.casefold() in taken:
            raise Refusal(
                tr("There is an inventory {inventory} already.", inventory=page.inventory),
                tr("Import the files on its own page, or give this one another short name."),
            )
        if entries.sources("files"):
            outcome = files.run(commands)
        elif entries.text("submission") and entries.text("gwp"):
            outcome = commands.open(entries.text("submission"), gwp=entries.text("gwp"))
        else:
            raise Refusal(
                tr("Choose the files. To start without any, give the first submission and its GWPs.")
            )
        started = tr("Started inventory {inventory}.", inventory=page.inventory)
        outcome.messages.insert(1 + len(outcome.warnings), started)
        return outcome

    def then(outcome: Outcome) -> str:
        return files.then(outcome) if len(outcome.submissions) > 1 else page.url()

    return Form(page, entries, "start.html", run, then, files.context, files.role, has_inventory=False)
