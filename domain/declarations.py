"""Inventories, submissions and categories: as revision files declare them, and as events describe them."""

from typing import Annotated, Self

from msgspec import Struct, field
from msgspec.structs import asdict, replace

from asfiled.domain.payloads import Payload, Since
from asfiled.domain.revisions import Revision
from asfiled.domain.text import Text
from asfiled.domain.worksheets import AnsweredFinding

Memo = bool | tuple[str, ...]
"""True for a memo category, or the gases of a category that are memo items."""


class InventoryDeclaration(Struct, frozen=True, kw_only=True):
    """In every declaration, None stands for a key that was not given."""

    id: str
    name: Text = field(default_factory=dict)
    partial: bool | None = None
    place: str = ""


class SubmissionDeclaration(Struct, frozen=True, kw_only=True):
    id: str
    gwp: str | None = None
    years: tuple[int, ...] | None = None
    past: bool | None = None
    partial: bool | None = None
    """While it is past, only some of its categories are on record, so nothing is summed."""
    potentials: dict[str, float] = field(default_factory=dict)
    """GWPs for gases that its set lacks."""
    place: str = ""


class CategoryDeclaration(Struct, frozen=True, kw_only=True):
    code: str
    name: Text = field(default_factory=dict)
    parent: str | None = None
    memo: Memo | None = None
    lulucf: bool | None = None
    partial: bool | None = None
    owner: str | None = None
    place: str = ""


class RevisionBatch(Struct, frozen=True, kw_only=True):
    """The content of one revision file or worksheet, or of a folder's files one after another."""

    inventories: tuple[InventoryDeclaration, ...] = ()
    """One for each file that names its inventory; they must agree."""
    submissions: tuple[SubmissionDeclaration, ...] = ()
    categories: tuple[CategoryDeclaration, ...] = ()
    units: tuple[str, ...] = ()
    revisions: tuple[Revision, ...] = ()
    answers: tuple[AnsweredFinding, ...] = ()
    """From worksheets."""
    account: tuple[str, ...] = ()
    """What the user should be told of how the files were read, a sentence each."""


_ACCUMULATING = ("units", "codes", "source_ids")


class Description(Payload, frozen=True, kw_only=True):
    """Details that are given a few at a time.

    A `name` adds its languages, and `units`, `codes` and `source_ids` their items. Any other field replaces
    what was there, unless it is None.
    """

    def beyond(self, known: "Description") -> Self | None:
        """Return those of these details that are new, or None if none is."""
        new: dict[str, object] = {}
        for name, value in asdict(self).items():
            before = getattr(known, name)
            if name == "name":
                value = {lang: words for lang, words in value.items() if before.get(lang) != words}
            elif name in _ACCUMULATING:
                value = tuple(each for each in dict.fromkeys(value) if each not in before)
            elif value == before:
                value = None
            new[name] = value
        return None if (details := type(self)(**new)) == type(self)() else details

    def updated(self, details: "Description") -> Self:
        """Return this description with further details."""
        new: dict[str, object] = {}
        for name, value in asdict(details).items():
            if name == "name":
                new[name] = getattr(self, name) | value
            elif name in _ACCUMULATING:
                new[name] = getattr(self, name) + value
            elif value is not None:
                new[name] = value
        return replace(self, **new)


class InventoryDetails(Description, frozen=True, kw_only=True):
    name: Text = {}
    partial: bool | None = None
    units: tuple[str, ...] = ()
    scheme: str | None = None


class CategoryDetails(Description, frozen=True, kw_only=True):
    parent: str | None = None
    memo: Memo | None = None
    lulucf: bool | None = None
    partial: bool | None = None
    name: Text = {}
    codes: tuple[str, ...] = ()
    """Other codes that imported files have used for it."""
    source_ids: tuple[str, ...] = ()
    owner: Annotated[str | None, Since(2)] = None
    """Who answers for it, and for what lies beneath it and has no owner of its own."""


class SubmissionDetails(Payload, frozen=True, kw_only=True):
    """What a submission is opened with."""

    gwp: str
    potentials: dict[str, float]
    years: tuple[int, ...]
    default_years: bool
    """True if nobody gave the years."""
    past: bool
    partial: bool


class SubmissionAmendment(Payload, frozen=True, kw_only=True):
    """New values for some of the `SubmissionDetails`."""

    gwp: str | None = None
    potentials: dict[str, float] | None = None
    years: tuple[int, ...] | None = None
    default_years: bool | None = None
    past: bool | None = None
    partial: bool | None = None

    def changes(self) -> dict[str, object]:
        """Return the new values by field."""
        return {name: value for name, value in asdict(self).items() if value is not None}
