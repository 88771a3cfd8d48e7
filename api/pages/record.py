"""The form that records a revision, with the chosen category's inputs beside it."""

from typing import NamedTuple
from urllib.parse import quote

from fastapi import APIRouter, Response

from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.api.pages.parts import category_choices, submission_choices
from asfiled.api.pages.revision_form import MOST_INPUTS, inputs_in, read_revision
from asfiled.api.pages.value_grid import (
    MOST_CELLS,
    ValueGrid,
    drop_unchanged,
    grid_years,
    value_grid,
    workbook,
)
from asfiled.domain.errors import NotFound
from asfiled.domain.gases import find_gas
from asfiled.domain.revisions import KINDS, Definition
from asfiled.formats.layouts.common.names import category_name
from asfiled.language import tr
from asfiled.projections.results.methods import end_of

router = APIRouter()

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class CurrentMethod(NamedTuple):
    """The inputs, formulas and emissions that a category has before the revision."""

    category_id: str
    code: str
    name: str
    quantities: dict[str, Definition]
    emissions: dict[str, Definition]

    @property
    def definitions(self) -> dict[str, Definition]:
        return self.quantities | self.emissions


class PresentValues(NamedTuple):
    """What the input named in a group of fields is now. One that is a formula, or too large, has no grid."""

    name: str
    formula: str | None
    grid: ValueGrid | None


@router.get("/record")
def record_form(page: Viewing) -> Response:
    page.require("coordinator")
    return _form(page, Entries.prefilled(page)).show()


@router.post("/record")
def record(page: Sending, entries: Sent) -> Response:
    drop_unchanged(entries)
    action = entries.text("action")
    if action == "more":
        entries.fields.setdefault(f"name_{min(inputs_in(entries) + 1, MOST_INPUTS)}", [""])
    form = _form(page, entries)
    return form.show() if action in ("more", "look") else form.after_preview()


@router.get("/submissions/{submission}/categories/{code}/quantities/{name}/values.xlsx")
def values_to_edit(page: Viewing, submission: str, code: str, name: str) -> Response:
    page.require("coordinator")
    record = page.view.state.submission(submission)
    definition = _method(page, record.id, page.find(code)).definitions.get(name)
    if not definition or not definition.table:
        raise NotFound(tr("There is no input of that name."))
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(f'{name}-{record.id}.xlsx')}"}
    return Response(workbook(name, definition, record.all_years), media_type=_XLSX, headers=headers)


def _form(page: Page, entries: Entries) -> Form:
    state, submission = page.view.state, entries.text("submission")
    if submission not in state.submissions:
        submission = next((each.id for each in state.in_order()[::-1] if each.state == "draft"), "")
    category_id = page.view.index.get(entries.text("category"))
    method = _method(page, submission, category_id) if submission and category_id else None

    def context() -> dict[str, object]:
        return {
            "submission": submission,
            "submissions": submission_choices(page),
            "categories": category_choices(page),
            "kinds": KINDS,
            "method": method,
            "present": _present(entries, method, state.submissions[submission].all_years) if method else {},
            "inputs": inputs_in(entries),
            "may_add": inputs_in(entries) < MOST_INPUTS,
        }

    return Form(
        page,
        entries,
        "record.html",
        lambda commands: commands.record(read_revision(page, entries, method.definitions if method else {})),
        lambda outcome: entries.text("back") or page.url("revisions", outcome.recorded[0]),
        context,
        known_names=method.quantities if method else None,
    )


def _method(page: Page, submission: str, category_id: str) -> CurrentMethod:
    tree, method = page.view.tree(submission), page.view.methods.method(category_id, end_of(submission))
    return CurrentMethod(
        category_id,
        tree.nodes[category_id].code,
        category_name(page.labels, tree, category_id, alone=True),
        {name: current.definition for name, current in method.quantities.items()},
        {gas: current.definition for gas, current in method.emissions.items()},
    )


def _present(entries: Entries, method: CurrentMethod, years: tuple[int, ...]) -> dict[int, PresentValues]:
    """Return the present values by the number of each group of fields that names a known input."""
    found, room = {}, MOST_CELLS
    for number in range(1, inputs_in(entries) + 1):
        name = find_gas(typed := entries.text(f"name_{number}")) or typed
        if definition := method.definitions.get(name):
            table, grid = definition.table, None
            if table and (size := len(table.rows) * len(grid_years(table, years))) <= room:
                grid, room = (
                    value_grid(entries, number, method.category_id, name, definition, years),
                    room - size,
                )
            found[number] = PresentValues(name, definition.formula, grid)
    return found
