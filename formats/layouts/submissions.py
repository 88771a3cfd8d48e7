"""The layout of `submissions`: a table for each inventory."""

from itertools import groupby
from operator import itemgetter

from asfiled.formats.document import Block, Document, DocumentTable, Entry, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.numbers import whole
from asfiled.formats.layouts.common.parts import document, notes, section
from asfiled.formats.layouts.common.terms import heading_for, term_for
from asfiled.language import Message, tr
from asfiled.projections.queries.answer import Answer
from asfiled.projections.rows import Row

_DIGEST_SHOWN = 12
_STATES = {
    "draft": Message("A draft may still change."),
    "sealed": Message("No figure of a sealed submission can change. The digest is that of its seal."),
    "past": Message("A past submission was filed, but its figures are not at hand."),
}


def lay_out(answer: Answer, size: PageSize) -> Document:
    blocks: list[Block] = []
    for inventory, rows in groupby(answer.rows, itemgetter("inventory")):
        entries = [_entries(row, size) for row in rows]
        headings = [heading for heading in entries[0] if any(each[heading] for each in entries)]
        lines = [TableRow([each[heading] for heading in headings]) for each in entries]
        blocks += section("" if answer.inventory else inventory, [DocumentTable(headings, lines)])
    nothing = tr("There is no submission yet. The commands import and open each add one.")
    legend = [str(words) for state, words in _STATES.items() if any(r["state"] == state for r in answer.rows)]
    return document(answer, tr("Submissions"), [*(blocks or [Paragraph(nothing)]), *notes(answer, *legend)])


def _entries(row: Row, size: PageSize) -> dict[str, Entry]:
    def act(name: str) -> str | None:
        return row[f"{name}_at"] and f"{row[f'{name}_at'][:10]} {row[f'{name}_by'].replace(',', ', ')}"

    return {
        heading_for("submission"): row["submission"],
        heading_for("state"): term_for(row["state"]),
        tr("GWPs"): row["gwp"],
        heading_for("years"): row["years"],
        heading_for("revisions"): whole(row["revisions"]),
        heading_for("imports"): row["imports"] and row["imports"].replace(",", ", "),
        tr("Approved"): act("approved"),
        tr("Sealed"): act("sealed"),
        tr("Digest"): row["digest"] and row["digest"][: size.width and _DIGEST_SHOWN],
    }
