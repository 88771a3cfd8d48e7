"""The chapter's opening: the national totals, their trend, and the largest causes."""

from collections.abc import Iterator

from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF, code_order
from asfiled.formats.document import Block, DocumentTable, Paragraph, Picture, TableRow
from asfiled.formats.layouts.chapter.tables import ChapterTables, style_of
from asfiled.formats.layouts.common.names import gas_name
from asfiled.formats.layouts.common.numbers import RECONSTRUCTED, decimals_for, figure, percent
from asfiled.formats.layouts.common.terms import heading_for
from asfiled.formats.writers.plots import Curve, WaterfallStep, before_and_after, waterfall
from asfiled.language import join_list, join_sentences, tr, with_remark
from asfiled.projections.recalculation.attribution import UNEXPLAINED
from asfiled.projections.recalculation.cells import SIDES
from asfiled.projections.reports.chapter import CauseTotal

_CAUSES_NAMED = 10
_UNIT = "kt CO2e"


def national_totals(tables: ChapterTables, plots: bool) -> Iterator[Block]:
    chapter = tables.chapter
    totals = chapter.totals
    if not totals or totals[0][1] != GHG:
        yield Paragraph(_why_no_total(tables))
    if not totals:
        return
    yield Paragraph(join_sentences(*(_summary(tables, *place) for place in totals[:2])))
    lines = []
    for place in totals:
        lines += [TableRow([tables.series(*place)], "group"), *tables.before_and_after(*place)]
        lines += tables.percentages(*place)
    yield tables.grid(lines, tr("National totals before and after ({unit})", unit=_UNIT))
    yield from _trends(tables)
    if len(chapter.common_years) == 1:
        yield Paragraph(tr("With one year in common, there is no trend."))
    elif plots:
        yield _plot(tables, *totals[0])
    yield from _breakdown(tables)


def _why_no_total(tables: ChapterTables) -> str:
    chapter = tables.chapter
    if chapter.labels.inventory.partial:
        return tr("This inventory holds excerpts only, so it has no national total of all gases to compare.")
    names = chapter.table.missing(WITH_LULUCF, GHG, chapter.years) - {WITH_LULUCF}
    missing = join_list(sorted(names, key=code_order), 8)
    return join_sentences(
        tr("The national totals of all gases are not known for both submissions."),
        missing and tr("Missing: {missing}.", missing=missing),
    )


def _summary(tables: ChapterTables, category_id: str, gas: str) -> str:
    chapter, year = tables.chapter, tables.years[-1]
    cell, decimals = chapter.cells(category_id, gas).get(year), tables.decimals(category_id, gas)
    if not cell or cell.row["percent"] is None or not isinstance(cell.row["latest"], float):
        return ""
    name = with_remark(tables.category(category_id), "" if gas == GHG else gas_name(gas))
    name = name[0].lower() + name[1:]
    context = tr("The {name} for {year}", name=name, year=year)
    latest = figure(cell.row["latest"], decimals, before=tables.marks.mark(cell.row["latest_basis"])).text
    if not (difference := cell.row["difference"]):
        return tr("{context} is unchanged at {latest} {unit}.", context=context, latest=latest, unit=_UNIT)
    moves = tr("rises") if difference > 0 else tr("falls")
    by, share = figure(abs(difference), decimals).text, percent(abs(cell.row["percent"]), signed=False).text
    return tr(
        "{context} {moves} by {by} {unit} ({share}), to {latest}.",
        context=context,
        moves=moves,
        by=by,
        unit=_UNIT,
        share=share,
        latest=latest,
    )


def _trends(tables: ChapterTables) -> Iterator[Block]:
    chapter, lines = tables.chapter, []
    for place in chapter.totals:
        if trend := chapter.trend(*place):
            ends = [chapter.cells(*place)[year] for year in (chapter.base_year, tables.years[-1])]
            marks = [tables.marks.mark(*(end.basis(side) for end in ends)) for side in SIDES]
            both = (figure(v, 2, signed=True, before=m, after="%") for v, m in zip(trend, marks, strict=True))
            change = figure(round(trend.latest - trend.previous, 9), 2, signed=True, before=max(marks))
            lines.append(TableRow([tables.series(*place), *both, change]))
    if lines:
        sides = (with_remark(heading_for(s), n) for s, n in zip(SIDES, chapter.sides, strict=True))
        first, last = chapter.base_year, tables.years[-1]
        caption = tr("The trend from {first} to {last}", first=first, last=last)
        yield DocumentTable(["", *sides, tr("Difference (points)")], lines, caption)


