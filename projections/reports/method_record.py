"""What a method sheet tells: the method in one submission, and how each submission before it changed that."""

from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from asfiled.domain.cells import Cell
from asfiled.domain.errors import NotFound
from asfiled.domain.gases import GHG, gas_order
from asfiled.domain.methods import NO_METHOD, Method, Setting
from asfiled.domain.naming import submission_order
from asfiled.domain.revisions import ROLES
from asfiled.domain.tables import Table
from asfiled.projections.answers import Selection
from asfiled.projections.books import Touch
from asfiled.projections.entries import RevisionEntry
from asfiled.projections.method_history import cells_of, dependencies, end_of
from asfiled.projections.sums import Series
from asfiled.projections.view import View

FORMULA, OTHER = "formula", "other"
ASPECTS = (FORMULA, *ROLES, OTHER)
"""The rows of the revision matrix."""

_ASPECT_OF_KIND = {"method": FORMULA, "new-source": FORMULA, "new-year": "activity-data"} | {
    r: r for r in ROLES
}


class Term(NamedTuple):
    """An input, a formula or an emission, as it stood in some submission."""

    key: str
    name: str
    setting: Setting
    is_emission: bool
    table: Table | None
    """The cells to print: all, or in an earlier method only those that its submission gave."""


class Stage(NamedTuple):
    """What one submission did to the method."""

    submission: str
    revisions: list[RevisionEntry]
    superseded: list[Term]
    kept: list[Term]
    """What it set that still stands."""
    removed: list[str]


