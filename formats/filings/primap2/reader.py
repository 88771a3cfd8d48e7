"""PRIMAP2's interchange format: a CSV whose headings name their terminologies, and a YAML that names it."""

import re
from pathlib import PurePath, PureWindowsPath
from typing import NamedTuple
from unicodedata import normalize

from asfiled.domain.codes import standard_spelling
from asfiled.domain.errors import Refusal, listed
from asfiled.domain.gases import GWP_SETS, SPECIES, find_gas, in_co2e_only
from asfiled.domain.identifiers import parse_code, parse_submission
from asfiled.domain.imports import FiledCategory, FiledSeries, Filing
from asfiled.domain.parties import party_code, party_name
from asfiled.domain.schemes import lulucf_codes
from asfiled.formats.files import Source
from asfiled.formats.filings.primap2.names import CRF, ENTITIES, OURS, TOTAL_CODES
from asfiled.formats.filings.unfccc_codes import filed_category, ipcc_categories
from asfiled.formats.filings.year_columns import (
    HEADING_ROWS,
    YearColumns,
    at_cell,
    filed_name,
    heading_words,
    label_at,
    rows_by,
    years_of,
)
from asfiled.formats.tables.cells import read_year, tidy, without_footnotes
from asfiled.formats.tables.grid import Grid
from asfiled.language import tr

_HEADING = re.compile(r"([^\W\d][^(]*?) ?(?:\((.+)\))?")
_BLANKS = ("NA", "NaN", "nan")
"""The format has no notation keys, so NA is R's word for a blank."""

_GASES = {entity.casefold(): gas for gas, entity in ENTITIES.items()}
_TOTALS = {code: total for total, code in TOTAL_CODES.items()}
_BASKET_OF = {gas: "HFCs" if gas.startswith("HFC") else "PFCs" for gas in SPECIES[5:]}


class _Row(NamedTuple):
    number: int
    gas: str
    gwp: str | None
    """Given for a figure in CO2e."""


def data_file(source: Source) -> str:
    """Return the name of the CSV that an interchange YAML describes."""
    import yaml

    try:
        described = yaml.load(source.text(), yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError, Refusal) as error:
        cause = tr("The YAML cannot be read ({name}).", name=" ".join(str(error).split())[:160])
        raise Refusal(cause, tr("Mend it, or give the CSV alone."), place=source.name) from None
    name = described.get("data_file") if isinstance(described, dict) else None
    if name is None:
        return f"{PurePath(source.name).stem}.csv"
    if not isinstance(name, str) or not name or PureWindowsPath(name).name != name:
        raise Refusal(
            tr("data_file must name a file in the same folder."), tr("Give the CSV alone."), place=source.name
        )
    return name


def read(source: Source, grid: Grid, gwp: str | None = None) -> list[Filing]:
    """Return a filing for each area. `gwp` chooses among figures given under several GWP sets."""
    table = _Primap2Table(grid)
    areas = rows_by(grid, table.years.rows, table.columns["area"], "area")
    return [table.filing(source, area, rows, gwp) for area, rows in areas.items()]


