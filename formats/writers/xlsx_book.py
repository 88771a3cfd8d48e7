"""A workbook that is written row by row, in which text is always text."""

import io
import re
from collections.abc import Iterable
from math import ceil
from typing import Any

from xlsxwriter import Workbook

from asfiled.domain.errors import Refusal
from asfiled.formats.writers.office_text import printable
from asfiled.formats.writers.text_width import wrap

_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS, _HIGHEST_ROW = 1_048_576, 16_384, 32_767, 409
_USUAL_WIDTH = 8.43
_DENSITY = {"code": 0.8, "group": 0.93, "total": 0.93, "heading": 0.93}
"""How many characters fit in a unit of width, in the looks whose type is wider."""
_FORMULA_STARTS = tuple("=+-@＝＋－＠")
_RULED = {"bottom": 1, "bottom_color": "#D9DEE4", "valign": "top"}
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15, "font_color": "#1F4E79"},
    "section": {"bold": True, "font_size": 12, "font_color": "#1F4E79"},
    "caption": {"bold": True},
    "text": {"valign": "top"},
    "note": {"valign": "top", "font_color": "#5A6572"},
    "code": {"valign": "top", "font_name": "Courier New"},
    "heading": {"bold": True, "bg_color": "#DFE8F2", "bottom": 1, "text_wrap": True},
    "boxed": {"bold": True, "bg_color": "#DFE8F2", "border": 1, "text_wrap": True, "valign": "vcenter"},
    "plain": _RULED,
    "computed": _RULED,
    "group": _RULED | {"bold": True, "bg_color": "#F1F4F8"},
    "total": _RULED | {"bold": True},
    "stated": _RULED | {"italic": True},
    "unexplained": _RULED | {"font_color": "#9C3D00", "bg_color": "#FDF3EA"},
    "faint": _RULED | {"font_color": "#5A6572"},
}

Value = str | float | int | bool | None


class OutputWorkbook:
    def __init__(self, title: str) -> None:
        self._file = io.BytesIO()
        default = {"font_name": "Arial", "font_size": 10}
        self.workbook = Workbook(self._file, {"constant_memory": True, "default_format_properties": default})
        self.workbook.set_properties({"title": printable(title)[:255]})
        self._formats: dict[tuple[object, ...], Any] = {}

    def sheet(self, name: str, widths: list[float], *, gridlines: bool = False) -> "OutputSheet":
        """Add a sheet that prints on A4, one page wide. Widths are in characters."""
        sheet = self.workbook.add_worksheet(re.sub(r"[\[\]:*?/\\']", " ", printable(name))[:31])
        for place, width in enumerate(widths[:_MOST_COLUMNS]):
            sheet.set_column(place, place, width)
        sheet.hide_gridlines(1 if gridlines else 2)
        sheet.set_paper(9)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.set_footer("&C&P / &N")
        sheet.fit_to_pages(ceil(sum(widths) / 220), 0)
        if sum(widths) > 120:
            sheet.set_landscape()
        if sum(widths) > 220:
            sheet.repeat_columns(0)
        return OutputSheet(self, sheet, widths)

    def format(self, look: str, **settings: object) -> Any:
        key = (look, *settings.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(_LOOKS.get(look, {}) | settings)
        return self._formats[key]

    def finish(self) -> bytes:
        self.workbook.close()
        return self._file.getvalue()


class OutputSheet:
    """Rows must be written in order: each leaves memory as the next begins."""

    def __init__(self, book: OutputWorkbook, worksheet: Any, widths: list[float]) -> None:
        self.book, self.worksheet, self.widths = book, worksheet, widths
        self.row = 0

    def put(self, column: int, value: Value, look: str = "", **settings: object) -> None:
        if self.row >= _MOST_ROWS or column >= _MOST_COLUMNS:
            raise Refusal("There is more than a sheet of Excel holds.", "Add filters, or use `--format csv`.")
        if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS):
            # Without the prefix, Excel would make a formula of it once somebody edits the cell.
            settings["quote_prefix"] = True
        sheet, format = self.worksheet, self.book.format(look, **settings) if look or settings else None
        if value is None or value == "":
            sheet.write_blank(self.row, column, None, format)
        elif isinstance(value, str):
            text = printable(value)
            whole = text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 1] + "…"
            sheet.write_string(self.row, column, whole, format)
        elif isinstance(value, bool):
            sheet.write_boolean(self.row, column, value, format)
        else:
            sheet.write_number(self.row, column, value, format)

    def span(self, first: int, last: int, value: Value, look: str, **settings: object) -> None:
        if last > first:
            self.worksheet.merge_range(
                self.row, first, self.row, last, "", self.book.format(look, **settings)
            )
        self.put(first, value, look, **settings)

    def fit_height(self, texts: Iterable[tuple[str, range]], look: str) -> None:
        """Make the row high enough for texts across these columns, as spreadsheets do not always do."""
        size, lines = _LOOKS[look].get("font_size", 10), 1
        for text, columns in texts:
            width = sum(self.widths[n] if n < len(self.widths) else _USUAL_WIDTH for n in columns)
            room = max(round(width * 10 / size * _DENSITY.get(look, 1)), 2)
            lines = max(lines, sum(len(wrap(line, room)) for line in text[:_MOST_CHARACTERS].split("\n")))
        if lines > 1 or size > 10:
            self.worksheet.set_row(self.row, min(size * (1.35 * lines + 0.3), _HIGHEST_ROW))

    def paragraph(self, text: str, look: str, columns: int) -> None:
        """Fill a row with text across so many columns."""
        self.fit_height([(text, range(columns))], look)
        self.span(0, columns - 1, text, look, text_wrap=True)
        self.row += 1
