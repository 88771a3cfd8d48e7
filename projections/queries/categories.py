"""The `categories` query: the tree of categories in a submission."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, TypedDict

from asfiled.domain.identifiers import TOTALS
from asfiled.projections.queries.answer import Answer
from asfiled.projections.queries.options import CategoriesOptions
from asfiled.projections.results.tree import BEFORE_ANY_SUBMISSION, build_tree
from asfiled.projections.rows import Code, Column, InventoryId, columns_of
from asfiled.projections.view import InventoryView


class CategoryRow(TypedDict):
    inventory: InventoryId
    category: Code
    name: str | None
    parent: str | None
    memo: Annotated[bool | str, Column("True, or the gases that count in no sum.")]
    lulucf: bool
    partial: bool
    other_codes: str | None
    owner: Annotated[str | None, Column("Its own, or that of the nearest category above.")]


@dataclass(eq=False, kw_only=True)
class CategoriesAnswer(Answer[CategoryRow]):
    depths: list[int]
    """For each row, how many categories lie above it."""


def run(views: Sequence[InventoryView], options: CategoriesOptions) -> CategoriesAnswer:
    """Return the tree in a submission, by default the newest with figures."""
    found = [each for view in views for each in _rows_and_depths(view, options)]
    return CategoriesAnswer(
        "categories",
        columns_of(CategoryRow),
        [row for row, _ in found],
        lang=options.lang,
        inventory=views[0].state.inventory if len(views) == 1 else None,
        depths=[depth for _, depth in found],
    )


def _rows_and_depths(view: InventoryView, options: CategoriesOptions) -> Iterator[tuple[CategoryRow, int]]:
    state, submission = view.state, options.submission
    if submission is not None or state.submissions:
        newest = max(state.in_order()[::-1], key=lambda record: record.state != "past", default=None)
        tree = view.tree(state.submission(newest.id if submission is None and newest else submission).id)
    else:
        tree = build_tree(state, view.index, BEFORE_ANY_SUBMISSION, {})
    codes: dict[str, list[str]] = {}
    for code, category_id in view.index.ids.items():
        codes.setdefault(category_id, []).append(code)
    for category_id in options.selection.category_ids(view, tree):
        node = tree.nodes[category_id]
        row: CategoryRow = {
            "inventory": state.inventory.id,
            "category": node.code,
            "name": view.name(category_id, options.lang) or None,
            "parent": node.parent and tree.nodes[node.parent].code,
            "memo": node.memo if isinstance(node.memo, bool) else ",".join(node.memo),
            "lulucf": node.lulucf,
            "partial": node.partial,
            "other_codes": ",".join(code for code in codes[category_id] if code != node.code) or None,
            "owner": view.owner(tree, category_id),
        }
        yield row, sum(each not in TOTALS for each in tree.ancestors(category_id))
