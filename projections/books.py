"""One inventory's books: all that its events say, before anything is worked out from it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from asfiled.domain.errors import NotFound, suggest
from asfiled.domain.gases import includes
from asfiled.domain.naming import TOTALS, parse_submission, submission_order
from asfiled.projections.entries import (
    CategoryEntry,
    Data,
    ImportEntry,
    InventoryEntry,
    RevisionEntry,
    SubmissionEntry,
)


class Touch(NamedTuple):
    """A revision on one of its categories."""

    revision: RevisionEntry
    key: str

    @property
    def stored(self) -> Data:
        return self.revision.stored_changes[self.key]

    @property
    def has_numbers(self) -> bool:
        return not self.stored.keys().isdisjoint(("quantities", "emissions", "remove"))

    @property
    def moves(self) -> bool:
        return "code" in self.stored or "parent" in self.stored

    def claims(self, gas: str, year: int) -> bool:
        """Tell whether a cell is within the revision's `gases` and `years`."""
        stored = self.stored
        named = "gases" not in stored or any(includes(group, gas) for group in stored["gases"])
        return named and year in stored.get("years", (year,))


@dataclass
class Books:
    inventory: InventoryEntry
    submissions: dict[str, SubmissionEntry] = field(default_factory=dict)
    categories: dict[str, CategoryEntry] = field(default_factory=dict)
    revisions: dict[str, RevisionEntry] = field(default_factory=dict)
    documents: dict[str, Data] = field(default_factory=dict)
    """The figures of each import and seal. They are large and never change, so they are fetched by need."""
    fetch: Callable[[str], Data] | None = None
    conceals: bool = False
    """True in a reviewer's copy, in which confidential inputs show as `C`."""

    def document(self, name: str) -> Data:
        if name not in self.documents and self.fetch:
            self.documents[name] = self.fetch(name)
        return self.documents[name]

    def submission(self, submission: object) -> SubmissionEntry:
        name = parse_submission(submission)
        if name not in self.submissions:
            known = ", ".join(entry.id for entry in self.in_order()) or "none yet"
            raise NotFound(f"Inventory {self.inventory.id} has no submission {name}.", f"It has: {known}.")
        return self.submissions[name]

    def in_order(self) -> list[SubmissionEntry]:
        return sorted(self.submissions.values(), key=lambda entry: submission_order(entry.id))

    def preceding(self, submission: str, *, filed: bool = False) -> SubmissionEntry | None:
        """Return the submission before this one; with `filed`, passing over those that are `past`."""
        earlier = [s for s in self.in_order() if submission_order(s.id) < submission_order(submission)]
        return next((s for s in reversed(earlier) if not (filed and s.state == "past")), None)

    def imports(self) -> Iterator[tuple[SubmissionEntry, ImportEntry]]:
        return ((entry, each) for entry in self.in_order() for each in entry.imports)

    def is_late(self, revision: RevisionEntry) -> bool:
        """Tell whether a revision was recorded after its submission was filed."""
        entry, position = self.submissions[revision.submission], revision.recorded["position"]
        return position < entry.left_past or bool(entry.seal and position > entry.seal["position"])


def seal_document(submission: str) -> str:
    """Return the name of a seal's document. An import's is its id."""
    return f"seal/{submission}"


class Index:
    """Finds categories by any of their codes, and the revisions in force on each, in replay order."""

    def __init__(self, books: Books) -> None:
        self.inventory = books.inventory.id
        self.revisions = sorted(
            (r for r in books.revisions.values() if not r.withdrawn), key=lambda r: r.order
        )
        self.keys = {total: total for total in TOTALS}
        """Every code, and the key of the category that it names."""
        for key, entry in sorted(books.categories.items()):
            self.keys.update(dict.fromkeys([key, *entry.codes], key))
        touches = [Touch(revision, key) for revision in self.revisions for key in revision.stored_changes]
        for touch in touches:
            if code := touch.stored.get("code"):
                # A move onto a code that a later filing has already brought makes the two categories one.
                kept, other = self.keys[touch.key], self.keys.get(code)
                self.keys.update({c: kept for c, key in self.keys.items() if key == other} | {code: kept})
        self.touches: dict[str, list[Touch]] = {}
        for touch in touches:
            self.touches.setdefault(self.keys[touch.key], []).append(touch)

    def find(self, code: str) -> str:
        """Return the key of the category that has, or had, this code."""
        if key := self.keys.get(code) or self.keys.get(code.strip().removesuffix(".")):
            return key
        hint = suggest(code, self.keys)
        raise NotFound(
            f"Inventory {self.inventory} has no category {code}.",
            f"{hint if hint.startswith('Did') else ''} `asfiled categories` lists them; a new one is "
            "declared under `categories` in a revision file.".strip(),
        )
