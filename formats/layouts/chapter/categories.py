"""The body of the chapter: each category's figures and reasons, and then what is unexplained."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF
from asfiled.formats.document import Block, Heading, Paragraph, TableRow
from asfiled.formats.layouts.chapter.tables import ChapterTables, style_of
from asfiled.formats.layouts.common.numbers import decimals_for, figure, year_figure
from asfiled.formats.layouts.common.terms import heading_for
from asfiled.language import current_language, join_list, ngettext, tr, with_remark
from asfiled.projections.recalculation.attribution import UNEXPLAINED, Cause
from asfiled.projections.recalculation.cells import effects_by_cause
from asfiled.projections.reports.outline import ListedSeries

_UNCOMPARED_NAMED = 30


def by_category(tables: ChapterTables) -> Iterator[Block]:
    """A category with a reason gets a section, in which to write. A sector's others share one table."""
    chapter = tables.chapter
    if not chapter.changed:
        yield Paragraph(tr("No figure that can be compared has changed."))
    for sector, run in groupby(chapter.changed, lambda each: _sector(tables, each)):
        name = tables.category(sector) if sector else tr("Memo items")
        yield Heading(tr("Sector {name}", name=name) if sector not in (None, *TOTALS) else name, 2)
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
            yield Heading(tr("Other categories"), 3)
        if silent:
            yield _without_reasons(tables, name, silent)
    yield from _other_revisions(tables)


def _sector(tables: ChapterTables, series: ListedSeries) -> str | None:
    """Return the top category above a series, or None for a memo item."""
    above = (
        category_id
        for category_id in tables.chapter.tree.ancestors(series.category_id)
        if category_id not in TOTALS
    )
    return None if tables.chapter.is_memo(series) else [series.category_id, *above][-1]


def _causes(tables: ChapterTables, series: ListedSeries) -> dict[Cause, dict[int, float | None]]:
    """Return each cause's effects by year, with None where a side is unknown."""
    causes = effects_by_cause(tables.chapter.cells(series.category_id, series.gas))
    return dict(sorted(causes.items(), key=lambda item: (item[0] == UNEXPLAINED, item[0].how)))


def _title(tables: ChapterTables, series: ListedSeries, name: str) -> TableRow:
    beneath = tr("includes the categories beneath") if series.divided else ""
    return TableRow([with_remark(name[:1].upper() + name[1:], beneath)], "group")


def _explained(tables: ChapterTables, series: Sequence[ListedSeries]) -> Iterator[Block]:
    lines, names = [], list[str]()
    told = set(tables.reasons.cited.values())
    for each in series:
        place = each.category_id, each.gas
        lines.append(_title(tables, each, tables.gas(*place)))
        lines += [*tables.before_and_after(*place, dated=True), *tables.percentages(*place)]
        for source, effects in _causes(tables, each).items():
            entries = tables.effects(
                effects, tables.decimals(*place), tables.chapter.reconstructed_years(*place)
            )
            valued = [year for year, effect in effects.items() if effect is not None]
            label = tables.how(source, tables.cause(source))
            lines.append(TableRow([label, *entries, tables.when(valued or effects)], style_of(source), 2))
            names += source.cause
    name = tables.category(series[0].category_id)
    yield tables.grid(
        lines,
        tr("Recalculations in {name} (kt CO2e)", name=name),
        _years_changed(tables),
    )
    yield from _reasons(tables, names, told)


def _reasons(tables: ChapterTables, names: list[str], told: set[int]) -> Iterator[Block]:
    """Give in words the reasons that are cited for the first time, and point back to the others."""
    reasons, known = tables.reasons, tables.chapter.labels.revisions
    numbers = {name: reasons.cited[name] for name in names if name in known}
    for number in sorted(set(numbers.values()) - told):
        text = known[next(name for name in numbers if numbers[name] == number)].reason(current_language())
        alike = [
            known[n]
            for n in dict.fromkeys([*numbers, *tables.chapter.revisions])
            if known[n].reason(current_language()) == text
        ]
        yield from reasons.told(f"[{number}]", alike)
    if earlier := reasons.cite(name for name, number in numbers.items() if number in told):
        yield Paragraph(tr("For {earlier}, see above.", earlier=earlier), "note")


def _without_reasons(tables: ChapterTables, name: str, series: Sequence[ListedSeries]) -> Block:
    lines = []
    for each in series:
        lines.append(_title(tables, each, tables.series(each.category_id, each.gas)))
        lines += tables.before_and_after(each.category_id, each.gas, dated=True)
    caption = tr("Changes with no recorded reason: {name} (kt CO2e)", name=name)
    return tables.grid(lines, caption, _years_changed(tables))


def _years_changed(tables: ChapterTables) -> str:
    return tr("Years changed")


def _other_revisions(tables: ChapterTables) -> Iterator[Block]:
    known = tables.chapter.labels.revisions
    if rest := [known[name] for name in tables.chapter.revisions if name not in tables.reasons.cited]:
        yield Heading(tr("Revisions that no table above shows"), 2)
        yield from tables.reasons.uncited(rest)


def unexplained(tables: ChapterTables) -> Iterator[Block]:
    chapter = tables.chapter
    if found := chapter.unexplained():
        count = ngettext("{count:,} series has", "{count:,} series have", len(found))
        yield Paragraph(
            tr(
                "{count} a difference that no recorded revision accounts for. The largest come first.",
                count=count,
            )
        )
        lines = [_unexplained_line(tables, *each) for each in found]
        if chapter.is_national:
            whole = {year: shares.get(UNEXPLAINED, 0.0) for year, shares in chapter.effects.items()}
            entries = tables.effects(whole, tables.decimals(WITH_LULUCF, GHG))
            counted = sum(not chapter.is_memo(each) for each, _ in found)
            lines.insert(counted, TableRow([tables.series(WITH_LULUCF, GHG), *entries], "total"))
        caption = tr("Unexplained differences (kt CO2e)")
        more = tr("Largest"), tr("In year")
        yield tables.grid(lines, caption, *more, stub=heading_for("category"))
    elif any(each.own for each in chapter.changed):
        yield Paragraph(tr("Every difference has its cause above."))
    else:
        yield Paragraph(tr("There is no difference to explain."))
    if codes := dict.fromkeys(chapter.tree.nodes[each.category_id].code for each in chapter.uncompared):
        names = join_list(codes, _UNCOMPARED_NAMED)
        yield Paragraph(
            tr(
                "Some figures are known in only one of the submissions, and may hide changes: {names}.",
                names=names,
            )
        )


def _unexplained_line(tables: ChapterTables, series: ListedSeries, amounts: dict[int, float]) -> TableRow:
    decimals = decimals_for(amounts.values(), 3)
    beside = tr("apart from the categories beneath") if series.divided else ""
    year = max(amounts, key=lambda each: (abs(amounts[each]), each))
    cells = tables.chapter.cells(series.category_id, series.gas)
    unknown = {each: None for each, cell in cells.items() if cell.row["difference"] is None}
    rebuilt = tables.chapter.reconstructed_years(series.category_id, series.gas)
    mark = tables.marks.mark("reconstructed") if year in rebuilt else ""
    largest = figure(amounts[year], decimals, signed=True, before=mark), year_figure(year)
    name = with_remark(tables.series(series.category_id, series.gas), beside)
    return TableRow([name, *tables.effects({**amounts, **unknown}, decimals, rebuilt), *largest])
