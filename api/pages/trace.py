"""Where one figure comes from: the tree of its sums, formulas and inputs, and the revisions that set them."""

from typing import NamedTuple

from fastapi import APIRouter, Response

from asfiled.api.pages.page import Page, Viewing
from asfiled.api.pages.parts import CategoryLink, ShownFigure, category_link
from asfiled.api.pages.review_items import listed_items
from asfiled.api.pages.revision_parts import listed_revision
from asfiled.api.pages.submission import breadcrumbs_to, submission_frame
from asfiled.formats.document import text_of
from asfiled.formats.layouts.common.numbers import figure
from asfiled.formats.layouts.common.years import span
from asfiled.formats.layouts.trace import filed_note, line_name
from asfiled.projections.queries.options import TraceOptions
from asfiled.projections.queries.trace import TraceAnswer, TraceNode, TraceRow

router = APIRouter()

_FIGURES = ("sum", "reported", "method", "unreported")


class TracedCell(NamedTuple):
    """One value of an input or formula."""

    row: TraceRow
    labels: str
    value: ShownFigure | None
    set_by: list[int]
    """The numbers of the revisions that set it, if its input has several."""


class TracedNode(NamedTuple):
    """A figure, formula or input. Only a figure has a `category`, which links to its own trace."""

    row: TraceRow
    beside: bool
    category: CategoryLink | None
    caption: str
    """What names a line, a measure or a filed note."""
    labels: str
    years: str
    value: ShownFigure | None
    missing: list[str]
    set_by: list[int]
    cells: list[TracedCell]


@router.get("/submissions/{submission}/categories/{code}/trace")
def trace(page: Viewing, submission: str, code: str) -> Response:
    view = page.view
    record, category_id = view.state.submission(submission), page.find(code)
    gas, year, limit = page.asked("gas"), page.asked("year"), page.asked_number("limit", int)
    answer: TraceAnswer = page.queries.run(
        TraceOptions(category=category_id, submission=record.id, gas=gas, year=year, limit=limit)
    )
    cited = [*dict.fromkeys(name for node in answer.nodes for name in node.revisions)]
    numbers = {name: number for number, name in enumerate(cited, 1)}
    cells: dict[int | None, list[TraceNode]] = {}
    nodes = []
    for node in answer.nodes:
        row = node.row
        if row["kind"] == "cell" or (row["kind"] == "cut" and row["parent"] in cells):
            cells.setdefault(row["parent"], []).append(node)
        else:
            nodes.append(node)
    top = answer.rows[0]
    potential, in_co2e = record.potentials.get(answer.gas, 1), ""
    if top["value"] and potential != 1:
        in_co2e = page.marks.mark(top["basis"]) + figure(top["value"] * potential, 2).text
    return page.render(
        "trace.html",
        submission=submission_frame(page, record, breadcrumbs_to(page, record.id, category_id)),
        nodes=[_node(page, record.id, node, cells.get(node.row["node"], []), numbers) for node in nodes],
        potential=potential,
        in_co2e=in_co2e,
        can_show_more=limit is None and any(node.row["kind"] == "cut" for node in nodes),
        cited=[listed_revision(page.labels, view.state.revisions[name]) for name in cited],
        items=listed_items(page, submission=record.id, category=category_id, gas=gas, year=year),
        notes=answer.notes,
    )


def _node(
    page: Page, submission: str, node: TraceNode, cells: list[TraceNode], numbers: dict[str, int]
) -> TracedNode:
    def set_by(each: TraceNode) -> list[int]:
        return [numbers[name] for name in each.revisions]

    row, category = node.row, None
    code = str(row["category"])
    if row["kind"] in _FIGURES:
        address = page.url(
            "submissions", submission, "categories", code, "trace", gas=row["name"], year=row["year"]
        )
        category = category_link(page, page.view.tree(submission), page.view.index.ids[code], address)
    several = len(set_by(node)) > 1
    return TracedNode(
        row,
        node.beside,
        category,
        _caption(row),
        _labels(row),
        str(row["year"] or span(node.years or [])),
        _value(page, row),
        row["missing"].split(",") if row["missing"] and row["missing"] != row["name"] else [],
        set_by(node),
        [
            TracedCell(each.row, _labels(each.row), _value(page, each.row), set_by(each) if several else [])
            for each in cells
        ],
    )


def _caption(row: TraceRow) -> str:
    if row["kind"] == "note":
        return filed_note(row)
    return line_name(row) if row["kind"] in ("line", "measure") else ""


def _labels(row: TraceRow) -> str:
    return str(row["labels"] or "").replace(";", ", ")


def _value(page: Page, row: TraceRow) -> ShownFigure | None:
    """Return a value with up to eight digits, or its key, or None for a row that has neither."""
    if (value := row["value"]) is not None:
        digits = f"{value:,.8g}" if abs(value) < 1e8 else figure(value, 0).text
        return ShownFigure(page.marks.mark(row["basis"]) + digits, row["basis"])
    return ShownFigure(text_of(page.marks.result(row)), row["basis"]) if row["key"] or row["basis"] else None
