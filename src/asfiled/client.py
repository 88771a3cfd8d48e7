"""The Python API: the commands as methods, and the queries as pandas frames."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict, Unpack

from asfiled.client_commands import File
from asfiled.client_commands import LedgerCommands
from asfiled.domain.text import in_language
from asfiled.ledger.queries import Queries
from asfiled.ledger.storage.store import Moment
from asfiled.projections.queries.answer import Answer
from asfiled.projections.queries.answer import Selection

if TYPE_CHECKING:
    from pandas import DataFrame

Id = int | str

_NUMBERS = {"value", "difference", "percent", "effect", "unexplained", "uncertainty"}


class Scope(TypedDict, total=False):
    """What every query takes."""

    inventory: str | None
    known_at: Moment | None
    lang: str


class Cells(Scope, total=False):
    """Each filter takes one value or several."""

    gas: str | Iterable[str] | None
    year: Id | Iterable[Id] | None


class Filters(Cells, total=False):
    category: str | Iterable[str] | None


class Ledger(LedgerCommands):
    """A store. Frames have the columns of the CSV output, and the answer's notes in `attrs["notes"]`."""

    def _ask(self, given: Filters | Cells | Scope, kind: type) -> tuple[Queries, Selection]:
        if odd := given.keys() - kind.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument '{min(odd)}'")
        inventory, lang = given.get("inventory") or self._inventory, given.get("lang") or self._lang
        queries = Queries(store=self._store, inventory=inventory, known_at=given.get("known_at"), lang=lang)
        return queries, Selection.of(given.get("category"), given.get("gas"), given.get("year"))

    def inventories(self, **scope: Unpack[Scope]) -> "DataFrame":
        return frame(self._ask(scope, Scope)[0].inventories())

    def submissions(self, **scope: Unpack[Scope]) -> "DataFrame":
        return frame(self._ask(scope, Scope)[0].submissions())

    def categories(self, submission: Id | None = None, **filters: Unpack[Filters]) -> "DataFrame":
        queries, selection = self._ask(filters, Filters)
        return frame(queries.categories(submission, selection))

    def results(
        self,
        submission: Id,
        *,
        co2e: bool = False,
        quantity: str | None = None,
        uncertainty: bool = False,
        monte_carlo: int | None = None,
        seed: int = 0,
        **filters: Unpack[Filters],
    ) -> "DataFrame":
        """Return the figures as submitted, or with `quantity` an input or formula."""
        queries, selection = self._ask(filters, Filters)
        return frame(
            queries.results(
                submission,
                selection,
                co2e=co2e,
                quantity=quantity,
                uncertainty=uncertainty,
                monte_carlo=monte_carlo,
                seed=seed,
            )
        )

    def recalc(
        self,
        previous: Id,
        latest: Id,
        *,
        all: bool = False,
        gwp: str = "latest",
        mass: bool = False,
        unexplained: bool = False,
        significant: bool = False,
        sort: str | None = None,
        **filters: Unpack[Filters],
    ) -> "DataFrame":
        """Return the recalculation table."""
        queries, selection = self._ask(filters, Filters)
        options = {
            "gwp": gwp,
            "mass": mass,
            "unexplained": unexplained,
            "significant": significant,
            "sort": sort,
        }
        return frame(queries.recalc(previous, latest, selection, all=all, **options))

    def explain(
        self,
        previous: Id,
        latest: Id,
        *,
        split: str = "plain",
        gwp: str = "latest",
        mass: bool = False,
        unexplained: bool = False,
        significant: bool = False,
        sort: str | None = None,
        **filters: Unpack[Filters],
    ) -> "DataFrame":
        """Return a row for each cause of each difference."""
        queries, selection = self._ask(filters, Filters)
        options = {
            "gwp": gwp,
            "mass": mass,
            "unexplained": unexplained,
            "significant": significant,
            "sort": sort,
        }
        return frame(queries.explain(previous, latest, selection, split=split, **options))

    def series(self, category: str, *, co2e: bool = False, **filters: Unpack[Cells]) -> "DataFrame":
        """Return a category's figures through all submissions."""
        queries, selection = self._ask(filters, Cells)
        return frame(queries.series(category, selection, co2e=co2e))

    def history(self, category: str, **filters: Unpack[Cells]) -> "DataFrame":
        """Return a category's revisions."""
        queries, selection = self._ask(filters, Cells)
        return frame(queries.history(category, selection))

    def trace(
        self,
        category: str,
        submission: Id,
        gas: str,
        year: Id,
        *,
        limit: int | None = None,
        **scope: Unpack[Scope],
    ) -> "DataFrame":
        """Return one figure's tree of sums, formulas and inputs; `parent` names a row's `node`."""
        return frame(self._ask(scope, Scope)[0].trace(category, submission, gas, year, limit=limit))

    def check(self, submission: Id, **filters: Unpack[Filters]) -> "DataFrame":
        """Return what a reviewer would ask about. An error is a row, and raises nothing."""
        queries, selection = self._ask(filters, Filters)
        return frame(queries.check(submission, selection))

    def key_categories(
        self,
        submission: Id,
        *,
        depth: int | None = None,
        base_year: Id | None = None,
        threshold: float | None = None,
        **filters: Unpack[Filters],
    ) -> "DataFrame":
        """Return the level and trend assessment, with a row for each category and gas."""
        queries, selection = self._ask(filters, Filters)
        return frame(
            queries.key_categories(
                submission, selection, depth=depth, base_year=base_year, threshold=threshold
            )
        )

    def report(
        self,
        previous: Id,
        latest: Id,
        output: File | None = None,
        *,
        format: str | None = None,
        gwp: str = "latest",
        split: str = "plain",
        base_year: int | None = None,
        depth: int = 3,
        **filters: Unpack[Filters],
    ) -> bytes:
        """Return the recalculation chapter, and write it to `output`, whose name implies the format."""
        from asfiled.formats.publications import report_file
        from asfiled.formats.publications import written
        from asfiled.projections.reports import chapter

        queries, selection = self._ask(filters, Filters)
        view = queries.view(previous, latest, categories=selection.categories)
        scope = chapter.ChapterScope(gwp=gwp, split=split, base_year=base_year, depth=depth)
        make = partial(report_file, view, previous, latest, selection, scope, lang=queries.lang)
        return written(make, output, format)

    def sheet(
        self,
        category: str,
        submission: Id,
        output: File | None = None,
        *,
        format: str | None = None,
        **filters: Unpack[Cells],
    ) -> bytes:
        """Return a category's method document, and write it to `output`, whose name implies the format."""
        from asfiled.formats.publications import sheet_file
        from asfiled.formats.publications import written

        queries, selection = self._ask(filters, Cells)
        view = queries.view(submission, categories=[category])
        return written(
            partial(sheet_file, view, category, submission, selection, lang=queries.lang), output, format
        )

    def export(
        self, submission: Id, output: File, *, layout: str = "primap2", **filters: Unpack[Filters]
    ) -> list[Path]:
        """Write a submission's figures for other tools, and return the files."""
        from asfiled.formats.publications import export_files

        queries, selection = self._ask(filters, Filters)
        view = queries.view(submission, categories=selection.categories)
        return export_files(view, submission, selection, layout, output)[0]

    def verify(self, expect: str | Iterable[str] = ()) -> "DataFrame":
        """Return a row for each check of the store, or raise `Refusal` if any fails."""
        from asfiled.domain.errors import StoreError
        from asfiled.ledger.archive.verify import verify

        answer = verify(self._store, [expect] if isinstance(expect, str) else expect)
        named = ("check", "inventory", "submission", "digest")
        if faults := [row for row in answer.rows if row["result"] == "failed"]:
            lines = (f"{' '.join(filter(None, map(row.get, named)))}: {row['message']}" for row in faults)
            raise StoreError("\n".join(["The store failed its checks.", *lines]))
        return frame(answer)

    def token_list(self) -> "DataFrame":
        """Return the service's tokens, without their secrets."""
        from asfiled.ledger.access import Access

        return frame(Access(self._store.database).listing())


def frame(answer: Answer) -> "DataFrame":
    import pandas as pd

    table = pd.DataFrame(answer.records(), columns=list(answer.columns))
    numbers = [column for column in answer.columns if column in _NUMBERS or column.startswith("impact_")]
    table = table.astype(dict.fromkeys(numbers, float))
    table.attrs["notes"] = [in_language(note, answer.lang) for note in answer.notes]
    return table
