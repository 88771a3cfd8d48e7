"""Plots as PNG bytes. Labels are plain text in any language, and any thread may call these."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import cycle
from math import floor, log10, nan
from typing import TYPE_CHECKING, Any, NamedTuple

from rich.cells import cell_len

from asfiled.formats.document import Style
from asfiled.formats.writers.plot_canvas import FAINT, INK, drawn, lettering
from asfiled.formats.writers.text_width import wrap

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BLUE, _ORANGE, _GREY = "#1f5f99", "#c8621b", "#98a2ad"
_DISTINCT = (_BLUE, _ORANGE, "#2a8c6f", "#8e5ea2", "#b8a01f", "#56a8d8", "#b5446e", _GREY)
_MOST_BARS = 4
"""So few years are drawn as bars, since they make no curve."""


class Curve(NamedTuple):
    label: str
    cells: Mapping[int, object]
    """By year. Whatever is not a number, such as a key or an unknown, leaves a gap."""
    dashed: bool = False
    """For figures that are reconstructed, or not yet filed."""


_BARS = {
    "derived": (0.75, None),
    "declared": (0.45, "....."),
    "stated": (0.45, None),
    "unexplained": (0, "/////"),
}
"""How strongly a waterfall fills the bar of each style, and its hatching."""


class WaterfallStep(NamedTuple):
    label: str
    value: float
    style: Style = "computed"
    """A `total` bar starts from zero; the others go on from the bar before."""


def time_series(curves: Sequence[Curve], *, unit: str, successive: bool = False) -> bytes:
    """Plot series over the years. `successive` ones, such as submissions, darken towards the last."""

    def draw(figure: "Figure") -> None:
        from matplotlib import colormaps

        axes, last = figure.subplots(), len(curves) - 1
        for place, curve in enumerate(curves):
            if not successive:
                _line(axes, curve, _DISTINCT[place % len(_DISTINCT)], 1.6)
            elif place == last:
                _line(axes, curve, INK, 2)
            else:
                _line(
                    axes,
                    curve,
                    colormaps["viridis"](0.25 + 0.55 * (last - 1 - place) / max(last - 1, 1)),
                    1.3,
                )
        if not successive:
            axes.axhline(0, color=FAINT, linewidth=0.6)
        _finish(axes, unit)
        _legend(figure, axes.get_lines(), curves)

    return drawn(draw, 2.5 + 0.05 * len(curves))


def stacked(parts: Sequence[Curve], lines: Sequence[Curve] = (), *, unit: str) -> bytes:
    """Plot the parts of a whole as bars, stacked up from zero and down from it, with any lines over them."""

    def draw(figure: "Figure") -> None:
        axes, handles = figure.subplots(), list[Any]()
        ends: defaultdict[tuple[int, bool], float] = defaultdict(float)
        for part, colour in zip(parts, cycle(_DISTINCT)):
            bars = {year: cell for year, cell in part.cells.items() if isinstance(cell, float)}
            bottoms = [ends[year, value < 0] for year, value in bars.items()]
            handles.append(axes.bar(list(bars), list(bars.values()), 0.75, bottoms, color=colour))
            for year, value in bars.items():
                ends[year, value < 0] += value
        for line in lines:
            _line(axes, line, INK, 1.4)
        handles += axes.get_lines()
        axes.use_sticky_edges = False
        axes.axhline(0, color=FAINT, linewidth=0.6)
        _finish(axes, unit)
        _legend(figure, handles, [*parts, *lines])

    return drawn(draw, 2.7 + 0.05 * len(parts))


def before_and_after(previous: Curve, latest: Curve, differences: Curve, *, unit: str) -> bytes:
    """Plot one series in two submissions, above bars of the differences."""

    def draw(figure: "Figure") -> None:
        above, below = figure.subplots(2, sharex=True, height_ratios=(2.2, 1))
        _line(above, previous, _GREY, 1.6)
        _line(above, latest, _BLUE, 1.8)
        bars = {year: cell for year, cell in differences.cells.items() if isinstance(cell, float)}
        below.bar(list(bars), list(bars.values()), color=list(map(_colour, bars.values())), width=0.7)
        below.axhline(0, color=FAINT, linewidth=0.6)
        _finish(above, unit)
        _finish(below, differences.label)
        figure.align_ylabels()
        _legend(figure, above.get_lines(), (previous, latest))

    return drawn(draw, 3.5)


def activity_and_factor(
    activity: Sequence[Curve], factor: Sequence[Curve], activity_label: str, factor_label: str
) -> bytes:
    """Plot a line's activity beside its factor, each in the previous and then the latest submission."""
    years = sorted({year for curve in activity for year in curve.cells})

    def draw(figure: "Figure") -> None:
        panels = figure.subplots(1, 2)
        for axes, (previous, latest), label in zip(
            panels, (activity, factor), (activity_label, factor_label), strict=True
        ):
            _finish(axes, "")
            if len(years) > _MOST_BARS:
                # The previous curve is the wider, so that it still shows where nothing moved.
                _line(axes, previous, _GREY, 3.2)
                _line(axes, latest, _BLUE, 1.5)
                axes.locator_params(axis="x", nbins=4)
            else:
                for curve, colour, shift in ((previous, _GREY, -0.15), (latest, _BLUE, 0.15)):
                    heights = [cell if isinstance(cell := curve.cells.get(y), float) else nan for y in years]
                    axes.bar([place + shift for place in range(len(years))], heights, 0.3, color=colour)
                axes.set_xticks(range(len(years)), [*map(str, years)])
                axes.set_xlim(-0.7, len(years) - 0.3)
            axes.axhline(0, color=FAINT, linewidth=0.6)
            axes.set_title(lettering(label, 44), loc="left", fontsize="medium")
        _legend(figure, panels[0].containers or panels[0].get_lines(), activity)

    return drawn(draw, 2.3)


