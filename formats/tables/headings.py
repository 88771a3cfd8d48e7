"""Finding a table in a grid: its heading row, its columns and the rows that hold figures."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import filterfalse
from unicodedata import normalize

from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.parser import dimension_name
from asfiled.formats.tables.cells import read_keys, read_year, refuse_errors, tidy, without_footnotes
from asfiled.formats.tables.grid import Grid, Raw, column_letters
from asfiled.formats.tables.numbers import read_number
from asfiled.language import tr

YEAR, VALUE, UNIT, NOTE = "year", "value", "unit", "note"
_SPELLINGS = {
    spelling: name
    for name, spellings in {
        YEAR: "year years fy fiscal_year calendar_year inventory_year 年 年度 西暦",
        VALUE: "value values 値 数値",
        UNIT: "unit units 単位",
        NOTE: "note notes comment comments remark remarks footnote footnotes reference references "
        "備考 注 注記 出典",
    }.items()
    for spelling in spellings.split()
}
_TITLE_ROWS = 100
_REMARK = re.compile(
    r"(?i)#(?![0-9]|n/a|[a-z/0]+[!?])|//|(notes?|sources?|footnotes?|注|出典|出所|備考|資料) ?[0-9]*[:：)）]"
)


@lru_cache(maxsize=1024)
def read_heading(raw: Raw) -> tuple[str, str]:
    """Return a column's name, as `land_use` for `Land use`, and what follows it in brackets."""
    text = normalize("NFKC", without_footnotes(raw))[:200]
    match = re.fullmatch(r"([^(\[]+)[(\[](.*)[)\]]", text)
    name = dimension_name((match[1] if match else text).strip(" :"))
    return _SPELLINGS.get(name, name), match[2].strip() if match else ""


@dataclass(frozen=True)
class TableColumns:
    """Where a table stands in its grid."""

    grid: Grid
    first: int
    """The first row, which may be a title."""
    top: int
    """The heading row."""
    bottom: int
    columns: range
    years: dict[int, int]
    """The year at the head of each column that has one."""
    names: dict[int, str]
    """The name of each other column that has a heading."""

    def column(self, name: str) -> int | None:
        return next((column for column, each in self.names.items() if each == name), None)

    @contextmanager
    def at(self, row: int, column: int) -> Iterator[None]:
        """Add a cell's place to a refusal."""
        try:
            yield
        except Refusal as refusal:
            raise refusal.at(self.grid.place(row, column)) from None

    def refusal(self, row: int, column: int | None, cause: str, remedy: str) -> Refusal:
        return Refusal(cause, remedy, place=self.grid.place(row, column))

    def check_headings(self) -> None:
        """Refuse headings that are errors, given twice, or neither a year nor a name."""
        seen: dict[int | str, int] = {}
        for column, heading in sorted((self.years | self.names).items()):
            text = tidy(self.grid.rows[self.top][column])
            with self.at(self.top, column):
                if isinstance(heading, str):
                    refuse_errors(text)
                    if re.match(r"\d", heading) or re.search(r"(?<!\d)(19|20)\d\d(?!\d)", text):
                        raise Refusal(
                            tr("The heading '{text}' is not a year.", text=text),
                            tr("Write one year, as 1990."),
                        )
                if heading != NOTE and seen.setdefault(heading, column) != column:
                    cause = tr(
                        "'{text}' also heads column {column}.",
                        text=text,
                        column=column_letters(seen[heading]),
                    )
                    raise Refusal(cause, tr("Keep one of the two columns."))
        if self.years and (long := [n for n, name in self.names.items() if name in (YEAR, VALUE)]):
            cause = tr("The table has a column a year, and also `year` or `value`.")
            raise self.refusal(self.top, long[0], cause, tr("Use one layout or the other."))

    def body(self, figures: Sequence[int]) -> list[int]:
        """Return the rows with something in these columns, but for remarks and repeated headings."""
        rows, found = self.grid.rows, []
        headless = [
            column for column in self.columns if column not in self.years and column not in self.names
        ]
        heading = rows[self.top][self.columns.start : self.columns.stop]
        for n in range(self.top + 1, self.bottom):
            row = rows[n]
            cells = row[self.columns.start : self.columns.stop]
            first = cells[0] if not _is_blank(cells[0]) else next(filterfalse(_is_blank, cells), None)
            if first is None or cells == heading:
                continue
            if isinstance(first, str) and _REMARK.match(first.strip()):
                self._check_remark(n, figures)
                continue
            if _is_blank(row[figures[0]]) and all(_is_blank(row[c]) for c in (*figures, *headless)):
                self._check_split(n, first)
                continue
            for column in headless:
                if not _is_blank(row[column]):
                    raise self.refusal(
                        n,
                        column,
                        tr("'{text}' stands in a column with no heading.", text=tidy(row[column])[:60]),
                        tr(
                            "Head the column (`note` if it is to be passed over), or put quotes round a cell "
                            "that has the separator in it."
                        ),
                    )
            found.append(n)
        return found

    def _check_remark(self, row: int, figures: Sequence[int]) -> None:
        """`Source: survey, 2020` spills a year into the next cell, but other figures may be meant."""
        cells = [self.grid.rows[row][column] for column in figures]
        if any(is_figure(raw) and not read_year(raw) for raw in cells):
            cause = tr("The row starts like a note, but has figures.")
            raise self.refusal(row, None, cause, tr("Delete the row, or start its label differently."))

    def _check_split(self, row: int, first: Raw) -> None:
        if isinstance(first, str) and re.search(r"[,;\t|，][-+]?[0-9.]+\s*$", first[-60:]):
            cause = tr("'{text}' looks like a row of figures in one cell.", text=tidy(first)[:60])
            raise self.refusal(row, None, cause, tr("Separate it as the other rows are, or start it with #."))

    def year_at(self, row: int, column: int) -> int:
        raw = self.grid.shown_at(row, column)
        if year := read_year(raw):
            return year
        with self.at(row, column):
            refuse_errors(text := tidy(raw))
            raise Refusal(
                tr("'{text}' is not a year.", text=text) if text else tr("The year is blank."),
                tr("Write it as 1990."),
            )


