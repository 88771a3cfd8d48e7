"""The `lines` query: the rows of a submission's background tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, TypedDict

from asfiled.domain.gases import gas_order, unit_of
from asfiled.domain.lines import ACTIVITY, EMISSION, RECOVERY, Line, Value
from asfiled.projections.labels import Labels
from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import LinesOptions
from asfiled.projections.rows import Code, Column, Gas, Keys, Unit, Year, columns_of, example
from asfiled.projections.standing import standing
from asfiled.projections.state.records import SubmissionRecord
from asfiled.projections.view import InventoryView

_ORDER = {ACTIVITY: 0, EMISSION: 1, RECOVERY: 2}


class LineMeasureRow(TypedDict):
    category: Code
    line: Annotated[
        str | None, Column("Its labels, joined by ` / `; none for the category itself.", ("Peat",))
    ]
    measure: Annotated[str, Column("`activity`, `emission`, `recovery`, or a parameter.", ("activity",))]
    gas: Gas | None
    year: Year
    value: Annotated[float | None, example(120.5)]
    key: Keys
    unit: Unit | None


@dataclass(eq=False, kw_only=True)
class LinesAnswer(InventoryAnswer[LinesOptions, LineMeasureRow]):
    submission: SubmissionRecord


def run(view: InventoryView, options: LinesOptions) -> LinesAnswer:
    record, selection = view.state.submission(options.submission), options.selection
    lines, tree = view.lines(record.id), view.tree(record.id)
    by_category: dict[str, list[Line]] = {
        category_id: [] for category_id in selection.category_ids(view, tree)
    }
    for year in selection.among_years(lines.years):
        for category_id, gas in sorted(lines.cells(year), key=lambda cell: gas_order(cell[1])):
            if category_id in by_category and selection.among_gases([gas]):
                by_category[category_id] += lines.of(category_id, gas, year)
    rows = [row for each, found in by_category.items() for row in _rows(tree.nodes[each].code, found)]
    return LinesAnswer(
        "lines",
        columns_of(LineMeasureRow),
        rows,
        subject=(record.id,),
        notes=standing(view, record) + lines.late_notes({row["year"] for row in rows}),
        options=options,
        labels=Labels(view),
        submission=record,
    )


def _rows(code: str, lines: list[Line]) -> Iterator[LineMeasureRow]:
    """Yield a category's rows line by line, and what serves several gases once."""
    values: dict[str, dict[tuple[str, str], dict[tuple[int, Value, str], None]]] = {}
    for line in lines:
        for measure, gas, value, unit in _measures(line):
            values.setdefault(line.name, {}).setdefault((measure, gas), {})[line.row.year, value, unit] = None
    for name, measures in values.items():
        for (measure, gas), cells in sorted(
            measures.items(), key=lambda item: _ORDER.get(item[0][0], len(_ORDER))
        ):
            for year, value, unit in cells:
                yield {
                    "category": code,
                    "line": name or None,
                    "measure": measure,
                    "gas": gas or None,
                    "year": year,
                    "value": value if isinstance(value, float) else None,
                    "key": value if isinstance(value, str) else None,
                    "unit": unit or None,
                }


def _measures(line: Line) -> Iterator[tuple[str, str, Value, str]]:
    if activity := line.printed(ACTIVITY):
        yield ACTIVITY, activity.gas, activity.value, activity.unit
    if line.emission is not None:
        yield EMISSION, line.gas, line.emission, unit_of(line.gas)
    elif line.mass is not None:  # A substance that has no GWP.
        yield EMISSION, line.gas, line.mass, f"kt {line.row.group}"
    if line.recovery is not None:
        yield RECOVERY, line.gas, line.recovery, unit_of(line.gas)
    for parameter in line.parameters:
        yield parameter.name, parameter.gas, parameter.value, parameter.unit
