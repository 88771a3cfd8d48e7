"""The `key-categories` query: which categories and gases matter most, by level and by trend."""

from dataclasses import dataclass
from math import isfinite
from typing import Annotated, TypedDict, cast

from asfiled.domain.cells import Cell, Unknown, amount
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import GHG, gas_order
from asfiled.language import Message, tr
from asfiled.projections.key_categories.assessment import (
    DEPTH,
    SCOPES,
    TESTS,
    Assessment,
    Terms,
    one_year_each,
)
from asfiled.projections.key_categories.ranking import (
    F_GASES,
    Item,
    holds_gas,
    overlaps,
)
from asfiled.projections.labels import Labels
from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import KeyCategoriesOptions
from asfiled.projections.rows import Code, Column, Gas, Row, Share, Unit, Year, columns_of, example
from asfiled.projections.standing import standing
from asfiled.projections.state.records import SubmissionRecord
from asfiled.projections.view import InventoryView

ACTIVITY_DEPTH = 2


class KeyCategoryRow(TypedDict):
    category: Code
    gas: Gas
    remainder: bool
    base_year: Year | None
    year: Year
    base_value: float | None
    value: float | None
    unit: Unit
    key_category: bool | None
    key_by_level: bool | None
    key_by_trend: bool | None
    criteria: Annotated[str | None, example("level_with_lulucf,trend_with_lulucf")]
    change: Annotated[str | None, Column("Whether it entered or left since the preceding submission.")]
    method_revised: bool
    revisions: str | None
    level_with_lulucf: Share
    level_without_lulucf: Share
    base_level_with_lulucf: Share
    base_level_without_lulucf: Share
    trend_with_lulucf: Share
    trend_without_lulucf: Share
    cumulative_level_with_lulucf: Share
    cumulative_level_without_lulucf: Share
    cumulative_base_level_with_lulucf: Share
    cumulative_base_level_without_lulucf: Share
    cumulative_trend_with_lulucf: Share
    cumulative_trend_without_lulucf: Share
    line: Annotated[str | None, Column("At the level of Table 7: the fuel, or the subject of a land table.")]


@dataclass(eq=False, kw_only=True)
class KeyCategoriesAnswer(InventoryAnswer[KeyCategoriesOptions, KeyCategoryRow]):
    submission: SubmissionRecord
    previous: str | None
    """The submission against which `change` was found."""
    base_year: int
    year: int
    depth: int | None
    """None at the level of Table 7."""
    unknown: set[tuple[str, str, bool, int]]
    """The `category`, `gas`, `remainder` and year of each value that is unknown, and not merely absent."""

    def is_unknown(self, row: KeyCategoryRow, year: int) -> bool:
        return (row["category"], row["gas"], row["remainder"], year) in self.unknown


def run(view: InventoryView, options: KeyCategoriesOptions) -> KeyCategoriesAnswer:
    """Return a row for each category and gas, key or not, the largest first.

    The selection's year is the one assessed, and `GHG` assesses all gases together. Otherwise it only
    chooses rows: the ranking is always of the whole inventory.
    """
    record, terms, selection = view.state.submission(options.submission), _terms(options), options.selection
    latest, preceding = Assessment(view, record, terms), view.state.preceding(record.id)
    earlier = _assessed_alike(latest, preceding) if preceding else None
    notes = [*standing(view, record), *latest.notes]
    if preceding and not earlier:
        notes.append(
            Message(
                "Submission {submission} cannot be assessed alike, so none is shown as having"
                " entered or left.",
                submission=preceding.id,
            )
        )
    chosen, order = set(selection.category_ids(view, latest.figures.tree)), latest.figures.tree.order
    gone = [item for item in earlier.cells if earlier.is_key(item)] if earlier else []
    tree = latest.figures.tree
    recut = {
        item
        for own, other in (((latest.cells, earlier.cells), (gone, latest.cells)) if earlier else ())
        for item in own
        if overlaps(tree, item, other)
    }
    if earlier and any(latest.is_key(item) or item in gone for item in recut):
        notes.append(
            Message(
                "Categories that {submission} gives in more or less detail are not shown as "
                "having entered or left.",
                submission=earlier.record.id,
            )
        )
    if earlier:
        compared = (item for item in (*latest.cells, *gone) if latest.is_key(item) != earlier.is_key(item))
        if hidden := {
            item for item in compared if latest.is_confidential(item) or earlier.is_confidential(item)
        }:
            recut |= hidden
            notes.append(
                Message(
                    "What is filed as C, and what a parent holds for it, is not shown as having entered or "
                    "left."
                )
            )
    gone = [item for item in gone if item not in recut]
    shown = [
        item
        for item in dict.fromkeys([*latest.cells, *gone])
        if item.category_id in chosen
        and (not selection.gases or any(holds_gas(item, gas) for gas in selection.gases))
    ]
    shown.sort(
        key=lambda i: (
            -abs(amount(latest.cells.get(i, {}).get(latest.year))),
            order[i.category_id],
            gas_order("HFCs" if i.gas == F_GASES else i.gas),
        )
    )
    rows = [_row(latest, None if item in recut else earlier, item) for item in shown]
    if any(row["key_category"] is None for row in rows):
        notes.append(Message("Where a figure is unknown or partial, the verdict is left empty."))
    compared_with = earlier.record.id if earlier else None
    return KeyCategoriesAnswer(
        "key-categories",
        columns_of(KeyCategoryRow),
        rows,
        subject=(record.id, compared_with),
        notes=notes,
        options=options,
        labels=Labels(view),
        submission=record,
        previous=compared_with,
        base_year=latest.base_year,
        year=latest.year,
        depth=None if terms.table7 else terms.depth,
        unknown={
            (latest.nodes[item.category_id].code, item.gas, item.remainder, year)
            for item, cells in latest.cells.items()
            for year, cell in cells.items()
            if isinstance(cell, Unknown)
        },
    )


