"""Writes a document as GitHub-flavoured Markdown, in which no text becomes markup."""

import re
from collections.abc import Iterator

from asfiled.formats.document import (
    SIGNS,
    Block,
    Document,
    DocumentTable,
    Heading,
    Paragraph,
    TableRow,
    text_of,
)
from asfiled.formats.writers.text_width import printable

_MARKUP = re.compile(
    r"[\\`*\[\]<>|~$#@]|&(?=#?\w+;)|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.", re.IGNORECASE
)
_BLOCK_START = re.compile(r"^(\d+(?=[.)](?: |$))|(?=[-+=]))")


def to_markdown(document: Document) -> str:
    text = f"# {_escaped(document.title)}\n"
    if document.subtitle:
        text += f"\n{_opening(_escaped(document.subtitle))}\n"
    parts, in_list = [text], False
    for block in document.blocks:
        style = block.style if isinstance(block, Paragraph) else None
        margin = "  " if in_list and style == "note" else ""
        parts.append(("" if in_list and style == "item" else "\n") + margin + "\n".join(_block(block)) + "\n")
        in_list = style == "item"
    return "".join(parts)


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(text).strip())


def _opening(text: str) -> str:
    """Keep the start of a line from opening a list or underlining a heading."""
    return _BLOCK_START.sub(r"\1\\", text)


def _block(block: Block) -> Iterator[str]:
    if isinstance(block, Heading):
        yield f"{'#' * min(block.level + 1, 6)} {_escaped(block.text)}"
    elif isinstance(block, Paragraph) and block.style == "code":
        lines = [printable(line) for line in f"{block.lead} {block.text}".removeprefix(" ").splitlines()]
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", "".join(lines)))])
        yield from (fence, *lines, fence)
    elif isinstance(block, Paragraph):
        text = _escaped(block.text)
        text = f"**{_escaped(block.lead)}** {text}" if block.lead.strip() else _opening(text)
        yield f"- {text}" if block.style == "item" else text
    elif isinstance(block, DocumentTable):
        yield from _table(block)
    else:
        yield _opening(_escaped(block.caption))


def _table(grid: DocumentTable) -> Iterator[str]:
    count = len(grid.headings)
    if grid.caption:
        yield from (_opening(_escaped(grid.caption)), "")
    yield _joined([_escaped(heading) for heading in grid.headings])
    yield _joined(["--:" if grid.is_numeric(column) else ":--" for column in range(count)])
    for line in grid.lines:
        yield _joined(_cells(line) + [""] * (count - len(line.entries)))


def _cells(line: TableRow) -> list[str]:
    cells = [_escaped(text_of(entry)) for entry in line.entries] or [""]
    if line.style in ("group", "total"):
        cells = [cell and f"**{cell}**" for cell in cells]
    if line.style in SIGNS:
        cells[0] = f"{_escaped(SIGNS[line.style])} {cells[0]}"
    return ["&emsp;" * line.indent + cells[0], *cells[1:]]


def _joined(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |"
