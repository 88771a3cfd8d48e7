"""The formula language's parser. Formulas become trees; nothing is ever passed to `eval`."""

import re
from collections.abc import Iterator
from functools import lru_cache
from math import isfinite
from typing import NamedTuple
from unicodedata import normalize

from asfiled.domain.errors import Refusal
from asfiled.domain.limits import FORMULA_DEPTH, FORMULA_LENGTH
from asfiled.language import tr


class Number(NamedTuple):
    value: float


class Name(NamedTuple):
    name: str


class Label(NamedTuple):
    """Text in quotes."""

    text: str


class Ref(NamedTuple):
    """`ref("4.B.2", "area")`: a name in another category."""

    category: str
    name: str


class Operation(NamedTuple):
    """A run of operands of one precedence, worked from the left: `first`, then each (sign, operand)."""

    first: "Node"
    rest: tuple[tuple[str, "Node"], ...]

    @property
    def operands(self) -> tuple["Node", ...]:
        return (self.first, *(operand for _, operand in self.rest))


class Call(NamedTuple):
    function: str
    args: tuple["Node", ...]
    options: tuple[tuple[str, "Node"], ...]


Node = Number | Name | Label | Ref | Operation | Call

NAME = re.compile(r"[^\W\d]\w*")
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>[^\W\d]\w*)"""
    r"""|(?P<label>"[^"]*"|'[^']*')|(?P<sign>\*\*|[-+*/(),=])|(?P<other>\S))"""
)
_SIGNS = str.maketrans({"×": "*", "÷": "/", "−": "-", "–": "-", "“": '"', "”": '"'})
_DIMENSION_ARGUMENTS = {"sum": slice(1, None), "pick": slice(1, 2)}


@lru_cache(maxsize=8192)
def parse_formula(text: str) -> Node:
    """Read a formula, or refuse it, naming the character at which it goes wrong."""
    if len(text) > FORMULA_LENGTH:
        raise Refusal(
            tr("The formula is over {formula_length} characters long.", formula_length=FORMULA_LENGTH),
            tr("Give its parts names."),
        )
    if raised := re.search(r"[⁰¹²³⁴-⁹]", text):
        raise Refusal(
            tr("The formula has a raised '{raised}'.", raised=raised[0]), tr("Write a power as x ** 2.")
        )
    parser = _Parser(text)
    node = parser.expression()
    parser.expect("")
    return node


def dimension_name(text: str) -> str:
    """Return the one spelling of a dimension, so that a column headed `Land use` is `land_use`."""
    return re.sub(r"[\s_-]+", "_", normalize("NFKC", text).strip().casefold())


def references(node: Node) -> Iterator[Name | Ref]:
    """Yield the inputs and formulas that a formula reads, in the order written."""
    if isinstance(node, Name | Ref):
        yield node
    elif isinstance(node, Operation):
        for operand in node.operands:
            yield from references(operand)
    elif isinstance(node, Call):
        for argument in (*node.args, *(value for _, value in node.options)):
            yield from references(argument)


def as_parsed(text: str) -> str:
    """Return text as the parser sees it, labels included: full-width and typographic signs made plain."""
    return normalize("NFKC", text).translate(_SIGNS)


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        plain = as_parsed(text).rstrip()
        found = ((m.lastgroup or "", m) for m in _TOKEN.finditer(plain))
        self.tokens = [(kind, m[kind], m.start(kind)) for kind, m in found] + [("end", "", len(plain))] * 2
        self.at = 0
        self.depth = 0

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead][1]

    def take(self) -> str:
        self.at += 1
        return self.tokens[self.at - 1][1]

    def expect(self, token: str) -> None:
        if self.peek() != token:
            raise self.error(f"'{token}'" if token else tr("an operator (+ - * / **)"))
        self.take()

    def error(self, wanted: str) -> Refusal:
        _, token, column = self.tokens[self.at]
        formula = self.text[:200]
        cause = (
            tr(
                "The formula '{formula}' has '{token}' at character {column} where {wanted} should be.",
                formula=formula,
                token=token,
                column=column + 1,
                wanted=wanted,
            )
            if token
            else tr("The formula '{formula}' ends where {wanted} should be.", formula=formula, wanted=wanted)
        )
        remedy = tr("Write a power as x ** 2.") if token == "^" else tr("Check its brackets and operators.")
        return Refusal(cause, remedy)

    def expression(self, signs: tuple[str, ...] = ("+", "-")) -> Node:
        def operand() -> Node:
            return self.expression(("*", "/")) if "+" in signs else self.factor()

        first, rest = operand(), []
        while self.peek() in signs:
            rest.append((self.take(), operand()))
        return Operation(first, tuple(rest)) if rest else first

    def factor(self) -> Node:
        self.depth += 1
        if self.depth > FORMULA_DEPTH:
            raise Refusal(
                tr("The formula is nested over {formula_depth} deep.", formula_depth=FORMULA_DEPTH),
                tr("Give its parts names."),
            )
        if self.peek() in ("+", "-"):
            negative, node = self.take() == "-", self.factor()
            if negative and isinstance(node, Number):
                node = Number(-node.value)
            elif negative:
                node = Operation(node, (("*", Number(-1.0)),))
        else:
            node = self.atom()
            if self.peek() == "**":
                node = Operation(node, ((self.take(), self.factor()),))
        self.depth -= 1
        return node

    def atom(self) -> Node:
        kind, token, _ = self.tokens[self.at]
        if kind == "number" and isfinite(float(token)):
            return Number(float(self.take()))
        if kind == "label":
            return Label(self.take()[1:-1])
        if kind == "name":
            return self.call() if self.peek(1) == "(" else Name(self.take())
        if token != "(":
            raise self.error(tr("a number, a name or a bracket"))
        self.take()
        node = self.expression()
        self.expect(")")
        return node

    def call(self) -> Node:
        function, _ = self.take(), self.take()
        args: list[Node] = []
        options: dict[str, Node] = {}
        while self.peek() != ")":
            if self.peek(1) == "=" and NAME.fullmatch(self.peek()) and self.peek() not in options:
                name, _ = self.take(), self.take()
                options[name] = self.expression()
            elif options:
                raise self.error(tr("a new name=value"))
            else:
                args.append(self.expression())
            if self.peek() != ",":
                break
            self.take()
        self.expect(")")
        if function == "ref":
            return self.ref(args, options)
        dims = _DIMENSION_ARGUMENTS.get(function.casefold(), slice(0))
        args[dims] = [Label(dimension_name(a[0])) if isinstance(a, Name | Label) else a for a in args[dims]]
        return Call(function, tuple(args), tuple(options.items()))

    def ref(self, args: list[Node], options: dict[str, Node]) -> Ref:
        texts = [arg.text for arg in args if isinstance(arg, Label)]
        if options or len(args) != 2 or len(texts) != 2:
            raise Refusal(
                tr("ref takes a category and a name, in quotes."), tr('Write it as ref("4.B.2", "area").')
            )
        return Ref(*texts)
