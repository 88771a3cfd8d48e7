"""A sheet laid out like the UNFCCC's Table 8: categories down, and six columns for each gas."""

from dataclasses import replace

from asfiled.domain.gases import GHG, gas_order
from asfiled.domain.identifiers import TOTALS
from asfiled.domain.text import in_language
from asfiled.formats.layouts.common.numbers import RECONSTRUCTED
from asfiled.formats.layouts.words import Words
from asfiled.formats.writers.xlsx_book import OutputSheet, OutputWorkbook, Value
from asfiled.projections.queries.answer import Answer, Row, Selection
from asfiled.projections.queries.recalc import Options, recalc
from asfiled.projections.reports.outline import table8_categories

_STUBS, _FOR_A_GAS = 2, 6
_AMOUNT, _PERCENT, _IMPACT = "#,##0.00", "0.00", "0.0000"


def write_table8(book: OutputWorkbook, answer: Answer) -> None:
    """Like the real table, it is in CO2e and has the unchanged figures too. The filters on cells apply."""
    view, comparison, say = answer.view, answer.comparison, Words(answer.lang)
    assert view and comparison
    selection: Selection = answer.asked["selection"]
    tree = comparison.tree
    category_ids = (
        selection.category_ids(view, tree) if selection.categories else table8_categories(comparison)
    )
    held = {gas for category_id in category_ids for gas in comparison.gases(category_id)}
    gases = sorted(held.intersection(selection.gases or held), key=gas_order)
    cells = replace(selection, categories=tuple(category_ids), gases=tuple(gases))
    options = Options(gwp=answer.asked["options"].gwp, all=True)
    sheet = book.sheet(say("Table 8", "表8"), [58, 8, *[13, 13, 12, 11, 14, 14] * len(gases)])
    _write_head(sheet, answer, gases, say)

    notes, first = [], sheet.row
    # A year at a time, which keeps a national filing's rows out of memory.
    for year in selection.among_years(comparison.compared_years):
        asked = replace(cells, years=frozenset([year]))
        table = recalc(view, answer.asked["previous"], answer.asked["latest"], asked, options)
        rows = {(row["category"], row["gas"]): row for row in table.rows}
        notes += [in_language(note, answer.lang) for note in table.notes]
        for category_id in category_ids:
            node = tree.nodes[category_id]
            if any(found := [rows.get((node.code, gas)) for gas in gases]):
                depth = sum(above not in TOTALS for above in tree.ancestors(category_id))
                depth = 0 if node.memo is True else depth
                look = (
                    "group" if category_id in TOTALS else "plain" if depth or node.memo is True else "total"
                )
                name = view.name(category_id, answer.lang)
                label = name if category_id in TOTALS else f"{node.code} {name}".strip()
                label = say.aside(label, say.term("memo") if node.memo is True else "")
                sheet.fit_height([("." * depth + label, range(1))], look)
                sheet.put(0, label, look, align="left", indent=min(depth, 15), text_wrap=True)
                sheet.put(1, year, look, align="center")
                _write_figures(sheet, found, look, say)
    sheet.worksheet.autofilter(first - 1, 0, max(sheet.row - 1, first), _STUBS - 1)
    sheet.row += 1
    for note in (*_footnotes(say), *dict.fromkeys(notes)):
        sheet.paragraph(note, "note", _STUBS)


