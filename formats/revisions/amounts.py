"""The keys by which a reason says how much it explains: `drivers`, `lines` and `effects`."""

import re
from collections.abc import Sequence

from asfiled.domain.errors import Refusal
from asfiled.domain.gases import in_co2e_only, parse_gas, potentials_of, split_gwp_set, unit_of
from asfiled.domain.limits import LARGEST_EMISSION
from asfiled.domain.revisions import ALL_GASES, DRIVERS, DeclaredEffects
from asfiled.domain.units import reported_factor
from asfiled.formats.revisions.nodes import FileNode, Pairs
from asfiled.formats.revisions.revision_definitions import DefinitionReader
from asfiled.language import tr

_EFFECT_KEYS = ("unit", "value", "values", "file", "sheet", "range", "decimal", "encoding")


def read_drivers(node: FileNode) -> dict[str, tuple[str, ...]]:
    """Read a list of drivers, or such a list for each gas."""
    lists = _by_gas(node) if isinstance(node.value, dict) else {ALL_GASES: node}
    drivers = {gas: tuple(dict.fromkeys(map(_driver, each.listed_words()))) for gas, each in lists.items()}
    if not drivers or not all(drivers.values()):
        raise node.refusal(
            tr("'{key}' is empty.", key=node.key), tr("Choose from: {names}.", names=", ".join(DRIVERS))
        )
    return drivers


def read_lines(node: FileNode) -> tuple[str, ...]:
    return tuple(dict.fromkeys(item.text() for item in node.items()))


def is_none(node: FileNode) -> bool:
    """Tell whether `effects` says that the revision moved nothing."""
    return isinstance(node.value, str) and node.value.strip().casefold() == "none"


def read_effects(
    node: FileNode, reader: DefinitionReader, years: Sequence[int]
) -> dict[str, DeclaredEffects]:
    """Read a table for each gas, or `none`. A single value holds for each of the revision's `years`."""
    if is_none(node):
        return {}
    if not isinstance(node.value, dict) or not node.value:
        raise node.refusal(
            tr("'effects' takes a table for each gas, or the word none."),
            tr("Write it as {example}.", example="{CH4: {unit: kt CO2e, values: {2006: 4.1}}}"),
        )
    return {gas: _declared(gas, each, reader, years) for gas, each in _by_gas(node).items()}


def amounts_from_options(
    drivers: Sequence[str], effects: Sequence[str], units: Sequence[str]
) -> dict[str, object]:
    """Return `record`'s `--driver [GAS=]DRIVER` and `--effect GAS[YEARS]=AMOUNT` as keys of a revision."""
    keys: dict[str, object] = {}
    by_gas: dict[str, list[str]] = {}
    for gas, _, driver in (text.rpartition("=") for text in drivers):
        by_gas.setdefault(gas.strip(), []).append(driver)
    if "" in by_gas and len(by_gas) > 1:
        raise Refusal(tr("Some drivers name a gas, and others do not."), tr("Write each as GAS=DRIVER."))
    if by_gas:
        keys["drivers"] = by_gas.get("", by_gas)
    if [text.strip().casefold() for text in effects] == ["none"]:
        return keys | {"effects": "none"}
    values: dict[str, Pairs] = {}
    for text in effects:
        if not (match := re.fullmatch(r"([^\[=]+)\[([^\]]+)\]\s*=(.*\S.*)", text)):
            remedy = tr("Write GAS[YEAR]=AMOUNT, as CH4[2006]=4.1, or else the one word none.")
            raise Refusal(tr("This is not an effect."), remedy, place=f"--effect {text}")
        values.setdefault(parse_gas(match[1].strip()), Pairs()).append((match[2], match[3]))
    if values:
        named = {gas and parse_gas(gas.strip()): unit for gas, _, unit in (u.rpartition("=") for u in units)}
        if len(named) < len(units) or not named.keys() <= {"", *values}:
            raise Refusal(
                tr("A unit is given twice, or for a gas that has no effect."),
                tr("Give one for all, or NAME=UNIT for each."),
            )
        tables = {
            gas: {"unit": named.get(gas, named.get("")), "values": each} for gas, each in values.items()
        }
        keys["effects"] = tables
    return keys


def _by_gas(node: FileNode) -> dict[str, FileNode]:
    found: dict[str, FileNode] = {}
    for name, given in node.entries().items():
        if (gas := FileNode(name, given.place, name).read(parse_gas)) in found:
            raise given.refusal(tr("{gas} is given twice.", gas=gas), tr("Keep one."))
        found[gas] = given
    return found


def _driver(word: FileNode) -> str:
    if word.text().casefold() == "gwp":
        raise word.refusal(tr("What new GWPs do to a basket needs no reason."), tr("Leave it out."))
    return word.choice(tr("a driver"), DRIVERS)


def _declared(gas: str, node: FileNode, reader: DefinitionReader, years: Sequence[int]) -> DeclaredEffects:
    if isinstance(node.value, dict):
        node.fields(tr("the effects on {gas}", gas=gas), _EFFECT_KEYS)
    given = reader.table(node)
    row = given.table.rows.get((), {}) if given.table else {}
    cells = {year: row[None] for year in years if None in row} | {y: c for y, c in row.items() if y}
    if not cells:
        raise node.refusal(
            tr("The effects on {gas} are not given by year.", gas=gas),
            tr("Give one figure for each year under `values`, or name the revision's `years`."),
        )
    try:
        factor, co2e = _in_kt(given.unit or unit_of(gas), gas)
    except Refusal as refusal:
        raise refusal.at(node.place) from None
    values = {year: cell * factor for year, cell in sorted(cells.items()) if isinstance(cell, float)}
    if len(values) < len(cells) or max(map(abs, values.values())) > LARGEST_EMISSION:
        raise node.refusal(
            tr("An effect on {gas} is not a number, or is too large.", gas=gas),
            tr("Leave out a year that has no amount."),
        )
    if not given.unit and gas != "CO2" and not in_co2e_only(gas):
        reader.account.append(
            tr("The effects on {gas} are taken to be in {unit}.", gas=gas, unit=unit_of(gas))
        )
    return DeclaredEffects(values=values, co2e=co2e)


def _in_kt(unit: str, gas: str) -> tuple[float, bool]:
    """Return what turns a unit into kt, and whether those are CO2e. A named GWP set gives the mass."""
    unit, gwp_set = split_gwp_set(unit)
    if gwp_set and in_co2e_only(gas):
        raise Refusal(
            tr("{gas} cannot be put into other GWPs.", gas=gas),
            tr("Give it in its own submission's GWPs, and name no set."),
        )
    if gwp_set:
        return reported_factor(unit, gas, potentials_of(gwp_set)), False
    factor = reported_factor(unit, gas, {gas: 1.0})
    return factor, gas != "CO2" and factor != reported_factor(unit, gas, {gas: 2.0})
