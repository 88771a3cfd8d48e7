"""A submission's figures: its tree of categories, one level at a time, and the method behind each."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from math import ceil
from typing import NamedTuple, TypeVar

from fastapi import APIRouter, Response

from asfiled.api.pages.page import Page, Viewing
from asfiled.api.pages.parts import (
    CategoryLink,
    ShownFigure,
    answered,
    category_choices,
    gas_choices,
    result_figure,
    table_decimals,
)
from asfiled.api.pages.search import asked_category
from asfiled.api.pages.submission import breadcrumbs_to, results_link, submission_frame
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import GHG, gas_order
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF
from asfiled.domain.memo_items import NATIONAL_TOTALS
from asfiled.domain.text import in_language
from asfiled.formats.layouts.common.names import category_name
from asfiled.formats.layouts.common.years import choose_years
from asfiled.projections.labels import Labels
from asfiled.projections.queries.options import ResultsOptions
from asfiled.projections.results.methods import end_of
from asfiled.projections.results.results import Results
from asfiled.projections.rows import Row
from asfiled.projections.selection import Selection
from asfiled.projections.state.records import SubmissionRecord

router = APIRouter()

YEARS_ACROSS, _MOST_YEARS_ACROSS = 7, 8
T = TypeVar("T")
_GASES_ABOVE_PARTS, _GASES_ACROSS = 5, 9


class _Place(NamedTuple):
    """A row of the tree. It has no gas if the category has no figures of its own."""

    category_id: str
    depth: int
    gas: str | None


class ShownSeries(NamedTuple):
    gas: str | None
    unit: str
    figures: list[ShownFigure | None]
    bases: list[str]


class TreeRow(NamedTuple):
    code: str
    link: CategoryLink | None
    """None if the row above is of the same category."""
    depth: int
    is_total: bool
    has_parts: bool
    is_partial: bool
    starts_memo_items: bool
    is_memo: bool
    """True if it counts in no sum, and does not stand among the memo items."""
    series: ShownSeries | None


class MethodRow(NamedTuple):
    """An emission, formula or input of a category's method, and the revision that last set it."""

    name: str
    is_emission: bool
    title: str
    formula: str | None
    note: str
    unit: str | None
    revision: str
    late_on: str


@router.get("/submissions/{submission}")
def top_results(page: Viewing, submission: str) -> Response:
    """Show the totals and sectors, or lead to the category that the form names."""
    with suppress(Refusal):  # `_results` shows it under the form.
        if category_id := asked_category(page):
            record = page.view.state.submission(submission)
            return page.redirect(results_link(page, record.id, category_id, _arguments(page)).address)
    return _results(page, submission, None)


@router.get("/submissions/{submission}/categories/{code}")
def category_results(page: Viewing, submission: str, code: str) -> Response:
    return _results(page, submission, code)


def _arguments(page: Page) -> dict[str, str]:
    """Return the filters that links up and down the tree hand on."""
    return {name: page.asked(name) for name in ("gas", "year", "co2e")}


def _results(page: Page, submission: str, code: str | None) -> Response:
    record = page.view.state.submission(submission)
    category_id = page.find(code) if code else None
    results, tree, breadcrumbs = page.view.results(record.id), page.view.tree(record.id), None
    if category_id:
        breadcrumbs = breadcrumbs_to(page, record.id, category_id, _arguments(page))
        breadcrumbs = breadcrumbs._replace(links=breadcrumbs.links[:-1])
    return answered(
        page,
        "results.html",
        lambda: _figures(page, record, category_id or asked_category(page)),
        submission=submission_frame(page, record, breadcrumbs),
        name=category_id and category_name(page.labels, tree, category_id, alone=True),
        code=category_id and tree.nodes[category_id].code,
        categories=category_choices(page),
        gas=None,
        gases=gas_choices(page, results.gases(category_id or WITH_LULUCF)),
    )


def _figures(page: Page, record: SubmissionRecord, category_id: str | None) -> dict[str, object]:
    results, tree = page.view.results(record.id), page.view.tree(record.id)
    chosen = Selection.of(gas=page.asked("gas") or None, year=page.asked("year") or None)
    gas = chosen.gases[0] if chosen.gases else None
    places, empty = _places(results, category_id, gas)
    codes = tuple(dict.fromkeys(tree.nodes[place.category_id].code for place in places))
    gases = tuple(dict.fromkeys(place.gas for place in places if place.gas))
    options = ResultsOptions(
        submission=record.id,
        category=codes or (category_id or WITH_LULUCF,),
        gas=gases,
        co2e=bool(page.asked("co2e")),
    )
    answer = page.queries.run(options)
    found: dict[tuple[str, str | None], dict[int, Row]] = {}
    for row in answer.rows:
        found.setdefault((page.view.index.ids[row["category"]], row["gas"]), {})[row["year"]] = row
    cells = {place: found.get((place.category_id, place.gas), {}) for place in places}

    own = [place for place in places if place.category_id == category_id]
    if len(places) > len(own) > _GASES_ABOVE_PARTS and own[-1].gas == GHG:
        places = [place for place in places if place not in own[:-1]]
    known = {row["year"] for row in answer.rows if row["basis"] != "unknown"}
    # The newest year always shows: in a draft it is the one most likely to be unknown.
    years = choose_years({*known, *record.all_years[-1:]} if known else record.all_years, YEARS_ACROSS)
    years = chosen.among_years(record.all_years) if chosen.years else years
    years_down = chosen.among_years(record.all_years)
    every_year = [_series(page, place, cells[place], years_down) for place in own if years_down]
    shown = {place: cells[place] for place in places}
    in_files = {
        **_arguments(page),
        "category": category_id and f"{tree.nodes[category_id].code}.*",
        "gas": gas or sorted({*gases, *results.gases(category_id or WITH_LULUCF)}, key=gas_order),
    }
    return {
        "gas": gas,
        "in_files": in_files,
        "tables": [
            (some, [*_tree_rows(page, record.id, category_id, shown, some)])
            for some in _in_runs(years, _MOST_YEARS_ACROSS) or [[]]
        ],
        "empty": [results_link(page, record.id, each, _arguments(page)) for each in empty],
        "every_year": _in_runs(every_year, _GASES_ACROSS),
        "years_down": years_down,
        "method": method_rows(page, record.id, category_id) if category_id else [],
        "notes": answer.notes,
    }


