"""Lays answers out for reading: a query's layout is `lay_out(answer, size)` in the module of its name."""

from importlib import import_module
from importlib.util import find_spec

from asfiled.formats.document import PAGE, Document, PageSize
from asfiled.language import using_language
from asfiled.projections.queries.answer import Answer

_MODULES = {
    "explain": "recalc",
    "quantity": "results",
    "report": "chapter.document",
    "sheet": "method_sheet.document",
}
"""The layouts that are not named as their queries."""


def lay_out(answer: Answer, size: PageSize = PAGE) -> Document:
    """Return the document for an answer. A query with no layout of its own gets a plain table."""
    name = f"{__name__}.{_MODULES.get(answer.query, answer.query.replace('-', '_'))}"
    layout = import_module(name if find_spec(name) else f"{__name__}.plain")
    with using_language(answer.lang):
        document: Document = layout.lay_out(answer, size)
    return document
