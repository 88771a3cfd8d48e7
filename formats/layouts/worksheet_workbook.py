"""A worksheet as the Excel file that an expert fills in."""

import re
from collections import Counter
from typing import Any

import msgspec

from asfiled.domain.worksheets import ANSWER_KINDS
from asfiled.formats.layouts.common.evidence import driver_name
from asfiled.formats.layouts.common.names import category_name
from asfiled.formats.layouts.common.numbers import decimals_for, figure
from asfiled.formats.layouts.common.parts import subtitle
from asfiled.formats.layouts.common.terms import term_for
from asfiled.formats.layouts.worksheet import against, finding_evidence, owner_name, title
from asfiled.formats.tables.sheet import column_letters
from asfiled.formats.worksheet_parts import HEADINGS, ORIGIN_SHEET, REASONS_SHEET
from asfiled.formats.writers.office_text import printable
from asfiled.formats.writers.xlsx_book import OutputSheet, OutputWorkbook
from asfiled.language import ENGLISH, Message, current_language, join_sentences, ngettext, tr, using_language
from asfiled.projections.queries.worksheet import Worksheet, WorksheetAnswer
from asfiled.projections.worksheets.findings import OpenFinding

_WIDTHS = dict(zip(HEADINGS, (13, 12, 8, 21, 10, 18, 13, 46, 15, 46, 20, 14, 22, 10), strict=True))
_COLUMN = {name: number for number, name in enumerate(HEADINGS)}
_YEAR_WIDTH = 9.5
_FIRST_YEAR = len(HEADINGS)
_HEADING_HEIGHT = 96
_NEEDED, _OPTIONAL, _BLUE = "#FFF2B3", "#FFFBE8", "#1F4E79"
_TEXT: dict[str, Any] = {"num_format": "@", "text_wrap": True}
_TO_FILL = _TEXT | {"bg_color": _OPTIONAL, "left": 1, "left_color": "#D9DEE4"}
_SPARE_ROWS = 200
"""Rows beneath the last that have the lists too, for copies."""

_INSTRUCTIONS = (
    Message(
        "1. Each row is a change since the last submission. Say why in its yellow cell, and check the kind."
    ),
    Message(
        "2. A row with same_as takes the answer of the row named, unless you give it a reason of its own."
    ),
    Message("3. To split a row, copy it, type that part's kt CO2e under the years, and set declared to yes."),
)
_LABELS = {
    "id": Message("id", context="worksheet"),
    "driver": Message("driver", context="worksheet"),
    "largest": Message("largest", context="worksheet"),
    "trend": Message("trend", context="worksheet"),
    "evidence": Message("evidence", context="worksheet"),
    "same_as": Message("same_as", context="worksheet"),
    "declared": Message("declared", context="worksheet"),
}
_COLUMN_HELP = {
    "driver": Message(
        "What moved: the activity data, the factor, the recovery, or lines that were added or removed. It is "
        "undivided if the filed tables cannot tell."
    ),
    "largest": Message("The largest change of any year, in kt CO2e. Every year's is at the right."),
    "kind": Message("Choose from the list. What stands there is only a suggestion."),
    "reason": Message("Why it changed, in a sentence or two that can stand in the inventory report."),
    "reference": Message("The source, if there is one: a survey, a study, a section of the report."),
    "author": Message("Who gives the reason."),
    "same_as": Message(
        "The id of a row whose answer serves for this one too. It is filled in where the changes look alike. "
        "If that is wrong, write this row's own reason, or empty the cell to leave the row open."
    ),
    "declared": Message(
        "Yes if the amounts under the years are your own. Write their reason in that row. The original row "
        "then explains the rest."
    ),
}
_FURTHER_HELP = (
    Message("You may sort, filter and delete rows, and leave open those that you cannot answer."),
    Message("If a reason holds only for some years, empty the row's other years."),
    Message("Save the file and send it back. To correct an answer, edit it and send the file again."),
)


def worksheet_files(answer: WorksheetAnswer) -> dict[str, bytes]:
    """Return each owner's or sector's workbook, by a name that any system can give a file."""
    tree, files = answer.labels.tree(answer.origin.submission), {}
    seen: Counter[str] = Counter()
    for worksheet in answer.worksheets:
        with using_language(answer.lang):
            owner = owner_name(answer.labels, tree, worksheet.owner, worksheet.sector_id)
        words = re.findall(r"\w+", owner)
        name = "-".join([answer.origin.submission, *words])[:60]
        seen[name.casefold()] += 1
        number = f"+{count}" if (count := seen[name.casefold()]) > 1 else ""
        files[f"{name}{number}.xlsx"] = to_workbook(answer, worksheet)
    return files


