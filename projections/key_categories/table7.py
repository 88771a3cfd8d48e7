"""The rows of the CRT's Table 7: which categories it divides, and what it takes from their lines."""

import re
from collections.abc import Iterator

from asfiled.domain.cells import Cell, Unknown, add, amount
from asfiled.domain.codes import standard_spelling
from asfiled.domain.gases import potential
from asfiled.domain.identifiers import WITH_LULUCF
from asfiled.domain.lines import Line, adds_up, folded_label
from asfiled.domain.tolerances import UNRANKED_REMAINDER
from asfiled.projections.key_categories.ranking import F_GASES, Item, holds_gas, items
from asfiled.projections.results.lines import SubmissionLines
from asfiled.projections.results.sums import Figures
from asfiled.projections.results.tree import Tree

_DIVIDED = re.compile(r"[1-5]|1\.A(\.3)?|1\.B(\.2)?|2\.[ABCF]|3\.D|4\.[A-F]|4\.D\.1")
_BY_FUEL = re.compile(r"1\.A\.[1245]|1\.A\.3\.d")
_F_GASES_AS_ONE = re.compile(r"2\.B\.(9|10)|2\.C\.7|2\.[EGH]|2\.F(\..*)?|6")
_FUELS = {
    "Liquid fuels": "liquid|gasoline|kerosene|oil|lpg",
    "Solid fuels": "solid",
    "Gaseous fuels": "gaseous",
    "Other fossil fuels": "fossil",
    "Peat": "peat",
    "Biomass": "biomass",
}
_LAND_TABLES = (
    "Nitrogen inputs",
    "Drainage and rewetting",
    "Nitrogen mineralization",
    "Indirect N2O",
    "Biomass burning",
)
"""The subjects of Tables 4(I) to 4(V), each of which is one row for all land."""


def has_crt_codes(tree: Tree, scheme: str | None) -> bool:
    """Tell whether everything in the national total lies in the CRT's sectors."""
    tops = (tree.nodes[each] for each in tree.parts(WITH_LULUCF))
    codes = (standard_spelling(node.code) for node in tops if node.memo is not True)
    return scheme is None and all(re.match(r"[1-6]($|\.[A-Z])", code) for code in codes)


def is_divided(tree: Tree, category_id: str) -> bool:
    """Tell whether Table 7 has rows for a category's parts, and not for the category."""
    return bool(_DIVIDED.fullmatch(standard_spelling(tree.nodes[category_id].code)))


class Table7:
    """A submission cut into the rows of Table 7, in kt CO2e. Every emission is in exactly one."""

    def __init__(self, figures: Figures, lines: SubmissionLines, years: list[int], *, by_gas: bool) -> None:
        self._figures, self._lines, self._tree = figures, lines, figures.tree
        self.cells: dict[Item, dict[int, Cell]] = {}
        self.holders: dict[Item, set[str]] = {}
        """For a row that is taken from lines, the categories that have those lines."""
        self.without_fuels: dict[str, None] = {}
        """The codes of the combustion categories that are not split, since a year has no lines by fuel."""
        found = items(figures, years, lambda each, *_: is_divided(self._tree, each), by_gas=by_gas)
        for item, cells in found.items():
            for row, part in self._rows(item, cells):
                joined = self.cells.setdefault(row, {})
                joined |= {y: add([cell, joined[y]]) if y in joined else cell for y, cell in part.items()}

    def _rows(self, item: Item, cells: dict[int, Cell]) -> Iterator[tuple[Item, dict[int, Cell]]]:
        node = self._tree.nodes[item.category_id]
        code, years = standard_spelling(node.code), [year for year, cell in cells.items() if amount(cell)]
        if holds_gas(item._replace(gas=F_GASES), item.gas) and _F_GASES_AS_ONE.fullmatch(code):
            yield item._replace(gas=F_GASES), cells
            return
        by_fuel, parts = bool(_BY_FUEL.fullmatch(code)), dict[Item, dict[int, Cell]]()
        if Unknown not in map(type, cells.values()) and (by_fuel or node.lulucf):
            parts = self._from_lines(item, list(cells), by_fuel=by_fuel)
        covered = {year for part in parts.values() for year in part} if by_fuel else self._lines.years
        if not parts or not all(year in covered for year in years):
            # Lines in only one of the two years would look like a trend.
            if by_fuel and years:
                self.without_fuels[node.code] = None
            yield item, cells
            return
        yield from parts.items()
        rest: dict[int, Cell] = {
            year: amount(cell) - sum(amount(part.get(year)) for part in parts.values())
            for year, cell in cells.items()
        }
        if any(abs(amount(rest[year])) > UNRANKED_REMAINDER * abs(amount(cells[year])) for year in cells):
            yield item._replace(remainder=item.remainder or by_fuel), rest

    def _from_lines(self, item: Item, years: list[int], *, by_fuel: bool) -> dict[Item, dict[int, Cell]]:
        """Add up the lines within a series by the row that each belongs to."""
        tree, factor = self._tree, potential(self._figures.potentials, item.gas)
        parts: dict[Item, dict[int, Cell]] = {}
        if factor is None or not self._lines.records:
            return parts
        path = [item.category_id, *tree.ancestors(item.category_id)]
        above = item.category_id if by_fuel else [each for each in path if tree.nodes[each].lulucf][-1]
        for year in years:
            within = [
                (Item(above, item.gas, line=name), category_id, amount(line.emission))
                for category_id in self._counted_in(item)
                for line in self._lines.of(category_id, item.gas, year)
                if (name := _fuel(line) if by_fuel else _land_table(line))
            ]
            for row, category_id, emission in (self._printed_fuels(item, year) if by_fuel else []) or within:
                if emission:
                    part = parts.setdefault(row, {})
                    part[year] = amount(part.get(year)) + emission * factor
                    self.holders.setdefault(row, set()).add(category_id)
            for row, category_id, emission in within:
                if emission:
                    self.holders.setdefault(row, set()).add(category_id)
        return parts

    def _counted_in(self, item: Item) -> list[str]:
        """Return the categories whose lines a series holds."""
        tree, own = self._tree, item.category_id
        beneath = () if item.remainder else tree.descendants(own)
        return [own, *(each for each in beneath if own in tree.sums_above(each, item.gas))]

    def _printed_fuels(self, item: Item, year: int) -> list[tuple[Item, str, float]]:
        """Return a category's own subtotals by fuel, if they add up to it: its parts may lack fuels."""
        own = item.category_id
        found = [
            (item._replace(line=fuel), own, amount(line.emission))
            for line in self._lines.fuel_totals(own, item.gas, year)
            if (fuel := _fuel(line)) and (fuel, item.gas) != ("Biomass", "CO2")
        ]
        figure = amount(self._figures.series(own, item.gas).cells.get(year))
        return found if not item.remainder and adds_up(figure, (each[2] for each in found)) else []


def _land_table(line: Line) -> str:
    return line.row.group if line.row.group in _LAND_TABLES else ""


def _fuel(line: Line) -> str:
    """Return the one of Table 7's six fuels that a line is of, or an empty text."""
    label = folded_label(line.row.group)
    return next((fuel for fuel, words in _FUELS.items() if re.search(rf"\b({words})\b", label)), "")
