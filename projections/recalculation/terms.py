"""Which series' changes enter the change of a sum, when two submissions' trees and gases may differ."""

from functools import cached_property

from asfiled.domain.gases import GHG
from asfiled.domain.memo_items import TOTALS_WITH_INDIRECT_CO2
from asfiled.projections.recalculation.comparison import Comparison
from asfiled.projections.results.sums import EVERY_YEAR, Terms


class SumTerms:
    """The terms of each compared series. Causes and drivers are both added up along them."""

    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self._tolerances: dict[tuple[str, str], dict[int, float]] = {}

    def of(self, category_id: str, gas: str) -> Terms:
        """Return the series whose effects this one takes, each with the years in which it does."""
        comparison, years = self.comparison, EVERY_YEAR
        nodes = comparison.tree.nodes
        if category_id in TOTALS_WITH_INDIRECT_CO2:
            previous, latest, _ = comparison.pair(category_id, gas)
            numbers = {y for y, cell in latest.items() if type(cell) is type(previous.get(y)) is float}
            return dict.fromkeys(comparison.latest.part_terms(category_id, gas), numbers)
        if gas == GHG and self.adds_gases(category_id):
            gases = (each for each in comparison.gases(category_id) if each != GHG)
            terms: Terms = {(category_id, each): years for each in gases if nodes[category_id].weighs(each)}
            before = comparison.previous.gas_terms(category_id).items()
            terms |= {(part, g): counted for (part, g), counted in before if part == category_id or g == GHG}
            return terms | comparison.latest.gas_terms(category_id)
        parts = comparison.tree.parts(category_id)
        if self.ended_elsewhere:
            parts = [part for part in parts if part not in self.ended_elsewhere]
            parts += [part for part, home in self.ended_elsewhere.items() if category_id in home]
        terms = {
            (part, gas): years for part in parts if gas in comparison.gases(part) and nodes[part].counts(gas)
        }
        if terms and gas != GHG and self.has_method(category_id, gas):
            # Only a key from the method yields to the parts.
            results = comparison.latest
            emission = results.methods.evaluator(results.point).emission(category_id, gas)
            cells = results.method_cells(category_id, gas, emission, results.years)
            keyed = {year for year, cell in cells.items() if isinstance(cell, str)}
            keyed -= comparison.previous.withheld_years(category_id, gas)
            return dict.fromkeys(terms, keyed) if keyed else {}
        return terms

    def adds_gases(self, category_id: str) -> bool:
        """Tell whether either side's `GHG` adds the category's gases, and not its parts."""
        sides = self.comparison.previous, self.comparison.latest
        return any(part == category_id for side in sides for part, _ in side.terms(category_id, GHG))

    def has_method(self, category_id: str, gas: str) -> bool:
        """Tell whether the latest submission has a method for a series."""
        methods, point = self.comparison.latest.methods, self.comparison.latest.point
        return category_id in methods.index.changes and gas in methods.emitted(category_id, point)

    @cached_property
    def moved(self) -> list[str]:
        """The categories that have another parent in the latest submission."""
        before, after = self.comparison.previous.tree.nodes, self.comparison.tree.nodes
        return [
            category_id for category_id, node in after.items() if node.parent != before[category_id].parent
        ]

    @cached_property
    def ended_elsewhere(self) -> dict[str, set[str]]:
        """Moved categories that only the previous submission has, with the sums that they were in."""
        tree, latest = self.comparison.previous.tree, self.comparison.latest
        ended = [category_id for category_id in self.moved if not latest.gases(category_id)]
        return {
            category_id: {a for a in tree.ancestors(category_id) if category_id in tree.parts(a)}
            for category_id in ended
        }

    def tolerance(self, category_id: str, gas: str) -> dict[int, float]:
        """Return how far a difference may miss its parts' because files were saved with fewer digits."""
        comparison = self.comparison
        if not (comparison.previous.rounded or comparison.latest.rounded):
            return {}
        if (category_id, gas) not in self._tolerances:
            tolerance = {year: 2 * step for year, step in comparison.rounding(category_id, gas).items()}
            for part, part_gas in self.of(category_id, gas):
                factor = 1 if part_gas == gas else comparison.factors(part_gas)[1] or 0
                for year, step in self.tolerance(part, part_gas).items():
                    tolerance[year] = tolerance.get(year, 0) + step * factor
            self._tolerances[category_id, gas] = tolerance
        return self._tolerances[category_id, gas]
