"""The layout of `diagnose`: each changed series with its drivers by year, its evidence and its hints."""

from collections.abc import Iterator, Sequence
from typing import get_args

from asfiled.formats.document import (
    Block,
    Document,
    DocumentTable,
    Entry,
    Heading,
    PageSize,
    Paragraph,
    TableRow,
)
from asfiled.formats.layouts.common.evidence import (
    MOST_PLOTS,
    driver_name,
    drivers_plot,
    evidence_in_year,
    hint_sentences,
    line_name,
)
from asfiled.formats.layouts.common.names import category_name, gas_name, is_memo, measure
from asfiled.formats.layouts.common.numbers import decimals_for, figure, percent
from asfiled.formats.layouts.common.parts import chosen, document, items, notes, section
from asfiled.formats.layouts.common.terms import submission_label, term_for
from asfiled.formats.layouts.common.years import choose_years, other_years, years_that_fit
from asfiled.language import join_list, ngettext, tr, with_remark
from asfiled.projections.queries.diagnose import DiagnoseAnswer
from asfiled.projections.recalculation.line_changes import Driver
from asfiled.projections.reports.diagnosis import Diagnosis

_SERIES_ON_SCREEN = 8
_LINES_ON_SCREEN = 4
_LINES_OF_NAMED = 12
_BESIDE_THE_YEARS = 50


def lay_out(answer: DiagnoseAnswer, size: PageSize) -> Document:
    previous, latest = map(submission_label, answer.table.sides)
    title = tr("Drivers of change from submission {previous} to {latest}", previous=previous, latest=latest)
    after = answer.table.comparison.latest.record.gwp
    unit = tr("kt of each gas") if answer.options.mass else tr("kt CO2e, {after} GWPs", after=after)
    series = [each for each in answer.series if each.has_amounts]
    if not series:
        among = chosen(answer.options.selection)
        where = tr(" for {among}", among=among) if among else ""
        nothing = Paragraph(tr("There is no change to diagnose{where}.", where=where))
        return document(answer, title, [nothing, *notes(answer)], unit)
    ranked = sorted(
        series, key=lambda each: (not each.whole, is_memo(each.tree, each.category_id, each.gas), -each.size)
    )
    most = max(_SERIES_ON_SCREEN, sum(each.whole for each in series)) if size.bounded else len(series)
    shown = ranked[:most]
    if answer.options.sort == "category":
        shown = [each for each in series if each in shown]
    blocks = [*_overview(answer)] if len(series) > 1 and not any(each.whole for each in series) else []
    every, tabled = set[int](), set[int]()
    plotted = ranked[:MOST_PLOTS] if size.pictures else []
    for each in shown:
        fit = None if answer.options.year else years_that_fit(size, _BESIDE_THE_YEARS)
        years = choose_years(each.years, fit)
        if each.peak not in years:
            years = sorted({*choose_years(each.years, len(years) - 1), each.peak})
        blocks += _series(answer, each, years, size)
        if each in plotted and (plot := drivers_plot(each)):
            blocks.append(plot)
        if len(years) < len(each.years):
            every, tabled = every | {*each.years}, set(years)
    left_out = [_smaller(ranked[most:]), other_years(every, tabled)]
    legend = tr("Drivers say what moved, and hints only suggest why. Neither is a recorded reason.")
    return document(
        answer, title, [*blocks, *notes(answer, legend), *section(tr("Left out"), items(left_out))], unit
    )


def _overview(answer: DiagnoseAnswer) -> Iterator[Block]:
    """Yield how much of the change each driver has in the last year that changed."""
    year = max(each.years[-1] for each in answer.series)
    if not (gross := answer.gross_by_driver(year)):
        return
    whole, decimals = sum(gross.values()), decimals_for(gross.values())
    rows = [
        TableRow(
            [
                driver_name(driver),
                figure(gross[driver], decimals),
                percent(100 * gross[driver] / whole, signed=False),
            ]
        )
        for driver in get_args(Driver)
        if driver in gross
    ]
    yield Heading(tr("All effects in {year}, added without sign, memo items aside", year=year))
    yield DocumentTable([tr("Driver"), "kt CO2e", tr("Share")], rows)


def _series(
    answer: DiagnoseAnswer, series: Diagnosis, years: Sequence[int], size: PageSize
) -> Iterator[Block]:
    tree, category_id, gas = series.tree, series.category_id, series.gas
    what = measure(gas, series.unit) if answer.options.mass else gas_name(gas)
    title = join_list([category_name(answer.labels, tree, category_id, alone=True), what])
    remarks = [tr("memo item")] if is_memo(tree, category_id, gas) else []
    remarks += [tr("beyond its parts")] if series.is_remainder else []
    yield Heading(with_remark(title, join_list(remarks)))
    amounts: dict[Driver, dict[str, dict[int, float]]] = {}
    for year in years:
        for effect in series.effects(year):
            lines = amounts.setdefault(effect.driver, {})
            cells = lines.setdefault(line_name(effect, series.code_beneath(effect)), {})
            cells[year] = cells.get(year, 0.0) + effect.amount
    sums = {year: series.by_driver(year) for year in years}
    decimals = decimals_for(
        [*map(series.change, years), *(n for each in sums.values() for n in each.values())]
    )

    def entries(cells: dict[int, float]) -> list[Entry]:
        return [figure(cells[year], decimals, signed=True) if year in cells else None for year in years]

    rows = [TableRow([term_for("difference"), *entries({y: series.change(y) for y in years})], "total")]
    most = (_LINES_OF_NAMED if series.whole else _LINES_ON_SCREEN) if size.bounded else None
    for driver in (each for each in get_args(Driver) if each in amounts):
        by_year = {year: sums[year][driver] for year in years if driver in sums[year]}
        rows.append(TableRow([driver_name(driver), *entries(by_year)], indent=1))
        if any(amounts[driver]):
            for name, cells in _largest(amounts[driver], most):
                rows.append(TableRow([name or tr("the rest"), *entries(cells)], "faint", indent=2))
    yield DocumentTable(["", *map(str, years)], rows, numeric=tuple(range(1, len(years) + 1)))
    yield from items([evidence_in_year(series), *hint_sentences(series)])


def _largest(lines: dict[str, dict[int, float]], most: int | None) -> list[tuple[str, dict[int, float]]]:
    """Return the lines, largest first. Past `most`, the smaller ones are added up."""
    ranked = sorted(lines.items(), key=lambda line: -max(map(abs, line[1].values())))
    if most is None or len(ranked) <= most:
        return ranked
    rest: dict[int, float] = {}
    for _, cells in ranked[most - 1 :]:
        for year, amount in cells.items():
            rest[year] = rest.get(year, 0.0) + amount
    count = len(ranked) - most + 1
    return [*ranked[: most - 1], (ngettext("{count:,} other line", "{count:,} other lines", count), rest)]


def _smaller(series: Sequence[Diagnosis]) -> str:
    if not series:
        return ""
    count = ngettext("{count:,} other series", "{count:,} other series", len(series))
    return tr(
        "{series}. {every} shows every series, and --category {example} one category.",
        series=tr(
            "{count} (up to {most} kt CO2e)", count=count, most=figure(max(each.size for each in series)).text
        ),
        every="--format md",
        example=series[0].tree.nodes[series[0].category_id].code,
    )