def _in_runs(columns: Sequence[T], most: int) -> list[Sequence[T]]:
    """Cut columns into tables of about one width, each narrow enough for a sheet of paper."""
    size = ceil(len(columns) / ceil(len(columns) / most)) if columns else 1
    return [columns[start : start + size] for start in range(0, len(columns), size)]


def _places(results: Results, category_id: str | None, gas: str | None) -> tuple[list[_Place], list[str]]:
    """Return the rows of a category, or of the totals, and of its parts; and the parts with no figures."""
    if category_id:
        places = [
            _Place(category_id, 0, g) for g in _gases_with_figures(results, category_id) if gas in (None, g)
        ]
    else:
        places = [_Place(total, 0, g) for total in TOTALS for g in _gases_shown(results, total, gas)]
    tree = results.tree
    parts = sorted(tree.parts(category_id or WITH_LULUCF), key=tree.order.__getitem__)
    beneath = {part: [*_down_to_figures(results, part, gas, 1 if category_id else 0)] for part in parts}
    for part in sorted(parts, key=lambda part: (part not in NATIONAL_TOTALS, tree.nodes[part].memo is True)):
        places += beneath[part]
    return places, [part for part in parts if not beneath[part]]


def _gases_with_figures(results: Results, category_id: str) -> list[str]:
    return [gas for gas in results.gases(category_id) if results.series(category_id, gas).cells]


def _gases_shown(results: Results, category_id: str, gas: str | None) -> list[str]:
    """Return the gas chosen; or all gases as one; or, where there is no such sum, each gas."""
    if gas:
        return [gas] if results.series(category_id, gas).cells else []
    return [GHG] if results.series(category_id, GHG).cells else _gases_with_figures(results, category_id)


def _down_to_figures(results: Results, category_id: str, gas: str | None, depth: int) -> Iterator[_Place]:
    """Yield a category's rows; or, if it has no figures of its own, the way down to those that have."""
    if gases := _gases_shown(results, category_id, gas):
        yield from (_Place(category_id, depth, each) for each in gases)
        return
    parts = sorted(results.tree.parts(category_id), key=results.tree.order.__getitem__)
    if beneath := [place for part in parts for place in _down_to_figures(results, part, gas, depth + 1)]:
        yield from [_Place(category_id, depth, None), *beneath]


def _series(page: Page, place: _Place, cells: Mapping[int, Row], years: Sequence[int]) -> ShownSeries:
    decimals = table_decimals(row["value"] for row in cells.values())
    unit = next((row["unit"] for row in cells.values()), "")
    figures = [result_figure(page, cells.get(year), decimals) for year in years]
    return ShownSeries(place.gas, unit, figures, [*dict.fromkeys(row["basis"] for row in cells.values())])


def _tree_rows(
    page: Page,
    submission: str,
    opened: str | None,
    places: Mapping[_Place, dict[int, Row]],
    years: Sequence[int],
) -> Iterator[TreeRow]:
    """Yield the table's rows. `opened` is the category that the page is about, if any."""
    tree, above, among_memo_items = page.view.tree(submission), None, False
    for place, cells in places.items():
        category_id, node = place.category_id, tree.nodes[place.category_id]
        is_part = category_id != opened and place.depth == (1 if opened else 0)
        is_total = category_id in NATIONAL_TOTALS
        starts_memo_items = node.memo is True and is_part and not (among_memo_items or is_total)
        among_memo_items |= starts_memo_items
        yield TreeRow(
            node.code,
            None if category_id == above else results_link(page, submission, category_id, _arguments(page)),
            place.depth,
            category_id == opened or is_total,
            bool(tree.parts(category_id)),
            node.partial,
            starts_memo_items,
            not (among_memo_items or is_total or node.counts(place.gas or GHG)),
            _series(page, place, cells, years) if cells else None,
        )
        above = category_id


def method_rows(page: Page, submission: str, category_id: str) -> list[MethodRow]:
    """Return a category's emissions and then its inputs, without formulas or notes if those are concealed."""
    state, method = page.view.state, page.view.methods.method(category_id, end_of(submission))
    is_open, rows = category_id not in page.concealed_categories, []
    for name, current in (*method.emissions.items(), *method.quantities.items()):
        definition, is_emission = current.definition, name in method.emissions
        title = in_language(definition.title, page.lang)
        note = in_language(definition.note, page.lang) if is_open and is_emission else ""
        formula, late_on = (
            definition.formula if is_open else None,
            Labels(page.view).late_on(state.revisions[current.revision]),
        )
        rows.append(
            MethodRow(name, is_emission, title, formula, note, definition.unit, current.revision, late_on)
        )
    return rows
