"""Which category each row of a CRF or CRT table is.

A CRT's labels carry the whole code. A CRF's carry its last part, or nothing, so the code follows from the
rows above. In both, a Party adds rows of its own, which may look like anything.
"""

import re

from asfiled.domain.errors import Refusal
from asfiled.domain.identifiers import WITH_LULUCF, code_order
from asfiled.formats.filings.unfccc_codes import (
    child_code,
    folded,
    named_item,
    named_part,
    ordinal,
    split_label,
    standard_code,
)
from asfiled.language import tr

SECTORS = {
    "1": "energy$",
    "2": "industrial processes",
    "3": "agriculture$",
    "4": "land use",
    "5": "waste$",
    "6": "other$",
}
"""How each sector's name starts."""

_MARKER = re.compile(r"(?P<marker>[A-Za-z]|[0-9]{1,2}(?:\.[0-9]{1,2})?)(?:\. ?|(?<=\.[0-9]) )(?P<name>\D.*)")
_PARTY_S_OWN = re.compile(r"(2\.H\.3|3\.C\.4|3\.F\.5|3\.J|4\.H|5\.E|6|4\.[A-F]\.[12]\.[a-z])\..+")
"""Beneath these, Parties name and number the rows as they like."""


def refuse_older_guidelines() -> Refusal:
    return Refusal(
        tr("The workbook follows the 1996 guidelines, in which 3 is solvents, 4 agriculture and 5 LULUCF."),
        tr("Copy its figures into a plain table under today's codes."),
    )


class RowCoder:
    """Follows one table's labels down its sheets. `table` is its category's code, or "" for a summary."""

    def __init__(self, table: str) -> None:
        self._summary = not table
        self._table = table
        self._numbered = table
        """The last code that a label gave. Rows that are only named are its parts."""
        self._markers: list[str] = [""] * len(table.split("."))
        """How the labels wrote each segment of that code."""
        self._last = ""
        self._memo: str | None = None

    def read(self, label: str) -> tuple[str, str] | None:
        """Return the row's code and name; None for a heading, a subtotal or a row of the Party's own."""
        code, name = split_label(label)
        words = folded(name)
        if words.startswith("memo item"):
            self._memo = ""
            return None
        if self._memo is not None:
            return self._memo_item(name)
        if re.fullmatch(r"total (national emissions.*|net emissions)", words):
            return WITH_LULUCF, ""
        if words.endswith("reference approach"):
            self._numbered, self._markers = "1.A", ["", "A"]
            return "1.AB", "Fuel combustion, reference approach"
        if words == "sectoral approach":
            return self._accept("1.A", "Fuel combustion")
        if words.startswith("total ") and not self._summary and "." not in self._table and not self._last:
            return self._accept(self._table, "")
        if self._summary and code and "." not in code:
            if (code, words) == ("3", "solvent and other product use"):
                raise refuse_older_guidelines()
            if re.match(SECTORS.get(code, "$^"), words) and code > self._numbered[:1]:
                return self._accept(code, name, [""])
        if (
            code in ("3.A.1.a", "3.B.1.a") and words == "other"
        ):  # A CRT's option B, under dairy cattle's code.
            return self._accept(f"{code[:5]}.other", "Cattle, by the Party's own classes")
        if code and "." in code:
            return self._accept(standard_code(code), name, [""] * len(code.split(".")))
        if match := _MARKER.fullmatch(label):
            return self._marked(match["marker"], match["name"])
        return self._named(name)

    def _memo_item(self, name: str) -> tuple[str, str] | None:
        if code := named_item(name):
            self._memo = code
        else:
            code = named_part(self._memo or "", name)
        return (code, name) if code else None

    def _marked(self, marker: str, name: str) -> tuple[str, str] | None:
        segments = self._numbered.split(".")
        if marker.isupper():
            if folded(name) == "livestock":  # The subtotal of 3.A and 3.B, which the CRF heads `I.`.
                return None
            return self._accept(f"{segments[0]}.{marker}", name, ["", marker])
        if "." in marker:
            return self._accept(standard_code(f"{self._table}.{marker}"), name, ["", "", *marker.split(".")])
        siblings = [
            depth
            for depth, earlier in enumerate(self._markers)
            if depth > 1
            and earlier.isdecimal() == marker.isdecimal()
            and 0 < ordinal(earlier or "0") < ordinal(marker)
        ]
        depth = siblings[-1] if siblings else len(segments)
        if depth < 2:
            return None
        code = child_code(".".join(segments[:depth]), ordinal(marker))
        return self._accept(code, name, [*self._markers[:depth], marker])

    def _named(self, name: str) -> tuple[str, str] | None:
        parent = self._numbered
        if parent == "3.C.1" and (
            regime := re.fullmatch(r"(?i)(?:intermittently flooded )?(\w+ aeration)", name)
        ):
            parent, name = "3.C.1.b", regime[1]
        code = named_part(parent, name)
        return self._accept(code, name) if code else None

    def _accept(self, code: str, name: str, markers: list[str] | None = None) -> tuple[str, str] | None:
        """Tables run in the order of their codes, so a row that goes back is one of the Party's own."""
        within = self._summary or f"{code}.".startswith(f"{self._table}.")
        if (
            not within
            or _PARTY_S_OWN.fullmatch(code)
            or (self._last and code_order(code) <= code_order(self._last))
        ):
            return None
        self._last = code
        if markers:
            self._numbered, self._markers = code, markers
        return code, name
