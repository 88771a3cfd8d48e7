"""Two submissions side by side: the causes of the difference as a whole, and then the changes one by one."""

from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from fastapi import APIRouter, Response

from asfiled.api.pages.change_parts import (
    ShownCause,
    change_table,
    marked_difference,
    shown_reasons,
    side_figure,
)
from asfiled.api.pages.listed_changes import ListedChange, effects_by_size, listed_changes
from asfiled.api.pages.page import Page, Viewing
from asfiled.api.pages.parts import (
    ShownFigure,
    answered,
    banners,
    category_choices,
    gas_choices,
    signed,
    submission_choices,
    table_decimals,
)
from asfiled.api.pages.results import YEARS_ACROSS
from asfiled.api.pages.revision_parts import listed_revision
from asfiled.api.pages.search import asked_category
from asfiled.domain.errors import NotFound, Refusal
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF, show_years
from asfiled.domain.text import in_language
from asfiled.formats.layouts.common.causes import HOW
from asfiled.formats.layouts.common.names import category_name, measure
from asfiled.formats.layouts.common.reasons import Reasons
from asfiled.formats.layouts.common.terms import heading_for
from asfiled.formats.layouts.common.years import choose_years
from asfiled.formats.writers.plots import WaterfallStep, waterfall
from asfiled.language import join_list, tr
from asfiled.projections.queries.options import RecalcOptions
from asfiled.projections.queries.recalc import RecalcAnswer
from asfiled.projections.recalculation.attribution import GWP, UNEXPLAINED, Cause
from asfiled.projections.recalculation.cells import SIDES, ComparedCell
from asfiled.projections.selection import Selection
from asfiled.projections.standing import standing
from asfiled.projections.state.records import SubmissionRecord

router = APIRouter()

_BARS, _UNSHOWN_LISTED = 10, 100
_EVERY_LEVEL = 99

_waterfall = lru_cache(32)(waterfall)


class SummaryYear(NamedTuple):
    cell: ComparedCell
    sides: tuple[ShownFigure, ShownFigure]
    difference: str
    unexplained: str


class ComparisonSummary(NamedTuple):
    """The chosen sum over a few years or, if it cannot be compared, the series that changed most."""

    title: str
    is_sum: bool
    has_unexplained: bool
    years: list[SummaryYear]


class YearCauses(NamedTuple):
    """The causes of one cell's difference, as its waterfall draws them."""

    cell: ComparedCell
    largest: list[tuple[ShownCause, str]]
    """Each with the revision, if it has one, by which the list of changes can be narrowed."""
    smaller_count: int
    smaller_effect: str
    unexplained: str


@router.get("/comparison")
def comparison(page: Viewing) -> Response:
    previous, latest = _sides(page, as_typed=False)
    records = [page.view.state.submissions[name] for name in (previous, latest)]
    return answered(
        page,
        "comparison.html",
        lambda: _compared(page, *_sides(page)),
        previous=previous,
        latest=latest,
        sides=[(record.id, record.state) for record in records],
        banners=banners(page, *records),
        submissions=submission_choices(page),
        categories=category_choices(page),
        gases=gas_choices(
            page, (gas for each in records for gas in page.view.results(each.id).gases(WITH_LULUCF))
        ),
    )


def _sides(page: Page, *, as_typed: bool = True) -> tuple[str, str]:
    """Return the submissions asked for: by default the newest that has figures, and the one before it.

    Unless `as_typed`, one that does not exist gives way to the default, so that the form can still be shown.
    """
    state = page.view.state

    def asked(side: str) -> SubmissionRecord | None:
        with suppress(*(() if as_typed else (Refusal,))):
            return state.submission(page.asked(side)) if page.asked(side) else None
        return None

    records = [record for record in state.in_order() if record.state != "past"] or state.in_order()
    if latest := asked("latest") or (records[-1] if records else None):
        usual = state.preceding(latest.id, filed=True) or state.preceding(latest.id)
        if previous := asked("previous") or usual:
            return previous.id, latest.id
    raise NotFound(tr("There is no earlier submission to compare with."))


def _terms(page: Page, previous: str, latest: str) -> dict[str, Any]:
    """Return the options that say what is compared, and in which GWPs, split and unit."""
    gwp, split, mass = page.asked("gwp") or "latest", page.asked("split") or "plain", bool(page.asked("mass"))
    return {"previous": previous, "latest": latest, "gwp": gwp, "split": split, "mass": mass}


