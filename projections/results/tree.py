"""A submission's tree of categories, and what each sum is made of."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from msgspec.structs import asdict, replace

from asfiled.domain.codes import match_key, standard_spelling
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import (
    TOTALS,
    WITH_LULUCF,
    WITHOUT_LULUCF,
    code_order,
    prefixes,
    submission_order,
)
from asfiled.domain.imports import Placement
from asfiled.domain.memo_items import INDIRECT_CO2, TOTALS_WITH_INDIRECT_CO2, memo_by_code
from asfiled.domain.schemes import lulucf_codes
from asfiled.language import tr
from asfiled.projections.state.inventory import CategoryIndex, InventoryState
from asfiled.projections.state.records import CategoryRecord, SubmissionRecord

_DEEPEST = 40

BEFORE_ANY_SUBMISSION = SubmissionRecord("2000", "", {})
"""Stands in for a submission, to give the tree of an inventory that has none yet."""


class TreeNode(NamedTuple):
    code: str
    """The category's code in this submission."""
    parent: str | None
    """The parent's id; None at the top."""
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
    """Nodes by category id. The two national totals are nodes too, with the top categories as their parts."""

    def __init__(self, nodes: Mapping[str, TreeNode]) -> None:
        self.nodes = nodes
        self._children: dict[str | None, list[str]] = {}
        for category_id, node in nodes.items():
            if category_id not in TOTALS:
                self._children.setdefault(node.parent, []).append(category_id)

    def parts(self, category_id: str) -> list[str]:
        """Return the categories that a sum is made of, memo items still among them."""
        if category_id == WITHOUT_LULUCF:
            return self._outside_lulucf
        return self._children.get(None if category_id == WITH_LULUCF else category_id, [])

    def summed(self, category_id: str, gas: str) -> list[str]:
        """Return the categories whose figures for a gas a sum adds."""
        if total := TOTALS_WITH_INDIRECT_CO2.get(category_id):
            return [total, *self.indirect_co2] if gas in ("CO2", GHG) else []
        return [part for part in self.parts(category_id) if self.nodes[part].counts(gas)]

    def sums_above(self, category_id: str, gas: str) -> list[str]:
        """Return every sum that a series enters, nearest first, and last the totals with indirect CO2."""
        path = [category_id]
        for ancestor in self.ancestors(category_id):
            if not self.nodes[path[-1]].counts(gas):
                break
            path.append(ancestor)
        with_indirect = (total for total in TOTALS_WITH_INDIRECT_CO2 if total in self.nodes)
        return [*path[1:], *(t for t in with_indirect if not set(self.summed(t, gas)).isdisjoint(path))]

    @cached_property
    def indirect_co2(self) -> list[str]:
        """The memo item of indirect CO2, if the inventory has it."""
        tops = ((top, self.nodes[top]) for top in self.parts(WITH_LULUCF))
        return [top for top, node in tops if node.memo and match_key(node.code) == INDIRECT_CO2]

    def ancestors(self, category_id: str) -> Iterator[str]:
        """Yield the categories above, nearest first, and last the totals that it is part of."""
        node = self.nodes[category_id]
        parent = node.parent
        while parent:
            yield parent
            parent = self.nodes[parent].parent
        if category_id not in TOTALS:
            yield from (WITH_LULUCF,) if node.lulucf else TOTALS

    def descendants(self, category_id: str) -> Iterator[str]:
        for part in self.parts(category_id):
            yield part
            yield from self.descendants(part)

    @cached_property
    def order(self) -> dict[str, int]:
        """Each category's place in a listing: parents before their children, and the totals last."""

        def walk(parent: str | None) -> Iterator[str]:
            for category_id in sorted(
                self._children.get(parent, ()), key=lambda k: code_order(self.nodes[k].code)
            ):
                yield category_id
                yield from walk(category_id)

        return {category_id: place for place, category_id in enumerate([*walk(None), *TOTALS])}

    @cached_property
    def by_match_key(self) -> dict[str, str]:
        """The first category with each code in this submission, whatever its dots and letter case."""
        return {match_key(node.code): category_id for category_id, node in reversed([*self.nodes.items()])}

    @cached_property
    def mixed(self) -> set[str]:
        """The categories that are not LULUCF but have some beneath them."""
        land = (
            category_id for category_id, node in self.nodes.items() if node.lulucf and node.memo is not True
        )
        return {
            a for category_id in land for a in self.ancestors(category_id) if not self.nodes[a].lulucf
        } - set(TOTALS)

    @cached_property
    def _outside_lulucf(self) -> list[str]:
        def walk(parent: str | None) -> Iterator[str]:
            for category_id in self._children.get(parent, ()):
                node = self.nodes[category_id]
                if category_id in self.mixed and not node.memo:
                    yield from walk(category_id)
                elif not node.lulucf:
                    yield category_id
                elif not node.memo:
                    yield from walk(category_id)

        return list(walk(None))


