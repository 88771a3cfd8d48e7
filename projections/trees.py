"""A submission's tree of categories, and what each sum is made of."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from asfiled.domain.errors import Refusal
from asfiled.domain.gases import GHG
from asfiled.domain.naming import TOTALS, WITH_LULUCF, WITHOUT_LULUCF, code_order, prefixes, submission_order
from asfiled.projections.books import Books, Index
from asfiled.projections.entries import CategoryEntry, Data, SubmissionEntry

_DEEPEST = 40

BEFORE_ANY_SUBMISSION = SubmissionEntry("2000", "", {}, [])
"""Stands in for a submission, to give the tree of an inventory that has none yet."""


class Node(NamedTuple):
    code: str
    """The category's code in this submission."""
    parent: str | None
    """The parent's key; None at the top."""
    memo: bool | tuple[str, ...]
    lulucf: bool
    partial: bool

    def counts(self, gas: str) -> bool:
        """Tell whether this gas of the category enters sums."""
        return not self.memo or (self.memo is not True and gas not in self.memo)

    def weighs(self, gas: str) -> bool:
        """Tell whether this gas is part of the category's own `GHG`. A `GHG` that is memo has them all."""
        return not self.counts(GHG) or self.counts(gas)


class Tree:
    """Nodes by key. The two national totals are nodes too, with the top categories as their parts."""

    def __init__(self, nodes: Mapping[str, Node]) -> None:
        self.nodes = nodes
        self._children: dict[str | None, list[str]] = {}
        for key, node in nodes.items():
            if key not in TOTALS:
                self._children.setdefault(node.parent, []).append(key)

    def parts(self, key: str) -> list[str]:
        """Return the categories that a sum is made of, memo items still among them."""
        if key == WITHOUT_LULUCF:
            return self._outside_lulucf
        return self._children.get(None if key == WITH_LULUCF else key, [])

    def ancestors(self, key: str) -> Iterator[str]:
        """Yield the categories above, nearest first, and last the totals that it is part of."""
        node = self.nodes[key]
        parent = node.parent
        while parent:
            yield parent
            parent = self.nodes[parent].parent
        if key not in TOTALS:
            yield from (WITH_LULUCF,) if node.lulucf else TOTALS

    def descendants(self, key: str) -> Iterator[str]:
        for part in self.parts(key):
            yield part
            yield from self.descendants(part)

    @cached_property
    def order(self) -> dict[str, int]:
        """Each key's place in a listing: parents before their children, and the totals last."""

        def walk(parent: str | None) -> Iterator[str]:
            for key in sorted(self._children.get(parent, ()), key=lambda k: code_order(self.nodes[k].code)):
                yield key
                yield from walk(key)

        return {key: place for place, key in enumerate([*walk(None), *TOTALS])}

    @cached_property
    def mixed(self) -> set[str]:
        """The categories that are not LULUCF but have some beneath them."""
        land = (key for key, node in self.nodes.items() if node.lulucf and node.memo is not True)
        return {a for key in land for a in self.ancestors(key) if not self.nodes[a].lulucf} - set(TOTALS)

    @cached_property
    def _outside_lulucf(self) -> list[str]:
        def walk(parent: str | None) -> Iterator[str]:
            for key in self._children.get(parent, ()):
                node = self.nodes[key]
                if key in self.mixed and not node.memo:
                    yield from walk(key)
                elif not node.lulucf:
                    yield key
                else:
                    yield from walk(key) if not node.memo else ()

        return list(walk(None))


def build_tree(books: Books, index: Index, submission: SubmissionEntry, held: Mapping[str, Node]) -> Tree:
    """Return the tree in a submission. Nodes that its seal holds stand as they are."""
    partial = books.inventory.partial or (submission.state == "past" and submission.partial)
    nodes = dict(held)
    placements = _placements(books, index, submission.id)

    def settle(key: str, below: tuple[str, ...]) -> Node:
        if key in nodes:
            return nodes[key]
        if key in below or len(below) > _DEEPEST:
            path = " under ".join([*below, key][-6:])
            raise Refusal(f"The categories would lie in a circle, or too deep: {path}.", "Change a `parent`.")
        entry = books.categories.get(key) or CategoryEntry(key)
        placed = placements.get(key, {})
        code = placed.get("code", key)
        parent = None if key in TOTALS else _parent(index, entry, placed)
        above = settle(parent, (*below, key)) if parent else Node("", None, False, False, partial)
        memo = placed.get("memo", False) if entry.memo is None else entry.memo
        lulucf = placed.get("lulucf") if entry.lulucf is None else entry.lulucf
        if lulucf is None:
            lulucf = above.lulucf if parent else code.partition(".")[0] == "4"
        own_partial = placed.get("partial", above.partial) if entry.partial is None else entry.partial
        nodes[key] = Node(code, parent, memo if isinstance(memo, bool) else tuple(memo), lulucf, own_partial)
        return nodes[key]

    for key in dict.fromkeys(index.keys.values()):
        settle(key, ())
    return Tree(nodes)


def _parent(index: Index, entry: CategoryEntry, placed: Data) -> str | None:
    """A move decides, then a declaration, then an imported file, then the longest existing prefix."""
    given = placed.get("parent") if placed.get("moved") or entry.parent is None else entry.parent
    if given is not None:
        return None if not given or given in TOTALS else index.find(given)
    above = (index.keys.get(prefix) for prefix in prefixes(placed.get("code", entry.key)))
    return next((key for key in above if key and key != entry.key), None)


def _placements(books: Books, index: Index, submission: str) -> dict[str, Data]:
    """Gather where imports and moves have put each category, up to this submission.

    A category that only later filings place is taken as the first of them has it.
    """
    steps: list[tuple[tuple[int, ...], Mapping[str, Data]]] = [
        ((*submission_order(entry.id), 0), each["placements"])
        for entry, each in books.imports()
        if not each["withdrawn"]
    ]
    movers = set()
    for key, touches in index.touches.items():
        for touch in touches:
            if touch.moves:
                move = {name: touch.stored[name] for name in ("code", "parent") if name in touch.stored}
                steps.append(
                    ((*touch.revision.order[:2], 1, touch.revision.slot), {key: move | {"moved": True}})
                )
                movers.add(key)
    placements: dict[str, Data] = {}
    for order, step in sorted(steps, key=lambda step: step[0]):
        later = order[:2] > submission_order(submission)
        for code, placed in step.items():
            key = index.keys[code]
            if not later:
                before = placements.get(key, {})
                recoded = placed.get("moved") and placed.get("code") not in (None, before.get("code"))
                placements[key] = before | ({"parent": None} if recoded else {}) | placed
            elif key not in placements and key not in movers:
                placements[key] = placed
    return placements
