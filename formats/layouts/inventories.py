"""The layout of `inventories`."""

from typing import Final

from asfiled.formats.document import Block, Document, DocumentTable, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.numbers import whole
from asfiled.formats.layouts.common.parts import document, notes
from asfiled.formats.layouts.common.terms import heading_for, term_for
from asfiled.language import tr, with_remark
from asfiled.projections.queries.answer import Answer
from asfiled.projections.queries.inventories import InventoryRow

_COUNTS: Final = ("submissions", "categories", "revisions")


def lay_out(answer: Answer[InventoryRow], size: PageSize) -> Document:
    lines = []
    for row in answer.rows:
        name = with_remark(row["name"] or "", term_for("partial") if row["partial"] else "").strip()
        lines.append(TableRow([row["inventory"], name, *(whole(row[column]) for column in _COUNTS)]))
    body: Block = DocumentTable([heading_for(column) for column in ("inventory", "name", *_COUNTS)], lines)
    if not lines:
        body = Paragraph(
            tr("The store has no inventory yet. The commands demo, import and apply each add one.")
        )
    partial = tr("A partial inventory is known to lack parts, and is never summed.")
    legend = [partial] if any(row["partial"] for row in answer.rows) else []
    return document(answer, tr("Inventories"), [body, *notes(answer, *legend)])
