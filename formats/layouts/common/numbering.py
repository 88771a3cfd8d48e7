"""Numbers a long document's sections, tables and figures."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from asfiled.formats.document import Block, DocumentTable, Heading, Picture
from asfiled.formats.layouts.words import Words


def numbered(blocks: Iterable[Block], say: Words, *, levels: int = 1) -> Iterator[Block]:
    """Number the headings of the first levels, and every table and figure that has a caption."""
    sections: list[int] = []
    counts: Counter[str] = Counter()
    for block in blocks:
        if isinstance(block, Heading) and block.level <= levels:
            sections = [*sections, *[0] * block.level][: block.level]
            sections[-1] += 1
            number = ".".join(map(str, sections)) + ("." if block.level == 1 else "")
            yield replace(block, text=f"{number} {block.text}")
        elif isinstance(block, DocumentTable | Picture) and block.caption:
            kind = (
                say("Table {}. ", "表{}　")
                if isinstance(block, DocumentTable)
                else say("Figure {}. ", "図{}　")
            )
            counts[kind] += 1
            yield replace(block, caption=kind.format(counts[kind]) + block.caption)
        else:
            yield block
