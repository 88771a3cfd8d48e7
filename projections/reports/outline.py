"""Which categories a published table lists: enough to tell every change, and few enough to read."""

from typing import NamedTuple

from asfiled.domain.cells import amount
from asfiled.domain.gases import GHG, gas_order
from asfiled.domain.naming import TOTALS, WITH_LULUCF, WITHOUT_LULUCF
from asfiled.projections.answers import Selection
from asfiled.projections.changes.comparison import Comparison
from asfiled.projections.changes.effects import NOISE, ByYear

DEPTH = 3
"""Down to codes such as 1.A.1 and 4.B.1."""

_DIVIDED_IN_TABLE8 = ("1.A", "1.B", "1.D", "2.B", "2.C", "2.E", "2.F", "2.G")


class Listed(NamedTuple):
    """A series that a chapter lists."""

    key: str
    gas: str
    own: ByYear
    """Its effects in kt CO2e, less those of the listed series beneath it, so that none counts twice."""
    divided: bool
    """True if some of its effects are listed beneath it too."""


def table8_categories(comparison: Comparison) -> list[str]:
    """Return the totals, Table 8's rows, and last its memo items.

    The revised categories are among them, and so is any whose figures no row above it holds.
    """
    tree, revised = comparison.tree, comparison.effects.valuation.touches
    keys, held = [*TOTALS], set[str]()
    for key in (key for key in tree.order if key not in TOTALS):
        above = [each for each in tree.ancestors(key) if each not in TOTALS]
        usual = len(above) < 2 or tree.nodes[above[0]].code in _DIVIDED_IN_TABLE8
        if usual or key in revised or held.isdisjoint(above):
            keys.append(key)
            if any(_is_compared(comparison, key, gas) for gas in comparison.gases(key)):
                held.add(key)
    return sorted(keys, key=lambda key: any(tree.nodes[k].memo is True for k in (key, *tree.ancestors(key))))


def listed_series(comparison: Comparison, selection: Selection, depth: int = DEPTH) -> list[Listed]:
    """Return the series at a depth of the tree, and those above it that have effects of their own.

    It goes deeper where a category has nothing to compare. A category chosen by its code is always listed.
    """
    view, tree = comparison.view, comparison.tree
    chosen = set(selection.keys(view, tree))
    named = {view.index.find(code) for code in selection.categories if not code.endswith("*")}
    found: list[Listed] = []

    def walk(key: str, gas: str, level: int) -> ByYear:
        """List a series or those beneath it, and return the effects that have been listed."""
        whole, compared = comparison.effects.in_co2e(key, gas), _is_compared(comparison, key, gas)
        has_method = gas in view.methods.emitted(key, comparison.latest.point)
        opened = not compared or (level < depth and not has_method)
        before, beneath = len(found), ByYear()
        for part in tree.parts(key) if key != WITHOUT_LULUCF else ():
            wanted = not named.isdisjoint([part, *tree.descendants(part)])
            if gas in comparison.gases(part) and (wanted or (part in chosen and opened) or key not in chosen):
                effects = walk(part, gas, level + 1)
                add_effects(beneath, effects if tree.nodes[part].counts(gas) else {})
        if key not in chosen or (key in TOTALS and key not in named):
            return beneath
        divided, own = len(found) > before, _rest(comparison, key, gas, whole, beneath)
        if key in named or (own and compared) or not divided:
            found.append(Listed(key, gas, own, any(beneath.values())))
        return whole if compared else beneath

    gases = {gas for key in chosen for gas in comparison.gases(key)}
    for gas in gases.intersection(selection.gases or gases):
        for total in TOTALS:
            if total == WITH_LULUCF or total in named:
                walk(total, gas, 0)
    kept = [each for each in found if each.gas != GHG or selection.gases or _only_ghg(comparison, each.key)]
    return sorted(kept, key=lambda each: (tree.order[each.key], gas_order(each.gas)))


def _is_compared(comparison: Comparison, key: str, gas: str) -> bool:
    """Tell whether a series is known on both sides in any year."""
    return any(map(comparison.pair(key, gas).is_compared, comparison.compared_years))


def _only_ghg(comparison: Comparison, key: str) -> bool:
    pairs = (comparison.pair(key, gas) for gas in comparison.gases(key) if gas != GHG)
    return not any(pair.previous or pair.latest for pair in pairs)


def add_effects(total: ByYear, more: ByYear, sign: int = 1) -> None:
    for year, shares in more.items():
        cell = total.setdefault(year, {})
        for source, effect in shares.items():
            cell[source] = cell.get(source, 0.0) + sign * effect


def _rest(comparison: Comparison, key: str, gas: str, whole: ByYear, beneath: ByYear) -> ByYear:
    rest, pair = ByYear(), comparison.in_co2e(key, gas)
    add_effects(rest, whole)
    add_effects(rest, beneath, -1)
    for year, shares in rest.items():
        sizes = (amount(pair.previous.get(year)), amount(pair.latest.get(year)), *shares.values())
        noise = NOISE * max(map(abs, sizes)) if year in beneath else 0
        rest[year] = {s: e for s, e in shares.items() if abs(e) > noise}
    return {year: shares for year, shares in rest.items() if shares and pair.is_known(year)}
