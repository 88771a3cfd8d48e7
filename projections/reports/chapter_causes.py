"""A chapter's changes by category and reason, and the few causes that matter most."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import floor, inf, isclose, log10

from msgspec.structs import replace

from asfiled.domain.cells import amount
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITHOUT_LULUCF
from asfiled.domain.tolerances import AGREEMENT, FILED_SUM
from asfiled.projections.recalculation.attribution import CHANGE_OF_GWP, GWP, UNEXPLAINED, Cause
from asfiled.projections.recalculation.cells import SIDES, SIGNIFICANT_KT, SIGNIFICANT_PERCENT
from asfiled.projections.recalculation.line_changes import DriverEffect
from asfiled.projections.reports.chapter import Chapter, Place
from asfiled.projections.reports.diagnosis import Diagnosis
from asfiled.projections.reports.outline import ListedSeries
from asfiled.projections.state.records import RevisionRecord

_MOST_CAUSES = 8
_SHARE_THAT_MATTERS = 0.05
"""A cause is told in words only if it is at least this share of the largest."""
_SHARE_IN_THE_TABLE = 0.01
"""By default, an effect under about this share of the largest goes to the annex."""
_MOST_ROWS = 50
_MOST_ORIGINS = 3
_SPLICING = re.compile(r"\b(splice|interpolate)\s*\(")

Amounts = dict[int, float]


@dataclass(eq=False)
class Reason:
    """A reason's words, and the revisions that give them. The change of GWPs has no revision."""

    text: str
    revisions: list[RevisionRecord] = field(default_factory=list)

    @property
    def splices(self) -> bool:
        """True if its formulas join series, or fill their gaps."""
        changes = (change for revision in self.revisions for change in revision.changes.values())
        definitions = (each for c in changes for each in (*c.quantities.values(), *c.emissions.values()))
        return any(_SPLICING.search(each.formula or "") for each in definitions)

    @property
    def kinds(self) -> list[str]:
        return [*dict.fromkeys(kind for revision in self.revisions for kind in revision.heading.kinds)]


@dataclass(eq=False)
class CategoryEffect:
    """What one reason, or several that share an amount, did to a series. With none, it is unexplained."""

    series: ListedSeries
    how: str
    reasons: dict[Reason, set[int]] = field(default_factory=dict)
    """Each with the years that it covers."""
    causes: set[Cause] = field(default_factory=set)
    amounts: Amounts = field(default_factory=dict)
    """In kt CO2e."""
    unknown_years: set[int] = field(default_factory=set)
    """The years in which a reason was given, but a side is unknown."""
    changed_late: str = ""
    """The last day on which something recorded after a seal changed the amounts."""

    @property
    def place(self) -> Place:
        return self.series.category_id, self.series.gas

    @property
    def size(self) -> float:
        return max(map(abs, self.amounts.values()), default=0.0)


@dataclass(eq=False)
class CauseTotal:
    """The effects of the same reasons wherever they arose, or what is unexplained in one category."""

    effects: list[CategoryEffect]
    """The largest first."""
    net: Amounts
    """The sum of those that may be added."""

    @property
    def reasons(self) -> list[Reason]:
        return [*self.effects[0].reasons]

    @property
    def years(self) -> set[int]:
        return {year for each in self.effects for year in (*each.amounts, *each.unknown_years)}

    def size_in(self, year: int) -> float:
        """Return how much it moves in a year. A reallocation counts by what it moves, not by its net."""
        return max(abs(self.net.get(year, 0)), *(abs(each.amounts.get(year, 0)) for each in self.effects))

    @cached_property
    def size(self) -> float:
        return max(map(self.size_in, self.years), default=0.0)

    @property
    def peak(self) -> int:
        """The year in which it moves most, and of several the last."""
        return max(self.years, key=lambda year: (_significant_digits(self.size_in(year)), year))


