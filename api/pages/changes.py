"""Turns thousands of changed cells into a list that can be read: a row a series, the largest first."""

from dataclasses import dataclass

from asfiled.formats.layouts.changes import Change, gather
from asfiled.formats.layouts.numbers import decimals_to_compare
from asfiled.projections.answers import Answer, Row
from asfiled.projections.changes.effects import UNEXPLAINED, Source

_QUIET = ("unchanged", "new-year")


@dataclass
class Listed:
    """A series, shown at one of its years."""

    change: Change
    year: int
    own: float | None
    """For a sum, the part of its difference that its parts do not bring."""

    @property
    def cell(self) -> Row:
        return self.change.cells[self.year]

    @property
    def size(self) -> tuple[float, bool]:
        amounts = self.change.amounts.get(self.year, {})
        difference = sum(amounts.values()) if self.own is None else self.own
        return self.change.weight * abs(difference), self.cell["status"] != "unknown"

    @property
    def decimals(self) -> int:
        return max(
            decimals_to_compare([self.cell["previous"], self.cell["latest"]], [self.cell["difference"]]), 1
        )

    @property
    def years(self) -> list[int]:
        return [year for year, cell in self.change.cells.items() if cell["status"] not in _QUIET]

    @property
    def unexplained_years(self) -> list[int]:
        return [year for year, cell in self.change.cells.items() if cell["unexplained"]]


def listed(answer: Answer, *, sums: bool = False, every_year: bool = False, cause: str = "") -> list[Listed]:
    """Return the series in which changes arise, or with `sums` all of them. The largest come first."""
    assert answer.comparison
    rows: list[Listed] = []
    for change in gather(answer, answer.comparison):
        if sums or change.arises_here(significant=answer.asked["options"].significant):
            years = [
                Listed(change, year, sum(change.own(year)) if change.parts and not sums else None)
                for year, cell in change.cells.items()
                if not cause or cause in cell["reasons"]
            ]
            rows += years if every_year else sorted(years, key=lambda each: each.size)[-1:]
    beneath_totals = [] if sums else [row for row in rows if not is_total(row.change.key)]
    return sorted(beneath_totals or rows, key=lambda each: each.size, reverse=True)


def is_total(key: str) -> bool:
    """Tell the national totals, those with indirect CO2 too, which only repeat what the categories show."""
    return key.startswith("total-")


def causes(cell: Row) -> list[tuple[Source, float]]:
    """Return a cell's effects, the largest first and the unexplained last."""
    return sorted(cell["effects"].items(), key=lambda item: (item[0] == UNEXPLAINED, -abs(item[1])))
