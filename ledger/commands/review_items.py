"""Adds review items, replies to them, and sets their status, owner and due submission."""

from collections.abc import Callable, Collection
from itertools import count
from zlib import crc32

from msgspec.structs import replace

from asfiled.domain.aggregates import ReviewItem
from asfiled.domain.identifiers import parse_submission
from asfiled.domain.review_items import ItemStatus, ReviewItemDetails, parse_label
from asfiled.domain.text import Text
from asfiled.language import tr
from asfiled.ledger.outcomes import Outcome
from asfiled.ledger.unit_of_work import UnitOfWork
from asfiled.projections.view import InventoryView


def add(work: UnitOfWork, details: ReviewItemDetails, seen: InventoryView | None) -> Outcome:
    """Add an item. Its submission and category are looked up in `seen`, if the actor sees less than all."""
    view = seen or work.view
    if details.submission:
        view.state.submission(details.submission)
    if details.category:
        details = replace(details, category=view.index.find(details.category))
    item_id = _new_id(details, work.by["actor"], work.state.review_items)
    work.add(ReviewItem.add(item_id, details, work.by))
    return Outcome(messages=[tr("Added {item}.", item=item_id)], recorded=[item_id])


def _new_id(details: ReviewItemDetails, actor: str, taken: Collection[str]) -> str:
    """Return an id such as `Q-482913`. A running number would tell reviewers of hidden items."""
    said = (actor, dict(details.text), details.submission, details.category, details.gas, details.years)
    numbers = (100_000 + crc32(ascii((said, attempt)).encode()) % 900_000 for attempt in count())
    ids = (f"{details.type[0].upper()}-{number}" for number in numbers)
    return next(each for each in ids if each not in taken)


def reply(work: UnitOfWork, name: str, text: Text, internal: bool) -> Outcome:
    item_id = work.state.review_item(name).id
    message = (
        tr("Replied to {item}, for the team alone.", item=item_id)
        if internal
        else tr("Replied to {item}.", item=item_id)
    )
    return _change(work, item_id, lambda item: item.reply(text, work.by, internal=internal), message)


def set_status(work: UnitOfWork, name: str, status: ItemStatus, reason: Text) -> Outcome:
    item_id = work.state.review_item(name).id
    message = tr("{item} now has the status {status}.", item=item_id, status=status)
    return _change(work, item_id, lambda item: item.set_status(status, reason, work.by), message)


def assign(work: UnitOfWork, name: str, owner: str | None, due: object) -> Outcome:
    """Change an item's owner and due submission. None keeps one as it is, and an empty text removes it."""
    record = work.state.review_item(name)
    new_owner = record.owner if owner is None else parse_label(owner, "owner")
    new_due = record.due if due is None else parse_submission(due) if due else None
    message = tr(
        "{item}: owner {owner}, due {due}.", item=record.id, owner=new_owner or "-", due=new_due or "-"
    )
    return _change(work, record.id, lambda item: item.assign(new_owner, new_due, work.by), message)


def _change(work: UnitOfWork, item_id: str, command: Callable[[ReviewItem], None], message: str) -> Outcome:
    with work.change(ReviewItem, item_id) as item:
        command(item)
    return Outcome(messages=[message] if work.events else [])
