"""The commands. Each is one transaction under the write lock: all of it is stored, or nothing."""

import getpass
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from typing import cast
from uuid import uuid4

from asfiled.domain.aggregates import Metadata
from asfiled.domain.declarations import RevisionBatch
from asfiled.domain.errors import Conflict, NotFound, Refusal, suggest
from asfiled.domain.gases import parse_gwp_set
from asfiled.domain.identifiers import parse_id, parse_submission, parse_years
from asfiled.domain.imports import Filing
from asfiled.domain.review_items import ReviewItemDetails, parse_status, parse_text
from asfiled.domain.revisions import Revision
from asfiled.domain.text import Text
from asfiled.language import tr
from asfiled.ledger.commands import imports, review_items, revisions, submissions, warnings, worksheets
from asfiled.ledger.commands.submissions import DraftAsRead
from asfiled.ledger.outcomes import Outcome
from asfiled.ledger.storage import read_tables
from asfiled.ledger.storage.application import LedgerApplication, open_log
from asfiled.ledger.storage.schema import EVENTS, tables_in
from asfiled.ledger.storage.store import Store, several_inventories
from asfiled.ledger.unit_of_work import UnitOfWork
from asfiled.projections.selection import Selection
from asfiled.projections.state.records import InventoryRecord
from asfiled.projections.view import InventoryView

Action = Callable[[UnitOfWork], Outcome]


def local_actor() -> str:
    """Return who is at the keyboard: `ASFILED_ACTOR`, or else the login name."""
    try:
        return os.environ.get("ASFILED_ACTOR") or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


