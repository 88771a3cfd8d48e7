"""The form that records a revision, with the chosen category's inputs beside it."""

from typing import NamedTuple

from fastapi import APIRouter, Response

from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.api.pages.parts import category_choices, submission_choices
from asfiled.api.pages.revision_form import MOST_INPUTS, inputs_in, read_revision
from asfiled.domain.revisions import KINDS, Definition
from asfiled.formats.layouts.common.names import category_name
from asfiled.projections.results.methods import end_of

router = APIRouter()


class CurrentMethod(NamedTuple):
    """The inputs, formulas and emissions that a category has before the revision."""

    code: str
    name: str
    quantities: dict[str, Definition]
    emissions: dict[str, Definition]


@router.get("/record")
def record_form(page: Viewing) -> Response:
    page.require("coordinator")
    return _form(page, Entries.prefilled(page)).show()


@router.post("/record")
def record(page: Sending, entries: Sent) -> Response:
    if entries.text("action") == "more":
        entries.fields.setdefault(f"name_{min(inputs_in(entries) + 1, MOST_INPUTS)}", [""])
    form = _form(page, entries)
    return form.show() if entries.text("action") in ("more", "look") else form.after_preview()


def _form(page: Page, entries: Entries) -> Form:
    state, submission = page.view.state, entries.text("submission")
    if submission not in state.submissions:
        submission = next((each.id for each in state.in_order()[::-1] if each.state == "draft"), "")
    category_id = page.view.index.ids.get(entries.text("category"))
    method = _method(page, submission, category_id) if submission and category_id else None

    def context() -> dict[str, object]:
        return {
            "submission": submission,
            "submissions": submission_choices(page),
            "categories": category_choices(page),
            "kinds": KINDS,
            "method": method,
            "inputs": inputs_in(entries),
            "may_add": inputs_in(entries) < MOST_INPUTS,
        }

    return Form(
        page,
        entries,
        "record.html",
        lambda commands: commands.record(read_revision(page, entries)),
        lambda outcome: entries.text("back") or page.url("revisions", outcome.recorded[0]),
        context,
        known_names=method.quantities if method else None,
    )


def _method(page: Page, submission: str, category_id: str) -> CurrentMethod:
    tree, method = page.view.tree(submission), page.view.methods.method(category_id, end_of(submission))
    return CurrentMethod(
        tree.nodes[category_id].code,
        category_name(page.labels, tree, category_id, alone=True),
        {name: current.definition for name, current in method.quantities.items()},
        {gas: current.definition for gas, current in method.emissions.items()},
    )
