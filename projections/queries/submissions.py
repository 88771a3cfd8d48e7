"""The `submissions` query: each submission's state, approvals and seal."""

from collections.abc import Sequence
from typing import Annotated, Literal, TypedDict, cast

from asfiled.domain.identifiers import show_years
from asfiled.projections.queries.answer import Answer
from asfiled.projections.queries.options import SubmissionsOptions
from asfiled.projections.results.official import seal_content
from asfiled.projections.rows import InventoryId, SubmissionId, columns_of, example
from asfiled.projections.state.approvals import approvals_of
from asfiled.projections.state.records import ApprovalRecord, SubmissionRecord
from asfiled.projections.view import InventoryView

SubmissionState = Literal["draft", "sealed", "past"]


class SubmissionRow(TypedDict):
    inventory: InventoryId
    submission: SubmissionId
    state: SubmissionState
    gwp: Annotated[str, example("AR4")]
    years: Annotated[str, example("1990-2019")]
    revisions: int
    imports: str | None
    approved_by: str | None
    approved_at: str | None
    sealed_by: str | None
    sealed_at: str | None
    digest: str | None


def run(views: Sequence[InventoryView], options: SubmissionsOptions) -> Answer[SubmissionRow]:
    rows = [_submission(view, record) for view in views for record in view.state.in_order()]
    only = views[0].state.inventory if len(views) == 1 else None
    return Answer("submissions", columns_of(SubmissionRow), rows, lang=options.lang, inventory=only)


def _submission(view: InventoryView, record: SubmissionRecord) -> SubmissionRow:
    approvals, seal = standing_approvals(view, record), record.seal
    return {
        "inventory": view.state.inventory.id,
        "submission": record.id,
        "state": cast(SubmissionState, record.state),
        "gwp": record.gwp,
        "years": show_years(record.all_years),
        "revisions": sum(revision.submission == record.id for revision in view.index.revisions),
        "imports": ",".join(each.id for each in record.live_imports) or None,
        "approved_by": ",".join(dict.fromkeys(act.actor for act in approvals)) or None,
        "approved_at": approvals[-1].at if approvals else None,
        "sealed_by": seal.actor if seal else None,
        "sealed_at": seal.at if seal else None,
        "digest": seal.digest if seal else None,
    }


def draft_digest(view: InventoryView, record: SubmissionRecord) -> str:
    """Return the digest that sealing a draft now would give."""
    return seal_content(view.state.inventory.id, record, view.official(record.id)).digest()


def standing_approvals(view: InventoryView, record: SubmissionRecord) -> list[ApprovalRecord]:
    """Return the approvals that stand: the figures, their explanation and their uncertainty are as signed."""
    if not record.approvals:
        return []
    return approvals_of(view.state, record, record.seal.digest if record.seal else draft_digest(view, record))
