"""xlsx workbooks.

Calamine reads the values. It gives errors and formulas with no result as blanks, knows nothing of
percentages, and allocates a sheet's whole rectangle, so each sheet's XML is looked over first.
"""

import re
from collections.abc import Iterator
from functools import cached_property, partial
from html import unescape
from posixpath import normpath
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from asfiled.domain.errors import Refusal
from asfiled.domain.limits import SHEET_CELLS, WORKBOOK_BYTES
from asfiled.formats.tables.package import Package
from asfiled.formats.tables.sheet import (
    NO_RESULT,
    Content,
    Percent,
    Raw,
    Sheet,
    check_counts,
    check_size,
    column_letters,
    column_number,
    shows_percent,
)
from asfiled.language import tr

_BOOK_PARTS = (
    "_rels/.rels",
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "xl/sharedstrings.xml",
    "xl/styles.xml",
)
_BUILT_IN_PERCENT = {"9", "10"}
_CELL = rb'<c r="([A-Z]{1,3})([1-9][0-9]{0,6})"'
_FILLED = re.compile(_CELL + rb"[^<>]*+(?<!/)>(?!</c>)")
_FAR_CELL = re.compile(rb'<c r="(?:[A-Z]{3}|[A-Z]{1,2}+[0-9]{4})')
"""A cell beyond ZZ999. A sheet without one is within the limits."""
_ERROR = re.compile(_CELL + rb'[^<>]*? t="e"[^<>]*+>(?:\s*<f[^<>]*+>(?:[^<]*+</f>)?)?(?:\s*<v>([^<]*+))?')
_NO_RESULT = re.compile(_CELL + rb"([^<>]*+)>\s*<f\b[^<>]*+>(?:[^<]*+</f>)?\s*(<v\s*/>|<v>\s*</v>)?\s*</c>")
_INLINE_AS_VALUE = re.compile(_CELL + rb'[^<>]*? t="inlineStr"[^<>]*+>\s*<v\b[^<>]*+>([^<]*+)</v>\s*</c>')


