"""One category through all submissions: its series plotted together, one year's steps, and its revisions."""

from typing import NamedTuple

from fastapi import APIRouter, Response

from asfiled.api.pages.change_parts import ShownCause, reason_form, shown_causes
from asfiled.api.pages.drivers import ShownEvidence, shown_evidence
from asfiled.api.pages.page import Page, Viewing
from asfiled.api.pages.parts import (
    CategoryLink,
    ShownFigure,
    answered,
    banners,
    categories_above,
    category_link,
    gas_choices,
    result_figure,
    signed,
    table_decimals,
)
from asfiled.api.pages.revision_parts import timeline
from asfiled.domain.errors import NotFound
from asfiled.domain.gases import GHG, gas_order, parse_gas
from asfiled.formats.layouts.common.names import category_name, gas_name, measure
from asfiled.formats.layouts.common.terms import term_for
from asfiled.formats.writers.plots import Curve, time_series
from asfiled.language import join_list, tr, with_remark
from asfiled.projections.queries.options import HistoryOptions, ResultsOptions, SeriesOptions
from asfiled.projections.queries.series import SeriesAnswer, SeriesFigure, SeriesRow
from asfiled.projections.reports.recalculation_table import RecalculationTable
from asfiled.projections.rows import Row
from asfiled.projections.selection import Selection
from asfiled.projections.state.records import RevisionRecord

router = APIRouter()


class Step(NamedTuple):
    """One year's figure in one submission, with its difference from the last submission that knew it."""

    row: SeriesRow
    state: str
    figure: ShownFigure | None
    difference: str
    compared_with: str | None
    skips_submissions: bool
    causes: list[ShownCause]
    evidence: ShownEvidence | None


@router.get("/categories/{code}")
def category(page: Viewing, code: str) -> Response:
    view, category_id = page.view, page.find(code)
    if not (submissions := view.state.in_order()):
        raise NotFound(tr("The inventory has no submission yet."))
    tree = view.tree(submissions[-1].id)
    gases, above = _gases(page, category_id), categories_above(tree, category_id)
    kept = {name: page.asked(name) for name in ("year", "co2e")}

    def link(each: str) -> CategoryLink:
        gas = page.asked("gas") if page.asked("gas") in view.results(submissions[-1].id).gases(each) else None
        return category_link(page, tree, each, page.url("categories", tree.nodes[each].code, gas=gas, **kept))

    code = tree.nodes[category_id].code
    revisions = page.slice(_revisions(page, code, above))
    return answered(
        page,
        "category.html",
        lambda: _followed(page, category_id, code, _chosen_gas(page, gases)),
        name=category_name(page.labels, tree, category_id, alone=True),
        code=code,
        above=[*map(link, above)],
        parts=[*map(link, sorted(tree.parts(category_id), key=tree.order.__getitem__))],
        banners=banners(page),
        gas=None,
        gases=gas_choices(page, gases) if gases else [],
        year=None,
        years=sorted({year for each in submissions for year in each.all_years}),
        revisions=revisions,
        timeline=timeline(view, revisions.items[::-1])[::-1],
    )


def _followed(page: Page, category_id: str, code: str, gas: str) -> dict[str, object]:
    """Return one gas's series, and its steps in the first year that was asked for or has a number."""
    view, numbers, co2e = page.view, _numbers(page, code, gas), bool(page.asked("co2e"))
    years = {y for name in view.state.submissions for y in view.results(name).series(category_id, gas).cells}
    first_years = [rows[0]["year"] for rows in numbers.values()]
    year = min(Selection.of(year=page.asked("year") or None).years or first_years or years or [0])
    answer: SeriesAnswer = page.queries.run(
        SeriesOptions.of(category=code, gas=gas, year=year or None, co2e=co2e)
    )
    rows = answer.rows[::-1]
    known = [each for each in answer.figures if each.row["basis"] != "unknown"] or answer.figures
    decimals = table_decimals(row["value"] for row in rows)
    return {
        "gas": gas,
        "gas_name": gas_name(gas),
        "in_co2e": co2e or gas == GHG,
        "plotted": [*numbers],
        "year": year,
        "years": sorted({*years, year} - {0}),
        "measure": measure(gas, rows[0]["unit"]) if rows else "",
        "steps": [_step(page, category_id, each, decimals) for each in reversed(known)],
        "unknown_in": [each.row["submission"] for each in reversed(answer.figures) if each not in known],
        "notes": answer.notes,
    }


