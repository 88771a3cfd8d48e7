"""The layout of a query that has none of its own: its rows, under their columns."""

from asfiled.formats.document import Block, Document, DocumentTable, Entry, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.numbers import figure, whole, year_figure
from asfiled.formats.layouts.common.parts import document, notes
from asfiled.formats.layouts.common.terms import heading_for, term_for
from asfiled.language import tr
from asfiled.projections.queries.answer import Answer

_ROWS_ON_SCREEN = 200


def lay_out(answer: Answer, size: PageSize) -> Document:
    rows = answer.rows[:_ROWS_ON_SCREEN] if size.bounded else answer.rows
    columns = [name for name in answer.columns if any(row[name] is not None for row in rows)]
    lines = [TableRow([_entry(name, row[name]) for name in columns]) for row in rows]
    body: Block = DocumentTable([heading_for(name) for name in columns], lines)
    if not rows:
        body = Paragraph(tr("There is nothing to list."))
    rest = len(answer.rows) - len(rows)
    cut = tr("Rows left out: {rest:,}. --format csv gives them all.", rest=rest)
    return document(answer, heading_for(answer.query), [body, *notes(answer, cut if rest else "")])


def _entry(column: str, value: object) -> Entry:
    if isinstance(value, bool):
        return term_for("yes" if value else "no")
    if isinstance(value, int):
        return year_figure(value) if column == "year" else whole(value)
    if isinstance(value, float):
        return figure(value)
    return None if value is None else str(value)
