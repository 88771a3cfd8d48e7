"""What most layouts have: a subtitle that names the inventory, and notes at the foot."""

from collections.abc import Iterable

from asfiled.domain.identifiers import show_years
from asfiled.domain.text import in_language
from asfiled.formats.document import Block, Document, Heading, Paragraph
from asfiled.formats.layouts.common.terms import heading_for
from asfiled.language import current_language, join_list, tr, with_remark
from asfiled.projections.queries.answer import Answer
from asfiled.projections.selection import Selection
from asfiled.projections.state.records import InventoryRecord


def document(answer: Answer, title: str, blocks: Iterable[Block], *about: str) -> Document:
    """Return a document whose subtitle names the inventory, and then whatever else it is `about`."""
    return Document(title, subtitle(answer.inventory, *about), [*blocks], answer.lang)


def subtitle(inventory: InventoryRecord | None, *about: str) -> str:
    parts = [*about]
    if inventory:
        name = in_language(inventory.name, current_language())
        parts.insert(0, with_remark(name, inventory.id) if name and name != inventory.id else inventory.id)
    return tr("; ").join(filter(None, parts))


def notes(answer: Answer, *more: str) -> list[Block]:
    """Return the answer's notes and those of the layout, under their heading."""
    texts = [*(in_language(note, answer.lang) for note in answer.notes), *more]
    return section(heading_for("notes"), items(texts))


def items(texts: Iterable[str]) -> list[Block]:
    return [Paragraph(text, "item") for text in dict.fromkeys(texts) if text]


def section(heading: str, blocks: Iterable[Block]) -> list[Block]:
    """Return blocks under a heading, or nothing if there are none."""
    body = [*blocks]
    return [Heading(heading), *body] if body and heading else body


def chosen(selection: Selection) -> str:
    """Name what the filters chose, or nothing if there are none."""
    years = [show_years(selection.years)] if selection.years else []
    return join_list([*selection.categories, *selection.gases, *years])
