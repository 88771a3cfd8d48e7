"""Lines: the rows of background tables, which say what a reported figure is made of.

Lines are evidence. They enter no sum, no tree and no digest. `Background` is what a file gives and the log
stores, with values as printed. `Line` is one of its rows seen for one gas, in the units that figures have.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal

from msgspec import Struct

from asfiled.domain.cells import amount
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import ELEMENTS, Potentials, in_co2e_only
from asfiled.domain.payloads import Payload
from asfiled.domain.units import Unit, parse_unit, reported_factor

ACTIVITY, EMISSION, RECOVERY = "activity", "emission", "recovery"
STOCK_CHANGE = "stock change"
"""A carbon pool's emission as the land tables print it: in carbon, and positive for a removal."""

POOLS = ("Living biomass", "Dead wood", "Litter", "Dead organic matter", "Mineral soils", "Organic soils")
FUELS = (
    r"^((other )?(liquid|solid|gaseous|fossil) f?fuels|peat|biomass|(aviation )?gasoline|jet kerosene"
    r"|(gas )?diesel oil|residual fuel oil|liquefied petroleum gases lpg)$"
)
"""Matches the tables' fuels, as lower-case words. One template misspells `fuels`."""

NOTHING_THERE = ("NO", "NA", "NA,NO")
"""The keys of a row that is in the table only because the template has it."""

EVERY_GAS = ""
SEPARATOR = " / "
PARTS_TOLERANCE = 1e-3
"""How far a row's parts may be from it, as a share, and still stand in its place."""

Value = float | str
"""A number, or notation keys."""

_CO2_PER_CARBON = ELEMENTS["CO2"][1]


class Measure(Struct, frozen=True, array_like=True, gc=False):
    """One value of a row, in the unit printed. A recovery is positive."""

    name: str
    """`activity`, `emission`, `stock change`, `recovery`, or the heading of a parameter."""
    value: Value
    unit: str
    gas: str = ""
    """Empty for a value that serves every gas."""
    cell: str = ""
    """Where it stands, as `G25`, or `H10+I10` for a sum."""


class LineRow(Struct, frozen=True, array_like=True, gc=False):
    """A row of a background table in one year: a line or a subtotal."""

    category: str
    """The code that the file gives it."""
    year: int
    path: tuple[str, ...]
    """The labels from the category down to the row. Empty for the category's own row."""
    measures: tuple[Measure, ...]
    line_of: tuple[str, ...]
    """The gases of which it is a line. Of any other it is a subtotal, or part of a row that is the line."""
    sheet: str = ""
    group: str = ""
    """Its fuel, pool or substance, or for Tables 4(I) to 4(V) the table's subject."""
    description: str = ""
    """What its activity is."""
    substance: bool = False
    """True if `group` is a substance, and the emission is a mass of that."""
    lagged: bool = False
    """True if the emission comes of earlier years' activity, as a landfill's does."""

    @property
    def is_fuel_total(self) -> bool:
        """True for a fuel's row directly beneath its category, whether a line or a subtotal."""
        return len(self.path) == 1 and self.category.startswith("1.A") and bool(fuel_named(self.path[0]))


class Tier(Struct, frozen=True, array_like=True, gc=False):
    """What Summary 3 says of a category and gas, each as a sorted list such as `T1,T2`."""

    category: str
    gas: str
    year: int
    method: str
    factor: str


class FiledNote(Struct, frozen=True, array_like=True, gc=False):
    """A row of Table 9, which explains a notation key, or the text of a documentation box."""

    category: str
    gas: str
    """Empty if it names none."""
    year: int
    kind: Literal["NE", "IE", "box"]
    text: str
    subject: str = ""
    """The part of the category that it speaks of, as the file names it."""
    sheet: str = ""
    cell: str = ""


