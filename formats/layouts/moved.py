"""The layout of a dry run's last answer: each submission's own figures, before and after."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from typing import Literal

from asfiled.domain.identifiers import TOTALS, WITH_LULUCF
from asfiled.formats.document import Block, Document, DocumentTable, Entry, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.marks import Marks
from asfiled.formats.layouts.common.names import category_name, is_memo, measure
from asfiled.formats.layouts.common.numbers import decimals_to_compare, figure
from asfiled.formats.layouts.common.parts import document, items, notes, section
from asfiled.formats.layouts.common.terms import submission_label, submission_name, term_for
from asfiled.formats.layouts.common.years import choose_years, in_year, span, years_that_fit
from asfiled.language import join_list, ngettext, tr, with_remark
from asfiled.projections.labels import Labels
from asfiled.projections.queries.preview import MovedAnswer, MovedRow, MovedSeries, weight

_Side = Literal["before", "after"]
_SIDES: tuple[_Side, ...] = ("before", "after")
_SERIES_ON_SCREEN = 8
_BESIDE_THE_YEARS = 42


def lay_out(answer: MovedAnswer, size: PageSize) -> Document:
    marks, left_out = Marks(), []
    blocks: list[Block] = []
    for submission, group in groupby(answer.series, attrgetter("submission")):
        moves = [*group]
        shown = _lowest_and_largest(answer.labels, moves) if size.bounded else moves
        cells = ngettext("{count:,} cell", "{count:,} cells", sum(len(each.rows) for each in moves))
        name = submission_name(submission)
        heading = tr(
            "Submission {submission}: {cells} in {series:,} series",
            submission=submission_label(submission),
            cells=cells,
            series=len(moves),
        )
        blocks += section(heading, [_grid(answer.labels, marks, shown, size)])
        if rest := len(moves) - len(shown):
            left_out.append(tr("Sums and smaller series of {name}: {rest:,}.", name=name, rest=rest))
    if not answer.rows:
        blocks.append(Paragraph(tr("No figure would move.")))
    blocks += notes(answer, *marks.legend())
    blocks += section(tr("Left out"), items(left_out))
    stored = tr("nothing is stored")
    return document(answer, tr("Dry run: the figures that would move"), blocks, stored)


def _lowest_and_largest(labels: Labels, moves: list[MovedSeries]) -> list[MovedSeries]:
    """Return the largest series with none moving beneath them, and the national total of their gases."""
    tree = labels.tree(moves[0].submission)
    lowest = sorted(
        (each for each in moves if not each.is_sum),
        key=lambda each: (is_memo(tree, each.category_id, each.gas), each.rank),
    )[:_SERIES_ON_SCREEN]
    totals = {each.gas: each for each in moves if each.category_id == WITH_LULUCF}
    gases = dict.fromkeys(each.gas for each in lowest if each.category_id not in TOTALS)
    return [*lowest, *(totals[gas] for gas in gases if gas in totals)]


def _grid(labels: Labels, marks: Marks, moves: list[MovedSeries], size: PageSize) -> DocumentTable:
    every = {year for each in moves for year in each.rows}
    years = choose_years(every, years_that_fit(size, _BESIDE_THE_YEARS))
    peaks = [max(each.rows.values(), key=lambda row: (weight(row), row["year"] in years)) for each in moves]
    beyond = any(peak["year"] not in years for peak in peaks)
    lines = []
    for series, peak in zip(moves, peaks, strict=True):
        name = category_name(labels, labels.tree(series.submission), series.category_id, alone=True)
        title = with_remark(join_list([name, measure(series.gas, peak["unit"])]), span(series.rows))
        heading = [title, *[None] * len(years), in_year(peak["year"])] if beyond else [title]
        lines.append(TableRow([*heading], "group"))
        lines += _lines(marks, series, [*map(series.rows.get, years), *[peak] * beyond])
    headings = ["", *map(str, years), *[tr("Largest change")] * beyond]
    return DocumentTable(headings, lines, numeric=tuple(range(1, len(headings))))


def _lines(marks: Marks, series: MovedSeries, rows: list[MovedRow | None]) -> Iterator[TableRow]:
    shown = [row for row in rows if row]
    figures = (row[side] for row in shown for side in _SIDES)
    decimals = decimals_to_compare(figures, (row["difference"] for row in shown))

    def cell(row: MovedRow, side: _Side) -> Entry:
        basis = series.bases[row["year"]][1] if side == "after" else None
        return marks.cell(row[side], "unknown" if row[side] == "unknown" else basis, decimals)

    is_new = all(row["before"] is None for row in shown)
    for side in _SIDES[1:] if is_new else _SIDES:
        label = tr("new figures") if is_new else term_for(side)
        yield TableRow([label, *(cell(row, side) if row else None for row in rows)], indent=1)
    if any(row["difference"] and row["before"] is not None for row in shown):
        differences = (row["difference"] if row else None for row in rows)
        entries = (None if each is None else figure(each, decimals, signed=True) for each in differences)
        yield TableRow([term_for("difference"), *entries], "total", indent=1)
