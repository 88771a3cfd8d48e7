"""What somebody with the database in hand could do to a store of the test's own."""

import json
from contextlib import closing
from pathlib import Path
from uuid import UUID

from sqlalchemy import text

from asfiled.domain.seals import digest_of
from asfiled.ledger.storage import hash_chain
from asfiled.ledger.storage.database import Database

SAMPLE = Path(__file__).parents[1] / "ledger/archive/format-1"


def sql(db, statement, **values):
    with closing(Database(db)) as database, database.writing() as connection:
        result = connection.execute(text(statement), values)
        return result.all() if result.returns_rows else None


def lift_guards(db):
    if "://" in str(db):
        sql(db, "DROP TRIGGER IF EXISTS asfiled_events_stay ON asfiled_events")
    else:
        for verb in ("update", "delete", "replace"):
            sql(db, f"DROP TRIGGER IF EXISTS asfiled_events_no_{verb}")


def events(db):
    """Return each event's id and stored bytes."""
    return sql(db, "SELECT id, state FROM asfiled_events ORDER BY id")


def edit_event(db, old, new):
    """Change the first event that has these bytes, and return its number."""
    lift_guards(db)
    number, row = next((number, row) for number, row in enumerate(events(db), 1) if old in row.state)
    sql(
        db,
        "UPDATE asfiled_events SET state = :state WHERE id = :id",
        state=row.state.replace(old, new),
        id=row.id,
    )
    return number


def delete_event(db, number):
    lift_guards(db)
    sql(db, "DELETE FROM asfiled_events WHERE id = :id", id=events(db)[number].id)


def dumped(folder=SAMPLE):
    """Return the events of a sample's dump, parsed."""
    return [json.loads(line) for line in (folder / "dump.jsonl").read_bytes().splitlines()[1:-1]]


def first(log, topic):
    return next(event for event in log if event["topic"] == topic)


def reseal(log, code, gas, change):
    """Change a series' first cell in the first seal that has it, with a digest to match."""
    seals = (event["state"] for event in log if event["topic"] == "submission.sealed")
    seal, series = next(
        (s, each) for s in seals for each in s["content"]["series"] if each[:2] == [code, gas]
    )
    series[3][0] = change(series[3][0])
    seal["digest"] = digest_of(seal["content"])


def forge(path, log):
    """Write events as a dump with every hash made anew."""
    lines, head = [{"asfiled": "dump", "format": 1}], hash_chain.GENESIS
    for number, event in enumerate(log, 1):
        state = {name: value for name, value in event["state"].items() if name != "hash"}
        origin = UUID(event["originator_id"])
        head = hash_chain.link(head, origin, event["originator_version"], event["topic"], _compact(state))
        lines.append(event | {"event": number, "state": {"hash": head} | state})
    path.write_bytes(
        b"".join(_compact(line) + b"\n" for line in [*lines, {"events": len(log), "head": head}])
    )
    return path


def _compact(data):
    return json.dumps(data, separators=(",", ":"), ensure_ascii=False).encode()


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())
