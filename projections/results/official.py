"""A submission's official figures, to and from the content of its seal."""

from collections.abc import Iterable
from functools import lru_cache

from asfiled.domain.cells import by_year, to_row
from asfiled.domain.identifiers import TOTALS
from asfiled.domain.seals import SUM, SealContent, SealedNode, SealedSeries
from asfiled.projections.results.sums import EMPTY, Figures, Series
from asfiled.projections.results.tree import Tree, TreeNode
from asfiled.projections.state.inventory import CategoryIndex
from asfiled.projections.state.records import SubmissionRecord


def seal_content(inventory: str, record: SubmissionRecord, draft: Figures) -> SealContent:
    """Return the content that sealing a draft would record."""
    tree, years = draft.tree, draft.years
    series, held = [], set(TOTALS)
    for category_id in tree.order:
        for gas in draft.gases(category_id):
            cells, origins = draft.series(category_id, gas)
            if cells:
                letters = set(origins.values())
                origin = letters.pop() if len(letters) == 1 else "".join(origins.get(y, "-") for y in years)
                series.append(SealedSeries(tree.nodes[category_id].code, gas, origin, to_row(cells, years)))
                held.update((category_id, *tree.ancestors(category_id)))
    nodes = (tree.nodes[category_id] for category_id in tree.order if category_id in held)
    return SealContent(
        inventory=inventory,
        submission=record.id,
        gwp=record.gwp,
        potentials=record.potentials,
        years=list(years),
        tree=[
            SealedNode(
                node.code, node.parent and tree.nodes[node.parent].code, node.memo, node.lulucf, node.partial
            )
            for node in nodes
        ],
        series=series,
    )


def sealed_nodes(content: SealContent, index: CategoryIndex) -> dict[str, TreeNode]:
    """Return the seal's tree by category id."""
    return {
        index.ids[code]: TreeNode(code, parent and index.ids[parent], memo, lulucf, partial)
        for code, parent, memo, lulucf, partial in content.tree
    }


class SealedFigures(Figures):
    """A sealed submission's official figures, read from its seal and never worked out again."""

    def __init__(self, tree: Tree, index: CategoryIndex, content: SealContent) -> None:
        super().__init__(tree, tuple(content.years), content.potentials)
        self._stored: dict[str, dict[str, SealedSeries]] = {}
        for series in content.series:
            self._stored.setdefault(index.ids[series.code], {})[series.gas] = series

    def own_gases(self, category_id: str) -> Iterable[str]:
        return [
            gas
            for gas, series in self._stored.get(category_id, {}).items()
            if series.origins.strip(f"{SUM}-")
        ]

    def gases(self, category_id: str) -> tuple[str, ...]:
        return tuple(self._stored.get(category_id, ()))

    def work_out(self, category_id: str, gas: str) -> Series:
        _, _, letters, stored = self._stored[category_id][gas]
        cells = by_year(self.years, stored)
        if len(letters) == 1:
            return Series(cells, _one_origin(tuple(cells), letters))
        return Series(cells, {y: o for y, o in zip(self.years, letters, strict=True) if y in cells})


@lru_cache(maxsize=256)
def _one_origin(years: tuple[int, ...], origin: str) -> dict[int, str]:
    """Most series have the same origins, and sharing those halves a submission's memory."""
    return dict.fromkeys(years, origin)


class NoFigures(Figures):
    """A past submission's official figures."""

    def own_gases(self, category_id: str) -> Iterable[str]:
        return ()

    def work_out(self, category_id: str, gas: str) -> Series:
        return EMPTY
