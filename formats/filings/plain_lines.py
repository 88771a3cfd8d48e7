"""The lines of a plain table, which has the columns `line` and `measure` for them."""

from collections.abc import Callable, Iterable
from functools import lru_cache

from asfiled.domain.cells import Cell, Unknown, amount
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import SPECIES, find_gas, in_co2e_only, includes, split_gwp_set
from asfiled.domain.limits import LARGEST_EMISSION
from asfiled.domain.lines import (
    ACTIVITY,
    EMISSION,
    EVERY_GAS,
    POOLS,
    RECOVERY,
    SEPARATOR,
    LineRow,
    Measure,
    folded_label,
    fuel_named,
    is_lagged,
)
from asfiled.formats.filings.plain_labels import read_gas, unit_reader
from asfiled.formats.tables.cells import read_label, refuse_errors, tidy
from asfiled.formats.tables.grid import Grid, Raw, address
from asfiled.language import tr

_MEASURES = {
    spelling: name
    for name, spellings in {
        ACTIVITY: ("activity", "activity data", "活動量"),
        EMISSION: ("emission", "emissions", "排出量"),
        RECOVERY: ("recovery", "回収量"),
    }.items()
    for spelling in spellings
}
_LONGEST_LINE = 1000

ReadCell = Callable[[str, Callable[[Raw], str]], str]
"""Parses a row's cell under a heading, and adds its place to a refusal."""


def names_a_measure(raw: Raw) -> bool:
    """Tell whether a cell says `activity`, `emission` or `recovery`."""
    return folded_label(tidy(raw)[:40]) in _MEASURES


@lru_cache(maxsize=1024)
def read_measure(raw: Raw) -> str:
    """Return `activity`, `emission`, `recovery`, a parameter's name, or "" for a blank."""
    return _MEASURES.get(folded_label(text := _label(raw)), text)


def _label(raw: Raw) -> str:
    if len(text := read_label(raw)) > _LONGEST_LINE:
        raise Refusal(
            tr("The label is over {limit:,} characters long.", limit=_LONGEST_LINE), tr("Shorten it.")
        )
    return text


class PlainLines:
    """Gathers a file's rows of lines. Which of them are subtotals is settled when they are recorded."""

    def __init__(self) -> None:
        self._rows: dict[tuple[str, tuple[str, ...], int], tuple[tuple[str, ...], str, list[Measure]]] = {}
        self._cells: dict[tuple[object, ...], str] = {}

    def add(
        self, grid: Grid, row: int, code: str, read: ReadCell, cells: Iterable[tuple[int, int, Cell]]
    ) -> None:
        """Take one row of the table, with the year, column and value of each of its cells."""
        path = tuple(filter(None, map(str.strip, read("line", _label).split(SEPARATOR))))
        name = read("measure", _named_measure)
        is_mass = name in (EMISSION, RECOVERY)
        gas = read("gas", lambda raw: read_gas(raw) if is_mass or tidy(raw) else EVERY_GAS)
        substance = _substance(path, gas) if name == EMISSION else None
        unit = read("unit", _unit)
        if is_mass:
            unit = read("unit", unit_reader(substance or gas))
        key = tuple(map(folded_label, path))
        for year, column, value in cells:
            assert not isinstance(value, Unknown)
            if abs(amount(value)) >= LARGEST_EMISSION:
                raise Refusal(tr("The number is too large to be real."), place=grid.place(row, column))
            here = address(row, column)
            if (first := self._cells.get(given := (code, key, folded_label(name), gas, year))) is not None:
                what = ", ".join(filter(None, [code, SEPARATOR.join(path), name, gas, str(year)]))
                cause = tr("There are two values for {what}: here and in {place}.", what=what, place=first)
                raise Refusal(cause, tr("Keep one of the two."), place=grid.place(row, column))
            self._cells[given] = f"{grid.name} {here}".strip()
            size = abs(value) if name == RECOVERY and isinstance(value, float) else value
            _, _, measures = self._rows.setdefault((code, key, year), (path, grid.name, []))
            measures.append(Measure(name, size, unit, gas, here))

    def __bool__(self) -> bool:
        return bool(self._rows)

    def rows(self) -> tuple[LineRow, ...]:
        rows = []
        for (code, _, year), (path, sheet, measures) in self._rows.items():
            substance = next(filter(None, (_substance(path, each.gas) for each in measures)), None)
            group = substance or _fuel_or_pool(path)
            rows.append(
                LineRow(
                    code, year, path, tuple(measures), (), sheet, group, "", bool(substance), is_lagged(code)
                )
            )
        return tuple(rows)


def _named_measure(raw: Raw) -> str:
    if not (name := read_measure(raw)):
        raise Refusal(
            tr("The row has a line but no measure."), tr("Write activity, emission, recovery or a parameter.")
        )
    return name


def _unit(raw: Raw) -> str:
    refuse_errors(unit := tidy(raw)[:200])
    if split_gwp_set(unit)[1]:
        raise Refusal(
            tr("A line's unit cannot name a GWP set."), tr("Give a mass, or CO2e in the submission's GWPs.")
        )
    return unit


def _substance(path: tuple[str, ...], gas: str) -> str | None:
    """Return the substance that a line of a basket is named after, if any."""
    named = find_gas(path[-1]) if path and gas and in_co2e_only(gas) else None
    return named if named in SPECIES[3:] and named and includes(gas, named) else None


@lru_cache(maxsize=4096)
def _fuel_or_pool(path: tuple[str, ...]) -> str:
    pools = {folded_label(pool): pool for pool in POOLS}
    return next(filter(None, (fuel_named(each) or pools.get(folded_label(each)) for each in path[::-1])), "")
