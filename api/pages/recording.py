"""The forms that record: a revision, revision files, an import, and a new submission."""

from fastapi import APIRouter, Response

from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.api.pages.revision_form import MOST_INPUTS, inputs_in, read_revision
from asfiled.api.service import service_of
from asfiled.domain.errors import Refusal
from asfiled.domain.identifiers import parse_submission, submission_order
from asfiled.formats.filings.detect import read_filings
from asfiled.formats.revisions.revision_file import SUFFIXES, batch_from_source
from asfiled.language import tr
from asfiled.ledger.commands import Commands
from asfiled.ledger.outcomes import Outcome
from asfiled.projections.results.methods import end_of

router = APIRouter()


@router.get("/record")
def record_form(page: Viewing) -> Response:
    page.require("coordinator")
    return _record(page, Entries.prefilled(page)).show()


@router.post("/record")
def record(page: Sending, entries: Sent) -> Response:
    if entries.text("action") == "more":
        entries.fields.setdefault(f"name_{min(inputs_in(entries) + 1, MOST_INPUTS)}", [""])
    form = _record(page, entries)
    return form.show() if entries.text("action") in ("more", "look") else form.after_preview()


def _record(page: Page, entries: Entries) -> Form:
    state = page.view.state
    drafts = [record for record in state.in_order() if record.state == "draft"]
    record = state.submissions.get(entries.text("submission")) or (drafts[-1] if drafts else None)
    key = page.view.index.ids.get(entries.text("category"))
    context = {
        "record": record,
        "category_id": key,
        "method": page.view.methods.method(key, end_of(record.id)) if key and record else None,
        "inputs": inputs_in(entries),
        "may_add": inputs_in(entries) < MOST_INPUTS,
    }
    return Form(
        page,
        entries,
        "record.html",
        lambda commands: commands.record(read_revision(page, entries)),
        lambda outcome: entries.text("back") or page.url("revisions", outcome.recorded[0]),
        context,
    )


@router.get("/apply")
def apply_form(page: Viewing) -> Response:
    page.require("coordinator")
    return _apply(page, Entries({})).show()


@router.post("/apply")
def apply(page: Sending, entries: Sent) -> Response:
    return _apply(page, entries).after_preview()


def _apply(page: Page, entries: Entries) -> Form:
    def act(commands: Commands) -> Outcome:
        files = {source.name: source for source in entries.sources("files")}
        named = [source for name, source in files.items() if name.lower().endswith(SUFFIXES)]
        if len(named) != 1:
            raise Refusal(tr("Choose one revision file, in YAML or JSON, with the tables that it names."))
        return commands.apply(batch_from_source(named[0], files))

    def then(outcome: Outcome) -> str:
        return page.url(
            "revisions", submission=outcome.submissions[0] if len(outcome.submissions) == 1 else None
        )

    return Form(page, entries, "apply.html", act, then)


@router.get("/import")
def import_form(page: Viewing) -> Response:
    page.require("coordinator")
    return _import(page, Entries.prefilled(page)).show()


@router.post("/import")
def import_(page: Sending, entries: Sent) -> Response:
    with service_of(page.request).heavy_work_lock:
        return _import(page, entries).after_preview()


def _import(page: Page, entries: Entries) -> Form:
    sealing = bool(entries.text("seal"))

    def act(commands: Commands) -> Outcome:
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

    return Form(page, entries, "import.html", act, then, role="admin" if sealing else "coordinator")


@router.get("/open")
def open_form(page: Viewing) -> Response:
    page.require("coordinator")
    entries = Entries.prefilled(page)
    if known := page.view.state.in_order():
        entries.fields.setdefault("submission", [str(submission_order(known[-1].id)[0] + 1)])
    return _open(page, entries).show()


@router.post("/open")
def open_(page: Sending, entries: Sent) -> Response:
    return _open(page, entries).at_once("opened")


def _open(page: Page, entries: Entries) -> Form:
    name, gwp, years = map(entries.text, ("submission", "gwp", "years"))
    return Form(
        page,
        entries,
        "open.html",
        lambda commands: commands.open(name, gwp=gwp or None, years=years or None),
        lambda outcome: page.url("submissions", parse_submission(name)),
    )
