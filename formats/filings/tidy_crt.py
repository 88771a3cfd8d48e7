"""W. F. Lamb's long table compiled from the CRTs (doi:10.5281/zenodo.14512139): a row a figure, in CO2e."""

import re
from collections.abc import Iterable

from asfiled.domain.cells import Cell
from asfiled.domain.codes import standard_spelling
from asfiled.domain.errors import Refusal, listed
from asfiled.domain.gases import GHG, parse_gas, parse_gwp_set
from asfiled.domain.identifiers import parse_code, parse_submission
from asfiled.domain.imports import FiledCategory, FiledSeries, Filing
from asfiled.domain.parties import party_code, party_name
from asfiled.formats.files import Source
from asfiled.formats.filings.saved_digits import with_rounding
from asfiled.formats.filings.unfccc_codes import filed_category, folded
from asfiled.formats.filings.year_columns import (
    at_cell,
    filed_name,
    find_headings,
    label_at,
    rows_by,
    years_of,
)
from asfiled.formats.tables.cells import CellReader, read_year, tidy, without_footnotes
from asfiled.formats.tables.grid import Grid, address
from asfiled.language import Message, tr

_NOT_FLUORINATED = ("CO2", "CH4", "N2O", GHG)
_GWP = re.compile(r"\(?\s*GWP[ -]?100[ ,]*(\w+)\s*\)?", re.IGNORECASE)

_F_GASES = Message(
    "The table puts all of the Party's F-gases under 2.F. They are recorded for sector 2 "
    "as a whole, and the F-gases of 2.F and the other industries cannot be compared."
)
_KEYS = Message(
    "The table has lost the notation keys, which it shows as blanks or as 0. Neither is "
    "recorded, so both count as nothing in sums."
)
_DETAIL = Message(
    "The table has no totals, no memo items and nothing beneath its {count} categories. "
    "Totals are summed, and the rest cannot be compared with other filings."
)


def read(source: Source, grid: Grid) -> list[Filing]:
    """Return a filing for each Party in the table."""
    heading, columns = find_headings(grid, "sector code", "gas", "units", "year", "value") or (0, {})
    rows = [
        number
        for number, row in enumerate(grid.rows)
        if number > heading
        and (tidy(row[columns["year"]]) or tidy(row[columns["value"]]))
        and row != grid.rows[heading]
    ]
    table = _TidyTable(source, grid, columns, rows)
    party = columns.get("iso", columns.get("country"))
    parties = {"": rows} if party is None else rows_by(grid, rows, party, "Party")
    return [table.filing(name, rows) for name, rows in parties.items()]


