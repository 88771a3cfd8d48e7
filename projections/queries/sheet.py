"""The `sheet` query: the content of a category's method document."""

from dataclasses import dataclass

from msgspec.structs import replace

from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import SheetOptions
from asfiled.projections.reports.method_sheet import MethodSheet
from asfiled.projections.rows import Row
from asfiled.projections.standing import standing
from asfiled.projections.view import InventoryView


@dataclass(eq=False, kw_only=True)
class SheetAnswer(InventoryAnswer[SheetOptions, Row]):
    sheet: MethodSheet


def run(view: InventoryView, options: SheetOptions) -> SheetAnswer:
    sheet = MethodSheet(view, options.category, options.submission, replace(options.selection, categories=()))
    subject, notes = (options.category, sheet.record.id), standing(view, sheet.record)
    return SheetAnswer(
        "sheet", (), [], subject=subject, notes=notes, options=options, labels=sheet.labels, sheet=sheet
    )
