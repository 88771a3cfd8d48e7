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
from asfiled.formats.layouts.common.causes import HOW, by_cause, meanings
from asfiled.formats.layouts.common.marks import Marks
from asfiled.formats.layouts.common.names import category_name, measure
from asfiled.formats.layouts.common.numbers import decimals_to_compare, figure
from asfiled.formats.layouts.common.parts import chosen, document, items, notes, section
from asfiled.formats.layouts.common.reasons import Reasons
from asfiled.formats.layouts.common.terms import submission_label, submission_name, term_for
from asfiled.formats.layouts.common.years import choose_years, other_years, years_that_fit
from asfiled.language import join_list, tr, with_remark
from asfiled.projections.labels import Labels
from asfiled.projections.queries.series import SeriesAnswer, SeriesFigure, SeriesRow

_SERIES_ON_SCREEN = 9
_BESIDE_THE_YEARS = 34

_Filings = dict[str, dict[int, SeriesFigure]]
"""One series' figures, by submission and year."""


def lay_out(answer: SeriesAnswer, size: PageSize) -> Document:
    labels, code = answer.labels, answer.options.category
    title = tr("{code} through the submissions", code=code)
    if not answer.rows:
        among = chosen(answer.options.selection)
        nothing = tr("No submission has figures for {among}.", among=among)
        return document(answer, title, [Paragraph(nothing), *notes(answer)])
    found: dict[tuple[str, str], _Filings] = {}
    for each in sorted(answer.figures, key=lambda each: submission_order(each.row["submission"])):
        row = each.row
        found.setdefault(_place(labels, row), {}).setdefault(row["submission"], {})[row["year"]] = each
    every = [*dict.fromkeys(_place(labels, row) for row in answer.rows)]
    shown = every[:_SERIES_ON_SCREEN] if size.bounded else every
    rows = [each.row for place in shown for filing in found[place].values() for each in filing.values()]
    table = _SeriesTable(labels, _years(answer, size, rows))
    lines = [line for place in shown for line in table.series(*place, found[place])]
    headings = ["", *map(str, table.years)]
    blocks: list[Block] = [DocumentTable(headings, lines, numeric=tuple(range(1, len(headings))))]
    blocks += [*table.reasons.blocks(), *notes(answer, *table.legend(lines))]
    left_out = [other_years({row["year"] for row in rows}, table.years)]
    if rest := len(every) - len(shown):
        left_out.append(tr("{rest:,} more series. Name one category, or see --format md.", rest=rest))
    blocks += section(tr("Left out"), items(left_out))
    return document(answer, title, blocks)


def _place(labels: Labels, row: SeriesRow) -> tuple[str, str]:
    return labels.find(row["category"]), row["gas"]


def _years(answer: SeriesAnswer, size: PageSize, rows: Sequence[SeriesRow]) -> list[int]:
    """Choose among the years that have figures, with that of the largest step."""
    if answer.options.selection.years:
        return sorted({row["year"] for row in rows})
    numbers = {row["year"] for row in rows if row["value"] is not None}
    peak = max(rows, key=lambda row: abs(row["difference"] or 0))
    years = numbers or {row["year"] for row in rows}
    return choose_years(
        years, years_that_fit(size, _BESIDE_THE_YEARS), [peak["year"]] if peak["difference"] else []
    )


class _SeriesTable:
    def __init__(self, labels: Labels, years: list[int]) -> None:
        self.labels, self.years = labels, years
        self.marks, self.reasons = Marks(), Reasons(labels)
        self.gwps: set[str] = set()

    def series(self, category_id: str, gas: str, filings: _Filings) -> Iterator[TableRow]:
        shown = [filing[year] for filing in filings.values() for year in self.years if year in filing]
        rows = [each.row for each in shown]
        steps = (effect for each in shown if each.step for effect in each.step.effects.values())
        decimals = decimals_to_compare((row["value"] for row in rows), steps)
        newest = next(reversed(filings))
        unit = next(iter(filings[newest].values())).row["unit"]
        name = category_name(self.labels, self.labels.tree(newest), category_id, alone=True)
        yield TableRow([join_list([name, measure(gas, unit)])], "group")
        is_weighed = unit == "kt CO2e" and gas != "CO2" and any(row["value"] for row in rows)
        runs: list[tuple[list[str], str, list[Entry], list[TableRow]]] = []
        for submission, filing in filings.items():
            gwp = self.labels.submissions[submission].gwp if is_weighed else ""
            self.gwps.add(gwp)
            entries = [self._value(filing.get(year), decimals) for year in self.years]
            step = [*self._step(filing, filings, decimals)]
            has_numbers = any(isinstance(record, Figure) for record in entries)
            if runs and not step and not has_numbers and runs[-1][1:] == (gwp, entries, []):
                runs[-1][0].append(submission)
            else:
                runs.append(([submission], gwp, entries, step))
        for (first, *later), gwp, entries, step in runs:
            label = submission_name(first)
            if later:
                label = tr("submissions {first}-{last}", first=first, last=submission_label(later[-1]))
            yield from (TableRow([with_remark(label, gwp), *entries], indent=1), *step)

    def _value(self, found: SeriesFigure | None, decimals: int) -> Entry:
        return self.marks.result({**found.row, "missing": found.missing}, decimals) if found else None

    def _step(self, filing: dict[int, SeriesFigure], filings: _Filings, decimals: int) -> Iterator[TableRow]:
        """Yield what led to a submission's figures in the years shown."""

        def record(year: int, effect: float | None) -> Entry:
            if effect is None:
                return None
            earlier = filings.get(filing[year].compared_with or "", {}).get(year)
            mark = self.marks.mark(earlier.row["basis"] if earlier else None, filing[year].row["basis"])
            return figure(effect, decimals, signed=True, before=mark)

        effects = by_cause(
            {year: step for year in self.years if year in filing and (step := filing[year].step)}
        )
        for cause, amounts in effects.items():
            label = f"{term_for(HOW[cause.how])} {self.reasons.cite(cause.cause)}".strip()
            yield TableRow(
                [label, *(record(y, amounts.get(y)) for y in self.years)], HOW[cause.how], indent=2
            )

    def legend(self, lines: Sequence[TableRow]) -> Iterator[str]:
        styles = {line.style for line in lines}
        if styles & {*HOW.values()}:
            yield tr(
                "The lines under a submission add up to its step from the last one that has the figure. A"
                " step to an unknown figure has reasons, but no amount."
            )
        if len(self.gwps - {""}) > 1:
            yield tr("Each submission is in its own GWPs.")
        yield from (*meanings(styles), *self.marks.legend(), *self.reasons.legend())
