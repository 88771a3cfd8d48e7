"""Finds which revisions can reach a cell, and which of them interact, by reading formulas and tables.

The answer is a set of groups: whichever revisions are applied, the cell is a sum of terms, each of which
depends on one group alone. Where in doubt a group is made too large, which costs time and never accuracy.
"""

from collections.abc import Iterable
from functools import cached_property

from asfiled.domain.cells import scale
from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.evaluator import Address
from asfiled.domain.formulas.functions.arguments import find_label
from asfiled.domain.formulas.parser import Call, Label, Name, Node, Number, Operation, Ref, parse_formula
from asfiled.domain.gases import GASES
from asfiled.domain.limits import FIRST_YEAR, LAST_YEAR
from asfiled.domain.methods import emission_unit
from asfiled.domain.revisions import Definition
from asfiled.domain.units import parse_unit
from asfiled.projections.recalculation.shapley.groups import (
    MOST_GROUPS,
    Groups,
    Version,
    added,
    cell_reach,
    deciding,
    deciding_whether,
)
from asfiled.projections.recalculation.shapley.subsets import Steps, Subsets

_ALL_YEARS = range(FIRST_YEAR - 1, LAST_YEAR + 2)
_CELL_BY_CELL = ("to_CO2", "to_CH4", "to_N2O")

Within = frozenset[tuple[str, frozenset[str]]]
"""The labels looked at, by dimension; all of them for a dimension that is not named."""


