"""One category through all submissions: its series plotted together, one year's steps, and its revisions."""

from fastapi import APIRouter, Response

from asfiled.api.pages.page import Page, Viewing
from asfiled.domain.errors import NotFound
from asfiled.domain.gases import GHG, gas_order, parse_gas
from asfiled.formats.layouts.common.names import measure
from asfiled.formats.layouts.common.terms import term_for
from asfiled.formats.writers.plots import Curve, time_series
from asfiled.language import join_list, tr, with_remark
from asfiled.projections.queries.answer import Row, Selection
from asfiled.projections.queries.options import HistoryOptions, ResultsOptions, SeriesOptions
from asfiled.projections.state.records import RevisionRecord

router = APIRouter()


@router.get("/categories")
def search(page: Viewing) -> Response:
    """List the categories whose code or name holds the words. An exact code leads straight to its page."""
    words = page.asked("find")
    if words in page.view.index.ids:
        return page.go(page.url("categories", words))
    rows = [
        row
        for row in page.categories.rows
        if all(
            word in f"{row['category']} {row['name']} {row['other_codes']}".casefold()
            for word in words.casefold().split()
        )
    ]
    return page.render("categories.html", view=page.view, rows=page.slice(rows, 100))


@router.get("/categories/{code}")
def category(page: Viewing, code: str) -> Response:
    view, category_id = page.view, page.find(code)
    if not (entries := view.state.in_order()):
        raise NotFound(tr("The inventory has no submission yet."))
    tree = view.tree(entries[-1].id)
    code, gases = tree.nodes[category_id].code, _gases(page, category_id)
    gas, co2e = _gas(page, gases), bool(page.asked("co2e"))
    numbers = _numbers(page, code, gas)
    years = sorted(
        {year for record in entries for year in view.results(record.id).series(category_id, gas).cells}
    )
    year = min(Selection.of(year=page.asked("year") or None).years or _first_years(numbers) or years or [0])
    answer = page.queries.run(SeriesOptions.of(category=code, gas=gas, year=year or None, co2e=co2e))

    above = {view.index.ids[each] for each in page.trail(entries[-1].id, category_id)}
    own = {row["id"]: row["revision"] for row in page.queries.run(HistoryOptions(category=f"{code}.*")).rows}
    inherited = {t.revision.id: t.revision for each in above for t in view.index.changes.get(each, ())}
    revisions = sorted((inherited | own).values(), key=lambda revision: revision.order, reverse=True)
    shown = page.slice(revisions)
    timeline: dict[str, list[RevisionRecord]] = {}
    for revision in shown.items:
        timeline.setdefault(revision.submission, []).append(revision)
    return page.render(
        "category.html",
        view=view,
        tree=tree,
        category_id=category_id,
        newest=entries[-1],
        gas=gas,
        gases=gases,
        plotted=list(numbers),
        year=year,
        years=years,
        steps=answer.rows[::-1],
        revisions=shown,
        timeline={name: each[::-1] for name, each in timeline.items()},
        notes=answer.notes,
    )


@router.get("/categories/{code}/plot.png")
def plot(page: Viewing, code: str) -> Response:
    gas, curves, unit = _gas(page, _gases(page, page.find(code))), [], ""
    for name, rows in _numbers(page, code, gas).items():
        draft = page.view.state.submissions[name].state == "draft"
        remark = "reconstructed" if any(row["basis"] == "reconstructed" for row in rows) else ""
        remark = join_list(map(term_for, filter(None, ["draft" if draft else "", remark])))
        curves.append(Curve(with_remark(name, remark), {r["year"]: r["value"] for r in rows}, bool(remark)))
        unit = measure(gas, rows[0]["unit"])
    if not curves:
        raise NotFound(tr("There are no numbers to plot."))
    return Response(time_series(curves, unit=unit, successive=True), media_type="image/png")


def _gases(page: Page, category_id: str) -> list[str]:
    """Return the gases for which any submission has a cell."""
    every = [page.view.results(name) for name in page.view.state.submissions]
    return sorted(
        {gas for each in every for gas in each.gases(category_id) if each.series(category_id, gas).cells},
        key=gas_order,
    )


def _gas(page: Page, gases: list[str]) -> str:
    """Without a choice: the only gas, or all as one, or the first."""
    if asked := page.asked("gas"):
        return parse_gas(asked)
    return GHG if not gases or (GHG in gases and len(gases) > 2) else gases[0]


def _numbers(page: Page, code: str, gas: str) -> dict[str, list[Row]]:
    """Return the numbers of each submission that has any."""
    co2e, found = bool(page.asked("co2e")), {}
    for record in page.view.state.in_order():
        answer = page.queries.run(ResultsOptions.of(submission=record.id, category=code, gas=gas, co2e=co2e))
        if rows := [row for row in answer.rows if row["value"] is not None]:
            found[record.id] = rows
    return found


def _first_years(numbers: dict[str, list[Row]]) -> list[int]:
    return [rows[0]["year"] for rows in numbers.values()]
