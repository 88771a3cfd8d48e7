"""A document as a Word file, in named styles and ready to edit."""

import io
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from html import escape
from typing import TYPE_CHECKING
from zipfile import ZIP_DEFLATED, ZipFile

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Pt

from asfiled.formats.document import (
    Block,
    Document,
    DocumentTable,
    Equation,
    Heading,
    LegendEntry,
    Paragraph,
    Picture,
    TableRow,
    text_of,
)
from asfiled.formats.equations import Math, RichText, in_lines, plain
from asfiled.formats.files import Source
from asfiled.formats.writers.docx_styles import PORTRAIT, set_page, set_styles, text_width
from asfiled.formats.writers.docx_template import open_template
from asfiled.formats.writers.math_markup import to_omml
from asfiled.formats.writers.office_text import numeric_columns, printable
from asfiled.formats.writers.page_fitting import DEEPEST_INDENT, INDENT, Needs, Piece, fit, needs_of, spans

if TYPE_CHECKING:
    from docx.document import Document as WordDocument

_STYLES = {"plain": "Normal", "note": "Note", "item": "Item", "code": "Formula"}
_TYPE = {
    "heading": "<w:b/>",
    "group": "<w:b/>",
    "total": "<w:b/>",
    "stated": "<w:i/>",
    "unexplained": '<w:color w:val="9C3D00"/>',
    "faint": '<w:color w:val="5A6572"/>',
}
_FILLS = {"heading": "DFE8F2", "group": "F1F4F8", "unexplained": "FDF3EA"}
_KEPT_WHOLE = 14
"""A table of up to so many rows, and little text, is not split over two pages."""
_KEEP = "<w:keepNext/>"
_NEW_PAGE = "<w:pageBreakBefore/>"
_UNNUMBERED = '<w:numPr><w:ilvl w:val="0"/><w:numId w:val="0"/></w:numPr>'
"""Headings bring their own numbers, to which a template's must not add."""
_STYLE_ID = re.compile(r'(?:(?<=<w:pStyle w:val=")|(?<=<w:tblStyle w:val="))\w+')
_EQUATION_WIDTH = 66
_SYMBOL_FONT = '<w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman"/>'


def to_docx(document: Document, template: Source | None = None) -> bytes:
    """python-docx makes the package and its pictures. The text is streamed into it, since a national
    filing's tables would take gigabytes as a tree of elements.

    A `template` gives the page, the headers and footers, and every style that it has.
    """
    tables = [block for block in document.blocks if isinstance(block, DocumentTable)]
    needs = {id(table): needs_of(table, narrow=document.is_chapter) for table in tables}
    word = open_template(template) if template else docx.Document()
    if not template:
        is_wide = any(sum(needs[id(t)].least) > PORTRAIT and not _is_all_figures(t) for t in tables)
        set_page(word, landscape=is_wide and not document.is_chapter)
    styles, page = set_styles(word, keep=bool(template), is_chapter=document.is_chapter), text_width(word)
    about = word.core_properties
    about.title, about.author, about.comments = printable(document.title)[:255], "", ""
    about.last_modified_by, about.language = "", document.lang
    about.created = about.modified = datetime.now(UTC)
    width = min(page, PORTRAIT)
    pictures = [_drawing(word, block, width) for block in document.blocks if isinstance(block, Picture)]
    body = _body(document, iter(pictures), needs, page)
    if template:
        body = (_STYLE_ID.sub(lambda found: styles.get(found[0], found[0]), text) for text in body)
    return _filled(word, body)


def _is_all_figures(grid: DocumentTable) -> bool:
    """Such a table reads well when cut into several, so it does not turn the page."""
    return all(map(grid.is_numeric, range(grid.stubs, len(grid.headings))))


def _drawing(word: "WordDocument", picture: Picture, width: float) -> str:
    paragraph = word.add_paragraph()
    paragraph.paragraph_format.first_line_indent = paragraph.paragraph_format.left_indent = Pt(0)
    paragraph.paragraph_format.line_spacing = 1
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = True
    paragraph.paragraph_format.space_after = Pt(0)
    shape = paragraph.add_run().add_picture(io.BytesIO(picture.png), width=Pt(width))
    shape._inline.docPr.set("descr", printable(picture.caption))
    shape._inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
    return str(paragraph._p.xml)


def _filled(word: "WordDocument", body: Iterator[str]) -> bytes:
    """Return the package with this body in place of its own, the page's settings aside."""
    empty, filled = io.BytesIO(), io.BytesIO()
    word.save(empty)
    with ZipFile(empty) as source, ZipFile(filled, "w", ZIP_DEFLATED) as target:
        for name in source.namelist():
            data = source.read(name)
            if name != word.part.partname.membername:
                target.writestr(name, data)
                continue
            with target.open(name, "w") as part:
                part.write(data[: data.index(b"<w:body>")] + b"<w:body>")
                for text in body:
                    part.write(text.encode())
                part.write(data[data.rindex(b"<w:sectPr") :])
    return filled.getvalue()


