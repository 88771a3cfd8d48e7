"""The revisions on record, under their submissions, and the search in them."""

from fastapi import APIRouter, Response

from asfiled.api.pages.page import Viewing
from asfiled.api.pages.parts import submission_choices
from asfiled.api.pages.revision_parts import timeline
from asfiled.domain.revisions import KINDS
from asfiled.formats.layouts.common.terms import term_for
from asfiled.projections.state.records import RevisionRecord

router = APIRouter()


@router.get("/revisions")
def revisions(page: Viewing) -> Response:
    """List one submission's revisions in order, or all with the newest first."""
    state, words, kind = page.view.state, page.asked("find").casefold().split(), page.asked("kind")
    submission = state.submission(page.asked("submission")).id if page.asked("submission") else ""

    def matches(revision: RevisionRecord) -> bool:
        text = " ".join([revision.id, *revision.changes, revision.reason(page.lang)]).casefold()
        is_chosen = submission in ("", revision.submission) and kind in ("", *revision.heading.kinds)
        return is_chosen and all(word in text for word in words)

    found = sorted(
        filter(matches, state.revisions.values()), key=lambda each: each.order, reverse=not submission
    )
    shown = page.slice(found)
    return page.render(
        "revisions.html",
        submission=submission,
        submissions=submission_choices(page),
        kinds=[(each, term_for(each)) for each in KINDS],
        shown=shown,
        timeline=timeline(page.view, shown.items),
    )
