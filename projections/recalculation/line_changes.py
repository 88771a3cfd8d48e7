"""Matches the lines of a cell in two submissions, and splits each line's change into its drivers."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import lru_cache
from math import isclose
from operator import attrgetter
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from asfiled.domain.cells import amount, is_confidential
from asfiled.domain.gases import Potentials, unit_of
from asfiled.domain.lines import (
    ACTIVITY,
    POOLS,
    SEPARATOR,
    Line,
    Value,
    activity_ratio,
    folded_label,
    folded_path,
    fuel_named,
)
from asfiled.domain.tolerances import NOISE

Driver = Literal["activity", "factor", "recovery", "added", "removed", "gwp", "undivided"]

_Paths = tuple[tuple[str, ...], ...]

_MOST_NAMED = 3
_VALUES = attrgetter("emission", "activity", "activity_unit", "recovery")


class ParameterChange(NamedTuple):
    """A value that a table prints beside a line, such as Ym, and that differs between two submissions."""

    name: str
    previous: Value
    latest: Value
    unit: str


class DriverEffect(Struct, frozen=True, gc=False):
    """What one driver of one line adds to a difference."""

    line: str
    """Its labels, or the fuel or pool of lines that were summed. Empty for the category itself."""
    driver: Driver
    amount: float
    """In kt of the gas, or for a basket in kt CO2e."""
    previous: Value | None
    """The driver's own value: an activity, a factor, a recovery, a GWP, or else the emission."""
    latest: Value | None
    unit: str
    """The unit of `previous` and `latest`."""
    paths: _Paths = ()
    """The labels of each line that it stands for, on either side."""
    parameters: tuple[ParameterChange, ...] = ()
    category_id: str = ""
    """Where it arises. `Drivers` fills this in, with the gas and the year."""
    gas: str = ""
    year: int = 0

    def is_of(self, name: str) -> bool:
        """Tell whether a name, in any letter case, is its line or a run of that line's labels."""
        wanted = _searchable([name])
        return any(wanted in _searchable(path) for path in ((self.line,), *self.paths))

    def is_for(self, line: Line) -> bool:
        """Tell whether a line of any year is one of those that it stands for."""
        return any(line.match_key == folded_path(path) for path in self.paths)


class _Match(NamedTuple):
    name: str
    before: list[Line]
    after: list[Line]


def restated(lines: Sequence[Line], potentials: Potentials) -> tuple[list[Line], list[DriverEffect]]:
    """Return a basket's lines in other GWPs, and what those GWPs do to each substance."""
    weighed, changes = [], []
    for line in lines:
        new = potentials.get(line.row.group)
        if line.mass and new is not None and isinstance(line.emission, float):
            old = round(line.emission / line.mass, 6)
            if not isclose(old, new):
                change = line.mass * new - line.emission
                changes.append(DriverEffect(line.name, "gwp", change, old, new, "GWP", (line.row.path,)))
                recovery = line.recovery * new / old if isinstance(line.recovery, float) else line.recovery
                line = replace(line, emission=line.mass * new, recovery=recovery)
        weighed.append(line)
    return weighed, changes


def line_changes(
    before: Sequence[Line], after: Sequence[Line], *, is_complete: Callable[[], bool]
) -> Iterator[DriverEffect]:
    """Yield the drivers of a cell's lines.

    `is_complete` tells whether each side's lines add up to its figure. Otherwise a line that one side lacks
    may only be missing from its tables, so nothing is said of it.
    """
    paths = tuple([line.row.path for line in after])
    if paths == tuple([line.row.path for line in before]) and _are_distinct(paths):
        for old, new, path in zip(before, after, paths, strict=True):
            if _VALUES(old) != _VALUES(new):
                yield from _split(new.name, old, new, (path, path))
        return
    for name, previous, latest in _matches(before, after, is_complete):
        paths = tuple([line.row.path for line in previous + latest])
        yield from _split(name, _summed(previous), _summed(latest), paths)


@lru_cache(maxsize=4096)
def _are_distinct(paths: _Paths) -> bool:
    return len({*map(folded_path, paths)}) == len(paths)


ByYear = dict[int, float]


