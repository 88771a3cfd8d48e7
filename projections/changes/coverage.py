"""Which revisions answer for what remains of a difference once the computed effects are taken out."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from asfiled.domain.gases import GHG
from asfiled.domain.naming import TOTALS
from asfiled.projections.changes.valuation import Cause, Valuation

if TYPE_CHECKING:
    from asfiled.projections.changes.comparison import Comparison


class Coverage:
    def __init__(self, comparison: "Comparison", valuation: Valuation) -> None:
        self.comparison = comparison
        self.valuation = valuation
        self.tree = comparison.tree
        self._places = {revision.id: place for place, revision in enumerate(valuation.revisions)}
        self._revised_above: dict[str, list[str]] = {}

    def unvalued(self, key: str, gas: str, year: int) -> Cause:
        """Return the revisions that cover a cell and could not be valued."""
        if key not in self._reached:
            return ()
        return self._cause(
            [*self._own(key, gas, year), *self._from_above(key, gas, year), *self._from_below(key, gas, year)]
        )

    def reasons(self, key: str, gas: str, year: int) -> Cause:
        """Return the revisions to name for a cell that has no difference to share out."""
        if key not in self._reached:
            return ()
        return self._cause([*self._own(key, gas, year, every=True), *self._from_above(key, gas, year)])

    def _cause(self, ids: Iterable[str]) -> Cause:
        return tuple(sorted(set(ids), key=self._places.__getitem__))

    def _own(self, key: str, gas: str, year: int, *, every: bool = False) -> Iterator[str]:
        """Yield those on the category or on what it reads; with `every`, valued ones that moved it too."""
        if key not in self.valuation.revised:
            return
        gases = self.comparison.gases(key) if gas == GHG else (gas,)
        for each in gases:
            valued = self.valuation.of(key, each)
            yield from (touch.revision.id for touch in valued.unvalued.get(year, ()))
            if every:
                moved = (cause for cause, effect in valued.computed.get(year, {}).items() if effect)
                yield from (name for cause in (*moved, *valued.rekeyed.get(year, ())) for name in cause)

    def _from_above(self, key: str, gas: str, year: int) -> Iterator[str]:
        if key not in self._revised_above:
            self._revised_above[key] = [a for a in self.tree.ancestors(key) if a in self.valuation.touches]
        keys = self.comparison.view.index.keys
        for ancestor in self._revised_above[key]:
            valued_here = {
                name for cause in self.valuation.of(key, gas).computed.get(year, ()) for name in cause
            }
            for touch in self.valuation.of(ancestor, gas).unvalued.get(year, ()):
                if keys[touch.key] == ancestor and touch.revision.id not in valued_here:
                    yield touch.revision.id

    def _from_below(self, key: str, gas: str, year: int) -> Iterator[str]:
        """Yield those on descendants that lack a figure, if this is the nearest ancestor that has both."""
        pair = self.comparison.pair
        if not pair(key, gas).has_both(year):
            return
        for path in self._revised_below.get(key, ()):
            lowest, gases = path[0], self.comparison.gases(path[0])
            if not all(self.tree.nodes[each].counts(gas) for each in path):
                continue
            if not gases:
                if not any(
                    pair(each, g).has_both(year) for each in path for g in self.comparison.gases(each)
                ):
                    yield from (t.revision.id for t in self.valuation.of(lowest, gas).unvalued.get(year, ()))
                continue
            is_its_gas = gas in gases and (gas != GHG or gases == (GHG,))
            if is_its_gas and not any(pair(each, gas).has_both(year) for each in path):
                yield from self._own(lowest, gas, year, every=not pair(lowest, gas).is_known(year))

    @cached_property
    def _reached(self) -> set[str]:
        """The categories that any revision may cover."""
        beneath = (each for key in self.valuation.touches for each in self.tree.descendants(key))
        return {*self.valuation.revised, *self._revised_below, *beneath}

    @cached_property
    def _revised_below(self) -> dict[str, list[list[str]]]:
        """For each category, the path up to it from every revised category beneath."""
        below: dict[str, list[list[str]]] = {}
        for key in self.valuation.revised:
            path = [key]
            for ancestor in self.tree.ancestors(key):
                below.setdefault(ancestor, []).append(path)
                path = path if ancestor in TOTALS else [*path, ancestor]
        return below
