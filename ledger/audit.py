"""Replays a log that is not yet trusted, checking that each event may stand where it does."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from asfiled.domain.aggregates import Stamped, Submission
from asfiled.domain.errors import Refusal
from asfiled.ledger import chain
from asfiled.ledger.log import decoded
from asfiled.projections.books import Books
from asfiled.projections.entries import InventoryEntry
from asfiled.projections.replay import fold
from asfiled.projections.seal_checks import is_intact

Progress = Callable[[str], None]


@dataclass
class Audit:
    """What the events entered so far come to."""

    progress: Progress | None = None
    before_seal: Callable[[Books, Submission.Sealed], None] | None = None
    shelf: dict[str, Books] = field(default_factory=dict)
    commands: set[str] = field(default_factory=set)
    hashes: list[str] = field(default_factory=list)
    _versions: dict[str, int] = field(default_factory=dict)

    @property
    def head(self) -> str:
        return self.hashes[-1] if self.hashes else chain.GENESIS

    def enter(self, records: Iterable[chain.Record]) -> "Audit":
        """Take events whose hashes hold. Those prove only that nobody changed them carelessly."""
        for record in records:
            event = decoded(record)
            try:
                if not (fault := self._fault(record, event)):
                    self._fold(event)
            except (LookupError, AttributeError, TypeError, ValueError, Refusal):
                fault = "does not follow from the events before it"
            if fault:
                raise chain.Damaged(f"Event {record.number} ({record.topic}) {fault}.")
            self._versions[record.originator_id] = record.version
            self.hashes.append(chain.hash_in(record.state))
            if self.progress and record.number % 100 == 1:
                self.progress(f"Replaying event {record.number:,}")
        return self

    def _fault(self, record: chain.Record, event: Stamped) -> str | None:
        if record.version != self._versions.get(record.originator_id, 0) + 1:
            return "is out of order"
        if isinstance(event, Submission.Event) and not isinstance(event, Submission.FiguresAnnotated):
            entry = self.shelf[event.inventory].submissions.get(event.submission)
            if entry and entry.seal:
                return f"changes submission {entry.id} after its seal"
        if isinstance(event, Submission.Sealed) and not is_intact(event):
            return f"seals submission {event.submission} with figures that do not match its digest"
        return None

    def _fold(self, event: Stamped) -> None:
        if event.inventory not in self.shelf:
            self.shelf[event.inventory] = Books(InventoryEntry(event.inventory))
        if self.before_seal and isinstance(event, Submission.Sealed):
            self.before_seal(self.shelf[event.inventory], event)
        fold(self.shelf[event.inventory], event)
        self.commands.add(event.command)
