"""The three ways in which an amount is accounted for."""

from collections.abc import Collection, Iterator, Mapping

from asfiled.formats.document import Style
from asfiled.language import Message
from asfiled.projections.queries.answer import Row
from asfiled.projections.recalculation.attribution import Cause

HOW: dict[str, Style] = {"computed": "computed", "stated": "stated", "": "unexplained"}
"""The style of a cause's line, by its `how`, in the order of the lines."""

_MEANINGS = {
    "computed": Message("Computed: the effect was worked out by replaying the revision."),
    "stated": Message(
        "Stated: the rest of the difference, put down to revisions whose effect cannot be worked out."
    ),
    "unexplained": Message(
        "Unexplained: no revision accounts for it. To give the reason, use asfiled record."
    ),
}


def meanings(styles: Collection[Style]) -> Iterator[str]:
    return (str(words) for style, words in _MEANINGS.items() if style in styles)


def by_source(cells: Mapping[int, Row]) -> dict[Cause, dict[int, float | None]]:
    """Turn cells into each cause's effects. Where a side is unknown, a reason is stated with no effect."""
    effects: dict[Cause, dict[int, float | None]] = {}
    for year, cell in cells.items():
        for source, effect in cell["effects"].items():
            effects.setdefault(source, {})[year] = effect
        if cell["reasons"] and not cell["effects"]:
            effects.setdefault(Cause(cell["reasons"], "stated"), {})[year] = cell["difference"]
    return dict(sorted(effects.items(), key=lambda item: [*HOW].index(item[0].how)))
