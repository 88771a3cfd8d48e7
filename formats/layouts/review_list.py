"""The layout of `review list`: a row for each item."""

from asfiled.formats.document import Block, Document, DocumentTable, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.names import gas_name
from asfiled.formats.layouts.common.parts import chosen, document, notes
from asfiled.formats.layouts.common.terms import heading_for, submission_name, term_for
from asfiled.language import join_list, ngettext, tr
from asfiled.projections.queries.review_list import ReviewItemRow, ReviewListAnswer

_ITEMS_ON_SCREEN = 100
_COLUMNS_ON_SCREEN = 6
_CHARACTERS_ON_SCREEN = 160


def lay_out(answer: ReviewListAnswer, size: PageSize) -> Document:
    rows = answer.rows[-_ITEMS_ON_SCREEN:] if size.bounded else answer.rows
    columns = {
        heading_for("id"): [row["id"] for row in rows],
        heading_for("type"): [term_for(row["type"]) for row in rows],
        heading_for("status"): [term_for(row["status"]) for row in rows],
        tr("About"): [*map(subject, rows)],
        heading_for("text"): [_opening(row["text"]) if size.bounded else row["text"] for row in rows],
        heading_for("due"): [row["due"] or "" for row in rows],
        heading_for("reference"): [row["reference"] or "" for row in rows],
        heading_for("owner"): [row["owner"] or "" for row in rows],
        heading_for("revisions"): [(row["revisions"] or "").replace(",", ", ") for row in rows],
    }
    offered = [*columns.items()][: _COLUMNS_ON_SCREEN if size.bounded else None]
    used = {heading: cells for heading, cells in offered if any(cells)}
    body: Block = DocumentTable([*used], [TableRow([*cells]) for cells in zip(*used.values(), strict=True)])
    if not rows:
        body = Paragraph(tr("There is nothing to list."))
    rest = len(answer.rows) - len(rows)
    cut = tr("Rows left out: {rest:,}. --format csv gives them all.", rest=rest) if rest else ""
    count = ngettext("{count:,} item", "{count:,} items", len(answer.rows)) if rows else ""
    about = chosen(answer.options.selection)
    return document(answer, tr("Review items"), [body, *notes(answer, cut)], about, count)


def subject(row: ReviewItemRow) -> str:
    """Name the category, gas, years and submission that an item is about, as far as it has them."""
    gas, submission = row["gas"], row["submission"]
    parts = row["category"], gas and gas_name(gas), row["year"], submission and submission_name(submission)
    return join_list(filter(None, parts))


def _opening(text: str) -> str:
    line = " ".join(text.split())
    return line if len(line) <= _CHARACTERS_ON_SCREEN else f"{line[:_CHARACTERS_ON_SCREEN]}…"
