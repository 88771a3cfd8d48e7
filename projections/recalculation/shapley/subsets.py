"""A category's method as it would stand had only some of the revisions between two submissions been made."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from asfiled.domain.cells import UNKNOWN, Cell
from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.evaluator import Address, Evaluator
from asfiled.domain.gases import GASES
from asfiled.domain.methods import CurrentDefinition, Method
from asfiled.domain.revisions import CategoryChange, Definition
from asfiled.projections.recalculation.stepwise import StepwiseReplay

Steps = int
"""A set of revisions: bit n stands for the nth of `Subsets.revisions`."""

_TABLE_ROWS_KEPT = 1_000_000


class GivenDefinition(NamedTuple):
    """What one revision gives a name; None if it removes the name."""

    step: Steps
    given: Definition | None


class Subsets:
    """Applies any subset of the revisions that may reach a category, in replay order."""

    def __init__(self, replay: StepwiseReplay, category_id: str) -> None:
        self.replay = replay
        self.category_id = category_id
        self.index = replay.methods.index
        steps = replay.steps(category_id)
        self.revisions = list(steps)
        self.writes: dict[Address, list[GivenDefinition]] = {}
        for place, (revision, changes) in enumerate(steps.items()):
            for each in changes:
                change = revision.changes[each.category_id]
                given = {**change.quantities, **change.emissions}
                for name, definition in (*dict.fromkeys(change.remove).items(), *given.items()):
                    address = (self.index.ids[each.category_id], name)
                    self.writes.setdefault(address, []).append(GivenDefinition(1 << place, definition))
        self._at_start = cache(lambda category: replay.methods.method(category, replay.start))
        self._rows = 0
        """How many rows the tables in `_folded` have."""
        self._folded: dict[tuple[Address, CurrentDefinition | None, Steps], CurrentDefinition] = {}

    def cells(self, gas: str, steps: Steps) -> dict[int, Cell]:
        """Return the method's value with these revisions; unknown if it cannot be evaluated."""
        replay, address = self.replay, (self.category_id, gas)
        try:
            if self.definition(address, steps):
                return replay.method_cells(*address, self.evaluator(steps).emission(*address))
        except Refusal:
            return dict.fromkeys(replay.years, UNKNOWN)
        if self.definition(address, 0) or any(write.step & steps for write in self.writes.get(address, ())):
            return dict.fromkeys(replay.years, 0.0)
        return replay.value_without_method(*address)

    def evaluator(self, steps: Steps) -> Evaluator:
        """Return an evaluator of the methods with these revisions."""
        methods = self.replay.methods
        if steps.bit_count() == steps.bit_length():
            # All the revisions up to one: the plain replay has been there.
            last = self.revisions[steps.bit_length() - 1].order if steps else self.replay.start
            return methods.evaluator(last)
        if self._rows > _TABLE_ROWS_KEPT:
            self._folded, self._rows = {}, 0

        def method_of(category: str) -> Method:
            return Method(definitions := _Definitions(self, category, steps), definitions)

        return Evaluator(method_of, self.index.find, methods.units, methods.memo)

    def definition(self, address: Address, steps: Steps) -> CurrentDefinition | None:
        """Fold one name alone, so that the same revisions of it give the same object whatever else varies."""
        category, name = address
        method = self._at_start(category)
        current = (method.emissions if name in GASES else method.quantities).get(name)
        for step, given in self.writes.get(address, ()):
            if step & steps and given is None:
                current = None
            elif step & steps and given is not None:
                if (fold := (address, current, step)) not in self._folded:
                    revised = self._folded[fold] = self._revised(*fold, given)
                    self._rows += len(revised.definition.table.rows) if revised.definition.table else 0
                current = self._folded[fold]
        return current

    def _revised(
        self, address: Address, old: CurrentDefinition | None, step: Steps, given: Definition
    ) -> CurrentDefinition:
        category, name = address
        before, new = {name: old} if old else {}, {name: given}
        revision, units = self.revisions[step.bit_length() - 1].id, self.replay.methods.units
        if name in GASES:
            change = CategoryChange(category=category, emissions=new)
            return Method({}, before).revised(change, revision, units).emissions[name]
        change = CategoryChange(category=category, quantities=new)
        return Method(before, {}).revised(change, revision, units).quantities[name]


class _Definitions(Mapping[str, CurrentDefinition]):
    """A category's names and gases under a subset, folded only when a formula reads them."""

    def __init__(self, subsets: Subsets, category: str, steps: Steps) -> None:
        self.subsets, self.category, self.steps = subsets, category, steps

    def __getitem__(self, name: str) -> CurrentDefinition:
        if current := self.subsets.definition((self.category, name), self.steps):
            return current
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        """Only refusals list the names, to suggest one, and nobody reads a subset's refusal."""
        return iter(())

    def __len__(self) -> int:
        return 0
