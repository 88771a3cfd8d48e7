"""The opening of a method sheet: the category's figures, plotted and in a table."""

from collections.abc import Iterator

from asfiled.domain.cells import Unknown
from asfiled.domain.gases import GHG, unit_of
from asfiled.formats.document import Block, Paragraph, Picture
from asfiled.formats.layouts.common.names import gas_name, measure
from asfiled.formats.layouts.common.numbers import decimals_for
from asfiled.formats.layouts.common.terms import submission_name, term_for
from asfiled.formats.layouts.method_sheet.stacks import Stack, further_plots, further_quantities, stack_of
from asfiled.formats.layouts.method_sheet.tables import MethodTables
from asfiled.formats.writers.plots import Curve, time_series
from asfiled.language import tr, with_remark
from asfiled.projections.reports.method_sheet import MethodSheet
from asfiled.projections.results.sums import Series

_GASES_PLOTTED, _PARTS_PLOTTED = 3, 7


def trend(tables: MethodTables, plots: bool) -> Iterator[Block]:
    sheet = tables.sheet
    plots = plots and len(sheet.results.years) > 1
    gases = [gas for gas in sheet.gases if _shown_series(sheet, gas)]
    if not gases:
        yield Paragraph(tr("This submission has no figures for the category."))
        yield from further_plots(tables) if plots else ()
        return
    yield from (block for gas in gases if _is_unknown(sheet, gas) for block in _why_unknown(tables, gas))
    stacks = {gas: stack for gas in gases if (stack := stack_of(tables, gas))}
    plotted = gases if len(gases) <= _GASES_PLOTTED or sheet.selection.gases else [GHG]
    if plots:
        for gas in plotted:
            yield from _plot(tables, gas, stacks.get(gas))
    yield from further_plots(tables) if plots else ()
    years, rows, recomputed = sheet.selection.among_years(sheet.results.years), [], False
    for gas in gases:
        for category_id in [] if _is_unknown(sheet, gas) else _shown_series(sheet, gas):
            series, what = sheet.results.series(category_id, gas), measure(gas, unit_of(gas))
            decimals = decimals_for(series.cells.values())
            label = (
                what if category_id == sheet.category_id else f"{sheet.tree.nodes[category_id].code}, {what}"
            )
            rows.append(
                ([label], [tables.cell(series.cells.get(y), decimals, series.basis(y)) for y in years])
            )
            if category_id == sheet.category_id and (computed := sheet.by_method(gas)):
                recomputed = True
                rows.append(([_by_method()], [tables.cell(computed.get(y), decimals) for y in years]))
    name = submission_name(sheet.record.id)
    if years and rows:
        yield from tables.over_years([""], rows, years, tr("The figures of {name}", name=name))
    if recomputed:
        note = tr(
            "The figures were imported as filed. '{label}' is what the formulas and inputs below "
            "give, which need not be the same.",
            label=_by_method(),
        )
        yield Paragraph(note, "note")
    if not plots or tables.room.width is None:
        for gas, stack in stacks.items():
            yield from stack.table(tables, gas_name(gas), unit_of(gas))


def _why_unknown(tables: MethodTables, gas: str) -> Iterator[Block]:
    sheet = tables.sheet
    cells = sheet.results.series(sheet.category_id, gas).cells.values()
    names = {name for cell in cells if isinstance(cell, Unknown) for name in cell.missing}
    titles = {term.name: tables.title(term) for term in sheet.terms(sheet.category_id) if term.name in names}
    name, then = gas_name(gas), submission_name(sheet.record.id)
    yield Paragraph(tr("In {then}, the figures for {name} are unknown.", then=then, name=name))
    if missing := tr("; ").join([*titles.values(), *sorted(names - titles.keys())]):
        yield Paragraph(tr("Missing: {missing}.", missing=missing), "note")


def _by_method() -> str:
    return tr("By the method")


def _shown_series(sheet: MethodSheet, gas: str) -> list[str]:
    """Return the category if it has figures for a gas, or else the highest categories beneath it that do."""

    def highest(category_id: str) -> list[str]:
        if sheet.results.series(category_id, gas).cells:
            return [category_id]
        return [each for part in sheet.tree.parts(category_id) for each in highest(part)]

    return highest(sheet.category_id)


def _plot(tables: MethodTables, gas: str, stack: Stack | None) -> Iterator[Block]:
    sheet = tables.sheet
    if stack:
        series = sheet.results.series(sheet.category_id, gas)
        total = _curve(tr("Total"), series)
        caption = tr("The trend of {name}", name=gas_name(gas))
        yield from stack.plot(
            with_remark(caption, term_for("reconstructed") if total.dashed else ""), unit_of(gas), total
        )
        return
    parts = [
        category_id
        for category_id in sheet.tree.parts(sheet.category_id)
        if sheet.tree.nodes[category_id].counts(gas)
    ]
    category_ids = _shown_series(sheet, gas)
    category_ids += parts if category_ids == [sheet.category_id] and 1 < len(parts) <= _PARTS_PLOTTED else []
    curves = [
        _curve(tables.category(category_id), sheet.results.series(category_id, gas))
        for category_id in category_ids
    ]
    curves.append(Curve(_by_method(), sheet.by_method(gas), True))
    curves = [curve for curve in curves if any(isinstance(cell, float) for cell in curve.cells.values())]
    name = gas_name(gas)
    caption = tr("The trend of {name}", name=name)
    has_part = any(variable.unit == unit_of(gas) for variable, _ in further_quantities(tables))
    if not curves and not has_part and _is_unknown(sheet, gas) and (known := sheet.best_known(gas)):
        then = submission_name(known[0])
        curves = [_curve(with_remark(tables.category(sheet.category_id), then), known[1])]
        caption = tr("{caption} in {then}", caption=caption, then=then)
    if curves:
        yield Picture(time_series(curves, unit=unit_of(gas)), caption)


def _curve(name: str, series: Series) -> Curve:
    rebuilt = any(series.basis(year) == "reconstructed" for year in series.cells)
    return Curve(with_remark(name, term_for("reconstructed") if rebuilt else ""), series.cells, rebuilt)


def _is_unknown(sheet: MethodSheet, gas: str) -> bool:
    cells = sheet.results.series(sheet.category_id, gas).cells.values()
    return bool(cells) and all(isinstance(cell, Unknown) for cell in cells)
