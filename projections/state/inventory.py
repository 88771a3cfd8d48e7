"""One inventory's state: all that its events say, before anything is worked out from it."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping, Set
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol, TypeVar, cast

from msgspec.structs import replace

from asfiled.domain.codes import match_key
from asfiled.domain.errors import NotFound, suggest
from asfiled.domain.gases import includes
from asfiled.domain.identifiers import TOTALS, parse_submission, submission_order
from asfiled.domain.imports import ImportedFigures
from asfiled.domain.lines import Background
from asfiled.domain.payloads import Payload
from asfiled.domain.revisions import CategoryChange
from asfiled.domain.seals import SealContent
from asfiled.language import join_sentences, tr
from asfiled.projections.state.records import (
    CategoryRecord,
    ImportRecord,
    InventoryRecord,
    LinesPart,
    LinesRecord,
    Recorded,
    ReviewItemRecord,
    RevisionRecord,
    SubmissionRecord,
    was_in_force,
)

P = TypeVar("P", bound=Payload)

DOCUMENTS = "documents"
"""Stands for `InventoryState.documents` where a kind of record is named."""


class FetchDocument(Protocol):
    def __call__(self, name: str, kind: type[P], /) -> P: ...


class RevisionOnCategory(NamedTuple):
    """A revision on one of its categories."""

    revision: RevisionRecord
    category_id: str

    @property
    def change(self) -> CategoryChange:
        return self.revision.changes[self.category_id]

    @property
    def has_numbers(self) -> bool:
        return self.change.has_numbers

    @property
    def moves(self) -> bool:
        return self.change.moves

    def claims(self, gas: str, year: int) -> bool:
        """Tell whether a cell is within the revision's `gases` and `years`."""
        change = self.change
        if change.gives_only_uncertainties:
            return False
        named = not change.gases or any(includes(group, gas) for group in change.gases)
        return named and (not change.years or year in change.years)


@dataclass
class InventoryState:
    """An inventory's records, with one collection for each of `kinds.KINDS`."""

    inventory: InventoryRecord
    submissions: dict[str, SubmissionRecord] = field(default_factory=dict)
    categories: dict[str, CategoryRecord] = field(default_factory=dict)
    revisions: dict[str, RevisionRecord] = field(default_factory=dict)
    review_items: dict[str, ReviewItemRecord] = field(default_factory=dict)
    documents: dict[str, Payload] = field(default_factory=dict)
    """Each import's figures and lines, and each seal's content: large, unchanging and fetched by need."""
    fetch: FetchDocument | None = None
    conceals: bool = False
    """True in a reviewer's copy, in which confidential inputs show as `C`."""
    confidential_figures: Callable[[], Mapping[tuple[str, str], Set[int]]] = dict
    """In a reviewer's copy, gives the years in which each method's result is filed as `C`."""

    def document(self, name: str, kind: type[P], /) -> P:
        if (document := self.documents.get(name)) is None:
            if not self.fetch:
                raise KeyError(name)
            document = self.documents[name] = self.fetch(name, kind)
        return cast(P, document)

    def imported_figures(self, import_id: str) -> ImportedFigures:
        return self.document(import_id, ImportedFigures)

    def filed_lines(self, record: LinesRecord, part: LinesPart = "rows") -> Background:
        """Return a part of what a file says beside its figures."""
        return self.document(record.document(part), Background)

    def seal_content(self, submission: str) -> SealContent:
        return self.document(seal_document(submission), SealContent)

    def before(self, position: int) -> "InventoryState":
        """Return this state with its imports, seals and revisions as they stood before an event."""
        submissions = {
            name: replace(
                record,
                imports=[
                    replace(each, withdrawn=None) for each in record.imports if was_in_force(each, position)
                ],
                seal=record.seal if record.seal and record.seal.position < position else None,
            )
            for name, record in self.submissions.items()
        }
        revisions = {
            name: replace(each, withdrawn=None)
            for name, each in self.revisions.items()
            if was_in_force(each, position)
        }
        return dataclasses.replace(self, submissions=submissions, revisions=revisions)

    def is_filed(self, submission: str | None) -> bool:
        """Tell whether there is such a submission, and it is sealed or past."""
        return submission in self.submissions and self.submissions[submission].state != "draft"

    def submission(self, submission: object) -> SubmissionRecord:
        name = parse_submission(submission)
        if name not in self.submissions:
            known = ", ".join(record.id for record in self.in_order()) or tr("none yet")
            raise NotFound(
                tr(
                    "Inventory {inventory} has no submission {submission}.",
                    inventory=self.inventory.id,
                    submission=name,
                ),
                tr("It has: {known}.", known=known),
            )
        return self.submissions[name]

    def review_item(self, name: str) -> ReviewItemRecord:
        if not (found := self.review_items.get(name.strip().upper())):
            raise NotFound(
                tr(
                    "Inventory {inventory} has no review item {item}.", inventory=self.inventory.id, item=name
                ),
                tr("`asfiled review list` lists them."),
            )
        return found

    def in_order(self) -> list[SubmissionRecord]:
        return sorted(self.submissions.values(), key=lambda record: submission_order(record.id))

    def preceding(self, submission: str, *, filed: bool = False) -> SubmissionRecord | None:
        """Return the submission before this one; with `filed`, passing over those that are `past`."""
        earlier = [s for s in self.in_order() if submission_order(s.id) < submission_order(submission)]
        return next((s for s in reversed(earlier) if not (filed and s.state == "past")), None)

    def imports(self) -> Iterator[tuple[SubmissionRecord, ImportRecord]]:
        return ((record, each) for record in self.in_order() for each in record.imports)

    def late_acts(self, revision: RevisionRecord) -> list[Recorded]:
        """Return whichever of a revision's recording, annotations and withdrawal came after a filing."""
        filed_figures = self.submissions[revision.submission].first_import_position
        return [
            act
            for act in revision.acts
            if self.is_after_seal(revision, act)
            or (act is revision.recorded and act.position < filed_figures)
        ]

    def late_at(self, *revisions: RevisionRecord) -> str | None:
        """Return the time of the last late act on any of these revisions, if there is one."""
        return max((act.at for revision in revisions for act in self.late_acts(revision)), default=None)

    def is_late(self, revision: RevisionRecord) -> bool:
        return bool(self.late_acts(revision))

    def is_after_seal(self, revision: RevisionRecord, act: Recorded) -> bool:
        """Tell whether an act on a revision came after the seal of its submission, or of a later one.

        A past submission's history is always written afterwards. It counts only where a seal uses the method.
        """
        is_past = self.submissions[revision.submission].state == "past"
        methods = (
            {name for name, change in revision.changes.items() if change.has_numbers} if is_past else set()
        )
        return any(
            record.seal
            and record.seal.position < act.position
            and submission_order(record.id) >= submission_order(revision.submission)
            and not (is_past and methods.isdisjoint(record.seal.computed))
            for record in self.submissions.values()
        )