def _write_head(sheet: OutputSheet, answer: Answer, gases: list[str], say: Words) -> None:
    assert answer.view
    inventory, across = answer.view.state.inventory, _STUBS
    sheet.paragraph(
        say("Table 8  Recalculation: recalculated data", "表8  再計算：再計算結果"), "title", across
    )
    about = [
        in_language(inventory.name, answer.lang) or inventory.id,
        *(f"{say.heading(side)}: {say.submission(answer.asked[side])}" for side in ("previous", "latest")),
    ]
    sheet.paragraph(say("; ", "／").join(about), "note", across)
    starts = range(_STUBS, len(sheet.widths), _FOR_A_GAS)
    names = [
        say("Previous submission", "前回提出"),
        say("Latest submission", "最新提出"),
        say.heading("difference"),
        f"{say.heading('difference')} (1)",
        say("Impact on total emissions excluding LULUCF (2)", "総排出量（LULUCFを除く）への影響 (2)"),
        say("Impact on total emissions including LULUCF (2)", "総排出量（LULUCFを含む）への影響 (2)"),
    ]
    stubs = [
        say("Greenhouse gas source and sink categories", "温室効果ガスの排出・吸収区分"),
        say.heading("year"),
    ]

    def stub_cells(texts: list[str]) -> None:
        for place, text in enumerate(texts):
            sheet.put(place, text, "boxed", top=0, bottom=0)

    top = sheet.row
    stub_cells(["", ""])
    for start, gas in zip(starts, gases, strict=True):
        name = say("All gases", "全ガス") if gas == GHG else gas
        sheet.span(start, start + _FOR_A_GAS - 1, name, "boxed", align="center")
    sheet.row += 1
    sheet.worksheet.set_row(sheet.row, 68)
    stub_cells(stubs)
    for place, name in enumerate(names * len(gases), _STUBS):
        sheet.put(place, name, "boxed", align="center")
    sheet.row += 1
    stub_cells(["", ""])
    for start in starts:
        sheet.span(start, start + 2, say("CO2 equivalent (kt)", "CO2換算（kt）"), "boxed", align="center")
        sheet.span(start + 3, start + 5, "(%)", "boxed", align="center")
    sheet.row += 1

    page = sheet.worksheet
    page.freeze_panes(sheet.row, _STUBS)
    page.repeat_rows(top, sheet.row - 1)
    page.repeat_columns(0, _STUBS - 1)
    page.set_print_scale(60)
    page.set_v_pagebreaks(list(starts[2::2]))


def _write_figures(sheet: OutputSheet, rows: list[Row | None], look: str, say: Words) -> None:
    for start, row in zip(range(_STUBS, len(sheet.widths), _FOR_A_GAS), rows, strict=True):
        for place, (value, pattern) in enumerate(_six(row, say) if row else [(None, _AMOUNT)] * _FOR_A_GAS):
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


def _six(row: Row, say: Words) -> list[tuple[Value, str]]:
    cells: list[tuple[Value, str]] = []
    for side in ("previous", "latest"):
        basis = row[f"{side}_basis"]
        mark = f'"{RECONSTRUCTED}"' if basis == "reconstructed" else ""
        pattern = _pattern(row[side], _AMOUNT)
        pattern = f"{mark}{pattern};{mark}-{pattern}" if mark else pattern
        cells.append((say.term(basis) if basis == "unknown" else row[side], pattern))
    has_number = any(isinstance(value, float) for value, _ in cells)
    columns = {"difference": _AMOUNT, "percent": _PERCENT}
    columns |= dict.fromkeys(("impact_without_lulucf", "impact_with_lulucf"), _IMPACT)
    return cells + [(row[c] if has_number else None, _pattern(row[c], p)) for c, p in columns.items()]


def _pattern(value: object, usual: str) -> str:
    """A number that the usual decimals would show as zero goes into scientific notation."""
    decimals = len(usual.partition(".")[2])
    return "0.0E+00" if isinstance(value, float) and 0 < abs(value) < 0.5 * 10**-decimals else usual


def _footnotes(say: Words) -> list[str]:
    return [
        say(
            "(1) 100 × (latest − previous) ÷ previous. Empty where the previous submission has no number.",
            "(1) 100 ×（最新 − 前回）÷ 前回。前回提出に数値がない場合は空欄。",
        ),
        say(
            "(2) 100 × (latest − previous) ÷ the latest national total of all gases. The impact excluding "
            "LULUCF is empty for LULUCF categories.",
            "(2) 100 ×（最新 − 前回）÷ 最新提出の全ガスの総排出量。LULUCF分野では「LULUCFを除く」は空欄。",
        ),
        say(
            f"{RECONSTRUCTED} marks a figure reconstructed from the methods: no proof of what was filed.",
            f"{RECONSTRUCTED} は算定方法から再構成した値で、提出値そのものではない。",
        ),
    ]
