"""The layout of a dry run's last answer: each submission's own figures, before and after."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from asfiled.domain.gases import potential
from asfiled.domain.naming import TOTALS, WITH_LULUCF
from asfiled.formats.documents import Block, Document, Entry, Grid, Line, Paragraph, Room
from asfiled.formats.layouts.marks import Marks
from asfiled.formats.layouts.names import category_name, is_memo, measure
from asfiled.formats.layouts.numbers import decimals_to_compare, figure
from asfiled.formats.layouts.parts import document, items, notes, section
from asfiled.formats.layouts.words import Words
from asfiled.formats.layouts.years import choose_years, in_year, span, years_that_fit
from asfiled.projections.answers import Answer, Row
from asfiled.projections.view import View

_SERIES_ON_SCREEN = 8
_BESIDE_THE_YEARS = 42

_Moves = dict[tuple[str, str], dict[int, Row]]
"""Rows by category and gas, and by year."""


def lay_out(answer: Answer, room: Room) -> Document:
    assert answer.view
    say, view = Words(answer.lang), answer.view
    marks, left_out = Marks(say), []
    blocks: list[Block] = []
    for submission, rows in groupby(answer.rows, itemgetter("submission")):
        moves: _Moves = {}
        for row in rows:
            moves.setdefault((view.index.find(row["category"]), row["gas"]), {})[row["year"]] = row
        shown = _lowest_and_largest(view, submission, moves) if room.bounded else moves
        cells = say.count(sum(map(len, moves.values())), "cell", "cells", "セル")
        name = say.submission(submission)
        heading = say(
            f"Submission {submission}: {cells} in {len(moves):,} series",
            f"{name}：{len(moves):,}系列、{cells}",
        )
        blocks += section(heading, [_grid(view, marks, submission, shown, room)])
        if rest := len(moves) - len(shown):
            left_out.append(
                say(
                    f"Sums and smaller series of {name}: {rest:,}.", f"{name}の合計と小さい変化{rest:,}系列。"
                )
            )
    if not answer.rows:
        blocks.append(Paragraph(say("No figure would move.", "変わる数値はありません。")))
    blocks += notes(answer, *marks.legend())
    blocks += section(say("Left out", "省略したもの"), items(left_out))
    stored = say("nothing is stored", "何も保存していません")
    return document(answer, say("Dry run: the figures that would move", "試行：変わる数値"), blocks, stored)


def _lowest_and_largest(view: View, submission: str, moves: _Moves) -> _Moves:
    """Return the largest series with none moving beneath them, and the national total of their gases."""
    tree, potentials = view.tree(submission), view.books.submissions[submission].potentials
    sums = {(above, gas) for key, gas in moves for above in tree.ancestors(key)}

    def rank(place: tuple[str, str]) -> tuple[bool, float]:
        size = max(abs(row["difference"] or 0) for row in moves[place].values())
        return is_memo(tree, *place), -size * (potential(potentials, place[1]) or 1)

    lowest = sorted((place for place in moves if place not in sums), key=rank)[:_SERIES_ON_SCREEN]
    totals = [(WITH_LULUCF, gas) for key, gas in lowest if key not in TOTALS]
    return {place: moves[place] for place in (*lowest, *totals) if place in moves}


def _grid(view: View, marks: Marks, submission: str, moves: _Moves, room: Room) -> Grid:
    say, every = marks.say, {year for rows in moves.values() for year in rows}
    years = choose_years(every, years_that_fit(room, _BESIDE_THE_YEARS))
    peaks = {
        place: max(rows, key=lambda year: (abs(rows[year]["difference"] or 0), year in years))
        for place, rows in moves.items()
    }
    beyond = not {*peaks.values()} <= {*years}
    lines = []
    for (key, gas), rows in moves.items():
        peak = peaks[key, gas]
        name = category_name(view, view.tree(submission), key, say, alone=True)
        title = say.aside(say.list([name, measure(say, gas, rows[peak]["unit"])]), span(say, rows))
        lines.append(Line([title, *[None] * len(years), in_year(say, peak)] if beyond else [title], "group"))
        lines += _lines(
            view, marks, submission, key, gas, [rows.get(year) for year in (*years, *[peak] * beyond)]
        )
    headings = ["", *map(str, years), *[say("Largest change", "最大変化年")] * beyond]
    return Grid(headings, lines, numeric=tuple(range(1, len(headings))))


def _lines(
    view: View, marks: Marks, submission: str, key: str, gas: str, rows: list[Row | None]
) -> Iterator[Line]:
    say, shown = marks.say, [row for row in rows if row]
    figures = (row[side] for row in shown for side in ("before", "after"))
    decimals = decimals_to_compare(figures, (row["difference"] for row in shown))

    def cell(row: Row, side: str) -> Entry:
        basis = view.results(submission).series(key, gas).basis(row["year"]) if side == "after" else None
        return marks.cell(row[side], "unknown" if row[side] == "unknown" else basis, decimals)

    is_new = all(row["before"] is None for row in shown)
    for side in ("after",) if is_new else ("before", "after"):
        label = say("new figures", "新しい値") if is_new else say.term(side)
        yield Line([label, *(cell(row, side) if row else None for row in rows)], indent=1)
    if any(row["difference"] and row["before"] is not None for row in shown):
        differences = (row["difference"] if row else None for row in rows)
        entries = (None if each is None else figure(each, decimals, signed=True) for each in differences)
        yield Line([say.term("difference"), *entries], "total", indent=1)
