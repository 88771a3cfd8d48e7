"""The formula functions that work on each cell alone."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from asfiled.domain.cells import Cell
from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.arithmetic import in_one_unit, multiply_cells
from asfiled.domain.formulas.functions.arguments import as_pure_number
from asfiled.domain.formulas.functions.function import Function, cell_for_cell
from asfiled.domain.formulas.quantity import Quantity, Values, combine
from asfiled.domain.gases import ELEMENTS
from asfiled.language import Message, tr


def _to_gas(gas: str, x: Quantity) -> Quantity:
    element, factor = ELEMENTS[gas]
    unit = x.unit.swap(element, gas)
    if unit is None:
        remedy = tr("Check the inputs' units: it converts an amount such as t {element}.", element=element)
        if gas in dict(x.unit.dimensions):
            remedy = tr("It is {gas} already, and needs no converting.", gas=gas)
        raise Refusal(tr("The amount is in {unit}, not in {element}.", unit=x.unit, element=element), remedy)
    return x.scaled(factor, unit)


def _absolute(x: Quantity) -> Quantity:
    return replace(x, values=np.abs(x.values))


def _of_pure_number(numbers: Callable[[Values], Values], x: Quantity) -> Quantity:
    x = as_pure_number(x, "x")
    with np.errstate(all="ignore"):
        values = numbers(x.values)
    return replace(x, values=np.where(np.isnan(values) & ~np.isnan(x.values), np.inf, values)).finite()


def _extreme(numbers: Callable[[Values, Values], Values], a: Quantity, b: Quantity) -> Quantity:
    """Return the lesser or greater cell of each pair. A key counts as 0, and stays if it is chosen."""

    def others(x: Cell, y: Cell) -> Cell:
        number, key = (x, y) if isinstance(x, float) else (y, x)
        if isinstance(number, float) and isinstance(key, str) and numbers(np.array(number), np.array(0.0)):
            return number
        return multiply_cells(x, y)

    a, b = in_one_unit(a, b, Message("Amounts in {unit} and in {other} cannot be compared."))
    return combine(a, b, numbers, others, a.unit)


TO_GASES = [
    Function(usage=f"to_{gas}(x)", evaluate=partial(_to_gas, gas), reads=cell_for_cell, linear=("x",))
    for gas in ELEMENTS
]
ABS = Function(usage="abs(x)", evaluate=_absolute, reads=cell_for_cell)
EXP = Function(usage="exp(x)", evaluate=partial(_of_pure_number, np.exp), reads=cell_for_cell)
LN = Function(usage="ln(x)", evaluate=partial(_of_pure_number, np.log), reads=cell_for_cell)
MIN = Function(usage="min(a, b)", evaluate=partial(_extreme, np.minimum), reads=cell_for_cell)
MAX = Function(usage="max(a, b)", evaluate=partial(_extreme, np.maximum), reads=cell_for_cell)
