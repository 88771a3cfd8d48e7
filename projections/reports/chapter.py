"""What a recalculation chapter tells: the totals and their trend, the largest causes, and each category."""

from functools import cache, cached_property
from typing import NamedTuple

from asfiled.domain.errors import Refusal
from asfiled.domain.gases import GASES, GHG
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF, WITHOUT_LULUCF, show_years
from asfiled.domain.text import Text
from asfiled.domain.tolerances import NOISE
from asfiled.projections.labels import Labels
from asfiled.projections.recalculation.attribution import UNEXPLAINED, ByYear, Cause
from asfiled.projections.recalculation.cells import SIDES, ComparedCell
from asfiled.projections.reports.outline import ListedSeries, add_effects, listed_series
from asfiled.projections.reports.recalculation_table import RecalculationTable
from asfiled.projections.selection import Selection

BASE_YEAR, REFERENCE_YEAR = 1990, 2005

Place = tuple[str, str]
"""A category's id and a gas."""


class Trend(NamedTuple):
    """The change since the base year, in per cent of that year's size, as each submission has it."""

    previous: float
    latest: float


class CauseTotal(NamedTuple):
    """A cause's effects by year, in kt CO2e. With no source, it is all the causes too small to name."""

    source: Cause | None
    place: Place | None
    """Where it arises, if it is a part of what is unexplained."""
    effects: dict[int, float]


