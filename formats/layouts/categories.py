"""The layout of `categories`: each inventory's tree."""

from itertools import groupby
from operator import itemgetter

from asfiled.formats.document import Block, Document, DocumentTable, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.parts import document, notes, section
from asfiled.formats.layouts.common.terms import heading_for, term_for
from asfiled.language import Message, join_list, tr
from asfiled.projections.queries.answer import Answer, Row

_ROWS_ON_SCREEN = 2000
_DEEPEST_INDENT = 6
_LEGEND = {
    "memo": Message("A memo item, or a memo gas of a category, counts in no sum."),
    "partial": Message("A partial category is known to lack parts, and is never summed."),
}


def lay_out(answer: Answer, size: PageSize) -> Document:
    shown = answer.rows[:_ROWS_ON_SCREEN] if size.bounded else answer.rows
    blocks: list[Block] = []
    for inventory, group in groupby(shown, itemgetter("inventory")):
        blocks += section("" if answer.view else inventory, [_tree([*group])])
    legend = [str(words) for flag, words in _LEGEND.items() if any(row[flag] for row in shown)]
    if rest := len(answer.rows) - len(shown):
        legend.append(
            tr("Categories left out: {rest:,}. Choose some with --category, or see --format md.", rest=rest)
        )
    nothing = Paragraph(tr("There is no category yet."))
    return document(answer, tr("Categories"), [*(blocks or [nothing]), *notes(answer, *legend)])


def _tree(rows: list[Row]) -> DocumentTable:
    top, all_partial = min(row["depth"] for row in rows), all(row["partial"] for row in rows)
    lines = [
        TableRow(
            [row["category"], row["name"], _remarks(row | {"partial": False} if all_partial else row)],
            "plain" if row["depth"] or row["memo"] else "total",
            min(row["depth"] - top, _DEEPEST_INDENT),
        )
        for row in rows
    ]
    caption = tr("All of these are partial.") if all_partial else ""
    return DocumentTable([tr("Code"), heading_for("name"), tr("Remarks")], lines, caption)


def _remarks(row: Row) -> str:
    memo = term_for("memo") if row["memo"] is True else row["memo"] and f"{term_for('memo')} {row['memo']}"
    codes = row["other_codes"] and join_list(row["other_codes"].split(","))
    remarks = [memo, row["lulucf"] and "LULUCF", row["partial"] and term_for("partial")]
    return join_list(filter(None, [*remarks, codes and tr("also {codes}", codes=codes)]))
