"""Splits each difference into drivers, from the lines of both submissions. They always add up to it."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from asfiled.domain.cells import Cell, amount, is_confidential
from asfiled.domain.gases import BASKETS, GHG, basket_of, unit_of
from asfiled.domain.lines import PARTS_TOLERANCE, Line
from asfiled.domain.seals import SUM
from asfiled.domain.tolerances import AGREEMENT, NOISE
from asfiled.projections.recalculation.comparison import Comparison
from asfiled.projections.recalculation.line_changes import DriverEffect, line_changes, restated
from asfiled.projections.recalculation.terms import SumTerms
from asfiled.projections.results.lines import SubmissionLines
from asfiled.projections.results.sums import RECONSTRUCTED


class _Part(NamedTuple):
    """A series whose changes enter another's."""

    category_id: str
    gas: str
    weight: float
    years: list[int]
    """The years in which it has a change to hand on."""


class _Changes(NamedTuple):
    own: dict[int, float]
    whole: dict[int, float]
    """The series' own changes with those of its parts."""
    parts: list[_Part]


class Drivers:
    """Where each change arises, and by which drivers. Only `own` and what uses it load any lines.

    With `conceals`, a cell that either side files as `C` has no change of its own.
    """

    def __init__(
        self, comparison: Comparison, previous: SubmissionLines, latest: SubmissionLines, *, conceals: bool
    ) -> None:
        self.comparison, self.lines = comparison, (previous, latest)
        self.has_lines = bool(previous.records or latest.records)
        self._conceals, self._sums = conceals, SumTerms(comparison)
        self._changes: dict[tuple[str, str], _Changes] = {}
        self._effects: dict[tuple[str, str, int], list[DriverEffect]] = {}

    def changes(self, category_id: str, gas: str) -> dict[int, float]:
        """Return what arises in a series itself, by year: its difference, less what its parts bring."""
        return self._of_series(category_id, gas).own

    def changes_in_category(self, category_id: str, gas: str) -> dict[int, float]:
        """Return `changes`, and for `GHG` also what arises in the category's gases."""
        own, _, parts = self._of_series(category_id, gas)
        changes = dict(own)
        for part in parts:
            if part.category_id == category_id:
                for year, change in self.changes(category_id, part.gas).items():
                    if year in part.years:
                        changes[year] = changes.get(year, 0.0) + change * part.weight
        return changes

    def series(self) -> list[tuple[str, str]]:
        """Return the categories and gases in which any change arises, in the order of the tree."""
        comparison = self.comparison
        every = ((each, gas) for each in comparison.tree.order for gas in comparison.gases(each))
        return [series for series in every if self.changes(*series)]

    def own(self, category_id: str, gas: str, year: int) -> list[DriverEffect]:
        """Return the drivers of what arises in a cell itself, line by line."""
        if (effects := self._effects.get(cell := (category_id, gas, year))) is None:
            if year not in self.changes(category_id, gas):
                return []
            effects = [replace(e, category_id=category_id, gas=gas, year=year) for e in self._divided(*cell)]
            self._effects[cell] = effects
        return effects

    def beneath(self, category_id: str, gas: str, year: int, *, parts: bool = True) -> list[DriverEffect]:
        """Return the drivers of a cell and of all that it adds, in its unit. Each keeps its own gas.

        Without `parts`, only those of the category itself, which for `GHG` are those of its gases.
        """
        effects = [*self.own(category_id, gas, year)]
        for part in self._of_series(category_id, gas).parts:
            if year in part.years and (parts or part.category_id == category_id):
                found = self.beneath(part.category_id, part.gas, year, parts=parts)
                effects += (
                    found if part.weight == 1 else (replace(e, amount=e.amount * part.weight) for e in found)
                )
        return effects

    def own_figure(self, side: int, category_id: str, gas: str, year: int) -> float:
        """Return what a cell holds beyond the parts that both sides know. Side 0 is the previous one."""
        parts = (part for part, is_compared in self._parts_beneath(category_id, gas, year) if is_compared)
        held = sum(amount(self._cell(side, part, gas, year)) for part in parts)
        return amount(self._cell(side, category_id, gas, year)) - held

    def own_lines(self, side: int, category_id: str, gas: str, year: int) -> list[Line]:
        """Return a cell's lines, and under their codes those of the parts that cannot be compared."""
        lines = [*self.lines[side].of(category_id, gas, year)]
        for part, is_compared in self._parts_beneath(category_id, gas, year):
            if not is_compared:
                code = self.comparison.tree.nodes[part].code
                lines += (
                    replace(line, row=replace(line.row, path=(code, *line.row.path)))
                    for line in self.lines[side].of(part, gas, year)
                )
        return lines

    def is_concealed(self, category_id: str, gas: str, year: int) -> bool:
        """Tell whether this reader may not know how a cell changed."""
        return self._conceals and any(
            is_confidential(self._cell(side, category_id, gas, year)) for side in (0, 1)
        )

    def _cell(self, side: int, category_id: str, gas: str, year: int) -> Cell | None:
        pair = self.comparison.pair(category_id, gas)
        return (pair.latest if side else pair.previous).get(year)

    def _of_series(self, category_id: str, gas: str) -> _Changes:
        if (changes := self._changes.get((category_id, gas))) is None:
            is_there = gas in self.comparison.gases(category_id)
            changes = self._work_out(category_id, gas) if is_there else _Changes({}, {}, [])
            self._changes[category_id, gas] = changes
        return changes

    def _work_out(self, category_id: str, gas: str) -> _Changes:
        pair, parts = self.comparison.pair(category_id, gas), [*self._changed_parts(category_id, gas)]
        brought: dict[int, list[float]] = {}
        for part in parts:
            whole = self._of_series(part.category_id, part.gas).whole
            for year in part.years:
                brought.setdefault(year, []).append(whole[year] * part.weight)
        tolerance = self._sums.tolerance(category_id, gas) if brought else {}
        own, whole = {}, {year: sum(amounts) for year, amounts in brought.items()}
        for year in sorted(brought.keys() | pair.differences.keys()):
            if not pair.is_compared(year) or self.is_concealed(category_id, gas, year):
                continue
            rest = pair.differences.get(year, 0.0) - whole.get(year, 0.0)
            if year in brought:
                sizes = (amount(pair.previous.get(year)), amount(pair.latest.get(year)), *brought[year])
                if abs(rest) <= NOISE * max(map(abs, sizes)) + tolerance.get(year, 0):
                    continue
            own[year], whole[year] = rest, whole.get(year, 0.0) + rest
        return _Changes(own, whole, parts)

    def _changed_parts(self, category_id: str, gas: str) -> Iterator[_Part]:
        latest = self.comparison.latest
        origins = latest.series(category_id, gas).origins
        for (part, part_gas), counted in self._sums.of(category_id, gas).items():
            weight = 1.0 if part_gas == gas else self.comparison.factors(part_gas)[1]
            if weight and (whole := self._of_series(part, part_gas).whole):
                # An official sum holds no reconstructed part.
                theirs = latest.series(part, part_gas).origins
                left_out = {y for y in whole if origins.get(y) == SUM and theirs.get(y) in RECONSTRUCTED}
                yield _Part(part, part_gas, weight, [y for y in whole if y in counted and y not in left_out])

    def _parts_beneath(self, category_id: str, gas: str, year: int) -> Iterator[tuple[str, bool]]:
        """Yield the parts of a cell down to those that both sides know, and whether each is one of those."""
        if self.comparison.tree.parts(category_id):
            for (part, part_gas), counted in self._sums.of(category_id, gas).items():
                if part_gas == gas and year in counted:
                    is_compared = self.comparison.pair(part, gas).is_compared(year)
                    yield part, is_compared
                    if not is_compared:
                        yield from self._parts_beneath(part, gas, year)

    def _divided(self, category_id: str, gas: str, year: int) -> list[DriverEffect]:
        cell = category_id, gas, year
        pair = self.comparison.pair(category_id, gas)
        figures = pair.previous.get(year), pair.latest.get(year)
        effects = self._of_lines(*cell) if self.has_lines and gas != GHG else []
        if gas in BASKETS and self.comparison.gwp_changed and all(e.driver != "gwp" for e in effects):
            effects = [*self._of_gases_in_basket(*cell)] or effects
        # What no line accounts for joins what is undivided in the category's own row.
        own_row = next((e for e in effects if e.driver == "undivided" and not e.line), None)
        effects = [effect for effect in effects if effect is not own_row]
        rest = self.changes(category_id, gas)[year] - sum([effect.amount for effect in effects])
        if effects and abs(rest) <= NOISE * max(map(abs, map(amount, figures))):
            return effects
        if own_row:
            return [*effects, replace(own_row, amount=rest)]
        is_whole = not effects and rest == pair.differences.get(year)
        previous, latest = (each if is_whole and isinstance(each, float | str) else None for each in figures)
        return [*effects, DriverEffect("", "undivided", rest, previous, latest, unit_of(gas))]

    def _of_lines(self, category_id: str, gas: str, year: int) -> list[DriverEffect]:
        cell = category_id, gas, year
        before, after = self.own_lines(0, *cell), self.own_lines(1, *cell)
        if not before and not after:
            return []

        def is_complete() -> bool:
            return self._adds_up(0, before, *cell) and self._adds_up(1, after, *cell)

        has_parts = self.comparison.tree.parts(category_id) and any(
            self.own_figure(side, *cell) != amount(self._cell(side, *cell)) for side in (0, 1)
        )
        if has_parts and not is_complete():
            return []  # A parent's lines may then be those of its parts again.
        is_restated = gas in BASKETS and self.comparison.gwp_changed
        weighed, by_gwp = restated(before, self.comparison.latest.potentials) if is_restated else (before, [])
        return [*by_gwp, *line_changes(weighed, after, is_complete=is_complete)]

    def _adds_up(self, side: int, lines: list[Line], category_id: str, gas: str, year: int) -> bool:
        """Tell whether a side's lines are all that its figure holds. Of a `C` nobody can tell."""
        figure, emissions = self._cell(side, category_id, gas, year), [amount(e.emission) for e in lines]
        tolerance = PARTS_TOLERANCE * sum(map(abs, emissions)) + AGREEMENT * abs(amount(figure))
        miss = abs(self.own_figure(side, category_id, gas, year) - sum(emissions))
        return miss <= tolerance and not is_confidential(figure)

    def _of_gases_in_basket(self, category_id: str, basket: str, year: int) -> Iterator[DriverEffect]:
        """Yield what new GWPs do to the gases that the previous submission gives beside their basket."""
        previous, latest = self.comparison.previous, self.comparison.latest
        if year not in previous.series(category_id, basket).own_numbers():
            return
        parts = [part for part, is_compared in self._parts_beneath(category_id, basket, year) if is_compared]
        for gas in previous.gases(category_id):
            old, new = previous.potentials.get(gas), latest.potentials.get(gas)
            if gas != basket == basket_of(gas) and old and new and old != new:
                whole = amount(previous.series(category_id, gas).cells.get(year))
                mass = whole - sum(amount(previous.series(part, gas).cells.get(year)) for part in parts)
                has_lines = any(self.lines[0].of(part, basket, year) for part in parts)
                if whole and abs(mass) > AGREEMENT * abs(whole) and not has_lines:
                    yield DriverEffect(gas, "gwp", mass * (new - old), old, new, "GWP")
