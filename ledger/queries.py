"""Chooses the inventory and runs a query, for the command line, the Python API and the service."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from msgspec.structs import replace

from asfiled.domain.errors import Refusal
from asfiled.domain.identifiers import parse_submission
from asfiled.language import LANGUAGES, tr, using_language
from asfiled.ledger.storage.store import Moment, Store, several_inventories
from asfiled.projections.queries.answer import Answer
from asfiled.projections.queries.base_options import ListingOptions, Options
from asfiled.projections.view import InventoryView


@dataclass(frozen=True, kw_only=True)
class Queries:
    """The queries on a store. A query's module is imported when it runs, so a command loads no other."""

    store: Store
    inventory: str | None = None
    known_at: Moment | None = None
    lang: str = "en"

    def __post_init__(self) -> None:
        if self.lang not in LANGUAGES:
            raise Refusal(
                tr("'{lang}' is not a language of asfiled.", lang=self.lang),
                tr("Choose {languages}.", languages=tr(" or ").join(LANGUAGES)),
            )

    def views(self) -> list[InventoryView]:
        """Return the inventories that this reader may see. Every query reads through it."""
        return self.store.views(self.inventory, known_at=self.known_at)

    def view(self) -> InventoryView:
        """Return the inventory named, or the only one."""
        return choose(self.views())

    def run(self, options: Options) -> Any:
        """Return the answer of the query that the options belong to, which is a kind of `Answer`."""
        with using_language(self.lang):
            return self.run_on(self.views(), options)

    def run_on(self, views: list[InventoryView], options: Options) -> Answer:
        query = import_module(f"asfiled.projections.queries.{options.query.replace('-', '_')}")
        submissions, categories = options.named_submissions, options.named_categories
        is_listing = isinstance(options, ListingOptions)
        with using_language(self.lang):
            if not is_listing or submissions or categories:
                views = [choose(views, submissions, categories)]
            answer: Answer = query.run(views if is_listing else views[0], replace(options, lang=self.lang))
        return answer


def choose(
    views: list[InventoryView], submissions: Sequence[object] = (), categories: Sequence[str] = ()
) -> InventoryView:
    """Return the only inventory, or the only one that has these submissions and categories."""
    if len(views) > 1:
        names = set(map(parse_submission, submissions))
        codes = {code.removesuffix(".*") for code in categories} - {"*"}
        fitting = [v for v in views if names <= v.state.submissions.keys() and codes <= v.index.ids.keys()]
        views = fitting or views
    if len(views) > 1:
        raise several_inventories([view.state.inventory.id for view in views])
    return views[0]
