"""Replays a log that is not yet trusted, checking that each event may stand where it does."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from asfiled.domain.aggregates import LedgerEvent, Submission
from asfiled.domain.errors import Refusal
from asfiled.ledger.application import decoded
from asfiled.ledger.archive.seal_replay import is_intact
from asfiled.ledger.storage import hash_chain
from asfiled.projections.state.fold import fold
from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.state.records import InventoryRecord

Progress = Callable[[str], None]


@dataclass
class Audit:
    """What the events entered so far come to."""

    progress: Progress | None = None
    before_seal: Callable[[InventoryState, Submission.Sealed], None] | None = None
    states: dict[str, InventoryState] = field(default_factory=dict)
    commands: set[str] = field(default_factory=set)
    hashes: list[str] = field(default_factory=list)
    _versions: dict[str, int] = field(default_factory=dict)

    @property
    def head(self) -> str:
        return self.hashes[-1] if self.hashes else hash_chain.GENESIS

    def enter(self, records: Iterable[hash_chain.StoredRecord]) -> "Audit":
        """Take events whose hashes hold. Those prove only that nobody changed them carelessly."""
        for record in records:
            event = decoded(record)
            try:
                if not (fault := self._fault(record, event)):
                    self._fold(event)
            except (LookupError, AttributeError, TypeError, ValueError, Refusal):
                fault = "does not follow from the events before it"
            if fault:
                raise hash_chain.Damaged(f"Event {record.number} ({record.topic}) {fault}.")
            self._versions[record.originator_id] = record.version
            self.hashes.append(hash_chain.hash_in(record.state))
            if self.progress and record.number % 100 == 1:
                self.progress(f"Replaying event {record.number:,}")
        return self

    def _fault(self, record: hash_chain.StoredRecord, event: LedgerEvent) -> str | None:
        if record.version != self._versions.get(record.originator_id, 0) + 1:
            return "is out of order"
        if isinstance(event, Submission.Event) and not isinstance(event, Submission.FiguresAnnotated):
            entry = self.states[event.inventory].submissions.get(event.submission)
            if entry and entry.seal:
                return f"changes submission {entry.id} after its seal"
        if isinstance(event, Submission.Sealed) and not is_intact(event):
            return f"seals submission {event.submission} with figures that do not match its digest"
        return None

    def _fold(self, event: LedgerEvent) -> None:
        if event.inventory not in self.states:
            self.states[event.inventory] = InventoryState(InventoryRecord(event.inventory))
        if self.before_seal and isinstance(event, Submission.Sealed):
            self.before_seal(self.states[event.inventory], event)
        fold(self.states[event.inventory], event)
        self.commands.add(event.command)
