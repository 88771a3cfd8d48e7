"""Writes a document as text for a terminal. No line passes the width, and colour only adds to the words."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from rich.cells import cell_len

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
from asfiled.formats.writers.text_width import pad, printable, wrap
from asfiled.language import Message

_COLOURS = {
    "title": "1",
    "heading": "1;4",
    "group": "1",
    "total": "1",
    "computed": "32",
    "declared": "35",
    "derived": "34",
    "stated": "36",
    "unexplained": "33",
    "faint": "2",
    "note": "2",
}
_RULE = Message("─", context="the line under headings, one column wide")
"""Japanese terminals draw box lines twice as wide, so each language chooses its own."""
_GAP = 2
_NARROWEST_TEXT = 18
_LONGEST_HEADING = 30


def to_terminal(document: Document, *, width: int = 100, colour: bool = False) -> str:
    screen = _Screen(width, colour, _RULE[document.lang])
    lines = [*screen.words(document.title, "title"), *screen.words(document.subtitle)]
    for last, block in pairwise([None, *document.blocks]):
        assert block
        if isinstance(block, Paragraph) and block.style == "note" and (hang := _hang(last, width)):
            lines += screen.words(f"{block.lead} {block.text}".strip(), "note", " " * cell_len(hang))
        else:
            lines += [""] if lines and not _follows_closely(last, block) else []
            lines += screen.block(block)
    return "\n".join(lines) + "\n"


def _follows_closely(last: Block | None, block: Block) -> bool:
    if isinstance(last, Paragraph) and isinstance(block, Paragraph):
        return last.style == block.style != "plain"
    return isinstance(last, Heading) and not isinstance(block, Heading)


def _hang(block: Block | None, width: int) -> str:
    """Return the bullet or short lead from which a paragraph hangs, as does a note under it."""
    if not isinstance(block, Paragraph) or block.style == "code":
        return ""
    if block.style == "item":
        return "- "
    lead = printable(block.lead)
    return f"{lead} " if lead and block.text and cell_len(lead) <= width // 8 else ""


@dataclass
class _Screen:
    width: int
    colour: bool
    rule: str

    def paint(self, text: str, style: str) -> str:
        code = self.colour and text.strip() and _COLOURS.get(style)
        return f"\x1b[{code}m{text}\x1b[0m" if code else text

    def words(self, text: str, style: str = "plain", lead: str = "") -> Iterator[str]:
        """Wrap text, hanging from its lead."""
        hang = cell_len(lead)
        for place, line in enumerate(wrap(printable(text), self.width - hang) if text else ()):
            yield (" " * hang if place else self.paint(lead, "title")) + self.paint(line, style)

    def block(self, block: Block) -> Iterator[str]:
        if isinstance(block, Heading):
            yield from self.words(block.text, "heading")
        elif isinstance(block, Paragraph):
            yield from self.paragraph(block)
        elif isinstance(block, DocumentTable):
            yield from self.words(block.caption, "title")
            yield from _TerminalTable(block, self).lines()
        else:
            yield from self.words(f"[{block.caption}]", "note")

    def paragraph(self, paragraph: Paragraph) -> Iterator[str]:
        whole = f"{paragraph.lead} {paragraph.text}".removeprefix(" ")
        if paragraph.style == "code":
            for line in whole.splitlines():
                yield from self.words(line, lead="    ")
        else:
            hang = _hang(paragraph, self.width)
            text = paragraph.text if hang and paragraph.style != "item" else whole
            yield from self.words(text, paragraph.style, hang)


class _TerminalTable:
    """Text wraps to make a table fit. If that is not enough, it is cut into several, each with the stubs."""

    def __init__(self, grid: DocumentTable, screen: _Screen) -> None:
        self.grid, self.screen = grid, screen
        self.count = len(grid.headings)
        self.numeric = [grid.is_numeric(column) for column in range(self.count)]
        self.headings = [printable(heading) for heading in grid.headings]
        self.rows = [
            [printable(text_of(entry)) for entry in line.entries] + [""] * (self.count - len(line.entries))
            for line in grid.lines
        ]
        self.natural = [self._natural_width(column) for column in range(self.count)]
        self.least = [
            width if numeric else min(width, _NARROWEST_TEXT)
            for width, numeric in zip(self.natural, self.numeric, strict=True)
        ]

    def _natural_width(self, column: int) -> int:
        widths = [
            cell_len(row[column]) + (0 if column else len(_margin(line)))
            for line, row in zip(self.grid.lines, self.rows, strict=True)
            if column or not _spills(line, row)
        ]
        heading = self.headings[column]
        if self.numeric[column]:
            longest = min(max(map(cell_len, heading.split(" "))), _LONGEST_HEADING)
            widths += map(cell_len, wrap(heading, max([12, longest, *widths])))
        else:
            widths.append(cell_len(heading))
        return max([1, *widths])

    def lines(self) -> Iterator[str]:
        for place, columns in enumerate(self._cuts()):
            widths = self._widths(columns)
            yield from [""] if place else ()
            if any(self.headings):
                yield from self._row(TableRow([], "total"), self.headings, widths, from_foot=True)
            full = sum(widths.values()) + _GAP * (len(widths) - 1)
            yield self.screen.paint(self.screen.rule * full, "faint")
            for number, (line, row) in enumerate(zip(self.grid.lines, self.rows, strict=True)):
                if number and line.style == "group" and self.grid.lines[number - 1].style != "group":
                    yield ""
                yield from self._row(line, row, self._spilled(row, widths) if _spills(line, row) else widths)

    def _cuts(self) -> list[list[int]]:
        """Share the columns out evenly among as few tables as will hold them."""
        stubs = list(range(min(self.grid.stubs, self.count)))
        rest = list(range(len(stubs), self.count))
        for tables in range(1, len(rest) + 1):
            size = -(-len(rest) // tables)
            cuts = [stubs + rest[start : start + size] for start in range(0, len(rest), size)]
            if all(sum(self.least[c] + _GAP for c in cut) - _GAP <= self.screen.width for cut in cuts):
                return cuts
        return [[*stubs, column] for column in rest] or [stubs]

    def _widths(self, columns: list[int]) -> dict[int, int]:
        widths = {column: min(self.natural[column], self.screen.width) for column in columns}
        for _ in range(sum(widths.values()) + _GAP * (len(columns) - 1) - self.screen.width):
            roomy = [column for column in columns if widths[column] > self.least[column]]
            widths[max(roomy or columns, key=widths.__getitem__)] -= 1
        if 0 in widths:
            spare = self.screen.width - sum(widths.values()) - _GAP * (len(columns) - 1)
            spills = (row for line, row in zip(self.grid.lines, self.rows, strict=True) if _spills(line, row))
            lack = max((cell_len(row[0]) - self._spilled(row, widths)[0] for row in spills), default=0)
            widths[0] += max(min(lack, spare), 0)
        return widths

    def _spilled(self, row: list[str], widths: dict[int, int]) -> dict[int, int]:
        """Let the first entry run on over the empty ones after it."""
        filled = [column for column in widths if column and row[column]]
        if not filled:
            return {0: self.screen.width}
        covered = [width + _GAP for column, width in widths.items() if column < filled[0]]
        return {0: sum(covered) - _GAP} | {c: width for c, width in widths.items() if c >= filled[0]}

    def _row(
        self, line: TableRow, row: list[str], widths: dict[int, int], *, from_foot: bool = False
    ) -> Iterator[str]:
        cells = []
        for column, width in widths.items():
            margin = "" if column else _margin(line)[-(width // 2 or 1) :]
            first, *more = wrap(row[column], width - len(margin))
            cells.append([margin + first, *(" " * len(margin) + text for text in more)])
        height = max(map(len, cells))
        filler = [[""] * (height - len(cell)) for cell in cells]
        cells = [f + cell if from_foot else cell + f for f, cell in zip(filler, cells, strict=True)]
        for texts in zip(*cells, strict=True):
            padded = (pad(t, widths[c], right=self.numeric[c]) for t, c in zip(texts, widths, strict=True))
            yield self.screen.paint((" " * _GAP).join(padded).rstrip(), line.style)


def _margin(line: TableRow) -> str:
    return "  " * line.indent + (f"{SIGNS[line.style]} " if line.style in SIGNS else "")


def _spills(line: TableRow, row: list[str]) -> bool:
    """Tell whether a row is a heading or a remark, which need not keep to the first column."""
    return len(row) > 1 and not row[1] and (line.style == "group" or len(line.entries) == 1)
