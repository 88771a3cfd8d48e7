"""Keeps each inventory's state in tables, so that a query need not replay the log."""

import json
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any, TypeVar
from zlib import crc32

from sqlalchemy import Connection, MetaData, Table, bindparam, func, select

from asfiled.domain.errors import StoreError
from asfiled.domain.payloads import from_json, to_json_values
from asfiled.language import tr
from asfiled.ledger.storage.hash_chain import Damaged
from asfiled.ledger.storage.schema import (
    COMMANDS,
    ENTRIES,
    EVENTS,
    READ_PREFIX,
    READ_STATE,
    READ_TABLES,
    REBUILDS,
    tables_in,
)
from asfiled.projections.state.inventory import DOCUMENTS, FetchDocument, InventoryState, P
from asfiled.projections.state.kinds import KINDS
from asfiled.projections.state.records import InventoryRecord

if TYPE_CHECKING:
    from asfiled.projections.state.fold import Replay

VERSION = 10
"""Raise it whenever a record changes its shape: tables of another version are made again."""

REBUILD_COUNT = select(func.count()).select_from(REBUILDS)

T = TypeVar("T")
Parts = Collection[tuple[str, str]]
"""Records and documents, each by the name of its kind and its id."""

_KINDS = {kind.name: kind for kind in KINDS}
_CONTENT = ENTRIES.c.inventory, ENTRIES.c.key, ENTRIES.c.body, ENTRIES.c.checksum
_DOCUMENT = select(*_CONTENT).where(
    ENTRIES.c.kind == DOCUMENTS,
    ENTRIES.c.inventory == bindparam("inventory"),
    ENTRIES.c.key == bindparam("name"),
)
_TALLY = "tally"
"""The kind of the row that counts an inventory's records, so that a lost one is noticed."""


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
            tr(
                "Events are missing from the end of the log: it ends at row {last}, and had reached {seen}.",
                last=last,
                seen=seen,
            )
        )
    return tables.issuperset(READ_TABLES.tables) and (version, seen) == (VERSION, last)


def inventories(connection: Connection, only: str | None = None) -> list[InventoryRecord]:
    query = select(*_CONTENT).where(ENTRIES.c.kind == "inventory")
    rows = connection.execute(query if only is None else query.where(ENTRIES.c.inventory == only)).all()
    return sorted((_parsed(InventoryRecord, *row) for row in rows), key=lambda record: record.id)


def load(connection: Connection, inventory: InventoryRecord, fetch: FetchDocument) -> InventoryState:
    """Return an inventory's state, with every record and none of the documents."""
    state, tally = InventoryState(inventory, fetch=fetch), None
    chosen = ENTRIES.c.kind.in_([*_KINDS, _TALLY]) & (ENTRIES.c.inventory == inventory.id)
    for name, *row in connection.execute(select(ENTRIES.c.kind, *_CONTENT).where(chosen)).all():
        if kind := _KINDS.get(name):
            kind.of(state)[row[1]] = _parsed(kind.record_type, *row)
        else:
            tally = _parsed(dict[str, int], *row)
    if inventory.version and tally != _tally(state):
        raise _damaged()
    return state


def document(connection: Connection, inventory: str, name: str, kind: type[P]) -> P:
    if (row := connection.execute(_DOCUMENT, {"inventory": inventory, "name": name}).first()) is None:
        raise _damaged()
    return _parsed(kind, *row)


def document_names(connection: Connection) -> set[tuple[str, str]]:
    """Return the inventory and the name of every document."""
    query = select(ENTRIES.c.inventory, ENTRIES.c.key).where(ENTRIES.c.kind == DOCUMENTS)
    return {(inventory, name) for inventory, name in connection.execute(query)}


def has_command(connection: Connection, command: str) -> bool:
    return connection.scalar(select(COMMANDS.c.id).where(COMMANDS.c.id == command)) is not None


def commands_like(connection: Connection, start: str) -> set[str]:
    """Return the ids of the stored commands that begin with these hexadecimal digits."""
    if COMMANDS.name not in tables_in(connection):
        return set()
    return set(connection.scalars(select(COMMANDS.c.id).where(COMMANDS.c.id.between(start, f"{start}g"))))


def rows_of(state: InventoryState, parts: Parts | None = None) -> list[dict[str, object]]:
    """Return the rows that keep these parts of a state, by default all. A removed record has none."""
    held: dict[str, Mapping[str, object]] = {kind.name: kind.of(state) for kind in KINDS}
    held[DOCUMENTS] = state.documents
    if parts is None:
        parts = [(kind, key) for kind, records in held.items() for key in records]
    items = [
        ("inventory", "", state.inventory),
        (_TALLY, "", _tally(state)),
        *((kind, key, held[kind][key]) for kind, key in parts if key in held[kind]),
    ]
    return [_row(kind, state.inventory.id, key, item) for kind, key, item in items]


def save(connection: Connection, state: InventoryState, parts: Parts) -> None:
    """Write the parts that a command changed, in its transaction."""
    same = (ENTRIES.c.kind == bindparam("old_kind")) & (ENTRIES.c.key == bindparam("old_key"))
    connection.execute(
        ENTRIES.delete().where(same, ENTRIES.c.inventory == state.inventory.id),
        [{"old_kind": kind, "old_key": key} for kind, key in (("inventory", ""), (_TALLY, ""), *parts)],
    )
    connection.execute(ENTRIES.insert(), rows_of(state, parts))
    connection.execute(COMMANDS.insert().values(id=state.inventory.last_command))
    connection.execute(READ_STATE.update().values(position=_last_event()))


def remake(connection: Connection, replay: "Replay") -> None:
    """Throw the read tables away and write them afresh."""
    for name in tables_in(connection):
        if name.startswith(READ_PREFIX):
            Table(name, MetaData()).drop(connection)
    READ_TABLES.create_all(connection, checkfirst=False)
    for state in replay.states.values():
        connection.execute(ENTRIES.insert(), rows_of(state))
    if rows := [{"id": command} for command in replay.commands]:
        connection.execute(COMMANDS.insert(), rows)
    connection.execute(READ_STATE.insert().values(version=VERSION, position=_last_event()))
    REBUILDS.create(connection, checkfirst=True)
    connection.execute(REBUILDS.insert().values(position=_last_event()))


def rebuilds(connection: Connection, tables: set[str]) -> int:
    """Return how often the read tables have been made."""
    return (connection.scalar(REBUILD_COUNT) or 0) if REBUILDS.name in tables else 0


def _last_event() -> Any:
    return select(func.coalesce(func.max(EVENTS.c.id), 0)).scalar_subquery()


def _tally(state: InventoryState) -> dict[str, int]:
    return {kind.name: count for kind in KINDS if (count := len(kind.of(state)))}


def _row(kind: str, inventory: str, key: str, item: object) -> dict[str, object]:
    body = json.dumps(to_json_values(item), separators=(",", ":"))
    checksum = _checksum(inventory, key, body)
    return {"kind": kind, "inventory": inventory, "key": key, "body": body, "checksum": checksum}


def _checksum(inventory: str, key: str, body: str) -> int:
    return crc32(body.encode(), crc32(f"{inventory} {key}".encode()))


def _parsed(kind: type[T], inventory: str, key: str, body: object, checksum: object) -> T:
    """Decode a row. One that the disk has spoilt would otherwise give a plausible wrong figure."""
    if not isinstance(body, str) or _checksum(inventory, key, body) != checksum:
        raise _damaged()
    return from_json(body, kind)


def _damaged() -> StoreError:
    return StoreError(
        tr("The store's read tables are damaged."), tr("`asfiled rebuild` makes them again from the log.")
    )
