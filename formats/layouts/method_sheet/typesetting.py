"""Turns a formula into an equation, and says what each symbol in it stands for."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from asfiled.domain.formulas.functions import function_named
from asfiled.domain.formulas.parser import Call, Label, Name, Node, Number, Operation, Ref, parse_formula
from asfiled.formats.equations import Math, bracketed, row, separated, subscripted
from asfiled.formats.layouts.method_sheet.symbols import YEAR, Symbols
from asfiled.language import Message, tr
from asfiled.projections.confidentiality.concealed_inputs import concealed_formula
from asfiled.projections.reports.method_sheet import Variable

_WEIGHTS = {"to_CO2": ("C", 44, 12), "to_CH4": ("C", 16, 12), "to_N2O": ("N", 44, 28)}
_OF_YEARS = {"year", "lag", "window_sum", "mean_over", "splice", "stock"}
_OF_SERIES = {
    "interpolate": Message(
        "Straight lines across the years that are not given. Beyond the ends, 'hold' keeps the nearest value "
        "and 'trend' continues the line"
    ),
    "stock": Message(
        "The year's inflow (the first term), plus the share kept (the second) of last year's stock"
    ),
    "rothc": Message("Soil carbon in December, by the RothC 26.3 model"),
}
"""The functions that work on a whole series, with their legends."""
_MINUS_ONE = (("*", Number(-1.0)),)


class _Binding(IntEnum):
    """How tightly an expression holds together, which decides where it needs brackets."""

    ADDED = 0
    NEGATIVE = 1
    MULTIPLIED = 2
    RAISED = 3
    WHOLE = 4


class _Piece(NamedTuple):
    math: Math
    binding: _Binding = _Binding.WHOLE
    ends_in_sum: bool = False
    """True if a factor after it would seem to stand under a Σ."""

    def at_least(self, binding: _Binding) -> "_Piece":
        return self if self.binding >= binding else _Piece(bracketed(self.math))


class _Scope(NamedTuple):
    """What the subscripts are where a name stands."""

    year: Math | None
    """None where a formula treats all years alike."""
    labels: Mapping[str, Math]
    """By dimension: the label that is picked, or the index that is summed over."""


_NOWHERE = _Scope(None, {})
"""For a year or a label, which is one value."""


class Typeset(NamedTuple):
    math: Math
    legend: dict[Math, str]
    """The meaning of each symbol in it, beginning with the one that it defines."""


def typeset(symbols: Symbols, variable: Variable, formula: str) -> Typeset:
    """Return a formula as an equation. A concealed one has `C` for its numbers and labels."""
    node = parse_formula(concealed_formula(formula) if variable.is_concealed else formula)
    setter = _Typesetter(symbols, variable.is_concealed)
    return Typeset(setter.equation(variable, node), setter.quantities | setter.others)


def _has_years(node: Node) -> bool:
    if isinstance(node, Operation):
        return any(map(_has_years, node.operands))
    if not isinstance(node, Call):
        return False
    picks_year = node.function == "pick" and node.args[1:2] == (Label("year"),)
    return picks_year or node.function in _OF_YEARS or any(map(_has_years, _arguments(node)))


def _arguments(call: Call) -> list[Node]:
    return [*call.args, *(node for _, node in call.options)]


def _number(value: float) -> _Piece:
    digits, _, exponent = f"{abs(value):.15g}".partition("e")
    piece = _Piece(Math("number", digits))
    if exponent:
        power = Math("sup", parts=(Math("number", "10"), _number(float(exponent)).math))
        piece = _Piece(power, _Binding.RAISED)
        piece = (
            piece if digits == "1" else _Piece(row(Math("number", digits), "×", power), _Binding.MULTIPLIED)
        )
    return _Piece(row("−", piece.math), _Binding.NEGATIVE) if value < 0 else piece


def _product(factors: Sequence[_Piece]) -> _Piece:
    if len(factors) == 1:
        return factors[0]
    pieces = [
        _Piece(bracketed(factor.math))
        if factor.ends_in_sum and place < len(factors) - 1
        else factor.at_least(_Binding.MULTIPLIED if place else _Binding.NEGATIVE)
        for place, factor in enumerate(factors)
    ]
    signed = [each for piece in pieces for each in (row("×"), piece.math)][1:]
    return _Piece(row(*signed), min(pieces[0].binding, _Binding.MULTIPLIED), pieces[-1].ends_in_sum)


def _summation(lower: Math, upper: Math, term: _Piece) -> _Piece:
    math = term.math if term.math.kind == "sum" else term.at_least(_Binding.RAISED).math
    return _Piece(Math("sum", parts=(lower, upper, math)), _Binding.MULTIPLIED, True)


def _fraction(above: Math, below: Math) -> Math:
    return Math("fraction", parts=(above, below))


class _Typesetter:
    def __init__(self, symbols: Symbols, is_concealed: bool) -> None:
        self.symbols, self.is_concealed = symbols, is_concealed
        self.quantities: dict[Math, str] = {}
        self.others: dict[Math, str] = {}
        """The legend's indices, constants and functions, which follow its quantities."""
        self._windows = 0

    def equation(self, variable: Variable, node: Node) -> Math:
        scope = _Scope(YEAR if _has_years(node) else None, {})
        left = self.variable(variable, scope)
        if isinstance(node, Call) and node.function == "stock":
            return row(left, "=", self.recurrence(variable, node, scope))
        return row(left, "=", self.piece(node, scope).math)

    def piece(self, node: Node, scope: _Scope) -> _Piece:
        if isinstance(node, Number):
            return _number(node.value)
        if isinstance(node, Label):
            return _Piece(Math("words", node.text))
        if self.is_concealed and node == Name("C"):
            self.others[Math("words", "C")] = tr("A number or a label that is confidential")
            return _Piece(Math("words", "C"))
        if isinstance(node, Name | Ref):
            variable = self.symbols.variable(node.name, node.category if isinstance(node, Ref) else None)
            return _Piece(self.variable(variable, scope))
        return self.operation(node, scope) if isinstance(node, Operation) else self.call(node, scope)

    def variable(self, variable: Variable, scope: _Scope) -> Math:
        """A quantity of unknown shape takes the subscripts of the place where it stands."""
        meaning, unit = self.symbols.meaning(variable), variable.unit
        if meaning == variable.name and not variable.symbol:
            meaning = tr("Worked out by a formula") if variable.is_formula else tr("Input")
        self.quantities[self.symbols.symbol(variable)] = meaning if unit == "1" else f"{meaning} [{unit}]"
        dims = dict.fromkeys([*variable.dims, *(scope.labels if variable.fits_any else ())])
        scripts = [scope.labels.get(dim) or self.index(dim) for dim in dims]
        if scope.year and (variable.by_year or variable.fits_any):
            scripts.append(self.year(scope))
        return subscripted(self.symbols.base(variable), *scripts)

    def index(self, dim: str) -> Math:
        index = self.symbols.index(dim, concealed=self.is_concealed)
        self.others[index] = dim if self.is_concealed else self.symbols.dimension(dim)
        return index

    def year(self, scope: _Scope) -> Math:
        year = scope.year or YEAR
        if YEAR in (year, *year.parts):
            self.others[YEAR] = tr("Year")
        return year

    def operation(self, operation: Operation, scope: _Scope) -> _Piece:
        first = self.piece(operation.first, scope)
        if operation.rest == _MINUS_ONE:
            size = first.at_least(_Binding.MULTIPLIED)
            return _Piece(row("−", size.math), _Binding.NEGATIVE, size.ends_in_sum)
        rest = [(sign, self.piece(node, scope)) for sign, node in operation.rest]
        if rest[0][0] == "**":
            return _Piece(
                Math("sup", parts=(first.at_least(_Binding.WHOLE).math, rest[0][1].math)), _Binding.RAISED
            )
        if rest[0][0] in "+-":
            signed = (
                row(sign.replace("-", "−"), term.at_least(_Binding.MULTIPLIED).math) for sign, term in rest
            )
            return _Piece(row(first.math, *signed), _Binding.ADDED)
        return self.quotients(first, rest)

    def quotients(self, first: _Piece, rest: list[tuple[str, _Piece]]) -> _Piece:
        """Set `a * b / c / d * e` as a fraction of a × b over c × d, times e."""
        runs: list[tuple[list[_Piece], list[_Piece]]] = [([first], [])]
        for sign, factor in rest:
            if sign == "*" and runs[-1][1]:
                runs.append(([], []))
            runs[-1][sign == "/"].append(factor)
        factors = []
        for above, below in runs:
            if below:
                top = _product(above)
                binding = _Binding.NEGATIVE if top.binding == _Binding.NEGATIVE else _Binding.MULTIPLIED
                factors.append(_Piece(_fraction(top.math, _product(below).math), binding))
            else:
                factors += above
        return _product(factors)

    def call(self, call: Call, scope: _Scope) -> _Piece:
        named, rest = function_named(call.function).bind(call.args, dict(call.options))
        notations: dict[str, Callable[..., _Piece]] = {
            "sum": self.sum,
            "pick": self.pick,
            "abs": self.absolute,
            "year": self.year_number,
            "lag": self.lag,
            "window_sum": self.window_sum,
            "mean_over": self.mean_over,
            "splice": self.splice,
        }
        if notation := notations.get(call.function):
            return notation(scope, *named.values(), *rest) if rest else notation(scope, **named)
        if call.function in _WEIGHTS:
            return self.weighed(call.function, self.piece(named["x"], scope))
        if call.function in _OF_SERIES:
            return self.of_series(call, named, scope)
        arguments = separated(self.piece(node, scope).math for node in named.values())
        return _Piece(row(Math("words", call.function), bracketed(arguments)))

    def weighed(self, function: str, amount: _Piece) -> _Piece:
        element, *weights = _WEIGHTS[function]
        ratio = _fraction(*(Math("number", str(weight)) for weight in weights))
        self.others[ratio] = tr(
            "From the mass of {element} to that of {gas}", element=element, gas=function[3:]
        )
        # A constant gives the same under a Σ as after it.
        product = _product([amount._replace(ends_in_sum=False), _Piece(ratio, _Binding.MULTIPLIED)])
        return product._replace(ends_in_sum=amount.ends_in_sum)

    def sum(self, scope: _Scope, x: Node, *dims: Node) -> _Piece:
        indices = {dim: self.index(dim) for dim in map(self.dimension, dims)}
        limits = dict(indices)
        while (
            isinstance(x, Call)
            and x.function == "pick"
            and len(x.args) > 3
            and (dim := self.dimension(x.args[1])) in indices
            and limits[dim] == indices[dim]
        ):
            limits[dim], x = self.among(indices[dim], dim, x.args[2:]), x.args[0]
        term = self.piece(x, scope._replace(labels={**scope.labels, **indices}))
        return _summation(separated(limits.values()), row(), term)

    def pick(self, scope: _Scope, x: Node, dim: Node, *labels: Node) -> _Piece:
        name = self.dimension(dim)
        if len(labels) == 1:
            label = self.label(name, labels[0])
            if name == "year":
                return self.piece(x, scope._replace(year=label))
            return self.piece(x, scope._replace(labels={**scope.labels, name: label}))
        index = self.year(scope) if name == "year" else scope.labels.get(name) or self.index(name)
        inner = scope if name == "year" else scope._replace(labels={**scope.labels, name: index})
        chosen = bracketed(self.piece(x, inner).math, "[]")
        return _Piece(subscripted(chosen, self.among(index, name, labels)))

    def dimension(self, node: Node) -> str:
        return node.text if isinstance(node, Label) else "?"

    def label(self, dim: str, node: Node) -> Math:
        if isinstance(node, Label | Number) and not self.is_concealed:
            text = node.text if isinstance(node, Label) else f"{node.value:.15g}"
            return Math("words", self.symbols.label(dim, text))
        return self.piece(node, _NOWHERE).math

    def among(self, index: Math, dim: str, labels: Sequence[Node]) -> Math:
        return row(index, "∈", bracketed(separated(self.label(dim, each) for each in labels), "{}"))

    def absolute(self, scope: _Scope, x: Node) -> _Piece:
        return _Piece(bracketed(self.piece(x, scope).math, "||"))

    def year_number(self, scope: _Scope) -> _Piece:
        year = self.year(scope)
        return _Piece(year, _Binding.ADDED if year.kind == "row" else _Binding.WHOLE)

    def earlier(self, scope: _Scope, years: Node) -> Math:
        count = self.piece(years, scope._replace(year=None)).at_least(_Binding.MULTIPLIED)
        return row(self.year(scope), "−", count.math)

    def lag(self, scope: _Scope, x: Node, n: Node | None = None) -> _Piece:
        return self.piece(x, scope._replace(year=self.earlier(scope, n or Number(1.0))))

    def window_sum(self, scope: _Scope, x: Node, n: Node) -> _Piece:
        if isinstance(n, Number):
            first = self.earlier(scope, Number(n.value - 1))
        else:
            first = row(self.earlier(scope, n), "+", _number(1).math)
        return self.over_years(scope, x, first, self.year(scope))

    def mean_over(self, scope: _Scope, x: Node, first: Node, last: Node) -> _Piece:
        start, end = (self.piece(each, _NOWHERE).at_least(_Binding.MULTIPLIED).math for each in (first, last))
        if isinstance(first, Number) and isinstance(last, Number):
            years = _number(last.value - first.value + 1).math
        else:
            years = row(end, "−", start, "+", _number(1).math)
        share = _Piece(_fraction(_number(1).math, years), _Binding.MULTIPLIED)
        return _product([share, self.over_years(scope, x, start, end)])

    def over_years(self, scope: _Scope, x: Node, first: Math, last: Math) -> _Piece:
        year = Math("symbol", "τ" + "′" * self._windows)
        self._windows += 1
        term = self.piece(x, scope._replace(year=year))
        self._windows -= 1
        self.others[year] = tr("Each year of the sum")
        return _summation(row(year, "=", first), last, term)

    def splice(self, scope: _Scope, a: Node, year: Node, b: Node) -> _Piece:
        def case(node: Node, sign: str) -> Math:
            when = row(self.year(scope), sign, self.piece(year, _NOWHERE).math)
            return row(self.piece(node, scope).math, Math("words", "\u00a0\u00a0"), bracketed(when))

        return _Piece(Math("cases", parts=(case(a, "<"), case(b, "≥"))), _Binding.ADDED)

    def of_series(self, call: Call, named: Mapping[str, Node], scope: _Scope) -> _Piece:
        """The year is a subscript of the result, since the arguments are read in other years too."""
        labels = {
            dim: each for dim, each in scope.labels.items() if (call.function, dim) != ("rothc", "month")
        }
        inner = _Scope(YEAR if any(map(_has_years, named.values())) else None, labels)
        name = Math("words", "RothC" if call.function == "rothc" else call.function)
        arguments = [*self.arguments(call, named, inner)]
        self.others[name] = str(_OF_SERIES[call.function])
        whole = subscripted(name, self.year(scope)) if scope.year else name
        return _Piece(row(whole, bracketed(separated(arguments))))

    def arguments(self, call: Call, named: Mapping[str, Node], scope: _Scope) -> Iterator[Math]:
        for place, (name, node) in enumerate(named.items()):
            math = self.piece(node, scope).math
            yield math if place < len(call.args) else row(Math("words", name), "=", math)

    def recurrence(self, variable: Variable, call: Call, scope: _Scope) -> Math:
        """Write a formula that is nothing but a stock in terms of its own last value."""
        named, _ = function_named(call.function).bind(call.args, dict(call.options))
        inflow, kept = (self.piece(named[name], scope) for name in ("inflow", "kept"))
        first_year = subscripted(YEAR, _number(0).math)
        before = scope._replace(year=row(first_year, "−", _number(1).math))
        last = _Piece(self.variable(variable, scope._replace(year=self.earlier(scope, Number(1.0)))))
        initial = self.piece(named.get("initial", Number(0.0)), before).math
        self.others[first_year] = tr("The first year of the inflow")
        carried = _product([kept, last]).at_least(_Binding.MULTIPLIED).math
        start = row(Math("words", "\u00a0\u00a0"), self.variable(variable, before), "=", initial)
        return row(inflow.math, "+", carried, ",", start)
