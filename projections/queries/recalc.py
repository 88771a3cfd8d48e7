"""The `recalc` query: what changed between two submissions, and why."""

from collections.abc import Iterable
from dataclasses import dataclass

from asfiled.projections.labels import Labels
from asfiled.projections.queries.answer import InventoryAnswer, R
from asfiled.projections.queries.options import ComparisonOptions, RecalcOptions
from asfiled.projections.recalculation.attribution import UNEXPLAINED, Shares
from asfiled.projections.recalculation.cells import ComparedCell, RecalculationRow, Status
from asfiled.projections.recalculation.origins import ChangedSeries, changed_series
from asfiled.projections.reports.recalculation_table import ChosenCells, RecalculationTable
from asfiled.projections.reports.table8 import Table8
from asfiled.projections.rows import columns_of
from asfiled.projections.state.records import RevisionRecord
from asfiled.projections.view import InventoryView


@dataclass(eq=False, kw_only=True)
class ComparisonAnswer(InventoryAnswer[ComparisonOptions, R]):
    """What the answers of `recalc` and `explain` share."""

    table: RecalculationTable
    """Gives the whole series, and the totals, that stand around the rows."""
    cells: list[ComparedCell]
    """For each row, the cell that it is about."""
    unshown: list[RevisionRecord]
    """The revisions between the two submissions, on the chosen categories, that no row names."""
    left_out: dict[str, int]
    """How many cells of each status have no row."""
    dry_run: bool = False

    def effects(self) -> Iterable[Shares]:
        """Return, for each row, those effects of its cell that were asked about."""
        if self.options.unexplained:
            return ({UNEXPLAINED: cell.effects[UNEXPLAINED]} for cell in self.cells)
        return (cell.effects for cell in self.cells)

    def changes(self) -> list[ChangedSeries]:
        """Return the rows as series in the order of the tree, each knowing its parts."""
        cells = zip(self.cells, self.effects(), strict=True)
        return changed_series(self.table.comparison, cells, mass=self.options.mass)


@dataclass(eq=False, kw_only=True)
class RecalcAnswer(ComparisonAnswer[RecalculationRow]):
    table8: Table8


def run(view: InventoryView, options: RecalcOptions) -> RecalcAnswer:
    """Return the recalculation table: a row for each changed cell, with its reasons."""
    statuses: set[Status] = {"recalculated", "added", "removed", "key-changed"}
    if options.all or options.category:
        statuses.add("unknown")
    if options.all:
        statuses.update(("unchanged", "new-year"))
    table, chosen = choose_cells(view, options, statuses)
    cells = chosen.cells
    if options.sort == "impact":
        cells.sort(key=lambda cell: -abs(cell.co2e or 0))
    return RecalcAnswer(
        "recalc",
        columns_of(RecalculationRow),
        [cell.row for cell in cells],
        subject=table.sides,
        notes=table.notes(chosen),
        options=options,
        labels=Labels(view),
        table=table,
        cells=cells,
        unshown=unshown(table, options, (cell.reasons for cell in cells)),
        left_out=+chosen.left_out,
        table8=Table8(view, table.sides, options.selection, as_filed=table.comparison.as_filed),
    )


def choose_cells(
    view: InventoryView, options: ComparisonOptions, statuses: set[Status], *, with_effects: bool = False
) -> tuple[RecalculationTable, ChosenCells]:
    """Return the table that the options name, and its cells that pass their filters."""
    table = RecalculationTable(
        view,
        options.previous,
        options.latest,
        as_filed=options.gwp == "as-filed",
        shapley=options.split == "shapley",
        mass=options.mass,
        lang=options.lang,
    )

    def passes(cell: ComparedCell) -> bool:
        if options.unexplained and not cell.row["unexplained"]:
            return False
        return not options.significant or table.is_significant(cell)

    return table, table.choose(options.selection, statuses, with_effects=with_effects, passes=passes)


def unshown(
    table: RecalculationTable, options: ComparisonOptions, cited: Iterable[tuple[str, ...]]
) -> list[RevisionRecord]:
    """Return the revisions on the chosen categories that none of the rows' reasons names."""
    shown = {name for reasons in set(cited) for name in reasons}
    return [revision for revision in table.revisions(options.selection) if revision.id not in shown]