def _assessed_alike(latest: Assessment, record: SubmissionRecord) -> Assessment | None:
    """Return another submission's assessment on the same terms, if one can be made."""
    try:
        earlier = Assessment(latest.view, record, latest.terms)
    except Refusal:
        return None
    return earlier if latest.is_like(earlier) else None


def _terms(options: KeyCategoriesOptions) -> Terms:
    selection, depth, threshold = options.selection, options.depth, options.threshold
    base_year, year = one_year_each(options.base_year, selection.years)
    if depth is not None and depth < 1:
        raise Refusal(
            tr("The depth cannot be {depth}.", depth=depth),
            tr("Give 1 for sectors, 2 for 1.A, 3 for 1.A.1, and so on."),
        )
    if threshold is not None and not (isfinite(threshold) and threshold >= 0):
        raise Refusal(
            tr("The threshold cannot be {threshold}.", threshold=threshold),
            tr("Give an amount in kt CO2e, as 7799."),
        )
    if GHG in selection.gases and len(selection.gases) > 1:
        raise Refusal(
            tr("GHG cannot be ranked among single gases."), tr("Ask for GHG alone, or leave it out.")
        )
    if not 1 <= options.share <= 100:
        raise Refusal(
            tr("The share cannot be {share:g}.", share=options.share),
            tr("Give a percentage from 1 to 100, as 95."),
        )
    if options.level and depth is not None:
        raise Refusal(tr("Table 7 has no single depth."), tr("Give `--level` or `--depth`, not both."))
    return Terms(
        table7=bool(options.level),
        share=options.share,
        depth=depth or (DEPTH if threshold is None else ACTIVITY_DEPTH),
        base_year=base_year,
        year=year,
        threshold=threshold,
        by_gas=GHG not in selection.gases and (threshold is None or bool(selection.gases or options.level)),
    )


def _row(latest: Assessment, earlier: Assessment | None, item: Item) -> KeyCategoryRow:
    cells: dict[int, Cell] = latest.cells.get(item, {})
    criteria, revised = latest.criteria(item) if item in latest.cells else [], latest.revised(item)
    is_key, was_key = latest.is_key(item), earlier.is_key(item) if earlier else None
    numbers = {year: cell for year, cell in cells.items() if isinstance(cell, float)}
    by_level = any("level" in test or test == "threshold" for test in criteria)
    row: Row = {
        "category": latest.nodes[item.category_id].code,
        "gas": item.gas,
        "remainder": item.remainder,
        "base_year": latest.base_year,
        "year": latest.year,
        "base_value": numbers.get(latest.base_year),
        "value": numbers.get(latest.year),
        "unit": "kt CO2e",
        "key_category": is_key,
        "key_by_level": None if isinstance(cells.get(latest.year), Unknown) else by_level,
        "key_by_trend": any("trend" in t for t in criteria) if f"trend_{SCOPES[0]}" in latest.ranks else None,
        "criteria": ",".join(criteria) or None,
        "change": None if None in (was_key, is_key) or was_key == is_key else "entered" if is_key else "left",
        "method_revised": bool(revised),
        "revisions": ",".join(revised) or None,
        "line": item.line or None,
    }
    for test in TESTS:
        rank = latest.ranks.get(test, {}).get(item)
        row |= {test: rank and rank.percent, f"cumulative_{test}": rank and rank.cumulative}
    return cast(KeyCategoryRow, row)
