"""Shows cells that are not plain filed numbers, and explains the marks that it has used."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from asfiled.domain.identifiers import code_order
from asfiled.domain.missing import join_missing
from asfiled.formats.document import Entry
from asfiled.formats.layouts.common.numbers import RECONSTRUCTED, figure
from asfiled.formats.layouts.common.terms import submission_label, term_for
from asfiled.language import Message, join_list, join_sentences, tr

_KEYS = {
    "C": Message("confidential"),
    "FX": Message("flexibility"),
    "IE": Message("included elsewhere"),
    "NA": Message("not applicable"),
    "NE": Message("not estimated"),
    "NO": Message("not occurring"),
    "NR": Message("not reported"),
}
_MISSING_NAMED = 8


class Marks:
    def __init__(self) -> None:
        self.keys: set[str] = set()
        self.missing: dict[str, set[str]] = {}
        self.reconstructed = self.unknown = self.absent = False

    def cell(self, cell: float | str | None, basis: str | None, decimals: int | None = None) -> Entry:
        """Return a number, its keys, `unknown`, or a dash where the submission has no such cell."""
        if basis == "unknown":
            self.unknown = True
            return term_for("unknown")
        if cell is None:
            self.absent = True
            return "-"
        mark = self.mark(basis)
        if isinstance(cell, str):
            self.keys.update(cell.split(","))
            return mark + cell
        return figure(cell, decimals, before=mark)

    def mark(self, *bases: str | None) -> str:
        """Return what stands before a figure that rests on these bases."""
        self.reconstructed |= "reconstructed" in bases
        return RECONSTRUCTED if "reconstructed" in bases else ""

    def result(self, row: Mapping[str, Any] | None, decimals: int | None = None) -> Entry:
        """Return the cell of a row that has `value`, `key`, `basis` and `missing`."""
        if row is None:
            return self.cell(None, None)
        if row["missing"]:
            self.lacks("", row["missing"].split(","))
        return self.cell(row["key"] or row["value"], row["basis"], decimals)

    def lacks(self, submission: str, missing: Iterable[str]) -> None:
        """Note what keeps a figure unknown, and in which submission if the table has several."""
        self.missing.setdefault(submission, set()).update(missing)

    def legend(self) -> Iterator[str]:
        if self.reconstructed:
            yield tr(
                "A figure with {mark} is reconstructed from methods recorded afterwards. It is no proof "
                "of what was filed.",
                mark=RECONSTRUCTED,
            )
        if self.unknown:
            meaning = tr("An unknown figure cannot be had, and is not zero.")
            yield join_sentences(meaning, *(self._lacking(name) for name in self.missing))
        if self.absent:
            yield tr("A dash: the submission has no such figure.")
        if keys := [f"{key} {_KEYS[key]}" for key in sorted(self.keys & _KEYS.keys())]:
            yield tr("Notation keys: {keys}.", keys=join_list(keys))

    def _lacking(self, submission: str) -> str:
        names = join_missing(sorted(self.missing[submission], key=code_order), _MISSING_NAMED)
        if not names:
            return ""
        if not submission:
            return tr("Missing: {names}.", names=names)
        return tr("Missing in {submission}: {names}.", submission=submission_label(submission), names=names)
