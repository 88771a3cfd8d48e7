"""Workbooks of Excel 97 to 2003, through xlrd, which unlike calamine tells errors from blanks."""

from functools import partial
from io import StringIO
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from asfiled.domain.errors import Refusal
from asfiled.formats.tables.sheet import (
    Content,
    Percent,
    Raw,
    Sheet,
    check_size,
    check_total,
    shows_percent,
)
from asfiled.language import tr


class _CompoundFile(CompDoc):  # type: ignore[misc]
    """The container of an xls file. Left alone, xlrd follows a looping chain of sectors for ever."""

    def workbook(self) -> bytes:
        if not (stream := self.get_named_stream("Workbook") or self.get_named_stream("Book")):
            raise Refusal(
                tr("The file is not an xlsx, xls or ods workbook."), tr("Save the table as xlsx or CSV.")
            )
        if stream.startswith(self.mem[:4]):
            raise ValueError("it holds another container")
        return bytes(stream)

    def _get_stream(
        self, mem: bytes, base: int, chain: list[int], size: int, first: int, /, *rest: Any, **more: Any
    ) -> Any:
        sector, steps = first, 0
        while 0 <= sector < len(chain):
            sector, steps = chain[sector], steps + 1
            if steps > len(chain):
                raise ValueError("its sectors run in a loop")
        return super()._get_stream(mem, base, chain, size, first, *rest, **more)


def read_sheets(data: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=_CompoundFile(data, logfile=StringIO()).workbook(),
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,
        logfile=StringIO(),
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
