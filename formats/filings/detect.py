"""Reported figures from files, folders and archives, each file's layout told by its content."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath

from msgspec import structs

from asfiled.domain.errors import Refusal, listed
from asfiled.domain.imports import Filing
from asfiled.domain.parties import party_of_inventory
from asfiled.formats.files import Source, matching, parse_encoding
from asfiled.formats.filings.archives import Stray, files_in_archive, files_in_folder, is_archive
from asfiled.formats.filings.year_columns import HEADING_ROWS, heading_words
from asfiled.formats.tables.grid import Grid, read_grids
from asfiled.language import Message, join_sentences, tr

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
"""A file so named that cannot be read is damaged, not a stray: leaving it out could lose a year."""

_WORTH_PROCESSES = 4
"""From so many workbooks on, starting processes costs less than it saves."""

_UNKNOWN = Message("The file is not a table of reported figures in a known layout.")
_LAYOUTS = Message(
    "asfiled reads a table headed category, gas, unit and the years; CRF and CRT "
    "workbooks; the UNFCCC data interface's tables by Party and its exports; the long "
    "table of CRTs; and PRIMAP2 interchange files."
)
_LAYOUT_NAMES = {
    name["en"]: name
    for name in (
        Message("plain table"),
        Message("CRF workbook"),
        Message("CRT workbook"),
        Message("data-interface table by Party"),
        Message("data-interface export"),
        Message("long table of CRTs"),
        Message("PRIMAP2 interchange file"),
    )
}
"""An import records its layout's English name."""


@dataclass
class FilingsRead:
    filings: list[Filing] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    """The files that were not read, a sentence each. What a file held besides is in its own filing."""
    encodings: list[str] = field(default_factory=list)
    """The encodings that were guessed, a sentence each."""

    def account(self) -> list[str]:
        """Say what was read and what was passed over, each thing once."""
        layouts: dict[str, list[str]] = {}
        for filing in self.filings:
            layouts.setdefault(filing.layout, []).append(filing.file)
        unread = dict.fromkeys(sentence for filing in self.filings for sentence in filing.passed_over)
        read = [
            tr("Read ({layout}): {names}", layout=_LAYOUT_NAMES.get(layout, layout), names=listed(files, 4))
            for layout, files in layouts.items()
        ]
        return [
            *read,
            *self.encodings,
            *(tr("Passed over: {what}", what=each) for each in (*unread, *self.passed_over)),
        ]


@dataclass(frozen=True)
class _File:
    content: Path | Source
    named: bool
    """Given outright, and not merely found in a folder or an archive."""
    on_disk: bool = False
    """Only then may a file beside it be opened. An upload's name means nothing on this machine."""

    @property
    def name(self) -> str:
        return self.content.name if isinstance(self.content, Source) else str(self.content)

    def source(self) -> Source:
        return self.content if isinstance(self.content, Source) else Source.from_path(self.content)


def read_filings(
    items: Sequence[Path | Source],
    progress: Callable[[str], None] | None = None,
    *,
    party: str | None = None,
    gwp: str | None = None,
    encoding: str | None = None,
) -> FilingsRead:
    """Read files, folders and zip archives. `party` and `gwp` choose, in a file that holds several."""
    encoding = parse_encoding(encoding) if encoding else None
    reading = FilingsRead()
    named = [each for item in items for each in (matching(item) if isinstance(item, Path) else [item])]
    files = [file for item in named for file in _files(item)]
    read_already = set()
    workbooks = _read_ahead(files, progress)
    for number, file in enumerate(files, 1):
        if workbook := workbooks.get(number):
            if (file.name, workbook.sha256) not in read_already:
                read_already.add((file.name, workbook.sha256))
                reading.filings.append(workbook)
            continue
        if progress:
            progress(_reading(files, number))
        try:
            source = replace(_with_figures(file, files), encoding=encoding)
            if (source.name, source.sha256) not in read_already:
                read_already.add((source.name, source.sha256))
                with source.naming_encoding():
                    reading.filings += _read(source, party, gwp)
                reading.encodings += source.encoding_account()
        except Stray as stray:
            if file.named:
                raise
            reading.passed_over.append(f"{file.name}: {stray.cause}")
    if not reading.filings:
        names = listed(item.name if isinstance(item, Source) else item for item in items)
        raise Refusal(tr("There is no file of reported figures here."), str(_LAYOUTS), place=names)
    return reading


def _reading(files: list[_File], number: int) -> str:
    return tr(
        "Reading {name} ({number} of {count})",
        name=PurePath(files[number - 1].name).name,
        number=number,
        count=len(files),
    )


def _read_ahead(files: list[_File], progress: Callable[[str], None] | None) -> dict[int, Filing | None]:
    """Read reporting workbooks on all cores, by each one's number. What fails is read again in its turn."""
    numbers = [n for n, file in enumerate(files, 1) if file.name.lower().endswith((".xlsx", ".xlsm"))]
    if len(numbers) < _WORTH_PROCESSES:
        return {}
    from asfiled.formats.filings.crt.parallel import has_cores_to_spare, read_workbooks

    if not has_cores_to_spare():
        return {}
    filings = {}
    for filing, number in zip(read_workbooks([files[n - 1].content for n in numbers]), numbers, strict=True):
        filings[number] = filing
        if progress and filing:
            progress(_reading(files, number))
    return filings


