"""The layout of `categories`: each inventory's tree."""

from itertools import groupby
from operator import itemgetter

from asfiled.formats.document import Block, Document, DocumentTable, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.parts import document, notes, section
from asfiled.formats.layouts.words import Words
from asfiled.projections.queries.answer import Answer, Row

_ROWS_ON_SCREEN = 2000
_DEEPEST_INDENT = 6
_LEGEND = {
    "memo": (
        "A memo item, or a memo gas of a category, counts in no sum.",
        "メモ項目（ガスの指定があればそのガス）は合計に含めません。",
    ),
    "partial": (
        "A partial category is known to lack parts, and is never summed.",
        "「一部のみ」のカテゴリーには欠けている部分があり、合計は行いません。",
    ),
}


def lay_out(answer: Answer, size: PageSize) -> Document:
    say = Words(answer.lang)
    shown = answer.rows[:_ROWS_ON_SCREEN] if size.bounded else answer.rows
    blocks: list[Block] = []
    for inventory, group in groupby(shown, itemgetter("inventory")):
        blocks += section("" if answer.view else inventory, [_tree(say, [*group])])
    legend = [say(*words) for flag, words in _LEGEND.items() if any(row[flag] for row in shown)]
    if rest := len(answer.rows) - len(shown):
        legend.append(
            say(
                f"Categories left out: {rest:,}. Choose some with --category, or see --format md.",
                f"{rest:,}カテゴリーを省略しました。--category で指定するか、--format md で表示できます。",
            )
        )
    nothing = Paragraph(say("There is no category yet.", "カテゴリーはまだありません。"))
    return document(
        answer, say("Categories", "カテゴリー一覧"), [*(blocks or [nothing]), *notes(answer, *legend)]
    )


def _tree(say: Words, rows: list[Row]) -> DocumentTable:
    top, all_partial = min(row["depth"] for row in rows), all(row["partial"] for row in rows)
    lines = [
        TableRow(
            [row["category"], row["name"], _remarks(say, row | {"partial": False} if all_partial else row)],
            "plain" if row["depth"] or row["memo"] else "total",
            min(row["depth"] - top, _DEEPEST_INDENT),
        )
        for row in rows
    ]
    caption = say("All of these are partial.", "以下はすべて「一部のみ」です。") if all_partial else ""
    return DocumentTable([say("Code", "コード"), say.heading("name"), say("Remarks", "備考")], lines, caption)


def _remarks(say: Words, row: Row) -> str:
    memo = say.term("memo") if row["memo"] is True else row["memo"] and f"{say.term('memo')} {row['memo']}"
    codes = row["other_codes"] and say.list(row["other_codes"].split(","))
    remarks = [memo, row["lulucf"] and "LULUCF", row["partial"] and say.term("partial")]
    return say.list(filter(None, [*remarks, codes and say(f"also {codes}", f"別コード {codes}")]))
