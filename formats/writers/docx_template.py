"""Opens a team's Word template: its styles, headers, footers and page, with none of its text."""

import io
import zlib
from copy import deepcopy
from typing import TYPE_CHECKING, Any
from zipfile import BadZipFile, ZipFile

import docx
from docx.opc.constants import CONTENT_TYPE
from docx.oxml.ns import qn

from asfiled.domain.errors import Refusal
from asfiled.domain.limits import TEMPLATE_BYTES, TEMPLATE_XML_BYTES, WORKBOOK_PARTS
from asfiled.formats.files import Source
from asfiled.language import tr

if TYPE_CHECKING:
    from docx.document import Document as WordDocument

_DOTX = b"application/vnd.openxmlformats-officedocument.wordprocessingml.template.main+xml"
_KEPT = {"styles", "stylesWithEffects", "numbering", "settings", "theme", "fontTable", "header", "footer"}
"""The parts that give a document its look. The others belong to its text, as pictures and comments do."""


def open_template(template: Source) -> "WordDocument":
    """Return a .docx or .dotx file as an empty document on the page of its last section, or refuse it."""
    try:
        word = docx.Document(_as_document(template))
        _empty(word)
        page = word.sections[-1]
        if None in (page.page_width, page.page_height, page.left_margin, page.right_margin):
            raise ValueError("it has no page")
    except (
        BadZipFile,
        zlib.error,
        SyntaxError,
        LookupError,
        ValueError,
        RuntimeError,
        AttributeError,
        EOFError,
    ):
        remedy = tr("Save it from Word as .docx or .dotx, without macros or a password.")
        raise Refusal(tr("The template is not a Word document."), remedy, place=template.name) from None
    return word


def _as_document(template: Source) -> io.BytesIO:
    """Return the package, within its limits, with a .dotx file marked as a document."""
    packed = io.BytesIO()
    with ZipFile(io.BytesIO(template.data)) as source, ZipFile(packed, "w") as target:
        parts = source.infolist()
        xml = sum(part.file_size for part in parts if part.filename.lower().endswith((".xml", ".rels")))
        whole = sum(part.file_size for part in parts)
        if len(parts) > WORKBOOK_PARTS or whole > TEMPLATE_BYTES or xml > TEMPLATE_XML_BYTES:
            remedy = tr("Delete its text and pictures: only its styles, headers and page are used.")
            raise Refusal(tr("The template is too large."), remedy, place=template.name)
        for part in parts:
            with source.open(part) as file:
                data = file.read(part.file_size)
            if part.filename == "[Content_Types].xml":
                data = data.replace(_DOTX, CONTENT_TYPE.WML_DOCUMENT_MAIN.encode())
            target.writestr(part.filename, data)
    return packed


def _empty(word: Any) -> None:
    body = word.element.body
    last = body.get_or_add_sectPr()
    # A section with no header of its own has that of the section before.
    for reference in reversed(body.xpath(".//w:headerReference | .//w:footerReference")):
        if not any(
            each.get(qn("w:type")) == reference.get(qn("w:type")) for each in last.findall(reference.tag)
        ):
            last.insert(0, deepcopy(reference))
    body.clear_content()
    used = set(body.xpath(".//@r:id"))
    for name, relation in [*word.part.rels.items()]:
        if name not in used and relation.reltype.rpartition("/")[2] not in _KEPT:
            del word.part.rels[name]
    for setting in word.settings.element.xpath("w:footnotePr | w:endnotePr | w:attachedTemplate"):
        setting.getparent().remove(setting)
