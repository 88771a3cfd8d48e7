"""An answer's rows at full precision, as CSV or JSON."""

import csv
import io
import json
import re
from operator import itemgetter

from asfiled.projections.queries.answer import Answer

_FORMULA_STARTS = frozenset("=+-@\t\n＝＋－＠")
_STEERING = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
"""Characters that steer a terminal or turn text round. CSV loses them, and JSON escapes them."""


def to_csv(answer: Answer) -> str:
    """Flags are `true` and `false`. Text that a spreadsheet would take for a formula gets a `'` before it."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(answer.columns)
    columns = [list(map(itemgetter(name), answer.rows)) for name in answer.columns]
    for place, values in enumerate(columns):
        kinds = set(map(type, values))
        if bool in kinds or (str in kinds and any(_safe(each) != each for each in set(values))):
            columns[place] = list(map(_safe, values))
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue()


def _safe(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    if not isinstance(value, str):
        return value
    text = value.replace("\r\n", "\n").replace("\r", "\n")
    is_formula = text[:1] in _FORMULA_STARTS or text.lstrip()[:1] in _FORMULA_STARTS
    return _STEERING.sub("\ufffd", f"'{text}" if is_formula else text)


def to_json(answer: Answer) -> str:
    """Return a list of flat objects, one a line."""
    rows = ",\n".join(json.dumps(row, ensure_ascii=False) for row in answer.records())
    rows = _STEERING.sub(lambda found: f"\\u{ord(found[0]):04x}", rows)
    return f"[\n{rows}\n]\n" if rows else "[]\n"
