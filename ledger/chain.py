"""The hash chain. Each stored event begins with a hash over its other bytes and the hash before it."""

from hashlib import sha256
from uuid import UUID

GENESIS = "0" * 64
_OPENING = b'{"hash":"'
HASH_END = len(_OPENING) + 64


def link(previous: str, originator_id: UUID | str, version: int, topic: str, body: bytes) -> str:
    """Return the SHA-256 of these five, joined by line feeds. `body` is the event's JSON without its hash."""
    return sha256(f"{previous}\n{originator_id}\n{version}\n{topic}\n".encode() + body).hexdigest()


def with_hash(body: bytes, digest: str) -> bytes:
    return b'%s%s",%s' % (_OPENING, digest.encode(), body[1:])


def hash_in(state: bytes) -> str:
    return state[len(_OPENING) : HASH_END].decode(errors="replace")


def body_in(state: bytes) -> bytes:
    return b"{" + state[HASH_END + 2 :]
