"""Shares each difference out among its causes. The shares always add up to it."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from asfiled.domain.cells import amount
from asfiled.domain.gases import GHG
from asfiled.projections.changes.coverage import Coverage
from asfiled.projections.changes.valuation import Cause, Valuation
from asfiled.projections.sums import RECONSTRUCTED, SUM

if TYPE_CHECKING:
    from asfiled.projections.changes.comparison import Comparison

GWP = "gwp"
NOISE = 1e-9
"""Differences and effects under this share of the figure are none."""


class Source(NamedTuple):
    """A cause, and how its effect was had: `computed`, `stated`, or neither if it is unexplained."""

    cause: Cause
    how: str


UNEXPLAINED = Source(("unexplained",), "")
CHANGE_OF_GWP = Source((GWP,), "computed")

Shares = dict[Source, float]
ByYear = dict[int, Shares]


class Effects:
    def __init__(self, comparison: "Comparison") -> None:
        self.comparison = comparison
        self.valuation = Valuation(comparison.view, comparison.previous.entry.id, comparison.latest.entry.id)
        self.coverage = Coverage(comparison, self.valuation)
        self.kept_plain: dict[tuple[str, str], set[int]] = {}
        """Cells that kept the plain split although Shapley shares were asked for."""
        self._shares: dict[tuple[str, str], ByYear] = {}
        self._leeway: dict[tuple[str, str], dict[int, float]] = {}

    def of(self, key: str, gas: str) -> ByYear:
        """Return the effects on a series, in the unit in which its gas is kept.

        A cell with an unknown side, or on neither side, has no difference. It hands its parts' effects on.
        """
        if (key, gas) not in self._shares:
            self._shares[key, gas] = self._share_out(key, gas) if gas in self.comparison.gases(key) else {}
        return self._shares[key, gas]

    def in_co2e(self, key: str, gas: str) -> ByYear:
        """Return the effects in kt CO2e. As filed, the change of GWPs is a last cause."""
        shares, (before, after) = self.of(key, gas), self.comparison.factors(gas)
        if before == after == 1:
            return shares
        if before is None or after is None:
            return {}
        weighed = {year: {s: effect * before for s, effect in each.items()} for year, each in shares.items()}
        pair = self.comparison.pair(key, gas)
        for year in self.valuation.years if before != after else ():
            if pair.is_known(year) and (mass := amount(pair.latest.get(year))):
                weighed.setdefault(year, {})[CHANGE_OF_GWP] = mass * (after - before)
        return weighed

    def _share_out(self, key: str, gas: str) -> ByYear:
        pair = self.comparison.pair(key, gas)
        shares: ByYear = {}
        for year, source, effect in (*self._computed(key, gas), *self._of_parts(key, gas)):
            cell = shares.setdefault(year, {})
            cell[source] = cell.get(source, 0.0) + effect
        if not shares and not pair.differences:
            return shares
        leeway = self.leeway_of(key, gas) if shares else {}
        settled: ByYear = {}
        for year in sorted(shares.keys() | pair.differences.keys()):
            if not (cell := shares.get(year, {})):
                settled[year] = {self._answers_for(key, gas, year): pair.differences[year]}
                continue
            sizes = (amount(pair.previous.get(year)), amount(pair.latest.get(year)), *cell.values())
            noise = NOISE * max(map(abs, sizes))
            if pair.is_compared(year):
                rest = pair.differences.get(year, 0.0) - sum(cell.values())
                if abs(rest) > noise + leeway.get(year, 0):
                    source = self._answers_for(key, gas, year)
                    cell[source] = cell.get(source, 0.0) + rest
            if kept := {source: effect for source, effect in cell.items() if abs(effect) > noise}:
                settled[year] = kept
        return settled

    def _answers_for(self, key: str, gas: str, year: int) -> Source:
        cause = self.coverage.unvalued(key, gas, year)
        if not self.comparison.is_restatable(key, gas) and self.comparison.pair(key, gas).has_both(year):
            cause = (*cause, GWP)
        return Source(cause, "stated") if cause else UNEXPLAINED

    def _computed(self, key: str, gas: str) -> Iterator[tuple[int, Source, float]]:
        computed = self.valuation.of(key, gas).computed
        if self.comparison.shapley and key in self.valuation.revised:
            from asfiled.projections.changes.shapley import fair_shares

            computed, self.kept_plain[key, gas] = fair_shares(self.valuation, key, gas)
        pair = self.comparison.pair(key, gas)
        for year, causes in computed.items():
            if pair.is_known(year):
                yield from ((year, Source(cause, "computed"), effect) for cause, effect in causes.items())

    def _of_parts(self, key: str, gas: str) -> Iterator[tuple[int, Source, float]]:
        latest = self.comparison.latest
        origins = latest.series(key, gas).origins
        for part, part_gas in self.terms(key, gas):
            by_year = self.of(part, gas) if part_gas == gas else self.in_co2e(part, part_gas)
            part_origins = latest.series(part, part_gas).origins if by_year else {}
            for year, shares in by_year.items():
                if not (origins.get(year) == SUM and part_origins.get(year) in RECONSTRUCTED):
                    for source, effect in shares.items():
                        yield year, source, effect
        if gas != GHG or any(part_gas == GHG for _, part_gas in self.terms(key, gas)):
            yield from self._of_moves(key, gas)

    def terms(self, key: str, gas: str) -> list[tuple[str, str]]:
        """Return the series whose effects this one takes."""
        comparison = self.comparison
        nodes = comparison.tree.nodes
        if gas == GHG:
            terms = (*comparison.previous.terms(key, gas), *comparison.latest.terms(key, gas))
            if any(part == key for part, _ in terms):
                node = nodes[key]
                return [(key, g) for g in comparison.gases(key) if g != GHG and node.weighs(g)]
        elif self._has_method(key, gas):
            return []
        parts = comparison.tree.parts(key)
        if self._ended_elsewhere:
            parts = [part for part in parts if part not in self._ended_elsewhere]
            parts += [part for part, home in self._ended_elsewhere.items() if key in home]
        return [(part, gas) for part in parts if gas in comparison.gases(part) and nodes[part].counts(gas)]

    def _has_method(self, key: str, gas: str) -> bool:
        view = self.comparison.view
        return key in view.index.touches and gas in view.methods.emitted(key, self.valuation.end)

    @cached_property
    def _moved(self) -> list[str]:
        before, after = self.comparison.previous.tree.nodes, self.comparison.tree.nodes
        return [key for key, node in after.items() if node.parent != before[key].parent]

    @cached_property
    def _ended_elsewhere(self) -> dict[str, set[str]]:
        """Moved categories that only the previous submission has, with the sums that they were in."""
        tree, latest = self.comparison.previous.tree, self.comparison.latest
        ended = [key for key in self._moved if not latest.gases(key)]
        return {key: {a for a in tree.ancestors(key) if key in tree.parts(a)} for key in ended}

    def _of_moves(self, key: str, gas: str) -> Iterator[tuple[int, Source, float]]:
        """A category that a revision moves takes its previous figure from one sum to another."""
        comparison = self.comparison
        for moved in () if self._has_method(key, gas) else self._moved:
            cause = tuple(touch.revision.id for touch in self.valuation.touches.get(moved, ()) if touch.moves)
            if cause and moved not in self._ended_elsewhere and comparison.tree.nodes[moved].counts(gas):
                sign = (moved in comparison.tree.parts(key)) - (moved in comparison.previous.tree.parts(key))
                for year, cell in comparison.pair(moved, gas).previous.items() if sign else ():
                    yield year, Source(cause, "computed"), sign * amount(cell)

    def leeway_of(self, key: str, gas: str) -> dict[int, float]:
        """Return how far a difference may miss its parts' because files were saved with fewer digits."""
        comparison = self.comparison
        if not (comparison.previous.rounded or comparison.latest.rounded):
            return {}
        if (key, gas) not in self._leeway:
            leeway = {year: 2 * step for year, step in comparison.rounding(key, gas).items()}
            for part, part_gas in self.terms(key, gas):
                factor = 1 if part_gas == gas else comparison.factors(part_gas)[1] or 0
                for year, step in self.leeway_of(part, part_gas).items():
                    leeway[year] = leeway.get(year, 0) + step * factor
            self._leeway[key, gas] = leeway
        return self._leeway[key, gas]
