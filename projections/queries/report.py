"""The `report` query: the content of the recalculation chapter."""

from dataclasses import dataclass

from asfiled.domain.errors import Refusal
from asfiled.projections.queries.answer import Answer
from asfiled.projections.queries.options import ReportOptions
from asfiled.projections.reports.chapter import Chapter
from asfiled.projections.view import InventoryView


@dataclass(eq=False, kw_only=True)
class ReportAnswer(Answer):
    chapter: Chapter


def run(view: InventoryView, options: ReportOptions) -> ReportAnswer:
    if options.depth < 1:
        raise Refusal(f"A depth of {options.depth} lists nothing.", "Give 1 for the sectors, or more.")
    return ReportAnswer("report", (), [], view, options.lang, chapter=Chapter(view, options))
