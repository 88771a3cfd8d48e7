"""The `series` query: a category's figures through all submissions."""

from dataclasses import replace
from typing import TypedDict

from asfiled.domain.cells import lacking
from asfiled.domain.gases import GHG, gas_order, unit_of
from asfiled.projections.queries.answer import Answer, Row, Selection
from asfiled.projections.queries.columns import (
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
from asfiled.projections.queries.options import RecalcOptions, SeriesOptions
from asfiled.projections.queries.recalc import recalc
from asfiled.projections.queries.results import figure_rows, standing
from asfiled.projections.recalculation.missing_cells import MissingCells
from asfiled.projections.rows import cell_columns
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


def run(view: InventoryView, options: SeriesOptions) -> Answer:
    """Return each figure as every submission has it, with the difference from the last that knew it.

    For layouts each row also has `compared_with`, and `effects` and `reasons` as in `recalc`.
    """
    selection, co2e, lang = options.selection, options.co2e, options.lang
    rows = [
        row
        for category_id in chosen_categories(view, selection)
        for row in _through(view, category_id, selection, co2e, lang)
    ]
    asked = {"category": str(options.category), "selection": selection, "co2e": co2e}
    return Answer("series", columns_of(SeriesRow), rows, view, lang, asked, standing(view))


def chosen_categories(view: InventoryView, selection: Selection) -> list[str]:
    entries = view.state.in_order()
    if not entries:
        return [view.index.find(code.removesuffix(".*")) for code in selection.categories if code != "*"]
    return selection.category_ids(view, view.tree(entries[-1].id))


def _through(view: InventoryView, category_id: str, selection: Selection, co2e: bool, lang: str) -> list[Row]:
    sides = [MissingCells(view.results(record.id)) for record in view.state.in_order()]
    held = sorted({gas for side in sides for gas in side.results.gases(category_id)}, key=gas_order)
    figures = {g for g in held if any(side.results.series(category_id, g).cells for side in sides)}
    gases = [GHG] if figures == {GHG} and not selection.gases else selection.among_gases(held)
    own = replace(selection, categories=(category_id,), gases=tuple(gases))
    found = [
        {
            (r["gas"], r["year"]): r
            for g in gases
            for r in figure_rows(s.results, category_id, g, own, co2e=co2e)
        }
        for s in sides
    ]
    cells = sorted({cell for each in found for cell in each}, key=lambda cell: (gas_order(cell[0]), cell[1]))
    steps: dict[tuple[str, str], dict[tuple[str, int], Row]] = {}
    rows = []
    for gas, year in cells:
        known: str | None = None
        before: str | None = None
        for side, filed in zip(sides, found, strict=True):
            name = side.results.record.id
            if year not in side.results.years:
                continue
            row = filed.get((gas, year)) or _lacking(side, category_id, gas, year, co2e)
            since = before if row["basis"] == "unknown" else known or before
            if since and (since, name) not in steps:
                options = RecalcOptions(
                    previous=since, latest=name, gwp="as-filed", mass=not co2e, all=True, lang=lang
                )
                answer = recalc(view, options, own)
                steps[since, name] = {(step["gas"], step["year"]): step for step in answer.rows}
            step = steps[since, name].get((gas, year), {}) if since else {}
            if row["basis"] or step.get("difference"):
                extra = {
                    "compared_with": since,
                    "effects": step.get("effects", {}),
                    "reasons": step.get("reasons", ()),
                }
                rows.append(
                    row | extra | {column: step.get(column) for column in ("difference", "explanation")}
                )
            known, before = known if row["basis"] == "unknown" else name, name
    return rows


def _lacking(side: MissingCells, category_id: str, gas: str, year: int, co2e: bool) -> Row:
    code = side.tree.nodes[category_id].code
    row = {"submission": side.results.record.id, "category": code, "gas": gas, "year": year}
    basis = None if side.for_lack_of(category_id, gas, year) is None else "unknown"
    return (
        row
        | cell_columns(lacking(code), None)
        | {"basis": basis, "unit": "kt CO2e" if co2e else unit_of(gas)}
    )
