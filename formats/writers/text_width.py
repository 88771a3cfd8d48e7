"""Text as a terminal shows it: how wide it is, where it may break, and nothing that steers the screen."""

import re
from collections.abc import Iterator
from unicodedata import category, east_asian_width

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_BREAKS = re.compile("[\t\n\r\u2028\u2029]+")
_NEVER_FIRST = frozenset(
    "、。，．・：；？！ー～々）」』】〕〉》］｝ぁぃぅぇぉっゃゅょァィゥェォッャュョ％,.:;?!)]%"
)
_NEVER_LAST = frozenset("（「『【〔〈《［｛([")


def printable(text: str) -> str:
    """Return text on one line, with `?` for each character that would move the cursor or turn the text."""
    return text if text.isprintable() else _CONTROLS.sub("?", _BREAKS.sub(" ", text))


def width_of(text: str) -> int:
    """Return the columns that a text takes: two for a wide character, and none for an accent."""
    return len(text) if text.isascii() else sum(map(_columns, text))


def _columns(character: str) -> int:
    if category(character) in ("Mn", "Me", "Cf"):
        return 0
    return 2 if east_asian_width(character) in "WF" else 1


def pad(text: str, width: int, *, right: bool = False) -> str:
    space = " " * (width - width_of(text))
    return space + text if right else text + space


def wrap(text: str, width: int) -> list[str]:
    """Break text at spaces and between Japanese characters, but not before a comma or a closing bracket."""
    if width_of(text) <= width:
        return [text]
    lines, used = [""], 0
    for word in _words(text):
        for piece in _pieces(word, width):
            if used and used + width_of(piece.rstrip(" ")) > width:
                lines.append("")
                used = 0
            lines[-1] += piece
            used += width_of(piece)
    return [line.rstrip(" ") for line in lines]


def _words(text: str) -> Iterator[str]:
    """Yield the stretches that stay together, each with the spaces after it."""
    start = 0
    for place in range(1, len(text)):
        last, this = text[place - 1], text[place]
        if this == " " or not _columns(this):
            continue
        is_wide = _columns(last) == 2 or _columns(this) == 2
        if last == " " or (is_wide and this not in _NEVER_FIRST and last not in _NEVER_LAST):
            yield text[start:place]
            start = place
    yield text[start:]


def _pieces(word: str, width: int) -> Iterator[str]:
    """Cut a word that no line can hold, after a dot or a hyphen if it has one."""
    while len(word) > 1 and width_of(word[: 2 * width + 2].rstrip(" ")) > width:
        end = 1
        while width_of(word[: end + 1]) <= width:
            end += 1
        joint = max(word.rfind(sign, end // 2, end) for sign in ".-,/") + 1
        yield word[: joint or end]
        word = word[joint or end :]
    yield word
