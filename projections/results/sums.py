"""Series of cells, where each cell comes from, and how a category's are added up from its parts."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NamedTuple

from asfiled.domain.cells import Cell, Unknown, add, lacking, scale
from asfiled.domain.gases import GHG, Potentials, gas_order, potential
from asfiled.domain.identifiers import WITHOUT_LULUCF
from asfiled.domain.seals import METHOD, REPORTED, SUM
from asfiled.projections.results.tree import Tree
from asfiled.projections.rows import Basis

# Where a reconstructed cell comes from. The other origins are those that a seal stores.
LATE_METHOD, LATE_SUM = "M", "S"

SUMS = (SUM, LATE_SUM)
RECONSTRUCTED = (LATE_METHOD, LATE_SUM)
_BASES: dict[str, Basis] = {REPORTED: "reported", METHOD: "computed", SUM: "computed"}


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


EMPTY = Series({}, {})


class Figures(ABC):
    """The figures of one submission, worked out by need and kept."""

    def __init__(self, tree: Tree, years: tuple[int, ...], potentials: Potentials) -> None:
        self.tree = tree
        self.years = years
        self.potentials = potentials
        self._series: dict[tuple[str, str], Series] = {}
        self._gases: dict[str, tuple[str, ...]] = {}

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
            self._gases[category_id] = tuple(sorted(found | {GHG}, key=gas_order)) if found else ()
        return self._gases[category_id]

    def terms(self, category_id: str, gas: str) -> list[tuple[str, str]]:
        """Return the (category, gas) series that a sum adds.

        `GHG` adds the category's gases. Where those are all sums it adds the parts' `GHG` instead, which
        comes to the same unless a part was filed as `GHG` alone.
        """
        node = self.tree.nodes[category_id]
        if gas == GHG:
            own = [each for each in self.gases(category_id) if each != GHG]
            origins = {origin for each in own for origin in self.series(category_id, each).origins.values()}
            memos = (self.tree.nodes[part].memo for part in self.tree.parts(category_id))
            part_left_out = any(isinstance(memo, tuple) and GHG in memo for memo in memos)
            if isinstance(node.memo, tuple) or part_left_out or not origins.issubset(SUMS):
                return [(category_id, each) for each in own if node.weighs(each)]
        return [(part, gas) for part in self.tree.parts(category_id) if self.tree.nodes[part].counts(gas)]

    def total(self, category_id: str, gas: str, years: Iterable[int]) -> dict[int, Cell]:
        """Add a category's terms for these years. A partial category is never summed."""
        nodes = self.tree.nodes
        if nodes[category_id].partial:
            return {}
        terms = self.terms(category_id, gas)
        columns = [column for term in terms if (column := self._as_term(category_id, gas, *term))]
        gaps = [(part, self.series(part, gas).cells) for part, _ in terms if nodes[part].partial]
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

    def _as_term(self, category_id: str, gas: str, part: str, part_gas: str) -> dict[int, Cell]:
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
            for year in self.series(category_id, gas).cells if node.counts(gas) else ():
                if not any(year in self.series(part, gas).cells for part in parts):
                    gaps[year] = lacking(node.code)
        return gaps
