"""Finds the effects that something recorded after a seal has changed, though their own causes are on time."""

import dataclasses
from collections.abc import Iterable
from functools import cache
from math import isclose
from typing import NamedTuple

from msgspec.structs import replace

from asfiled.domain.errors import Refusal, listed
from asfiled.domain.text import Text
from asfiled.domain.tolerances import NOISE
from asfiled.language import Message
from asfiled.projections.recalculation.attribution import UNEXPLAINED, Attribution, ByYear, Cause
from asfiled.projections.recalculation.cells import ComparedCell
from asfiled.projections.results.methods import end_of
from asfiled.projections.standing import late_note
from asfiled.projections.state.records import Recorded, RevisionRecord
from asfiled.projections.view import InventoryView


class LateChange(NamedTuple):
    """A revision's late withdrawal, or the late recording of its numbers."""

    revision: RevisionRecord
    act: Recorded

    @property
    def is_withdrawal(self) -> bool:
        return self.act is self.revision.withdrawn


class LateEffects:
    """Compares each effect with what it would be without the changes made since the comparison's seals."""

    def __init__(self, view: InventoryView, attribution: Attribution) -> None:
        self._view, self._attribution = view, attribution
        start, end = attribution.replay.start, attribution.replay.end
        sealed = (each for each in view.state.submissions.values() if start < end_of(each.id) <= end)
        since = min((each.seal.position for each in sealed if each.seal), default=None)
        self._changes: list[LateChange] = []
        for revision in view.state.revisions.values():
            if since is None or revision.order > end:
                continue
            has_numbers = any(change.has_numbers for change in revision.changes.values())
            if revision.withdrawn and revision.withdrawn.position > since:
                if has_numbers or revision.order > start:
                    self._changes.append(LateChange(revision, revision.withdrawn))
            elif has_numbers and not revision.withdrawn and revision.recorded.position > since:
                self._changes.append(LateChange(revision, revision.recorded))
        self._changes = [each for each in self._changes if view.state.is_after_seal(*each)]
        self._late_lines = {
            year: each.recorded.at
            for record in view.state.in_order()
            if since is not None and start <= end_of(record.id) <= end
            for each in record.live_lines
            if record.seal and each.recorded.position > max(since, record.seal.position)
            for year in each.years
        }
        """When each year got lines after the seals, from which effects are derived."""
        self._is_on_time = cache(self._check_on_time)
        self._reaching = cache(self._find_reaching)
        self._undone = cache(self._undo)
        self._effects = cache(self._effects_without)

    def of(self, category_id: str, gas: str, year: int, causes: Iterable[Cause]) -> dict[Cause, str]:
        """Return those of a cell's causes whose effects were changed, with the last such change's time.

        A late reason is meant to shrink what is unexplained, so only a withdrawal makes that late.
        """
        changed: dict[Cause, str] = {}
        if not self._changes and not self._late_lines:
            return changed
        for cause in filter(self._is_on_time, causes):
            if cause.how == "derived" and year in self._late_lines:
                changed[cause] = self._late_lines[year]
            if changes := self._reaching(category_id, cause == UNEXPLAINED):
                now = self._attribution.of(category_id, gas).get(year, {}).get(cause, 0.0)
                before = self._effects(category_id, gas, cause == UNEXPLAINED).get(year, {}).get(cause, 0.0)
                if not isclose(now, before, rel_tol=NOISE):
                    changed[cause] = max(changed.get(cause, ""), *(each.act.at for each in changes))
        return changed

    def notes(self, category_ids: Iterable[str], cells: Iterable[ComparedCell]) -> list[Text]:
        """Return notes on the late withdrawals that reach these categories, and on the changed effects."""
        notes: list[Text] = []
        if any(each.is_withdrawal for each in self._changes):
            replaced = {revision.heading.replaces for revision in self._view.state.revisions.values()}
            found = {each.revision for name in category_ids for each in self._reaching(name, True)}
            notes += [
                late_note(*each)
                for each in self._changes
                if each.revision in found and each.revision.id not in replaced
            ]
        return notes + changed_effect_notes(cells)

    def _check_on_time(self, cause: Cause) -> bool:
        state = self._view.state
        revisions = (state.revisions[name] for name in cause.cause if name in state.revisions)
        return not any(each.recorded in state.late_acts(each) for each in revisions)

    def _find_reaching(self, category_id: str, only_withdrawals: bool) -> list[LateChange]:
        """Return the changes on a category, above it or beneath it, or on what those read."""
        view, tree = self._view, self._attribution.comparison.tree
        reached = view.methods.read_by(
            [category_id, *tree.descendants(category_id), *tree.ancestors(category_id)]
        )
        return [
            each
            for each in self._changes
            if (each.is_withdrawal or not only_withdrawals)
            and not reached.isdisjoint(view.index.ids[name] for name in each.revision.changes)
        ]

    def _effects_without(self, category_id: str, gas: str, only_withdrawals: bool) -> ByYear:
        try:
            return self._undone(only_withdrawals).of(category_id, gas)
        except (Refusal, KeyError):
            return {}  # The later methods or codes cannot do without the late changes.

    def _undo(self, only_withdrawals: bool) -> Attribution:
        """Return the attribution with the late withdrawals undone, and the late numbers too if asked."""
        state, comparison = self._view.state, self._attribution.comparison
        restored = {each.revision.id for each in self._changes if each.is_withdrawal}
        left_out = {name for name, each in state.revisions.items() if each.heading.replaces in restored}
        if not only_withdrawals:
            left_out |= {each.revision.id for each in self._changes if not each.is_withdrawal}
        revisions = {
            name: replace(revision, withdrawn=None) if name in restored else revision
            for name, revision in state.revisions.items()
            if name not in left_out
        }
        return InventoryView(dataclasses.replace(state, revisions=revisions)).attribution(
            comparison.previous.record.id,
            comparison.latest.record.id,
            as_filed=comparison.as_filed,
            shapley=self._attribution.shapley,
        )


def changed_effect_notes(cells: Iterable[ComparedCell]) -> list[Text]:
    """Return a note for each day on which something recorded late changed effects in these cells."""
    by_day: dict[tuple[str, bool], dict[str, None]] = {}
    for cell in cells:
        for cause, at in cell.late.items():
            by_day.setdefault((at[:10], cause == UNEXPLAINED), {}).update(dict.fromkeys(cause.cause))
    return [
        Message("What is unexplained was changed late, on {date}.", date=day)
        if is_unexplained
        else Message("The effects of {causes} were changed late, on {date}.", causes=listed(causes), date=day)
        for (day, is_unexplained), causes in sorted(by_day.items())
    ]
