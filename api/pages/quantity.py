"""The values of one input or formula in a submission, with its years down and its labels across."""

from typing import NamedTuple

from fastapi import APIRouter, Response

from asfiled.api.pages.page import Viewing
from asfiled.api.pages.parts import ShownFigure
from asfiled.api.pages.submission import breadcrumbs_to, submission_frame
from asfiled.domain.text import in_language
from asfiled.formats.document import text_of
from asfiled.formats.layouts.common.numbers import decimals_for
from asfiled.projections.queries.options import ResultsOptions
from asfiled.projections.results.methods import end_of
from asfiled.projections.rows import Row

router = APIRouter()


class QuantityColumn(NamedTuple):
    headings: list[str]
    figures: dict[int, ShownFigure]


@router.get("/submissions/{submission}/categories/{code}/quantities/{name}")
def quantity(page: Viewing, submission: str, code: str, name: str) -> Response:
    view = page.view
    record, category_id = view.state.submission(submission), page.find(code)
    code, year = view.tree(record.id).nodes[category_id].code, page.asked("year") or None
    answer = page.queries.run(
        ResultsOptions.of(submission=record.id, category=code, year=year, quantity=name)
    )
    current = view.methods.method(category_id, end_of(record.id)).quantities[name]
    is_concealed, unit = (
        (category_id, name) in view.concealed_inputs,
        next((row["unit"] for row in answer.rows), ""),
    )
    by_labels: dict[str, list[Row]] = {}
    if not is_concealed:
        for row in answer.rows:
            by_labels.setdefault(row["labels"] or "", []).append(row)

    def column(labels: str) -> QuantityColumn:
        rows = by_labels[labels]
        decimals = decimals_for((row["value"] for row in rows), 6)
        return QuantityColumn(
            [label.replace("=", ": ", 1) or unit for label in labels.split(";")],
            {
                row["year"]: ShownFigure(text_of(page.marks.result(row, decimals)), row["basis"])
                for row in rows
            },
        )

    return page.render(
        "quantity.html",
        submission=submission_frame(page, record, breadcrumbs_to(page, record.id, category_id)),
        code=code,
        name=name,
        title=in_language(current.definition.title, page.lang),
        unit=unit,
        formula=None if category_id in page.concealed_categories else current.definition.formula,
        set_by=[layer.revision for layer in current.layers()],
        concealed_as=page.marks.cell("C", None) if is_concealed else "",
        years=sorted({row["year"] for row in answer.rows}),
        columns=page.slice([*by_labels], 10).shown_by(column),
        notes=answer.notes,
    )
