"""A draft's official figures: those that sealing it now would hold."""

from collections.abc import Callable, Iterable

from asfiled.domain.cells import Cell, Unknown, lacking
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import submission_order
from asfiled.domain.seals import METHOD, REPORTED, SUM, VANISHED
from asfiled.projections.results.copies import Copies
from asfiled.projections.results.methods import Methods, cells_of, end_of
from asfiled.projections.results.reported import Reported
from asfiled.projections.results.sums import EMPTY, Figures, Series
from asfiled.projections.results.tree import Tree
from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.state.records import SubmissionRecord


class DraftFigures(Figures):
    """What is reported, else what the method gives, else the sum of the parts; and nothing vanishes.

    `complete` takes the filing to be whole: what it lacks has ended. With `late_methods`, the methods
    of a past submission count too. `official` and `reworked` give an earlier submission's figures, as
    sealed and as worked out afresh.
    """

    def __init__(
        self,
        state: InventoryState,
        record: SubmissionRecord,
        tree: Tree,
        reported: Reported,
        methods: Methods,
        official: Callable[[str], Figures],
        reworked: Callable[[str], Figures],
        *,
        complete: bool,
        late_methods: bool = False,
    ) -> None:
        super().__init__(tree, record.all_years, record.potentials)
        self.methods = methods
        self.official = official
        self.late_methods = late_methods
        self.record = record
        self.complete = complete or record.complete
        self.point = end_of(record.id)
        self.reported = reported
        source = next((each.copy_of for each in record.live_imports if each.copy_of), None)
        self.copies = Copies(self, reworked(source), record, reported, methods, state) if source else None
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
        years = [year for year in self.years if year not in series.cells]
        if years and gas in self._computed(category_id):
            # A method's key yields to a number beneath it, and to what may be one.
            method = self._method(category_id, gas)
            keyed = [year for year in years if isinstance(method.get(year), str)]
            cells, origins = self._summed(category_id, gas, keyed)
            for year, cell in cells.items():
                if not isinstance(cell, str):
                    series = series.filled({year: cell}, origins[year])
            return series.filled(method, METHOD)
        if years:
            sums = self._summed(category_id, gas, years)
            series = Series(sums.cells | series.cells, sums.origins | series.origins)
        if len(series.cells) < len(self.years) and not self.complete:
            series = series.filled(self._vanished(category_id, gas), VANISHED)
        return series

    def _summed(self, category_id: str, gas: str, years: list[int]) -> Series:
        sums = self.total(category_id, gas, years) if years else {}
        kept = self.copies.summed_again(category_id, gas, years, sums) if self.copies else EMPTY
        return kept.filled(sums, SUM)

    def _reported(self, category_id: str, gas: str) -> dict[int, Cell]:
        if not self.copies:
            return self.reported.cells(category_id, gas)
        return self.copies.standing(category_id, gas) | self.reported.cells(category_id, gas, copied=False)

    def _computed(self, category_id: str) -> list[str]:
        """Return the gases that the category's method gives, unless the method counts as late."""
        methods = self.methods
        if (first_import_position := self.record.first_import_position) and not self.late_methods:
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

    def _inherited(self, category_id: str) -> list[str]:
        """Return the gases that the preceding submission reports or computes, less those removed since."""
        if not self.preceding:
            return []
        since = submission_order(self.preceding.id)
        removals = self.methods.gases(category_id, self.point)
        ended = {gas for gas, removed in removals.items() if removed and submission_order(removed) > since}
        gases = set(self.official(self.preceding.id).own_gases(category_id))
        return [gas for gas in gases - ended if gas != GHG or gases.isdisjoint(ended)]

    def _vanished(self, category_id: str, gas: str) -> dict[int, Cell]:
        """Return as unknown the cells that are still to be reported."""
        parts = list(self.reported.of(category_id, gas))
        if self.methods.gases(category_id, self.point).get(gas) == self.record.id and self.copies:
            parts = list(self.reported.of(category_id, gas, copied=False))
        covered = {year for part in parts for year in part.record.years}
        years = {year for year in self.years if parts and year not in covered}
        if self.preceding and gas in self._inherited(category_id):
            before = self.official(self.preceding.id)
            if held := before.series(category_id, gas).cells:
                years.update(y for y in self.years if y in held or y not in before.years)
        # The gaps of a partial category are what it is known by; they do not hold up its seal.
        if self.tree.nodes[category_id].partial:
            return {}
        return dict.fromkeys(years, lacking(self.tree.nodes[category_id].code))
