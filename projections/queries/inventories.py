"""The `inventories` query: the store's inventories, with what each holds."""

from collections.abc import Sequence
from typing import TypedDict

from asfiled.domain.text import in_language
from asfiled.projections.queries.answer import Answer
from asfiled.projections.queries.options import InventoriesOptions
from asfiled.projections.rows import InventoryId, columns_of
from asfiled.projections.view import InventoryView


class InventoryRow(TypedDict):
    inventory: InventoryId
    name: str | None
    partial: bool
    submissions: int
    categories: int
    revisions: int


def run(views: Sequence[InventoryView], options: InventoriesOptions) -> Answer[InventoryRow]:
    rows: list[InventoryRow] = [
        {
            "inventory": view.state.inventory.id,
            "name": in_language(view.state.inventory.name, options.lang) or None,
            "partial": view.state.inventory.partial,
            "submissions": len(view.state.submissions),
            "categories": len(view.state.categories),
            "revisions": len(view.index.revisions),
        }
        for view in views
    ]
    return Answer("inventories", columns_of(InventoryRow), rows, lang=options.lang)
