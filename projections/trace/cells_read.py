"""Which cells of its inputs a formula reads, to give some cells of its own."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.evaluator import Address, Evaluator
from asfiled.domain.formulas.functions.arguments import (
    as_amount,
    as_count,
    as_text,
    as_year,
    find_label,
    is_year,
)
from asfiled.domain.formulas.functions.rothc import years_to_run
from asfiled.domain.formulas.parser import Call, Name, Node, Operation, Ref, parse_formula
from asfiled.domain.formulas.quantity import Quantity
from asfiled.domain.tables import Labels

_PARAMETERS = {
    "lag": ("x", "n"),
    "window_sum": ("x", "n"),
    "mean_over": ("x", "first", "last"),
    "interpolate": ("x", "ends"),
    "splice": ("a", "year", "b"),
}
_ROWS_APART = 200
"""An interpolated table with more rows has the years that they follow taken together."""


class Block(NamedTuple):
    """Some years of some rows. A dimension that `labels` leaves out is taken whole."""

    years: frozenset[int]
    labels: frozenset[tuple[str, frozenset[str]]] = frozenset()

    def within(self, dims: Mapping[str, frozenset[str] | None]) -> "Block":
        """Return the block with other labels for these dimensions; None stands for all."""
        merged = {**dict(self.labels), **dims}
        return Block(self.years, frozenset((d, ls) for d, ls in merged.items() if ls is not None))


Blocks = frozenset[Block]


def merged(blocks: Iterator[Block] | list[Block], value: Quantity) -> Blocks:
    """Return the blocks as they bear on one quantity, with those of the same rows joined."""
    years: dict[frozenset[tuple[str, frozenset[str]]], frozenset[int]] = {}
    for block in blocks:
        labels = frozenset(each for each in block.labels if each[0] in value.axes)
        years[labels] = years.get(labels, frozenset()) | block.years
    return frozenset(Block(each, labels) for labels, each in years.items() if each)


def marked(value: Quantity, blocks: Blocks) -> tuple[list[int | None], NDArray[np.bool_]]:
    """Return the years read, or None for a value without years, and a mark on each cell read."""
    years = sorted({year for block in blocks for year in block.years})
    marks = np.zeros((*map(len, value.axes.values()), len(years)), bool)
    for block in blocks:
        chosen = dict(block.labels)
        places = [
            [n for n, label in enumerate(labels) if dim not in chosen or label in chosen[dim]]
            for dim, labels in value.axes.items()
        ]
        marks[np.ix_(*places, [years.index(year) for year in block.years])] = True
    return ([*years], marks) if value.years else ([None], np.asarray(marks.any(-1, keepdims=True)))


def labels_at(value: Quantity, place: list[int]) -> Labels:
    return tuple(axis[n] for axis, n in zip(value.axes.values(), place, strict=False))


class CellsRead:
    """Follows one definition's formula backwards."""

    def __init__(self, evaluator: Evaluator, address: Address) -> None:
        self.evaluator = evaluator
        self.address = address

    def of(self, formula: str, blocks: Blocks) -> dict[Address, Blocks]:
        """Return the cells that are read of each input and formula, in the order written."""
        found: dict[Address, list[Block]] = {}
        for address, read in self._walk(parse_formula(formula), list(blocks)):
            found.setdefault(address, []).extend(read)
        read_of = {
            address: merged(read, self.evaluator.quantity(*address)) for address, read in found.items()
        }
        return {address: read for address, read in read_of.items() if read}

    def _walk(self, node: Node, blocks: list[Block]) -> Iterator[tuple[Address, list[Block]]]:
        if isinstance(node, Name | Ref):
            category_id = self.evaluator.find(node.category) if isinstance(node, Ref) else self.address[0]
            yield (category_id, node.name), blocks
        elif isinstance(node, Operation):
            for operand in (node.first, *(operand for _, operand in node.rest)):
                yield from self._walk(operand, blocks)
        elif isinstance(node, Call) and any(block.years for block in blocks):
            names = _PARAMETERS.get(node.function) or ("x", *map(str, range(1, len(node.args))))
            given = dict(zip(names, node.args, strict=False)) | dict(node.options)
            try:
                special = self._through(node.function, given, blocks)
            except Refusal:
                # A setting such as a window's width is unknown, so nobody knows which years are read.
                special = {}
            for name, argument in given.items():
                yield from self._walk(argument, special.get(name, blocks))

    def _through(self, function: str, given: dict[str, Node], blocks: list[Block]) -> dict[str, list[Block]]:
        """Return the cells read of those arguments that are not simply read cell for cell."""
        values = {name: self.evaluator.part(self.address, node) for name, node in given.items()}
        if function in ("lag", "window_sum"):
            n = as_count(values.get("n", "1"), "n", 0)
            back = (n,) if function == "lag" else range(n)
            return {"x": [b._replace(years=frozenset(y - k for y in b.years for k in back)) for b in blocks]}
        if function == "mean_over":
            period = frozenset(range(as_year(values["first"], ""), as_year(values["last"], "") + 1))
            return {"x": [block._replace(years=period) for block in blocks if block.years]}
        if function == "splice":
            joint = as_year(values["year"], "")
            return {
                "a": [b._replace(years=frozenset(y for y in b.years if y < joint)) for b in blocks],
                "b": [b._replace(years=frozenset(y for y in b.years if y >= joint)) for b in blocks],
            }
        if function == "rothc":
            amounts = [value for value in values.values() if isinstance(value, Quantity)]
            return dict.fromkeys(given, _simulated(amounts, blocks))
        if function not in ("interpolate", "sum", "pick"):
            return {}
        x = as_amount(values.pop("x"), "x")
        texts = [as_text(value, "") for value in values.values()]
        if function == "interpolate":
            return {"x": _anchors(x, texts[0] if texts else "unknown", blocks)}
        if function == "sum":
            whole = dict.fromkeys(find_label(text, x.axes) or text for text in texts)
            return {"x": [block.within(whole) for block in blocks]}
        return {"x": [_picked(x, texts[0], texts[1:], block) for block in blocks if block.years]}


