"""The `uncertainty` query: the IPCC's table 3.2, for the national totals and their trends."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import hypot, isfinite
from typing import Annotated, TypedDict

from asfiled.domain.cells import amount
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import GHG, gas_order, includes
from asfiled.domain.identifiers import WITH_LULUCF, WITHOUT_LULUCF
from asfiled.domain.memo_items import NATIONAL_TOTALS, TOTALS_WITH_INDIRECT_CO2
from asfiled.domain.text import Text
from asfiled.domain.tolerances import UNRANKED_REMAINDER
from asfiled.language import Message, join_list, tr
from asfiled.projections.key_categories.assessment import assessed_years, one_year_each
from asfiled.projections.labels import Labels
from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import UncertaintyOptions
from asfiled.projections.results.tree import Tree
from asfiled.projections.rows import Code, Column, Gas, Unit, columns_of
from asfiled.projections.standing import late_methods, standing
from asfiled.projections.state.records import SubmissionRecord
from asfiled.projections.uncertainty.table import (
    TableRow,
    UncertaintyTable,
    sensitivities,
    spread_of,
    total_of,
)
from asfiled.projections.view import InventoryView

_MOST_NAMED = 8
_MORE_LATE = Message("More revisions are late; `asfiled history '*'` gives each with its date.")
Percent = Annotated[float | None, Column("± % at 95 %.", (5.0,))]
Points = Annotated[float | None, Column("In percentage points of the total's trend.", (0.4,))]


class UncertaintyRow(TypedDict):
    category: Code
    gas: Gas
    base_value: float | None
    value: float | None
    activity: Percent
    factor: Percent
    uncertainty: Percent
    variance: Annotated[float | None, Column("Its part of the square of the total's uncertainty in %.")]
    sensitivity_a: Points
    sensitivity_b: Points
    trend_by_factor: Points
    trend_by_activity: Points
    trend_uncertainty: Annotated[
        float | None, Column("The sum of the last two squared; for a national total its root, in points.")
    ]
    base_uncertainty: Percent
    unit: Unit
    remainder: bool
    missing: Annotated[str | None, Column("The categories and inputs that state no uncertainty.")]


@dataclass(eq=False, kw_only=True)
class UncertaintyAnswer(InventoryAnswer[UncertaintyOptions, UncertaintyRow]):
    submission: SubmissionRecord
    base_year: int
    year: int
    by_method: set[tuple[str, str]]
    """The `category` and `gas` of each row that has its uncertainty from a method."""


def run(view: InventoryView, options: UncertaintyOptions) -> UncertaintyAnswer:
    """Return a row for each category and gas in the order of the tree, and then for each national total."""
    record, selection = view.state.submission(options.submission), options.selection
    results = view.results(record.id)
    base_year, year = assessed_years(
        record.id, results.years, *one_year_each(options.base_year, selection.years)
    )
    table, tree = UncertaintyTable(view, record.id, base_year, year), results.tree
    if not table.rows:
        raise Refusal(
            tr("Submission {submission} has no figures for {year}.", submission=record.id, year=year),
            tr("Import or record some first, or choose another `--year`."),
        )
    within = {WITH_LULUCF: table.rows}
    within[WITHOUT_LULUCF] = [row for row in table.rows if not row.lulucf]
    for total, without in TOTALS_WITH_INDIRECT_CO2.items():
        if table.indirect_co2:
            within[total] = [*within[without], *table.indirect_co2]
    is_whole, against = (
        not tree.nodes[WITH_LULUCF].partial,
        WITHOUT_LULUCF if options.without_lulucf else WITH_LULUCF,
    )
    sums = {
        total: (total_of(row.base for row in rows), total_of(row.latest for row in rows))
        if is_whole
        else (None, None)
        for total, rows in within.items()
    }
    has_trend, chosen = base_year != year, set(selection.category_ids(view, tree))
    listed = [(row, sums[against]) for row in within[against]] + [
        (row, (None, None)) for row in table.indirect_co2
    ]
    listed.sort(key=lambda each: (tree.order[each[0].item.category_id], gas_order(each[0].item.gas)))
    rows = [
        _category_row(tree, row, totals, has_trend=has_trend)
        for row, totals in listed
        if row.item.category_id in chosen
        and (not selection.gases or any(includes(gas, row.item.gas) for gas in selection.gases))
    ]
    if is_whole:
        totals = (total for total in NATIONAL_TOTALS if total in within)
        rows += (_total_row(tree, each, within[each], sums[each], has_trend=has_trend) for each in totals)
    filed = results.series(WITH_LULUCF, GHG).cells.get(year)
    late = late_methods(view, record, [WITH_LULUCF])[::-1]
    return UncertaintyAnswer(
        "uncertainty",
        columns_of(UncertaintyRow),
        rows,
        subject=(record.id,),
        notes=[
            *standing(view, record),
            *_notes(table, tree, filed if isinstance(filed, float) else None, sums[WITH_LULUCF][1]),
            *late[:_MOST_NAMED],
            *([_MORE_LATE] if late[_MOST_NAMED:] else []),
        ],
        options=options,
        labels=Labels(view),
        submission=record,
        base_year=base_year,
        year=year,
        by_method={
            (tree.nodes[row.item.category_id].code, row.item.gas)
            for row, _ in listed
            if row.errors is not None and not row.stated
        },
    )


Totals = tuple[float | None, float | None]
"""A figure in the base year and in the latest, or None where it is unknown."""


def _row(
    code: str, gas: str, own: Totals, rows: list[TableRow], totals: Totals, *, has_trend: bool
) -> UncertaintyRow:
    """Return the columns of the figure `own`, which these rows make up, within a national total."""
    (base, latest), (before, after) = own, totals
    trend = (before, after) if has_trend and before and after is not None else None
    row: UncertaintyRow = {
        "category": code,
        "gas": gas,
        "base_value": base,
        "value": latest,
        "activity": None,
        "factor": None,
        "uncertainty": None,
        "variance": None,
        "sensitivity_a": None,
        "sensitivity_b": None,
        "trend_by_factor": None,
        "trend_by_activity": None,
        "trend_uncertainty": None,
        "base_uncertainty": None,
        "unit": "kt CO2e",
        "remainder": False,
        "missing": None,
    }
    if trend and base is not None and latest is not None:
        row["sensitivity_a"], row["sensitivity_b"] = map(_finite, sensitivities(base, latest, trend))
    spread = spread_of((error for each in rows for error in each.errors or ()), trend)
    lacking = [each for each in rows if each.errors is None]
    if latest is not None and not any(amount(each.latest) for each in lacking):
        half_width = hypot(*spread.latest.values())
        row["activity"], row["factor"] = (_percent(each, latest) for each in spread.latest.values())
        row["uncertainty"] = _percent(half_width, latest)
        row["variance"] = None if (share := _percent(half_width, after)) is None else _finite(share * share)
    if not any(amount(each.base) for each in lacking):
        row["base_uncertainty"] = _percent(hypot(*spread.base.values()), base)
    if spread.trend and not lacking:
        row["trend_by_activity"], row["trend_by_factor"] = map(_finite, spread.trend.values())
        row["trend_uncertainty"] = _finite(hypot(*spread.trend.values()))
    return row


def _category_row(tree: Tree, source: TableRow, totals: Totals, *, has_trend: bool) -> UncertaintyRow:
    category_id, gas, remainder, _ = source.item
    own = total_of([source.base]), total_of([source.latest])
    row = _row(tree.nodes[category_id].code, gas, own, [source], totals, has_trend=has_trend)
    row["remainder"], row["missing"] = remainder, ",".join(_missing(tree, source, category_id)) or None
    if (points := row["trend_uncertainty"]) is not None:
        row["trend_uncertainty"] = _finite(points * points)
    if not row["value"] and source.errors is not None:
        # A source that has ended has no percentage of its own, so it shows that of the base year.
        row["activity"], row["factor"] = (
            _percent(e, own[0]) for e in spread_of(source.errors, None).base.values()
        )
        row["uncertainty"] = row["base_uncertainty"]
    return row


def _total_row(
    tree: Tree, total: str, rows: list[TableRow], sums: Totals, *, has_trend: bool
) -> UncertaintyRow:
    row = _row(total, GHG, sums, rows, sums, has_trend=has_trend)
    row["activity"] = row["factor"] = row["sensitivity_a"] = row["sensitivity_b"] = None
    ordered = sorted(rows, key=lambda each: tree.order[each.item.category_id])
    row["missing"] = (
        ",".join(dict.fromkeys(name for each in ordered for name in _missing(tree, each, total))) or None
    )
    return row


def _missing(tree: Tree, row: TableRow, seen_from: str) -> list[str]:
    """Name the inputs for lack of which a row has no uncertainty, or else its category."""
    if row.errors is not None and None not in (total_of([row.base]), total_of([row.latest])):
        return []
    inputs = [name if own == seen_from else f"{tree.nodes[own].code}:{name}" for own, name in row.lacks]
    return inputs or [tree.nodes[row.item.category_id].code]


def _percent(part: float, whole: float | None) -> float | None:
    return _finite(100 * part / abs(whole)) if whole else None


def _finite(value: float) -> float | None:
    return value if isfinite(value) else None


def _notes(table: UncertaintyTable, tree: Tree, filed: float | None, summed: float | None) -> Iterator[Text]:
    rows = [*table.rows, *table.indirect_co2]

    def named(series: Iterable[tuple[str, str]]) -> str:
        return join_list(
            (f"{tree.nodes[category_id].code} {name}" for category_id, name in series), _MOST_NAMED
        )

    if lacking := [row for row in rows if row.errors is None and row.item.category_id not in table.withheld]:
        lacking.sort(key=lambda row: -max(abs(amount(row.latest)), abs(amount(row.base))))
        yield Message(
            "Nothing is taken as exact, so a total has no uncertainty until all its rows have. These have "
            "none, the largest first: {series}. Give it under a revision's `uncertainties`, or for each "
            "input of a method.",
            series=named(row.item[:2] for row in lacking),
        )
    if unknown := [row.item[:2] for row in rows if total_of([row.base, row.latest]) is None]:
        yield Message(
            "These are unknown in one of the two years, and so is the total: {series}.", series=named(unknown)
        )
    used = {row.stated[:2] for row in rows if row.stated}
    if unused := [each for each in table.stated.every if each not in used]:
        yield Message(
            "These stated uncertainties are not used, as no figure in the total is left for them: {series}.",
            series=named(unused),
        )
    if factors := [each for each, part in table.assumed.items() if part == "factor"]:
        yield Message("With no `role`, these inputs count as factors: {inputs}.", inputs=named(factors))
    if activities := [each for each, part in table.assumed.items() if part == "activity"]:
        yield Message(
            "With no `role`, these inputs count as activity data: {inputs}.", inputs=named(activities)
        )
    readers = Counter(error.key for row in rows for error in row.errors or ())
    if max(readers.values(), default=0) > 1:
        yield Message(
            "Several rows rest on one input. Its errors add up before they are squared, so the totals are "
            "not the sums of the rows."
        )
    if table.withheld:
        yield Message(
            "The uncertainty of {categories}, and of the sums above, is withheld: it "
            "could reveal a confidential value.",
            categories=join_list(sorted(tree.nodes[each].code for each in table.withheld), _MOST_NAMED),
        )
    gross = sum(abs(amount(row.latest)) for row in table.rows)
    if filed is not None and summed is not None and abs(filed - summed) > UNRANKED_REMAINDER * gross:
        yield Message(
            "The rows add up to {summed} kt CO2e, but the national total is filed as {filed}.",
            summed=f"{summed:,.0f}",
            filed=f"{filed:,.0f}",
        )