def waterfall(steps: Sequence[WaterfallStep], *, unit: str) -> bytes:
    """Plot causes one under another, each bar starting where the last ended.

    The less evidence an effect has, the paler it is. A declared one is dotted, an unexplained one hatched.
    """

    def draw(figure: "Figure") -> None:
        axes, level = figure.subplots(), 0.0
        for place, step in enumerate(steps):
            start = 0.0 if step.style == "total" else level
            level = start + step.value
            colour = INK if step.style == "total" else _colour(step.value)
            strength, hatch = _BARS.get(step.style, (1, None))
            axes.barh(
                place,
                step.value,
                left=start,
                height=0.62,
                facecolor=(colour, strength),
                edgecolor=colour,
                linewidth=0.6,
                hatch=hatch,
            )
            if place < len(steps) - 1:
                axes.plot([level, level], [place + 0.31, place + 0.69], color=FAINT, linewidth=0.6)
            end = (max(start, level), place)
            axes.annotate(_signed(step.value), end, (4, 0), textcoords="offset points", va="center")
        axes.set_yticks(range(len(steps)), [_two_lines(step.label) for step in steps], color=INK)
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
        axes.axvline(0, color=FAINT, linewidth=0.6)
        low, high = axes.dataLim.intervalx
        span = (high - low) or 1
        axes.set(xlim=(low - 0.04 * span, high + 0.2 * span), ylim=(len(steps) - 0.4, -0.6))
        axes.set_xlabel(lettering(unit))
        axes.locator_params(axis="x", nbins=5)
        axes.xaxis.set_major_formatter(_tick)
        axes.grid(axis="x")

    return drawn(draw, 0.65 + 0.3 * max(len(steps), 1))


def _line(axes: "Axes", curve: Curve, colour: object, width: float) -> None:
    years = sorted(curve.cells)
    years = list(range(years[0], years[-1] + 1)) if years else []
    numbers = {year: cell for year, cell in curve.cells.items() if isinstance(cell, float)}
    alone = [year in numbers and not {year - 1, year + 1} & numbers.keys() for year in years]
    axes.plot(
        years,
        [numbers.get(year, nan) for year in years],
        color=colour,
        linewidth=width,
        linestyle="--" if curve.dashed else "-",
        marker="o" if any(alone) else "",
        markersize=4,
        markevery=alone if any(alone) else None,
    )


def _finish(axes: "Axes", label: str) -> None:
    from matplotlib.ticker import MaxNLocator

    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.yaxis.set_major_formatter(_tick)
    axes.set_ylabel(lettering(label, 30))
    axes.grid(axis="y")


def _legend(figure: "Figure", handles: Sequence[Any], curves: Sequence[Curve]) -> None:
    labels = [lettering(curve.label, 90) for curve in curves]
    if labels:
        widest = max(map(cell_len, labels))
        columns = max(1, min(len(labels), 104 // (widest + 8)))
        figure.legend(handles[: len(labels)], labels, loc="outside upper center", ncols=columns)


def _two_lines(label: str) -> str:
    first, *rest = wrap(lettering(label, 200), 48)
    return "\n".join([first, *([lettering(" ".join(rest), 48)] if rest else [])])


def _colour(change: float) -> str:
    return _ORANGE if change > 0 else _BLUE


def _tick(value: float, _: object = None) -> str:
    return f"{round(value, 12) + 0.0:,.10g}".replace("-", "−")


def _signed(value: float) -> str:
    decimals = max(0, 2 - floor(log10(abs(value)))) if value else 0
    text = f"{value:+,.{decimals}f}" if decimals <= 6 else f"{value:+.1e}"
    return text.replace("-", "−") if value else "0"
