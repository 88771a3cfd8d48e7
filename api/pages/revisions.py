"""The revisions on record: their list, each one in full, and adding to or withdrawing one or an import."""

from fastapi import APIRouter, Response

from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.domain.errors import NotFound
from asfiled.language import tr
from asfiled.projections.state.records import RevisionRecord

router = APIRouter()


@router.get("/revisions")
def revisions(page: Viewing) -> Response:
    state, words, kind = page.view.state, page.asked("find").casefold().split(), page.asked("kind")
    record = state.submission(page.asked("submission")) if page.asked("submission") else None

    def fits(revision: RevisionRecord) -> bool:
        text = " ".join([revision.id, *revision.changes, revision.reason(page.lang)]).casefold()
        chosen = (not record or revision.submission == record.id) and (
            not kind or kind in revision.heading.kinds
        )
        return chosen and all(word in text for word in words)

    found = sorted(
        filter(fits, state.revisions.values()), key=lambda revision: revision.order, reverse=not record
    )
    return page.render("revisions.html", view=page.view, record=record, revisions=page.slice(found))


@router.get("/revisions/{name}")
def revision(page: Viewing, name: str) -> Response:
    view = page.view
    if not (record := view.state.revisions.get(name)):
        raise _no_such(page, name)
    return page.render(
        "revision.html",
        view=view,
        revision=record,
        record=view.state.submissions[record.submission],
        successors=[r.id for r in view.state.revisions.values() if r.heading.replaces == name],
    )


@router.get("/revisions/{name}/annotate")
def annotate_form(page: Viewing, name: str) -> Response:
    return _amend(page, Entries({}), name, "annotate").show()


@router.post("/revisions/{name}/annotate")
def annotate(page: Sending, entries: Sent, name: str) -> Response:
    return _amend(page, entries, name, "annotate").at_once("saved")


@router.get("/revisions/{name}/withdraw")
def withdraw_form(page: Viewing, name: str) -> Response:
    return _amend(page, Entries({}), name, "withdraw").show()


@router.post("/revisions/{name}/withdraw")
def withdraw(page: Sending, entries: Sent, name: str) -> Response:
    return _amend(page, entries, name, "withdraw").after_preview()


def _amend(page: Page, entries: Entries, name: str, command: str) -> Form:
    """An import takes notes, and is withdrawn, under its id as a revision is."""
    page.require("coordinator")
    state = page.view.state
    imports = {each.id: (record, each) for record, each in state.imports()}
    if name in state.revisions:
        back, imported = page.url("revisions", name), None
    elif name in imports:
        back, imported = page.url("submissions", imports[name][0].id, "seal"), imports[name][1]
    else:
        raise _no_such(page, name)
    return Form(
        page,
        entries,
        "amend.html",
        lambda commands: (commands.annotate if command == "annotate" else commands.withdraw)(
            name, entries.reason(page)
        ),
        lambda outcome: back,
        {
            "name": name,
            "command": command,
            "revision": state.revisions.get(name),
            "imported": imported,
            "back": back,
        },
    )


def _no_such(page: Page, name: str) -> NotFound:
    return NotFound(tr("There is no revision '{name}'.", name=name))
