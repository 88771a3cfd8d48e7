"""The list of categories, and the search in it."""

from typing import NamedTuple

from fastapi import APIRouter, Response

from asfiled.api.pages.page import Viewing
from asfiled.api.pages.parts import categories_above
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
    """List the categories whose code or name holds the words. An exact code leads straight to its page."""
    view, words = page.view, page.asked("find")
    if words in view.index.ids:
        return page.redirect(page.url("categories", words))
    submissions = view.state.in_order()

    def matches(row: Row) -> bool:
        text = f"{row['category']} {row['name']} {row['other_codes']}".casefold()
        return all(word in text for word in words.casefold().split())

    def listed(row: Row) -> ListedCategory:
        category_id = view.index.ids[row["category"]]
        depth = len(categories_above(view.tree(submissions[-1].id), category_id)) if submissions else 0
        return ListedCategory(row, category_id in TOTALS, depth, len(view.index.changes.get(category_id, ())))

    found = [*filter(matches, page.queries.run(CategoriesOptions()).rows)]
    return page.render("categories.html", categories=page.slice(found, 100).shown_by(listed))
