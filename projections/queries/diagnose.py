"""The `diagnose` query: each change by line and driver, with hints at its cause."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Annotated, TypedDict

from msgspec.structs import replace

from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF
from asfiled.domain.lines import SEPARATOR
from asfiled.domain.text import Text
from asfiled.domain.tolerances import NOISE
from asfiled.language import Message
from asfiled.projections.labels import Labels
from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import DiagnoseOptions
from asfiled.projections.recalculation.attribution import UNEXPLAINED
from asfiled.projections.recalculation.line_changes import Driver
from asfiled.projections.reports.diagnosis import Diagnosis, diagnosis_notes
from asfiled.projections.reports.recalculation_table import RecalculationTable
from asfiled.projections.rows import Code, Column, Gas, Unit, Year, columns_of
from asfiled.projections.standing import standing
from asfiled.projections.view import InventoryView

_OwnValue = Annotated[float | str | None, Column("The driver's own value, in `driver_unit`.", (74.1,))]


class DiagnosisRow(TypedDict):
    category: Code
    gas: Gas
    year: Year
    line: Annotated[
        str | None, Column("After its category's code, if that lies beneath the one named.", ("peat",))
    ]
    driver: Driver
    effect: float | None
    unit: Unit
    previous: _OwnValue
    latest: _OwnValue
    driver_unit: Annotated[str | None, Column(examples=("t CO2/TJ",))]
    hints: Annotated[str | None, Column("Joined by commas.", ("offset",))]
    related: Annotated[str | None, Column("The hints' other categories, joined by commas.", ("1.A.2",))]


@dataclass(eq=False, kw_only=True)
class DiagnoseAnswer(InventoryAnswer[DiagnoseOptions, DiagnosisRow]):
    series: list[Diagnosis]
    """The rows again, as series in the order of the tree."""
    table: RecalculationTable

    def __post_init__(self) -> None:
        super().__post_init__()
        del self.rows

    @cached_property  # type: ignore[misc]
    def rows(self) -> list[DiagnosisRow]:  # type: ignore[override]
        """Worked out by need: they take every year's lines, and the readable forms show only a few years."""
        found = [(row, each) for each in self.series for year in each.years for row in _rows(each, year)]
        if self.options.sort == "impact":
            found.sort(key=lambda pair: -abs((pair[0]["effect"] or 0) * pair[1].to_co2e))
        return [row for row, _ in found]

    def gross_by_driver(self, year: int) -> dict[Driver, float]:
        """Return each driver's effects in a year in kt CO2e, added without sign, memo items aside."""
        gross: dict[Driver, float] = {}
        for each in self.series:
            is_counted = each.to_co2e and WITH_LULUCF in each.tree.sums_above(each.category_id, each.gas)
            if is_counted and year in each.years:
                for effect in each.effects(year):
                    gross[effect.driver] = gross.get(effect.driver, 0.0) + abs(effect.amount) * each.to_co2e
        return gross


def run(view: InventoryView, options: DiagnoseOptions) -> DiagnoseAnswer:
    """Return a row for each driver of each line, where the change arises or under the category named."""
    table = RecalculationTable(view, options.previous, options.latest, mass=options.mass, lang=options.lang)
    comparison, selection = table.comparison, options.selection
    named = {view.index.find(code) for code in selection.categories if not code.endswith("*")}
    series = []
    for category_id in table.category_ids(selection):
        for gas in selection.among_gases(comparison.gases(category_id)):
            diagnosis = Diagnosis(table, category_id, gas, selection.years, whole=category_id in named)
            if diagnosis.years and (options.unexplained or options.significant):
                diagnosis.years = [*_passing(table, diagnosis, options)]
            if diagnosis.years:
                series.append(diagnosis)
    return DiagnoseAnswer(
        "diagnose",
        columns_of(DiagnosisRow),
        [],
        subject=table.sides,
        notes=[
            *standing(view, comparison.previous.record, comparison.latest.record),
            *diagnosis_notes(table, series),
            *_undivided_by_gas(table, options),
        ],
        options=options,
        labels=Labels(view),
        series=series,
        table=table,
    )


def _passing(table: RecalculationTable, diagnosis: Diagnosis, options: DiagnoseOptions) -> Iterator[int]:
    """Yield the years in which what the rows add up to is unexplained, or significant, as asked."""
    category_id, gas = diagnosis.category_id, diagnosis.gas
    cells, attribution = table.series(category_id, gas), table.attribution
    for year in diagnosis.years:
        co2e = diagnosis.change(year) * diagnosis.to_co2e
        if options.significant and not table.is_significant(replace(cells[year], co2e=co2e)):
            continue
        if options.unexplained:
            terms = {} if diagnosis.whole or gas == GHG else attribution.terms(category_id, gas)
            sources = [(category_id, gas), *(term for term, years in terms.items() if year in years)]
            whole, *parts = (attribution.of(*each).get(year, {}).get(UNEXPLAINED, 0.0) for each in sources)
            if abs(whole - sum(parts)) <= NOISE * max(map(abs, (whole, *parts))):
                continue
        yield year


def _rows(diagnosis: Diagnosis, year: int) -> Iterable[DiagnosisRow]:
    tree, rows = diagnosis.tree, dict[object, DiagnosisRow]()
    code, gas = tree.nodes[diagnosis.category_id].code, diagnosis.gas
    hints, names, related = None, None, None
    for place, effect in enumerate(diagnosis.effects(year)):
        if (found := diagnosis.hints_on(effect)) != hints:
            hints = found
            names = ",".join({hint.name: None for hint in hints}) or None
            related = (
                ",".join({tree.nodes[each].code: None for hint in hints for each in hint.related}) or None
            )
        has_values = effect.previous is not None or effect.latest is not None
        row: DiagnosisRow = {
            "category": code,
            "gas": gas,
            "year": year,
            "line": _line_column(diagnosis.code_beneath(effect), effect.line),
            "driver": effect.driver,
            "effect": effect.amount if diagnosis.has_amounts else None,
            "unit": diagnosis.unit,
            "previous": effect.previous,
            "latest": effect.latest,
            "driver_unit": (effect.unit or None) if has_values else None,
            "hints": names,
            "related": related,
        }
        key = (row["line"], effect.driver) if gas == GHG else place
        rows[key] = _of_two_gases(rows[key], row) if key in rows else row
    return rows.values()


def _of_two_gases(first: DiagnosisRow, second: DiagnosisRow) -> DiagnosisRow:
    """Add the rows that two gases give one line and driver. Only values that they share are kept."""
    row = first.copy()
    row["effect"] = (first["effect"] or 0) + (second["effect"] or 0)
    if any(first[name] != second[name] for name in ("previous", "latest", "driver_unit")):
        row["previous"] = row["latest"] = row["driver_unit"] = None
    for name in ("hints", "related"):
        words = f"{first[name] or ''},{second[name] or ''}".split(",")
        row[name] = ",".join(dict.fromkeys(filter(None, words))) or None
    return row


@lru_cache(maxsize=4096)
def _line_column(code: str, line: str) -> str | None:
    """Put a line's words in lower case, since two filings may differ in it. `LPG` and `HFC-23` stay."""
    lowered = re.sub(r"\b[A-Z][a-z]+\b", lambda word: word[0].lower(), line)
    return SEPARATOR.join(filter(None, (code, lowered))) or None


def _undivided_by_gas(table: RecalculationTable, options: DiagnoseOptions) -> list[Text]:
    if options.gas or not table.undivided(options.selection):
        return []
    return [Message("Some categories were filed as all gases together: see --gas GHG.")]
