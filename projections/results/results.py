"""A submission's results: its official figures, and in their gaps whatever its methods can reconstruct."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from asfiled.domain.cells import Cell, Unknown, lacking
from asfiled.domain.gases import GHG, potential
from asfiled.domain.memo_items import TOTALS_WITH_INDIRECT_CO2
from asfiled.domain.seals import REPORTED
from asfiled.projections.results.methods import Methods, cells_of, end_of
from asfiled.projections.results.reported import Reported
from asfiled.projections.results.sums import LATE_METHOD, LATE_SUM, RECONSTRUCTED, SUMS, Figures, Series
from asfiled.projections.state.records import SubmissionRecord

if TYPE_CHECKING:
    from asfiled.domain.formulas.quantity import Quantity

_WITHHELD = lacking("confidential")


class Results(Figures):
    """The figures that queries show for one submission."""

    def __init__(
        self, record: SubmissionRecord, official: Figures, reported: Reported, methods: Methods
    ) -> None:
        super().__init__(official.tree, official.years, official.potentials)
        self.official = official
        self.reported = reported
        self.methods = methods
        self.record = record
        self.point = end_of(record.id)
        self.rounded = any(each.rounded for each in record.live_imports)
        self._rounding: dict[tuple[str, str], dict[int, float]] = {}

    @cached_property
    def reconstructible(self) -> set[str]:
        """The categories that have a method which is not part of the official figures, and all above them."""
        if self.record.state == "draft" and not self.record.first_import_position:
            return set()
        category_ids = [
            category_id
            for category_id in self.methods.index.changes
            if self.methods.emitted(category_id, self.point)
        ]
        above = {each for category_id in category_ids for each in self.tree.ancestors(category_id)}
        with_indirect = TOTALS_WITH_INDIRECT_CO2.keys() & self.tree.nodes if above else ()
        return {*category_ids, *above, *with_indirect}

    def own_gases(self, category_id: str) -> Iterable[str]:
        return (*self.official.gases(category_id), *self.methods.emitted(category_id, self.point))

    def gases(self, category_id: str) -> tuple[str, ...]:
        return (
            super().gases(category_id)
            if category_id in self.reconstructible
            else self.official.gases(category_id)
        )

    def work_out(self, category_id: str, gas: str) -> Series:
        official = self.official.series(category_id, gas)
        if category_id not in self.reconstructible:
            return official
        years = [year for year in self.years if isinstance(official.cells.get(year, Unknown()), Unknown)]
        if not years:
            return official
        if gas in self.methods.emitted(category_id, self.point):
            emission = self.methods.evaluator(self.point).emission(category_id, gas)
            cells, origin = self.method_cells(category_id, gas, emission, years), LATE_METHOD
            keyed = [year for year, cell in cells.items() if isinstance(cell, str)]
            sums = {y: c for y, c in self.total(category_id, gas, keyed).items() if not isinstance(c, str)}
            official = Series(official.cells | sums, official.origins | dict.fromkeys(sums, LATE_SUM))
            cells = {year: cell for year, cell in cells.items() if year not in sums}
        else:
            terms = [
                (self.series(*term).origins, counted)
                for term, counted in self.terms(category_id, gas).items()
            ]
            years = [
                year
                for year in years
                if any(year in counted and origins.get(year) in RECONSTRUCTED for origins, counted in terms)
            ]
            cells, origin = self.total(category_id, gas, years), LATE_SUM
        return Series(official.cells | cells, official.origins | dict.fromkeys(cells, origin))

    def method_cells(
        self, category_id: str, gas: str, emission: "Quantity", years: Sequence[int]
    ) -> dict[int, Cell]:
        """Return a method's result as this reader may know it in this submission."""
        cells = cells_of(category_id, emission, years)
        return cells | dict.fromkeys(self.withheld_years(category_id, gas) & cells.keys(), _WITHHELD)

    def withheld_years(self, category_id: str, gas: str) -> set[int]:
        """Return the years in which a reviewer gets no method's result: a seal has `C`, this no number."""
        years = self.methods.confidential_figures.get((category_id, gas), set())
        cells = self.official.series(category_id, gas).cells if years else {}
        return {year for year in years if not isinstance(cells.get(year), float)}

    def rounding(self, category_id: str, gas: str) -> dict[int, float]:
        """Return how far each cell may be off because a file was saved with fewer digits."""
        if not self.rounded:
            return {}
        if (category_id, gas) not in self._rounding:
            origins = self.series(category_id, gas).origins
            own = self.reported.rounding(category_id, gas)
            steps = {year: step for year, step in own.items() if origins.get(year) == REPORTED}
            if summed := [year for year, origin in origins.items() if origin in SUMS]:
                for (part, part_gas), counted in self.terms(category_id, gas).items():
                    factor = (potential(self.potentials, part_gas) or 0) if gas == GHG else 1
                    for year in filter(counted.__contains__, summed):
                        steps[year] = steps.get(year, 0) + factor * self.rounding(part, part_gas).get(year, 0)
            self._rounding[category_id, gas] = steps
        return self._rounding[category_id, gas]
