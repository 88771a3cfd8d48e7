"""Checks a seal that was made under the rules of format 1, which today's rules would sum differently.

Which figures count in which sum has changed since. The imports, the methods and the adding up have not.
"""

from collections.abc import Iterator
from math import fsum
from typing import NamedTuple

from asfiled.domain.cells import Cell, Unknown, amount, by_year
from asfiled.domain.gases import GHG, potential
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF, WITHOUT_LULUCF
from asfiled.domain.seals import METHOD, REPORTED, SUM, SealContent, SealedNode
from asfiled.domain.tolerances import NOISE, SEAL_NOISE_KT
from asfiled.projections.results.methods import cells_of, end_of
from asfiled.projections.view import InventoryView


class Mismatch(NamedTuple):
    """A sealed cell, and what the events give for it."""

    code: str
    gas: str
    year: int
    held: Cell | None
    given: Cell | None


def mismatches(view: InventoryView, content: SealContent) -> Iterator[Mismatch]:
    """Yield the known cells that are not as imported, as their method gives, or the sum of their parts."""
    reported, point, sums = view.reported(content.submission), end_of(content.submission), _Sums(content)
    # Sums come last: a wrong part makes the sums above it wrong too, and is the one to name.
    for series in sorted(content.series, key=lambda each: SUM in each.origins):
        code, gas, category_id = series.code, series.gas, view.index.ids[series.code]
        held, given = sums.cells[code][gas], reported.cells(category_id, gas)
        computed = {}
        if METHOD in series.origins:
            emission = view.methods.evaluator(point).emission(category_id, gas)
            computed = cells_of(category_id, emission, content.years)
        noise = max(NOISE * max(map(abs, map(amount, held.values())), default=0.0), SEAL_NOISE_KT)
        for year, origin in zip(content.years, series.origin_by_year, strict=True):
            cell = held.get(year)
            if origin == REPORTED and cell != given.get(year):
                yield Mismatch(code, gas, year, cell, given.get(year))
            elif origin == METHOD and not isinstance(cell, Unknown) and _differ(cell, computed[year], noise):
                yield Mismatch(code, gas, year, cell, computed[year])
            elif origin == SUM and isinstance(cell, float):
                totals = sums.totals(code, gas, year)
                if all(_differ(cell, total, noise) for total in totals):
                    yield Mismatch(code, gas, year, cell, totals[0])
    by_id = {view.index.ids[code]: gases for code, gases in sums.cells.items()}
    for category_id, gases in reported.parts.items():
        for gas in gases:
            for year, cell in reported.cells(category_id, gas, copied=False).items():
                if year not in by_id.get(category_id, {}).get(gas, {}):
                    yield Mismatch(category_id, gas, year, None, cell)


def _differ(held: Cell | None, given: Cell, noise: float) -> bool:
    return (
        abs(held - given) > noise if isinstance(held, float) and isinstance(given, float) else held != given
    )


class _Sums:
    """Adds up a seal's own cells over its own tree."""

    def __init__(self, content: SealContent) -> None:
        self.potentials = content.potentials
        self.nodes = {node.code: node for node in content.tree}
        self.children: dict[str | None, list[SealedNode]] = {}
        for node in content.tree:
            if node.code not in TOTALS:
                self.children.setdefault(node.parent, []).append(node)
        self.children[WITH_LULUCF] = self.children.get(None, [])
        self.children[WITHOUT_LULUCF] = list(self._outside_lulucf(None))
        self.cells: dict[str, dict[str, dict[int, Cell]]] = {}
        for series in content.series:
            self.cells.setdefault(series.code, {})[series.gas] = by_year(content.years, series.cells)

    def totals(self, code: str, gas: str, year: int) -> list[float]:
        """Return the sum of a category's parts, and for `GHG` that of its gases too: either was used."""
        parts = (part.code for part in self.children.get(code, ()) if _counts(part, gas))
        totals = [fsum(amount(self.cells.get(part, {}).get(gas, {}).get(year)) for part in parts)]
        if gas == GHG:
            node = self.nodes[code]
            weighed = (
                amount(cells.get(year)) * (potential(self.potentials, each) or 0)
                for each, cells in self.cells[code].items()
                if each != GHG and (_counts(node, each) or not _counts(node, GHG))
            )
            totals.append(fsum(weighed))
        return totals

    def _outside_lulucf(self, parent: str | None) -> Iterator[SealedNode]:
        for node in self.children.get(parent, ()):
            if not node.memo and (node.lulucf or self._has_lulucf_beneath(node.code)):
                yield from self._outside_lulucf(node.code)
            elif not node.lulucf:
                yield node

    def _has_lulucf_beneath(self, code: str) -> bool:
        return any(
            (node.lulucf and node.memo is not True) or self._has_lulucf_beneath(node.code)
            for node in self.children.get(code, ())
        )


def _counts(node: SealedNode, gas: str) -> bool:
    return not node.memo or (node.memo is not True and gas not in node.memo)
