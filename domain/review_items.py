"""A review item: what a reviewer has asked or recommended, or what the team has promised."""

import re
from collections.abc import Mapping, Sequence
from typing import Literal, get_args

from asfiled.domain.errors import Refusal, suggest
from asfiled.domain.gases import parse_gas
from asfiled.domain.identifiers import parse_submission, parse_years
from asfiled.domain.limits import REVIEW_LABEL_LENGTH, REVIEW_TEXT_LENGTH
from asfiled.domain.payloads import Payload
from asfiled.domain.text import Text
from asfiled.language import tr

ItemType = Literal["question", "recommendation", "improvement"]
ItemStatus = Literal["open", "addressing", "resolved", "rejected"]
ITEM_TYPES: tuple[ItemType, ...] = get_args(ItemType)
ITEM_STATUSES: tuple[ItemStatus, ...] = get_args(ItemStatus)
_ID = re.compile(r"(?<![A-Z0-9])[QRI]-[0-9]{6}(?![0-9])", re.IGNORECASE)


class ReviewItemDetails(Payload, frozen=True, kw_only=True):
    type: ItemType
    text: Text
    submission: str | None = None
    category: str | None = None
    """The category's id, once the item is recorded."""
    gas: str | None = None
    years: tuple[int, ...] = ()
    reference: str | None = None
    """The review report and its paragraph."""
    owner: str | None = None
    due: str | None = None
    """The submission by which it is to be dealt with."""


def parse_item(
    type: str,
    text: str | Text,
    *,
    submission: object = None,
    category: object = None,
    gas: str | None = None,
    years: Sequence[object] = (),
    reference: str | None = None,
    owner: str | None = None,
    due: object = None,
) -> ReviewItemDetails:
    """Read an item as a user gives it, or refuse it. What is blank is left out."""
    if not (item_type := next((each for each in ITEM_TYPES if each == type.strip().lower()), None)):
        raise Refusal(tr("'{text}' is not a type of review item.", text=type), suggest(type, ITEM_TYPES))
    return ReviewItemDetails(
        type=item_type,
        text=parse_text(text),
        submission=parse_submission(submission) if submission else None,
        category=str(category) if category else None,
        gas=parse_gas(gas) if gas else None,
        years=tuple(sorted({year for each in years if each for year in parse_years(each)})),
        reference=parse_label(reference, "reference"),
        owner=parse_label(owner, "owner"),
        due=parse_submission(due) if due else None,
    )


def parse_status(text: str) -> ItemStatus:
    if not (status := next((each for each in ITEM_STATUSES if each == text.strip().lower()), None)):
        raise Refusal(tr("'{text}' is not a review item's status.", text=text), suggest(text, ITEM_STATUSES))
    return status


def parse_text(text: str | Text | None, place: str = "text") -> Text:
    """Return a text in each language in which it is not blank, or refuse it."""
    given = {"en": text} if isinstance(text, str) else text or {}
    cleaned = {lang: _clean(words, REVIEW_TEXT_LENGTH, place) for lang, words in given.items()}
    return {lang: words for lang, words in cleaned.items() if words}


def parse_label(text: str | None, place: str) -> str | None:
    """Return a reference or an owner as one line, or None if it is blank."""
    return " ".join(_clean(text or "", REVIEW_LABEL_LENGTH, place).split()) or None


def ids_in(text: Text) -> list[str]:
    """Return the words of a text that have the form of an item's id, in capitals."""
    return list(dict.fromkeys(_ID.findall(" ".join(text.values()).upper())))


def with_ids_replaced(text: str, names: Mapping[str, str]) -> str:
    """Return a text with a name in place of each item's id."""
    return _ID.sub(lambda found: names.get(found[0].upper(), found[0]), text)


def _clean(text: str, limit: int, place: str) -> str:
    text = text.replace("\r\n", "\n").strip()
    if len(text) > limit:
        raise Refusal(
            tr("It has {count:,} characters, and the limit is {limit:,}.", count=len(text), limit=limit),
            tr("Shorten it."),
            place=place,
        )
    if odd := re.search("[\0-\x08\x0b-\x1f\x7f\ud800-\udfff]", text):
        raise Refusal(
            tr("The text has the character U+{code:04X}.", code=ord(odd[0])), tr("Take it out."), place=place
        )
    return text
