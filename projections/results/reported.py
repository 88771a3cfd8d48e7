"""Reported figures: a submission's imports, laid over one another."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from asfiled.domain.cells import Cell, by_year
from asfiled.domain.imports import ImportedSeries, YearColumns
from asfiled.projections.state.inventory import CategoryIndex, InventoryState
from asfiled.projections.state.records import ImportRecord, SubmissionRecord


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
    file: YearColumns
    series: ImportedSeries

    @property
    def cells(self) -> dict[int, Cell]:
        return by_year(self.file.years, self.series.cells)

    @property
    def rounding(self) -> dict[int, float]:
        return {year: step for year, step in zip(self.file.years, self.series.rounding, strict=False) if step}

    def provenance(self, year: int) -> Provenance:
        series, file = self.series, self.record.files[self.series.file]
        cell = series.addresses[self.file.years.index(year)] if series.addresses else ""
        if series.row:
            cell = f"{self.file.columns.get(year, '')}{series.row}"
        return Provenance(self.record.id, file.name, file.sha256, series.sheet, cell or "")


class Reported:
    """A submission's imports, oldest first, by category and gas."""

    def __init__(self, state: InventoryState, index: CategoryIndex, submission: SubmissionRecord) -> None:
        self._state, self._index, self._submission = state, index, submission

    @cached_property
    def parts(self) -> dict[str, dict[str, list[Part]]]:
        """The imported series, by category and gas. Their documents are fetched on first use."""
        parts: dict[str, dict[str, list[Part]]] = {}
        for record in self._submission.live_imports:
            figures = self._state.imported_figures(record.id)
            for series in figures.series:
                gases = parts.setdefault(self._index.ids[series.category], {})
                gases.setdefault(series.gas, []).append(Part(record, figures.files[series.file], series))
        return parts

    def of(self, category_id: str, gas: str, *, copied: bool | None = None) -> Iterator[Part]:
        """Yield a series' parts: all, or only those that a resubmission did or did not copy."""
        for part in self.parts.get(category_id, {}).get(gas, ()):
            if copied is None or copied == bool(part.record.copy_of):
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
