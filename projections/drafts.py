"""A draft's firm figures: those that sealing it now would hold."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from asfiled.domain.cells import Cell, Unknown, lacking
from asfiled.domain.gases import GHG
from asfiled.domain.naming import submission_order
from asfiled.projections.entries import SubmissionEntry
from asfiled.projections.method_history import cells_of, dependencies, end_of
from asfiled.projections.sums import EMPTY, METHOD, REPORTED, SUM, VANISHED, Figures, Series

if TYPE_CHECKING:
    from asfiled.domain.methods import Setting
    from asfiled.projections.view import View


class Draft(Figures):
    """What is reported, else what the method gives, else the sum of the parts; and nothing vanishes.

    `complete` takes the filing to be whole: what it lacks has ended.
    """

    def __init__(self, view: "View", entry: SubmissionEntry, *, complete: bool = False) -> None:
        super().__init__(view.tree(entry.id), entry.all_years, entry.potentials)
        self.view = view
        self.entry = entry
        self.complete = complete
        self.point = end_of(entry.id)
        self.reported = view.reported(entry.id)
        self.has_copies = any("copy_of" in each for each in entry.live_imports)
        self.preceding = None if complete else view.books.preceding(entry.id, filed=True)
        self._own: dict[str, set[str]] = {}

    def own_gases(self, key: str) -> Iterable[str]:
        if key not in self._own:
            self._own[key] = {*self.reported.parts.get(key, ()), *self._computed(key), *self._inherited(key)}
        return self._own[key]

    def work_out(self, key: str, gas: str) -> Series:
        series = EMPTY.filled(self._reported(key, gas), REPORTED)
        if len(series.cells) < len(self.years) and gas in self._computed(key):
            return series.filled(self._method(key, gas), METHOD)
        if len(series.cells) < len(self.years):
            years = [year for year in self.years if year not in series.cells]
            series = series.filled(self.total(key, gas, years), SUM)
        if len(series.cells) < len(self.years) and not self.complete:
            series = series.filled(self._vanished(key, gas), VANISHED)
        return series

    def _computed(self, key: str) -> list[str]:
        """Return the gases that the category's method gives, unless the method counts as late."""
        methods = self.view.methods
        if left_past := self.entry.left_past:
            touches = (
                touch for read in methods.read_by([key]) for touch in methods.touches(read, self.point)
            )
            if any(touch.revision.recorded["position"] < left_past for touch in touches):
                return []
        return methods.emitted(key, self.point)

    def _method(self, key: str, gas: str) -> dict[int, Cell]:
        cells = cells_of(key, self.view.methods.evaluator(self.point).emission(key, gas), self.years)
        if not self.complete:
            return cells
        # A complete filing does not wait for a detail that lies beneath a figure it reports.
        above = {year for each in self.tree.ancestors(key) for year in self._reported(each, gas)}
        return {y: cell for y, cell in cells.items() if not (y in above and isinstance(cell, Unknown))}

    def _reported(self, key: str, gas: str) -> dict[int, Cell]:
        if not self.has_copies:
            return self.reported.cells(key, gas)
        dropped = self._dropped_copies.get((key, gas), ())
        copies = {y: c for y, c in self.reported.cells(key, gas, copied=True).items() if y not in dropped}
        return copies | self.reported.cells(key, gas, copied=False)

    @cached_property
    def _dropped_copies(self) -> dict[tuple[str, str], set[int]]:
        """Find the copies that a resubmission has overtaken: what it gives anew, and all that lies above."""
        fresh = [
            (key, gas, set(self.reported.cells(key, gas, copied=False)))
            for key, gases in self.reported.parts.items()
            for gas in gases
        ]
        dropped: dict[tuple[str, str], set[int]] = {}
        for key, gas, years in (*fresh, *self._revised()):
            for each in (key, *self.tree.ancestors(key)) if years else ():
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
        for source in (each["copy_of"] for each in self.entry.live_imports if "copy_of" in each):
            before = self.view.firm(source)
            for key, node in self.tree.nodes.items():
                if node.parent != before.tree.nodes[key].parent:
                    sums = set(self.tree.ancestors(key)).symmetric_difference(before.tree.ancestors(key))
                    for gas in filter(node.counts, before.gases(key)):
                        yield from ((each, gas, set(before.series(key, gas).cells)) for each in sums)

    def _revised(self) -> Iterable[tuple[str, str, set[int]]]:
        """Yield the cells that this submission's own revisions give or remove."""
        methods, index = self.view.methods, self.view.index
        own = [r for r in index.revisions if r.submission == self.entry.id]
        ids = {revision.id for revision in own}
        for key in methods.readers_of(index.keys[key] for revision in own for key in revision.stored_changes):
            for gas, removed_in in methods.gases(key, self.point).items():
                if removed_in == self.entry.id:
                    yield key, gas, set(self.years)
                elif not removed_in:
                    evaluator = methods.evaluator(self.point)
                    cells = cells_of(key, evaluator.emission(key, gas), self.years)
                    settings = (
                        evaluator.method_of(c).quantities.get(n) or evaluator.method_of(c).emissions[n]
                        for c, n in dependencies(evaluator, (key, gas))
                    )
                    if layers := [each for s in settings for each in s.layers() if each.revision in ids]:
                        given = {y for y, c in cells.items() if not (isinstance(c, Unknown) and c.absent)}
                        yield key, gas, given - self._left_alone(key, gas, layers, cells)

    def _left_alone(self, key: str, gas: str, layers: list["Setting"], cells: dict[int, Cell]) -> set[int]:
        """Return the years that these settings neither name nor move, if all they do is merge some years."""
        tables = [each.given.table for each in layers if each.merged_into and each.given.table]
        named = {year for table in tables for row in table.rows.values() for year in row}
        if (
            len(tables) < len(layers)
            or None in named
            or not (last := self.view.books.preceding(self.entry.id))
        ):
            return set()
        before = cells_of(key, self.view.methods.evaluator(end_of(last.id)).emission(key, gas), self.years)
        return {year for year in self.years if year not in named and before[year] == cells[year]}

    def _inherited(self, key: str) -> list[str]:
        """Return the gases that the preceding submission reports or computes, less those removed since."""
        if not self.preceding:
            return []
        since = submission_order(self.preceding.id)
        removals = self.view.methods.gases(key, self.point)
        ended = {gas for gas, removed in removals.items() if removed and submission_order(removed) > since}
        gases = set(self.view.firm(self.preceding.id).own_gases(key))
        return [gas for gas in gases - ended if gas != GHG or gases == {GHG}]

    def _vanished(self, key: str, gas: str) -> dict[int, Cell]:
        """Return as unknown the cells that are still to be reported."""
        parts = list(self.reported.of(key, gas))
        if self.view.methods.gases(key, self.point).get(gas) == self.entry.id and self.has_copies:
            parts = list(self.reported.of(key, gas, copied=False))
        covered = {year for part in parts for year in part.entry["years"]}
        years = {year for year in self.years if parts and year not in covered}
        if self.preceding and gas in self._inherited(key):
            before = self.view.firm(self.preceding.id)
            if held := before.series(key, gas).cells:
                years.update(y for y in self.years if y in held or not (y in covered or y in before.years))
        # The gaps of a partial category are what it is known by; they do not hold up its seal.
        if self.tree.nodes[key].partial:
            return {}
        return dict.fromkeys(years, lacking(self.tree.nodes[key].code))
