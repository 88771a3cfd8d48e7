"""What moving a category does to the sums that it leaves and joins."""

from collections.abc import Iterator

from asfiled.domain.cells import amount
from asfiled.domain.gases import GHG, basket_of
from asfiled.domain.identifiers import WITH_LULUCF
from asfiled.projections.recalculation.stepwise import RevisionIds, StepwiseReplay
from asfiled.projections.recalculation.terms import SumTerms
from asfiled.projections.results.sums import Terms

Effects = Iterator[tuple[int, float]]
"""Amounts, each with its year."""


class Moves:
    """A category that a revision moves takes its previous figure from one sum to another."""

    def __init__(self, sums: SumTerms, replay: StepwiseReplay) -> None:
        self._sums, self._replay, self._comparison = sums, replay, sums.comparison

    def of(self, category_id: str, gas: str) -> Iterator[tuple[int, RevisionIds, float]]:
        """Yield the effects of moves on a series, but for those that its terms bring."""
        for moved in self._sums.moved:
            if moved in self._sums.ended_elsewhere or not (cause := self._moving(moved)):
                continue
            if gas == GHG and self._sums.adds_gases(category_id):
                effects = [*self._with_only_ghg(moved, category_id), *self._in_baskets(moved, category_id)]
            else:
                effects = [*self._as_a_part(moved, category_id, gas)]
            yield from ((year, cause, effect) for year, effect in effects)

    def _moving(self, category_id: str) -> RevisionIds:
        """Return the revisions that move a category. A baseline is never a cause."""
        changes = self._replay.changes.get(category_id, ())
        return tuple(each.revision.id for each in changes if each.moves and not each.revision.is_baseline)

    def _entered(self, moved: str, category_id: str, gas: str) -> int:
        """Return 1 if a category joins a sum, however far above it, and -1 if it leaves it."""
        before, after = self._comparison.previous.tree, self._comparison.tree
        return (category_id in after.sums_above(moved, gas)) - (category_id in before.sums_above(moved, gas))

    def _as_a_part(self, moved: str, category_id: str, gas: str) -> Effects:
        before, after = self._comparison.previous.tree, self._comparison.tree
        sign = (moved in after.parts(category_id)) - (moved in before.parts(category_id))
        if sign and after.nodes[moved].counts(gas) and not self._sums.has_method(category_id, gas):
            for year, cell in self._comparison.pair(moved, gas).previous.items():
                yield year, sign * amount(cell)

    def _with_only_ghg(self, moved: str, category_id: str) -> Effects:
        """A `GHG` that adds gases has their moves already, but not those of parts with only `GHG`."""
        before = self._comparison.previous
        if sign := self._entered(moved, category_id, GHG):
            within = {moved, *before.tree.descendants(moved)}
            beside = before.parts_with_only_ghg(before.tree.nodes[moved].parent or WITH_LULUCF)
            terms: Terms = {term: years for term, years in beside.items() if term[0] in within}
            for year, cell in before.add_terms(moved, GHG, terms, self._replay.years).items():
                yield year, sign * amount(cell)

    def _in_baskets(self, moved: str, category_id: str) -> Effects:
        """Correct what the gases' terms bring, so that a gas moves only as far as no basket holds it."""
        comparison, terms = self._comparison, self._sums.of(category_id, GHG)
        before = comparison.previous
        for gas in before.gases(moved):
            basket, gwp = basket_of(gas), comparison.factors(gas)[0]
            if basket == gas or basket not in comparison.gases(category_id) or not gwp:
                continue
            held = [side.series(category_id, basket).own_numbers() for side in (before, comparison.latest)]
            sign, outside = self._entered(moved, category_id, gas), before.outside_basket(moved, gas)
            signs = [
                (self._entered(moved, part, gas), years) for (part, g), years in terms.items() if g == gas
            ]
            for year in set(self._replay.years).difference(*held):
                loose = (before.series(*term).cells.get(year) for term in outside if year in outside[term])
                whole = amount(before.series(moved, gas).cells.get(year))
                brought = whole * sum(entered for entered, years in signs if year in years)
                yield year, gwp * (sign * sum(map(amount, loose)) - brought)
