"""Two submissions side by side: each cell's previous and latest figure, and the difference."""

from math import isclose
from typing import NamedTuple

from asfiled.domain.cells import Cell, Unknown, amount, lacking
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import BASKETS, GHG, gas_order, in_co2e_only, potential
from asfiled.domain.identifiers import submission_order
from asfiled.domain.memo_items import TOTALS_WITH_INDIRECT_CO2
from asfiled.domain.tolerances import HALF_DIGIT_MARGIN, NOISE
from asfiled.language import tr
from asfiled.projections.recalculation.missing_cells import MissingCells
from asfiled.projections.results.results import Results
from asfiled.projections.results.sums import LATE_SUM, RECONSTRUCTED


class ComparedSeries(NamedTuple):
    """One series on both sides. A cell that a side lacks is left out where it counts as zero."""

    previous: dict[int, Cell]
    latest: dict[int, Cell]
    differences: dict[int, float]
    """For each year in which both sides are known and differ."""

    def is_known(self, year: int) -> bool:
        return not isinstance(self.previous.get(year), Unknown) and not isinstance(
            self.latest.get(year), Unknown
        )

    def is_compared(self, year: int) -> bool:
        """Tell whether the cell has a difference: a side has it, and neither is unknown."""
        return self.is_known(year) and (year in self.previous or year in self.latest)

    def has_both(self, year: int) -> bool:
        return year in self.previous and year in self.latest and self.is_known(year)


