"""`rothc(…)` in a formula: the model's units, months, years and gaps."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from asfiled.domain.cells import lacking
from asfiled.domain.errors import Refusal, listed
from asfiled.domain.formulas.addition import added
from asfiled.domain.formulas.arithmetic import operate
from asfiled.domain.formulas.blocks import ALL_YEARS, Block
from asfiled.domain.formulas.functions.arguments import find_label
from asfiled.domain.formulas.functions.function import Function, Reads
from asfiled.domain.formulas.functions.operands import Operand
from asfiled.domain.formulas.quantity import Axes, Gaps, Quantity, Values, check_size, common_axes, filled
from asfiled.domain.formulas.rothc_model import Inputs, december_stocks
from asfiled.domain.limits import LAST_YEAR
from asfiled.domain.units import ONE, parse_unit
from asfiled.language import tr

_MONTH = "month"
_MONTHS = tuple(str(month) for month in range(1, 13))
_STOCK = "t C/ha"
_NO_EQUILIBRIUM = lacking("a RothC equilibrium")
_NOT_FINITE = lacking("a finite result")
_TOO_LATE = lacking(f"a RothC run past {LAST_YEAR}")
_CROPS, _UNCHANGED = Quantity.number(1.44), Quantity.number(1.0)


class _Rule(NamedTuple):
    unit: str
    least: float = 0
    most: float = inf
    monthly: bool = True


_RULES = {
    "temperature": _Rule("degC", -90, 60),
    "rain": _Rule("mm"),
    "evaporation": _Rule("mm", -50, 2000),  # Dew makes it slightly negative in some winters.
    "plant": _Rule(_STOCK),
    "manure": _Rule(_STOCK),
    "cover": _Rule("1", 0, 1),
    "clay": _Rule("%", 0, 100, monthly=False),
    "depth": _Rule("cm", 1, 1000, monthly=False),
    "inert": _Rule(_STOCK, monthly=False),
    "dpm_rpm": _Rule("1"),
    "hum_factor": _Rule("1"),
    "rate_factor": _Rule("1"),
}
_ADDED = ("plant", "manure", "inert")
"""Carbon is added, and adding skips keys."""
_MONTHLY_TOTALS = ("rain", "evaporation", "plant", "manure")


def rothc(
    *,
    temperature: Quantity,
    rain: Quantity,
    evaporation: Quantity,
    plant: Quantity,
    manure: Quantity,
    cover: Quantity,
    clay: Quantity,
    depth: Quantity,
    inert: Quantity,
    dpm_rpm: Quantity = _CROPS,
    hum_factor: Quantity = _UNCHANGED,
    rate_factor: Quantity = _UNCHANGED,
) -> Quantity:
    """Return December's soil carbon for each site, which is each combination of labels but the month."""
    given = (temperature, rain, evaporation, plant, manure, cover, clay, depth, inert)
    named = zip(Inputs._fields, (*given, dpm_rpm, hum_factor, rate_factor), strict=True)
    inputs = {name: _in_model_unit(name, _by_month(name, x)) for name, x in named}
    sites, _ = common_axes([replace(x, values=x.values[..., :1]) for x in inputs.values()])
    sites.pop(_MONTH, None)
    run = _years_to_run(list(inputs.values()))
    # One more year on each side stands for all those before and after the run.
    years = range(run.start - 1, run.stop + 1) if run else range(1)
    check_size((*map(len, sites.values()), max(len(years), 48)))
    inside = slice(1, -1) if run else slice(None)

    axes = {**sites, _MONTH: _MONTHS}
    lacks, arrays = Quantity.number(0.0), []
    for name, x in inputs.items():
        values, gaps = x.laid_out(axes, years)
        in_run = values[..., inside] if x.years else values
        _check_range(name, in_run, axes, run)
        # Keys for carbon are 0. In other gaps any valid number will do: the site is blanked from there on.
        arrays.append(np.nan_to_num(in_run, nan=_RULES[name].least))
        own_sites = {dim: labels for dim, labels in sites.items() if dim in x.axes}
        shape = (*map(len, own_sites.values()), values.shape[-1])
        short, reasons = _shortfall(name, values, gaps)
        own = Quantity(own_sites, years.start, short.reshape(shape), reasons.reshape(shape), ONE)
        lacks = operate("*", lacks, own)

    stocks, gaps = _blanked(december_stocks(Inputs(*arrays)), *lacks.laid_out(sites, years))
    fits_any = any(x.fits_any for x in inputs.values())
    return Quantity(sites, years.start, stocks, gaps, parse_unit(_STOCK), fits_any)


def _in_model_unit(name: str, x: Quantity) -> Quantity:
    unit = parse_unit(_RULES[name].unit)
    if name in _ADDED and x.unit == ONE and x.values.size == 1 and x.values.flat[0] == 0:
        return x
    factor = x.unit.factor_to(unit)
    if factor is None:
        cause = (
            tr("{name} has no unit.", name=name)
            if x.unit == ONE
            else tr("{name} is in {unit}.", name=name, unit=x.unit)
        )
        remedy = (
            tr("Give it as an input with no unit (1).")
            if unit == ONE
            else tr("Give it as an input in {unit}.", unit=unit)
        )
        raise Refusal(cause, remedy)
    return x.scaled(factor, unit) if factor != 1 else x


