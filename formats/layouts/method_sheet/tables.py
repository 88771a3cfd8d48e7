"""A method's formulas and inputs as a sheet prints them, each with its unit and its source."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from math import ceil, isclose
from operator import getitem
from typing import NamedTuple

from rich.cells import cell_len

from asfiled.domain.cells import Cell, Unknown
from asfiled.domain.tables import Table
from asfiled.domain.text import in_language
from asfiled.formats.document import (
    Block,
    DocumentTable,
    Entry,
    Equation,
    LegendEntry,
    PageSize,
    Paragraph,
    TableRow,
    text_of,
)
from asfiled.formats.equations import Math, RichText, plain
from asfiled.formats.layouts.common.marks import Marks
from asfiled.formats.layouts.common.names import category_name
from asfiled.formats.layouts.common.numbers import decimals_for
from asfiled.formats.layouts.common.terms import heading_for
from asfiled.formats.layouts.method_sheet.symbols import Symbols
from asfiled.formats.layouts.method_sheet.typesetting import typeset
from asfiled.language import current_language, join_list, join_sentences, tr, with_remark
from asfiled.projections.reports.method_sheet import MethodSheet, MethodTerm

_YEARS_ACROSS, _LABELS_ACROSS, _PARAMETERS_ACROSS = 10, 12, 6
_NO_UNIT = "1"
_CELLS_ON_PAPER = 1500


class _Values(NamedTuple):
    term: MethodTerm
    table: Table
    unit: str


class MethodTables:
    """Prints the method of one submission: the sheet's own, or an earlier one."""

    def __init__(self, sheet: MethodSheet, size: PageSize, marks: Marks, submission: str) -> None:
        self.sheet, self.room, self.marks, self.submission = sheet, size, marks, submission
        self.symbols = cache(lambda category_id: Symbols(sheet, category_id, submission))
        self._explained: set[tuple[str, Math]] = set()

    def category(self, category_id: str) -> str:
        return category_name(self.sheet.labels, self.sheet.tree, category_id)

    def title(self, term: MethodTerm) -> str:
        return in_language(term.setting.definition.title, current_language()) or term.name

    def named(self, term: MethodTerm) -> str:
        """Return a term's title, with the symbol or name that it has in the equations."""
        symbols = self.symbols(term.category_id)
        variable, title = symbols.variable(term.name), self.title(term)
        if not variable.symbol:
            return title if title == term.name else with_remark(title, term.name)
        title = re.sub(rf" ?[(（]{re.escape(variable.symbol.replace('_', ''))}[)）]$", "", title)
        before, _, after = with_remark(title, "\0").rpartition("\0")
        return RichText(before, symbols.symbol(variable), after)

    def listed(self, terms: Sequence[MethodTerm]) -> str:
        """Return the symbols of several terms, with commas between them."""
        symbols = (self.symbols(term.category_id) for term in terms)
        spelt = dict.fromkeys(
            each.symbol(each.variable(term.name)) for each, term in zip(symbols, terms, strict=True)
        )
        return RichText(*[piece for symbol in spelt for piece in (", ", symbol)][1:])

    def equations(self, terms: Sequence[MethodTerm]) -> Iterator[Block]:
        """Typeset formulas, each with a legend of what it defines and of the symbols that are new."""
        for term in terms:
            if (formula := term.setting.definition.formula) is None:
                continue
            symbols = self.symbols(term.category_id)
            math, legend = typeset(symbols, symbols.variable(term.name), formula)
            yield Equation(plain(math), "code", math=math)
            for place, (symbol, meaning) in enumerate(legend.items()):
                if not place or (term.category_id, symbol) not in self._explained:
                    self._explained.add((term.category_id, symbol))
                    yield LegendEntry(meaning, "item", RichText(symbol, tr(":")))
            yield from self._foot(term, inherit=False)

    def names(self, terms: Sequence[MethodTerm]) -> Iterator[Block]:
        """Say under which name each symbol is recorded."""
        lines = []
        for term in terms:
            symbols = self.symbols(term.category_id)
            if (variable := symbols.variable(term.name)).symbol:
                unit = None if variable.unit == _NO_UNIT else variable.unit
                lines.append(
                    TableRow([RichText(symbols.symbol(variable)), symbols.meaning(variable), unit, term.name])
                )
        if lines:
            headings = [tr("Symbol"), tr("Meaning"), heading_for("unit"), heading_for("name")]
            yield DocumentTable(
                headings, lines, tr("The symbols, and the names that they are recorded under")
            )

    def values(self, terms: Sequence[MethodTerm], caption: str) -> Iterator[Block]:
        """Print the single values in one table, then parameters side by side, then each other table."""
        singles, tables = [], list[list[_Values]]()
        parameters: dict[object, list[_Values]] = {}
        for term in terms:
            table, unit = (
                (term.table, term.setting.definition.unit) if term.table else self.sheet.evaluated(term)
            )
            table = Table.of("C") if self.sheet.is_concealed(term) else table
            if not table.dims and set(table.rows[()]) == {None}:
                cell = table.rows[()][None]
                value = self.cell(cell, _decimals([cell]))
                about = join_sentences(join_list(self._sources(term)) + tr("."), *self._remarks(term))
                shown = (
                    None if unit == _NO_UNIT or (term.is_emission and not isinstance(cell, float)) else unit
                )
                singles.append(TableRow([self.named(term), value, shown, about.lstrip(" " + tr("."))]))
            elif _is_parameter(table):
                alike = parameters.setdefault((table.dims, frozenset(table.rows)), [])
                alike.append(_Values(term, self._with_names(term, table), unit or ""))
            else:
                tables.append([_Values(term, self._with_names(term, table), unit or "")])
        if singles:
            headings = [*map(heading_for, ("name", "value", "unit")), tr("Source and notes")]
            yield DocumentTable(headings, singles, caption, numeric=(1,))
        for group in (*parameters.values(), *tables):
            yield from self._side_by_side(group, caption) if len(group) > 1 else self._table(*group[0])

    def _side_by_side(self, parameters: Sequence[_Values], caption: str) -> Iterator[Block]:
        """Print parameters that have the same labels as one table, with a row for each."""
        first, lines = parameters[0].table, []
        for term, table, unit in parameters:
            cells = [table.rows[labels][None] for labels in first.rows]
            decimals = _decimals(cells) if term.table else decimals_for(cells)
            entries = (self.cell(cell, decimals) for cell in cells)
            lines.append(TableRow([self.named(term), None if unit == _NO_UNIT else unit, *entries]))
        headings = [heading_for("name"), heading_for("unit"), *(label for (label,) in first.rows)]
        caption = tr("{caption}: {dimension}", caption=caption, dimension=first.dims[0])
        yield DocumentTable(headings, lines, caption, 2, tuple(range(2, len(headings))))
        by_note: dict[str, list[MethodTerm]] = {}
        for term, _, _ in parameters:
            by_note.setdefault(self._about(term, inherit=bool(term.table)), []).append(term)
        for note, terms in by_note.items():
            lead = RichText(self.listed(terms), tr(":"), " ") if len(by_note) > 1 else ""
            yield from [Paragraph(RichText(lead, note), "note")] if note else []

    def _with_names(self, term: MethodTerm, table: Table) -> Table:
        """Return a table under the names of its dimensions and labels. Labels of one name stay apart."""
        symbols, names = self.symbols(term.category_id), []
        for place, dim in enumerate(table.dims):
            given = {labels[place]: symbols.label(dim, labels[place]) for labels in table.rows}
            uses = Counter(given.values())
            names.append(
                {label: with_remark(name, label if uses[name] > 1 else "") for label, name in given.items()}
            )
        rows = {tuple(map(getitem, names, labels)): row for labels, row in table.rows.items()}
        return Table(tuple(map(symbols.dimension, table.dims)), rows)

    def cell(self, cell: Cell | None, decimals: int, basis: str | None = None) -> Entry:
        if isinstance(cell, Unknown):
            return self.marks.cell(None, "unknown")
        return self.marks.cell(cell, basis, decimals)

    def _table(self, term: MethodTerm, table: Table, unit: str) -> Iterator[Block]:
        caption = RichText(self.named(term), "" if unit == _NO_UNIT else f" [{unit}]")
        given = {year for row in table.rows.values() for year in row if year}
        years = self.sheet.selection.among_years(given)
        if self.room.width and len(table.rows) * max(len(years), 1) > _CELLS_ON_PAPER:
            size = tr(
                "{count:,} rows are too many for this page. The sheet as a workbook has them all.",
                count=len(table.rows),
            )
            yield Paragraph(size, lead=caption)
        elif given and not years:
            yield Paragraph(tr("It has none of the years chosen."), lead=caption)
        else:
            columns: Sequence[int | None] = years if years else [None]
            cells = [cell for row in table.rows.values() for cell in row.values()]
            decimals = _decimals(cells) if term.table else decimals_for(cells)
            rows = [
                ([*labels], [self.cell(row.get(year, row.get(None)), decimals) for year in columns])
                for labels, row in table.rows.items()
            ]
            crossed = _crossed(table.dims, rows, years, caption)
            yield from [crossed] if crossed else self.over_years([*table.dims], rows, years, caption)
        yield from self._foot(term, inherit=bool(term.table))

    def over_years(
        self,
        stubs: list[str],
        rows: Sequence[tuple[list[str], list[Entry]]],
        years: Sequence[int],
        caption: str,
    ) -> Iterator[DocumentTable]:
        """Yield a table, in bands of up to ten years where the room is limited."""
        across = len(years) or 1
        if self.room.width and years:
            widest = max((self._width(record) for _, entries in rows for record in entries), default=4)
            taken = sum(min(max(cell_len(r[0][n]) for r in rows), 16) + 2 for n in range(len(stubs)))
            fit = max(int((self.room.width - taken) / (max(widest, 4) + 2)), 2)
            across = _YEARS_ACROSS if fit >= _YEARS_ACROSS else ceil(len(years) / ceil(len(years) / fit))
            across = len(years) if len(years) <= min(fit, 12) else across
        for start in range(0, len(years) or 1, across):
            band = [*map(str, years[start : start + across])] or [heading_for("value")]
            # A short last band is padded, so that its columns stand under those above.
            headings = [*stubs, *band, *[""] * (across - len(band))]
            lines = [TableRow([*labels, *entries[start : start + across]]) for labels, entries in rows]
            numeric = tuple(range(len(stubs), len(headings)))
            yield DocumentTable(headings, lines, "" if start else caption, len(stubs), numeric)

    def _width(self, entry: Entry) -> float:
        """Commas and points are narrow, except on a screen."""
        text = text_of(entry)
        return cell_len(text) - (0 if self.room.bounded else (text.count(",") + text.count(".")) / 2)

    def _sources(self, term: MethodTerm, *, inherit: bool = True) -> list[str]:
        """A value with no reference of its own has that of the revision which gave it."""
        revisions = self.sheet.labels.revisions
        layers = [*term.setting.layers()]
        layers = layers if term.table is term.setting.definition.table else layers[:1]
        texts = (
            each.given.reference or (revisions[each.revision].heading.reference if inherit else {})
            for each in reversed(layers)
        )
        return [*dict.fromkeys(in_language(text, current_language()).rstrip(".。") for text in texts if text)]

    def _remarks(self, term: MethodTerm) -> Iterator[str]:
        definition = term.setting.definition
        if self.sheet.is_concealed(term):
            return
        if definition.confidential:
            yield tr("Confidential.")
        if definition.uncertainty is not None:
            yield tr("Uncertainty ±{uncertainty:g}%.", uncertainty=definition.uncertainty)
        if definition.note:
            yield in_language(definition.note, current_language())

    def _about(self, term: MethodTerm, *, inherit: bool) -> str:
        sources = self._sources(term, inherit=inherit)
        joined = tr("; ").join(sources)
        source = tr("Source: {joined}.", joined=joined) if sources else ""
        return join_sentences(source, *self._remarks(term))

    def _foot(self, term: MethodTerm, *, inherit: bool) -> Iterator[Block]:
        if text := self._about(term, inherit=inherit):
            yield Paragraph(text, "note")


