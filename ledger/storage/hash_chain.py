"""The hash chain. Each stored event begins with a hash over its other bytes and the hash before it."""

from collections.abc import Iterable, Iterator
from hashlib import sha256
from typing import NamedTuple
from uuid import UUID

from asfiled.domain.errors import StoreError
from asfiled.language import Message, tr

GENESIS = "0" * 64
_OPENING = b'{"hash":"'
HASH_END = len(_OPENING) + 64

RECOVERY = Message("Restore a backup. `asfiled dump --salvage -o FILE` saves what comes before the damage.")


class StoredRecord(NamedTuple):
    """An event as it is stored. `number` counts from 1, whatever gaps the database leaves in its ids."""

    number: int
    originator_id: str
    version: int
    topic: str
    state: bytes


class Damaged(StoreError):
    """The log is not as it was written."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause, str(RECOVERY))


def link(previous: str, originator_id: UUID | str, version: int, topic: str, body: bytes) -> str:
    """Return the SHA-256 of these five, joined by line feeds. `body` is the event's JSON without its hash."""
    return sha256(f"{previous}\n{originator_id}\n{version}\n{topic}\n".encode() + body).hexdigest()


def with_hash(body: bytes, digest: str) -> bytes:
    return b'%s%s",%s' % (_OPENING, digest.encode(), body[1:])


def hash_in(state: bytes) -> str:
    return state[len(_OPENING) : HASH_END].decode(errors="replace")


def body_in(state: bytes) -> bytes:
    return b"{" + state[HASH_END + 2 :]


def checked(records: Iterable[StoredRecord]) -> Iterator[StoredRecord]:
    """Pass on a log from its first event, and stop at the first that does not match its hash."""
    head = GENESIS
    for record in records:
        body = body_in(record.state)
        head = link(head, record.originator_id, record.version, record.topic, body)
        if record.state != with_hash(body, head):
            raise Damaged(
                tr(
                    "Event {event} ({topic}) does not match its hash: it has been changed, or an event "
                    "just before it has been removed.",
                    event=record.number,
                    topic=record.topic[:40],
                )
            )
        yield record
