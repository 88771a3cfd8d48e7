"""Shares each difference out among its causes. The shares always add up to it."""

from collections.abc import Iterator
from typing import NamedTuple

from asfiled.domain.cells import amount
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF
from asfiled.domain.seals import SUM
from asfiled.domain.tolerances import NOISE
from asfiled.projections.recalculation.comparison import Comparison
from asfiled.projections.recalculation.coverage import Coverage
from asfiled.projections.recalculation.stepwise import RevisionIds, StepwiseReplay
from asfiled.projections.recalculation.terms import SumTerms
from asfiled.projections.results.sums import RECONSTRUCTED, Terms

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
        self.sums = SumTerms(comparison)
        self.terms, self.tolerance_of = self.sums.of, self.sums.tolerance
        self.kept_plain: dict[tuple[str, str], set[int]] = {}
        """Cells that kept the plain split although Shapley shares were asked for."""
        self._shares: dict[tuple[str, str], ByYear] = {}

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
        if gas != GHG or not self.sums.adds_gases(category_id):
            yield from self._of_moves(category_id, gas)
        else:
            yield from self._of_moved_ghg(category_id)

    def _of_moves(self, category_id: str, gas: str) -> Iterator[tuple[int, Cause, float]]:
        """A category that a revision moves takes its previous figure from one sum to another."""
        comparison = self.comparison
        for moved in () if self.sums.has_method(category_id, gas) else self.sums.moved:
            cause = self._moves_of(moved)
            if cause and moved not in self.sums.ended_elsewhere and comparison.tree.nodes[moved].counts(gas):
                sign = (moved in comparison.tree.parts(category_id)) - (
                    moved in comparison.previous.tree.parts(category_id)
                )
                for year, cell in comparison.pair(moved, gas).previous.items() if sign else ():
                    yield year, Cause(cause, "computed"), sign * amount(cell)

    def _of_moved_ghg(self, category_id: str) -> Iterator[tuple[int, Cause, float]]:
        """A `GHG` that adds gases has their moves already, but not those of parts with only `GHG`."""
        before, after = self.comparison.previous, self.comparison.latest
        for moved in filter(self._moves_of, self.sums.moved):
            left, joined = (category_id in side.tree.sums_above(moved, GHG) for side in (before, after))
            if left != joined and moved not in self.sums.ended_elsewhere:
                within = {moved, *before.tree.descendants(moved)}
                beside = before.parts_with_only_ghg(before.tree.nodes[moved].parent or WITH_LULUCF)
                terms: Terms = {term: years for term, years in beside.items() if term[0] in within}
                for year, cell in before.add_terms(moved, GHG, terms, self.replay.years).items():
                    yield year, Cause(self._moves_of(moved), "computed"), (joined - left) * amount(cell)

    def _moves_of(self, category_id: str) -> RevisionIds:
        """Return the revisions that move a category. A baseline is never a cause."""
        changes = self.replay.changes.get(category_id, ())
        return tuple(each.revision.id for each in changes if each.moves and not each.revision.is_baseline)
