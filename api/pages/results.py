"""A submission's figures: its tree of categories, one level at a time, and the method behind each."""

from collections.abc import Iterator
from dataclasses import dataclass

from fastapi import APIRouter, Response
from markupsafe import Markup

from asfiled.api.pages.page import Page, Viewing
from asfiled.api.pages.templating import table_decimals
from asfiled.api.service import service_of
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF
from asfiled.formats.document import PAGE
from asfiled.formats.layouts import lay_out
from asfiled.formats.layouts.common.years import choose_years
from asfiled.formats.writers.html import html_body
from asfiled.projections.queries.answer import Row, Selection
from asfiled.projections.queries.options import ResultsOptions, SheetOptions
from asfiled.projections.results.methods import end_of
from asfiled.projections.results.results import Results

router = APIRouter()

YEARS_ACROSS = 7
_GASES_ABOVE_PARTS = 5

Place = tuple[str, int, str | None]
"""A category, how far it is indented, and a gas."""


@dataclass
class TreeRow:
    """One category and gas across the years; with no gas, a category that has no figures of its own."""

    category_id: str
    depth: int
    gas: str | None
    cells: dict[int, Row]

    @property
    def decimals(self) -> int:
        return table_decimals(row["value"] for row in self.cells.values())

    @property
    def unit(self) -> str:
        return next((str(row["unit"]) for row in self.cells.values()), "")

    @property
    def bases(self) -> list[str]:
        return list(dict.fromkeys(row["basis"] for row in self.cells.values()))


@router.get("/submissions/{submission}")
def submission(page: Viewing, submission: str) -> Response:
    if code := page.asked("category"):
        kept = {name: page.asked(name) for name in ("gas", "year", "co2e")}
        return page.go(page.url("submissions", submission, "categories", code, **kept))
    return _figures(page, submission, None)


@router.get("/submissions/{submission}/categories/{code}")
def category(page: Viewing, submission: str, code: str) -> Response:
    return _figures(page, submission, code)


def _figures(page: Page, submission: str, code: str | None) -> Response:
    record = page.view.state.submission(submission)
    category_id = page.find(code) if code else None
    figures, co2e = page.view.results(record.id), bool(page.asked("co2e"))
    chosen = Selection.of(gas=page.asked("gas") or None, year=page.asked("year") or None)
    gas = chosen.gases[0] if chosen.gases else None

    places: list[Place] = [(each, 0, g) for each in TOTALS for g in _headline(figures, each, gas)]
    if category_id:
        places = [(category_id, 0, g) for g in _filled(figures, category_id) if gas in (None, g)]
    parts = sorted(figures.tree.parts(category_id or WITH_LULUCF), key=figures.tree.order.__getitem__)
    beneath = {part: list(_down_to_figures(figures, part, gas, 1 if category_id else 0)) for part in parts}
    for part in sorted(parts, key=lambda part: figures.tree.nodes[part].memo is True):
        places += beneath[part]
    codes = tuple(dict.fromkeys(figures.tree.nodes[each].code for each, _, _ in places))
    gases = tuple(dict.fromkeys(g for _, _, g in places if g))
    answer = page.queries.run(
        ResultsOptions(
            submission=record.id, category=codes or (category_id or WITH_LULUCF,), gas=gases, co2e=co2e
        )
    )
    cells: dict[tuple[str, str | None], dict[int, Row]] = {}
    for row in answer.rows:
        cells.setdefault((page.view.index.ids[row["category"]], row["gas"]), {})[row["year"]] = row
    lines = [TreeRow(each, depth, g, cells.get((each, g), {})) for each, depth, g in places]

    own = [line for line in lines if line.category_id == category_id]
    crowded = len(lines) > len(own) > _GASES_ABOVE_PARTS and own[-1].gas == GHG
    known = {row["year"] for row in answer.rows if row["basis"] != "unknown"}
    # The newest year always shows: in a draft it is the one most likely to be unknown.
    across = choose_years({*known, *record.all_years[-1:]} if known else record.all_years, YEARS_ACROSS)
    method = page.view.methods.method(category_id, end_of(record.id)) if category_id else None
    return page.render(
        "results.html",
        view=page.view,
        record=record,
        tree=figures.tree,
        category_id=category_id,
        lines=[line for line in lines if line.category_id != category_id or line.gas == GHG or not crowded],
        own=own,
        empty=[part for part in parts if not beneath[part]],
        years=chosen.among_years(record.all_years) if chosen.years else across,
        gas=gas,
        gases=figures.gases(category_id or WITH_LULUCF),
        method=method,
        notes=answer.notes,
    )


def _filled(figures: Results, category_id: str) -> list[str]:
    return [gas for gas in figures.gases(category_id) if figures.series(category_id, gas).cells]


def _headline(figures: Results, category_id: str, gas: str | None) -> list[str]:
    """Return the gas chosen; or all gases as one; or, where there is no such sum, each gas."""
    if gas:
        return [gas] if figures.series(category_id, gas).cells else []
    return [GHG] if figures.series(category_id, GHG).cells else _filled(figures, category_id)


def _down_to_figures(figures: Results, category_id: str, gas: str | None, depth: int) -> Iterator[Place]:
    """Yield a category's rows; or, if it has no figures of its own, the way down to those that have."""
    if gases := _headline(figures, category_id, gas):
        yield from ((category_id, depth, each) for each in gases)
        return
    parts = sorted(figures.tree.parts(category_id), key=figures.tree.order.__getitem__)
    if beneath := [place for part in parts for place in _down_to_figures(figures, part, gas, depth + 1)]:
        yield from [(category_id, depth, None), *beneath]


@router.get("/submissions/{submission}/categories/{code}/quantities/{name}")
def quantity(page: Viewing, submission: str, code: str, name: str) -> Response:
    record, category_id = page.view.state.submission(submission), page.find(code)
    tree = page.view.tree(record.id)
    code, year = tree.nodes[category_id].code, page.asked("year") or None
    answer = page.queries.run(
        ResultsOptions.of(submission=record.id, category=code, year=year, quantity=name)
    )
    hidden = (category_id, name) in page.view.concealed_inputs
    rows: dict[str, dict[int, Row]] = {}
    for row in () if hidden else answer.rows:
        rows.setdefault(row["labels"] or "", {})[row["year"]] = row
    return page.render(
        "quantity.html",
        view=page.view,
        record=record,
        tree=tree,
        category_id=category_id,
        name=name,
        hidden=hidden,
        setting=page.view.methods.method(category_id, end_of(record.id)).quantities[name],
        unit=next((row["unit"] for row in answer.rows), ""),
        years=sorted({row["year"] for row in answer.rows}),
        columns=page.slice(list(rows.items()), 10),
        notes=answer.notes,
    )


@router.get("/submissions/{submission}/categories/{code}/sheet")
def sheet(page: Viewing, submission: str, code: str) -> Response:
    record, category_id = page.view.state.submission(submission), page.find(code)
    with service_of(page.request).heavy_work_lock:
        answer = page.queries.run(SheetOptions(category=code, submission=record.id))
        document = lay_out(answer, PAGE._replace(pictures=True))
    return page.render(
        "sheet.html",
        view=page.view,
        record=record,
        tree=page.view.tree(record.id),
        category_id=category_id,
        document=document,
        body=Markup(html_body(document)),
    )
