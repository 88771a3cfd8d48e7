"""The revisions on record, under their submissions, and the search in them."""

from collections.abc import Iterator

from fastapi import APIRouter, Response

from asfiled.api.pages.page import Page, Viewing
from asfiled.api.pages.parts import answered, submission_choices
from asfiled.api.pages.revision_parts import timeline
from asfiled.api.pages.search import category_names, holds_words
from asfiled.domain.revisions import KINDS
from asfiled.formats.layouts.common.terms import term_for
from asfiled.language import LANGUAGES
from asfiled.projections.state.records import RevisionRecord

router = APIRouter()


@router.get("/revisions")
def revisions(page: Viewing) -> Response:
    """List one submission's revisions in order, or all with the newest first."""
    form = {"submissions": submission_choices(page), "kinds": [(each, term_for(each)) for each in KINDS]}
    return answered(page, "revisions.html", lambda: _found(page), submission="", **form)


def _found(page: Page) -> dict[str, object]:
    state, kind = page.view.state, page.asked("kind")
    submission = state.submission(page.asked("submission")).id if page.asked("submission") else ""

    def texts(revision: RevisionRecord) -> Iterator[str]:
        yield from (revision.id, *revision.changes, *map(revision.reason, LANGUAGES))
        for category_id in revision.changes:
            yield from category_names(page, category_id)

    def matches(revision: RevisionRecord) -> bool:
        is_chosen = submission in ("", revision.submission) and kind in ("", *revision.heading.kinds)
        return is_chosen and (not page.asked("find") or holds_words(page.asked("find"), texts(revision)))

    found = sorted(
        filter(matches, state.revisions.values()), key=lambda each: each.order, reverse=not submission
    )
    shown = page.slice(found)
    return {"submission": submission, "shown": shown, "timeline": timeline(page.view, shown.items)}
