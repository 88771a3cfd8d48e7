"""The `inventories`, `submissions` and `categories` queries."""

from collections.abc import Sequence

from asfiled.domain.identifiers import TOTALS, show_years
from asfiled.domain.text import in_language
from asfiled.projections.queries.answer import EVERYTHING, Answer, Row, Selection
from asfiled.projections.results.official import digest_of, seal_content
from asfiled.projections.results.tree import BEFORE_ANY_SUBMISSION, build_tree
from asfiled.projections.state.records import Recorded, SubmissionRecord
from asfiled.projections.view import InventoryView

INVENTORY_COLUMNS = ("inventory", "name", "partial", "submissions", "categories", "revisions")
SUBMISSION_COLUMNS = (
    *("inventory", "submission", "state", "gwp", "years", "revisions", "imports"),
    *("approved_by", "approved_at", "sealed_by", "sealed_at", "digest"),
)
CATEGORY_COLUMNS = ("inventory", "category", "name", "parent", "memo", "lulucf", "partial", "other_codes")


def inventories(views: Sequence[InventoryView], *, lang: str = "en") -> Answer:
    rows = [
        {
            "inventory": view.state.inventory.id,
            "name": in_language(view.state.inventory.name, lang) or None,
            "partial": view.state.inventory.partial,
            "submissions": len(view.state.submissions),
            "categories": len(view.state.categories),
            "revisions": len(view.index.revisions),
        }
        for view in views
    ]
    return Answer("inventories", INVENTORY_COLUMNS, rows, lang=lang)


def submissions(views: Sequence[InventoryView], *, lang: str = "en") -> Answer:
    rows = [_submission(view, record) for view in views for record in view.state.in_order()]
    return Answer("submissions", SUBMISSION_COLUMNS, rows, views[0] if len(views) == 1 else None, lang)


def _submission(view: InventoryView, record: SubmissionRecord) -> Row:
    approvals, seal = standing_approvals(view, record), record.seal
    return {
        "inventory": view.state.inventory.id,
        "submission": record.id,
        "state": record.state,
        "gwp": record.gwp,
        "years": show_years(record.all_years),
        "revisions": sum(revision.submission == record.id for revision in view.index.revisions),
        "imports": ",".join(each["id"] for each in record.live_imports) or None,
        "approved_by": ",".join(dict.fromkeys(act["actor"] for act in approvals)) or None,
        "approved_at": approvals[-1]["at"] if approvals else None,
        "sealed_by": seal["actor"] if seal else None,
        "sealed_at": seal["at"] if seal else None,
        "digest": seal["digest"] if seal else None,
    }


def draft_digest(view: InventoryView, record: SubmissionRecord) -> str:
    """Return the digest that sealing a draft now would give."""
    return digest_of(seal_content(view.state.inventory.id, record, view.official(record.id)))


def standing_approvals(view: InventoryView, record: SubmissionRecord) -> list[Recorded]:
    """Return the approvals that stand: the figures and the submission's revisions are as signed."""
    if not record.approvals:
        return []
    digest = record.seal["digest"] if record.seal else draft_digest(view, record)
    end = record.seal["position"] if record.seal else view.state.inventory.version
    revisions = (r for r in view.state.revisions.values() if r.submission == record.id)
    acts = (act for r in revisions for act in (r.recorded, r.withdrawn, *r.notes) if act)
    changed = max((act["position"] for act in acts if act["position"] <= end), default=0)
    return [act for act in record.approvals if act["digest"] == digest and act["position"] > changed]


def categories(
    views: Sequence[InventoryView],
    submission: object = None,
    selection: Selection = EVERYTHING,
    *,
    lang: str = "en",
) -> Answer:
    """Return the tree in a submission, by default the newest with figures. Each row also has its `depth`."""
    rows = [row for view in views for row in _categories(view, submission, selection, lang)]
    return Answer("categories", CATEGORY_COLUMNS, rows, views[0] if len(views) == 1 else None, lang)


def _categories(view: InventoryView, submission: object, selection: Selection, lang: str) -> list[Row]:
    state = view.state
    if submission is not None or state.submissions:
        newest = max(state.in_order()[::-1], key=lambda record: record.state != "past", default=None)
        tree = view.tree(state.submission(newest.id if submission is None and newest else submission).id)
    else:
        tree = build_tree(state, view.index, BEFORE_ANY_SUBMISSION, {})
    codes: dict[str, list[str]] = {}
    for code, category_id in view.index.ids.items():
        codes.setdefault(category_id, []).append(code)
    rows = []
    for category_id in selection.category_ids(view, tree):
        node = tree.nodes[category_id]
        rows.append(
            {
                "inventory": state.inventory.id,
                "category": node.code,
                "name": view.name(category_id, lang) or None,
                "parent": node.parent and tree.nodes[node.parent].code,
                "memo": node.memo if isinstance(node.memo, bool) else ",".join(node.memo),
                "lulucf": node.lulucf,
                "partial": node.partial,
                "other_codes": ",".join(code for code in codes[category_id] if code != node.code) or None,
                "depth": sum(each not in TOTALS for each in tree.ancestors(category_id)),
            }
        )
    return rows
