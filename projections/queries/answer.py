"""What a query returns."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Generic

from typing_extensions import TypeVar

from asfiled.domain.text import Text
from asfiled.language import current_language
from asfiled.projections.labels import Labels
from asfiled.projections.queries.base_options import Options
from asfiled.projections.rows import Row
from asfiled.projections.state.records import InventoryRecord

R = TypeVar("R", bound=Mapping[str, Any], default=Any)
QueryOptions = TypeVar("QueryOptions", bound=Options)


@dataclass(eq=False)
class Answer(Generic[R]):
    """Rows under fixed columns. What only one query has is a field of that query's own kind of answer."""

    query: str
    """The command's name, or `quantity` for `results --quantity`."""
    columns: tuple[str, ...]
    rows: list[R]
    _: KW_ONLY
    lang: str = field(default_factory=current_language)
    inventory: InventoryRecord | None = None
    """The inventory that all the rows are of, if there is just one."""
    subject: tuple[str | None, ...] = ()
    """The category and the submissions that it is about, which name its file."""
    notes: list[Text] = field(default_factory=list)
    """What a reader must know to take the figures rightly."""
    failed: bool = False
    """True if the command line should exit 1 once it has printed this."""

    def records(self, start: int = 0, stop: int | None = None) -> list[Row]:
        """Return some or all of the rows, each with its values in the order of the columns."""
        return [{column: row[column] for column in self.columns} for row in self.rows[start:stop]]


@dataclass(eq=False, kw_only=True)
class InventoryAnswer(Answer[R], Generic[QueryOptions, R]):
    """The answer of a query on one inventory."""

    options: QueryOptions
    labels: Labels

    def __post_init__(self) -> None:
        self.inventory, self.lang = self.labels.inventory, self.options.lang
