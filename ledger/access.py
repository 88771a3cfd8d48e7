"""Who may use the service: tokens, browser sessions and one-time sign-in codes.

Only hashes of the secrets are kept, in tables that are no part of the log or of a dump.
"""

import re
import secrets
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from hashlib import sha256
from typing import Any

from sqlalchemy import Column, MetaData, Table, Text, bindparam, func, select

from asfiled.domain.errors import Conflict, NotFound, Refusal, suggest
from asfiled.domain.identifiers import parse_id
from asfiled.language import tr
from asfiled.ledger.storage.read_tables import REBUILD_COUNT
from asfiled.ledger.storage.schema import EVENTS, tables_in
from asfiled.ledger.storage.store import Moment, Store, parse_moment
from asfiled.projections.queries.answer import Answer

ROLES = ("reviewer", "coordinator", "admin")
"""Each may do all that those before it may."""
SESSION_LIFE = timedelta(hours=12)
CODE_LIFE = timedelta(hours=1)
TOKEN_COLUMNS = ("id", "name", "role", "inventory", "state", "created_at", "expires_at", "revoked_at")

_NAME_LENGTH = 100
_TABLES = MetaData()
_TOKENS = Table(
    "asfiled_tokens",
    _TABLES,
    Column("hash", Text, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("inventory", Text),
    Column("created_at", Text, nullable=False),
    Column("expires_at", Text),
    Column("revoked_at", Text),
)
_SESSIONS = Table(
    "asfiled_sessions",
    _TABLES,
    Column("hash", Text, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("token", Text),
    Column("name", Text, nullable=False),
    Column("expires_at", Text, nullable=False),
)
_LINK_ID = "link-"
"""Begins the id of the token that stands behind a sign-in link, and so behind its session."""
_IS_LINK = _TOKENS.c.id.startswith(_LINK_ID)
HEAD = select(func.coalesce(func.max(EVENTS.c.id), 0) + REBUILD_COUNT.scalar_subquery())
"""A number that grows with every event and every rebuild, and so tells a store's states apart."""
_BY_HASH = select(_TOKENS).where(_TOKENS.c.hash == bindparam("which"))
_WITH_HEAD = _BY_HASH.add_columns(HEAD.scalar_subquery().label("head"))


@dataclass(frozen=True)
class Caller:
    """A token's holder, or whoever followed the one-time link."""

    name: str
    role: str
    inventory: str | None = None
    """The only inventory that they may use, if they are limited to one."""
    token: str | None = None
    """The token's id, which is no secret."""

    @property
    def by_link(self) -> bool:
        """True if they came by the one-time link, and so have no token of their own yet."""
        return (self.token or "").startswith(_LINK_ID)

    def may(self, role: str) -> bool:
        """Tell whether they have this role, or a higher one."""
        return ROLES.index(self.role) >= ROLES.index(role)


class Access:
    def __init__(self, store: Store) -> None:
        self.store, self.database = store, store.database
        self._known_inventories: list[str] = []

    def prepare(self) -> None:
        """Create the tables, unless they are there."""
        if not self._has_tables():
            with self.database.writing() as connection:
                _TABLES.create_all(connection)

    def create_token(
        self, name: str, role: str, *, inventory: str | None = None, expires: Moment | None = None
    ) -> str:
        """Return a new token, which cannot be had again. It ends every sign-in link and its session."""
        if not (name := name.strip()) or not name.isprintable() or len(name) > _NAME_LENGTH:
            remedy = tr(
                "Give the holder's name on one line, in at most {name_length} characters.",
                name_length=_NAME_LENGTH,
            )
            raise Refusal(tr("That is not a name for a token."), remedy)
        if role not in ROLES:
            raise Refusal(tr("'{role}' is not a role.", role=role), suggest(role, ROLES))
        secret = f"asfiled_{secrets.token_urlsafe(32)}"
        row = {
            "hash": _hash(secret),
            "id": secrets.token_hex(6),
            "name": name,
            "role": role,
            "inventory": None if inventory is None else self._inventory(parse_id(inventory, "an inventory")),
            "created_at": _time(),
            "expires_at": None if expires is None else _expiry(expires),
        }
        self.prepare()
        with self.database.writing() as connection:
            connection.execute(_TOKENS.delete().where(_IS_LINK))
            connection.execute(_TOKENS.insert().values(row))
        return secret

    def tokens(self) -> list[dict[str, Any]]:
        """Return a row under `TOKEN_COLUMNS` for each token ever made, oldest first."""
        if not self._has_tables():
            return []
        with self.database.reading() as connection:
            rows = connection.execute(select(_TOKENS).order_by(_TOKENS.c.created_at, _TOKENS.c.name))
            return [
                {name: _state(row) if name == "state" else getattr(row, name) for name in TOKEN_COLUMNS}
                for row in rows
            ]

    def listing(self, lang: str = "en") -> Answer:
        return Answer("tokens", TOKEN_COLUMNS, self.tokens(), lang=lang)

    def revoke_token(self, which: str) -> dict[str, Any]:
        """End a token and its sessions, by its id or its holder's name; return its row."""
        rows = self.tokens()
        named = [row for row in rows if which in (row["id"], row["name"])]
        if not named:
            raise NotFound(
                tr("There is no token '{which}'.", which=which),
                tr("`asfiled token list` shows their ids and names."),
            )
        if len(live := [row for row in named if row["state"] == "active"]) > 1:
            ids = ", ".join(row["id"] for row in live)
            raise Conflict(
                tr("{which} holds several tokens.", which=which), tr("Revoke each by its id: {ids}.", ids=ids)
            )
        row = (live or named)[-1]
        with self.database.writing() as connection:
            chosen = (_TOKENS.c.id == row["id"]) & _TOKENS.c.revoked_at.is_(None)
            connection.execute(_TOKENS.update().where(chosen).values(revoked_at=_time()))
            connection.execute(_SESSIONS.delete().where(_SESSIONS.c.token == row["id"]))
        return row

    def holder(self, token: str) -> Caller | None:
        """Return who holds a token, unless it is unknown, expired or revoked."""
        with self.database.glancing() as connection:
            row = connection.execute(_BY_HASH, {"which": _hash(token)}).first()
        return self._caller(row)

    def holder_and_head(self, token: str) -> tuple[Caller | None, int]:
        """Return the holder and the store's `HEAD`, in one trip. The store must have read tables."""
        with self.database.glancing() as connection:
            row = connection.execute(_WITH_HEAD, {"which": _hash(token)}).first()
        return self._caller(row), (row and row.head) or 0

    def open_session(self, caller: Caller) -> str:
        """Return the secret of a new browser session."""
        return self._keep("session", caller.name, caller.token, SESSION_LIFE)

    def session_holder(self, secret: str) -> Caller | None:
        """Return whose session this is. It ends with its token."""
        return self._holder_behind("session", secret)

    def close_session(self, secret: str) -> None:
        with self.database.writing() as connection:
            connection.execute(_SESSIONS.delete().where(_live("session", secret)))

    def create_code(self, name: str) -> str | None:
        """Return a code that signs an admin of this name in once, or None if any token has been made.

        Until then it is listed and revoked as a token is.
        """
        row = {
            "hash": _hash(secrets.token_urlsafe(32)),
            "id": _LINK_ID + secrets.token_hex(4),
            "name": name,
            "role": "admin",
            "created_at": _time(),
            "expires_at": _time(CODE_LIFE + SESSION_LIFE),
        }
        self.prepare()
        with self.database.writing() as connection:
            if connection.execute(select(_TOKENS).where(~_IS_LINK)).first():
                return None
            connection.execute(_TOKENS.delete().where(_TOKENS.c.expires_at <= _time()))
            connection.execute(_TOKENS.insert().values(row))
        return self._keep("code", name, row["id"], CODE_LIFE)

    def redeem_code(self, code: str) -> Caller | None:
        """Return whom a code signs in, unless it has been used or has ended."""
        if (caller := self._holder_behind("code", code)) is None:
            return None
        with self.database.writing() as connection:
            is_first = connection.execute(_SESSIONS.delete().where(_live("code", code))).rowcount
        return caller if is_first else None

    def _holder_behind(self, kind: str, secret: str) -> Caller | None:
        token = select(_SESSIONS.c.token).where(_live(kind, secret)).scalar_subquery()
        with self.database.glancing() as connection:
            row = connection.execute(select(_TOKENS).where(_TOKENS.c.id == token)).first()
        return self._caller(row)

    def _caller(self, row: Any) -> Caller | None:
        if not row or _state(row) != "active":
            return None
        return Caller(row.name, row.role, row.inventory and self._inventory(row.inventory), row.id)

    def _inventory(self, typed: str) -> str:
        """Return the id of the inventory that was meant, in whatever letter case. It may be still to come."""
        if typed not in self._known_inventories:
            self._known_inventories = self.store.inventory_ids()
        alike = [each for each in self._known_inventories if each.casefold() == typed.casefold()]
        return alike[0] if len(alike) == 1 else typed

    def _keep(self, kind: str, name: str, token: str | None, life: timedelta) -> str:
        secret = secrets.token_urlsafe(32)
        row = {"hash": _hash(secret), "kind": kind, "token": token, "name": name, "expires_at": _time(life)}
        with self.database.writing() as connection:
            connection.execute(_SESSIONS.delete().where(_SESSIONS.c.expires_at <= _time()))
            connection.execute(_SESSIONS.insert().values(row))
        return secret

    def _has_tables(self) -> bool:
        if not self.database.may_exist():
            return False
        with self.database.reading() as connection:
            return tables_in(connection).issuperset(_TABLES.tables)


def _live(kind: str, secret: str) -> Any:
    columns = _SESSIONS.c
    return (columns.hash == _hash(secret)) & (columns.kind == kind) & (columns.expires_at > _time())


def _state(row: Any) -> str:
    if row.revoked_at:
        return "revoked"
    return "expired" if row.expires_at and row.expires_at <= _time() else "active"


def _hash(secret: str) -> str:
    """The secrets are 256 random bits, so a slow or salted hash would add nothing."""
    return sha256(secret.encode(errors="replace")).hexdigest()


def _time(later: timedelta = timedelta()) -> str:
    """Times are kept as text in UTC, which sorts as they do."""
    return (datetime.now(UTC) + later).isoformat(timespec="seconds")


def _expiry(expires: Moment) -> str:
    if isinstance(expires, str) and (span := re.fullmatch(r"([0-9]{1,5})([dhms])", expires.strip())):
        seconds = {"d": 86_400, "h": 3_600, "m": 60, "s": 1}[span[2]]
        end = _time(timedelta(seconds=int(span[1]) * seconds))
    else:
        end = parse_moment(expires).astimezone(UTC).isoformat(timespec="seconds")
    if end <= _time():
        raise Refusal(
            tr("The token would have expired already."), tr("Give a later date, or a span such as 90d.")
        )
    return end
