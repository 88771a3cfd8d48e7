"""Reported figures as a file gives them (`Filing`), and as an import stores them."""

from collections.abc import Mapping
from typing import Annotated

from msgspec import Struct, field

from asfiled.domain.cells import Cell, StoredCell
from asfiled.domain.declarations import Memo
from asfiled.domain.lines import Background
from asfiled.domain.payloads import Payload, Since

PLAIN_TABLE = "plain table"


class FiledCategory(Struct, frozen=True, kw_only=True):
    """What a file says of a category. None stands for nothing said."""

    code: str
    name: str = ""
    parent: str | None = None
    """A code in the same file; "" for a category at the top; None to go by the code's prefix."""
    memo: Memo | None = None
    lulucf: bool | None = None
    partial: bool | None = None
    source_ids: tuple[str, ...] = ()
    """The source's own ids, as `unfccc-di:10430`. A category that has one of them is this one."""


class FiledSeries(Struct, frozen=True, kw_only=True):
    """Figures of one category and gas in one unit. A series may come in several parts."""

    category: str
    gas: str
    unit: str
    """As the file has it: a mass of the gas or its element, or CO2e. Recording converts it."""
    cells: Mapping[int, Cell]
    """Blank cells are left out."""
    sheet: str = ""
    row: int | None = None
    """The row, from 1, of a series whose years stand in the filing's `columns`."""
    addresses: Mapping[int, str] = field(default_factory=dict)
    """For any other series, each year's cell, as `C14`."""
    rounding: Mapping[int, float] = field(default_factory=dict)
    """Only in a file saved with fewer digits: half a step of each cell's last digit, in `unit`."""


class Filing(Struct, frozen=True, kw_only=True):
    """One file's reported figures. Party, submission and GWP set are given only if the file states them."""

    file: str
    """Its name with no folder, or `archive.zip/name`."""
    sha256: str
    layout: str
    """The format's name in words, as `plain table` or `CRT workbook`."""
    years: tuple[int, ...]
    categories: tuple[FiledCategory, ...]
    """May be empty or incomplete: a code that only a series names is created by its prefix."""
    series: tuple[FiledSeries, ...]
    columns: Mapping[int, str] = field(default_factory=dict)
    """In a file with a column a year, that column's letters."""
    party: str | None = None
    """The inventory's id: the Party's three-letter ISO code."""
    party_name: str = ""
    submission: str | None = None
    gwp: str | None = None
    scheme: str | None = None
    """The category scheme, as `IPCC1996`, if the codes are not CRF or CRT codes."""
    keeps_keys: bool = True
    """False for a layout that has lost the notation keys, so that a blank may have been one."""
    passed_over: tuple[str, ...] = ()
    """What the file holds that was not read, a sentence each."""
    background: Background = field(default_factory=Background)
    """The lines, tiers and notes that it gives beside its figures."""


class ImportedFile(Payload, frozen=True, kw_only=True):
    name: str
    sha256: str
    layout: str
    keys_lost: bool = False
    """True if the layout has no notation keys, so that a blank may have been one."""

    @classmethod
    def of(cls, filing: Filing) -> "ImportedFile":
        return cls(
            name=filing.file, sha256=filing.sha256, layout=filing.layout, keys_lost=not filing.keeps_keys
        )


class Placement(Payload, frozen=True, kw_only=True):
    """Where an import's files put a category. None stands for nothing said."""

    code: str | None = None
    parent: str | None = None
    """The parent's id, or "" for the top."""
    memo: Memo | None = None
    lulucf: bool | None = None
    partial: bool | None = None


class ImportDetails(Payload, frozen=True, kw_only=True):
    """All that is stored of an import, but for its figures."""

    files: list[ImportedFile]
    years: list[int]
    placements: dict[str, Placement]
    """By category id."""
    rounded: bool
    """True if any series has `rounding`."""
    copy_of: str | None = None
    """In the copy with which a resubmission starts, the submission copied."""
    complete: Annotated[bool, Since(2)] = False
    """True if it declares the filing whole, which ends the series that the submission lacks."""


class YearColumns(Payload, frozen=True, kw_only=True):
    """A file's years, and the letters of their columns if it has a column a year."""

    years: list[int]
    columns: dict[int, str]


class ImportedSeries(Payload, frozen=True, kw_only=True):
    """One category and gas from one file, in kt. Its lists follow the order of that file's years."""

    category: str
    """The category's id."""
    gas: str
    file: int
    """The file's place among the import's, from 0."""
    cells: list[StoredCell]
    sheet: str = ""
    addresses: list[str | None] = []
    row: int | None = None
    rounding: list[float | None] = []
    """Half of each cell's last digit, if the file was saved with fewer digits."""


class ImportedFigures(Payload, frozen=True, kw_only=True):
    """The figures of one import."""

    files: list[YearColumns]
    series: list[ImportedSeries]
