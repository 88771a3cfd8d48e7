"""The `recalc` query: what changed between two submissions, and why."""

from collections.abc import Iterable
from dataclasses import dataclass

from asfiled.domain.errors import NotFound, suggest
from asfiled.language import tr
from asfiled.projections.labels import Labels
from asfiled.projections.queries.answer import InventoryAnswer, R
from asfiled.projections.queries.options import ComparisonOptions, RecalcOptions
from asfiled.projections.recalculation.attribution import GWP, UNEXPLAINED, Shares
from asfiled.projections.recalculation.cells import ComparedCell, RecalculationRow, Status
from asfiled.projections.recalculation.origins import CellFilter, ChangedSeries, changed_series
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
        """Return, for each row, those effects of its cell that it is about."""
        return (cell.effects for cell in self.cells)

    def unfiltered_cells(self) -> list[ComparedCell]:
        """Return the cells that would have rows, but for `unexplained`, `significant` and `cause`."""
        return self.table.choose(self.options.selection, _statuses(self.options)).cells

    def changes(self) -> list[ChangedSeries]:
        """Return the series that have rows, in the order of the tree, each knowing all its changed parts."""
        options, passes = self.options, cell_filter(self.table, self.options)
        cells = self.unfiltered_cells() if passes else self.cells
        effects = (cell.effects for cell in cells) if passes else self.effects()
        return changed_series(
            self.table.comparison,
            zip(cells, effects, strict=True),
            mass=options.mass,
            passes=passes,
            sought=UNEXPLAINED.cause[0] if options.unexplained else options.cause or "",
        )


@dataclass(eq=False, kw_only=True)
class RecalcAnswer(ComparisonAnswer[RecalculationRow]):
    table8: Table8


def run(view: InventoryView, options: RecalcOptions) -> RecalcAnswer:
    """Return the recalculation table: a row for each changed cell, with its reasons."""
    table, chosen = choose_cells(view, options, _statuses(options))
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


def _statuses(options: ComparisonOptions) -> set[Status]:
    statuses: set[Status] = {"recalculated", "added", "removed", "key-changed"}
    if options.all or options.category:
        statuses.add("unknown")
    if options.all:
        statuses.update(("unchanged", "new-year"))
    return statuses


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
    passes = cell_filter(table, options)
    return table, table.choose(options.selection, statuses, with_effects=with_effects, passes=passes)


def require_cause(view: InventoryView, cause: str | None) -> None:
    """Refuse a cause that is neither a revision nor the change of GWPs."""
    if cause and cause != GWP and cause not in (revisions := view.state.revisions):
        raise NotFound(tr("There is no revision {revision}.", revision=cause), suggest(cause, revisions, ""))


def cell_filter(table: RecalculationTable, filters: ComparisonOptions) -> CellFilter | None:
    """Return the test of a cell that the options set, or None if they let every cell pass."""
    require_cause(table.view, cause := filters.cause)

    def passes(cell: ComparedCell) -> bool:
        if filters.unexplained and not cell.effects.get(UNEXPLAINED):
            return False
        return (not cause or cause in cell.reasons) and (
            not filters.significant or table.is_significant(cell)
        )

    return passes if cause or filters.unexplained or filters.significant else None


def unshown(
    table: RecalculationTable, options: ComparisonOptions, cited: Iterable[tuple[str, ...]]
) -> list[RevisionRecord]:
    """Return the revisions on the chosen categories that none of the rows' reasons names."""
    shown = {name for reasons in set(cited) for name in reasons}
    return [revision for revision in table.revisions(options.selection) if revision.id not in shown]
