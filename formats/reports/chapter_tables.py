"""The rows that the chapter's tables share, with the reasons and marks used so far."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Literal

from asfiled.formats.documents import Entry, Grid, Line, Style
from asfiled.formats.layouts.marks import Marks
from asfiled.formats.layouts.names import category_name, gas_name, is_memo
from asfiled.formats.layouts.numbers import decimals_for, figure, percent
from asfiled.formats.layouts.reasons import Reasons
from asfiled.formats.layouts.words import Words
from asfiled.formats.layouts.years import span
from asfiled.projections.answers import Row
from asfiled.projections.changes.effects import GWP, UNEXPLAINED, Source
from asfiled.projections.reports.overview import Overview


def style_of(source: Source | None) -> Literal["computed", "stated", "unexplained"]:
    if source == UNEXPLAINED:
        return "unexplained"
    return "stated" if source and source.how == "stated" else "computed"


class ChapterTables:
    def __init__(self, overview: Overview, say: Words) -> None:
        self.overview, self.say, self.years = overview, say, overview.years
        self.marks, self.reasons = Marks(say), Reasons(overview.view, say)
        self.styles: set[Style] = set()

    def grid(self, lines: list[Line], caption: str, *more: str, stub: str = "") -> Grid:
        """Return a table with the chapter's years across, and `more` columns after them."""
        headings = [stub, *map(str, self.years), *more]
        return Grid(headings, lines, caption, numeric=tuple(range(1, len(headings))))

    def category(self, key: str) -> str:
        return category_name(self.overview.view, self.overview.tree, key, self.say, alone=True)

    def gas(self, key: str, gas: str) -> str:
        """Name a category's gas, with what a reader should know of its standing."""
        remarks = [self.say("memo item", "メモ項目")] if is_memo(self.overview.tree, key, gas) else []
        remarks += (
            [self.say("key category", "キーカテゴリー")] if (key, gas) in self.overview.key_series else []
        )
        return self.say.aside(gas_name(self.say, gas), self.say.list(remarks))

    def series(self, key: str, gas: str) -> str:
        return self.say(", ", "、").join([self.category(key), self.gas(key, gas)])

    def decimals(self, key: str, gas: str) -> int:
        cells = self.overview.cells(key, gas)
        shown = (cells[year] for year in self.years if year in cells)
        return decimals_for((cell[side] for cell in shown for side in ("previous", "latest")), 5)

    def across(self, key: str, gas: str, entry: Callable[[Row], Entry]) -> list[Entry]:
        cells = self.overview.cells(key, gas)
        return [entry(cells[year]) if year in cells else None for year in self.years]

    def before_and_after(self, key: str, gas: str, *, dated: bool = False) -> Iterator[Line]:
        """Yield previous, latest and difference; if `dated`, with all the years that changed."""
        say, decimals = self.say, self.decimals(key, gas)
        for side, name in zip(("previous", "latest"), self.overview.sides, strict=True):

            def entry(cell: Row, side: str = side) -> Entry:
                return self.marks.cell(cell[side], cell[f"{side}_basis"], decimals)

            yield Line([say.aside(say.heading(side), name), *self.across(key, gas, entry)], indent=1)
        cells = self.overview.cells(key, gas)
        changed = [year for year, cell in cells.items() if cell["status"] not in ("unchanged", "unknown")]
        differences = self.across(key, gas, lambda cell: self.difference(cell, decimals))
        yield Line([say.heading("difference"), *differences, *[self.when(changed)] * dated], "total", 1)

    def difference(self, cell: Row, decimals: int) -> Entry:
        if cell["difference"] is None:
            return self.marks.cell(None, "unknown")
        mark = self.marks.mark(cell["previous_basis"], cell["latest_basis"])
        return figure(cell["difference"], decimals, signed=True, before=mark)

    def percentages(self, key: str, gas: str) -> Iterator[Line]:
        entries = self.across(
            key, gas, lambda cell: None if cell["percent"] is None else percent(cell["percent"])
        )
        if any(entries):
            yield Line([self.say("Difference in per cent", "変化率"), *entries], "faint", 1)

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
        return span(self.say, years) if years else None

    def cause(self, source: Source, *, placed: bool = False) -> str:
        """Cite a cause with its kinds; if `placed`, with its categories too."""
        say, known = self.say, self.overview.view.books.revisions
        self.styles.add(style_of(source))
        if source == UNEXPLAINED:
            return say.heading("unexplained")
        if source == Source((GWP,), "stated"):
            # Its effect is all of a basket's difference, of which the GWPs may be a small part.
            return say(
                "Gases filed in CO2e only: change of GWPs and any recalculation",
                "CO2換算でのみ報告されたガス：GWPの変更とその他の再計算",
            )
        revisions = [known[name] for name in source.cause if name in known]
        keys = {self.overview.view.index.keys[key] for each in revisions for key in each.stored_changes}
        where = self.category(*keys) if len(keys) == 1 else self.reasons.places(revisions)
        about = [where if placed else "", self.reasons.kinds(revisions)]
        what = say(": ", "：").join(filter(None, about))
        label = f"{self.reasons.cite(source.cause)} {what}".strip()
        return label[:1].upper() + label[1:]

    def how(self, source: Source, label: str) -> str:
        return self.say.aside(label, source.how and self.say.term(source.how))
