"""Series of cells, where each cell comes from, and how a category's are added up from its parts."""

from abc import ABC, abstractmethod
from collections.abc import Container, Iterable
from functools import cached_property
from typing import NamedTuple

from asfiled.domain.cells import Cell, Unknown, add, is_confidential, lacking, scale
from asfiled.domain.gases import GHG, Potentials, basket_of, gas_order, potential
from asfiled.domain.identifiers import WITHOUT_LULUCF
from asfiled.domain.limits import FIRST_YEAR, LAST_YEAR
from asfiled.domain.memo_items import TOTALS_WITH_INDIRECT_CO2
from asfiled.domain.seals import METHOD, REPORTED, SUM, SUM_WITH_REMAINDER
from asfiled.projections.results.tree import Tree
from asfiled.projections.rows import Basis

# Where a reconstructed cell comes from. The other origins are those that a seal stores.
LATE_METHOD, LATE_SUM = "M", "S"

SUMS = (SUM, LATE_SUM)
RECONSTRUCTED = (LATE_METHOD, LATE_SUM)
_BASES: dict[str, Basis] = {
    REPORTED: "reported",
    METHOD: "computed",
    SUM: "computed",
    SUM_WITH_REMAINDER: "computed",
}

Terms = dict[tuple[str, str], Container[int]]
"""The series that a sum adds, by category and gas, each with the years in which it counts."""

EVERY_YEAR = range(FIRST_YEAR, LAST_YEAR + 1)


class Series(NamedTuple):
    """One category and gas, by year. A year with no cell is left out."""

    cells: dict[int, Cell]
    origins: dict[int, str]

    def basis(self, year: int) -> Basis | None:
        if year not in self.cells:
            return None
        unknown = isinstance(self.cells[year], Unknown)
        return "unknown" if unknown else _BASES.get(self.origins[year], "reconstructed")

    def filled(self, cells: dict[int, Cell], origin: str) -> "Series":
        """Return this series with further cells for the years that it lacks."""
        return Series(cells | self.cells, dict.fromkeys(cells, origin) | self.origins) if cells else self

    def own_numbers(self) -> set[int]:
        """Return the years that have a number which is not a mere sum."""
        origins = self.origins
        return {y for y, cell in self.cells.items() if isinstance(cell, float) and origins[y] not in SUMS}


EMPTY = Series({}, {})


