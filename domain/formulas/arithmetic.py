"""`+ - * / **` on quantities: their units, and what becomes of keys and unknowns."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from asfiled.domain.cells import Cell, Unknown, join_keys, join_unknown, lacking
from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.quantity import Quantity, combine
from asfiled.domain.limits import POWER
from asfiled.domain.units import ONE, Unit
from asfiled.language import Message, tr

_NO_DIVISOR = lacking("a divisor other than zero")
_NOT_FINITE = lacking("a finite result")


ADDED = Message("Amounts in {unit} and in {other} cannot be added.")
_SUMMED = Message("Amounts in {unit} and in {other} cannot be added or subtracted.")


def operate(sign: str, left: Quantity, right: Quantity) -> Quantity:
    """Apply one operator."""
    if sign in "+-":
        right = converted(right, left.unit, _SUMMED)
        return combine(
            left, right.scaled(-1, right.unit) if sign == "-" else right, np.add, add_cells, left.unit
        )
    if sign == "**":
        return _power(left, right)
    unit, factor = left.unit.times(right.unit, 1 if sign == "*" else -1)
    if sign == "*":
        product = combine(left, right, lambda a, b: a * b * factor, multiply_cells, unit)
        return _marked(product, right, left) if _is_factor(left.unit) else _marked(product, left, right)
    return _marked(combine(left, right, lambda a, b: a / b * factor, _divide, unit), left, right)


@lru_cache(maxsize=1024)
def _is_factor(unit: Unit) -> bool:
    """Tell whether a unit is that of a share or a rate, as `%` and `t C/t` are, and not of an amount."""
    return not unit.dimensions or any(power < 0 and term.dimensions for term, power in unit.terms)


def _marked(product: Quantity, amount: Quantity, factor: Quantity) -> Quantity:
    """Mark the years in which an amount has begun and its factor has not, which `stock` must not skip."""
    if not (amount.years and factor.years and _is_factor(factor.unit)) or _is_factor(amount.unit):
        return product
    if amount.first < factor.first or np.isnan(factor.values[..., 1]).any():
        is_there = np.abs(amount.spread(product.axes, product.years).values) > 0
        lacks = is_there & ~is_there[..., :1] & product.absent()
        marks = (gap._replace(lacks_factor=True) for gap in product.gaps[lacks].tolist())
        product.gaps[lacks] = np.fromiter(marks, object)
    return product


def converted(quantity: Quantity, unit: Unit, cause: Message = ADDED) -> Quantity:
    """Return the quantity in another unit, refusing one that does not mix with its own."""
    factor = quantity.unit.factor_to(unit)
    if factor is None:
        raise Refusal(
            cause.format(unit=unit, other=quantity.unit),
            unit_remedy(unit, quantity.unit),
        )
    return quantity if quantity.unit == unit else quantity.scaled(factor, unit)


def in_one_unit(a: Quantity, b: Quantity, cause: Message) -> tuple[Quantity, Quantity]:
    """Return both in the unit of `a`. A bare 0 takes the unit of the other."""
    if a.is_bare_zero and b.unit.dimensions:
        return replace(a, unit=b.unit), b
    return a, replace(b, unit=a.unit) if b.is_bare_zero else converted(b, a.unit, cause)


def unit_remedy(*units: Unit) -> str:
    """Return what to do about units that do not mix."""
    if any(power % 1 for unit in units for _, power in unit.dimensions):
        return tr("The coefficient of a power needs that power in its unit, as in MJ/day/kg^0.75.")
    return tr("Check the inputs' units; the substance counts, and a bare number has no unit.")


def _power(base: Quantity, exponent: Quantity) -> Quantity:
    if exponent.unit.dimensions:
        raise Refusal(
            tr("An exponent cannot be in {unit}.", unit=exponent.unit), tr("Use a number with no unit.")
        )
    exponent = converted(exponent, ONE)
    if not exponent.years and (np.abs(exponent.values) > POWER).any():
        raise Refusal(
            tr("An exponent is beyond ±{power}.", power=POWER), tr("Check the formula and its inputs.")
        )
    if not base.unit.dimensions:
        return combine(converted(base, ONE), exponent, np.power, multiply_cells, ONE)
    power = float(exponent.values.flat[0])
    if exponent.values.size > 1 or not abs(power) <= 9:
        raise Refusal(
            tr("An amount in {unit} can only be raised to one known number, up to 9.", unit=base.unit),
            tr("Divide it first by an input of 1 {unit}.", unit=base.unit),
        )
    unit, factor = ONE.times(base.unit, power)
    return combine(base, exponent, lambda a, b: a**b * factor, multiply_cells, unit)


@lru_cache(maxsize=4096)
def _both(a: str | Unknown, b: str | Unknown) -> Cell:
    if isinstance(a, str) and isinstance(b, str):
        return join_keys([a, b])
    return join_unknown(cell for cell in (a, b) if isinstance(cell, Unknown))


def multiply_cells(a: Cell, b: Cell) -> Cell:
    """Return a product that is no number: an unknown, a key, or the overflow of two numbers."""
    if isinstance(a, float):
        return _NOT_FINITE if isinstance(b, float) else b
    return a if isinstance(b, float) else _both(a, b)


def add_cells(a: Cell, b: Cell) -> Cell:
    """Return a sum that plain arithmetic cannot give. A key beside a number is skipped."""
    if isinstance(a, float) and isinstance(b, str):
        return a
    return b if isinstance(a, str) and isinstance(b, float) else multiply_cells(a, b)


def _divide(a: Cell, b: Cell) -> Cell:
    """A number over a key is a division by nothing; a key over anything known stays a key."""
    return _NO_DIVISOR if isinstance(a, float) and (b == 0 or isinstance(b, str)) else multiply_cells(a, b)
