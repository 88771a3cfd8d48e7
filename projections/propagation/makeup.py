"""Says of each figure which methods' emissions it is made of, and which of its parts no method gives."""

from functools import cached_property
from math import fsum
from typing import NamedTuple

from asfiled.domain.cells import Cell
from asfiled.domain.evaluation import Address
from asfiled.domain.gases import potential
from asfiled.projections.method_history import cells_of
from asfiled.projections.results import Results
from asfiled.projections.sums import RECONSTRUCTED, REPORTED, SUM

_SAME = 1e-6
"""A method gives a figure if they agree to this share of it, or to the digits of the file it came from."""


class Makeup(NamedTuple):
    weights: dict[Address, float]
    """Each emission that the figure adds up, with the factor that it enters by."""
    bare: frozenset[str] = frozenset()
    """The categories whose figure enters with no method that gives it."""


class Makeups:
    def __init__(self, results: Results) -> None:
        self.results = results
        self.methods = results.view.methods
        self._found: dict[Address, dict[int, Makeup]] = {}

    def of(self, key: str, gas: str) -> dict[int, Makeup]:
        """Return the makeup of each year that has a number."""
        if (key, gas) not in self._found:
            self._found[key, gas] = self._work_out(key, gas)
        return self._found[key, gas]

    @cached_property
    def _at_or_above_a_method(self) -> set[str]:
        results = self.results
        keys = [key for key in results.view.index.touches if self.methods.emitted(key, results.point)]
        return {each for key in keys for each in (key, *results.tree.ancestors(key))}

    def _work_out(self, key: str, gas: str) -> dict[int, Makeup]:
        results = self.results
        cells, origins = results.series(key, gas)
        figures = {year: cell for year, cell in cells.items() if isinstance(cell, float)}
        bare, found = Makeup({}, frozenset([key])), {}
        by_method: dict[int, Cell] = {}
        if figures and gas in self.methods.emitted(key, results.point):
            by_method = cells_of(key, self.methods.evaluator(results.point).emission(key, gas), list(figures))
        terms, held_terms = results.terms(key, gas), results.firm.terms(key, gas)
        for year, figure in figures.items():
            leeway = _SAME * abs(figure) + results.rounding(key, gas).get(year, 0.0)
            if isinstance(cell := by_method.get(year), float) and abs(cell - figure) <= leeway:
                found[year] = Makeup({(key, gas): 1.0})
            elif origins[year] == REPORTED and key not in self._at_or_above_a_method:
                found[year] = bare
            else:
                held = origins[year] == SUM
                parts = self._parts(held_terms if held else terms, gas, year, held=held)
                adds_up = parts and abs(fsum(value for value, _, _ in parts) - figure) <= leeway
                found[year] = _joined(parts) if adds_up else bare
        return found

    def _parts(
        self, terms: list[Address], gas: str, year: int, *, held: bool
    ) -> list[tuple[float, float, Makeup]]:
        """Return the value, factor and makeup of each term. No reconstructed figure enters a held sum."""
        parts = []
        for part, part_gas in terms:
            cells, origins = self.results.series(part, part_gas)
            if isinstance(cell := cells.get(year), float) and not (held and origins[year] in RECONSTRUCTED):
                factor = 1.0 if part_gas == gas else potential(self.results.potentials, part_gas) or 0.0
                parts.append((cell * factor, factor, self.of(part, part_gas)[year]))
        return parts


def _joined(parts: list[tuple[float, float, Makeup]]) -> Makeup:
    weights = {each: factor * weight for _, factor, part in parts for each, weight in part.weights.items()}
    return Makeup(weights, frozenset().union(*(part.bare for _, _, part in parts)))
