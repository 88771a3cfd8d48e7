"""What a function's `reads` may ask about an argument."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from asfiled.domain.formulas.blocks import Block, labels_at, marked
from asfiled.domain.formulas.functions.arguments import Argument, as_amount, find_label
from asfiled.domain.formulas.parser import Label, Node, Number
from asfiled.domain.formulas.quantity import Quantity
from asfiled.language import tr

Presence = Callable[[int], bool | None]
"""Tells whether some rows have a year, or returns None if they may or may not."""

_ROWS_APART = 200
"""More rows than this are taken together wherever they have the same years."""


class Undecided(Exception):
    """An argument's value was asked for, and it has more than one."""


class Operand:
    """An argument of which nothing is known. Every answer holds for whatever value it may have."""

    @property
    def value(self) -> Argument:
        raise Undecided

    @property
    def quantity(self) -> Quantity | None:
        """The value, if it is known and is not text."""
        return None

    def labels(self, dim: str, text: str) -> frozenset[str] | None:
        """Return the labels that a word in a formula may mean; None stands for any."""
        return None

    def terms(self, cells: Block, dims: Iterable[str]) -> list[Block]:
        """Return the cells that a sum over these dimensions adds, in one block or several."""
        return [cells.within(dict.fromkeys(dims))]

    def rows(self, cells: Block) -> list[tuple[Block, Presence]]:
        """Divide a block into rows, each with a test of the years that it has."""
        return [(cells, lambda year: None)]


class KnownOperand(Operand):
    """An argument whose value is at hand."""

    def __init__(self, value: Argument) -> None:
        self._value = value

    @property
    def value(self) -> Argument:
        return self._value

    @property
    def quantity(self) -> Quantity:
        return as_amount(self._value, tr("The argument"))

    def labels(self, dim: str, text: str) -> frozenset[str] | None:
        label = find_label(text, self.quantity.axes.get(dim, ()))
        return None if label is None else frozenset([label])

    def rows(self, cells: Block) -> list[tuple[Block, Presence]]:
        x = self.quantity
        places = np.argwhere(marked(x, [cells])[1].any(-1)).tolist()
        patterns = [tuple(self._absent[tuple(place)].tolist()) for place in places]
        tests = {pattern: _presence(pattern, x.first) for pattern in patterns}
        if len(tests) == 1 or len(places) > _ROWS_APART:
            return [(cells, test) for test in tests.values()]
        rows = (zip(x.axes, labels_at(x, place), strict=True) for place in places)
        return [
            (Block(cells.years).within({dim: frozenset([label]) for dim, label in row}), tests[pattern])
            for row, pattern in zip(rows, patterns, strict=True)
        ]

    @cached_property
    def _absent(self) -> NDArray[np.bool_]:
        return self.quantity.absent()


def written_operand(node: Node) -> KnownOperand | None:
    """Return an argument that is a number or a word in the formula itself."""
    if isinstance(node, Label):
        return KnownOperand(node.text)
    return KnownOperand(Quantity.number(node.value)) if isinstance(node, Number) else None


def _presence(absent: tuple[bool, ...], first: int) -> Presence:
    return lambda year: not absent[min(max(year - first, 0), len(absent) - 1)]
