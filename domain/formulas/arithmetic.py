"""`+ - * / **` on quantities: their units, and what becomes of keys and unknowns."""

from functools import lru_cache

import numpy as np

from asfiled.domain.cells import Cell, Unknown, join_keys, join_unknown, lacking
from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.quantity import Quantity, combine
from asfiled.domain.limits import POWER
from asfiled.domain.units import ONE, Unit

_NO_DIVISOR = lacking("a divisor other than zero")
_NOT_FINITE = lacking("a finite result")


def operate(sign: str, left: Quantity, right: Quantity) -> Quantity:
    """Apply one operator."""
    if sign in "+-":
        right = converted(right, left.unit, "added or subtracted")
        return combine(left, right.scaled(-1, right.unit) if sign == "-" else right, np.add, _add, left.unit)
    if sign == "**":
        return _power(left, right)
    unit, factor = left.unit.times(right.unit, 1 if sign == "*" else -1)
    if sign == "*":
        return combine(left, right, lambda a, b: a * b * factor, _multiply, unit)
    return combine(left, right, lambda a, b: a / b * factor, _divide, unit)


def converted(quantity: Quantity, unit: Unit, purpose: str) -> Quantity:
    """Return the quantity in another unit, refusing one that does not mix with its own."""
    factor = quantity.unit.factor_to(unit)
    if factor is None:
        raise Refusal(
            f"Amounts in {unit} and in {quantity.unit} cannot be {purpose}.",
            "Check the inputs' units; the substance counts, and a bare number has no unit.",
        )
    return quantity if quantity.unit == unit else quantity.scaled(factor, unit)


def _power(base: Quantity, exponent: Quantity) -> Quantity:
    if exponent.unit.dimensions:
        raise Refusal(f"An exponent cannot be in {exponent.unit}.", "Use a number with no unit.")
    exponent = converted(exponent, ONE, "")
    if (np.abs(exponent.values) > POWER).any():
        raise Refusal(f"An exponent is beyond ±{POWER}.", "Check the formula and its inputs.")
    if not base.unit.dimensions:
        return combine(converted(base, ONE, ""), exponent, np.power, _multiply, ONE)
    power = float(exponent.values.flat[0])
    if exponent.values.size > 1 or not power.is_integer() or abs(power) > 9:
        raise Refusal(
            f"An amount in {base.unit} can only be raised to one whole number, up to 9.",
            f"Divide it first by an input of 1 {base.unit}.",
        )
    unit, factor = ONE.times(base.unit, int(power))
    return combine(base, exponent, lambda a, b: a**b * factor, _multiply, unit)


@lru_cache(maxsize=4096)
def _both(a: str | Unknown, b: str | Unknown) -> Cell:
    if isinstance(a, str) and isinstance(b, str):
        return join_keys([a, b])
    return join_unknown(cell for cell in (a, b) if isinstance(cell, Unknown))


def _multiply(a: Cell, b: Cell) -> Cell:
    if isinstance(a, float):
        return _NOT_FINITE if isinstance(b, float) else b
    return a if isinstance(b, float) else _both(a, b)


def _add(a: Cell, b: Cell) -> Cell:
    if isinstance(a, float) and isinstance(b, str):
        return a
    return b if isinstance(a, str) and isinstance(b, float) else _multiply(a, b)


def _divide(a: Cell, b: Cell) -> Cell:
    """A number over a key is a division by nothing; a key over anything known stays a key."""
    return _NO_DIVISOR if isinstance(a, float) and (b == 0 or isinstance(b, str)) else _multiply(a, b)
