"""The `series` query: a category's figures through all submissions."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, TypedDict

from asfiled.domain.gases import GHG, gas_order, unit_of
from asfiled.projections.labels import Labels
from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import SeriesOptions
from asfiled.projections.queries.results import ResultRow, figure_rows
from asfiled.projections.recalculation.cells import ComparedCell
from asfiled.projections.recalculation.missing_cells import MissingCells
from asfiled.projections.reports.late_effects import changed_effect_notes
from asfiled.projections.reports.recalculation_table import RecalculationTable
from asfiled.projections.rows import (
    Basis,
    Code,
    Gas,
    Keys,
    Reason,
    SubmissionId,
    Unit,
    Year,
    columns_of,
)
from asfiled.projections.selection import Selection
from asfiled.projections.standing import standing
from asfiled.projections.view import InventoryView


class SeriesRow(TypedDict):
    category: Code
    gas: Gas
    year: Year
    submission: SubmissionId
    value: float | None
    key: Keys
    unit: Unit
    basis: Basis | None
    difference: float | None
    explanation: Reason


class SeriesFigure(NamedTuple):
    """A row, with the step that led to it from the last submission that knew the figure."""

    row: SeriesRow
    compared_with: str | None
    step: ComparedCell | None
    missing: str | None
    """The inputs or categories for lack of which it is unknown."""


@dataclass(eq=False, kw_only=True)
class SeriesAnswer(InventoryAnswer[SeriesOptions, SeriesRow]):
    figures: list[SeriesFigure]


def run(view: InventoryView, options: SeriesOptions) -> SeriesAnswer:
    """Return each figure as every submission has it, with the difference from the last that knew it."""
    figures = [
        figure
        for category_id in chosen_categories(view, options.selection)
        for figure in _figures(view, category_id, options)
    ]
    return SeriesAnswer(
        "series",
        columns_of(SeriesRow),
        [figure.row for figure in figures],
        subject=(options.category,),
        notes=[*standing(view), *changed_effect_notes(figure.step for figure in figures if figure.step)],
        options=options,
        labels=Labels(view),
        figures=figures,
    )


def chosen_categories(view: InventoryView, selection: Selection) -> list[str]:
    """Return the ids of the chosen categories, by the tree of the newest submission."""
    if records := view.state.in_order():
        return selection.category_ids(view, view.tree(records[-1].id))
    return [view.index.find(code.removesuffix(".*")) for code in selection.categories if code != "*"]


def _figures(view: InventoryView, category_id: str, options: SeriesOptions) -> Iterator[SeriesFigure]:
    selection, co2e = options.selection, options.co2e
    sides = [MissingCells(view.results(record.id)) for record in view.state.in_order()]
    held = sorted({gas for side in sides for gas in side.results.gases(category_id)}, key=gas_order)
    filled = {gas for gas in held if any(side.results.series(category_id, gas).cells for side in sides)}
    gases = [GHG] if filled == {GHG} and not selection.gases else selection.among_gases(held)

    @cache
    def steps(since: str, submission: str, gas: str) -> dict[int, ComparedCell]:
        table = RecalculationTable(view, since, submission, as_filed=True, mass=not co2e, lang=options.lang)
        return table.series(category_id, gas, selection.years)

    for gas in gases:
        found = [
            {row["year"]: row for row in figure_rows(side.results, category_id, gas, selection, co2e=co2e)}
            for side in sides
        ]
        for year in sorted(set().union(*found)):
            known: str | None = None
            before: str | None = None
            for side, filed in zip(sides, found, strict=True):
                name = side.results.record.id
                if year not in side.results.years:
                    continue
                result = filed.get(year) or _lacking(side, category_id, gas, year, co2e)
                since = before if result["basis"] == "unknown" else known or before
                step = steps(since, name, gas).get(year) if since else None
                if result["basis"] or (step and step.row["difference"]):
                    yield SeriesFigure(_row(result, gas, step), since, step, result["missing"])
                known, before = known if result["basis"] == "unknown" else name, name


def _row(result: ResultRow, gas: str, step: ComparedCell | None) -> SeriesRow:
    return {
        "category": result["category"],
        "gas": gas,
        "year": result["year"],
        "submission": result["submission"],
        "value": result["value"],
        "key": result["key"],
        "unit": result["unit"],
        "basis": result["basis"],
        "difference": step.row["difference"] if step else None,
        "explanation": step.row["explanation"] if step else None,
    }


def _lacking(side: MissingCells, category_id: str, gas: str, year: int, co2e: bool) -> ResultRow:
    """Return the row of a cell that a submission lacks: unknown, or with no basis if it counts as zero."""
    code = side.tree.nodes[category_id].code
    return {
        "submission": side.results.record.id,
        "category": code,
        "gas": gas,
        "year": year,
        "value": None,
        "key": None,
        "unit": "kt CO2e" if co2e else unit_of(gas),
        "basis": None if side.for_lack_of(category_id, gas, year) is None else "unknown",
        "missing": code,
    }
