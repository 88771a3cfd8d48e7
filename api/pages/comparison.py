"""Two submissions side by side: the causes of the difference as a whole, and then the changes one by one."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from fastapi import APIRouter, Response

from asfiled.api.errors import problem_of
from asfiled.api.pages.changes import ListedChange, causes, listed
from asfiled.api.pages.page import Page, Viewing
from asfiled.api.pages.results import YEARS_ACROSS
from asfiled.domain.errors import NotFound, Refusal, StoreError
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF
from asfiled.formats.layouts.common.reasons import Reasons
from asfiled.formats.layouts.common.terms import heading_for
from asfiled.formats.layouts.common.years import choose_years
from asfiled.formats.writers.plots import WaterfallStep, waterfall
from asfiled.language import join_list, tr
from asfiled.projections.queries.answer import Answer, Row, Selection
from asfiled.projections.queries.options import RecalcOptions
from asfiled.projections.recalculation.attribution import GWP, UNEXPLAINED, Cause

router = APIRouter()

BARS = 10

_waterfall = lru_cache(32)(waterfall)


@router.get("/comparison")
def comparison(page: Viewing) -> Response:
    previous, latest = _sides(page)
    try:
        found = _compared(page, previous, latest)
    except StoreError:
        raise
    except Refusal as error:
        problem = problem_of(error)
        context = {"view": page.view, "previous": previous, "latest": latest, "problem": problem}
        return page.render("comparison.html", problem.status, gases=[], **context)
    return page.render(
        "comparison.html", view=page.view, previous=previous, latest=latest, problem=None, **found
    )


def _sides(page: Page) -> tuple[str, str]:
    """By default the newest submission that has figures, and the one before it."""
    state = page.view.state
    entries = [record for record in state.in_order() if record.state != "past"] or state.in_order()
    latest = (
        state.submission(page.asked("latest")) if page.asked("latest") else entries[-1] if entries else None
    )
    if latest and page.asked("previous"):
        return state.submission(page.asked("previous")).id, latest.id
    if latest and (previous := state.preceding(latest.id, filed=True) or state.preceding(latest.id)):
        return previous.id, latest.id
    raise NotFound(tr("There is no earlier submission to compare with."))


def _recalc(page: Page, previous: str, latest: str, selection: Selection, **flags: bool) -> Answer:
    """Run `recalc` in the GWPs, the split and the unit that the page was asked for."""
    options = RecalcOptions.of(
        previous=previous,
        latest=latest,
        category=selection.categories,
        gas=selection.gases,
        year=sorted(selection.years),
        gwp=page.asked("gwp") or "latest",
        split=page.asked("split") or "plain",
        mass=bool(page.asked("mass")),
        **flags,
    )
    answer: Answer = page.queries.run(options)
    return answer


def _compared(page: Page, previous: str, latest: str) -> dict[str, Any]:
    tree, level = page.view.tree(latest), page.asked("level")
    category_id = page.find(page.asked("category")) if page.asked("category") else None
    code = tree.nodes[category_id].code if category_id else None
    selection = Selection.of(
        code and (code if level == "alone" else f"{code}.*"),
        page.asked("gas") or None,
        page.asked("year") or None,
    )
    filters = {name: bool(page.asked(name)) for name in ("unexplained", "significant")}
    answer = _recalc(page, previous, latest, selection, **filters)
    comparison = answer.comparison
    assert comparison
    undivided = tuple(k for k in selection.category_ids(page.view, tree) if comparison.gases(k) == (GHG,))
    if undivided and not selection.gases:
        # Categories filed as all gases together have no row for any one gas.
        more = _recalc(page, previous, latest, Selection(undivided, (GHG,), selection.years), **filters)
        cited = {name for row in more.rows for name in row["reasons"]}
        unshown = [revision for revision in answer.unshown if revision.id not in cited]
        answer = replace(answer, rows=[*answer.rows, *more.rows], unshown=unshown)
    every_year = bool(page.asked("every_year"))
    rows = listed(answer, sums=level == "sums", every_year=every_year, cause=page.asked("cause"))
    by_code = page.asked("sort") == "category"

    gas = selection.gases[0] if selection.gases else GHG
    whole = _series(page, previous, latest, code or WITH_LULUCF, gas, selection)
    is_whole = any(cell["difference"] is not None for cell in whole.values())
    if not is_whole and rows:
        whole = _series(page, previous, latest, rows[0].cell["category"], rows[0].change.gas, selection)
    focus = _focus(page, whole)
    compared = [year for year, cell in whole.items() if cell["difference"] is not None]
    return {
        "answer": answer,
        "tree": tree,
        "category_id": category_id,
        "selection": selection,
        "gases": comparison.gases(WITH_LULUCF),
        "rows": page.slice(sorted(rows, key=lambda row: _place(row, tree.order)) if by_code else rows),
        "series": len({id(row.change) for row in rows}),
        "unexplained": len({id(row.change) for row in rows if row.unexplained_years}),
        "whole": whole,
        "is_whole": is_whole,
        "years": sorted(
            {*choose_years(compared or whole, YEARS_ACROSS), *([focus["year"]] if focus else [])}
        ),
        "focus": focus,
        "BARS": BARS,
    }


def _place(row: ListedChange, order: dict[str, int]) -> tuple[int, str, int]:
    return order[row.change.category_id], row.change.gas, row.year


def _series(page: Page, previous: str, latest: str, code: str, gas: str, within: Selection) -> dict[int, Row]:
    """Return one series' cells in the years that both submissions cover, changed or not."""
    selection = Selection((code,), (gas,), within.years)
    answer = _recalc(page, previous, latest, selection, all=True)
    return {row["year"]: row for row in answer.rows if row["status"] != "new-year"}


