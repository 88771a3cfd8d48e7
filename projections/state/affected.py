"""Tells how far two states of an inventory's books give the same answers."""

from asfiled.domain.identifiers import submission_order
from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.state.records import RevisionRecord

ALL = (0, 0)
NONE = (10_000, 0)


def first_affected_submission(old: InventoryState, new: InventoryState) -> tuple[int, int]:
    """Return the order of the first submission whose figures or reasons may differ: `ALL` and `NONE` too.

    A revision holds from its submission onward. Any other change is taken to reach every submission.
    """
    unnumbered = {"version": 0, "last_command": ""}
    if (
        vars(old.inventory) | unnumbered != vars(new.inventory) | unnumbered
        or old.submissions != new.submissions
        or old.categories != new.categories
    ):
        return ALL
    changed = (
        revision
        for one, other in ((old.revisions, new.revisions), (new.revisions, old.revisions))
        for name, revision in one.items()
        if name not in other or _content(revision) != _content(other[name])
    )
    return min((ALL if _reaches_back(r) else submission_order(r.submission) for r in changed), default=NONE)


def _content(r: RevisionRecord) -> tuple[object, ...]:
    return r.stored_heading, r.stored_changes, r.reads, r.recorded, r.replay_position, r.withdrawn, r.notes


def _reaches_back(revision: RevisionRecord) -> bool:
    """A new code, a reading of another category and a confidential mark count in earlier submissions too."""
    return bool(revision.reads) or any(
        "code" in change
        or "parent" in change
        or any(each.get("confidential") for each in change.get("quantities", {}).values())
        for change in revision.stored_changes.values()
    )
