"""The ways in which an amount is accounted for."""

from collections.abc import Collection, Iterator, Mapping

from asfiled.formats.document import Style
from asfiled.language import Message
from asfiled.projections.recalculation.attribution import SORTS, Cause
from asfiled.projections.recalculation.cells import ComparedCell, effects_by_cause

HOW: dict[str, Style] = {**{sort: sort for sort in SORTS}, "": "unexplained"}
"""The style of a cause's line, by its `how`, in the order of the lines."""

_MEANINGS = {
    "computed": Message("Computed: the effect was worked out by replaying the revision."),
    "declared": Message("Declared: the amount is the expert's own, given with the reason."),
    "derived": Message(
        "Derived: the amount is that of the drivers which the reason names, from the filed lines."
    ),
    "stated": Message(
        "Stated: the rest of the difference, put down to revisions whose effect cannot be worked out."
    ),
    "unexplained": Message(
        "Unexplained: no revision accounts for it. To give the reason, use asfiled record."
    ),
}


def meanings(styles: Collection[Style]) -> Iterator[str]:
    return (str(words) for style, words in _MEANINGS.items() if style in styles)


def by_cause(cells: Mapping[int, ComparedCell]) -> dict[Cause, dict[int, float | None]]:
    """Return each cause's effects by year, in the order of the lines."""
    effects = effects_by_cause(cells)
    return dict(sorted(effects.items(), key=lambda item: [*HOW].index(item[0].how)))
