"""The chapter's opening: the national totals, their trend, and the largest causes."""

from collections.abc import Iterator

from asfiled.domain.cells import Unknown
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF, code_order
from asfiled.formats.document import Block, DocumentTable, Paragraph, Picture, TableRow
from asfiled.formats.layouts.chapter.tables import ChapterTables, style_of
from asfiled.formats.layouts.common.names import gas_name
from asfiled.formats.layouts.common.numbers import RECONSTRUCTED, decimals_for, figure, percent
from asfiled.formats.writers.plots import Curve, WaterfallStep, before_and_after, waterfall
from asfiled.projections.recalculation.attribution import UNEXPLAINED
from asfiled.projections.reports.chapter import CauseTotal

_CAUSES_NAMED = 10
_UNIT = "kt CO2e"


def national_totals(tables: ChapterTables, plots: bool) -> Iterator[Block]:
    overview, say = tables.overview, tables.say
    totals = overview.totals
    if not totals or totals[0][1] != GHG:
        yield Paragraph(_why_no_total(tables))
    if not totals:
        return
    yield Paragraph(say.sentences(*(_summary(tables, *place) for place in totals[:2])))
    lines = []
    for place in totals:
        lines += [TableRow([tables.series(*place)], "group"), *tables.before_and_after(*place)]
        lines += tables.percentages(*place)
    yield tables.grid(
        lines, say(f"National totals before and after ({_UNIT})", f"再計算前後の総排出量（{_UNIT}）")
    )
    yield from _trends(tables)
    if len(overview.common_years) == 1:
        yield Paragraph(
            say("With one year in common, there is no trend.", "共通する年が1年のみのため、推移は示さない。")
        )
    elif plots:
        yield _plot(tables, *totals[0])
    yield from _breakdown(tables)


def _why_no_total(tables: ChapterTables) -> str:
    overview, say = tables.overview, tables.say
    if overview.view.state.inventory.partial:
        return say(
            "This inventory holds excerpts only, so it has no national total of all gases to compare.",
            "このインベントリは抜粋のみを収録しているため、比較できる全ガスの総排出量はない。",
        )
    pair = overview.comparison.pair(WITH_LULUCF, GHG)
    gaps = (side.get(year) for side in (pair.previous, pair.latest) for year in overview.years)
    names = {name for gap in gaps if isinstance(gap, Unknown) for name in gap.missing} - {WITH_LULUCF}
    missing = say.list(sorted(names, key=code_order), 8)
    return say.sentences(
        say(
            "The national totals of all gases are not known for both submissions.",
            "全ガスの総排出量は、一方または両方の提出で不明である。",
        ),
        missing and say(f"Missing: {missing}.", f"不足：{missing}。"),
    )


def _summary(tables: ChapterTables, category_id: str, gas: str) -> str:
    overview, say, year = tables.overview, tables.say, tables.years[-1]
    cell, decimals = overview.cells(category_id, gas).get(year), tables.decimals(category_id, gas)
    if not cell or cell["percent"] is None or not isinstance(cell["latest"], float):
        return ""
    name = say.aside(tables.category(category_id), "" if gas == GHG else gas_name(say, gas))
    context = say(f"The {name[0].lower()}{name[1:]} for {year}", f"{year}年の{name}")
    latest = figure(cell["latest"], decimals, before=tables.marks.mark(cell["latest_basis"])).text
    if not (difference := cell["difference"]):
        return say(
            f"{context} is unchanged at {latest} {_UNIT}.", f"{context}は{latest} {_UNIT}で変わらない。"
        )
    moves = say("rises", "増加") if difference > 0 else say("falls", "減少")
    by, share = figure(abs(difference), decimals).text, percent(abs(cell["percent"]), signed=False).text
    return say(
        f"{context} {moves} by {by} {_UNIT} ({share}), to {latest}.",
        f"{context}は{by} {_UNIT}（{share}）{moves}し、{latest} {_UNIT}となった。",
    )


def _trends(tables: ChapterTables) -> Iterator[Block]:
    overview, say, lines = tables.overview, tables.say, []
    for place in overview.totals:
        if trend := overview.trend(*place):
            ends = [overview.cells(*place)[year] for year in (overview.base_year, tables.years[-1])]
            marks = [tables.marks.mark(*(end[f"{side}_basis"] for end in ends)) for side in trend._fields]
            both = (figure(v, 2, signed=True, before=m, after="%") for v, m in zip(trend, marks, strict=True))
            change = figure(round(trend.latest - trend.previous, 9), 2, signed=True, before=max(marks))
            lines.append(TableRow([tables.series(*place), *both, change]))
    if lines:
        sides = (
            say.aside(say.heading(s), n)
            for s, n in zip(("previous", "latest"), overview.missing_cells, strict=True)
        )
        first, last = overview.base_year, tables.years[-1]
        caption = say(f"The trend from {first} to {last}", f"{first}年から{last}年までの増減率")
        yield DocumentTable(["", *sides, say("Difference (points)", "差（ポイント）")], lines, caption)


