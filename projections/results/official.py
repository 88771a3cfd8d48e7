"""What a seal holds: the tree, the GWP values and every cell, under a digest.

Its document has `inventory`, `submission`, `gwp`, `potentials`, `years`, a `tree` of
[code, parent's code, memo, lulucf, partial], and `series` of [code, gas, origins, cells]. Origins are one
letter for the whole series or one a year; cells follow `years`, with null for none.
"""

import json
from collections.abc import Iterable, Iterator
from hashlib import sha256

from asfiled.domain.cells import to_row
from asfiled.domain.identifiers import TOTALS
from asfiled.projections.results.reported import by_year
from asfiled.projections.results.sums import EMPTY, SUM, Figures, Series
from asfiled.projections.results.tree import Tree, TreeNode
from asfiled.projections.state.inventory import CategoryIndex
from asfiled.projections.state.records import Data, SubmissionRecord


def seal_content(inventory: str, record: SubmissionRecord, draft: Figures) -> Data:
    """Return the document that sealing a draft would record."""
    tree, years = draft.tree, draft.years
    series, held = [], set(TOTALS)
    for category_id in tree.order:
        for gas in draft.gases(category_id):
            cells, origins = draft.series(category_id, gas)
            if cells:
                letters = set(origins.values())
                origin = letters.pop() if len(letters) == 1 else "".join(origins.get(y, "-") for y in years)
                series.append([tree.nodes[category_id].code, gas, origin, to_row(cells, years)])
                held.update((category_id, *tree.ancestors(category_id)))
    return {
        "inventory": inventory,
        "submission": record.id,
        "gwp": record.gwp,
        "potentials": record.potentials,
        "years": list(years),
        "tree": [
            _node_data(tree, tree.nodes[category_id]) for category_id in tree.order if category_id in held
        ],
        "series": series,
    }


def _node_data(tree: Tree, node: TreeNode) -> list[object]:
    memo = node.memo if isinstance(node.memo, bool) else list(node.memo)
    return [node.code, node.parent and tree.nodes[node.parent].code, memo, node.lulucf, node.partial]


def digest_of(content: Data) -> str:
    """Return the SHA-256 of the document as compact ASCII JSON with sorted keys."""
    return sha256(
        json.dumps(content, sort_keys=True, separators=(",", ":"), allow_nan=False).encode()
    ).hexdigest()


def unknown_cells(content: Data) -> Iterator[tuple[str, str, list[int], list[str]]]:
    """Yield code, gas, years and what is missing, for each series with unknown figures.

    A sum that lacks only partial categories is left out: nothing that is still to come would complete it.
    """
    partial = {code for code, *_, is_partial in content["tree"] if is_partial}
    for code, gas, origins, cells in content["series"]:
        if dict in map(type, cells):
            letters = origins * len(cells) if len(origins) == 1 else origins
            gaps = {
                year: cell["missing"]
                for year, cell, origin in zip(content["years"], cells, letters, strict=True)
                if isinstance(cell, dict) and not (origin == SUM and partial.issuperset(cell["missing"]))
            }
            if gaps:
                yield code, gas, list(gaps), sorted({name for names in gaps.values() for name in names})


def sealed_nodes(content: Data, index: CategoryIndex) -> dict[str, TreeNode]:
    """Return the seal's tree by category id."""
    return {
        index.ids[code]: TreeNode(
            code, parent and index.ids[parent], memo if isinstance(memo, bool) else tuple(memo), *flags
        )
        for code, parent, memo, *flags in content["tree"]
    }


class SealedFigures(Figures):
    """A sealed submission's official figures, read from its seal and never worked out again."""

    def __init__(self, tree: Tree, index: CategoryIndex, content: Data) -> None:
        super().__init__(tree, tuple(content["years"]), content["potentials"])
        self._stored: dict[str, dict[str, tuple[str, list[object]]]] = {}
        for code, gas, origins, cells in content["series"]:
            self._stored.setdefault(index.ids[code], {})[gas] = origins, cells

    def own_gases(self, category_id: str) -> Iterable[str]:
        return [
            gas for gas, (origins, _) in self._stored.get(category_id, {}).items() if origins.strip(f"{SUM}-")
        ]

    def gases(self, category_id: str) -> tuple[str, ...]:
        return tuple(self._stored.get(category_id, ()))

    def work_out(self, category_id: str, gas: str) -> Series:
        letters, stored = self._stored[category_id][gas]
        cells = by_year(list(self.years), stored)
        if len(letters) == 1:
            return Series(cells, dict.fromkeys(cells, letters))
        return Series(cells, {y: o for y, o in zip(self.years, letters, strict=True) if y in cells})


class NoFigures(Figures):
    """A past submission's official figures."""

    def own_gases(self, category_id: str) -> Iterable[str]:
        return ()

    def work_out(self, category_id: str, gas: str) -> Series:
        return EMPTY
