"""Records the answers of worksheets, so that an edited answer replaces the earlier one."""

import dataclasses
import re
from collections.abc import Iterator, Sequence
from itertools import count, zip_longest

from msgspec.structs import replace

from asfiled.domain.declarations import RevisionBatch
from asfiled.domain.errors import Refusal
from asfiled.domain.revisions import CategoryChange, Revision, RevisionHeader
from asfiled.domain.worksheets import AnsweredFinding, WorksheetOrigin
from asfiled.language import Message, join_list, ngettext, tr
from asfiled.ledger.commands import revisions
from asfiled.ledger.outcomes import Outcome
from asfiled.ledger.unit_of_work import UnitOfWork
from asfiled.projections.state.inventory import CategoryIndex, InventoryState
from asfiled.projections.state.records import RevisionRecord

NO_LONGER_GIVEN = Message("The worksheet no longer gives this answer.")


def apply_with_answers(work: UnitOfWork, batch: RevisionBatch) -> Outcome:
    """Record a batch. Its answers become revisions, which take the place of earlier answers."""
    fresh, known, dropped = _settle(work.state, work.view.index, batch.answers)
    for record in dropped:
        revisions.withdraw(work, record.id, dict(NO_LONGER_GIVEN))
    outcome = revisions.apply(work, replace(batch, revisions=(*batch.revisions, *fresh)))
    if dropped and not outcome.recorded:
        outcome.messages.clear()
    if gone := [*filter(None, (each.heading.replaces for each in fresh)), *(each.id for each in dropped)]:
        outcome.messages.append(tr("Edited answers replace: {ids}.", ids=join_list(gone, 6)))
    if known:
        outcome.messages.append(
            ngettext(
                "Skipped {count:,} answer already on record.",
                "Skipped {count:,} answers already on record.",
                len(known),
            )
        )
    outcome.skipped += known
    outcome.submissions += {each.submission for each in dropped} - set(outcome.submissions)
    return outcome


def _settle(
    state: InventoryState, index: CategoryIndex, answered: Sequence[AnsweredFinding]
) -> tuple[list[Revision], list[str], list[RevisionRecord]]:
    """Return the revisions to record, the ids of those on record already, and the revisions to withdraw.

    A revision is named after its submission and finding: `2023-4.B.1-CO2-factor`, then `…-factor-2`.
    """
    by_stem: dict[str, list[RevisionRecord]] = {}
    for record in state.revisions.values():
        if record.heading.as_of is not None:
            by_stem.setdefault(re.sub(r"-[0-9]+$", "", record.id), []).append(record)
    replaced, taken = {record.heading.replaces for record in state.revisions.values()}, set(state.revisions)
    fresh, known, dropped = list[Revision](), list[str](), list[RevisionRecord]()
    for finding in answered:
        _require_own(state, finding)
        stem = f"{finding.origin.submission}-{finding.id}"
        earlier = [each for each in _rivals(finding.origin, by_stem.get(stem, [])) if each.id not in replaced]
        new = []
        for revision in finding.revisions:
            twins = (each for each in earlier if _says_the_same(index, each, revision))
            if twin := next((each for each in twins if not _was_dropped(each)), None):
                earlier.remove(twin)
                known.append(twin.id)
            else:
                new.append(revision)
        for offered, old in zip_longest(new, (each for each in earlier if not each.withdrawn)):
            if offered is None:
                dropped.append(old)
                continue
            taken.add(name := next(each for each in _ids(stem) if each not in taken))
            heading = replace(offered.heading, id=name, replaces=old.id if old else None)
            fresh.append(dataclasses.replace(offered, heading=heading))
    return fresh, known, dropped


def _require_own(state: InventoryState, finding: AnsweredFinding) -> None:
    if finding.origin.as_of > state.inventory.version:
        raise Refusal(
            tr("The worksheet was made from a later state of the inventory than this store has."),
            tr("Apply it to the store that it came from."),
            place=finding.revisions[0].place if finding.revisions else "",
        )


def _rivals(origin: WorksheetOrigin, records: list[RevisionRecord]) -> Iterator[RevisionRecord]:
    """Yield the earlier answers to the same question. A worksheet made after one asks only for the rest."""
    own = (each.recorded.position for each in records if each.heading.as_of == origin.as_of)
    first_answer = min(own, default=None)
    for record in records:
        knew_of_it = first_answer is not None and first_answer <= (record.heading.as_of or 0)
        if record.recorded.position > origin.as_of and not knew_of_it:
            yield record


def _was_dropped(record: RevisionRecord) -> bool:
    """Tell whether a worksheet withdrew a revision. What a person withdrew, no worksheet brings back."""
    return record.withdrawn is not None and record.withdrawn.reason.get("en") == NO_LONGER_GIVEN["en"]


def _says_the_same(index: CategoryIndex, record: RevisionRecord, revision: Revision) -> bool:
    def content(heading: RevisionHeader, changes: Sequence[CategoryChange]) -> object:
        by_category = {index.get(change.category): replace(change, category="") for change in changes}
        return replace(heading, id="", replaces=None), by_category

    return content(record.heading, [*record.changes.values()]) == content(revision.heading, revision.changes)


def _ids(stem: str) -> Iterator[str]:
    yield stem
    yield from (f"{stem}-{number}" for number in count(2))
