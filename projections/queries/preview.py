"""What a command would do to the figures: the answer of a dry run."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple, TypedDict

from asfiled.domain.cells import Unknown, amount
from asfiled.domain.gases import GHG, gas_order, potential, unit_of
from asfiled.projections.labels import Labels
from asfiled.projections.queries import explain, recalc
from asfiled.projections.queries.answer import Answer
from asfiled.projections.queries.options import ExplainOptions, RecalcOptions
from asfiled.projections.queries.recalc import ComparisonAnswer
from asfiled.projections.results.methods import end_of
from asfiled.projections.results.sums import EMPTY, Series
from asfiled.projections.rows import Basis, columns_of
from asfiled.projections.state.inventory import InventoryState
from asfiled.projections.view import InventoryView

_FEW_YEARS = 5
"""A table shows so many years side by side."""


class MovedRow(TypedDict):
    """A figure is a number, notation keys or `unknown`, in kt of the gas."""

    submission: str
    category: str
    gas: str
    year: int
    before: float | str | None
    after: float | str | None
    difference: float | None
    unit: str


class MovedSeries(NamedTuple):
    """The cells of one series that a command changes."""

    submission: str
    category_id: str
    gas: str
    rows: dict[int, MovedRow]
    bases: dict[int, tuple[Basis | None, Basis | None]]
    """Of each year's figure, before and after."""
    size: float
    """The largest difference, in kt CO2e."""
    is_sum: bool
    """True if a series beneath it moves too."""

    @property
    def rank(self) -> tuple[bool, float]:
        """Sorts the series that become unknown first, and then the largest."""
        return all(row["after"] != "unknown" for row in self.rows.values()), -self.size


def weight(row: MovedRow) -> tuple[bool, float]:
    """Return how much a cell's change matters. Becoming unknown outweighs any difference."""
    return row["after"] == "unknown", abs(row["difference"] or 0)


@dataclass(eq=False, kw_only=True)
class MovedAnswer(Answer[MovedRow]):
    labels: Labels
    """As they would be afterwards."""
    series: list[MovedSeries]


def previews(
    before: InventoryView,
    after: InventoryView,
    submissions: Sequence[str],
    recorded: Collection[str],
    lang: str,
) -> list[Answer]:
    """Return what was recorded as each submission's recalculation table would show it; then `moved`."""
    revisions = set(recorded) & after.state.revisions.keys()
    answers: list[Answer] = []
    for name in submissions:
        if preceding := after.compared_with(name):
            answer = _compared(after, preceding.id, name, revisions, lang)
            answers += [replace(answer, dry_run=True)] if answer.rows else []
    if not submissions and _is_declared_anew(before.state, after.state):
        submissions = [record.id for record in after.state.in_order() if record.state == "draft"]
    _reuse_unreached(before, after, submissions)
    series = [each for name in submissions for each in _moved(before, after, name)]
    rows = [row for each in series for row in each.rows.values()]
    moved = MovedAnswer(
        "moved",
        columns_of(MovedRow),
        rows,
        lang=lang,
        inventory=after.state.inventory,
        labels=Labels(after),
        series=series,
    )
    return [*answers, moved]


def _is_declared_anew(before: InventoryState, after: InventoryState) -> bool:
    """Tell whether a category's place or a draft's years have changed, which may move any draft's figures."""

    def declared(state: InventoryState) -> list[object]:
        places = ((each.parent, each.memo, each.lulucf, each.partial) for each in state.categories.values())
        years = (each.years for name, each in state.submissions.items() if name in before.submissions)
        return [*places, *years]

    return declared(before) != declared(after)


def _compared(
    view: InventoryView, previous: str, latest: str, revisions: set[str], lang: str
) -> ComparisonAnswer:
    """Return the effects of these revisions or, if there are none, every change."""
    if not revisions:
        return recalc.run(view, RecalcOptions(previous=previous, latest=latest, lang=lang))
    years = _few_years_reached(view, revisions, latest)
    options = ExplainOptions.of(previous=previous, latest=latest, year=years, lang=lang)
    answer = explain.run(view.attributing_only(years), options)
    kept = [not revisions.isdisjoint(cause.cause) for cause in answer.causes]
    return replace(
        answer,
        rows=[*compress(answer.rows, kept)],
        cells=[*compress(answer.cells, kept)],
        causes=[*compress(answer.causes, kept)],
        unshown=[revision for revision in answer.unshown if revision.id in revisions],
        left_out={},
    )


def _few_years_reached(view: InventoryView, revisions: set[str], submission: str) -> list[int]:
    """Return the years that these revisions reach, if they are few and the revisions bring only numbers."""
    results, years = view.results(submission), set[int]()
    for revision in map(view.state.revisions.__getitem__, revisions):
        if any(change.moves or not change.has_numbers for change in revision.changes.values()):
            return []
        reached = view.reach.of(revision, results.years, until=results.point)
        years.update(*reached.values())
        if not reached or len(years) > _FEW_YEARS:
            return []
    return sorted(years)


def _reuse_unreached(before: InventoryView, after: InventoryView, submissions: Sequence[str]) -> None:
    """If the command only adds revisions, work out only once the methods that none of them reaches."""
    old, new = ({revision.id for revision in view.index.revisions} for view in (before, after))
    if old < new and before.index.ids == after.index.ids and after.methods.memo.steps:
        reached = {each for name in new - old for each in after.reach.categories(after.state.revisions[name])}
        for point in map(end_of, submissions):
            before.methods.evaluator(point).adopt(after.methods.evaluator(point), reached)


def _moved(before: InventoryView, after: InventoryView, submission: str) -> list[MovedSeries]:
    old = before.results(submission) if submission in before.state.submissions else None
    new, found = after.results(submission), []
    for category_id in new.tree.order:
        had = old.gases(category_id) if old and category_id in old.tree.nodes else ()
        for gas in sorted({*had, *new.gases(category_id)} - {GHG}, key=gas_order):
            was, now = old.series(category_id, gas) if old and had else EMPTY, new.series(category_id, gas)
            code = new.tree.nodes[category_id].code
            if rows := {row["year"]: row for row in _rows(submission, code, gas, was, now)}:
                largest = max(abs(row["difference"] or 0) for row in rows.values())
                size = largest * (potential(new.record.potentials, gas) or 1)
                bases = {year: (was.basis(year), now.basis(year)) for year in rows}
                found.append(MovedSeries(submission, category_id, gas, rows, bases, size, False))
    sums = {(above, each.gas) for each in found for above in new.tree.ancestors(each.category_id)}
    return [each._replace(is_sum=(each.category_id, each.gas) in sums) for each in found]


def _rows(submission: str, code: str, gas: str, was: Series, now: Series) -> Iterator[MovedRow]:
    for year in sorted(was.cells.keys() | now.cells.keys()):
        old, new = was.cells.get(year), now.cells.get(year)
        before, after = ("unknown" if isinstance(cell, Unknown) else cell for cell in (old, new))
        if before != after:
            yield {
                "submission": submission,
                "category": code,
                "gas": gas,
                "year": year,
                "before": before,
                "after": after,
                "difference": None if "unknown" in (before, after) else amount(new) - amount(old),
                "unit": unit_of(gas),
            }
