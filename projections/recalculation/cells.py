"""One cell of a recalculation table: its row, and the causes of its difference."""

from collections.abc import Mapping
from typing import Literal, TypedDict

from msgspec import Struct

from asfiled.domain.cells import Cell, Unknown
from asfiled.projections.recalculation.attribution import Cause, Shares
from asfiled.projections.recalculation.comparison import ComparedSeries
from asfiled.projections.recalculation.stepwise import RevisionIds
from asfiled.projections.rows import Basis, Code, Gas, NumberOrKeys, Reason, Unit, Year

SIGNIFICANT_KT = 500
SIGNIFICANT_PERCENT = 0.05

Side = Literal["previous", "latest"]
SIDES: tuple[Side, Side] = ("previous", "latest")
Status = Literal["unchanged", "recalculated", "added", "removed", "key-changed", "new-year", "unknown"]


class RecalculationRow(TypedDict):
    category: Code
    gas: Gas
    year: Year
    previous: NumberOrKeys
    latest: NumberOrKeys
    difference: float | None
    percent: float | None
    impact_without_lulucf: float | None
    impact_with_lulucf: float | None
    unit: Unit
    status: Status
    previous_basis: Basis | None
    latest_basis: Basis | None
    unexplained: float | None
    explanation: Reason


class ComparedCell(Struct, gc=False):
    row: RecalculationRow
    effects: Shares
    """The difference by cause, in the row's unit."""
    reasons: RevisionIds
    """The revisions that explain it, also where a side is unknown and there are no effects."""
    co2e: float | None
    """The difference in kt CO2e."""
    late: Mapping[Cause, str] = {}
    """The causes that were on time, but whose effects a later change has altered: with that change's time."""

    def basis(self, side: Side) -> Basis | None:
        return self.row["previous_basis" if side == "previous" else "latest_basis"]


def effects_by_cause(cells: Mapping[int, ComparedCell]) -> dict[Cause, dict[int, float | None]]:
    """Return each cause's effects by year. Where a side is unknown, a reason is stated with no effect."""
    effects: dict[Cause, dict[int, float | None]] = {}
    for year, cell in cells.items():
        for cause, effect in cell.effects.items():
            effects.setdefault(cause, {})[year] = effect
        if cell.reasons and not cell.effects:
            effects.setdefault(Cause(cell.reasons, "stated"), {})[year] = cell.row["difference"]
    return effects


def is_significant(co2e: float, total: Cell | None) -> bool:
    """Tell whether a change in kt CO2e is large by itself, or beside the total without LULUCF."""
    least = SIGNIFICANT_PERCENT / 100 * abs(total) if isinstance(total, float) and total else SIGNIFICANT_KT
    return abs(co2e) >= min(least, SIGNIFICANT_KT)


def status_of(pair: ComparedSeries, year: int) -> Status:
    """Return the status of a cell in a year that the previous submission covers."""
    previous, latest = pair.previous.get(year), pair.latest.get(year)
    if isinstance(previous, float) and isinstance(latest, float):
        return "recalculated" if year in pair.differences else "unchanged"
    if isinstance(previous, Unknown) or isinstance(latest, Unknown):
        return "unknown"
    if isinstance(previous, float) or isinstance(latest, float):
        return "added" if isinstance(latest, float) else "removed"
    return "unchanged" if previous == latest else "key-changed"