def read_sheets(package: Package) -> list[Sheet]:
    book = _Book(package)
    return [
        Sheet(sheet.name, sheet.visible != SheetVisibleEnum.Visible, partial(book.load, sheet.name))
        for sheet in book.values.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


class _Book:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.paths = _sheet_paths(package)
        self.percent_styles = _percent_styles(package)
        self.strings = package.read("xl/sharedstrings.xml")
        claimed = re.findall(rb"uniqueCount\s*=\s*[\"']\+?([0-9]+)", self.strings)
        if self.strings.count(b"si>") > 2 * SHEET_CELLS or any(float(n) > SHEET_CELLS for n in claimed):
            raise Refusal(
                tr("The workbook has over {limit:,} texts.", limit=SHEET_CELLS),
                tr("Save only the sheets needed."),
            )
        self.values = CalamineWorkbook.from_filelike(package.repacked([*_BOOK_PARTS, *self.paths.values()]))

    def load(self, name: str) -> Content:
        xml = self.package.read(self.paths[name])
        check_counts(xml.count(b"row>"), xml.count(b"c>"))
        xml = _regular(xml)
        _check_extent(xml)
        self._check_texts(xml)
        sheet = self.values.get_sheet_by_name(name)
        rows = [_plain_row(row) for row in sheet.to_python(skip_empty_area=False)]
        for row, column, text in _unreadable(xml):
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        for row, column in self._percentages(xml):
            if row < len(rows) and column < len(rows[row]) and isinstance(value := rows[row][column], float):
                rows[row][column] = Percent(value)
        return Content(rows, sheet.merged_cell_ranges or ())

    def _percentages(self, xml: bytes) -> Iterator[tuple[int, int]]:
        if self.percent_styles:
            for letters, row, rest in re.findall(_CELL + rb"([^<>]*+)(?<!/)>", xml):
                style = re.search(rb' s="([0-9]{1,9})"', rest)
                if (int(style[1]) if style else 0) in self.percent_styles:
                    yield _position(letters, row)

    @cached_property
    def _text_sizes(self) -> list[int]:
        return [len(text) for text in re.split(rb"<(?:\w+:)?si\b", self.strings)[1:]]

    @cached_property
    def _longest_text(self) -> int:
        return max(self._text_sizes, default=0)

    def _check_texts(self, xml: bytes) -> None:
        """A text is saved once, but takes memory in every cell that shows it."""
        shown = xml.count(b't="s"')
        if len(self.strings) * shown > WORKBOOK_BYTES and self._longest_text * shown > WORKBOOK_BYTES:
            sizes = self._text_sizes
            used = (int(n[1]) for n in re.finditer(rb't="s"[^<>]*+>\s*<v[^<>]*+>\s*([0-9]{1,9})', xml))
            if sum(sizes[n] for n in used if n < len(sizes)) > WORKBOOK_BYTES:
                raise Refusal(
                    tr("The sheet's texts come to over {limit} MB.", limit=WORKBOOK_BYTES >> 20),
                    tr("Split it."),
                )


def _plain_row(row: list[Any]) -> list[Raw]:
    if row.count("") == len(row) or set(map(type, row)) <= {str, float}:
        return row
    return [cell if isinstance(cell, (str, float)) else _plain(cell) for cell in row]


def _plain(cell: object) -> Raw:
    """Dates, times and truth values become text, which no reader takes for a figure."""
    if isinstance(cell, bool):
        return str(cell).upper()
    return float(cell) if isinstance(cell, int) else str(cell)


def _position(letters: bytes, row: bytes) -> tuple[int, int]:
    return int(row) - 1, column_number(letters.decode())


def _check_extent(xml: bytes) -> None:
    """Go by the cells that hold something: the size that a sheet declares is often wrong."""
    if not _FAR_CELL.search(xml):
        return
    height, columns = 0, set()
    for cell in _FILLED.finditer(xml):
        columns.add(cell[1])
        height = max(height, int(cell[2]))
    check_size(height, max((column_number(letters.decode()) + 1 for letters in columns), default=0))


def _unreadable(xml: bytes) -> Iterator[tuple[int, int, str]]:
    """Yield the cells that calamine gives as blanks, each with the text that stands for it."""
    if b' t="e"' in xml:
        for letters, row, text in _ERROR.findall(xml):
            yield *_position(letters, row), "#" + (text.decode(errors="replace").lstrip("#") or "VALUE!")
    if b' t="inlineStr"' in xml:
        for letters, row, text in _INLINE_AS_VALUE.findall(xml):
            yield *_position(letters, row), unescape(text.decode(errors="replace"))
    if b"<f" in xml:
        for letters, row, attributes, empty_result in _NO_RESULT.findall(xml):
            if not (empty_result and b' t="str"' in attributes):  # That one gave "" on purpose.
                yield *_position(letters, row), NO_RESULT


def _regular(xml: bytes) -> bytes:
    """Spell cells as Excel does, with no prefix and the address first. Some programs do otherwise."""
    if re.search(rb":c[\s>]", xml):
        xml = re.sub(rb"(</?)[\w.-]+:", rb"\1", xml)
    if not re.search(rb'<c(?=[\s>/])(?! r="[A-Z]{1,3}[1-9][0-9]{0,6}"(?: [a-z]+="\w*")* ?/?>)', xml):
        return xml
    row, column = 0, -1

    def respell(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        found = re.findall(r"""\s(\w+)\s*=\s*["']([^"']*)""", tag[2].decode())
        given = dict(found)
        if len(given) < len(found):
            raise ValueError("a cell has an attribute twice")
        if tag[1] == b"row":
            row, column = int(given.get("r", row + 1)), -1
            return tag[0]
        address = given.pop("r", "").upper() or f"{column_letters(column + 1)}{row}"
        if not (match := re.fullmatch(r"([A-Z]{1,3})[1-9][0-9]{0,6}", address)):
            raise ValueError("a cell lies outside the sheet")
        column = column_number(match[1])
        rest = "".join(f' {key}="{value}"' for key, value in given.items())
        return f'<c r="{address}"{rest}{"/" if tag[2].endswith(b"/") else ""}>'.encode()

    return re.sub(rb"<(row|c)(?=[\s>/])([^<>]*+)>", respell, xml)


def _tree(package: Package, name: str) -> Element:
    xml = package.read(name)
    if b"<!DOCTYPE" in xml or xml.count(b"<") > 1_000_000:
        raise ValueError(f"{name} is not as spreadsheets write it")
    return fromstring(xml or b"<none/>")


def _sheet_paths(package: Package) -> dict[str, str]:
    targets = {}
    for link in _tree(package, "xl/_rels/workbook.xml.rels"):
        target = link.get("Target", "").lower()
        targets[link.get("Id")] = normpath(target.lstrip("/") if "xl/" in target[:4] else f"xl/{target}")
    return {
        sheet.get("name", ""): targets.get(value, "")
        for sheet in _tree(package, "xl/workbook.xml").iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _percent_styles(package: Package) -> set[int]:
    """Only two lists in the styles matter, and parsing the others would be slow."""
    styles = package.read("xl/styles.xml")
    formats = _BUILT_IN_PERCENT | {
        _attribute(tag, "numFmtId")
        for tag in _tags_within(styles, b"numFmts", b"numFmt")
        if shows_percent(_attribute(tag, "formatCode"))
    }
    return {
        n
        for n, tag in enumerate(_tags_within(styles, b"cellXfs", b"xf"))
        if _attribute(tag, "numFmtId") in formats
    }


def _tags_within(xml: bytes, parent: bytes, name: bytes) -> list[bytes]:
    inside = xml.partition(parent)[2].partition(parent)[0]
    return re.findall(rb"<(?:\w+:)?" + name + rb"\b([^<]*+)", inside)


def _attribute(tag: bytes, name: str) -> str:
    found = re.search(rf"""\s{name}\s*=\s*(?:"([^"]*)|'([^']*))""".encode(), tag)
    return unescape((found[1] or found[2] or b"").decode(errors="replace")) if found else ""
