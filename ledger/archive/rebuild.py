"""Makes the read tables again from the log."""

from collections.abc import Iterator

from sqlalchemy import Connection
from sqlalchemy.exc import DatabaseError

from asfiled.language import ngettext, tr
from asfiled.ledger.archive.audit import Audit, Progress
from asfiled.ledger.outcomes import Outcome
from asfiled.ledger.storage import hash_chain, read_tables
from asfiled.ledger.storage.application import records
from asfiled.ledger.storage.schema import tables_in
from asfiled.ledger.storage.store import Store


def rebuild(store: Store, progress: Progress | None = None) -> Outcome:
    """Make the read tables again. A damaged log is refused, since they may be the evidence of it."""
    with store.reading():
        pass
    with store.database.writing() as connection:
        audit = Audit(progress).run(whole_log(connection, tables_in(connection)))
        write_read_tables(connection, audit)
    message = ngettext(
        "Rebuilt the read tables from {count:,} event. Head hash: {head}",
        "Rebuilt the read tables from {count:,} events. Head hash: {head}",
        len(audit.hashes),
        head=audit.head,
    )
    return Outcome(messages=[message], digest=audit.head, stored=True)


def write_read_tables(connection: Connection, audit: Audit) -> None:
    if audit.progress:
        audit.progress(tr("Writing the read tables"))
    read_tables.remake(connection, audit.replay)


def whole_log(connection: Connection, tables: set[str]) -> Iterator[hash_chain.StoredRecord]:
    """Yield the events, and then fail if the read tables know of more."""
    yield from records(connection)
    try:
        read_tables.are_current(connection, tables)
    except DatabaseError as error:
        if connection.dialect.name != "sqlite":
            raise
        raise hash_chain.Damaged(
            tr("The note of where the log ends cannot be read ({error}).", error=error.orig)
        ) from error
