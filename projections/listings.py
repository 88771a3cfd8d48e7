"""The `inventories`, `submissions` and `categories` queries."""

from collections.abc import Sequence

from asfiled.domain.naming import TOTALS, show_years
from asfiled.domain.text import in_language
from asfiled.projections.answers import EVERYTHING, Answer, Row, Selection
from asfiled.projections.entries import Act, SubmissionEntry
from asfiled.projections.seals import digest_of, seal_content
from asfiled.projections.trees import BEFORE_ANY_SUBMISSION, build_tree
from asfiled.projections.view import View

INVENTORY_COLUMNS = ("inventory", "name", "partial", "submissions", "categories", "revisions")
SUBMISSION_COLUMNS = (
    *("inventory", "submission", "state", "gwp", "years", "revisions", "imports"),
    *("approved_by", "approved_at", "sealed_by", "sealed_at", "digest"),
)
CATEGORY_COLUMNS = ("inventory", "category", "name", "parent", "memo", "lulucf", "partial", "other_codes")


def inventories(views: Sequence[View], *, lang: str = "en") -> Answer:
    rows = [
        {
            "inventory": view.books.inventory.id,
            "name": in_language(view.books.inventory.name, lang) or None,
            "partial": view.books.inventory.partial,
            "submissions": len(view.books.submissions),
            "categories": len(view.books.categories),
            "revisions": len(view.index.revisions),
        }
        for view in views
    ]
    return Answer("inventories", INVENTORY_COLUMNS, rows, lang=lang)


def submissions(views: Sequence[View], *, lang: str = "en") -> Answer:
    rows = [_submission(view, entry) for view in views for entry in view.books.in_order()]
    return Answer("submissions", SUBMISSION_COLUMNS, rows, views[0] if len(views) == 1 else None, lang)


def _submission(view: View, entry: SubmissionEntry) -> Row:
    approvals, seal = standing_approvals(view, entry), entry.seal
    return {
        "inventory": view.books.inventory.id,
        "submission": entry.id,
        "state": entry.state,
        "gwp": entry.gwp,
        "years": show_years(entry.all_years),
        "revisions": sum(revision.submission == entry.id for revision in view.index.revisions),
        "imports": ",".join(each["id"] for each in entry.live_imports) or None,
        "approved_by": ",".join(dict.fromkeys(act["actor"] for act in approvals)) or None,
        "approved_at": approvals[-1]["at"] if approvals else None,
        "sealed_by": seal["actor"] if seal else None,
        "sealed_at": seal["at"] if seal else None,
        "digest": seal["digest"] if seal else None,
    }


def draft_digest(view: View, entry: SubmissionEntry) -> str:
    """Return the digest that sealing a draft now would give."""
    return digest_of(seal_content(view.books.inventory.id, entry, view.firm(entry.id)))


def standing_approvals(view: View, entry: SubmissionEntry) -> list[Act]:
    """Return the approvals that stand: the figures and the submission's revisions are as signed."""
    if not entry.approvals:
        return []
    digest = entry.seal["digest"] if entry.seal else draft_digest(view, entry)
    end = entry.seal["position"] if entry.seal else view.books.inventory.version
    revisions = (r for r in view.books.revisions.values() if r.submission == entry.id)
    acts = (act for r in revisions for act in (r.recorded, r.withdrawn, *r.notes) if act)
    changed = max((act["position"] for act in acts if act["position"] <= end), default=0)
    return [act for act in entry.approvals if act["digest"] == digest and act["position"] > changed]


def categories(
    views: Sequence[View], submission: object = None, selection: Selection = EVERYTHING, *, lang: str = "en"
) -> Answer:
    """Return the tree in a submission, by default the newest with figures. Each row also has its `depth`."""
    rows = [row for view in views for row in _categories(view, submission, selection, lang)]
    return Answer("categories", CATEGORY_COLUMNS, rows, views[0] if len(views) == 1 else None, lang)


def _categories(view: View, submission: object, selection: Selection, lang: str) -> list[Row]:
    books = view.books
    if submission is not None or books.submissions:
        newest = max(books.in_order()[::-1], key=lambda entry: entry.state != "past", default=None)
        tree = view.tree(books.submission(newest.id if submission is None and newest else submission).id)
    else:
        tree = build_tree(books, view.index, BEFORE_ANY_SUBMISSION, {})
    codes: dict[str, list[str]] = {}
    for code, key in view.index.keys.items():
        codes.setdefault(key, []).append(code)
    rows = []
    for key in selection.keys(view, tree):
        node = tree.nodes[key]
        rows.append(
            {
                "inventory": books.inventory.id,
                "category": node.code,
                "name": view.name(key, lang) or None,
                "parent": node.parent and tree.nodes[node.parent].code,
                "memo": node.memo if isinstance(node.memo, bool) else ",".join(node.memo),
                "lulucf": node.lulucf,
                "partial": node.partial,
                "other_codes": ",".join(code for code in codes[key] if code != node.code) or None,
                "depth": sum(each not in TOTALS for each in tree.ancestors(key)),
            }
        )
    return rows
