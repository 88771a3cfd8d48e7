"""A category: its description, and the revisions made to it."""

from eventsourcing.domain import Aggregate

from asfiled.domain.aggregates.base import LedgerEvent, Metadata, aggregate_id, require_reason
from asfiled.domain.declarations import CategoryDetails
from asfiled.domain.errors import Conflict, NotFound, Refusal
from asfiled.domain.identifiers import TOTALS, parse_code
from asfiled.domain.memo_items import NATIONAL_TOTALS
from asfiled.domain.revisions import BASELINE, CategoryChange, RevisionHeader
from asfiled.domain.text import Text
from asfiled.language import tr


class Category(Aggregate):
    """A source or sink, with every revision made to it."""

    TOPIC = "category"

    class Event(LedgerEvent):
        TOPIC = "category.event"
        category: str
        """The category's id: the code under which it was created, whatever it has been moved to."""

    class Created(Event, Aggregate.Created):
        TOPIC = "category.created"
        details: CategoryDetails

    class Described(Event):
        TOPIC = "category.described"
        details: CategoryDetails

        def apply(self, category: "Category") -> None:
            category.details = category.details.updated(self.details)

    class Revised(Event):
        TOPIC = "category.revised"
        heading: RevisionHeader
        change: CategoryChange
        reads: list[str]
        """The codes that the change's formulas refer to."""

        def apply(self, category: "Category") -> None:
            category.in_force[self.heading.id] = True

    class RevisionAnnotated(Event):
        TOPIC = "category.revision-annotated"
        revision: str
        reason: Text

    class RevisionWithdrawn(Event):
        TOPIC = "category.revision-withdrawn"
        revision: str
        reason: Text

        def apply(self, category: "Category") -> None:
            category.in_force[self.revision] = False

    class Dropped(Event):
        TOPIC = "category.dropped"

        def apply(self, category: "Category") -> None:
            category.details = CategoryDetails()

    def __init__(self, category: str, details: CategoryDetails) -> None:
        self.category_id = category
        self.details = details
        self.in_force: dict[str, bool] = {}
        """By the id of each of its revisions: False once that is withdrawn."""

    @classmethod
    def create(cls, code: str, details: CategoryDetails, by: Metadata) -> "Category":
        parse_code(code)
        own_id = aggregate_id(by["inventory"], cls, code)
        return cls._create(cls.Created, id=own_id, category=code, details=details, **by)

    def describe(self, details: CategoryDetails, by: Metadata) -> None:
        """Record whatever is new in these details."""
        if new := details.beyond(self.details):
            self._record(self.Described, by, details=new)

    def adopt(self, details: CategoryDetails, by: Metadata) -> None:
        """Record that it is wanted, with or without new details: after it was dropped, or once declared."""
        self._record(self.Described, by, details=details.beyond(self.details) or CategoryDetails())

    def drop(self, by: Metadata) -> None:
        """Take it out of the inventory, and forget its description."""
        if any(self.in_force.values()):
            raise Conflict(tr("{code} has revisions in force.", code=self.category_id))
        self._record(self.Dropped, by)

    def revise(self, heading: RevisionHeader, change: CategoryChange, reads: list[str], by: Metadata) -> None:
        require_reason(heading.reason)
        change.check_amounts(baseline=BASELINE in heading.kinds)
        change.check_description(baseline=BASELINE in heading.kinds)
        if self.in_force.get(heading.id):
            raise Conflict(
                tr(
                    "Revision {revision} touches {category_id} twice.",
                    revision=heading.id,
                    category_id=self.category_id,
                ),
                tr("Join the two changes."),
            )
        if change.moves and (self.category_id in TOTALS or change.code in TOTALS):
            raise Refusal(tr("The national totals cannot be moved."), tr("Leave out `code` and `parent`."))
        if change.uncertainties and self.category_id in NATIONAL_TOTALS:
            raise Refusal(
                tr("A national total's uncertainty is worked out from those of its categories."),
                tr("Give `uncertainties` for the categories."),
            )
        self._record(self.Revised, by, heading=heading, change=change, reads=reads)

    def annotate(self, revision: str, reason: Text, by: Metadata) -> None:
        require_reason(reason)
        self._require_revision(revision)
        self._record(self.RevisionAnnotated, by, revision=revision, reason=reason)

    def withdraw(self, revision: str, reason: Text, by: Metadata) -> None:
        require_reason(reason)
        self._require_revision(revision)
        if not self.in_force[revision]:
            raise Conflict(
                tr("Revision {revision} is already withdrawn.", revision=revision),
                tr("Record it anew, with another id."),
            )
        self._record(self.RevisionWithdrawn, by, revision=revision, reason=reason)

    def _require_revision(self, revision: str) -> None:
        if revision not in self.in_force:
            raise NotFound(
                tr(
                    "{category_id} has no revision {revision}.",
                    category_id=self.category_id,
                    revision=revision,
                ),
                tr("`asfiled history` lists them."),
            )

    def _record(self, event: type[Event], by: Metadata, **fields: object) -> None:
        self.trigger_event(event, category=self.category_id, **fields, **by)
