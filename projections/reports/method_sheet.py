"""What a method sheet tells: the method in one submission, and how each submission before it changed that."""

from collections.abc import Iterable
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from asfiled.domain.cells import Cell
from asfiled.domain.errors import NotFound
from asfiled.domain.formulas.parser import Name, Operation, parse_formula
from asfiled.domain.gases import GASES, GHG, gas_order
from asfiled.domain.identifiers import submission_order
from asfiled.domain.methods import NO_METHOD, CurrentDefinition, Method
from asfiled.domain.revisions import ROLES
from asfiled.domain.tables import Table
from asfiled.domain.text import Text
from asfiled.language import tr
from asfiled.projections.labels import Labels
from asfiled.projections.reports.breakdown import Breakdown, break_down
from asfiled.projections.reports.descriptions import Descriptions
from asfiled.projections.results.methods import cells_of, dependencies, end_of
from asfiled.projections.results.sums import Series
from asfiled.projections.selection import Selection
from asfiled.projections.state.inventory import RevisionOnCategory
from asfiled.projections.state.records import RevisionRecord
from asfiled.projections.view import InventoryView

FORMULA, OTHER = "formula", "other"
ASPECTS = (FORMULA, *ROLES, OTHER)
"""The rows of the revision matrix."""

_ASPECT_OF_KIND = {"method": FORMULA, "new-source": FORMULA, "new-year": "activity-data"} | {
    r: r for r in ROLES
}


class MethodTerm(NamedTuple):
    """An input, a formula or an emission, as it stood in some submission."""

    category_id: str
    name: str
    setting: CurrentDefinition
    is_emission: bool
    table: Table | None
    """The cells to print: all, or in an earlier method only those that its submission gave."""


class Variable(NamedTuple):
    """What an equation shows of an input, a formula or an emission."""

    category_id: str
    name: str
    title: Text
    unit: str
    is_formula: bool
    symbol: str | None = None
    dims: tuple[str, ...] = ()
    by_year: bool = False
    fits_any: bool = False
    """True if it may have further dimensions, being unknown or concealed."""
    is_concealed: bool = False


class Stage(NamedTuple):
    """What one submission did to the method."""

    submission: str
    revisions: list[RevisionRecord]
    superseded: list[MethodTerm]
    kept: list[MethodTerm]
    """What it set that still stands."""
    removed: list[MethodTerm]