def activity_and_factor(
    before: Mapping[int, Sequence[Line]], after: Mapping[int, Sequence[Line]], unit_year: int
) -> tuple[tuple[ByYear, ByYear], str, tuple[ByYear, ByYear], str]:
    """Return some lines' activity on both sides and its unit, then their factor and its unit.

    The units are those of the latest side in `unit_year`. A year that does not convert is left out.
    """
    model = _summed(after[unit_year]) or after[unit_year][0]
    (unit, scale), activity, factor = model.factor_unit, (ByYear(), ByYear()), (ByYear(), ByYear())
    for side, by_year in enumerate((before, after)):
        for year, lines in by_year.items():
            line = _summed(lines)
            ratio = activity_ratio(line.activity_unit, model.activity_unit) if line else None
            if line and ratio and line.factor is not None:
                activity[side][year] = amount(line.activity) * ratio
                factor[side][year] = line.factor / ratio * scale
    return activity, model.activity_unit, factor, unit


def _matches(
    before: Sequence[Line], after: Sequence[Line], is_complete: Callable[[], bool]
) -> Iterator[_Match]:
    """Pair equal paths; then a row with its parts on the other side; then the rest by fuel or pool."""
    old, new = _grouped(before, lambda line: line.match_key), _grouped(after, lambda line: line.match_key)
    for key in [key for key in new if key in old]:
        previous, latest = old.pop(key), new.pop(key)
        if [*map(_VALUES, previous)] != [*map(_VALUES, latest)]:
            yield _Match(latest[0].name, previous, latest)
    if not (old or new) or not is_complete():
        return
    left = [[line for lines in side.values() for line in lines] for side in (old, new)]
    for side in (0, 1):
        wholes = _grouped([line for line in left[side] if _emits(line)], lambda line: line.match_key)
        split = _grouped(left[1 - side], lambda line: _row_above(line, wholes))  # noqa: B023
        left[1 - side] = split.pop(None, [])
        left[side] = [line for line in left[side] if line.match_key not in split]
        for key, parts in split.items():
            whole = wholes[key]
            yield _Match(whole[0].name, *((parts, whole) if side else (whole, parts)))
    old, new = (_grouped(lines, _fuel_or_pool) for lines in left)
    for key in {**old, **new}:
        previous, latest = old.get(key, []), new.get(key, [])
        if any(map(_emits, previous)) and any(map(_emits, latest)):
            yield _Match(_name_of_sum(latest), previous, latest)
        else:
            yield from (_Match(line.name, [line], []) for line in previous)
            yield from (_Match(line.name, [], [line]) for line in latest)


def _grouped(lines: Sequence[Line], key: Callable[[Line], Hashable]) -> dict[Hashable, list[Line]]:
    groups: dict[Hashable, list[Line]] = {}
    for line in lines:
        groups.setdefault(key(line), []).append(line)
    return groups


def _emits(line: Line) -> bool:
    """Tell whether a line has an emission, even one that is withheld."""
    return isinstance(line.emission, float) or is_confidential(line.emission)


def _row_above(line: Line, rows: dict[Hashable, list[Line]]) -> Hashable:
    """Return the path of the nearest of these rows that a line is a part of, or None."""
    key = line.match_key
    return next((key[:length] for length in reversed(range(len(key))) if key[:length] in rows), None)


def _fuel_or_pool(line: Line) -> str:
    return folded_label(line.row.group)


def _name_of_sum(lines: Sequence[Line]) -> str:
    names = [line.name for line in lines if _emits(line)]
    more = ["…"] if len(names) > _MOST_NAMED else []
    return lines[0].row.group or " + ".join([*names[:_MOST_NAMED], *more])


def _summed(lines: Sequence[Line]) -> Line | None:
    """Return several lines as one, which has no parameters."""
    if len(lines) < 2:
        return lines[0] if lines else None
    emitting = next(filter(_emits, lines), lines[0])
    return replace(
        emitting,
        row=replace(emitting.row, measures=()),
        activity=_summed_activity(lines, emitting.activity_unit),
        emission=_added([line.emission for line in lines]),
        recovery=_added([line.recovery for line in lines]),
    )


def _added(values: Sequence[Value | None]) -> Value | None:
    numbers = [value for value in values if isinstance(value, float)]
    withheld = next(filter(is_confidential, values), None)
    return withheld or (sum(numbers) if numbers else values[0])


