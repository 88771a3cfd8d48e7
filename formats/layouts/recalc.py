"""The layout of `recalc` and `explain`: the totals, the series in which changes arise, and the reasons."""

from collections.abc import Iterator, Sequence

from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import WITH_LULUCF
from asfiled.domain.memo_items import NATIONAL_TOTALS
from asfiled.formats.document import Block, Document, PageSize, Paragraph
from asfiled.formats.layouts import change_notes as told
from asfiled.formats.layouts.change_tables import ChangeTables, Place
from asfiled.formats.layouts.common.evidence import MOST_PLOTS, drivers_plot
from asfiled.formats.layouts.common.names import is_memo
from asfiled.formats.layouts.common.parts import document, items, notes, section
from asfiled.formats.layouts.common.terms import submission_label
from asfiled.formats.layouts.common.years import choose_years, other_years, years_that_fit
from asfiled.language import tr
from asfiled.projections.queries.recalc import ComparisonAnswer
from asfiled.projections.recalculation.origins import ChangedSeries

_SERIES_ON_SCREEN = 10
_KEYS_ON_SCREEN = 5
_BESIDE_THE_YEARS = 42


def lay_out(answer: ComparisonAnswer, size: PageSize) -> Document:
    tables = ChangeTables(answer, size)
    previous, latest = map(submission_label, tables.sides)
    if answer.query == "explain":
        title = tr(
            "Causes of change from submission {previous} to {latest}", previous=previous, latest=latest
        )
    else:
        title = tr("Recalculation from submission {previous} to {latest}", previous=previous, latest=latest)
    plan = _Plan(tables, answer.changes())
    body = plan.tables_in_order() if answer.rows else [Paragraph(told.why_empty(tables))]
    reasons = tables.reasons.blocks()
    left_out = section(tr("Left out"), items(plan.left_out()))
    revisions = told.revisions_unshown(tables, plan.changes)
    blocks = [*body, *reasons, *notes(answer, *told.legend(tables)), *left_out, *revisions]
    return document(answer, title, blocks, *told.terms(tables))


