"""A dry run, summarised for the form that asked for it."""

from dataclasses import dataclass

from asfiled.api.pages.changes import ListedChange, is_total, listed
from asfiled.domain.gases import potential
from asfiled.ledger.outcomes import Outcome
from asfiled.projections.queries.answer import Answer, Row
from asfiled.projections.state.records import RevisionRecord
from asfiled.projections.view import InventoryView


@dataclass
class Moved:
    """The cells of one series that saving would change."""

    submission: str
    category_id: str
    gas: str
    rows: list[Row]

    @property
    def largest(self) -> Row:
        return max(reversed(self.rows), key=lambda row: abs(row["difference"] or 0))


@dataclass
class FormPreview:
    view: InventoryView
    """The books as they would be."""
    messages: list[str]
    revisions: list[RevisionRecord]
    moved: list[Moved]
    """The lowest series that move, the largest first."""
    sums: list[Moved]
    against: list[tuple[Answer, list[ListedChange]]]
    """For each submission touched, its changes since the preceding one."""


def summarised(outcome: Outcome) -> FormPreview:
    *compared, moved = outcome.previews
    view = moved.view
    assert view
    series: dict[tuple[str, str, str], Moved] = {}
    for row in moved.rows:
        place = row["submission"], view.index.ids[row["category"]], row["gas"]
        series.setdefault(place, Moved(*place, [])).rows.append(row)
    above = {
        (name, each, gas)
        for name, category_id, gas in series
        for each in view.tree(name).ancestors(category_id)
    }

    lowest = [each for place, each in series.items() if place not in above]
    lowest = [each for each in lowest if not is_total(each.category_id)] or lowest

    def size(each: Moved) -> float:
        weight = potential(view.state.submissions[each.submission].potentials, each.gas) or 1
        return -weight * float(abs(each.largest["difference"] or 0))

    return FormPreview(
        view,
        outcome.messages[1:],
        [view.state.revisions[name] for name in outcome.recorded if name in view.state.revisions],
        sorted(lowest, key=size),
        sorted((each for place, each in series.items() if place in above), key=size),
        [(answer, listed(answer)) for answer in compared],
    )
