"""A document as an Excel workbook. A query's also has its plain rows."""

import io
from collections.abc import Callable, Sequence
from itertools import accumulate, zip_longest
from math import ceil

from rich.cells import cell_len

from asfiled.formats.document import (
    Document,
    DocumentTable,
    Entry,
    Figure,
    Heading,
    Paragraph,
    Picture,
    text_of,
)
from asfiled.formats.writers.office_text import numeric_columns
from asfiled.formats.writers.page_fitting import spans
from asfiled.formats.writers.plot_canvas import DPI, INCHES
from asfiled.formats.writers.xlsx_book import OutputSheet, OutputWorkbook, Value
from asfiled.language import tr, using_language
from asfiled.projections.queries.answer import Answer

_NARROWEST, _WIDEST, _PROSE = 9, 48, 100
"""In characters: the bounds of a column, and the width of running text."""
_LOOKS = {"plain": "text", "item": "text", "note": "note", "code": "code"}
_ROW_POINTS = 15


def to_xlsx(
    document: Document,
    answer: Answer | None = None,
    add_sheets: Callable[[OutputWorkbook], None] | None = None,
) -> bytes:
    """Return a workbook of the document, then any sheets that `add_sheets` writes, then the answer's rows."""
    book = OutputWorkbook(document.title)
    with using_language(document.lang):
        _write_document(book, document, tr("Report"))
        if add_sheets:
            add_sheets(book)
        if answer:
            _write_rows(book, answer, tr("Data"))
    return book.finish()


def _write_document(book: OutputWorkbook, document: Document, name: str) -> None:
    grids = [block for block in document.blocks if isinstance(block, DocumentTable)]
    wanted = {id(grid): _wanted(grid) for grid in grids}
    widths = _widths(grids, wanted)
    sheet = book.sheet(name, widths)
    across = next((n for n, reach in enumerate(accumulate(widths), 1) if reach >= _PROSE), len(widths))
    sheet.paragraph(document.title, "title", across)
    if document.subtitle:
        sheet.paragraph(document.subtitle, "note", across)
    apart = False
    for block in document.blocks:
        # A blank row follows a table, or the note beneath it.
        is_note = isinstance(block, Paragraph) and block.style == "note"
        sheet.row += isinstance(block, Heading) or (apart and not is_note)
        apart = isinstance(block, DocumentTable) or (apart and is_note)
        if isinstance(block, Heading):
            sheet.paragraph(block.text, "section" if block.level == 1 else "caption", across)
        elif isinstance(block, Paragraph):
            sheet.paragraph(f"{block.lead} {block.text}".strip(), _LOOKS[block.style], across)
        elif isinstance(block, Picture):
            _write_picture(sheet, block, across)
        elif block.headings:
            if block.caption:
                sheet.paragraph(block.caption, "caption", across)
            _write_grid(sheet, block, _places(wanted[id(block)], widths))


def _wanted(grid: DocumentTable) -> list[float]:
    """Return the width that suits each of a table's columns."""
    widths: list[float] = [
        max(_NARROWEST, *(min(cell_len(word) + 3, 20) for word in heading.split(" ")))
        for heading in grid.headings
    ]
    lines = [line for line in grid.lines if not spans(line)]
    for place, column in zip(
        range(len(widths)), zip_longest(*(line.entries for line in lines)), strict=False
    ):
        if place:
            texts = set(map(text_of, column))
            longest: float = 1.05 * max(map(len if all(map(str.isascii, texts)) else cell_len, texts))
        else:
            longest = max(
                1.05 * cell_len(text_of(line.entries[0])) + 1.5 * line.indent
                for line in lines
                if line.entries
            )
        widths[place] = max(widths[place], min(longest + 2, _WIDEST))
    return widths


def _widths(grids: list[DocumentTable], wanted: dict[int, list[float]]) -> list[float]:
    """The tables lie under one another. A column with figures in any of them is as wide as those need."""
    texts: dict[int, float] = {}
    figures: dict[int, float] = {}
    for grid in grids:
        for place, width in enumerate(wanted[id(grid)]):
            widest = figures if place and grid.is_numeric(place) else texts
            widest[place] = max(widest.get(place, 0), width)
    widths = [width for _, width in sorted((texts | figures).items())]
    return [*widths, _PROSE - sum(widths)] if sum(widths) < _PROSE - 1 else widths


