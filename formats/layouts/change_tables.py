"""The tables of a recalculation: a series on a few lines, with its years across."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import Literal, get_args

from asfiled.domain.cells import Unknown, amount
from asfiled.domain.gases import unit_of
from asfiled.domain.identifiers import TOTALS
from asfiled.formats.document import DocumentTable, Entry, PageSize, Style, TableRow
from asfiled.formats.layouts.common.causes import HOW, by_cause
from asfiled.formats.layouts.common.evidence import driver_name, evidence_in_year, hint_sentences
from asfiled.formats.layouts.common.marks import Marks
from asfiled.formats.layouts.common.names import category_name, gas_name, is_memo, measure
from asfiled.formats.layouts.common.numbers import decimals_for, decimals_to_compare, figure, percent
from asfiled.formats.layouts.common.reasons import Reasons
from asfiled.formats.layouts.common.terms import heading_for, submission_label, submission_name, term_for
from asfiled.formats.layouts.common.years import in_year, span
from asfiled.language import join_list, join_sentences, pgettext, tr, with_remark
from asfiled.projections.queries.recalc import ComparisonAnswer
from asfiled.projections.recalculation.attribution import UNEXPLAINED, Cause
from asfiled.projections.recalculation.cells import (
    SIDES,
    ComparedCell,
)
from asfiled.projections.recalculation.line_changes import Driver
from asfiled.projections.recalculation.origins import ChangedSeries
from asfiled.projections.reports.diagnosis import Diagnosis, diagnosis_where_needed

Place = tuple[str, str]
"""A category's id and a gas."""

Column = Literal["difference", "unexplained", "percent", "impact_with_lulucf", "impact_without_lulucf"]

_CAUSES_ON_SCREEN = 12
_LINES_TOLD = 2
_LONGEST_LABEL = 30


