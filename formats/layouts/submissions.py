"""The layout of `submissions`: a table for each inventory."""

from itertools import groupby
from operator import itemgetter

from asfiled.formats.document import Block, Document, DocumentTable, Entry, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.numbers import whole
from asfiled.formats.layouts.common.parts import document, notes, section
from asfiled.formats.layouts.words import Words
from asfiled.projections.queries.answer import Answer, Row

_DIGEST_SHOWN = 12
_STATES = {
    "draft": ("A draft may still change.", "「作成中」の数値は変わる可能性があります。"),
    "sealed": (
        "No figure of a sealed submission can change. The digest is that of its seal.",
        "「確定済み」の数値は変更できません。ダイジェストは確定時の内容のものです。",
    ),
    "past": (
        "A past submission was filed, but its figures are not at hand.",
        "「過去の提出」は、提出済みですが報告値が収録されていないものです。",
    ),
}


def lay_out(answer: Answer, size: PageSize) -> Document:
    say = Words(answer.lang)
    blocks: list[Block] = []
    for inventory, rows in groupby(answer.rows, itemgetter("inventory")):
        entries = [_entries(say, row, size) for row in rows]
        headings = [heading for heading in entries[0] if any(each[heading] for each in entries)]
        lines = [TableRow([each[heading] for heading in headings]) for each in entries]
        blocks += section("" if answer.view else inventory, [DocumentTable(headings, lines)])
    nothing = say(
        "There is no submission yet. The commands import and open each add one.",
        "提出はまだありません。import または open で追加できます。",
    )
    legend = [
        say(*words) for state, words in _STATES.items() if any(r["state"] == state for r in answer.rows)
    ]
    return document(
        answer, say("Submissions", "提出一覧"), [*(blocks or [Paragraph(nothing)]), *notes(answer, *legend)]
    )


def _entries(say: Words, row: Row, size: PageSize) -> dict[str, Entry]:
    def act(name: str) -> str | None:
        return row[f"{name}_at"] and f"{row[f'{name}_at'][:10]} {row[f'{name}_by'].replace(',', ', ')}"

    return {
        say.heading("submission"): row["submission"],
        say.heading("state"): say.term(row["state"]),
        say("GWPs", "GWP"): row["gwp"],
        say.heading("years"): row["years"],
        say.heading("revisions"): whole(row["revisions"]),
        say.heading("imports"): row["imports"] and row["imports"].replace(",", ", "),
        say("Approved", "承認"): act("approved"),
        say("Sealed", "確定"): act("sealed"),
        say("Digest", "ダイジェスト"): row["digest"] and row["digest"][: size.width and _DIGEST_SHOWN],
    }
