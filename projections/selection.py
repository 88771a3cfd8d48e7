"""The categories, gases and years that a query or a check is limited to."""

from collections.abc import Iterable, Sequence

from msgspec import Struct

from asfiled.domain.gases import GHG, parse_gas
from asfiled.domain.identifiers import parse_years
from asfiled.projections.results.tree import Tree
from asfiled.projections.view import InventoryView


class Selection(Struct, frozen=True):
    """Which cells a query is about. Nothing chosen means all, except `GHG`, which must be asked for."""

    categories: tuple[str, ...] = ()
    gases: tuple[str, ...] = ()
    years: frozenset[int] = frozenset()
    undivided: bool = False
    """True if `GHG` is also chosen wherever a category has no other gas."""

    @classmethod
    def of(cls, category: object = None, gas: object = None, year: object = None) -> "Selection":
        """Read filters as users give them: each one value, several, or None."""
        return cls(
            tuple(str(code).strip() for code in _several(category)),
            tuple(parse_gas(str(each)) for each in _several(gas)),
            frozenset(each for text in _several(year) for each in parse_years(text)),
        )

    def category_ids(self, view: InventoryView, tree: Tree) -> list[str]:
        """Return the chosen categories in the order of the tree. `4.B.*` brings its descendants."""
        if not self.categories or "*" in self.categories:
            return list(tree.order)
        chosen = set()
        for code in self.categories:
            chosen.add(category_id := view.index.find(code.removesuffix(".*")))
            if code.endswith(".*"):
                chosen.update(tree.descendants(category_id))
        return sorted(chosen, key=tree.order.__getitem__) if len(chosen) > 1 else list(chosen)

    def among_gases(self, gases: Iterable[str]) -> list[str]:
        if self.undivided and not self.gases and gases == (GHG,):
            return [GHG]
        return [gas for gas in gases if (gas in self.gases if self.gases else gas != GHG)]

    def among_years(self, years: Iterable[int]) -> list[int]:
        return sorted(self.years.intersection(years) if self.years else years)


EVERYTHING = Selection()


def _several(value: object) -> Sequence[object]:
    if value is None:
        return ()
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
