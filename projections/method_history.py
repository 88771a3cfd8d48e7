"""Each category's method at any point of the replay."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from asfiled.domain.cells import Cell, Unknown
from asfiled.domain.naming import submission_order
from asfiled.projections.books import Books, Index, Touch

if TYPE_CHECKING:
    from asfiled.domain.evaluation import Address, Evaluator, Memo
    from asfiled.domain.methods import Method
    from asfiled.domain.quantities import Quantity

Point = tuple[int, ...]
"""A point of the replay: a revision's `order`, or the `end_of` a submission."""


def end_of(submission: str) -> Point:
    return (*submission_order(submission), 1 << 62)


class MethodHistory:
    """Folds and evaluates by need, so that a query of reported figures never loads numpy."""

    def __init__(self, books: Books, index: Index) -> None:
        self.index = index
        self.units = frozenset(books.inventory.units)
        self.memo: Memo = {}
        self._numeric: dict[str, list[Touch]] = {}
        self._folds: dict[str, dict[int, Method]] = {}
        self._evaluators: dict[Point, Evaluator] = {}

    def touches(self, key: str, point: Point) -> list[Touch]:
        """Return the revisions with numbers on a category, up to a point."""
        if key not in self._numeric:
            self._numeric[key] = [touch for touch in self.index.touches.get(key, ()) if touch.has_numbers]
        touches = self._numeric[key]
        return touches[: bisect_right(touches, point, key=lambda touch: touch.revision.order)]

    def gases(self, key: str, point: Point) -> dict[str, str | None]:
        """Return each gas that has a method, with None, or that was removed, with the submission that did."""
        gases: dict[str, str | None] = {}
        for touch in self.touches(key, point):
            gases.update(dict.fromkeys(touch.stored.get("remove", ()), touch.revision.submission))
            gases.update(dict.fromkeys(touch.stored.get("emissions", ())))
        return gases

    def emitted(self, key: str, point: Point) -> list[str]:
        """Return the gases for which the category has a method."""
        return [gas for gas, removed in self.gases(key, point).items() if not removed]

    def method(self, key: str, point: Point) -> "Method":
        from asfiled.domain.methods import NO_METHOD

        folds, method = self._folds.setdefault(key, {}), NO_METHOD
        for place, touch in enumerate(self.touches(key, point)):
            method = folds.get(place) or folds.setdefault(place, self.revised(method, touch))
        return method

    def revised(self, method: "Method", touch: Touch) -> "Method":
        return method.revised(touch.revision.change(touch.key), touch.revision.id, self.units)

    def evaluator(self, point: Point) -> "Evaluator":
        if point not in self._evaluators:
            self._evaluators[point] = self.evaluator_of(lambda key: self.method(key, point))
        return self._evaluators[point]

    def evaluator_of(self, method_of: Callable[[str], "Method"]) -> "Evaluator":
        from functools import cache

        from asfiled.domain.evaluation import Evaluator

        return Evaluator(cache(method_of), self.index.find, self.units, self.memo)

    def read_by(self, keys: Iterable[str]) -> set[str]:
        """Return these categories and all that their formulas have ever read, however indirectly."""
        return _reach(keys, self._reads)

    def readers_of(self, keys: Iterable[str]) -> set[str]:
        """Return these categories and all whose formulas have ever read them."""
        readers: dict[str, set[str]] = {}
        for reader, read in self._reads.items():
            for key in read:
                readers.setdefault(key, set()).add(reader)
        return _reach(keys, readers)

    @cached_property
    def _reads(self) -> dict[str, set[str]]:
        reads: dict[str, set[str]] = {}
        for revision in self.index.revisions:
            for key, codes in revision.reads.items():
                reads.setdefault(self.index.keys[key], set()).update(self.index.keys.get(c, c) for c in codes)
        return reads


def _reach(keys: Iterable[str], links: dict[str, set[str]]) -> set[str]:
    reached = set(keys)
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


def named_from(key: str, cell: Cell) -> Cell:
    """Drop the category from the names of its own missing inputs."""
    if isinstance(cell, Unknown):
        return Unknown(frozenset(name.removeprefix(f"{key}:") for name in cell.missing), cell.absent)
    return cell


def cells_of(key: str, emission: "Quantity", years: Sequence[int]) -> dict[int, Cell]:
    """Return a category's evaluated emission for these years."""
    _, cells = next(emission.rows(years))
    return {year: cell if isinstance(cell, float) else named_from(key, cell) for year, cell in cells.items()}
