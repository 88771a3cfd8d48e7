"""`review-item-due`: a review item that was to be dealt with by this submission, and has not been."""

from collections.abc import Iterator

from asfiled.domain.identifiers import WITH_LULUCF, submission_order
from asfiled.domain.text import in_language
from asfiled.language import Message, current_language
from asfiled.projections.checks.context import CheckContext, Finding, Wording

_DUE = Wording(
    "review-item-due",
    Message("Review item {item} is due in {due} and still open: {text}"),
    Message("Resolve or reject it with `asfiled review status`, or move it with `asfiled review assign`."),
)
_QUOTED = 120


def items_due(context: CheckContext) -> Iterator[Finding]:
    """Yield each item under its category, or under the national total if it has none."""
    view, chosen, years = context.view, set(context.category_ids), context.selection.years
    for item in sorted(view.state.review_items.values(), key=lambda each: each.recorded.position):
        category_id = view.index.ids[item.category or WITH_LULUCF]
        if (
            item.is_open
            and item.due
            and submission_order(item.due) <= submission_order(context.record.id)
            and category_id in chosen
            and (not item.gas or context.wants(item.gas))
            and not (years and item.years and years.isdisjoint(item.years))
        ):
            text = " ".join(in_language(item.text, current_language()).split())
            quoted = text if len(text) <= _QUOTED else f"{text[:_QUOTED]}…"
            values = {"item": item.id, "due": item.due, "text": quoted}
            yield Finding(_DUE, category_id, item.gas, max(item.years, default=None), 0, values)
