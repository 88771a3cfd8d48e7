"""A submission's seal, approvals and imported files, with the forms that approve and seal it."""

from collections import Counter

from fastapi import APIRouter, Response

from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.next_step import earlier_drafts
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.api.pages.submission import submission_frame
from asfiled.domain.errors import Refusal
from asfiled.language import tr
from asfiled.ledger.commands import Commands
from asfiled.ledger.commands.submissions import DraftAsRead
from asfiled.ledger.outcomes import Outcome
from asfiled.projections.queries.options import CheckOptions
from asfiled.projections.queries.submissions import draft_digest, standing_approvals
from asfiled.projections.state.records import SubmissionRecord

router = APIRouter()


@router.get("/submissions/{submission}/seal")
def seal_form(page: Viewing, submission: str) -> Response:
    return _form(page, Entries({}), submission).show()


@router.post("/submissions/{submission}/seal")
def approve_or_seal(page: Sending, entries: Sent, submission: str) -> Response:
    form = _form(page, entries, submission)
    return form.at_once("sealed" if form.role == "admin" else "approved")


def _form(page: Page, entries: Entries, submission: str) -> Form:
    record, sealing = page.view.state.submission(submission), entries.text("action") == "seal"

    def run(commands: Commands) -> Outcome:
        if not entries.text("read_at").isdecimal() or (sealing and not entries.text("sure")):
            raise Refusal(tr("Tick the box to confirm."))
        read = DraftAsRead(entries.text("digest"), int(entries.text("read_at")[:18]))
        if sealing:
            return commands.seal(record.id, allow_unknown=bool(entries.text("allow_unknown")), as_read=read)
        return commands.approve(record.id, as_read=read)

    back, role = page.url("submissions", record.id, "seal"), "admin" if sealing else "coordinator"
    return Form(page, entries, "seal.html", run, lambda _: back, lambda: _context(page, record), role)


def _context(page: Page, record: SubmissionRecord) -> dict[str, object]:
    view, is_draft = page.view, record.state == "draft"
    approvals = standing_approvals(view, record)
    findings = page.queries.run(CheckOptions(submission=record.id)).rows if is_draft else []
    return {
        "submission": submission_frame(page, record),
        "digest": draft_digest(view, record) if is_draft else None,
        "findings": Counter(row["severity"] for row in findings),
        "approvals": approvals,
        "lapsed": [] if view.state.conceals else [each for each in record.approvals if each not in approvals],
        "imports": record.imports,
        "earlier_drafts": earlier_drafts(page, record),
    }