@router.get("/categories/{code}/plot.png")
def plot(page: Viewing, code: str) -> Response:
    gas, curves, unit = _chosen_gas(page, _gases(page, page.find(code))), [], ""
    for submission, rows in _numbers(page, code, gas).items():
        remarks = ["draft"] if page.view.state.submissions[submission].state == "draft" else []
        remarks += ["reconstructed"] if any(row["basis"] == "reconstructed" for row in rows) else []
        label = with_remark(submission, join_list(map(term_for, remarks)))
        curves.append(Curve(label, {row["year"]: row["value"] for row in rows}, bool(remarks)))
        unit = measure(gas, rows[0]["unit"])
    if not curves:
        raise NotFound(tr("There are no numbers to plot."))
    return Response(time_series(curves, unit=unit, successive=True), media_type="image/png")


def _step(page: Page, category_id: str, found: SeriesFigure, decimals: int) -> Step:
    row, since, step = found.row, found.compared_with, found.step
    view, submission, difference, skips = page.view, row["submission"], "", False
    if since and row["difference"] is not None:
        earlier = view.results(since).series(category_id, row["gas"]).basis(row["year"])
        difference = page.marks.mark(row["basis"], earlier) + signed(row["difference"], decimals)
        skips = view.state.preceding(submission) is not view.state.submissions[since]
    form = reason_form(page, submission, row, [row["year"]])
    causes = shown_causes(page, page.labels, step, decimals, form) if step else []
    figure = result_figure(page, {**row, "missing": found.missing}, decimals)
    evidence = None
    if since and step:
        table = RecalculationTable(view, since, submission, as_filed=True, mass=not page.asked("co2e"))
        evidence = shown_evidence(page, table, category_id, step, decimals)
    state = view.state.submissions[submission].state
    return Step(row, state, figure, difference, since, skips, causes, evidence)


def _revisions(page: Page, code: str, above: list[str]) -> list[RevisionRecord]:
    """Return the revisions of a category, and of those above and beneath it, the newest first."""
    view = page.view
    names = {row["id"] for row in page.queries.run(HistoryOptions(category=f"{code}.*")).rows}
    names |= {change.revision.id for each in above for change in view.index.changes.get(each, ())}
    return sorted((view.state.revisions[name] for name in names), key=lambda each: each.order, reverse=True)


def _gases(page: Page, category_id: str) -> list[str]:
    """Return the gases for which any submission has a cell."""
    every = [page.view.results(name) for name in page.view.state.submissions]
    return sorted(
        {gas for each in every for gas in each.gases(category_id) if each.series(category_id, gas).cells},
        key=gas_order,
    )


def _chosen_gas(page: Page, gases: list[str]) -> str:
    """Return the gas asked for; or else the only gas, or all as one, or the first."""
    if asked := page.asked("gas"):
        return parse_gas(asked)
    return GHG if not gases or (GHG in gases and len(gases) > 2) else gases[0]


def _numbers(page: Page, code: str, gas: str) -> dict[str, list[Row]]:
    """Return the rows with numbers, for each submission that has any."""
    co2e, found = bool(page.asked("co2e")), {}
    for record in page.view.state.in_order():
        answer = page.queries.run(ResultsOptions.of(submission=record.id, category=code, gas=gas, co2e=co2e))
        if rows := [row for row in answer.rows if row["value"] is not None]:
            found[record.id] = rows
    return found
