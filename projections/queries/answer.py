"""What a query returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from asfiled.domain.text import Text
from asfiled.projections.selection import EVERYTHING as EVERYTHING
from asfiled.projections.selection import Selection as Selection

if TYPE_CHECKING:
    from asfiled.projections.recalculation.attribution import Attribution
    from asfiled.projections.recalculation.comparison import Comparison
    from asfiled.projections.state.records import RevisionRecord
    from asfiled.projections.view import InventoryView

Row = dict[str, Any]
"""Values are numbers, text, flags, or None for empty. Keys beyond the answer's columns serve layouts."""


@dataclass(eq=False)
class Answer:
    """Rows under fixed columns, with what a layout for reading needs beside them."""

    query: str
    """The command's name, or `quantity` for `results --quantity`."""
    columns: tuple[str, ...]
    rows: list[Row]
    view: "InventoryView | None" = None
    lang: str = "en"
    asked: dict[str, Any] = field(default_factory=dict)
    """The query's arguments, such as `submission`, or `previous` and `latest`, and `selection`."""
    notes: list[Text] = field(default_factory=list)
    """What a reader must know to take the figures rightly."""
    attribution: "Attribution | None" = None
    unshown: list["RevisionRecord"] = field(default_factory=list)
    """Revisions between the two submissions, on the chosen categories, that no row names."""
    left_out: dict[str, int] = field(default_factory=dict)
    """How many cells of each status have no row."""
    failed: bool = False
    """True if the command line should exit 1 once it has printed this."""

    @property
    def comparison(self) -> "Comparison | None":
        return self.attribution.comparison if self.attribution else None

    def records(self) -> list[Row]:
        """Return the rows with their columns only."""
        return [{column: row[column] for column in self.columns} for row in self.rows]
