"""The list of categories, and the search in it."""

from typing import NamedTuple

from fastapi import APIRouter, Response

from asfiled.api.pages.page import Viewing
from asfiled.api.pages.parts import categories_above
from asfiled.api.pages.search import category_names, holds_words
from asfiled.domain.identifiers import TOTALS
from asfiled.projections.queries.options import CategoriesOptions
from asfiled.projections.rows import Row

router = APIRouter()


class ListedCategory(NamedTuple):
    row: Row
    is_total: bool
    depth: int
    revisions: int


@router.get("/categories")
def categories(page: Viewing) -> Response:
    """List the categories whose name, in any language, holds the words. A code leads to its page."""
    view, words = page.view, page.asked("find")
    submissions = view.state.in_order()
    if submissions and (named := view.index.get(words)):
        return page.redirect(page.url("categories", view.tree(submissions[-1].id).nodes[named].code))

    def matches(row: Row) -> bool:
        names = category_names(page, row["category"])
        return holds_words(words, [row["category"], row["other_codes"] or "", *names])

    def listed(row: Row) -> ListedCategory:
        category_id = view.index.ids[row["category"]]
        depth = len(categories_above(view.tree(submissions[-1].id), category_id)) if submissions else 0
        return ListedCategory(row, category_id in TOTALS, depth, len(view.index.changes.get(category_id, ())))

    found = [*filter(matches, page.queries.run(CategoriesOptions()).rows)]
    return page.render("categories.html", categories=page.slice(found, 100).shown_by(listed))
