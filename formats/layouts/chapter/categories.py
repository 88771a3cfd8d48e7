"""The body of the chapter: each category's figures and reasons, and then what is unexplained."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF
from asfiled.formats.document import Block, Heading, Paragraph, TableRow
from asfiled.formats.layouts.chapter.tables import ChapterTables, style_of
from asfiled.formats.layouts.common.numbers import decimals_for, figure, year_figure
from asfiled.projections.recalculation.attribution import UNEXPLAINED, Cause
from asfiled.projections.reports.outline import ListedSeries

_UNCOMPARED_NAMED = 30


def by_category(tables: ChapterTables) -> Iterator[Block]:
    """A category with a reason gets a section, in which to write. A sector's others share one table."""
    overview, say = tables.overview, tables.say
    if not overview.changed:
        yield Paragraph(say("No figure that can be compared has changed.", "比較できる値に変化はない。"))
    for sector, run in groupby(overview.changed, lambda each: _sector(tables, each)):
        name = tables.category(sector) if sector else say("Memo items", "メモ項目")
        yield Heading(say(f"Sector {name}", f"分野 {name}") if sector not in (None, *TOTALS) else name, 2)
        silent: list[ListedSeries] = []
        groups = [[*group] for _, group in groupby(run, lambda each: each.category_id)]
        for series in groups:
            if any(_causes(tables, each).keys() - {UNEXPLAINED} for each in series):
                yield from (
                    [Heading(tables.category(series[0].category_id), 3)]
                    if series[0].category_id != sector
                    else []
                )
                yield from _explained(tables, series)
            else:
                silent += series
        if silent and len(silent) < sum(map(len, groups)):
            yield Heading(say("Other categories", "その他のカテゴリー"), 3)
        if silent:
            yield _without_reasons(tables, name, silent)
    yield from _other_revisions(tables)


def _sector(tables: ChapterTables, series: ListedSeries) -> str | None:
    """Return the top category above a series, or None for a memo item."""
    above = (
        category_id
        for category_id in tables.overview.tree.ancestors(series.category_id)
        if category_id not in TOTALS
    )
    return None if tables.overview.is_memo(series) else [series.category_id, *above][-1]


def _causes(tables: ChapterTables, series: ListedSeries) -> dict[Cause, dict[int, float | None]]:
    """Return each cause's effects by year, with None where a side is unknown."""
    causes: dict[Cause, dict[int, float | None]] = {}
    for year, cell in tables.overview.cells(series.category_id, series.gas).items():
        stated = {Cause(cell["reasons"], "stated"): cell["difference"]} if cell["reasons"] else {}
        for source, effect in (cell["effects"] or stated).items():
            causes.setdefault(source, {})[year] = effect
    return dict(sorted(causes.items(), key=lambda item: (item[0] == UNEXPLAINED, item[0].how)))


def _title(tables: ChapterTables, series: ListedSeries, name: str) -> TableRow:
    beneath = (
        tables.say("includes the categories beneath", "下位のカテゴリーを含む") if series.divided else ""
    )
    return TableRow([tables.say.aside(name[:1].upper() + name[1:], beneath)], "group")


def _explained(tables: ChapterTables, series: Sequence[ListedSeries]) -> Iterator[Block]:
    say, lines, names = tables.say, [], list[str]()
    told = set(tables.reasons.cited.values())
    for each in series:
        place = each.category_id, each.gas
        lines.append(_title(tables, each, tables.gas(*place)))
        lines += [*tables.before_and_after(*place, dated=True), *tables.percentages(*place)]
        for source, effects in _causes(tables, each).items():
            entries = tables.effects(
                effects, tables.decimals(*place), tables.overview.reconstructed_years(*place)
            )
            valued = [year for year, effect in effects.items() if effect is not None]
            label = tables.how(source, tables.cause(source))
            lines.append(TableRow([label, *entries, tables.when(valued or effects)], style_of(source), 2))
            names += source.cause
    name = tables.category(series[0].category_id)
    yield tables.grid(
        lines,
        say(f"Recalculations in {name} (kt CO2e)", f"再計算結果：{name}（kt CO2e）"),
        _years_changed(tables),
    )
    yield from _reasons(tables, names, told)