class MethodRecord:
    """A category's record takes in the categories beneath it, such as its pools."""

    def __init__(self, view: View, category: object, submission: object, selection: Selection) -> None:
        self.view, self.selection = view, selection
        self.entry = view.books.submission(submission)
        self.key = view.index.find(str(category).removesuffix(".*"))
        self.results, self.point = view.results(self.entry.id), end_of(self.entry.id)
        self.tree = self.results.tree
        self.keys = sorted([self.key, *self.tree.descendants(self.key)], key=self.tree.order.__getitem__)
        held = {gas for key in self.keys for gas in self.results.gases(key)}
        self.gases = sorted(
            selection.among_gases(held) or held.intersection(selection.gases or held), key=gas_order
        )
        self._only = set() if GHG in selection.gases else set(selection.gases)
        if selection.gases and not self.gases:
            raise NotFound(
                f"{self.tree.nodes[self.key].code} has no {', '.join(selection.gases)} in {self.entry.id}.",
                f"It has: {', '.join(sorted(held, key=gas_order)) or 'no figures'}.",
            )

    def terms(self, key: str, submission: str | None = None) -> list[Term]:
        """Return a category's emissions, formulas and inputs; with gases chosen, only what those read."""
        point = end_of(submission or self.entry.id)
        method = self.view.methods.method(key, point)
        gases = sorted((gas for gas in method.emissions if gas in (self._only or [gas])), key=gas_order)
        names = list(method.quantities)
        if self._only:
            evaluator, read = self.view.methods.evaluator(point), set()
            for each in self.keys:
                for gas in self._only.intersection(evaluator.method_of(each).emissions):
                    evaluator.emission(each, gas)
                    read.update(dependencies(evaluator, (each, gas)))
            names = [name for name in names if (key, name) in read]
        elif submission is None:
            names = self._as_read(key, gases, names)
        settings = [(gas, method.emissions[gas], True) for gas in gases]
        settings += [(name, method.quantities[name], False) for name in names]
        return [Term(key, name, each, emits, each.definition.table) for name, each, emits in settings]

    def _as_read(self, key: str, gases: list[str], names: list[str]) -> list[str]:
        """Order names from the emissions down, and last those that no emission reads."""
        evaluator, read = self.view.methods.evaluator(self.point), []
        for gas in gases:
            evaluator.emission(key, gas)
            read += [name for each, name in dependencies(evaluator, (key, gas)) if each == key]
        return [name for name in dict.fromkeys([*read, *names]) if name in names]

    def role(self, term: Term) -> str | None:
        """Return the role given, or else the one that the kinds of the revisions behind an input agree on."""
        definition = term.setting.definition
        if definition.role or definition.formula or term.is_emission:
            return definition.role
        revisions = self.view.books.revisions
        kinds = {kind for each in term.setting.layers() for kind in revisions[each.revision].heading.kinds}
        roles = kinds.intersection(ROLES)
        return roles.pop() if len(roles) == 1 and "method" not in kinds else None

    def evaluated(self, term: Term) -> tuple[Table, str]:
        """Return a formula's values in this submission's years, and their unit."""
        value = self.view.methods.evaluator(self.point).quantity(term.key, term.name)
        years = self.entry.all_years if value.years else self.entry.all_years[:1]
        rows = {
            labels: {(year if value.years else None): cell for year, cell in cells.items()}
            for labels, cells in value.rows(years)
        }
        return Table(tuple(value.axes), rows), str(value.unit)

    def best_known(self, gas: str) -> tuple[str, Series] | None:
        """Return the earlier submission with the most numbers for a gas, if any has one, and its figures."""
        entry, best, most = self.entry, None, 0
        while earlier := self.view.books.preceding(entry.id):
            entry, series = earlier, self.view.results(earlier.id).series(self.key, gas)
            if (count := sum(isinstance(cell, float) for cell in series.cells.values())) > most:
                best, most = (entry.id, series), count
        return best

    def by_method(self, gas: str) -> dict[int, Cell]:
        """Return what the category's own method gives, if its figures were filed and need not be the same."""
        series = self.results.series(self.key, gas)
        filed = any(series.basis(year) == "reported" for year in series.cells)
        if (
            not filed
            or gas not in self.view.methods.emitted(self.key, self.point)
            or (self.key, gas) in self.view.secrets
        ):
            return {}
        emission = self.view.methods.evaluator(self.point).emission(self.key, gas)
        cells = cells_of(self.key, emission, self.results.years)
        return cells if any(isinstance(cell, float) for cell in cells.values()) else {}

    @cached_property
    def touches(self) -> list[Touch]:
        """The revisions in force on these categories, in replay order."""
        every = (touch for key in self.keys for touch in self.view.index.touches.get(key, ()))
        chosen = (
            t for t in every if not self._only or self._only.intersection(t.stored.get("gases", self._only))
        )
        return sorted((t for t in chosen if t.revision.order < self.point), key=lambda t: t.revision.order)

    def aspects(self, revision: RevisionEntry) -> list[str]:
        """Return the rows of the matrix that a revision belongs in: by its kinds, or else by what it set."""
        found = {_ASPECT_OF_KIND[kind] for kind in revision.heading.kinds if kind in _ASPECT_OF_KIND}
        for touch in [] if found else [touch for touch in self.touches if touch.revision is revision]:
            key = self.view.index.keys[touch.key]
            for term in self.terms(key, revision.submission) if touch.has_numbers else ():
                if any(layer.revision == revision.id for layer in term.setting.layers()):
                    is_formula = term.setting.definition.formula is not None
                    found.update(filter(None, [FORMULA if is_formula else self.role(term)]))
        return [aspect for aspect in ASPECTS if aspect in found] or [OTHER]

    @cached_property
    def stages(self) -> list[Stage]:
        stages, before = [], dict.fromkeys(self.keys, NO_METHOD)
        for submission, run in groupby(self.touches, lambda touch: touch.revision.submission):
            touches = [*run]
            stage = Stage(submission, [*dict.fromkeys(touch.revision for touch in touches)], [], [], [])
            for key in dict.fromkeys(self.view.index.keys[touch.key] for touch in touches):
                self._compare(stage, key, before[key])
                before[key] = self.view.methods.method(key, end_of(submission))
            stages.append(stage)
        return sorted(stages, key=lambda stage: submission_order(stage.submission))

    def _compare(self, stage: Stage, key: str, before: Method) -> None:
        old, now = _settings(before), _settings(self.view.methods.method(key, self.point))
        after = _settings(self.view.methods.method(key, end_of(stage.submission)))
        stage.removed.extend(name for name in old if name not in after)
        for term in self.terms(key, stage.submission):
            earlier = old.get(term.name)
            if term.setting is earlier:
                continue
            if earlier and term.table and earlier.definition.table and earlier in term.setting.layers():
                term = term._replace(table=_beyond(term.table, earlier.definition.table))
            if not term.table or term.table.rows:
                (stage.kept if _stands(term, now.get(term.name)) else stage.superseded).append(term)


def _settings(method: Method) -> dict[str, Setting]:
    return {**method.quantities, **method.emissions}


def _beyond(table: Table, other: Table) -> Table:
    """Return the cells of a table that another does not have alike."""
    rows = {
        labels: {year: cell for year, cell in row.items() if other.rows.get(labels, {}).get(year) != cell}
        for labels, row in table.rows.items()
    }
    return Table(table.dims, {labels: row for labels, row in rows.items() if row})


def _stands(term: Term, now: Setting | None) -> bool:
    then = term.setting.definition
    if now is None or (then.formula, then.unit) != (now.definition.formula, now.definition.unit):
        return False
    table = now.definition.table
    return not (term.table and table) or not _beyond(term.table, table).rows