class ChapterCauses:
    """`threshold` is in kt CO2e. With `mass`, the change of GWPs is no cause, since it moves no mass."""

    def __init__(self, chapter: Chapter, *, threshold: float | None, mass: bool) -> None:
        self.chapter, self.mass = chapter, mass
        self._by_text: dict[str, Reason] = {}
        self.effects = [effect for series in chapter.changed for effect in self._effects_on(series)]
        """In the order of the tree, with memo items last."""
        self.totals = self._gather()
        """The largest first. Those on memo items alone come last."""
        self.threshold = self._usual_threshold() if threshold is None else threshold
        self.large = [each for each in self.effects if each.size >= self.threshold or each.unknown_years]
        self.small = [each for each in self.effects if each.size < self.threshold and not each.unknown_years]
        with_effects = dict.fromkeys(reason for total in self.totals for reason in total.reasons)
        others = self._revisions()
        self.numbers = {
            reason: number
            for number, reason in enumerate(dict.fromkeys([*with_effects, *map(self.reason, others)]), 1)
        }
        """Every reason's number: those with the largest effects first, and last those with none."""

    def _revisions(self) -> Iterator[str]:
        """Yield the revisions on the chosen categories, and any other that explains a change of keys."""
        chapter = self.chapter
        if not any(chapter.only):
            yield from (
                each.id for each in chapter.table.revisions(chapter.selection) if not each.is_baseline
            )
        elif chapter.only.cause:
            yield chapter.only.cause
        for series in chapter.changed:
            yield from (name for cell in chapter.cells_without_effects(series) for name in cell.reasons)

    def reason(self, name: str) -> Reason:
        """Return the reason of a revision, or of the change of GWPs."""
        table = self.chapter.table
        text = table.words((name,)) or ""
        reason = self._by_text.setdefault(text, Reason(text))
        if name != GWP and (revision := table.view.state.revisions[name]) not in reason.revisions:
            reason.revisions.append(revision)
        return reason

    def _effects_on(self, series: ListedSeries) -> list[CategoryEffect]:
        cells = self.chapter.cells(series.category_id, series.gas)
        by_cause: dict[Cause, dict[int, float | None]] = {}
        for year, shares in series.own.items():
            for cause, effect in shares.items():
                by_cause.setdefault(cause, {})[year] = effect
        for cell in self.chapter.cells_without_effects(series):
            if cell.row["difference"] is None:
                by_cause.setdefault(Cause(cell.reasons, "stated"), {})[cell.row["year"]] = None
        effects: list[CategoryEffect] = []
        for cause, by_year in by_cause.items():
            if self.mass and cause == CHANGE_OF_GWP:
                continue
            reasons = [] if cause == UNEXPLAINED else [*map(self.reason, cause.cause)]
            found = next((each for each in effects if _joins(each, cause, reasons, by_year)), None)
            if not found:
                effects.append(found := CategoryEffect(series, cause.how))
            found.causes.add(cause)
            for reason in reasons:
                found.reasons.setdefault(reason, set()).update(by_year)
            for year, change in by_year.items():
                if change is None:
                    found.unknown_years.add(year)
                else:
                    found.amounts[year] = found.amounts.get(year, 0.0) + change
                if year in cells:
                    found.changed_late = max(found.changed_late, cells[year].late.get(cause, "")[:10])
        return sorted(effects, key=lambda each: (not each.reasons, -each.size))

    def _gather(self) -> list[CauseTotal]:
        groups: dict[object, list[CategoryEffect]] = {}
        for effect in sorted(self.effects, key=lambda each: (not self.counts(each), -each.size)):
            key = frozenset(effect.reasons) or (effect.series.category_id, self.counts(effect))
            groups.setdefault(key, []).append(effect)
        totals = [
            CauseTotal([*filter(self.counts, effects)] or effects, self.net(effects))
            for effects in groups.values()
        ]
        return sorted(totals, key=lambda total: (not self.counts(total.effects[0]), -total.size))

    def counts(self, effect: CategoryEffect) -> bool:
        """Tell whether an effect enters the sum of the chapter's effects."""
        return effect.place in self.chapter.counted

    def net(self, effects: Iterable[CategoryEffect]) -> Amounts:
        """Add up, for each year, those effects that count. What cancels is zero."""
        terms: dict[int, list[float]] = {}
        for effect in filter(self.counts, effects):
            for year, change in effect.amounts.items():
                terms.setdefault(year, []).append(change)
        return {
            year: sum(each) if abs(sum(each)) > FILED_SUM * max(map(abs, each)) else 0.0
            for year, each in terms.items()
        }

    @property
    def can_be_summed(self) -> bool:
        """False for excerpts, and where nothing counts."""
        chapter = self.chapter
        is_whole = not any(chapter.tree.nodes[category_id].partial for category_id, _ in chapter.counted)
        return bool(chapter.counted) and (chapter.is_national or is_whole)

    def in_unit(self, effect: CategoryEffect) -> Amounts:
        """Return an effect's amounts in kt CO2e, or with `mass` in kt of its gas."""
        weight = (self.chapter.comparison.factors(effect.series.gas)[0] or 1) if self.mass else 1
        return {year: change / weight for year, change in effect.amounts.items()}

    def _usual_threshold(self) -> float:
        """Return a round size that keeps the table short, but never hides a significant change."""
        chapter = self.chapter
        cell = chapter.cells(WITHOUT_LULUCF, GHG).get(chapter.year)
        total = abs(amount(cell.row["latest"])) if cell else 0
        most = min(SIGNIFICANT_KT, total * SIGNIFICANT_PERCENT / 100 or inf)
        if not (least := min(_SHARE_IN_THE_TABLE * self.totals[0].size, most) if self.totals else 0):
            return 0.0
        steps = [
            float(f"{digit}e{power}") for power in range(floor(log10(least)) - 1, 3) for digit in (1, 2, 5)
        ]
        first = max(step for step in steps if step <= least)
        steps = [step for step in steps if first <= step <= most]
        fitting = (s for s in steps if sum(each.size >= s for each in self.effects) <= _MOST_ROWS)
        return next(fitting, steps[-1])

    @cached_property
    def main(self) -> list[CauseTotal]:
        """The few causes that are told in words. Memo items are among them only if nothing else changed."""
        totals = [total for total in self.totals if self.counts(total.effects[0])] or self.totals
        least = max(self.threshold, _SHARE_THAT_MATTERS * totals[0].size) if totals else 0
        return [total for total in totals if total.size >= least or not total.size][:_MOST_CAUSES]

    @property
    def year(self) -> int:
        """The year that shows the main causes best: the last, unless they are far larger in another."""
        last, main = self.chapter.year, self.main
        if not main or max(total.size_in(last) for total in main) >= main[0].size / 2:
            return last
        return main[0].peak

    @property
    def explained_share(self) -> float | None:
        """The share of the changes that has a reason, over all years and added without sign."""
        sizes = [(each, sum(map(abs, each.amounts.values()))) for each in filter(self.counts, self.effects)]
        whole = sum(size for _, size in sizes)
        return sum(size for each, size in sizes if each.reasons) / whole if whole else None

    def origins(self, effect: CategoryEffect) -> list[str]:
        """Return the few categories, as deep as can be, in which an effect arose."""
        category_id, gas = effect.place
        attribution, tree = self.chapter.table.attribution, self.chapter.tree

        def amounts(category_id: str) -> list[float]:
            shares = attribution.of(category_id, gas)
            return [sum(shares.get(y, {}).get(cause, 0) for cause in effect.causes) for y in effect.amounts]

        def opened(category_id: str) -> list[str]:
            parts = {part: amounts(part) for part in tree.summed(category_id, gas)}
            parts = {part: each for part, each in parts.items() if any(each)}
            whole, sums = amounts(category_id), map(sum, zip(*parts.values(), strict=True))
            least = AGREEMENT * max(map(abs, whole), default=0)
            if parts and all(isclose(a, b, abs_tol=least) for a, b in zip(whole, sums, strict=True)):
                return [*parts]
            return [category_id]

        found = [category_id]
        while not effect.series.divided:
            deeper = [part for each in found for part in opened(each)]
            if deeper == found or len(deeper) > (_MOST_ORIGINS if effect.reasons else 1):
                break
            found = deeper
        return sorted(found, key=tree.order.__getitem__)

    def evidence(self, effect: CategoryEffect, year: int) -> list[DriverEffect]:
        """Return what the lines show where an effect arose. If its reasons name drivers, only those."""
        chapter, (category_id, gas) = self.chapter, effect.place
        view = chapter.table.view
        drivers = view.drivers(*chapter.sides)
        if not drivers.has_lines or effect.causes == {CHANGE_OF_GWP} or year not in effect.amounts:
            return []
        arising = chapter.table.attribution.arising
        revisions = [revision for reason in effect.reasons for revision in reason.revisions]
        return [
            each
            for each in drivers.beneath(category_id, gas, year, parts=not effect.series.divided)
            if (each.previous is not None or each.latest is not None)
            and not effect.causes.isdisjoint(arising(each.category_id, each.gas).get(year, ()))
            and (effect.how != "derived" or any(_names(revision, each) for revision in revisions))
        ]

    def to_illustrate(self) -> tuple[CauseTotal, Diagnosis] | None:
        """Return the largest main cause whose evidence is its series' main line, if that spans years."""
        for total in self.main:
            effect = total.effects[0]
            if len(effect.amounts) > 1 and not effect.series.divided and self.evidence(effect, total.peak):
                diagnosis = Diagnosis(self.chapter.table, *effect.place, effect.amounts, whole=True)
                line = diagnosis.main_line() if diagnosis.years else None
                found = self.evidence(effect, line.effect.year) if line else []
                if line and any(replace(each, amount=line.effect.amount) == line.effect for each in found):
                    return total, diagnosis
        return None

    def years_reached(self) -> tuple[dict[Reason, set[int]], set[Reason]]:
        """Return each reason's years, and the reasons that reach every year in which their series occur."""
        years: dict[Reason, set[int]] = {}
        occurring: dict[Reason, set[int]] = {}
        for effect in self.effects:
            cells = self.chapter.cells(*effect.place)
            numbers = {y for y, cell in cells.items() if any(amount(cell.row[side]) for side in SIDES)}
            for reason, covered in effect.reasons.items():
                years.setdefault(reason, set()).update(covered)
                occurring.setdefault(reason, set()).update(numbers)
        return years, {reason for reason in years if years[reason] >= occurring[reason]}


def _names(revision: RevisionRecord, effect: DriverEffect) -> bool:
    """Tell whether a revision names a driver, and its line if it names any."""
    return any(
        effect.driver in change.drivers_of(effect.gas)
        and (not change.lines or any(map(effect.is_of, change.lines)))
        for change in revision.changes.values()
    )


def _joins(effect: CategoryEffect, cause: Cause, reasons: Sequence[Reason], years: Iterable[int]) -> bool:
    """Tell whether a cause belongs to an effect: it has the same reasons, or goes on in other years."""
    if effect.how != cause.how:
        return False
    goes_on = cause.how == "stated" and {*effect.amounts, *effect.unknown_years}.isdisjoint(years)
    return effect.reasons.keys() == {*reasons} or (goes_on and not effect.reasons.keys().isdisjoint(reasons))


def _significant_digits(size: float) -> float:
    return float(f"{size:.9g}")
