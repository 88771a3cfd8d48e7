"""What one revision of the submission did: to the methods that it changed, and to the compared figures."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from asfiled.domain.cells import UNKNOWN, Cell, Unknown
from asfiled.domain.errors import Refusal
from asfiled.projections.books import Touch
from asfiled.projections.changes.effects import NOISE
from asfiled.projections.checks.subject import Subject
from asfiled.projections.entries import RevisionEntry
from asfiled.projections.method_history import Point, cells_of, dependencies

if TYPE_CHECKING:
    from asfiled.domain.evaluation import Address
    from asfiled.domain.methods import Setting
    from asfiled.domain.revisions import Definition


class Step(NamedTuple):
    """What a series' method gives just before a revision and just after; nothing if there is none."""

    key: str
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


class Reach:
    def __init__(self, subject: Subject, revision: RevisionEntry) -> None:
        self.subject, self.revision = subject, revision
        self.before = (*revision.order[:-1], revision.order[-1] - 1)
        view = subject.view
        self.touches = [Touch(revision, key) for key in revision.stored_changes]
        self.keys = sorted({view.index.keys[t.key] for t in self.touches}, key=subject.tree.order.__getitem__)
        self.readers = sorted(view.methods.readers_of(self.keys), key=subject.tree.order.__getitem__)
        """Its categories and all that read them."""
        self.names = {
            (view.index.keys[touch.key], name)
            for touch in self.touches
            for part in ("quantities", "emissions", "remove")
            for name in touch.stored.get(part, ())
        }

    @cached_property
    def steps(self) -> list[Step]:
        """The series whose methods read something that the revision set or removed."""
        methods, before, after, steps = self.subject.view.methods, self.before, self.revision.order, []
        for key in self.readers if self.names else ():
            for gas in dict.fromkeys((*methods.emitted(key, before), *methods.emitted(key, after))):
                (old, read_before), (new, read) = self._at(before, key, gas), self._at(after, key, gas)
                if not self.names.isdisjoint((*read_before, *read)):
                    steps.append(Step(key, gas, old, new))
        return steps

    @property
    def prepares(self) -> bool:
        """Tell whether it brings something that only a later revision makes a method read."""
        methods = self.subject.view.methods

        def read(point: Point) -> Iterator["Address"]:
            for key in self.readers:
                for gas in methods.emitted(key, point):
                    yield from self._at(point, key, gas)[1]

        return bool(self.names.intersection(read(self.subject.point)).difference(read(self.revision.order)))

    @property
    def describes(self) -> bool:
        """Tell whether it changes the notation key, uncertainty, note or secrecy of something there."""
        methods = self.subject.view.methods
        for key, name in self.names:
            earlier, later = (methods.method(key, point) for point in (self.before, self.revision.order))
            old, new = (m.quantities.get(name) or m.emissions.get(name) for m in (earlier, later))
            if old and new and _describes(old.definition, new):
                return True
        return False

    def _at(self, point: Point, key: str, gas: str) -> tuple[dict[int, Cell], list["Address"]]:
        methods, years = self.subject.view.methods, self.subject.results.years
        if gas not in methods.emitted(key, point):
            return {}, []
        evaluator = methods.evaluator(point)
        try:
            return cells_of(key, evaluator.emission(key, gas), years), dependencies(evaluator, (key, gas))
        except Refusal:
            # A method may be incomplete between two revisions of one submission.
            return dict.fromkeys(years, UNKNOWN), list(self.names)

    def claims(self, gas: str, year: int) -> bool:
        return any(touch.claims(gas, year) for touch in self.touches)


def _describes(old: "Definition", new: "Setting") -> bool:
    def keys(definition: "Definition") -> set[str]:
        rows = definition.table.rows.values() if definition.table else ()
        return {cell for row in rows for cell in row.values() if isinstance(cell, str)}

    return keys(old) != keys(new.definition) or any(
        getattr(new.given, field) not in (None, {}, getattr(old, field))
        for field in ("uncertainty", "note", "confidential")
    )
