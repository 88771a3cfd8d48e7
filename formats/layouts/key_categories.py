"""The layout of `key-categories`: the key ones with their shares, and what has changed among them."""

from collections.abc import Iterator

from asfiled.formats.document import Block, Document, DocumentTable, Entry, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.names import category_name, gas_name
from asfiled.formats.layouts.common.numbers import decimals_for, figure
from asfiled.formats.layouts.common.parts import chosen, document, items, notes, section
from asfiled.formats.layouts.common.reasons import Reasons
from asfiled.formats.layouts.words import Words
from asfiled.projections.queries.answer import Answer, Row

_SHARES = ("level_with_lulucf", "trend_with_lulucf", "level_without_lulucf", "trend_without_lulucf")
_LETTERS = {"level": "L", "base_level": "B", "trend": "T"}


def lay_out(answer: Answer, size: PageSize) -> Document:
    assert answer.view
    say, asked = Words(answer.lang), answer.asked
    reasons, ranked = Reasons(answer.view, say), asked["threshold"] is None
    category_id = [row for row in answer.rows if row["key_category"]]
    shown = category_id if ranked and size.width and not asked["selection"].categories else answer.rows
    count = say(
        f"{len(category_id):,} of {len(answer.rows):,} are key.",
        f"{len(answer.rows):,}件のうち{len(category_id):,}件が該当します。",
    )
    blocks: list[Block] = [Paragraph(say.sentences(count, _approach(answer, say)))]
    blocks += [_table(answer, say, shown, size)] if shown else []
    if previous := asked["previous"]:
        since = say.submission(previous)
        blocks += section(say(f"Since {since}", f"{since}からの変化"), items(_changes(answer, say)))
    revised = (
        f"{_name(answer, say, row, with_gas=True)} {reasons.cite(row['revisions'].split(','))}"
        for row in category_id
        if row["revisions"]
    )
    blocks += section(
        say("Key categories whose method was revised", "算定方法を改訂したキーカテゴリー"), items(revised)
    )
    blocks += reasons.blocks()
    others = say(
        "Those that are not key are in the CSV, JSON and xlsx formats.",
        "該当しないカテゴリーはCSV・JSON・xlsx形式に含まれます。",
    )
    blocks += notes(
        answer, *([_legend(say)] if ranked else []), others * (shown != answer.rows), *reasons.legend()
    )
    name = say.submission(asked["submission"])
    about = say(f"depth {asked['depth']}", f"階層{asked['depth']}"), chosen(say, asked["selection"])
    return document(answer, say(f"Key categories of {name}", f"{name}のキーカテゴリー"), blocks, *about)


def _approach(answer: Answer, say: Words) -> str:
    year, base, threshold = (answer.asked[name] for name in ("year", "base_year", "threshold"))
    if threshold is not None:
        return say(
            f"A category is key if it emits or removes over {threshold:,.10g} kt CO2e in {year}, or if its "
            "method or factors were revised.",
            f"{year}年の排出・吸収量が{threshold:,.10g} kt CO2eを超えるか、"
            "算定方法・係数を改訂したものを該当とします。",
        )
    trend = any(row["key_by_trend"] is not None for row in answer.rows)
    tests = say(f"level in {year}", f"{year}年のレベル")
    if trend:
        tests = say(
            f"level in {base} and {year}, and by trend", f"{base}年と{year}年のレベル、およびトレンド"
        )
    return say(
        f"IPCC Approach 1, to 95 %, with and without LULUCF, by {tests}.",
        f"IPCCアプローチ1（累積95%、LULUCFを含む場合と除く場合）により、{tests}で評価しました。",
    )


def _legend(say: Words) -> str:
    return say(
        "Key by: L level, B level in the base year, T trend; with LULUCF before the stroke, and without it "
        "after. The shares are with LULUCF unless they say otherwise.",
        "該当理由：Lはレベル、Bは基準年のレベル、Tはトレンド。斜線の前はLULUCFを含む評価、後は除く評価です。"
        "割合は、特記のない限りLULUCFを含む評価のものです。",
    )


def _name(answer: Answer, say: Words, row: Row, *, with_gas: bool = False) -> str:
    assert answer.view
    view = answer.view
    name = category_name(
        view, view.tree(answer.asked["submission"]), view.index.find(row["category"]), say, alone=True
    )
    name = say.aside(name, say("beyond its parts", "内訳以外の分") if row["remainder"] else "")
    return say.list([name, gas_name(say, row["gas"])]) if with_gas else name


def _table(answer: Answer, say: Words, rows: list[Row], size: PageSize) -> DocumentTable:
    asked = answer.asked
    level, trend = say("Level %", "レベル%"), say("Trend %", "トレンド%")
    without = say(", no LULUCF", "（LULUCF除く）")
    names = dict(zip(_SHARES, (level, trend, level + without, trend + without), strict=True))
    shares = [share for share in _SHARES[: 2 if size.width else None] if any(r[share] for r in rows)]
    columns = {"base_value": asked["base_year"], "value": asked["year"]}
    if asked["threshold"] is not None or asked["base_year"] == asked["year"]:
        del columns["base_value"]
    decimals = decimals_for((row["value"] for row in rows), 5)
    lines = []
    for row in rows:
        entries: list[Entry] = [_name(answer, say, row), gas_name(say, row["gas"])]
        entries += (_amount(say, row, column, decimals) for column in columns)
        entries += (None if row[share] is None else figure(row[share], 1) for share in shares)
        lines.append(TableRow([*entries, _criteria(say, row)], "plain" if row["key_category"] else "faint"))
    headings = [
        say.heading("category"),
        say.heading("gas"),
        *(f"{year} kt CO2e" for year in columns.values()),
    ]
    headings += [*(names[share] for share in shares), say("Key by", "該当理由")]
    return DocumentTable(headings, lines, stubs=2, numeric=tuple(range(2, len(headings) - 1)))


def _amount(say: Words, row: Row, column: str, decimals: int) -> Entry:
    if column in row["unknown"]:
        return say.term("unknown")
    return "-" if row[column] is None else figure(row[column], decimals)


def _criteria(say: Words, row: Row) -> str:
    if not row["criteria"]:
        return say.term("unknown" if row["key_category"] is None else "no")
    met = row["criteria"].split(",")
    words = {"threshold": say("size", "排出・吸収量"), "method": say("revised method", "算定方法の改訂")}
    if met[0] in words:
        return say.list(words[each] for each in met)
    return "/".join(
        "".join(letter for test, letter in _LETTERS.items() if f"{test}_{scope}" in met) or "-"
        for scope in ("with_lulucf", "without_lulucf")
    )


def _changes(answer: Answer, say: Words) -> Iterator[str]:
    words = {"entered": say("Entered: ", "追加："), "left": say("Left: ", "除外：")}
    changed = [row for change in words for row in answer.rows if row["change"] == change]
    yield from (words[row["change"]] + _name(answer, say, row, with_gas=True) for row in changed)
    if not changed:
        yield say("None entered, and none left.", "追加・除外はありません。")
