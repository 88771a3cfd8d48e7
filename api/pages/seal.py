"""A submission's seal, approvals and imported files, with the forms that approve and seal it."""

from fastapi import APIRouter, Response

from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.domain.errors import Refusal
from asfiled.language import tr
from asfiled.ledger.commands import Commands
from asfiled.ledger.outcomes import Outcome
from asfiled.projections.queries.options import CheckOptions
from asfiled.projections.queries.submissions import draft_digest, standing_approvals

router = APIRouter()


@router.get("/submissions/{submission}/seal")
def seal_page(page: Viewing, submission: str) -> Response:
    return _form(page, Entries({}), submission).show()


@router.post("/submissions/{submission}/seal")
def sign(page: Sending, entries: Sent, submission: str) -> Response:
    form = _form(page, entries, submission)
    return form.at_once("sealed" if form.role == "admin" else "approved")


def _form(page: Page, entries: Entries, submission: str) -> Form:
    view, sealing = page.view, entries.text("action") == "seal"
    record = view.state.submission(submission)

    def act(commands: Commands) -> Outcome:
        if not entries.text("version") or (sealing and not entries.text("sure")):
            raise Refusal(tr("Tick the box to confirm."))
        if sealing:
            return commands.seal(record.id, allow_unknown=bool(entries.text("allow_unknown")))
        return commands.approve(record.id)

    is_draft, approvals = record.state == "draft", standing_approvals(view, record)
    context = {
        "record": record,
        "digest": draft_digest(view, record) if is_draft else None,
        "approvals": approvals,
        "lapsed": [act for act in record.approvals if act not in approvals and not view.state.conceals],
        "findings": page.queries.run(CheckOptions(submission=record.id)).rows if is_draft else [],
    }
    back = page.url("submissions", record.id, "seal")
    return Form(
        page, entries, "seal.html", act, lambda _: back, context, "admin" if sealing else "coordinator"
    )
