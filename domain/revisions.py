"""A revision: one change of method or data, with its reason."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from asfiled.domain.payloads import Payload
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


class Definition(Payload, frozen=True, kw_only=True):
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
    title: Text = {}
    reference: Text = {}
    note: Text = {}


class CategoryChange(Payload, frozen=True, kw_only=True):
    """What a revision does to one category."""

    category: str
    quantities: Mapping[str, Definition] = {}
    """Inputs and formulas, which share their names."""
    emissions: Mapping[str, Definition] = {}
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

    @property
    def carries_forward(self) -> bool:
        """True if later submissions inherit something of it, and false if it only gives a reason."""
        return self.has_numbers or self.moves

    @property
    def moves(self) -> bool:
        return self.code is not None or self.parent is not None


class RevisionHeader(Payload, frozen=True, kw_only=True):
    """What a revision says of itself, the same on every category that it touches."""

    id: str
    submission: str
    kinds: tuple[str, ...]
    reason: Text
    reference: Text = {}
    author: str | None = None
    prompted_by: Text = {}
    replaces: str | None = None


@dataclass(frozen=True)
class Revision:
    """A revision as it is offered for recording."""

    heading: RevisionHeader
    changes: tuple[CategoryChange, ...]
    place: str = field(default="", compare=False)
    """Where it was written, as `2021.yaml, line 12`, for messages. Not stored."""
    places: Mapping[tuple[str, str], str] = field(default_factory=dict, compare=False)
    """Where each definition was written, by its category and its name or gas."""