def _reasons(tables: ChapterTables, names: list[str], told: set[int]) -> Iterator[Block]:
    """Give in words the reasons that are cited for the first time, and point back to the others."""
    say, reasons, known = tables.say, tables.reasons, tables.overview.view.state.revisions
    numbers = {name: reasons.cited[name] for name in names if name in known}
    for number in sorted(set(numbers.values()) - told):
        text = known[next(name for name in numbers if numbers[name] == number)].reason(say.lang)
        alike = [
            known[n]
            for n in dict.fromkeys([*numbers, *tables.overview.revisions])
            if known[n].reason(say.lang) == text
        ]
        yield from reasons.told(f"[{number}]", alike)
    if earlier := reasons.cite(name for name, number in numbers.items() if number in told):
        yield Paragraph(say(f"For {earlier}, see above.", f"{earlier}の理由は前掲のとおり。"), "note")


def _without_reasons(tables: ChapterTables, name: str, series: Sequence[ListedSeries]) -> Block:
    lines = []
    for each in series:
        lines.append(_title(tables, each, tables.series(each.category_id, each.gas)))
        lines += tables.before_and_after(each.category_id, each.gas, dated=True)
    caption = tables.say(
        f"Changes with no recorded reason: {name} (kt CO2e)", f"理由の記録がない変化：{name}（kt CO2e）"
    )
    return tables.grid(lines, caption, _years_changed(tables))


def _years_changed(tables: ChapterTables) -> str:
    return tables.say("Years changed", "変化した年")


def _other_revisions(tables: ChapterTables) -> Iterator[Block]:
    say, known = tables.say, tables.overview.view.state.revisions
    if rest := [known[name] for name in tables.overview.revisions if name not in tables.reasons.cited]:
        yield Heading(say("Revisions that no table above shows", "上の表に現れない改訂"), 2)
        yield from tables.reasons.uncited(rest)


def unexplained(tables: ChapterTables) -> Iterator[Block]:
    overview, say = tables.overview, tables.say
    if found := overview.unexplained():
        count = say.count(len(found), "series has", "series have", "系列")
        yield Paragraph(
            say(
                f"{count} a difference that no recorded revision accounts for. The largest come first.",
                f"記録された改訂では説明できない差が{count}にある。大きい順に示す。",
            )
        )
        lines = [_unexplained_line(tables, *each) for each in found]
        if overview.is_national:
            whole = {year: shares.get(UNEXPLAINED, 0.0) for year, shares in overview.effects.items()}
            entries = tables.effects(whole, tables.decimals(WITH_LULUCF, GHG))
            counted = sum(not overview.is_memo(each) for each, _ in found)
            lines.insert(counted, TableRow([tables.series(WITH_LULUCF, GHG), *entries], "total"))
        caption = say("Unexplained differences (kt CO2e)", "未説明の差（kt CO2e）")
        more = say("Largest", "最大"), say("In year", "最大の年")
        yield tables.grid(lines, caption, *more, stub=say.heading("category"))
    elif any(each.own for each in overview.changed):
        yield Paragraph(
            say(
                "Every difference has its cause above.",
                "すべての差は前節の要因で説明される。",
            )
        )
    else:
        yield Paragraph(say("There is no difference to explain.", "説明を要する差はない。"))
    if codes := dict.fromkeys(overview.tree.nodes[each.category_id].code for each in overview.uncompared):
        names = say.list(codes, _UNCOMPARED_NAMED)
        yield Paragraph(
            say(
                f"Some figures are known in only one of the submissions, and may hide changes: {names}.",
                f"次のカテゴリーには一方の提出でしか得られない値があり、変化の有無を確認できない：{names}。",
            )
        )


def _unexplained_line(tables: ChapterTables, series: ListedSeries, amounts: dict[int, float]) -> TableRow:
    say, decimals = tables.say, decimals_for(amounts.values(), 3)
    beside = say("apart from the categories beneath", "下位のカテゴリーの分を除く") if series.divided else ""
    year = max(amounts, key=lambda each: (abs(amounts[each]), each))
    cells = tables.overview.cells(series.category_id, series.gas)
    unknown = {each: None for each, cell in cells.items() if cell["difference"] is None}
    rebuilt = tables.overview.reconstructed_years(series.category_id, series.gas)
    mark = tables.marks.mark("reconstructed") if year in rebuilt else ""
    largest = figure(amounts[year], decimals, signed=True, before=mark), year_figure(year)
    name = say.aside(tables.series(series.category_id, series.gas), beside)
    return TableRow([name, *tables.effects({**amounts, **unknown}, decimals, rebuilt), *largest])
