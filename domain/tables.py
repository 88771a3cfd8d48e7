"""A table of cells by labels and year, as a revision gives it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from asfiled.domain.cells import Cell, Unknown, lacking

Labels = tuple[str, ...]
Row = Mapping[int | None, Cell]
"""Cells by year. The cell under None holds for every year that has none of its own."""

_EVERY_YEAR = "all"


class Table:
    """Rows by their labels, which follow the order of `dims`. The year is not among the dims."""

    def __init__(self, dims: tuple[str, ...], rows: Mapping[Labels, Row]) -> None:
        self.dims = dims
        self.rows = rows

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and (self.dims, self.rows) == (other.dims, other.rows)

    def __repr__(self) -> str:
        return f"Table({self.dims!r}, {self.rows!r})"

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

    def encode(self) -> object:
        """Return the table as JSON values."""
        rows = [
            [
                list(labels),
                {
                    str(year or _EVERY_YEAR): {"missing": sorted(c.missing)} if isinstance(c, Unknown) else c
                    for year, c in row.items()
                },
            ]
            for labels, row in self.rows.items()
        ]
        return {"dims": list(self.dims), "rows": rows}

    @staticmethod
    def decode(stored: Any) -> "Table":
        """Return the table that `encode` made JSON values of."""
        return _StoredTable(tuple(stored["dims"]), stored["rows"])


class _StoredTable(Table):
    """Decodes its rows on first use: a query loads every revision, and reads the tables of few."""

    def __init__(self, dims: tuple[str, ...], stored_rows: Any) -> None:
        self.dims = dims
        self._stored_rows = stored_rows

    @cached_property
    def rows(self) -> Mapping[Labels, Row]:  # type: ignore[override]
        return {
            tuple(labels): {None if year == _EVERY_YEAR else int(year): _cell(c) for year, c in row.items()}
            for labels, row in self._stored_rows
        }


def _cell(stored: Any) -> Cell:
    if isinstance(stored, dict):
        return lacking(*stored["missing"])
    return stored if isinstance(stored, str) else float(stored)
