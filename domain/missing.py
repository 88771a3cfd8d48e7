"""Words for what an unknown figure lacks. Seals and the `missing` column hold them in English."""

import re
from collections.abc import Iterable

from asfiled.language import Message, join_list

_LACKS = (
    Message("GWP of {name}"),
    Message("a RothC equilibrium"),
    Message("a RothC run past {name}"),
    Message("a divisor other than zero"),
    Message("a finite result"),
    Message("a number for RothC's {name}"),
    Message("a number of years for n"),
    Message("a year from {name} to {last}"),
    Message("a year that pick() left out"),
)
_PATTERNS = {re.sub(r"\\{(\w+)\\}", r"(?P<\1>.+)", re.escape(each.message)): each for each in _LACKS}


def join_missing(missing: Iterable[str], most: int | None = None) -> str:
    """List what is missing in the current language. Inputs and categories keep their names."""
    return join_list(map(_translated, missing), most)


def _translated(text: str) -> str:
    if " " in text:
        for pattern, message in _PATTERNS.items():
            if match := re.fullmatch(pattern, text):
                return message.format(**match.groupdict())
    return text
