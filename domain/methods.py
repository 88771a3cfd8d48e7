"""A category's method: the fold of its revisions' inputs, formulas and emissions."""

from collections.abc import Iterator, Mapping
from functools import cache

from msgspec import Struct, field
from msgspec.structs import replace

from asfiled.domain.cells import Cell, scale
from asfiled.domain.errors import Refusal, listed, suggest
from asfiled.domain.gases import GASES, in_co2e_only, unit_of
from asfiled.domain.revisions import CategoryChange, Definition
from asfiled.domain.tables import Labels, Row, Table
from asfiled.domain.units import parse_unit
from asfiled.language import join_sentences, tr


class MethodError(Refusal):
    """A refusal that knows which definition, from which revision, is at fault."""

    def __init__(self, error: Refusal, category: str, name: str, revision: str) -> None:
        super().__init__(
            error.cause, error.remedy, place=tr("'{name}' of {category}", name=name, category=category)
        )
        self.category = category
        self.name = name
        self.revision = revision


class CurrentDefinition(Struct, frozen=True, eq=False):
    """A name's definition as it stands, and how it came about."""

    definition: Definition
    revision: str
    given: Definition
    """What that revision gave, which may be only a few cells."""
    merged_into: "CurrentDefinition | None" = None

    def layers(self) -> Iterator["CurrentDefinition"]:
        """Yield this definition and those that it was merged into, newest first."""
        layer: CurrentDefinition | None = self
        while layer:
            yield layer
            layer = layer.merged_into

    def updated_rows(self) -> list[dict[str, str]] | None:
        """Return the labels of the rows given, or None unless they were merged into rows of those labels."""
        old, given = self.merged_into and self.merged_into.definition.table, self.given.table
        if not old or not given:
            return None
        rows = [dict(zip(given.dims, labels, strict=True)) for labels in given.rows]
        return rows if all(tuple(row[dim] for dim in old.dims) in old.rows for row in rows) else None


class Method(Struct, frozen=True, eq=False):
    quantities: Mapping[str, CurrentDefinition] = field(default_factory=dict)
    emissions: Mapping[str, CurrentDefinition] = field(default_factory=dict)

    def revised(self, change: CategoryChange, revision: str, units: frozenset[str]) -> "Method":
        """Return the method after a change. Definitions that it leaves alone stay the same objects."""
        quantities, emissions = dict(self.quantities), dict(self.emissions)
        name = ""
        try:
            for name in change.remove:
                if name not in quantities and name not in GASES:
                    raise Refusal(tr("There is nothing of that name to remove."), suggest(name, quantities))
                (quantities if name in quantities else emissions).pop(name, None)
            for name, given in change.quantities.items():
                if given.table and not given.unit and name not in self.quantities:
                    _refuse_if_mistyped(name, self.quantities)
                quantities[name] = _set(quantities.get(name), given, revision, units)
            for name, given in change.emissions.items():
                emissions[name] = _set_emission(emissions.get(name), given, name, revision, units)
        except Refusal as error:
            raise MethodError(error, change.category, name, revision) from None
        return Method(quantities, emissions)


NO_METHOD = Method()


def _refuse_if_mistyped(name: str, known: Mapping[str, CurrentDefinition]) -> None:
    if known:
        raise Refusal(
            tr("There is no input of that name, and as a new one it has no unit."),
            join_sentences(suggest(name, known), tr("If it is new, give its unit, or 1 for none.")),
        )


def _set_emission(
    old: CurrentDefinition | None, given: Definition, gas: str, revision: str, units: frozenset[str]
) -> CurrentDefinition:
    """An emission table's bare mass is a mass of its gas, and keys need no unit."""
    if given.table and given.unit:
        given = replace(given, unit=emission_unit(given.unit, gas, units))
    elif given.table and not given.table.has_numbers:
        given = replace(given, unit=unit_of(gas))
    return _set(old, given, revision, units)


def emission_unit(unit: str, gas: str, units: frozenset[str]) -> str:
    """Return the unit of an emission table, with the gas added to a bare mass."""
    bare = not in_co2e_only(gas) and parse_unit(unit, units).dimensions == (("mass", 1),)
    return f"{unit} {gas}" if bare else unit


def _set(
    old: CurrentDefinition | None, given: Definition, revision: str, units: frozenset[str]
) -> CurrentDefinition:
    before = old.definition if old else Definition()
    unit = given.unit or (before.unit if given.table else None)
    if given.table and not unit:
        raise Refusal(tr("It has no unit."), tr("Give one, such as ha or t C/ha, or 1 for none."))
    if unit:
        parse_unit(unit, units)
    new = replace(
        given,
        unit=unit,
        title=given.title or before.title,
        role=given.role or before.role,
        correlated=before.correlated if given.correlated is None else given.correlated,
        confidential=before.confidential if given.confidential is None else given.confidential,
    )
    if not (given.table and before.table and before.unit and unit) or given.replace:
        return CurrentDefinition(new, revision, given)
    if before.table.is_unknown or given.table.is_unknown:
        return CurrentDefinition(new, revision, given)
    factor = parse_unit(unit, units).factor_to(parse_unit(before.unit, units))
    if factor is None:
        raise Refusal(
            tr(
                "Its unit is {unit}, to which {other_unit} cannot be converted.",
                unit=before.unit,
                other_unit=unit,
            ),
            tr("Correct the unit, or add `replace: true` to replace the whole table."),
        )
    merged = replace(
        new,
        table=_merge(before.table, given.table, factor),
        unit=before.unit,
        uncertainty=before.uncertainty if given.uncertainty is None else given.uncertainty,
        reference=given.reference or before.reference,
        note=given.note or before.note,
    )
    return CurrentDefinition(merged, revision, given, old)


def _merge(old: Table, new: Table, factor: float) -> Table:
    if sorted(old.dims) != sorted(new.dims):
        raise Refusal(
            tr(
                "It is given by {old}, but the new table by {new}.",
                old=listed(old.dims) or tr("year alone"),
                new=listed(new.dims) or tr("year alone"),
            ),
            tr("Use the same label columns, or add `replace: true` to replace the whole table."),
        )
    order = [new.dims.index(dim) for dim in old.dims]
    rows: dict[Labels, Row] = dict(old.rows)
    spellings = cache(lambda: {_folded(labels): labels for labels in old.rows})
    for given, row in new.rows.items():
        labels = tuple(given[n] for n in order)
        if labels not in old.rows and (twin := spellings().get(_folded(labels))):
            raise Refusal(
                tr(
                    "The new row '{labels}' is spelt almost as '{twin}'.",
                    labels=", ".join(labels),
                    twin=", ".join(twin),
                ),
                tr("Spell it the same, so that it is not counted twice."),
            )
        cells: dict[int | None, Cell] = {year: scale(cell, factor) for year, cell in row.items()}
        rows[labels] = cells if None in row else {**rows.get(labels, {}), **cells}
    return Table(old.dims, rows)


def folded_label(label: str) -> str:
    """Return a label without the case, spaces and punctuation by which two spellings of it may differ."""
    plain = label.replace("№", "No")
    return "".join(filter(str.isalnum, plain.casefold())) if plain[:1].isalpha() else plain


def _folded(labels: Labels) -> Labels:
    return tuple(map(folded_label, labels))
