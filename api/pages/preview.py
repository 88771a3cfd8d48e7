"""A dry run, summarised for the form that asked for it."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from asfiled.api.pages.change_parts import ChangeTable, change_table
from asfiled.api.pages.listed_changes import is_total, listed_changes
from asfiled.api.pages.page import Page
from asfiled.api.pages.parts import ShownFigure, signed, table_decimals
from asfiled.api.pages.revision_parts import (
    ChangedCategory,
    ListedRevision,
    changed_categories,
    listed_revision,
)
from asfiled.domain.gases import potential
from asfiled.domain.identifiers import TOTALS
from asfiled.formats.document import text_of
from asfiled.formats.layouts.common.names import category_name, measure
from asfiled.formats.layouts.common.years import span
from asfiled.ledger.outcomes import Outcome
from asfiled.projections.queries.answer import Row
from asfiled.projections.view import InventoryView

SERIES_SHOWN, _TOTALS_SHOWN, _SERIES_BY_YEAR = 15, 6, 6


@dataclass
class _Moves:
    """The cells of one series that saving would change."""

    submission: str
    category_id: str
    gas: str
    rows: list[Row]

    @property
    def largest(self) -> Row:
        return max(reversed(self.rows), key=lambda row: abs(row["difference"] or 0))


class MovedFigure(NamedTuple):
    year: int
    before: ShownFigure
    after: ShownFigure
    difference: str


class MovedSeries(NamedTuple):
    code: str
    name: str
    submission: str
    """Empty unless several submissions move."""
    is_total: bool
    measure: str
    years: str
    largest: MovedFigure
    by_year: list[MovedFigure]
    """Empty unless few series move."""


class PreviewedRevision(NamedTuple):
    listed: ListedRevision
    categories: list[ChangedCategory]
    new_names: list[str]


class FormPreview(NamedTuple):
    revision: PreviewedRevision | None
    """What would be recorded, if it is a single revision."""
    records_revisions: bool
    messages: list[str]
    moved: list[MovedSeries]
    """The largest of the lowest series that move, and then the national totals."""
    moved_count: int
    comparisons: list[tuple[ChangeTable, int]]
    """For each submission, its largest changes since the preceding one, and how many there are in all."""
    most: int = SERIES_SHOWN


def form_preview(page: Page, outcome: Outcome, known_names: Collection[str] | None) -> FormPreview:
    """Summarise a dry run. Inputs other than the `known_names`, if given, are pointed out as new."""
    *compared, moved = outcome.previews
    after = moved.view
    assert after
    revisions = [after.state.revisions[name] for name in outcome.recorded if name in after.state.revisions]
    single, messages = None, outcome.messages[1:]
    if len(revisions) == 1:
        names = [name for change in revisions[0].changes.values() for name in change.quantities]
        new = [] if known_names is None else [name for name in names if name not in known_names]
        single = PreviewedRevision(
            listed_revision(after, revisions[0]), changed_categories(page, after, revisions[0]), new
        )
    lowest, totals = _lowest_and_totals(after, moved.rows)
    several, few = len({each.submission for each in lowest}) > 1, len(lowest) <= _SERIES_BY_YEAR
    series = [_series(page, after, each, several, by_year=few) for each in lowest[:SERIES_SHOWN]]
    series += [_series(page, after, each, several, by_year=False) for each in totals[:_TOTALS_SHOWN]]
    comparisons = []
    for answer in compared:
        changes = listed_changes(answer)
        comparisons.append((change_table(page, answer, changes[:SERIES_SHOWN], linked=False), len(changes)))
    messages = [] if single and len(messages) < 2 else messages
    return FormPreview(single, bool(revisions), messages, series, len(lowest), comparisons)


def _lowest_and_totals(after: InventoryView, rows: list[Row]) -> tuple[list[_Moves], list[_Moves]]:
    """Return the series with none moving beneath them, and the national totals; each the largest first."""
    series: dict[tuple[str, str, str], _Moves] = {}
    for row in rows:
        place = row["submission"], after.index.ids[row["category"]], row["gas"]
        series.setdefault(place, _Moves(*place, [])).rows.append(row)
    sums = {
        (submission, above, gas)
        for submission, category_id, gas in series
        for above in after.tree(submission).ancestors(category_id)
    }
    lowest = [each for place, each in series.items() if place not in sums]
    lowest = [each for each in lowest if not is_total(each.category_id)] or lowest
    totals = [each for place, each in series.items() if place in sums and each.category_id in TOTALS]

    def size(each: _Moves) -> float:
        weight = potential(after.state.submissions[each.submission].potentials, each.gas) or 1
        return -weight * float(abs(each.largest["difference"] or 0))

    return sorted(lowest, key=size), sorted(totals, key=size)


def _series(page: Page, after: InventoryView, moves: _Moves, several: bool, *, by_year: bool) -> MovedSeries:
    def shown(view: InventoryView, row: Row, side: str) -> ShownFigure:
        basis = "unknown" if row[side] == "unknown" else None
        if row[side] not in ("unknown", None):
            basis = view.results(moves.submission).series(moves.category_id, moves.gas).basis(row["year"])
        return ShownFigure(text_of(page.marks.cell(row[side], basis, decimals(row))), basis)

    def decimals(row: Row) -> int:
        return table_decimals([row["before"], row["after"]])

    def moved(row: Row) -> MovedFigure:
        difference = signed(row["difference"], decimals(row))
        return MovedFigure(
            row["year"], shown(page.view, row, "before"), shown(after, row, "after"), difference
        )

    return MovedSeries(
        moves.largest["category"],
        category_name(after, after.tree(moves.submission), moves.category_id, alone=True),
        moves.submission if several else "",
        moves.category_id in TOTALS,
        measure(moves.gas, moves.largest["unit"]),
        span([row["year"] for row in moves.rows]),
        moved(moves.largest),
        [*map(moved, moves.rows)] if by_year and len(moves.rows) > 1 else [],
    )
