"""A category's method document, written from the log."""

from collections.abc import Iterator

from asfiled.domain.text import in_language
from asfiled.formats.document import Block, Document, Heading, PageSize, Paragraph
from asfiled.formats.layouts.common.names import gas_name
from asfiled.formats.layouts.common.numbering import numbered
from asfiled.formats.layouts.common.parts import chosen, items, section, subtitle
from asfiled.formats.layouts.common.reasons import Reasons
from asfiled.formats.layouts.method_sheet.stages import history
from asfiled.formats.layouts.method_sheet.tables import MethodTables
from asfiled.formats.layouts.method_sheet.trend import trend
from asfiled.formats.layouts.words import Words
from asfiled.projections.queries.answer import EVERYTHING, Selection
from asfiled.projections.queries.results import standing
from asfiled.projections.reports.method_sheet import MethodSheet, MethodTerm
from asfiled.projections.view import InventoryView

PAPER = PageSize(108)
"""Digits and commas are narrow, so a page holds a decade of six-digit values."""


def method_sheet(
    view: InventoryView,
    category: object,
    submission: object,
    selection: Selection = EVERYTHING,
    *,
    lang: str = "en",
    plots: bool = True,
    size: PageSize = PAPER,
) -> Document:
    """Return the sheet. Leave out the `plots` for a format that cannot show them."""
    record, say = MethodSheet(view, category, submission, selection), Words(lang)
    tables, reasons = MethodTables(record, say, size), Reasons(view, say)
    blocks = [
        *section(say("Emissions and removals", "排出・吸収量の推移"), trend(tables, plots)),
        *section(say("Method", "排出・吸収量算定方法"), _method(tables)),
        *section(say("How the method has changed", "算定方法の改訂経緯"), history(tables, reasons)),
    ]
    notes = [in_language(note, lang) for note in standing(view, record.record)]
    legend = section(say.heading("notes"), items([*tables.marks.legend(), *reasons.legend()]))
    name = say.submission(record.record.id)
    gases = say.list((gas_name(say, gas) for gas in record.gases), 6)
    return Document(
        say.aside(tables.category(record.category_id), gases),
        subtitle(view, say, say(f"the method in {name}", f"{name}の算定方法"), chosen(say, selection)),
        [*items(notes), *numbered(blocks, say, levels=2), *legend],
        lang,
    )


def _method(tables: MethodTables) -> Iterator[Block]:
    record, say = tables.record, tables.say
    terms = [term for category_id in record.category_ids for term in record.terms(category_id)]
    if not terms:
        yield Paragraph(say("No formula or input is recorded.", "算定式と入力値の記録はない。"))
        return
    given = [term for term in terms if term.table or record.role(term)]
    inputs = [term for term in given if not term.is_emission]
    roles = {record.role(term) for term in inputs}
    groups = {
        say("Emission factors", "排出係数"): [t for t in inputs if record.role(t) == "emission-factor"],
        say("Activity data", "活動量"): [t for t in inputs if record.role(t) == "activity-data"],
        say("Other inputs", "その他の入力値") if roles != {None} else say("Inputs", "入力値"): [
            term for term in inputs if not record.role(term)
        ],
        say("Emissions given directly", "直接与えた排出・吸収量"): [t for t in given if t.is_emission],
    }
    with_formulas = {term.category_id for term in terms if not term.table}
    if with_formulas:
        yield Heading(say("Formulas", "排出・吸収量算定式"), 2)
    for category_id, own in _by_category(
        tables, [term for term in terms if term.category_id in with_formulas]
    ):
        yield from _subheading(tables, category_id)
        yield from tables.formulas(own)
        yield from tables.symbols(own, say("The names in the formulas", "算定式の記号"))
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
