"""What the books hold of each inventory, submission, category and revision.

Entries are made of plain JSON values, so that the read tables can keep them as they are.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NotRequired, TypedDict

from asfiled.domain.identifiers import submission_order
from asfiled.domain.revisions import BASELINE, CategoryChange, RevisionHeader
from asfiled.domain.text import in_language, run_together

Data = dict[str, Any]


class Recorded(TypedDict):
    """Who did something, and when. `position` counts the inventory's events."""

    actor: str
    at: str
    position: int
    reason: NotRequired[dict[str, str]]
    digest: NotRequired[str]
    complete: NotRequired[bool]


class ImportRecord(TypedDict):
    id: str
    recorded: Recorded
    files: list[dict[str, str]]
    """Each with its `name`, `sha256` and `layout`, and `keys_lost` if that layout has no notation keys."""
    years: list[int]
    placements: dict[str, Data]
    """By category: the `code`, `parent`, `memo`, `lulucf` and `partial` that the files gave it."""
    rounded: bool
    copy_of: NotRequired[str]
    withdrawn: Recorded | None
    notes: list[Recorded]


@dataclass
class InventoryRecord:
    id: str
    name: dict[str, str] = field(default_factory=dict)
    partial: bool = False
    units: list[str] = field(default_factory=list)
    scheme: str | None = None
    version: int = 0
    """How many events it has. Every change to the inventory raises it."""
    last_command: str = ""
    """The id of the command that last changed it, which tells this state from every other."""


@dataclass
class SubmissionRecord:
    id: str
    gwp: str
    potentials: dict[str, float]
    years: list[int]
    """As declared; `all_years` adds those imported."""
    default_years: bool = False
    past: bool = False
    partial: bool = False
    imports: list[ImportRecord] = field(default_factory=list)
    approvals: list[Recorded] = field(default_factory=list)
    seal: Recorded | None = None

    @property
    def live_imports(self) -> list[ImportRecord]:
        return [each for each in self.imports if not each["withdrawn"]]

    @property
    def state(self) -> str:
        return "sealed" if self.seal else "past" if self.past and not self.live_imports else "draft"

    @property
    def first_import_position(self) -> int:
        """The position at which a past submission got its figures; revisions before it are late."""
        imports = self.live_imports
        return imports[0]["recorded"]["position"] if self.past and imports else 0

    @property
    def all_years(self) -> tuple[int, ...]:
        imported = {year for each in self.live_imports for year in each["years"]}
        ignored = self.default_years and self.first_import_position
        return tuple(sorted(imported if ignored else imported.union(self.years)))


@dataclass
class CategoryRecord:
    category_id: str
    """The code under which it was created, by which the books know it for good."""
    name: dict[str, str] = field(default_factory=dict)
    codes: list[str] = field(default_factory=list)
    """Other codes that imported files have used for it."""
    source_ids: list[str] = field(default_factory=list)
    parent: str | None = None
    memo: bool | list[str] | None = None
    lulucf: bool | None = None
    partial: bool | None = None


@dataclass(eq=False)
class RevisionRecord:
    stored_heading: Data
    stored_changes: dict[str, Data]
    """By category."""
    reads: dict[str, list[str]]
    recorded: Recorded
    replay_position: int
    """Its place among its submission's revisions: its position, or the slot of the one it replaces."""
    withdrawn: Recorded | None = None
    notes: list[Recorded] = field(default_factory=list)

    @property
    def id(self) -> str:
        return str(self.stored_heading["id"])

    @property
    def submission(self) -> str:
        return str(self.stored_heading["submission"])

    @property
    def is_baseline(self) -> bool:
        return BASELINE in self.stored_heading["kinds"]

    @property
    def order(self) -> tuple[int, ...]:
        return (*submission_order(self.submission), self.replay_position, self.recorded["position"])

    @cached_property
    def heading(self) -> RevisionHeader:
        return RevisionHeader.from_data(self.stored_heading)

    def change(self, category_id: str) -> CategoryChange:
        return CategoryChange.from_data(self.stored_changes[category_id])

    def reason(self, lang: str = "en") -> str:
        """Return the reason, with what has been added to it since."""
        texts = [self.stored_heading["reason"], *(note["reason"] for note in self.notes)]
        return run_together(in_language(text, lang) for text in texts)
