"""The page and the named styles of a Word document, so that one change restyles the whole of it."""

from typing import TYPE_CHECKING, Any

from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt, RGBColor

from asfiled.formats.writers.page_fitting import PADDING, SIZE

if TYPE_CHECKING:
    from docx.document import Document as WordDocument

_A4, _MARGIN = (595.3, 841.9), 56.7
PORTRAIT = _A4[0] - 2 * _MARGIN
"""The width of the text, in points."""

_BLUE, _GREY, _INK = "1F4E79", "5A6572", "000000"
# Name: size, bold, colour, space before, space after.
_PARAGRAPHS = {
    "Normal": (10, False, _INK, 0, 6),
    "Title": (19, True, _BLUE, 0, 4),
    "Subtitle": (10.5, False, _GREY, 0, 12),
    "Heading 1": (13.5, True, _BLUE, 16, 5),
    "Heading 2": (11.5, True, _BLUE, 13, 4),
    "Heading 3": (10, True, _INK, 10, 3),
    "Caption": (9, True, _INK, 7, 3),
    "Figure Caption": (9, True, _INK, 2, 12),
    "Footer": (8, False, _GREY, 0, 0),
    "Note": (8.5, False, _GREY, 0, 7),
    "Reason": (10, False, _INK, 2, 1),
    "List Bullet": (9.5, False, _INK, 0, 3),
    "Item": (9.5, False, _INK, 0, 3),
    "Formula": (8.5, False, _INK, 4, 1),
    "Equation": (11, False, _INK, 10, 4),
    "Equation Continued": (11, False, _INK, 0, 4),
    "Legend": (9.5, False, _INK, 0, 1.5),
    "Table Text": (SIZE, False, _INK, 1.5, 1.5),
    "Table Number": (SIZE, False, _INK, 1.5, 1.5),
    "Table End": (4, False, _INK, 0, 2),
}
_IN_A_CHAPTER = {
    "Heading 1": _PARAGRAPHS["Title"],
    "Heading 2": _PARAGRAPHS["Heading 1"],
    "Heading 3": _PARAGRAPHS["Heading 2"],
}
_ALIGNMENTS = {"Table Number": WD_ALIGN_PARAGRAPH.RIGHT, "Figure Caption": WD_ALIGN_PARAGRAPH.CENTER}
# Name: left indent, and that of the first line beyond it.
_INDENTS = {
    "Item": (20, -20),
    "Formula": (20, -20),
    "Equation": (20, 0),
    "Equation Continued": (50, 0),
    "Legend": (125, -85),
}


def set_styles(word: "WordDocument", *, keep: bool, is_chapter: bool) -> dict[str, str]:
    """Define the named styles, but with `keep` only those that the document lacks.

    Returns their ids by their names without spaces, since Word in other languages gives them other ids.
    """
    styles: Any = word.styles
    own = {style.name.casefold(): style for style in styles if style.name}
    ids = {}
    for name, look in (_PARAGRAPHS | (_IN_A_CHAPTER if is_chapter else {})).items():
        style = own.get(name.casefold())
        if not style:
            style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name.startswith("Heading"))
            style.base_style = styles.default(WD_STYLE_TYPE.PARAGRAPH)
        if not keep or name.casefold() not in own:
            _set_look(style, name, look)
        ids[name.replace(" ", "")] = style.style_id
    if table := own.get("inventory table"):
        ids["InventoryTable"] = table.style_id
    else:
        styles.element.append(parse_xml(_TABLE_STYLE))
    return ids


def _set_look(style: Any, name: str, look: tuple[float, bool, str, float, float]) -> None:
    size, bold, colour, before, after = look
    for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:contextualSpacing"):
        inherited.getparent().remove(inherited)
    style.font.size, style.font.bold = Pt(size), bold
    style.font.color.rgb = RGBColor.from_string(colour)
    layout = style.paragraph_format
    layout.space_before, layout.space_after = Pt(before), Pt(after)
    layout.line_spacing = 1 if name.startswith("Table") else 1.1
    layout.alignment = _ALIGNMENTS.get(name, WD_ALIGN_PARAGRAPH.LEFT)
    layout.keep_with_next = name.startswith(("Heading", "Equation", "Reason")) or None
    if name != "List Bullet":
        layout.left_indent, layout.first_line_indent = map(Pt, _INDENTS.get(name, (0, 0)))
    if name == "Formula":
        style.font.name = "Courier New"
    if name.startswith("Table"):
        # A Japanese page's grid of lines would make each row as high as a line of its text.
        style.element.pPr.spacing.addprevious(parse_xml(f'<w:snapToGrid {nsdecls("w")} w:val="0"/>'))


def text_width(word: "WordDocument") -> float:
    """Return the width of the page's text, in points."""
    page: Any = word.sections[-1]
    return float(page.page_width.pt - page.left_margin.pt - page.right_margin.pt - (page.gutter or Pt(0)).pt)


def set_page(word: "WordDocument", *, landscape: bool) -> None:
    """Give a document with no template its page, its page numbers and its fonts."""
    _set_language(word)
    section = word.sections[0]
    section.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
    section.page_width, section.page_height = map(Pt, _A4[::-1] if landscape else _A4)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Pt(_MARGIN)
    section.footer_distance = Pt(28)
    footer = section.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    page = f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'
    footer._p.append(parse_xml(page))
    # Word opens a file of an older mode with some of its editing turned off.
    for setting in word.settings.element.xpath("w:compat/w:compatSetting[@w:name='compatibilityMode']"):
        setting.set(qn("w:val"), "15")


def _set_language(word: "WordDocument") -> None:
    defaults = word.styles.element.xpath("w:docDefaults/w:rPrDefault/w:rPr")[0]
    fonts, language = defaults.find(qn("w:rFonts")), defaults.find(qn("w:lang"))
    fonts.attrib.clear()
    for script, font in {"ascii": "Arial", "hAnsi": "Arial", "cs": "Arial", "eastAsia": "MS Gothic"}.items():
        fonts.set(qn(f"w:{script}"), font)
    language.set(qn("w:val"), "en-GB")
    language.set(qn("w:eastAsia"), "ja-JP")


_TABLE_STYLE = f"""\
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="InventoryTable">
<w:name w:val="Inventory Table"/><w:basedOn w:val="TableNormal"/>
<w:tblPr><w:tblBorders>
<w:top w:val="single" w:sz="8" w:color="{_BLUE}"/><w:bottom w:val="single" w:sz="8" w:color="{_BLUE}"/>
<w:insideH w:val="single" w:sz="2" w:color="C9D0D8"/></w:tblBorders>
<w:tblCellMar><w:left w:w="{PADDING * 20:.0f}" w:type="dxa"/><w:right w:w="{PADDING * 20:.0f}" w:type="dxa"/>
</w:tblCellMar></w:tblPr></w:style>"""
