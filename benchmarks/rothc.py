"""Time RothC on 47 prefectures × 4 land uses × 50 years of made-up inputs, against a plain loop.

Run as `python benchmarks/rothc.py`. Exits 1 if it takes a second, or is not 20 times faster.
"""

import sys
from pathlib import Path
from time import perf_counter

import numpy as np
from goals import missed, report

from asfiled.domain.cells import Unknown
from asfiled.domain.formulas.functions.rothc import ROTHC
from asfiled.domain.formulas.quantity import Quantity, filled
from asfiled.domain.formulas.rothc_model import Array
from asfiled.domain.units import parse_unit

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests/helpers"))
from plain_rothc import made_up, plain_stocks

UNITS = ("degC", "mm", "mm", "t C/ha", "t C/ha", "1", "%", "cm", "t C/ha", "1", "1", "1")
YEARS = range(1970, 2020)


def as_input(name: str, array: Array, unit: str) -> Quantity:
    """Lay an array out as a table would be, with an absent year on either side."""
    sizes = (1,) * (4 - array.ndim) + array.shape
    dims = zip(("prefecture", "land_use", "month"), sizes, strict=False)
    axes = {dim: tuple(str(n + 1) for n in range(size)) for dim, size in dims if size > 1}
    values = array.reshape(*map(len, axes.values()), -1)
    if sizes[-1] > 1:
        values = np.pad(values, [*[(0, 0)] * len(axes), (1, 1)], constant_values=np.nan)
    gaps = filled(values.shape, Unknown(frozenset([name]), absent=True))
    return Quantity(axes, YEARS.start - 1, values, gaps, parse_unit(unit))


def main() -> int:
    inputs = made_up(47, 4, len(YEARS))
    options = {n: as_input(n, a, unit) for n, a, unit in zip(inputs._fields, inputs, UNITS, strict=True)}
    started = perf_counter()
    stocks = ROTHC.call([], options).over(YEARS).values
    fast = perf_counter() - started
    started = perf_counter()
    plain = plain_stocks(inputs)
    slow = perf_counter() - started
    apart = np.abs(stocks - plain).max()
    report(
        "`rothc`",
        "47 prefectures × 4 land uses × 50 years, spin-up included",
        f"{fast:.2f} s, {slow / fast:.0f} times as fast as a plain loop, and within {apart:.0e} t C/ha of it",
        goal="1 s, 20 times",
        met=fast < 1 and slow > 20 * fast and apart < 1e-5,
    )
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
