"""A series as the national total takes it, for the rules `not-in-total` and `counted-twice`."""

from collections.abc import Callable, Iterable, Iterator
from math import isclose

from asfiled.domain.cells import Cell, amount
from asfiled.domain.gases import GHG, basket_of, unit_of
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF, show_years
from asfiled.domain.seals import METHOD, REPORTED, SUM, SUM_WITH_REMAINDER
from asfiled.domain.tolerances import ROUNDED_FIGURE
from asfiled.projections.checks.context import CheckContext, Finding, Wording, figure
from asfiled.projections.results.sums import EVERY_YEAR, Terms

OWN = (REPORTED, METHOD, SUM_WITH_REMAINDER)
"""The origins of a figure that is more than the sum of its parts."""


class CountedSeries:
    """One category and gas of the submission under check."""

    def __init__(self, context: CheckContext, category_id: str, gas: str) -> None:
        self.context, self.category_id, self.gas = context, category_id, gas
        self.figures, self.tree = context.results.official, context.tree
        self.cells, self.origins = self.figures.series(category_id, gas)
        self.code = self.tree.nodes[category_id].code

    @property
    def repeats_its_gases(self) -> bool:
        return self.gas == GHG and len(self.figures.gases(self.category_id)) > 1

    def other(self, category_id: str, gas: str | None = None) -> "CountedSeries":
        return CountedSeries(self.context, category_id, gas or self.gas)

    def numbers(self, *origins: str) -> dict[int, float]:
        """Return the checked years' numbers that have one of these origins, in years in which they count."""
        if set(origins).isdisjoint(self.origins.values()):
            return {}
        cells = {year: self.cells[year] for year in self.context.years if self.origins.get(year) in origins}
        return {year: cell for year in self.counting(cells) if isinstance(cell := cells[year], float)}

    def counting(self, years: Iterable[int]) -> list[int]:
        """Return the years in which the national total rests on this series: no figure above is reported."""
        above = self.tree.sums_above(self.category_id, self.gas)
        if WITH_LULUCF not in above and self.category_id not in TOTALS:
            return []
        filed = (
            [self.figures.series(each, self.gas).origins for each in above[: above.index(WITH_LULUCF) + 1]]
            if WITH_LULUCF in above
            else []
        )
        return [year for year in years if all(origins.get(year) != REPORTED for origins in filed)]

    def added(self, terms: Terms, years: Iterable[int]) -> dict[int, Cell]:
        return self.figures.add_terms(self.category_id, self.gas, terms, years)

    def gases_in_basket(self) -> Terms:
        gases = (gas for gas in self.figures.gases(self.category_id) if gas != self.gas)
        return {(self.category_id, gas): EVERY_YEAR for gas in gases if basket_of(gas) == self.gas}

    def finding(self, wording: Wording, amounts: dict[int, float], other: str = "") -> Iterator[Finding]:
        """Yield a finding for the year with the largest amount, unless all are zero."""
        if years := [year for year, value in amounts.items() if value]:
            year = max(reversed(years), key=lambda year: abs(amounts[year]))
            values = {"value": figure(amounts[year]), "unit": unit_of(self.gas), "other": other}
            size = abs(amounts[year]) * self.context.weight(self.gas)
            yield Finding(
                wording, self.category_id, self.gas, year, size, values | {"years": show_years(years)}
            )


def apply_rules(context: CheckContext, *rules: Callable[[CountedSeries], Iterator[Finding]]) -> list[Finding]:
    """Return what these rules find in the chosen series, each series once for each kind of finding."""
    chosen, gases = set(context.category_ids), context.results.official.gases
    # A finding may name a series beneath the one that its rule is given.
    relevant = chosen.union(*map(context.tree.ancestors, chosen))
    series = (
        CountedSeries(context, each, gas)
        for each in context.tree.order
        if each in relevant
        for gas in gases(each)
    )
    found = (finding for each in series for rule in rules for finding in rule(each))
    distinct = {(each.wording.rule, each.category_id, each.gas): each for each in found}
    return [
        each for each in distinct.values() if each.category_id in chosen and context.wants(each.gas or "")
    ]


def agree(one: float, other: Cell | None, tolerance: float = ROUNDED_FIGURE) -> bool:
    return isclose(one, amount(other), rel_tol=tolerance)


def own_numbers_in(
    series: CountedSeries, terms: Terms, years: list[int]
) -> Iterator[tuple[CountedSeries, dict[int, float]]]:
    """Yield the nearest series among and beneath these terms that have numbers of their own, with those."""
    for term, counted in terms.items():
        part = series.other(*term)
        if numbers := [year for year in years if year in counted and amount(part.cells.get(year))]:
            summed = [year for year in numbers if part.origins[year] == SUM]
            yield part, {year: amount(part.cells[year]) for year in numbers if year not in summed}
            yield from own_numbers_in(part, part.figures.terms(*term), summed)


def summed_by_gas(series: CountedSeries) -> dict[int, float]:
    """Return the numbers of a `GHG` that is added up from its gases, and that has parts."""
    if series.gas != GHG or not series.tree.parts(series.category_id):
        return {}
    numbers = series.numbers(SUM)
    return numbers if numbers and series.figures.adds_gases(series.category_id) else {}
