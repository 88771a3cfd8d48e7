"""The words around a recalculation's tables: its terms, its signs, and what it does not show."""

from collections.abc import Iterator, Sequence

from asfiled.domain.cells import Unknown
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF, code_order, show_years
from asfiled.formats.document import Block, Paragraph
from asfiled.formats.layouts.change_tables import ChangeTables
from asfiled.formats.layouts.changes import ChangedSeries
from asfiled.formats.layouts.common.causes import meanings
from asfiled.formats.layouts.common.names import gas_name
from asfiled.formats.layouts.common.numbers import figure
from asfiled.formats.layouts.common.parts import chosen, section
from asfiled.formats.layouts.common.years import span
from asfiled.projections.queries.recalc import SIGNIFICANT_KT, SIGNIFICANT_PERCENT

_REVISIONS_ON_SCREEN = 8


def terms(tables: ChangeTables) -> Iterator[str]:
    """Yield what the figures are in, and the options that narrowed them."""
    say, options, comparison = tables.say, tables.options, tables.comparison
    before, after = comparison.previous.record.gwp, comparison.latest.record.gwp
    if tables.answer.asked.get("dry_run"):
        yield say("dry run", "試行")
    if options.mass:
        yield say("kt of each gas", "単位：各ガスのkt")
    elif comparison.as_filed and comparison.gwp_changed:
        yield say(
            f"kt CO2e, GWPs as filed ({before}, then {after})",
            f"単位：kt CO2e（GWPは提出時の{before}と{after}）",
        )
    else:
        yield say(f"kt CO2e, {after} GWPs", f"単位：kt CO2e（{after}のGWP）")
    if options.split == "shapley":
        yield say("Shapley shares", "シャープレイ値による配分")
    if options.unexplained:
        yield say("only series with something unexplained", "未説明の差がある系列のみ")
    if options.significant:
        yield say("only significant changes", "重要な変化のみ")


def legend(tables: ChangeTables) -> Iterator[str]:
    say = tables.say
    yield from meanings(say, tables.styles)
    if tables.styles:
        yield say(
            "Each figure is rounded by itself, so lines may seem not to add up in the last digit.",
            "四捨五入のため、末尾の桁で差や合計が一致しないことがあります。",
        )
    if tables.sign_turns:
        yield say(
            "Per cent is of the previous figure, so its sign turns where that is a net removal.",
            "変化率は前回値に対する比のため、前回値が純吸収（負）のときは差と符号が逆になります。",
        )
    yield from tables.marks.legend()
    yield from tables.reasons.legend()


def why_empty(tables: ChangeTables) -> str:
    say, left_out, selection = tables.say, tables.answer.left_out, tables.selection
    previous, latest = map(say.submission, tables.missing_cells)
    among = chosen(say, selection)
    where = say(f" for {among}", f"（{among}）") if among else ""
    if filtered := left_out.get("filtered"):
        return _none_pass(tables, filtered)
    if left_out.get("key-changed") or left_out.get("added") or left_out.get("removed"):
        verdict = say(
            f"No amount changed{where}, only notation keys; recalc lists them.",
            f"量の変化はなく{where}、注釈記号のみが変わりました。recalc で確認できます。",
        )
    elif left_out.get("unchanged"):
        known = say(" that can be compared", "比較できる範囲では、") if left_out.get("unknown") else ""
        verdict = say(
            f"Nothing{known} changed between {previous} and {latest}{where}.",
            f"{known}{previous}と{latest}の間に変化はありません{where}。",
        )
    elif left_out.get("unknown") or left_out.get("new-year"):
        verdict = say(f"Nothing can be compared{where}.", f"比較できる値がありません{where}。")
    else:
        verdict = say(
            f"Neither submission has figures{where}.", f"どちらの提出にも該当する値がありません{where}。"
        )
    return say.sentences(verdict, _only_all_gases(tables))


def _none_pass(tables: ChangeTables, cells: int) -> str:
    say, options = tables.say, tables.options
    tests = [say("unexplained", "未説明の差があるもの")] if options.unexplained else []
    tests += [say("significant", "重要なもの")] if options.significant else []
    return say(
        f"No change is {' and '.join(tests)}, among {say.count(cells, 'cell', 'cells', '')}.",
        f"{cells:,}セルのうち、{'で、かつ'.join(tests)}はありません。",
    )


def _threshold(tables: ChangeTables) -> str:
    return tables.say(
        f"at least {SIGNIFICANT_KT} kt CO2e, or {SIGNIFICANT_PERCENT}% of the total without LULUCF",
        f"{SIGNIFICANT_KT} kt CO2e以上、またはLULUCFを除く総排出量の{SIGNIFICANT_PERCENT}%以上",
    )


def _only_all_gases(tables: ChangeTables) -> str:
    category_ids = () if tables.selection.gases else tables.selection.category_ids(tables.view, tables.tree)
    if not any(tables.comparison.gases(category_id) == (GHG,) for category_id in category_ids):
        return ""
    return tables.say(
        "Some categories were filed as all gases together: see --gas GHG.",
        "全ガス合計でのみ報告されたカテゴリーがあります（--gas GHG）。",
    )


