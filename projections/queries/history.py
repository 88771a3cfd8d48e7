"""The `history` query: a category's revisions."""

from typing import Annotated, TypedDict

from asfiled.domain.gases import includes
from asfiled.domain.revisions import CategoryChange
from asfiled.projections.labels import Labels
from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import HistoryOptions
from asfiled.projections.queries.series import chosen_categories
from asfiled.projections.rows import (
    Code,
    LateAt,
    Reason,
    SubmissionId,
    columns_of,
    example,
)
from asfiled.projections.selection import Selection
from asfiled.projections.view import InventoryView


class HistoryRow(TypedDict):
    id: Annotated[str, example("fuel-survey-2021")]
    submission: SubmissionId
    category: Code
    kind: Annotated[str, example("activity-data")]
    reason: Reason
    author: str
    recorded_at: str
    late: bool
    withdrawn: bool
    late_at: LateAt


HistoryAnswer = InventoryAnswer[HistoryOptions, HistoryRow]


def run(view: InventoryView, options: HistoryOptions) -> HistoryAnswer:
    """Return a category's revisions in replay order, withdrawn ones too."""
    chosen, state, ids = set(chosen_categories(view, options.selection)), view.state, view.index.ids
    rows: list[HistoryRow] = [
        {
            "id": revision.id,
            "submission": revision.submission,
            "category": view.tree(revision.submission).nodes[ids[category_id]].code,
            "kind": ",".join(revision.heading.kinds),
            "reason": revision.reason(options.lang),
            "author": revision.heading.author or revision.recorded.actor,
            "recorded_at": revision.recorded.at,
            "late": state.is_late(revision),
            "withdrawn": bool(revision.withdrawn),
            "late_at": state.late_at(revision),
        }
        for revision in sorted(state.revisions.values(), key=lambda revision: revision.order)
        for category_id, change in revision.changes.items()
        if ids[category_id] in chosen and _concerns(change, options.selection)
    ]
    return InventoryAnswer(
        "history",
        columns_of(HistoryRow),
        rows,
        subject=(options.category,),
        options=options,
        labels=Labels(view),
    )


def _concerns(change: CategoryChange, selection: Selection) -> bool:
    """Tell whether the revision's own `gases` and `years`, if it has them, meet those chosen."""
    gases, years = change.gases, change.years
    meetings = [includes(a, b) or includes(b, a) for a in gases or () for b in selection.gases]
    return (not meetings or any(meetings)) and not (
        years and selection.years and selection.years.isdisjoint(years)
    )
