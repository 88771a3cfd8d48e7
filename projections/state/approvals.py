"""Tells which approvals of a submission still stand."""

from collections.abc import Iterator

from asfiled.domain.identifiers import submission_order
from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.state.records import ApprovalRecord, Recorded, SubmissionRecord


def approvals_of(state: InventoryState, record: SubmissionRecord, digest: str) -> list[ApprovalRecord]:
    """Return the approvals of this digest since which nothing that was signed has changed, up to the seal."""
    changed = last_change(state, record)
    return [each for each in record.approvals if each.digest == digest and each.position > changed]


def last_change(state: InventoryState, record: SubmissionRecord) -> int:
    """Return the position of the last event, up to the seal, that would make an approval lapse."""
    end = record.seal.position if record.seal else state.inventory.version
    return max((act.position for act in _changes(state, record) if act.position <= end), default=0)


def _changes(state: InventoryState, record: SubmissionRecord) -> Iterator[Recorded]:
    """Yield what bears on a submission's figures, on their explanation or on their uncertainty."""
    if record.seal and record.seal.rules == 1:
        # Format 1's seals keep the approvals that stood by its rule.
        yield from (
            act for each in state.revisions.values() if each.submission == record.id for act in each.acts
        )
        return
    own = submission_order(record.id)
    earlier = [each for each in state.in_order() if submission_order(each.id) < own]
    filed = (submission_order(each.id) for each in earlier if each.seal or each.live_imports)
    compared_with = max(filed, default=(0, 0))
    derives = False
    for revision in state.revisions.values():
        if compared_with < submission_order(revision.submission) <= own:
            derives |= any(each.drivers for each in revision.changes.values())
            yield from revision.acts
        elif revision.order[:2] < own and any(each.carries_forward for each in revision.changes.values()):
            yield from (act for act in revision.acts if act not in revision.notes)
    yield from (act for each in record.imports for act in each.acts)
    for other in earlier:
        if submission_order(other.id) >= compared_with:
            yield from (act for each in other.imports for act in each.acts if act not in each.notes)
            yield from (each.recorded for each in other.lines if derives)
