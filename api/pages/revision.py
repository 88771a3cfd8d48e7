"""One revision in full: its reason, its history and all that it sets."""

from fastapi import APIRouter, Response

from asfiled.api.pages.page import Page, Viewing
from asfiled.api.pages.revision_parts import changed_categories, listed_revision
from asfiled.domain.errors import NotFound
from asfiled.language import tr
from asfiled.projections.reports.review_items import prompting_items
from asfiled.projections.state.records import RevisionRecord

router = APIRouter()


@router.get("/revisions/{name}")
def revision(page: Viewing, name: str) -> Response:
    state, found = page.view.state, find_revision(page, name)
    previous = page.view.compared_with(found.submission)
    return page.render(
        "revision.html",
        revision=listed_revision(page.labels, found),
        heading=found.heading,
        prompting_items=prompting_items(page.view, found),
        recorded=found.recorded,
        withdrawn=found.withdrawn,
        additions=found.notes,
        submission_state=state.submissions[found.submission].state,
        compared_with=previous.id if previous and not found.is_baseline else None,
        successors=[each.id for each in state.revisions.values() if each.heading.replaces == name],
        changed=changed_categories(page, page.labels, found),
    )


def find_revision(page: Page, name: str) -> RevisionRecord:
    if not (found := page.view.state.revisions.get(name)):
        raise NotFound(tr("There is no revision '{name}'.", name=name))
    return found