class _Placed(Placement, frozen=True, kw_only=True):
    """Where imports and moves have put a category."""

    moved: bool = False
    """True once a revision has moved it."""


_UNPLACED = _Placed()


def build_tree(
    state: InventoryState, index: CategoryIndex, submission: SubmissionRecord, held: Mapping[str, TreeNode]
) -> Tree:
    """Return the tree in a submission. Nodes that its seal holds stand as they are."""
    partial = state.inventory.partial or (submission.state == "past" and submission.partial)
    nodes, scheme = dict(held), state.inventory.scheme
    placements = _placements(state, index, submission.id)

    def settle(category_id: str, below: tuple[str, ...]) -> TreeNode:
        if category_id in nodes:
            return nodes[category_id]
        if category_id in below or len(below) > _DEEPEST:
            path = " under ".join([*below, category_id][-6:])
            raise Refusal(
                tr("The categories would lie in a circle, or too deep: {path}.", path=path),
                tr("Change a `parent`."),
            )
        record = state.categories.get(category_id) or CategoryRecord(category_id=category_id)
        placed = placements.get(category_id, _UNPLACED)
        code = placed.code or category_id
        parent = None if category_id in TOTALS else _parent(index, record, placed)
        above = settle(parent, (*below, category_id)) if parent else TreeNode("", None, False, False, partial)
        memo = placed.memo if record.memo is None else record.memo
        if memo is None:
            memo = memo_by_code(code, above.code, scheme)
        lulucf = placed.lulucf if record.lulucf is None else record.lulucf
        if lulucf is None:
            lulucf = above.lulucf if parent else _is_land(code, scheme)
        # The totals with indirect CO2 exist in CO2 and `GHG` only, and are not zero where they are missing.
        by_default = above.partial or category_id in TOTALS_WITH_INDIRECT_CO2
        own_partial = next(flag for flag in (record.partial, placed.partial, by_default) if flag is not None)
        nodes[category_id] = TreeNode(code, parent, memo, lulucf, own_partial)
        return nodes[category_id]

    for category_id in dict.fromkeys(index.ids.values()):
        settle(category_id, ())
    return Tree(nodes)


def _is_land(code: str, scheme: str | None) -> bool:
    """Tell whether a top category is LULUCF by its code. In a scheme that is not known, sector 4 is."""
    code = standard_spelling(code)
    return not {code, *prefixes(code)}.isdisjoint(lulucf_codes(scheme) or lulucf_codes(None))


def _parent(index: CategoryIndex, record: CategoryRecord, placed: _Placed) -> str | None:
    """A move decides, then a declaration, then an imported file, then the longest existing prefix."""
    given = placed.parent if placed.moved or record.parent is None else record.parent
    if given is not None:
        return None if not given or given in TOTALS else index.find(given)
    above = map(index.get, prefixes(standard_spelling(placed.code or record.category_id)))
    return next(
        (category_id for category_id in above if category_id and category_id != record.category_id), None
    )


def _placements(state: InventoryState, index: CategoryIndex, submission: str) -> dict[str, _Placed]:
    """Gather where imports and moves have put each category, up to this submission.

    A category that only later filings place is taken as the first of them has it.
    """
    steps: list[tuple[tuple[int, ...], Mapping[str, Placement]]] = [
        ((*submission_order(record.id), 0), each.placements)
        for record, each in state.imports()
        if not each.withdrawn
    ]
    movers = set()
    for category_id, changes in index.changes.items():
        for change in changes:
            if change.moves:
                move = _Placed(code=change.change.code, parent=change.change.parent, moved=True)
                order = (*change.revision.order[:2], 1, change.revision.replay_position)
                steps.append((order, {category_id: move}))
                movers.add(category_id)
    placements: dict[str, _Placed] = {}
    for when, step in sorted(steps, key=lambda step: step[0]):
        later = when[:2] > submission_order(submission)
        for code, placed in step.items():
            category_id = index.ids[code]
            if later and (category_id in placements or category_id in movers):
                continue
            before = placements.get(category_id, _UNPLACED)
            if isinstance(placed, _Placed) and placed.code not in (None, before.code):
                before = replace(before, parent=None)
            said = {name: value for name, value in asdict(placed).items() if value is not None}
            placements[category_id] = replace(before, **said)
    return placements
