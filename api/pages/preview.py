"""A dry run, summarised for the form that asked for it."""

from collections.abc import Collection
from typing import NamedTuple, cast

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
from asfiled.domain.identifiers import TOTALS
from asfiled.formats.document import text_of
from asfiled.formats.layouts.common.names import category_name, measure
from asfiled.formats.layouts.common.years import span
from asfiled.ledger.outcomes import Outcome
from asfiled.projections.labels import Labels
from asfiled.projections.queries.preview import MovedAnswer, MovedRow, MovedSeries, weight
from asfiled.projections.queries.recalc import ComparisonAnswer

SERIES_SHOWN, _TOTALS_SHOWN, _SERIES_BY_YEAR = 15, 6, 6


class MovedFigure(NamedTuple):
    year: int
    before: ShownFigure
    after: ShownFigure
    difference: str


class ShownMoves(NamedTuple):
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
    warnings: list[str]
    revision: PreviewedRevision | None
    """What would be recorded, if it is a single revision."""
    records_revisions: bool
    messages: list[str]
    moved: list[ShownMoves]
    """The largest of the lowest series that move, and then the national totals."""
    moved_count: int
    comparisons: list[tuple[ChangeTable, int]]
    """For each submission, its largest changes since the preceding one, and how many there are in all."""
    has_effects: bool = True
    """False for a new inventory, all of whose figures are new."""
    most: int = SERIES_SHOWN


def form_preview(
    page: Page, outcome: Outcome, known_names: Collection[str] | None, *, has_effects: bool
) -> FormPreview:
    """Summarise a dry run. Inputs other than the `known_names`, if given, are pointed out as new."""
    messages = outcome.messages[1 + len(outcome.warnings) :]
    if not has_effects:
        return FormPreview(outcome.warnings, None, False, messages, [], 0, [], has_effects=False)
    answers = cast(list[ComparisonAnswer], outcome.previews[:-1])
    moved = cast(MovedAnswer, outcome.previews[-1])
    after = moved.labels
    revisions = [after.revisions[name] for name in outcome.recorded if name in after.revisions]
    single = None
    if len(revisions) == 1:
        names = [name for change in revisions[0].changes.values() for name in change.quantities]
        new = [] if known_names is None else [name for name in names if name not in known_names]
        single = PreviewedRevision(
            listed_revision(after, revisions[0]), changed_categories(page, after, revisions[0]), new
        )
    lowest, totals = _lowest_and_totals(moved.series)
    several, few = len({each.submission for each in lowest}) > 1, len(lowest) <= _SERIES_BY_YEAR
    series = [_series(page, after, each, several, by_year=few) for each in lowest[:SERIES_SHOWN]]
    series += [_series(page, after, each, several, by_year=False) for each in totals[:_TOTALS_SHOWN]]
    comparisons = []
    for answer in answers:
        changes = listed_changes(answer)
        comparisons.append((change_table(page, answer, changes[:SERIES_SHOWN], linked=False), len(changes)))
    messages = [] if single and len(messages) < 2 else messages
    return FormPreview(outcome.warnings, single, bool(revisions), messages, series, len(lowest), comparisons)


def _lowest_and_totals(series: list[MovedSeries]) -> tuple[list[MovedSeries], list[MovedSeries]]:
    """Return the series with none moving beneath them, and the national totals; each the largest first."""
    ranked = sorted(series, key=lambda each: each.rank)
    lowest = [each for each in ranked if not each.is_sum]
    totals = [each for each in ranked if each.is_sum and each.category_id in TOTALS]
    return [each for each in lowest if not is_total(each.category_id)] or lowest, totals


def _series(page: Page, after: Labels, moves: MovedSeries, several: bool, *, by_year: bool) -> ShownMoves:
    def moved(row: MovedRow) -> MovedFigure:
        figures = row["before"], row["after"]
        decimals = table_decimals(figures)
        before, after = (
            ShownFigure(text_of(page.marks.cell(figure, basis, decimals)), basis)
            for figure, basis in zip(figures, moves.bases[row["year"]], strict=True)
        )
        return MovedFigure(row["year"], before, after, signed(row["difference"], decimals))

    largest = max(reversed(moves.rows.values()), key=weight)
    return ShownMoves(
        largest["category"],
        category_name(after, after.tree(moves.submission), moves.category_id, alone=True),
        moves.submission if several else "",
        moves.category_id in TOTALS,
        measure(moves.gas, largest["unit"]),
        span(moves.rows),
        moved(largest),
        [*map(moved, moves.rows.values())] if by_year and len(moves.rows) > 1 else [],
    )
