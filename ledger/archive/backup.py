"""Rebuilds, dumps and restores a whole store."""

from collections.abc import Iterator
from pathlib import Path

from sqlalchemy import Connection
from sqlalchemy.exc import DatabaseError

from asfiled.domain.errors import Conflict, Refusal, StoreError, listed
from asfiled.ledger.application import decoded, open_log, records
from asfiled.ledger.archive.audit import Audit, Progress
from asfiled.ledger.archive.dump_file import read_dump, write_dump
from asfiled.ledger.outcomes import Outcome, counted
from asfiled.ledger.storage import hash_chain, read_tables
from asfiled.ledger.storage.database import Database
from asfiled.ledger.storage.schema import EVENTS, tables_in
from asfiled.ledger.storage.store import Store


def rebuild(store: Store, progress: Progress | None = None) -> Outcome:
    """Make the read tables again. A damaged log is refused, since they may be the evidence of it."""
    with store.reading():
        pass
    with store.database.writing() as connection:
        audit = Audit(progress).enter(_whole_log(connection, tables_in(connection)))
        _remake(connection, audit)
    store.forget()
    message = f"Rebuilt the read tables from {counted(len(audit.hashes), 'event')}. Head hash: {audit.head}"
    return Outcome(messages=[message], digest=audit.head, stored=True)


def dump(store: Store, path: Path, *, salvage: bool = False) -> Outcome:
    """Write the log to a file. A damaged one is refused, unless `salvage` asks for its sound beginning."""
    _check_apart(store.database, path)
    with store.reading() as (connection, tables):
        log, warnings = _whole_log(connection, tables), list[str]()
        count, head = write_dump(path, _salvaged(log, warnings) if salvage else log)
    return Outcome(
        messages=[*warnings, f"Wrote {counted(count, 'event')} to {path}. Head hash: {head}"], digest=head
    )


def restore(store: Store, path: Path, progress: Progress | None = None) -> Outcome:
    """Fill an empty store from a dump, which is checked to its end before the store is touched."""
    log = read_dump(path)
    try:
        audit = Audit(progress).enter(log)
    except hash_chain.Damaged as error:
        raise Refusal(error.cause, "Use another dump.", place=str(path)) from None
    except StoreError as error:
        raise error.at(str(path)) from None
    database = store.database
    is_new = not database.may_exist()
    try:
        _fill(database, log, audit)
    except StoreError:
        database.close()
        if is_new and database.path and database.path.is_file() and not database.path.stat().st_size:
            database.path.unlink()
        raise
    message = (
        f"Restored {counted(len(log), 'event')} of {listed(sorted(audit.states))}. Head hash: {audit.head}"
    )
    return Outcome(messages=[message], digest=audit.head, stored=True)


def _fill(database: Database, dumped: list[hash_chain.StoredRecord], audit: Audit) -> None:
    with database.writing() as connection, open_log(connection) as log:
        if EVENTS.name not in (tables := tables_in(connection)):
            log.create()
        elif log.head() != hash_chain.GENESIS or any(_whole_log(connection, tables)):
            remedy = "Restore into a new file or an empty database, with `--db`."
            raise Conflict("The store is not empty.", remedy, place=database.name)
        log.append_records(dumped)
        _remake(connection, audit)


def _remake(connection: Connection, audit: Audit) -> None:
    if audit.progress:
        audit.progress("Writing the read tables")
    read_tables.remake(connection, audit.states.values(), audit.commands)


def _whole_log(connection: Connection, tables: set[str]) -> Iterator[hash_chain.StoredRecord]:
    """Yield the events, and then fail if the read tables know of more."""
    yield from records(connection)
    try:
        read_tables.are_current(connection, tables)
    except DatabaseError as error:
        if connection.dialect.name != "sqlite":
            raise
        raise hash_chain.Damaged(f"The note of where the log ends cannot be read ({error.orig}).") from error


def _salvaged(log: Iterator[hash_chain.StoredRecord], warnings: list[str]) -> list[hash_chain.StoredRecord]:
    """Return the commands that are certainly whole: the last before the damage may have lost events."""
    sound: list[hash_chain.StoredRecord] = []
    try:
        sound.extend(log)
    except hash_chain.Damaged as error:
        doubtful = decoded(sound[-1]) if sound else None
        while doubtful and sound and decoded(sound[-1]).command == doubtful.command:
            sound.pop()
        if not doubtful or not sound:
            raise Refusal(f"{error.cause} No whole command comes before that.", "Restore a backup.") from None
        warnings.append(
            f"{error.cause} The dump is incomplete: it leaves out the command that {doubtful.actor} gave at "
            f"{doubtful.timestamp:%Y-%m-%d %H:%M:%S} UTC, and all after it."
        )
    return sound


def _check_apart(database: Database, path: Path) -> None:
    """Refuse the store's own file, however damaged, and those that SQLite keeps beside it."""
    if database.path:
        own = {f"{database.path.resolve()}{suffix}" for suffix in ("", "-journal", "-wal", "-shm")}
        if str(path.resolve()) in own:
            raise Refusal(
                "That file is the store, and is not written over.", "Choose another name.", place=str(path)
            )
