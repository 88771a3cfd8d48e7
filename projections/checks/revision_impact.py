"""What one revision of the submission did: to the methods that it changed, and to the compared figures."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from asfiled.domain.cells import UNKNOWN, Cell, Unknown
from asfiled.domain.errors import Refusal
from asfiled.domain.tolerances import NOISE
from asfiled.projections.checks.context import CheckContext
from asfiled.projections.results.methods import Point, dependencies, just_before
from asfiled.projections.state.inventory import RevisionOnCategory
from asfiled.projections.state.records import RevisionRecord

if TYPE_CHECKING:
    from asfiled.domain.formulas.evaluator import Address
    from asfiled.domain.methods import CurrentDefinition
    from asfiled.domain.revisions import Definition


class MethodStep(NamedTuple):
    """What a series' method gives just before a revision and just after; nothing if there is none."""

    category_id: str
    gas: str
    before: dict[int, Cell]
    after: dict[int, Cell]

    def moved(self, year: int) -> bool:
        a, b = self.before.get(year), self.after.get(year)
        if isinstance(a, float) and isinstance(b, float):
            return abs(b - a) > NOISE * max(abs(a), abs(b))
        return a != b

    @property
    def is_known(self) -> bool:
        return not any(isinstance(cell, Unknown) for cell in self.after.values())


class RevisionImpact:
    def __init__(self, context: CheckContext, revision: RevisionRecord) -> None:
        self.context, self.revision = context, revision
        self.before = just_before(revision)
        view = context.view
        self.changes = [RevisionOnCategory(revision, category_id) for category_id in revision.changes]
        self.category_ids = sorted(
            {view.index.ids[t.category_id] for t in self.changes}, key=context.tree.order.__getitem__
        )
        readers = view.methods.readers_of(
            view.index.ids[t.category_id] for t in self.changes if not t.has_numbers
        )
        self.readers = sorted(readers | view.reach.categories(revision), key=context.tree.order.__getitem__)
        """Its categories and all that read them, or where it has numbers, all that may read those."""
        self.names = {
            (view.index.ids[change.category_id], name)
            for change in self.changes
            for name in (*change.change.quantities, *change.change.emissions, *change.change.remove)
        }

    @cached_property
    def steps(self) -> list[MethodStep]:
        """The series whose methods read something that the revision set or removed."""
        if not self.names:
            return []
        methods, before, after, steps = self.context.view.methods, self.before, self.revision.order, []
        for category_id in self.readers:
            for gas in dict.fromkeys(
                (*methods.emitted(category_id, before), *methods.emitted(category_id, after))
            ):
                (old, read_before), (new, read) = (
                    self._at(before, category_id, gas),
                    self._at(after, category_id, gas),
                )
                if not self.names.isdisjoint((*read_before, *read)):
                    steps.append(MethodStep(category_id, gas, old, new))
        return steps

    @property
    def prepares(self) -> bool:
        """Tell whether it brings something that only a later revision makes a method read."""
        methods = self.context.view.methods

        def read(point: Point) -> Iterator["Address"]:
            for category_id in self.readers:
                for gas in methods.emitted(category_id, point):
                    yield from self._at(point, category_id, gas)[1]

        return bool(self.names.intersection(read(self.context.point)).difference(read(self.revision.order)))

    @property
    def describes(self) -> bool:
        """Tell whether it changes the notation key, uncertainty, note or secrecy of something there."""
        methods = self.context.view.methods
        for category_id, name in self.names:
            earlier, later = (
                methods.method(category_id, point) for point in (self.before, self.revision.order)
            )
            old, new = (m.quantities.get(name) or m.emissions.get(name) for m in (earlier, later))
            if old and new and _describes(old.definition, new):
                return True
        return False

    def _at(self, point: Point, category_id: str, gas: str) -> tuple[dict[int, Cell], list["Address"]]:
        methods, years = self.context.view.methods, self.context.results.years
        if gas not in methods.emitted(category_id, point):
            return {}, []
        evaluator = methods.evaluator(point)
        try:
            cells = self.context.results.method_cells(
                category_id, gas, evaluator.emission(category_id, gas), years
            )
            return cells, dependencies(evaluator, (category_id, gas))
        except Refusal:
            # A method may be incomplete between two revisions of one submission.
            return dict.fromkeys(years, UNKNOWN), list(self.names)

    def claims(self, gas: str, year: int) -> bool:
        return any(change.claims(gas, year) for change in self.changes)


def _describes(old: "Definition", new: "CurrentDefinition") -> bool:
    def keys(definition: "Definition") -> set[str]:
        rows = definition.table.rows.values() if definition.table else ()
        return {cell for row in rows for cell in row.values() if isinstance(cell, str)}

    return keys(old) != keys(new.definition) or any(
        getattr(new.given, field) not in (None, {}, getattr(old, field))
        for field in ("uncertainty", "note", "confidential")
    )