def to_workbook(answer: WorksheetAnswer, worksheet: Worksheet) -> bytes:
    with using_language(answer.lang):
        tree = answer.labels.tree(answer.origin.submission)
        owner = owner_name(answer.labels, tree, worksheet.owner, worksheet.sector_id)
        book, about = (
            OutputWorkbook(title(answer)),
            subtitle(answer.inventory, against(answer.previous), owner),
        )
        sheet = book.sheet(REASONS_SHEET, [*_WIDTHS.values(), *[_YEAR_WIDTH] * len(answer.years)])
        _write_headings(sheet, answer, about)
        served = Counter(worksheet.same_as.values())
        for finding in worksheet.findings:
            _write_finding(sheet, answer, worksheet, finding, served[finding])
        _add_aids(sheet, len(worksheet.findings), len(answer.years))
        _write_help(book, answer, about)
    origin = book.sheet(ORIGIN_SHEET, [])
    for each in (answer.origin, *(finding.asked for finding in worksheet.findings)):
        origin.put(0, msgspec.json.encode(each).decode())
        origin.row += 1
    origin.worksheet.hide()
    return book.finish()


def _shown_as(words: str) -> dict[str, Any]:
    """Return a format that shows these words in place of a cell's text, which stays as readers know it."""
    return {"num_format": f'General;General;General;"{words}"'}


def _label(name: str) -> str:
    return (
        str(_LABELS[name]) if name in _LABELS else name if current_language() == ENGLISH else term_for(name)
    )


def _write_headings(sheet: OutputSheet, answer: WorksheetAnswer, about: str) -> None:
    """The headings are the first row. The title and the instructions lie over its upper part."""
    page = sheet.worksheet
    page.set_row(0, _HEADING_HEIGHT)
    for column, name in enumerate(HEADINGS):
        words = f"{_label(name)}, kt CO2e" if name == "largest" else _label(name)
        look = _shown_as(words) if words != name else {}
        if column >= _COLUMN["kind"]:
            look["bg_color"] = _NEEDED
        sheet.put(column, name, "heading", valign="bottom", **look)
    for column, year in enumerate(answer.years, _FIRST_YEAR):
        sheet.put(column, year, "heading", valign="bottom", align="center")
    sheet.row += 1

    def box(first: str, last: str, text: str, **font: object) -> None:
        width = sum(round(7 * _WIDTHS[name]) + 5 for name in HEADINGS[_COLUMN[first] : _COLUMN[last] + 1])
        size = {"width": width, "height": round((_HEADING_HEIGHT - 20) * 4 / 3), "object_position": 1}
        looks = {"font": {"name": "Arial", "size": 10, **font}, "align": {"vertical": "middle"}}
        page.insert_textbox(0, _COLUMN[first], printable(text), size | looks | {"line": {"none": True}})

    box("id", "gas", f"{title(answer)}\n{about}", size=9, bold=True, color=_BLUE)
    box("name", "declared", "\n".join(map(str, _INSTRUCTIONS)), size=11)
    page.freeze_panes(1, _COLUMN["name"])
    page.repeat_rows(0)
    page.set_selection(1, _COLUMN["reason"], 1, _COLUMN["reason"])


