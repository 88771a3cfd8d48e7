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
        self._arising: dict[tuple[str, str], ByYear] = {}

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

    def arising(self, category_id: str, gas: str) -> ByYear:
        """Return the effects that arise in a series itself, and not in its parts or by their moves."""
        self.of(category_id, gas)
        return self._arising.get((category_id, gas), {})

    def _share_out(self, category_id: str, gas: str) -> ByYear:
        pair = self.comparison.pair(category_id, gas)
        own = _gathered(self._computed(category_id, gas))
        inherited = _gathered(self._of_parts(category_id, gas, own))
        if not own and not inherited and not pair.differences:
            return {}
        tolerance, terms = self.tolerance_of(category_id, gas), self.terms(category_id, gas)
        settled: ByYear = {}
        arising = self._arising.setdefault((category_id, gas), {})
        for year in sorted({*own, *inherited, *pair.differences} - self.replay.skipped_years):
            here, cell = own.get(year, {}), inherited.get(year, {})
            effects = (*here.values(), *cell.values())
            sizes = (amount(pair.previous.get(year)), amount(pair.latest.get(year)), *effects)
            noise = NOISE * max(map(abs, sizes))
            rest = pair.differences.get(year, 0.0) - sum(effects) if pair.is_compared(year) else 0.0
            least = noise + (tolerance.get(year, 0) if effects else 0)
            if abs(rest) > least and abs(rest - self._ignored_in_parts(terms, gas, year)) > least:
                _add(here, self._answers_for(category_id, gas, year), rest)
            for cause, effect in here.items():
                _add(cell, cause, effect)
            for found, shares in ((settled, cell), (arising, here)):
                if kept := {cause: effect for cause, effect in shares.items() if abs(effect) > noise}:
                    found[year] = kept
        return settled

    def _ignored_in_parts(self, terms: Terms, gas: str, year: int) -> float:
        """Return how much of the parts' changes was too small to count there. It is none in their sum."""
        ignored = 0.0
        for (part, part_gas), counted in terms.items():
            pair = self.comparison.pair(part, part_gas)
            if year in counted and pair.is_compared(year):
                change = amount(pair.latest.get(year)) - amount(pair.previous.get(year))
                factor = 1 if part_gas == gas else self.comparison.factors(part_gas)[1] or 0
                ignored += factor * (change - sum(self.of(part, part_gas).get(year, {}).values()))
        return ignored

    def _answers_for(self, category_id: str, gas: str, year: int) -> Cause:
        """Return the cause of a cell's remainder. `gwp` joins a basket's reasons, but is none by itself."""
        if not (cause := self.coverage.unvalued(category_id, gas, year)):
            return UNEXPLAINED
        comparison = self.comparison
        if not comparison.is_restatable(category_id, gas) and comparison.pair(category_id, gas).has_both(
            year
        ):
            cause = (*cause, GWP)
        return Cause(cause, "stated")

    def _computed(self, category_id: str, gas: str) -> Iterator[tuple[int, Cause, float]]:
        computed = self.replay.of(category_id, gas).computed
        if self.shapley and category_id in self.replay.revised:
            from asfiled.projections.recalculation.shapley.shares import fair_shares

            computed, self.kept_plain[category_id, gas] = fair_shares(self.replay, category_id, gas)
        pair = self.comparison.pair(category_id, gas)
        for year, causes in computed.items():
            if pair.is_known(year):
                yield from ((year, Cause(cause, "computed"), effect) for cause, effect in causes.items())

    def _of_parts(self, category_id: str, gas: str, own: ByYear) -> Iterator[tuple[int, Cause, float]]:
        """Yield the parts' effects. Where a method has yielded to its parts, add what they held to `own`."""
        latest, ended = self.comparison.latest, self.replay.of(category_id, gas).ended
        origins = latest.series(category_id, gas).origins
        terms = self.terms(category_id, gas)
        for (part, part_gas), counted in terms.items():
            by_year = self.of(part, gas) if part_gas == gas else self.in_co2e(part, part_gas)
            part_origins = latest.series(part, part_gas).origins if by_year or ended else {}
            for year in (*by_year, *ended.keys() - by_year.keys()) if ended else by_year:
                if year not in counted or (
                    origins.get(year) == SUM and part_origins.get(year) in RECONSTRUCTED
                ):
                    continue
                shares = by_year.get(year, {})
                if year in ended and year in own:
                    previous, figures, _ = self.comparison.pair(part, part_gas)
                    shares = self._since(ended[year], shares, isinstance(previous.get(year), float))
                    held = amount(figures.get(year)) - sum(shares.values())
                    _add(own[year], Cause(ended[year], "computed"), held)
                for cause, effect in shares.items():
                    yield year, cause, effect
        by_gas = gas == GHG and self.sums.adds_gases(category_id)
        for year, cause, effect in (
            self._of_moved_ghg(category_id) if by_gas else self._of_moves(category_id, gas)
        ):
            if year in ended and year in own:
                if not self._since(ended[year], {cause: effect}, False):
                    continue
                _add(own[year], Cause(ended[year], "computed"), -effect)
            yield year, cause, effect

    def _since(self, removal: RevisionIds, shares: Shares, had_figure: bool) -> Shares:
        """Return those of a part's effects that reach a parent whose method a revision removed.

        What was computed up to then is in the sum that took the method's place, and so is a first figure.
        """
        places = self.replay.places
        return {
            cause: effect
            for cause, effect in shares.items()
            if (places[cause.cause[-1]] > places[removal[-1]] if cause.how == "computed" else had_figure)
        }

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


def _gathered(effects: Iterator[tuple[int, Cause, float]]) -> ByYear:
    by_year: ByYear = {}
    for year, cause, effect in effects:
        cell = by_year.setdefault(year, {})
        cell[cause] = cell.get(cause, 0.0) + effect
    return by_year


def _add(shares: Shares, cause: Cause, effect: float) -> None:
    shares[cause] = shares.get(cause, 0.0) + effect
