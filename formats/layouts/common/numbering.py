"""Numbers a long document's sections, tables and figures."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from asfiled.formats.document import Block, DocumentTable, Heading, Picture
from asfiled.language import tr


def numbered(blocks: Iterable[Block], *, levels: int = 1) -> Iterator[Block]:
    """Number the headings of the first levels, and every table and figure that has a caption."""
    sections: list[int] = []
    counts: Counter[type] = Counter()
    for block in blocks:
        if isinstance(block, Heading) and block.level <= levels:
            sections = [*sections, *[0] * block.level][: block.level]
            sections[-1] += 1
            number = ".".join(map(str, sections)) + ("." if block.level == 1 else "")
            yield replace(block, text=f"{number} {block.text}")
        elif isinstance(block, DocumentTable | Picture) and block.caption:
            counts[type(block)] += 1
            place, text = counts[type(block)], block.caption
            if isinstance(block, DocumentTable):
                yield replace(block, caption=tr("Table {place}. {text}", place=place, text=text))
            else:
                yield replace(block, caption=tr("Figure {place}. {text}", place=place, text=text))
        else:
            yield block
