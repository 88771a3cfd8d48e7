"""`Function`: all that the evaluator, the trace and the fair shares need to know of a formula function."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from inspect import Parameter, signature
from typing import NamedTuple, TypeVar

import numpy as np

from asfiled.domain.cells import Unknown, join_unknown
from asfiled.domain.errors import Refusal, listed, suggest
from asfiled.domain.formulas.blocks import EVERY_CELL, Block
from asfiled.domain.formulas.functions.arguments import Argument, as_amount
from asfiled.domain.formulas.functions.operands import KnownOperand, Operand, Undecided
from asfiled.domain.formulas.parser import Call, Node
from asfiled.domain.formulas.quantity import Quantity, filled
from asfiled.domain.limits import FIRST_YEAR, LAST_YEAR
from asfiled.language import tr

Reads = Mapping[str, list[Block]]
"""The cells that are read of each amount, by the name of its parameter."""

_Given = TypeVar("_Given")

_STAND_INS = {"n": "1", "year": str(FIRST_YEAR), "first": str(FIRST_YEAR), "last": str(LAST_YEAR)}
"""Settings that may be inputs, with values that let the rest of a call be checked when they are unknown."""


class ArgumentRead(NamedTuple):
    """The cells that a call reads of one of its arguments."""

    node: Node
    blocks: list[Block]
    linear: bool


@dataclass(frozen=True, kw_only=True)
class Function:
    """A function of the formula language. It is pure, and its meaning never changes once released."""

    usage: str
    """How it is written, as `lag(x, n=1)`."""
    evaluate: Callable[..., Quantity]
    """Its parameters are the function's. Those annotated `Quantity` are amounts, and the others settings."""
    reads: Callable[..., Reads]
    """Given a block of the result and an `Operand` for each parameter, says which cells of each amount
    decide that block. It may name too many cells, never too few. Settings are read cell for cell."""
    linear: tuple[str, ...] = ()
    """The amounts of whose cells the result is a weighted sum. Naming one makes fair shares quicker."""

    @property
    def name(self) -> str:
        return self.usage.partition("(")[0]

    def call(self, args: Sequence[Argument], options: Mapping[str, Argument]) -> Quantity:
        """Return the result, or refuse the arguments, their units, dimensions or labels."""
        try:
            named, rest = self.bind(args, options)
            named |= {name: as_amount(named[name], name) for name in named if name in self._amounts}
            unknown = {name: a for name, a in named.items() if name in _STAND_INS and _is_unknown(a)}
            named |= {name: _STAND_INS[name] for name in unknown}
            result = self.evaluate(*named.values(), *rest) if rest else self.evaluate(**named)
            for name, setting in unknown.items():
                result = _lacking_too(result, as_amount(setting, name))
        except Refusal as refusal:
            raise refusal.at(f"{self.name}()") from None
        return result

    def cells_read(
        self, call: Call, blocks: Iterable[Block], operand: Callable[[Node], Operand]
    ) -> list[ArgumentRead]:
        """Return what these blocks of a call's result read of each argument, in the order written."""
        nodes, rest = self.bind(call.args, dict(call.options))
        named = {name: operand(node) for name, node in nodes.items()}
        named |= {name: KnownOperand(value) for name, value in self._defaults.items() if name not in named}
        more, blocks = [operand(node) for node in rest], [block for block in blocks if block.years]
        amounts = [name for name in nodes if name in self._amounts]
        try:
            each = [self.reads(b, *named.values(), *more) if more else self.reads(b, **named) for b in blocks]
            read = {name: [block for reads in each for block in reads[name]] for name in amounts}
        except Undecided:
            read = {name: [EVERY_CELL] for name in amounts}
        except Refusal:
            # A setting such as a window's width is unknown, and so is the result, whatever the amounts.
            read = {}
        return [
            *(
                ArgumentRead(node, read.get(name, blocks), name in self.linear)
                for name, node in nodes.items()
            ),
            *(ArgumentRead(node, blocks, False) for node in rest),
        ]

    @cached_property
    def _parameters(self) -> Mapping[str, Parameter]:
        return signature(self.evaluate).parameters

    @cached_property
    def _amounts(self) -> set[str]:
        return {name for name, parameter in self._parameters.items() if parameter.annotation is Quantity}

    @cached_property
    def _defaults(self) -> dict[str, Argument]:
        return {name: p.default for name, p in self._parameters.items() if p.default is not p.empty}

    def bind(
        self, args: Sequence[_Given], options: Mapping[str, _Given]
    ) -> tuple[dict[str, _Given], Sequence[_Given]]:
        """Match arguments to parameters. Returns those with names, and those past the last name."""
        usage = tr("Write it as {usage}.", usage=self.usage)
        parameters = {name: p for name, p in self._parameters.items() if p.kind != p.VAR_POSITIONAL}
        in_order = [name for name, p in parameters.items() if p.kind != p.KEYWORD_ONLY]
        named, rest = dict(zip(in_order, args, strict=False)), args[len(in_order) :]
        if rest and len(parameters) == len(self._parameters):
            by_name_only = parameters and not in_order
            raise Refusal(
                tr("Its arguments need names.") if by_name_only else tr("It has too many arguments."), usage
            )
        for name, argument in options.items():
            if name not in parameters:
                raise Refusal(
                    tr("It has no argument '{name}'.", name=name), suggest(name, parameters, otherwise=usage)
                )
            if name in named:
                raise Refusal(tr("{name} is given twice.", name=name), usage)
            named[name] = argument
        if lacks := [name for name in parameters if name not in named and name not in self._defaults]:
            raise Refusal(tr("It lacks {lacks}.", lacks=listed(lacks, 9)), usage)
        return named, rest


def cell_for_cell(cells: Block, **amounts: Operand) -> Reads:
    """The `reads` of a function whose every cell comes from the same cell of each amount."""
    return {name: [cells] for name in amounts}


def _is_unknown(setting: Argument) -> bool:
    if isinstance(setting, str) or setting.axes or setting.years or setting.unit.dimensions:
        return False
    return bool(np.isnan(setting.values[0])) and isinstance(setting.gaps[0], Unknown)


def _lacking_too(result: Quantity, setting: Quantity) -> Quantity:
    """Return the result's dimensions and unit, with every cell lacking the setting as well."""
    shape = (*result.values.shape[:-1], 1)
    unknown = [gap for gap in result.gaps[np.isnan(result.values)].tolist() if isinstance(gap, Unknown)]
    missing = join_unknown([setting.gaps[0], *(gap for gap in unknown if not gap.absent)]).missing
    return replace(result, first=0, values=np.full(shape, np.nan), gaps=filled(shape, Unknown(missing)))