def _focus(page: Page, cells: dict[int, Row]) -> Row | None:
    """Return the cell whose causes are drawn: that of the year asked for, or the last one that changed."""
    changed = {str(year): cell for year, cell in cells.items() if cell["effects"]}
    return changed.get(page.asked("at")) or next(reversed(changed.values()), None)


@router.get("/comparison/causes.png")
def plot(page: Viewing) -> Response:
    chosen = Selection.of(gas=page.asked("gas") or GHG, year=page.asked("year") or None)
    code = page.asked("category").removesuffix(".*") or WITH_LULUCF
    if not (cell := _focus(page, _series(page, *_sides(page), code, chosen.gases[0], chosen))):
        raise NotFound(tr("There is no difference to plot."))
    named = [(source, effect) for source, effect in causes(cell) if source != UNEXPLAINED]
    steps = [
        WaterfallStep(
            f"[{n}] {_label(page, source)}", effect, "stated" if source.how == "stated" else "computed"
        )
        for n, (source, effect) in enumerate(named[:BARS], 1)
    ]
    if rest := named[BARS:]:
        label = tr("{count} smaller causes", count=len(rest))
        stated = any(source.how == "stated" for source, _ in rest)
        steps.append(
            WaterfallStep(label, sum(effect for _, effect in rest), "stated" if stated else "computed")
        )
    if cell["unexplained"]:
        steps.append(WaterfallStep(heading_for("unexplained"), cell["unexplained"], "unexplained"))
    steps.append(WaterfallStep(heading_for("difference"), cell["difference"], "total"))
    return Response(_waterfall(tuple(steps), unit=cell["unit"]), media_type="image/png")


def _label(page: Page, source: Cause) -> str:
    reasons = Reasons(page.view)
    revisions = [page.view.state.revisions[name] for name in source.cause if name != GWP]
    words = [f"{reasons.places(revisions)}: {reasons.kinds(revisions)}"] if revisions else []
    return join_list([*words, *([tr("Change of GWPs")] if GWP in source.cause else [])])
