"""Each category's method at any point of the replay."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING

from asfiled.domain.cells import Cell, Unknown
from asfiled.domain.formulas.memo import Memo
from asfiled.domain.identifiers import submission_order
from asfiled.projections.state.inventory import CategoryIndex, InventoryState, RevisionOnCategory
from asfiled.projections.state.records import RevisionRecord

if TYPE_CHECKING:
    from asfiled.domain.formulas.evaluator import Address, Evaluator
    from asfiled.domain.formulas.quantity import Quantity
    from asfiled.domain.methods import Method

Point = tuple[int, ...]
"""A point of the replay: a revision's `order`, or the `end_of` a submission."""


def end_of(submission: str) -> Point:
    return (*submission_order(submission), 1 << 62)


def just_before(revision: RevisionRecord) -> Point:
    """Return the point of the replay at which every earlier revision is applied, and this one is not."""
    return (*revision.order[:-1], revision.order[-1] - 1)


class Methods:
    """Folds and evaluates by need, so that a query of reported figures never loads numpy."""

    def __init__(self, state: InventoryState, index: CategoryIndex) -> None:
        self.index = index
        self.units = frozenset(state.inventory.units)
        self.memo = Memo()
        self.conceals = state.conceals
        self._find_confidential = state.confidential_figures
        self._numeric: dict[str, list[RevisionOnCategory]] = {}
        self._folds: dict[str, dict[int, Method]] = {}
        self._evaluators: dict[Point, Evaluator] = {}

    def changes(self, category_id: str, point: Point) -> list[RevisionOnCategory]:
        """Return the revisions with numbers on a category, up to a point."""
        if category_id not in self._numeric:
            self._numeric[category_id] = [
                change for change in self.index.changes.get(category_id, ()) if change.has_numbers
            ]
        changes = self._numeric[category_id]
        return changes[: bisect_right(changes, point, key=lambda change: change.revision.order)]

    def gases(self, category_id: str, point: Point) -> dict[str, str | None]:
        """Return each gas that has a method, with None, or that was removed, with the submission that did."""
        gases: dict[str, str | None] = {}
        for change in self.changes(category_id, point):
            gases.update(dict.fromkeys(change.change.remove, change.revision.submission))
            gases.update(dict.fromkeys(change.change.emissions))
        return gases

    def emitted(self, category_id: str, point: Point) -> list[str]:
        """Return the gases for which the category has a method."""
        return [gas for gas, removed in self.gases(category_id, point).items() if not removed]

    def method(self, category_id: str, point: Point) -> "Method":
        from asfiled.domain.methods import NO_METHOD

        folds, method = self._folds.setdefault(category_id, {}), NO_METHOD
        changes = self.changes(category_id, point)
        if latest := folds.get(len(changes) - 1):
            return latest
        for place, change in enumerate(changes):
            method = folds.get(place) or folds.setdefault(place, self.revised(method, change))
        return method

    def revised(self, method: "Method", change: RevisionOnCategory) -> "Method":
        return method.revised(change.change, change.revision.id, self.units)

    def evaluator(self, point: Point) -> "Evaluator":
        if point not in self._evaluators:
            self._evaluators[point] = self.evaluator_of(lambda category_id: self.method(category_id, point))
        return self._evaluators[point]

    def evaluator_of(self, method_of: Callable[[str], "Method"]) -> "Evaluator":
        from functools import cache

        from asfiled.domain.formulas.evaluator import Evaluator

        return Evaluator(cache(method_of), self.index.find, self.units, self.memo)

    @cached_property
    def confidential_figures(self) -> dict[tuple[str, str], set[int]]:
        """For a reviewer, the years in which a method's result is filed as `C`, or reads one that is."""
        filed: dict[tuple[str, str], set[int]] = {}
        for (category_id, gas), years in self._find_confidential().items():
            filed.setdefault((self.index.ids.get(category_id, category_id), gas), set()).update(years)
        found = {address: set(years) for address, years in filed.items()}
        points = {end_of(revision.submission) for revision in self.index.revisions}
        for reader, point in product(self.readers_of(category_id for category_id, _ in filed), points):
            for gas in self.emitted(reader, point):
                self.evaluator(point).emission(reader, gas)
                for address in filed.keys() & dependencies(self.evaluator(point), (reader, gas)):
                    found.setdefault((reader, gas), set()).update(filed[address])
        return found

    def read_by(self, category_ids: Iterable[str]) -> set[str]:
        """Return these categories and all that their formulas have ever read, however indirectly."""
        return _reach(category_ids, self._reads)

    def readers_of(self, category_ids: Iterable[str]) -> set[str]:
        """Return these categories and all whose formulas have ever read them."""
        readers: dict[str, set[str]] = {}
        for reader, read in self._reads.items():
            for category_id in read:
                readers.setdefault(category_id, set()).add(reader)
        return _reach(category_ids, readers)

    @cached_property
    def _reads(self) -> dict[str, set[str]]:
        reads: dict[str, set[str]] = {}
        for revision in self.index.revisions:
            for category_id, codes in revision.reads.items():
                reads.setdefault(self.index.ids[category_id], set()).update(
                    self.index.get(code) or code for code in codes
                )
        return reads


def _reach(category_ids: Iterable[str], links: dict[str, set[str]]) -> set[str]:
    reached = set(category_ids)
    waiting = list(reached)
    while waiting:
        fresh = links.get(waiting.pop(), set()) - reached
        reached |= fresh
        waiting += fresh
    return reached


def dependencies(evaluator: "Evaluator", address: "Address") -> list["Address"]:
    """Return an evaluated definition and all that it reads, however indirectly."""
    found = [address]
    for each in found:
        found += [read for read in evaluator.reads.get(each, ()) if read not in found]
    return found


def named_from(category_id: str, cell: Cell) -> Cell:
    """Drop the category from the names of its own missing inputs."""
    if isinstance(cell, Unknown):
        return Unknown(frozenset(name.removeprefix(f"{category_id}:") for name in cell.missing), cell.absent)
    return cell


def cells_of(category_id: str, emission: "Quantity", years: Sequence[int]) -> dict[int, Cell]:
    """Return a category's evaluated emission for these years."""
    _, cells = next(emission.rows(years))
    return {
        year: cell if isinstance(cell, float) else named_from(category_id, cell)
        for year, cell in cells.items()
    }
