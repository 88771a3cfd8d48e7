"""A category's method document, written from the log."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from asfiled.domain.text import in_language
from asfiled.formats.document import Block, Document, DocumentTable, Equation, Heading, PageSize, Paragraph
from asfiled.formats.equations import RichText
from asfiled.formats.layouts.common.marks import Marks
from asfiled.formats.layouts.common.names import gas_name
from asfiled.formats.layouts.common.numbering import numbered
from asfiled.formats.layouts.common.parts import chosen, items, section, subtitle
from asfiled.formats.layouts.common.reasons import Reasons
from asfiled.formats.layouts.common.terms import heading_for, submission_name
from asfiled.formats.layouts.method_sheet.stages import history
from asfiled.formats.layouts.method_sheet.tables import MethodTables
from asfiled.formats.layouts.method_sheet.trend import trend
from asfiled.language import current_language, join_list, join_sentences, tr, with_remark
from asfiled.projections.queries.sheet import SheetAnswer
from asfiled.projections.reports.method_sheet import MethodTerm

PAPER = PageSize(100)
"""A page holds a decade of six-digit values."""
_EQUATIONS_WITHOUT_HEADINGS = 6


def lay_out(answer: SheetAnswer, size: PageSize) -> Document:
    sheet, lang, plots = answer.sheet, answer.lang, size.pictures
    size = size if size.bounded or size.width is None else PAPER
    tables, reasons = MethodTables(sheet, size, Marks(), sheet.record.id), Reasons(answer.labels)
    terms = {category_id: sheet.terms(category_id) for category_id in sheet.category_ids}
    blocks = [
        *_overview(tables, plots),
        *section(tr("Method"), _method(tables, terms)),
        *section(tr("How the method has changed"), history(tables, reasons)),
        *section(tr("Symbols and names"), _names(tables, terms)),
    ]
    notes = [in_language(note, lang) for note in answer.notes]
    if any(map(sheet.descriptions.has_withheld_prose, sheet.category_ids)):
        notes.append(tr("The description is not shown, as the method has confidential inputs."))
    described = [*_describing(tables, reasons)]
    if any(isinstance(block, Equation) for block in blocks):
        described.append(tr("Units are converted as needed, so the equations have no factors such as 1,000."))
    legend = section(heading_for("notes"), items([*described, *tables.marks.legend(), *reasons.legend()]))
    name = submission_name(sheet.record.id)
    gases = join_list((gas_name(gas) for gas in sheet.gases), 6)
    return Document(
        with_remark(tables.category(sheet.category_id), gases),
        subtitle(answer.inventory, tr("the method in {name}", name=name), chosen(sheet.selection)),
        [*items(notes), *map(_with_symbols, blocks, numbered(blocks, levels=2)), *legend],
        lang,
    )


def _with_symbols(block: Block, numbered: Block) -> Block:
    """Give a numbered caption back its symbols, which numbering spelt as plain text."""
    if isinstance(block, DocumentTable) and isinstance(numbered, DocumentTable) and block.caption:
        before, _, after = numbered.caption.rpartition(block.caption)
        return replace(numbered, caption=RichText(before, block.caption, after))
    return numbered


def _overview(tables: MethodTables, plots: bool) -> list[Block]:
    source, drivers = ([*_by_category(tables, section)] for section in ("source", "trend"))
    figures = [*trend(tables, plots)]
    if len(tables.sheet.category_ids) == 1 or not any(isinstance(block, Heading) for block in drivers):
        figures = [*drivers, *figures]
    else:
        figures += drivers
    if not source:
        return section(tr("Emissions and removals"), figures)
    return [
        Heading(tr("Overview")),
        *_subsection(tr("What the category covers"), source),
        *_subsection(tr("The trend, and what drives it"), figures),
    ]


def _method(tables: MethodTables, terms: dict[str, list[MethodTerm]]) -> Iterator[Block]:
    sheet = tables.sheet
    every = [term for own in terms.values() for term in own]
    if not every:
        yield Paragraph(tr("No formula or input is recorded."))
    equations = {category_id: [*_equations(tables, own)] for category_id, own in terms.items()}
    yield from _subsection(tr("Formulas"), _by_category(tables, "method", equations))
    given = [term for term in every if term.table or sheet.role(term)]
    inputs = [term for term in given if not term.is_emission]
    has_roles = any(map(sheet.role, inputs))
    for heading, prose, group in (
        (tr("Emission factors"), "factors", [t for t in inputs if sheet.role(t) == "emission-factor"]),
        (tr("Activity data"), "activity", [t for t in inputs if sheet.role(t) == "activity-data"]),
        (tr("Land area"), "area", []),
        (tr("Other inputs") if has_roles else tr("Inputs"), "", [t for t in inputs if not sheet.role(t)]),
        (tr("Emissions given directly"), "", [t for t in given if t.is_emission]),
    ):
        values = {
            category_id: [
                *tables.values([term for term in group if term.category_id == category_id], heading)
            ]
            for category_id in terms
        }
        yield from _subsection(heading, _by_category(tables, prose, values))


def _equations(tables: MethodTables, terms: list[MethodTerm]) -> Iterator[Block]:
    """A long method has a heading for each part that its emission adds up, and one for what none reads."""
    sheet = tables.sheet
    if not (formulas := [term for term in terms if term.setting.definition.formula]):
        return
    category_id = formulas[0].category_id
    aside, read = sheet.side_formulas(category_id), sheet.emissions_read(category_id)
    formulas = [term for term in formulas if term.name not in aside]
    is_long = category_id == sheet.category_id and len(formulas) > _EQUATIONS_WITHOUT_HEADINGS
    parts = {name for term in formulas if term.is_emission and is_long for name in sheet.added_in(term)}
    related = next((term for term in formulas if term.name not in read), None)
    for term in formulas:
        if term.name in parts:
            yield Heading(tables.title(term), 3)
        elif term is related and is_long and read:
            yield Heading(tr("Related quantities"), 3)
        yield from tables.equations([term])


def _names(tables: MethodTables, terms: dict[str, list[MethodTerm]]) -> Iterator[Block]:
    blocks = {category_id: [*tables.names(own)] for category_id, own in terms.items()}
    for category_id, own in terms.items():
        aside = tables.sheet.side_formulas(category_id)
        if names := ", ".join(term.name for term in own if term.name in aside):
            note = tr(
                "These formulas are on record too, but the category's emissions do not use them: {names}.",
                names=names,
            )
            blocks[category_id].append(Paragraph(note, "note"))
    return _by_category(tables, "", blocks)


def _describing(tables: MethodTables, reasons: Reasons) -> Iterator[str]:
    for revision in tables.sheet.describing:
        reason = join_sentences(reasons.lateness([revision]), revision.reason(current_language()))
        yield join_sentences(reason, reasons.facts([revision]) + tr("."), *reasons.sources([revision]))


def _subsection(heading: str, blocks: Iterable[Block]) -> list[Block]:
    body = [*blocks]
    return [Heading(heading, 2), *body] if body else []


def _by_category(
    tables: MethodTables, section: str, blocks: dict[str, list[Block]] | None = None
) -> Iterator[Block]:
    """Yield each category's prose for a section and then its blocks, under a heading if it lies beneath."""
    for category_id in tables.sheet.category_ids:
        own = [*_prose(tables, category_id, section), *(blocks or {}).get(category_id, ())]
        if own and category_id != tables.sheet.category_id:
            yield Heading(tables.category(category_id), 3)
        yield from own


def _prose(tables: MethodTables, category_id: str, section: str) -> Iterator[Block]:
    if prose := tables.sheet.descriptions.prose(category_id, section):
        lines = in_language(prose.text, current_language()).splitlines()
        yield from (Paragraph(line.strip()) for line in lines if line.strip())
        if prose.written_for:
            yield Paragraph(
                tr("This text was written for {name}.", name=submission_name(prose.written_for)), "note"
            )
