"""Replays a log that is not yet trusted, checking that each event may stand where it does."""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from asfiled.domain.aggregates import LedgerEvent, Submission, format_of
from asfiled.domain.errors import Refusal, StoreError
from asfiled.domain.seals import digest_of
from asfiled.language import Message, tr
from asfiled.ledger.storage.application import decoded
from asfiled.ledger.storage.hash_chain import GENESIS, Damaged, StoredRecord, hash_in
from asfiled.projections.state.fold import Replay
from asfiled.projections.state.inventory import InventoryState

Progress = Callable[[str], None]


@dataclass
class Audit:
    """What the events checked so far come to."""

    progress: Progress | None = None
    before_seal: Callable[[InventoryState, Submission.Sealed], None] | None = None
    replay: Replay = field(default_factory=Replay)
    hashes: list[str] = field(default_factory=list)
    format: int = 1
    """The oldest stored format that has all these events."""
    _record: StoredRecord = field(init=False)

    @property
    def head(self) -> str:
        return self.hashes[-1] if self.hashes else GENESIS

    def run(self, records: Iterable[StoredRecord]) -> "Audit":
        """Check and replay events whose hashes hold. Those prove only that nobody changed them carelessly."""
        try:
            self.replay.run(self._checked(records))
        except StoreError:
            raise
        except (LookupError, AttributeError, TypeError, ValueError, Refusal):
            raise self._damaged(
                Message("Event {number} ({topic}) does not follow from the events before it.")
            ) from None
        return self

    def _checked(self, records: Iterable[StoredRecord]) -> Iterator[LedgerEvent]:
        versions: dict[str, int] = {}
        for record in records:
            self._record, event = record, decoded(record)
            if record.version != versions.get(record.originator_id, 0) + 1:
                raise self._damaged(Message("Event {number} ({topic}) is out of order."))
            if isinstance(event, Submission.Event):
                self._check_against_seal(self.replay.states[event.inventory], event)
            yield event
            versions[record.originator_id] = record.version
            self.format = max(self.format, format_of(event))
            self.hashes.append(hash_in(record.state))
            if self.progress and record.number % 100 == 1:
                self.progress(tr("Replaying event {number:,}", number=record.number))

    def _check_against_seal(self, state: InventoryState, event: Submission.Event) -> None:
        submission = state.submissions.get(event.submission)
        if submission and submission.seal and not Submission.may_follow_seal(type(event)):
            raise self._damaged(
                Message(
                    "Event {number} ({topic}) changes submission {submission} after its seal.",
                    submission=submission.id,
                )
            )
        if isinstance(event, Submission.Sealed):
            held = digest_of(json.loads(self._record.state)["content"])
            names = event.content.inventory, event.content.submission
            if held != event.digest or names != (event.inventory, event.submission):
                fault = Message(
                    "Event {number} ({topic}) seals submission {submission} with figures "
                    "that do not match its digest.",
                    submission=event.submission,
                )
                raise self._damaged(fault)
            if self.before_seal:
                self.before_seal(state, event)

    def _damaged(self, fault: Message) -> Damaged:
        return Damaged(fault.format(number=self._record.number, topic=self._record.topic))
