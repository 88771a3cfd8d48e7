"""The Python API: the queries as pandas frames and documents. The commands are in `client_commands`."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from asfiled.client_commands import File, LedgerCommands
from asfiled.client_outputs import document_format, frame, write
from asfiled.domain.text import in_language
from asfiled.formats.files import save
from asfiled.formats.outputs import format_of, render, require_document_format
from asfiled.language import tr, using_language
from asfiled.ledger.queries import Queries
from asfiled.ledger.storage.store import Moment
from asfiled.projections.queries import options as q
from asfiled.projections.queries.base_options import Options
from asfiled.projections.queries.answer import Answer

if TYPE_CHECKING:
    from pandas import DataFrame

Id = int | str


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

    def _run(
        self, struct: type[Options], keywords: Mapping[str, Any], allowed: type, /, **given: Any
    ) -> Any:
        """Run a query with the options `given`, and the `keywords` of the `TypedDict` that it allows."""
        if odd := keywords.keys() - allowed.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument '{min(odd)}'")
        inventory, lang = keywords.get("inventory") or self._inventory, keywords.get("lang") or self._lang
        queries = Queries(
            store=self._store, inventory=inventory, known_at=keywords.get("known_at"), lang=lang
        )
        filters = {name: value for name, value in keywords.items() if name not in Scope.__annotations__}
        with using_language(lang):
            return queries.run(struct.of(**given, **filters))

    def inventories(self, **scope: Unpack[Scope]) -> "DataFrame":
        return frame(self._run(q.InventoriesOptions, scope, Scope))

    def submissions(self, **scope: Unpack[Scope]) -> "DataFrame":
        return frame(self._run(q.SubmissionsOptions, scope, Scope))

    def categories(self, submission: Id | None = None, **filters: Unpack[Filters]) -> "DataFrame":
        """Return the tree of categories, which is the same for every gas and year."""
        keywords = {name: value for name, value in filters.items() if name not in ("gas", "year")}
        return frame(self._run(q.CategoriesOptions, keywords, Filters, submission=submission))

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
        answer = self._run(
            q.ResultsOptions,
            filters,
            Filters,
            submission=submission,
            co2e=co2e,
            quantity=quantity,
            uncertainty=uncertainty,
            monte_carlo=monte_carlo,
            seed=seed,
        )
        return frame(answer)

    def lines(self, submission: Id, **filters: Unpack[Filters]) -> "DataFrame":
        """Return the rows of the background tables: each line's activity, emission, recovery and parameters."""
        return frame(self._run(q.LinesOptions, filters, Filters, submission=submission))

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
        split: str = "plain",
        cause: str | None = None,
        undivided: bool = False,
        **filters: Unpack[Filters],
    ) -> "DataFrame":
        """Return the recalculation table."""
        answer = self._run(
            q.RecalcOptions,
            filters,
            Filters,
            previous=previous,
            latest=latest,
            all=all,
            split=split,
            cause=cause,
            undivided=undivided,
            gwp=gwp,
            mass=mass,
            unexplained=unexplained,
            significant=significant,
            sort=sort,
        )
        return frame(answer)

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
        cause: str | None = None,
        undivided: bool = False,
        **filters: Unpack[Filters],
    ) -> "DataFrame":
        """Return a row for each cause of each difference."""
        answer = self._run(
            q.ExplainOptions,
            filters,
            Filters,
            previous=previous,
            latest=latest,
            cause=cause,
            undivided=undivided,
            split=split,
            gwp=gwp,
            mass=mass,
            unexplained=unexplained,
            significant=significant,
            sort=sort,
        )
        return frame(answer)

    def diagnose(
        self,
        previous: Id,
        latest: Id,
        *,
        mass: bool = False,
        unexplained: bool = False,
        significant: bool = False,
        sort: str | None = None,
        **filters: Unpack[Filters],
    ) -> "DataFrame":
        """Return a row for each driver of each changed line, with hints at its cause."""
        answer = self._run(
            q.DiagnoseOptions,
            filters,
            Filters,
            previous=previous,
            latest=latest,
            mass=mass,
            unexplained=unexplained,
            significant=significant,
            sort=sort,
        )
        return frame(answer)

    def series(self, category: str, *, co2e: bool = False, **filters: Unpack[Cells]) -> "DataFrame":
        """Return a category's figures through all submissions."""
        return frame(self._run(q.SeriesOptions, filters, Cells, category=category, co2e=co2e))

    def history(self, category: str, **filters: Unpack[Cells]) -> "DataFrame":
        """Return a category's revisions."""
        return frame(self._run(q.HistoryOptions, filters, Cells, category=category))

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
        answer = self._run(
            q.TraceOptions,
            scope,
            Scope,
            category=category,
            submission=submission,
            gas=gas,
            year=year,
            limit=limit,
        )
        return frame(answer)

    def check(self, submission: Id, *, rule: str | None = None, **filters: Unpack[Filters]) -> "DataFrame":
        """Return what a reviewer would ask about. An error is a row, and raises nothing."""
        return frame(self._run(q.CheckOptions, filters, Filters, submission=submission, rule=rule))

    def worksheet(
        self,
        submission: Id,
        output: File,
        *,
        by: str | None = None,
        owner: str | None = None,
        category: str | Iterable[str] = (),
        gas: str | Iterable[str] = (),
        **scope: Unpack[Scope],
    ) -> list[Path]:
        """Write what is still unexplained as an Excel file, or with `by` as a folder. Return the files."""
        from asfiled.formats.worksheet_files import save_worksheets

        answer = self._run(
            q.WorksheetOptions,
            scope,
            Scope,
            submission=submission,
            by=by,
            owner=owner,
            category=category,
            gas=gas,
        )
        return save_worksheets(answer, output)[0]

    def progress(self, submission: Id, *, by: str = "owner", **scope: Unpack[Scope]) -> "DataFrame":
        """Return how much of the recalculation has its reasons, by owner and in total."""
        return frame(self._run(q.ProgressOptions, scope, Scope, submission=submission, by=by))

    def key_categories(
        self,
        submission: Id,
        *,
        depth: int | None = None,
        base_year: Id | None = None,
        threshold: float | None = None,
        level: str | None = None,
        share: float = 95,
        **filters: Unpack[Filters],
    ) -> "DataFrame":
        """Return the level and trend assessment, with a row for each category and gas."""
        answer = self._run(
            q.KeyCategoriesOptions,
            filters,
            Filters,
            submission=submission,
            depth=depth,
            base_year=base_year,
            threshold=threshold,
            level=level,
            share=share,
        )
        return frame(answer)

    def uncertainty(
        self,
        submission: Id,
        *,
        base_year: Id | None = None,
        without_lulucf: bool = False,
        **filters: Unpack[Filters],
    ) -> "DataFrame":
        """Return the IPCC's table 3.2: a row for each category and gas, and for each national total."""
        given = {"submission": submission, "base_year": base_year, "without_lulucf": without_lulucf}
        return frame(self._run(q.UncertaintyOptions, filters, Filters, **given))

    def review_list(
        self,
        *,
        type: str | None = None,
        status: str | None = None,
        submission: Id | None = None,
        owner: str | None = None,
        **filters: Unpack[Filters],
    ) -> "DataFrame":
        """Return the review items."""
        given = {"type": type, "status": status, "submission": submission, "owner": owner}
        return frame(self._run(q.ReviewListOptions, filters, Filters, **given))

    def review_show(self, id: str, **scope: Unpack[Scope]) -> "DataFrame":
        """Return a review item, its replies, and the revisions that it prompted with their effects."""
        return frame(self._run(q.ReviewShowOptions, scope, Scope, id=id))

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
        chapter: int = 10,
        threshold: float | None = None,
        mass: bool = False,
        unexplained: bool = False,
        significant: bool = False,
        cause: str | None = None,
        template: File | None = None,
        **filters: Unpack[Filters],
    ) -> bytes:
        """Return the recalculation chapter, and write it to `output`, whose name implies the format."""
        format = document_format(
            format or ("docx" if template and not output else None),
            output,
            "`recalc` and `explain` give the chapter's figures as rows.",
        )
        answer = self._run(
            q.ReportOptions,
            filters,
            Filters,
            previous=previous,
            latest=latest,
            gwp=gwp,
            split=split,
            base_year=base_year,
            depth=depth,
            chapter=chapter,
            threshold=threshold,
            mass=mass,
            unexplained=unexplained,
            significant=significant,
            cause=cause,
        )
        return write(answer, format, output, template)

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
        rows = "`results --quantity` and `history` give the sheet's contents as rows."
        format = document_format(format, output, rows)
        answer = self._run(q.SheetOptions, filters, Cells, category=category, submission=submission)
        return write(answer, format, output)

    def export(
        self, submission: Id, output: File, *, layout: str = "primap2", **filters: Unpack[Filters]
    ) -> list[Path]:
        """Write a submission's figures for other tools, and return the files."""
        from asfiled.formats.filings.primap2.export import write_export

        answer = self._run(q.ExportOptions, filters, Filters, submission=submission, layout=layout)
        return write_export(answer, output)

    def verify(self, expect: str | Iterable[str] = ()) -> "DataFrame":
        """Return a row for each check of the store, or raise `Refusal` if any fails."""
        from asfiled.domain.errors import StoreError
        from asfiled.ledger.archive.verify import verify

        with using_language(self._lang):
            answer = verify(self._store, [expect] if isinstance(expect, str) else expect)
            heading = tr("The store failed its checks.")
        named = ("check", "inventory", "submission", "digest")
        if faults := [row for row in answer.rows if row["result"] == "failed"]:
            lines = (f"{' '.join(filter(None, map(row.get, named)))}: {row['message']}" for row in faults)
            raise StoreError("\n".join([heading, *lines]))
        return frame(answer)

    def token_list(self) -> "DataFrame":
        """Return the service's tokens, without their secrets."""
        from asfiled.ledger.access import Access

        return frame(Access(self._store).listing())
