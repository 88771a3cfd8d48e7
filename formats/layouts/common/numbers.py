"""Numbers as readers see them. Rounding never makes something look like nothing."""

from collections.abc import Iterable
from functools import lru_cache
from math import floor, isclose, log10

from asfiled.formats.document import Figure

RECONSTRUCTED = "*"
"""Stands before a figure that is no proof of what was filed."""
_MOST_DECIMALS = 7
_LEAST_PERCENT = 0.001


def decimals_for(values: Iterable[object], digits: int = 4) -> int:
    """Return the decimals that give the largest number so many digits, or fewer if all end sooner."""
    numbers = [value for value in values if isinstance(value, float | int) and value]
    if not numbers:
        return 0
    most = min(max(digits - 1 - floor(log10(max(map(abs, numbers)))), 0), _MOST_DECIMALS)
    exact = (d for d in range(most) if all(isclose(round(n, d), n, rel_tol=1e-10) for n in numbers))
    return next(exact, most)


def decimals_to_compare(figures: Iterable[object], differences: Iterable[object]) -> int:
    """Return the decimals for a series and its changes: enough to see the largest change in the figures."""
    changes = [*differences]
    return max(decimals_for([*figures, *changes]), decimals_for(changes, 2))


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
    digits, number_format = _formats(decimals if size < 1e15 else _MOST_DECIMALS + 1, signed, before, after)
    sign = "-" if value < 0 else "+" if signed else ""
    return Figure(value, f"{before}{sign}{size:{digits}}{after}", number_format)


@lru_cache(maxsize=1024)
def _formats(decimals: int, signed: bool, before: str, after: str) -> tuple[str, str]:
    """Return how Python shows a figure's digits, and how a spreadsheet shows all of it."""
    if decimals > _MOST_DECIMALS:
        digits, pattern = ".2e", "0.00E+00"
    else:
        digits, pattern = f",.{decimals}f", "#,##0" + ("." + "0" * decimals if decimals else "")
    start, plus, end = _quoted(before), "+" if signed else "", _quoted(after)
    if signed or before:
        return digits, f"{start}{plus}{pattern}{end};{start}-{pattern}{end}"
    return digits, pattern + end


def percent(value: float, *, signed: bool = True) -> Figure:
    """Return a percentage. Its value is in per cent, as in the CSV columns."""
    if 0 < abs(value) < _LEAST_PERCENT:
        return Figure(value, text := f"<{_LEAST_PERCENT}%", f"{_quoted(text)};{_quoted(text)}")
    return figure(value, 0 if abs(value) >= 1000 else 1 if abs(value) >= 1 else 2, signed=signed, after="%")


def whole(value: int) -> Figure:
    """Return a count."""
    return Figure(value, f"{value:,}", "#,##0")


def year_figure(year: int) -> Figure:
    return Figure(year, str(year), "0")


def _quoted(text: str) -> str:
    return f'"{text}"' if text else ""
