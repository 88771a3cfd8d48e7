"""Shares each difference out among its causes. The shares always add up to it."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from asfiled.domain.cells import amount
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF
from asfiled.domain.memo_items import TOTALS_WITH_INDIRECT_CO2
from asfiled.domain.seals import SUM
from asfiled.domain.tolerances import NOISE
from asfiled.projections.recalculation.comparison import Comparison
from asfiled.projections.recalculation.coverage import Coverage
from asfiled.projections.recalculation.stepwise import RevisionIds, StepwiseReplay
from asfiled.projections.results.sums import EVERY_YEAR, RECONSTRUCTED, Terms

GWP = "gwp"


class Cause(NamedTuple):
    """A cause, and how its effect was had: `computed`, `stated`, or neither if it is unexplained."""

    cause: RevisionIds
    how: str


UNEXPLAINED = Cause(("unexplained",), "")
CHANGE_OF_GWP = Cause((GWP,), "computed")

Shares = dict[Cause, float]
ByYear = dict[int, Shares]


class Attribution:
    """The effect of each cause on each cell, in replay order or with `shapley` as Shapley shares."""

    def __init__(self, comparison: Comparison, replay: StepwiseReplay, *, shapley: bool) -> None:
        self.comparison = comparison
        self.replay = replay
        self.shapley = shapley
        self.coverage = Coverage(comparison, self.replay)
        self.kept_plain: dict[tuple[str, str], set[int]] = {}
        """Cells that kept the plain split although Shapley shares were asked for."""
        self._shares: dict[tuple[str, str], ByYear] = {}
        self._tolerances: dict[tuple[str, str], dict[int, float]] = {}

    def of(self, category_id: str, gas: str) -> ByYear:
        """Return the effects on a series, in the unit in which its gas is kept.

        A cell with an unknown side, or on neither side, has no difference. It hands its parts' effects on.
        """
        if (category_id, gas) not in self._shares:
            self._shares[category_id, gas] = (
                self._share_out(category_id, gas) if gas in self.comparison.gases(category_id) else {}
            )
        return self._shares[category_id, gas]

    def in_co2e(self, category_id: str, gas: str) -> ByYear:
        """Return the effects in kt CO2e. As filed, the change of GWPs is a last cause."""
        shares, (before, after) = self.of(category_id, gas), self.comparison.factors(gas)
        if before == after == 1:
            return shares
        if before is None or after is None:
            return {}
        weighed = {year: {s: effect * before for s, effect in each.items()} for year, each in shares.items()}
        pair = self.comparison.pair(category_id, gas)
        for year in self.replay.years if before != after else ():
            if pair.is_known(year) and (mass := amount(pair.latest.get(year))):
                weighed.setdefault(year, {})[CHANGE_OF_GWP] = mass * (after - before)
        return weighed

    def _share_out(self, category_id: str, gas: str) -> ByYear:
        pair = self.comparison.pair(category_id, gas)
        shares: ByYear = {}
        for year, source, effect in (*self._computed(category_id, gas), *self._of_parts(category_id, gas)):
            cell = shares.setdefault(year, {})
            cell[source] = cell.get(source, 0.0) + effect
        if not shares and not pair.differences:
            return shares
        tolerance = self.tolerance_of(category_id, gas) if shares else {}
        settled: ByYear = {}
        for year in sorted((shares.keys() | pair.differences.keys()) - self.replay.skipped_years):
            if not (cell := shares.get(year, {})):
                settled[year] = {self._answers_for(category_id, gas, year): pair.differences[year]}
                continue
            sizes = (amount(pair.previous.get(year)), amount(pair.latest.get(year)), *cell.values())
            noise = NOISE * max(map(abs, sizes))
            if pair.is_compared(year):
                rest = pair.differences.get(year, 0.0) - sum(cell.values())
                if abs(rest) > noise + tolerance.get(year, 0):
                    source = self._answers_for(category_id, gas, year)
                    cell[source] = cell.get(source, 0.0) + rest
            if kept := {source: effect for source, effect in cell.items() if abs(effect) > noise}:
                settled[year] = kept
        return settled

    def _answers_for(self, category_id: str, gas: str, year: int) -> Cause:
        cause = self.coverage.unvalued(category_id, gas, year)
        if not self.comparison.is_restatable(category_id, gas) and self.comparison.pair(
            category_id, gas
        ).has_both(year):
            cause = (*cause, GWP)
        return Cause(cause, "stated") if cause else UNEXPLAINED

    def _computed(self, category_id: str, gas: str) -> Iterator[tuple[int, Cause, float]]:
        computed = self.replay.of(category_id, gas).computed
        if self.shapley and category_id in self.replay.revised:
            from asfiled.projections.recalculation.shapley.shares import fair_shares

            computed, self.kept_plain[category_id, gas] = fair_shares(self.replay, category_id, gas)
        pair = self.comparison.pair(category_id, gas)
        for year, causes in computed.items():
            if pair.is_known(year):
                yield from ((year, Cause(cause, "computed"), effect) for cause, effect in causes.items())

    def _of_parts(self, category_id: str, gas: str) -> Iterator[tuple[int, Cause, float]]:
        latest = self.comparison.latest
        origins = latest.series(category_id, gas).origins
        terms = self.terms(category_id, gas)
        for (part, part_gas), counted in terms.items():
            by_year = self.of(part, gas) if part_gas == gas else self.in_co2e(part, part_gas)
            part_origins = latest.series(part, part_gas).origins if by_year else {}
            for year, shares in by_year.items():
                if year in counted and not (
                    origins.get(year) == SUM and part_origins.get(year) in RECONSTRUCTED
                ):
                    for source, effect in shares.items():
                        yield year, source, effect
        if gas != GHG or not self._adds_gases(category_id):
            yield from self._of_moves(category_id, gas)
        else:
            yield from self._of_moved_ghg(category_id)

    def terms(self, category_id: str, gas: str) -> Terms:
        """Return the series whose effects this one takes, each with the years in which it does."""
        comparison, years = self.comparison, EVERY_YEAR
        nodes = comparison.tree.nodes
        if category_id in TOTALS_WITH_INDIRECT_CO2:
            previous, latest, _ = comparison.pair(category_id, gas)
            numbers = {y for y, cell in latest.items() if type(cell) is type(previous.get(y)) is float}
            return dict.fromkeys(comparison.latest.part_terms(category_id, gas), numbers)
        if gas == GHG and self._adds_gases(category_id):
            gases = (each for each in comparison.gases(category_id) if each != GHG)
            terms: Terms = {(category_id, each): years for each in gases if nodes[category_id].weighs(each)}
            before = comparison.previous.gas_terms(category_id).items()
            terms |= {(part, g): counted for (part, g), counted in before if part == category_id or g == GHG}
            return terms | comparison.latest.gas_terms(category_id)
        parts = comparison.tree.parts(category_id)
        if self._ended_elsewhere:
            parts = [part for part in parts if part not in self._ended_elsewhere]
            parts += [part for part, home in self._ended_elsewhere.items() if category_id in home]
        terms = {
            (part, gas): years for part in parts if gas in comparison.gases(part) and nodes[part].counts(gas)
        }
        if terms and gas != GHG and self._has_method(category_id, gas):
            # Only a key from the method yields to the parts.
            emission = self.replay.methods.evaluator(self.replay.end).emission(category_id, gas)
            cells = self.replay.method_cells(category_id, gas, emission)
            keyed = {year for year, cell in cells.items() if isinstance(cell, str)}
            return dict.fromkeys(terms, keyed) if keyed else {}
        return terms

    def _adds_gases(self, category_id: str) -> bool:
        sides = self.comparison.previous, self.comparison.latest
        return any(part == category_id for side in sides for part, _ in side.terms(category_id, GHG))

    def _has_method(self, category_id: str, gas: str) -> bool:
        replay = self.replay
        return category_id in replay.index.changes and gas in replay.methods.emitted(category_id, replay.end)

    @cached_property
    def _moved(self) -> list[str]:
        before, after = self.comparison.previous.tree.nodes, self.comparison.tree.nodes
        return [
            category_id for category_id, node in after.items() if node.parent != before[category_id].parent
        ]

    @cached_property
    def _ended_elsewhere(self) -> dict[str, set[str]]:
        """Moved categories that only the previous submission has, with the sums that they were in."""
        tree, latest = self.comparison.previous.tree, self.comparison.latest
        ended = [category_id for category_id in self._moved if not latest.gases(category_id)]
        return {
            category_id: {a for a in tree.ancestors(category_id) if category_id in tree.parts(a)}
            for category_id in ended
        }

    def _of_moves(self, category_id: str, gas: str) -> Iterator[tuple[int, Cause, float]]:
        """A category that a revision moves takes its previous figure from one sum to another."""
        comparison = self.comparison
        for moved in () if self._has_method(category_id, gas) else self._moved:
            cause = self._moves_of(moved)
            if cause and moved not in self._ended_elsewhere and comparison.tree.nodes[moved].counts(gas):
                sign = (moved in comparison.tree.parts(category_id)) - (
                    moved in comparison.previous.tree.parts(category_id)
                )
                for year, cell in comparison.pair(moved, gas).previous.items() if sign else ():
                    yield year, Cause(cause, "computed"), sign * amount(cell)

    def _of_moved_ghg(self, category_id: str) -> Iterator[tuple[int, Cause, float]]:
        """A `GHG` that adds gases has their moves already, but not those of parts with only `GHG`."""
        before, after = self.comparison.previous, self.comparison.latest
        for moved in filter(self._moves_of, self._moved):
            left, joined = (category_id in side.tree.sums_above(moved, GHG) for side in (before, after))
            if left != joined and moved not in self._ended_elsewhere:
                within = {moved, *before.tree.descendants(moved)}
                beside = before.parts_with_only_ghg(before.tree.nodes[moved].parent or WITH_LULUCF)
                terms: Terms = {term: years for term, years in beside.items() if term[0] in within}
                for year, cell in before.add_terms(moved, GHG, terms, self.replay.years).items():
                    yield year, Cause(self._moves_of(moved), "computed"), (joined - left) * amount(cell)

    def _moves_of(self, category_id: str) -> RevisionIds:
        """Return the revisions that move a category. A baseline is never a cause."""
        changes = self.replay.changes.get(category_id, ())
        return tuple(each.revision.id for each in changes if each.moves and not each.revision.is_baseline)

    def tolerance_of(self, category_id: str, gas: str) -> dict[int, float]:
        """Return how far a difference may miss its parts' because files were saved with fewer digits."""
        comparison = self.comparison
        if not (comparison.previous.rounded or comparison.latest.rounded):
            return {}
        if (category_id, gas) not in self._tolerances:
            tolerance = {year: 2 * step for year, step in comparison.rounding(category_id, gas).items()}
            for part, part_gas in self.terms(category_id, gas):
                factor = 1 if part_gas == gas else comparison.factors(part_gas)[1] or 0
                for year, step in self.tolerance_of(part, part_gas).items():
                    tolerance[year] = tolerance.get(year, 0) + step * factor
            self._tolerances[category_id, gas] = tolerance
        return self._tolerances[category_id, gas]