def _filters(page: Page, code: str | None) -> dict[str, Any]:
    """Return the options that choose the changes. The list and every file are made from the same ones."""
    return {
        "category": code and (code if page.asked("level") == "alone" else f"{code}.*"),
        "gas": page.asked("gas") or None,
        "year": page.asked("year") or None,
        "unexplained": bool(page.asked("unexplained")),
        "significant": bool(page.asked("significant")),
        "cause": page.asked("cause") or None,
    }


def _downloads(page: Page, terms: dict[str, Any], filters: dict[str, Any]) -> list[tuple[str, str]]:
    """Return the text and address of each file. A chapter that is narrowed goes as deep as the list does."""
    sort = "category" if page.asked("sort") == "category" else "impact"
    listed = terms | filters | {"sort": sort, "undivided": True}
    depth = _EVERY_LEVEL if any(filters.values()) and page.asked("level") != "alone" else None
    return [
        (tr("Excel: the recalculation table"), page.download("recalculations", format="xlsx", **listed)),
        (tr("Excel: the causes"), page.download("explanations", format="xlsx", **listed)),
        ("CSV", page.download("recalculations", format="csv", **listed)),
        (tr("Word: these changes"), page.download("explanations", format="docx", **listed)),
        (
            tr("Word: the recalculation chapter"),
            page.download("report", format="docx", depth=depth, **terms, **filters),
        ),
    ]


def _compared(page: Page, previous: str, latest: str) -> dict[str, object]:
    view, tree, category_id = page.view, page.view.tree(latest), asked_category(page)
    code = tree.nodes[category_id].code if category_id else None
    terms, chosen = _terms(page, previous, latest), _filters(page, code)
    answer: RecalcAnswer = page.queries.run(RecalcOptions.of(**terms, **chosen, undivided=True))
    compared, options, selection = answer.table.comparison, answer.options, answer.options.selection
    changes = listed_changes(
        answer, sums=page.asked("level") == "sums", every_year=bool(page.asked("every_year"))
    )
    summary, causes = _overview(page, previous, latest, code or WITH_LULUCF, selection, changes)
    if page.asked("sort") == "category":
        changes.sort(key=lambda each: (tree.order[each.change.category_id], each.change.gas, each.year))
    shown = page.slice(changes)
    cells = [*([causes.cell] if causes else []), *(each.cell for each in shown.items)]
    cited = dict.fromkeys(name for cell in cells for name in cell.reasons if name in view.state.revisions)
    unshown = [] if options.unexplained or options.cause else answer.unshown
    in_banners = standing(view, compared.previous.record, compared.latest.record)
    filters = [
        category_id and category_name(page.labels, tree, category_id),
        join_list(selection.gases),
        show_years(selection.years),
        options.unexplained and tr("unexplained only, by the size of that part"),
        options.significant and tr("at least 500 kt CO2e or 0.05 % of the total"),
        options.cause and tr("reached by revision {revision}", revision=options.cause),
    ]
    return {
        "options": options,
        "selection": selection,
        "downloads": _downloads(page, terms, chosen),
        "remarks": [in_language(note, page.lang) for note in answer.notes if note not in in_banners],
        "summary": summary,
        "causes": causes,
        "gwp": None if options.mass or compared.as_filed else compared.latest.record.gwp,
        "filters": [*filter(None, filters)],
        "shown": shown,
        "table": change_table(page, answer, shown.items),
        "series_count": len({id(each.change) for each in changes}),
        "unexplained_count": len({id(each.change) for each in changes if each.unexplained_years}),
        "only_sums_pass": bool(answer.rows) and not changes,
        "is_filtered_out": any(filters) and bool(answer.left_out.get("filtered")),
        "left_out": answer.left_out,
        "cited": [listed_revision(page.labels, view.state.revisions[name]) for name in cited],
        "unshown": [listed_revision(page.labels, revision) for revision in unshown[:_UNSHOWN_LISTED]],
        "unshown_count": len(unshown),
    }