class Chapter:
    """Filters on categories and gases leave the national totals whole. One on years picks the columns."""

    def __init__(
        self,
        table: RecalculationTable,
        selection: Selection,
        key_series: set[Place],
        *,
        base_year: int | None,
        depth: int,
    ) -> None:
        self.table, self.selection, self.labels = table, selection, Labels(table.view)
        self.key_series = key_series
        """The series that are key in the latest submission; none if it cannot be assessed."""
        self.comparison = comparison = table.comparison
        self.tree = comparison.tree
        self.sides = table.sides
        self.common_years = common = sorted(comparison.compared_years.intersection(comparison.latest.years))
        self._check_years(base_year)
        self.base_year = base_year or (BASE_YEAR if BASE_YEAR in common else common[0])
        usual = {self.base_year, REFERENCE_YEAR, common[-1]}
        self.years = sorted((selection.years or usual).intersection(common))
        self._listed = listed_series(table.view, table.attribution, selection, depth)
        self._cells: dict[Place, dict[int, ComparedCell]] = {}
        self.reconstructed_years = cache(self._reconstructed_years)

    def _check_years(self, base_year: int | None) -> None:
        both, common = "Submissions {} and {}".format(*self.sides), self.common_years
        if not common:
            raise Refusal(f"{both} have no year in common, so nothing was recalculated.")
        remedy = f"Choose from {show_years(common)}."
        if self.selection.years and self.selection.years.isdisjoint(common):
            raise Refusal(f"{both} do not both cover {show_years(self.selection.years)}.", remedy)
        if base_year is not None and base_year not in common:
            raise Refusal(f"{both} do not both cover the base year {base_year}.", remedy)

    def notes(self) -> list[Text]:
        """Return what `recalc` would say of the totals and the series that changed."""
        category_ids = (*TOTALS, *(each.category_id for each in self.changed))
        everything = Selection(category_ids, GASES, frozenset(self.years))
        return self.table.notes(self.table.choose(everything))

    def cells(self, category_id: str, gas: str) -> dict[int, ComparedCell]:
        """Return a series' cells for the years that both submissions cover."""
        if (category_id, gas) not in self._cells:
            self._cells[category_id, gas] = self.table.series(category_id, gas, self.common_years)
        return self._cells[category_id, gas]

    def is_compared(self, category_id: str, gas: str) -> bool:
        cells = self.cells(category_id, gas)
        return any(cells[year].row["difference"] is not None for year in self.years if year in cells)

    @cached_property
    def totals(self) -> list[Place]:
        """The national totals of all gases or, if those cannot be compared, of each gas that can."""
        totals = (WITHOUT_LULUCF, WITH_LULUCF)
        if whole := [(category_id, GHG) for category_id in totals if self.is_compared(category_id, GHG)]:
            return whole
        return [
            (category_id, gas)
            for category_id in totals
            for gas in self.comparison.gases(category_id)
            if self.is_compared(category_id, gas)
        ]

    def trend(self, category_id: str, gas: str) -> Trend | None:
        """Return the trend to the last year shown, if both submissions have numbers at both ends."""
        cells = self.cells(category_id, gas)
        base, end = cells.get(self.base_year), cells.get(self.years[-1])
        if not base or not end or self.years[-1] <= self.base_year:
            return None
        ends = [(base.row[side], end.row[side]) for side in SIDES]
        trends = [
            100 * (b - a) / abs(a) for a, b in ends if isinstance(a, float) and isinstance(b, float) and a
        ]
        return Trend(*trends) if len(trends) == len(SIDES) else None

    @cached_property
    def changed(self) -> list[ListedSeries]:
        """The listed series with a change or a reason in any year, shown or not. Memo items come last."""

        def has_news(cell: ComparedCell) -> bool:
            return cell.row["status"] not in ("unchanged", "unknown") or bool(cell.reasons)

        found = (
            e for e in self._listed if e.own or any(map(has_news, self.cells(e.category_id, e.gas).values()))
        )
        return sorted(found, key=self.is_memo)

    def is_memo(self, series: ListedSeries) -> bool:
        nodes, category_id = self.tree.nodes, series.category_id
        return not all(
            nodes[each].counts(series.gas) for each in (category_id, *self.tree.ancestors(category_id))
        )

    def _reconstructed_years(self, category_id: str, gas: str) -> set[int]:
        """Return the years in which a series' effects rest on a figure that is no proof of what was filed."""
        beneath = (
            e.category_id
            for e in self.changed
            if e.gas == gas and category_id in self.tree.ancestors(e.category_id)
        )
        return {
            year
            for each in (category_id, *beneath)
            for year, cell in self.cells(each, gas).items()
            if cell.effects and "reconstructed" in (cell.row["previous_basis"], cell.row["latest_basis"])
        }

    def resting_on_reconstruction(self, part: CauseTotal | None = None) -> set[int]:
        """Return the years in which a cause, or else any cause, has an effect on such a series."""
        source, place = part[:2] if part else (None, None)
        return {
            year
            for each in self._counted
            if place in (None, (each.category_id, each.gas))
            for year in self.reconstructed_years(each.category_id, each.gas).intersection(each.own)
            if source is None or source in each.own[year]
        }

    @cached_property
    def uncompared(self) -> list[ListedSeries]:
        """The listed series that have a number on one side and are unknown on the other."""

        def is_one_sided(cell: ComparedCell) -> bool:
            return cell.row["status"] == "unknown" and any(isinstance(cell.row[s], float) for s in SIDES)

        return [
            each
            for each in self._listed
            if any(map(is_one_sided, self.cells(each.category_id, each.gas).values()))
        ]

    @cached_property
    def revisions(self) -> list[str]:
        """The ids of the revisions between the two submissions, on the chosen categories or beneath them."""
        return [revision.id for revision in self.table.revisions(self.selection)]

    @cached_property
    def is_national(self) -> bool:
        """True if the causes are those of the whole total with LULUCF, and not of a part of it."""
        unfiltered = not self.selection.categories and self.selection.gases in ((), (GHG,))
        cell = self.cells(WITH_LULUCF, GHG).get(self.years[-1])
        return unfiltered and bool(cell and cell.row["difference"] is not None)

    @cached_property
    def _counted(self) -> list[ListedSeries]:
        """The listed series whose own effects may be added: no memo item, and no gas beside its `GHG`."""
        only_ghg = GHG in self.selection.gases
        series = [each for each in self.changed if each.gas == GHG or not only_ghg]
        # The total without LULUCF overlaps the other total.
        series = [each for each in series if each.category_id != WITHOUT_LULUCF] or series
        counted = [each for each in series if not self.is_memo(each)]
        return counted if counted or not self.selection.categories else series

    @cached_property
    def effects(self) -> ByYear:
        """The effects on the national total, or else on the listed series together."""
        if self.is_national:
            return {year: cell.effects for year, cell in self.cells(WITH_LULUCF, GHG).items()}
        effects = ByYear()
        for each in self._counted:
            add_effects(effects, each.own)
        return effects

    def largest_causes(self, most: int) -> list[CauseTotal]:
        """Return the largest causes in the last year shown, a few from the other years, and then the rest.

        They add up to `effects`. What is unexplained competes series by series, since where it lies is all
        that is known of it.
        """
        sources = dict.fromkeys(source for year in self.years for source in self.effects.get(year, ()))
        known = [self._part(self.effects, source, None) for source in sources if source != UNEXPLAINED]
        places = (each for each in self._counted if each.category_id not in TOTALS)
        unknown = [self._part(each.own, UNEXPLAINED, (each.category_id, each.gas)) for each in places]

        def size(part: CauseTotal) -> tuple[float, float]:
            return abs(part.effects.get(self.years[-1], 0)), max(map(abs, part.effects.values()))

        ranked = sorted((part for part in (*known, *unknown) if part.effects), key=size, reverse=True)
        ever = sorted(ranked, key=lambda part: -size(part)[1])[: most // 3]
        named = [part for place, part in enumerate(ranked) if place < most or part in ever]
        others = [part for part in known if part not in named]
        rest = [
            CauseTotal(None, None, self._less(others, [])),
            CauseTotal(
                UNEXPLAINED,
                None,
                self._less([self._part(self.effects, UNEXPLAINED, None)], [p for p in named if p.place]),
            ),
        ]
        explained = [part for part in (*named, rest[0]) if not part.place]
        return [part for part in (*explained, *(p for p in named if p.place), rest[1]) if part.effects]

    def _part(self, effects: ByYear, source: Cause, place: Place | None) -> CauseTotal:
        return CauseTotal(
            source, place, {y: effects[y][source] for y in self.years if source in effects.get(y, ())}
        )

    def _less(self, added: list[CauseTotal], taken: list[CauseTotal]) -> dict[int, float]:
        sums = {}
        for year in self.years:
            terms = [p.effects.get(year, 0) for p in added] + [-p.effects.get(year, 0) for p in taken]
            if abs(total := sum(terms)) > 1000 * NOISE * max(map(abs, terms), default=0):
                sums[year] = total
        return sums

    def unexplained(self) -> list[tuple[ListedSeries, dict[int, float]]]:
        """Return each listed series' unexplained part by year: largest first, memo items last."""
        found = [
            (each, {year: shares[UNEXPLAINED] for year, shares in each.own.items() if UNEXPLAINED in shares})
            for each in self.changed
        ]
        return sorted(
            (pair for pair in found if pair[1]),
            key=lambda pair: (self.is_memo(pair[0]), -max(map(abs, pair[1].values()))),
        )