def _by_month(name: str, x: Quantity) -> Quantity:
    """Check an input's months, and spell their labels as the model does."""
    dim = next((dim for dim in x.axes if dim.casefold() == _MONTH), None)
    if dim is None:
        if name in _MONTHLY_TOTALS and "/yr" in str(x.unit) and (x.values > 0).any():
            raise Refusal(
                tr(
                    "{name} is in {unit} with no month, so each month would get a whole year's amount.",
                    name=name,
                    unit=x.unit,
                ),
                tr("Multiply it by a table of each month's share."),
            )
        return x
    if not _RULES[name].monthly:
        raise Refusal(tr("{name} cannot vary by month.", name=name), tr("Give one value for each site."))
    labels = x.axes[dim]
    months = {label: month for month in _MONTHS if (label := find_label(month, labels))}
    if odd := [repr(label) for label in labels if label not in months]:
        raise Refusal(
            tr("The months of {name} include {odd}.", name=name, odd=listed(odd)),
            tr("Label them 1 to 12, each once."),
        )
    if lacks := [month for month in _MONTHS if month not in months.values()]:
        raise Refusal(
            tr("{name} lacks month {lacks}.", name=name, lacks=listed(lacks, 12)),
            tr("Give all twelve, with 0 for none."),
        )
    axes = {_MONTH if other == dim else other: own for other, own in x.axes.items()}
    return replace(x, axes=axes | {_MONTH: tuple(months[label] for label in labels)})


def _years_to_run(inputs: list[Quantity]) -> range:
    """Run from the first year that every input has reached, to the last; no years if no input has any."""
    yearly = [x for x in inputs if x.years]
    if not yearly:
        return range(0)
    starts, stops = [], []
    for x in yearly:
        present = np.flatnonzero(~x.absent().reshape(-1, len(x.years)).all(0)).tolist()
        if present and present[0] > 0:
            starts.append(x.years[present[0]])
        if present and present[-1] < len(x.years) - 1:
            stops.append(x.years[present[-1]] + 1)
    start = max(starts) if starts else min(x.first for x in yearly)
    return range(start, max(start + 1, min(stops, default=LAST_YEAR + 1)))


def _check_range(name: str, values: Values, axes: Axes, years: range) -> None:
    rule = _RULES[name]
    wrong = (values < rule.least) | (values > rule.most)
    if name == "cover":
        wrong |= (values > 0) & (values < 1)
    if not wrong.any():
        return
    at = tuple(np.argwhere(wrong)[0].tolist())
    varying = zip([*axes.items(), ("year", years)], at, values.shape, strict=True)
    place = ", ".join(f"{dim} {labels[n]}" for (dim, labels), n, size in varying if size > 1)
    unit = "" if rule.unit == "1" else f" {rule.unit}"
    remedy = tr("It must be from {least:g} to {most:g}{unit}.", least=rule.least, most=rule.most, unit=unit)
    if name == "cover":
        remedy = tr("It is 1 under plants and 0 on bare soil.")
    elif rule.most == inf:
        remedy = tr("It cannot be negative.")
    value = f"{values[at]:g}{unit}"
    raise Refusal(
        tr("{name} is {value} for {place}.", name=name, value=value, place=place)
        if place
        else tr("{name} is {value}.", name=name, value=value),
        remedy,
    )


def _shortfall(name: str, values: Values, gaps: Gaps) -> tuple[Values, Gaps]:
    """Return 0 for each site and year in which an input gives twelve numbers, and otherwise the reason.

    A site with nothing but keys, such as a land use that does not occur, takes those keys. Keys in only
    some months or years make it unknown, since a sum over sites would silently skip a key.
    """
    holes = np.isnan(values)
    keys = np.zeros(holes.shape, bool)
    keys[holes] = [isinstance(gap, str) for gap in gaps[holes].tolist()]
    if name in _ADDED:
        holes &= ~keys
    elif keys.any():
        throughout = (keys[..., 1:-1] if keys.shape[-1] > 1 else keys).all((-2, -1), keepdims=True)
        gaps = np.where(keys & ~throughout, filled((1,), lacking(f"a number for RothC's {name}")), gaps)
    return added(np.where(holes, np.nan, 0.0), gaps, lambda array: array.sum(-2))


def _blanked(stocks: Values, lacks: Values, gaps: Gaps) -> tuple[Values, Gaps]:
    """Put in the reasons where the model gave no stock, and from the year in which an input fell short."""
    reasons = np.where(np.isnan(stocks[..., :1]), filled((1,), _NO_EQUILIBRIUM), filled((1,), _NOT_FINITE))
    if (count := lacks.shape[-1]) > 1:
        stocks = np.concatenate([stocks[..., :1], stocks, np.full(reasons.shape, np.nan)], -1)
        reasons = np.where(np.arange(count) < count - 1, reasons, filled((1,), _TOO_LATE))
        lacks, gaps = added(lacks, gaps, lambda a: np.concatenate([a[..., :1], a[..., 1:].cumsum(-1)], -1))
    short = np.isnan(lacks)
    return np.where(short | np.isinf(stocks), np.nan, stocks), np.where(short, gaps, reasons)


def _reads(cells: Block, **inputs: Operand) -> Reads:
    """A year's stock reads every month of its site from the start of the run."""
    amounts, last = [x.quantity for x in inputs.values()], max(cells.years)
    first = ALL_YEARS.start if None in amounts else _years_to_run(list(filter(None, amounts))).start or last
    return {
        name: [cells.in_years(range(min(first, last), last + 1)).within({_MONTH: None})] for name in inputs
    }


ROTHC = Function(
    usage="rothc(temperature=, rain=, evaporation=, plant=, manure=, cover=, clay=, depth=, inert=)",
    evaluate=rothc,
    reads=_reads,
)
