"""Checks a store without changing it: the file, the log, the seals, the read tables, and digests on file."""

import re
from collections.abc import Iterable, Iterator, Mapping
from hashlib import sha256
from typing import Annotated, NamedTuple, TypedDict

from sqlalchemy import Connection, select
from sqlalchemy.exc import DatabaseError

from asfiled.domain.aggregates import Submission
from asfiled.domain.errors import Refusal, StoreError, listed
from asfiled.language import current_language, join_sentences, ngettext, tr
from asfiled.ledger.archive.audit import Audit, Progress
from asfiled.ledger.archive.seal_replay import Result, replay_seal
from asfiled.ledger.storage import hash_chain, read_tables
from asfiled.ledger.storage.application import records
from asfiled.ledger.storage.schema import COMMANDS, ENTRIES
from asfiled.ledger.storage.store import Store
from asfiled.projections.queries.answer import Answer
from asfiled.projections.rows import Column, example
from asfiled.projections.state.inventory import InventoryState

Fingerprints = dict[tuple[str, str, str], bytes]


class VerificationRow(TypedDict):
    check: Annotated[str, example("seal")]
    result: Annotated[str, Column("`failed` if the store is not as it should be.", ("ok",))]
    message: str
    inventory: str | None
    submission: str | None
    digest: str | None


class Verification(NamedTuple):
    check: str
    result: Result
    message: str
    inventory: str | None = None
    submission: str | None = None
    digest: str | None = None


def verify(store: Store, expect: Iterable[str] = (), progress: Progress | None = None) -> Answer:
    """Return a row for each check. The answer has `failed` set if any has."""
    expected = list(dict.fromkeys(map(_parse_digest, expect)))
    seals: list[Verification] = []

    def judge(state: InventoryState, seal: Submission.Sealed) -> None:
        if progress:
            progress(
                tr(
                    "Working out {inventory} {submission} again",
                    inventory=seal.inventory,
                    submission=seal.submission,
                )
            )
        seals.append(
            Verification("seal", *replay_seal(state, seal), seal.inventory, seal.submission, seal.digest)
        )

    log: list[hash_chain.StoredRecord] = []
    kept: Fingerprints | Verification | None = None
    fault: StoreError | None = None
    # Reading comes first and the slow part after, so that writers to a file need not wait for it.
    with store.reading() as (connection, tables):
        findings = list(_check_file(connection))
        try:
            log.extend(records(connection))
            kept = _kept_rows(connection, tables)
        except StoreError as error:
            fault = error
    audit = Audit(progress, judge)
    try:
        audit.run(log)
    except StoreError as error:
        fault = error
    if fault:
        findings.append(Verification("log", "failed", str(fault)))
    else:
        message = ngettext(
            "The chain of {count:,} event is unbroken.",
            "The chain of {count:,} events is unbroken.",
            len(log),
        )
        findings.append(Verification("log", "ok", message, digest=audit.head))
    findings += seals
    if kept is not None and not fault:
        findings.append(kept if isinstance(kept, Verification) else _compare(kept, audit))
    findings += [_find(digest, seals, audit) for digest in expected]
    failed = any(finding.result == "failed" for finding in findings)
    return Answer(
        "verify",
        Verification._fields,
        [finding._asdict() for finding in findings],
        failed=failed,
        lang=current_language(),
    )


def _parse_digest(text: str) -> str:
    digest = "".join(text.split()).lower()
    if not re.fullmatch("[0-9a-f]{64}", digest):
        remedy = tr("Give all 64 characters, as `seal`, `verify` or `dump` printed them.")
        raise Refusal(tr("'{text}' is not a digest.", text=text[:80]), remedy)
    return digest


def _check_file(connection: Connection) -> Iterator[Verification]:
    """Have SQLite check its pages and indexes, which no hash covers."""
    if connection.dialect.name != "sqlite":
        return
    try:
        said = str(connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar())
    except DatabaseError as error:
        said = str(error.orig)
    if said != "ok":
        remedy = tr("Move to a new store, with `asfiled dump` and `asfiled restore` or from a backup.")
        yield Verification(
            "file",
            "failed",
            join_sentences(tr("The file is damaged ({error}).", error=said.splitlines()[-1]), remedy),
        )


def _kept_rows(connection: Connection, tables: set[str]) -> Fingerprints | Verification:
    try:
        if not read_tables.are_current(connection, tables):
            message = tr("They are missing, behind or of another version. The next command makes them again.")
            return Verification("read-tables", "note", message)
        entries = connection.execute(select(ENTRIES)).mappings()
        return _fingerprints(map(dict, entries), connection.scalars(select(COMMANDS.c.id)))
    except DatabaseError as error:
        if error.connection_invalidated:
            raise
        return Verification(
            "read-tables",
            "failed",
            tr("They cannot be read. `asfiled rebuild` makes them again from the log."),
        )


def _fingerprints(rows: Iterable[Mapping[str, object]], commands: Iterable[str]) -> Fingerprints:
    return {
        (str(row["inventory"]), str(row["kind"]), str(row["key"])): sha256(
            f"{row['checksum']} {row['body']}".encode()
        ).digest()
        for row in rows
    } | {("", "command", str(command)): b"" for command in commands}


def _compare(kept: Fingerprints, audit: Audit) -> Verification:
    rows = (row for state in audit.replay.states.values() for row in read_tables.rows_of(state))
    odd = sorted({place for place, _ in kept.items() ^ _fingerprints(rows, audit.replay.commands).items()})
    if not odd:
        return Verification("read-tables", "ok", tr("They hold what the log gives."))
    places = listed((" ".join(filter(None, place)) for place in odd), 3)
    remedy = tr(
        "Check the log with `--expect` and a head hash that you have kept; then `asfiled "
        "rebuild` makes them again from the log."
    )
    return Verification(
        "read-tables",
        "failed",
        join_sentences(tr("They differ from the log in: {places}.", places=places), remedy),
    )


def _find(digest: str, seals: list[Verification], audit: Audit) -> Verification:
    for seal in seals:
        if seal.digest == digest:
            message = tr(
                "It is the digest of {inventory} {submission}, whose sealed figures are unchanged.",
                inventory=seal.inventory,
                submission=seal.submission,
            )
            return seal._replace(check="expect", result="ok", message=message)
    if digest in audit.hashes:
        number = audit.hashes.index(digest) + 1
        later = len(audit.hashes) - number
        message = (
            tr(
                "It is the hash of event {event:,}: the events up to there are unchanged, and "
                "{later:,} more follow.",
                event=number,
                later=later,
            )
            if later
            else tr(
                "It is the hash of event {event:,}: the events up to there are unchanged, and none follows.",
                event=number,
            )
        )
        return Verification("expect", "ok", message, digest=digest)
    message = tr(
        "No sound seal or event in the store has it. Check it for a slip; otherwise this is "
        "another store, an older copy, or one that has been damaged or rewritten."
    )
    return Verification("expect", "failed", message, digest=digest)