class _Plan:
    """Decides which series show, where and in what order."""

    def __init__(self, tables: ChangeTables, changes: list[ChangedSeries]) -> None:
        self.tables, self.changes = tables, changes
        options, codes, find = tables.options, tables.selection.categories, tables.labels.find
        self.national = not codes or "*" in codes
        self.named = {find(code) for code in codes if not code.endswith("*")}
        self.roots = {find(code.removesuffix(".*")) for code in codes if code.endswith(".*")}
        self.bounded = tables.size.bounded and not options.all
        self.heads: list[Place] = self._totals() if self.national and changes else []
        self.arising: list[ChangedSeries] = []
        self.memo: list[ChangedSeries] = []
        self.without_amounts: list[ChangedSeries] = []
        self.sums: list[ChangedSeries] = []
        self.unchanged: list[ChangedSeries] = []
        for change in changes:
            if (change.category_id, change.gas) not in self.heads:
                self._place(change)
        self.arising, self.smaller = self._cut(self.arising, _SERIES_ON_SCREEN)
        self.memo, self.other_memo = self._cut(self.memo, _SERIES_ON_SCREEN - len(self.arising))
        self.without_amounts, self.other_without_amounts = self._cut(
            self.without_amounts, _KEYS_ON_SCREEN if self.arising else 30
        )
        self.sums, self.other_sums = ([], self.sums) if self.bounded else self._cut(self.sums, 0)
        self.every_year = self._choose_years()

    def _totals(self) -> list[Place]:
        """Return the national totals that can be compared: of all gases, or failing that of each."""
        cells, chosen = self.tables.cells, self.tables.selection.gases
        for gases in (chosen,) if chosen else ((GHG,), self.tables.comparison.gases(WITH_LULUCF)):
            places = [
                (total, gas) for gas in gases for total in NATIONAL_TOTALS if total in self.tables.tree.nodes
            ]
            if known := [
                p for p in places if any(c.row["difference"] is not None for c in cells(*p).values())
            ]:
                return known
        return []

    def _place(self, change: ChangedSeries) -> None:
        if change.category_id in self.named:
            self.arising.append(change)
        elif not change.changed_years:
            self.unchanged.append(change)
        elif change.category_id in NATIONAL_TOTALS or not change.years_arising:
            if change.category_id in self.roots and change.amounts:
                self.heads.append((change.category_id, change.gas))
            else:
                self.sums.append(change)
        elif not change.amounts:
            self.without_amounts.append(change)
        else:
            (self.memo if is_memo(self.tables.tree, change.category_id, change.gas) else self.arising).append(
                change
            )

    def _cut(
        self, changes: list[ChangedSeries], most: int
    ) -> tuple[list[ChangedSeries], list[ChangedSeries]]:
        """Return the series to show, in the order asked for, and those that a screen has no room for."""
        tree = self.tables.tree
        ranked = sorted(
            changes, key=lambda c: (-self._size(c), not c.reasons, is_memo(tree, c.category_id, c.gas))
        )
        kept = [
            c
            for place, c in enumerate(ranked)
            if not self.bounded or place < most or c.category_id in self.named
        ]
        chosen = set(map(id, kept))
        if self.tables.options.sort == "category":
            kept = [change for change in changes if id(change) in chosen]
        return kept, [change for change in ranked if id(change) not in chosen]

    def _size(self, change: ChangedSeries) -> float:
        is_sum = change.category_id in self.named or not change.years_arising
        return change.largest_whole if is_sum else change.largest

    def _choose_years(self) -> set[int]:
        """Set the years across, and return all that there are."""
        tables = self.tables
        places = [*self.heads, *_places([*self.arising, *self.memo, *self.sums])]
        cells = [cell for place in places for cell in tables.cells(*place).values()]
        cells += [cell for change in self.unchanged for cell in change.cells.values()]
        if tables.selection.years:
            tables.years = sorted({cell.row["year"] for cell in cells})
            return set(tables.years)
        cells = [cell for cell in cells if tables.options.all or cell.row["status"] != "new-year"]
        telling = {
            c.row["year"] for c in cells if c.row["previous"] is not None or c.row["latest"] is not None
        }
        compared = {cell.row["year"] for cell in cells if cell.row["difference"] is not None}
        every = telling or {cell.row["year"] for cell in cells}
        wanted = {year for change in self.changes for year in change.passing_years if year in change.amounts}
        wanted = wanted or compared
        if tables.options.all and compared:
            wanted = {max(compared)}
        tables.years = choose_years(every, years_that_fit(tables.size, _BESIDE_THE_YEARS), wanted)
        return every

    def tables_in_order(self) -> list[Block]:
        tables = self.tables
        blocks: list[Block] = []
        if self.heads:
            heading = tr("National totals") if self.national else tr("In all")
            blocks += section(heading, [tables.series(self.heads, parts=self._sectors(), sums=True)])
        for heading, changes in (
            (self._heading(), self.arising),
            (tr("Memo items, which count in no total"), self.memo),
        ):
            blocks += section(heading, [tables.series(_places(changes))] if changes else [])
        if tables.size.pictures:
            largest = sorted(tables.diagnoses, key=lambda each: -each.size)
            blocks += filter(None, map(drivers_plot, [e for e in largest if e.main_effect][:MOST_PLOTS]))
        if self.without_amounts:
            heading = tr("Changes with no amount")
            blocks += section(heading, [tables.without_amounts(self.without_amounts)])
        if sums := [change for change in self.sums if change.amounts]:
            heading = tr("The sums that these changes enter")
            blocks += section(heading, [tables.series(_places(sums), sums=True)])
        if sums := [change for change in self.sums if not change.amounts]:
            heading = tr("Sums whose change has no amount")
            blocks += section(heading, [tables.without_amounts(sums)])
        if self.unchanged:
            heading = tr("Unchanged, or only with new years")
            blocks += section(heading, [tables.unchanged(self.unchanged)])
        return blocks

    def _sectors(self) -> list[Place]:
        """Return the parts of the total with LULUCF, if that ends the table and stands there for one gas."""
        tables, (total, gas) = self.tables, self.heads[-1]
        if not self.national or total != WITH_LULUCF or any(each != gas for _, each in self.heads):
            return []
        sectors = [
            (category_id, gas) for category_id in tables.tree.order if category_id in tables.tree.parts(total)
        ]
        sectors = [place for place in sectors if tables.tree.nodes[place[0]].counts(gas)]
        moved = [
            p
            for p in sectors
            if any(c.row["difference"] or c.row["status"] == "unknown" for c in tables.cells(*p).values())
        ]
        return moved if 1 < len(sectors) <= _SERIES_ON_SCREEN else []

    def _heading(self) -> str:
        shown, count = len(self.arising), len(self.arising) + len(self.smaller)
        if self.named and not self.roots and count == 1:
            return ""
        by_category = self.tables.options.sort == "category"
        order = tr("by category") if by_category else tr("largest first")
        if self.smaller:
            if by_category:
                return tr(
                    "Where the changes arise: the largest {shown} of {count:,} series, by category",
                    shown=shown,
                    count=count,
                )
            return tr(
                "Where the changes arise: the largest {shown} of {count:,} series", shown=shown, count=count
            )
        if self.named:
            return tr("The chosen series, {order}", order=order)
        return tr("Where the changes arise, {order}", order=order)

    def left_out(self) -> Iterator[str]:
        tables = self.tables
        yield told.series_left_out(
            tables, self.smaller, self.other_memo, self.other_without_amounts, self.other_sums
        )
        gas = (*tables.selection.gases, GHG)[0]
        if self.national and self.changes and (WITH_LULUCF, gas) not in self.heads:
            yield told.no_total(tables, gas)
        if not tables.answer.dry_run:
            yield other_years(self.every_year, tables.years)
            yield from told.cells_left_out(tables)


def _places(changes: Sequence[ChangedSeries]) -> list[Place]:
    return [(change.category_id, change.gas) for change in changes]
