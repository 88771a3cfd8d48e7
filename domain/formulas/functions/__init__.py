"""The functions of the formula language. Each is pure, and its meaning never changes once released."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from inspect import Parameter, signature

import numpy as np

from asfiled.domain.cells import Unknown, join_unknown
from asfiled.domain.errors import Refusal, listed, suggest
from asfiled.domain.formulas.functions.arguments import Argument, as_amount
from asfiled.domain.formulas.functions.dimensions import pick, sum_over
from asfiled.domain.formulas.functions.interpolate import interpolate
from asfiled.domain.formulas.functions.rothc import rothc
from asfiled.domain.formulas.functions.years import lag, mean_over, splice, window_sum
from asfiled.domain.formulas.quantity import Quantity, filled
from asfiled.domain.gases import ELEMENTS
from asfiled.domain.limits import FIRST_YEAR, LAST_YEAR


def _to_gas(gas: str, x: Quantity) -> Quantity:
    element, factor = ELEMENTS[gas]
    unit = x.unit.swap(element, gas)
    if unit is None:
        remedy = f"Check the inputs' units: it converts an amount such as t {element}."
        if gas in dict(x.unit.dimensions):
            remedy = f"It is {gas} already, and needs no converting."
        raise Refusal(f"The amount is in {x.unit}, not in {element}.", remedy)
    return x.scaled(factor, unit)


def _absolute(x: Quantity) -> Quantity:
    return replace(x, values=np.abs(x.values))


# A function's parameters are those of the language; one annotated `Quantity` takes no text.
FUNCTIONS: Mapping[str, tuple[Callable[..., Quantity], str]] = {
    "sum": (sum_over, "sum(x, dim, …)"),
    **{f"to_{gas}": (partial(_to_gas, gas), f"to_{gas}(x)") for gas in ELEMENTS},
    "abs": (_absolute, "abs(x)"),
    "pick": (pick, 'pick(x, dim, "label", …)'),
    "lag": (lag, "lag(x, n=1)"),
    "window_sum": (window_sum, "window_sum(x, n)"),
    "mean_over": (mean_over, "mean_over(x, first, last)"),
    "interpolate": (interpolate, 'interpolate(x, ends="unknown")'),
    "splice": (splice, "splice(a, year, b)"),
    "rothc": (
        rothc,
        "rothc(temperature=, rain=, evaporation=, plant=, manure=, cover=, clay=, depth=, inert=)",
    ),
}
"""Each function, and how it is written."""

_STAND_INS = {"n": "1", "year": str(FIRST_YEAR), "first": str(FIRST_YEAR), "last": str(LAST_YEAR)}
"""Settings that may be inputs, with values that let the rest of a call be checked when they are unknown."""


def call(function: str, args: Sequence[Argument], options: Mapping[str, Argument]) -> Quantity:
    """Apply a function, or refuse its name, arguments, units, dimensions or labels."""
    if function not in FUNCTIONS:
        raise Refusal(f"'{function}' is not a function.", suggest(function, [*FUNCTIONS, "ref"]))
    try:
        named, rest = _bind(function, args, options)
        unknown = {name: a for name, a in named.items() if name in _STAND_INS and _is_unknown(a)}
        named |= {name: _STAND_INS[name] for name in unknown}
        work = FUNCTIONS[function][0]
        result = work(*named.values(), *rest) if rest else work(**named)
        for name, setting in unknown.items():
            result = _lacking_too(result, as_amount(setting, name))
    except Refusal as refusal:
        refusal.at(f"{function}()")
        raise
    return result


@cache
def _parameters(function: str) -> Mapping[str, Parameter]:
    return signature(FUNCTIONS[function][0]).parameters


def _bind(
    function: str, args: Sequence[Argument], options: Mapping[str, Argument]
) -> tuple[dict[str, Argument], Sequence[Argument]]:
    """Match arguments to parameters. Returns those with names, and those past the last name."""
    usage = f"Write it as {FUNCTIONS[function][1]}."
    parameters = {name: p for name, p in _parameters(function).items() if p.kind != p.VAR_POSITIONAL}
    in_order = [name for name, p in parameters.items() if p.kind != p.KEYWORD_ONLY]
    named, rest = dict(zip(in_order, args, strict=False)), args[len(in_order) :]
    if rest and len(parameters) == len(_parameters(function)):
        raise Refusal("It has too many arguments." if in_order else "Its arguments need names.", usage)
    for name, argument in options.items():
        if name not in parameters:
            hint = suggest(name, parameters)
            raise Refusal(f"It has no argument '{name}'.", hint if hint.startswith("Did") else usage)
        if name in named:
            raise Refusal(f"{name} is given twice.", usage)
        named[name] = argument
    if lacks := [name for name, p in parameters.items() if name not in named and p.default is p.empty]:
        raise Refusal(f"It lacks {listed(lacks, 9)}.", usage)
    for name, argument in named.items():
        if parameters[name].annotation is Quantity:
            as_amount(argument, name)
    return named, rest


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
