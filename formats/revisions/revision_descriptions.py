"""A revision file's `description`: the prose, symbols and names of a category's method sheet."""

import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from asfiled.domain.descriptions import SECTIONS, Description, DimensionNames
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import GASES
from asfiled.domain.text import Text
from asfiled.formats.revisions.nodes import FileNode, optional, words
from asfiled.formats.revisions.revision_definitions import read_name
from asfiled.formats.tables.cells import read_label
from asfiled.formats.tables.table_builder import read_dimension
from asfiled.language import tr

T = TypeVar("T")
_SYMBOL = re.compile(r"[^\W\d_](?:[^\W_]|['′]){0,19}(?:_[\w,.'′+-]{1,30})?")


def read_description(node: FileNode) -> Description:
    fields = node.fields(tr("the description"), (*SECTIONS, "symbols", "dimensions", "plots"))
    return Description(
        prose={section: _prose(fields[section]) for section in SECTIONS if section in fields},
        symbols=_keyed(fields, "symbols", _name_or_gas, _symbol),
        dimensions=_keyed(fields, "dimensions", read_dimension, _dimension),
        plots=optional(fields, "plots", _plots),
    )


def _keyed(
    fields: Mapping[str, FileNode], key: str, read_key: Callable[[str], str], read: Callable[[FileNode], T]
) -> dict[str, T]:
    found = {}
    for text, node in (fields[key].entries() if key in fields else {}).items():
        if (name := FileNode(text, node.place).read(read_key)) in found:
            raise node.refusal(tr("'{text}' is given twice.", text=text), tr("Keep one of the two."))
        found[name] = read(node)
    return found


def _prose(node: FileNode) -> Text:
    return {} if node.value == "none" else node.words()


def _name_or_gas(text: str) -> str:
    return text if text in GASES else read_name(text)


def _plots(node: FileNode) -> tuple[str, ...]:
    given = (FileNode(word, item.place, node.key) for item in node.items() for word in item.text().split(","))
    return () if node.value == "none" else tuple(dict.fromkeys(word.read(read_name) for word in given))


def _symbol(node: FileNode) -> str:
    def parse(text: str) -> str:
        if not _SYMBOL.fullmatch(symbol := re.sub(r"_\{(.*)\}$", r"_\1", text)):
            raise Refusal(
                tr("'{text}' cannot be a symbol.", text=text),
                tr("Write a few letters, with any subscript after an underscore, as EF_CH4 or ΔC_soil."),
            )
        return symbol

    return node.read(parse)


def _dimension(node: FileNode) -> DimensionNames:
    fields = node.fields(tr("the dimension '{name}'", name=node.key), ("name", "symbol", "labels"))
    return DimensionNames(
        name=words(fields, "name"),
        symbol=optional(fields, "symbol", _symbol),
        labels=_keyed(fields, "labels", read_label, FileNode.words),
    )
