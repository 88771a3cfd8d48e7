"""A dry run, summarised for the form that asked for it."""

from dataclasses import dataclass

from asfiled.api.pages.changes import Listed, is_total, listed
from asfiled.domain.gases import potential
from asfiled.ledger.outcomes import Outcome
from asfiled.projections.answers import Answer, Row
from asfiled.projections.entries import RevisionEntry
from asfiled.projections.view import View


@dataclass
class Moved:
    """The cells of one series that saving would change."""

    submission: str
    key: str
    gas: str
    rows: list[Row]

    @property
    def largest(self) -> Row:
        return max(reversed(self.rows), key=lambda row: abs(row["difference"] or 0))


@dataclass
class Preview:
    view: View
    """The books as they would be."""
    messages: list[str]
    revisions: list[RevisionEntry]
    moved: list[Moved]
    """The lowest series that move, the largest first."""
    sums: list[Moved]
    against: list[tuple[Answer, list[Listed]]]
    """For each submission touched, its changes since the preceding one."""


def summarised(outcome: Outcome) -> Preview:
    *compared, moved = outcome.previews
    view = moved.view
    assert view
    series: dict[tuple[str, str, str], Moved] = {}
    for row in moved.rows:
        place = row["submission"], view.index.keys[row["category"]], row["gas"]
        series.setdefault(place, Moved(*place, [])).rows.append(row)
    above = {(name, each, gas) for name, key, gas in series for each in view.tree(name).ancestors(key)}

    lowest = [each for place, each in series.items() if place not in above]
    lowest = [each for each in lowest if not is_total(each.key)] or lowest

    def size(each: Moved) -> float:
        weight = potential(view.books.submissions[each.submission].potentials, each.gas) or 1
        return -weight * float(abs(each.largest["difference"] or 0))

    return Preview(
        view,
        outcome.messages[1:],
        [view.books.revisions[name] for name in outcome.recorded if name in view.books.revisions],
        sorted(lowest, key=size),
        sorted((each for place, each in series.items() if place in above), key=size),
        [(answer, listed(answer)) for answer in compared],
    )
