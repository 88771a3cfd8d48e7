"""A cell as the columns of a row."""

from typing import Any

from asfiled.domain.cells import Cell, Unknown

Row = dict[str, Any]
"""Values are numbers, text, flags, or None for empty."""


def cell_columns(cell: Cell, basis: str | None) -> Row:
    """Spread a cell over `value`, `key`, `basis` and `missing`."""
    if isinstance(cell, Unknown):
        return {"value": None, "key": None, "basis": "unknown", "missing": ",".join(sorted(cell.missing))}
    value, key = (cell, None) if isinstance(cell, float) else (None, cell)
    return {"value": value, "key": key, "basis": basis, "missing": None}
