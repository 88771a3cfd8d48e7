"""Files sent to a form, kept between its preview and its saving so that any server process finds them.

They are no part of the log or of a dump, and are dropped once their sender's session would have ended.
"""

import json
from datetime import UTC, datetime
from hashlib import sha256

from sqlalchemy import Column, LargeBinary, MetaData, Table, Text, select

from asfiled.ledger.access import SESSION_LIFE, Caller
from asfiled.ledger.storage.database import Database
from asfiled.ledger.storage.schema import tables_in

_UPLOADS = Table(
    "asfiled_uploads",
    MetaData(),
    Column("id", Text, primary_key=True),
    Column("owner", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("expires_at", Text, nullable=False),
    Column("data", LargeBinary, nullable=False),
)


class Uploads:
    """One caller's files."""

    def __init__(self, database: Database, caller: Caller) -> None:
        self.database = database
        self.owner = json.dumps([caller.token, caller.name])

    def keep(self, name: str, data: bytes) -> str:
        """Return the id of a file. The same file has the same id."""
        ident = sha256(json.dumps([self.owner, name]).encode() + data).hexdigest()
        now = datetime.now(UTC)
        row = {"id": ident, "owner": self.owner, "name": name, "expires_at": (now + SESSION_LIFE).isoformat()}
        with self.database.writing() as connection:
            _UPLOADS.create(connection, checkfirst=True)
            outdated = (_UPLOADS.c.expires_at < now.isoformat()) | (_UPLOADS.c.id == ident)
            connection.execute(_UPLOADS.delete().where(outdated))
            connection.execute(_UPLOADS.insert().values(**row, data=data))
        return ident

    def find(self, ident: str) -> tuple[str, bytes] | None:
        """Return a file's name and bytes, unless it has been dropped or is someone else's."""
        with self.database.reading() as connection:
            if not ident.isalnum() or _UPLOADS.name not in tables_in(connection):
                return None
            ours = (_UPLOADS.c.id == ident) & (_UPLOADS.c.owner == self.owner)
            row = connection.execute(select(_UPLOADS.c.name, _UPLOADS.c.data).where(ours)).first()
        return (row.name, bytes(row.data)) if row else None
