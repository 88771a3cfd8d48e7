"""A document as an Excel workbook. A query's also has its plain rows, and a recalculation's has Table 8."""

import io
from itertools import accumulate
from math import ceil

from asfiled.formats.documents import Document, Figure, Grid, Heading, Line, Paragraph, Picture, text_of
from asfiled.formats.layouts.words import Words
from asfiled.formats.office_text import numeric_columns
from asfiled.formats.page_fitting import spans
from asfiled.formats.plot_canvas import DPI, INCHES
from asfiled.formats.text_width import width_of
from asfiled.formats.xlsx_book import Book, Sheet
from asfiled.projections.answers import Answer

_NARROWEST, _WIDEST, _PROSE = 9, 48, 100
"""In characters: the bounds of a column, and the width of running text."""
_LOOKS = {"plain": "text", "item": "text", "note": "note", "code": "code"}
_ROW_POINTS = 15


def to_xlsx(document: Document, answer: Answer | None = None) -> bytes:
    book, say = Book(document.title), Words(document.lang)
    _write_document(book, document, say("Report", "報告"))
    if answer and answer.query == "recalc" and answer.comparison:
        from asfiled.formats.table8 import write_table8

        write_table8(book, answer)
    if answer:
        _write_rows(book, answer, say("Data", "データ"))
    return book.finish()


def _write_document(book: Book, document: Document, name: str) -> None:
    widths = _widths([block for block in document.blocks if isinstance(block, Grid)])
    sheet = book.sheet(name, widths)
    across = next((n for n, reach in enumerate(accumulate(widths), 1) if reach >= _PROSE), len(widths))
    sheet.paragraph(document.title, "title", across)
    if document.subtitle:
        sheet.paragraph(document.subtitle, "note", across)
    for block in document.blocks:
        if isinstance(block, Heading):
            sheet.row += 1
            sheet.paragraph(block.text, "section" if block.level == 1 else "caption", across)
        elif isinstance(block, Paragraph):
            sheet.paragraph(f"{block.lead} {block.text}".strip(), _LOOKS[block.style], across)
        elif isinstance(block, Picture):
            _write_picture(sheet, block, across)
        else:
            if block.caption:
                sheet.paragraph(block.caption, "caption", across)
            _write_grid(sheet, block, across)


def _widths(grids: list[Grid]) -> list[float]:
    """The tables lie under one another, so a column is as wide as any of them needs."""
    widths: list[float] = [_NARROWEST] * max((len(grid.headings) for grid in grids), default=1)
    for grid in grids:
        for place, heading in enumerate(grid.headings):
            widths[place] = max(widths[place], *(min(width_of(w) + 3, 20) for w in heading.split(" ")))
        for line in grid.lines:
            for place, entry in enumerate(() if spans(line) else line.entries[: len(widths)]):
                wanted = 1.05 * width_of(text_of(entry)) + 2 + (0 if place else 1.5 * line.indent)
                widths[place] = max(widths[place], min(wanted, _WIDEST))
    return [*widths, _PROSE - sum(widths)] if sum(widths) < _PROSE - 1 else widths


def _write_picture(sheet: Sheet, picture: Picture, across: int) -> None:
    sheet.paragraph(picture.caption, "caption", across)
    options = {"image_data": io.BytesIO(picture.png), "description": "", "object_position": 2}
    sheet.worksheet.insert_image(sheet.row, 0, "plot.png", options)
    width, height = (int.from_bytes(picture.png[at : at + 4]) for at in (16, 20))
    for _ in range(ceil(72 * height / min(DPI, width / INCHES) / _ROW_POINTS) + 1):
        sheet.worksheet.set_row(sheet.row, _ROW_POINTS + 0.1)
        sheet.put(0, None, "text")
        sheet.row += 1


def _write_grid(sheet: Sheet, grid: Grid, across: int) -> None:
    numeric = numeric_columns(grid)
    if len(grid.lines) > 40 and sheet.row < 8:
        sheet.worksheet.freeze_panes(sheet.row + 1, grid.stubs if sum(sheet.widths[: grid.stubs]) < 70 else 0)
    for place, heading in enumerate(grid.headings):
        sheet.put(place, heading, "heading", align="right" if place in numeric else "left")
    sheet.row += 1
    for line in grid.lines:
        if spans(line):
            sheet.paragraph(text_of(line.entries[0]), "group", len(grid.headings) or across)
        else:
            write_line(sheet, line, len(grid.headings), numeric)
    sheet.row += 1


def write_line(sheet: Sheet, line: Line, columns: int, numeric: set[int]) -> None:
    for place in range(columns):
        entry = line.entries[place] if place < len(line.entries) else None
        if isinstance(entry, Figure):
            sheet.put(place, entry.value, line.style, num_format=entry.number_format)
        elif place in numeric:
            sheet.put(place, entry, line.style, align="right", text_wrap=True)
        else:
            indent = int(place - 1 in numeric) if place else min(line.indent, 15)
            sheet.put(place, entry, line.style, align="left", indent=indent, text_wrap=True)
    sheet.row += 1


def _write_rows(book: Book, answer: Answer, name: str) -> None:
    """Write the columns of the CSV output, for formulas and pivot tables to read."""
    widths: list[float] = []
    for column in answer.columns:
        texts = {row[column] for row in answer.rows if isinstance(row[column], str)}
        widths.append(min(max(12, len(column) + 3, *map(width_of, texts)) + 2, 60))
    sheet = book.sheet(name, widths, gridlines=True)
    sheet.worksheet.freeze_panes(1, 0)
    sheet.worksheet.repeat_rows(0)
    sheet.worksheet.autofilter(0, 0, len(answer.rows), len(answer.columns) - 1)
    for place, column in enumerate(answer.columns):
        sheet.put(place, column, "heading")
    for row in answer.rows:
        sheet.row += 1
        for place, column in enumerate(answer.columns):
            if row[column] is not None:
                sheet.put(place, row[column])
