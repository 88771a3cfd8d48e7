"""The `review show` query: one review item, its thread, and the effects of the revisions that it prompted."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal, TypedDict

from asfiled.domain.review_items import ItemStatus
from asfiled.domain.text import in_language
from asfiled.projections.labels import Labels
from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import ReviewShowOptions
from asfiled.projections.queries.review_list import ReviewItemRow, item_row
from asfiled.projections.reports.review_items import LinkedItem, RevisionEffect, effects_of, linked_items
from asfiled.projections.rows import Code, Column, Gas, SubmissionId, Unit, columns_of
from asfiled.projections.standing import standing
from asfiled.projections.state.records import Recorded, RevisionRecord
from asfiled.projections.view import InventoryView

Kind = Literal["question", "recommendation", "improvement", "reply", "status", "revision", "effect"]


class ThreadRow(TypedDict):
    kind: Annotated[Kind, Column("The item comes first, under its type.")]
    id: Annotated[str, Column("The item's id, or the revision's.")]
    author: str | None
    recorded_at: str | None
    status: ItemStatus | None
    internal: bool
    text: str | None
    submission: SubmissionId | None
    category: Code | None
    gas: Gas | None
    year: Annotated[int | str | None, Column("An effect's year, or the item's years as text.")]
    cause: Annotated[str | None, Column("The revisions that share an effect, joined by `+`.")]
    how: str | None
    effect: float | None
    unit: Unit | None


@dataclass(eq=False, kw_only=True)
class ReviewShowAnswer(InventoryAnswer[ReviewShowOptions, ThreadRow]):
    item: LinkedItem
    summary: ReviewItemRow
    effects: dict[str, list[RevisionEffect]]
    """By the id of each revision that the item prompted."""


def run(view: InventoryView, options: ReviewShowOptions) -> ReviewShowAnswer:
    """Return a row for the item, each reply and change of status, each revision, and each year's effect."""
    item = linked_items(view)[view.state.review_item(options.id).id]
    record, summary = item.record, item_row(item, options.lang)
    effects = {revision.id: [*effects_of(view, revision)] for revision in item.revisions}
    first = _row(record.type, record.id, record.recorded, summary["text"])
    first["status"], first["submission"] = record.status, record.submission
    first["category"], first["gas"], first["year"] = item.code, record.gas, summary["year"]
    rows = [first]
    for post in record.thread:
        kind: Kind = "status" if post.status else "reply"
        rows.append(row := _row(kind, record.id, post, in_language(post.text, options.lang)))
        row["status"], row["internal"] = post.status, post.internal
    for revision in item.revisions:
        rows += _revision_rows(revision, effects[revision.id], options.lang)
    submissions = dict.fromkeys(revision.submission for revision in item.revisions)
    return ReviewShowAnswer(
        "review-show",
        columns_of(ThreadRow),
        rows,
        subject=(record.id,),
        notes=standing(view, *map(view.state.submission, submissions)) if submissions else [],
        options=options,
        labels=Labels(view),
        item=item,
        summary=summary,
        effects=effects,
    )


def _revision_rows(revision: RevisionRecord, effects: list[RevisionEffect], lang: str) -> Iterator[ThreadRow]:
    row = _row("revision", revision.id, revision.recorded, revision.reason(lang))
    row["author"], row["submission"] = revision.heading.author or row["author"], revision.submission
    yield row
    for each in effects:
        for year, effect in each.by_year.items():
            yield {
                **_row("effect", revision.id, None, ""),
                "submission": revision.submission,
                "category": each.code,
                "gas": each.gas,
                "year": year,
                "cause": "+".join(each.cause.cause),
                "how": each.cause.how,
                "effect": effect,
                "unit": "kt CO2e",
            }


def _row(kind: Kind, name: str, recorded: Recorded | None, text: str) -> ThreadRow:
    return {
        "kind": kind,
        "id": name,
        "author": recorded.actor if recorded else None,
        "recorded_at": recorded.at if recorded else None,
        "status": None,
        "internal": False,
        "text": text or None,
        "submission": None,
        "category": None,
        "gas": None,
        "year": None,
        "cause": None,
        "how": None,
        "effect": None,
        "unit": None,
    }
