"""The layout of `categories`: each inventory's tree."""

from itertools import groupby
from typing import Literal

from asfiled.domain.memo_items import NATIONAL_TOTALS
from asfiled.formats.document import Block, Document, DocumentTable, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.parts import document, notes, section
from asfiled.formats.layouts.common.terms import heading_for, term_for
from asfiled.language import Message, join_list, tr
from asfiled.projections.queries.categories import CategoriesAnswer, CategoryRow

_ROWS_ON_SCREEN = 2000
_DEEPEST_INDENT = 6
_LEGEND: dict[Literal["memo", "partial"], Message] = {
    "memo": Message("A memo item, or a memo gas of a category, counts in no sum."),
    "partial": Message("A partial category is known to lack parts, and is never summed."),
}


def lay_out(answer: CategoriesAnswer, size: PageSize) -> Document:
    shown = answer.rows[:_ROWS_ON_SCREEN] if size.bounded else answer.rows
    blocks: list[Block] = []
    for inventory, group in groupby(
        zip(shown, answer.depths, strict=False), lambda each: each[0]["inventory"]
    ):
        blocks += section("" if answer.inventory else inventory, [_tree([*group])])
    legend = [str(words) for flag, words in _LEGEND.items() if any(row[flag] for row in shown)]
    if rest := len(answer.rows) - len(shown):
        legend.append(
            tr("Categories left out: {rest:,}. Choose some with --category, or see --format md.", rest=rest)
        )
    nothing = Paragraph(tr("There is no category yet."))
    return document(answer, tr("Categories"), [*(blocks or [nothing]), *notes(answer, *legend)])


def _tree(rows: list[tuple[CategoryRow, int]]) -> DocumentTable:
    top, all_partial = min(depth for _, depth in rows), all(row["partial"] for row, _ in rows)
    lines = [
        TableRow(
            [row["category"], row["name"], _remarks(row, partial=row["partial"] and not all_partial)],
            "plain" if depth or row["memo"] else "total",
            min(depth - top, _DEEPEST_INDENT),
        )
        for row, depth in rows
    ]
    caption = tr("All of these are partial.") if all_partial else ""
    return DocumentTable([tr("Code"), heading_for("name"), tr("Remarks")], lines, caption)


def _remarks(row: CategoryRow, *, partial: bool) -> str:
    memo = term_for("memo") if row["memo"] is True else row["memo"] and f"{term_for('memo')} {row['memo']}"
    memo = "" if row["category"] in NATIONAL_TOTALS else memo
    codes = row["other_codes"] and join_list(row["other_codes"].split(","))
    remarks = [memo or "", "LULUCF" if row["lulucf"] else "", term_for("partial") if partial else ""]
    owner = row["owner"] and tr("owner: {owner}", owner=row["owner"])
    return join_list(filter(None, [*remarks, codes and tr("also {codes}", codes=codes), owner]))
