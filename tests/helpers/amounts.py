"""Short ways to build quantities and read them back."""

import numpy as np

from asfiled.domain.cells import UNKNOWN, Unknown
from asfiled.domain.formulas.arithmetic import operate
from asfiled.domain.formulas.functions import function_named
from asfiled.domain.formulas.parser import Call, Label, Name, Number, parse_formula
from asfiled.domain.formulas.quantity import Quantity
from asfiled.domain.tables import Table
from asfiled.domain.units import parse_unit


def table(data, unit="1", by="", name="x"):
    """Build an input from a cell or `{year: cell}`, nested in one mapping for each dimension in `by`."""

    def cell(value):
        return UNKNOWN if value == "unknown" else value if isinstance(value, str) else float(value)

    def rows(data, labels):
        if len(labels) < len(by.split()):
            for label, inner in data.items():
                yield from rows(inner, (*labels, str(label)))
        else:
            years = data if isinstance(data, dict) else {None: data}
            yield labels, {year: cell(value) for year, value in years.items()}

    return Quantity.from_table(Table(tuple(by.split()), dict(rows(data, ()))), parse_unit(unit), name)


def work(formula, **inputs):
    """Work out a formula on inputs whose arrays are locked, so that any write to them fails."""
    for quantity in inputs.values():
        quantity.values.flags.writeable = quantity.gaps.flags.writeable = False

    def value(node):
        if isinstance(node, Number):
            return Quantity.number(node.value)
        if isinstance(node, Label):
            return node.text
        if isinstance(node, Name):
            return inputs[node.name]
        if isinstance(node, Call):
            return function_named(node.function).call(
                [*map(value, node.args)], {k: value(v) for k, v in node.options}
            )
        result = value(node.first)
        for sign, operand in node.rest:
            result = operate(sign, result, value(operand))
        return result

    result = value(parse_formula(formula))
    assert (
        result.values.shape == result.gaps.shape == (*map(len, result.axes.values()), len(result.years) or 1)
    )
    assert not np.isinf(result.values).any()
    assert all(isinstance(gap, str | Unknown) for gap in result.gaps[np.isnan(result.values)])
    return result


def row(quantity, first=2000, last=None, **labels):
    """Return one row's cells from year to year, an unknown one as `?` and what it lacks."""
    rows = dict(quantity.rows(range(first, (last or first) + 1)))
    cells = rows[tuple(labels[dim] for dim in quantity.axes)].values()
    return ["?" + ",".join(sorted(c.missing)) if isinstance(c, Unknown) else c for c in cells]
