"""What a seal holds: the tree, the GWP values and every cell, under a digest.

Its document has `inventory`, `submission`, `gwp`, `potentials`, `years`, a `tree` of
[code, parent's code, memo, lulucf, partial], and `series` of [code, gas, origins, cells]. Origins are one
letter for the whole series or one a year; cells follow `years`, with null for none.
"""

import json
from collections.abc import Iterable, Iterator
from hashlib import sha256

from asfiled.domain.cells import to_row
from asfiled.domain.naming import TOTALS
from asfiled.projections.books import Index
from asfiled.projections.entries import Data, SubmissionEntry
from asfiled.projections.reported import by_year
from asfiled.projections.sums import EMPTY, SUM, Figures, Series
from asfiled.projections.trees import Node, Tree


def seal_content(inventory: str, entry: SubmissionEntry, draft: Figures) -> Data:
    """Return the document that sealing a draft would record."""
    tree, years = draft.tree, draft.years
    series, held = [], set(TOTALS)
    for key in tree.order:
        for gas in draft.gases(key):
            cells, origins = draft.series(key, gas)
            if cells:
                letters = set(origins.values())
                origin = letters.pop() if len(letters) == 1 else "".join(origins.get(y, "-") for y in years)
                series.append([tree.nodes[key].code, gas, origin, to_row(cells, years)])
                held.update((key, *tree.ancestors(key)))
    return {
        "inventory": inventory,
        "submission": entry.id,
        "gwp": entry.gwp,
        "potentials": entry.potentials,
        "years": list(years),
        "tree": [_node_data(tree, tree.nodes[key]) for key in tree.order if key in held],
        "series": series,
    }


def _node_data(tree: Tree, node: Node) -> list[object]:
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


def held_nodes(content: Data, index: Index) -> dict[str, Node]:
    """Return the seal's tree by key."""
    return {
        index.keys[code]: Node(
            code, parent and index.keys[parent], memo if isinstance(memo, bool) else tuple(memo), *flags
        )
        for code, parent, memo, *flags in content["tree"]
    }


class Held(Figures):
    """A sealed submission's firm figures, read from its seal and never worked out again."""

    def __init__(self, tree: Tree, index: Index, content: Data) -> None:
        super().__init__(tree, tuple(content["years"]), content["potentials"])
        self._stored: dict[str, dict[str, tuple[str, list[object]]]] = {}
        for code, gas, origins, cells in content["series"]:
            self._stored.setdefault(index.keys[code], {})[gas] = origins, cells

    def own_gases(self, key: str) -> Iterable[str]:
        return [gas for gas, (origins, _) in self._stored.get(key, {}).items() if origins.strip(f"{SUM}-")]

    def gases(self, key: str) -> tuple[str, ...]:
        return tuple(self._stored.get(key, ()))

    def work_out(self, key: str, gas: str) -> Series:
        letters, stored = self._stored[key][gas]
        cells = by_year(list(self.years), stored)
        if len(letters) == 1:
            return Series(cells, dict.fromkeys(cells, letters))
        return Series(cells, {y: o for y, o in zip(self.years, letters, strict=True) if y in cells})


class Nothing(Figures):
    """A past submission's firm figures."""

    def own_gases(self, key: str) -> Iterable[str]:
        return ()

    def work_out(self, key: str, gas: str) -> Series:
        return EMPTY
