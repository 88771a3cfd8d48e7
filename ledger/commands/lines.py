"""Records the lines and notes that files give beside their figures."""

from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from asfiled.domain.aggregates import Submission
from asfiled.domain.cells import Cell, amount
from asfiled.domain.errors import Refusal, listed
from asfiled.domain.gases import in_co2e_only
from asfiled.domain.imports import PLAIN_TABLE, Filing, ImportedFile
from asfiled.domain.lines import EMISSION, SEPARATOR, Background
from asfiled.domain.subtotals import mark_lines, under_baskets
from asfiled.language import ngettext, tr
from asfiled.ledger.commands.imported_figures import Cells
from asfiled.ledger.unit_of_work import UnitOfWork
from asfiled.projections.state.records import SubmissionRecord

FileLines = list[tuple[ImportedFile, Background]]


def lines_of(
    work: UnitOfWork, record: SubmissionRecord, filings: Sequence[Filing], cells: Cells, messages: list[str]
) -> FileLines:
    """Return what each file says beside its figures, which are `cells`."""
    files = []
    for filing in filings:
        background = filing.background
        if filing.layout == PLAIN_TABLE and background:
            try:
                background = _with_lines_marked(work, record, background, cells, messages)
            except Refusal as refusal:
                raise refusal.at(filing.file) from None
        if background:
            files.append((ImportedFile.of(filing), background))
    return files


def _with_lines_marked(
    work: UnitOfWork, record: SubmissionRecord, background: Background, cells: Cells, messages: list[str]
) -> Background:
    """Hold a plain table's rows against the figures: those that come with them, or else those on record."""
    index, reported = work.view.index, work.view.reported(record.id)
    figures: dict[str, dict[str, Mapping[int, Cell]]] = {
        category_id: {gas: reported.cells(category_id, gas) for gas in reported.parts.get(category_id, ())}
        for category_id in map(index.find, dict.fromkeys(row.category for row in background.rows))
    }
    for (category_id, gas), given in cells.items():
        if category_id in figures:
            figures[category_id][gas] = {**figures[category_id].get(gas, {}), **given}

    def figures_of(code: str, year: int) -> dict[str, Cell]:
        return {gas: series[year] for gas, series in figures[index.find(code)].items() if year in series}

    def in_parts(code: str, gas: str, year: int) -> float:
        held = 0.0
        for part in work.view.tree(record.id).summed(index.find(code), gas):
            figure = cells.get((part, gas), {}).get(year, reported.cells(part, gas).get(year))
            held += in_parts(part, gas, year) if figure is None else amount(figure)
        return held

    given_rows = [*under_baskets(background.rows, figures_of)]
    rows, not_adding_up = mark_lines(given_rows, figures_of, in_parts, record.potentials)
    if not_adding_up:
        messages.append(
            tr(
                "Warning: the parts of {rows} do not add up to within 0.1 %, so each stays one line.",
                rows=listed(not_adding_up),
            )
        )
    unused = (row for row in rows if row.path and all(each.name != EMISSION for each in row.measures))
    if names := list(dict.fromkeys(f"{row.category} {SEPARATOR.join(row.path)}" for row in unused)):
        messages.append(
            tr("Warning: {rows} lack an emission in some year, and are no line then.", rows=listed(names))
        )
    return Background(rows)


def are_on_record(work: UnitOfWork, record: SubmissionRecord, files: FileLines) -> bool:
    """Tell whether a submission has these lines and notes already."""
    return all(work.view.lines(record.id).has(background) for _, background in files)


def report_lines(work: UnitOfWork, record: SubmissionRecord, import_id: str | None, files: FileLines) -> str:
    """Record each file's lines and notes, and return a sentence on how many there are."""
    with work.change(Submission, record.id) as submission:
        for file, background in files:
            submission.report_lines(import_id, file, background, work.by)
    count = sum(bool(row.line_of) for _, background in files for row in background.rows)
    lines = ngettext("{count:,} line", "{count:,} lines", count)
    if import_id:
        return tr("Recorded {lines} with {id}.", lines=lines, id=import_id)
    return tr(
        "Added {lines} to submission {submission}, marked late. Its figures and digest are unchanged.",
        lines=lines,
        submission=record.id,
    )


def lines_to_copy(work: UnitOfWork, source: SubmissionRecord, record: SubmissionRecord) -> FileLines:
    """Return the lines that go with the figures which a resubmission copies."""
    files = []
    for given, background in work.view.lines(source.id).in_force():
        rows = tuple(
            row
            for row in background.rows
            if row.year in record.years
            and (source.gwp == record.gwp or not any(map(in_co2e_only, row.line_of)))
        )
        if not set(given.years).isdisjoint(record.years) and (kept := replace(background, rows=rows)):
            files.append((given.file, kept))
    return files