def _write_finding(
    sheet: OutputSheet, answer: WorksheetAnswer, worksheet: Worksheet, finding: OpenFinding, served: int
) -> None:
    asked, tree = finding.asked, answer.labels.tree(answer.origin.submission)
    first = worksheet.same_as.get(finding)
    name = category_name(answer.labels, tree, finding.category_id, alone=True).removeprefix(asked.category)
    told = join_sentences(
        finding_evidence(finding, tree),
        _also_serves(finding, served),
    )
    texts = {"id": asked.id, "name": name.strip(), "evidence": f"{told}\n"}
    # A row that needs an answer has room for three lines of it.
    room = [(text, range(_COLUMN[each], _COLUMN[each] + 1)) for each, text in texts.items()]
    sheet.fit_height([*room, ("\n" if first else "\n\n", range(1))], "plain")
    sheet.put(_COLUMN["id"], asked.id, "faint", font_size=8, **_TEXT)
    sheet.put(_COLUMN["category"], asked.category, "total", **_TEXT)
    sheet.put(_COLUMN["gas"], asked.gas, "total", **_TEXT)
    sheet.put(_COLUMN["name"], texts["name"], "plain", text_wrap=True)
    shown = {} if current_language() == ENGLISH else _shown_as(driver_name(asked.driver))
    sheet.put(_COLUMN["driver"], asked.driver, "plain", shrink=True, **shown)
    largest = figure(asked.amounts[finding.year], signed=True)
    sheet.put(
        _COLUMN["largest"], largest.value, "total", num_format=largest.number_format, align="right", indent=1
    )
    sheet.put(_COLUMN["trend"], None, "plain")
    sheet.put(_COLUMN["evidence"], told, "plain", text_wrap=True, align="left", indent=1)
    filled = {"kind": _kind(worksheet.suggested_kind(finding)), "same_as": first.asked.id if first else None}
    for heading in HEADINGS[_COLUMN["kind"] :]:
        is_needed = heading in ("kind", "reason") and not first
        look = _TO_FILL | (
            {"bg_color": _NEEDED} if is_needed else {"font_size": 8} if heading == "same_as" else {}
        )
        sheet.put(_COLUMN[heading], filled.get(heading), "plain", **look)
    decimals = decimals_for([largest.value])
    number_format = figure(largest.value, decimals).number_format
    for column, year in enumerate(answer.years, _FIRST_YEAR):
        sheet.put(column, asked.amounts.get(year), "plain", num_format=number_format)
    row, last = sheet.row + 1, column_letters(_FIRST_YEAR + len(answer.years) - 1)
    cells = f"{REASONS_SHEET}!{column_letters(_FIRST_YEAR)}{row}:{last}{row}"
    colours = {"series_color": "#5B8DB8", "negative_color": "#D9927A", "negative_points": True}
    # Bars start from zero, or the smallest would look like none, and keep clear of the next row's.
    low, high = min(0, *asked.amounts.values()), max(0, *asked.amounts.values())
    scale = {"min": low - (high - low) / 4, "max": high + (high - low) / 4} if low != high else {}
    sheet.worksheet.add_sparkline(
        sheet.row, _COLUMN["trend"], {"range": cells, "type": "column"} | colours | scale
    )
    sheet.row += 1


def _kind(kind: str) -> str:
    return kind if current_language() == ENGLISH else term_for(kind)


def _also_serves(finding: OpenFinding, count: int) -> str:
    if not count:
        return ""
    if finding.is_small:
        return ngettext(
            "This row and the {count:,} beneath are each under a millionth of the national total.",
            "This row and the {count:,} beneath are each under a millionth of the national total.",
            count,
        )
    return ngettext(
        "Your answer also serves {count:,} other row.", "Your answer also serves {count:,} other rows.", count
    )


def _add_aids(sheet: OutputSheet, findings: int, years: int) -> None:
    """Add the filter, the lists to choose from, and green for a row that is answered."""
    page, last = sheet.worksheet, findings + _SPARE_ROWS
    page.autofilter(0, 0, max(findings, 1), _FIRST_YEAR + years - 1)
    lists = {
        "kind": list(map(_kind, ANSWER_KINDS)),
        "declared": [term_for("yes"), term_for("no")],
        "same_as": f"=$A$2:$A${last + 1}",
    }
    for name, source in lists.items():
        page.data_validation(1, _COLUMN[name], last, _COLUMN[name], {"validate": "list", "source": source})
    written = {"type": "formula", "criteria": f'=TRIM(${column_letters(_COLUMN["reason"])}2)<>""'}
    green = {"format": sheet.book.workbook.add_format({"bg_color": "#E2F2DE"})}
    page.conditional_format(1, _COLUMN["kind"], last, _COLUMN["reason"], written | green)
    page.print_area(0, 0, max(findings, 1), _COLUMN["declared"])
    page.fit_to_pages(1, 0)


def _write_help(book: OutputWorkbook, answer: WorksheetAnswer, about: str) -> None:
    sheet = book.sheet(tr("Help"), [16, 96])
    sheet.paragraph(title(answer), "title", 2)
    sheet.paragraph(about, "note", 2)
    for paragraphs in (_INSTRUCTIONS, _FURTHER_HELP):
        sheet.row += 1
        for text in paragraphs:
            sheet.paragraph(str(text), "text", 2)
    sheet.row += 1
    for name, text in _COLUMN_HELP.items():
        sheet.fit_height([(str(text), range(1, 2))], "plain")
        sheet.put(0, _label(name), "total")
        sheet.put(1, str(text), "plain", text_wrap=True)
        sheet.row += 1
