"""Splits a quantity into parts that add up to it: by its main dimension, or by its terms."""

from collections.abc import Sequence
from functools import cache, reduce
from math import isclose
from typing import NamedTuple

from asfiled.domain.cells import Cell, Unknown
from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.arithmetic import converted, operate
from asfiled.domain.formulas.evaluator import Address, Evaluator
from asfiled.domain.formulas.functions import function_named
from asfiled.domain.formulas.functions.dimensions import sum_over
from asfiled.domain.formulas.parser import Call, Label, Name, Node, Operation, Ref, parse_formula
from asfiled.domain.formulas.quantity import Quantity
from asfiled.domain.tables import Table
from asfiled.domain.units import ONE

_TERMS = "#term"
"""The dimension whose labels are the terms of a sum, each as its category and name."""


class Part(NamedTuple):
    label: str
    """A label of the dimension, or else the name of a term."""
    category_id: str
    """The category whose formula or table it comes from."""
    cells: dict[int, float]


class Breakdown(NamedTuple):
    """The parts, largest first, in the years in which all of them are known."""

    dimension: str | None
    """None if the parts are the terms of a sum."""
    parts: list[Part]
    total: dict[int, Cell]


class _Split(NamedTuple):
    """A value with one dimension, over which it adds up to the whole."""

    value: Quantity
    category_id: str


def break_down(evaluator: Evaluator, address: Address, years: Sequence[int]) -> Breakdown:
    """Split by the first dimension of the outermost `sum`, or by the named terms that are added.

    A quantity that has dimensions itself is split by the first. One that cannot be split has no parts.
    """
    whole, split = evaluator.quantity(*address), None
    if whole.axes:
        split = _Split(_keeping(whole, next(iter(whole.axes))), address[0])
        whole = sum_over(whole, *whole.axes)
    _, total = next(whole.rows(years))
    try:
        split = split or _Splitter(evaluator).of(address)
        rows = [*converted(split.value, whole.unit, "added").rows(years)] if split else []
    except (Refusal, RecursionError):  # The parts can pass a limit that their sum kept to.
        split = None
    if not split:
        return Breakdown(None, [], total)
    known = [year for year in years if _adds_up([cells[year] for _, cells in rows], total[year])]
    dimension, parts = next(iter(split.value.axes)), []
    for (label,), cells in rows:
        numbers = {year: cell for year in known if isinstance(cell := cells[year], float)}
        owner, _, name = label.rpartition(":") if dimension == _TERMS else (split.category_id, "", label)
        if any(numbers.values()):
            parts.append(Part(name, owner, numbers))
    parts.sort(key=lambda part: -sum(map(abs, part.cells.values())))
    return Breakdown(None if dimension == _TERMS else dimension, parts, total)


def _adds_up(cells: list[Cell], total: Cell) -> bool:
    if not isinstance(total, float) or any(isinstance(cell, Unknown) for cell in cells):
        return False
    numbers = [cell for cell in cells if isinstance(cell, float)]
    return isclose(sum(numbers), total, abs_tol=1e-9 * sum(map(abs, numbers)))


def _keeping(value: Quantity, dim: str) -> Quantity:
    others = [each for each in value.axes if each != dim]
    return sum_over(value, *others) if others else value


class _Splitter:
    """Follows formulas down through whatever is linear, as far as a `sum` or an addition."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.of = cache(self._definition)

    def _definition(self, address: Address) -> _Split | None:
        formula = self.evaluator.definition(address).definition.formula
        return self._node(address, parse_formula(formula)) if formula else None

    def _value(self, address: Address, node: Node) -> Quantity:
        value = self.evaluator.part(address, node)
        assert isinstance(value, Quantity)
        return value

    def _node(self, address: Address, node: Node) -> _Split | None:
        if isinstance(node, Name | Ref):
            return self.of(self.evaluator.address_of(node, address[0]))
        if isinstance(node, Call):
            return self._call(address, node)
        if not isinstance(node, Operation) or node.rest[0][0] == "**":
            return None
        return self._addition(address, node) if node.rest[0][0] in "+-" else self._product(address, node)

    def _call(self, address: Address, call: Call) -> _Split | None:
        function = function_named(call.function)
        if not call.args or function.linear != ("x",) or function.name == "pick":
            return None
        first, *rest = call.args
        if function.name == "sum":
            value = self._value(address, first)
            dims = [
                dim.text for dim in rest if isinstance(dim, Label) and len(value.axes.get(dim.text, ())) > 1
            ]
            return _Split(_keeping(value, dims[0]), address[0]) if dims else None
        if not (split := self._node(address, first)):
            return None
        args = [split.value, *(self.evaluator.part(address, each) for each in rest)]
        options = {name: self.evaluator.part(address, each) for name, each in call.options}
        return split._replace(value=function.call(args, options))

    def _product(self, address: Address, product: Operation) -> _Split | None:
        factors = [("*", product.first), *product.rest]
        splits = {
            place: split
            for place, (sign, factor) in enumerate(factors)
            if sign == "*" and (split := self._node(address, factor))
        }
        if not splits:
            return None
        chosen = min(splits, key=lambda place: _TERMS in splits[place].value.axes)
        value = splits[chosen].value
        for sign, factor in (each for place, each in enumerate(factors) if place != chosen):
            value = operate(sign, value, self._value(address, factor))
        return splits[chosen]._replace(value=value)

    def _addition(self, address: Address, addition: Operation) -> _Split | None:
        terms = [("+", addition.first), *addition.rest]
        names = [
            self.evaluator.address_of(term, address[0]) for _, term in terms if isinstance(term, Name | Ref)
        ]
        if len(names) == len(terms):
            labels = [":".join(name) for name in names]
            values = [
                operate("*", self._value(address, term), _only(label, labels))
                for label, (_, term) in zip(labels, terms, strict=True)
            ]
        else:
            values = [split.value for _, term in terms if (split := self._node(address, term))]
            if len(values) < len(terms) or any(value.axes != values[0].axes for value in values):
                return None
        signed = zip((sign for sign, _ in addition.rest), values[1:], strict=True)
        return _Split(
            reduce(lambda left, term: operate(term[0], left, term[1]), signed, values[0]), address[0]
        )


def _only(label: str, labels: list[str]) -> Quantity:
    """Return 1 for one term, and 0 for the others."""
    table = Table((_TERMS,), {(each,): {None: float(each == label)} for each in labels})
    return Quantity.from_table(table, ONE, label)
