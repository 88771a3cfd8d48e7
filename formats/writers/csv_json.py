"""An answer's rows at full precision, as CSV or JSON."""

import json
import re
from functools import lru_cache
from operator import itemgetter

from asfiled.projections.queries.answer import Answer

_FORMULA_STARTS = frozenset("=+-@\t\r\n＝＋－＠")
_STEERING = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
"""Characters that steer a terminal or turn text round. CSV loses them, and JSON escapes them."""
_NEEDS_QUOTES = re.compile('[,"\n]')


def to_csv(answer: Answer) -> str:
    """Flags are `true` and `false`. Text that a spreadsheet would take for a formula gets a `'` before it."""
    # Most text recurs in many rows, so each distinct value is checked and quoted once.
    field = lru_cache(maxsize=None, typed=True)(_field)
    columns = ([name, *map(itemgetter(name), answer.rows)] for name in answer.columns)
    fields = ([repr(each) if type(each) is float else field(each) for each in column] for column in columns)
    return "\n".join(map(",".join, zip(*fields, strict=True))) + "\n"


def _field(value: object) -> str:
    text = _STEERING.sub("\ufffd", "" if value is None else str(_safe(value)))
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text


def _is_risky(value: object) -> bool:
    return isinstance(value, str) and (
        value[:1] in _FORMULA_STARTS or value.lstrip()[:1] in _FORMULA_STARTS or "\r" in value
    )


def _safe(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str) and _is_risky(value):
        value = value.replace("\r\n", "\n").replace("\r", "\n")
        return f"'{value}" if _is_risky(value) else value
    return value


def to_json(answer: Answer) -> str:
    """Return a list of flat objects, one a line."""
    rows = ",\n".join(json.dumps(row, ensure_ascii=False) for row in answer.records())
    rows = _STEERING.sub(lambda found: f"\\u{ord(found[0]):04x}", rows)
    return f"[\n{rows}\n]\n" if rows else "[]\n"
