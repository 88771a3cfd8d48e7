"""A review item: its text, its thread of replies, its status, and who is to deal with it by when."""

from eventsourcing.domain import Aggregate

from asfiled.domain.aggregates.base import LedgerEvent, Metadata, aggregate_id
from asfiled.domain.errors import Refusal
from asfiled.domain.identifiers import submission_order
from asfiled.domain.limits import REVIEW_REPLIES
from asfiled.domain.review_items import ItemStatus, ReviewItemDetails
from asfiled.domain.text import Text
from asfiled.language import tr


class ReviewItem(Aggregate):
    """A question, a recommendation or a planned improvement. It changes no figure."""

    TOPIC = "review-item"

    class Event(LedgerEvent):
        TOPIC = "review-item.event"
        item: str

    class Added(Event, Aggregate.Created):
        TOPIC = "review-item.added"
        details: ReviewItemDetails

    class Replied(Event):
        TOPIC = "review-item.replied"
        text: Text
        internal: bool

        def apply(self, item: "ReviewItem") -> None:
            item.replies[self.internal].append((self.actor, self.text))

    class StatusSet(Event):
        TOPIC = "review-item.status-set"
        status: ItemStatus
        reason: Text

        def apply(self, item: "ReviewItem") -> None:
            item.status, item.reason = self.status, self.reason

    class Assigned(Event):
        TOPIC = "review-item.assigned"
        owner: str | None
        due: str | None

        def apply(self, item: "ReviewItem") -> None:
            item.owner, item.due = self.owner, self.due

    def __init__(self, item: str, details: ReviewItemDetails) -> None:
        self.item_id, self.submission = item, details.submission
        self.owner, self.due = details.owner, details.due
        self.status: ItemStatus = "open"
        self.reason: Text = {}
        self.replies: dict[bool, list[tuple[str, Text]]] = {False: [], True: []}
        """Each one's actor and text. Internal ones are kept apart, so that no rule can give one away."""

    @classmethod
    def add(cls, item_id: str, details: ReviewItemDetails, by: Metadata) -> "ReviewItem":
        _require_text(details.text)
        _require_due_in_time(details.submission, details.due)
        own_id = aggregate_id(by["inventory"], cls, item_id)
        return cls._create(cls.Added, id=own_id, item=item_id, details=details, **by)

    def reply(self, text: Text, by: Metadata, *, internal: bool) -> None:
        """Add to the thread, unless this repeats its last reply."""
        _require_text(text)
        earlier = self.replies[internal]
        if earlier[-1:] == [(by["actor"], text)]:
            return
        if len(earlier) >= REVIEW_REPLIES:
            raise Refusal(
                tr(
                    "{item} has reached the limit of {limit:,} replies.",
                    item=self.item_id,
                    limit=len(earlier),
                ),
                tr("Go on in a new item."),
            )
        self._record(self.Replied, by, text=text, internal=internal)

    def set_status(self, status: ItemStatus, reason: Text, by: Metadata) -> None:
        """Record a new status, or a new reason for the same one."""
        if status == "rejected" and not reason:
            raise Refusal(tr("An item cannot be rejected without a reason."), tr("Give it with `--reason`."))
        if status != self.status or (reason and reason != self.reason):
            self._record(self.StatusSet, by, status=status, reason=reason)

    def assign(self, owner: str | None, due: str | None, by: Metadata) -> None:
        _require_due_in_time(self.submission, due)
        if (owner, due) != (self.owner, self.due):
            self._record(self.Assigned, by, owner=owner, due=due)

    def _record(self, event: type[Event], by: Metadata, **fields: object) -> None:
        self.trigger_event(event, item=self.item_id, **fields, **by)


def _require_text(text: Text) -> None:
    if not text:
        raise Refusal(tr("The text is blank."), tr("Write a sentence."))


def _require_due_in_time(submission: str | None, due: str | None) -> None:
    if submission and due and submission_order(due) < submission_order(submission):
        raise Refusal(
            tr("An item on submission {submission} cannot be due in {due}.", submission=submission, due=due),
            tr("Give that submission or a later one."),
        )
