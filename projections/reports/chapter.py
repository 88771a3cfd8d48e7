"""What a recalculation chapter compares: its years, the national totals with their trends, and its series."""

from functools import cache, cached_property
from typing import NamedTuple

from msgspec.structs import replace

from asfiled.domain.cells import amount
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import GASES, GHG, basket_of
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF, WITHOUT_LULUCF, show_years
from asfiled.domain.memo_items import NATIONAL_TOTALS
from asfiled.domain.text import Text
from asfiled.domain.tolerances import FILED_SUM
from asfiled.language import Message, tr
from asfiled.projections.recalculation.attribution import UNEXPLAINED, ByYear
from asfiled.projections.recalculation.cells import SIDES, ComparedCell
from asfiled.projections.reports.outline import ListedSeries, add_effects, listed_series
from asfiled.projections.reports.recalculation_table import RecalculationTable
from asfiled.projections.selection import Selection
from asfiled.projections.standing import late_note

BASE_YEAR, REFERENCE_YEAR = 1990, 2005

Place = tuple[str, str]
"""A category's id and a gas."""


class Trend(NamedTuple):
    """The change since the base year, in per cent of that year's size, as each submission has it."""

    previous: float
    latest: float


class ChangeFilter(NamedTuple):
    """Which changes are told. With nothing set, all are."""

    significant: bool = False
    unexplained: bool = False
    cause: str | None = None
    """A revision's id, or `gwp`."""