class MethodSheet:
    """A category's record takes in the categories beneath it, such as its pools."""

    def __init__(
        self, view: InventoryView, category: object, submission: object, selection: Selection
    ) -> None:
        self.view, self.selection, self.labels = view, selection, Labels(view)
        self.record = view.state.submission(submission)
        self.category_id = view.index.find(str(category).removesuffix(".*"))
        self.results, self.point = view.results(self.record.id), end_of(self.record.id)
        self.tree, self.descriptions = self.results.tree, Descriptions(view, self.record.id)
        self.category_ids = sorted(
            [self.category_id, *self.tree.descendants(self.category_id)], key=self.tree.order.__getitem__
        )
        held = {gas for category_id in self.category_ids for gas in self.results.gases(category_id)}
        self.gases = sorted(
            selection.among_gases(held) or held.intersection(selection.gases or held), key=gas_order
        )
        self._only = set() if GHG in selection.gases else set(selection.gases)
        if selection.gases and not self.gases:
            raise NotFound(
                tr(
                    "{code} has no {gases} in {submission}.",
                    code=self.tree.nodes[self.category_id].code,
                    gases=", ".join(selection.gases),
                    submission=self.record.id,
                ),
                tr("It has: {held}.", held=", ".join(sorted(held, key=gas_order)) or tr("no figures")),
            )

    def terms(self, category_id: str, submission: str | None = None) -> list[MethodTerm]:
        """Return a category's emissions, formulas and inputs; with gases chosen, only what those read."""
        point = end_of(submission or self.record.id)
        method = self.view.methods.method(category_id, point)
        gases = sorted((gas for gas in method.emissions if gas in (self._only or [gas])), key=gas_order)
        names = list(method.quantities)
        if self._only:
            evaluator, read = self.view.methods.evaluator(point), set()
            for each in self.category_ids:
                for gas in self._only.intersection(evaluator.method_of(each).emissions):
                    evaluator.emission(each, gas)
                    read.update(dependencies(evaluator, (each, gas)))
            names = [name for name in names if (category_id, name) in read]
        wanted = set(names)
        names = [name for name in self._as_read(category_id, submission, [*gases, *names]) if name in wanted]
        settings = [(gas, method.emissions[gas], True) for gas in gases]
        settings += [(name, method.quantities[name], False) for name in names]
        return [
            MethodTerm(category_id, name, each, emits, each.definition.table)
            for name, each, emits in settings
        ]

    def _as_read(self, category_id: str, submission: str | None, names: Iterable[str]) -> list[str]:
        """Return these names, each followed by those of its category that it reads, however indirectly."""
        evaluator = self.view.methods.evaluator(end_of(submission or self.record.id))
        found: dict[tuple[str, str], None] = {}
        waiting = [(category_id, name) for name in names][::-1]
        while waiting:
            if (address := waiting.pop()) not in found:
                found[address] = None
                if evaluator.definition(address).definition.formula:
                    evaluator.quantity(*address)
                    waiting += reversed(evaluator.reads.get(address, {}))
        return [name for each, name in found if each == category_id]

    def emissions_read(self, category_id: str) -> set[str]:
        """Return a category's gases, and the names that their formulas read."""
        return set(self._as_read(category_id, None, self.view.methods.emitted(category_id, self.point)))

    def side_formulas(self, category_id: str, submission: str | None = None) -> set[str]:
        """Return the formulas that a described method leaves aside: no emission or symbol rests on them."""
        method = self.view.methods.method(category_id, end_of(submission or self.record.id))
        symbols = self.descriptions.of(category_id).symbols
        if not symbols or not any(each.definition.formula for each in method.emissions.values()):
            return set()
        tops = [*method.emissions, *(name for name in symbols if name in method.quantities)]
        formulas = {name for name, each in method.quantities.items() if each.definition.formula}
        return formulas.difference(self._as_read(category_id, submission, tops))

    def added_in(self, term: MethodTerm) -> list[str]:
        """Return the names that a formula adds up, such as carbon pools, if that is all that it does."""
        node = parse_formula(term.setting.definition.formula or "0")
        if not isinstance(node, Operation) or node.rest[0][0] not in "+-":
            return []
        names = [each.name for each in node.operands if isinstance(each, Name)]
        return names if len(names) == len(node.operands) else []

    def variable(self, category_id: str, name: str, submission: str) -> Variable:
        """Return a name as it stood in a submission, with the symbol that it has in the sheet's own."""
        evaluator = self.view.methods.evaluator(end_of(submission))
        definition = evaluator.definition((category_id, name)).definition
        value = evaluator.quantity(category_id, name)
        unit = str(value.unit) if name in GASES or not definition.unit else definition.unit
        variable = Variable(category_id, name, definition.title, unit, definition.formula is not None)
        if (category_id, name) in self.view.concealed_inputs:
            return variable._replace(fits_any=True, is_concealed=True)
        return variable._replace(
            symbol=self.descriptions.of(category_id).symbols.get(name),
            dims=tuple(value.axes),
            by_year=bool(value.years),
            fits_any=value.fits_any,
        )

    def breakdown(self, category_id: str, name: str) -> Breakdown | None:
        """Return the parts of a gas or a quantity, unless the method lacks it or it is concealed."""
        method = self.view.methods.method(category_id, self.point)
        if name not in _settings(method) or (category_id, name) in self.view.concealed_inputs:
            return None
        years = self.selection.among_years(self.results.years)
        return break_down(self.view.methods.evaluator(self.point), (category_id, name), years)

    def is_concealed(self, term: MethodTerm) -> bool:
        """Tell whether this reader sees a term as `C`."""
        return (term.category_id, term.name) in self.view.concealed_inputs

    def role(self, term: MethodTerm) -> str | None:
        """Return the role given, or else the one that the kinds of the revisions behind an input agree on."""
        definition = term.setting.definition
        if definition.role or definition.formula or term.is_emission:
            return definition.role
        revisions = self.view.state.revisions
        kinds = {kind for each in term.setting.layers() for kind in revisions[each.revision].heading.kinds}
        roles = kinds.intersection(ROLES)
        return roles.pop() if len(roles) == 1 and "method" not in kinds else None

    def evaluated(self, term: MethodTerm) -> tuple[Table, str]:
        """Return a formula's values in this submission's years, and their unit."""
        value = self.view.methods.evaluator(self.point).quantity(term.category_id, term.name)
        years = self.record.all_years if value.years else self.record.all_years[:1]
        rows = {
            labels: {(year if value.years else None): cell for year, cell in cells.items()}
            for labels, cells in value.rows(years)
        }
        return Table(tuple(value.axes), rows), str(value.unit)

    def best_known(self, gas: str) -> tuple[str, Series] | None:
        """Return the earlier submission with the most numbers for a gas, if any has one, and its figures."""
        record, best, most = self.record, None, 0
        while earlier := self.view.state.preceding(record.id):
            record, series = earlier, self.view.results(earlier.id).series(self.category_id, gas)
            if (count := sum(isinstance(cell, float) for cell in series.cells.values())) > most:
                best, most = (record.id, series), count
        return best

    def by_method(self, gas: str) -> dict[int, Cell]:
        """Return what the category's own method gives, if its figures were filed and need not be the same."""
        series = self.results.series(self.category_id, gas)
        filed = any(series.basis(year) == "reported" for year in series.cells)
        if (
            not filed
            or gas not in self.view.methods.emitted(self.category_id, self.point)
            or (self.category_id, gas) in self.view.concealed_inputs
        ):
            return {}
        emission = self.view.methods.evaluator(self.point).emission(self.category_id, gas)
        cells = cells_of(self.category_id, emission, self.results.years)
        return cells if any(isinstance(cell, float) for cell in cells.values()) else {}

    @cached_property
    def changes(self) -> list[RevisionOnCategory]:
        """The revisions in force on these categories, in replay order, but for those that only describe."""
        return [each for each in self._in_force if not _only_describes(each)]

    @cached_property
    def describing(self) -> list[RevisionRecord]:
        """The revisions that only describe these categories."""
        return [*dict.fromkeys(each.revision for each in self._in_force if _only_describes(each))]

    @cached_property
    def _in_force(self) -> list[RevisionOnCategory]:
        every = (
            change
            for category_id in self.category_ids
            for change in self.view.index.changes.get(category_id, ())
        )
        chosen = (t for t in every if not self._only or self._only.intersection(t.change.gases or self._only))
        return sorted((t for t in chosen if t.revision.order < self.point), key=lambda t: t.revision.order)

    def aspects(self, revision: RevisionRecord) -> list[str]:
        """Return the rows of the matrix that a revision belongs in: by its kinds, or else by what it set."""
        found = {_ASPECT_OF_KIND[kind] for kind in revision.heading.kinds if kind in _ASPECT_OF_KIND}
        for change in [] if found else [change for change in self.changes if change.revision is revision]:
            category_id = self.view.index.ids[change.category_id]
            if change.has_numbers:
                for term in self.terms(category_id, revision.submission):
                    if any(layer.revision == revision.id for layer in term.setting.layers()):
                        is_formula = term.setting.definition.formula is not None
                        found.update(filter(None, [FORMULA if is_formula else self.role(term)]))
        return [aspect for aspect in ASPECTS if aspect in found] or [OTHER]

    @cached_property
    def stages(self) -> list[Stage]:
        stages, before = [], dict.fromkeys(self.category_ids, NO_METHOD)
        for submission, run in groupby(self.changes, lambda change: change.revision.submission):
            changes = [*run]
            stage = Stage(submission, [*dict.fromkeys(change.revision for change in changes)], [], [], [])
            for category_id in dict.fromkeys(self.view.index.ids[change.category_id] for change in changes):
                self._compare(stage, category_id, before[category_id])
                before[category_id] = self.view.methods.method(category_id, end_of(submission))
            stages.append(stage)
        return sorted(stages, key=lambda stage: submission_order(stage.submission))

    def _compare(self, stage: Stage, category_id: str, before: Method) -> None:
        old, now = _settings(before), _settings(self.view.methods.method(category_id, self.point))
        after = _settings(self.view.methods.method(category_id, end_of(stage.submission)))
        stage.removed.extend(
            MethodTerm(category_id, name, each, name in GASES, None)
            for name, each in old.items()
            if name not in after
        )
        for term in self.terms(category_id, stage.submission):
            earlier = old.get(term.name)
            if term.setting is earlier:
                continue
            if earlier and term.table and earlier.definition.table and earlier in term.setting.layers():
                term = term._replace(table=_beyond(term.table, earlier.definition.table))
            if not term.table or term.table.rows:
                (stage.kept if _stands(term, now.get(term.name)) else stage.superseded).append(term)


def _only_describes(change: RevisionOnCategory) -> bool:
    return (
        bool(change.change.description) and change.revision.is_baseline and not change.change.carries_forward
    )


def _settings(method: Method) -> dict[str, CurrentDefinition]:
    return {**method.quantities, **method.emissions}


def _beyond(table: Table, other: Table) -> Table:
    """Return the cells of a table that another does not have alike."""
    rows = {
        labels: {year: cell for year, cell in row.items() if other.rows.get(labels, {}).get(year) != cell}
        for labels, row in table.rows.items()
    }
    return Table(table.dims, {labels: row for labels, row in rows.items() if row})


def _stands(term: MethodTerm, now: CurrentDefinition | None) -> bool:
    then = term.setting.definition
    if now is None or (then.formula, then.unit) != (now.definition.formula, now.definition.unit):
        return False
    table = now.definition.table
    return not (term.table and table) or not _beyond(term.table, table).rows