class Background(Payload, frozen=True):
    """What one file says beside its figures."""

    rows: tuple[LineRow, ...] = ()
    tiers: tuple[Tier, ...] = ()
    notes: tuple[FiledNote, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.rows or self.tiers or self.notes)

    @property
    def years(self) -> list[int]:
        return sorted({each.year for part in (self.rows, self.tiers, self.notes) for each in part})


class Line(Struct, frozen=True, gc=False):
    """A line of one gas in one year. None stands for a blank."""

    row: LineRow
    gas: str
    activity: Value | None
    activity_unit: str
    emission: Value | None
    """In kt of the gas; for a basket, in kt CO2e by its own submission's GWPs."""
    recovery: Value | None
    """In the emission's unit."""
    mass: float | None = None
    """For a substance in a basket: its own mass in kt, to be weighed by other GWPs."""
    file: str = ""
    sha256: str = ""
    late_at: str | None = None
    """When it was recorded, if that was after the seal."""

    @property
    def name(self) -> str:
        """The path as tables show it."""
        return SEPARATOR.join(self.row.path)

    @property
    def match_key(self) -> tuple[str, ...]:
        """What is equal in two submissions' lines if they are the same line."""
        return folded_path(self.row.path)

    def printed(self, name: str) -> Measure | None:
        """Return its activity, emission or recovery as the table prints it, with the cell."""
        names = (EMISSION, STOCK_CHANGE) if name == EMISSION else (name,)
        found = [m for m in self.row.measures if m.name in names and m.gas in (self.gas, EVERY_GAS)]
        return max(found, key=lambda measure: measure.gas, default=None)

    @property
    def parameters(self) -> list[Measure]:
        """The other values that the table prints for it, such as Ym or MCF."""
        return [
            measure
            for measure in self.row.measures
            if measure.name not in (ACTIVITY, EMISSION, STOCK_CHANGE, RECOVERY)
            and measure.gas in ("", self.gas)
        ]

    @property
    def factor(self) -> float | None:
        """Emission and recovery for each unit of activity, if both are numbers and there is activity."""
        if isinstance(self.activity, float) and self.activity and isinstance(self.emission, float):
            return (self.emission + amount(self.recovery)) / self.activity
        return None

    @property
    def factor_unit(self) -> tuple[str, float]:
        """The unit in which inventories print this factor, and what `factor` is multiplied by for it."""
        return _factor_unit(self.activity_unit, self.gas, self.row.group in POOLS)


def line_of(
    row: LineRow,
    gas: str,
    potentials: Potentials,
    file: str = "",
    sha256: str = "",
    late_at: str | None = None,
) -> Line:
    """Return a row as a line of one gas. A substance that has no GWP has a blank emission."""
    own: dict[str, Measure] = {}
    for measure in row.measures:
        if measure.gas == gas or (not measure.gas and measure.name not in own):
            own[measure.name] = measure
    activity, given = own.get(ACTIVITY), own.get(EMISSION) or own.get(STOCK_CHANGE)
    emission: Value | None
    mass = None
    if given and row.substance and in_co2e_only(gas) and isinstance(given.value, float):
        weighed = row.group if row.group in potentials else "CO2"
        mass = given.value * _kt_factor(given.unit, weighed, potentials.get(weighed))
        emission = mass * potentials[row.group] if row.group in potentials else None
    else:
        emission = _in_kt(given, potentials)
    value, unit = (activity.value, activity.unit) if activity else (None, "")
    return Line(
        row, gas, value, unit, emission, _in_kt(own.get(RECOVERY), potentials), mass, file, sha256, late_at
    )


def emission_in_kt(measure: Measure) -> Value:
    """Return a background table's emission in kt of what it is printed as, and a stock change as CO2."""
    if isinstance(measure.value, str):
        return measure.value
    value = measure.value * _kt_factor(measure.unit, "CO2", 1.0)
    return 0.0 - value if measure.name == STOCK_CHANGE else value