def series_left_out(
    tables: ChangeTables,
    smaller: Sequence[ChangedSeries],
    memo: Sequence[ChangedSeries],
    category_ids: Sequence[ChangedSeries],
    sums: Sequence[ChangedSeries],
) -> str:
    say, parts = tables.say, []
    if smaller:
        most = figure(max(change.largest for change in smaller)).text
        count = say.count(len(smaller), "smaller series", "smaller series", "系列")
        parts.append(say(f"{count} (up to {most} kt CO2e)", f"より小さい変化{count}（最大{most} kt CO2e）"))
    for changes, one, several, japanese in (
        (memo, "memo item", "memo items", "メモ項目"),
        (category_ids, "change with no amount", "changes with no amount", "量で表せない変化"),
        (sums, "sum that repeats its parts", "sums that repeat their parts", "下位の変化の合計にあたる"),
    ):
        if changes:
            parts.append(say("", japanese) + say.count(len(changes), one, several, "系列"))
    if not parts or tables.answer.asked.get("dry_run"):
        return say.list(parts) + say(".", "。") if parts else ""
    every = (
        say("--all or --format md", "--all または --format md")
        if tables.answer.query == "recalc"
        else "--format md"
    )
    example = next(
        (tables.tree.nodes[c.category_id].code for c in (*smaller, *memo, *category_ids, *sums)), ""
    )
    return say(
        f"{say.list(parts)}. {every} shows every series, and --category {example} one category.",
        f"{say.list(parts)}。全系列は {every} で、"
        f"個別には --category {example} のように指定して表示できます。",
    )


def no_total(tables: ChangeTables, gas: str) -> str:
    say = tables.say
    if tables.view.state.inventory.partial:
        return ""
    pair = tables.comparison.pair(WITH_LULUCF, gas)
    gaps = (
        cell for side in (pair.previous, pair.latest) for cell in side.values() if isinstance(cell, Unknown)
    )
    missing = say.list(sorted({name for gap in gaps for name in gap.missing}, key=code_order), 8)
    return say.sentences(
        say(
            f"The national total with LULUCF, {gas_name(say, gas)}, which cannot be compared.",
            f"総排出量（LULUCFを含む、{gas_name(say, gas)}）は比較できません。",
        ),
        missing and say(f"Missing: {missing}.", f"不足：{missing}。"),
    )


def cells_left_out(tables: ChangeTables) -> Iterator[str]:
    say, left_out, comparison = tables.say, tables.answer.left_out, tables.comparison
    yield from _unknown(tables)
    if filtered := left_out.get("filtered"):
        options = [name for name in ("significant", "unexplained") if getattr(tables.options, name)]
        names = say(" and ", " と ").join(f"--{name}" for name in options)
        text = say(f"Cells that do not pass {names}: {filtered:,}", f"{names} に該当しない{filtered:,}セル")
        yield say.aside(text, _threshold(tables) if "significant" in options else "") + say(".", "。")
    parts = []
    if unchanged := left_out.get("unchanged"):
        parts.append(say.count(unchanged, "unchanged cell", "unchanged cells", "セルは変化なし"))
    if left_out.get("new-year"):
        new = show_years(
            tables.selection.among_years(set(comparison.latest.years) - comparison.compared_years)
        )
        previous = say.submission(tables.missing_cells[0])
        parts.append(say(f"{new}, which {previous} did not cover", f"{new}年は{previous}の対象外"))
    if parts:
        yield say(
            f"{', and '.join(parts)}: see {_all(tables)}.",
            f"{say.list(parts)}です（{_all(tables)} で表示）。",
        )
    if category_ids := left_out.get("key-changed"):
        count = say.count(category_ids, "cell", "cells", "セル")
        yield say(
            f"{count} in which only keys changed: see recalc.",
            f"注釈記号のみが変わった{count}（recalc で表示）。",
        )
    if dropped := tables.selection.years - {*comparison.previous.years, *comparison.latest.years}:
        yield say(
            f"Neither submission covers {span(say, dropped)}.",
            f"{span(say, dropped)}年はどちらの提出も対象としていません。",
        )


def _unknown(tables: ChangeTables) -> Iterator[str]:
    say = tables.say
    if unknown := tables.answer.left_out.get("unknown"):
        count = say.count(unknown, "cell", "cells", "セル")
        yield say(
            f"{count} unknown on one side or both, which may hide changes: see {_all(tables)}.",
            f"一方または両方が不明の{count}には、変化が隠れている可能性があります（{_all(tables)} で表示）。",
        )


def _all(tables: ChangeTables) -> str:
    return "--all" if tables.answer.query == "recalc" else "recalc --all"


def revisions_unshown(tables: ChangeTables, changes: Sequence[ChangedSeries]) -> list[Block]:
    """Return the revisions between the two submissions that no line above has cited."""
    say, reasons = tables.say, tables.reasons
    in_rows = {name for change in changes for name in change.reasons}
    wanted = (in_rows | {revision.id for revision in tables.answer.unshown}) - reasons.cited.keys()
    revisions = [revision for revision in tables.comparison.effects.replay.revisions if revision.id in wanted]
    most = _REVISIONS_ON_SCREEN if tables.room.bounded and not tables.options.all else None
    blocks: list[Block] = []
    for heading, group in (
        (
            say("Revisions of the series left out", "省略した系列の改訂"),
            [r for r in revisions if r.id in in_rows],
        ),
        (
            say("Revisions that no row shows", "どの行にも現れない改訂"),
            [r for r in revisions if r.id not in in_rows],
        ),
    ):
        listed = [*reasons.uncited(group[:most])]
        if rest := group[len(group[:most]) :]:
            names = say.list(revision.id for revision in rest[:20]) + (" ..." if len(rest) > 20 else "")
            more = say(
                f"And {len(rest):,} more, which --format md gives in words: {names}",
                f"ほか{len(rest):,}件（理由は --format md で表示）：{names}",
            )
            listed.append(Paragraph(more, "item"))
        blocks += section(heading, listed)
    return blocks
