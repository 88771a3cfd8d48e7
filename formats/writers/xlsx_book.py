"""A workbook that is written row by row, in which text is always text."""

import io
import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from html import escape
from math import ceil
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from asfiled.domain.errors import Refusal
from asfiled.formats.writers.office_text import printable
from asfiled.formats.writers.text_width import wrap
from asfiled.language import tr

_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS, _HIGHEST_ROW = 1_048_576, 16_384, 32_767, 409
_USUAL_WIDTH = 8.43
_DENSITY = {"code": 0.8, "group": 0.93, "total": 0.93, "heading": 0.93}
"""How many characters fit in a unit of width, in the looks whose type is wider."""
_FORMULA_STARTS = tuple("=+-@＝＋－＠")
_CHARACTER_CODE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
"""Excel would read `_x0041_` as the letter A."""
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
    "declared": _RULED,
    "derived": _RULED,
    "group": _RULED | {"bold": True, "bg_color": "#F1F4F8"},
    "total": _RULED | {"bold": True},
    "stated": _RULED | {"italic": True},
    "unexplained": _RULED | {"font_color": "#9C3D00", "bg_color": "#FDF3EA"},
    "faint": _RULED | {"font_color": "#5A6572"},
}

Value = str | float | int | bool | None


class CellStyle(NamedTuple):
    """The start of a cell's XML, which names its format. In a full row a cell needs no address."""

    start: str
    quoted: str
    """For text that starts as a formula does."""


class OutputWorkbook:
    def __init__(self, title: str) -> None:
        self._file = io.BytesIO()
        default = {"font_name": "Arial", "font_size": 10}
        self.workbook = Workbook(self._file, {"constant_memory": True, "default_format_properties": default})
        self.workbook.set_properties({"title": printable(title)[:255]})
        self._formats: dict[tuple[object, ...], Any] = {}
        self.style = cache(self._style)
        self.text_xml = cache(_text_xml)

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

    def _style(self, look: str = "", **settings: object) -> CellStyle:
        formats = self.format(look, **settings), self.format(look, **settings, quote_prefix=True)
        return CellStyle(*(f'<c s="{each._get_xf_index()}"' for each in formats))

    def finish(self) -> bytes:
        self.workbook.close()
        return self._file.getvalue()


class OutputSheet:
    """Rows must be written in order: each leaves memory as the next begins."""

    def __init__(self, book: OutputWorkbook, worksheet: Any, widths: list[float]) -> None:
        self.book, self.worksheet, self.widths = book, worksheet, widths
        self.row = 0

    def put(self, column: int, value: Value, look: str = "", **settings: object) -> None:
        self._require_room(column)
        if isinstance(value, str) and _looks_like_formula(value):
            settings["quote_prefix"] = True
        sheet, format = self.worksheet, self.book.format(look, **settings) if look or settings else None
        if value is None or value == "":
            sheet.write_blank(self.row, column, None, format)
        elif isinstance(value, str):
            sheet.write_string(self.row, column, _cell_text(value), format)
        elif isinstance(value, bool):
            sheet.write_boolean(self.row, column, value, format)
        else:
            sheet.write_number(self.row, column, value, format)

    def put_row(self, values: Sequence[Value], styles: Sequence[CellStyle]) -> None:
        """Write a whole row and go on to the next.

        Its XML goes straight into XlsxWriter's stream, which is far faster than a call for each cell.
        """
        self._require_room(len(values) - 1)
        sheet, cells = self.worksheet, []
        for value, style in zip(values, styles, strict=True):
            if type(value) is float:
                cells.append(f"{style.start}><v>{value:.16G}</v></c>")
            elif value is None or value == "":
                cells.append(style.start + "/>")
            elif isinstance(value, str):
                text, is_quoted = self.book.text_xml(value)
                cells.append((style.quoted if is_quoted else style.start) + text)
            else:
                kind = ' t="b"' if isinstance(value, bool) else ""
                cells.append(f"{style.start}{kind}><v>{float(value):.16G}</v></c>")
        if self.row > sheet.previous_row:
            sheet._write_single_row(self.row)
        sheet._write_row(self.row, None, sheet.row_info.get(self.row))
        sheet.fh.write("".join(cells) + "</row>")
        sheet._check_dimensions(self.row, 0)
        sheet._check_dimensions(self.row, len(values) - 1)
        self.row = sheet.previous_row = self.row + 1

    def _require_room(self, column: int) -> None:
        if self.row >= _MOST_ROWS or column >= _MOST_COLUMNS:
            raise Refusal(
                tr("There is more than a sheet of Excel holds."), tr("Add filters, or use `--format csv`.")
            )

    def merge(self, first: int, last: int) -> None:
        """Join some cells of the row that `put_row` writes next."""
        if last > first:
            self.worksheet.merge.append([self.row, first, self.row, last])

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
            lines = max(lines, _lines(text[:_MOST_CHARACTERS], room))
        if lines > 1 or size > 10:
            self.worksheet.set_row(self.row, min(size * (1.35 * lines + 0.3), _HIGHEST_ROW))

    def paragraph(self, text: str, look: str, columns: int) -> None:
        """Fill a row with text across so many columns."""
        self.fit_height([(text, range(columns))], look)
        self.merge(0, columns - 1)
        self.put_row([text, *[None] * (columns - 1)], [self.book.style(look, text_wrap=True)] * columns)


@lru_cache(maxsize=4096)
def _lines(text: str, room: int) -> int:
    return sum(len(wrap(line, room)) for line in text.split("\n"))


def _looks_like_formula(text: str) -> bool:
    """Without a quote prefix, Excel would make a formula of such text once somebody edits the cell."""
    return text.lstrip().startswith(_FORMULA_STARTS)


def _cell_text(text: str) -> str:
    text = printable(text)
    return text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 1] + "…"


def _text_xml(text: str) -> tuple[str, bool]:
    """Return the end of a text cell's XML, and whether the cell needs a quote prefix."""
    literal = _CHARACTER_CODE.sub("_x005F_", escape(_cell_text(text), quote=False))
    return f' t="inlineStr"><is><t xml:space="preserve">{literal}</t></is></c>', _looks_like_formula(text)
