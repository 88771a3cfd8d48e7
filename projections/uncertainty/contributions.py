"""Says of each figure which methods' emissions it is made of, and what no method gives."""

from collections.abc import Mapping
from functools import cached_property
from math import fsum
from typing import NamedTuple

from asfiled.domain.cells import Cell
from asfiled.domain.formulas.evaluator import Address
from asfiled.domain.gases import includes, potential
from asfiled.domain.seals import REPORTED, SUM
from asfiled.domain.tolerances import AGREEMENT
from asfiled.projections.results.methods import cells_of, dependencies
from asfiled.projections.results.results import Results
from asfiled.projections.results.sums import RECONSTRUCTED, Terms
from asfiled.projections.uncertainty.stated import Stated, StatedUncertainties


class Contribution(NamedTuple):
    weights: dict[Address, float]
    """Each emission that the figure adds up, with the factor that it enters by."""
    without_method: frozenset[str] = frozenset()
    """The categories whose figure enters with no method that gives it, and no stated uncertainty."""
    stated: Mapping[Stated, float] = {}
    """The amounts in it that each stated uncertainty covers."""


class Contributions:
    def __init__(self, results: Results) -> None:
        self.results = results
        self.methods = results.methods
        self.stated = StatedUncertainties(results)
        self._found: dict[Address, dict[int, Contribution]] = {}

    def of(self, category_id: str, gas: str) -> dict[int, Contribution]:
        """Return what makes up the figure of each year that has a number."""
        if (category_id, gas) not in self._found:
            self._found[category_id, gas] = self._work_out(category_id, gas)
        return self._found[category_id, gas]

    def whole(self, category_id: str, gas: str, year: int) -> Contribution:
        """Return what makes up a figure. An uncertainty stated for more than it says nothing of it alone."""
        found, ancestors = self.of(category_id, gas)[year], set(self.results.tree.ancestors(category_id))
        if any(each.category_id in ancestors or not includes(gas, each.gas) for each in found.stated):
            return found._replace(without_method=found.without_method | {category_id})
        return found

    def is_by_method(self, category_id: str, gas: str, year: int) -> bool:
        """Tell whether a figure takes its uncertainty from its own method."""
        found = self.of(category_id, gas).get(year)
        return found is not None and (category_id, gas) in found.weights

    def _states_all(self, category_id: str, gas: str) -> bool:
        """Tell whether every table of numbers that a method reads has an uncertainty."""
        evaluator = self.methods.evaluator(self.results.point)
        read = (evaluator.definition(each).definition for each in dependencies(evaluator, (category_id, gas)))
        return all(each.uncertainty is not None for each in read if each.table and each.table.has_numbers)

    @cached_property
    def _at_or_above_a_source(self) -> set[str]:
        results = self.results
        category_ids = [
            category_id
            for category_id in self.methods.index.changes
            if self.methods.emitted(category_id, results.point)
        ]
        return self.stated.at_or_above | {
            each
            for category_id in category_ids
            for each in (category_id, *results.tree.ancestors(category_id))
        }

    def _work_out(self, category_id: str, gas: str) -> dict[int, Contribution]:
        results = self.results
        cells, origins = results.series(category_id, gas)
        figures = {year: cell for year, cell in cells.items() if isinstance(cell, float)}
        stated, found = self.stated.covering(category_id, gas), {}

        def without_method(figure: float) -> Contribution:
            return (
                Contribution({}, stated={stated: figure})
                if stated
                else Contribution({}, frozenset([category_id]))
            )

        by_method: dict[int, Cell] = {}
        if figures and gas in self.methods.emitted(category_id, results.point):
            by_method = cells_of(
                category_id, self.methods.evaluator(results.point).emission(category_id, gas), list(figures)
            )
            if stated and not self._states_all(category_id, gas):
                by_method = {}
        terms, held_terms = results.terms(category_id, gas), results.official.terms(category_id, gas)
        for year, figure in figures.items():
            tolerance = AGREEMENT * abs(figure) + results.rounding(category_id, gas).get(year, 0.0)
            if isinstance(cell := by_method.get(year), float) and abs(cell - figure) <= tolerance:
                found[year] = Contribution({(category_id, gas): 1.0})
            elif origins[year] == REPORTED and category_id not in self._at_or_above_a_source:
                found[year] = without_method(figure)
            else:
                held = origins[year] == SUM
                parts = self._parts(held_terms if held else terms, gas, year, held=held)
                rest = figure - fsum(value for value, _, _ in parts)
                if parts and abs(rest) <= tolerance:
                    found[year] = _joined(parts)
                else:
                    found[year] = _joined([*(parts if stated else []), (rest, 1.0, without_method(rest))])
        return found

    def _parts(
        self, terms: Terms, gas: str, year: int, *, held: bool
    ) -> list[tuple[float, float, Contribution]]:
        """Return each term's value, factor and contribution. No reconstructed figure enters a held sum."""
        parts = []
        for part, part_gas in (term for term, years in terms.items() if year in years):
            cells, origins = self.results.series(part, part_gas)
            if isinstance(cell := cells.get(year), float) and not (held and origins[year] in RECONSTRUCTED):
                factor = 1.0 if part_gas == gas else potential(self.results.potentials, part_gas) or 0.0
                parts.append((cell * factor, factor, self.of(part, part_gas)[year]))
        return parts


def _joined(parts: list[tuple[float, float, Contribution]]) -> Contribution:
    weights = {each: factor * weight for _, factor, part in parts for each, weight in part.weights.items()}
    stated: dict[Stated, float] = {}
    for _, factor, part in parts:
        for each, covered in part.stated.items():
            stated[each] = stated.get(each, 0.0) + factor * covered
    return Contribution(weights, frozenset().union(*(part.without_method for _, _, part in parts)), stated)