def _summed_activity(lines: Sequence[Line], unit: str) -> float | None:
    """Return the activity of several lines, or None if they do not share one kind of activity."""
    groups = {line.row.group for line in lines if _emits(line)}
    if len(groups) > 1 and not all(map(fuel_named, groups)):
        return None
    by_cell: dict[object, float] = {}
    for place, line in enumerate(lines):
        ratio = activity_ratio(line.activity_unit, unit)
        if not isinstance(line.activity, float) or ratio is None:
            if amount(line.emission):
                return None
        elif line.row.group in groups or line.row.group not in POOLS:
            # Lines that read one cell, as a mine's do, have that activity once.
            printed = line.printed(ACTIVITY)
            cell = (line.row.sheet, printed.cell) if printed and printed.cell and line.row.sheet else place
            by_cell[cell] = line.activity * ratio
    return sum(by_cell.values())


def _split(name: str, before: Line | None, after: Line | None, paths: _Paths) -> Iterator[DriverEffect]:
    """Yield the drivers of one line. Their amounts add up to the change of its emission."""
    old, new = before.emission if before else None, after.emission if after else None
    either = after or before
    if either is None or not (isinstance(old, float) or isinstance(new, float)):
        return
    unit = unit_of(either.gas)
    if not (before and after and isinstance(old, float) and isinstance(new, float)):
        driver: Driver = "added" if isinstance(new, float) else "removed"
        if change := amount(new) - amount(old):
            is_withheld = is_confidential(old) or is_confidential(new)
            yield DriverEffect(name, "undivided" if is_withheld else driver, change, old, new, unit, paths)
        return
    change, was_recovered, is_recovered = new - old, amount(before.recovery), amount(after.recovery)
    recovered = was_recovered - is_recovered
    noise = NOISE * max(abs(old), abs(new), abs(was_recovered), abs(is_recovered))
    if before.recovery != after.recovery and is_confidential(before.recovery) != is_confidential(
        after.recovery
    ):
        changes = [DriverEffect(name, "undivided", change, old, new, unit, paths)]
    else:
        changes = _by_activity_and_factor(name, before, after, paths) or [
            DriverEffect(name, "undivided", change - recovered, old, new, unit, paths)
        ]
        if recovered:
            changes.append(
                DriverEffect(name, "recovery", recovered, before.recovery, after.recovery, unit, paths)
            )
    for each in changes:
        if abs(each.amount) > noise:
            is_told = each.driver in ("factor", "undivided")
            parameters = _moved_parameters(before, after) if is_told else ()
            yield replace(each, parameters=parameters) if parameters else each


def _by_activity_and_factor(name: str, before: Line, after: Line, paths: _Paths) -> list[DriverEffect]:
    """Split emission and recovery at the midpoint, so that the order of the two drivers does not matter."""
    old_factor, new_factor = before.factor, after.factor
    if old_factor is None or new_factor is None or before.row.lagged or after.row.lagged:
        return []
    if (ratio := activity_ratio(before.activity_unit, after.activity_unit)) is None:
        return []
    old, new, old_factor = amount(before.activity) * ratio, amount(after.activity), old_factor / ratio
    unit, scale = after.factor_unit
    by_activity = (new - old) * (old_factor + new_factor) / 2
    by_factor = (new_factor - old_factor) * (old + new) / 2
    return [
        DriverEffect(name, "activity", by_activity, old, new, after.activity_unit, paths),
        DriverEffect(
            name, "factor", by_factor, old_factor * scale + 0.0, new_factor * scale + 0.0, unit, paths
        ),
    ]


def _moved_parameters(before: Line, after: Line) -> tuple[ParameterChange, ...]:
    """Return the parameters that are numbers on both sides, in one unit, and differ."""
    if not (parameters := after.parameters):
        return ()
    old = {(folded_label(each.name), folded_label(each.unit)): each.value for each in before.parameters}
    return tuple(
        ParameterChange(each.name, value, each.value, each.unit)
        for each in parameters
        if isinstance(value := old.get((folded_label(each.name), folded_label(each.unit))), float)
        and isinstance(each.value, float)
        and not isclose(value, each.value, rel_tol=NOISE)
    )


def _searchable(labels: Sequence[str]) -> str:
    """Return labels as one text in which only whole labels can be found."""
    return f"/{'/'.join(map(folded_label, SEPARATOR.join(labels).split(SEPARATOR)))}/"
