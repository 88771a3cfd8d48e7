"""The recommendations and planned improvements that a chapter answers to."""

from asfiled.domain.identifiers import submission_order
from asfiled.projections.reports.chapter import Chapter
from asfiled.projections.reports.review_items import LinkedItem, linked_items


def items_to_report(chapter: Chapter) -> list[LinkedItem]:
    """Return the review items on the chosen categories, each with its revisions up to the latest submission.

    Items on later submissions are left out, and so are those closed before the previous one was sealed.
    """
    view, selection = chapter.table.view, chapter.selection
    end, seal = submission_order(chapter.sides[1]), chapter.comparison.previous.record.seal
    chosen, items = set(chapter.table.category_ids(selection)), []
    for item in linked_items(view).values():
        record, category_id = item.record, item.category_id
        revisions = [each for each in item.revisions if submission_order(each.submission) <= end]
        is_later = record.submission and submission_order(record.submission) > end
        closed_at = max((post.position for post in record.thread if post.status), default=0)
        is_settled = seal and not record.is_open and closed_at < seal.position
        is_answered_here = any(each.id in chapter.table.places for each in revisions)
        path = (category_id, *chapter.tree.ancestors(category_id)) if category_id else ()
        is_chosen = not selection.categories or not chosen.isdisjoint(path)
        if is_chosen and not is_later and (is_answered_here or not is_settled):
            items.append(item._replace(revisions=revisions))
    return sorted(items, key=lambda item: chapter.tree.order.get(item.category_id or "", -1))
