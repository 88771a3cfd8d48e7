"""The three aggregates and their events: the stored format.

Every field holds plain JSON. A topic or field never changes its meaning; a new form of an event raises
its `class_version` and brings an `upcast_v1_v2`. Commands check and events only record, so a stricter
rule tomorrow cannot break the replay of old history.
"""

from datetime import datetime
from typing import Any, ClassVar, TypedDict
from uuid import NAMESPACE_URL, UUID, uuid5

from eventsourcing.domain import Aggregate

from asfiled.domain.errors import Conflict, NotFound

Data = dict[str, Any]


class Metadata(TypedDict):
    """What all events of one command share."""

    inventory: str
    actor: str
    command: str
    timestamp: datetime


def aggregate_id(inventory: str, kind: str, name: str = "") -> UUID:
    """Return the stable id of an inventory, a submission, or a category by its first code."""
    return uuid5(NAMESPACE_URL, f"asfiled:{inventory}/{kind}/{name}")


class LedgerEvent(Aggregate.Event):
    """Any event of an inventory."""

    class_version: ClassVar[int] = 1
    inventory: str
    actor: str
    command: str


class Inventory(Aggregate):
    """One Party's books."""

    TOPIC = "inventory"

    class Event(LedgerEvent):
        TOPIC = "inventory.event"

    class Created(Event, Aggregate.Created):
        TOPIC = "inventory.created"

    class Described(Event):
        TOPIC = "inventory.described"
        details: Data
        """Any of `name` and `units`, which add to what is there, `partial` and `scheme`."""

    def __init__(self, **metadata: str) -> None:
        pass

    @classmethod
    def create(cls, metadata: Metadata) -> "Inventory":
        return cls._create(cls.Created, id=aggregate_id(metadata["inventory"], "inventory"), **metadata)

    def describe(self, metadata: Metadata, details: Data) -> None:
        self.trigger_event(self.Described, details=details, **metadata)


class Submission(Aggregate):
    """One filing: a draft until it is sealed."""

    TOPIC = "submission"

    class Event(LedgerEvent):
        TOPIC = "submission.event"
        submission: str

    class Opened(Event, Aggregate.Created):
        TOPIC = "submission.opened"
        details: Data
        """`gwp` with its `potentials`, `years`, `default_years`, `past` and `partial`."""

    class Amended(Event):
        TOPIC = "submission.amended"
        details: Data

    class FiguresReported(Event):
        TOPIC = "submission.figures-reported"
        import_id: str
        details: Data
        """`files`, `years`, `placements`, `rounded`, and `copy_of` for a resubmission's copies."""
        figures: Data

    class FiguresWithdrawn(Event):
        TOPIC = "submission.figures-withdrawn"
        import_id: str
        reason: Data

    class FiguresAnnotated(Event):
        TOPIC = "submission.figures-annotated"
        import_id: str
        reason: Data

    class Approved(Event):
        TOPIC = "submission.approved"
        digest: str

    class Sealed(Event):
        TOPIC = "submission.sealed"
        digest: str
        complete: bool
        """True if the filing was declared complete, which ends the series that it lacks."""
        content: Data

        def apply(self, aggregate: "Submission") -> None:
            aggregate.sealed = True

    def __init__(self, submission: str, **opened: Any) -> None:
        self.name = submission
        self.sealed = False

    @classmethod
    def open(cls, metadata: Metadata, submission: str, details: Data) -> "Submission":
        own_id = aggregate_id(metadata["inventory"], "submission", submission)
        return cls._create(cls.Opened, id=own_id, submission=submission, details=details, **metadata)

    def amend(self, metadata: Metadata, details: Data) -> None:
        self._change(self.Amended, metadata, details=details)

    def report(self, metadata: Metadata, import_id: str, details: Data, figures: Data) -> None:
        self._change(self.FiguresReported, metadata, import_id=import_id, details=details, figures=figures)

    def withdraw_figures(self, metadata: Metadata, import_id: str, reason: Data) -> None:
        self._change(self.FiguresWithdrawn, metadata, import_id=import_id, reason=reason)

    def annotate_figures(self, metadata: Metadata, import_id: str, reason: Data) -> None:
        event = self.FiguresAnnotated
        self.trigger_event(event, submission=self.name, import_id=import_id, reason=reason, **metadata)

    def approve(self, metadata: Metadata, digest: str) -> None:
        self._change(self.Approved, metadata, digest=digest)

    def seal(self, metadata: Metadata, digest: str, content: Data, *, complete: bool) -> None:
        self._change(self.Sealed, metadata, digest=digest, content=content, complete=complete)

    def _change(self, event: type[Event], metadata: Metadata, **fields: Any) -> None:
        if self.sealed:
            raise Conflict(f"Submission {self.name} is sealed.", "Open a resubmission to change it.")
        self.trigger_event(event, submission=self.name, **fields, **metadata)


class Category(Aggregate):
    """A source or sink, with every revision made to it."""

    TOPIC = "category"

    class Event(LedgerEvent):
        TOPIC = "category.event"
        category: str
        """The code under which it was created, whatever it has been moved to."""

    class Created(Event, Aggregate.Created):
        TOPIC = "category.created"
        details: Data

    class Described(Event):
        TOPIC = "category.described"
        details: Data
        """Any of `name`, `codes` and `source_ids`, which add, and `parent`, `memo`, `lulucf`, `partial`."""

    class Revised(Event):
        TOPIC = "category.revised"
        heading: Data
        change: Data
        reads: list[str]
        """The categories that the change's formulas refer to."""

        def apply(self, aggregate: "Category") -> None:
            aggregate.in_force[self.heading["id"]] = True

    class RevisionAnnotated(Event):
        TOPIC = "category.revision-annotated"
        revision: str
        reason: Data

    class RevisionWithdrawn(Event):
        TOPIC = "category.revision-withdrawn"
        revision: str
        reason: Data

        def apply(self, aggregate: "Category") -> None:
            aggregate.in_force[self.revision] = False

    def __init__(self, category: str, **created: Any) -> None:
        self.key = category
        self.in_force: dict[str, bool] = {}

    @classmethod
    def create(cls, metadata: Metadata, code: str, details: Data) -> "Category":
        own_id = aggregate_id(metadata["inventory"], "category", code)
        return cls._create(cls.Created, id=own_id, category=code, details=details, **metadata)

    def describe(self, metadata: Metadata, details: Data) -> None:
        self.trigger_event(self.Described, category=self.key, details=details, **metadata)

    def revise(self, metadata: Metadata, heading: Data, change: Data, reads: list[str]) -> None:
        if heading["id"] in self.in_force:
            raise Conflict(f"Revision {heading['id']} touches {self.key} twice.", "Join the two changes.")
        fields = {"heading": heading, "change": change, "reads": reads}
        self.trigger_event(self.Revised, category=self.key, **fields, **metadata)

    def annotate(self, metadata: Metadata, revision: str, reason: Data) -> None:
        if revision not in self.in_force:
            raise NotFound(f"{self.key} has no revision {revision}.", "`asfiled history` lists them.")
        self.trigger_event(
            self.RevisionAnnotated, category=self.key, revision=revision, reason=reason, **metadata
        )

    def withdraw(self, metadata: Metadata, revision: str, reason: Data) -> None:
        if not self.in_force.get(revision):
            raise Conflict(f"Revision {revision} is already withdrawn.", "Record it anew, with another id.")
        self.trigger_event(
            self.RevisionWithdrawn, category=self.key, revision=revision, reason=reason, **metadata
        )
