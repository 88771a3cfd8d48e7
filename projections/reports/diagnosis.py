"""The drivers and hints of one series, for the queries, pages and documents that show them."""

from collections.abc import Collection, Iterable
from functools import cached_property
from math import isclose
from typing import NamedTuple

from msgspec.structs import replace

from asfiled.domain.gases import GHG, unit_of
from asfiled.domain.text import Text
from asfiled.language import Message, join_list
from asfiled.projections.recalculation.cells import ComparedCell
from asfiled.projections.recalculation.hints import Hint
from asfiled.projections.recalculation.line_changes import Driver, DriverEffect, activity_and_factor
from asfiled.projections.reports.recalculation_table import RecalculationTable


class LineHistory(NamedTuple):
    """One line's activity and factor by year, each as the previous and the latest submission give it."""

    effect: DriverEffect
    """The largest of the line's effects, which names it."""
    activity: tuple[dict[int, float], dict[int, float]]
    activity_unit: str
    factor: tuple[dict[int, float], dict[int, float]]
    factor_unit: str


class Diagnosis:
    """What arises in one series, or with `whole` all that lies at or beneath it, in a table's unit.

    Lines are loaded only for the years whose effects or hints are asked for.
    """

    def __init__(
        self,
        table: RecalculationTable,
        category_id: str,
        gas: str,
        years: Collection[int] = (),
        *,
        whole: bool,
    ) -> None:
        self.category_id, self.gas, self.whole = category_id, gas, whole
        self.sides, self.tree = table.sides, table.comparison.tree
        self.adds_up = (table.mass and gas != GHG) or not (
            table.comparison.as_filed and table.comparison.gwp_changed
        )
        """False if the table is in each side's own GWPs, since drivers are in the latest."""
        self.compared_years = table.comparison.compared_years
        self._hints = table.view.hints(*table.sides)
        self._drivers = drivers = self._hints.drivers
        potential = table.comparison.factors(gas)[1]
        self.unit = unit_of(gas) if table.mass else "kt CO2e"
        self.has_amounts = table.mass or potential is not None
        """False for CO2e of a gas that has no GWP. Its amounts are then in its mass, and must not show."""
        self._weight = 1.0 if table.mass or potential is None else potential
        self.to_co2e = (potential or 0.0) / self._weight
        """What turns its amounts into kt CO2e."""
        pair = drivers.comparison.pair(category_id, gas)
        self._changes = pair.differences if whole else drivers.changes_in_category(category_id, gas)
        self.years = [
            year
            for year in sorted(self._changes)
            if (not years or year in years) and not drivers.is_concealed(category_id, gas, year)
        ]
        """The years that changed, among those asked for."""

    def change(self, year: int) -> float:
        """Return what a year's effects add up to."""
        return self._changes[year] * self._weight

    @property
    def peak(self) -> int:
        """The year of the largest change, and of several the last."""
        return max(self.years, key=lambda year: (float(f"{abs(self._changes[year]):.9g}"), year))

    @property
    def size(self) -> float:
        """The largest change of any year, in kt CO2e and without sign."""
        return abs(self.change(self.peak)) * self.to_co2e

    @property
    def is_remainder(self) -> bool:
        """True if it is not the series' whole difference, because its parts changed too."""
        differences = self._drivers.comparison.pair(self.category_id, self.gas).differences
        return not all(isclose(self._changes[year], differences.get(year, 0)) for year in self.years)

    def effects(self, year: int) -> list[DriverEffect]:
        """Return a year's effects, line by line."""
        effects = self._drivers.beneath(self.category_id, self.gas, year, parts=self.whole)
        if self._weight == 1:
            return effects
        return [replace(effect, amount=effect.amount * self._weight) for effect in effects]

    def by_driver(self, year: int) -> dict[Driver, float]:
        """Return a year's effects added up over its lines."""
        sums: dict[Driver, float] = {}
        for effect in self.effects(year):
            sums[effect.driver] = sums.get(effect.driver, 0.0) + effect.amount
        return sums

    def is_divided(self, year: int) -> bool:
        """Tell whether anything in a year has a driver other than `undivided`."""
        return any(effect.driver != "undivided" for effect in self.effects(year))

    def late_at(self, year: int) -> str:
        """Return when lines of a year were last added to a sealed side, or an empty text."""
        times = (
            lines.late_at(each)
            for lines in self._drivers.lines
            for each in lines.records
            if year in each.years
        )
        return max(filter(None, times), default="")

    def hints_on(self, effect: DriverEffect) -> list[Hint]:
        """Return the hints on an effect where it arises, and any offset of the sum that holds it here."""
        hints = self._hints.of_effect(effect)
        return hints if effect.category_id == self.category_id else [*self.offsets, *hints]

    @cached_property
    def offsets(self) -> list[Hint]:
        """The hint `offset`, if the series itself has it."""
        return [hint for hint in self._hints.of_series(self.category_id, self.gas) if hint.name == "offset"]

    def code_beneath(self, effect: DriverEffect) -> str:
        """Return the code of the category in which an effect arises, or nothing if it is this one."""
        return "" if effect.category_id == self.category_id else self.tree.nodes[effect.category_id].code

    @cached_property
    def main_effect(self) -> DriverEffect | None:
        """The largest effect of an activity or a factor in the `peak` year, if there is any."""
        divided = [each for each in self.effects(self.peak) if each.driver in ("activity", "factor")]
        return max(divided, key=lambda each: abs(each.amount), default=None)

    def main_line(self) -> LineHistory | None:
        """Return the line of the `main_effect` through all years, for which all lines are loaded."""
        if not (effect := self.main_effect):
            return None
        drivers = self._drivers
        lines = [
            {
                year: [
                    line
                    for line in drivers.own_lines(side, effect.category_id, effect.gas, year)
                    if effect.is_for(line)
                ]
                for year in drivers.lines[side].years
                if not drivers.is_concealed(effect.category_id, effect.gas, year)
            }
            for side in (0, 1)
        ]
        return LineHistory(effect, *activity_and_factor(lines[0], lines[1], effect.year))


