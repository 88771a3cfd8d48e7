"""What the rows of several queries share: the types of their columns, and a cell as columns."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypedDict

from asfiled.domain.cells import Cell, Unknown


@dataclass(frozen=True)
class Column:
    """What OpenAPI says of a column: `Annotated[str, Column("A description.", ("An example",))]`."""

    description: str = ""
    examples: tuple[object, ...] = ()

    def __get_pydantic_json_schema__(self, core_schema: object, generate: Any) -> Any:
        """Pydantic looks for this method, so a row can be described without loading pydantic."""
        told = {"description": self.description, "examples": list(self.examples)}
        return generate(core_schema) | {name: value for name, value in told.items() if value}


def example(value: object) -> Column:
    return Column(examples=(value,))


def columns_of(row: Any) -> tuple[str, ...]:
    """Return the columns that every row of a `TypedDict` has, in order."""
    return tuple(name for name in row.__annotations__ if name in row.__required_keys__)


Basis = Literal["reported", "computed", "reconstructed", "unknown"]
InventoryId = Annotated[str, example("EXAMPLE")]
SubmissionId = Annotated[str, example("2021")]
Code = Annotated[str, example("1.A.1")]
Gas = Annotated[str, example("CO2")]
Year = Annotated[int, example(1990)]
Unit = Annotated[str, example("kt CO2e")]
Keys = Annotated[str | None, Column("Notation keys, where there is no number.", (None,))]
NumberOrKeys = Annotated[float | str | None, Column("A number, or notation keys.", (120.5,))]
Share = Annotated[float | None, Column("In %.", (24.5,))]
Reason = Annotated[str | None, example("Fuel use follows the new survey.")]

Row = dict[str, Any]
"""A row that is still being put together. Values are numbers, text, flags, or None for empty."""


class CellColumns(TypedDict):
    value: float | None
    key: str | None
    basis: Basis | None
    missing: str | None


def cell_columns(cell: Cell, basis: Basis | None) -> CellColumns:
    """Spread a cell over `value`, `key`, `basis` and `missing`."""
    if isinstance(cell, Unknown):
        return {"value": None, "key": None, "basis": "unknown", "missing": ",".join(sorted(cell.missing))}
    value, key = (cell, None) if isinstance(cell, float) else (None, cell)
    return {"value": value, "key": key, "basis": basis, "missing": None}


LateAt = Annotated[str | None, Column("If it is late, the time of the last such change.")]
