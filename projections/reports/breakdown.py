"""Splits a quantity into parts that add up to it: by its main dimension, or by its terms."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from math import isclose
from typing import NamedTuple

from asfiled.domain.cells import Cell, Unknown
from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.arithmetic import converted, operate
from asfiled.domain.formulas.evaluator import Address, Evaluator
from asfiled.domain.formulas.functions import function_named
from asfiled.domain.formulas.functions.dimensions import sum_over
from asfiled.domain.formulas.parser import Call, Label, Name, Node, Operation, Ref, parse_formula, references
from asfiled.domain.formulas.quantity import Quantity

_MOST_TERMS = 200


class Part(NamedTuple):
    category_id: str
    """The category whose formula or table it comes from."""
    dimension: str | None
    label: str
    """A label of the dimension or, without one, the name of a term."""
    cells: dict[int, float]


class Breakdown(NamedTuple):
    """The parts, largest first, in the years in which all of them are known."""

    parts: list[Part]
    total: dict[int, Cell]


class _Term(NamedTuple):
    """A share of the whole: one part under a name, or a part for each label of its only dimension."""

    value: Quantity
    category_id: str
    name: str = ""


def break_down(evaluator: Evaluator, address: Address, years: Sequence[int]) -> Breakdown:
    """Split by the first dimension of the outermost `sum`, and by the named terms that are added.

    A quantity that has dimensions itself is split by the first. One that cannot be split has no parts.
    """
    whole, terms = evaluator.quantity(*address), []
    if whole.axes:
        terms = [_Term(_keeping(whole, next(iter(whole.axes))), address[0])]
        whole = sum_over(whole, *whole.axes)
    _, total = next(whole.rows(years))
    try:
        rows = [
            ((term.category_id, next(iter(term.value.axes), None), next(iter(labels), term.name)), cells)
            for term in terms or _Splitter(evaluator).of(address)
            for labels, cells in converted(term.value, whole.unit).rows(years)
        ]
    except (Refusal, RecursionError):  # The parts can pass a limit that their sum kept to.
        rows = []
    known = [year for year in years if _adds_up([cells[year] for _, cells in rows], total[year])]
    sums: dict[tuple[str, str | None, str], dict[int, float]] = {}
    for part, cells in rows:
        numbers = sums.setdefault(part, {})
        numbers.update({y: numbers.get(y, 0.0) + cell for y in known if isinstance(cell := cells[y], float)})
    parts = [Part(*part, numbers) for part, numbers in sums.items() if any(numbers.values())]
    return Breakdown(sorted(parts, key=lambda part: -sum(map(abs, part.cells.values()))), total)


def _adds_up(cells: list[Cell], total: Cell) -> bool:
    if not isinstance(total, float) or any(isinstance(cell, Unknown) for cell in cells):
        return False
    numbers = [cell for cell in cells if isinstance(cell, float)]
    return isclose(sum(numbers), total, abs_tol=1e-9 * sum(map(abs, numbers)))


def _keeping(value: Quantity, dim: str) -> Quantity:
    others = [each for each in value.axes if each != dim]
    return sum_over(value, *others) if others else value


def _each(terms: list[_Term], step: Callable[[Quantity], Quantity]) -> list[_Term]:
    return [term._replace(value=step(term.value)) for term in terms]


def _times(sign: str, factor: Quantity, value: Quantity) -> Quantity:
    return operate(sign, value, factor)


class _Splitter:
    """Follows formulas down through whatever is linear, as far as a `sum` or a name that is added."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.of = cache(self._definition)

    def _definition(self, address: Address) -> list[_Term]:
        formula = self.evaluator.definition(address).definition.formula
        return self._node(address, parse_formula(formula)) if formula else []

    def _value(self, address: Address, node: Node) -> Quantity:
        value = self.evaluator.part(address, node)
        assert isinstance(value, Quantity)
        return value

    def _node(self, address: Address, node: Node) -> list[_Term]:
        if isinstance(node, Name | Ref):
            return self.of(self.evaluator.address_of(node, address[0]))
        if isinstance(node, Call):
            return self._call(address, node)
        if not isinstance(node, Operation) or node.rest[0][0] == "**":
            return []
        return self._addition(address, node) if node.rest[0][0] in "+-" else self._product(address, node)

    def _call(self, address: Address, call: Call) -> list[_Term]:
        function = function_named(call.function)
        if not call.args or function.linear != ("x",) or function.name == "pick":
            return []
        first, *rest = call.args
        if function.name == "sum":
            value = self._value(address, first)
            dims = [
                dim.text for dim in rest if isinstance(dim, Label) and len(value.axes.get(dim.text, ())) > 1
            ]
            return [_Term(_keeping(value, dim), address[0]) for dim in dims[:1]]
        args = [self.evaluator.part(address, each) for each in rest]
        options = {name: self.evaluator.part(address, each) for name, each in call.options}
        return _each(self._node(address, first), lambda value: function.call([value, *args], options))

    def _product(self, address: Address, product: Operation) -> list[_Term]:
        """Split one factor, and rather by a dimension than by its terms."""
        factors = [("*", product.first), *product.rest]
        splits = [self._node(address, factor) if sign == "*" else [] for sign, factor in factors]
        chosen = max(
            range(len(splits)), key=lambda n: (any(t.value.axes for t in splits[n]), bool(splits[n]))
        )
        terms = splits[chosen]
        for sign, factor in factors[:chosen] + factors[chosen + 1 :]:
            terms = _each(terms, partial(_times, sign, self._value(address, factor)))
        return terms

    def _addition(self, address: Address, addition: Operation) -> list[_Term]:
        """A term that cannot be split goes by the one name in it."""
        terms: list[_Term] = []
        for sign, node in [("+", addition.first), *addition.rest]:
            own = [] if isinstance(node, Name | Ref) else self._node(address, node)
            names = {self.evaluator.address_of(each, address[0]) for each in references(node)}
            if not own and len(names) == 1:
                own = [_Term(self._value(address, node), *names.pop())]
            if not own or len(terms) + len(own) > _MOST_TERMS:
                return []
            terms += _each(own, partial(_times, "*", Quantity.number(-1.0))) if sign == "-" else own
        return terms
