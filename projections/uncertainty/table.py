"""The IPCC's table 3.2: the uncertainty of the national total and of its trend, by Approach 1."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from math import fsum, hypot, inf, isnan, sqrt
from typing import NamedTuple

from asfiled.domain.cells import Cell, Unknown, add, amount
from asfiled.domain.formulas.evaluator import Address
from asfiled.domain.gases import basket_of, includes, potential
from asfiled.domain.identifiers import WITH_LULUCF
from asfiled.domain.revisions import ERROR_PARTS, Definition
from asfiled.domain.tolerances import AGREEMENT
from asfiled.projections.key_categories.assessment import DEPTH
from asfiled.projections.key_categories.ranking import Cut, Item
from asfiled.projections.key_categories.table7 import has_crt_codes, is_divided
from asfiled.projections.uncertainty.contributions import Contributions
from asfiled.projections.uncertainty.stated import Stated
from asfiled.projections.uncertainty.variation import VariedQuantity, could_reveal
from asfiled.projections.view import InventoryView

_PER_SOMETHING = re.compile(r"/ *(?! |(yr|year|a)$)")


class ErrorSource(NamedTuple):
    """An input of a method, or the activity data or the factor of a figure that has none."""

    key: Hashable
    """Equal in all the rows that rest on the same input."""
    part: str
    """`activity` or `factor`."""
    percent: float
    correlated: bool
    base: float
    latest: float
    """The kt CO2e that move in proportion to it. In a product that is the whole figure."""


@dataclass
class TableRow:
    """One category and gas, in kt CO2e. `errors` is None where its uncertainty is not known."""

    item: Item
    lulucf: bool
    base: Cell = 0.0
    latest: Cell = 0.0
    errors: list[ErrorSource] | None = None
    stated: Stated | None = None
    lacks: list[Address] = field(default_factory=list)
    """Its method's inputs that state no uncertainty, or that cannot vary."""


