"""A draft's official figures: those that sealing it now would hold."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from asfiled.domain.cells import Cell, Unknown, lacking
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import submission_order
from asfiled.domain.seals import METHOD, REPORTED, SUM, VANISHED
from asfiled.projections.results.methods import Methods, cells_of, dependencies, end_of
from asfiled.projections.results.reported import Reported
from asfiled.projections.results.sums import EMPTY, Figures, Series
from asfiled.projections.results.tree import Tree
from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.state.records import SubmissionRecord

if TYPE_CHECKING:
    from asfiled.domain.methods import CurrentDefinition


class DraftFigures(Figures):
    """What is reported, else what the method gives, else the sum of the parts; and nothing vanishes.

    `complete` takes the filing to be whole: what it lacks has ended. `official` gives an earlier
    submission's figures.
    """

    def __init__(
        self,
        state: InventoryState,
        record: SubmissionRecord,
        tree: Tree,
        reported: Reported,
        methods: Methods,
        official: Callable[[str], Figures],
        *,
        complete: bool,
    ) -> None:
        super().__init__(tree, record.all_years, record.potentials)
        self.methods = methods
        self.official = official
        self.last = state.preceding(record.id)
        self.record = record
        self.complete = complete or record.complete
        self.point = end_of(record.id)
        self.reported = reported
        self.has_copies = any(each.copy_of for each in record.live_imports)
        self.preceding = None if self.complete else state.preceding(record.id, filed=True)
        self._own: dict[str, set[str]] = {}

    def own_gases(self, category_id: str) -> Iterable[str]:
        if category_id not in self._own:
            self._own[category_id] = {
                *self.reported.parts.get(category_id, ()),
                *self._computed(category_id),
                *self._inherited(category_id),
            }
        return self._own[category_id]

    def work_out(self, category_id: str, gas: str) -> Series:
        series = EMPTY.filled(self._reported(category_id, gas), REPORTED)
        if len(series.cells) < len(self.years) and gas in self._computed(category_id):
            return series.filled(self._method(category_id, gas), METHOD)
        if len(series.cells) < len(self.years):
            years = [year for year in self.years if year not in series.cells]
            series = series.filled(self.total(category_id, gas, years), SUM)
        if len(series.cells) < len(self.years) and not self.complete:
            series = series.filled(self._vanished(category_id, gas), VANISHED)
        return series

    def _computed(self, category_id: str) -> list[str]:
        """Return the gases that the category's method gives, unless the method counts as late."""
        methods = self.methods
        if first_import_position := self.record.first_import_position:
            changes = (
                change
                for read in methods.read_by([category_id])
                for change in methods.changes(read, self.point)
            )
            if any(change.revision.recorded.position < first_import_position for change in changes):
                return []
        return methods.emitted(category_id, self.point)

    def _method(self, category_id: str, gas: str) -> dict[int, Cell]:
        cells = cells_of(
            category_id, self.methods.evaluator(self.point).emission(category_id, gas), self.years
        )
        if not self.complete:
            return cells
        # A complete filing does not wait for a detail that lies beneath a figure it reports.
        above = {year for each in self.tree.ancestors(category_id) for year in self._reported(each, gas)}
        return {y: cell for y, cell in cells.items() if not (y in above and isinstance(cell, Unknown))}

    def _reported(self, category_id: str, gas: str) -> dict[int, Cell]:
        if not self.has_copies:
            return self.reported.cells(category_id, gas)
        dropped = self._dropped_copies.get((category_id, gas), ())
        copies = {
            y: c for y, c in self.reported.cells(category_id, gas, copied=True).items() if y not in dropped
        }
        return copies | self.reported.cells(category_id, gas, copied=False)

    @cached_property
    def _dropped_copies(self) -> dict[tuple[str, str], set[int]]:
        """Find the copies that a resubmission has overtaken: what it gives anew, and all that lies above."""
        fresh = [
            (category_id, gas, set(self.reported.cells(category_id, gas, copied=False)))
            for category_id, gases in self.reported.parts.items()
            for gas in gases
        ]
        dropped: dict[tuple[str, str], set[int]] = {}
        for category_id, gas, years in (*fresh, *self._revised()):
            for each in (category_id, *self.tree.ancestors(category_id)) if years else ():
                node = self.tree.nodes[each]
                dropped.setdefault((each, gas), set()).update(years)
                if node.weighs(gas):
                    dropped.setdefault((each, GHG), set()).update(years)
                if not node.counts(gas):
                    break
        for each, gas, years in self._regrouped():
            dropped.setdefault((each, gas), set()).update(years)
        return dropped

    def _regrouped(self) -> Iterable[tuple[str, str, set[int]]]:
        """Yield the sums that a category has left or joined since the figures were copied."""
        for source in (each.copy_of for each in self.record.live_imports if each.copy_of):
            before = self.official(source)
            for category_id, node in self.tree.nodes.items():
                if node.parent != before.tree.nodes[category_id].parent:
                    sums = set(self.tree.ancestors(category_id)).symmetric_difference(
                        before.tree.ancestors(category_id)
                    )
                    for gas in filter(node.counts, before.gases(category_id)):
                        yield from ((each, gas, set(before.series(category_id, gas).cells)) for each in sums)

    def _revised(self) -> Iterable[tuple[str, str, set[int]]]:
        """Yield the cells that this submission's own revisions give or remove."""
        methods, index = self.methods, self.methods.index
        own = [r for r in index.revisions if r.submission == self.record.id]
        ids = {revision.id for revision in own}
        for category_id in methods.readers_of(
            index.ids[category_id] for revision in own for category_id in revision.changes
        ):
            for gas, removed_in in methods.gases(category_id, self.point).items():
                if removed_in == self.record.id:
                    yield category_id, gas, set(self.years)
                elif not removed_in:
                    evaluator = methods.evaluator(self.point)
                    cells = cells_of(category_id, evaluator.emission(category_id, gas), self.years)
                    settings = (
                        evaluator.method_of(c).quantities.get(n) or evaluator.method_of(c).emissions[n]
                        for c, n in dependencies(evaluator, (category_id, gas))
                    )
                    if layers := [each for s in settings for each in s.layers() if each.revision in ids]:
                        given = {y for y, c in cells.items() if not (isinstance(c, Unknown) and c.absent)}
                        yield category_id, gas, given - self._left_alone(category_id, gas, layers, cells)

    def _left_alone(
        self, category_id: str, gas: str, layers: list["CurrentDefinition"], cells: dict[int, Cell]
    ) -> set[int]:
        """Return the years that these settings neither name nor move, if all they do is merge some years."""
        tables = [each.given.table for each in layers if each.merged_into and each.given.table]
        named = {year for table in tables for row in table.rows.values() for year in row}
        if len(tables) < len(layers) or None in named or not (last := self.last):
            return set()
        before = cells_of(
            category_id, self.methods.evaluator(end_of(last.id)).emission(category_id, gas), self.years
        )
        return {year for year in self.years if year not in named and before[year] == cells[year]}

    def _inherited(self, category_id: str) -> list[str]:
        """Return the gases that the preceding submission reports or computes, less those removed since."""
        if not self.preceding:
            return []
        since = submission_order(self.preceding.id)
        removals = self.methods.gases(category_id, self.point)
        ended = {gas for gas, removed in removals.items() if removed and submission_order(removed) > since}
        gases = set(self.official(self.preceding.id).own_gases(category_id))
        return [gas for gas in gases - ended if gas != GHG or gases == {GHG}]

    def _vanished(self, category_id: str, gas: str) -> dict[int, Cell]:
        """Return as unknown the cells that are still to be reported."""
        parts = list(self.reported.of(category_id, gas))
        if self.methods.gases(category_id, self.point).get(gas) == self.record.id and self.has_copies:
            parts = list(self.reported.of(category_id, gas, copied=False))
        covered = {year for part in parts for year in part.record.years}
        years = {year for year in self.years if parts and year not in covered}
        if self.preceding and gas in self._inherited(category_id):
            before = self.official(self.preceding.id)
            if held := before.series(category_id, gas).cells:
                years.update(y for y in self.years if y in held or not (y in covered or y in before.years))
        # The gaps of a partial category are what it is known by; they do not hold up its seal.
        if self.tree.nodes[category_id].partial:
            return {}
        return dict.fromkeys(years, lacking(self.tree.nodes[category_id].code))
