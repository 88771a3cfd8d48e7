"""Keeps the books in tables, so that a query need not replay the log."""

import json
from collections.abc import Callable, Collection, Iterable
from dataclasses import fields
from typing import Any
from zlib import crc32

from sqlalchemy import Connection, MetaData, Table, bindparam, func, select

from asfiled.domain.errors import StoreError
from asfiled.ledger.storage.hash_chain import Damaged
from asfiled.ledger.storage.schema import (
    COMMANDS,
    ENTRIES,
    EVENTS,
    READ_PREFIX,
    READ_STATE,
    READ_TABLES,
    tables_in,
)
from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.state.records import (
    CategoryRecord,
    Data,
    InventoryRecord,
    RevisionRecord,
    SubmissionRecord,
)

VERSION = 4
"""Raise it whenever an entry changes its shape: tables of another version are made again."""

_ENTRY_TYPES: dict[str, Callable[..., Any]] = {
    "submissions": SubmissionRecord,
    "categories": CategoryRecord,
    "revisions": RevisionRecord,
}
Parts = Collection[tuple[str, str]]
_CONTENT = ENTRIES.c.inventory, ENTRIES.c.key, ENTRIES.c.body, ENTRIES.c.checksum
_TALLY = "tally"
"""The kind of the row that tells whether an inventory's entries are all there."""


def are_current(connection: Connection, tables: set[str]) -> bool:
    """Tell whether the read tables are of this version and have seen every event.

    If they have seen more than the log holds, it has lost events, and they are the only witness.
    """
    if READ_STATE.name not in tables:
        return False
    state = connection.execute(select(READ_STATE.c.version, READ_STATE.c.position, _last_event())).first()
    version, seen, last = state or (None, None, None)
    if isinstance(seen, int) and last is not None and seen > last:
        raise Damaged(
            f"Events are missing from the end of the log: it ends at row {last}, and had reached {seen}."
        )
    return tables.issuperset(READ_TABLES.tables) and (version, seen) == (VERSION, last)


def inventories(connection: Connection, only: str | None = None) -> list[InventoryRecord]:
    query = select(*_CONTENT).where(ENTRIES.c.kind == "inventory")
    rows = connection.execute(query if only is None else query.where(ENTRIES.c.inventory == only)).all()
    return sorted((InventoryRecord(**_parsed(*row)) for row in rows), key=lambda entry: entry.id)


def load(connection: Connection, inventory: InventoryRecord, fetch: Callable[[str], Data]) -> InventoryState:
    state = InventoryState(inventory, fetch=fetch)
    chosen = ENTRIES.c.kind.in_([*_ENTRY_TYPES, _TALLY]) & (ENTRIES.c.inventory == inventory.id)
    tally = None
    for kind, owner, key, body, checksum in connection.execute(
        select(ENTRIES.c.kind, *_CONTENT).where(chosen)
    ).all():
        data = _parsed(owner, key, body, checksum)
        if kind in _ENTRY_TYPES:
            getattr(state, kind)[key] = _ENTRY_TYPES[kind](**data)
        else:
            tally = data
    if inventory.version and tally != _tally(state):
        raise _damaged()
    return state


def document(connection: Connection, inventory: str, name: str) -> Data:
    chosen = (ENTRIES.c.kind == "documents") & (ENTRIES.c.inventory == inventory) & (ENTRIES.c.key == name)
    if (row := connection.execute(select(*_CONTENT).where(chosen)).first()) is None:
        raise _damaged()
    return _parsed(*row)


def has_command(connection: Connection, command: str) -> bool:
    return connection.scalar(select(COMMANDS.c.id).where(COMMANDS.c.id == command)) is not None


def commands_like(connection: Connection, start: str) -> set[str]:
    """Return the ids of the stored commands that begin with these hexadecimal digits."""
    if COMMANDS.name not in tables_in(connection):
        return set()
    return set(connection.scalars(select(COMMANDS.c.id).where(COMMANDS.c.id.between(start, f"{start}g"))))


def rows_of(state: InventoryState, parts: Parts | None = None) -> list[Data]:
    """Return the rows that keep these parts of the books, by default all."""
    if parts is None:
        parts = [(kind, key) for kind in (*_ENTRY_TYPES, "documents") for key in getattr(state, kind)]
    items = [
        ("inventory", "", state.inventory),
        (_TALLY, "", _tally(state)),
        *((kind, key, getattr(state, kind)[key]) for kind, key in parts),
    ]
    return [_row(kind, state.inventory.id, key, item) for kind, key, item in items]


def save(connection: Connection, state: InventoryState, parts: Parts) -> None:
    """Write the parts that a command changed, in its transaction."""
    rows = rows_of(state, parts)
    same = (ENTRIES.c[name] == bindparam(f"same_{name}") for name in ("kind", "inventory", "key"))
    connection.execute(ENTRIES.delete().where(*same), [{f"same_{n}": row[n] for n in row} for row in rows])
    connection.execute(ENTRIES.insert(), rows)
    connection.execute(COMMANDS.insert().values(id=state.inventory.last_command))
    connection.execute(READ_STATE.update().values(position=_last_event()))


def remake(connection: Connection, states: Iterable[InventoryState], commands: Iterable[str]) -> None:
    """Throw the read tables away and write them afresh."""
    for name in tables_in(connection):
        if name.startswith(READ_PREFIX):
            Table(name, MetaData()).drop(connection)
    READ_TABLES.create_all(connection, checkfirst=False)
    for state in states:
        connection.execute(ENTRIES.insert(), rows_of(state))
    if rows := [{"id": command} for command in commands]:
        connection.execute(COMMANDS.insert(), rows)
    connection.execute(READ_STATE.insert().values(version=VERSION, position=_last_event()))


def _last_event() -> Any:
    return select(func.coalesce(func.max(EVENTS.c.id), 0)).scalar_subquery()


def _tally(state: InventoryState) -> Data:
    return {kind: len(getattr(state, kind)) for kind in _ENTRY_TYPES}


def _row(kind: str, inventory: str, key: str, item: Any) -> Data:
    data = item if isinstance(item, dict) else {each.name: getattr(item, each.name) for each in fields(item)}
    body = json.dumps(data, separators=(",", ":"))
    checksum = _checksum(inventory, key, body)
    return {"kind": kind, "inventory": inventory, "key": key, "body": body, "checksum": checksum}


def _checksum(inventory: str, key: str, body: str) -> int:
    return crc32(body.encode(), crc32(f"{inventory} {key}".encode()))


def _parsed(inventory: str, key: str, body: object, checksum: object) -> Data:
    """Decode a row. One that the disk has spoilt would otherwise give a plausible wrong figure."""
    if not isinstance(body, str) or _checksum(inventory, key, body) != checksum:
        raise _damaged()
    data: Data = json.loads(body)
    return data


def _damaged() -> StoreError:
    return StoreError(
        "The store's read tables are damaged.", "`asfiled rebuild` makes them again from the log."
    )
