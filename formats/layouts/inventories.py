"""The layout of `inventories`."""

from asfiled.formats.document import Block, Document, DocumentTable, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.numbers import whole
from asfiled.formats.layouts.common.parts import document, notes
from asfiled.formats.layouts.words import Words
from asfiled.projections.queries.answer import Answer

_COUNTS = ("submissions", "categories", "revisions")


def lay_out(answer: Answer, size: PageSize) -> Document:
    say, lines = Words(answer.lang), []
    for row in answer.rows:
        name = say.aside(row["name"] or "", say.term("partial") if row["partial"] else "").strip()
        lines.append(TableRow([row["inventory"], name, *(whole(row[column]) for column in _COUNTS)]))
    body: Block = DocumentTable([say.heading(column) for column in ("inventory", "name", *_COUNTS)], lines)
    if not lines:
        body = Paragraph(
            say(
                "The store has no inventory yet. The commands demo, import and apply each add one.",
                "インベントリはまだありません。demo、import、apply のいずれかで追加できます。",
            )
        )
    partial = say(
        "A partial inventory is known to lack parts, and is never summed.",
        "「一部のみ」のインベントリには欠けている部分があり、合計は行いません。",
    )
    legend = [partial] if any(row["partial"] for row in answer.rows) else []
    return document(answer, say("Inventories", "インベントリ一覧"), [body, *notes(answer, *legend)])
