"""Gathers the cells of a recalculation table into series, and finds those in which the changes arise.

That is worked out from every cell, before any filter, so that a filter hides a series and never changes one.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

from msgspec.structs import replace

from asfiled.domain.cells import amount
from asfiled.domain.identifiers import TOTALS
from asfiled.domain.tolerances import FILED_SUM
from asfiled.projections.recalculation.attribution import Shares
from asfiled.projections.recalculation.cells import ComparedCell
from asfiled.projections.recalculation.comparison import Comparison

CellFilter = Callable[[ComparedCell], bool]

_NOT_CHANGES = ("unchanged", "new-year")


@dataclass
class ChangedSeries:
    """The cells of one category and gas in the chosen years, whether or not they pass the filter."""

    category_id: str
    gas: str
    weight: float
    """What turns its amounts into CO2e."""
    passes: CellFilter | None
    sought: str
    """The revision, or `unexplained`, by whose effects alone its size is measured; or nothing."""
    cells: dict[int, ComparedCell] = field(default_factory=dict)
    amounts: dict[int, Shares] = field(default_factory=dict)
    """The effects, in the years that have any."""
    parts: list["ChangedSeries"] = field(default_factory=list)
    """The nearest changed series beneath it."""

    @cached_property
    def changed_years(self) -> list[int]:
        return [year for year, cell in self.cells.items() if cell.row["status"] not in _NOT_CHANGES]

    @cached_property
    def passing_years(self) -> list[int]:
        """The years whose cells pass the filter."""
        return [year for year, cell in self.cells.items() if not self.passes or self.passes(cell)]

    @cached_property
    def years_arising(self) -> list[int]:
        """The years that pass the filter by what the series says beyond its parts."""
        if not self.parts:
            return self.passing_years
        rests = ((year, self._beyond_parts(year)) for year in self.passing_years)
        return [year for year, rest in rests if rest and (not self.passes or self.passes(rest))]

    @property
    def reasons(self) -> set[str]:
        return {name for year in self.passing_years for name in self.cells[year].reasons}

    def own(self, year: int) -> Shares:
        """Return what is left of each cause in a year, once the parts have had their share."""
        if not self.parts:
            return self.amounts.get(year, {})
        left = Counter(self.amounts.get(year, {}))
        for part in self.parts:
            left.subtract(part.amounts.get(year, {}))
        return dict(left)

    def size(self, year: int, *, whole: bool = False) -> float:
        """Return how much arises here in a year in kt CO2e or, if `whole`, with what the parts bring."""
        effects = self.amounts.get(year, {}) if whole else self.own(year)
        sought = (effect for cause, effect in effects.items() if self.sought in ("", *cause.cause))
        return self.weight * abs(sum(sought))

    @cached_property
    def largest(self) -> float:
        """The most that arises here in any year, in kt CO2e. Causes that cancel still count."""
        singly = (
            abs(effect) for year in self.amounts if not self.sought for effect in self.own(year).values()
        )
        return max([self.weight * max(singly, default=0), *map(self.size, self.amounts)])

    @property
    def largest_whole(self) -> float:
        """The largest difference in any year, in kt CO2e, with what its parts bring."""
        return max((self.size(year, whole=True) for year in self.amounts), default=0)

    def _beyond_parts(self, year: int) -> ComparedCell | None:
        """Return a cell with just the effects and reasons that its parts do not have, if there are any."""
        cell, beneath = self.cells[year], [part.cells[year] for part in self.parts if year in part.cells]
        if year not in self.amounts and cell.row["status"] in _NOT_CHANGES:
            return None
        if not beneath:
            return cell
        if year not in self.amounts:
            cited = {name for each in beneath for name in each.reasons}
            reasons = tuple(name for name in cell.reasons if name not in cited)
            return replace(cell, reasons=reasons) if reasons else None
        noise = FILED_SUM * max(abs(amount(cell.row["previous"])), abs(amount(cell.row["latest"])))
        if not (own := {cause: effect for cause, effect in self.own(year).items() if abs(effect) > noise}):
            return None
        reasons = tuple(name for cause in own for name in cause.cause)
        return replace(cell, effects=own, reasons=reasons, co2e=self.weight * sum(own.values()))


def changed_series(
    comparison: Comparison,
    cells: Iterable[tuple[ComparedCell, Shares]],
    *,
    mass: bool,
    passes: CellFilter | None = None,
    sought: str = "",
) -> list[ChangedSeries]:
    """Gather unfiltered cells and their effects into series. Return those with a year that `passes`."""
    tree = comparison.tree
    category_ids = {node.code: category_id for category_id, node in tree.nodes.items()}
    changes: dict[tuple[str, str], ChangedSeries] = {}
    for cell, shares in cells:
        category_id, gas = place = category_ids[cell.row["category"]], cell.row["gas"]
        if place not in changes:
            weight = (comparison.factors(gas)[1] or 1) if mass else 1
            changes[place] = ChangedSeries(category_id, gas, weight, passes, sought)
        changes[place].cells[cell.row["year"]] = cell
        if shares:
            changes[place].amounts.setdefault(cell.row["year"], {}).update(shares)
    for (category_id, gas), change in changes.items():
        sums = [above for above in tree.sums_above(category_id, gas) if (above, gas) in changes]
        # A sector is a part of both national totals, and indirect CO2 of both totals that have it.
        if sums and sums[0] in TOTALS:
            sums = [above for above in sums if above in TOTALS]
        elif category_id not in tree.indirect_co2:
            sums = sums[:1]
        for above in sums:
            changes[above, gas].parts.append(change)
    return sorted(
        (change for change in changes.values() if change.passing_years),
        key=lambda c: (tree.order[c.category_id], comparison.gases(c.category_id).index(c.gas)),
    )
