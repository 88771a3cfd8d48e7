"""Numbers as readers see them. Rounding never makes something look like nothing."""

from collections.abc import Iterable
from math import floor, log10

from asfiled.formats.documents import Figure

RECONSTRUCTED = "*"
"""Stands before a figure that is no proof of what was filed."""
_MOST_DECIMALS = 7


def decimals_for(values: Iterable[object], digits: int = 4) -> int:
    """Return the decimals that give the largest of these numbers so many significant digits."""
    largest = max((abs(value) for value in values if isinstance(value, float | int)), default=0)
    return min(max(digits - 1 - floor(log10(largest)), 0), _MOST_DECIMALS) if largest else 0


def figure(
    value: float, decimals: int | None = None, *, signed: bool = False, before: str = "", after: str = ""
) -> Figure:
    """Round a number for a table. One too small for `decimals` gets the digits that it needs."""
    if not value:
        return Figure(0.0, f"{before}0{after}", _quoted(before) + "0" + _quoted(after))
    if decimals is None:
        decimals = decimals_for([value])
    size = abs(value)
    if size < 0.95 * 10**-decimals:
        decimals = -floor(log10(size / 0.95))
    if decimals > _MOST_DECIMALS or size >= 1e15:
        digits, pattern = f"{size:.2e}", "0.00E+00"
    else:
        digits, pattern = f"{size:,.{decimals}f}", "#,##0" + ("." + "0" * decimals if decimals else "")
    plus = "+" if signed else ""
    start, end = _quoted(before), _quoted(after)
    number_format = (
        f"{start}{plus}{pattern}{end};{start}-{pattern}{end}" if signed or before else pattern + end
    )
    return Figure(value, f"{before}{'-' if value < 0 else plus}{digits}{after}", number_format)


def percent(value: float, *, signed: bool = True) -> Figure:
    """Return a percentage. Its value is in per cent, as in the CSV columns."""
    return figure(value, 0 if abs(value) >= 1000 else 1 if abs(value) >= 1 else 2, signed=signed, after="%")


def whole(value: int) -> Figure:
    """Return a count."""
    return Figure(value, f"{value:,}", "#,##0")


def year_figure(year: int) -> Figure:
    return Figure(year, str(year), "0")


def _quoted(text: str) -> str:
    return f'"{text}"' if text else ""
