"""What a reviewer may record: a question on a sealed submission, and a reply to a question.

`seen` is the caller's own view. Everything is looked up in it first, so no refusal tells of what it lacks.
"""

from asfiled.api.errors import Forbidden
from asfiled.domain.review_items import ReviewItemDetails
from asfiled.domain.text import Text
from asfiled.language import tr
from asfiled.ledger.access import Caller
from asfiled.ledger.commands import Commands
from asfiled.ledger.outcomes import Outcome
from asfiled.projections.view import InventoryView


def may_discuss(caller: Caller, seen: InventoryView, item: ReviewItemDetails) -> bool:
    """Tell whether the caller may add such an item, and reply to it."""
    if caller.may("coordinator"):
        return True
    return item.type == "question" and bool(item.submission and seen.state.submission(item.submission).seal)


def add_item(commands: Commands, caller: Caller, seen: InventoryView, item: ReviewItemDetails) -> Outcome:
    """Add an item. `recorded` has its id, also when the request was a retry."""
    if not may_discuss(caller, seen, item):
        raise Forbidden(
            tr("A reviewer can add only a question on a sealed submission."),
            tr("Give the type `question`, and such a submission."),
        )
    if not caller.may("coordinator") and (item.owner or item.due):
        raise Forbidden(
            tr("Only the team gives an item its owner and due submission."), tr("Leave them out.")
        )
    outcome = commands.review_add(item, seen=None if caller.may("coordinator") else seen)
    if not outcome.recorded:
        items = commands.store.views(commands.inventory)[0].state.review_items.values()
        outcome.recorded = [each.id for each in items if each.command == commands.command_id]
    return outcome


def reply_to_item(
    commands: Commands, caller: Caller, seen: InventoryView, name: str, text: str | Text, *, internal: bool
) -> Outcome:
    if not may_discuss(caller, seen, seen.state.review_item(name)):
        raise Forbidden(
            tr("A reviewer can reply only to a question on a sealed submission."), tr("Ask a new question.")
        )
    if internal and not caller.may("coordinator"):
        raise Forbidden(tr("Only the team writes internal replies."), tr("Leave out `internal`."))
    return commands.review_reply(name, text, internal=internal)
