"""A category's method document, written from the log."""

from collections.abc import Iterator

from asfiled.domain.text import in_language
from asfiled.formats.documents import Block, Document, Heading, Paragraph, Room
from asfiled.formats.layouts.names import gas_name
from asfiled.formats.layouts.parts import chosen, items, section, subtitle
from asfiled.formats.layouts.reasons import Reasons
from asfiled.formats.layouts.words import Words
from asfiled.formats.reports.method_stages import history
from asfiled.formats.reports.method_tables import MethodTables
from asfiled.formats.reports.method_trend import trend
from asfiled.formats.reports.numbering import numbered
from asfiled.projections.answers import EVERYTHING, Selection
from asfiled.projections.figures import standing
from asfiled.projections.reports.method_record import MethodRecord, Term
from asfiled.projections.view import View

PAPER = Room(108)
"""Digits and commas are narrow, so a page holds a decade of six-digit values."""


def method_sheet(
    view: View,
    category: object,
    submission: object,
    selection: Selection = EVERYTHING,
    *,
    lang: str = "en",
    plots: bool = True,
    room: Room = PAPER,
) -> Document:
    """Return the sheet. Leave out the `plots` for a format that cannot show them."""
    record, say = MethodRecord(view, category, submission, selection), Words(lang)
    tables, reasons = MethodTables(record, say, room), Reasons(view, say)
    blocks = [
        *section(say("Emissions and removals", "排出・吸収量の推移"), trend(tables, plots)),
        *section(say("Method", "排出・吸収量算定方法"), _method(tables)),
        *section(say("How the method has changed", "算定方法の改訂経緯"), history(tables, reasons)),
    ]
    notes = [in_language(note, lang) for note in standing(view, record.entry)]
    legend = section(say.heading("notes"), items([*tables.marks.legend(), *reasons.legend()]))
    name = say.submission(record.entry.id)
    gases = say.list((gas_name(say, gas) for gas in record.gases), 6)
    return Document(
        say.aside(tables.category(record.key), gases),
        subtitle(view, say, say(f"the method in {name}", f"{name}の算定方法"), chosen(say, selection)),
        [*items(notes), *numbered(blocks, say, levels=2), *legend],
        lang,
    )


def _method(tables: MethodTables) -> Iterator[Block]:
    record, say = tables.record, tables.say
    terms = [term for key in record.keys for term in record.terms(key)]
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
    with_formulas = {term.key for term in terms if not term.table}
    if with_formulas:
        yield Heading(say("Formulas", "排出・吸収量算定式"), 2)
    for key, own in _by_category(tables, [term for term in terms if term.key in with_formulas]):
        yield from _subheading(tables, key)
        yield from tables.formulas(own)
        yield from tables.symbols(own, say("The names in the formulas", "算定式の記号"))
    for heading, group in groups.items():
        yield from [Heading(heading, 2)] if group else []
        for key, own in _by_category(tables, group):
            yield from _subheading(tables, key)
            yield from tables.values(own, heading)


def _by_category(tables: MethodTables, terms: list[Term]) -> list[tuple[str, list[Term]]]:
    return [(key, own) for key in tables.record.keys if (own := [t for t in terms if t.key == key])]


def _subheading(tables: MethodTables, key: str) -> list[Block]:
    return [] if key == tables.record.key else [Heading(tables.category(key), 3)]
