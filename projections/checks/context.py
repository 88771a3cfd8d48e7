"""The submission under check, and what a rule finds in it."""

from collections.abc import Iterator, Mapping
from math import floor, log10
from typing import TYPE_CHECKING, NamedTuple

from asfiled.domain.cells import Cell
from asfiled.domain.gases import GHG, potential
from asfiled.language import Message
from asfiled.projections.results.methods import end_of
from asfiled.projections.selection import Selection
from asfiled.projections.state.records import SubmissionRecord
from asfiled.projections.view import InventoryView

if TYPE_CHECKING:
    from asfiled.domain.formulas.evaluator import Evaluator


ERRORS = (
    "unexplained-recalculation",
    "unknown",
    "not-in-total",
    "counted-twice",
    "year-dropped",
    "stale-reason",
    "reason-too-broad",
)
RULES = (
    *ERRORS,
    *("method-gap", "parent-mismatch", "series-break", "partial-recalculation"),
    *("no-figure-moved", "reallocation-imbalance", "key-without-note", "negative-emission", "old-seal"),
    *("reason-against-data", "no-longer-estimated", "review-item-due"),
)
MOST_NAMED = 6
"""How many names a finding lists before it counts the rest."""


class Wording(NamedTuple):
    """What one kind of finding says, and what to do about it."""

    rule: str
    finding: Message
    remedy: Message
    is_warning: bool = False
    """True for the milder findings of a rule that also has errors."""


class Finding(NamedTuple):
    wording: Wording
    category_id: str
    gas: str | None
    year: int | None
    size: float
    """About how much is at stake, in kt CO2e, by which findings are ordered."""
    values: Mapping[str, object]
    """What the wording is filled in with, in the language that was current when the rule ran."""

    @property
    def is_error(self) -> bool:
        return self.wording.rule in ERRORS and not self.wording.is_warning


class CheckContext:
    def __init__(self, view: InventoryView, record: SubmissionRecord, selection: Selection) -> None:
        self.view, self.record, self.selection = view, record, selection
        self.results = view.results(record.id)
        self.tree, self.point = self.results.tree, end_of(record.id)
        self.category_ids = selection.category_ids(view, self.tree)
        self.years = selection.among_years(self.results.years)
        self.preceding = view.compared_with(record.id)
        self.attribution = view.attribution(self.preceding.id, record.id) if self.preceding else None
        self.comparison = self.attribution.comparison if self.attribution else None

    @property
    def evaluator(self) -> "Evaluator":
        return self.view.methods.evaluator(self.point)

    def wants(self, gas: str) -> bool:
        return not self.selection.gases or gas in self.selection.gases

    def series(self) -> Iterator[tuple[str, str]]:
        """Yield the chosen categories with each of their chosen gases, `GHG` among them."""
        return (
            (category_id, gas)
            for category_id in self.category_ids
            for gas in self.results.gases(category_id)
            if self.wants(gas)
        )

    def has_method(self, category_id: str, gas: str) -> bool:
        return category_id in self.view.index.changes and gas in self.view.methods.emitted(
            category_id, self.point
        )

    def beneath(self, category_id: str, gas: str) -> list[tuple[str, str]]:
        """Return the series in which a matter of this one may have arisen: its parts', and its gases."""
        gases = (
            [(category_id, each) for each in self.results.gases(category_id) if each != GHG]
            if gas == GHG
            else []
        )
        return [*gases, *((part, gas) for part in self.tree.parts(category_id))]

    def weight(self, gas: str) -> float:
        return potential(self.results.potentials, gas) or 1.0


def figure(cell: Cell, *, signed: bool = False, apart: float = 0) -> str:
    """Write a number with four digits, or with more if a difference of `apart` would not show."""
    if not isinstance(cell, float):
        return str(cell)
    if not cell:
        return "0"
    places = max(3 - floor(log10(abs(cell))), 1 - floor(log10(abs(apart))) if apart else 0, 0)
    sign = "+" if signed else ""
    if abs(cell) < 1e-6:
        return f"{cell:{sign}.3g}"
    text = f"{cell:{sign},.{min(places, 12)}f}"
    return text.rstrip("0").removesuffix(".") if "." in text else text


def percent(part: float, whole: float) -> str:
    """Write a change as a share in brackets, or nothing where that would say little."""
    if not whole:
        return ""
    share = 100 * part / abs(whole)
    if not 0.001 <= abs(share) < 1000:
        return ""
    return f" ({share:+.0f}%)" if abs(share) >= 10 else f" ({share:+.2g}%)"
