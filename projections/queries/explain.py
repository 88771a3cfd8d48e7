"""The `explain` query: how much of each change each cause accounts for."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Annotated, TypedDict, cast

from asfiled.projections.labels import Labels
from asfiled.projections.queries.options import ExplainOptions
from asfiled.projections.queries.recalc import ComparisonAnswer, choose_cells, unshown
from asfiled.projections.recalculation.attribution import GWP, UNEXPLAINED, Cause, Shares, Sort
from asfiled.projections.recalculation.cells import ComparedCell
from asfiled.projections.reports.recalculation_table import RecalculationTable
from asfiled.projections.rows import (
    Code,
    Column,
    Gas,
    LateAt,
    Reason,
    Unit,
    Year,
    columns_of,
    example,
)
from asfiled.projections.view import InventoryView


class ExplanationRow(TypedDict):
    category: Code
    gas: Gas
    year: Year
    cause: Annotated[str, Column("Revision ids joined by `+`, or `gwp`, or `unexplained`.")]
    how: Sort | None
    kind: Annotated[str | None, example("activity-data")]
    effect: float | None
    unit: Unit
    late: bool
    reason: Reason
    late_at: LateAt


class _CauseColumns(TypedDict):
    cause: str
    how: Sort | None
    kind: str | None
    late: bool
    reason: str | None
    late_at: str | None


@dataclass(eq=False, kw_only=True)
class ExplainAnswer(ComparisonAnswer[ExplanationRow]):
    causes: list[Cause]
    """For each row, its cause."""

    def effects(self) -> Iterable[Shares]:
        pairs = zip(self.causes, self.rows, strict=True)
        return ({cause: row["effect"]} if row["effect"] else {} for cause, row in pairs)

    def unfiltered_cells(self) -> list[ComparedCell]:
        cells = self.table.choose(self.options.selection, {"unknown"}, with_effects=True).cells
        return [cell for cell in cells if cell.effects or cell.reasons]


def run(view: InventoryView, options: ExplainOptions) -> ExplainAnswer:
    """Return a row for each cause of each difference."""
    table, chosen = choose_cells(view, options, {"unknown"}, with_effects=True)
    found = [*_effects(table, chosen.cells, only_unexplained=options.unexplained)]

    def size(row: ExplanationRow) -> float:
        weight = (table.comparison.factors(row["gas"])[1] or 0) if options.mass else 1
        return abs((row["effect"] or 0) * weight)

    if options.sort == "impact":
        found.sort(key=lambda each: -size(each[0]))
    causes = [cause for _, _, cause in found]
    return ExplainAnswer(
        "explain",
        columns_of(ExplanationRow),
        [row for row, _, _ in found],
        subject=table.sides,
        notes=table.notes(chosen),
        options=options,
        labels=Labels(view),
        table=table,
        cells=[cell for _, cell, _ in found],
        unshown=unshown(table, options, (cause.cause for cause in causes)),
        left_out=+chosen.left_out,
        causes=causes,
    )


def _effects(
    table: RecalculationTable, cells: list[ComparedCell], *, only_unexplained: bool
) -> Iterator[tuple[ExplanationRow, ComparedCell, Cause]]:
    state = table.view.state

    def order(cause: Cause) -> tuple[bool, bool, bool, bool, list[int]]:
        """Computed causes come first, then those with amounts, the stated, the unexplained and the GWPs."""
        places = [table.places.get(name, len(table.places)) for name in cause.cause]
        return (
            cause.cause == (GWP,),
            cause == UNEXPLAINED,
            cause.how == "stated",
            cause.how != "computed",
            places,
        )

    @cache
    def described(cause: Cause) -> _CauseColumns:
        revisions = [state.revisions[name] for name in cause.cause if name in table.places]
        kinds = dict.fromkeys(kind for revision in revisions for kind in revision.heading.kinds)
        return {
            "cause": "+".join(cause.cause),
            "how": cast(Sort, cause.how) or None,
            "kind": ",".join(kinds) or None,
            "late": any(map(state.is_late, revisions)),
            "reason": table.words(cause.cause),
            "late_at": state.late_at(*revisions),
        }

    for cell in cells:
        stated = [Cause(cell.reasons, "stated")] if cell.reasons else []
        for cause in sorted(cell.effects or stated, key=order):
            if cause == UNEXPLAINED or not only_unexplained:
                row: ExplanationRow = {
                    "category": cell.row["category"],
                    "gas": cell.row["gas"],
                    "year": cell.row["year"],
                    "unit": cell.row["unit"],
                    "effect": cell.effects.get(cause),
                    **described(cause),
                }
                if changed_at := cell.late.get(cause):
                    row["late"], row["late_at"] = True, max(changed_at, row["late_at"] or "")
                yield row, cell, cause