def _in_kt(measure: Measure | None, potentials: Potentials) -> Value | None:
    if measure is None or isinstance(measure.value, str):
        return measure.value if measure else None
    value = measure.value * _kt_factor(measure.unit, measure.gas, potentials.get(measure.gas))
    return 0.0 - value if measure.name == STOCK_CHANGE else value


@lru_cache(maxsize=1024)
def _kt_factor(unit: str, gas: str, potential: float | None) -> float:
    return reported_factor(unit, gas, {gas: potential} if potential else {})


def adds_up(whole: float, parts: Iterable[float], tolerance: float = PARTS_TOLERANCE) -> bool:
    """Tell whether parts add up to a row. Parts that cancel are allowed the dust of their arithmetic."""
    parts = list(parts)
    return abs(sum(parts) - whole) <= tolerance * abs(whole) + 1e-9 * sum(map(abs, parts))


@lru_cache(maxsize=4096)
def is_lagged(code: str) -> bool:
    """Tell the categories whose emissions come of earlier years' activity: landfills and wood products."""
    return re.match(r"(?i)(5\.?A|4\.?G)(?![a-z])", code) is not None


@lru_cache(maxsize=1 << 14)
def folded_label(label: str) -> str:
    """Return a label without its letter case, punctuation and footnote marks."""
    unmarked = re.sub(r"(?<=\S) ?(\([0-9]{1,2}\)|\*+)$", "", label.casefold())
    return " ".join(re.findall(r"[^\W_]+|[<>]", unmarked))


@lru_cache(maxsize=1 << 14)
def folded_path(path: tuple[str, ...]) -> tuple[str, ...]:
    """Return each label of a path as `folded_label` does."""
    return tuple(map(folded_label, path))


@lru_cache(maxsize=4096)
def fuel_named(label: str) -> str | None:
    """Return the one spelling of the fuel that a label names, if it is one of the tables' fuels."""
    if not re.search(FUELS, folded_label(label)):
        return None
    return label.capitalize().replace("lpg", "LPG").replace("ffuels", "fuels")


@lru_cache(maxsize=1024)
def activity_ratio(unit: str, other: str) -> float | None:
    """Return what converts an activity from one printed unit to the other, or None if nothing does."""
    if "".join(unit.split()) == "".join(other.split()):
        return 1.0
    first, second = _activity_unit(unit), _activity_unit(other)
    if first and second:
        return first.factor_to(second)
    return 1.0 if not (first or second) and unit.casefold() == other.casefold() else None


def _activity_unit(text: str) -> Unit | None:
    """Read a unit as the reporting tables spell it: `1000s`, `k ha/yr`, `109 m2/yr`, `10^6m^3`."""
    text = re.sub(r"^1000s$", "1000 head", text).replace("k ha", "kha").replace("m^3", " m3")
    try:
        return parse_unit(re.sub(r"^10([369]) ", r"10^\1 ", text), frozenset({"DC"}))
    except Refusal:
        return None


@lru_cache(maxsize=1024)
def _factor_unit(activity_unit: str, gas: str, is_pool: bool) -> tuple[str, float]:
    gas_name = "CO2e" if in_co2e_only(gas) else gas
    per_kt = {"t": 1e3, "kg": 1e6}
    mass = "t" if gas == "CO2" else "kg"
    for base in ("TJ", "ha", "head", "kg N", "kg DC", "t", "t dm"):
        if (size := activity_ratio(activity_unit, base)) is None:
            continue
        if is_pool and base == "ha":
            return "t C/ha", -per_kt["t"] / _CO2_PER_CARBON / size
        if gas == "N2O" and base in ("ha", "kg N"):
            return f"kg N2O-N/{base}", per_kt["kg"] / ELEMENTS[gas][1] / size
        return f"{mass} {gas_name}/{base}", per_kt[mass] / size
    return f"{mass} {gas_name}/{activity_unit or 'unit'}", per_kt[mass]
