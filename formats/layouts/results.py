"""The layout of `results`: a few series with their years down, or many with a choice of years across."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any, NamedTuple

from asfiled.domain.gases import GHG, gas_order
from asfiled.domain.identifiers import TOTALS, show_years
from asfiled.domain.memo_items import NATIONAL_TOTALS
from asfiled.formats.document import Block, Document, DocumentTable, Entry, PageSize, Paragraph, TableRow
from asfiled.formats.layouts.common.marks import Marks
from asfiled.formats.layouts.common.names import category_name, is_memo, measure
from asfiled.formats.layouts.common.numbers import decimals_for, figure, year_figure
from asfiled.formats.layouts.common.parts import chosen, document, items, notes, section
from asfiled.formats.layouts.common.terms import heading_for, submission_label, submission_name, term_for
from asfiled.formats.layouts.common.years import choose_years, other_years, span, years_that_fit
from asfiled.language import join_list, join_sentences, tr, with_remark
from asfiled.projections.queries.results import ResultRow, ResultsAnswer

_SERIES_ON_SCREEN = 70
_SERIES_SIDE_BY_SIDE = 6
_BESIDE_THE_YEARS = 45
_DEEPEST_INDENT = 5


class _Series(NamedTuple):
    category_id: str
    gas: str | None
    labels: str | None
    unit: str
    rows: dict[int, ResultRow]


def lay_out(answer: ResultsAnswer, size: PageSize) -> Document:
    table = _ResultsTable(answer, size)
    record = answer.submission
    submission = submission_name(record.id)
    if name := answer.options.quantity:
        title = tr("{name} in {submission}", name=name, submission=submission)
    else:
        title = tr("Results of {submission}", submission=submission)
    body = table.grid() if answer.rows else Paragraph(table.why_empty())
    blocks: list[Block] = [body, *notes(answer, *table.legend())]
    blocks += section(tr("Left out"), items(table.left_out()))
    in_co2e = any(series.unit == "kt CO2e" for series in table.series)
    gwp = tr("{gwp} GWPs", gwp=record.gwp) if in_co2e else ""
    return document(answer, title, blocks, term_for(record.state), gwp)


class _ResultsTable:
    def __init__(self, answer: ResultsAnswer, size: PageSize) -> None:
        self.answer, self.labels, self.size = answer, answer.labels, size
        self.tree, self.marks = answer.labels.tree(answer.submission.id), Marks()
        self.selection = answer.options.selection
        category_ids = {node.code: category_id for category_id, node in self.tree.nodes.items()}
        found: dict[tuple[str, str | None, str | None, str], dict[int, ResultRow]] = {}
        for row in answer.rows:
            found.setdefault((category_ids[row["category"]], row["gas"], row.get("labels"), row["unit"]), {})[
                row["year"]
            ] = row
        self.every = [_Series(*place, rows) for place, rows in found.items()]
        present = {series.category_id for series in self.every} - {*TOTALS}
        self.depth = {
            category_id: sum(a in present for a in self.tree.ancestors(category_id))
            for category_id in {*present, *TOTALS}
        }
        self.series = self._upper_levels() if size.bounded else self.every
        self.all_years = {year for series in self.series for year in series.rows}
        self.years = sorted(self.all_years)
        self.bases = {row["basis"] for series in self.series for row in series.rows.values()} - {"unknown"}

    def _upper_levels(self) -> list[_Series]:
        """Return as many whole levels of the tree as a screen holds; the categories named always show."""
        named = {self.labels.find(code) for code in self.selection.categories if not code.endswith("*")}

        def level(series: _Series) -> int:
            if series.category_id in named or not series.gas:
                return -1
            return self.depth[series.category_id] + 2 * is_memo(self.tree, series.category_id, series.gas)

        levels = [level(series) for series in self.every]
        counts, deepest = Counter(levels), min(levels, default=0)
        for each in sorted(counts):
            if sum(count for other, count in counts.items() if other <= each) <= _SERIES_ON_SCREEN:
                deepest = each
        upper = [series for series, each in zip(self.every, levels, strict=True) if each <= deepest]
        return sorted(upper, key=lambda series: series.category_id not in TOTALS)[: 3 * _SERIES_ON_SCREEN]

    def grid(self) -> DocumentTable:
        most = years_that_fit(self.size, _BESIDE_THE_YEARS)
        is_one_category = len({series.category_id for series in self.series}) == 1
        if most and len(self.years) > most and is_one_category and len(self.series) <= _SERIES_SIDE_BY_SIDE:
            return self._years_down()
        if not self.selection.years and not is_one_category:
            self.years = choose_years(self.years, most)
        return self._years_across(by_category=is_one_category or self.answer.query == "quantity")

    def _what(self, series: _Series) -> str:
        """Name a series among those of its category."""
        if series.gas:
            is_left_out = is_memo(self.tree, series.category_id, series.gas)
            return with_remark(measure(series.gas, series.unit), term_for("memo") * is_left_out)
        labels = (label.partition("=")[2] for label in (series.labels or "").split(";"))
        return join_list(labels) or str(self.answer.options.quantity)

    def _category(self, series: _Series) -> str:
        name = category_name(self.labels, self.tree, series.category_id, alone=True)
        if series.gas:
            return name
        dimensions = join_list(label.partition("=")[0] for label in (series.labels or "").split(";"))
        unit = tr("no unit") if series.unit == "1" else series.unit
        by = dimensions and tr("by {dimensions}", dimensions=dimensions)
        return with_remark(name, join_list(filter(None, [unit, by])))

    def _decimals(self, group: Iterable[_Series], digits: int) -> int:
        rows = (series.rows[year] for series in group for year in self.years if year in series.rows)
        return decimals_for((row["value"] for row in rows), digits)

    def _figures(self, series: _Series, shared: int) -> list[Entry]:
        """Keep to the decimals that its neighbours have, unless that leaves the series too few digits."""
        decimals = max(shared, self._decimals([series], 2))
        return [self.marks.result(series.rows.get(year), decimals) for year in self.years]

    def _uncertainties(self, series: _Series) -> list[Entry]:
        """Return the series' ± % in each year, or nothing if it has none."""
        rows: list[Mapping[str, Any]] = [series.rows.get(year) or {} for year in self.years]
        if not any("uncertainty" in row and row["value"] for row in rows):
            return []
        known = (row.get("uncertainty") for row in rows)
        return [
            figure(share, 1, before="±", after="%")
            if share is not None
            else term_for("unknown")
            if row.get("value")
            else None
            for row, share in zip(rows, known, strict=True)
        ]

    def _basis(self, series: _Series) -> list[Entry]:
        """Return the entry of the column that tells the bases apart, if the table has several."""
        bases = dict.fromkeys(str(series.rows[year]["basis"]) for year in self.years if year in series.rows)
        return [join_list(map(term_for, bases))] if len(self.bases) > 1 else []

    def _years_down(self) -> DocumentTable:
        headings = [heading_for("year")]
        columns: list[list[Entry]] = [[year_figure(year) for year in self.years]]
        numeric = []
        for series in self.series:
            numeric.append(len(columns))
            headings.append(self._what(series))
            columns.append(self._figures(series, self._decimals([series], 4)))
            if uncertainties := self._uncertainties(series):
                numeric.append(len(columns))
                headings.append(heading_for("uncertainty"))
                columns.append(uncertainties)
            if len(self.bases) > 1:
                headings.append(heading_for("basis"))
                columns.append(
                    [term_for(str(series.rows[y]["basis"])) if y in series.rows else None for y in self.years]
                )
        lines = [TableRow([*entries]) for entries in zip(*columns, strict=True)]
        return DocumentTable(headings, lines, self._category(self.series[0]), numeric=tuple(numeric))

    def _years_across(self, *, by_category: bool) -> DocumentTable:
        lines = []

        def group(series: _Series) -> str:
            return self._category(series) if by_category else measure(series.gas or "", series.unit)

        def order(series: _Series) -> tuple[int, ...]:
            gas = series.gas or GHG
            totals = (series.category_id != total for total in NATIONAL_TOTALS)
            return -1 if gas == GHG else gas_order(gas), *totals, self._top_is_memo(series)

        for title, members in groupby(self.series if by_category else sorted(self.series, key=order), group):
            lines.append(TableRow([title], "group"))
            neighbours = [*members]
            shared = self._decimals(neighbours, 4 if by_category else 6)
            for series in neighbours:
                decimals = self._decimals([series], 4) if by_category and series.gas else shared
                indent = 1 if by_category else 1 + min(self.depth[series.category_id], _DEEPEST_INDENT)
                label = self._what(series) if by_category else self._among_categories(series)
                entries = [label, *self._figures(series, decimals), *self._basis(series)]
                lines.append(
                    TableRow(entries, "total" if series.category_id in NATIONAL_TOTALS else "plain", indent)
                )
                if uncertainties := self._uncertainties(series):
                    lines.append(TableRow([term_for("uncertainty"), *uncertainties], "faint", indent + 1))
        headings = ["", *map(str, self.years), *([heading_for("basis")] if len(self.bases) > 1 else [])]
        return DocumentTable(headings, lines, numeric=tuple(range(1, len(self.years) + 1)))

    def _top_is_memo(self, series: _Series) -> bool:
        top = [
            category_id
            for category_id in (series.category_id, *self.tree.ancestors(series.category_id))
            if category_id not in TOTALS
        ][-1:]
        return any(self.tree.nodes[category_id].memo is True for category_id in top)

    def _among_categories(self, series: _Series) -> str:
        is_left_out = not self.tree.nodes[series.category_id].counts(series.gas or GHG)
        name = category_name(self.labels, self.tree, series.category_id)
        return with_remark(
            name, term_for("memo") * (is_left_out and series.category_id not in NATIONAL_TOTALS)
        )

    def legend(self) -> Iterator[str]:
        if self.bases == {"reported"}:
            yield tr("The figures are as reported in the filing.")
        elif self.bases == {"computed"}:
            yield tr("The figures are computed from the recorded methods, or summed.")
        if any(series.gas and is_memo(self.tree, series.category_id, series.gas) for series in self.series):
            yield tr("A memo item counts in no total.")
        yield from self.marks.legend()

    def left_out(self) -> Iterator[str]:
        shown = {id(series) for series in self.series}
        if rest := [series for series in self.every if id(series) not in shown]:
            parents = (self.tree.nodes[series.category_id].parent for series in rest)
            parent = next(filter(None, parents), None)
            option = f"--category '{self.tree.nodes[parent].code}.*'" if parent else "--category"
            yield tr(
                "{count:,} more series. {option} opens a branch, and --format md holds them all.",
                count=len(rest),
                option=option,
            )
        yield other_years(self.all_years, self.years)
        if self.series and (absent := self.selection.years - self.all_years):
            yield tr("There are no figures for {years}.", years=span(absent))

    def why_empty(self) -> str:
        record = self.answer.submission
        among, years = chosen(self.selection), show_years(record.all_years)
        where = tr(" for {among}", among=among) if among else ""
        verdict = tr(
            "Submission {submission} has no figures{where}.",
            submission=submission_label(record.id),
            where=where,
        )
        if self.selection.years and self.selection.years.isdisjoint(record.all_years):
            return join_sentences(verdict, tr("It covers {years}.", years=years))
        gases = self.answer.gases_held
        if self.selection.gases and gases and set(gases).isdisjoint(self.selection.gases):
            names = join_list(gases)
            return join_sentences(verdict, tr("The gases there are {names}.", names=names))
        return verdict