class Interactions:
    """`fixed` revisions are always applied, `free` ones may be, and the others never are."""

    def __init__(self, subsets: Subsets, fixed: Steps, free: Steps) -> None:
        self.subsets, self.fixed, self.free = subsets, fixed, free
        self._versions: dict[Address, list[Version]] = {}
        self._named: dict[tuple[Address, Within, range], Groups] = {}
        self._tables: dict[tuple[Address, Within], dict[int | None, Groups]] = {}

    def groups(self, gas: str, year: int) -> frozenset[Steps]:
        try:
            return self._name((self.subsets.category_id, gas), frozenset(), range(year, year + 1), ()).groups
        except (Refusal, RecursionError):
            return frozenset([self.free])

    def _name(self, address: Address, within: Within, years: range, path: tuple[Address, ...]) -> Groups:
        if address in path:
            # Formulas of different revisions read one another: any subset that has them all is a cycle.
            return Groups(frozenset([self.free]), True)
        if (asked := (address, within, years)) not in self._named:
            versions, by_year = self._versions_of(address), self._table(address, within)
            given = [reach for year, reach in by_year.items() if year in years]
            parts = given if len(given) == len(years) else [*given, by_year[None]]
            wholes = [version for version in versions if version.whole]
            for version in wholes:
                if version.formula:
                    rivals = deciding([(v.step, v.formula) for v in wholes]) & -(version.step or 1)
                    read = self._node(parse_formula(version.formula[0]), within, years, (*path, address))
                    parts.append(read.times(Groups(frozenset([rivals]), rows=rivals)))
            self._named[asked] = added(parts)
        return self._named[asked]

    def _node(self, node: Node, within: Within, years: range, path: tuple[Address, ...]) -> Groups:
        if isinstance(node, Number | Label):
            return Groups()
        if isinstance(node, Name):
            return self._name((path[-1][0], node.name), within, years, path)
        if isinstance(node, Ref):
            category = self.subsets.index.ids.get(node.category.strip().removesuffix("."), node.category)
            return self._name((category, node.name), within, years, path)
        if isinstance(node, Operation):
            reach = self._node(node.first, within, years, path)
            for sign, operand in node.rest:
                other = self._node(operand, within, years, path)
                if sign in ("+", "-"):
                    reach = added([reach, other])
                else:
                    reach = reach.times(other if sign == "*" else other.tangled())
                reach = reach.tangled() if sign == "**" else reach
            return reach
        return self._call(node, within, years, path)

    def _call(self, call: Call, within: Within, years: range, path: tuple[Address, ...]) -> Groups:
        def read(node: Node, within: Within = within, years: range = years) -> Groups:
            return self._node(node, within, years, path)

        arguments = [*call.args, *(value for _, value in call.options)]
        in_order = len(call.options) < 2
        x, texts = arguments[0] if arguments else Number(0), [_written(node) for node in arguments[1:]]
        match call.function, texts if in_order else None:
            case function, [] if function in _CELL_BY_CELL:
                return read(x)
            case "abs", []:
                return read(x).tangled()
            case "sum", [*dims] if None not in dims:
                return added(read(x, each).summed() for each in self._split(within, map(str, dims)))
            case "pick", [str(dim), str(year)] if dim.casefold() == "year" and year.isdecimal():
                return read(x, years=range(int(year), int(year) + 1))
            case "pick", [str(dim), str(label)] if dim.casefold() != "year":
                known = self._labels.get(dim, {})
                same = frozenset(each for each in known if find_label(label, [each]))
                return read(x, _narrowed(within, dim, same) if same else frozenset())
            case "lag", [] | [str()] if (n := texts[0] if texts else "1") and n.isdecimal():
                return read(x, years=range(years.start - int(n), years.stop - int(n)))
            case "window_sum", [str(n)] if n.isdecimal():
                return read(x, years=range(years.start - int(n) + 1, years.stop))
            case "mean_over", [str(first), str(last)] if (first + last).isdecimal():
                return read(x, years=range(int(first), int(last) + 1))
            case "splice", [str(joint), _] if joint.isdecimal():
                early = range(years.start, min(years.stop, int(joint)))
                late = range(max(years.start, int(joint)), years.stop)
                return added(read(n, years=span) for n, span in ((x, early), (arguments[2], late)) if span)
            case "interpolate", [] | [str()]:
                if not (reach := read(x)).may_lack:
                    return reach
                before = self._anchor(x, within, range(years.start, _ALL_YEARS.start, -1), path)
                after = self._anchor(x, within, range(years.stop - 1, _ALL_YEARS.stop), path)
                if texts == ["trend"] and not (before and after):
                    before = after = None
                between = range(before or _ALL_YEARS.start, (after or _ALL_YEARS[-1]) + 1)
                return read(x, years=between).tangled()
            case "rothc", _:
                sites = frozenset((dim, labels) for dim, labels in within if dim != "month")
                so_far = range(_ALL_YEARS.start, years.stop)
                return added(read(node, sites, so_far) for node in arguments).tangled()
        anywhere = added(read(node, frozenset(), _ALL_YEARS) for node in arguments)
        return Groups(frozenset([anywhere.steps]), True, anywhere.steps)

    def _anchor(self, x: Node, within: Within, years: range, path: tuple[Address, ...]) -> int | None:
        """Return the first of these years that no subset leaves absent."""
        return next((y for y in years if not self._node(x, within, range(y, y + 1), path).may_lack), None)

    def _split(self, within: Within, dims: Iterable[str]) -> list[Within]:
        """Divide a sum into parts, keeping together the labels that the same revisions give."""
        parts = [within]
        for dim in dims:
            classes: dict[frozenset[object], set[str]] = {}
            for label, writers in self._labels.get(dim, {}).items():
                classes.setdefault(frozenset(writers), set()).add(label)
            if not classes or len(parts) * len(classes) > MOST_GROUPS:
                return [frozenset()]
            parts = [_narrowed(part, dim, frozenset(labels)) for part in parts for labels in classes.values()]
        return parts

    @cached_property
    def _labels(self) -> dict[str, dict[str, set[object]]]:
        """Every label of every dimension, with the free revisions and the names under which they give it."""
        subsets, labels = self.subsets, dict[str, dict[str, set[object]]]()
        methods, start = subsets.replay.methods, subsets.replay.start
        at_start = (
            (c, n)
            for c in methods.read_by([subsets.category_id])
            for n in methods.method(c, start).quantities
        )
        for address in {*at_start, *subsets.writes}:
            for version in self._versions_of(address):
                for dim, label in {each for row in version.rows for each in row}:
                    writers = labels.setdefault(dim, {}).setdefault(label, set())
                    writers.update([(address, version.step)] if version.step else ())
        return labels

    def _table(self, address: Address, within: Within) -> dict[int | None, Groups]:
        """Return what reaches a name's cells, by year, and under None for all other years."""
        if (address, within) not in self._tables:
            versions, chosen = self._versions_of(address), dict(within)
            rows = [
                row
                for row in {row for version in versions for row in version.rows}
                if all(label in chosen.get(dim, (label,)) for dim, label in row)
            ]
            years = {year for version in versions for row in rows for year in version.rows.get(row, ())}
            there = [Groups(rows=deciding_whether(versions, row)) for row in rows]
            self._tables[address, within] = {
                year: added([*there, *(cell_reach(versions, row, year) for row in rows)])
                for year in years | {None}
            }
        return self._tables[address, within]

    def _versions_of(self, address: Address) -> list[Version]:
        """Return a name's definitions in replay order, from the last that is whole and always applied."""
        if address not in self._versions:
            setting = self.subsets.setting(address, 0)
            versions = [self._version(address[1], 0, setting.definition if setting else None, None)]
            for step, given in self.subsets.writes.get(address, ()):
                if step & (self.fixed | self.free):
                    version = self._version(address[1], step & self.free, given, versions[-1])
                    versions = [version] if version.whole and not version.step else [*versions, version]
            self._versions[address] = versions
        return self._versions[address]

    def _version(self, name: str, step: Steps, given: Definition | None, before: Version | None) -> Version:
        if given is None or given.table is None:
            formula = (given.formula, given.unit) if given and given.formula else None
            return Version(step, True, formula, {}, None)
        table, unit, factor = given.table, before and before.unit, 1.0
        whole = given.replace or table.is_unknown or not unit
        units, own = self.subsets.replay.methods.units, given.unit
        own = emission_unit(own, name, units) if own and name in GASES else own
        if unit and own and own != unit:
            converted = parse_unit(own, units).factor_to(parse_unit(unit, units))
            # Figures in a unit of another kind must not pass for the same ones.
            factor = float("nan") if converted is None else converted
        rows = {
            frozenset(zip(table.dims, labels, strict=True)): {y: scale(c, factor) for y, c in row.items()}
            for labels, row in table.rows.items()
        }
        return Version(step, whole, None, rows, None if table.is_unknown else unit or own or "1")


def _narrowed(within: Within, dim: str, labels: frozenset[str]) -> Within:
    return frozenset({**dict(within), dim: labels}.items())


def _written(node: Node) -> str | None:
    """Return an argument that is written in the formula itself."""
    return (
        node.text.strip()
        if isinstance(node, Label)
        else f"{node.value:.15g}"
        if isinstance(node, Number)
        else None
    )