class Comparison:
    """Two submissions' figures, both in the latest one's GWPs unless `as_filed`.

    `new_sources` are the categories that the previous submission is known not to have had.
    """

    def __init__(
        self, previous: Results, latest: Results, *, as_filed: bool, new_sources: frozenset[str]
    ) -> None:
        first, second = previous.record.id, latest.record.id
        if submission_order(first) > submission_order(second):
            raise Refusal(
                tr("Submission {submission} comes after {second}.", submission=first, second=second),
                tr("Name {second} first.", second=second),
            )
        self.previous, self.latest = previous, latest
        self.missing_cells = MissingCells(self.previous), MissingCells(self.latest)
        self.tree = self.latest.tree
        self.as_filed = as_filed
        self.new_sources = new_sources
        self.gwp_changed = any(
            latest.potentials.get(gas, gwp) != gwp for gas, gwp in previous.potentials.items()
        )
        self.compared_years = frozenset(self.previous.years)
        self._gases: dict[str, tuple[str, ...]] = {}
        self._pairs: dict[tuple[str, str], ComparedSeries] = {}
        self._in_co2e: dict[tuple[str, str], ComparedSeries] = {}

    def gases(self, category_id: str) -> tuple[str, ...]:
        """Return the gases of either side. A partial category has no sums, but hands on its parts' gases."""
        if category_id not in self._gases:
            found = {*self.previous.gases(category_id), *self.latest.gases(category_id)}
            if self.tree.nodes[category_id].partial:
                found.update(gas for part in self.tree.parts(category_id) for gas in self.gases(part))
                found.update([GHG] if found else [])
            self._gases[category_id] = tuple(sorted(found, key=gas_order))
        return self._gases[category_id]

    def pair(self, category_id: str, gas: str) -> ComparedSeries:
        """Return a series in the unit in which its gas is kept."""
        if (pair := self._pairs.get((category_id, gas))) is None:
            if gas == GHG:
                previous = self._restated(
                    category_id, self.missing_cells[0].all_gases(category_id, self.missing_cells[1])
                )
                latest = self.missing_cells[1].all_gases(category_id, self.missing_cells[0])
            else:
                previous, latest = (
                    self.previous.series(category_id, gas).cells,
                    self.latest.series(category_id, gas).cells,
                )
            previous, latest = (
                self._unknown_if_incomplete(0, category_id, gas, previous),
                self._unknown_if_incomplete(1, category_id, gas, latest),
            )
            previous = self._with_unknowns(self.missing_cells[0], category_id, gas, previous, latest)
            latest = self._with_unknowns(self.missing_cells[1], category_id, gas, latest, previous)
            differences = self._differences(previous, latest, self.rounding(category_id, gas))
            pair = self._pairs[category_id, gas] = ComparedSeries(previous, latest, differences)
        return pair

    def is_unchanged(self, category_id: str, gas: str) -> bool:
        """Tell at a glance that a series is known and the same on both sides, as most are."""
        (previous, latest, differences), (before, after) = self.pair(category_id, gas), self.factors(gas)
        if differences or before != after or before is None:
            return False
        return self._are_alike(previous, latest) and Unknown not in map(type, previous.values())

    def factors(self, gas: str) -> tuple[float | None, float | None]:
        """Return what turns each side into CO2e; None if the GWP set has no value for the gas."""
        latest = potential(self.latest.potentials, gas)
        return potential(self.previous.potentials, gas) if self.as_filed else latest, latest

    def in_co2e(self, category_id: str, gas: str) -> ComparedSeries:
        """Return a series in kt CO2e."""
        pair, (before, after) = self.pair(category_id, gas), self.factors(gas)
        if before == after == 1:
            return pair
        if (category_id, gas) not in self._in_co2e:
            previous, latest = _weighed(pair.previous, gas, before), _weighed(pair.latest, gas, after)
            if before == after and before is not None:
                differences = {y: amount(latest.get(y)) - amount(previous.get(y)) for y in pair.differences}
            else:
                differences = self._differences(previous, latest, {})
            self._in_co2e[category_id, gas] = ComparedSeries(previous, latest, differences)
        return self._in_co2e[category_id, gas]

    def rounding(self, category_id: str, gas: str) -> dict[int, float]:
        """Return the differences that come only of a file saved with fewer digits."""
        previous, latest = self.previous.rounding(category_id, gas), self.latest.rounding(category_id, gas)
        return {year: max(previous.get(year, 0), latest.get(year, 0)) for year in previous | latest}

    def is_restatable(self, category_id: str, gas: str) -> bool:
        """Tell whether a change of GWPs can be worked out for a series, or there is none to work out."""
        if not self.gwp_changed or not in_co2e_only(gas):
            return True
        category_id = TOTALS_WITH_INDIRECT_CO2.get(category_id, category_id)
        species = (each for each in self.previous.gases(category_id) if not in_co2e_only(each))
        has_gases = any(self.previous.series(category_id, each).cells for each in species)
        return gas == GHG and has_gases and not self.previous.tree.nodes[category_id].partial

    def not_restated(self, category_id: str, gas: str) -> list[str]:
        """Return what keeps the previous GWPs in a series: itself, or the baskets that a `GHG` holds."""
        if gas == GHG and self.gwp_changed:
            category_id = TOTALS_WITH_INDIRECT_CO2.get(category_id, category_id)
            held = (each for each in self.previous.gases(category_id) if each in BASKETS)
            if baskets := [
                b for b in held if float in map(type, self.previous.series(category_id, b).cells.values())
            ]:
                return baskets
        return [] if self.is_restatable(category_id, gas) else [gas]

    def _restated(self, category_id: str, cells: dict[int, Cell]) -> dict[int, Cell]:
        """Express the previous `GHG` in the latest GWPs, through its gases."""
        if self.as_filed or not self.gwp_changed or not self.is_restatable(category_id, GHG):
            return cells
        restated, origins = dict(cells), self.previous.series(category_id, GHG).origins
        for (part, gas), counted in self.previous.gas_terms(
            TOTALS_WITH_INDIRECT_CO2.get(category_id, category_id)
        ).items():
            old, new = potential(self.previous.potentials, gas), potential(self.latest.potentials, gas)
            if old == new:
                continue
            masses, mass_origins = self.previous.series(part, gas)
            for year, mass in masses.items():
                total = restated.get(year) if year in counted else None
                left_out = mass_origins[year] in RECONSTRUCTED and origins.get(year) not in RECONSTRUCTED
                if isinstance(total, float) and not isinstance(mass, str) and not left_out:
                    if isinstance(mass, float) and new is not None:
                        restated[year] = total + mass * (new - (old or 0))
                    else:
                        restated[year] = lacking(gas)
        return restated

    def _unknown_if_incomplete(
        self, side: int, category_id: str, gas: str, cells: dict[int, Cell]
    ) -> dict[int, Cell]:
        """Make a reconstructed sum unknown where it lacks a part for which the other side has a number."""
        own, other = self.missing_cells[side].results, self.missing_cells[1 - side].results
        origins = own.series(category_id, gas).origins if category_id in own.reconstructible else {}
        years = [
            y for y, origin in origins.items() if origin == LATE_SUM and not isinstance(cells[y], Unknown)
        ]
        gaps: dict[int, list[str]] = {}
        if not years:
            return cells
        for (part, part_gas), counted in other.terms(category_id, gas).items():
            if side == 0 and part in self.new_sources:
                continue
            here = self.pair(part, part_gas).latest if side else self.pair(part, part_gas).previous
            there = other.official.series(part, part_gas).cells
            for year in filter(counted.__contains__, years):
                if isinstance(gap := here.get(year), Unknown) and isinstance(there.get(year), float):
                    gaps.setdefault(year, []).extend(gap.missing)
        return cells | {year: lacking(*names) for year, names in gaps.items()} if gaps else cells

    def _with_unknowns(
        self, side: MissingCells, category_id: str, gas: str, own: dict[int, Cell], other: dict[int, Cell]
    ) -> dict[int, Cell]:
        """Fill in as unknown the cells that only the other side has, where they do not count as zero."""
        if own.keys() >= self.compared_years:
            return own
        lacks = self.compared_years.intersection(other).difference(own)
        facing = self.missing_cells[side is self.missing_cells[0]]
        gaps = {
            year: gap
            for year in lacks
            if (gap := side.gap_against(facing, category_id, gas, year)) is not None
        }
        return own | gaps if gaps else own

    def _differences(
        self, previous: dict[int, Cell], latest: dict[int, Cell], rounding: dict[int, float]
    ) -> dict[int, float]:
        differences: dict[int, float] = {}
        if self._are_alike(previous, latest):
            return differences
        for year in self.previous.years:
            before, after = previous.get(year), latest.get(year)
            if before == after:
                continue
            if not (isinstance(before, float) and isinstance(after, float)):
                if isinstance(before, Unknown) or isinstance(after, Unknown):
                    continue
                before, after = amount(before), amount(after)
            if not isclose(before, after, rel_tol=NOISE, abs_tol=rounding.get(year, 0.0) * HALF_DIGIT_MARGIN):
                differences[year] = after - before
        return differences

    def _are_alike(self, previous: dict[int, Cell], latest: dict[int, Cell]) -> bool:
        return previous.items() <= latest.items() and len(self.compared_years & latest.keys()) == len(
            previous
        )


def _weighed(cells: dict[int, Cell], gas: str, factor: float | None) -> dict[int, Cell]:
    if factor is None:
        return {year: lacking(f"GWP of {gas}") if isinstance(c, float) else c for year, c in cells.items()}
    return {year: cell * factor if isinstance(cell, float) else cell for year, cell in cells.items()}
