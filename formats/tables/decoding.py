"""Text from bytes, in the encodings that editors and spreadsheets save."""

import codecs
import re
from contextlib import suppress

from asfiled.domain.errors import Refusal

SHIFT_JIS = "cp932"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE = 1 << 16
_REMEDY = "Save it as UTF-8 (in Excel: CSV UTF-8), or as xlsx."


def decode(data: bytes) -> tuple[str, str]:
    """Return the text and its encoding. An encoding that could only be guessed at is refused."""
    encoding = _declared(data) or _inferred(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = "The text is in an encoding that cannot be told, or in more than one."
        raise Refusal(cause, _REMEDY, place=f"line {line}") from None
    text = text.rstrip("\0\x1a").lstrip("\ufeff")
    if "\0" in text:
        raise Refusal("The file is neither text nor a workbook.", _REMEDY)
    return text, encoding


def _declared(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:_SAMPLE].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) * 8 > len(start) and min(even, odd) * 4 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _inferred(data: bytes) -> str:
    if data.isascii():
        return "utf-8"
    with suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return "utf-8"
    with suppress(UnicodeDecodeError):
        if _is_japanese(data.decode(SHIFT_JIS)):
            return SHIFT_JIS
    # Western text has an accent here and there. Other scripts, and stray UTF-8, come in runs.
    foreign = re.search(rb"[\xa1-\xff]{4}|[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\x88][\x80-\xbf]", data)
    return "utf-8" if foreign else "cp1252"


def _is_japanese(text: str) -> bool:
    """Western bytes that pass for Shift JIS give rare kanji, or kanji in the middle of a word."""
    first = re.search(r"[^\0-\x7f]", text)
    sample = text[max(first.start() - 1, 0) :][:_SAMPLE] if first else ""
    votes = 0
    for run in re.finditer(r"([a-z]?)([^\0-\x7f]+)", sample):
        common = sum(0x81 <= letter.encode(SHIFT_JIS, "replace")[0] <= 0x98 for letter in run[2])
        in_a_word = run[1] and len(run[2]) == 1 and run[2].isalpha()
        votes += 1 if common * 2 >= len(run[2]) and not in_a_word else -1
    return votes > 0 or bool(re.search(r"[ぁ-ヶ]{2}|[0-9]年", sample))
