"""The content of a sheet like the UNFCCC's Table 8: in CO2e, with the unchanged figures too."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import product
from typing import NamedTuple

from asfiled.domain.gases import GHG, gas_order
from asfiled.domain.identifiers import TOTALS
from asfiled.domain.memo_items import NATIONAL_TOTALS
from asfiled.domain.text import Text
from asfiled.projections.recalculation.attribution import Attribution
from asfiled.projections.recalculation.cells import ComparedCell, RecalculationRow
from asfiled.projections.reports.outline import is_compared
from asfiled.projections.reports.recalculation_table import RecalculationTable
from asfiled.projections.selection import Selection
from asfiled.projections.view import InventoryView

_DIVIDED_IN_TABLE8 = ("1.A", "1.B", "1.D", "2.B", "2.C", "2.E", "2.F", "2.G")
_YEARS_AT_ONCE = 15


class Table8Year(NamedTuple):
    year: int
    rows: dict[tuple[str, str], RecalculationRow]
    """By the category's code, and gas."""
    reasons: dict[str, dict[str, list[str]]]
    """By the category's id: each reason or `unexplained`, with its gases, unless a row beneath has it too."""
    sorts: dict[tuple[str, str], set[str]]
    """By the category's code and a reason: how its effects were had."""


@dataclass
class Table8:
    """Nothing is worked out until it is asked for, since only workbooks have this table."""

    view: InventoryView
    sides: tuple[str, str]
    selection: Selection
    as_filed: bool
    notes: list[Text] = field(default_factory=list)
    """What a reader must know of the years that have been yielded."""

    @cached_property
    def _table(self) -> RecalculationTable:
        return RecalculationTable(self.view, *self.sides, as_filed=self.as_filed)

    @cached_property
    def category_ids(self) -> list[str]:
        if self.selection.categories:
            return self._table.category_ids(self.selection)
        return _usual_categories(self._table.attribution)

    @cached_property
    def gases(self) -> list[str]:
        held = {gas for each in self.category_ids for gas in self._table.comparison.gases(each)}
        return sorted(held.intersection(self.selection.gases or held), key=gas_order)

    def years(self) -> Iterator[Table8Year]:
        """Yield some years at a time, which keeps a national filing's rows out of memory."""
        years = self.selection.among_years(self._table.comparison.compared_years)
        self.notes.clear()
        for start in range(0, len(years), _YEARS_AT_ONCE):
            cells: dict[int, list[ComparedCell]] = {
                year: [] for year in years[start : start + _YEARS_AT_ONCE]
            }
            chosen = self._table.choose(
                Selection(tuple(self.category_ids), tuple(self.gases), frozenset(cells))
            )
            self.notes += self._table.notes(chosen)
            for cell in chosen.cells:
                cells[cell.row["year"]].append(cell)
            for year, own in cells.items():
                rows = {(cell.row["category"], cell.row["gas"]): cell.row for cell in own}
                yield Table8Year(year, rows, self._reasons(own), _sorts(own))

    def _reasons(self, cells: list[ComparedCell]) -> dict[str, dict[str, list[str]]]:
        found = [
            (self._ids[cell.row["category"]], cell.row["gas"], name)
            for cell in cells
            for name in cell.reasons
        ]
        passed_up = {
            (above, sum_gas, name)
            for category_id, gas, name in found
            for above, sum_gas in self._sums(category_id, gas)
        }
        reasons: dict[str, dict[str, list[str]]] = {}
        for category_id, gas, name in found:
            if (category_id, gas, name) not in passed_up:
                reasons.setdefault(category_id, {}).setdefault(name, []).append(gas)
        return reasons

    @cached_property
    def _ids(self) -> dict[str, str]:
        return {self._table.comparison.tree.nodes[each].code: each for each in self.category_ids}

    @cached_property
    def _sums(self) -> Callable[[str, str], set[tuple[str, str]]]:
        """Gives the series that a series enters."""

        @cache
        def sums(category_id: str, gas: str) -> set[tuple[str, str]]:
            above = self._table.comparison.tree.sums_above(category_id, gas)
            return {*product([category_id, *above], (gas, GHG))} - {(category_id, gas)}

        return sums


def _sorts(cells: list[ComparedCell]) -> dict[tuple[str, str], set[str]]:
    sorts: dict[tuple[str, str], set[str]] = {}
    for cell in cells:
        for names, how in cell.effects:
            for name in names:
                sorts.setdefault((cell.row["category"], name), set()).add(how)
    return sorts


def _usual_categories(attribution: Attribution) -> list[str]:
    """Return the totals, Table 8's rows, and last its memo items.

    The revised categories are among them, and so is any whose figures no row above it holds.
    """
    comparison = attribution.comparison
    tree, revised = comparison.tree, attribution.replay.changes
    totals = [total for total in NATIONAL_TOTALS if total in tree.nodes]
    category_ids, held = [], set[str]()
    for category_id in (category_id for category_id in tree.order if category_id not in totals):
        above = [each for each in tree.ancestors(category_id) if each not in TOTALS]
        usual = len(above) < 2 or tree.nodes[above[0]].code in _DIVIDED_IN_TABLE8
        if usual or category_id in revised or held.isdisjoint(above):
            category_ids.append(category_id)
            if any(is_compared(comparison, category_id, gas) for gas in comparison.gases(category_id)):
                held.add(category_id)
    return totals + sorted(
        category_ids,
        key=lambda category_id: any(
            tree.nodes[k].memo is True for k in (category_id, *tree.ancestors(category_id))
        ),
    )
