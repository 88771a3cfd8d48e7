"""Turns thousands of changed cells into a list that can be read: a row a series, the largest first."""

from dataclasses import dataclass

from asfiled.formats.layouts.common.numbers import decimals_to_compare
from asfiled.projections.queries.recalc import ComparisonAnswer
from asfiled.projections.recalculation.attribution import UNEXPLAINED, Cause
from asfiled.projections.recalculation.cells import ComparedCell
from asfiled.projections.recalculation.origins import ChangedSeries

_NOT_CHANGES = ("unchanged", "new-year")


@dataclass
class ListedChange:
    """A series, shown at one of its years."""

    change: ChangedSeries
    year: int
    own: float | None
    """For a sum, the part of its difference that its parts do not bring."""

    @property
    def cell(self) -> ComparedCell:
        return self.change.cells[self.year]

    @property
    def size(self) -> tuple[float, bool]:
        amounts = self.change.amounts.get(self.year, {})
        difference = sum(amounts.values()) if self.own is None else self.own
        return self.change.weight * abs(difference), self.cell.row["status"] != "unknown"

    @property
    def decimals(self) -> int:
        return max(
            decimals_to_compare(
                [self.cell.row["previous"], self.cell.row["latest"]], [self.cell.row["difference"]]
            ),
            1,
        )

    @property
    def years(self) -> list[int]:
        return [year for year, cell in self.change.cells.items() if cell.row["status"] not in _NOT_CHANGES]

    @property
    def unexplained_years(self) -> list[int]:
        return [year for year, cell in self.change.cells.items() if cell.row["unexplained"]]


def listed_changes(
    answer: ComparisonAnswer, *, sums: bool = False, every_year: bool = False, cause: str = ""
) -> list[ListedChange]:
    """Return the series in which changes arise, or with `sums` all of them. The largest come first."""
    rows: list[ListedChange] = []
    for change in answer.changes():
        if sums or change.arises_here(significant=answer.options.significant):
            years = [
                ListedChange(change, year, sum(change.own(year)) if change.parts and not sums else None)
                for year, cell in change.cells.items()
                if not cause or cause in cell.reasons
            ]
            rows += years if every_year else sorted(years, key=lambda each: each.size)[-1:]
    beneath_totals = [] if sums else [row for row in rows if not is_total(row.change.category_id)]
    return sorted(beneath_totals or rows, key=lambda each: each.size, reverse=True)


def is_total(category_id: str) -> bool:
    """Tell whether a category is a national total, with or without indirect CO2."""
    return category_id.startswith("total-")


def effects_by_size(cell: ComparedCell) -> list[tuple[Cause, float]]:
    """Return a cell's effects, the largest first and the unexplained last."""
    return sorted(cell.effects.items(), key=lambda item: (item[0] == UNEXPLAINED, -abs(item[1])))
