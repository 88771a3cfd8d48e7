"""A document laid out for reading, apart from any file format."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from asfiled.formats.equations import Math


class Figure(NamedTuple):
    """A number in a table. Spreadsheets keep its value; the other formats show its text."""

    value: float
    text: str
    number_format: str = "#,##0.00"
    """How a spreadsheet shows it."""


Entry = str | Figure | None
Style = Literal[
    "plain", "group", "total", "computed", "declared", "derived", "stated", "unexplained", "faint"
]

SIGNS = {"computed": "=", "declared": ":", "derived": ">", "stated": "~", "unexplained": "?"}
"""What a format without colour or shading puts before a row of these styles."""


def text_of(record: Entry) -> str:
    return record.text if isinstance(record, Figure) else record or ""


class TableRow(NamedTuple):
    """A row of a table."""

    entries: list[Entry]
    style: Style = "plain"
    """A `group` row heads the rows under it; if it has one entry, that spans the table."""
    indent: int = 0


@dataclass
class DocumentTable:
    headings: list[str]
    lines: list[TableRow]
    caption: str = ""
    stubs: int = 1
    """How many columns, from the left, name the row. They repeat if a wide table is cut into several."""
    numeric: tuple[int, ...] = ()
    """Columns of figures, even if they happen to hold only notation keys."""

    def is_numeric(self, column: int) -> bool:
        """Tell whether a column is set flush right."""
        entries = (line.entries[column] for line in self.lines if column < len(line.entries))
        return column in self.numeric or any(isinstance(record, Figure) for record in entries)


@dataclass
class Heading:
    text: str
    level: int = 1
    new_page: bool = False


@dataclass
class Paragraph:
    text: str
    style: Literal["plain", "note", "item", "code"] = "plain"
    lead: str = ""
    """Words set in bold before the text, such as a reason's number."""


@dataclass(kw_only=True)
class Equation(Paragraph):
    """A paragraph of code that Word and HTML typeset. Its text is its plain spelling."""

    math: Math


class LegendEntry(Paragraph):
    """An item that says what a symbol, its `lead`, stands for."""


@dataclass
class Picture:
    png: bytes
    caption: str
    """Also stands in for the picture in formats that cannot show it."""


Block = Heading | Paragraph | DocumentTable | Picture


@dataclass
class Document:
    """Every string in it is plain text, which each format must keep from becoming markup or a formula."""

    title: str
    subtitle: str = ""
    blocks: list[Block] = field(default_factory=list)
    lang: str = "en"
    is_chapter: bool = False
    """True if it is to go into a longer document: its title is then a heading, and its page never turns."""


class PageSize(NamedTuple):
    """How much a layout may show."""

    width: int | None
    """The characters that fit across, which decide how many years do. None holds every year."""
    bounded: bool = False
    """True on a screen: show what matters most, and say how to see the rest."""
    pictures: bool = False
    """True if the format can show plots."""


PAGE = PageSize(100)
SHEET = PageSize(None)
