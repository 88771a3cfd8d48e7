"""The three ways in which an amount is accounted for."""

from collections.abc import Collection, Iterator, Mapping

from asfiled.formats.document import Style
from asfiled.formats.layouts.words import Words
from asfiled.projections.queries.answer import Row
from asfiled.projections.recalculation.attribution import Cause

HOW: dict[str, Style] = {"computed": "computed", "stated": "stated", "": "unexplained"}
"""The style of a cause's line, by its `how`, in the order of the lines."""

_MEANINGS = {
    "computed": (
        "Computed: the effect was worked out by replaying the revision.",
        "計算値：改訂を順に適用して求めた影響量です。",
    ),
    "stated": (
        "Stated: the rest of the difference, put down to revisions whose effect cannot be worked out.",
        "理由のみ：影響量を計算できない改訂に、残りの差を帰属させたものです。",
    ),
    "unexplained": (
        "Unexplained: no revision accounts for it. To give the reason, use asfiled record.",
        "未説明：該当する改訂の記録がありません。理由は asfiled record で追加できます。",
    ),
}


def meanings(say: Words, styles: Collection[Style]) -> Iterator[str]:
    return (say(*words) for style, words in _MEANINGS.items() if style in styles)


def by_source(cells: Mapping[int, Row]) -> dict[Cause, dict[int, float | None]]:
    """Turn cells into each cause's effects. Where a side is unknown, a reason is stated with no effect."""
    effects: dict[Cause, dict[int, float | None]] = {}
    for year, cell in cells.items():
        for source, effect in cell["effects"].items():
            effects.setdefault(source, {})[year] = effect
        if cell["reasons"] and not cell["effects"]:
            effects.setdefault(Cause(cell["reasons"], "stated"), {})[year] = cell["difference"]
    return dict(sorted(effects.items(), key=lambda item: [*HOW].index(item[0].how)))