def seal_document(submission: str) -> str:
    """Return the name of a seal's document. An import's is its id."""
    return f"seal/{submission}"


class CategoryIndex:
    """Finds categories by any of their codes, and the revisions in force on each, in replay order."""

    def __init__(self, state: InventoryState) -> None:
        self.inventory = state.inventory.id
        self.revisions = sorted(
            (r for r in state.revisions.values() if not r.withdrawn), key=lambda r: r.order
        )
        self.ids = {total: total for total in TOTALS}
        """Every code, and the id of the category that it names."""
        for category_id, record in sorted(state.categories.items()):
            self.ids.update(dict.fromkeys([category_id, *record.codes], category_id))
        changes = [
            RevisionOnCategory(revision, category_id)
            for revision in self.revisions
            for category_id, change in revision.changes.items()
            if not change.gives_only_uncertainties
        ]
        for change in changes:
            if code := change.change.code:
                # A move onto a code that a later filing has already brought makes the two categories one.
                kept, other = self.ids[change.category_id], self.ids.get(code)
                self.ids.update(
                    {c: kept for c, category_id in self.ids.items() if category_id == other} | {code: kept}
                )
        self.changes: dict[str, list[RevisionOnCategory]] = {}
        for change in changes:
            self.changes.setdefault(self.ids[change.category_id], []).append(change)

    @cached_property
    def _by_match_key(self) -> dict[str, str]:
        return {match_key(code): category_id for code, category_id in reversed(self.ids.items())}

    def get(self, code: str) -> str | None:
        """Return the id of the category that has, or had, this code, whatever its dots and letter case."""
        return self.ids.get(code) or self._by_match_key.get(match_key(code))

    def find(self, code: str) -> str:
        """Return what `get` finds, or refuse the code."""
        if category_id := self.get(code):
            return category_id
        hint = suggest(code, self.ids, otherwise="")
        raise NotFound(
            tr("Inventory {inventory} has no category {code}.", inventory=self.inventory, code=code),
            join_sentences(
                hint,
                tr(
                    "`asfiled categories` lists them; a new one is declared under `categories` in a "
                    "revision file."
                ),
            ),
        )
