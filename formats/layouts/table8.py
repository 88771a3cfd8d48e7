"""A sheet laid out like the UNFCCC's Table 8: categories down, six columns for each gas, and the reasons."""

from collections.abc import Mapping
from math import floor, log10
from operator import itemgetter

from asfiled.domain.gases import GHG
from asfiled.domain.memo_items import NATIONAL_TOTALS
from asfiled.domain.text import in_language
from asfiled.formats.layouts.common.names import category_name, gas_name
from asfiled.formats.layouts.common.numbers import RECONSTRUCTED
from asfiled.formats.layouts.common.terms import heading_for, submission_name, term_for
from asfiled.formats.writers.xlsx_book import CellStyle, OutputSheet, OutputWorkbook, Value
from asfiled.language import join_list, tr, with_remark
from asfiled.projections.queries.recalc import RecalcAnswer
from asfiled.projections.recalculation.attribution import SORTS
from asfiled.projections.recalculation.cells import SIDES, RecalculationRow

_STUBS, _FOR_A_GAS = 2, 6
_REASONS_WIDTH = 110
_FIGURES = itemgetter(*SIDES, "difference", "percent", "impact_without_lulucf", "impact_with_lulucf")
_PATTERNS = ("#,##0.00", "#,##0.00", "#,##0.00", "#,##0.00", "0.000", "0.000")
_LEAST = (0.005, 0.005, 0.005, 0.005, 0.0005, 0.0005)
"""The smallest number that each column's usual format shows."""
_MOST_DECIMALS = 6


def write_table8(book: OutputWorkbook, answer: RecalcAnswer) -> None:
    table, tree, gases = answer.table8, answer.table.comparison.tree, answer.table8.gases
    sheet = book.sheet(tr("Table 8"), [58, 8, *[13, 13, 12, 11, 14, 14] * len(gases), _REASONS_WIDTH])
    _write_head(sheet, answer, gases)

    first, last = sheet.row, len(sheet.widths) - 1
    stubs = {category_id: _stub(answer, category_id) for category_id in table.category_ids}
    figures = {look: _Figures(book, look) for look in ("group", "total", "plain")}
    for year, rows, reasons, sorts in table.years():
        for category_id, (label, depth, look) in stubs.items():
            code = tree.nodes[category_id].code
            if any(found := [rows.get((code, gas)) for gas in gases]):
                causes = reasons.get(category_id, {})
                why = _reasons(answer, causes, {name: sorts.get((code, name), set()) for name in causes})
                sheet.fit_height([("." * depth + label, range(1)), (why, range(last, last + 1))], look)
                values: list[Value] = [label, year]
                styles = [
                    book.style(look, align="left", indent=min(depth, 15), text_wrap=True),
                    book.style(look, align="center"),
                ]
                for row in found:
                    figures[look].add(row, values, styles)
                sheet.put_row([*values, why], [*styles, book.style(look, left=1, text_wrap=True)])
    sheet.worksheet.autofilter(first - 1, 0, max(sheet.row - 1, first), _STUBS - 1)
    sheet.row += 1
    for note in dict.fromkeys([*_footnotes(), *(in_language(note, answer.lang) for note in table.notes)]):
        sheet.paragraph(note, "note", _STUBS)


def _stub(answer: RecalcAnswer, category_id: str) -> tuple[str, int, str]:
    """Return a row's label, its indent and its look."""
    tree = answer.table.comparison.tree
    label = category_name(answer.labels, tree, category_id)
    if category_id in NATIONAL_TOTALS:
        return label, 0, "group"
    if tree.nodes[category_id].memo is True:
        return with_remark(label, term_for("memo")), 0, "plain"
    depth = sum(above not in NATIONAL_TOTALS for above in tree.ancestors(category_id))
    return label, depth, "plain" if depth else "total"


def _reasons(
    answer: RecalcAnswer, gases_by_cause: Mapping[str, list[str]], sorts: Mapping[str, set[str]]
) -> str:
    """Return a line for each reason, after the gases that it explains, and say if it gave amounts."""
    labels, told = answer.labels, dict[str, dict[str, None]]()
    for name, gases in gases_by_cause.items():
        text = answer.table.words((name,)) or tr("No reason has been recorded.")
        if sorts[name] & {"declared", "derived"}:
            text = with_remark(text, join_list(term_for(sort) for sort in SORTS if sort in sorts[name]))
        if name in labels.revisions and (day := labels.late_on(labels.revisions[name])):
            text = with_remark(text, tr("late, {date}", date=day))
        told.setdefault(text, {}).update(dict.fromkeys(gases))
    return "\n".join(tr(": ").join([join_list(map(gas_name, gases)), text]) for text, gases in told.items())


