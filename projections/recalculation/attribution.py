"""Shares each difference out among its causes. The shares always add up to it."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property
from typing import Literal, NamedTuple, get_args

from asfiled.domain.cells import amount, is_confidential
from asfiled.domain.gases import BASKETS
from asfiled.domain.seals import SUM
from asfiled.domain.tolerances import NOISE
from asfiled.projections.recalculation.amounts import UNDIVIDED, Amounts, DriverShare
from asfiled.projections.recalculation.comparison import ComparedSeries, Comparison
from asfiled.projections.recalculation.coverage import Coverage
from asfiled.projections.recalculation.drivers import Drivers
from asfiled.projections.recalculation.moves import Moves
from asfiled.projections.recalculation.stepwise import RevisionIds, StepwiseReplay
from asfiled.projections.recalculation.terms import SumTerms
from asfiled.projections.results.sums import RECONSTRUCTED, Terms

GWP = "gwp"


class Cause(NamedTuple):
    """A cause, and how its effect was had: one of `SORTS`, or none if it is unexplained."""

    cause: RevisionIds
    how: str


Sort = Literal["computed", "declared", "derived", "stated"]
SORTS: tuple[Sort, ...] = get_args(Sort)

UNEXPLAINED = Cause(("unexplained",), "")
CHANGE_OF_GWP = Cause((GWP,), "computed")
GWP_IN_BASKET = Cause((GWP,), "derived")

Shares = dict[Cause, float]
ByYear = dict[int, Shares]


class Attribution:
    """The effect of each cause on each cell, in replay order or with `shapley` as Shapley shares.

    A step leads from one submission with figures to the next. `steps` gives the attributions of those that
    lie within the comparison, and `drivers` the comparison's own drivers. Both are called only by need.
    """

    def __init__(
        self,
        comparison: Comparison,
        replay: StepwiseReplay,
        amounts: Amounts,
        *,
        steps: Callable[[], list["Attribution"]],
        drivers: Callable[[], Drivers],
        shapley: bool,
    ) -> None:
        self.comparison, self.replay, self.amounts = comparison, replay, amounts
        self.shapley = shapley
        self.coverage = Coverage(comparison, replay, amounts)
        self.sums = SumTerms(comparison)
        self.terms, self.tolerance_of = self.sums.of, self.sums.tolerance
        self._moves = Moves(self.sums, replay)
        self.kept_plain: dict[tuple[str, str], set[int]] = {}
        """Cells that kept the plain split although Shapley shares were asked for."""
        self._find_steps, self._drivers = steps, cache(drivers)
        self._shares: dict[tuple[str, str], ByYear] = {}
        self._arising: dict[tuple[str, str], ByYear] = {}
        self._by_drivers: dict[tuple[str, str], ByYear] = {}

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
        if before != after:
            for year in self.replay.years:
                if pair.is_known(year) and (mass := amount(pair.latest.get(year))):
                    weighed.setdefault(year, {})[CHANGE_OF_GWP] = mass * (after - before)
        return weighed

    def arising(self, category_id: str, gas: str) -> ByYear:
        """Return the effects that arise in a series itself, and not in its parts or by their moves."""
        self.of(category_id, gas)
        return self._arising.get((category_id, gas), {})

    def driver_shares(self, category_id: str, gas: str, year: int) -> list[DriverShare]:
        """Return the drivers of what arises in a cell, beyond its declared amounts, if it can be divided."""
        arising = self.arising(category_id, gas).get(year)
        if not arising or not self._is_step or not self._is_divisible(category_id, gas, year):
            return []
        noise = _noise(self.comparison.pair(category_id, gas), year, arising.values())
        shares = self._divide(category_id, gas, year, sum(arising.values()))
        return [share for share in shares if abs(share.amount) > noise]

    def unexplained_drivers(self, category_id: str, gas: str) -> dict[int, dict[tuple[str, str], float]]:
        """Return what arises unexplained in a series, by year, and by line and driver."""
        found: dict[int, dict[tuple[str, str], float]] = {}
        for year, arising in self.arising(category_id, gas).items():
            if UNEXPLAINED in arising:
                cell: dict[tuple[str, str], float] = {}
                for line, driver, effect, revisions in self.driver_shares(category_id, gas, year):
                    if not revisions and driver != GWP:
                        cell[line, driver] = cell.get((line, driver), 0.0) + effect
                found[year] = cell or {("", UNDIVIDED): arising[UNEXPLAINED]}
        return found

    def _share_out(self, category_id: str, gas: str) -> ByYear:
        pair = self.comparison.pair(category_id, gas)
        own = _gathered(self._computed(category_id, gas))
        inherited = _gathered(self._of_parts(category_id, gas, own))
        for year, cause, effect in self._with_amounts(category_id, gas):
            _add(own.setdefault(year, {}), cause, effect)
        if not own and not inherited and not pair.differences:
            return {}
        tolerance, terms = self._tolerance(category_id, gas), self.terms(category_id, gas)
        divides = self._may_divide(category_id, gas) and self._is_step
        settled, arising, by_drivers = ByYear(), ByYear(), ByYear()
        for year in sorted({*own, *inherited, *pair.differences} - self.replay.skipped_years):
            here, cell = own.get(year, {}), inherited.get(year, {})
            if not (here or terms or divides or cell):
                cause = self._answers_for(category_id, gas, year, False)
                settled[year] = arising[year] = {cause: pair.differences[year]}
                continue
            effects = (*here.values(), *cell.values())
            noise = _noise(pair, year, effects)
            least = noise + (tolerance.get(year, 0) if effects else 0)
            rest = pair.differences.get(year, 0.0) - sum(effects) if pair.is_compared(year) else 0.0
            if abs(rest) > noise and effects and self._moves_a_secret(category_id, gas, year, (*here, *cell)):
                rest = 0.0
            ignored = self._ignored_in_parts(terms, gas, year) if abs(rest) > least else 0.0
            is_left = min(abs(rest), abs(rest - ignored)) > least
            if divides and (is_left or here):
                by_drivers[year] = self._of_drivers(category_id, gas, year, rest)
                for cause, effect in by_drivers[year].items():
                    _add(here, cause, effect)
                    rest -= effect
                is_left = min(abs(rest), abs(rest - ignored)) > least
            if is_left:
                _add(here, self._answers_for(category_id, gas, year, GWP_IN_BASKET in here), rest)
            for cause, effect in here.items():
                _add(cell, cause, effect)
            for found, shares in ((settled, cell), (arising, here)):
                if shares and (
                    kept := {cause: effect for cause, effect in shares.items() if abs(effect) > noise}
                ):
                    found[year] = kept
        self._arising[category_id, gas], self._by_drivers[category_id, gas] = arising, by_drivers
        return settled

    def _moves_a_secret(self, category_id: str, gas: str, year: int, causes: Iterable[Cause]) -> bool:
        """Tell whether a cell is `C` on both sides, within a filed sum, and has an amount all the same."""
        pair, latest = self.comparison.pair(category_id, gas), self.comparison.latest
        if not (is_confidential(pair.previous.get(year)) and is_confidential(pair.latest.get(year))):
            return False
        above = (latest.series(each, gas) for each in self.comparison.tree.sums_above(category_id, gas))
        nearest = next((each for each in above if isinstance(each.cells.get(year), float)), None)
        is_held = nearest is not None and year in nearest.own_numbers()
        return is_held and any(cause.how in ("computed", "declared") for cause in causes)

    def _tolerance(self, category_id: str, gas: str) -> dict[int, float]:
        """Return the rounding of the two sides' files, and of those between them that amounts come from."""
        tolerance = self.tolerance_of(category_id, gas)
        if self.amounts.has_drivers and not self._is_step:
            for step in self._steps.values():
                further = step.tolerance_of(category_id, gas)
                tolerance = tolerance | {
                    year: tolerance.get(year, 0) + size for year, size in further.items()
                }
        return tolerance

    @cached_property
    def _steps(self) -> dict[str, "Attribution"]:
        """The steps within the comparison, by the submission that each leads to."""
        return {step.comparison.latest.record.id: step for step in self._find_steps()}

    @cached_property
    def _is_step(self) -> bool:
        ends = self.replay.start, self.replay.end
        return any((step.replay.start, step.replay.end) == ends for step in self._steps.values())

    def _has_restated_basket(self, gas: str) -> bool:
        return gas in BASKETS and self.comparison.gwp_changed

    def _may_divide(self, category_id: str, gas: str) -> bool:
        return bool(self.amounts.naming_drivers(category_id, gas)) or self._has_restated_basket(gas)

    def _is_divisible(self, category_id: str, gas: str, year: int) -> bool:
        """Tell whether a cell's drivers can be had, and would count nothing that another effect has."""
        return self._has_drivers(category_id, gas, year) and not self.amounts.has_undivided_effects(
            category_id, gas, year
        )

    def _has_drivers(self, category_id: str, gas: str, year: int) -> bool:
        return (
            self.comparison.pair(category_id, gas).is_known(year)
            and not any(self.replay.of(category_id, gas).computed.get(year, {}).values())
            and not self._drivers().is_concealed(category_id, gas, year)
        )

    def _divide(self, category_id: str, gas: str, year: int, change: float) -> list[DriverShare]:
        return self.amounts.divide(
            category_id, gas, year, change, self._drivers().own(category_id, gas, year)
        )

    def _with_amounts(self, category_id: str, gas: str) -> Iterator[tuple[int, Cause, float]]:
        """Yield the declared effects and, over several steps, what each step's drivers gave."""
        for year, declared in self.amounts.declared(category_id, gas).items():
            yield from (
                (year, Cause((each.change.revision.id,), "declared"), each.amount) for each in declared
            )
        if (self.amounts.has_drivers or self._has_restated_basket(gas)) and not self._is_step:
            for step in self._steps.values():
                if step._may_divide(category_id, gas):
                    step.of(category_id, gas)
                    found = step._by_drivers.get((category_id, gas), {})
                    for year in self.replay.years:
                        yield from ((year, *share) for share in found.get(year, {}).items())

    def _of_drivers(self, category_id: str, gas: str, year: int, rest: float) -> Shares:
        """Return what reasons and new GWPs take of a cell's drivers. `rest` is without declared amounts."""
        taken: Shares = {}
        if not self._has_drivers(category_id, gas, year):
            return taken
        declared = sum(each.amount for each in self.amounts.declared(category_id, gas).get(year, ()))
        shares = self._divide(category_id, gas, year, rest + declared)
        is_restated = any(share.driver == GWP for share in shares)
        for _, driver, effect, revisions in shares:
            if driver == GWP:
                _add(taken, GWP_IN_BASKET, effect)
            elif revisions and self._is_divisible(category_id, gas, year):
                if driver == UNDIVIDED:
                    _add(taken, self._answers_for(category_id, gas, year, is_restated, revisions), effect)
                else:
                    _add(taken, Cause(revisions, "derived"), effect)
        return taken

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

    def _answers_for(
        self, category_id: str, gas: str, year: int, is_restated: bool, also: RevisionIds = ()
    ) -> Cause:
        """Return the cause of a cell's remainder. `gwp` joins a basket's reasons, but is none by itself."""
        cause = self.coverage.unvalued(category_id, gas, year)
        if self.amounts.has_drivers:
            cause = self.replay.in_order([*cause, *also, *self._without_evidence(category_id, gas, year)])
        if not cause:
            return UNEXPLAINED
        keeps_gwps = not is_restated and not self.comparison.is_restatable(category_id, gas)
        joins = keeps_gwps and self.comparison.pair(category_id, gas).has_both(year)
        return Cause((*cause, GWP) if joins else cause, "stated")

    def _without_evidence(self, category_id: str, gas: str, year: int) -> Iterator[str]:
        """Yield the reasons that name a cell's drivers in a step in which those cannot be used."""
        for each in self.amounts.covering(category_id, gas, year):
            step = self._steps.get(each.revision.submission)
            if not step or not step._is_divisible(category_id, gas, year):
                yield each.revision.id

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
        for year, revisions, effect in self._moves.of(category_id, gas):
            cause = Cause(revisions, "computed")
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


def _noise(pair: ComparedSeries, year: int, effects: Iterable[float]) -> float:
    """Return the size of the floating-point error in a cell's effects."""
    return NOISE * max(map(abs, (amount(pair.previous.get(year)), amount(pair.latest.get(year)), *effects)))


def _gathered(effects: Iterator[tuple[int, Cause, float]]) -> ByYear:
    by_year: ByYear = {}
    for year, cause, effect in effects:
        cell = by_year.setdefault(year, {})
        cell[cause] = cell.get(cause, 0.0) + effect
    return by_year


def _add(shares: Shares, cause: Cause, effect: float) -> None:
    shares[cause] = shares.get(cause, 0.0) + effect
