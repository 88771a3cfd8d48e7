"""The uncertainties that revisions state for figures, as they stand in one submission."""

from typing import NamedTuple

from asfiled.domain.gases import groups_of
from asfiled.domain.memo_items import TOTALS_WITH_INDIRECT_CO2
from asfiled.domain.revisions import FigureUncertainty
from asfiled.projections.results.results import Results


class Stated(NamedTuple):
    """The uncertainty stated for one gas or group of gases of a category."""

    category_id: str
    gas: str
    uncertainty: FigureUncertainty


class StatedUncertainties:
    """A statement holds from its submission on, until a later one for the same category and gas."""

    def __init__(self, results: Results) -> None:
        self._tree, index = results.tree, results.methods.index
        self.every = {
            (index.ids[name], gas): Stated(index.ids[name], gas, given)
            for revision in index.revisions
            if revision.order < results.point
            for name, change in revision.changes.items()
            for gas, given in change.uncertainties.items()
        }
        self._above = {(above, gas) for own, gas in self.every for above in self._tree.ancestors(own)}
        self.at_or_above = {category_id for category_id, _ in (*self.every, *self._above)}
        """The categories that have a statement, and all above them."""
        self.at_or_above.update(TOTALS_WITH_INDIRECT_CO2 if self.every else ())

    def covering(self, category_id: str, gas: str) -> Stated | None:
        """Return the nearest statement at or above a series: for its gas, else its basket, else `GHG`."""
        path = (category_id, *self._tree.sums_above(category_id, gas)) if self.every else ()
        found = (self.every.get((each, group)) for each in path for group in groups_of(gas))
        return next(filter(None, found), None)

    def has_beneath(self, category_id: str, gas: str) -> bool:
        """Tell whether a part of a series has a statement of its own."""
        return any((category_id, group) in self._above for group in groups_of(gas))