def _write_head(sheet: OutputSheet, answer: RecalcAnswer, gases: list[str]) -> None:
    inventory, across = answer.labels.inventory, _STUBS
    sheet.paragraph(tr("Table 8  Recalculation: recalculated data"), "title", across)
    about = [
        in_language(inventory.name, answer.lang) or inventory.id,
        *(
            f"{heading_for(side)}: {submission_name(name)}"
            for side, name in zip(SIDES, answer.table.sides, strict=True)
        ),
    ]
    sheet.paragraph(tr("; ").join(about), "note", across)
    last = len(sheet.widths) - 1
    starts = range(_STUBS, last, _FOR_A_GAS)
    names = [
        tr("Previous submission"),
        tr("Latest submission"),
        heading_for("difference"),
        f"{heading_for('difference')} (1)",
        tr("Impact on total emissions excluding LULUCF (2)"),
        tr("Impact on total emissions including LULUCF (2)"),
    ]
    stubs = [
        tr("Greenhouse gas source and sink categories"),
        heading_for("year"),
        f"{heading_for('reasons')} (3)",
    ]

    def stub_cells(texts: list[str]) -> None:
        for place, text in zip((0, 1, last), texts, strict=True):
            sheet.put(place, text, "boxed", top=0, bottom=0)

    top = sheet.row
    stub_cells(["", "", ""])
    for start, gas in zip(starts, gases, strict=True):
        name = tr("All gases") if gas == GHG else gas
        sheet.span(start, start + _FOR_A_GAS - 1, name, "boxed", align="center")
    sheet.row += 1
    sheet.worksheet.set_row(sheet.row, 68)
    stub_cells(stubs)
    for place, name in enumerate(names * len(gases), _STUBS):
        sheet.put(place, name, "boxed", align="center")
    sheet.row += 1
    stub_cells(["", "", ""])
    for start in starts:
        sheet.span(start, start + 2, tr("CO2 equivalent (kt)"), "boxed", align="center")
        sheet.span(start + 3, start + 5, "(%)", "boxed", align="center")
    sheet.row += 1

    page = sheet.worksheet
    page.freeze_panes(sheet.row, _STUBS)
    page.repeat_rows(top, sheet.row - 1)
    page.repeat_columns(0, _STUBS - 1)
    page.set_print_scale(50)
    page.set_v_pagebreaks(list(starts[2::2]))


class _Figures:
    """The six cells of a gas, in rows of one look."""

    def __init__(self, book: OutputWorkbook, look: str) -> None:
        self._book, self._look = book, look
        self._usual = [self._style(place, pattern) for place, pattern in enumerate(_PATTERNS)]

    def _style(self, place: int, pattern: str) -> CellStyle:
        return self._book.style(
            self._look, num_format=pattern, align="right", shrink=True, left=int(not place)
        )

    def add(self, row: RecalculationRow | None, values: list[Value], styles: list[CellStyle]) -> None:
        """Add a gas's cells to a row of the sheet."""
        start = len(values)
        values += _FIGURES(row) if row else [None] * _FOR_A_GAS
        styles += self._usual
        if not row:
            return
        if type(row["previous"]) is not float and type(row["latest"]) is not float:
            values[start + 2 :] = [None] * (_FOR_A_GAS - 2)
        for place, value in enumerate(values[start:]):
            if type(value) is float and 0 < abs(value) < _LEAST[place]:
                styles[start + place] = self._style(place, _pattern(value, place))
        for place, basis in enumerate((row["previous_basis"], row["latest_basis"])):
            if basis == "unknown":
                values[start + place] = term_for("unknown")
            elif basis == "reconstructed":
                marked = f'"{RECONSTRUCTED}"', _pattern(values[start + place], place).split(";")[0]
                styles[start + place] = self._style(place, "{0}{1};{0}-{1}".format(*marked))


def _pattern(value: Value, place: int) -> str:
    """Return a number format. One that would show a number as zero gets the decimals for its first digit."""
    if not isinstance(value, float) or not 0 < abs(value) < _LEAST[place]:
        return _PATTERNS[place]
    decimals = -floor(log10(abs(value) / 0.95))
    return "0." + "0" * decimals if decimals <= _MOST_DECIMALS else '"≈0";"≈0"'


def _footnotes() -> list[str]:
    return [
        tr("(1) 100 × (latest − previous) ÷ previous. Empty where the previous submission has no number."),
        tr(
            "(2) 100 × (latest − previous) ÷ the latest national total of all gases. The impact "
            "excluding LULUCF is empty for LULUCF categories."
        ),
        tr("(3) A reason stands on the lowest rows that it explains, and not again on their sums."),
        tr("Like the real table, it is in CO2e and has all figures of the chosen categories and years."),
        tr("≈0 is a number under 0.000001. Every cell keeps its full value."),
        tr(
            "{mark} marks a figure reconstructed from the methods: no proof of what was filed.",
            mark=RECONSTRUCTED,
        ),
    ]
