"""Holds a seal to its digest, and to what the events before it give when they are worked out again."""

from typing import Any, Literal, NamedTuple

from asfiled.domain.aggregates import Submission
from asfiled.domain.errors import Refusal
from asfiled.domain.tolerances import NOISE, SEAL_NOISE_KT
from asfiled.projections.results.official import digest_of, seal_content
from asfiled.projections.results.sums import REPORTED
from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.state.records import Data
from asfiled.projections.view import InventoryView

Result = Literal["ok", "note", "failed"]


class Verdict(NamedTuple):
    result: Result
    message: str


def is_intact(seal: Submission.Sealed) -> bool:
    """Tell whether a seal holds the document that its digest stands for, and for its own submission."""
    names = seal.content.get("inventory"), seal.content.get("submission")
    return digest_of(seal.content) == seal.digest and names == (seal.inventory, seal.submission)


def replay_seal(state: InventoryState, seal: Submission.Sealed) -> Verdict:
    """Judge an intact seal by the books as they stood just before it."""
    record = state.submissions[seal.submission]
    try:
        replayed = seal_content(
            state.inventory.id, record, InventoryView(state).draft(record.id, complete=seal.complete)
        )
    except Refusal as error:
        return _disagreement(f"cannot be worked out ({error.cause.rstrip('.')})")
    if digest_of(replayed) == seal.digest:
        return Verdict("ok", "The events before the seal give exactly what it holds.")
    return _compare(seal.content, replayed)


def _compare(held: Data, replayed: Data) -> Verdict:
    for part in sorted((held.keys() | replayed.keys()) - {"series"}):
        if held.get(part) != replayed.get(part):
            return _disagreement(f"give other `{part}`")
    ours, theirs = ({(code, gas): rest for code, gas, *rest in each["series"]} for each in (held, replayed))
    if odd := ours.keys() ^ theirs.keys():
        return _disagreement(f"{'lack' if min(odd) in ours else 'add'} the series {' '.join(min(odd))}")
    moved = 0
    for (code, gas), (origins, cells) in ours.items():
        if origins != theirs[code, gas][0]:
            return _disagreement(f"give {code} {gas} another basis")
        largest = max((abs(cell) for cell in cells if isinstance(cell, float)), default=0.0)
        noise = max(NOISE * largest, SEAL_NOISE_KT)
        letters = origins * len(cells) if len(origins) == 1 else origins
        for year, origin, was, now in zip(held["years"], letters, cells, theirs[code, gas][1], strict=True):
            numbers = isinstance(was, float) and isinstance(now, float)
            if was != now and (origin == REPORTED or not numbers or abs(was - now) > noise):
                return _disagreement(
                    f"give {_shown(now)} for {code} {gas} {year}, where it holds {_shown(was)}"
                )
            moved += was != now
    return Verdict(
        "note",
        f"The seal is intact. Computed here, {moved:,} of its figures differ in the last digits only. "
        "That is this machine's arithmetic, not damage: the sealed figures stand.",
    )


def _disagreement(how: str) -> Verdict:
    return Verdict(
        "failed",
        f"The seal matches its digest, but the events before it {how}. Either this asfiled calculates "
        "otherwise than the one that sealed it, or the log has been rewritten.",
    )


def _shown(cell: Any) -> str:
    return "unknown" if isinstance(cell, dict) else "nothing" if cell is None else str(cell)
