"""Translates the names of the standard categories and lines, which are filed and stored in English.

It is the name that is translated, never the code: a category that a team has named otherwise keeps its name.
"""

from collections.abc import Iterator
from functools import cache

from asfiled.language import ENGLISH, Message, current_language


def standard_category_name(code: str, name: str, lang: str) -> str:
    """Return a name in a language if the reporting tables use it beneath this code, and else as it is."""
    if lang != ENGLISH:
        segments, letters = code.split("."), _letters(name)
        for depth in range(len(segments), -1, -1):
            if message := _categories().get((".".join(segments[:depth]), letters)):
                return message[lang]
    return name


def standard_line_name(line: str) -> str:
    """Return a line with its standard fuels, pools and sub-categories in the current language."""
    from asfiled.domain.lines import SEPARATOR

    if current_language() == ENGLISH:
        return line
    return SEPARATOR.join(str(_labels().get(_letters(label), label)) for label in line.split(SEPARATOR))


def _letters(name: str) -> str:
    """Return what the templates' spellings of a name have in common."""
    return "".join(filter(str.isalnum, name.casefold().replace("lands", "land")))


@cache
def _categories() -> dict[tuple[str, str], Message]:
    from asfiled.domain.standard_names import energy_and_industry, other_sectors

    groups = [*energy_and_industry.NAMES.items(), *other_sectors.NAMES.items(), ("4", tuple(_land_names()))]
    return {(code, _letters(name[ENGLISH])): name for code, names in groups for name in names}


def _land_names() -> Iterator[Message]:
    from asfiled.domain.standard_names.other_sectors import LAND_USES

    for land in LAND_USES:
        yield land
        yield Message("{land} remaining {land}", land=land)
        yield Message("Land converted to {land}", land=land)
        yield from (Message("{former} converted to {land}", former=each, land=land) for each in LAND_USES)


@cache
def _labels() -> dict[str, Message]:
    from asfiled.domain.standard_names.lines import LABELS

    of_categories = {letters: name for (_, letters), name in _categories().items()}
    return of_categories | {_letters(label[ENGLISH]): label for label in LABELS}