def _overview(
    page: Page, previous: str, latest: str, code: str, selection: Selection, changes: list[ListedChange]
) -> tuple[ComparisonSummary | None, YearCauses | None]:
    """Return what stands above the list of changes: one series over the years, and one year's causes."""
    cells = _series(page, previous, latest, code, (*selection.gases, GHG)[0], selection)
    is_sum = any(cell.row["difference"] is not None for cell in cells.values())
    if not is_sum and changes:
        cells = _series(
            page, previous, latest, changes[0].cell.row["category"], changes[0].change.gas, selection
        )
    drawn = _drawn_cell(page, cells)
    if not (is_sum or drawn):
        return None, None
    comparable = [year for year, cell in cells.items() if cell.row["difference"] is not None]
    years = sorted(
        {*choose_years(comparable or cells, YEARS_ACROSS), *([drawn.row["year"]] if drawn else [])}
    )
    decimals = table_decimals(cell.row[side] for cell in cells.values() for side in SIDES)

    def column(cell: ComparedCell) -> SummaryYear:
        sides = (
            side_figure(page, cell, "previous", previous, decimals),
            side_figure(page, cell, "latest", latest, decimals),
        )
        return SummaryYear(
            cell, sides, marked_difference(page, cell, decimals), signed(cell.row["unexplained"], decimals)
        )

    view, first = page.view, cells[years[0]]
    name = category_name(page.labels, view.tree(latest), view.index.ids[first.row["category"]], alone=True)
    title = join_list([name, measure(first.row["gas"], first.row["unit"])])
    has_unexplained = any(cell.row["unexplained"] for cell in cells.values())
    summary = ComparisonSummary(title, is_sum, has_unexplained, [column(cells[year]) for year in years])
    return summary, _year_causes(page, drawn, decimals) if drawn else None


def _series(
    page: Page, previous: str, latest: str, code: str, gas: str, within: Selection
) -> dict[int, ComparedCell]:
    """Return one series' cells in the years that both submissions cover, changed or not."""
    chosen = {"category": code, "gas": gas, "year": sorted(within.years), "all": True}
    answer: RecalcAnswer = page.queries.run(RecalcOptions.of(**_terms(page, previous, latest), **chosen))
    return {cell.row["year"]: cell for cell in answer.cells if cell.row["status"] != "new-year"}


def _drawn_cell(page: Page, cells: dict[int, ComparedCell]) -> ComparedCell | None:
    """Return the cell whose causes are drawn: that of the year asked for, or the last one that changed."""
    changed = {str(year): cell for year, cell in cells.items() if cell.effects}
    return changed.get(page.asked("at")) or next(reversed(changed.values()), None)


def _bars(cell: ComparedCell) -> tuple[list[tuple[Cause, float]], list[tuple[Cause, float]]]:
    """Return the causes that get a bar each, and the smaller ones, which share one."""
    explained = [(cause, effect) for cause, effect in effects_by_size(cell) if cause != UNEXPLAINED]
    return explained[:_BARS], explained[_BARS:]


def _year_causes(page: Page, cell: ComparedCell, decimals: int) -> YearCauses:
    largest, smaller = _bars(cell)
    listed = [
        (
            ShownCause(
                cause.how,
                signed(effect, decimals),
                shown_reasons(page, page.labels, cause.cause),
                late_on=cell.late.get(cause, "")[:10],
            ),
            "" if cause.cause[0] == GWP else cause.cause[0],
        )
        for cause, effect in largest
    ]
    rest = signed(sum(effect for _, effect in smaller), decimals)
    return YearCauses(cell, listed, len(smaller), rest, signed(cell.row["unexplained"] or None, decimals))


@router.get("/comparison/causes.png")
def plot(page: Viewing) -> Response:
    chosen = Selection.of(gas=page.asked("gas") or GHG, year=page.asked("year") or None)
    code = page.asked("category").removesuffix(".*") or WITH_LULUCF
    if not (cell := _drawn_cell(page, _series(page, *_sides(page), code, chosen.gases[0], chosen))):
        raise NotFound(tr("There is no difference to plot."))
    largest, smaller = _bars(cell)
    steps = [
        WaterfallStep(f"[{n}] {_label(page, cause)}", effect, HOW[cause.how])
        for n, (cause, effect) in enumerate(largest, 1)
    ]
    if smaller:
        label, effect = tr("{count} smaller causes", count=len(smaller)), sum(each for _, each in smaller)
        least_sure = max((cause.how for cause, _ in smaller), key=[*HOW].index)
        steps.append(WaterfallStep(label, effect, HOW[least_sure]))
    if cell.row["unexplained"]:
        steps.append(WaterfallStep(heading_for("unexplained"), cell.row["unexplained"], "unexplained"))
    steps.append(WaterfallStep(heading_for("difference"), cell.row["difference"] or 0, "total"))
    return Response(_waterfall(tuple(steps), unit=cell.row["unit"]), media_type="image/png")


def _label(page: Page, cause: Cause) -> str:
    """Name a cause beneath its bar, by the categories and kinds of its revisions."""
    reasons = Reasons(page.labels)
    revisions = [page.view.state.revisions[name] for name in cause.cause if name != GWP]
    words = [f"{reasons.places(revisions)}: {reasons.kinds(revisions)}"] if revisions else []
    return join_list([*words, *([tr("Change of GWPs")] if GWP in cause.cause else [])])