def _plot(tables: ChapterTables, category_id: str, gas: str) -> Picture:
    overview, say = tables.overview, tables.say
    pair, cells = overview.comparison.in_co2e(category_id, gas), overview.cells(category_id, gas)
    previous, latest = (
        Curve(
            say.aside(say.heading(side), name),
            getattr(pair, side),
            any(cell[f"{side}_basis"] == "reconstructed" for cell in cells.values()),
        )
        for side, name in zip(("previous", "latest"), overview.missing_cells, strict=True)
    )
    png = before_and_after(previous, latest, Curve(say.heading("difference"), pair.differences), unit=_UNIT)
    name = tables.series(category_id, gas)
    return Picture(png, say(f"{name}, before and after", f"再計算前後の推移：{name}"))


def _breakdown(tables: ChapterTables) -> Iterator[Block]:
    """Split the difference in the total of all gases by sector, and by gas."""
    overview, say = tables.overview, tables.say
    if (WITH_LULUCF, GHG) not in overview.totals:
        return
    tree = overview.tree
    sectors = {
        (category_id, GHG): tables.category(category_id)
        for category_id in tree.parts(WITH_LULUCF)
        if tree.nodes[category_id].counts(GHG)
    }
    gases = {(WITH_LULUCF, g): gas_name(say, g) for g in overview.comparison.gases(WITH_LULUCF) if g != GHG}
    decimals, lines = tables.decimals(WITH_LULUCF, GHG), []
    for title, group in (
        (say("By sector", "分野別"), dict(sorted(sectors.items(), key=lambda item: tree.order[item[0][0]]))),
        (say("By gas, with LULUCF", "ガス別（LULUCFを含む）"), gases),
    ):
        rows = [
            TableRow([name, *tables.across(*place, lambda cell: tables.difference(cell, decimals))], indent=1)
            for place, name in group.items()
            if any(
                isinstance(c[s], float)
                for c in overview.cells(*place).values()
                for s in ("previous", "latest")
            )
        ]
        lines += [TableRow([title], "group"), *rows] if rows else []
    if lines:
        yield tables.grid(lines, say(f"Where the difference lies ({_UNIT})", f"差の内訳（{_UNIT}）"))


def largest_causes(tables: ChapterTables, plots: bool) -> Iterator[Block]:
    overview, say, year = tables.overview, tables.say, tables.years[-1]
    if not (parts := overview.largest_causes(_CAUSES_NAMED)):
        yield Paragraph(
            say("No effect can be given for the years shown.", "表示した年について示せる影響量はない。")
        )
        return
    what = say("the categories compared", "比較したカテゴリー")
    what = say("the total with LULUCF", "合計（LULUCFを含む）") if overview.is_national else what
    placed = any(part.place for part in parts)
    labels = [_label(tables, part, placed) for part in parts]
    decimals = decimals_for(effect for part in parts for effect in part.effects.values())
    lines, steps = [], []
    for part, label in zip(parts, labels, strict=True):
        style = style_of(part.source)
        told = tables.how(part.source, label) if part.source else label
        rebuilt = overview.resting_on_reconstruction(part)
        lines.append(TableRow([told, *tables.effects(part.effects, decimals, rebuilt)], style))
        if year in part.effects:
            steps.append(WaterfallStep(RECONSTRUCTED * (year in rebuilt) + label, part.effects[year], style))
    # Excerpts are never summed.
    if overview.is_national or not any(
        overview.tree.nodes[each.category_id].partial for each in overview.changed
    ):
        net = {each: sum(overview.effects.get(each, {}).values(), 0.0) for each in tables.years}
        entries = tables.effects(net, decimals, overview.resting_on_reconstruction())
        lines.append(TableRow([say("Net effect", "正味の影響"), *entries], "total"))
        steps += [WaterfallStep(say("Net effect", "正味の影響"), net[year], "total")] if steps else []
    lead = say(f"These are the largest effects on {what}.", f"{what}への影響が大きい要因は次のとおりである。")
    cited = say("Numbers in brackets are reasons, given below.", "角括弧内の番号は次節の理由を指す。")
    yield Paragraph(say.sentences(lead, cited if tables.reasons.cited else ""))
    if plots and steps:
        caption = say(f"Effects on {what} in {year}", f"{what}への影響（{year}年）")
        yield Picture(waterfall(steps, unit=_UNIT), caption)
    caption = say(f"Effects on {what} ({_UNIT})", f"{what}への影響（{_UNIT}）")
    yield tables.grid(lines, caption, stub=say.heading("cause"))


def _label(tables: ChapterTables, part: CauseTotal, any_placed: bool) -> str:
    say = tables.say
    if part.source is None:
        return say("Other revisions", "その他の改訂")
    if part.place:
        where = say(", ", "、").join([tables.category(part.place[0]), gas_name(say, part.place[1])])
        divided = any(each.divided for each in tables.overview.changed if each[:2] == part.place)
        where = say.aside(where, say("remainder", "残余") if divided else "")
        return say(f"Unexplained: {where}", f"未説明：{where}")
    if part.source == UNEXPLAINED and any_placed:
        return say("Unexplained: all else", "未説明：その他")
    return tables.cause(part.source, placed=True)
