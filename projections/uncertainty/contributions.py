"""Says of each figure which methods' emissions it is made of, and which of its parts no method gives."""

from functools import cached_property
from math import fsum
from typing import NamedTuple

from asfiled.domain.cells import Cell
from asfiled.domain.formulas.evaluator import Address
from asfiled.domain.gases import potential
from asfiled.domain.seals import REPORTED, SUM
from asfiled.domain.tolerances import AGREEMENT
from asfiled.projections.results.methods import cells_of
from asfiled.projections.results.results import Results
from asfiled.projections.results.sums import RECONSTRUCTED, Terms


class Contribution(NamedTuple):
    weights: dict[Address, float]
    """Each emission that the figure adds up, with the factor that it enters by."""
    without_method: frozenset[str] = frozenset()
    """The categories whose figure enters with no method that gives it."""


class Contributions:
    def __init__(self, results: Results) -> None:
        self.results = results
        self.methods = results.methods
        self._found: dict[Address, dict[int, Contribution]] = {}

    def of(self, category_id: str, gas: str) -> dict[int, Contribution]:
        """Return what makes up the figure of each year that has a number."""
        if (category_id, gas) not in self._found:
            self._found[category_id, gas] = self._work_out(category_id, gas)
        return self._found[category_id, gas]

    @cached_property
    def _at_or_above_a_method(self) -> set[str]:
        results = self.results
        category_ids = [
            category_id
            for category_id in self.methods.index.changes
            if self.methods.emitted(category_id, results.point)
        ]
        return {
            each
            for category_id in category_ids
            for each in (category_id, *results.tree.ancestors(category_id))
        }

    def _work_out(self, category_id: str, gas: str) -> dict[int, Contribution]:
        results = self.results
        cells, origins = results.series(category_id, gas)
        figures = {year: cell for year, cell in cells.items() if isinstance(cell, float)}
        without_method, found = Contribution({}, frozenset([category_id])), {}
        by_method: dict[int, Cell] = {}
        if figures and gas in self.methods.emitted(category_id, results.point):
            by_method = cells_of(
                category_id, self.methods.evaluator(results.point).emission(category_id, gas), list(figures)
            )
        terms, held_terms = results.terms(category_id, gas), results.official.terms(category_id, gas)
        for year, figure in figures.items():
            tolerance = AGREEMENT * abs(figure) + results.rounding(category_id, gas).get(year, 0.0)
            if isinstance(cell := by_method.get(year), float) and abs(cell - figure) <= tolerance:
                found[year] = Contribution({(category_id, gas): 1.0})
            elif origins[year] == REPORTED and category_id not in self._at_or_above_a_method:
                found[year] = without_method
            else:
                held = origins[year] == SUM
                parts = self._parts(held_terms if held else terms, gas, year, held=held)
                adds_up = parts and abs(fsum(value for value, _, _ in parts) - figure) <= tolerance
                found[year] = _joined(parts) if adds_up else without_method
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
    return Contribution(weights, frozenset().union(*(part.without_method for _, _, part in parts)))
