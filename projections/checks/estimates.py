"""`no-longer-estimated`: a source that had a number, and is now `NE` or blank in the newest year."""

from collections.abc import Iterator
from itertools import product

from asfiled.domain.cells import Cell, amount
from asfiled.domain.gases import GHG, groups_of, unit_of
from asfiled.domain.identifiers import TOTALS, WITH_LULUCF, show_years
from asfiled.language import Message
from asfiled.projections.checks.completeness import REMEDY_FOR_A_BLANK
from asfiled.projections.checks.context import CheckContext, Finding, Wording, figure

_NO_LONGER = Wording(
    "no-longer-estimated",
    Message("NE in {years}, where submission {previous} had {value} {unit} in {year}."),
    Message("A source that was once estimated must be reported while it occurs. If it has ended, give NO."),
)
_LEFT_BLANK = Wording(
    "no-longer-estimated",
    Message("Blank in {year}, after {value} {unit} in {before}. The national total leaves it out."),
    REMEDY_FOR_A_BLANK,
)


def lost_estimates(context: CheckContext) -> Iterator[Finding]:
    """Yield the lowest series in which a number has become `NE`."""
    if not (comparison := context.comparison):
        return
    previous, tree = comparison.previous, context.tree

    def lost(category_id: str, gas: str) -> dict[int, int]:
        """Return each such year with the year of its number, which for a new year is the previous last."""
        cells, before = (each.series(category_id, gas).cells for each in (context.results, previous))
        years = (year for year in context.years if _is_not_estimated(cells.get(year)))
        pairs = ((year, min(year, max(previous.years, default=year))) for year in years)
        return {year: earlier for year, earlier in pairs if amount(before.get(earlier))}

    for category_id, gas in context.series():
        if category_id in TOTALS or not (years := lost(category_id, gas)):
            continue
        gases = [each for each in context.results.gases(category_id) if each != GHG] if gas == GHG else []
        beneath = [(each, g) for each in (category_id, *tree.descendants(category_id)) for g in (gas, *gases)]
        told = {year for each in beneath[1:] for year in lost(*each)}
        if own := {year: earlier for year, earlier in years.items() if year not in told}:
            before = previous.series(category_id, gas).cells
            worst = max(own, key=lambda year: (abs(amount(before[own[year]])), year == own[year], year))
            value = amount(before[own[worst]])
            values = {
                "years": show_years(own),
                "previous": previous.record.id,
                "value": figure(value),
                "unit": unit_of(gas),
                "year": own[worst],
            }
            yield Finding(_NO_LONGER, category_id, gas, worst, abs(value) * context.weight(gas), values)


def blanks_in_newest_year(context: CheckContext) -> Iterator[Finding]:
    """Yield a draft's series that stop a year short. Those that an earlier submission holds are `unknown`."""
    results, years = context.results, context.results.years
    if context.record.state != "draft" or context.record.complete or len(years) < 2:
        return
    before, newest = years[-2:]
    if newest not in context.years or (context.preceding and newest in context.preceding.all_years):
        return
    for category_id, gas in context.series():
        series = results.series(category_id, gas)
        if newest in series.cells or series.basis(before) != "reported":
            continue
        above, value = context.tree.sums_above(category_id, gas), amount(series.cells[before])
        holders = product((category_id, *above), groups_of(gas))
        is_held = any(newest in results.series(*each).own_numbers() for each in holders)
        if value and WITH_LULUCF in above and not is_held:
            values = {"year": newest, "value": figure(value), "unit": unit_of(gas), "before": before}
            yield Finding(_LEFT_BLANK, category_id, gas, newest, abs(value) * context.weight(gas), values)


def _is_not_estimated(cell: Cell | None) -> bool:
    """With `C` or `IE` beside it, the number may still be there, hidden or elsewhere."""
    return isinstance(cell, str) and "NE" in cell.split(",") and {"C", "IE"}.isdisjoint(cell.split(","))
