"""Turns thousands of changed cells into a list that can be read: a row a series, the largest first."""

from dataclasses import dataclass

from asfiled.formats.layouts.common.numbers import decimals_to_compare
from asfiled.projections.queries.recalc import ComparisonAnswer
from asfiled.projections.recalculation.attribution import UNEXPLAINED, Cause
from asfiled.projections.recalculation.cells import ComparedCell
from asfiled.projections.recalculation.origins import ChangedSeries


@dataclass
class ListedChange:
    """A series, shown at one of its years. A sum is shown `whole`, or for what its parts do not bring."""

    change: ChangedSeries
    year: int
    whole: bool

    @property
    def cell(self) -> ComparedCell:
        return self.change.cells[self.year]

    @property
    def own(self) -> float | None:
        """For a sum that is not shown whole, the part of its difference that its parts do not bring."""
        return sum(self.change.own(self.year).values()) if self.change.parts and not self.whole else None

    @property
    def size(self) -> tuple[float, bool]:
        return self.change.size(self.year, whole=self.whole), self.cell.row["status"] != "unknown"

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
        return self.change.changed_years

    @property
    def unexplained_years(self) -> list[int]:
        return [year for year, cell in self.change.cells.items() if cell.row["unexplained"]]


def listed_changes(
    answer: ComparisonAnswer, *, sums: bool = False, every_year: bool = False
) -> list[ListedChange]:
    """Return the series in which changes arise, or with `sums` all of them. The largest come first."""
    rows: list[ListedChange] = []
    for change in answer.changes():
        if passing := change.passing_years if sums else change.years_arising:
            years = passing if every_year or change.sought else change.cells
            listed = [ListedChange(change, year, sums) for year in years]
            rows += listed if every_year else sorted(listed, key=lambda each: each.size)[-1:]
    return sorted(rows, key=lambda each: each.size, reverse=True)


def is_total(category_id: str) -> bool:
    """Tell whether a category is a national total, with or without indirect CO2."""
    return category_id.startswith("total-")


def effects_by_size(cell: ComparedCell) -> list[tuple[Cause, float]]:
    """Return a cell's effects, the largest first and the unexplained last."""
    return sorted(cell.effects.items(), key=lambda item: (item[0] == UNEXPLAINED, -abs(item[1])))
