"""The rows that the chapter's tables share, with the reasons and marks used so far."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Literal

from asfiled.formats.document import DocumentTable, Entry, Style, TableRow
from asfiled.formats.layouts.common.marks import Marks
from asfiled.formats.layouts.common.names import category_name, gas_name, is_memo
from asfiled.formats.layouts.common.numbers import decimals_for, figure, percent
from asfiled.formats.layouts.common.reasons import Reasons
from asfiled.formats.layouts.common.terms import heading_for, term_for
from asfiled.formats.layouts.common.years import span
from asfiled.language import join_list, tr, with_remark
from asfiled.projections.recalculation.attribution import GWP, UNEXPLAINED, Cause
from asfiled.projections.recalculation.cells import SIDES, ComparedCell, Side
from asfiled.projections.reports.chapter import Chapter


def style_of(source: Cause | None) -> Literal["computed", "stated", "unexplained"]:
    if source == UNEXPLAINED:
        return "unexplained"
    return "stated" if source and source.how == "stated" else "computed"


class ChapterTables:
    def __init__(self, chapter: Chapter) -> None:
        self.chapter, self.years = chapter, chapter.years
        self.marks, self.reasons = Marks(), Reasons(chapter.labels)
        self.styles: set[Style] = set()

    def grid(self, lines: list[TableRow], caption: str, *more: str, stub: str = "") -> DocumentTable:
        """Return a table with the chapter's years across, and `more` columns after them."""
        headings = [stub, *map(str, self.years), *more]
        return DocumentTable(headings, lines, caption, numeric=tuple(range(1, len(headings))))

    def category(self, category_id: str) -> str:
        return category_name(self.chapter.labels, self.chapter.tree, category_id, alone=True)

    def gas(self, category_id: str, gas: str) -> str:
        """Name a category's gas, with what a reader should know of its standing."""
        remarks = [tr("memo item")] if is_memo(self.chapter.tree, category_id, gas) else []
        remarks += [tr("key category")] if (category_id, gas) in self.chapter.key_series else []
        return with_remark(gas_name(gas), join_list(remarks))

    def series(self, category_id: str, gas: str) -> str:
        return tr(", ").join([self.category(category_id), self.gas(category_id, gas)])

    def decimals(self, category_id: str, gas: str) -> int:
        cells = self.chapter.cells(category_id, gas)
        shown = (cells[year] for year in self.years if year in cells)
        return decimals_for((cell.row[side] for cell in shown for side in SIDES), 5)

    def across(self, category_id: str, gas: str, record: Callable[[ComparedCell], Entry]) -> list[Entry]:
        cells = self.chapter.cells(category_id, gas)
        return [record(cells[year]) if year in cells else None for year in self.years]

    def before_and_after(self, category_id: str, gas: str, *, dated: bool = False) -> Iterator[TableRow]:
        """Yield previous, latest and difference; if `dated`, with all the years that changed."""
        decimals = self.decimals(category_id, gas)
        for side, name in zip(SIDES, self.chapter.sides, strict=True):

            def record(cell: ComparedCell, side: Side = side) -> Entry:
                return self.marks.cell(cell.row[side], cell.basis(side), decimals)

            yield TableRow(
                [with_remark(heading_for(side), name), *self.across(category_id, gas, record)], indent=1
            )
        cells = self.chapter.cells(category_id, gas)
        changed = [year for year, cell in cells.items() if cell.row["status"] not in ("unchanged", "unknown")]
        differences = self.across(category_id, gas, lambda cell: self.difference(cell, decimals))
        yield TableRow([heading_for("difference"), *differences, *[self.when(changed)] * dated], "total", 1)

    def difference(self, cell: ComparedCell, decimals: int) -> Entry:
        if cell.row["difference"] is None:
            return self.marks.cell(None, "unknown")
        mark = self.marks.mark(cell.row["previous_basis"], cell.row["latest_basis"])
        return figure(cell.row["difference"], decimals, signed=True, before=mark)

    def percentages(self, category_id: str, gas: str) -> Iterator[TableRow]:
        entries = self.across(
            category_id,
            gas,
            lambda cell: None if cell.row["percent"] is None else percent(cell.row["percent"]),
        )
        if any(entries):
            yield TableRow([tr("Difference in per cent"), *entries], "faint", 1)

    def effects(
        self, by_year: Mapping[int, float | None], decimals: int, reconstructed: Collection[int] = ()
    ) -> list[Entry]:
        """Return a cause's effects. None is a reason that was stated for a cell with an unknown side."""
        entries: list[Entry] = []
        for year in self.years:
            if (effect := by_year.get(year, 0.0)) is None:
                entries.append(self.marks.cell(None, "unknown"))
            else:
                mark = self.marks.mark("reconstructed") if effect and year in reconstructed else ""
                entries.append(figure(effect, decimals, signed=True, before=mark))
        return entries

    def when(self, years: Collection[int]) -> Entry:
        return span(years) if years else None

    def cause(self, source: Cause, *, placed: bool = False) -> str:
        """Cite a cause with its kinds; if `placed`, with its categories too."""
        known = self.chapter.labels.revisions
        self.styles.add(style_of(source))
        if source == UNEXPLAINED:
            return heading_for("unexplained")
        if source == Cause((GWP,), "stated"):
            # Its effect is all of a basket's difference, of which the GWPs may be a small part.
            return tr("Gases filed in CO2e only: change of GWPs and any recalculation")
        revisions = [known[name] for name in source.cause if name in known]
        category_ids = {
            self.chapter.labels.find(category_id) for each in revisions for category_id in each.changes
        }
        where = self.category(*category_ids) if len(category_ids) == 1 else self.reasons.places(revisions)
        about = [where if placed else "", self.reasons.kinds(revisions)]
        what = tr(": ").join(filter(None, about))
        label = f"{self.reasons.cite(source.cause)} {what}".strip()
        return label[:1].upper() + label[1:]

    def how(self, source: Cause, label: str) -> str:
        return with_remark(label, source.how and term_for(source.how))
