"""Which rows of a background table are parts of which.

Codes, numbers and letters say so where there are any. Among rows that are only named, the table's known
levels and the arithmetic do: a row that equals the sum of those after it is their subtotal.
"""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from asfiled.domain.cells import amount
from asfiled.domain.identifiers import code_order
from asfiled.domain.lines import ACTIVITY, FUELS, adds_up
from asfiled.formats.filings.crt.background_sheet import Row, find_substance
from asfiled.formats.filings.crt.background_tables import BackgroundTable
from asfiled.formats.filings.crt.sheets import words_of
from asfiled.formats.filings.unfccc_codes import (
    child_code,
    named_item,
    named_part,
    ordinal,
    split_label,
    standard_code,
)

_MARKER = re.compile(r"(?P<marker>[A-Za-z]|[ivx]{2,4}|[0-9]{1,2})\. ?(?P<name>\D.*)")
_TWO_NUMBERS = re.compile(r"(?P<numbers>[0-9]\.[0-9])\.? (?P<name>\D.*)")
_named_part = lru_cache(maxsize=1 << 13)(named_part)
_EXACT = 1e-6
_MOST_PARTS = 200
_DEEPEST = 12


class _Open(NamedTuple):
    """A row that later rows may be parts of."""

    row: Row
    style: str = ""
    """How it and its siblings are marked: `A`, `1`, `a`, `i`, or as a `heading`."""
    place: int = 0


def outline(table: BackgroundTable, rows: Sequence[Row], categories: Mapping[tuple[str, int], str]) -> Row:
    """Return the table as a tree. `categories` has the code of each sheet's rows that gave figures."""
    builder = _Outline(table, categories)
    for row in rows:
        builder.add(row)
    _arrange(builder.root, table)
    return builder.root


class _Outline:
    def __init__(self, table: BackgroundTable, categories: Mapping[tuple[str, int], str]) -> None:
        self.root = Row("", code=table.code, category=table.code)
        self._table, self._categories = table, categories
        self._open = [_Open(self.root)]
        self._seen = {table.code}
        self._last = self.root

    def add(self, row: Row) -> None:
        table = self._table
        if table.substances == "rows" and find_substance(row.label):
            self._last.take([m for m in row.measures if m.gas not in self._last.emissions])
            self._last.sheet = row.sheet
            return
        code, row.name = (
            (None, row.label) if row.is_subdivision else _split(row.label, table.code, self._section)
        )
        words = words_of(row.name)
        if code == table.code or re.search(table.total, words):
            self._give(self.root if code == table.code else self._open[-1].row, row)
        elif re.match(r"option [abc]\b", words):
            self._close_down_to(f"{table.code}.1.x")
        elif not (code and self._coded(row, code)) and not self._marked(row) and not self._heading(row):
            self._attach(row, self._code_by_name(row))

    @property
    def _section(self) -> str:
        """The code of the highest row that is open."""
        return self._open[1].row.code if len(self._open) > 1 else ""

    def _give(self, heading: Row, row: Row) -> None:
        heading.take([measure for measure in row.measures if not heading.emissions])
        heading.sheet, heading.description = row.sheet, row.description
        self._last = heading

    def _close_down_to(self, code: str) -> None:
        while len(self._open) > 1 and not code.startswith(f"{self._open[-1].row.code}."):
            self._open.pop()

    def _coded(self, row: Row, code: str) -> bool:
        """A code from an earlier part of the table is a name that the Party gave to a row of its own."""
        goes_back = self._section and code_order(code)[:2] < code_order(self._section)[:2]
        if goes_back or not code.startswith(f"{self._table.code}."):
            row.name = row.label
            return False
        self._close_down_to(code)
        self._attach(row, code, _Open(row))
        if code in ("3.A.1.a", "3.B.1.a") and words_of(row.name) == "other":
            row.category = f"{code[:5]}.other"
        return True

    def _marked(self, row: Row) -> bool:
        if row.is_subdivision or len(self._open) > _DEEPEST or not (match := _MARKER.fullmatch(row.name)):
            return False
        marker = match["marker"]
        style = "1" if marker.isdecimal() else "A" if marker.isupper() else "a"
        follows_letter = ("a", ord(marker[0]) - ord("a")) in [each[1:] for each in self._open]
        if style == "a" and (len(marker) > 1 or (marker in "ivx" and not follows_letter)):
            style = "i"
        if style == "A" and "." in self._table.code:
            return False
        place = ordinal(marker, numerals=style == "i")
        siblings = [n for n, each in enumerate(self._open) if each.style == style and each.place < place]
        del self._open[1 if style == "A" else siblings[-1] if siblings else len(self._open) :]
        parent = self._open[-1].row.code
        row.name = match["name"]
        has_code = parent and (style == "A" or "." in parent)
        self._attach(row, child_code(parent, place) if has_code else "", _Open(row, style, place))
        return True

    def _heading(self, row: Row) -> bool:
        if not re.search(self._table.headings, words_of(row.name)):
            return False
        earlier = [n for n, each in enumerate(self._open) if each.style == "heading"]
        del self._open[earlier[-1] if earlier else len(self._open) :]
        self._attach(row, self._code_by_name(row), _Open(row, "heading"))
        return True

    def _code_by_name(self, row: Row) -> str:
        if self._table.code == "1.D":
            return named_item(row.name.partition("(")[0]) or ""
        known = None if self._table.subject else self._categories.get((row.sheet, row.number))
        return known or _named_part(self._open[-1].row.code, row.name) or ""

    def _attach(self, row: Row, code: str, opened: _Open | None = None) -> None:
        """Only the first row with a code is that category. Tables 4(I) to 4(V) add to none below 4.A.1."""
        row.code = code
        if code not in self._seen and not (self._table.subject and code.count(".") > 2):
            row.category = code
        self._seen.add(code)
        self._open[-1].row.children.append(row)
        self._last = row
        if opened:
            row.is_numbered = True
            self._open.append(opened)