@dataclass(frozen=True, kw_only=True)
class Commands:
    """Commands on a store, by one actor."""

    store: Store
    inventory: str | None = None
    """Needed only when neither the store nor the file settles it."""
    actor: str = field(default_factory=local_actor)
    dry_run: bool = False
    lang: str = "en"
    command_id: str | None = None
    """If a command of this id has been stored, it is not run again."""
    expected_version: int | None = None
    """If given, the command is refused once the inventory has moved on from this version."""
    confined: bool = False
    """True if the actor may not learn what other inventories the store has."""

    def apply(self, batch: RevisionBatch) -> Outcome:
        for declared in batch.inventories:
            if declared.id != (named := self.inventory or batch.inventories[0].id):
                cause = tr(
                    "The file is for inventory {inventory}, not {named}.", inventory=declared.id, named=named
                )
                raise Refusal(cause, tr("Apply each inventory's files by themselves."), place=declared.place)
        named_in_file = batch.inventories[0].id if batch.inventories else None
        outcome = self._run(
            partial(worksheets.apply_with_answers if batch.answers else revisions.apply, batch=batch),
            named_in_file,
            creates=bool(batch.inventories or batch.submissions) and not batch.answers,
        )
        outcome.messages += batch.account
        return outcome

    def record(self, revision: Revision) -> Outcome:
        """Record one revision; an empty id is generated."""
        return self._run(lambda work: revisions.record(work, revision))

    def withdraw(self, name: str, reason: Text) -> Outcome:
        return self._run(partial(revisions.withdraw, name=name, reason=reason))

    def annotate(self, name: str, reason: Text) -> Outcome:
        return self._run(partial(revisions.annotate, name=name, reason=reason))

    def import_filings(
        self,
        filings: Sequence[Filing],
        submission: object = None,
        *,
        gwp: str | None = None,
        seal: bool = False,
        complete: bool = False,
        allow_unknown: bool = False,
    ) -> Outcome:
        if not filings:
            raise Refusal(tr("There are no figures to import."), tr("Check the files."))
        action = partial(
            imports.report,
            filings=filings,
            submission=None if submission is None else parse_submission(submission),
            gwp=parse_gwp_set(gwp) if gwp else None,
            sealing=seal,
            complete=complete,
            allow_unknown=allow_unknown,
        )
        return self._run(
            action, next((filing.party for filing in filings if filing.party), None), creates=True
        )

    def open(self, submission: object, *, gwp: str | None = None, years: str | None = None) -> Outcome:
        name, span = parse_submission(submission), parse_years(years) if years else None
        action = partial(
            submissions.open_draft, name=name, gwp=parse_gwp_set(gwp) if gwp else None, years=span
        )
        return self._run(action, creates=bool(gwp))

    def discard(self, submission: object, reason: Text) -> Outcome:
        return self._run(partial(submissions.discard, name=parse_submission(submission), reason=reason))

    def accept(
        self, submission: object, rule: str, category: str, note: Text, *, gas: object = None
    ) -> Outcome:
        name, selection = parse_submission(submission), Selection.of(category, gas)
        return self._run(lambda work: warnings.accept(work, name, rule.strip().lower(), selection, note))

    def approve(self, submission: object, *, as_read: DraftAsRead | None = None) -> Outcome:
        return self._sign(submissions.approve, parse_submission(submission), as_read)

    def seal(
        self, submission: object, *, allow_unknown: bool = False, as_read: DraftAsRead | None = None
    ) -> Outcome:
        sealing = partial(submissions.seal, allow_unknown=allow_unknown)
        return self._sign(sealing, parse_submission(submission), as_read)

    def _sign(
        self, sign: Callable[[UnitOfWork, str], Outcome], name: str, as_read: DraftAsRead | None
    ) -> Outcome:
        def action(work: UnitOfWork) -> Outcome:
            if as_read:
                submissions.require_unchanged(work, name, as_read)
            return warnings.with_open_findings(work, name, sign(work, name))

        return self._run(action)

    def review_add(self, details: ReviewItemDetails, *, seen: InventoryView | None = None) -> Outcome:
        return self._run(partial(review_items.add, details=details, seen=seen))

    def review_reply(self, name: str, text: str | Text, *, internal: bool = False) -> Outcome:
        return self._run(partial(review_items.reply, name=name, text=parse_text(text), internal=internal))

    def review_status(self, name: str, status: str, reason: str | Text | None = None) -> Outcome:
        chosen, why = parse_status(status), parse_text(reason, "reason")
        return self._run(partial(review_items.set_status, name=name, status=chosen, reason=why))

    def review_assign(self, name: str, owner: str | None, due: object) -> Outcome:
        return self._run(partial(review_items.assign, name=name, owner=owner, due=due))

    def _run(self, action: Action, named_in_file: str | None = None, *, creates: bool = False) -> Outcome:
        database, name = self.store.database, self.inventory or named_in_file
        name = name and parse_id(name, "an inventory")
        attempt = None
        if not database.may_exist():
            # Work first, so that a refusal or a dry run does not leave an empty file behind.
            if not creates:
                self.store.views()
            attempt = self._attempt(action, self._choose(None, name, creates), None)
            if self.dry_run:
                return attempt[1]
        with database.writing() as connection, open_log(connection) as log:
            if EVENTS.name not in (tables := tables_in(connection)):
                log.create()
            else:
                attempt = None
            if not read_tables.are_current(connection, tables):
                log.remake_read_tables()
            if self.command_id and read_tables.has_command(connection, self.command_id):
                record = self._choose(log, name, creates)
                return Outcome(
                    record.id, [tr("This command was recorded already.")], version=record.working_version
                )
            work, outcome = attempt or self._attempt(action, self._choose(log, name, creates), log)
            if work.events and not self.dry_run:
                work.commit(log)
                outcome.stored = True
        return outcome

    def _choose(self, log: LedgerApplication | None, name: str | None, creates: bool) -> InventoryRecord:
        records = read_tables.inventories(log.connection) if log else []
        names = [record.id for record in records]
        if name is None and len(records) > 1:
            raise several_inventories(names)
        if found := next((record for record in records if name in (None, record.id)), None):
            return found
        if name is None:
            raise Refusal(
                tr("Nothing says which inventory this is for."),
                tr("Give it an id with `--inventory`, as XYZ."),
            )
        if not creates or name.casefold() in map(str.casefold, names):
            raise NotFound(
                tr("The store has no inventory {inventory}.", inventory=name),
                "" if self.confined else suggest(name, names),
            )
        return InventoryRecord(id=name)

    def _attempt(
        self, action: Action, record: InventoryRecord, log: LedgerApplication | None
    ) -> tuple[UnitOfWork, Outcome]:
        """Run an action in memory, and store nothing."""
        if self.expected_version not in (None, record.working_version):
            raise Conflict(
                tr("Inventory {inventory} has changed since you read it.", inventory=record.id),
                tr("Look again, and then retry."),
            )

        command = self.command_id or uuid4().hex
        metadata = Metadata(
            inventory=record.id, actor=self.actor, command=command, timestamp=datetime.now(UTC)
        )
        work = UnitOfWork(record, metadata, log)
        outcome = action(work)
        outcome.inventory = record.id
        outcome.version = (record if self.dry_run else work.state.inventory).working_version
        if not outcome.messages:
            outcome.messages.append(tr("There was nothing new to record."))
        if self.dry_run:
            self._preview(work, outcome)
            work.state.fetch = partial(self.store.document, record.id)
        return work, outcome

    def _preview(self, work: UnitOfWork, outcome: Outcome) -> None:
        """Add a dry run's effects to its outcome, and put its warnings before its other messages."""
        from asfiled.projections.queries.preview import MovedAnswer, previews
        from asfiled.projections.queries.preview_warnings import preview_warnings

        before, after = InventoryView(work.state_before()), work.view
        outcome.previews = previews(before, after, outcome.submissions, outcome.recorded, self.lang)
        moved = cast(MovedAnswer, outcome.previews[-1]).series
        others = [each for each in outcome.messages if each not in outcome.warnings]
        found = preview_warnings(before, after, moved, work.by["timestamp"].year)
        outcome.warnings = [*dict.fromkeys([*outcome.warnings, *found])]
        opening = (
            tr("Dry run: nothing is stored. Otherwise:")
            if outcome.warnings
            else tr("Dry run: nothing is stored. Otherwise it would say:")
        )
        outcome.messages = [opening, *outcome.warnings, *others]
