"""A category's method document, written from the log."""

from collections.abc import Iterator

from asfiled.domain.text import in_language
from asfiled.formats.document import Block, Document, Heading, PageSize, Paragraph
from asfiled.formats.layouts.common.names import gas_name
from asfiled.formats.layouts.common.numbering import numbered
from asfiled.formats.layouts.common.parts import chosen, items, section, subtitle
from asfiled.formats.layouts.common.reasons import Reasons
from asfiled.formats.layouts.common.terms import heading_for, submission_name
from asfiled.formats.layouts.method_sheet.stages import history
from asfiled.formats.layouts.method_sheet.tables import MethodTables
from asfiled.formats.layouts.method_sheet.trend import trend
from asfiled.language import join_list, tr, with_remark
from asfiled.projections.queries.sheet import SheetAnswer
from asfiled.projections.reports.method_sheet import MethodTerm

PAPER = PageSize(108)
"""Digits and commas are narrow, so a page holds a decade of six-digit values."""


def lay_out(answer: SheetAnswer, size: PageSize) -> Document:
    record, lang, plots = answer.sheet, answer.lang, size.pictures
    selection = record.selection
    # A sheet leaves nothing out, even on a screen.
    size = PageSize(size.width) if size.bounded or size.width is None else PAPER
    tables, reasons = MethodTables(record, size), Reasons(answer.labels)
    blocks = [
        *section(tr("Emissions and removals"), trend(tables, plots)),
        *section(tr("Method"), _method(tables)),
        *section(tr("How the method has changed"), history(tables, reasons)),
    ]
    notes = [in_language(note, lang) for note in answer.notes]
    legend = section(heading_for("notes"), items([*tables.marks.legend(), *reasons.legend()]))
    name = submission_name(record.record.id)
    gases = join_list((gas_name(gas) for gas in record.gases), 6)
    return Document(
        with_remark(tables.category(record.category_id), gases),
        subtitle(answer.inventory, tr("the method in {name}", name=name), chosen(selection)),
        [*items(notes), *numbered(blocks, levels=2), *legend],
        lang,
    )


def _method(tables: MethodTables) -> Iterator[Block]:
    record = tables.record
    terms = [term for category_id in record.category_ids for term in record.terms(category_id)]
    if not terms:
        yield Paragraph(tr("No formula or input is recorded."))
        return
    given = [term for term in terms if term.table or record.role(term)]
    inputs = [term for term in given if not term.is_emission]
    roles = {record.role(term) for term in inputs}
    groups = {
        tr("Emission factors"): [t for t in inputs if record.role(t) == "emission-factor"],
        tr("Activity data"): [t for t in inputs if record.role(t) == "activity-data"],
        tr("Other inputs") if roles != {None} else tr("Inputs"): [
            term for term in inputs if not record.role(term)
        ],
        tr("Emissions given directly"): [t for t in given if t.is_emission],
    }
    with_formulas = {term.category_id for term in terms if not term.table}
    if with_formulas:
        yield Heading(tr("Formulas"), 2)
    for category_id, own in _by_category(
        tables, [term for term in terms if term.category_id in with_formulas]
    ):
        yield from _subheading(tables, category_id)
        yield from tables.formulas(own)
        yield from tables.symbols(own, tr("The names in the formulas"))
    for heading, group in groups.items():
        yield from [Heading(heading, 2)] if group else []
        for category_id, own in _by_category(tables, group):
            yield from _subheading(tables, category_id)
            yield from tables.values(own, heading)


def _by_category(tables: MethodTables, terms: list[MethodTerm]) -> list[tuple[str, list[MethodTerm]]]:
    return [
        (category_id, own)
        for category_id in tables.record.category_ids
        if (own := [t for t in terms if t.category_id == category_id])
    ]


def _subheading(tables: MethodTables, category_id: str) -> list[Block]:
    return [] if category_id == tables.record.category_id else [Heading(tables.category(category_id), 3)]
