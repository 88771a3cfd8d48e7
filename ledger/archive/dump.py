"""Writes a store's log to a file."""

from collections.abc import Iterator
from pathlib import Path

from asfiled.domain.errors import Refusal
from asfiled.language import ngettext, tr
from asfiled.ledger.archive.dump_file import write_dump
from asfiled.ledger.archive.rebuild import whole_log
from asfiled.ledger.outcomes import Outcome
from asfiled.ledger.storage import hash_chain
from asfiled.ledger.storage.application import decoded
from asfiled.ledger.storage.database import Database
from asfiled.ledger.storage.schema import stored_format
from asfiled.ledger.storage.store import Store


def dump(store: Store, path: Path, *, salvage: bool = False) -> Outcome:
    """Write the log to a file. A damaged one is refused, unless `salvage` asks for its sound beginning."""
    _check_apart(store.database, path)
    with store.reading() as (connection, tables):
        log, warnings = whole_log(connection, tables), list[str]()
        count, head = write_dump(
            path, _salvaged(log, warnings) if salvage else log, stored_format(connection, tables)
        )
    return Outcome(
        messages=[
            *warnings,
            ngettext(
                "Wrote {count:,} event to {path}. Head hash: {head}",
                "Wrote {count:,} events to {path}. Head hash: {head}",
                count,
                path=path,
                head=head,
            ),
        ],
        digest=head,
    )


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
            raise Refusal(
                tr("{cause} No whole command comes before that.", cause=error.cause), tr("Restore a backup.")
            ) from None
        warnings.append(
            tr(
                "{cause} The dump is incomplete: it leaves out the command that {actor} gave at "
                "{timestamp:%Y-%m-%d %H:%M:%S} UTC, and all after it.",
                cause=error.cause,
                actor=doubtful.actor,
                timestamp=doubtful.timestamp,
            )
        )
    return sound


def _check_apart(database: Database, path: Path) -> None:
    """Refuse the store's own file, however damaged, and those that SQLite keeps beside it."""
    if database.path:
        own = {f"{database.path.resolve()}{suffix}" for suffix in ("", "-journal", "-wal", "-shm")}
        if str(path.resolve()) in own:
            raise Refusal(
                tr("That file is the store, and is not written over."),
                tr("Choose another name."),
                place=str(path),
            )
