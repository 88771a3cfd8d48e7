"""Fits tables to the width of a page, cutting those that are too wide into several."""

import re
from functools import lru_cache
from math import ceil, sqrt
from operator import add
from typing import NamedTuple

from rich.cells import cell_len

from asfiled.formats.document import DocumentTable, Figure, TableRow, text_of
from asfiled.formats.writers.office_text import numeric_columns

SIZE = 8
"""The size of a table's type. All lengths here are in points."""
PADDING = 3.5
INDENT = 8
DEEPEST_INDENT = 6

_NARROWEST, _LONGEST_WORD, _SHORTEST_PROSE, _LONGEST_LINE = 46, 120, 90, 330
_SUBSTITUTE_FONT = 1.12
"""Room for figures in a font that is wider than Arial, as a template's may be."""
_PROSE_SHAPE = 14
_WORDS = re.compile(r"[\u2e80-\uffef]|[^\s\u2e80-\uffef]+")
"""A line may break at a space, or after any Japanese character."""


class Piece(NamedTuple):
    """Some of a table's columns, which fit the page together."""

    columns: list[int]
    widths: list[float]


class Needs(NamedTuple):
    """For each column: the width under which a word or number would break, and that at which none wraps."""

    least: list[float]
    most: list[float]


def spans(line: TableRow) -> bool:
    return line.style in ("group", "faint") and len(line.entries) == 1


def needs_of(grid: DocumentTable, *, narrow: bool = False) -> Needs:
    """Measure a table's columns. If `narrow`, prose may be as narrow as its longest word."""
    sizes = [_measure(heading) for heading in grid.headings]
    least = [1.08 * word for word, _ in sizes]
    most = [max(1.08 * word, min(1.08 * whole, 80)) for word, whole in sizes]
    for line in grid.lines:
        bold = 1.08 if line.style in ("group", "total") else 1
        for place, entry in enumerate(() if spans(line) else line.entries[: len(least)]):
            if not entry:
                continue
            if isinstance(entry, Figure):
                word = whole = _width(entry.text)
            else:
                word, whole = _measure(entry)
                word = max(word, min(whole / 2, _NARROWEST if narrow else _SHORTEST_PROSE))
            indent = 0 if place else INDENT * min(line.indent, DEEPEST_INDENT)
            least[place] = max(least[place], word * bold + indent)
            most[place] = max(most[place], whole * bold + indent)
    numeric = numeric_columns(grid)
    if narrow:
        for place in range(len(least)):
            if place in numeric:
                least[place] = most[place] = least[place] * _SUBSTITUTE_FONT
            elif len(least) - len(numeric) > 1:
                most[place] = max(least[place], min(most[place], _usual_width(grid, place)))
    margins = [
        2 * PADDING + 1.5 + INDENT * (n - 1 in numeric and n not in numeric) for n in range(len(least))
    ]
    return Needs([*map(add, least, margins)], [*map(add, most, margins)])


def _usual_width(grid: DocumentTable, place: int) -> float:
    """Return a width for a column of words that grows with all of its text, not its longest alone."""
    texts = [text_of(line.entries[place]) for line in grid.lines if not spans(line) and line.entries[place:]]
    return _PROSE_SHAPE * sqrt(sum(map(_width, texts)) / (len(texts) or 1))


def fit(needs: Needs, stubs: int, page: float) -> list[Piece]:
    """Return the fewest pieces, of about equal length, that fit the page. Each repeats the stubs."""
    every = list(range(len(needs.least)))
    stubs = min(stubs, len(every))
    while stubs and sum(needs.least) > page and sum(needs.least[:stubs]) + max(needs.least) > page:
        stubs -= 1
    rest = every[stubs:]
    runs = [rest]
    for count in range(1, len(rest) + 1):
        length = ceil(len(rest) / count)
        runs = [rest[start : start + length] for start in range(0, len(rest), length)]
        if all(sum(needs.least[place] for place in every[:stubs] + run) <= page for run in runs):
            break
    return [_widened(needs, every[:stubs] + run, page) for run in runs]


def _widened(needs: Needs, columns: list[int], page: float) -> Piece:
    """Share the spare width among the columns that would wrap, and what is then left among all."""
    least = [needs.least[place] for place in columns]
    airy = [max(width, _NARROWEST) for width in least]
    least = airy if sum(airy) <= 0.9 * page else least
    wanted = [max(needs.most[place] - width, 0) for place, width in zip(columns, least, strict=True)]
    share = min(max(page - sum(least), 0) / (sum(wanted) or 1), 1)
    widths = [width + share * more for width, more in zip(least, wanted, strict=True)]
    spare = min((page - sum(widths)) / max(len(widths), 1), 70)
    return Piece(columns, [width + spare for width in widths])


@lru_cache(maxsize=4096)
def _measure(text: str) -> tuple[float, float]:
    """Return the width of the longest word, and of the longest line."""
    word = max(map(_width, _WORDS.findall(text)), default=0)
    line = max(map(_width, text.split("\n")))
    return min(word, _LONGEST_WORD), min(line, _LONGEST_LINE)


def _width(text: str) -> float:
    """Estimate a text's width in Arial, erring on the wide side."""
    narrow = sum(map(text.count, " ,.:;il"))
    broad = sum(c.isupper() or c in "%mw" for c in text)
    japanese = cell_len(text) - len(text)
    return SIZE * (0.56 * len(text) - 0.28 * narrow + 0.24 * broad + 0.46 * japanese)
