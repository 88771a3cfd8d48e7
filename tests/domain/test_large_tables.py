"""Draws and subsets make large tables, whose gaps are worked out all at once."""

import pytest

from asfiled.domain.formulas.arithmetic import operate
from asfiled.domain.formulas.quantity import Quantity
from asfiled.domain.tables import Table
from asfiled.domain.units import ONE


def quantity(name, row, count):
    return Quantity.from_table(Table(("site",), {(str(n),): row for n in range(count)}), ONE, name)


@pytest.mark.parametrize("sign", ["+", "-", "*", "/", "**"])
@pytest.mark.parametrize("other", [{1991: 0.0, 1992: 2.0, 1993: 0.0}, {None: 0.0}, {1990: "NO", 1991: 3.0}])
def test_a_large_table_has_the_same_gaps_as_each_of_its_rows(sign, other):
    def cells(count):
        left, right = quantity("a", {1990: 1.0, 1991: 2.0, 1992: 3.0}, count), quantity("b", other, count)
        return [row for _, row in operate(sign, left, right).rows(range(1988, 1996))]

    assert cells(100) == cells(1) * 100
