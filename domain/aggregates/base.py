"""What all aggregates and all events have in common."""

from dataclasses import fields
from datetime import datetime
from typing import ClassVar, TypedDict
from uuid import NAMESPACE_URL, UUID, uuid5

from eventsourcing.domain import Aggregate

from asfiled.domain.errors import Refusal
from asfiled.domain.text import Text
from asfiled.language import tr


class Metadata(TypedDict):
    """What all events of one command share."""

    inventory: str
    actor: str
    command: str
    timestamp: datetime


class LedgerEvent(Aggregate.Event):
    """Any event of an inventory.

    A topic or a field never changes its meaning. A new field has a default and is marked `Since`. Any other
    change raises `class_version` and brings an `upcast_v1_v2`.
    """

    class_version: ClassVar[int] = 1
    inventory: str
    actor: str
    command: str

    def stored_fields(self) -> dict[str, object]:
        """Return the stored fields: all but its place in the log, and those at their default."""
        return {
            field.name: value
            for field in fields(self)
            if field.name not in ("originator_id", "originator_version")
            and (value := getattr(self, field.name)) != field.default
        }


def aggregate_id(inventory: str, kind: type[Aggregate], name: str = "") -> UUID:
    """Return the stable id of an inventory, or of one of its submissions or categories by that one's id."""
    return uuid5(NAMESPACE_URL, f"asfiled:{inventory}/{vars(kind)['TOPIC']}/{name}")


def require_reason(reason: Text) -> None:
    """Refuse a reason that is blank in every language."""
    if not any(words.strip() for words in reason.values()):
        raise Refusal(tr("The reason is blank."), tr("Say why, in a sentence."))