def _crossed(
    dims: Sequence[str], rows: Sequence[tuple[list[str], list[Entry]]], years: Sequence[int], caption: str
) -> DocumentTable | None:
    """Set the last dimension of a table across the page, if its labels and years are few."""
    across = [*dict.fromkeys(labels[-1] for labels, _ in rows)] if len(dims) > 1 else []
    if len(across) < 2 or len(across) * len(years) > _YEARS_ACROSS or len(across) > _LABELS_ACROSS:
        return None
    gathered: dict[tuple[str, ...], dict[str, list[Entry]]] = {}
    for labels, entries in rows:
        gathered.setdefault(tuple(labels[:-1]), {})[labels[-1]] = entries
    blank = [None] * (len(years) or 1)
    lines = [
        TableRow([*labels, *(entry for label in across for entry in entries.get(label, blank))])
        for labels, entries in gathered.items()
    ]
    stubs = [*dims[:-2], f"{dims[-2]} / {dims[-1]}"]
    headings = [*stubs, *([with_remark(label, str(year)) for label in across for year in years] or across)]
    return DocumentTable(headings, lines, caption, len(stubs), tuple(range(len(stubs), len(headings))))


def _is_parameter(table: Table) -> bool:
    """Tell whether a table has one value for each of a few labels, and no years."""
    is_short = len(table.dims) == 1 and len(table.rows) <= _PARAMETERS_ACROSS
    return is_short and all(row.keys() == {None} for row in table.rows.values())


def _decimals(cells: Iterable[Cell]) -> int:
    """Return the decimals in which values were given, up to seven digits of the largest."""
    numbers = [cell for cell in cells if isinstance(cell, float)]
    most = decimals_for(numbers, 7)
    return next(
        (n for n in range(most) if all(isclose(round(x, n), x, rel_tol=1e-12) for x in numbers)), most
    )
