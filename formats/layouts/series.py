"""The layout of `series`: submissions down and years across, with the causes of each step."""

from collections.abc import Iterator, Sequence

from asfiled.domain.identifiers import submission_order
from asfiled.formats.document import (
    Block,
    Document,
    DocumentTable,
    Entry,
    Figure,
    PageSize,
    Paragraph,
    TableRow,
)
from asfiled.formats.layouts.common.causes import HOW, by_source, meanings
from asfiled.formats.layouts.common.marks import Marks
from asfiled.formats.layouts.common.names import category_name, measure
from asfiled.formats.layouts.common.numbers import decimals_to_compare, figure
from asfiled.formats.layouts.common.parts import chosen, document, items, notes, section
from asfiled.formats.layouts.common.reasons import Reasons
from asfiled.formats.layouts.common.years import choose_years, other_years, years_that_fit
from asfiled.formats.layouts.words import Words
from asfiled.projections.queries.answer import Answer, Row
from asfiled.projections.view import InventoryView

_SERIES_ON_SCREEN = 9
_BESIDE_THE_YEARS = 34

_Filings = dict[str, dict[int, Row]]
"""One series' rows, by submission and year."""


def lay_out(answer: Answer, size: PageSize) -> Document:
    assert answer.view
    say, view, code = Words(answer.lang), answer.view, answer.asked["category"]
    title = say(f"{code} through the submissions", f"{code} の提出ごとの推移")
    if not answer.rows:
        among = chosen(say, answer.asked["selection"])
        nothing = say(
            f"No submission has figures for {among}.", f"どの提出にも該当する値がありません（{among}）。"
        )
        return document(answer, title, [Paragraph(nothing), *notes(answer)])
    found: dict[tuple[str, str], _Filings] = {}
    for row in sorted(answer.rows, key=lambda row: submission_order(row["submission"])):
        found.setdefault(_place(view, row), {}).setdefault(row["submission"], {})[row["year"]] = row
    every = [*dict.fromkeys(_place(view, row) for row in answer.rows)]
    shown = every[:_SERIES_ON_SCREEN] if size.bounded else every
    rows = [row for place in shown for filing in found[place].values() for row in filing.values()]
    table = _SeriesTable(view, say, _years(answer, size, rows))
    lines = [line for place in shown for line in table.series(*place, found[place])]
    headings = ["", *map(str, table.years)]
    blocks: list[Block] = [DocumentTable(headings, lines, numeric=tuple(range(1, len(headings))))]
    blocks += [*table.reasons.blocks(), *notes(answer, *table.legend(lines))]
    left_out = [other_years(say, {row["year"] for row in rows}, table.years)]
    if rest := len(every) - len(shown):
        left_out.append(
            say(
                f"{rest:,} more series. Name one category, or see --format md.",
                f"ほか{rest:,}系列。カテゴリーを一つ指定するか、--format md で表示できます。",
            )
        )
    blocks += section(say("Left out", "省略したもの"), items(left_out))
    return document(answer, title, blocks)


def _place(view: InventoryView, row: Row) -> tuple[str, str]:
    return view.index.find(row["category"]), row["gas"]


def _years(answer: Answer, size: PageSize, rows: Sequence[Row]) -> list[int]:
    """Choose among the years that have figures, with that of the largest step."""
    if answer.asked["selection"].years:
        return sorted({row["year"] for row in rows})
    numbers = {row["year"] for row in rows if row["value"] is not None}
    peak = max(rows, key=lambda row: abs(row["difference"] or 0))
    years = numbers or {row["year"] for row in rows}
    return choose_years(
        years, years_that_fit(size, _BESIDE_THE_YEARS), [peak["year"]] if peak["difference"] else []
    )


class _SeriesTable:
    def __init__(self, view: InventoryView, say: Words, years: list[int]) -> None:
        self.view, self.say, self.years = view, say, years
        self.marks, self.reasons = Marks(say), Reasons(view, say)
        self.gwps: set[str] = set()

    def series(self, category_id: str, gas: str, filings: _Filings) -> Iterator[TableRow]:
        say = self.say
        rows = [filing[year] for filing in filings.values() for year in self.years if year in filing]
        steps = (effect for row in rows for effect in row["effects"].values())
        decimals = decimals_to_compare((row["value"] for row in rows), steps)
        newest = next(reversed(filings))
        unit = next(iter(filings[newest].values()))["unit"]
        name = category_name(self.view, self.view.tree(newest), category_id, say, alone=True)
        yield TableRow([say.list([name, measure(say, gas, unit)])], "group")
        is_weighed = unit == "kt CO2e" and gas != "CO2" and any(row["value"] for row in rows)
        runs: list[tuple[list[str], str, list[Entry], list[TableRow]]] = []
        for submission, filing in filings.items():
            gwp = self.view.state.submissions[submission].gwp if is_weighed else ""
            self.gwps.add(gwp)
            entries = [self._value(filing.get(year), decimals) for year in self.years]
            step = [*self._step(filing, filings, decimals)]
            has_numbers = any(isinstance(record, Figure) for record in entries)
            if runs and not step and not has_numbers and runs[-1][1:] == (gwp, entries, []):
                runs[-1][0].append(submission)
            else:
                runs.append(([submission], gwp, entries, step))
        for (first, *later), gwp, entries, step in runs:
            label = say.submission(first)
            if later:
                label = say(f"submissions {first}-{later[-1]}", f"{first}-{say.submission(later[-1])}")
            yield from (TableRow([say.aside(label, gwp), *entries], indent=1), *step)

    def _value(self, row: Row | None, decimals: int) -> Entry:
        return self.marks.result(row, decimals) if row else None

    def _step(self, filing: dict[int, Row], filings: _Filings, decimals: int) -> Iterator[TableRow]:
        """Yield what led to a submission's figures in the years shown."""

        def record(year: int, effect: float | None) -> Entry:
            if effect is None:
                return None
            earlier = filings.get(filing[year]["compared_with"], {}).get(year, {})
            mark = self.marks.mark(earlier.get("basis"), filing[year]["basis"])
            return figure(effect, decimals, signed=True, before=mark)

        effects = by_source({year: filing[year] for year in self.years if year in filing})
        for source, amounts in effects.items():
            label = f"{self.say.term(HOW[source.how])} {self.reasons.cite(source.cause)}".strip()
            yield TableRow(
                [label, *(record(y, amounts.get(y)) for y in self.years)], HOW[source.how], indent=2
            )

    def legend(self, lines: Sequence[TableRow]) -> Iterator[str]:
        say, styles = self.say, {line.style for line in lines}
        if styles & {*HOW.values()}:
            yield say(
                "The lines under a submission add up to its step from the last one that has the figure. "
                "A step to an unknown figure has reasons, but no amount.",
                "各提出の下の行は、その値のある直前の提出からの差の内訳です。値が不明の場合は理由のみを示します。",
            )
        if len(self.gwps - {""}) > 1:
            yield say("Each submission is in its own GWPs.", "各提出は提出時のGWPで表示しています。")
        yield from (*meanings(say, styles), *self.marks.legend(), *self.reasons.legend())
