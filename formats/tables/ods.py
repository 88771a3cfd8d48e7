"""OpenDocument spreadsheets.

Calamine gives their errors as blanks and spells out every repeated row, so they are read here.
"""

from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element, fromstring

from asfiled.domain.errors import Refusal
from asfiled.domain.limits import ODS_ELEMENTS
from asfiled.formats.tables.package import Package
from asfiled.formats.tables.sheet import (
    NO_RESULT,
    Area,
    Content,
    Percent,
    Raw,
    Sheet,
    check_size,
)
from asfiled.language import tr

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)


def read_sheets(package: Package) -> list[Sheet]:
    xml = package.read("content.xml")
    if xml.count(b"<") - xml.count(b"</") > ODS_ELEMENTS:
        raise Refusal(
            tr("The spreadsheet has over {limit:,} elements.", limit=ODS_ELEMENTS),
            tr("Save it as xlsx or CSV."),
        )
    if b"<!DOCTYPE" in xml:
        raise ValueError("content.xml is not as spreadsheets write it")
    root = fromstring(xml)
    hidden = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    return [
        Sheet(
            table.get(f"{_TABLE}name", ""), table.get(f"{_TABLE}style-name") in hidden, partial(_load, table)
        )
        for table in root.iterfind(f".//{_OFFICE}spreadsheet/{_TABLE}table")
    ]


def _load(table: Element) -> Content:
    rows: list[list[Raw]] = []
    merged: list[Area] = []
    top = width = 0
    for row in table.iter(f"{_TABLE}table-row"):
        cells: list[Raw] = []
        left, bottom = 0, top + _count(row, "rows-repeated")
        for cell in row:
            repeats = _count(cell, "columns-repeated")
            if (raw := _raw(cell)) != "":
                width = max(width, left + repeats)
                check_size(bottom, width)
                cells += [""] * (left - len(cells)) + [raw] * repeats
                last = top + _count(cell, "rows-spanned") - 1, left + _count(cell, "columns-spanned") - 1
                merged += [((top, left), last)] if last != (top, left) else []
            left += repeats
        if cells:
            rows += [[] for _ in range(top - len(rows))] + [list(cells) for _ in range(bottom - top)]
        top = bottom
    return Content(rows, merged)


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _raw(cell: Element) -> Raw:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = cell.findall(f"{_TEXT}p")
    text = "\n".join("".join(_pieces(paragraph)) for paragraph in paragraphs)
    if text.startswith(("#", "Err:")):
        return text
    if kind in ("float", "currency", "percentage"):
        value = float(cell.attrib[f"{_OFFICE}value"])
        return Percent(value) if kind == "percentage" else value
    if kind in ("date", "time", "boolean"):
        return cell.attrib[f"{_OFFICE}{kind}-value"].upper()
    return NO_RESULT if cell.get(f"{_TABLE}formula") and not kind and not paragraphs else text


def _pieces(element: Element) -> Iterator[str]:
    yield " " if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break") else element.text or ""
    for child in element:
        yield from _pieces(child)
        yield child.tail or ""
