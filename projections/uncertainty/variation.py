"""Works out an emission or a quantity again with its inputs varied. All cells of an input vary together."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from functools import cached_property, partial
from hashlib import sha256
from math import log1p, sqrt

import numpy as np

from asfiled.domain.cells import Unknown, lacking
from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.evaluator import Address, Evaluator
from asfiled.domain.formulas.memo import Memo
from asfiled.domain.formulas.quantity import Quantity, Values, filled
from asfiled.domain.methods import CurrentDefinition
from asfiled.projections.results.methods import dependencies

DEVIATIONS = 1.959963984540054
"""Half of a normal distribution's 95 % interval, in standard deviations."""

_DRAW = "#draw"
_NUDGE = 1e-4
_CHUNK_CELLS = 2_000_000
"""In all the steps of one evaluation together."""

Variation = Callable[[Quantity], Quantity]


class _Varied(Evaluator):
    def __init__(self, plain: Evaluator, memo: Memo, variations: Mapping[Address, Variation]) -> None:
        super().__init__(plain.method_of, plain.find, plain.units, memo)
        self.variations = variations

    def input(self, address: Address, setting: CurrentDefinition) -> Quantity:
        value = super().input(address, setting)
        return self.variations[address](value) if address in self.variations else value


class VariedQuantity:
    """An emission or a quantity over some years. Arrays have a row for each of its rows, a column a year."""

    def __init__(self, plain: Evaluator, address: Address, years: Sequence[int]) -> None:
        self.plain, self.address, self.years = plain, address, years
        self.quantity = plain.quantity(*address)
        self.values = self._array(self.quantity)[0]
        self.inputs: dict[Address, float | None] = {}
        """The tables with numbers that it reads, however indirectly, and the uncertainty of each in %."""
        for each in dependencies(plain, address):
            setting = plain.definition(each)
            if setting.definition.table and not np.isnan(plain.input(each, setting).values).all():
                self.inputs[each] = setting.definition.uncertainty
        self.uncertain = {each: percent for each, percent in self.inputs.items() if percent}

    def lacks(self, row: int, year: int) -> frozenset[Address]:
        """Return the inputs with no uncertainty that a cell reads. `year` is a place among the years."""
        return self._lacks[row][year]

    @cached_property
    def _lacks(self) -> list[list[frozenset[Address]]]:
        """Make those inputs unknown, and see how far that spreads."""
        marks = {f"#{n}": each for n, each in enumerate(self.inputs) if self.inputs[each] is None}
        everywhere = [[frozenset(marks.values())] * len(self.years)] * len(self.values)
        if not marks:
            return everywhere
        try:
            marked = self._varied({each: partial(_unknown, mark) for mark, each in marks.items()})
        except Refusal:
            return everywhere
        missing = (
            [cell.missing if isinstance(cell, Unknown) else frozenset() for cell in cells.values()]
            for _, cells in marked.rows(self.years)
        )
        return [[frozenset(marks[m] for m in names if m in marks) for names in row] for row in missing]

    @cached_property
    def spreads(self) -> dict[Address, Values]:
        """Each input's uncertainty times the slope of the cells against it; NaN if it cannot vary."""
        spreads = {}
        for each, percent in self.uncertain.items():
            up, down = self.scaled(each, 1 + _NUDGE), self.scaled(each, 1 - _NUDGE)
            # At the end of its range, such as 100 % clay, an input can move one way only.
            one_way = np.where(np.isnan(up), self.values - down, up - self.values)
            change = np.where(np.isnan(up - down), one_way, (up - down) / 2)
            spreads[each] = change / _NUDGE * percent / 100
        return spreads

    def scaled(self, each: Address, factor: float) -> Values:
        """Return the cells with one input multiplied; NaN where a formula cannot take that."""
        try:
            varied = self._varied({each: lambda value: value.scaled(factor, value.unit)})
        except Refusal:
            return np.full(self.values.shape, np.nan)
        return self._array(varied).squeeze(0)

    @cached_property
    def is_product(self) -> bool:
        """True if proportional, or inversely so, to every input: no value then weighs in its uncertainty."""
        numbers = ~np.isnan(self.values)
        plain, factor = self.values[numbers], 0.9173
        return all(
            any(np.allclose(varied, plain * factor**power, rtol=1e-12, atol=0) for power in (1, -1))
            for varied in (self.scaled(each, factor)[numbers] for each in self.inputs)
        )

    @cached_property
    def _steps(self) -> Memo:
        """The steps of one plain evaluation, which variations reuse and whose sizes are those of a draw."""
        _Varied(self.plain, memo := Memo(), {}).quantity(*self.address)
        return memo

    @property
    def cells_a_draw(self) -> int:
        return sum(step.values.size for step in (*self._steps.inputs.values(), *self._steps.steps.values()))

    def drawn(self, draws: int, seed: int) -> Iterator[tuple[slice, Values]]:
        """Yield the cells by draw, a chunk at a time. Refuses if a formula refuses any draw."""
        drawn = {each: factors(each, percent, draws, seed) for each, percent in self.uncertain.items()}
        start, size = 0, max(1, _CHUNK_CELLS // self.cells_a_draw)
        while drawn and start < draws:
            chunk = slice(start, min(start + size, draws))
            labels = tuple(map(str, range(chunk.stop - start)))
            try:
                value = self._varied({each: partial(_by_draw, labels, f[chunk]) for each, f in drawn.items()})
            except Refusal:
                if size == 1:
                    raise
                # The chunk may only be too large for some step.
                size //= 2
                continue
            yield chunk, self._array(value)
            start = chunk.stop

    def beyond_range(self, draws: int, seed: int) -> set[Address]:
        """Return the inputs whose least or greatest draw gives no figure; all, if it takes several."""
        found = set()
        for each, percent in self.uncertain.items():
            drawn = factors(each, percent, draws, seed)
            ends = self.scaled(each, drawn.min()) + self.scaled(each, drawn.max())
            if (np.isnan(ends) & ~np.isnan(self.values)).any():
                found.add(each)
        return found or set(self.uncertain)

    def _varied(self, variations: Mapping[Address, Variation]) -> Quantity:
        return _Varied(self.plain, Memo(self._steps), variations).quantity(*self.address)

    def _array(self, value: Quantity) -> Values:
        """Lay a value out by draw, row and year."""
        axes = {_DRAW: value.axes.get(_DRAW, ("",)), **self.quantity.axes}
        values, _ = value.laid_out(axes, list(self.years))
        shape = (*map(len, axes.values()), len(self.years))
        return np.broadcast_to(values, shape).reshape(shape[0], -1, shape[-1])


def could_reveal(varied: VariedQuantity, concealed: Set[Address]) -> bool:
    """Each term of a sum weighs in its uncertainty, so that could be solved for a confidential one."""
    return not concealed.isdisjoint(varied.plain.reads.get(varied.address, ())) and not varied.is_product


def factors(each: Address, percent: float, draws: int, seed: int) -> Values:
    """Draw an input's multipliers: lognormal, with mean 1 and the standard deviation that ± percent implies.

    Each input has its own stream, so it is drawn alike wherever it is read and whatever else is asked for.
    """
    stream = int.from_bytes(sha256(":".join(each).encode()).digest()[:16])
    deviation = min(percent, 1e100) / 100 / DEVIATIONS
    sigma = sqrt(log1p(deviation**2))
    return np.random.default_rng([seed, stream]).lognormal(-(sigma**2) / 2, sigma, draws)


def _unknown(mark: str, value: Quantity) -> Quantity:
    gaps = np.where(np.isnan(value.values), value.gaps, filled((1,), lacking(mark)))
    return replace(value, values=np.full(value.values.shape, np.nan), gaps=gaps)


def _by_draw(labels: tuple[str, ...], drawn: Values, value: Quantity) -> Quantity:
    values = np.multiply.outer(drawn, value.values)
    gaps = np.broadcast_to(value.gaps, values.shape)
    return replace(value, axes={_DRAW: labels, **value.axes}, values=values, gaps=gaps)
