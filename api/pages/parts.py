"""What the macros of `parts.html` show: figures, links to categories, banners and lists of choices."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from fastapi import Response

from asfiled.api.errors import Problem, problem_of
from asfiled.api.pages.page import Page
from asfiled.domain.errors import Refusal, StoreError
from asfiled.domain.gases import GHG, gas_order
from asfiled.domain.identifiers import TOTALS
from asfiled.domain.text import in_language
from asfiled.formats.document import Entry, text_of
from asfiled.formats.layouts.common.names import category_name
from asfiled.formats.layouts.common.numbers import decimals_for, figure
from asfiled.formats.layouts.common.terms import term_for
from asfiled.language import tr, with_remark
from asfiled.projections.queries.options import CategoriesOptions
from asfiled.projections.results.tree import Tree
from asfiled.projections.standing import standing
from asfiled.projections.state.records import SubmissionRecord

Choice = tuple[str, str]
"""An option of a list: its value and its text."""


class ShownFigure(NamedTuple):
    """A figure, a notation key or `unknown`, with the address of its trace if it has one."""

    text: str
    basis: str | None
    trace: str = ""
    missing: str | None = None


class CategoryLink(NamedTuple):
    """A category as a link. `code` is empty for a national total, and `name` is all that follows it."""

    code: str
    name: str
    address: str


class Banner(NamedTuple):
    """How far figures can be relied on. `state` is the submission's, or empty for the whole inventory."""

    state: str
    text: str


def traced_figure(
    page: Page, shown: Entry, basis: str | None, submission: str, code: str, gas: str, year: int
) -> ShownFigure:
    """Return a figure with a link to its trace, if the submission has that cell."""
    category_id = page.view.index.ids.get(code)
    if category_id and year in page.view.results(submission).series(category_id, gas).cells:
        trace = page.url("submissions", submission, "categories", code, "trace", gas=gas, year=year)
        return ShownFigure(text_of(shown), basis, trace)
    return ShownFigure(text_of(shown), basis)


def result_figure(page: Page, row: Mapping[str, Any] | None, decimals: int) -> ShownFigure | None:
    """Return the figure in a row of `results`, or None, which shows as a dash, where there is no row."""
    text = page.marks.result(row, decimals)
    if not row:
        return None
    shown = traced_figure(
        page, text, row["basis"], row["submission"], row["category"], row["gas"], row["year"]
    )
    return shown._replace(missing=row["missing"])


def signed(amount: float | None, decimals: int) -> str:
    """Return a difference or an effect with its sign, or nothing if there is none."""
    return "" if amount is None else figure(amount, decimals, signed=True).text


def table_decimals(cells: Iterable[object]) -> int:
    """Return the decimals for a row of figures: one at least, unless they are totals filed in whole kt."""
    values = [cell for cell in cells if isinstance(cell, float)]
    if values and all(value.is_integer() and abs(value) >= 1e5 for value in values):
        return 0
    return max(min(decimals_for(values, 6), 2), decimals_for(values), 1)


def category_link(
    page: Page, tree: Tree, category_id: str, address: str, *, alone: bool = False
) -> CategoryLink:
    """Return a link to a category. One that stands `alone`, outside a tree, may also name its parent."""
    code = "" if category_id in TOTALS else tree.nodes[category_id].code
    return CategoryLink(
        code, category_name(page.labels, tree, category_id, alone=alone)[len(code) :], address
    )


def categories_above(tree: Tree, category_id: str) -> list[str]:
    """Return the categories above one, from the top down, without the national totals."""
    return [each for each in tree.ancestors(category_id) if each not in TOTALS][::-1]


def banners(page: Page, *submissions: SubmissionRecord) -> list[Banner]:
    """Return a banner for each of these submissions that is not sealed, and one for a partial inventory."""
    view = page.view
    notes = [(each.state, standing(view, each)[-1]) for each in submissions if each.state != "sealed"]
    notes += [("", note) for note in standing(view)]
    return [Banner(state, in_language(note, page.lang)) for state, note in notes]


def problem_to_show(error: Refusal) -> Problem:
    """Return a refusal to show beneath the form that led to it. A fault of the store is raised again."""
    if isinstance(error, StoreError):
        raise error
    return problem_of(error)


def answered(page: Page, template: str, find: Callable[[], Mapping[str, Any]], /, **form: Any) -> Response:
    """Return a page with its form of filters, and what `find` gives or else the `problem` that it met."""
    try:
        found = find()
    except Refusal as error:
        problem = problem_to_show(error)
        return page.render(template, problem.status, problem=problem, **form)
    return page.render(template, problem=None, **{**form, **found})


def category_choices(page: Page) -> list[Choice]:
    return [(row["category"], row["name"] or "") for row in page.queries.run(CategoriesOptions()).rows]


def gas_choices(page: Page, gases: Iterable[str]) -> list[Choice]:
    """Return these gases, and the one that was asked for even if it is not among them."""
    offered = dict.fromkeys([*sorted(gases, key=gas_order), page.asked("gas")])
    return [(gas, tr("GHG (all gases)") if gas == GHG else gas) for gas in offered if gas]


def submission_choices(page: Page) -> list[Choice]:
    return [
        (each.id, with_remark(each.id, term_for(each.state))) for each in page.view.state.in_order()[::-1]
    ]