def _picked(x: Quantity, name: str, texts: list[str], block: Block) -> Block:
    if is_year(name, x):
        years = frozenset(as_year(text, "") for text in texts)
        return block._replace(years=years if len(years) == 1 else years & block.years)
    if (dim := find_label(name, x.axes)) is None:
        return block
    labels = frozenset(find_label(text, x.axes[dim]) or text for text in texts)
    return block.within({dim: labels if len(labels) == 1 else labels & dict(block.labels).get(dim, labels)})


def _simulated(amounts: list[Quantity], blocks: list[Block]) -> list[Block]:
    """RothC reads every month from the first year of its inputs on."""
    first = years_to_run(amounts).start
    return [
        Block(frozenset(range(min(first or last, last), last + 1)), block.labels).within({"month": None})
        for block in blocks
        if (last := max(block.years, default=0))
    ]


def _anchors(x: Quantity, ends: str, blocks: list[Block]) -> list[Block]:
    """A year that a row lacks reads the years on either side, or at an end the last one or two."""
    if not x.years:
        return blocks
    years, marks = marked(x, merged(blocks, x))
    absent, by_row = x.absent(), {}
    for place in np.argwhere(marks.any(-1)).tolist():
        gaps, read = absent[tuple(place)].tolist(), set[int]()
        has = [year for year, gap in zip(x.years, gaps, strict=True) if not gap]
        for year in (y for y, mark in zip(years, marks[tuple(place)], strict=True) if mark and y):
            before, after = [y for y in has if y < year], [y for y in has if y > year]
            reach = 1 if before and after else {"hold": 1, "trend": 2}.get(ends, 0)
            filled = reach and gaps[min(max(year - x.first, 0), len(gaps) - 1)]
            read.update((before[-reach:] + after[:reach] if filled else None) or [year])
        by_row[labels_at(x, place)] = frozenset(read)
    if len(set(by_row.values())) == 1 or len(by_row) > _ROWS_APART:
        return [block._replace(years=frozenset().union(*by_row.values())) for block in blocks]
    return [
        Block(read).within({dim: frozenset([label]) for dim, label in zip(x.axes, labels, strict=True)})
        for labels, read in by_row.items()
    ]
