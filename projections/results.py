"""A submission's results: its firm figures, and in their gaps whatever its methods can reconstruct."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from asfiled.domain.cells import Unknown
from asfiled.domain.gases import GHG, potential
from asfiled.projections.entries import SubmissionEntry
from asfiled.projections.method_history import cells_of, end_of
from asfiled.projections.sums import (
    LATE_METHOD,
    LATE_SUM,
    RECONSTRUCTED,
    REPORTED,
    SUMS,
    Figures,
    Series,
)

if TYPE_CHECKING:
    from asfiled.projections.view import View


class Results(Figures):
    def __init__(self, view: "View", entry: SubmissionEntry) -> None:
        self.firm = view.firm(entry.id)
        super().__init__(self.firm.tree, self.firm.years, self.firm.potentials)
        self.view = view
        self.entry = entry
        self.point = end_of(entry.id)
        self.rounded = any(each["rounded"] for each in entry.live_imports)
        self._rounding: dict[tuple[str, str], dict[int, float]] = {}

    @cached_property
    def reconstructible(self) -> set[str]:
        """The categories that have a method which is not part of the firm figures, and all above them."""
        if self.entry.state == "draft" and not self.entry.left_past:
            return set()
        keys = [key for key in self.view.index.touches if self.view.methods.emitted(key, self.point)]
        return {each for key in keys for each in (key, *self.tree.ancestors(key))}

    def own_gases(self, key: str) -> Iterable[str]:
        return (*self.firm.gases(key), *self.view.methods.emitted(key, self.point))

    def gases(self, key: str) -> tuple[str, ...]:
        return super().gases(key) if key in self.reconstructible else self.firm.gases(key)

    def work_out(self, key: str, gas: str) -> Series:
        firm = self.firm.series(key, gas)
        if key not in self.reconstructible:
            return firm
        years = [year for year in self.years if isinstance(firm.cells.get(year, Unknown()), Unknown)]
        if not years:
            return firm
        if gas in self.view.methods.emitted(key, self.point):
            emission = self.view.methods.evaluator(self.point).emission(key, gas)
            cells, origin = cells_of(key, emission, years), LATE_METHOD
        else:
            terms = [self.series(*term).origins for term in self.terms(key, gas)]
            years = [year for year in years if any(origins.get(year) in RECONSTRUCTED for origins in terms)]
            cells, origin = self.total(key, gas, years), LATE_SUM
        return Series(firm.cells | cells, firm.origins | dict.fromkeys(cells, origin))

    def rounding(self, key: str, gas: str) -> dict[int, float]:
        """Return how far each cell may be off because a file was saved with fewer digits."""
        if not self.rounded:
            return {}
        if (key, gas) not in self._rounding:
            origins = self.series(key, gas).origins
            own = self.view.reported(self.entry.id).rounding(key, gas)
            steps = {year: step for year, step in own.items() if origins.get(year) == REPORTED}
            summed = [year for year, origin in origins.items() if origin in SUMS]
            for part, part_gas in self.terms(key, gas) if summed else ():
                factor = (potential(self.potentials, part_gas) or 0) if gas == GHG else 1
                for year in summed:
                    steps[year] = steps.get(year, 0) + factor * self.rounding(part, part_gas).get(year, 0)
            self._rounding[key, gas] = steps
        return self._rounding[key, gas]
