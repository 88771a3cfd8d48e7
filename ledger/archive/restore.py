"""Fills an empty store from a dump."""

from pathlib import Path

from asfiled.domain.errors import Conflict, Refusal, StoreError, listed
from asfiled.language import ngettext, tr
from asfiled.ledger.archive.audit import Audit, Progress
from asfiled.ledger.archive.dump_file import read_dump
from asfiled.ledger.archive.rebuild import whole_log, write_read_tables
from asfiled.ledger.outcomes import Outcome
from asfiled.ledger.storage import hash_chain
from asfiled.ledger.storage.application import open_log
from asfiled.ledger.storage.database import Database
from asfiled.ledger.storage.schema import EVENTS, raise_format, tables_in
from asfiled.ledger.storage.store import Store


def restore(store: Store, path: Path, progress: Progress | None = None) -> Outcome:
    """Fill an empty store from a dump, which is checked to its end before the store is touched."""
    log = read_dump(path)
    try:
        audit = Audit(progress).run(log)
    except hash_chain.Damaged as error:
        raise Refusal(error.cause, tr("Use another dump."), place=str(path)) from None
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
    inventories = listed(sorted(audit.replay.states))
    message = ngettext(
        "Restored {count:,} event of {inventories}. Head hash: {head}",
        "Restored {count:,} events of {inventories}. Head hash: {head}",
        len(log),
        inventories=inventories,
        head=audit.head,
    )
    return Outcome(messages=[message], digest=audit.head, stored=True)


def _fill(database: Database, dumped: list[hash_chain.StoredRecord], audit: Audit) -> None:
    with database.writing() as connection, open_log(connection) as log:
        if EVENTS.name not in (tables := tables_in(connection)):
            log.create()
        elif log.head() != hash_chain.GENESIS or any(whole_log(connection, tables)):
            remedy = tr("Restore into a new file or an empty database, with `--db`.")
            raise Conflict(tr("The store is not empty."), remedy, place=database.name)
        log.append_records(dumped)
        raise_format(connection, audit.format)
        write_read_tables(connection, audit)
