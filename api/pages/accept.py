"""The form, on the page of the checks, that accepts a warning."""

from fastapi import APIRouter, Response

from asfiled.api.pages.forms import Form, Sent
from asfiled.api.pages.page import Sending
from asfiled.ledger.commands import Commands
from asfiled.ledger.outcomes import Outcome

router = APIRouter()


@router.post("/submissions/{submission}/accept")
def accept(page: Sending, entries: Sent, submission: str) -> Response:
    record = page.view.state.submission(submission)
    rule, category, gas = map(entries.text, ("rule", "category", "gas"))

    def run(commands: Commands) -> Outcome:
        return commands.accept(record.id, rule, category, entries.reason(), gas=gas or None)

    back = page.url("submissions", record.id, "check", rule=rule)
    context = {"rule": rule, "category": category, "gas": gas, "back": back}
    return Form(page, entries, "accept.html", run, lambda _: back, lambda: context).at_once("saved")
