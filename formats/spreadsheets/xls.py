"""Workbooks of Excel 97 to 2003, through xlrd, which unlike calamine tells errors from blanks."""

from functools import partial
from io import StringIO
from typing import Any

import xlrd

from asfiled.formats.spreadsheets.content import (
    Content,
    Percent,
    Raw,
    Sheet,
    check_size,
    check_total,
    shows_percent,
)


def read_sheets(data: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, on_demand=True, logfile=StringIO()
    )
    sheets, size = [], 0
    for sheet in book:
        check_size(sheet.nrows, sheet.ncols)
        check_total(size := size + sheet.nrows * sheet.ncols)
        sheets.append(Sheet(sheet.name, bool(sheet.visibility), partial(_load, sheet)))
    return sheets


def _load(sheet: Any) -> Content:
    rows = [[_raw(cell, sheet.book) for cell in sheet.row(n)] for n in range(sheet.nrows)]
    merged = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells]
    return Content(rows, merged)


def _raw(cell: Any, book: Any) -> Raw:
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return Percent(cell.value) if style and shows_percent(style.format_str or "") else float(cell.value)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if cell.value else "FALSE"
    if cell.ctype == xlrd.XL_CELL_DATE:
        return str(xlrd.xldate_as_datetime(cell.value, book.datemode)).removesuffix(" 00:00:00")
    return str(cell.value)
