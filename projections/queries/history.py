"""The `history` query: a category's revisions."""

from typing import Annotated, TypedDict

from asfiled.domain.gases import includes
from asfiled.projections.queries.answer import Answer, Selection
from asfiled.projections.queries.columns import (
    Code,
    Reason,
    SubmissionId,
    columns_of,
    example,
)
from asfiled.projections.queries.options import HistoryOptions
from asfiled.projections.queries.series import chosen_categories
from asfiled.projections.state.inventory import RevisionOnCategory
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


def run(view: InventoryView, options: HistoryOptions) -> Answer:
    """Return a category's revisions in replay order, withdrawn ones too. Each row also has its `revision`."""
    selection, lang = options.selection, options.lang
    chosen, state, rows = set(chosen_categories(view, selection)), view.state, []
    for revision in sorted(state.revisions.values(), key=lambda revision: revision.order):
        for change in (RevisionOnCategory(revision, category_id) for category_id in revision.changes):
            if view.index.ids[change.category_id] in chosen and _concerns(change, selection):
                heading = revision.heading
                rows.append(
                    {
                        "id": revision.id,
                        "submission": revision.submission,
                        "category": view.tree(revision.submission)
                        .nodes[view.index.ids[change.category_id]]
                        .code,
                        "kind": ",".join(heading.kinds),
                        "reason": revision.reason(lang),
                        "author": heading.author or revision.recorded.actor,
                        "recorded_at": revision.recorded.at,
                        "late": state.is_late(revision),
                        "withdrawn": bool(revision.withdrawn),
                        "revision": revision,
                    }
                )
    return Answer(
        "history",
        columns_of(HistoryRow),
        rows,
        view,
        lang,
        {"category": str(options.category), "selection": selection},
    )


def _concerns(change: RevisionOnCategory, selection: Selection) -> bool:
    """Tell whether the revision's own `gases` and `years`, if it has them, meet those chosen."""
    gases, years = change.change.gases, change.change.years
    meetings = [includes(a, b) or includes(b, a) for a in gases or () for b in selection.gases]
    return (not meetings or any(meetings)) and not (
        years and selection.years and selection.years.isdisjoint(years)
    )
