"""The layout of `check`: a count by rule, and then each rule's findings with what to do about them."""

from collections.abc import Iterator

from asfiled.domain.identifiers import TOTALS
from asfiled.formats.document import Block, Document, DocumentTable, Heading, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.names import category_name, gas_name
from asfiled.formats.layouts.common.numbers import figure, whole
from asfiled.formats.layouts.common.parts import chosen, document, notes
from asfiled.formats.layouts.words import Words
from asfiled.projections.queries.answer import Answer, Row

_TITLES = {
    "unexplained-recalculation": ("Changes with no cause", "要因の記録がない再計算"),
    "unknown": ("Figures that cannot be had", "得られない数値"),
    "method-gap": ("Reported figures that their method does not give", "算定方法と一致しない報告値"),
    "parent-mismatch": (
        "Reported figures that are not the sum of their parts",
        "内訳の合計と一致しない報告値",
    ),
    "series-break": ("Jumps in a series", "時系列の急変"),
    "partial-recalculation": (
        "Changes of method that reach only some years",
        "一部の年にしか及ばない算定方法の変更",
    ),
    "no-figure-moved": ("Revisions with no effect", "影響のない改訂"),
    "reallocation-imbalance": ("Reallocations that do not net to zero", "増減が釣り合わない計上区分の変更"),
    "key-without-note": ("NE or IE with no note", "説明のないNE・IE"),
}
_ON_SCREEN = {"error": 20, "warning": 10}
_GROUPS_ON_SCREEN = 15


def lay_out(answer: Answer, size: PageSize) -> Document:
    say, asked = Words(answer.lang), answer.asked
    by_rule = {rule: rows for rule in _TITLES if (rows := [r for r in answer.rows if r["rule"] == rule])}
    blocks: list[Block] = [Paragraph(_verdict(answer, say))]
    if len(by_rule) > 1:
        lines = [
            TableRow([say(*_TITLES[rule]), rule, _severity(say, rows), whole(len(rows))])
            for rule, rows in by_rule.items()
        ]
        blocks.append(
            DocumentTable(["", say.heading("rule"), say.heading("severity"), say("Count", "件数")], lines)
        )
    for rule, rows in by_rule.items():
        blocks.append(Heading(say.aside(say(*_TITLES[rule]), say.list([rule, _severity(say, rows)]))))
        blocks += _findings(answer, say, rows, size)
    name, previous = (
        say.submission(asked["submission"]),
        asked["previous"] and say.submission(asked["previous"]),
    )
    about = [previous and say(f"against {previous}", f"{previous}との比較"), chosen(say, asked["selection"])]
    return document(answer, say(f"Check of {name}", f"{name}の点検"), [*blocks, *notes(answer)], *about)


def _severity(say: Words, rows: list[Row]) -> str:
    return say("error", "エラー") if rows[0]["severity"] == "error" else say("warning", "警告")


def _verdict(answer: Answer, say: Words) -> str:
    if not answer.rows:
        return say("No errors and no warnings.", "エラーも警告もありません。")
    count = sum(row["severity"] == "error" for row in answer.rows)
    errors = say.count(count, "error", "errors", "件")
    warnings = say.count(len(answer.rows) - count, "warning", "warnings", "件")
    return say(
        f"{errors} and {warnings}. Each is given where it arises and at its worst year, the largest first.",
        f"エラー{errors}、警告{warnings}。発生箇所ごとに、最も影響の大きい年について、大きい順に示します。",
    )


def _findings(answer: Answer, say: Words, rows: list[Row], size: PageSize) -> Iterator[Block]:
    assert answer.view
    view, tree = answer.view, answer.view.tree(answer.asked["submission"])
    shown = rows[: _ON_SCREEN[rows[0]["severity"]]] if size.bounded else rows
    yield from (Paragraph(remedy, "item") for remedy in dict.fromkeys(row["remedy"] for row in rows))
    if rows[0]["severity"] == "error" and len(rows) > _ON_SCREEN["error"]:
        yield from _by_group(answer, say, rows, size)
    lines = [
        TableRow(
            [
                category_name(view, tree, view.index.find(row["category"]), say, alone=True),
                row["gas"] and gas_name(say, row["gas"]),
                row["year"] and str(row["year"]),
                row["finding"],
            ]
        )
        for row in shown
    ]
    yield DocumentTable([*map(say.heading, ("category", "gas", "year")), say("Finding", "内容")], lines)
    if rest := len(rows) - len(shown):
        yield Paragraph(
            say(
                f"{rest:,} more. List them all with -o check.xlsx, or take a part with --category '1.A.*'.",
                f"ほか{rest:,}件。全件は -o check.xlsx、一部は --category '1.A.*' で表示できます。",
            ),
            "note",
        )


def _by_group(answer: Answer, say: Words, rows: list[Row], size: PageSize) -> Iterator[Block]:
    """Count a long list by subsector, as the work is handed out and as one revision can answer for it."""
    assert answer.view
    view, tree = answer.view, answer.view.tree(answer.asked["submission"])
    groups: dict[str, list[Row]] = {}
    for row in rows:
        category_id = view.index.find(row["category"])
        path = [category_id, *(each for each in tree.ancestors(category_id) if each not in TOTALS)]
        groups.setdefault(path[-2:][0], []).append(row)
    if len(groups) < 2:
        return
    shown = [*groups.items()][: _GROUPS_ON_SCREEN if size.bounded else None]
    lines = [
        TableRow([category_name(view, tree, k, say), whole(len(g)), figure(g[0]["size"], 0)])
        for k, g in shown
    ]
    if rest := [*groups.values()][len(shown) :]:
        others = say(f"{len(rest)} others", f"ほか{len(rest)}区分")
        lines.append(TableRow([others, whole(sum(map(len, rest))), figure(rest[0][0]["size"], 0)]))
    yield DocumentTable(
        [say("Where", "区分"), say("Series", "系列数"), say("Largest, kt CO2e", "最大（kt CO2e）")], lines
    )
