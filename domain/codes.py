"""Category codes as people write them, and the standard spelling of each."""

import re
from functools import lru_cache
from unicodedata import normalize

_NUMERAL = "(?:xi{0,2}|i[xv]|vi{0,3}|i{1,3})"
_SECTOR = re.compile(r"(?:cr[ft][ ._-]?)?([1-7])(?:[ ._-]*(?:((?<=1)a[a-d]|(?<=1\.)a[a-d]|[a-z])(.*)))?")
_LETTERS = re.compile(rf"({_NUMERAL})|([a-z])|([a-h])({_NUMERAL})([a-h])?")


@lru_cache(maxsize=8192)
def standard_spelling(code: str) -> str:
    """Return `1.A.3.b.i` for `1A3bi`, `1.a.3.B.I` or `1.A.3.b i`.

    What follows the numbered part, as in `1.A.plant-north`, is kept as it is, and so is any other code.
    """
    code = normalize("NFKC", code).strip().removesuffix(".")
    segments = code.split(".")
    for end in range(min(len(segments), 12), 0, -1):
        if numbered := reporting_code(".".join(segments[:end])):
            return ".".join([numbered, *segments[end:]])
    return code


def reporting_code(text: str) -> str | None:
    """Return the standard spelling of a text that is wholly a code of the reporting tables, else None."""
    if len(text) > 40 or not (match := _SECTOR.fullmatch(text.lower())):
        return None
    sector, letter, rest = match.groups(default="")
    if not re.fullmatch("[0-9a-z ._-]*", rest):
        return None
    parts = [sector, letter.upper().replace("AA", "A")] if letter else [sector]
    if re.search("[_-]", rest) and "." in text:  # Beside dots, a hyphen joins words: 1.A.plant-1.
        return None
    if rest[:1].isalpha() and "." in text:  # A word of the user's own: 3.ha.
        return None
    for run in re.findall("[0-9]+|[a-z]+", rest):
        if run.isdecimal():
            parts.append(run)
        elif (letters := _LETTERS.fullmatch(run)) and (not letters[3] or len(parts) == 3):
            parts += filter(None, letters.groups())
        else:
            return None
    return ".".join(parts)


@lru_cache(maxsize=8192)
def match_key(code: str) -> str:
    """Return what codes have in common that differ only in dots and letter case. 1.11 is not 11.1."""
    return re.sub(r"(?<![0-9])\.|\.(?![0-9])", "", standard_spelling(code).casefold())


def names_a_total(code: str) -> bool:
    """Tell whether a code ends in a mere word for a total, as `Total` and `1.subtotal` do."""
    word = code.rpartition(".")[2].casefold()
    return bool(re.fullmatch(r"(national|grand|net|sub)?-?totals?|sum|[合総小]計", word))
