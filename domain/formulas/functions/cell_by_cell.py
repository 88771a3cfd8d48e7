"""The formula functions that work on each cell alone."""

from dataclasses import replace
from functools import partial

import numpy as np

from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.functions.function import Function, cell_for_cell
from asfiled.domain.formulas.quantity import Quantity
from asfiled.domain.gases import ELEMENTS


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


TO_GASES = [
    Function(usage=f"to_{gas}(x)", evaluate=partial(_to_gas, gas), reads=cell_for_cell, linear=("x",))
    for gas in ELEMENTS
]
ABS = Function(usage="abs(x)", evaluate=_absolute, reads=cell_for_cell)
