"""Gathers the cells of a recalculation table into series, and finds those in which the changes arise."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from asfiled.domain.cells import amount
from asfiled.domain.tolerances import FILED_SUM
from asfiled.projections.recalculation.attribution import Cause, Shares
from asfiled.projections.recalculation.cells import SIGNIFICANT_KT, ComparedCell
from asfiled.projections.recalculation.comparison import Comparison


@dataclass
class ChangedSeries:
    """The cells of one category and gas that an answer is about."""

    category_id: str
    gas: str
    weight: float
    """What turns its amounts into CO2e."""
    cells: dict[int, ComparedCell] = field(default_factory=dict)
    amounts: dict[int, dict[Cause, float]] = field(default_factory=dict)
    """The effects that were asked about, by year."""
    parts: list["ChangedSeries"] = field(default_factory=list)
    """The nearest series beneath it that the answer also has."""

    @property
    def has_news(self) -> bool:
        return any(cell.row["status"] not in ("unchanged", "new-year") for cell in self.cells.values())

    @property
    def reasons(self) -> set[str]:
        return {name for cell in self.cells.values() for name in cell.reasons}

    def own(self, year: int) -> list[float]:
        """Return what is left of each cause in a year, once the parts have had their share."""
        left = Counter(self.amounts.get(year, {}))
        for part in self.parts:
            left.subtract(part.amounts.get(year, {}))
        return [*left.values()]

    def size(self, year: int) -> float:
        """Return how much arises here in a year, in kt CO2e. Causes that cancel still count."""
        own = self.own(year) if self.parts else [*self.amounts[year].values()]
        return self.weight * max(abs(sum(own)), *map(abs, own))

    @property
    def largest(self) -> float:
        """The most that arises here in any year, in kt CO2e."""
        return max(map(self.size, self.amounts), default=0)

    @property
    def largest_whole(self) -> float:
        """The largest difference in any year, in kt CO2e, with what its parts bring."""
        return self.weight * max((abs(sum(each.values())) for each in self.amounts.values()), default=0)

    def arises_here(self, *, significant: bool) -> bool:
        """Tell whether the series says anything that its parts do not."""
        if not self.parts:
            return True
        for year, cell in self.cells.items():
            beneath = [part.cells[year] for part in self.parts if year in part.cells]
            if year in self.amounts:
                noise = FILED_SUM * max(abs(amount(cell.row["previous"])), abs(amount(cell.row["latest"])))
                least = SIGNIFICANT_KT if significant and beneath else noise * self.weight
                if self.size(year) > least or not beneath:
                    return True
            elif cell.row["status"] not in ("unchanged", "new-year"):
                cited = {name for each in beneath for name in each.reasons}
                if not beneath or not cited.issuperset(cell.reasons):
                    return True
        return False


def changed_series(
    comparison: Comparison, cells: Iterable[tuple[ComparedCell, Shares]], *, mass: bool
) -> list[ChangedSeries]:
    """Gather cells, each with the effects asked about, into series in the order of the tree."""
    tree = comparison.tree
    category_ids = {node.code: category_id for category_id, node in tree.nodes.items()}
    changes: dict[tuple[str, str], ChangedSeries] = {}
    for cell, shares in cells:
        category_id, gas = place = category_ids[cell.row["category"]], cell.row["gas"]
        if place not in changes:
            changes[place] = ChangedSeries(category_id, gas, (comparison.factors(gas)[1] or 1) if mass else 1)
        changes[place].cells[cell.row["year"]] = cell
        if shares:
            changes[place].amounts.setdefault(cell.row["year"], {}).update(shares)
    for (category_id, gas), change in changes.items():
        for above in tree.sums_above(category_id, gas):
            if (above, gas) in changes:
                changes[above, gas].parts.append(change)
                if category_id not in tree.indirect_co2:  # That is a part of two totals.
                    break
    return sorted(
        changes.values(),
        key=lambda c: (tree.order[c.category_id], comparison.gases(c.category_id).index(c.gas)),
    )
