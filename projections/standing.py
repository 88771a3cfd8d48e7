"""The notes on how far a submission's figures can be relied on."""

from collections.abc import Iterable

from asfiled.domain.text import Text
from asfiled.language import Message
from asfiled.projections.results.methods import end_of
from asfiled.projections.state.records import Recorded, RevisionRecord, SubmissionRecord, was_in_force
from asfiled.projections.view import InventoryView

_PARTIAL = Message(
    "This inventory holds excerpts only: nothing is summed, and a gap is never shown as a change."
)


def standing(view: InventoryView, *records: SubmissionRecord) -> list[Text]:
    """Return the notes on how far these submissions' figures can be relied on."""
    notes: list[Text] = [_PARTIAL] if view.state.inventory.partial else []
    for record in records:
        if record.state == "draft":
            notes.append(
                Message(
                    "Submission {submission} is a draft: its figures may still change.", submission=record.id
                )
            )
        elif record.state == "past":
            notes.append(
                Message(
                    "The figures filed in {submission} are not at hand. What shows is reconstructed from "
                    "its methods.",
                    submission=record.id,
                )
            )
    return notes


def late_note(revision: RevisionRecord, act: Recorded) -> Text:
    """Return the note that a revision was recorded, or withdrawn, after a seal."""
    if act is revision.withdrawn:
        return Message(
            "Revision {revision} was withdrawn late, on {date}.", revision=revision.id, date=act.at[:10]
        )
    return Message(
        "Revision {revision} was recorded late, on {date}.", revision=revision.id, date=act.at[:10]
    )


def late_methods(view: InventoryView, record: SubmissionRecord, category_ids: Iterable[str]) -> list[Text]:
    """Return a note for each change since a seal to the methods that these categories' figures rest on."""
    if not record.seal:
        return []
    tree = view.tree(record.id)
    read = view.methods.read_by(each for top in category_ids for each in (top, *tree.descendants(top)))
    return [
        late_note(revision, act)
        for revision in sorted(view.state.revisions.values(), key=lambda revision: revision.order)
        if revision.order < end_of(record.id)
        and any(
            each.carries_forward and view.index.ids[name] in read for name, each in revision.changes.items()
        )
        and (act := revision.withdrawn or revision.recorded).position > record.seal.position
        and (was_in_force(revision, record.seal.position) or not revision.withdrawn)
    ]
