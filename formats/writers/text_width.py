"""Text as a terminal shows it: where it may break, and nothing that steers the screen."""

import re
from collections.abc import Iterator

from rich.cells import cell_len

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_BREAKS = re.compile("[\t\n\r\u2028\u2029]+")
_NEVER_FIRST = frozenset(
    "、。，．・：；？！ー～々）」』】〕〉》］｝ぁぃぅぇぉっゃゅょァィゥェォッャュョ％,.:;?!)]%"
)
_NEVER_LAST = frozenset("（「『【〔〈《［｛([")


def printable(text: str) -> str:
    """Return text on one line, with `?` for each character that would move the cursor or turn the text."""
    return text if text.isprintable() else _CONTROLS.sub("?", _BREAKS.sub(" ", text))


def pad(text: str, width: int, *, right: bool = False) -> str:
    space = " " * (width - cell_len(text))
    return space + text if right else text + space


def wrap(text: str, width: int) -> list[str]:
    """Break text at spaces and between Japanese characters, but not before a comma or a closing bracket."""
    if cell_len(text) <= width:
        return [text]
    lines, used = [""], 0
    for word in _words(text):
        for piece in _pieces(word, width):
            if used and used + cell_len(piece.rstrip(" ")) > width:
                lines.append("")
                used = 0
            lines[-1] += piece
            used += cell_len(piece)
    return [line.rstrip(" ") for line in lines]


def _words(text: str) -> Iterator[str]:
    """Yield the stretches that stay together, each with the spaces after it."""
    start = 0
    for place in range(1, len(text)):
        last, this = text[place - 1], text[place]
        if this == " " or not cell_len(this):
            continue
        is_wide = cell_len(last) == 2 or cell_len(this) == 2
        if last == " " or (is_wide and this not in _NEVER_FIRST and last not in _NEVER_LAST):
            yield text[start:place]
            start = place
    yield text[start:]


def _pieces(word: str, width: int) -> Iterator[str]:
    """Cut a word that no line can hold, after a dot or a hyphen if it has one."""
    while len(word) > 1 and cell_len(word[: 2 * width + 2].rstrip(" ")) > width:
        end = 1
        while cell_len(word[: end + 1]) <= width:
            end += 1
        joint = max(word.rfind(sign, end // 2, end) for sign in ".-,/") + 1
        yield word[: joint or end]
        word = word[joint or end :]
    yield word