class _Primap2Table:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.heading = next(
            number
            for number, row in enumerate(grid.rows[:HEADING_ROWS])
            if {"entity", "unit", "area"} <= {heading_words(raw).partition(" ")[0] for raw in row}
        )
        self.columns: dict[str, int] = {}
        self.terminologies: dict[str, str] = {}
        for column, raw in enumerate(grid.rows[self.heading]):
            match = _HEADING.fullmatch(normalize("NFKC", without_footnotes(raw)))
            if match and not read_year(raw):
                name = match[1].casefold()
                name = f"{name} {column}" if name in self.columns else name
                self.columns[name], self.terminologies[name] = column, (match[2] or "").strip()
        if not self.terminologies.get("category") or not self.columns.keys() >= {"entity", "unit", "area"}:
            raise Refusal(
                tr("The table needs columns for area, entity, unit and category, the last with its scheme."),
                tr("Head that one as PRIMAP2 does, such as category (IPCC2006)."),
                place=grid.place(self.heading),
            )
        self.years = YearColumns(grid, self.heading, self.heading, self.columns.values(), _BLANKS)
        scheme = self.terminologies["category"].upper()
        self.scheme = None if scheme in (CRF, "CRT") else scheme
        self.ours = self.terminologies.get("scenario", "").casefold() == OURS

    def _label(self, row: int, name: str) -> str:
        return label_at(self.grid, row, self.columns[name], name)

    def filing(self, source: Source, area: str, numbers: list[int], gwp: str | None) -> Filing:
        notes = self.years.unread(numbers)
        for name in ("source", "scenario"):
            self._refuse_several(name, numbers)
        rows = self._gases(self._whole_categories(numbers, notes), notes)
        rows, gwp = self._one_gwp_set(rows, gwp, notes)
        if not self.ours:
            rows = _without_parts_of_baskets(rows, notes)
        series = [one for row in rows if (one := self._series(row)).cells]
        submission = None
        if self.ours:
            with at_cell(self.grid, numbers[0], self.columns["scenario"]):
                submission = parse_submission(tidy(self.grid.rows[numbers[0]][self.columns["scenario"]]))
        if self.scheme and not lulucf_codes(self.scheme):
            notes.append(
                tr(
                    "It is not known which codes of {scheme} are LULUCF: declare them with `lulucf`.",
                    scheme=self.scheme,
                )
            )
        iso = self.terminologies["area"].upper() == "ISO3"
        return Filing(
            file=filed_name(source.name),
            sha256=source.sha256,
            layout="PRIMAP2 interchange file",
            years=years_of(series),
            categories=self._categories(dict.fromkeys(one.category for one in series)),
            series=tuple(series) if self.ours else self.years.with_rounding(series),
            columns=self.years.letters,
            party=area if self.ours else party_code(area) or (area.upper() if iso else None),
            party_name=party_name(area),
            submission=submission,
            gwp=gwp,
            scheme=self.scheme,
            keeps_keys=False,
            passed_over=tuple(notes),
        )

    def _refuse_several(self, name: str, rows: list[int]) -> None:
        if name in self.columns and len(found := rows_by(self.grid, rows, self.columns[name], name)) > 1:
            raise Refusal(
                tr("The table has more than one {name}: {names}.", name=name, names=listed(found)),
                tr("Keep the rows of one of them."),
                place=self.grid.place(list(found.values())[1][0], self.columns[name]),
            )

    def _whole_categories(self, rows: list[int], notes: list[str]) -> list[int]:
        """A `class` splits a category by fuel, animal and the like."""
        if "class" not in self.columns:
            return rows
        kept = [row for row in rows if self._label(row, "class").casefold().startswith("total")]
        if len(kept) < len(rows):
            notes.append(
                tr("{count} rows for one class within a category were not read.", count=len(rows) - len(kept))
            )
        return kept

    def _gases(self, numbers: list[int], notes: list[str]) -> list[_Row]:
        rows, others = [], []
        for entity, group in rows_by(self.grid, numbers, self.columns["entity"], "entity").items():
            name, _, context = without_footnotes(entity).partition("(")
            gas = _GASES.get(name.strip().casefold()) or find_gas(name)
            gwp = context.upper().strip(" )").removesuffix("GWP100") or None
            if gas and (gwp in GWP_SETS or (gwp is None and not in_co2e_only(gas))):
                rows += [_Row(number, gas, gwp) for number in group]
            else:
                others.append(entity)
        if others:
            notes.append(
                tr("These are not gases and GWP sets that asfiled keeps: {names}.", names=listed(others, 12))
            )
        return rows

    def _one_gwp_set(
        self, rows: list[_Row], gwp: str | None, notes: list[str]
    ) -> tuple[list[_Row], str | None]:
        sets = sorted({row.gwp for row in rows if row.gwp})
        if len(sets) < 2:
            return rows, next(iter(sets), None)
        if (gwp := (gwp or "").upper()) not in sets:
            cause = tr("The table gives CO2e under several GWP sets: {names}.", names=listed(sets))
            raise Refusal(cause, tr("Choose one with --gwp."), place=self.grid.place())
        notes.append(
            tr(
                "CO2e under the GWPs of {names} was not read.",
                names=listed(each for each in sets if each != gwp),
            )
        )
        return [row for row in rows if row.gwp in (None, gwp)], gwp

    def _series(self, row: _Row) -> FiledSeries:
        text, unit = self._label(row.number, "category"), without_footnotes(self._label(row.number, "unit"))
        with at_cell(self.grid, row.number, self.columns["category"]):
            code = parse_code(text if self.ours else standard_spelling(text))
        if row.gwp:  # PRIMAP2 writes CO2e as CO2, and names the GWP set in the entity.
            unit = re.sub(r"(?i)CO2\b(?! ?e)", "CO2e", unit)
        return FiledSeries(
            category=_TOTALS.get(code, code),
            gas=row.gas,
            unit=re.sub(r"(?i) ?/ ?(a|yr|year)$", "", unit).replace(ENTITIES[row.gas], row.gas),
            cells=self.years.cells(row.number),
            sheet=self.grid.name,
            row=row.number + 1,
        )

    def _categories(self, codes: dict[str, None]) -> tuple[FiledCategory, ...]:
        if self.scheme is None:
            return tuple(filed_category(code, "") for code in codes)
        return ipcc_categories(self.scheme, dict.fromkeys(codes, ""))


def _without_parts_of_baskets(rows: list[_Row], notes: list[str]) -> list[_Row]:
    """A table that has HFCs as a whole and one by one would count them twice."""
    gases = {row.gas for row in rows}
    if repeated := sorted(gas for gas in gases if _BASKET_OF.get(gas) in gases):
        notes.append(
            tr(
                "These gases were not read, since HFCs and PFCs include them: {names}.",
                names=listed(repeated, 12),
            )
        )
    return [row for row in rows if row.gas not in repeated]
