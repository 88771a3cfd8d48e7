"""The `report` query: the content of the recalculation chapter."""

from dataclasses import dataclass
from math import inf

from asfiled.domain.errors import Refusal
from asfiled.language import tr
from asfiled.projections.key_categories.key_series import key_series
from asfiled.projections.labels import Labels
from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import ReportOptions
from asfiled.projections.queries.recalc import require_cause
from asfiled.projections.reports.chapter import ChangeFilter, Chapter, Place
from asfiled.projections.reports.chapter_causes import ChapterCauses
from asfiled.projections.reports.chapter_review import items_to_report
from asfiled.projections.reports.recalculation_table import RecalculationTable
from asfiled.projections.reports.review_items import LinkedItem, linked_items
from asfiled.projections.rows import Row
from asfiled.projections.view import InventoryView


@dataclass(eq=False, kw_only=True)
class ReportAnswer(InventoryAnswer[ReportOptions, Row]):
    chapter: Chapter
    causes: ChapterCauses
    by_category: RecalculationTable
    """Gives the categories' figures in the unit that was asked for."""
    key_series: set[Place]
    """The series that are key in the latest submission; none if it cannot be assessed."""
    items: list[LinkedItem]
    """The review items that the chapter answers to."""
    every_item: dict[str, LinkedItem]
    """By id, to name those that prompted a revision."""


def run(view: InventoryView, options: ReportOptions) -> ReportAnswer:
    _check(options)
    require_cause(view, options.cause)

    def table(*, mass: bool) -> RecalculationTable:
        as_filed, shapley = options.gwp == "as-filed", options.split == "shapley"
        sides = options.previous, options.latest
        return RecalculationTable(
            view, *sides, as_filed=as_filed, shapley=shapley, mass=mass, lang=options.lang
        )

    chapter = Chapter(
        table(mass=False),
        options.selection,
        base_year=options.base_year,
        depth=options.depth,
        only=ChangeFilter(options.significant, options.unexplained, options.cause or None),
    )
    return ReportAnswer(
        "report",
        (),
        [],
        subject=chapter.sides,
        notes=chapter.notes(),
        options=options,
        labels=Labels(view),
        chapter=chapter,
        causes=ChapterCauses(chapter, threshold=options.threshold, mass=options.mass),
        by_category=table(mass=True) if options.mass else chapter.table,
        key_series=key_series(view, options.latest, chapter.base_year) or set(),
        items=items_to_report(chapter),
        every_item=linked_items(view),
    )


def _check(options: ReportOptions) -> None:
    if options.depth < 1:
        raise Refusal(
            tr("A depth of {depth} lists nothing.", depth=options.depth),
            tr("Give 1 for the sectors, or more."),
        )
    if options.chapter < 1:
        cause = tr("There is no chapter {number}.", number=options.chapter)
        raise Refusal(cause, tr("Give its number in the inventory document, as 10."))
    if options.threshold is not None and not 0 <= options.threshold < inf:
        cause = tr("{threshold} is not a threshold.", threshold=options.threshold)
        raise Refusal(
            cause, tr("Give a number of kt CO2e, as 50, or 0 to keep every change out of the annex.")
        )
