"""The layout of `uncertainty`: the totals in words, and then the columns of the IPCC's table 3.2."""

from collections.abc import Iterator, Mapping
from typing import Any

from asfiled.domain.memo_items import NATIONAL_TOTALS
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
from asfiled.formats.layouts.common.names import category_name, gas_name
from asfiled.formats.layouts.common.numbers import decimals_for, figure, percent
from asfiled.formats.layouts.common.parts import chosen, document, items, notes
from asfiled.formats.layouts.common.terms import heading_for, submission_name, term_for
from asfiled.language import Message, join_sentences, pgettext, tr, with_remark
from asfiled.projections.queries.uncertainty import UncertaintyAnswer, UncertaintyRow

_LEVEL = ("base_value", "value", "activity", "factor", "uncertainty", "variance")
_TREND = ("sensitivity_a", "sensitivity_b", "trend_by_factor", "trend_by_activity", "trend_uncertainty")
_PERCENTS = ("activity", "factor", "uncertainty")
_WITH_INDIRECT_CO2 = {
    "total-with-lulucf-and-indirect-co2": Message("Total with LULUCF and indirect CO2"),
    "total-without-lulucf-with-indirect-co2": Message("Total without LULUCF, with indirect CO2"),
}


def lay_out(answer: UncertaintyAnswer, size: PageSize) -> Document:
    columns = columns_shown(answer)
    groups = (
        [columns] if size.width is None else [[c for c in columns if c in part] for part in (_LEVEL, _TREND)]
    )
    blocks: list[Block] = [*items(summary(answer)), Paragraph(approach(answer))]
    blocks += [_table(answer, group) for group in groups if group]
    title = tr("Uncertainty of {name}", name=submission_name(answer.submission.id))
    return document(
        answer, title, [*blocks, *notes(answer, *legend(answer))], chosen(answer.options.selection)
    )


def columns_shown(answer: UncertaintyAnswer) -> list[str]:
    """Return the columns of figures. With one year only there is no trend."""
    return [*_LEVEL, *_TREND] if answer.base_year != answer.year else [*_LEVEL[1:]]


def headings(answer: UncertaintyAnswer) -> dict[str, str]:
    return {
        "base_value": str(answer.base_year),
        "value": str(answer.year),
        "activity": pgettext("uncertainty", "Activity"),
        "factor": pgettext("uncertainty", "Factor"),
        "uncertainty": pgettext("uncertainty", "Combined"),
        "variance": tr("Variance"),
        "sensitivity_a": tr("Sensitivity A"),
        "sensitivity_b": tr("Sensitivity B"),
        "trend_by_factor": tr("Trend by factor"),
        "trend_by_activity": tr("Trend by activity"),
        "trend_uncertainty": tr("Trend variance"),
    }


def summary(answer: UncertaintyAnswer) -> Iterator[str]:
    """Yield each national total's uncertainty in words."""
    for row in answer.rows:
        if row["category"] not in NATIONAL_TOTALS or row["value"] == 0:
            continue
        name, base, latest = row_name(answer, row), row["base_value"], row["value"]
        if row["uncertainty"] is None:
            yield tr("{name}: the uncertainty is not known.", name=name)
            continue
        level, trend = figure(row["uncertainty"], 1).text, ""
        if (points := row["trend_uncertainty"]) is not None and base and latest is not None:
            trend = tr(
                "Its trend since {base} is {trend}, ±{points} percentage points.",
                base=answer.base_year,
                trend=percent(100 * (latest - base) / abs(base)).text,
                points=figure(points, 1).text,
            )
        yield join_sentences(
            tr("{name}: ±{level} % in {year}.", name=name, level=level, year=answer.year), trend
        )


def approach(answer: UncertaintyAnswer) -> str:
    return join_sentences(
        tr("IPCC Approach 1. Emissions are in kt CO2e, and uncertainties in ± % at 95 %."),
        tr("The categories' rows refer to the total without LULUCF.")
        if answer.options.without_lulucf
        else tr("The categories' rows refer to the total with LULUCF."),
    )


def legend(answer: UncertaintyAnswer) -> Iterator[str]:
    yield tr("Variance: the row's part of the square of the total's uncertainty in %.")
    if answer.base_year != answer.year:
        yield tr(
            "Sensitivity: the points by which the total's trend moves if the row rises 1 % in both years "
            "(A), or in the last alone (B). An error that is the same in both years acts through A, and any "
            "other through B × √2. Trend variance is the sum of the two effects squared; for a total, its "
            "root is given, in ± percentage points."
        )


def row_name(answer: UncertaintyAnswer, row: UncertaintyRow) -> str:
    labels, code = answer.labels, row["category"]
    if code in _WITH_INDIRECT_CO2:
        return str(_WITH_INDIRECT_CO2[code])
    name = category_name(labels, labels.tree(answer.submission.id), labels.find(code), alone=True)
    return with_remark(name, tr("the rest") if row["remainder"] else "")


def entries(answer: UncertaintyAnswer, columns: list[str]) -> list[list[Entry]]:
    """Return the figures of each row. One that is too small for its column shows as less than that."""
    decimals = min(decimals_for((row["value"] for row in answer.rows), 5), 2)

    def entry(row: Mapping[str, Any], column: str) -> Entry:
        if (value := row[column]) is None:
            is_lacking = column.endswith("value") or (
                row["missing"] and column in ("uncertainty", _TREND[-1])
            )
            return term_for("unknown") if is_lacking else None
        if column.endswith("value") or column in _PERCENTS:
            return figure(value, 1 if column in _PERCENTS else decimals)
        if column == _TREND[-1] and row["category"] in NATIONAL_TOTALS:
            return figure(value, 2, before="±")
        return Figure(value, "<0.0001", "0.0E+00") if 0 < value < 1e-4 else figure(value, 4)

    return [[entry(row, column) for column in columns] for row in answer.rows]


def _table(answer: UncertaintyAnswer, columns: list[str]) -> DocumentTable:
    lines = [
        TableRow(
            [
                row_name(answer, row),
                "" if row["category"] in NATIONAL_TOTALS else gas_name(row["gas"]),
                *figures,
            ],
            "total" if row["category"] in NATIONAL_TOTALS else "plain",
        )
        for row, figures in zip(answer.rows, entries(answer, columns), strict=True)
    ]
    named = [heading_for("category"), heading_for("gas"), *map(headings(answer).__getitem__, columns)]
    return DocumentTable(named, lines, stubs=2, numeric=tuple(range(2, len(named))))
