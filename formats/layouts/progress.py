"""The layout of `progress`: for each owner, the findings answered and the shares of the change by sort."""

from asfiled.formats.document import Document, DocumentTable, Entry, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.numbers import decimals_for, figure, percent, whole
from asfiled.formats.layouts.common.parts import document, notes
from asfiled.formats.layouts.common.terms import heading_for, submission_name
from asfiled.formats.layouts.worksheet import against, owner_name
from asfiled.language import Message, pgettext, tr
from asfiled.projections.queries.progress import SORTS, ProgressAnswer, ProgressRow

HOW_ADDED = Message(
    "Amounts are kt CO2e over all years, where the changes arise and without memo items. They are netted in "
    "each cell and then added without sign, so the sorts can add up to more than the change."
)


def lay_out(answer: ProgressAnswer, size: PageSize) -> Document:
    total = answer.rows[-1]
    sorts = [sort for sort in SORTS if amounts(total)[sort] or sort == "unexplained"]
    decimals, rows = decimals_for([total["change"]]), []
    for name, row in zip(owner_names(answer), answer.rows, strict=True):
        entries: list[Entry] = [name, whole(row["findings"]), whole(row["answered"]), whole(row["stale"])]
        entries += (figure(each, decimals) for each in (row["change"], *map(amounts(row).__getitem__, sorts)))
        rows.append(TableRow(entries, "total" if row is total else "plain"))
    headings = [
        tr("Owner"),
        tr("Findings"),
        tr("Answered"),
        tr("Stale"),
        pgettext("amount", "Change"),
        *map(heading_for, sorts),
    ]
    blocks = [Paragraph(verdict(total)), DocumentTable(headings, rows), *notes(answer, str(HOW_ADDED))]
    title = tr("Reasons given for {submission}", submission=submission_name(answer.submission))
    return document(answer, title, blocks, against(answer.previous))


def amounts(row: ProgressRow) -> dict[str, float]:
    """Return a row's amounts by sort."""
    return {sort: row[sort] for sort in SORTS}  # type: ignore[literal-required]


def owner_names(answer: ProgressAnswer) -> list[str]:
    """Return what each row is called."""
    tree, rows = answer.labels.tree(answer.submission), zip(answer.rows[:-1], answer.sector_ids, strict=False)
    return [*(owner_name(answer.labels, tree, row["owner"], sector) for row, sector in rows), tr("Total")]


def verdict(total: ProgressRow) -> str:
    """Tell in a sentence how far the work has come."""
    counts = {"answered": total["answered"], "findings": total["findings"]}
    if not total["unexplained"]:
        return tr("{answered:,} of {findings:,} findings are answered.", **counts)
    share = percent(100 * total["unexplained"] / sum(amounts(total).values()), signed=False).text
    return tr(
        "{answered:,} of {findings:,} findings are answered, and {share} of the change has no reason yet.",
        share=share,
        **counts,
    )