def _plot(tables: ChapterTables, category_id: str, gas: str) -> Picture:
    chapter = tables.chapter
    pair, cells = chapter.comparison.in_co2e(category_id, gas), chapter.cells(category_id, gas)
    previous, latest = (
        Curve(
            with_remark(heading_for(side), name),
            getattr(pair, side),
            any(cell.basis(side) == "reconstructed" for cell in cells.values()),
        )
        for side, name in zip(SIDES, chapter.sides, strict=True)
    )
    png = before_and_after(previous, latest, Curve(heading_for("difference"), pair.differences), unit=_UNIT)
    name = tables.series(category_id, gas)
    return Picture(png, tr("{name}, before and after", name=name))


def _breakdown(tables: ChapterTables) -> Iterator[Block]:
    """Split the difference in the total of all gases by sector, and by gas."""
    chapter = tables.chapter
    if (WITH_LULUCF, GHG) not in chapter.totals:
        return
    tree = chapter.tree
    sectors = {
        (category_id, GHG): tables.category(category_id)
        for category_id in tree.parts(WITH_LULUCF)
        if tree.nodes[category_id].counts(GHG)
    }
    gases = {(WITH_LULUCF, g): gas_name(g) for g in chapter.comparison.gases(WITH_LULUCF) if g != GHG}
    decimals, lines = tables.decimals(WITH_LULUCF, GHG), []
    for title, group in (
        (tr("By sector"), dict(sorted(sectors.items(), key=lambda item: tree.order[item[0][0]]))),
        (tr("By gas, with LULUCF"), gases),
    ):
        rows = [
            TableRow([name, *tables.across(*place, lambda cell: tables.difference(cell, decimals))], indent=1)
            for place, name in group.items()
            if any(isinstance(c.row[s], float) for c in chapter.cells(*place).values() for s in SIDES)
        ]
        lines += [TableRow([title], "group"), *rows] if rows else []
    if lines:
        yield tables.grid(lines, tr("Where the difference lies ({unit})", unit=_UNIT))


def largest_causes(tables: ChapterTables, plots: bool) -> Iterator[Block]:
    chapter, year = tables.chapter, tables.years[-1]
    if not (parts := chapter.largest_causes(_CAUSES_NAMED)):
        yield Paragraph(tr("No effect can be given for the years shown."))
        return
    what = tr("the categories compared")
    what = tr("the total with LULUCF") if chapter.is_national else what
    placed = any(part.place for part in parts)
    labels = [_label(tables, part, placed) for part in parts]
    decimals = decimals_for(effect for part in parts for effect in part.effects.values())
    lines, steps = [], []
    for part, label in zip(parts, labels, strict=True):
        style = style_of(part.source)
        told = tables.how(part.source, label) if part.source else label
        rebuilt = chapter.resting_on_reconstruction(part)
        lines.append(TableRow([told, *tables.effects(part.effects, decimals, rebuilt)], style))
        if year in part.effects:
            steps.append(WaterfallStep(RECONSTRUCTED * (year in rebuilt) + label, part.effects[year], style))
    # Excerpts are never summed.
    if chapter.is_national or not any(
        chapter.tree.nodes[each.category_id].partial for each in chapter.changed
    ):
        net = {each: sum(chapter.effects.get(each, {}).values(), 0.0) for each in tables.years}
        entries = tables.effects(net, decimals, chapter.resting_on_reconstruction())
        lines.append(TableRow([tr("Net effect"), *entries], "total"))
        steps += [WaterfallStep(tr("Net effect"), net[year], "total")] if steps else []
    lead = tr("These are the largest effects on {what}.", what=what)
    cited = tr("Numbers in brackets are reasons, given below.")
    yield Paragraph(join_sentences(lead, cited if tables.reasons.cited else ""))
    if plots and steps:
        caption = tr("Effects on {what} in {year}", what=what, year=year)
        yield Picture(waterfall(steps, unit=_UNIT), caption)
    caption = tr("Effects on {what} ({unit})", what=what, unit=_UNIT)
    yield tables.grid(lines, caption, stub=heading_for("cause"))


def _label(tables: ChapterTables, part: CauseTotal, any_placed: bool) -> str:
    if part.source is None:
        return tr("Other revisions")
    if part.place:
        where = tr(", ").join([tables.category(part.place[0]), gas_name(part.place[1])])
        divided = any(each.divided for each in tables.chapter.changed if each[:2] == part.place)
        where = with_remark(where, tr("remainder") if divided else "")
        return tr("Unexplained: {where}", where=where)
    if part.source == UNEXPLAINED and any_placed:
        return tr("Unexplained: all else")
    return tables.cause(part.source, placed=True)
