"""A submission's lines, tiers and filed notes. Each file's are fetched only when its year is asked for."""

from collections.abc import Collection, Iterator
from functools import cached_property

from msgspec import Struct
from msgspec.structs import replace

from asfiled.domain.cells import is_confidential
from asfiled.domain.gases import BASKETS
from asfiled.domain.lines import EVERY_GAS, Background, FiledNote, Line, LineRow, Tier, line_of
from asfiled.domain.seals import METHOD
from asfiled.domain.text import Text
from asfiled.language import Message
from asfiled.projections.results.reported import Reported
from asfiled.projections.results.sums import Figures
from asfiled.projections.state.inventory import CategoryIndex, InventoryState
from asfiled.projections.state.records import LinesPart, LinesRecord, SubmissionRecord


class _Given(Struct, gc=False):
    """One file's rows for one category, gas and year."""

    record: LinesRecord
    rows: list[LineRow]


_Cells = dict[tuple[str, str], _Given]


class SubmissionLines:
    """A cell has the lines of the newest file that gives any, unless a later import gave its figure anew."""

    def __init__(
        self,
        state: InventoryState,
        index: CategoryIndex,
        submission: SubmissionRecord,
        reported: Reported,
        official: Figures,
    ) -> None:
        self._state, self._ids, self._submission = state, index.ids, submission
        self._reported, self._official = reported, official
        self.records = submission.live_lines
        """The files that gave lines or notes, oldest first."""
        self._last_import = max((each.recorded.position for each in submission.live_imports), default=0)
        self._rows: dict[LinesPart, dict[int, _Cells]] = {"rows": {}, "baskets": {}}
        self._notes: dict[int, dict[str, list[FiledNote]]] = {}
        self._tiers: dict[int, dict[tuple[str, str], Tier]] = {}

    @cached_property
    def years(self) -> list[int]:
        """The years that any file gave lines or notes for."""
        return sorted({year for record in self.records for year in record.years})

    def cells(self, year: int) -> list[tuple[str, str]]:
        """Return the categories and gases that may have lines in a year."""
        given = self._given(year, "rows")
        every = [category_id for category_id, gas in given if gas == EVERY_GAS]
        more = [(each, gas) for each in every for gas in self._reported.parts.get(each, ())]
        return [cell for cell in dict.fromkeys([*given, *more]) if cell[1] != EVERY_GAS]

    def of(self, category_id: str, gas: str, year: int) -> list[Line]:
        """Return a cell's own lines, in the file's order: no subtotals, and none of its children's."""
        if not (given := self._standing(category_id, gas, year)):
            return []
        record, potentials = given.record, self._submission.potentials
        late_at = self.late_at(record)
        lines = [
            line_of(row, gas, potentials, record.file.name, record.file.sha256, late_at) for row in given.rows
        ]
        if len(lines) == 1 and not lines[0].row.path and lines[0].emission is None:
            figure = self._official.series(category_id, gas).cells.get(year)
            return [replace(lines[0], emission=figure)] if isinstance(figure, float | str) else lines
        return lines

    def fuel_totals(self, category_id: str, gas: str, year: int) -> list[Line]:
        """Return a category's rows by fuel in the newest file that has any, even if they are subtotals.

        They may be older than its figure. A reviewer gets none above a `C`, whose fuels they would give away.
        """
        within = (category_id, *self._official.tree.descendants(category_id))
        cells = (self._official.series(each, gas).cells.get(year) for each in within)
        if self._state.conceals and any(map(is_confidential, cells)):
            return []
        for record in reversed([each for each in self.records if year in each.years]):
            rows = self._state.filed_lines(record).rows
            if own := [
                r for r in rows if r.year == year and r.is_fuel_total and self._id(r.category) == category_id
            ]:
                return [line_of(row, gas, self._submission.potentials) for row in own]
        return []

    def late_at(self, record: LinesRecord) -> str | None:
        """Return when a file's lines were recorded, if that was after the seal."""
        seal = self._submission.seal
        return record.recorded.at if seal and record.recorded.position > seal.position else None

    def late_notes(self, years: Collection[int]) -> list[Text]:
        """Return a note for each day on which lines of these years were added to the sealed submission."""
        times = (self.late_at(each) for each in self.records if not set(each.years).isdisjoint(years))
        return [
            Message(
                "Lines were added to submission {submission} late, on {date}.",
                submission=self._submission.id,
                date=day,
            )
            for day in dict.fromkeys(time[:10] for time in times if time)
        ]

    def tier(self, category_id: str, gas: str, year: int) -> Tier | None:
        """Return what Summary 3 says of this very category. It goes no deeper than 1.A.1 or 4.A."""
        if year not in self._tiers:
            tiers = self._newest(year, "tiers").tiers
            self._tiers[year] = {(self._id(each.category), each.gas): each for each in tiers}
        return self._tiers[year].get((category_id, gas))

    def notes(self, category_id: str, gas: str, year: int) -> list[FiledNote]:
        """Return Table 9's notes on a category's gas or its parts, and its documentation boxes."""
        if year not in self._notes:
            by_category: dict[str, list[FiledNote]] = {}
            for note in self._newest(year, "notes").notes:
                by_category.setdefault(self._id(note.category), []).append(note)
            self._notes[year] = by_category
        return [note for note in self._notes[year].get(category_id, ()) if note.gas in ("", gas)]

    def in_force(self) -> Iterator[tuple[LinesRecord, Background]]:
        """Yield each file's lines and notes, as far as nothing has replaced them."""
        for record in self.records:
            rows = []
            for row in self._state.filed_lines(record).rows:
                standing = (self._standing(self._id(row.category), gas, row.year) for gas in row.line_of)
                gases = tuple(
                    gas
                    for gas, given in zip(row.line_of, standing, strict=True)
                    if given and given.record is record
                )
                if gases or row.is_fuel_total:
                    rows.append(replace(row, line_of=gases))
            tiers, notes = self._state.filed_lines(record, "tiers"), self._state.filed_lines(record, "notes")
            yield record, Background(tuple(rows), tiers.tiers, notes.notes)

    def has(self, background: Background) -> bool:
        """Tell whether recording these lines and notes would change nothing."""
        wanted: dict[tuple[str, str, int], list[LineRow]] = {}
        for row in background.rows:
            for gas in row.line_of:
                wanted.setdefault((self._id(row.category), gas, row.year), []).append(row)
        texts = background.tiers, background.notes
        newest = ((self._newest(y, "tiers").tiers, self._newest(y, "notes").notes) for y in background.years)
        return all(
            (given := self._standing(*cell)) and given.rows == rows for cell, rows in wanted.items()
        ) and (not any(texts) or all(each == texts for each in newest))

    def _id(self, code: str) -> str:
        return self._ids.get(code, code)

    def _newest(self, year: int, part: LinesPart) -> Background:
        """Return the tiers or the notes of the newest file that has either for a year."""
        records = [record for record in self.records if record.has_notes and year in record.years]
        return self._state.filed_lines(records[-1], part) if records else Background()

    def _given(self, year: int, part: LinesPart) -> _Cells:
        if year not in (known := self._rows[part]):
            records = [record for record in self.records if year in record.years]
            # A file of many years is gone through once for them all.
            years = {each for record in records for each in record.years} - known.keys() | {year}
            found: dict[int, _Cells] = {each: {} for each in years}
            for record in self.records:
                if not years.isdisjoint(record.years):
                    self._lay_over(found, record, part)
            known |= found
        return known[year]

    def _lay_over(self, found: dict[int, _Cells], record: LinesRecord, part: LinesPart) -> None:
        for row in self._state.filed_lines(record, part).rows:
            if (cells := found.get(row.year)) is not None:
                category_id = self._ids.get(row.category, row.category)
                for gas in row.line_of:
                    if (given := cells.get((category_id, gas))) and given.record is record:
                        given.rows.append(row)
                    else:
                        cells[category_id, gas] = _Given(record, [row])

    def _standing(self, category_id: str, gas: str, year: int) -> _Given | None:
        cells = self._given(year, "baskets" if gas in BASKETS else "rows")
        given, general = cells.get((category_id, gas)), cells.get((category_id, EVERY_GAS))
        if general and (not given or general.record.recorded.position > given.record.recorded.position):
            given = general
        if not given or gas == EVERY_GAS:
            return given
        if given.record.recorded.position < self._last_import:
            part = self._reported.part(category_id, gas, year)
            if part and part.record.recorded.position > given.record.recorded.position:
                return None
        figures = self._official.series(category_id, gas)
        figure = figures.cells.get(year)
        is_concealed = self._state.conceals and is_confidential(figure)
        return None if is_concealed or figures.origins.get(year) == METHOD else given
