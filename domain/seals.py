"""What a seal holds: the tree, the GWP values and every cell, under a digest."""

import json
from collections.abc import Iterator
from hashlib import sha256
from typing import NamedTuple

from asfiled.domain.cells import Gap, StoredCell
from asfiled.domain.declarations import Memo
from asfiled.domain.payloads import Payload, to_json_values

RULES = 2
"""The version of the rules by which figures are summed. Raise it when a draft could seal differently."""

# Where a sealed cell comes from: an import, its method, its parts, or a series that was not carried on.
REPORTED, METHOD, SUM, VANISHED = "r", "m", "s", "v"
SUM_WITH_REMAINDER = "k"
"""In a resubmission: a filed parent that is summed again, and keeps what it held beyond its parts."""


class SealedNode(NamedTuple):
    """A category's place in a sealed tree. `parent` is a code, or None at the top."""

    code: str
    parent: str | None
    memo: Memo
    lulucf: bool
    partial: bool


class SealedSeries(NamedTuple):
    """The cells of one category and gas, in the order of the seal's years."""

    code: str
    gas: str
    origins: str
    """One letter for the whole series, or one a year with `-` for no cell."""
    cells: list[StoredCell]

    @property
    def origin_by_year(self) -> str:
        """One letter for each cell."""
        return self.origins * len(self.cells) if len(self.origins) == 1 else self.origins


class UnknownFigures(NamedTuple):
    """The years in which a series is unknown, and the inputs or categories that it lacks."""

    code: str
    gas: str
    years: list[int]
    missing: list[str]


class SealContent(Payload, frozen=True, kw_only=True):
    """All of a submission's figures, sums included."""

    inventory: str
    submission: str
    gwp: str
    potentials: dict[str, float]
    years: list[int]
    tree: list[SealedNode]
    series: list[SealedSeries]

    def digest(self) -> str:
        return digest_of(to_json_values(self))

    def unknown_cells(self) -> Iterator[UnknownFigures]:
        """Yield each series that has unknown figures.

        A sum that lacks only partial categories is left out: nothing that is still to come would complete it.
        """
        partial = {node.code for node in self.tree if node.partial}
        for series in self.series:
            if Gap in map(type, series.cells):
                gaps = {
                    year: cell.missing
                    for year, cell, origin in zip(
                        self.years, series.cells, series.origin_by_year, strict=True
                    )
                    if isinstance(cell, Gap) and not (origin == SUM and partial.issuperset(cell.missing))
                }
                if gaps:
                    missing = sorted({name for names in gaps.values() for name in names})
                    yield UnknownFigures(series.code, series.gas, list(gaps), missing)


def digest_of(stored_content: object) -> str:
    """Return the SHA-256 of a seal's content, given as JSON values: compact ASCII with sorted keys."""
    text = json.dumps(stored_content, sort_keys=True, separators=(",", ":"), allow_nan=False)
    return sha256(text.encode()).hexdigest()
