"""The notes on how far a submission's figures can be relied on."""

from asfiled.domain.text import Text
from asfiled.projections.notes import note
from asfiled.projections.state.records import SubmissionRecord
from asfiled.projections.view import InventoryView


def standing(view: InventoryView, *records: SubmissionRecord) -> list[Text]:
    """Return the notes on how far these submissions' figures can be relied on."""
    notes = [note("partial")] if view.state.inventory.partial else []
    return notes + [note(record.state, record.id) for record in records if record.state != "sealed"]
