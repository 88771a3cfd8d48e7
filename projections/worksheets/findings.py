"""Lists what no reason explains yet, by category, gas and driver."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import isclose

from asfiled.domain.cells import amount
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF, WITHOUT_LULUCF
from asfiled.domain.memo_items import NATIONAL_TOTALS
from asfiled.domain.tolerances import AGREEMENT
from asfiled.domain.worksheets import WorksheetFinding, finding_id
from asfiled.language import tr
from asfiled.projections.recalculation.attribution import UNEXPLAINED, Attribution
from asfiled.projections.recalculation.hints import Hint, Hints
from asfiled.projections.recalculation.line_changes import DriverEffect
from asfiled.projections.results.tree import Tree
from asfiled.projections.view import InventoryView

SMALL = 1e-6
"""A finding under this share of the national total is not worth a sentence of its own."""

_KIND_BY_DRIVER = {"factor": "emission-factor", "added": "new-source", "removed": "reallocation"}
_KIND_BY_HINT = {"offset": "reallocation", "tier": "method", "constant-ratio": "emission-factor"}

Amounts = dict[str, dict[int, dict[str, float]]]
"""By driver, year and line."""


@dataclass(eq=False)
class OpenFinding:
    """A finding, with what suggests its cause. That is looked up only for the year of its largest amount."""

    category_id: str
    asked: WorksheetFinding
    year: int
    lines: frozenset[str]
    """The lines that are open in that year."""
    is_small: bool
    every_hint: Hints

    @property
    def size(self) -> float:
        """Its largest amount, in kt CO2e and without sign."""
        return abs(self.asked.amounts[self.year]) if self.asked.co2e else 0.0

    @property
    def tree(self) -> Tree:
        return self.every_hint.tree

    @property
    def sector(self) -> str:
        return sector_of(self.tree, self.category_id)

    @property
    def weight(self) -> float:
        """What turns its gas's own unit into that of its amounts."""
        return self.every_hint.comparison.factors(self.asked.gas)[1] or 1.0

    @cached_property
    def effects(self) -> list[DriverEffect]:
        """The effects of its driver on its lines, the largest first."""
        every = self.every_hint.drivers.own(self.category_id, self.asked.gas, self.year)
        own = (each for each in every if each.driver == self.asked.driver and each.line in self.lines)
        return sorted(own, key=lambda each: -abs(each.amount))

    @cached_property
    def hints(self) -> list[Hint]:
        """The hints on its largest effect."""
        if self.effects:
            return self.every_hint.of_effect(self.effects[0])
        return self.every_hint.of_series(self.category_id, self.asked.gas)

    @property
    def is_remainder(self) -> bool:
        """True if the category's parts changed too."""
        drivers, series = self.every_hint.drivers, (self.category_id, self.asked.gas)
        difference = drivers.comparison.pair(*series).differences.get(self.year, 0.0)
        return not isclose(drivers.changes(*series).get(self.year, difference), difference, rel_tol=AGREEMENT)

    @property
    def is_partly_explained(self) -> bool:
        """True if its amount is not all of its effects, since a reason has taken some."""
        whole, gross = (self.weight * sum(f(each.amount) for each in self.effects) for f in (float, abs))
        return not isclose(self.asked.amounts[self.year], whole, abs_tol=AGREEMENT * gross)

    @property
    def suggested_kind(self) -> str:
        """What its driver points to or, where lines say little, its hints. Most revisions are of data."""
        driver, names = self.asked.driver, {hint.name for hint in self.hints}
        is_shift = "offset" in names and len(self.asked.amounts) > 1
        if driver == "recovery" or (driver == "activity" and not is_shift):
            return "activity-data"
        if driver == "factor":
            return "method" if "tier" in names else _KIND_BY_DRIVER[driver]
        by_hint = (kind for name, kind in _KIND_BY_HINT.items() if name in names)
        return next(by_hint, _KIND_BY_DRIVER.get(driver, "activity-data"))


def attribution_of(view: InventoryView, submission: str) -> Attribution:
    """Return a submission's changes since the one that `check` compares it with, by cause."""
    record = view.state.submission(submission)
    if not (previous := view.compared_with(record.id)):
        raise Refusal(
            tr("No submission precedes {submission}, so nothing was recalculated.", submission=record.id),
            tr("Import the previous submission first."),
        )
    return view.attribution(previous.id, record.id)


def open_findings(
    view: InventoryView, attribution: Attribution, category_ids: list[str]
) -> list[OpenFinding]:
    """Return the findings on these categories: the largest first, and the small ones last."""
    comparison = attribution.comparison
    hints = view.hints(comparison.previous.record.id, comparison.latest.record.id)
    totals = _national_totals(attribution)
    findings = []
    for category_id in category_ids:
        for gas in comparison.gases(category_id):
            weight = comparison.factors(gas)[1]
            for driver, by_year in unexplained_amounts(attribution, category_id, gas).items():
                amounts = {
                    year: sum(lines.values()) * (weight or 1) for year, lines in sorted(by_year.items())
                }
                year = max(amounts, key=lambda year: (float(f"{abs(amounts[year]):.9g}"), year))
                asked = WorksheetFinding(
                    id=finding_id(category_id, gas, driver),
                    category=comparison.tree.nodes[category_id].code,
                    gas=gas,
                    driver=driver,
                    amounts=amounts,
                    co2e=bool(weight),
                    is_parent=category_id in NATIONAL_TOTALS or bool(comparison.tree.parts(category_id)),
                )
                is_small = asked.co2e and all(abs(a) < SMALL * totals.get(y, 0) for y, a in amounts.items())
                findings.append(
                    OpenFinding(category_id, asked, year, frozenset(by_year[year]), is_small, hints)
                )
    return sorted(findings, key=lambda each: (each.is_small, -each.size))


def unexplained_amounts(attribution: Attribution, category_id: str, gas: str) -> Amounts:
    """Return what arises in a series and has no reason, in the gas's own unit."""
    amounts: Amounts = {}
    if any(UNEXPLAINED in shares for shares in attribution.arising(category_id, gas).values()):
        for year, effects in attribution.unexplained_drivers(category_id, gas).items():
            for (line, driver), effect in effects.items():
                amounts.setdefault(driver, {}).setdefault(year, {})[line] = effect
    return amounts


def sector_of(tree: Tree, category_id: str) -> str:
    """Return the code of a category's sector: the first part of the code at the top of its branch."""
    if category_id in NATIONAL_TOTALS:
        return WITH_LULUCF
    top = [category_id, *(each for each in tree.ancestors(category_id) if each not in TOTALS)][-1]
    return tree.nodes[top].code.partition(".")[0]


def _national_totals(attribution: Attribution) -> dict[int, float]:
    """Return the total without LULUCF by year or, where that has no number, the one with it."""

    def totals() -> Iterator[tuple[int, float]]:
        for total in (WITH_LULUCF, WITHOUT_LULUCF):
            cells = attribution.comparison.latest.series(total, GHG).cells
            yield from ((year, abs(amount(cell))) for year, cell in cells.items() if amount(cell))

    return dict(totals())
