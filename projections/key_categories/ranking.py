"""IPCC Approach 1 (2006 Guidelines, volume 1, chapter 4): the series to rank, and their ranking."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from asfiled.domain.cells import Cell, Unknown, add, amount, lacking, scale
from asfiled.domain.gases import BASKETS, GHG, basket_of, potential
from asfiled.domain.identifiers import WITH_LULUCF
from asfiled.domain.tolerances import UNRANKED_REMAINDER
from asfiled.projections.results.sums import EVERY_YEAR, SUMS, Figures
from asfiled.projections.results.tree import Tree

KEY_PERCENT = 95
F_GASES = "F-gases"
"""Stands for the gas of a series that has all fluorinated gases together."""

Divides = Callable[[str, str, int], bool]
"""Tells whether a category's parts take its place, given its id, the gas, and its depth from 1."""


class Item(NamedTuple):
    """What is ranked: one gas of a category, or the `remainder` of that which its parts do not hold."""

    category_id: str
    gas: str
    remainder: bool = False
    line: str = ""
    """A fuel, or the subject of one of Tables 4(I) to 4(V), if it is only the lines of that."""


def holds_gas(item: Item, gas: str) -> bool:
    """Tell whether a series is of this gas, or of a group that has it."""
    is_fluorinated = basket_of(gas) in (*BASKETS[:3], "SF6", "NF3", F_GASES)
    return item.gas == basket_of(gas) or (item.gas == F_GASES and is_fluorinated)


class Rank(NamedTuple):
    percent: float
    cumulative: float
    is_key: bool


def items(
    figures: Figures, years: list[int], divides: Divides, *, by_gas: bool
) -> dict[Item, dict[int, Cell]]:
    """Cut the inventory into series in kt CO2e, with each basket's gases together."""
    found: dict[Item, dict[int, Cell]] = {}
    for item, cells in Cut(figures, years, divides).series(by_gas=by_gas):
        joined = found.setdefault(item._replace(gas=basket_of(item.gas)), {})
        joined |= {
            year: add([cell, joined[year]]) if year in joined else cell for year, cell in cells.items()
        }
    return found


def to_depth(depth: int) -> Divides:
    """Return the rule that cuts at one depth of the tree, where 1 is the sectors."""
    return lambda category_id, gas, reached: reached < depth


