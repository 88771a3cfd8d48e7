"""Works out the formulas of a set of methods."""

from collections.abc import Callable, Container
from typing import Any

from asfiled.domain.errors import Refusal, listed, suggest
from asfiled.domain.formulas.arithmetic import operate, unit_remedy
from asfiled.domain.formulas.functions import function_named
from asfiled.domain.formulas.memo import Memo
from asfiled.domain.formulas.parser import Label, Name, Node, Number, Operation, Ref, parse_formula
from asfiled.domain.formulas.quantity import Quantity
from asfiled.domain.gases import ELEMENTS, GASES, unit_of
from asfiled.domain.limits import DEPENDENCY_DEPTH, LARGEST_EMISSION, METHOD_CELLS
from asfiled.domain.methods import CurrentDefinition, Method, MethodError
from asfiled.domain.units import parse_unit
from asfiled.language import tr

Address = tuple[str, str]
"""A category and a name or gas in it."""


class Evaluator:
    """The values of inputs, formulas and emissions under one state of the methods."""

    def __init__(
        self,
        method_of: Callable[[str], Method],
        find: Callable[[str], str],
        units: frozenset[str],
        memo: Memo,
    ) -> None:
        self.method_of = method_of
        self.find = find
        self.units = units
        self.memo = memo
        self.reads: dict[Address, dict[Address, None]] = {}
        """What each definition worked out so far reads directly, in the order written."""
        self._depths: dict[Address, int] = {}

    def quantity(self, category: str, name: str, within: tuple[Address, ...] = ()) -> Quantity:
        """Return an input or formula in its own unit, or a gas's emission in the unit of results."""
        address = (category, name)
        if value := self.memo.named.get(self, {}).get(address):
            return value
        if not within:
            self._make_room()
        current = self.definition(address)
        if address in within:
            loop = [*within[within.index(address) :], address]
            path = " → ".join(n if c == category else f"{c}:{n}" for c, n in loop)
            raise Refusal(
                tr("The formulas go round in a cycle: {path}.", path=path), tr("Make one of them an input.")
            )
        value = self.define(address, current, within)
        self.memo.named.setdefault(self, {})[address] = value
        return value

    def emission(self, category: str, gas: str) -> Quantity:
        """Return the emission of a gas for which the category has a method, in the unit of results."""
        return self.quantity(category, gas)

    def definition(self, address: Address) -> CurrentDefinition:
        """Return the definition of an input, a formula or an emission, or refuse its name."""
        (category, name), method = address, self.method_of(address[0])
        if current := (method.emissions if name in GASES else method.quantities).get(name):
            return current
        if name in GASES:
            raise Refusal(
                tr("{category} has no method for {gas}.", category=category, gas=name),
                tr(
                    "A formula reads what a method gives, not an imported figure or a sum. "
                    "Refer to the categories that have the method, or give the figure as an input."
                ),
            )
        remedy = suggest(name, [*method.quantities, *method.emissions]) or tr(
            "Give it under `inputs` or `formulas`."
        )
        raise Refusal(
            tr("{category} has no input or formula named '{name}'.", category=category, name=name), remedy
        )

    def adopt(self, other: "Evaluator", differing: Container[str]) -> None:
        """Take what another evaluator has worked out of the categories that are the same in both."""
        values = other.memo.named.get(other, {})
        same = {address: value for address, value in values.items() if address[0] not in differing}
        self.memo.named.setdefault(self, {}).update(same)
        waiting = list(same)
        while waiting:
            if (address := waiting.pop()) in other.reads and address not in self.reads:
                self.reads[address] = dict(other.reads[address])
                waiting += self.reads[address]

    def address_of(self, node: Name | Ref, category: str) -> Address:
        """Return what a name or a `ref` means in a formula of this category."""
        return (self.find(node.category) if isinstance(node, Ref) else category, node.name)

    def part(self, address: Address, node: Node) -> Quantity | str:
        """Return the value of a part of a definition's formula."""
        return self._node(node, (address,))

    def input(self, address: Address, current: CurrentDefinition) -> Quantity:
        """Return a table's values. A subclass may vary them."""
        memo, table, unit = self.memo, current.definition.table, current.definition.unit
        assert table and unit
        if value := memo.inputs.get((address, current)):
            return value
        last = memo.last_tables.get((address, unit))
        value = last and last[1].updated(last[0], table, ":".join(address))
        value = value or Quantity.from_table(table, parse_unit(unit, self.units), ":".join(address))
        memo.last_tables[address, unit] = table, value
        return memo.keep(memo.inputs, (address, current), value)

    def define(self, address: Address, current: CurrentDefinition, within: tuple[Address, ...]) -> Quantity:
        """Work out a definition, to which the formulas `within` have led."""
        definition = current.definition
        try:
            if definition.formula is None:
                value = self.input(address, current)
            else:
                value = self._formula(definition.formula, (*within, address))
                value = self.once(_in_unit, value, definition.unit, self.units) if definition.unit else value
            return self.once(_as_emission, value, address[1]) if address[1] in GASES else value
        except MethodError:
            raise
        except RecursionError:
            deep = Refusal(
                tr(
                    "Formulas read one another over {dependency_depth} deep.",
                    dependency_depth=DEPENDENCY_DEPTH,
                ),
                tr("Shorten the chain."),
            )
            raise MethodError(deep, *address, current.revision) from None
        except Refusal as error:
            raise MethodError(error, *address, current.revision) from None

    def _make_room(self) -> None:
        self.memo.make_room()

    def _formula(self, formula: str, within: tuple[Address, ...]) -> Quantity:
        if len(within) > DEPENDENCY_DEPTH + 1:
            raise RecursionError
        value, address = self._number(parse_formula(formula), within), within[-1]
        self._depths[address] = 1 + max(
            (self._depths.get(r, 0) for r in self.reads.get(address, ())), default=0
        )
        if self._depths[address] > DEPENDENCY_DEPTH:
            raise RecursionError
        return value

    def _number(self, node: Node, within: tuple[Address, ...]) -> Quantity:
        value = self._node(node, within)
        if isinstance(value, str):
            raise Refusal(
                tr('"{value}" is text where a number should be.', value=value),
                tr("Write a name without quotes."),
            )
        return value

    def _node(self, node: Node, within: tuple[Address, ...]) -> Quantity | str:
        if isinstance(node, Number):
            return self.once(Quantity.number, node.value)
        if isinstance(node, Label):
            return node.text
        if isinstance(node, Name | Ref):
            read = self.address_of(node, within[-1][0])
            self.reads.setdefault(within[-1], {})[read] = None
            return self.quantity(*read, within)
        if isinstance(node, Operation):
            value = self._number(node.first, within)
            for sign, operand in node.rest:
                value = self.once(operate, sign, value, self._number(operand, within))
            return value
        args = tuple(self._node(arg, within) for arg in node.args)
        options = tuple((name, self._node(option, within)) for name, option in node.options)
        return self.once(_call, node.function, args, options)

    def once(self, step: Callable[..., Quantity], *operands: Any) -> Quantity:
        """Return what a step gives, from the memo if it has had these very operands."""
        key, steps = (step, *operands), self.memo.steps
        return steps.get(key) or self.memo.keep(steps, key, step(*operands))