def _places(columns: list[float], widths: list[float]) -> list[range]:
    """Return the sheet's columns under each of a table's: several, where its text would be cramped in one."""
    places, start = [], 0
    for wanted in columns:
        end = start + 1
        while sum([*widths, *[_NARROWEST] * end][start:end]) < 0.8 * wanted:
            end += 1
        places.append(range(start, end))
        start = end
    return places


def _write_picture(sheet: OutputSheet, picture: Picture, across: int) -> None:
    sheet.paragraph(picture.caption, "caption", across)
    options = {"image_data": io.BytesIO(picture.png), "description": "", "object_position": 2}
    sheet.worksheet.insert_image(sheet.row, 0, "plot.png", options)
    width, height = (int.from_bytes(picture.png[at : at + 4]) for at in (16, 20))
    for _ in range(ceil(72 * height / min(DPI, width / INCHES) / _ROW_POINTS) + 1):
        sheet.worksheet.set_row(sheet.row, _ROW_POINTS + 0.1)
        sheet.put(0, None, "text")
        sheet.row += 1


def _write_grid(sheet: OutputSheet, grid: DocumentTable, places: list[range]) -> None:
    numeric = numeric_columns(grid)
    if len(grid.lines) > 40 and sheet.row < 8:
        stubs = sum(map(len, places[: grid.stubs]))
        sheet.worksheet.freeze_panes(sheet.row + 1, stubs if sum(sheet.widths[:stubs]) < 70 else 0)
    _write_line(sheet, grid.headings, "heading", 0, places, numeric)
    for line in grid.lines:
        if spans(line):
            sheet.paragraph(text_of(line.entries[0]), line.style, sum(map(len, places)))
        else:
            _write_line(sheet, line.entries, line.style, line.indent, places, numeric)


def _write_line(
    sheet: OutputSheet,
    entries: Sequence[Entry],
    look: str,
    indent: int,
    places: list[range],
    numeric: set[int],
) -> None:
    cells = [*zip(places, [*entries, *[None] * len(places)], strict=False)]
    texts = [(record, columns) for columns, record in cells if isinstance(record, str)]
    sheet.fit_height([("." * (0 if at.start else indent) + text, at) for text, at in texts], look)
    style, values, styles = sheet.book.style, list[Value](), []
    for place, (columns, record) in enumerate(cells):
        if isinstance(record, Figure):
            values.append(record.value)
            styles.append(style(look, num_format=record.number_format))
        else:
            steps = 0 if place in numeric else int(place - 1 in numeric) if place else min(indent, 15)
            values.append(record)
            styles.append(
                style(look, align="right" if place in numeric else "left", indent=steps, text_wrap=True)
            )
        if len(columns) > 1:
            sheet.merge(columns[0], columns[-1])
            values += [None] * (len(columns) - 1)
            styles += styles[-1:] * (len(columns) - 1)
    sheet.put_row(values, styles)


def _write_rows(book: OutputWorkbook, answer: Answer, name: str) -> None:
    """Write the columns of the CSV output, for formulas and pivot tables to read."""
    widths: list[float] = []
    for column in answer.columns:
        texts = {row[column] for row in answer.rows if isinstance(row[column], str)}
        widths.append(min(max(12, len(column) + 3, *map(cell_len, texts)) + 2, 60))
    sheet = book.sheet(name, widths, gridlines=True)
    sheet.worksheet.freeze_panes(1, 0)
    sheet.worksheet.repeat_rows(0)
    sheet.worksheet.autofilter(0, 0, len(answer.rows), len(answer.columns) - 1)
    sheet.put_row(answer.columns, [book.style("heading")] * len(answer.columns))
    plain = [book.style()] * len(answer.columns)
    for row in answer.rows:
        sheet.put_row([row[column] for column in answer.columns], plain)
