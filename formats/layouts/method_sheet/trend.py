"""The opening of a method sheet: the category's figures, plotted and in a table."""

from collections.abc import Iterator

from asfiled.domain.cells import Unknown
from asfiled.domain.gases import GHG, unit_of
from asfiled.formats.document import Block, Paragraph, Picture
from asfiled.formats.layouts.common.names import gas_name, measure
from asfiled.formats.layouts.common.numbers import decimals_for
from asfiled.formats.layouts.method_sheet.tables import MethodTables
from asfiled.formats.layouts.words import Words
from asfiled.formats.writers.plots import Curve, time_series
from asfiled.projections.reports.method_sheet import MethodSheet
from asfiled.projections.results.sums import Series

_GASES_PLOTTED, _PARTS_PLOTTED = 3, 7


def trend(tables: MethodTables, plots: bool) -> Iterator[Block]:
    record, say = tables.record, tables.say
    gases = [gas for gas in record.gases if _shown_series(record, gas)]
    if not gases:
        yield Paragraph(
            say("This submission has no figures for the category.", "この提出には該当する値がない。")
        )
        return
    yield from (Paragraph(_why_unknown(tables, gas)) for gas in gases if _is_unknown(record, gas))
    plotted = gases if len(gases) <= _GASES_PLOTTED or record.selection.gases else [GHG]
    for gas in plotted if plots else ():
        yield from _plot(tables, gas)
    years, rows, recomputed = record.selection.among_years(record.results.years), [], False
    for gas in gases:
        for category_id in [] if _is_unknown(record, gas) else _shown_series(record, gas):
            series, what = record.results.series(category_id, gas), measure(say, gas, unit_of(gas))
            decimals = decimals_for(series.cells.values())
            label = (
                what
                if category_id == record.category_id
                else f"{record.tree.nodes[category_id].code}, {what}"
            )
            rows.append(
                ([label], [tables.cell(series.cells.get(y), decimals, series.basis(y)) for y in years])
            )
            if category_id == record.category_id and (computed := record.by_method(gas)):
                recomputed = True
                rows.append(([_by_method(say)], [tables.cell(computed.get(y), decimals) for y in years]))
    name = say.submission(record.record.id)
    if years and rows:
        yield from tables.over_years(
            [""], rows, years, say(f"The figures of {name}", f"{name}の排出・吸収量")
        )
    if recomputed:
        note = say(
            f"The figures were imported as filed. '{_by_method(say)}' is what the formulas and inputs below "
            "give, which need not be the same.",
            f"排出・吸収量は報告値である。「{_by_method(say)}」は以下の算定式と入力値から求めた値で、"
            "報告値と一致するとは限らない。",
        )
        yield Paragraph(note, "note")


def _why_unknown(tables: MethodTables, gas: str) -> str:
    record, say = tables.record, tables.say
    cells = record.results.series(record.category_id, gas).cells.values()
    missing = say.list(sorted({n for cell in cells if isinstance(cell, Unknown) for n in cell.missing}), 12)
    name, then = gas_name(say, gas), say.submission(record.record.id)
    return say.sentences(
        say(f"In {then}, the figures for {name} are unknown.", f"{then}の{name}の値は不明である。"),
        missing and say(f"Missing: {missing}.", f"不足：{missing}。"),
    )


def _by_method(say: Words) -> str:
    return say("By the method", "算定式による値")


def _shown_series(record: MethodSheet, gas: str) -> list[str]:
    """Return the category if it has figures for a gas, or else the highest categories beneath it that do."""

    def highest(category_id: str) -> list[str]:
        if record.results.series(category_id, gas).cells:
            return [category_id]
        return [each for part in record.tree.parts(category_id) for each in highest(part)]

    return highest(record.category_id)


def _plot(tables: MethodTables, gas: str) -> Iterator[Block]:
    record, say = tables.record, tables.say
    parts = [
        category_id
        for category_id in record.tree.parts(record.category_id)
        if record.tree.nodes[category_id].counts(gas)
    ]
    category_ids = _shown_series(record, gas)
    category_ids += parts if category_ids == [record.category_id] and 1 < len(parts) <= _PARTS_PLOTTED else []
    curves = [
        _curve(say, tables.category(category_id), record.results.series(category_id, gas))
        for category_id in category_ids
    ]
    curves.append(Curve(_by_method(say), record.by_method(gas), True))
    curves = [curve for curve in curves if any(isinstance(cell, float) for cell in curve.cells.values())]
    name = gas_name(say, gas)
    caption = say(f"The trend of {name}", f"{name}の推移")
    if not curves and _is_unknown(record, gas) and (known := record.best_known(gas)):
        then = say.submission(known[0])
        curves = [_curve(say, say.aside(tables.category(record.category_id), then), known[1])]
        caption = say(f"{caption} in {then}", f"{caption}（{then}）")
    if curves:
        yield Picture(time_series(curves, unit=unit_of(gas)), caption)


def _curve(say: Words, name: str, series: Series) -> Curve:
    rebuilt = any(series.basis(year) == "reconstructed" for year in series.cells)
    return Curve(say.aside(name, say.term("reconstructed") if rebuilt else ""), series.cells, rebuilt)


def _is_unknown(record: MethodSheet, gas: str) -> bool:
    cells = record.results.series(record.category_id, gas).cells.values()
    return bool(cells) and all(isinstance(cell, Unknown) for cell in cells)