def _body(document: Document, pictures: Iterator[str], needs: dict[int, Needs], page: float) -> Iterator[str]:
    is_chapter = document.is_chapter
    numbering = _UNNUMBERED if is_chapter else ""
    yield _paragraph("Heading1" if is_chapter else "Title", _run(document.title), numbering)
    if document.subtitle:
        yield _paragraph("Subtitle", _run(document.subtitle))
    for block, following in zip(document.blocks, [*document.blocks[1:], None], strict=False):
        if isinstance(block, Heading):
            yield _paragraph(
                f"Heading{min(block.level + is_chapter, 3)}",
                _run(block.text),
                _NEW_PAGE * block.new_page + numbering,
            )
        elif isinstance(block, Equation):
            for place, line in enumerate(in_lines(block.math, _EQUATION_WIDTH)):
                yield _paragraph("EquationContinued" if place else "Equation", to_omml(line))
        elif isinstance(block, LegendEntry):
            yield _paragraph("Legend", _run(block.lead) + "<w:r><w:tab/></w:r>" + _run(block.text))
        elif isinstance(block, Paragraph):
            lead = _run(f"{block.lead} ", "<w:b/>") if block.lead else ""
            yield _paragraph(
                _style(block, following),
                lead + _run(block.text),
                _KEEP if not block.text or (block.style == "code" and _is_note(following)) else "",
            )
        elif isinstance(block, Picture):
            yield next(pictures) + _paragraph("FigureCaption", _run(block.caption))
        elif block.headings:
            if block.caption:
                yield _paragraph("Caption", _run(block.caption), _KEEP)
            numeric = numeric_columns(block)
            for piece in fit(needs[id(block)], block.stubs, page):
                yield from _table(block, piece, numeric)


def _style(paragraph: Paragraph, following: Block | None) -> str:
    if paragraph.style == "item" and not paragraph.lead:
        return "ListBullet"
    return "Reason" if paragraph.style == "plain" and _is_note(following) else _STYLES[paragraph.style]


def _is_note(block: Block | None) -> bool:
    return isinstance(block, Paragraph) and block.style == "note"


def _table(grid: DocumentTable, piece: Piece, numeric: set[int]) -> Iterator[str]:
    widths = [round(20 * width) for width in piece.widths]
    yield (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="InventoryTable"/><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        '<w:tblLayout w:type="fixed"/></w:tblPr><w:tblGrid>'
        + "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
        + "</w:tblGrid>"
    )
    columns = list(zip(piece.columns, widths, strict=True))
    heads = (
        _cell(grid.headings[place], width, "heading", place in numeric, _KEEP + _gap(place, numeric))
        for place, width in columns
    )
    yield f"<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>{''.join(heads)}</w:tr>"
    short = (
        len(grid.lines) <= _KEPT_WHOLE
        and sum(len(text_of(e)) for line in grid.lines for e in line.entries) < 900
    )
    last, group = len(grid.lines) - 1, -_KEPT_WHOLE
    for number, line in enumerate(grid.lines):
        group = number if line.style == "group" else group
        in_group = number < last and grid.lines[number + 1].indent and number - group < _KEPT_WHOLE
        kept = number < last and (short or number == group or in_group)
        yield _row(line, columns, numeric, _KEEP if kept else "")
    yield "</w:tbl>" + _paragraph("TableEnd", "")


def _row(line: TableRow, columns: list[tuple[int, int]], numeric: set[int], keep: str) -> str:
    texts = list(map(text_of, line.entries))
    indent = f'<w:ind w:left="{20 * INDENT * min(line.indent, DEEPEST_INDENT)}"/>' if line.indent else ""
    if spans(line):
        whole = sum(width for _, width in columns)
        cells = _cell(texts[0], whole, line.style, False, keep + indent, len(columns))
    else:
        texts += [""] * (columns[-1][0] + 1 - len(texts))
        cells = "".join(
            _cell(
                texts[place],
                width,
                line.style,
                place in numeric,
                keep + (_gap(place, numeric) if place else indent),
            )
            for place, width in columns
        )
    # Word clips a row that may not split and is higher than the page.
    unsplit = "<w:trPr><w:cantSplit/></w:trPr>" if max(map(len, texts), default=0) < 500 else ""
    return f"<w:tr>{unsplit}{cells}</w:tr>"


def _gap(place: int, numeric: set[int]) -> str:
    """Part text from the number on its left."""
    return f'<w:ind w:left="{20 * INDENT}"/>' if place - 1 in numeric and place not in numeric else ""


def _cell(text: str, width: int, style: str, flush_right: bool, settings: str, span: int = 1) -> str:
    spanned = f'<w:gridSpan w:val="{span}"/>' if span > 1 else ""
    fill = f'<w:shd w:val="clear" w:color="auto" w:fill="{_FILLS[style]}"/>' if style in _FILLS else ""
    low = '<w:vAlign w:val="bottom"/>' if style == "heading" else ""
    words = _paragraph(
        "TableNumber" if flush_right else "TableText", _run(text, _TYPE.get(style, "")), settings
    )
    return f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{spanned}{fill}{low}</w:tcPr>{words}</w:tc>'


def _paragraph(style: str, runs: str, settings: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{settings}</w:pPr>{runs}</w:p>'


def _symbol(math: Math, position: str = "") -> str:
    """Return a symbol within running text, as ordinary runs, which take that text's size."""
    if math.kind in ("sub", "sup"):
        script = f'<w:vertAlign w:val="{"subscript" if math.kind == "sub" else "superscript"}"/>'
        return _symbol(math.parts[0], position) + _symbol(math.parts[1], script)
    if math.kind == "row":
        return "".join(_symbol(part, position) for part in math.parts)
    return _run(plain(math), _SYMBOL_FONT + ("<w:i/>" if math.kind == "symbol" else "") + position)


def _run(text: str, look: str = "") -> str:
    """The one way in which text enters the body."""
    if isinstance(text, RichText):
        return "".join(_symbol(each) if isinstance(each, Math) else _run(each, look) for each in text.pieces)
    if not text:
        return ""
    lines = escape(printable(text), quote=False).splitlines()
    words = "<w:br/>".join(f'<w:t xml:space="preserve">{line}</w:t>' for line in lines)
    return f"<w:r><w:rPr>{look}</w:rPr>{words}</w:r>" if look else f"<w:r>{words}</w:r>"
