"""The `sheet` query: the content of a category's method document."""

from dataclasses import dataclass, replace

from asfiled.projections.queries.answer import Answer
from asfiled.projections.queries.options import SheetOptions
from asfiled.projections.queries.results import standing
from asfiled.projections.reports.method_sheet import MethodSheet
from asfiled.projections.view import InventoryView


@dataclass(eq=False, kw_only=True)
class SheetAnswer(Answer):
    sheet: MethodSheet


def run(view: InventoryView, options: SheetOptions) -> SheetAnswer:
    sheet = MethodSheet(view, options.category, options.submission, replace(options.selection, categories=()))
    return SheetAnswer("sheet", (), [], view, options.lang, notes=standing(view, sheet.record), sheet=sheet)
