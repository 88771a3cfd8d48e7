"""Reported figures: the document of one import, and a submission's imports laid over one another.

A document holds `files`, each with its `years` and their `columns`, and `series`. Each series has a
`category`, a `gas`, its `file` by number, `cells` in the order of that file's years with null for a blank,
and where they stood: its `sheet`, and its `row` or their `addresses`. `rounding` is there if digits were cut.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from asfiled.domain.cells import Cell, from_data
from asfiled.projections.state.inventory import CategoryIndex, InventoryState
from asfiled.projections.state.records import Data, ImportRecord, SubmissionRecord

_PLAIN = {float, str}


class Provenance(NamedTuple):
    """Where a reported figure stood."""

    import_id: str
    file: str
    sha256: str
    sheet: str
    cell: str


class Part(NamedTuple):
    """One series of one import."""

    record: ImportRecord
    file: Data
    stored: Data

    @property
    def cells(self) -> dict[int, Cell]:
        return by_year(self.file["years"], self.stored["cells"])

    @property
    def rounding(self) -> dict[int, float]:
        steps = self.stored.get("rounding", ())
        return {year: step for year, step in zip(self.file["years"], steps, strict=False) if step}

    def provenance(self, year: int) -> Provenance:
        stored, file = self.stored, self.record["files"][self.stored["file"]]
        if "row" in stored:
            cell = f"{self.file['columns'].get(str(year), '')}{stored['row']}"
        else:
            cell = stored["addresses"][self.file["years"].index(year)] if "addresses" in stored else ""
        return Provenance(
            self.record["id"], file["name"], file["sha256"], stored.get("sheet", ""), cell or ""
        )


def by_year(years: list[int], stored: list[Any]) -> dict[int, Cell]:
    """Decode a stored list of cells."""
    if _PLAIN.issuperset(map(type, stored)):
        return dict(zip(years, stored, strict=True))
    return {
        year: cell if isinstance(cell, float) else from_data(cell)
        for year, cell in zip(years, stored, strict=True)
        if cell is not None
    }


class Reported:
    """A submission's imports, oldest first, by category and gas."""

    def __init__(self, state: InventoryState, index: CategoryIndex, submission: SubmissionRecord) -> None:
        self._state, self._index, self._submission = state, index, submission

    @cached_property
    def parts(self) -> dict[str, dict[str, list[Part]]]:
        """The imported series, by category and gas. Their documents are fetched on first use."""
        parts: dict[str, dict[str, list[Part]]] = {}
        for record in self._submission.live_imports:
            document = self._state.document(record["id"])
            for stored in document["series"]:
                gases = parts.setdefault(self._index.ids[stored["category"]], {})
                gases.setdefault(stored["gas"], []).append(
                    Part(record, document["files"][stored["file"]], stored)
                )
        return parts

    def of(self, category_id: str, gas: str, *, copied: bool | None = None) -> Iterator[Part]:
        """Yield a series' parts: all, or only those that a resubmission did or did not copy."""
        for part in self.parts.get(category_id, {}).get(gas, ()):
            if copied is None or copied == ("copy_of" in part.record):
                yield part

    def cells(self, category_id: str, gas: str, *, copied: bool | None = None) -> dict[int, Cell]:
        cells: dict[int, Cell] = {}
        for part in self.of(category_id, gas, copied=copied):
            cells |= part.cells
        return cells

    def part(self, category_id: str, gas: str, year: int) -> Part | None:
        """Return the part that gives a cell: the newest that has it."""
        return next((part for part in reversed(list(self.of(category_id, gas))) if year in part.cells), None)

    def rounding(self, category_id: str, gas: str) -> dict[int, float]:
        """Return half the last digit of each cell that was saved with fewer digits."""
        steps: dict[int, float] = {}
        for part in self.of(category_id, gas):
            steps |= dict.fromkeys(part.cells, 0.0) | part.rounding
        return steps