def diagnosis_where_needed(
    table: RecalculationTable, category_id: str, cells: Iterable[ComparedCell], *, whole: bool
) -> Diagnosis | None:
    """Return the diagnosis of those of a series' cells that have an unexplained or a stated effect."""
    rows = [cell.row for cell in cells if any(cause.how in ("", "stated") for cause in cell.effects)]
    if not rows:
        return None
    diagnosis = Diagnosis(table, category_id, rows[0]["gas"], {row["year"] for row in rows}, whole=whole)
    return diagnosis if diagnosis.years and diagnosis.has_amounts else None


def late_lines(table: RecalculationTable, series: Iterable[Diagnosis]) -> list[Text]:
    """Return a note for each day on which lines of these series' years were added after a seal."""
    years = {year for each in series for year in each.years}
    return [note for side in table.sides for note in table.view.lines(side).late_notes(years)]


def diagnosis_notes(table: RecalculationTable, series: Iterable[Diagnosis]) -> list[Text]:
    """Return what a reader of these series' drivers must know of the lines and the GWPs."""
    series = [*series]
    years = {year for each in series for year in each.years}
    previous, latest = table.comparison.previous.record, table.comparison.latest.record
    notes = late_lines(table, series)
    for side in table.sides:
        if years and years.isdisjoint(table.view.lines(side).years):
            notes.append(
                Message(
                    "Submission {submission} has no lines for these years, so their changes stay undivided. "
                    "Lines come from its workbooks, or from a plain table.",
                    submission=side,
                )
            )
    if table.comparison.gwp_changed and series:
        notes.append(
            Message(
                "Each gas is weighed by {after} GWPs on both sides. A basket was filed in {before} GWPs, and "
                "only the substances that it lists can be weighed again.",
                before=previous.gwp,
                after=latest.gwp,
            )
        )
    if unweighed := dict.fromkeys(each.gas for each in series if not each.has_amounts):
        gases = join_list(unweighed)
        notes.append(Message("There is no GWP for {gases}: --mass gives the effects.", gases=gases))
    return notes