def _files(item: Path | Source, *, named: bool = True) -> Iterator[_File]:
    if isinstance(item, Path) and item.is_dir():
        for path in files_in_folder(item):
            yield from (
                _files(path, named=False) if path.suffix.lower() == ".zip" else [_File(path, False, True)]
            )
    elif is_archive(source := _File(item, named).source()):
        yield from (_File(member, False) for member in files_in_archive(source))
    else:
        yield _File(source, named, isinstance(item, Path))


def _with_figures(file: _File, files: list[_File]) -> Source:
    """Return the file itself, or the CSV that it names if it is the YAML of a PRIMAP2 pair."""
    try:
        source = file.source()
    except Refusal as refusal:
        raise _unreadable(file.name, refusal) from None
    if len(source.data) > 1 << 20 or not re.search(rb"(?m)^time_format ?:", source.data):
        return source
    from asfiled.formats.filings.primap2.reader import data_file

    wanted = source.name.removesuffix(PurePath(source.name).name) + data_file(source)
    for other in files:
        if other.name == wanted:
            return other.source()
    if file.on_disk and Path(wanted).is_file():
        return Source.from_path(Path(wanted))
    cause = tr("Its figures are in {name}, which is not beside it.", name=PurePath(wanted).name)
    raise Refusal(cause, tr("Give that file too, or alone."), place=source.name)


def _unreadable(name: str, refusal: Refusal) -> Refusal:
    if name.lower().endswith(_TABLE_SUFFIXES):
        return refusal
    return Stray(str(_UNKNOWN), tr("If it is meant to be one: {refusal}", refusal=refusal), place=name)


def _read(source: Source, party: str | None, gwp: str | None) -> list[Filing]:
    try:
        grids = read_grids(source)
    except Refusal as refusal:
        raise _unreadable(source.name, refusal) from None
    if any(grid.name for grid in grids):
        from asfiled.formats.filings.crt.workbook import read_workbook

        if workbook := read_workbook(source, grids):
            return [workbook]
    found = {grid: _read_published(source, grid, gwp) for grid in grids if not grid.hidden}
    if any(filings is not None for filings in found.values()):
        chosen = [
            _choose(filings, party, grid.place()) for grid, filings in found.items() if filings is not None
        ]
        unread = [
            tr("Sheet {name} was not read.", name=grid.name)
            for grid in grids
            if found.get(grid) is None and grid.rows
        ]
        return [structs.replace(chosen[0], passed_over=(*chosen[0].passed_over, *unread)), *chosen[1:]]
    from asfiled.formats.filings.plain import is_plain, missing_headings, read_plain

    if is_plain(grids):
        return [_choose(read_plain(source, grids), party, source.name)]
    raise Stray(str(_UNKNOWN), join_sentences(missing_headings(grids), str(_LAYOUTS)), place=source.name)


def _read_published(source: Source, grid: Grid, gwp: str | None) -> list[Filing] | None:
    """Return a filing for each Party, or None if the table has none of the published layouts."""
    for row in grid.rows[:HEADING_ROWS]:
        words = {heading_words(raw) for raw in row}
        if words >= {"party", "parent category", "category", "gas", "unit"}:
            from asfiled.formats.filings.data_interface import by_party

            return by_party.read(source, grid)
        if "category unit" in words or any(each.startswith("query results for") for each in words):
            from asfiled.formats.filings.data_interface import export

            return export.read(source, grid)
        if words >= {"sector code", "gas", "units", "year", "value"}:
            from asfiled.formats.filings import tidy_crt

            return tidy_crt.read(source, grid)
        if {"entity", "unit", "area"} <= {each.partition(" ")[0] for each in words}:
            from asfiled.formats.filings.primap2 import reader

            return reader.read(source, grid, gwp)
    return None


def _choose(filings: list[Filing], party: str | None, place: str) -> Filing:
    """Return the one Party's filing. Whether a lone Party is the right one is for the ledger to say."""
    filings = [filing for filing in filings if filing.series or filing.background]
    if not filings:
        raise Refusal(
            tr("The table has no figures to import."), tr("Fetch it again, with data."), place=place
        )
    if len(filings) == 1:
        return filings[0]
    wanted = (
        {party.casefold(), party.partition("-")[0].casefold(), party_of_inventory(party)} if party else set()
    )
    for filing in filings:
        if wanted & ({filing.party, (filing.party or "").casefold(), filing.party_name.casefold()} - {None}):
            others = listed(other.party_name for other in filings if other is not filing)
            return structs.replace(
                filing,
                passed_over=(
                    *filing.passed_over,
                    tr("Other Parties were not read: {others}.", others=others),
                ),
            )
    raise Refusal(
        tr("The table holds {count} Parties, and {party} is not among them.", count=len(filings), party=party)
        if party
        else tr("The table holds {count} Parties.", count=len(filings)),
        tr(
            "Choose one with --inventory: {names}.",
            names=listed((each.party or each.party_name for each in filings), 12),
        ),
        place=place,
    )