class LimitedEvaluator(Evaluator):
    """Refuses to work out more than one category's method may need, whatever the memo already holds."""

    def __init__(self, plain: Evaluator) -> None:
        super().__init__(plain.method_of, plain.find, plain.units, plain.memo)
        self._seen: set[Quantity] = set()
        self._cells = 0

    def _make_room(self) -> None:
        """Nothing is forgotten once counting has begun, or it would be counted again."""
        if not self._seen:
            self.memo.make_room()

    def input(self, address: Address, current: CurrentDefinition) -> Quantity:
        return self._counted(super().input(address, current))

    def once(self, step: Callable[..., Quantity], *operands: Any) -> Quantity:
        return self._counted(super().once(step, *operands))

    def _counted(self, value: Quantity) -> Quantity:
        self._cells += 0 if value in self._seen else value.values.size
        self._seen.add(value)
        if self._cells > METHOD_CELLS:
            raise Refusal(
                tr(
                    "The steps of this category's formulas make over {limit:,} cells in all.",
                    limit=METHOD_CELLS,
                ),
                tr("Multiply the small tables first, and sum over a dimension as early as you can."),
            )
        return value


def _call(
    function: str, args: tuple[Quantity | str, ...], options: tuple[tuple[str, Quantity | str], ...]
) -> Quantity:
    return function_named(function).call(args, dict(options))


def _in_unit(value: Quantity, text: str, units: frozenset[str]) -> Quantity:
    unit = parse_unit(text, units)
    if (factor := value.unit.factor_to(unit)) is None:
        raise Refusal(
            tr(
                "The formula comes out in {unit}, which cannot be converted to its unit, {text}.",
                unit=value.unit,
                text=text,
            ),
            unit_remedy(value.unit, unit),
        )
    return value.scaled(factor, unit)


def _as_emission(value: Quantity, gas: str) -> Quantity:
    unit = parse_unit(unit_of(gas))
    if (factor := value.unit.factor_to(unit)) is None:
        weighed_as_element = gas in ELEMENTS and value.unit.factor_to(parse_unit(f"t {ELEMENTS[gas][0]}"))
        raise Refusal(
            tr(
                "The emission comes out in {unit}, which is not a mass such as {other_unit}.",
                unit=value.unit,
                other_unit=unit,
            ),
            tr("Convert it with to_{gas}(…) in a formula.", gas=gas)
            if weighed_as_element
            else unit_remedy(value.unit, unit),
        )
    # A dimension that starts with "#" is asfiled's own, such as the draws of a simulation.
    if dims := [dim for dim in value.axes if not dim.startswith("#")]:
        raise Refusal(
            tr("The emission is still split by {dims}.", dims=listed(dims)),
            tr("Add it up with sum(…, {dims}).", dims=", ".join(dims)),
        )
    return value.scaled(factor, unit).finite(LARGEST_EMISSION)
