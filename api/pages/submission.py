"""The frame of every page about one submission: its state, its tabs and the categories above."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from asfiled.api.pages.page import Page
from asfiled.api.pages.parts import Banner, CategoryLink, banners, categories_above, category_link
from asfiled.projections.state.records import Recorded, SubmissionRecord


class Breadcrumbs(NamedTuple):
    """The address of all the submission's categories, and the links that lead down from there."""

    top: str
    links: Sequence[CategoryLink]


class SubmissionFrame(NamedTuple):
    id: str
    state: str
    years: tuple[int, ...]
    gwp: str
    seal: Recorded | None
    has_previous: bool
    banners: list[Banner]
    breadcrumbs: Breadcrumbs | None


def submission_frame(
    page: Page, record: SubmissionRecord, breadcrumbs: Breadcrumbs | None = None
) -> SubmissionFrame:
    """Return what `submission.html` shows. Templates get it as `submission`."""
    has_previous = page.view.state.preceding(record.id) is not None
    return SubmissionFrame(
        record.id,
        record.state,
        record.all_years,
        record.gwp,
        record.seal,
        has_previous,
        banners(page, record),
        breadcrumbs,
    )


def results_link(
    page: Page, submission: str, category_id: str, arguments: Mapping[str, str] = {}
) -> CategoryLink:
    """Return a link to a category's figures in a submission."""
    tree = page.view.tree(submission)
    address = page.url("submissions", submission, "categories", tree.nodes[category_id].code, **arguments)
    return category_link(page, tree, category_id, address)


def breadcrumbs_to(
    page: Page, submission: str, category_id: str, arguments: Mapping[str, str] = {}
) -> Breadcrumbs:
    """Return the links down to a category and with it, each handing on these arguments."""
    path = [*categories_above(page.view.tree(submission), category_id), category_id]
    links = [results_link(page, submission, each, arguments) for each in path]
    return Breadcrumbs(page.url("submissions", submission, **arguments), links)
