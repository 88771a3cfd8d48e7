"""Blocks of cells: some years of some rows of a quantity."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asfiled.domain.formulas.quantity import Quantity
from asfiled.domain.limits import FIRST_YEAR, LAST_YEAR
from asfiled.domain.tables import Labels

ALL_YEARS = range(FIRST_YEAR - 1, LAST_YEAR + 2)
"""Every year that a table can have, and one on each side that stands for the rest."""

ChosenLabels = frozenset[tuple[str, frozenset[str]]]
"""Some labels of some dimensions. A dimension that is not named is taken whole."""


class Block(NamedTuple):
    """Some years of the rows that have the chosen labels."""

    years: frozenset[int]
    labels: ChosenLabels = frozenset()

    def in_years(self, years: Iterable[int]) -> "Block":
        """Return the same rows in other years."""
        return Block(frozenset(years), self.labels)

    def within(self, dims: Mapping[str, frozenset[str] | None]) -> "Block":
        """Return the block with other labels for these dimensions; None stands for all."""
        chosen = {**dict(self.labels), **dims}
        return Block(self.years, frozenset((d, labels) for d, labels in chosen.items() if labels is not None))


Blocks = frozenset[Block]

EVERY_CELL = Block(frozenset(ALL_YEARS))
LEFT_ABSENT = Block(frozenset())
"""Among the blocks that a function reads, says that it leaves some cells absent whatever it is given."""


def merged(blocks: Iterable[Block], value: Quantity) -> Blocks:
    """Return the blocks as they bear on one quantity, with those of the same rows joined."""
    years: dict[ChosenLabels, frozenset[int]] = {}
    for block in blocks:
        labels = frozenset(each for each in block.labels if each[0] in value.axes)
        years[labels] = years.get(labels, frozenset()) | block.years
    return frozenset(Block(each, labels) for labels, each in years.items() if each)


def marked(value: Quantity, blocks: Iterable[Block]) -> tuple[list[int | None], NDArray[np.bool_]]:
    """Return the blocks' years, or None for a value without years, and a mark on each of their cells."""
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
    """Return the labels of the row at a place in a quantity's arrays."""
    return tuple(axis[n] for axis, n in zip(value.axes.values(), place, strict=False))
