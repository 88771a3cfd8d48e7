"""The layout of a dry run's last answer: each submission's own figures, before and after."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from asfiled.domain.gases import potential
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF
from asfiled.formats.document import Block, Document, DocumentTable, Entry, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.marks import Marks
from asfiled.formats.layouts.common.names import category_name, is_memo, measure
from asfiled.formats.layouts.common.numbers import decimals_to_compare, figure
from asfiled.formats.layouts.common.parts import document, items, notes, section
from asfiled.formats.layouts.common.terms import submission_label, submission_name, term_for
from asfiled.formats.layouts.common.years import choose_years, in_year, span, years_that_fit
from asfiled.language import join_list, ngettext, tr, with_remark
from asfiled.projections.queries.answer import Answer, Row
from asfiled.projections.view import InventoryView

_SERIES_ON_SCREEN = 8
_BESIDE_THE_YEARS = 42

_Moves = dict[tuple[str, str], dict[int, Row]]
"""Rows by category and gas, and by year."""


def lay_out(answer: Answer, size: PageSize) -> Document:
    assert answer.view
    view = answer.view
    marks, left_out = Marks(), []
    blocks: list[Block] = []
    for submission, rows in groupby(answer.rows, itemgetter("submission")):
        moves: _Moves = {}
        for row in rows:
            moves.setdefault((view.index.find(row["category"]), row["gas"]), {})[row["year"]] = row
        shown = _lowest_and_largest(view, submission, moves) if size.bounded else moves
        cells = ngettext("{count:,} cell", "{count:,} cells", sum(map(len, moves.values())))
        name = submission_name(submission)
        heading = tr(
            "Submission {submission}: {cells} in {series:,} series",
            submission=submission_label(submission),
            cells=cells,
            series=len(moves),
        )
        blocks += section(heading, [_grid(view, marks, submission, shown, size)])
        if rest := len(moves) - len(shown):
            left_out.append(tr("Sums and smaller series of {name}: {rest:,}.", name=name, rest=rest))
    if not answer.rows:
        blocks.append(Paragraph(tr("No figure would move.")))
    blocks += notes(answer, *marks.legend())
    blocks += section(tr("Left out"), items(left_out))
    stored = tr("nothing is stored")
    return document(answer, tr("Dry run: the figures that would move"), blocks, stored)


def _lowest_and_largest(view: InventoryView, submission: str, moves: _Moves) -> _Moves:
    """Return the largest series with none moving beneath them, and the national total of their gases."""
    tree, potentials = view.tree(submission), view.state.submissions[submission].potentials
    sums = {(above, gas) for category_id, gas in moves for above in tree.ancestors(category_id)}

    def rank(place: tuple[str, str]) -> tuple[bool, float]:
        size = max(abs(row["difference"] or 0) for row in moves[place].values())
        return is_memo(tree, *place), -size * (potential(potentials, place[1]) or 1)

    lowest = sorted((place for place in moves if place not in sums), key=rank)[:_SERIES_ON_SCREEN]
    totals = [(WITH_LULUCF, gas) for category_id, gas in lowest if category_id not in TOTALS]
    return {place: moves[place] for place in (*lowest, *totals) if place in moves}


def _grid(view: InventoryView, marks: Marks, submission: str, moves: _Moves, size: PageSize) -> DocumentTable:
    every = {year for rows in moves.values() for year in rows}
    years = choose_years(every, years_that_fit(size, _BESIDE_THE_YEARS))
    peaks = {
        place: max(rows, key=lambda year: (abs(rows[year]["difference"] or 0), year in years))
        for place, rows in moves.items()
    }
    beyond = not {*peaks.values()} <= {*years}
    lines = []
    for (category_id, gas), rows in moves.items():
        peak = peaks[category_id, gas]
        name = category_name(view, view.tree(submission), category_id, alone=True)
        title = with_remark(join_list([name, measure(gas, rows[peak]["unit"])]), span(rows))
        lines.append(TableRow([title, *[None] * len(years), in_year(peak)] if beyond else [title], "group"))
        lines += _lines(
            view, marks, submission, category_id, gas, [rows.get(year) for year in (*years, *[peak] * beyond)]
        )
    headings = ["", *map(str, years), *[tr("Largest change")] * beyond]
    return DocumentTable(headings, lines, numeric=tuple(range(1, len(headings))))


def _lines(
    view: InventoryView, marks: Marks, submission: str, category_id: str, gas: str, rows: list[Row | None]
) -> Iterator[TableRow]:
    shown = [row for row in rows if row]
    figures = (row[side] for row in shown for side in ("before", "after"))
    decimals = decimals_to_compare(figures, (row["difference"] for row in shown))

    def cell(row: Row, side: str) -> Entry:
        basis = (
            view.results(submission).series(category_id, gas).basis(row["year"]) if side == "after" else None
        )
        return marks.cell(row[side], "unknown" if row[side] == "unknown" else basis, decimals)

    is_new = all(row["before"] is None for row in shown)
    for side in ("after",) if is_new else ("before", "after"):
        label = tr("new figures") if is_new else term_for(side)
        yield TableRow([label, *(cell(row, side) if row else None for row in rows)], indent=1)
    if any(row["difference"] and row["before"] is not None for row in shown):
        differences = (row["difference"] if row else None for row in rows)
        entries = (None if each is None else figure(each, decimals, signed=True) for each in differences)
        yield TableRow([term_for("difference"), *entries], "total", indent=1)
