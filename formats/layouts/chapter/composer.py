"""What the chapter's sections share: names, amounts, numbered tables, and the marks used so far."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence

from asfiled.domain.gases import GHG, unit_of
from asfiled.domain.identifiers import WITH_LULUCF
from asfiled.domain.memo_items import NATIONAL_TOTALS, TOTALS_WITH_INDIRECT_CO2
from asfiled.formats.document import DocumentTable, Entry, Figure, PageSize, Picture, TableRow
from asfiled.formats.layouts.common.marks import Marks
from asfiled.formats.layouts.common.names import category_name, gas_name, is_memo
from asfiled.formats.layouts.common.numbers import decimals_for, figure
from asfiled.formats.layouts.common.terms import heading_for, submission_name
from asfiled.language import Message, join_list, pgettext, tr, with_remark
from asfiled.projections.queries.report import ReportAnswer
from asfiled.projections.recalculation.cells import SIDES, ComparedCell
from asfiled.projections.reports.chapter import Place
from asfiled.projections.reports.outline import ListedSeries

UNIT = "kt CO₂e"
NEARLY_ZERO = "≈0"
MOST_DECIMALS = 4
"""In a table with years across."""

_OWN_WORD = re.compile(r"(^|\.)[a-z0-9]*[a-z-]{5,}[a-z0-9-]*$")
"""The end of a code that the reporting tables do not have, as in `1.C.captured` or `indirect-co2`."""
_INDIRECT = {
    "indirect-co2": Message("Indirect CO2", context="category"),
    "indirect-n2o": Message("Indirect N2O", context="category"),
}
"""Names for two such codes, where a plain table gave them none."""


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    """Return a user's text with a full stop, unless it has an end of its own."""
    text = text.strip()
    is_ended = not text or text.rstrip(")）」\"'”’").endswith(tuple(".!?。．！？"))
    return text if is_ended else text + ("." if text[-1].isascii() else tr("."))


def and_list(items: Iterable[str]) -> str:
    """Join items as running text does: `a, b and c`."""
    *others, last = [*items] or [""]
    return tr("{others} and {last}", others=join_list(others), last=last) if others else last


