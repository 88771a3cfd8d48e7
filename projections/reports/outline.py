"""Which categories a published table lists: enough to tell every change, and few enough to read."""

from typing import NamedTuple

from asfiled.domain.cells import amount
from asfiled.domain.gases import GHG, gas_order
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF, WITHOUT_LULUCF
from asfiled.domain.memo_items import NATIONAL_TOTALS
from asfiled.domain.tolerances import NOISE
from asfiled.projections.recalculation.attribution import UNEXPLAINED, Attribution, ByYear, Cause
from asfiled.projections.recalculation.comparison import Comparison
from asfiled.projections.selection import Selection
from asfiled.projections.view import InventoryView

DEPTH = 3
"""Down to codes such as 1.A.1 and 4.B.1."""
_CANCELLED = 0.1
"""A reason has all but cancelled in a sum if under this share of its effect on a part is left."""


class ListedSeries(NamedTuple):
    """A series that a chapter lists."""

    category_id: str
    gas: str
    own: ByYear
    """Its effects in kt CO2e, less those of the listed series beneath it, so that none counts twice."""
    divided: bool
    """True if some of its effects are listed beneath it too."""


def listed_series(
    view: InventoryView, attribution: Attribution, selection: Selection, depth: int = DEPTH
) -> list[ListedSeries]:
    """Return the series at a depth of the tree, and those above it that have effects of their own.

    It goes deeper where a category has nothing to compare, or hides a reallocation.
    A category chosen by its code is always listed.
    """
    comparison = attribution.comparison
    tree = comparison.tree
    chosen = set(selection.category_ids(view, tree))
    named = {view.index.find(code) for code in selection.categories if not code.endswith("*")}
    found: list[ListedSeries] = []

    def walk(category_id: str, gas: str, level: int) -> ByYear:
        """List a series or those beneath it, and return the effects that have been listed."""
        whole, compared = (
            attribution.in_co2e(category_id, gas),
            is_compared(comparison, category_id, gas),
        )
        has_method = gas in view.methods.emitted(category_id, comparison.latest.point)
        opened = not compared or (not has_method and (level < depth or _hides(attribution, category_id, gas)))
        before, beneath = len(found), ByYear()
        if category_id != WITHOUT_LULUCF:
            for part in tree.parts(category_id):
                wanted = not named.isdisjoint([part, *tree.descendants(part)])
                if gas in comparison.gases(part) and (
                    wanted or (part in chosen and opened) or category_id not in chosen
                ):
                    effects = walk(part, gas, level + 1)
                    add_effects(beneath, effects if tree.nodes[part].counts(gas) else {})
        if category_id not in chosen or (category_id in NATIONAL_TOTALS and category_id not in named):
            return beneath
        divided, own = len(found) > before, _rest(comparison, category_id, gas, whole, beneath)
        if category_id in named or (own and compared) or not divided:
            found.append(ListedSeries(category_id, gas, own, any(beneath.values())))
        return whole if compared else beneath

    gases = {gas for category_id in chosen for gas in comparison.gases(category_id)}
    for gas in gases.intersection(selection.gases or gases):
        for total in TOTALS:
            if total == WITH_LULUCF or total in named:
                walk(total, gas, 0)
    kept = [
        each
        for each in found
        if each.gas != GHG or selection.gases or _only_ghg(comparison, each.category_id)
    ]
    return sorted(kept, key=lambda each: (tree.order[each.category_id], gas_order(each.gas)))


def _hides(attribution: Attribution, category_id: str, gas: str) -> bool:
    """Tell whether a reason's effects all but cancel within a category, as a reallocation's do."""

    def sizes(category_id: str) -> dict[Cause, float]:
        largest: dict[Cause, float] = {}
        for shares in attribution.of(category_id, gas).values():
            for cause, effect in shares.items():
                largest[cause] = max(largest.get(cause, 0), abs(effect))
        return largest

    tree, net = attribution.comparison.tree, sizes(category_id)
    shown = max(net.values(), default=0)
    return any(
        cause != UNEXPLAINED and (cause not in net or (size > shown and net[cause] < _CANCELLED * size))
        for part in tree.descendants(category_id)
        if category_id in tree.sums_above(part, gas)
        for cause, size in sizes(part).items()
    )


def is_compared(comparison: Comparison, category_id: str, gas: str) -> bool:
    """Tell whether a series is known on both sides in any year."""
    return any(map(comparison.pair(category_id, gas).is_compared, comparison.compared_years))


def _only_ghg(comparison: Comparison, category_id: str) -> bool:
    pairs = (comparison.pair(category_id, gas) for gas in comparison.gases(category_id) if gas != GHG)
    return not any(pair.previous or pair.latest for pair in pairs)


def add_effects(total: ByYear, more: ByYear, sign: int = 1) -> None:
    for year, shares in more.items():
        cell = total.setdefault(year, {})
        for source, effect in shares.items():
            cell[source] = cell.get(source, 0.0) + sign * effect


def _rest(comparison: Comparison, category_id: str, gas: str, whole: ByYear, beneath: ByYear) -> ByYear:
    rest, pair = ByYear(), comparison.in_co2e(category_id, gas)
    add_effects(rest, whole)
    add_effects(rest, beneath, -1)
    for year, shares in rest.items():
        sizes = (amount(pair.previous.get(year)), amount(pair.latest.get(year)), *shares.values())
        noise = NOISE * max(map(abs, sizes)) if year in beneath else 0
        rest[year] = {s: e for s, e in shares.items() if abs(e) > noise}
    return {year: shares for year, shares in rest.items() if shares and pair.is_known(year)}
