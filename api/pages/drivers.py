"""The drivers and hints that stand under a change on other pages, and the plot of its activity and factor."""

from typing import NamedTuple

from fastapi import APIRouter, Response

from asfiled.api.pages.page import Page, Viewing
from asfiled.api.pages.parts import signed
from asfiled.domain.errors import NotFound
from asfiled.domain.gases import GHG, parse_gas
from asfiled.formats.layouts.common.evidence import (
    driver_name,
    drivers_plot,
    evidence_in_year,
    hint_sentences,
    plot_caption,
)
from asfiled.language import tr
from asfiled.projections.recalculation.cells import ComparedCell
from asfiled.projections.reports.diagnosis import Diagnosis, diagnosis_where_needed
from asfiled.projections.reports.recalculation_table import RecalculationTable
from asfiled.projections.selection import Selection

router = APIRouter()


class ShownEvidence(NamedTuple):
    drivers: list[tuple[str, str]]
    """Each driver with its amount, the largest first."""
    sentence: str
    hints: list[str]
    late_on: str
    """The last day on which lines of this year were added to a sealed submission."""
    plot: str
    caption: str


def shown_evidence(
    page: Page, table: RecalculationTable, category_id: str, cell: ComparedCell, decimals: int
) -> ShownEvidence | None:
    """Return what the lines and hints say of a cell, if its change is unexplained or only stated."""
    if not (diagnosis := diagnosis_where_needed(table, category_id, [cell], whole=True)):
        return None
    year, (previous, latest) = cell.row["year"], table.sides
    sentence, hints = evidence_in_year(diagnosis, year), hint_sentences(diagnosis, year)
    if not sentence and not hints:
        return None
    drivers = []
    if diagnosis.adds_up and diagnosis.is_divided(year):
        amounts = sorted(diagnosis.by_driver(year).items(), key=lambda each: -abs(each[1]))
        drivers = [(driver_name(driver), signed(amount, decimals)) for driver, amount in amounts]
    plot = caption = ""
    if effect := diagnosis.main_effect:
        series = {"category": cell.row["category"], "gas": cell.row["gas"], "year": year}
        plot = page.url("comparison", "drivers.png", previous=previous, latest=latest, **series)
        caption = plot_caption(diagnosis, effect)
    return ShownEvidence(drivers, sentence, hints, diagnosis.late_at(year)[:10], plot, caption)


@router.get("/comparison/drivers.png")
def plot(page: Viewing) -> Response:
    view, picture = page.view, None
    if all(map(page.asked, ("previous", "latest", "category"))):
        table = RecalculationTable(view, page.asked("previous"), page.asked("latest"), mass=True)
        gas, years = parse_gas(page.asked("gas") or GHG), Selection.of(year=page.asked("year") or None).years
        diagnosis = Diagnosis(table, page.find(page.asked("category")), gas, years, whole=True)
        picture = drivers_plot(diagnosis) if diagnosis.years else None
    if not picture:
        raise NotFound(tr("There is no difference to plot."))
    return Response(picture.png, media_type="image/png")
