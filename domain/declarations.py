"""What revision files offer for recording: declarations and revisions, applied as one."""

from dataclasses import dataclass, field

from asfiled.domain.revisions import Revision
from asfiled.domain.text import Text

Memo = bool | tuple[str, ...]
"""True for a memo category, or the gases of a category that are memo items."""


@dataclass(frozen=True, kw_only=True)
class InventoryDeclaration:
    """In every declaration, None stands for a key that was not given."""

    id: str
    name: Text = field(default_factory=dict)
    partial: bool | None = None
    place: str = ""


@dataclass(frozen=True, kw_only=True)
class SubmissionDeclaration:
    id: str
    gwp: str | None = None
    years: tuple[int, ...] | None = None
    past: bool | None = None
    partial: bool | None = None
    """While it is past, only some of its categories are on record, so nothing is summed."""
    place: str = ""


@dataclass(frozen=True, kw_only=True)
class CategoryDeclaration:
    code: str
    name: Text = field(default_factory=dict)
    parent: str | None = None
    memo: Memo | None = None
    lulucf: bool | None = None
    partial: bool | None = None
    place: str = ""


@dataclass(frozen=True, kw_only=True)
class RevisionBatch:
    """The content of one revision file, or of a folder's files one after another."""

    inventories: tuple[InventoryDeclaration, ...] = ()
    """One for each file that names its inventory; they must agree."""
    submissions: tuple[SubmissionDeclaration, ...] = ()
    categories: tuple[CategoryDeclaration, ...] = ()
    units: tuple[str, ...] = ()
    revisions: tuple[Revision, ...] = ()