class _TidyTable:
    def __init__(self, source: Source, grid: Grid, columns: dict[str, int], rows: list[int]) -> None:
        self.file, self.sha256 = filed_name(source.name), source.sha256
        self.grid, self.columns = grid, columns
        self.reader = CellReader((grid.rows[row][columns["value"]] for row in rows), grid)

    def filing(self, party: str, rows: list[int]) -> Filing:
        groups: dict[tuple[str, ...], list[int]] = {}
        for row in rows:
            key = tuple(self._label(row, name) for name in ("sector code", "gas", "units"))
            groups.setdefault(key, []).append(row)
        read = [(self._category(rows[0]), self._gas(rows[0]), rows) for rows in groups.values()]
        lumped = {category.code for category, gas, _ in read if gas not in _NOT_FLUORINATED} == {"2.F"}
        categories = {category.code: category for category, _, _ in read}
        detail = _DETAIL.format(count=len(categories))
        series: list[FiledSeries] = []
        for category, gas, group in read:
            code = "2" if lumped and gas not in _NOT_FLUORINATED else category.code
            series += self._series(code, gas, group)
        for row in (group[0] for _, _, group in read):
            categories = self._ancestors(row) | categories
        lost = len(rows) > sum(len(one.cells) for one in series)
        return Filing(
            file=self.file,
            sha256=self.sha256,
            layout="long table of CRTs",
            years=years_of(series),
            categories=tuple(categories.values()),
            series=with_rounding(series),
            party=party.upper() if "iso" in self.columns else party_code(party),
            party_name=party_name(party),
            submission=self._submission(rows),
            gwp=self._gwp(group[0] for group in groups.values()),
            keeps_keys=False,
            passed_over=(*[str(_F_GASES)] * lumped, *[str(_KEYS)] * lost, detail),
        )

    def _label(self, row: int, name: str) -> str:
        return label_at(self.grid, row, self.columns[name], name)

    def _name(self, row: int, level: int) -> str:
        column = self.columns.get(f"sector lv{min(level, 3)}")
        return "" if column is None else tidy(self.grid.rows[row][column])

    def _category(self, row: int) -> FiledCategory:
        text = self._label(row, "sector code")
        with at_cell(self.grid, row, self.columns["sector code"]):
            code = parse_code(standard_spelling(text))
        return filed_category(code, self._name(row, code.count(".") + 1))

    def _ancestors(self, row: int) -> dict[str, FiledCategory]:
        parts = self._category(row).code.split(".")
        codes = {".".join(parts[:level]): level for level in range(1, min(len(parts), 3))}
        return {code: filed_category(code, self._name(row, level)) for code, level in codes.items()}

    def _gas(self, row: int) -> str:
        text = without_footnotes(self._label(row, "gas"))
        with at_cell(self.grid, row, self.columns["gas"]):
            return "HFCs+PFCs" if folded(text).startswith("hfcs pfcs") else parse_gas(text)

    def _series(self, code: str, gas: str, rows: list[int]) -> list[FiledSeries]:
        cells: dict[int, Cell | None] = {}
        addresses: dict[int, str] = {}
        for row in rows:
            raws = self.grid.rows[row]
            if (year := read_year(raws[self.columns["year"]])) is None:
                cause = tr("'{text}' is not a year.", text=tidy(raws[self.columns["year"]]))
                raise Refusal(
                    cause, tr("Write it as 1990."), place=self.grid.place(row, self.columns["year"])
                )
            with at_cell(self.grid, row, self.columns["value"]):
                raw = raws[self.columns["value"]]
                # The table is made in R, which writes NA for a blank: here alone it is not the key.
                cell = None if tidy(raw) == "NA" else self.reader.read(raw) or None
                if cells.setdefault(year, cell) != cell:
                    cause = tr(
                        "{code} {gas} for {year} has another value in cell {cell}.",
                        code=code,
                        gas=gas,
                        year=year,
                        cell=addresses[year],
                    )
                    raise Refusal(cause, tr("Keep one of the two rows."))
            addresses.setdefault(year, address(row, self.columns["value"]))
        kept = {year: cell for year, cell in cells.items() if cell is not None}
        one = FiledSeries(
            category=code,
            gas=gas,
            unit=without_footnotes(_GWP.sub("", self._label(rows[0], "units"))),
            cells=kept,
            sheet=self.grid.name,
            addresses={year: addresses[year] for year in kept},
        )
        return [one] if kept else []

    def _submission(self, rows: list[int]) -> str | None:
        if (column := self.columns.get("year submission")) is None:
            return None
        found = rows_by(self.grid, rows, column, "submission year")
        with at_cell(self.grid, list(found.values())[-1][0], column):
            if len(found) > 1:
                raise Refusal(
                    tr("The table holds the submissions {names}.", names=listed(found)),
                    tr("Save each in its own file."),
                )
            return parse_submission(read_year(next(iter(found))) or next(iter(found)))

    def _gwp(self, rows: Iterable[int]) -> str | None:
        found = None
        for row in rows:
            if match := _GWP.search(self._label(row, "units")):
                with at_cell(self.grid, row, self.columns["units"]):
                    stated = parse_gwp_set(match[1])
                    if stated != (found := found or stated):
                        raise Refusal(
                            tr(
                                "The table mixes the GWPs of {found} and {stated}.",
                                found=found,
                                stated=stated,
                            ),
                            tr("Keep one set."),
                        )
        return found
