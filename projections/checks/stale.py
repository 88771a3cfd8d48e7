"""`stale-reason`: a reason that was given for other figures than the submission now has."""

import dataclasses
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import NamedTuple

from asfiled.domain.cells import amount
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import unit_of
from asfiled.domain.identifiers import TOTALS, show_years, submission_order
from asfiled.domain.tolerances import NOISE
from asfiled.language import Message, join_list
from asfiled.projections.checks.context import MOST_NAMED, CheckContext, Finding, Wording, figure
from asfiled.projections.recalculation.attribution import Attribution
from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.state.records import CategoryRecord, Recorded, RevisionRecord
from asfiled.projections.view import InventoryView

_STALE = Wording(
    "stale-reason",
    Message(
        "The reason ({revisions}) was given for a change of {then} {unit}, which is now {now}; in {years}."
    ),
    Message("If it still holds, confirm it with `asfiled annotate`. Otherwise replace or withdraw it."),
)

_Place = tuple[str, str, int]
"""A category's id, a gas and a year."""


class StaleCell(NamedTuple):
    """What arose in a cell when a reason was given for it, and what does now, in the gas's own unit."""

    category_id: str
    gas: str
    year: int
    then: float
    now: float


def stale_findings(context: CheckContext) -> Iterator[Finding]:
    by_series: dict[tuple[str, str], list[tuple[str, StaleCell]]] = {}
    chosen, years = set(context.category_ids), set(context.years)
    for name, cells in stale_reasons(context.view, context.record.id).items():
        for cell in cells:
            if cell.category_id in chosen and context.wants(cell.gas) and cell.year in years:
                by_series.setdefault((cell.category_id, cell.gas), []).append((name, cell))
    for (category_id, gas), found in by_series.items():
        worst = max((cell for _, cell in found), key=lambda cell: (abs(cell.now - cell.then), cell.year))
        shift = worst.now - worst.then
        values = {
            "revisions": join_list(dict.fromkeys(name for name, _ in found), MOST_NAMED),
            "then": figure(worst.then, signed=True, apart=shift),
            "now": figure(worst.now, signed=True, apart=shift),
            "unit": unit_of(gas),
            "years": show_years({cell.year for _, cell in found}),
        }
        yield Finding(_STALE, category_id, gas, worst.year, abs(shift) * context.weight(gas), values)


def stale_reasons(view: InventoryView, submission: str) -> dict[str, list[StaleCell]]:
    """Return the reasons whose differences have changed since they were given, by revision id.

    A reviewer gets none, since the earlier figures were those of a draft.
    """
    if view.state.conceals or not (previous := view.compared_with(submission)):
        return {}
    now, changes = view.attribution(previous.id, submission), _changes_of_figures(view.state, submission)
    given_before: dict[int, list[RevisionRecord]] = {}
    for revision in now.replay.revisions:
        if not revision.is_baseline and (position := _next_change(revision, changes)):
            given_before.setdefault(position, []).append(revision)
    stale: dict[str, list[StaleCell]] = {}
    for position, revisions in given_before.items():
        with suppress(Refusal):  # A category that those figures need may have been moved or dropped since.
            if then := _attribution_before(view.state, position, submission):
                stale |= {each.id: cells for each in revisions if (cells := _stale_cells(each, then, now))}
    return stale


def _changes_figures(revision: RevisionRecord) -> bool:
    return any(change.has_numbers or change.moves for change in revision.changes.values())


def _changes_of_figures(state: InventoryState, submission: str) -> list[tuple[Recorded, bool]]:
    """Return the acts that may have moved a submission's differences, and whether each was on a revision."""
    last = submission_order(submission)
    imports = (each for record, each in state.imports() if submission_order(record.id) <= last)
    revisions = (
        each for each in state.revisions.values() if each.order[:2] <= last and _changes_figures(each)
    )
    acts = [(act, False) for each in imports for act in (each.recorded, each.withdrawn) if act]
    return acts + [(act, True) for each in revisions for act in (each.recorded, each.withdrawn) if act]


