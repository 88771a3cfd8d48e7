"""Keeps the books in tables, so that a query need not replay the log."""

import json
from collections.abc import Callable, Collection, Iterable
from dataclasses import fields
from typing import Any

from sqlalchemy import Connection, bindparam, func, select

from asfiled.ledger.schema import COMMANDS, ENTRIES, EVENTS, READ_STATE, READ_TABLES
from asfiled.projections.books import Books
from asfiled.projections.entries import CategoryEntry, Data, InventoryEntry, RevisionEntry, SubmissionEntry

VERSION = 1
"""Raise it whenever an entry changes its shape: tables of another version are made again."""

_ENTRY_TYPES: dict[str, Callable[..., Any]] = {
    "submissions": SubmissionEntry,
    "categories": CategoryEntry,
    "revisions": RevisionEntry,
}
Parts = Collection[tuple[str, str]]


def are_current(connection: Connection, tables: set[str]) -> bool:
    """Tell whether the read tables are of this version and have seen every event."""
    if not tables.issuperset(READ_TABLES.tables):
        return False
    state = connection.execute(select(READ_STATE.c.version, READ_STATE.c.position, _last_event())).first()
    return state is not None and state[0] == VERSION and state[1] == state[2]


def inventories(connection: Connection, only: str | None = None) -> list[InventoryEntry]:
    query = select(ENTRIES.c.body).where(ENTRIES.c.kind == "inventory")
    bodies = connection.scalars(query if only is None else query.where(ENTRIES.c.inventory == only))
    return sorted((InventoryEntry(**json.loads(body)) for body in bodies), key=lambda entry: entry.id)


def load(connection: Connection, inventory: InventoryEntry, fetch: Callable[[str], Data]) -> Books:
    books = Books(inventory, fetch=fetch)
    chosen = ENTRIES.c.kind.in_(_ENTRY_TYPES) & (ENTRIES.c.inventory == inventory.id)
    for kind, key, body in connection.execute(
        select(ENTRIES.c.kind, ENTRIES.c.key, ENTRIES.c.body).where(chosen)
    ):
        getattr(books, kind)[key] = _ENTRY_TYPES[kind](**json.loads(body))
    return books


def document(connection: Connection, inventory: str, name: str) -> Data:
    chosen = (ENTRIES.c.kind == "documents") & (ENTRIES.c.inventory == inventory) & (ENTRIES.c.key == name)
    data: Data = json.loads(connection.execute(select(ENTRIES.c.body).where(chosen)).scalar_one())
    return data


def has_command(connection: Connection, command: str) -> bool:
    return connection.scalar(select(COMMANDS.c.id).where(COMMANDS.c.id == command)) is not None


def rows_of(books: Books, parts: Parts | None = None) -> list[dict[str, str]]:
    """Return the rows that keep these parts of the books, by default all."""
    if parts is None:
        parts = [(kind, key) for kind in (*_ENTRY_TYPES, "documents") for key in getattr(books, kind)]
    items = [
        ("inventory", "", books.inventory),
        *((kind, key, getattr(books, kind)[key]) for kind, key in parts),
    ]
    return [
        {"kind": kind, "inventory": books.inventory.id, "key": key, "body": _body(item)}
        for kind, key, item in items
    ]


def save(connection: Connection, books: Books, parts: Parts) -> None:
    """Write the parts that a command changed, in its transaction."""
    rows = rows_of(books, parts)
    same = (ENTRIES.c[name] == bindparam(f"same_{name}") for name in ("kind", "inventory", "key"))
    connection.execute(ENTRIES.delete().where(*same), [{f"same_{n}": row[n] for n in row} for row in rows])
    connection.execute(ENTRIES.insert(), rows)
    connection.execute(COMMANDS.insert().values(id=books.inventory.last_command))
    connection.execute(READ_STATE.update().values(position=_last_event()))


def remake(connection: Connection, shelf: Iterable[Books], commands: Iterable[str]) -> None:
    """Throw the read tables away and write them afresh."""
    READ_TABLES.drop_all(connection)
    READ_TABLES.create_all(connection, checkfirst=False)
    for books in shelf:
        connection.execute(ENTRIES.insert(), rows_of(books))
    if rows := [{"id": command} for command in commands]:
        connection.execute(COMMANDS.insert(), rows)
    connection.execute(READ_STATE.insert().values(version=VERSION, position=_last_event()))


def _last_event() -> Any:
    return select(func.coalesce(func.max(EVENTS.c.id), 0)).scalar_subquery()


def _body(item: Any) -> str:
    data = item if isinstance(item, dict) else {each.name: getattr(item, each.name) for each in fields(item)}
    return json.dumps(data, separators=(",", ":"))
