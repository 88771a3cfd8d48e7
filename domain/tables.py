"""A table of cells by labels and year, as a revision gives it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from asfiled.domain import cells
from asfiled.domain.cells import Cell, Unknown

Labels = tuple[str, ...]
Row = Mapping[int | None, Cell]
"""Cells by year. The cell under None holds for every year that has none of its own."""

_EVERY_YEAR = "all"


@dataclass(frozen=True)
class Table:
    """Rows by their labels, which follow the order of `dims`. The year is not among the dims."""

    dims: tuple[str, ...]
    rows: Mapping[Labels, Row]

    @classmethod
    def of(cls, cell: Cell) -> "Table":
        """Return the table of one cell that holds for every year."""
        return cls((), {(): {None: cell}})

    @property
    def is_unknown(self) -> bool:
        """True for `value: unknown`, which fits any dimensions."""
        row = self.rows.get((), {})
        return len(row) == 1 and isinstance(row.get(None), Unknown)

    @property
    def has_numbers(self) -> bool:
        return any(isinstance(cell, float) for row in self.rows.values() for cell in row.values())

    def to_data(self) -> dict[str, Any]:
        rows = [
            [list(labels), {str(year or _EVERY_YEAR): cells.to_data(cell) for year, cell in row.items()}]
            for labels, row in self.rows.items()
        ]
        return {"dims": list(self.dims), "rows": rows}

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Table":
        rows = {
            tuple(labels): {None if y == _EVERY_YEAR else int(y): cells.from_data(c) for y, c in row.items()}
            for labels, row in data["rows"]
        }
        return cls(tuple(data["dims"]), rows)
