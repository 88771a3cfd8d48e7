"""Holds a seal to what the events before it give when they are worked out again."""

from typing import Literal, NamedTuple

from asfiled.domain.aggregates import Submission
from asfiled.domain.cells import Cell, Gap, Unknown
from asfiled.domain.errors import Refusal
from asfiled.domain.seals import REPORTED, RULES, SealContent
from asfiled.domain.tolerances import NOISE, SEAL_NOISE_KT
from asfiled.language import join_sentences, tr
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
            return Verdict("ok", tr("The events before the seal give exactly what it holds."))
        verdict = _compare(seal.content, replayed)
        if verdict.result == "failed" and seal.rules < RULES:
            return _under_older_rules(view, seal.content, replayed)
    except Refusal as error:
        return _disagreement(
            tr(
                "The seal matches its digest, but the events before it cannot be worked out ({cause}).",
                cause=error.cause.rstrip(".。"),
            )
        )
    return verdict


def _under_older_rules(view: InventoryView, held: SealContent, replayed: SealContent) -> Verdict:
    if verdict := _other_parts(held, replayed, "gwp", "potentials", "years"):
        return verdict
    for code, gas, year, was, now in mismatches(view, held):
        return _other_figure(f"{code} {gas} {year}", was, now)
    message = tr(
        "The events before the seal give what it holds, summed under the rules of its time. "
        "`asfiled check {submission}` tells where today's rules give other figures.",
        submission=held.submission,
    )
    return Verdict("ok", message)


def _other_parts(held: SealContent, replayed: SealContent, *parts: str) -> Verdict | None:
    for part in parts:
        if getattr(held, part) != getattr(replayed, part):
            return _disagreement(
                tr("The seal matches its digest, but the events before it give other `{part}`.", part=part)
            )
    return None


def _compare(held: SealContent, replayed: SealContent) -> Verdict:
    if verdict := _other_parts(held, replayed, "gwp", "potentials", "tree", "years"):
        return verdict
    ours, theirs = (
        {(series.code, series.gas): series for series in each.series} for each in (held, replayed)
    )
    if odd := ours.keys() ^ theirs.keys():
        name = " ".join(min(odd))
        return _disagreement(
            tr("The seal matches its digest, but the events before it lack the series {name}.", name=name)
            if min(odd) in ours
            else tr("The seal matches its digest, but the events before it add the series {name}.", name=name)
        )
    moved = 0
    for (code, gas), series in ours.items():
        if series.origins != theirs[code, gas].origins:
            return _disagreement(
                tr(
                    "The seal matches its digest, but the events before it give {code} {gas} another basis.",
                    code=code,
                    gas=gas,
                )
            )
        largest = max((abs(cell) for cell in series.cells if isinstance(cell, float)), default=0.0)
        noise = max(NOISE * largest, SEAL_NOISE_KT)
        cells = zip(held.years, series.origin_by_year, series.cells, theirs[code, gas].cells, strict=True)
        for year, origin, was, now in cells:
            close = isinstance(was, float) and isinstance(now, float) and abs(was - now) <= noise
            if was != now and (origin == REPORTED or not close):
                return _other_figure(f"{code} {gas} {year}", was, now)
            moved += was != now
    return Verdict(
        "note",
        tr(
            "The seal is intact. Computed here, {moved:,} of its figures differ in the last "
            "digits only. That is this machine's arithmetic, not damage: the sealed figures "
            "stand.",
            moved=moved,
        ),
    )


def _other_figure(figure: str, was: Cell | Gap | None, now: Cell | Gap | None) -> Verdict:
    return _disagreement(
        tr(
            "The seal matches its digest, but the events before it give {now} for {figure}, where "
            "it holds {was}.",
            now=_shown(now),
            figure=figure,
            was=_shown(was),
        )
    )


def _disagreement(finding: str) -> Verdict:
    causes = tr(
        "Either this asfiled calculates otherwise than the one that sealed it, or the log has been rewritten."
    )
    return Verdict("failed", join_sentences(finding, causes))


def _shown(cell: Cell | Gap | None) -> str:
    return tr("unknown") if isinstance(cell, Gap | Unknown) else tr("nothing") if cell is None else str(cell)
