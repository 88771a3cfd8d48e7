"""The dump: a heading, a line for each event with its stored bytes, and a closing count and head hash."""

import json
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

from asfiled.domain.errors import Refusal
from asfiled.language import Message, tr
from asfiled.ledger.storage import hash_chain
from asfiled.ledger.storage.hash_chain import StoredRecord
from asfiled.ledger.storage.schema import check_format

_HEADING = re.compile(rb'\{"asfiled":"dump","format":([0-9]{1,9})[,}].*\r?\n')
_EVENT = re.compile(
    rb'\{"event":([1-9][0-9]{0,17}),"originator_id":"([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})",'
    rb'"originator_version":([1-9][0-9]{0,17}),"topic":"([a-z0-9.-]+)","state":(\{.*\})\}\r?\n'
)
_CLOSING = re.compile(rb'\{"events":([1-9][0-9]{0,17}),"head":"([0-9a-f]{64})"\}\r?\n')
_UNTOUCHED = Message("Use a copy that is just as `asfiled dump` wrote it.")
_SQLITE = b"SQLite format 3"


def write_dump(path: Path, records: Iterable[StoredRecord], stored_format: int) -> tuple[int, str]:
    """Write a dump, and return its count and head. What was at the path stays until the dump is whole."""
    target = Path(os.path.realpath(path))
    unfinished = target.with_name(f".asfiled-{uuid4().hex}.part")
    try:
        _check_target(target, path)
        try:
            with unfinished.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, unfinished)
                closing = _write(file, records, stored_format)
                file.flush()
                os.fsync(file.fileno())
            unfinished.replace(target)
            _sync_folder(target.parent)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        remedy = tr("Check that its folder exists, may be written to, and has space.")
        raise Refusal(
            tr("The dump cannot be written ({error}).", error=error.strerror), remedy, place=str(path)
        ) from None
    return closing


def read_dump(path: Path) -> list[StoredRecord]:
    """Return the events of a dump that is whole and unchanged, and refuse any other file."""
    try:
        with path.open("rb") as file:
            _check_heading(file.readline(200))
            return list(hash_chain.checked(_records(file)))
    except OSError as error:
        raise Refusal(
            tr("The file cannot be read ({error}).", error=error.strerror),
            tr("Check its name."),
            place=str(path),
        ) from None
    except hash_chain.Damaged as error:
        raise Refusal(error.cause, str(_UNTOUCHED), place=str(path)) from None
    except Refusal as error:
        raise error.at(str(path)) from None


def _check_target(target: Path, given: Path) -> None:
    if target.is_file():
        with target.open("rb") as file:
            if file.read(len(_SQLITE)) != _SQLITE:
                return
        raise Refusal(
            tr("That file is a store, and is not written over."), tr("Choose another name."), place=str(given)
        )
    if given.exists():
        raise Refusal(
            tr("That is a folder or a device."), tr("Name a file, as backup.jsonl."), place=str(given)
        )


def _sync_folder(folder: Path) -> None:
    """Make the new name outlast a power cut, where the system has a way to."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _write(file: BinaryIO, records: Iterable[StoredRecord], stored_format: int) -> tuple[int, str]:
    count, head = 0, hash_chain.GENESIS
    file.write(_heading(stored_format))
    for count, origin, version, topic, state in records:
        row = {"event": count, "originator_id": origin, "originator_version": version, "topic": topic}
        file.write(b'%s,"state":%s}\n' % (json.dumps(row, separators=(",", ":"))[:-1].encode(), state))
        head = hash_chain.hash_in(state)
    if not count:
        raise Refusal(tr("The store holds no events, so there is nothing to dump."), tr("Check `--db`."))
    file.write(b'{"events":%d,"head":"%s"}\n' % (count, head.encode()))
    return count, head


def _heading(version: int) -> bytes:
    return b'{"asfiled":"dump","format":%d}\n' % version


def _check_heading(line: bytes) -> None:
    if line.startswith(_SQLITE):
        raise Refusal(
            tr("The file is a store, not a dump."), tr("Use it with `--db`, or make a dump of it first.")
        )
    if heading := _HEADING.fullmatch(line):
        check_format(int(heading[1]), tr("dump"))
    if not heading or line.replace(b"\r\n", b"\n") != _heading(int(heading[1])):
        raise Refusal(tr("The file does not begin as a dump of asfiled does."), str(_UNTOUCHED))


def _records(file: BinaryIO) -> Iterator[StoredRecord]:
    count, head = 0, hash_chain.GENESIS
    for line in file:
        place = tr("line {line}", line=count + 2)
        if closing := _CLOSING.fullmatch(line):
            if (int(closing[1]), closing[2].decode()) != (count, head):
                cause = tr(
                    "The closing count and head hash are not those of the {count:,} events above them.",
                    count=count,
                )
                raise Refusal(cause, str(_UNTOUCHED), place=place)
            if file.read(1):
                raise Refusal(
                    tr("Something has been added after the closing line."), str(_UNTOUCHED), place=place
                )
            return
        if not line.endswith(b"\n"):
            break
        if not (event := _EVENT.fullmatch(line)):
            raise Refusal(tr("The line is not an event: it has been changed."), str(_UNTOUCHED), place=place)
        count += 1
        if int(event[1]) != count:
            raise Refusal(
                tr(
                    "Event {event} stands where event {other_event} should.",
                    event=int(event[1]),
                    other_event=count,
                ),
                str(_UNTOUCHED),
                place=place,
            )
        yield StoredRecord(count, event[2].decode(), int(event[3]), event[4].decode(), event[5])
        head = hash_chain.hash_in(event[5])
    raise Refusal(
        tr("The dump is cut short after event {event}: its closing line is missing.", event=count),
        str(_UNTOUCHED),
    )
