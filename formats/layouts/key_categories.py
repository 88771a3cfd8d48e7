"""The layout of `key-categories`: the key ones with their shares, and what has changed among them."""

from collections.abc import Iterator
from typing import Literal, get_args

from asfiled.formats.document import Block, Document, DocumentTable, Entry, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.names import category_name, gas_name
from asfiled.formats.layouts.common.numbers import decimals_for, figure
from asfiled.formats.layouts.common.parts import chosen, document, items, notes, section
from asfiled.formats.layouts.common.reasons import Reasons
from asfiled.formats.layouts.common.terms import heading_for, submission_name, term_for
from asfiled.language import Message, join_list, join_sentences, tr, with_remark
from asfiled.projections.queries.key_categories import KeyCategoriesAnswer, KeyCategoryRow

_Share = Literal["level_with_lulucf", "trend_with_lulucf", "level_without_lulucf", "trend_without_lulucf"]
_SHARES: tuple[_Share, ...] = get_args(_Share)
_LETTERS = {"level": "L", "base_level": "B", "trend": "T"}


_LINES = {
    line.message: line
    for line in (
        Message("Liquid fuels"),
        Message("Solid fuels"),
        Message("Gaseous fuels"),
        Message("Other fossil fuels"),
        Message("Peat"),
        Message("Biomass"),
        Message("Nitrogen inputs"),
        Message("Drainage and rewetting"),
        Message("Nitrogen mineralization"),
        Message("Indirect N2O"),
        Message("Biomass burning"),
    )
}


def line_name(line: str | None) -> str:
    """Return the name of a row's fuel or land table in the current language, or an empty text."""
    return str(_LINES[line]) if line else ""


def lay_out(answer: KeyCategoriesAnswer, size: PageSize) -> Document:
    reasons, ranked = Reasons(answer.labels), answer.options.threshold is None
    key_rows = [row for row in answer.rows if row["key_category"]]
    shown = key_rows if ranked and size.width and not answer.options.selection.categories else answer.rows
    count = tr("{key:,} of {count:,} are key.", key=len(key_rows), count=len(answer.rows))
    blocks: list[Block] = [Paragraph(join_sentences(count, _approach(answer)))]
    blocks += [_table(answer, shown, size)] if shown else []
    if previous := answer.previous:
        since = submission_name(previous)
        blocks += section(tr("Since {since}", since=since), items(_changes(answer)))
    revised = (
        f"{_name(answer, row, with_gas=True)} {reasons.cite(row['revisions'].split(','))}"
        for row in key_rows
        if row["revisions"]
    )
    blocks += section(tr("Key categories whose method was revised"), items(revised))
    blocks += reasons.blocks()
    others = tr("Those that are not key are in the CSV, JSON and xlsx formats.")
    blocks += notes(
        answer, *([_legend()] if ranked else []), others * (shown != answer.rows), *reasons.legend()
    )
    name = submission_name(answer.submission.id)
    level = tr("depth {depth}", depth=answer.depth) if answer.depth else tr("the rows of Table 7")
    about = level, chosen(answer.options.selection)
    return document(answer, tr("Key categories of {name}", name=name), blocks, *about)


def _approach(answer: KeyCategoriesAnswer) -> str:
    year, base, threshold = answer.year, answer.base_year, answer.options.threshold
    if threshold is not None:
        return tr(
            "A category is key if it emits or removes over {threshold:,.10g} kt CO2e in {year}, or if"
            " its method or factors were revised.",
            threshold=threshold,
            year=year,
        )
    trend = any(row["key_by_trend"] is not None for row in answer.rows)
    tests = tr("level in {year}", year=year)
    if trend:
        tests = tr("level in {base} and {year}, and by trend", base=base, year=year)
    return tr(
        "IPCC Approach 1, to {share:g} %, with and without LULUCF, by {tests}.",
        share=answer.options.share,
        tests=tests,
    )


def _legend() -> str:
    return tr(
        "Key by: L level, B level in the base year, T trend; with LULUCF before the stroke, and "
        "without it after. The shares are with LULUCF unless they say otherwise."
    )


def _name(answer: KeyCategoriesAnswer, row: KeyCategoryRow, *, with_gas: bool = False) -> str:
    labels = answer.labels
    name = category_name(labels, labels.tree(answer.submission.id), labels.find(row["category"]), alone=True)
    name = with_remark(name, tr("beyond its parts") if row["remainder"] else line_name(row["line"]))
    return join_list([name, gas_name(row["gas"])]) if with_gas else name


def _table(answer: KeyCategoriesAnswer, rows: list[KeyCategoryRow], size: PageSize) -> DocumentTable:
    level, trend = tr("Level %"), tr("Trend %")
    without = tr(", no LULUCF")
    names = dict(zip(_SHARES, (level, trend, level + without, trend + without), strict=True))
    shares = [share for share in _SHARES[: 2 if size.width else None] if any(r[share] for r in rows)]
    columns: dict[Literal["base_value", "value"], int] = {
        "base_value": answer.base_year,
        "value": answer.year,
    }
    if answer.options.threshold is not None or answer.base_year == answer.year:
        del columns["base_value"]
    decimals = decimals_for((row["value"] for row in rows), 5)
    lines = []
    for row in rows:
        entries: list[Entry] = [_name(answer, row), gas_name(row["gas"])]
        entries += (
            _amount(row[column], answer.is_unknown(row, year), decimals) for column, year in columns.items()
        )
        entries += (None if (each := row[share]) is None else figure(each, 1) for share in shares)
        lines.append(TableRow([*entries, _criteria(row)], "plain" if row["key_category"] else "faint"))
    headings = [
        heading_for("category"),
        heading_for("gas"),
        *(f"{year} kt CO2e" for year in columns.values()),
    ]
    headings += [*(names[share] for share in shares), tr("Key by")]
    return DocumentTable(headings, lines, stubs=2, numeric=tuple(range(2, len(headings) - 1)))


def _amount(value: float | None, is_unknown: bool, decimals: int) -> Entry:
    if is_unknown:
        return term_for("unknown")
    return "-" if value is None else figure(value, decimals)


def _criteria(row: KeyCategoryRow) -> str:
    if not row["criteria"]:
        return term_for("unknown" if row["key_category"] is None else "no")
    met = row["criteria"].split(",")
    words = {"threshold": tr("size"), "method": tr("revised method")}
    if met[0] in words:
        return join_list(words[each] for each in met)
    return "/".join(
        "".join(letter for test, letter in _LETTERS.items() if f"{test}_{scope}" in met) or "-"
        for scope in ("with_lulucf", "without_lulucf")
    )


def _changes(answer: KeyCategoriesAnswer) -> Iterator[str]:
    words = {"entered": tr("Entered: "), "left": tr("Left: ")}
    changed = [(words[change], row) for change in words for row in answer.rows if row["change"] == change]
    yield from (word + _name(answer, row, with_gas=True) for word, row in changed)
    if not changed:
        yield tr("None entered, and none left.")
