"""Two submissions side by side: each cell's previous and latest figure, and the difference."""

from functools import cached_property
from math import isclose
from typing import TYPE_CHECKING, NamedTuple

from asfiled.domain.cells import Cell, Unknown, amount, lacking
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import BASKETS, GHG, gas_order, in_co2e_only, potential
from asfiled.domain.naming import submission_order
from asfiled.projections.changes.effects import NOISE, Effects
from asfiled.projections.changes.sides import Side
from asfiled.projections.sums import LATE_SUM, RECONSTRUCTED

if TYPE_CHECKING:
    from asfiled.projections.view import View

_ROOM = 1 + 1e-5
"""A difference of exactly half a last digit must still count as rounding, whatever its own last bits."""


class Pair(NamedTuple):
    """One series on both sides. A cell that a side lacks is left out where it counts as zero."""

    previous: dict[int, Cell]
    latest: dict[int, Cell]
    differences: dict[int, float]
    """For each year in which both sides are known and differ."""

    def is_known(self, year: int) -> bool:
        return not isinstance(self.previous.get(year), Unknown) and not isinstance(
            self.latest.get(year), Unknown
        )

    def is_compared(self, year: int) -> bool:
        """Tell whether the cell has a difference: a side has it, and neither is unknown."""
        return self.is_known(year) and (year in self.previous or year in self.latest)

    def has_both(self, year: int) -> bool:
        return year in self.previous and year in self.latest and self.is_known(year)


