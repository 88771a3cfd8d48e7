"""What the state holds of each inventory, submission, category, revision and review item."""

from typing import Literal

from msgspec import Struct

from asfiled.domain.acceptances import AcceptedWarning
from asfiled.domain.declarations import CategoryDetails, InventoryDetails
from asfiled.domain.identifiers import submission_order
from asfiled.domain.imports import ImportDetails, ImportedFile
from asfiled.domain.review_items import ItemStatus, ReviewItemDetails
from asfiled.domain.revisions import BASELINE, CategoryChange, RevisionHeader
from asfiled.domain.text import Text, in_language, run_together


class Recorded(Struct, frozen=True):
    """Who did something, and when."""

    actor: str
    at: str
    """In ISO 8601 and UTC, which sorts as the times do."""
    position: int
    """The event's place among the inventory's, from 1."""


class NoteRecord(Recorded, frozen=True):
    """A withdrawal or an annotation."""

    reason: Text


class ApprovalRecord(Recorded, frozen=True):
    digest: str


class AcceptanceRecord(Recorded, frozen=True):
    warning: AcceptedWarning
    note: Text
    after_seal: bool


class SealRecord(Recorded, frozen=True):
    digest: str
    complete: bool
    rules: int
    """The version of the rules by which its figures were summed."""
    computed: list[str]
    """The codes of the categories that have figures from their methods."""


class ImportRecord(ImportDetails, frozen=True, kw_only=True):
    id: str
    recorded: Recorded
    withdrawn: NoteRecord | None = None
    notes: list[NoteRecord] = []

    @property
    def acts(self) -> list[Recorded]:
        """Its recording, its annotations and its withdrawal."""
        return [self.recorded, *self.notes, *filter(None, [self.withdrawn])]


LinesPart = Literal["rows", "baskets", "tiers", "notes"]
"""`rows` are a file's lines and its subtotals of one fuel. `baskets` repeats the lines that can be of a
basket of gases: they are few, and all that a change of GWPs needs."""


class LinesRecord(Struct, frozen=True):
    """One file's lines and notes, which themselves are documents."""

    id: str
    import_id: str | None
    file: ImportedFile
    years: list[int]
    has_notes: bool
    """True if the file has tiers or notes."""
    recorded: Recorded

    def document(self, part: LinesPart) -> str:
        """Return the name of the document that holds a part of it."""
        return f"{self.id}/{part}"


class InventoryRecord(InventoryDetails, frozen=True, kw_only=True):
    id: str
    partial: bool = False
    version: int = 0
    """How many events it has. Every change to the inventory raises it."""
    working_version: int = 0
    """The version that forms and `If-Match` hold to: that of its last event outside the review items."""
    last_command: str = ""
    """The id of the command that last changed it, which tells this state from every other."""
    discards: int = 0
    """How many of its submissions have been discarded."""


class SubmissionRecord(Struct, omit_defaults=True):
    id: str
    gwp: str
    potentials: dict[str, float]
    years: tuple[int, ...] = ()
    """As declared; `all_years` adds those imported."""
    default_years: bool = False
    past: bool = False
    partial: bool = False
    imports: list[ImportRecord] = []
    approvals: list[ApprovalRecord] = []
    seal: SealRecord | None = None
    lines: list[LinesRecord] = []
    acceptances: list[AcceptanceRecord] = []

    @property
    def live_imports(self) -> list[ImportRecord]:
        return [each for each in self.imports if not each.withdrawn]

    @property
    def live_lines(self) -> list[LinesRecord]:
        live = {None, *(each.id for each in self.live_imports)}
        return [each for each in self.lines if each.import_id in live]

    @property
    def state(self) -> str:
        return "sealed" if self.seal else "past" if self.past and not self.live_imports else "draft"

    @property
    def complete(self) -> bool:
        """True if an import in force has declared the filing whole."""
        return any(each.complete for each in self.live_imports)

    @property
    def first_import_position(self) -> int:
        """The position at which a past submission got its figures; revisions before it are late."""
        imports = self.live_imports
        return imports[0].recorded.position if self.past and imports else 0

    @property
    def all_years(self) -> tuple[int, ...]:
        imported = {year for each in self.live_imports for year in each.years}
        ignored = self.default_years and self.first_import_position
        return tuple(sorted(imported if ignored else imported.union(self.years)))


class CategoryRecord(CategoryDetails, frozen=True, kw_only=True):
    category_id: str
    """The code under which it was created, whatever it has been moved to."""
    declared_in: tuple[str, ...] = ()
    """The ids of the commands that described it and imported nothing."""
    brought_by: str = ""
    """The id of the first import that described it."""


class RevisionRecord(Struct, eq=False, omit_defaults=True):
    heading: RevisionHeader
    changes: dict[str, CategoryChange]
    """By category id."""
    reads: dict[str, list[str]]
    """By category id: the codes that the change's formulas refer to."""
    recorded: Recorded
    replay_position: int
    """Its place among its submission's revisions: its own position, or that of the one it replaces."""
    withdrawn: NoteRecord | None = None
    notes: list[NoteRecord] = []

    @property
    def id(self) -> str:
        return self.heading.id

    @property
    def submission(self) -> str:
        return self.heading.submission

    @property
    def is_baseline(self) -> bool:
        return BASELINE in self.heading.kinds

    @property
    def gives_only_uncertainties(self) -> bool:
        return all(change.gives_only_uncertainties for change in self.changes.values())

    @property
    def order(self) -> tuple[int, ...]:
        """Its place in the replay of all revisions."""
        return (*submission_order(self.heading.submission), self.replay_position, self.recorded.position)

    @property
    def acts(self) -> list[Recorded]:
        """Its recording, its annotations and its withdrawal."""
        return [self.recorded, *self.notes, *filter(None, [self.withdrawn])]

    def reason(self, lang: str = "en") -> str:
        """Return the reason, with what has been added to it since."""
        texts = [self.heading.reason, *(note.reason for note in self.notes)]
        return run_together(in_language(text, lang) for text in texts)


class PostRecord(Recorded, frozen=True):
    """A reply in a review item's thread, or a change of its status with any reason."""

    text: Text
    status: ItemStatus | None = None
    internal: bool = False


class ReviewItemRecord(ReviewItemDetails, frozen=True, kw_only=True):
    id: str
    recorded: Recorded
    command: str
    """The id of the command that added it, by which a retry finds it."""
    thread: tuple[PostRecord, ...] = ()

    @property
    def status(self) -> ItemStatus:
        return next((post.status for post in reversed(self.thread) if post.status), "open")

    @property
    def is_open(self) -> bool:
        """True until it is resolved or rejected."""
        return self.status in ("open", "addressing")

    @property
    def status_reason(self) -> Text:
        """The reason that was given for its present status, if any."""
        return next((post.text for post in reversed(self.thread) if post.status), {})

    @property
    def response(self) -> Text:
        """The last public word on it: a reply, or the reason for a status other than `rejected`."""
        public = (post for post in reversed(self.thread) if not post.internal and post.status != "rejected")
        return next((post.text for post in public if post.text), {})


def was_in_force(record: ImportRecord | RevisionRecord, position: int) -> bool:
    """Tell whether an import or a revision had been recorded, and not yet withdrawn, before an event."""
    withdrawn = record.withdrawn
    return record.recorded.position < position and not (withdrawn and withdrawn.position < position)