@dataclass
class Cut:
    """Cuts the national total into series, so that every emission is in exactly one."""

    figures: Figures
    years: list[int]
    divides: Divides
    least_remainder: float = UNRANKED_REMAINDER
    """The share of a parent beyond which what its parts lack is a series of its own."""

    def series(self, *, by_gas: bool = True) -> Iterator[tuple[Item, dict[int, Cell]]]:
        """Yield each series, in kt CO2e."""
        figures, tops = self.figures, self.figures.tree.parts(WITH_LULUCF)
        every = (gas for category_id in figures.tree.order for gas in figures.gases(category_id))
        gases = dict.fromkeys(gas for gas in every if (gas != GHG) == by_gas)
        cut = [each for gas in gases for top in tops for each in self._cut(top, gas, self.years, 1)]
        if by_gas:
            cut += [each for top in tops for each in self._unsplit(top, self.years, 1)]
        for item, cells in cut:
            factor, gap = potential(figures.potentials, item.gas), lacking(f"GWP of {item.gas}")
            numbers = {year: cell for year, cell in cells.items() if isinstance(cell, float)}
            yield item, cells | {y: gap if factor is None else scale(n, factor) for y, n in numbers.items()}

    def _cut(
        self, category_id: str, gas: str, years: list[int], depth: int
    ) -> Iterator[tuple[Item, dict[int, Cell]]]:
        figures = self.figures
        tree, node = figures.tree, figures.tree.nodes[category_id]
        within = (category_id, *(tree.descendants(category_id) if node.partial else ()))
        if not node.counts(gas) or not any(gas in figures.gases(each) for each in within):
            return
        cells, origins = figures.series(category_id, gas)
        if (outside := figures.outside_basket(category_id, gas)) != {(category_id, gas): EVERY_YEAR}:
            # What a basket holds is ranked with the basket.
            in_basket = figures.series(category_id, basket_of(gas)).own_numbers()
            if not (years := [year for year in years if year not in in_basket]):
                return
            cells = figures.add_terms(category_id, gas, outside, years)
        own = {year: cells[year] for year in years if year in cells}
        own = dict.fromkeys(years, lacking(node.code)) | own if node.partial else own
        mixed = any(tree.nodes[each].lulucf != node.lulucf for each in tree.descendants(category_id))
        parts = tree.parts(category_id) if mixed or self.divides(category_id, gas, depth) else []
        below = [each for part in parts for each in self._cut(part, gas, years, depth + 1)]
        if node.partial and below and all(isinstance(cell, Unknown) for cell in own.values()):
            yield from (*below, (Item(category_id, gas, remainder=True), own))
            return
        sums = {year: add([0.0, *(c[year] for _, c in below if year in c)]) for year in years}
        given = [year for year in own if origins.get(year) not in SUMS]
        has_numbers = any(isinstance(cell, float) and cell for _, c in below for cell in c.values())
        lost = any(isinstance(own[year], Unknown) != isinstance(sums[year], Unknown) for year in own)
        if lost or not below or (given and not has_numbers):
            yield Item(category_id, gas), own
            return
        yield from below
        rest: dict[int, Cell] = {year: amount(own[year]) - amount(sums[year]) for year in given}
        if any(abs(amount(rest[year])) > self.least_remainder * abs(amount(own[year])) for year in given):
            yield Item(category_id, gas, remainder=True), rest

    def _unsplit(
        self, category_id: str, years: list[int], depth: int
    ) -> Iterator[tuple[Item, dict[int, Cell]]]:
        """Yield what was filed as all gases together, unless a category above it is filed both ways."""
        figures = self.figures
        if figures.gases(category_id) == (GHG,):
            yield from self._cut(category_id, GHG, years, depth)
        elif figures.tree.nodes[category_id].counts(GHG):
            ghg, alone = figures.series(category_id, GHG).cells, figures.years_with_only_ghg(category_id)
            if cells := {year: ghg[year] for year in years if year in alone}:
                yield Item(category_id, GHG), cells
            whole = alone | figures.years_given_both_ways(category_id)
            if years := [year for year in years if year not in whole]:
                for part in figures.tree.parts(category_id):
                    yield from self._unsplit(part, years, depth + 1)


def overlaps(tree: Tree, item: Item, others: Collection[Item]) -> bool:
    """Tell whether others hold a series' emissions too, but in more or less detail."""
    path = {item.category_id, *tree.ancestors(item.category_id)}
    related = (
        o for o in others if holds_gas(o, item.gas) or holds_gas(item, o.gas) or GHG in (o.gas, item.gas)
    )
    return item not in others and any(
        not other.remainder
        and not (item.line and other.line)
        and (other.category_id in path or item.category_id in tree.ancestors(other.category_id))
        for other in related
    )


def by_level(values: Mapping[Item, float], share: float) -> dict[Item, Rank]:
    """Equation 4.1: each series' share of all emissions and removals, taken without their signs."""
    return _ranked({item: abs(value) for item, value in values.items()}, share)


def by_trend(base: Mapping[Item, float], latest: Mapping[Item, float], share: float) -> dict[Item, Rank]:
    """Equations 4.2 and 4.3: how far each series' trend is from the inventory's, weighed by its size.

    Their common divisor, the base year's gross total, drops out of the shares.
    """
    if not (total := sum(base.values())):
        return {}
    overall = (sum(latest.values()) - total) / abs(total)
    sizes = {item: abs(latest[item] - base[item] - overall * abs(base[item])) for item in base}
    noise = 1e-12 * sum(map(abs, base.values()))
    return _ranked({item: size if size > noise else 0.0 for item, size in sizes.items()}, share)


def _ranked(sizes: Mapping[Item, float], share: float) -> dict[Item, Rank]:
    """Rank series by size. The key ones are the largest, up to and with the one that reaches `share` %."""
    total, reached, ranks = sum(sizes.values()), 0.0, {}
    if not total:
        return {}
    for item in sorted(sizes, key=lambda item: -sizes[item]):
        percent = 100 * sizes[item] / total
        ranks[item] = Rank(percent, min(reached + percent, 100.0), reached < share - 1e-9)
        reached += percent
    return ranks
