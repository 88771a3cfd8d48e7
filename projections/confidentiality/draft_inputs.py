"""Cuts the revisions of open drafts down to what a later seal rests on."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace as replace_state
from enum import IntEnum
from unicodedata import normalize

from msgspec.structs import replace

from asfiled.domain.cells import UNKNOWN, Cell
from asfiled.domain.errors import Refusal
from asfiled.domain.methods import CurrentDefinition
from asfiled.domain.revisions import CategoryChange, Definition
from asfiled.domain.seals import METHOD
from asfiled.domain.tables import Labels, Table
from asfiled.projections.results.methods import Methods, cells_of, dependencies, end_of
from asfiled.projections.state.inventory import CategoryIndex, InventoryState
from asfiled.projections.state.records import RevisionRecord

_CellAddress = tuple[Labels, int | None]
_Given = tuple[str, str, str]
"""A revision, a category and a name: one definition as that revision gave it."""


class _Shown(IntEnum):
    """How much of the drafts' changes to a category is shown: the least with which the filed methods work."""

    IN_USE = 0
    """The cells and formulas that a sealed figure was computed from."""
    OUTLINE = 1
    """Also the other formulas, units and labels, with unknown cells."""
    ALL = 2


def revisions_in_use(state: InventoryState, from_drafts: Collection[str]) -> list[RevisionRecord]:
    """Return the revisions `from_drafts` without what no seal rests on; one with nothing left is dropped.

    `state` has the filed submissions only, and holds these revisions whole.
    """
    whole = Methods(state, CategoryIndex(state))
    usage = _Usage(state, whole, from_drafts)
    revised = {whole.index.ids[each] for name in from_drafts for each in state.revisions[name].changes}
    shown = dict.fromkeys(revised, _Shown.IN_USE)
    others = {name: each for name, each in state.revisions.items() if name not in from_drafts}
    while True:
        kept = list(usage.cut_down(shown))
        cut_state = replace_state(state, revisions=others | {revision.id: revision for revision in kept})
        cut = Methods(cut_state, CategoryIndex(cut_state))
        broken = [each for each in whole.readers_of(revised) if not usage.still_works(cut, each)]
        lacking = [each for each in whole.read_by(broken) & revised if shown[each] < _Shown.ALL]
        if not lacking:
            return kept
        shown.update({each: _Shown(shown[each] + 1) for each in lacking})


