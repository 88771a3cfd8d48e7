"""All that a CRF or CRT workbook says beside its figures: lines, tiers and notes."""

import re
from collections.abc import Mapping, Sequence

from asfiled.domain.errors import Refusal, listed
from asfiled.domain.lines import Background
from asfiled.formats.filings.crt.lines import Figures, WorkbookLines
from asfiled.formats.filings.crt.notes import WorkbookNotes
from asfiled.formats.filings.crt.sheets import titled
from asfiled.formats.tables.grid import Grid
from asfiled.language import tr

_NOT_WANTED = re.compile(
    r"(?i)table ?(1\.A\([b-d]\)|(3\.A|3\.B\(a\)|4\.G)s2|4\.1|[678]|10)|.*\bKP\b|NIR-|accounting|index"
)
"""Sheets that are left unopened for their names. Of the others, titles decide."""


def read_background(
    grids: Sequence[Grid], figures: Figures, names: Mapping[str, str], year: int, gwp: str | None
) -> tuple[Background, list[str]]:
    """Return a workbook's background, and a sentence on each thing that could not be read or placed."""
    sheets, account = [], []
    for grid in grids:
        try:
            if not _NOT_WANTED.match(grid.name) and (sheet := titled(grid)):
                sheets.append(sheet)
        except Refusal as refusal:
            account.append(
                tr("The lines of sheet {sheet} were not read. {cause}", sheet=grid.name, cause=refusal.cause)
            )
    lines, notes = WorkbookLines(sheets, figures, year), WorkbookNotes(sheets, names, year)
    account += lines.account(gwp)
    if notes.unplaced:
        account.append(
            tr("These notes name no category of the workbook: {cells}.", cells=listed(notes.unplaced))
        )
    return Background(lines.rows, notes.tiers, notes.notes), account
