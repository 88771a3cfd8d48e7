"""The content of a sheet like the UNFCCC's Table 8: in CO2e, with the unchanged figures too."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from asfiled.domain.gases import gas_order
from asfiled.domain.identifiers import TOTALS
from asfiled.domain.text import Text
from asfiled.projections.recalculation.attribution import Attribution
from asfiled.projections.recalculation.cells import RecalculationRow
from asfiled.projections.reports.outline import is_compared
from asfiled.projections.reports.recalculation_table import RecalculationTable
from asfiled.projections.selection import Selection
from asfiled.projections.view import InventoryView

_DIVIDED_IN_TABLE8 = ("1.A", "1.B", "1.D", "2.B", "2.C", "2.E", "2.F", "2.G")


class Table8Year(NamedTuple):
    year: int
    rows: dict[tuple[str, str], RecalculationRow]
    """By the category's code, and gas."""
    notes: list[Text]


@dataclass
class Table8:
    """Nothing is worked out until it is asked for, since only workbooks have this table."""

    view: InventoryView
    sides: tuple[str, str]
    selection: Selection
    as_filed: bool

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
        """Yield a year at a time, which keeps a national filing's rows out of memory."""
        for year in self.selection.among_years(self._table.comparison.compared_years):
            chosen = self._table.choose(
                Selection(tuple(self.category_ids), tuple(self.gases), frozenset([year]))
            )
            rows = {(cell.row["category"], cell.row["gas"]): cell.row for cell in chosen.cells}
            yield Table8Year(year, rows, self._table.notes(chosen))


def _usual_categories(attribution: Attribution) -> list[str]:
    """Return the totals, Table 8's rows, and last its memo items.

    The revised categories are among them, and so is any whose figures no row above it holds.
    """
    comparison = attribution.comparison
    tree, revised = comparison.tree, attribution.replay.changes
    category_ids, held = [*TOTALS], set[str]()
    for category_id in (category_id for category_id in tree.order if category_id not in TOTALS):
        above = [each for each in tree.ancestors(category_id) if each not in TOTALS]
        usual = len(above) < 2 or tree.nodes[above[0]].code in _DIVIDED_IN_TABLE8
        if usual or category_id in revised or held.isdisjoint(above):
            category_ids.append(category_id)
            if any(is_compared(comparison, category_id, gas) for gas in comparison.gases(category_id)):
                held.add(category_id)
    return sorted(
        category_ids,
        key=lambda category_id: any(
            tree.nodes[k].memo is True for k in (category_id, *tree.ancestors(category_id))
        ),
    )
