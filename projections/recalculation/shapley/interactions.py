"""Finds which revisions can reach a cell, and which of them interact, by reading formulas and tables.

The answer is a set of groups: whichever revisions are applied, the cell is a sum of terms, each of which
depends on one group alone. Where in doubt a group is made too large, which costs time and never accuracy.
"""

from collections.abc import Iterable
from functools import cache, cached_property

from asfiled.domain.cells import scale
from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.blocks import EVERY_CELL, Block, ChosenLabels
from asfiled.domain.formulas.evaluator import Address, Evaluator
from asfiled.domain.formulas.functions import function_named
from asfiled.domain.formulas.functions.arguments import Argument, label_key
from asfiled.domain.formulas.functions.operands import Operand, Presence, Undecided, written_operand
from asfiled.domain.formulas.parser import Call, Label, Name, Node, Number, Ref, parse_formula
from asfiled.domain.gases import GASES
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

Path = tuple[Address, ...]
"""The names whose formulas led to the one being read."""


class Interactions:
    """`fixed` revisions are always applied, `free` ones may be, and the others never are."""

    def __init__(self, subsets: Subsets, fixed: Steps, free: Steps) -> None:
        self.subsets, self.fixed, self.free = subsets, fixed, free
        self._versions: dict[Address, list[Version]] = {}
        self._named: dict[tuple[Address, Block], Groups] = {}
        self._tables: dict[tuple[Address, ChosenLabels], dict[int | None, Groups]] = {}

    @cached_property
    def always(self) -> Evaluator:
        """Gives the values that no free revision changes."""
        return self.subsets.evaluator(self.fixed)

    def groups(self, gas: str, year: int) -> frozenset[Steps]:
        """Return the groups of revisions that interact in one cell of the category's emission."""
        try:
            return self._name((self.subsets.category_id, gas), Block(frozenset([year])), ()).groups
        except (Refusal, RecursionError):
            return frozenset([self.free])

    def _name(self, address: Address, cells: Block, path: Path) -> Groups:
        if address in path:
            # Formulas of different revisions read one another: any subset that has them all is a cycle.
            return Groups(frozenset([self.free]), True)
        if (address, cells) not in self._named:
            versions, by_year = self._versions_of(address), self._table(address, cells.labels)
            parts = [by_year.get(year) or by_year[None] for year in cells.years]
            wholes = [version for version in versions if version.whole]
            for version in wholes:
                if version.formula:
                    rivals = deciding([(v.step, v.formula) for v in wholes]) & -(version.step or 1)
                    read = self.of(parse_formula(version.formula[0]), cells, (*path, address))
                    parts.append(read.times(Groups(frozenset([rivals]), rows=rivals)))
            self._named[address, cells] = added(parts)
        return self._named[address, cells]

    def of(self, node: Node, cells: Block, path: Path) -> Groups:
        """Return the groups in some cells of a part of the formula that `path` ends with."""
        if not cells.years:
            return Groups(may_lack=True)
        if isinstance(node, Number | Label):
            return Groups()
        if isinstance(node, Name | Ref):
            category_id = self.subsets.index.find(node.category) if isinstance(node, Ref) else path[-1][0]
            return self._name((category_id, node.name), cells, path)
        if isinstance(node, Call):
            return self._call(node, cells, path)
        reach = self.of(node.first, cells, path)
        for sign, operand in node.rest:
            other = self.of(operand, cells, path)
            if sign in ("+", "-"):
                reach = added([reach, other])
            else:
                reach = reach.times(other if sign == "*" else other.tangled())
            reach = reach.tangled() if sign == "**" else reach
        return reach

    def _call(self, call: Call, cells: Block, path: Path) -> Groups:
        """The linear arguments give the terms of a sum, and all the others interact with each term."""
        operands: list[_VaryingOperand] = []

        def operand(node: Node) -> Operand:
            if written := written_operand(node):
                return written
            operands.append(_VaryingOperand(self, node, path))
            return operands[-1]

        terms: list[Groups] = []
        others: list[Groups] = []
        for node, blocks, linear in function_named(call.function).cells_read(call, [cells], operand):
            (terms if linear else others).extend(self.of(node, block, path) for block in blocks)
        if any(each.is_summed for each in operands):
            terms = [term.summed() for term in terms]
        reach = added(terms).times(added(others).tangled())
        if any(each.is_undecided for each in operands):
            return Groups(frozenset([reach.steps | reach.rows]), True, reach.steps | reach.rows)
        return reach.tangled() if any(each.may_lack for each in operands) else reach

    @cached_property
    def labels(self) -> dict[str, dict[str, set[object]]]:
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

    @cached_property
    def spellings(self) -> dict[tuple[str, str], frozenset[str]]:
        """The labels that a word in a formula may mean, by dimension and `label_key`."""
        found: dict[tuple[str, str], frozenset[str]] = {}
        for dim, labels in self.labels.items():
            for label in labels:
                key = (dim, label_key(label))
                found[key] = found.get(key, frozenset()) | {label}
        return found

    def _table(self, address: Address, within: ChosenLabels) -> dict[int | None, Groups]:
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
            current = self.subsets.definition(address, 0)
            versions = [self._version(address[1], 0, current.definition if current else None, None)]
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
            frozenset(zip(table.dims, labels, strict=True)): row
            if factor == 1
            else {y: scale(c, factor) for y, c in row.items()}
            for labels, row in table.rows.items()
        }
        return Version(step, whole, None, rows, None if table.is_unknown else unit or own or "1")


class _VaryingOperand(Operand):
    """An argument that may differ from one subset of revisions to another. It notes what it is asked."""

    is_undecided = False
    """True if it is a setting that a free revision changes, so that any cell may be read."""
    is_summed = False
    may_lack = False
    """True if the cells read depend on whether it has a year that some subset may leave absent."""

    def __init__(self, interactions: Interactions, node: Node, path: Path) -> None:
        self.interactions, self.node, self.path = interactions, node, path

    @property
    def value(self) -> Argument:
        reach = self.interactions.of(self.node, EVERY_CELL, self.path)
        if reach.steps | reach.rows:
            self.is_undecided = True
            raise Undecided
        return self.interactions.always.part(self.path[-1], self.node)

    def labels(self, dim: str, text: str) -> frozenset[str] | None:
        return self.interactions.spellings.get((dim, label_key(text)))

    def terms(self, cells: Block, dims: Iterable[str]) -> list[Block]:
        """Divide a sum into parts, keeping together the labels that the same revisions give."""
        self.is_summed, parts = True, [cells]
        for dim in dims:
            classes: dict[frozenset[object], set[str]] = {}
            for label, writers in self.interactions.labels.get(dim, {}).items():
                classes.setdefault(frozenset(writers), set()).add(label)
            divided = classes and len(parts) * len(classes) <= MOST_GROUPS
            choices = [frozenset(labels) for labels in classes.values()] if divided else [None]
            parts = [part.within({dim: labels}) for part in parts for labels in choices]
        return parts

    def rows(self, cells: Block) -> list[tuple[Block, Presence]]:
        @cache
        def has(year: int) -> bool | None:
            if self.interactions.of(self.node, cells.in_years([year]), self.path).may_lack:
                self.may_lack = True
                return None
            return True

        return [(cells, has)]