class ChangeTables:
    """Set `years` before asking for a table. Each series shows whole, even where a filter chose it."""

    def __init__(self, answer: ComparisonAnswer, size: PageSize) -> None:
        self.answer, self.size, self.labels = answer, size, answer.labels
        self.options, self.selection = answer.options, answer.options.selection
        self.table, self.sides, self.comparison = answer.table, answer.table.sides, answer.table.comparison
        self.tree = self.comparison.tree
        self.marks, self.reasons = Marks(), Reasons(self.labels)
        self.years: list[int] = []
        self.styles: set[Style] = set()
        self.sign_turns = self.has_drivers = False
        self.diagnoses: list[Diagnosis] = []
        """Those of the series shown so far."""
        self.cells = cache(partial(self.table.series, years=self.selection.years))

    def peak(self, place: Place) -> int | None:
        """Return the year of the largest change, or of the largest that is unexplained if that was asked."""
        column: Column = "unexplained" if self.options.unexplained else "difference"
        sizes = {
            year: (float(f"{abs(cell.row[column] or 0):.9g}"), len(cell.effects), year in self.years, year)
            for year, cell in self.cells(*place).items()
            if cell.row[column] or cell.effects
        }
        return max(sizes, key=sizes.__getitem__, default=None)

    def series(
        self, places: Sequence[Place], *, parts: Sequence[Place] = (), sums: bool = False
    ) -> DocumentTable:
        """Return the series, then a line for each of `parts`. Of `sums`, `recalc` adds up the causes."""
        peaks = [self.peak(place) for place in places]
        beyond = any(peak not in (None, *self.years) for peak in peaks)
        lines: list[TableRow] = []
        for place, peak in zip(places, peaks, strict=True):
            years = [*self.years, *([peak] if beyond else [])]
            lines += self._series(place, years, name_causes=not sums or self.answer.query == "explain")
            if not sums and self.answer.query == "recalc" and not self.answer.dry_run:
                lines += self._drivers(place, years)
        if parts:
            title, unit = tr("Difference by sector"), unit_of(parts[0][1])
            lines.append(self._group(with_remark(title, unit if self.options.mass else ""), years))
            lines += self._parts(parts, years)
        headings = [
            "",
            *map(str, self.years),
            *(
                [tr("Most unexplained") if self.options.unexplained else tr("Largest change")]
                if beyond
                else []
            ),
        ]
        return DocumentTable(headings, lines, numeric=tuple(range(1, len(headings))))

    def _group(self, title: str, years: Sequence[int | None]) -> TableRow:
        peak = years[-1] if len(years) > len(self.years) else None
        return TableRow([title, *[None] * len(self.years), in_year(peak)] if peak else [title], "group")

    def title(self, category_id: str, gas: str) -> str:
        cells = self.cells(category_id, gas)
        name = category_name(self.labels, self.tree, category_id, alone=True)
        unit = next(iter(cells.values())).row["unit"]
        remarks = [tr("memo item")] if is_memo(self.tree, category_id, gas) else []
        changed = [year for year, cell in cells.items() if cell.row["difference"]]
        if 0 < len(changed) < sum(cell.row["difference"] == 0 for cell in cells.values()):
            remarks.append(tr("changed in {years}", years=span(changed)))
        what = measure(gas, unit) if self.options.mass else gas_name(gas)
        return with_remark(join_list([name, what]), pgettext("between remarks", "; ").join(remarks))

    def _series(self, place: Place, years: Sequence[int | None], *, name_causes: bool) -> Iterator[TableRow]:
        every = self.cells(*place)
        cells = [every.get(year) if year else None for year in years]
        shown = [cell for cell in cells if cell]
        decimals = self._decimals(place, years)

        def line(label: str, record: Callable[[ComparedCell], Entry], style: Style = "plain") -> TableRow:
            return TableRow([label, *(record(cell) if cell else None for cell in cells)], style, indent=1)

        yield self._group(self.title(*place), years)
        for side in (0, 1):
            yield line(submission_name(self.sides[side]), self._side(place, side, decimals))
        if any(cell.row["difference"] is not None for cell in shown):
            yield line(term_for("difference"), lambda cell: self._difference(cell, decimals), "total")
        for label, column in self._shares(place):
            if any(cell.row[column] for cell in shown):
                entries = [percent(share) if cell and (share := cell.row[column]) else None for cell in cells]
                yield TableRow([label, *entries], "faint", indent=1)
                self.sign_turns |= column == "percent" and any(
                    c.row[column] and amount(c.row["previous"]) < 0 for c in shown
                )
        yield from self._causes(place, years, decimals, name_causes=name_causes)

    def _decimals(self, place: Place, years: Sequence[int | None]) -> int:
        shown = [cell for year, cell in self.cells(*place).items() if year in years]
        return decimals_to_compare(
            (cell.row[side] for cell in shown for side in SIDES),
            (each for cell in shown for each in (cell.row["difference"], *cell.effects.values())),
        )

    def _side(self, place: Place, side: int, decimals: int) -> Callable[[ComparedCell], Entry]:
        name = SIDES[side]
        pair = self.table.pair(*place)

        def record(cell: ComparedCell) -> Entry:
            if isinstance(gap := pair[side].get(cell.row["year"]), Unknown):
                self.marks.lacks(self.sides[side], gap.missing)
            return self.marks.cell(cell.row[name], cell.basis(name), decimals)

        return record

    def _difference(self, cell: ComparedCell, decimals: int) -> Entry:
        if cell.row["status"] == "new-year":
            return term_for("new-year")
        return self._effect(cell, cell.row["difference"], decimals)

    def _shares(self, place: Place) -> Iterator[tuple[str, Column]]:
        """Yield the label and column of each percentage. A screenful of the whole country has only one."""
        options = self.options
        if self.answer.query == "recalc":
            yield tr("in per cent"), "percent"
            weighed = self.selection.categories or options.significant or options.sort == "impact"
            if place[0] not in TOTALS and (weighed or not self.size.bounded):
                if self.tree.nodes[place[0]].lulucf:
                    yield tr("of total with LULUCF"), "impact_with_lulucf"
                else:
                    yield tr("of total without LULUCF"), "impact_without_lulucf"

    def _causes(
        self, place: Place, years: Sequence[int | None], decimals: int, *, name_causes: bool
    ) -> Iterator[TableRow]:
        """Yield a line for each cause, so that under each year they add up to the difference."""
        cells = self.cells(*place)
        effects = by_cause(cells)
        ranked = sorted(effects, key=lambda cause: -max(abs(e or 0) for e in effects[cause].values()))
        named = (
            ranked[: _CAUSES_ON_SCREEN if self.size.bounded and not self.options.all else None]
            if name_causes
            else []
        )
        merged: dict[tuple[Style, str], dict[int, float | None]] = {}
        for cause in sorted(ranked, key=lambda cause: [*HOW].index(cause.how)):
            style = HOW[cause.how]
            label = term_for(style)
            if cause != UNEXPLAINED and cause in named:
                label = self._label(label, cause, place)
            elif cause != UNEXPLAINED and named:
                label = tr("{label}, other causes", label=label)
            amounts = merged.setdefault((style, label), {})
            for year, effect in effects[cause].items():
                amounts[year] = None if effect is None else effect + (amounts.get(year) or 0)
        for (style, label), amounts in merged.items():
            self.styles.add(style)
            if amounts.keys().isdisjoint(years):
                label = with_remark(label, span(amounts))
            entries = (
                self._effect(cells[year], amounts[year], decimals) if year and year in amounts else None
                for year in years
            )
            yield TableRow([label, *entries], style, indent=1)

    def _drivers(self, place: Place, years: Sequence[int | None]) -> Iterator[TableRow]:
        """Yield what the lines and the hints say of a change that is unexplained, or only stated."""
        cells = self.cells(*place).values()
        if not (whole := diagnosis_where_needed(self.table, place[0], cells, whole=True)):
            return
        shown = [year for year in years if year and year in whole.years]
        if whole.adds_up and any(map(whole.is_divided, shown)):
            sums = {year: whole.by_driver(year) for year in shown}
            decimals = self._decimals(place, years)
            for driver in (
                each for each in get_args(Driver) if any(each in found for found in sums.values())
            ):
                amounts = (sums.get(year or 0, {}).get(driver) for year in years)
                entries = (figure(each, decimals, signed=True) if each else None for each in amounts)
                yield TableRow([driver_name(driver), *entries], "faint", indent=2)
            self.has_drivers = True
        is_named = self.tree.nodes[place[0]].code in self.selection.categories
        told = (
            whole if is_named else diagnosis_where_needed(self.table, place[0], cells, whole=False) or whole
        )
        self.diagnoses.append(told)
        if words := join_sentences(evidence_in_year(told, most=_LINES_TOLD), *hint_sentences(told)):
            yield TableRow([words], "faint", indent=2)

    def _effect(self, cell: ComparedCell, effect: float | None, decimals: int) -> Entry:
        if effect is None:
            return term_for("unknown")
        mark = self.marks.mark(cell.row["previous_basis"], cell.row["latest_basis"])
        return figure(effect, decimals, signed=True, before=mark)

    def _label(self, how: str, cause: Cause, place: Place) -> str:
        """Cite a cause, and if there is room say where it lies, or else of what kind it is."""
        label, known = f"{how} {self.reasons.cite(cause.cause)}", self.labels.revisions
        revisions = [known[name] for name in cause.cause if name in known]
        places = self.reasons.places(revisions)
        hint = self.reasons.kinds(revisions) if places == self.tree.nodes[place[0]].code else places
        longer = f"{label} {hint}".strip()
        return longer if len(longer) <= _LONGEST_LABEL and "gwp" not in cause.cause else label

    def _parts(self, places: Sequence[Place], years: Sequence[int | None]) -> Iterator[TableRow]:
        rows = {place: [self.cells(*place).get(year) if year else None for year in years] for place in places}
        decimals = decimals_for((cell.row["difference"] for row in rows.values() for cell in row if cell), 3)
        for (category_id, _), cells in rows.items():
            entries = (self._difference(cell, decimals) if cell else None for cell in cells)
            yield TableRow([category_name(self.labels, self.tree, category_id), *entries], indent=1)

    def without_amounts(self, changes: Sequence[ChangedSeries]) -> DocumentTable:
        """Return a line for each run of years in which keys changed, or a side is unknown."""
        lines = []
        for change in changes:
            runs: dict[tuple[Entry, Entry, str], list[int]] = {}
            for year, cell in sorted(change.cells.items()):
                if cell.row["status"] not in ("unchanged", "new-year"):
                    previous, latest = (self._kind_of(change, side, cell) for side in (0, 1))
                    runs.setdefault((previous, latest, self.reasons.cite(cell.reasons)), []).append(year)
            name = category_name(self.labels, self.tree, change.category_id, alone=True)
            for place, ((previous, latest, cited), years) in enumerate(runs.items()):
                stubs = (None, None) if place else (name, change.gas)
                lines.append(TableRow([*stubs, span(years), previous, latest, cited or tr("none")]))
        sides = map(submission_label, self.sides)
        return DocumentTable(
            [*map(heading_for, ("category", "gas", "years")), *sides, heading_for("reason")], lines, stubs=2
        )

    def _kind_of(self, change: ChangedSeries, side: int, cell: ComparedCell) -> Entry:
        name = SIDES[side]
        if isinstance(cell.row[name], float):
            return self.marks.mark(cell.basis(name)) + (tr("a figure") if cell.row[name] else "0")
        return self._side((change.category_id, change.gas), side, 0)(cell)

    def unchanged(self, changes: Sequence[ChangedSeries]) -> DocumentTable:
        """Return a line for each series, with the latest submission's figures."""
        lines = []
        for change in changes:
            cells = [change.cells.get(year) for year in self.years]
            decimals = decimals_for(cell.row["latest"] for cell in cells if cell)
            record = self._side((change.category_id, change.gas), 1, decimals)
            unit = next(iter(change.cells.values())).row["unit"]
            what = measure(change.gas, unit) if self.options.mass else change.gas
            name = category_name(self.labels, self.tree, change.category_id)
            lines.append(TableRow([name, what, *(record(cell) if cell else None for cell in cells)]))
        headings = [heading_for("category"), heading_for("gas"), *map(str, self.years)]
        return DocumentTable(headings, lines, stubs=2, numeric=tuple(range(2, len(headings))))
