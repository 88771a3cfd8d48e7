"""The end of a method sheet: the revision matrix, and each earlier method."""

from collections.abc import Iterator
from math import ceil

from asfiled.formats.document import Block, DocumentTable, Entry, Heading, Paragraph, TableRow
from asfiled.formats.layouts.common.reasons import Reasons
from asfiled.formats.layouts.common.terms import heading_for, submission_name
from asfiled.formats.layouts.method_sheet.tables import MethodTables
from asfiled.language import current_language, tr
from asfiled.projections.reports.method_sheet import ASPECTS, FORMULA, OTHER, Stage
from asfiled.projections.state.records import RevisionRecord

_SUBMISSIONS_ACROSS = 3


def history(tables: MethodTables, reasons: Reasons) -> Iterator[Block]:
    stages = tables.sheet.stages
    if not stages:
        yield Paragraph(tr("No revision is recorded."))
        return
    reasons.cite(revision.id for stage in stages for revision in stage.revisions)
    revised = [stage for stage in stages if not all(revision.is_baseline for revision in stage.revisions)]
    if revised:
        yield Heading(tr("Revisions at a glance"), 2)
        across = (
            ceil(len(revised) / ceil(len(revised) / _SUBMISSIONS_ACROSS))
            if tables.room.width
            else len(revised)
        )
        caption = tr("Revisions by submission")
        for start in range(0, len(revised), across):
            yield _matrix(tables, reasons, revised[start : start + across], "" if start else caption)
    told: set[int] = set()
    for stage in stages:
        name = submission_name(stage.submission)
        yield Heading(tr("The method in {name}", name=name), 2)
        yield from _reasons(tables, reasons, stage, told)
        yield from _stage(tables, stage)


def _matrix(tables: MethodTables, reasons: Reasons, stages: list[Stage], caption: str) -> DocumentTable:
    """A reason stands in the first row that it belongs in, and the other rows point to it."""
    columns = []
    for stage in stages:
        cells: dict[str, dict[str, str]] = {aspect: {} for aspect in ASPECTS}
        given: set[str] = set()
        for aspect in ASPECTS:
            for revision in stage.revisions:
                if not revision.is_baseline and aspect in tables.sheet.aspects(revision):
                    number = reasons.cite([revision.id])
                    words = tr("See above.") if number in given else revision.reason(current_language())
                    cells[aspect].setdefault(number, f"{number} {words}")
                    given.add(number)
        columns.append(cells)
    names = {FORMULA: tr("Formula"), OTHER: tr("Other")}
    lines = []
    for aspect in ASPECTS:
        entries: list[Entry] = ["\n".join(column[aspect].values()) or "—" for column in columns]
        if aspect != OTHER or any(column[aspect] for column in columns):
            lines.append(TableRow([names.get(aspect) or heading_for(aspect), *entries]))
    headings = (submission_name(stage.submission) for stage in stages)
    return DocumentTable(["", *(text[:1].upper() + text[1:] for text in headings)], lines, caption)


def _reasons(tables: MethodTables, reasons: Reasons, stage: Stage, told: set[int]) -> Iterator[Block]:
    by_number: dict[int, list[RevisionRecord]] = {}
    for revision in stage.revisions:
        by_number.setdefault(reasons.cited[revision.id], []).append(revision)
    for number, revisions in by_number.items():
        reason, *facts = reasons.told(f"[{number}]", revisions)
        again = Paragraph(tr("The same reason as before."), lead=f"[{number}]")
        yield from (again if number in told else reason, *facts)
        told.add(number)


def _stage(current: MethodTables, stage: Stage) -> Iterator[Block]:
    sheet, name = current.sheet, submission_name(stage.submission)
    tables = MethodTables(sheet, current.room, current.marks, stage.submission)
    aside = {each: sheet.side_formulas(each, stage.submission) for each in sheet.category_ids}

    kept, superseded = (
        [term for term in terms if term.name not in aside[term.category_id]]
        for terms in (stage.kept, stage.superseded)
    )
    if kept:
        yield Paragraph(current.listed(kept), "item", tr("Set here, and still in use:"))
    if stage.removed:
        titles = dict.fromkeys(map(tables.title, stage.removed))
        yield Paragraph(tr("; ").join(titles), "item", tr("Dropped:"))
    if superseded:
        yield Paragraph("", "item", tr("Set here, and since changed or dropped:"))
    for category_id in sheet.category_ids:
        if terms := [term for term in superseded if term.category_id == category_id]:
            if category_id != sheet.category_id:
                yield Heading(tables.category(category_id), 3)
            yield from tables.equations(terms)
            yield from tables.values([t for t in terms if t.table], tr("Values in {name}", name=name))
