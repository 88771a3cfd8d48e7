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
PORTRAIT, LANDSCAPE = (side - 2 * _MARGIN for side in _A4)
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


def set_up(word: "WordDocument", lang: str, *, landscape: bool) -> None:
    _set_page(word, landscape)
    _set_language(word, lang)
    for name, (size, bold, colour, before, after) in _PARAGRAPHS.items():
        if name not in word.styles:
            word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = word.styles["Normal"]
        style: Any = word.styles[name]
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:contextualSpacing"):
            inherited.getparent().remove(inherited)
        style.font.size, style.font.bold = Pt(size), bold
        style.font.color.rgb = RGBColor.from_string(colour)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after = Pt(before), Pt(after)
        spacing.line_spacing = 1 if name.startswith("Table") else 1.1
    styles: Any = word.styles
    styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    styles["Figure Caption"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    styles["Item"].paragraph_format.left_indent = Pt(20)
    styles["Item"].paragraph_format.first_line_indent = Pt(-20)
    styles["Formula"].paragraph_format.left_indent = Pt(20)
    styles["Formula"].paragraph_format.first_line_indent = Pt(-20)
    for name, indent in {"Equation": 20, "Equation Continued": 50}.items():
        styles[name].paragraph_format.left_indent = Pt(indent)
        styles[name].paragraph_format.keep_with_next = True
    styles["Legend"].paragraph_format.left_indent = Pt(125)
    styles["Legend"].paragraph_format.first_line_indent = Pt(-85)
    styles["Reason"].paragraph_format.keep_with_next = True
    styles["Formula"].font.name = "Courier New"
    styles.element.append(parse_xml(_TABLE_STYLE))


def _set_page(word: "WordDocument", landscape: bool) -> None:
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


def _set_language(word: "WordDocument", lang: str) -> None:
    defaults = word.styles.element.xpath("w:docDefaults/w:rPrDefault/w:rPr")[0]
    fonts, language = defaults.find(qn("w:rFonts")), defaults.find(qn("w:lang"))
    fonts.attrib.clear()
    for script, font in {"ascii": "Arial", "hAnsi": "Arial", "cs": "Arial", "eastAsia": "MS Gothic"}.items():
        fonts.set(qn(f"w:{script}"), font)
    language.set(qn("w:val"), "en-GB")
    language.set(qn("w:eastAsia"), "ja-JP")
    word.core_properties.language = lang


_TABLE_STYLE = f"""\
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="InventoryTable">
<w:name w:val="Inventory Table"/><w:basedOn w:val="TableNormal"/>
<w:tblPr><w:tblBorders>
<w:top w:val="single" w:sz="8" w:color="{_BLUE}"/><w:bottom w:val="single" w:sz="8" w:color="{_BLUE}"/>
<w:insideH w:val="single" w:sz="2" w:color="C9D0D8"/></w:tblBorders>
<w:tblCellMar><w:left w:w="{PADDING * 20:.0f}" w:type="dxa"/><w:right w:w="{PADDING * 20:.0f}" w:type="dxa"/>
</w:tblCellMar></w:tblPr></w:style>"""