class Chapter:
    """Filters on categories, gases and changes leave the national totals whole. Figures are in kt CO2e."""

    def __init__(
        self,
        table: RecalculationTable,
        selection: Selection,
        *,
        base_year: int | None,
        depth: int,
        only: ChangeFilter,
    ) -> None:
        self.table, self.selection, self.sides = table, selection, table.sides
        self.only = only
        self.comparison = comparison = table.comparison
        self.tree = comparison.tree
        self.common_years = common = sorted(comparison.compared_years.intersection(comparison.latest.years))
        self._check_years(base_year)
        self.base_year = base_year or (BASE_YEAR if BASE_YEAR in common else common[0])
        self.years = selection.among_years(common)
        """The years whose changes are told."""
        self.year = self.years[-1]
        usual = {self.base_year, REFERENCE_YEAR, self.year}
        self.main_years = sorted((selection.years or usual).intersection(common))
        """The years across the tables before the annex."""
        self._listed = listed_series(table.view, table.attribution, selection, depth)
        self.cells = cache(self._cells)

    def _check_years(self, base_year: int | None) -> None:
        both, common = dict(zip(("previous", "latest"), self.sides, strict=True)), self.common_years
        if not common:
            raise Refusal(
                tr(
                    "Submissions {previous} and {latest} have no year in common, "
                    "so nothing was recalculated.",
                    **both,
                )
            )
        remedy = tr("Choose from {years}.", years=show_years(common))
        if self.selection.years and self.selection.years.isdisjoint(common):
            raise Refusal(
                tr(
                    "Submissions {previous} and {latest} do not both cover {years}.",
                    **both,
                    years=show_years(self.selection.years),
                ),
                remedy,
            )
        if base_year is not None and base_year not in common:
            raise Refusal(
                tr(
                    "Submissions {previous} and {latest} do not both cover the base year {base_year}.",
                    **both,
                    base_year=base_year,
                ),
                remedy,
            )

    @property
    def new_years(self) -> list[int]:
        """The years that only the latest submission covers."""
        return sorted(set(self.comparison.latest.years) - self.comparison.compared_years)

    def notes(self) -> list[Text]:
        """Return what `recalc` would say of the series that changed, with a reason in place of each id."""
        table, revisions = self.table, self.table.view.state.revisions
        category_ids = (*TOTALS, *(each.category_id for each in self.changed))
        chosen = table.choose(Selection(category_ids, GASES, frozenset(self.main_years)))
        late = table.late_effects.notes(category_ids, chosen.cells)
        withdrawals = [
            Message(
                "A reason was withdrawn late, on {date}: {reason}",
                date=act.at[:10],
                reason=revision.reason(table.lang),
            )
            for revision in revisions.values()
            if (act := revision.withdrawn) and late_note(revision, act) in late
        ]
        return [*(note for note in table.notes(chosen) if note not in late), *withdrawals]

    def notes_on_lines(self) -> list[Text]:
        """Return a note for each submission whose lines, the chapter's evidence, were added late."""
        return [note for side in self.sides for note in self.table.view.lines(side).late_notes(self.years)]

    def _cells(self, category_id: str, gas: str) -> dict[int, ComparedCell]:
        """Return a series' cells for the years that both submissions cover."""
        return self.table.series(category_id, gas, self.common_years)

    def is_compared(self, category_id: str, gas: str) -> bool:
        cells = self.cells(category_id, gas)
        return any(cells[year].row["difference"] is not None for year in self.years if year in cells)

    def has_numbers(self, category_id: str, gas: str) -> bool:
        cells = self.cells(category_id, gas).values()
        return any(isinstance(cell.row[side], float) for cell in cells for side in SIDES)

    @cached_property
    def totals(self) -> list[Place]:
        """The national totals of all gases or, if those cannot be compared, of each gas that can."""
        totals = (total for total in NATIONAL_TOTALS if total in self.tree.nodes)
        whole = [(total, GHG) for total in totals if self.is_compared(total, GHG)]
        if whole := [place for place in whole if place[0] in TOTALS or self.has_numbers(*place)]:
            return whole
        return [
            (total, gas)
            for total in (WITHOUT_LULUCF, WITH_LULUCF)
            for gas in self.comparison.gases(total)
            if self.is_compared(total, gas)
        ]

    @cached_property
    def sectors(self) -> list[Place]:
        """The parts of the total of all gases, if that can be compared."""
        if (WITH_LULUCF, GHG) not in self.totals:
            return []
        parts = sorted(self.tree.summed(WITH_LULUCF, GHG), key=self.tree.order.__getitem__)
        return [(part, GHG) for part in parts if self.has_numbers(part, GHG)]

    @cached_property
    def gases(self) -> list[Place]:
        """The gases that make up the total with LULUCF, if that can be compared."""
        if (WITH_LULUCF, GHG) not in self.totals:
            return []
        gases = (gas for gas in self.comparison.gases(WITH_LULUCF) if gas != GHG)
        return [
            (WITH_LULUCF, gas)
            for gas in gases
            if self.has_numbers(WITH_LULUCF, gas) and self._years_outside_basket(WITH_LULUCF, gas)
        ]

    def differences(self, category_id: str, gas: str) -> dict[int, float]:
        """Return a series' differences in the years told, where it has changed."""
        cells = self.cells(category_id, gas)
        return {y: change for y in self.years if y in cells and (change := cells[y].row["difference"])}

    def trend(self, category_id: str, gas: str) -> Trend | None:
        """Return the trend to the last year told, if both submissions have numbers at both ends."""
        cells = self.cells(category_id, gas)
        base, end = cells.get(self.base_year), cells.get(self.year)
        if not base or not end or self.year <= self.base_year:
            return None
        ends = [(base.row[side], end.row[side]) for side in SIDES]
        trends = [_growth(a, b) for a, b in ends if isinstance(a, float) and isinstance(b, float) and a]
        return Trend(*trends) if len(trends) == len(SIDES) else None

    def effect_on_trend(self, effects: dict[int, float]) -> float | None:
        """Return the points by which the latest trend of the total with LULUCF would differ without these."""
        if not (trend := self.trend(WITH_LULUCF, GHG)) or self.base_year not in self.years:
            return None
        cells = self.cells(WITH_LULUCF, GHG)
        base, end = (amount(cells[y].row["latest"]) - effects.get(y, 0) for y in (self.base_year, self.year))
        return trend.latest - _growth(base, end) if base else None

    @cached_property
    def is_national(self) -> bool:
        """True if the changes told are those of the whole total with LULUCF, and not of a part of it."""
        filters = self.selection.categories, *self.only
        is_whole = not any(filters) and self.selection.gases in ((), (GHG,))
        return is_whole and self.is_compared(WITH_LULUCF, GHG)

    @cached_property
    def changed(self) -> list[ListedSeries]:
        """The listed series that have a change or a reason which passes the filters. Memo items come last."""
        narrowed = (each._replace(own=self._effects_told(each)) for each in self._listed)
        found = [each for each in narrowed if each.own or self.cells_without_effects(each)]
        if self.is_national and (rest := self._beyond_the_categories(found)):
            found.append(ListedSeries(WITH_LULUCF, GHG, rest, divided=True))
        return sorted(found, key=self.is_memo)

    def _effects_told(self, series: ListedSeries) -> ByYear:
        place = series.category_id, series.gas
        years = self._years_outside_basket(*place).intersection(series.own)
        if name := self.only.cause:
            years = {year for year in years if any(name in cause.cause for cause in series.own[year])}
        if self.only.significant:
            cells = self.cells(*place)
            years = {
                year
                for year in years.intersection(cells)
                if self.table.is_significant(cells[year])
                and self.table.is_significant(replace(cells[year], co2e=sum(series.own[year].values())))
            }
        if self.only.unexplained:
            years = {year for year in years if UNEXPLAINED in series.own[year]}
            return {year: {UNEXPLAINED: series.own[year][UNEXPLAINED]} for year in sorted(years)}
        return {year: series.own[year] for year in sorted(years)}

    def _years_outside_basket(self, category_id: str, gas: str) -> set[int]:
        """Return the years told, but for those in which a listed basket already holds the gas."""
        basket, chosen = basket_of(gas), self.selection.gases
        if (
            basket == gas
            or basket not in self.comparison.gases(category_id)
            or basket not in (chosen or GASES)
        ):
            return set(self.years)
        sides = self.comparison.previous, self.comparison.latest
        counted = [side.gas_terms(category_id).get((category_id, gas), ()) for side in sides]
        return {year for year in self.years if any(year in years for years in counted)}

    def cells_without_effects(self, series: ListedSeries) -> list[ComparedCell]:
        """Return the cells in which a key changed, or which have a reason but an unknown side."""
        if self.only.significant or self.only.unexplained:
            return []
        cells = self.cells(series.category_id, series.gas)
        return [
            cell
            for year in self.years
            if (cell := cells.get(year))
            and not (cell.effects or cell.row["difference"])
            and (cell.reasons or cell.row["status"] not in ("unchanged", "unknown"))
            and self.only.cause in (None, *cell.reasons)
        ]

    def _beyond_the_categories(self, listed: list[ListedSeries]) -> ByYear:
        """Return the effects on the total that no listed series has, as when it misses its parts."""
        cells = self.cells(WITH_LULUCF, GHG)
        rest = {y: dict(cells[y].effects) for y in self.years if y in cells and cells[y].co2e is not None}
        least = {y: FILED_SUM * max(abs(amount(cells[y].row[side])) for side in SIDES) for y in rest}
        for series in listed:
            if not self.is_memo(series):
                add_effects(rest, series.own, -1)
        kept = {y: {c: effect for c, effect in rest[y].items() if abs(effect) > least[y]} for y in least}
        return {year: shares for year, shares in kept.items() if shares}

    def is_memo(self, series: ListedSeries) -> bool:
        nodes, category_id = self.tree.nodes, series.category_id
        return not all(
            nodes[each].counts(series.gas) for each in (category_id, *self.tree.ancestors(category_id))
        )

    @cached_property
    def counted(self) -> set[Place]:
        """The changed series whose own effects may be added: no memo item, and no gas beside its `GHG`."""
        only_ghg = GHG in self.selection.gases
        series = [each for each in self.changed if each.gas == GHG or not only_ghg]
        # The other totals overlap the one with LULUCF.
        series = [each for each in series if each.category_id not in {*NATIONAL_TOTALS} - {WITH_LULUCF}]
        return {(each.category_id, each.gas) for each in series if not self.is_memo(each)}

    def reconstructed_years(self, category_id: str, gas: str) -> set[int]:
        """Return the years in which a series' effects rest on a figure that is no proof of what was filed."""
        return self._reconstructed.get((category_id, gas), set())

    @cached_property
    def _reconstructed(self) -> dict[Place, set[int]]:
        found: dict[Place, set[int]] = {}
        for category_id, gas, *_ in self.changed:
            cells = self.cells(category_id, gas).items()
            if years := {y for y, c in cells if c.effects and "reconstructed" in map(c.basis, SIDES)}:
                for each in (category_id, *self.tree.ancestors(category_id)):
                    found.setdefault((each, gas), set()).update(years)
        return found

    @cached_property
    def uncompared(self) -> list[ListedSeries]:
        """The listed series that have a number on one side and are unknown on the other."""

        def is_one_sided(cell: ComparedCell) -> bool:
            is_unknown = cell.row["status"] == "unknown" and cell.row["year"] in self.years
            return is_unknown and any(isinstance(cell.row[side], float) for side in SIDES)

        return [
            each
            for each in self._listed
            if any(map(is_one_sided, self.cells(each.category_id, each.gas).values()))
        ]


def _growth(base: float, end: float) -> float:
    return 100 * (end - base) / abs(base)