class UncertaintyTable:
    """Cuts the national total into rows, each with one method, one statement, or no uncertainty."""

    def __init__(self, view: InventoryView, submission: str, base_year: int, year: int) -> None:
        self._view, self._years = view, (base_year, year)
        self._results = results = view.results(submission)
        self._figures = results if results.record.state == "past" else results.official
        self._evaluator = view.methods.evaluator(results.point)
        self._contributions = Contributions(results)
        self.stated = self._contributions.stated
        self._is_crt = has_crt_codes(results.tree, view.state.inventory.scheme)
        self._above_methods = {
            (above, gas)
            for category_id in view.index.changes
            for gas in view.methods.emitted(category_id, results.point)
            for above in results.tree.ancestors(category_id)
        }
        self.withheld: set[str] = set()
        """The categories whose uncertainty would tell this reader something of a confidential input."""
        self.assumed: dict[Address, str] = {}
        """The inputs that have no `role`, with the part that each was taken for."""
        self.rows = self._rows(Cut(self._figures, sorted({base_year, year}), self._divides, 0).series())
        self.indirect_co2 = self._rows(self._indirect_co2())

    def _indirect_co2(self) -> Iterator[tuple[Item, dict[int, Cell]]]:
        if self._figures.has_indirect_co2:
            for category_id in self._results.tree.indirect_co2:
                gas = self._figures.gases(category_id)[0]
                yield Item(category_id, gas), self._figures.series(category_id, gas).cells

    def _divides(self, category_id: str, gas: str, depth: int) -> bool:
        """Go down to every method and statement; where there is none, as far as key categories do."""
        if self._has_method(category_id, gas):
            return False
        has_beneath = self.stated.has_beneath(category_id, gas) or (category_id, gas) in self._above_methods
        if has_beneath or self._results.tree.nodes[category_id].partial:
            return True
        if self.stated.covering(category_id, gas):
            return False
        return is_divided(self._results.tree, category_id) if self._is_crt else depth < DEPTH

    def _has_method(self, category_id: str, gas: str) -> bool:
        """Tell whether a method gives the series' figure in the last of the two years in which it has one."""
        if gas not in self._view.methods.emitted(category_id, self._results.point):
            return False
        cells = self._figures.series(category_id, gas).cells
        years = [year for year in self._years if amount(cells.get(year))]
        return bool(years) and self._contributions.is_by_method(category_id, gas, years[-1])

    def _rows(self, series: Iterable[tuple[Item, dict[int, Cell]]]) -> list[TableRow]:
        rows: dict[tuple[str, str, str, bool], TableRow] = {}
        for item, cells in series:
            base, latest = (cells.get(year, 0.0) for year in self._years)
            if not any(isinstance(cell, Unknown) or amount(cell) for cell in (base, latest)):
                continue
            category_id, gas, remainder, _ = item
            nodes = self._results.tree.nodes
            lulucf = nodes[category_id].lulucf
            if nodes[WITH_LULUCF].partial and not (amount(base) or amount(latest)):
                continue  # An inventory of excerpts has no total that it could be missing from.
            if not remainder and self._has_method(category_id, gas):
                rows[category_id, gas, "method", lulucf] = self._by_method(
                    TableRow(item, lulucf, base, latest)
                )
                continue
            if stated := self.stated.covering(category_id, gas):
                own = Item(stated.category_id, stated.gas)
                row = rows.setdefault((*own[:2], "stated", lulucf), TableRow(own, lulucf, stated=stated))
            elif remainder and self._is_rounding(item, cells):
                continue
            else:
                own = item._replace(gas=basket_of(gas))
                row = rows.setdefault((*own[:2], "", lulucf), TableRow(own, lulucf))
            row.base, row.latest = add([row.base, base]), add([row.latest, latest])
        for row in rows.values():
            if row.stated:
                self._by_statement(row, row.stated, rows.values())
        return [
            row for row in rows.values() if not (row.stated and self._is_rounding(row.item, self._cells(row)))
        ]

    def _cells(self, row: TableRow) -> dict[int, Cell]:
        return dict(zip(self._years, (row.base, row.latest), strict=True))

    def _is_rounding(self, item: Item, cells: dict[int, Cell]) -> bool:
        """Tell whether what a parent has beyond its parts is only the rounding of the filed figures."""
        results, (category_id, gas, remainder, _) = self._results, item
        own, factor = results.series(category_id, gas).cells, potential(results.potentials, gas) or 1
        steps = [results.rounding(each, gas) for each in (category_id, *results.tree.parts(category_id))]
        return remainder and all(
            isinstance(cell, float)
            and abs(cell) / factor
            <= AGREEMENT * abs(amount(own.get(year))) + sum(s.get(year, 0) for s in steps)
            for year, cell in cells.items()
        )

    def _by_statement(self, row: TableRow, stated: Stated, rows: Iterable[TableRow]) -> None:
        """Give a row its two sources of error. It is a remainder if parts of it have rows of their own."""
        given, tree = stated.uncertainty, self._results.tree
        base, latest = amount(row.base), amount(row.latest)
        row.errors = [
            ErrorSource((stated, part), part, getattr(given, part), part in given.correlated, base, latest)
            for part in ERROR_PARTS
        ]
        others = (each.item for each in rows if each is not row and includes(stated.gas, each.item.gas))
        if any(
            stated.category_id in (each.category_id, *tree.ancestors(each.category_id)) for each in others
        ):
            row.item = row.item._replace(remainder=True)

    def _by_method(self, row: TableRow) -> TableRow:
        """Give a row a source of error for each uncertain input of its method, if it can have them all."""
        address = category_id, gas = row.item[:2]
        varied = VariedQuantity(self._evaluator, address, self._years)
        if could_reveal(varied, self._view.concealed_inputs):
            self.withheld.add(category_id)
            return row
        figures = amount(row.base), amount(row.latest)
        given = [n for n in (0, 1) if self._contributions.is_by_method(category_id, gas, self._years[n])]
        stuck = (each for each, spread in varied.spreads.items() if any(isnan(spread[0, n]) for n in given))
        row.lacks = sorted({*stuck, *(each for n in given for each in varied.lacks(0, n))})
        if not row.lacks:
            row.errors = []
            last = max(n for n in given if figures[n])
            for each, spread in varied.spreads.items():
                percent, definition = varied.uncertain[each], self._evaluator.definition(each).definition
                # In a year that the method does not give, an input weighs as it does in the other.
                shares = [n if n in given and figures[n] else last for n in (0, 1)]
                base, latest = (
                    figures[n] * spread.item(0, m) / varied.values.item(0, m) * 100 / percent
                    for n, m in enumerate(shares)
                )
                part = self._part(each, definition)
                correlated = part == "factor" if definition.correlated is None else definition.correlated
                row.errors.append(ErrorSource(each, part, percent, correlated, base, latest))
        return row

    def _part(self, address: Address, definition: Definition) -> str:
        """Go by an input's role. With none, a ratio or an amount per something is a factor."""
        if definition.role:
            return "factor" if definition.role == "emission-factor" else "activity"
        unit = (definition.unit or "").strip()
        self.assumed[address] = (
            "factor" if unit in ("1", "%", "ppm") or _PER_SOMETHING.search(unit) else "activity"
        )
        return self.assumed[address]


class Spread(NamedTuple):
    """By part, what some sources of error do: in kt CO2e to each year, and in points to a total's trend."""

    base: dict[str, float]
    latest: dict[str, float]
    trend: dict[str, float] | None


def spread_of(errors: Iterable[ErrorSource], totals: tuple[float, float] | None) -> Spread:
    """Add errors in quadrature. What one input does to several rows is added up before it is squared.

    `totals` are the national total in the base year and in the latest, if it has a trend.
    """
    joined: dict[Hashable, ErrorSource] = {}
    for each in errors:
        same = joined.get(each.key)
        joined[each.key] = (
            each._replace(base=each.base + same.base, latest=each.latest + same.latest) if same else each
        )

    def by_part(size: Callable[[ErrorSource], float]) -> dict[str, float]:
        return {
            part: hypot(*(size(each) * each.percent for each in joined.values() if each.part == part))
            for part in ERROR_PARTS
        }

    def in_trend(each: ErrorSource) -> float:
        assert totals
        type_a, type_b = sensitivities(each.base, each.latest, totals)
        return type_a if each.correlated else type_b * sqrt(2)

    return Spread(
        by_part(lambda each: each.base / 100),
        by_part(lambda each: each.latest / 100),
        by_part(in_trend) if totals else None,
    )


def sensitivities(base: float, latest: float, totals: tuple[float, float]) -> tuple[float, float]:
    """Return the points by which the trend moves if a figure rises 1 % in both years, and in the latest."""
    before, after = totals
    moved = before + 0.01 * base
    type_a = 100 * abs((after + 0.01 * latest) / moved - after / before) if moved else inf
    return type_a, abs(latest / before)


def total_of(cells: Iterable[Cell]) -> float | None:
    """Return the sum of some rows' figures, or None if one is unknown."""
    every = [*cells]
    return None if Unknown in map(type, every) else fsum(map(amount, every))