class _Usage:
    """The definitions, cells and moves that the seals were computed from."""

    def __init__(self, state: InventoryState, methods: Methods, from_drafts: Collection[str]) -> None:
        self.state, self.methods, self.from_drafts = state, methods, from_drafts
        self.cells: defaultdict[_Given, set[_CellAddress]] = defaultdict(set)
        """Has every definition in use, even a formula or a table of which only the outline is."""
        self.moves: set[_Given] = set()
        """With `code` or `parent` as the name."""
        self.computed: defaultdict[str, list[tuple[str, str]]] = defaultdict(list)
        """By category: each sealed submission and gas that its method gave figures for."""
        for record in state.submissions.values():
            if record.seal:
                self._note_seal(record.id)

    def _note_seal(self, submission: str) -> None:
        content, index = self.state.seal_content(submission), self.methods.index
        evaluator = self.methods.evaluator(end_of(submission))
        for series in content.series:
            category_id = index.ids[series.code]
            if METHOD in series.origins and series.gas in evaluator.method_of(category_id).emissions:
                self.computed[category_id].append((submission, series.gas))
                evaluator.emission(category_id, series.gas)
                for address in dependencies(evaluator, (category_id, series.gas)):
                    self._note_cells(address, evaluator.definition(address), content.years)
        for category_id in {index.ids[node.code] for node in content.tree}:
            changes = [c for c in index.changes.get(category_id, ()) if c.revision.order < end_of(submission)]
            for field in ("code", "parent"):
                setters = [each.revision.id for each in changes if getattr(each.change, field) is not None]
                self.moves.update((name, category_id, field) for name in setters[-1:])

    def _note_cells(self, address: tuple[str, str], current: CurrentDefinition, years: list[int]) -> None:
        """Note, for each revision that gave a part of a definition, the cells that no later one overrode."""
        dims = current.definition.table.dims if current.definition.table else ()
        overridden: set[_CellAddress] = set()
        for layer in current.layers():
            in_use, given = set[_CellAddress](), set[_CellAddress]()
            table = layer.given.table or Table((), {})
            for labels, row in table.rows.items():
                same = tuple(labels[table.dims.index(dim)] for dim in dims)
                given.update((same, year) for year in row)
                for year in row:
                    later = [year] if year else years
                    if (same, None) not in overridden and any((same, y) not in overridden for y in later):
                        in_use.add((labels, year))
            overridden |= given
            if in_use or layer.merged_into is None:
                self.cells[layer.revision, *address] |= in_use

    def cut_down(self, shown: dict[str, _Shown]) -> Iterator[RevisionRecord]:
        index = self.methods.index
        defined: defaultdict[str, set[str]] = defaultdict(set)
        for revision in index.revisions:
            changes = {}
            for name, given in revision.changes.items():
                category_id, change = index.ids[name], replace(given, description=None)
                if revision.id in self.from_drafts and shown[category_id] < _Shown.ALL:
                    change = self._cut_change(revision.id, category_id, change, shown[category_id])
                    change = replace(
                        change, remove=tuple(n for n in change.remove if n in defined[category_id])
                    )
                defined[category_id].difference_update(change.remove)
                defined[category_id].update(change.quantities, change.emissions)
                if change.has_numbers or change.moves:
                    changes[name] = change
            if changes and revision.id in self.from_drafts:
                reads = {
                    name: _still_read(revision.reads.get(name, []), each) for name, each in changes.items()
                }
                yield replace(
                    revision, changes=changes, reads={n: codes for n, codes in reads.items() if codes}
                )

    def _cut_change(
        self, revision: str, category_id: str, change: CategoryChange, shown: _Shown
    ) -> CategoryChange:
        def cut(definitions: Collection[tuple[str, Definition]]) -> dict[str, Definition]:
            return {
                name: _with_cells(given, self.cells.get((revision, category_id, name), set()), shown)
                for name, given in definitions
                if shown or (revision, category_id, name) in self.cells
            }

        return CategoryChange(
            category=change.category,
            quantities=cut(change.quantities.items()),
            emissions=cut(change.emissions.items()),
            remove=change.remove,
            code=change.code if shown or (revision, category_id, "code") in self.moves else None,
            parent=change.parent if shown or (revision, category_id, "parent") in self.moves else None,
        )

    def still_works(self, cut: Methods, category_id: str) -> bool:
        """Tell whether a category's filed methods keep their units and give the sealed figures."""
        if cut.index.ids.get(category_id) != category_id:
            return False
        try:
            return self._outcome(cut, category_id) == self._outcome(self.methods, category_id)
        except Refusal:
            return False

    def _outcome(self, methods: Methods, category_id: str) -> list[object]:
        outcome: list[object] = []
        for record in self.state.in_order():
            evaluator = methods.evaluator(end_of(record.id))
            method = evaluator.method_of(category_id)
            for name, current in sorted({**method.quantities, **method.emissions}.items()):
                value = evaluator.quantity(category_id, name)
                if (record.id, name) in self.computed[category_id]:
                    outcome.append(cells_of(category_id, value, record.all_years))
                if current.revision not in self.from_drafts and current.revision == self._setter(
                    category_id, name, record.id
                ):
                    outcome.append((name, str(value.unit)))
        return outcome

    def _setter(self, category_id: str, name: str, submission: str) -> str | None:
        """Return the revision that last set a name, drafts included."""
        method = self.methods.method(category_id, end_of(submission))
        current = method.quantities.get(name) or method.emissions.get(name)
        return current.revision if current else None


def _with_cells(given: Definition, in_use: set[_CellAddress], shown: _Shown) -> Definition:
    """Return a definition whose other cells are unknown, or left out where that loses no row or year."""
    if given.table is None:
        return given
    rows: dict[Labels, dict[int | None, Cell]] = {}
    for labels, row in given.table.rows.items():
        cells = {year: cell if (labels, year) in in_use else UNKNOWN for year, cell in row.items()}
        if shown is _Shown.IN_USE and in_use:
            cells = {year: cell for year, cell in cells.items() if (labels, year) in in_use}
        if cells:
            rows[labels] = cells
    cut = replace(given, table=Table(given.table.dims, rows))
    return cut if in_use else replace(cut, reference={}, note={}, uncertainty=None)


def _still_read(codes: list[str], change: CategoryChange) -> list[str]:
    formulas = [each.formula or "" for each in (*change.quantities.values(), *change.emissions.values())]
    return [code for code in codes if any(code in normalize("NFKC", formula) for formula in formulas)]
