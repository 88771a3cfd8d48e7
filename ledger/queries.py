"""The queries as users put them, shared by the command line, the Python API and the service."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from asfiled.domain.errors import Refusal
from asfiled.domain.identifiers import parse_submission
from asfiled.ledger.storage.store import Moment, Store, several_inventories
from asfiled.projections.queries.answer import EVERYTHING, Answer, Selection
from asfiled.projections.view import InventoryView


@dataclass(frozen=True, kw_only=True)
class Queries:
    """Each query imports its own projection, so that a command loads only what it runs."""

    store: Store
    inventory: str | None = None
    known_at: Moment | None = None
    lang: str = "en"

    def __post_init__(self) -> None:
        if self.lang not in ("en", "ja"):
            raise Refusal(f"'{self.lang}' is not a language of asfiled.", "Choose en or ja.")

    def views(self) -> list[InventoryView]:
        """Return the inventories that this reader may see. Every query reads through it."""
        return self.store.views(self.inventory, known_at=self.known_at)

    def view(self, *submissions: object, categories: Sequence[str] = ()) -> InventoryView:
        """Return the inventory named, the only one, or the only one with these submissions and categories."""
        return choose(self.views(), submissions, categories)

    def inventories(self) -> Answer:
        from asfiled.projections.queries.listings import inventories

        return inventories(self.views(), lang=self.lang)

    def submissions(self) -> Answer:
        from asfiled.projections.queries.listings import submissions

        return submissions(self.views(), lang=self.lang)

    def categories(self, submission: object = None, selection: Selection = EVERYTHING) -> Answer:
        from asfiled.projections.queries.listings import categories

        named = () if submission is None else (submission,)
        views = (
            [self.view(*named, categories=selection.categories)]
            if named or selection.categories
            else self.views()
        )
        return categories(views, submission, selection, lang=self.lang)

    def results(
        self,
        submission: object,
        selection: Selection = EVERYTHING,
        *,
        co2e: bool = False,
        quantity: str | None = None,
        uncertainty: bool = False,
        monte_carlo: int | None = None,
        seed: int = 0,
    ) -> Answer:
        from asfiled.projections.queries import results

        view = self.view(submission, categories=selection.categories)
        if quantity is None:
            answer = results.results(view, submission, selection, co2e=co2e, lang=self.lang)
        elif co2e:
            raise Refusal("A quantity comes in its own unit, not in CO2e.", "Leave out `--co2e`.")
        else:
            answer = results.quantity(view, submission, quantity, selection, lang=self.lang)
        if not uncertainty and monte_carlo is None:
            return answer
        from asfiled.projections.queries.uncertainty import with_uncertainty

        return with_uncertainty(answer, draws=monte_carlo, seed=seed)

    def recalc(
        self, previous: object, latest: object, selection: Selection = EVERYTHING, **options: Any
    ) -> Answer:
        """`options` are those of `recalculations.Options`."""
        from asfiled.projections.queries.recalc import Options, recalc

        view = self.view(previous, latest, categories=selection.categories)
        return recalc(view, previous, latest, selection, Options(**options), lang=self.lang)

    def explain(
        self, previous: object, latest: object, selection: Selection = EVERYTHING, **options: Any
    ) -> Answer:
        from asfiled.projections.queries.recalc import Options, explain

        view = self.view(previous, latest, categories=selection.categories)
        return explain(view, previous, latest, selection, Options(**options), lang=self.lang)

    def series(self, category: str, selection: Selection = EVERYTHING, *, co2e: bool = False) -> Answer:
        from asfiled.projections.queries.series import series

        return series(self.view(categories=[category]), category, selection, co2e=co2e, lang=self.lang)

    def history(self, category: str, selection: Selection = EVERYTHING) -> Answer:
        from asfiled.projections.queries.series import history

        return history(self.view(categories=[category]), category, selection, lang=self.lang)

    def trace(
        self, category: str, submission: object, gas: object, year: object, *, limit: int | None = None
    ) -> Answer:
        from asfiled.projections.queries.trace import trace

        view = self.view(submission, categories=[category])
        return trace(view, category, submission, gas, year, limit=limit, lang=self.lang)

    def check(self, submission: object, selection: Selection = EVERYTHING) -> Answer:
        from asfiled.projections.queries.check import check

        view = self.view(submission, categories=selection.categories)
        return check(view, submission, selection, lang=self.lang)

    def key_categories(
        self,
        submission: object,
        selection: Selection = EVERYTHING,
        *,
        depth: int | None = None,
        base_year: object = None,
        threshold: float | None = None,
    ) -> Answer:
        from asfiled.projections.queries.key_categories import key_categories

        view = self.view(submission, categories=selection.categories)
        return key_categories(
            view, submission, selection, depth=depth, base_year=base_year, threshold=threshold, lang=self.lang
        )


def choose(
    views: list[InventoryView], submissions: Sequence[object], categories: Sequence[str]
) -> InventoryView:
    if len(views) > 1:
        names = set(map(parse_submission, submissions))
        codes = {code.removesuffix(".*") for code in categories} - {"*"}
        fitting = [v for v in views if names <= v.state.submissions.keys() and codes <= v.index.ids.keys()]
        views = fitting or views
    if len(views) > 1:
        raise several_inventories([view.state.inventory.id for view in views])
    return views[0]
