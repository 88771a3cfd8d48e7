"""Holds a seal to what the events before it give when they are worked out again."""

from typing import Literal, NamedTuple

from asfiled.domain.aggregates import Submission
from asfiled.domain.cells import Cell, Gap, Unknown
from asfiled.domain.errors import Refusal
from asfiled.domain.seals import REPORTED, RULES, SealContent
from asfiled.domain.tolerances import NOISE, SEAL_NOISE_KT
from asfiled.language import tr
from asfiled.ledger.archive.format_1_seals import mismatches
from asfiled.projections.results.official import seal_content
from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.view import InventoryView

Result = Literal["ok", "note", "failed"]


class Verdict(NamedTuple):
    result: Result
    message: str


def replay_seal(state: InventoryState, seal: Submission.Sealed) -> Verdict:
    """Judge an intact seal by the state as it stood just before it."""
    view, record = InventoryView(state), state.submissions[seal.submission]
    try:
        replayed = seal_content(state.inventory.id, record, view.draft(record.id, complete=seal.complete))
        if replayed.digest() == seal.digest:
            return Verdict("ok", "The events before the seal give exactly what it holds.")
        verdict = _compare(seal.content, replayed)
        if verdict.result == "failed" and seal.rules < RULES:
            return _under_older_rules(view, seal.content, replayed)
    except Refusal as error:
        return _disagreement(f"cannot be worked out ({error.cause.rstrip('.')})")
    return verdict


def _under_older_rules(view: InventoryView, held: SealContent, replayed: SealContent) -> Verdict:
    if verdict := _other_parts(held, replayed, "gwp", "potentials", "years"):
        return verdict
    for code, gas, year, was, now in mismatches(view, held):
        return _disagreement(f"give {_shown(now)} for {code} {gas} {year}, where it holds {_shown(was)}")
    message = tr(
        "The events before the seal give what it holds, summed under the rules of its time. "
        "`asfiled check {submission}` tells where today's rules give other figures.",
        submission=held.submission,
    )
    return Verdict("ok", message)


def _other_parts(held: SealContent, replayed: SealContent, *parts: str) -> Verdict | None:
    other = (part for part in parts if getattr(held, part) != getattr(replayed, part))
    return next((_disagreement(f"give other `{part}`") for part in other), None)


def _compare(held: SealContent, replayed: SealContent) -> Verdict:
    if verdict := _other_parts(held, replayed, "gwp", "potentials", "tree", "years"):
        return verdict
    ours, theirs = (
        {(series.code, series.gas): series for series in each.series} for each in (held, replayed)
    )
    if odd := ours.keys() ^ theirs.keys():
        return _disagreement(f"{'lack' if min(odd) in ours else 'add'} the series {' '.join(min(odd))}")
    moved = 0
    for (code, gas), series in ours.items():
        if series.origins != theirs[code, gas].origins:
            return _disagreement(f"give {code} {gas} another basis")
        largest = max((abs(cell) for cell in series.cells if isinstance(cell, float)), default=0.0)
        noise = max(NOISE * largest, SEAL_NOISE_KT)
        cells = zip(held.years, series.origin_by_year, series.cells, theirs[code, gas].cells, strict=True)
        for year, origin, was, now in cells:
            close = isinstance(was, float) and isinstance(now, float) and abs(was - now) <= noise
            if was != now and (origin == REPORTED or not close):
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


def _shown(cell: Cell | Gap | None) -> str:
    return "unknown" if isinstance(cell, Gap | Unknown) else "nothing" if cell is None else str(cell)
