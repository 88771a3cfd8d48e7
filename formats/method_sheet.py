"""A category's method document, written from the log."""

from collections.abc import Iterator

from asfiled.domain.gases import GHG, unit_of
from asfiled.domain.text import in_language
from asfiled.formats.documents import PAGE, Block, Document, Heading, Paragraph, Picture, Room
from asfiled.formats.layouts.names import category_name, gas_name, measure
from asfiled.formats.layouts.numbers import decimals_for
from asfiled.formats.layouts.parts import chosen, items, section, subtitle
from asfiled.formats.layouts.reasons import Reasons
from asfiled.formats.layouts.words import Words
from asfiled.formats.method_stages import history
from asfiled.formats.method_tables import MethodTables
from asfiled.formats.numbering import numbered
from asfiled.formats.plots import Curve, time_series
from asfiled.projections.answers import EVERYTHING, Selection
from asfiled.projections.figures import standing
from asfiled.projections.method_record import MethodRecord, Term
from asfiled.projections.view import View

_GASES_PLOTTED, _PARTS_PLOTTED = 3, 7


def method_sheet(
    view: View,
    category: object,
    submission: object,
    selection: Selection = EVERYTHING,
    *,
    lang: str = "en",
    plots: bool = True,
    room: Room = PAGE,
) -> Document:
    """Return the sheet. Leave out the `plots` for a format that cannot show them."""
    record, say = MethodRecord(view, category, submission, selection), Words(lang)
    tables, reasons = MethodTables(record, say, room), Reasons(view, say)
    blocks = [
        *section(say("Emissions and removals", "排出・吸収量の推移"), _trend(tables, plots)),
        *section(say("Method", "排出・吸収量算定方法"), _method(tables)),
        *section(say("How the method has changed", "算定方法の改訂経緯"), history(tables, reasons)),
    ]
    notes = [in_language(note, lang) for note in standing(view, record.entry)]
    legend = section(say.heading("notes"), items([*tables.marks.legend(), *reasons.legend()]))
    name = say.submission(record.entry.id)
    gases = say.list((gas_name(say, gas) for gas in record.gases), 6)
    return Document(
        say.aside(_name(tables, record.key), gases),
        subtitle(view, say, say(f"the method in {name}", f"{name}の算定方法"), chosen(say, selection)),
        [*items(notes), *numbered(blocks, say, levels=2), *legend],
        lang,
    )


def _name(tables: MethodTables, key: str) -> str:
    return category_name(tables.record.view, tables.record.tree, key, tables.say)


def _trend(tables: MethodTables, plots: bool) -> Iterator[Block]:
    record, say = tables.record, tables.say
    gases = [gas for gas in record.gases if _shown_series(record, gas)]
    if not gases:
        yield Paragraph(
            say("This submission has no figures for the category.", "この提出には該当する値がない。")
        )
        return
    plotted = gases if len(gases) <= _GASES_PLOTTED or record.selection.gases else [GHG]
    for gas in plotted if plots else ():
        yield from _plot(tables, gas)
    years, rows, recomputed = record.selection.among_years(record.results.years), [], False
    for gas in gases:
        for key in _shown_series(record, gas):
            series, what = record.results.series(key, gas), measure(say, gas, unit_of(gas))
            decimals = decimals_for(series.cells.values())
            label = what if key == record.key else f"{record.tree.nodes[key].code}, {what}"
            rows.append(
                ([label], [tables.cell(series.cells.get(y), decimals, series.basis(y)) for y in years])
            )
            if key == record.key and (computed := record.by_method(gas)):
                recomputed = True
                rows.append(([_by_method(say)], [tables.cell(computed.get(y), decimals) for y in years]))
    name = say.submission(record.entry.id)
    if years:
        yield tables.over_years([""], rows, years, say(f"The figures of {name}", f"{name}の排出・吸収量"))
    if recomputed:
        note = say(
            f"The figures were imported as filed. '{_by_method(say)}' is what the formulas and inputs below "
            "give, which need not be the same.",
            f"排出・吸収量は報告値である。「{_by_method(say)}」は以下の算定式と入力値から求めた値で、"
            "報告値と一致するとは限らない。",
        )
        yield Paragraph(note, "note")


def _by_method(say: Words) -> str:
    return say("By the method", "算定式による値")


def _shown_series(record: MethodRecord, gas: str) -> list[str]:
    """Return the category if it has figures for a gas, or else the highest categories beneath it that do."""

    def highest(key: str) -> list[str]:
        if record.results.series(key, gas).cells:
            return [key]
        return [each for part in record.tree.parts(key) for each in highest(part)]

    return highest(record.key)


def _plot(tables: MethodTables, gas: str) -> Iterator[Block]:
    record, say = tables.record, tables.say
    parts = [key for key in record.tree.parts(record.key) if record.tree.nodes[key].counts(gas)]
    keys = _shown_series(record, gas)
    keys += parts if keys == [record.key] and 1 < len(parts) <= _PARTS_PLOTTED else []
    curves = []
    for key in keys:
        series = record.results.series(key, gas)
        rebuilt = any(series.basis(year) == "reconstructed" for year in series.cells)
        label = say.aside(_name(tables, key), say.term("reconstructed") if rebuilt else "")
        curves.append(Curve(label, series.cells, rebuilt))
    curves.append(Curve(_by_method(say), record.by_method(gas), True))
    if curves := [curve for curve in curves if any(isinstance(c, float) for c in curve.cells.values())]:
        name = gas_name(say, gas)
        yield Picture(time_series(curves, unit=unit_of(gas)), say(f"The trend of {name}", f"{name}の推移"))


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
    return [] if key == tables.record.key else [Heading(_name(tables, key), 3)]
