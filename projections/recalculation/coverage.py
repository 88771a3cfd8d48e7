"""Which revisions answer for what remains of a difference once the computed effects are taken out."""

from collections.abc import Iterator
from functools import cached_property

from asfiled.domain.cells import is_confidential
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import TOTALS
from asfiled.projections.recalculation.amounts import Amounts
from asfiled.projections.recalculation.comparison import Comparison
from asfiled.projections.recalculation.stepwise import RevisionIds, StepwiseReplay


class Coverage:
    """Finds the revisions that cover a cell: on its category, above it or beneath it."""

    def __init__(self, comparison: Comparison, replay: StepwiseReplay, amounts: Amounts) -> None:
        self.amounts = amounts
        self.comparison = comparison
        self.replay = replay
        self.tree = comparison.tree
        self._revised_above: dict[str, list[str]] = {}

    def unvalued(self, category_id: str, gas: str, year: int) -> RevisionIds:
        """Return the revisions that cover a cell and could not be valued."""
        if category_id not in self._reached:
            return ()
        return self.replay.in_order(
            [
                *self._own(category_id, gas, year),
                *self._from_above(category_id, gas, year),
                *self._from_below(category_id, gas, year),
            ]
        )

    def reasons(self, category_id: str, gas: str, year: int) -> RevisionIds:
        """Return the revisions to name for a cell that has no difference to share out."""
        if category_id not in self._reached:
            return ()
        named = [*self._own(category_id, gas, year, every=True), *self._from_above(category_id, gas, year)]
        if not self.comparison.pair(category_id, gas).is_known(year):
            declared = (each.change for each in self.amounts.declared(category_id, gas).get(year, ()))
            named += (
                each.revision.id for each in (*declared, *self.amounts.covering(category_id, gas, year))
            )
        return self.replay.in_order(named)

    def _own(self, category_id: str, gas: str, year: int, *, every: bool = False) -> Iterator[str]:
        """Yield those on the category or on what it reads; with `every`, valued ones that moved it too."""
        if category_id not in self.replay.revised:
            return
        gases = self.comparison.gases(category_id) if gas == GHG else (gas,)
        for each in gases:
            valued = self.replay.of(category_id, each)
            yield from (change.revision.id for change in valued.unvalued.get(year, ()))
            if every:
                moved = (cause for cause, effect in valued.computed.get(year, {}).items() if effect)
                yield from (name for cause in (*moved, *valued.rekeyed.get(year, ())) for name in cause)

    def _from_above(self, category_id: str, gas: str, year: int) -> Iterator[str]:
        if category_id not in self._revised_above:
            self._revised_above[category_id] = [
                a for a in self.tree.ancestors(category_id) if a in self.replay.changes
            ]
        category_ids = self.replay.index.ids
        for ancestor in self._revised_above[category_id]:
            valued_here = {
                name for cause in self.replay.of(category_id, gas).computed.get(year, ()) for name in cause
            }
            for change in self.replay.of(ancestor, gas).unvalued.get(year, ()):
                is_on_it = category_ids[change.category_id] == ancestor
                if is_on_it and change.change.beneath and change.revision.id not in valued_here:
                    yield change.revision.id

    def _from_below(self, category_id: str, gas: str, year: int) -> Iterator[str]:
        """Yield those on descendants that lack a figure, if this is the nearest ancestor that has both."""
        pair = self.comparison.pair
        if not pair(category_id, gas).has_both(year):
            return
        for path in self._revised_below.get(category_id, ()):
            lowest, gases = path[0], self.comparison.gases(path[0])
            if not all(self.tree.nodes[each].counts(gas) for each in path):
                continue
            if not gases:
                if not any(
                    pair(each, g).has_both(year) for each in path for g in self.comparison.gases(each)
                ):
                    yield from (t.revision.id for t in self.replay.of(lowest, gas).unvalued.get(year, ()))
                continue
            yield from self._withheld(path, gas, year)
            is_its_gas = gas in gases and (gas != GHG or gases == (GHG,))
            with_figures = path[1:] if year in self.replay.withheld_years(lowest, gas) else path
            if is_its_gas and not any(pair(each, gas).has_both(year) for each in with_figures):
                yield from self._own(lowest, gas, year, every=not pair(lowest, gas).is_known(year))

    def _withheld(self, path: list[str], gas: str, year: int) -> Iterator[str]:
        """Yield the reasons whose amounts a reviewer lacks, on a `C` with no number along the path above."""
        if not self.replay.methods.conceals:
            return
        sides = [self.comparison.pair(each, gas)[:2] for each in path]
        is_secret = any(is_confidential(cells.get(year)) for cells in sides[0])
        if is_secret and not any(all(isinstance(cells.get(year), float) for cells in each) for each in sides):
            changes = self.replay.changes.get(path[0], ())
            yield from (each.revision.id for each in changes if gas in (each.change.effects or ()))

    @cached_property
    def _reached(self) -> set[str]:
        """The categories that any revision may cover."""
        beneath = (each for category_id in self.replay.changes for each in self.tree.descendants(category_id))
        return {*self.replay.revised, *self._revised_below, *beneath}

    @cached_property
    def _revised_below(self) -> dict[str, list[list[str]]]:
        """For each category, the path up to it from every revised category beneath."""
        below: dict[str, list[list[str]]] = {}
        for category_id in self.replay.revised:
            path = [category_id]
            for ancestor in self.tree.ancestors(category_id):
                below.setdefault(ancestor, []).append(path)
                path = path if ancestor in TOTALS else [*path, ancestor]
        return below