def _next_change(revision: RevisionRecord, changes: list[tuple[Recorded, bool]]) -> int | None:
    """Return the position of the first change after the command that gave or confirmed a reason."""
    given = revision.notes[-1] if revision.notes else revision.recorded
    seen = given.position if revision.notes or revision.heading.as_of is None else revision.heading.as_of
    later = (act for act, is_revision in changes if not (is_revision and act.at == given.at))
    return min((act.position for act in later if act.position > seen), default=None)


def _attribution_before(state: InventoryState, position: int, submission: str) -> Attribution | None:
    """Return today's reasons on the figures as they stood before an event, if both sides had figures."""
    old = state.before(position)
    revisions = {name: each for name, each in old.revisions.items() if _changes_figures(each)}
    revisions |= {name: each for name, each in state.revisions.items() if not _changes_figures(each)}
    known = {*TOTALS, *state.categories, *(code for each in state.categories.values() for code in each.codes)}
    imported = {
        code
        for _, each in old.imports()
        for code in (*each.placements, *(series.category for series in old.imported_figures(each.id).series))
    }
    dropped = {code: CategoryRecord(category_id=code) for code in imported - known}
    view = InventoryView(dataclasses.replace(old, revisions=revisions, categories=old.categories | dropped))
    previous = view.compared_with(submission)
    if previous and view.has_figures(previous.id) and view.has_figures(submission):
        return view.attribution(previous.id, submission)
    return None


def _stale_cells(revision: RevisionRecord, then: Attribution, now: Attribution) -> list[StaleCell]:
    """Compare the cells that a reason explained, or now does. If none had changed, it came before them."""
    tree, own = now.comparison.tree, {now.replay.index.ids[name] for name in revision.changes}
    covered = now.replay.methods.readers_of(own).union(*map(tree.descendants, own))
    cells = _explained(revision, now, covered.union(*map(tree.ancestors, own)))
    covered.update(category_id for category_id, _, _ in cells)
    cells |= _explained(revision, then, covered.union(*map(then.comparison.tree.descendants, own)))
    compared = [
        StaleCell(*cell, before, after)
        for cell in sorted(cells)
        if (before := _own_change(then, *cell)) is not None and (after := _own_change(now, *cell)) is not None
    ]
    if not any(cell.then for cell in compared):
        return []
    return [cell for cell in compared if _is_another(cell, then, now)]


def _explained(
    revision: RevisionRecord, attribution: Attribution, category_ids: Collection[str]
) -> set[_Place]:
    """Return the cells in which a revision has an effect that was not computed."""
    return {
        (category_id, gas, year)
        for category_id in attribution.comparison.tree.nodes.keys() & category_ids
        for gas in attribution.comparison.gases(category_id)
        for year, shares in attribution.arising(category_id, gas).items()
        if any(revision.id in each.cause and each.how != "computed" for each in shares)
    }


def _own_change(attribution: Attribution, category_id: str, gas: str, year: int) -> float | None:
    """Return what arises in a cell beyond its parts, or None if that is not known."""
    comparison = attribution.comparison
    if category_id not in comparison.tree.nodes or year not in attribution.replay.years:
        return None
    if not comparison.pair(category_id, gas).is_known(year):
        return None
    effects = attribution.arising(category_id, gas).get(year, {}).values()
    return change if abs(change := sum(effects, 0.0)) > NOISE * sum(map(abs, effects)) else 0.0


def _is_another(cell: StaleCell, then: Attribution, now: Attribution) -> bool:
    """Tell whether a cell's change is another. One that was only broken down into parts since is not."""
    category_id, gas, year = cell[:3]
    pairs = [each.comparison.pair(category_id, gas) for each in (then, now)]
    size = max(abs(amount(side.get(year))) for pair in pairs for side in (pair.previous, pair.latest))
    least = NOISE * size + sum(each.tolerance_of(category_id, gas).get(year, 0) for each in (then, now))
    if abs(cell.now - cell.then) <= least:
        return False
    before, after = (pair.differences.get(year, 0.0) for pair in pairs)
    parts = [
        {term for term in each.terms(category_id, gas) if each.comparison.pair(*term).is_compared(year)}
        for each in (then, now)
    ]
    return abs(after - before) > least or parts[0] == parts[1]
