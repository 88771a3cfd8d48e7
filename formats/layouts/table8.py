"""A sheet laid out like the UNFCCC's Table 8: categories down, and six columns for each gas."""

from collections.abc import Mapping
from typing import Any

from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import TOTALS
from asfiled.domain.text import in_language
from asfiled.formats.layouts.common.numbers import RECONSTRUCTED
from asfiled.formats.layouts.common.terms import heading_for, submission_name, term_for
from asfiled.formats.writers.xlsx_book import OutputSheet, OutputWorkbook, Value
from asfiled.language import tr, with_remark
from asfiled.projections.queries.recalc import RecalcAnswer
from asfiled.projections.recalculation.cells import SIDES, RecalculationRow

_STUBS, _FOR_A_GAS = 2, 6
_AMOUNT, _PERCENT, _IMPACT = "#,##0.00", "0.00", "0.0000"


def write_table8(book: OutputWorkbook, answer: RecalcAnswer) -> None:
    table, tree, gases = answer.table8, answer.table.comparison.tree, answer.table8.gases
    sheet = book.sheet(tr("Table 8"), [58, 8, *[13, 13, 12, 11, 14, 14] * len(gases)])
    _write_head(sheet, answer, gases)

    notes, first = [], sheet.row
    for year, rows, own_notes in table.years():
        notes += [in_language(note, answer.lang) for note in own_notes]
        for category_id in table.category_ids:
            node = tree.nodes[category_id]
            if any(found := [rows.get((node.code, gas)) for gas in gases]):
                depth = sum(above not in TOTALS for above in tree.ancestors(category_id))
                depth = 0 if node.memo is True else depth
                look = (
                    "group" if category_id in TOTALS else "plain" if depth or node.memo is True else "total"
                )
                name = answer.labels.name(category_id)
                label = name if category_id in TOTALS else f"{node.code} {name}".strip()
                label = with_remark(label, term_for("memo") if node.memo is True else "")
                sheet.fit_height([("." * depth + label, range(1))], look)
                sheet.put(0, label, look, align="left", indent=min(depth, 15), text_wrap=True)
                sheet.put(1, year, look, align="center")
                _write_figures(sheet, found, look)
    sheet.worksheet.autofilter(first - 1, 0, max(sheet.row - 1, first), _STUBS - 1)
    sheet.row += 1
    for note in (*_footnotes(), *dict.fromkeys(notes)):
        sheet.paragraph(note, "note", _STUBS)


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
    starts = range(_STUBS, len(sheet.widths), _FOR_A_GAS)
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
    ]

    def stub_cells(texts: list[str]) -> None:
        for place, text in enumerate(texts):
            sheet.put(place, text, "boxed", top=0, bottom=0)

    top = sheet.row
    stub_cells(["", ""])
    for start, gas in zip(starts, gases, strict=True):
        name = tr("All gases") if gas == GHG else gas
        sheet.span(start, start + _FOR_A_GAS - 1, name, "boxed", align="center")
    sheet.row += 1
    sheet.worksheet.set_row(sheet.row, 68)
    stub_cells(stubs)
    for place, name in enumerate(names * len(gases), _STUBS):
        sheet.put(place, name, "boxed", align="center")
    sheet.row += 1
    stub_cells(["", ""])
    for start in starts:
        sheet.span(start, start + 2, tr("CO2 equivalent (kt)"), "boxed", align="center")
        sheet.span(start + 3, start + 5, "(%)", "boxed", align="center")
    sheet.row += 1

    page = sheet.worksheet
    page.freeze_panes(sheet.row, _STUBS)
    page.repeat_rows(top, sheet.row - 1)
    page.repeat_columns(0, _STUBS - 1)
    page.set_print_scale(60)
    page.set_v_pagebreaks(list(starts[2::2]))


def _write_figures(sheet: OutputSheet, rows: list[RecalculationRow | None], look: str) -> None:
    for start, row in zip(range(_STUBS, len(sheet.widths), _FOR_A_GAS), rows, strict=True):
        for place, (value, pattern) in enumerate(_six(row) if row else [(None, _AMOUNT)] * _FOR_A_GAS):
            sheet.put(
                start + place,
                value,
                look,
                num_format=pattern,
                align="right",
                shrink=True,
                left=int(not place),
            )
    sheet.row += 1


def _six(row: Mapping[str, Any]) -> list[tuple[Value, str]]:
    cells: list[tuple[Value, str]] = []
    for side in ("previous", "latest"):
        basis = row[f"{side}_basis"]
        mark = f'"{RECONSTRUCTED}"' if basis == "reconstructed" else ""
        pattern = _pattern(row[side], _AMOUNT)
        pattern = f"{mark}{pattern};{mark}-{pattern}" if mark else pattern
        cells.append((term_for(basis) if basis == "unknown" else row[side], pattern))
    has_number = any(isinstance(value, float) for value, _ in cells)
    columns = {"difference": _AMOUNT, "percent": _PERCENT}
    columns |= dict.fromkeys(("impact_without_lulucf", "impact_with_lulucf"), _IMPACT)
    return cells + [(row[c] if has_number else None, _pattern(row[c], p)) for c, p in columns.items()]


def _pattern(value: object, usual: str) -> str:
    """A number that the usual decimals would show as zero goes into scientific notation."""
    decimals = len(usual.partition(".")[2])
    return "0.0E+00" if isinstance(value, float) and 0 < abs(value) < 0.5 * 10**-decimals else usual


def _footnotes() -> list[str]:
    return [
        tr("(1) 100 × (latest − previous) ÷ previous. Empty where the previous submission has no number."),
        tr(
            "(2) 100 × (latest − previous) ÷ the latest national total of all gases. The impact "
            "excluding LULUCF is empty for LULUCF categories."
        ),
        tr(
            "{mark} marks a figure reconstructed from the methods: no proof of what was filed.",
            mark=RECONSTRUCTED,
        ),
    ]
