"""The parts of one sheet of a CRF or CRT workbook, each found by its heading."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from asfiled.domain.errors import Refusal
from asfiled.domain.gases import GHG, find_gas, in_co2e_only
from asfiled.domain.parties import party_code, party_name
from asfiled.formats.filings.archives import Stray
from asfiled.formats.filings.unfccc_codes import folded
from asfiled.formats.filings.year_columns import HEADING_ROWS, at_cell
from asfiled.formats.tables.cells import read_year, refuse_errors, tidy
from asfiled.formats.tables.grid import Grid, Raw
from asfiled.language import tr

_FOOTNOTES = re.compile(
    r"(?:[ ,]*\([0-9]{1,2}(?:[,.] ?[0-9]{1,2})*\))+|\((?:please |as )?specif.*|[ .:*]+$", re.I
)
_UNIT = re.compile(r"(co2 equivalents? )?(?P<mass>kt|gg|t|mt)(?P<co2> co2)?( equivalents?| eq)?")
END_OF_TABLE = re.compile(r"(?i)\([0-9a-z]{1,2}\)|note\b|documentation box|additional information")


class SheetHeader(NamedTuple):
    """What the corner of every sheet says."""

    year: int
    submission: str | None
    party: str | None
    party_name: str


class TitledSheet(NamedTuple):
    """A sheet, with what its first rows say of it."""

    grid: Grid
    title_row: int
    title: str
    subtitle: str
    """The title's row and the three beneath it, in lower case."""
    part: int
    """Its place among its table's sheets, from 1."""


class Column(NamedTuple):
    number: int
    gas: str
    unit: str


@lru_cache(maxsize=1 << 13)
def bare(raw: Raw) -> str:
    """Return a label or heading without its footnote marks and its prompt to specify."""
    text = re.sub(r"[⁽]?[⁰¹²³⁴-⁹]+[⁾]?", "", tidy(raw)[:300])
    return _FOOTNOTES.sub("", _FOOTNOTES.sub("", normalize("NFKC", text))).strip()


@lru_cache(maxsize=1 << 13)
def words_of(raw: Raw) -> str:
    """Return a label or heading as lower-case words, with no footnote marks at its end."""
    return folded(bare(raw))


def titled(grid: Grid) -> TitledSheet | None:
    """Find a title such as `TABLE 4 SECTORAL REPORT FOR …`."""
    for number, row in enumerate(grid.rows[:HEADING_ROWS]):
        for text in (tidy(raw) for raw in row if raw):
            if re.match(r"(?i)(table|summary) ?[0-9]\S* .*(report|background data|completeness)", text):
                below = " ".join(str(raw) for cells in grid.rows[number : number + 4] for raw in cells if raw)
                part = re.search(r"(?i)sheet ([0-9]{1,3}) of", below)
                return TitledSheet(grid, number, text, below.casefold(), int(part[1]) if part else 1)
    return None


def stamp_of(grid: Grid, title_row: int) -> SheetHeader:
    """Read `Inventory 2021`, `Submission 2023 v4`, `JAPAN`; or `2022`, `ITA-CRT-2025-V0.2`, `Italy`."""
    top = grid.rows[title_row]
    filled = [column for column, raw in enumerate(top) if tidy(raw)]
    column = next((c for c in filled[1:] if re.search(r"(?i)[0-9]{4}|base ?year", tidy(top[c]))), None)
    if column is None:
        cause = tr("The sheet does not say which inventory year it is for.")
        raise Refusal(cause, tr("Restore the heading at its top right."), place=grid.place(title_row))
    when, filed, party = ([tidy(row[column]) for row in grid.rows[title_row : title_row + 3]] + ["", ""])[:3]
    if (year := read_year(re.sub(r"(?i)^inventory ", "", when))) is None:
        cause = tr("The workbook is for '{when}', which is not a single year.", when=when)
        raise Stray(
            cause, tr("Import the workbooks of the years themselves."), place=grid.place(title_row, column)
        )
    submission = re.search(r"(?i)(?:submission |CR[TF]-)([0-9]{4})", filed)
    coded = re.match(r"([A-Z]{3})-CR[TF]-", filed)
    code = coded[1] if coded else party_code(party)
    return SheetHeader(year, submission[1] if submission else None, code, party_name(party))


class SheetFigures:
    """A sheet's columns of emissions, and its labelled rows."""

    def __init__(self, grid: Grid, title_row: int) -> None:
        self.grid = grid
        top, self._labels = self._corner(title_row)
        rows = range(top, min(top + 6, len(grid.rows)))
        self._units = next((row for row in rows if any(_unit(raw) for raw in grid.rows[row])), top)
        self.columns = list(self._columns(top))
        if not self.columns:
            cause = tr("The table has no column headed by a gas and a unit such as (kt).")
            raise Refusal(cause, tr("Restore its headings."), place=grid.place(top))

    def _corner(self, title_row: int) -> tuple[int, int]:
        for number, row in enumerate(self.grid.rows[title_row : title_row + HEADING_ROWS], title_row):
            for column, raw in enumerate(row):
                if tidy(raw).casefold().startswith("greenhouse gas source"):
                    return number, column
        cause = tr("The table has no heading 'Greenhouse gas source and sink categories'.")
        raise Refusal(cause, tr("Restore its headings."), place=self.grid.place())

    def _columns(self, top: int) -> Iterator[Column]:
        """A unit holds for the columns to its right. Gases also head implied factors, in other units."""
        written: Raw = ""
        for index in range(self._labels + 1, len(self.grid.rows[top])):
            written = (
                self.grid.rows[self._units][index] if tidy(self.grid.rows[self._units][index]) else written
            )
            gas = next(filter(None, (_gas(row[index]) for row in self.grid.rows[top : self._units])), None)
            if not gas or "/" in tidy(written):
                continue
            if not (unit := _unit(written)) or (in_co2e_only(gas) and "CO2e" not in unit):
                cause = tr(
                    "'{written}' is not a unit that the tables use for {gas}.", written=tidy(written), gas=gas
                )
                raise Refusal(cause, tr("Restore the heading."), place=self.grid.place(self._units, index))
            yield Column(index, gas, unit)

    def rows(self) -> Iterator[tuple[int, str]]:
        """Yield each row's number and label, down to the footnotes."""
        for number, row in enumerate(self.grid.rows[self._units + 1 :], self._units + 1):
            text = tidy(row[self._labels])
            if END_OF_TABLE.match(text) and not any(tidy(row[column.number]) for column in self.columns):
                return
            if text.startswith(("#", "=")):
                with at_cell(self.grid, number, self._labels):
                    refuse_errors(text)
            # A CRT labels its grand totals just left of the figure.
            totals = (tidy(raw) for raw in row if isinstance(raw, str) and raw.startswith("Total CO"))
            if label := bare(text or next(totals, "")):
                yield number, label


def _gas(raw: Raw) -> str | None:
    words = words_of(raw)
    if words.startswith("net co2"):
        return "CO2"
    if words == "total" or words.startswith("total ghg"):
        return GHG
    return None if words == "other" else find_gas(words)


def _unit(raw: Raw) -> str | None:
    if not (match := _UNIT.fullmatch(words := words_of(raw))):
        return None
    mass = {"gg": "Gg", "mt": "Mt"}.get(match["mass"], match["mass"])
    return f"{mass} CO2e" if " eq" in words else f"{mass} CO2" if match["co2"] else mass
