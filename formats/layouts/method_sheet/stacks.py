"""An emission or a quantity by its parts, such as crops or carbon pools: as stacked bars, and as a table."""

from collections.abc import Iterator
from math import isclose
from typing import NamedTuple

from asfiled.domain.cells import Unknown
from asfiled.formats.document import Block, Paragraph, Picture
from asfiled.formats.layouts.common.numbers import decimals_for
from asfiled.formats.layouts.method_sheet.tables import MethodTables
from asfiled.formats.writers.plots import Curve, stacked, time_series
from asfiled.language import tr
from asfiled.projections.reports.breakdown import Breakdown, Part
from asfiled.projections.reports.method_sheet import Variable

_PARTS_PLOTTED = 8


class Stack(NamedTuple):
    breakdown: Breakdown
    names: list[str]
    """Of each part, in the reader's language."""
    dimension: str
    """The name of the dimension, if all the parts are its labels."""

    def plot(self, caption: str, unit: str, total: Curve) -> Iterator[Block]:
        """Plot the parts. The total is drawn too, unless the bars' ends are all that it would show."""
        parts = self.breakdown.parts
        bars = [Curve(name, part.cells) for name, part in zip(self.names, parts, strict=True)]
        if len(bars) > _PARTS_PLOTTED:
            bars[_PARTS_PLOTTED - 1 :] = [Curve(tr("Other"), _added(parts[_PARTS_PLOTTED - 1 :]))]
        sums, numbers = _added(parts), {y: cell for y, cell in total.cells.items() if isinstance(cell, float)}
        years = self.breakdown.total.keys()
        differs = any(not isclose(numbers[y], sums[y], abs_tol=1e-9) for y in numbers.keys() & sums.keys())
        both_signs = len({cell < 0 for part in parts for cell in part.cells.values() if cell}) > 1
        drawn = differs or both_signs or numbers.keys() & years - sums.keys()
        line = total._replace(cells={year: numbers[year] for year in numbers.keys() & years})
        yield Picture(stacked(bars, [line] if drawn else [], unit=unit), caption)
        if any(isinstance(cell, Unknown) for cell in self.breakdown.total.values()):
            yield Paragraph(tr("A year in which any part is unknown has no bar."), "note")
        if differs:
            yield Paragraph(
                tr("The bars are what the formulas give, and the line is the submission's figure."), "note"
            )

    def table(self, tables: MethodTables, name: str, unit: str) -> Iterator[Block]:
        parts = self.breakdown.parts
        years = sorted(_added(parts))
        decimals = decimals_for(cell for part in parts for cell in part.cells.values())
        rows = [
            ([each], [tables.cell(part.cells.get(year), decimals) for year in years])
            for each, part in zip(self.names, parts, strict=True)
        ]
        caption = tr("The parts of {name}, as the formulas give them [{unit}]", name=name, unit=unit)
        yield from tables.over_years([self.dimension], rows, years, caption)


def stack_of(tables: MethodTables, name: str) -> Stack | None:
    """Return a gas or a quantity of the sheet's category by its parts, if it has several."""
    breakdown = tables.sheet.breakdown(tables.sheet.category_id, name)
    if not breakdown or len(breakdown.parts) < 2:
        return None
    symbols = tables.symbols(tables.sheet.category_id)
    names = [
        symbols.label(part.dimension, part.label, part.category_id)
        if part.dimension
        else symbols.meaning(tables.sheet.variable(part.category_id, part.label, tables.submission))
        for part in breakdown.parts
    ]
    dims = {symbols.dimension(p.dimension, p.category_id) if p.dimension else "" for p in breakdown.parts}
    return Stack(breakdown, names, dims.pop() if len(dims) == 1 else "")


def further_quantities(tables: MethodTables) -> Iterator[tuple[Variable, Breakdown]]:
    """Yield the quantities that the description has plotted, where they have numbers."""
    sheet = tables.sheet
    shown = {term.name for term in sheet.terms(sheet.category_id)}
    for name in sheet.descriptions.of(sheet.category_id).plots or ():
        breakdown = sheet.breakdown(sheet.category_id, name) if name in shown else None
        if breakdown and any(isinstance(cell, float) for cell in breakdown.total.values()):
            yield sheet.variable(sheet.category_id, name, tables.submission), breakdown


def further_plots(tables: MethodTables) -> Iterator[Block]:
    for variable, breakdown in further_quantities(tables):
        caption = tables.symbols(variable.category_id).meaning(variable)
        if stack := stack_of(tables, variable.name):
            yield from stack.plot(caption, variable.unit, Curve(tr("Total"), breakdown.total))
        else:
            yield Picture(time_series([Curve(caption, breakdown.total)], unit=variable.unit), caption)


def _added(parts: list[Part]) -> dict[int, float]:
    years = {year for part in parts for year in part.cells}
    return {year: sum(part.cells.get(year, 0.0) for part in parts) for year in years}