class Figures(ABC):
    """The figures of one submission, worked out by need and kept."""

    def __init__(self, tree: Tree, years: tuple[int, ...], potentials: Potentials) -> None:
        self.tree = tree
        self.years = years
        self.potentials = potentials
        self._series: dict[tuple[str, str], Series] = {}
        self._gases: dict[str, tuple[str, ...]] = {}
        self._ghg_terms: dict[str, Terms] = {}
        self._only_ghg: dict[str, dict[tuple[str, str], set[int]]] = {}

    @abstractmethod
    def own_gases(self, category_id: str) -> Iterable[str]:
        """Return the gases that a category may have cells for, its parts aside."""

    @abstractmethod
    def work_out(self, category_id: str, gas: str) -> Series: ...

    def series(self, category_id: str, gas: str) -> Series:
        if (series := self._series.get((category_id, gas))) is None:
            series = self._series[category_id, gas] = (
                self.work_out(category_id, gas) if gas in self.gases(category_id) else EMPTY
            )
        return series

    def cells_kept(self) -> int:
        return len(self._series) * len(self.years)

    def gases(self, category_id: str) -> tuple[str, ...]:
        """Return the gases that a category or its parts may have cells for, and then `GHG`."""
        if category_id not in self._gases:
            found, nodes = set(self.own_gases(category_id)), self.tree.nodes
            for part in self.tree.parts(category_id):
                found.update(filter(nodes[part].counts, self.gases(part)))
            if category_id in TOTALS_WITH_INDIRECT_CO2 and self.has_indirect_co2:
                found.add("CO2")
            self._gases[category_id] = tuple(sorted(found | {GHG}, key=gas_order)) if found else ()
        return self._gases[category_id]

    @cached_property
    def has_indirect_co2(self) -> bool:
        """True if indirect CO2 has more than keys, so that the totals with it are summed."""
        series = (self.series(each, GHG) for each in self.tree.indirect_co2)
        return any(not isinstance(cell, str) for cells, _ in series for cell in cells.values())

    def terms(self, category_id: str, gas: str) -> Terms:
        """Return the series that a sum adds."""
        if gas != GHG:
            return self.part_terms(category_id, gas)
        if category_id not in self._ghg_terms:
            by_gas = self.adds_gases(category_id)
            self._ghg_terms[category_id] = (
                self.gas_terms(category_id) if by_gas else self.part_terms(category_id, GHG)
            )
        return self._ghg_terms[category_id]

    def adds_gases(self, category_id: str) -> bool:
        """Tell whether a category's `GHG` adds its gases. If those are all sums it adds its parts'."""
        if category_id in TOTALS_WITH_INDIRECT_CO2:
            return False
        own = (self.series(category_id, gas).origins for gas in self.gases(category_id) if gas != GHG)
        return self.has_memo_gases(category_id) or not all(set(each.values()) <= {*SUMS} for each in own)

    def has_memo_gases(self, category_id: str) -> bool:
        """Tell whether memo items keep the parts' `GHG` from adding up to the category's."""
        memos = (self.tree.nodes[part].memo for part in self.tree.parts(category_id))
        part_left_out = any(isinstance(memo, tuple) and GHG in memo for memo in memos)
        return part_left_out or isinstance(self.tree.nodes[category_id].memo, tuple)

    def part_terms(self, category_id: str, gas: str) -> Terms:
        """Return the parts' series of one gas."""
        return {(part, gas): EVERY_YEAR for part in self.tree.summed(category_id, gas)}

    def gas_terms(self, category_id: str) -> Terms:
        """Return the terms of `GHG` by gas: gases outside their baskets, and parts with only `GHG`."""
        terms: Terms = {}
        for gas in self.gases(category_id):
            if gas != GHG and self.tree.nodes[category_id].weighs(gas):
                terms |= self.outside_basket(category_id, gas)
        return {**terms, **self.parts_with_only_ghg(category_id)}

    def outside_basket(self, category_id: str, gas: str, years: Container[int] = EVERY_YEAR) -> Terms:
        """Return the series that make up a gas, less what a basket at the category or beneath it holds."""
        basket = basket_of(gas)
        if basket == gas or basket not in self.gases(category_id):
            return {(category_id, gas): years}
        outside = {y for y in self.years if y in years} - self.series(category_id, basket).own_numbers()
        origins, terms = self.series(category_id, gas).origins, Terms()
        parts = [part for part in self.tree.summed(category_id, gas) if gas in self.gases(part)]
        if summed := {year for year in outside if origins.get(year) in SUMS}:
            for part in parts:
                terms |= self.outside_basket(part, gas, summed)
        if all(year in terms[part, gas] for part in parts for year in summed):
            return {(category_id, gas): outside}
        return {(category_id, gas): outside - summed, **terms}

    def parts_with_only_ghg(self, category_id: str) -> dict[tuple[str, str], set[int]]:
        """Return the `GHG` series beneath a category that no figure by gas holds, each with its years."""
        if category_id not in self._only_ghg:
            found: dict[tuple[str, str], set[int]] = {}
            for part in self.tree.summed(category_id, GHG):
                alone = found[part, GHG] = self.years_with_only_ghg(part)
                if beneath := self.parts_with_only_ghg(part):
                    whole = alone | self.years_given_both_ways(part)
                    found |= {term: years - whole for term, years in beneath.items()}
            self._only_ghg[category_id] = {term: years for term, years in found.items() if years}
        return self._only_ghg[category_id]

    def years_with_only_ghg(self, category_id: str) -> set[int]:
        """Return the years in which a category has a `GHG` of its own, and nothing by gas."""
        cells, origins = self.series(category_id, GHG)
        years = set(cells)
        for gas in self.gases(category_id):
            if years and gas != GHG:
                by_gas = self.series(category_id, gas).cells
                years -= {
                    y for y, cell in by_gas.items() if not isinstance(cell, str) or is_confidential(cell)
                }
        return {year for year in years if origins[year] not in SUMS and not isinstance(cells[year], str)}

    def years_given_both_ways(self, category_id: str) -> set[int]:
        """Return the years with own numbers both by gas and as `GHG`, which hold all that lies beneath."""
        by_gas = (
            self.series(category_id, gas).own_numbers() for gas in self.gases(category_id) if gas != GHG
        )
        return self.series(category_id, GHG).own_numbers() & set[int]().union(*by_gas)

    def total(self, category_id: str, gas: str, years: Iterable[int]) -> dict[int, Cell]:
        """Add a category's terms for these years. A partial category is never summed."""
        if category_id in TOTALS_WITH_INDIRECT_CO2:
            is_summed = self.has_indirect_co2
        else:
            is_summed = not self.tree.nodes[category_id].partial
        return self.add_terms(category_id, gas, self.terms(category_id, gas), years) if is_summed else {}

    def add_terms(self, category_id: str, gas: str, terms: Terms, years: Iterable[int]) -> dict[int, Cell]:
        """Add series as this category's sum of this gas takes them."""
        nodes = self.tree.nodes
        columns = [
            column if counted is EVERY_YEAR else {y: cell for y, cell in column.items() if y in counted}
            for term, counted in terms.items()
            if (column := self._as_term(gas, *term))
        ]
        partial = [
            part for part, part_gas in terms if nodes[part].partial and terms[part, part_gas] is EVERY_YEAR
        ]
        gaps = [(part, self.series(part, gas).cells) for part in partial if part != category_id]
        hidden = any(gas in self.gases(part) for part, _ in gaps)
        undivided = self._undivided(gas) if category_id == WITHOUT_LULUCF else {}
        total: dict[int, Cell] = {}
        for year in years:
            cells = [column[year] for column in columns if year in column]
            if year in undivided:
                cells.append(undivided[year])
            if gaps and (cells or hidden):
                cells += [lacking(nodes[part].code) for part, has in gaps if year not in has]
            if cells:
                total[year] = add(cells)
        return total

    def _as_term(self, gas: str, part: str, part_gas: str) -> dict[int, Cell]:
        """Return a term's cells as the sum takes them: in CO2e for `GHG`, and a gap named by its category."""
        cells, origins = self.series(part, part_gas)
        if part_gas != gas:
            if (factor := potential(self.potentials, part_gas)) is None:
                gap = lacking(f"GWP of {part_gas}")
                return {year: gap if isinstance(cell, float) else cell for year, cell in cells.items()}
            return cells if factor == 1 else {year: scale(cell, factor) for year, cell in cells.items()}
        if Unknown not in map(type, cells.values()):
            return cells
        gap = lacking(self.tree.nodes[part].code)
        summed = bool(self.tree.parts(part))
        return {
            year: gap if isinstance(cell, Unknown) and not (summed and origins[year] in SUMS) else cell
            for year, cell in cells.items()
        }

    def _undivided(self, gas: str) -> dict[int, Cell]:
        """Find the years in which a category with LULUCF beneath it has a figure, but no such split."""
        gaps: dict[int, Cell] = {}
        for category_id in self.tree.mixed:
            node, parts = self.tree.nodes[category_id], self.tree.parts(category_id)
            if node.counts(gas):
                for year in self.series(category_id, gas).cells:
                    if not any(year in self.series(part, gas).cells for part in parts):
                        gaps[year] = lacking(node.code)
        return gaps
