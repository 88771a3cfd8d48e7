"""The output formats, and the way from an answer to each."""

from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING

from asfiled.domain.errors import Refusal
from asfiled.language import tr
from asfiled.projections.queries.answer import Answer

if TYPE_CHECKING:
    from asfiled.formats.document import Document
    from asfiled.formats.files import Source

FORMATS = ("table", "csv", "json", "md", "html", "xlsx", "docx")
RECORD_FORMATS = ("csv", "json")
"""These carry the columns and nothing else, so an answer's notes must be told some other way."""
DOCUMENT_FORMATS = tuple(name for name in FORMATS if name not in RECORD_FORMATS)
BINARY_FORMATS = ("xlsx", "docx")
_NEAREST = dict.fromkeys(("pdf", "doc", "odt", "rtf"), "docx") | dict.fromkeys(("xls", "xlsm", "ods"), "xlsx")
"""Plain text under one of these endings would be a file that does not open."""


def format_of(file_name: str) -> str | None:
    """Return the format that a file's name implies."""
    suffix = PurePath(file_name).suffix.lower().removeprefix(".")
    if nearest := _NEAREST.get(suffix):
        remedy = tr(
            "End the name in .{nearest}, and save that file as .{suffix} from the program that opens it.",
            nearest=nearest,
            suffix=suffix,
        )
        raise Refusal(tr("asfiled does not write .{suffix} files.", suffix=suffix), remedy, place=file_name)
    return suffix if suffix in FORMATS else None


def require_document_format(format: str, remedy: str = "") -> None:
    """Refuse a format that is not laid out for reading."""
    if format not in DOCUMENT_FORMATS:
        choices = tr("Choose from: {document_formats}.", document_formats=", ".join(DOCUMENT_FORMATS))
        raise Refusal(
            tr("A document cannot be written as {format}.", format=format), f"{choices} {remedy}".strip()
        )


def render(
    answer: Answer, format: str, *, width: int = 100, colour: bool = False, template: "Source | None" = None
) -> bytes:
    """Return an answer in one of `FORMATS`. `width` and `colour` are the terminal's."""
    if template and format != "docx":
        raise Refusal(tr("A template serves only a Word document."), tr("Ask for docx, or leave it out."))
    if format in RECORD_FORMATS:
        from asfiled.formats.writers.csv_json import to_csv, to_json

        return (to_csv if format == "csv" else to_json)(answer).encode()
    from asfiled.formats.document import PAGE, SHEET, PageSize
    from asfiled.formats.layouts import lay_out

    size = PageSize(width, bounded=True) if format == "table" else SHEET if format == "xlsx" else PAGE
    size = size._replace(pictures=format in ("html", "xlsx", "docx"))
    if format == "xlsx":
        from asfiled.formats.layouts.table8 import write_table8
        from asfiled.formats.writers.xlsx import to_xlsx
        from asfiled.projections.queries.recalc import RecalcAnswer

        table8 = partial(write_table8, answer=answer) if isinstance(answer, RecalcAnswer) else None
        return to_xlsx(lay_out(answer, size), answer if answer.columns else None, table8)
    if template:
        from asfiled.formats.writers.docx import to_docx

        return to_docx(lay_out(answer, size), template)
    return render_document(lay_out(answer, size), format, width=width, colour=colour)


def render_document(document: "Document", format: str, *, width: int = 100, colour: bool = False) -> bytes:
    """Return a document in one of the formats that are laid out for reading."""
    require_document_format(format)
    if format == "table":
        from asfiled.formats.writers.terminal import to_terminal

        return to_terminal(document, width=width, colour=colour).encode()
    if format == "md":
        from asfiled.formats.writers.markdown import to_markdown

        return to_markdown(document).encode()
    if format == "html":
        from asfiled.formats.writers.html import to_html

        return to_html(document)
    if format == "docx":
        from asfiled.formats.writers.docx import to_docx

        return to_docx(document)
    from asfiled.formats.writers.xlsx import to_xlsx

    return to_xlsx(document)