@lru_cache(maxsize=1 << 13)
def _split(label: str, table_code: str, section: str) -> tuple[str | None, str]:
    """Return the whole code that a label gives, if it gives one, and the rest of the label."""
    if table_code == "4.G":  # Each approach numbers its rows anew, so only the last part counts.
        return None, re.sub(r"^4\.G\S*?((?<=\.)\w\.)? ", r"\1 ", label).strip()
    plain = re.sub(r"^4\([IV]+\)", "4", re.sub(r"^1\. ?B\. ?([12])\. ?([a-d])\.", r"1.B.\1.\2.", label))
    if section and (match := _TWO_NUMBERS.fullmatch(plain)):
        plain = f"{section}.{match['numbers']} {match['name']}"
    code, name = split_label(plain)
    return (standard_code(code), name) if code and ("." in code or label.startswith("4(")) else (None, plain)


def _arrange(row: Row, table: BackgroundTable) -> None:
    """Nest the named rows beneath a row, and so on down."""
    numbered = [child for child in row.children if child.is_numbered]
    named = [child for child in row.children if not child.is_numbered and child.emissions]
    if FUELS in table.levels:  # The subtotals of fuels leave it out, so it must go before they are found.
        _leave_out_biomass(named, table)
    row.children = _nested(named, table, flat=_is_sum(row, named)) + numbered
    for child in row.children:
        if table.shares_activity and all(measure.name != ACTIVITY for measure in child.measures):
            child.measures[:0] = [measure for measure in row.measures if measure.name == ACTIVITY]
    for child in numbered:
        _arrange(child, table)
    _leave_out_biomass(row.children, table)


def _leave_out_biomass(rows: Sequence[Row], table: BackgroundTable) -> None:
    for row in rows:
        if re.search(table.biomass, words_of(row.name)):
            _drop_co2(row)


def _drop_co2(row: Row) -> None:
    row.emissions.pop("CO2", None)
    row.measures = [measure for measure in row.measures if measure.gas != "CO2"]
    for child in row.children:
        _drop_co2(child)


def _has_number(row: Row) -> bool:
    return any(isinstance(value, float) and value for value in row.emissions.values())


def _is_sum(row: Row, parts: Sequence[Row]) -> bool:
    return _has_number(row) and all(
        adds_up(value, (amount(part.emissions.get(gas)) for part in parts), _EXACT)
        for gas, value in row.emissions.items()
        if isinstance(value, float)
    )


def _levels(rows: Sequence[Row], table: BackgroundTable) -> dict[Row, int]:
    """A Party's own row lies below all known levels, except that one which heads fuels lies above them."""
    levels = {}
    specifying = False
    for row in rows:
        words = words_of(row.name)
        known = next((n for n, pattern in enumerate(table.levels) if re.search(pattern, words)), None)
        if known is not None:
            levels[row], specifying = known, row.asks_to_specify
        else:
            levels[row] = -1 if FUELS in table.levels and not specifying else len(table.levels)
    return levels


def _nested(rows: Sequence[Row], table: BackgroundTable, *, flat: bool) -> list[Row]:
    """Go upwards, giving each row the following ones that are its parts. `flat` rows add up as they are."""
    levels = _levels(rows, table)
    heights: dict[Row, int] = {}
    after: list[Row] = []  # The nearest is last.
    for row in reversed(rows):
        following = after[: -_MOST_PARTS - 1 : -1]
        following = list(takewhile(lambda each: heights[each] < _DEEPEST, following))
        is_one_fuel = (
            FUELS in table.levels and levels[row] == 0 and not row.name.casefold().startswith("other")
        )
        count = 0 if flat or is_one_fuel else _parts_that_add_up(row, following)
        takes_numbers = not flat and not count and (_has_number(row) or "C" in row.emissions.values())
        for other in following[count:]:
            if levels[other] <= levels[row] or (_has_number(other) and not takes_numbers):
                break
            count += 1
        row.children = following[:count]
        heights[row] = 1 + max((heights[child] for child in row.children), default=0)
        after[len(after) - count :] = [row]
    return after[::-1]


def _parts_that_add_up(row: Row, following: Sequence[Row]) -> int:
    """Return how many of the following rows have this one as their sum; 0 if no run of them does."""
    if not _has_number(row):
        return 0
    gas, whole = next((g, v) for g, v in row.emissions.items() if isinstance(v, float) and v)
    so_far = 0.0
    for count, other in enumerate(following, 1):
        so_far += amount(other.emissions.get(gas))
        if abs(so_far - whole) <= _EXACT * abs(whole) and _is_sum(row, following[:count]):
            return count
    return 0