def _is_blank(raw: Raw) -> bool:
    return isinstance(raw, str) and not raw.strip()


def is_figure(raw: Raw) -> bool:
    return isinstance(raw, float) or bool(read_number(raw) or read_keys(raw[:100]))


def find_layout(
    grid: Grid, fits: Callable[[TableColumns], bool], rows: range | None = None, columns: range | None = None
) -> TableColumns | None:
    """Return the table under the first row whose headings fit, passing over titles that name a year."""
    height, width = len(grid.rows), len(grid.rows[0]) if grid.rows else 0
    rows = range(height) if rows is None else range(rows.start, min(rows.stop, height))
    columns = range(width) if columns is None else range(columns.start, min(columns.stop, width))
    title = None
    for top in rows[:_TITLE_ROWS]:
        filled = {n: raw for n in columns[:2000] if not _is_blank(raw := grid.rows[top][n])}
        years = {n: year for n, raw in filled.items() if (year := read_year(raw))}
        names = {n: read_heading(raw)[0] for n, raw in filled.items() if n not in years}
        layout = TableColumns(grid, rows.start, top, rows.stop, columns, years, names)
        if not fits(layout) or _REMARK.match(tidy(next(iter(filled.values())))):
            continue
        if title and not _is_fuller(layout, title):
            return title
        if not _may_be_title(layout):
            return _with_upper_headings(layout)
        title = layout
    return title


def _may_be_title(layout: TableColumns) -> bool:
    """`Submission | 2021` reads like the heading of a table of one year, as `Values` does of a long one."""
    return (
        len(layout.years) + len(layout.names) <= 2 and len(layout.years) < 2 and layout.column(YEAR) is None
    )


def _is_fuller(layout: TableColumns, title: TableColumns) -> bool:
    """Tell headings beneath a title from a row of figures, some of which pass for years."""
    row, years = layout.grid.rows[layout.top], list(layout.years.values())
    if any(is_figure(row[column]) for column in layout.names):
        return False
    above = title.years | title.names
    if layout.column(VALUE) is not None and not years:
        return True
    if len(years) + len(layout.names) <= len(above):
        return False
    set_apart = len(above) == 1 or not any(map(tidy, layout.grid.rows[layout.top - 1]))
    return (
        set_apart
        or ":" in tidy(layout.grid.rows[title.top][min(above)])
        or (len(years) > 1 and years == sorted(set(years)))
    )


def _with_upper_headings(layout: TableColumns) -> TableColumns:
    """Under a heading of two rows, the label columns may be named in the upper one."""
    if not layout.years or layout.top == layout.first:
        return layout
    above = layout.grid.rows[layout.top - 1]
    if sum(not _is_blank(above[column]) for column in layout.columns) < 2:
        return layout
    left = range(layout.columns.start, min(layout.years))
    upper = {n: read_heading(above[n])[0] for n in left if not _is_blank(above[n]) and n not in layout.names}
    return replace(layout, names=dict(sorted((upper | layout.names).items())))