class Composer:
    def __init__(self, answer: ReportAnswer, size: PageSize) -> None:
        self.answer, self.chapter, self.causes = answer, answer.chapter, answer.causes
        self.plots, self.has_pages = size.pictures, size.width is not None
        self.tree, self.marks = answer.chapter.tree, Marks()
        self.prefix = str(answer.options.chapter)
        """Stands before the number of each table and figure."""
        self.has_nearly_zero = False
        self._counts: Counter[tuple[str, type]] = Counter()

    def next_table(self) -> str:
        """Return the name that the next table will have, for the text before it."""
        return tr("Table {number}", number=f"{self.prefix}.{self._counts[self.prefix, DocumentTable] + 1}")

    def table(
        self, caption: str, headings: Sequence[str], lines: list[TableRow], *, numeric: Iterable[int] = ()
    ) -> DocumentTable:
        caption = tr("{name}. {caption}", name=self.next_table(), caption=caption)
        self._counts[self.prefix, DocumentTable] += 1
        return DocumentTable([*headings], lines, caption, numeric=tuple(numeric))

    def figures(self, caption: str, headings: Sequence[object], lines: list[TableRow]) -> DocumentTable:
        """Return a table that has figures in every column but its first."""
        return self.table(caption, [*map(str, headings)], lines, numeric=range(1, len(headings)))

    def picture(self, png: bytes, caption: str) -> Picture:
        self._counts[self.prefix, Picture] += 1
        name = tr("Figure {number}", number=f"{self.prefix}.{self._counts[self.prefix, Picture]}")
        return Picture(png, tr("{name}. {caption}", name=name, caption=caption))

    def sides(self) -> list[str]:
        """Return the headings of the previous and the latest submission."""
        return [capitalised(submission_name(name)) for name in self.chapter.sides]

    def code(self, category_id: str) -> str:
        """Return a category's code in the reporting tables, or else its name."""
        code = self.tree.nodes[category_id].code
        return self.category(category_id) if _OWN_WORD.search(code) else code

    def category(self, category_id: str) -> str:
        code = self.tree.nodes[category_id].code
        name = category_name(self.answer.labels, self.tree, category_id, alone=True)
        if name.startswith(f"{code} "):
            return (_OWN_WORD.sub("", code) + name.removeprefix(code)).strip()
        return str(_INDIRECT.get(name, name))

    def total(self, category_id: str, gas: str) -> str:
        return with_remark(self.category(category_id), "" if gas == GHG else gas_name(gas))

    def total_in_text(self, category_id: str, gas: str) -> str:
        name = self.total(category_id, gas)
        if total := TOTALS_WITH_INDIRECT_CO2.get(category_id):
            name = tr("{total} including indirect CO2", total=self.category(total))
        return name[:1].lower() + name[1:]

    def series(self, series: ListedSeries, *, short: bool = False, origins: Sequence[str] = ()) -> str:
        """Name a listed series, with what a reader should know of it. A `short` name has no title."""
        category_id, gas = series.category_id, series.gas
        if category_id == WITH_LULUCF and series.divided and self.chapter.is_national:
            return tr("In the total alone, beyond its categories")
        remarks = [tr("key category")] if not short and (category_id, gas) in self.answer.key_series else []
        if origins and [*origins] != [category_id]:
            remarks.append(tr("arising in {categories}", categories=and_list(map(self.code, origins))))
        if series.divided:
            remarks.append(tr("beyond its subcategories"))
        if self.causes.mass:
            remarks.append(unit_of(gas))
        name = self.code(category_id) if short else self.category(category_id)
        return with_remark(join_list([name, gas_name(gas)]), pgettext("between remarks", "; ").join(remarks))

    def by_sector(self, rows: Iterable[tuple[ListedSeries, TableRow]]) -> Iterator[TableRow]:
        """Yield the rows, with a heading above each sector's."""
        above = ""
        for series, row in rows:
            if (sector := self._sector(series)) != above:
                yield TableRow([sector], "group")
            above = sector
            yield row

    def _sector(self, series: ListedSeries) -> str:
        if is_memo(self.tree, series.category_id, series.gas):
            return tr("Memo items and indirect CO2") if self.tree.indirect_co2 else tr("Memo items")
        path = (series.category_id, *self.tree.ancestors(series.category_id))
        tops = [each for each in path if each not in NATIONAL_TOTALS]
        return self.category(tops[-1]) if tops else tr("National totals")

    def unit(self) -> str:
        """Return the unit of the tables by category."""
        return tr("kt of each gas") if self.causes.mass else UNIT

    def amount(self, value: float, *, signed: bool = False, reconstructed: bool = False) -> str:
        """Return a number of kt CO2e for running text."""
        mark = self.marks.mark("reconstructed") if reconstructed and value else ""
        number = figure(value, decimals_for([value], 3), signed=signed, before=mark).text
        return f"{number.replace('-', '−', value < 0)} {UNIT}"

    def change(self, value: float, decimals: int, *, reconstructed: bool = False) -> Figure:
        """Return a signed figure. One that is far below a table's decimals is shown as nearly zero."""
        mark = self.marks.mark("reconstructed") if reconstructed and value else ""
        if 0 < abs(value) < 0.095 * 10**-decimals:
            self.has_nearly_zero = True
            return Figure(value, mark + NEARLY_ZERO, f'"{mark}{NEARLY_ZERO}";"{mark}{NEARLY_ZERO}"')
        return figure(value, decimals, signed=True, before=mark)

    def changes(
        self,
        amounts: Mapping[int, float],
        years: Iterable[int],
        decimals: int,
        reconstructed: Collection[int],
    ) -> list[Entry]:
        return [self.change(amounts.get(y, 0.0), decimals, reconstructed=y in reconstructed) for y in years]

    def difference(self, cell: ComparedCell, decimals: int) -> Entry:
        if cell.row["difference"] is None:
            return self.marks.cell(None, "unknown")
        return self.change(cell.row["difference"], decimals, reconstructed=is_reconstructed(cell))

    def both_sides(self, cell: ComparedCell | None, decimals: int) -> list[Entry]:
        return [self.marks.cell(cell.row[s], cell.basis(s), decimals) if cell else None for s in SIDES]

    def across(self, place: Place, entry: Callable[[ComparedCell], Entry]) -> list[Entry]:
        """Return an entry for each of the main years."""
        cells = self.chapter.cells(*place)
        return [entry(cells[year]) if year in cells else None for year in self.chapter.main_years]

    def decimals(self, place: Place) -> int:
        cells = self.chapter.cells(*place).values()
        return decimals_for((cell.row[side] for cell in cells for side in SIDES), 5)

    def difference_headings(self) -> list[str]:
        return [*self.sides(), heading_for("difference"), tr("Difference (%)")]


def is_reconstructed(cell: ComparedCell) -> bool:
    return "reconstructed" in map(cell.basis, SIDES)
