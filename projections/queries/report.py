"""The `report` query: the content of the recalculation chapter."""

from dataclasses import dataclass

from asfiled.domain.errors import Refusal
from asfiled.projections.key_categories.key_series import key_series
from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import ReportOptions
from asfiled.projections.reports.chapter import Chapter
from asfiled.projections.reports.recalculation_table import RecalculationTable
from asfiled.projections.rows import Row
from asfiled.projections.view import InventoryView


@dataclass(eq=False, kw_only=True)
class ReportAnswer(InventoryAnswer[ReportOptions, Row]):
    chapter: Chapter


def run(view: InventoryView, options: ReportOptions) -> ReportAnswer:
    if options.depth < 1:
        raise Refusal(f"A depth of {options.depth} lists nothing.", "Give 1 for the sectors, or more.")
    table = RecalculationTable(
        view,
        options.previous,
        options.latest,
        as_filed=options.gwp == "as-filed",
        shapley=options.split == "shapley",
    )
    key = key_series(view, options.latest) or set()
    chapter = Chapter(table, options.selection, key, base_year=options.base_year, depth=options.depth)
    return ReportAnswer(
        "report",
        (),
        [],
        subject=table.sides,
        notes=chapter.notes(),
        options=options,
        labels=chapter.labels,
        chapter=chapter,
    )