class Comparison:
    """Both sides are in the latest submission's GWPs, unless `as_filed`."""

    def __init__(self, view: "View", previous: str, latest: str, *, as_filed: bool, shapley: bool) -> None:
        if submission_order(previous) > submission_order(latest):
            raise Refusal(f"Submission {previous} comes after {latest}.", f"Name {latest} first.")
        self.view = view
        self.previous, self.latest = view.results(previous), view.results(latest)
        self.sides = Side(self.previous), Side(self.latest)
        self.tree = self.latest.tree
        self.as_filed = as_filed
        self.shapley = shapley
        self.gwp_changed = self.previous.potentials != self.latest.potentials
        self.compared_years = frozenset(self.previous.years)
        self._gases: dict[str, tuple[str, ...]] = {}
        self._pairs: dict[tuple[str, str], Pair] = {}
        self._in_co2e: dict[tuple[str, str], Pair] = {}

    @cached_property
    def effects(self) -> Effects:
        return Effects(self)

    def gases(self, key: str) -> tuple[str, ...]:
        """Return the gases of either side. A partial category has no sums, but hands on its parts' gases."""
        if key not in self._gases:
            found = {*self.previous.gases(key), *self.latest.gases(key)}
            if self.tree.nodes[key].partial:
                found.update(gas for part in self.tree.parts(key) for gas in self.gases(part))
                found.update([GHG] if found else [])
            self._gases[key] = tuple(sorted(found, key=gas_order))
        return self._gases[key]

    def pair(self, key: str, gas: str) -> Pair:
        """Return a series in the unit in which its gas is kept."""
        if (pair := self._pairs.get((key, gas))) is None:
            if gas == GHG:
                previous = self._restated(key, self.sides[0].all_gases(key, self.sides[1]))
                latest = self.sides[1].all_gases(key, self.sides[0])
            else:
                previous, latest = self.previous.series(key, gas).cells, self.latest.series(key, gas).cells
            previous, latest = self._if_whole(0, key, gas, previous), self._if_whole(1, key, gas, latest)
            previous = self._completed(self.sides[0], key, gas, previous, latest)
            latest = self._completed(self.sides[1], key, gas, latest, previous)
            differences = self._differences(previous, latest, self.rounding(key, gas))
            pair = self._pairs[key, gas] = Pair(previous, latest, differences)
        return pair

    def is_unchanged(self, key: str, gas: str) -> bool:
        """Tell at a glance that a series is known and the same on both sides, as most are."""
        (previous, latest, differences), (before, after) = self.pair(key, gas), self.factors(gas)
        if differences or before != after or before is None:
            return False
        return self._are_alike(previous, latest) and Unknown not in map(type, previous.values())

    def factors(self, gas: str) -> tuple[float | None, float | None]:
        """Return what turns each side into CO2e; None if the GWP set has no value for the gas."""
        latest = potential(self.latest.potentials, gas)
        return potential(self.previous.potentials, gas) if self.as_filed else latest, latest

    def in_co2e(self, key: str, gas: str) -> Pair:
        """Return a series in kt CO2e."""
        pair, (before, after) = self.pair(key, gas), self.factors(gas)
        if before == after == 1:
            return pair
        if (key, gas) not in self._in_co2e:
            previous, latest = _weighed(pair.previous, gas, before), _weighed(pair.latest, gas, after)
            if before == after and before is not None:
                differences = {y: amount(latest.get(y)) - amount(previous.get(y)) for y in pair.differences}
            else:
                differences = self._differences(previous, latest, {})
            self._in_co2e[key, gas] = Pair(previous, latest, differences)
        return self._in_co2e[key, gas]

    def rounding(self, key: str, gas: str) -> dict[int, float]:
        """Return the differences that come only of a file saved with fewer digits."""
        previous, latest = self.previous.rounding(key, gas), self.latest.rounding(key, gas)
        return {year: max(previous.get(year, 0), latest.get(year, 0)) for year in previous | latest}

    def is_restatable(self, key: str, gas: str) -> bool:
        """Tell whether a change of GWPs can be worked out for a series, or there is none to work out."""
        if not self.gwp_changed or not in_co2e_only(gas):
            return True
        species = (each for each in self.previous.gases(key) if not in_co2e_only(each))
        has_gases = any(self.previous.series(key, each).cells for each in species)
        return gas == GHG and has_gases and not self.previous.tree.nodes[key].partial

    def not_restated(self, key: str, gas: str) -> list[str]:
        """Return what keeps the previous GWPs in a series: itself, or the baskets that a `GHG` holds."""
        if gas == GHG and self.gwp_changed:
            held = (each for each in self.previous.gases(key) if each in BASKETS)
            if baskets := [
                b for b in held if float in map(type, self.previous.series(key, b).cells.values())
            ]:
                return baskets
        return [] if self.is_restatable(key, gas) else [gas]

    def _restated(self, key: str, cells: dict[int, Cell]) -> dict[int, Cell]:
        """Express the previous `GHG` in the latest GWPs, through its gases."""
        if self.as_filed or not self.gwp_changed or not self.is_restatable(key, GHG):
            return cells
        restated, origins = dict(cells), self.previous.series(key, GHG).origins
        node = self.previous.tree.nodes[key]
        for gas in self.previous.gases(key):
            old, new = potential(self.previous.potentials, gas), potential(self.latest.potentials, gas)
            masses, mass_origins = self.previous.series(key, gas)
            for year, mass in masses.items() if old != new and node.weighs(gas) else ():
                total = restated.get(year)
                left_out = mass_origins[year] in RECONSTRUCTED and origins.get(year) not in RECONSTRUCTED
                if isinstance(total, float) and not isinstance(mass, str) and not left_out:
                    if isinstance(mass, float) and new is not None:
                        restated[year] = total + mass * (new - (old or 0))
                    else:
                        restated[year] = lacking(gas)
        return restated

    def _if_whole(self, side: int, key: str, gas: str, cells: dict[int, Cell]) -> dict[int, Cell]:
        """Make a reconstructed sum unknown where it lacks a part for which the other side has a number."""
        own, other = self.sides[side].results, self.sides[1 - side].results
        origins = own.series(key, gas).origins if key in own.reconstructible else {}
        years = [
            y for y, origin in origins.items() if origin == LATE_SUM and not isinstance(cells[y], Unknown)
        ]
        gaps: dict[int, list[str]] = {}
        for part, part_gas in dict.fromkeys(other.terms(key, gas)) if years else ():
            if side == 0 and self._is_new_source(part):
                continue
            here = self.pair(part, part_gas).latest if side else self.pair(part, part_gas).previous
            there = other.firm.series(part, part_gas).cells
            for year in years:
                if isinstance(gap := here.get(year), Unknown) and isinstance(there.get(year), float):
                    gaps.setdefault(year, []).extend(gap.missing)
        return cells | {year: lacking(*names) for year, names in gaps.items()} if gaps else cells

    def _is_new_source(self, key: str) -> bool:
        """Tell whether a revision in between says that the previous submission did not have this source."""
        touches = self.effects.valuation.touches.get(key, ())
        return any("new-source" in touch.revision.heading.kinds for touch in touches)

    def _completed(
        self, side: Side, key: str, gas: str, own: dict[int, Cell], other: dict[int, Cell]
    ) -> dict[int, Cell]:
        """Fill in as unknown the cells that only the other side has, where they do not count as zero."""
        lacks = self.compared_years.intersection(other).difference(own)
        facing = self.sides[side is self.sides[0]]
        gaps = {year: gap for year in lacks if (gap := side.gap_against(facing, key, gas, year)) is not None}
        return own | gaps if gaps else own

    def _differences(
        self, previous: dict[int, Cell], latest: dict[int, Cell], rounding: dict[int, float]
    ) -> dict[int, float]:
        differences: dict[int, float] = {}
        if self._are_alike(previous, latest):
            return differences
        for year in self.previous.years:
            before, after = previous.get(year), latest.get(year)
            if before == after:
                continue
            if not (isinstance(before, float) and isinstance(after, float)):
                if isinstance(before, Unknown) or isinstance(after, Unknown):
                    continue
                before, after = amount(before), amount(after)
            if not isclose(before, after, rel_tol=NOISE, abs_tol=rounding.get(year, 0.0) * _ROOM):
                differences[year] = after - before
        return differences

    def _are_alike(self, previous: dict[int, Cell], latest: dict[int, Cell]) -> bool:
        return previous.items() <= latest.items() and len(self.compared_years & latest.keys()) == len(
            previous
        )


def _weighed(cells: dict[int, Cell], gas: str, factor: float | None) -> dict[int, Cell]:
    if factor is None:
        return {year: lacking(f"GWP of {gas}") if isinstance(c, float) else c for year, c in cells.items()}
    return {year: cell * factor if isinstance(cell, float) else cell for year, cell in cells.items()}
