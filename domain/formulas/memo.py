"""The steps of formulas that have been worked out, kept within a bound on their size."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from asfiled.domain.tables import Table

_CELLS_KEPT = 4_000_000
_STEP_OVERHEAD = 50
"""What a kept step costs beside its arrays, in cells."""

if TYPE_CHECKING:
    from asfiled.domain.formulas.quantity import Quantity


class Memo:
    """Values by their operands' identities, so that evaluators which share it do not repeat a step."""

    def __init__(self, start: "Memo | None" = None) -> None:
        self.steps: dict[Hashable, Quantity] = dict(start.steps) if start else {}
        self.inputs: dict[Hashable, Quantity] = dict(start.inputs) if start else {}
        self.named = WeakKeyDictionary[Any, dict[tuple[str, str], "Quantity"]]()
        """The inputs, formulas and emissions of each evaluator."""
        self.last_tables: dict[Hashable, tuple[Table, Quantity]] = {}
        """The version of each input that was laid out last, from which the next is quickly made."""
        self._cells = 0

    def keep(self, where: dict[Hashable, "Quantity"], key: Hashable, value: "Quantity") -> "Quantity":
        """Put a value into `steps` or `inputs`, and return the one that is there."""
        self._cells += value.values.size + _STEP_OVERHEAD
        return where.setdefault(key, value)

    def make_room(self) -> None:
        """Forget the steps if they are too many. Inputs are slow to lay out, and stay unless they are too."""
        if self._cells > _CELLS_KEPT:
            self.steps, self.named = {}, WeakKeyDictionary()
            self._cells = sum(value.values.size + _STEP_OVERHEAD for value in self.inputs.copy().values())
            if self._cells > _CELLS_KEPT / 2:
                self.inputs, self.last_tables, self._cells = {}, {}, 0
