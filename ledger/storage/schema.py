"""The store's tables, the version of its format, and the guards that keep events as they are."""

from sqlalchemy import BigInteger, Column, Connection, Integer, MetaData, Table, Text, column, select, table

from asfiled.domain.errors import StoreError
from asfiled.domain.payloads import FORMAT
from asfiled.language import tr

EVENTS = table(
    "asfiled_events", *map(column, ("id", "originator_id", "originator_version", "topic", "state"))
)
"""eventsourcing's table, as far as plain reads need it."""

_LOG = MetaData()
FORMAT_TABLE = Table("asfiled_format", _LOG, Column("version", Integer, nullable=False))

READ_TABLES = MetaData()
"""Made from the log, and safe to drop: they are made again on the next use."""

READ_PREFIX = "asfiled_read_"

# Every version keeps these two columns: they are how it knows the tables of another.
READ_STATE = Table(
    "asfiled_read_state",
    READ_TABLES,
    Column("version", Integer, nullable=False),
    Column("position", BigInteger, nullable=False),
)
ENTRIES = Table(
    "asfiled_read_entries",
    READ_TABLES,
    Column("kind", Text, primary_key=True),
    Column("inventory", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("body", Text, nullable=False),
    Column("checksum", BigInteger, nullable=False),
)
COMMANDS = Table("asfiled_read_commands", READ_TABLES, Column("id", Text, primary_key=True))

REBUILDS = Table("asfiled_rebuilds", MetaData(), Column("position", BigInteger, nullable=False))
"""A row for each time that the read tables were made, so that every process drops what it read before."""

_REFUSAL = "asfiled events are never changed or deleted"
_GUARDS = {
    "sqlite": [
        *(
            f"CREATE TRIGGER asfiled_events_no_{verb} BEFORE {verb} ON asfiled_events "
            f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
            for verb in ("update", "delete")
        ),
        # INSERT OR REPLACE deletes without firing the trigger above.
        "CREATE TRIGGER asfiled_events_no_replace BEFORE INSERT ON asfiled_events WHEN EXISTS ("
        "SELECT 1 FROM asfiled_events WHERE id = NEW.id OR (originator_id = NEW.originator_id "
        f"AND originator_version = NEW.originator_version)) BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END",
    ],
    "postgresql": [
        "CREATE OR REPLACE FUNCTION asfiled_refuse() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$",
        "CREATE TRIGGER asfiled_events_stay BEFORE UPDATE OR DELETE OR TRUNCATE ON asfiled_events "
        "FOR EACH STATEMENT EXECUTE FUNCTION asfiled_refuse()",
    ],
}
_TABLE_NAMES = {
    "sqlite": "SELECT name FROM sqlite_master WHERE type = 'table'",
    "postgresql": "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()",
}


def tables_in(connection: Connection) -> set[str]:
    """Return the names of the store's tables, refusing a store that a newer asfiled wrote."""
    names = set(connection.exec_driver_sql(_TABLE_NAMES[connection.dialect.name]).scalars())
    check_format(stored_format(connection, names), tr("store"))
    if READ_STATE.name in names and EVENTS.name not in names:
        raise StoreError(
            tr("The store has lost its table of events."), tr("Restore a backup into a new store.")
        )
    return names


def stored_format(connection: Connection, tables: set[str]) -> int:
    """Return the store's format. A store stays in format 1 until it uses a newer event or field."""
    return (connection.scalar(select(FORMAT_TABLE.c.version)) or 1) if FORMAT_TABLE.name in tables else 1


def raise_format(connection: Connection, needed: int) -> None:
    """Mark the store as of at least this format, so that versions which could misread it refuse it."""
    connection.execute(FORMAT_TABLE.update().where(FORMAT_TABLE.c.version < needed).values(version=needed))


def check_format(found: object, of: str) -> None:
    if found not in range(1, FORMAT + 1):
        raise StoreError(
            tr(
                "The {of} has format {found}, and this asfiled reads formats up to {format}.",
                of=of,
                found=found,
                format=FORMAT,
            ),
            tr("Upgrade asfiled."),
        )


def create_log(connection: Connection, events: Table) -> None:
    """Create the table of events, which the database itself then refuses to update or delete from."""
    events.create(connection)
    _LOG.create_all(connection)
    connection.execute(FORMAT_TABLE.delete())
    connection.execute(FORMAT_TABLE.insert().values(version=1))
    for statement in _GUARDS[connection.dialect.name]:
        connection.exec_driver_sql(statement)
