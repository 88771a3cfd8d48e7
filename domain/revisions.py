"""A revision: one change of method or data, with its reason."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from asfiled.domain.tables import Table
from asfiled.domain.text import Text

BASELINE = "baseline"
KINDS = (
    "method",
    "emission-factor",
    "activity-data",
    "correction",
    "reallocation",
    "new-source",
    "new-year",
    BASELINE,
)
ROLES = ("emission-factor", "activity-data")


@dataclass(frozen=True, kw_only=True)
class Definition:
    """What a name or a gas is set to: a table or a formula, never both.

    `N2O: NE` is a table of one cell. A table with no unit takes that of the input it merges into.
    """

    table: Table | None = None
    formula: str | None = None
    unit: str | None = None
    replace: bool = False
    """Replace the table of that name, as `value` always does, instead of merging into it."""
    uncertainty: float | None = None
    """± %, at 95 % confidence."""
    confidential: bool | None = None
    role: str | None = None
    title: Text = field(default_factory=dict)
    reference: Text = field(default_factory=dict)
    note: Text = field(default_factory=dict)

    def to_data(self) -> dict[str, Any]:
        data = _given(self) | ({"table": self.table.to_data()} if self.table else {})
        return data if self.replace else {key: value for key, value in data.items() if key != "replace"}

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Definition":
        table = {"table": Table.from_data(data["table"])} if "table" in data else {}
        return cls(**{**data, **table})


@dataclass(frozen=True, kw_only=True)
class CategoryChange:
    """What a revision does to one category."""

    category: str
    quantities: Mapping[str, Definition] = field(default_factory=dict)
    """Inputs and formulas, which share their names."""
    emissions: Mapping[str, Definition] = field(default_factory=dict)
    remove: tuple[str, ...] = ()
    gases: tuple[str, ...] = ()
    """With `years`, narrows what the revision claims to explain. Empty means all."""
    years: tuple[int, ...] = ()
    code: str | None = None
    """With `parent`, moves the category from the revision's submission on."""
    parent: str | None = None

    @property
    def has_numbers(self) -> bool:
        return bool(self.quantities or self.emissions or self.remove)

    def to_data(self) -> dict[str, Any]:
        data = _given(self)
        for part in {"quantities", "emissions"} & data.keys():
            data[part] = {name: definition.to_data() for name, definition in data[part].items()}
        return data

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "CategoryChange":
        given = _with_tuples(data)
        for part in {"quantities", "emissions"} & given.keys():
            given[part] = {name: Definition.from_data(item) for name, item in given[part].items()}
        return cls(**given)


@dataclass(frozen=True, kw_only=True)
class RevisionHeader:
    """What a revision says of itself, the same on every category that it touches."""

    id: str
    submission: str
    kinds: tuple[str, ...]
    reason: Text
    reference: Text = field(default_factory=dict)
    author: str | None = None
    prompted_by: Text = field(default_factory=dict)
    replaces: str | None = None

    def to_data(self) -> dict[str, Any]:
        return _given(self)

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "RevisionHeader":
        return cls(**_with_tuples(data))


@dataclass(frozen=True)
class Revision:
    """A revision as it is offered for recording."""

    heading: RevisionHeader
    changes: tuple[CategoryChange, ...]
    place: str = field(default="", compare=False)
    """Where it was written, as `2021.yaml, line 12`, for messages. Not stored."""
    places: Mapping[tuple[str, str], str] = field(default_factory=dict, compare=False)
    """Likewise for each (category, name or gas) that it defines."""


def _given(item: Any) -> dict[str, Any]:
    """Return the fields that say something, so that a field added later leaves stored data as it is."""
    values = {each.name: getattr(item, each.name) for each in fields(item)}
    return {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in values.items()
        if value is not None and value != () and value != {}
    }


def _with_tuples(data: Mapping[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in data.items()}
