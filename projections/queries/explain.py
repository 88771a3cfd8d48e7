"""The `explain` query: how much of each change each cause accounts for."""

from typing import Annotated, Literal, TypedDict

from asfiled.projections.queries.answer import Answer
from asfiled.projections.queries.columns import (
    Code,
    Column,
    Gas,
    Reason,
    Unit,
    Year,
    columns_of,
    example,
)
from asfiled.projections.queries.options import ExplainOptions
from asfiled.projections.queries.recalc import RecalculationRows
from asfiled.projections.recalculation.attribution import UNEXPLAINED, Cause
from asfiled.projections.view import InventoryView


class ExplanationRow(TypedDict):
    category: Code
    gas: Gas
    year: Year
    cause: Annotated[str, Column("Revision ids joined by `+`, or `gwp`, or `unexplained`.")]
    how: Literal["computed", "stated"] | None
    kind: Annotated[str | None, example("activity-data")]
    effect: float | None
    unit: Unit
    late: bool
    reason: Reason


def run(view: InventoryView, options: ExplainOptions) -> Answer:
    """Return a row for each cause of each difference.

    For layouts each row also has `reasons` (revision ids) and `cell` (the row of `recalc` that it explains).
    """
    table = RecalculationRows(view, options, options.selection)
    rows = []
    for cell in table.rows({"unknown"}, with_effects=True):
        shares = cell["effects"] or ({Cause(cell["reasons"], "stated"): None} if cell["reasons"] else {})
        for source in sorted(shares, key=table.place):
            if source == UNEXPLAINED or not options.unexplained:
                place = {column: cell[column] for column in ("category", "gas", "year", "unit")}
                rows.append({**place, **table.describe(source), "effect": shares[source], "cell": cell})
    if options.sort == "impact":
        rows.sort(key=lambda row: -abs((row["effect"] or 0) * table.weight(row["gas"])))
    return table.answer("explain", columns_of(ExplanationRow), rows)
