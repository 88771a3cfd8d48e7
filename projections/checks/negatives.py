"""`negative-emission`: a figure below zero where there can be no removal."""

from collections.abc import Iterator

from asfiled.domain.cells import amount
from asfiled.domain.gases import GHG, unit_of
from asfiled.domain.identifiers import TOTALS, show_years
from asfiled.domain.tolerances import NOISE
from asfiled.language import Message
from asfiled.projections.checks.context import CheckContext, Finding, Wording, figure

_NEGATIVE = Wording(
    "negative-emission",
    Message("Is {value} {unit}, where there can be no removal; it is negative in {years}."),
    Message("Check the signs and the units. In a formula, 70 % is 0.7."),
)


def negative_emissions(context: CheckContext) -> Iterator[Finding]:
    """Find the series that are below zero in a year in which none of their parts is."""
    for category_id, gas in context.series():
        years = _negative_years(context, category_id, gas)
        if not years or _may_be_removal(context, category_id, gas):
            continue
        if not context.has_method(category_id, gas):
            years = years.difference(
                *(_negative_years(context, *each) for each in context.beneath(category_id, gas))
            )
        if years:
            cells = context.results.series(category_id, gas).cells
            year = min(years, key=lambda year: (amount(cells[year]), -year))
            values = {"value": figure(cells[year]), "unit": unit_of(gas), "years": show_years(years)}
            yield Finding(
                _NEGATIVE, category_id, gas, year, -amount(cells[year]) * context.weight(gas), values
            )


def _negative_years(context: CheckContext, category_id: str, gas: str) -> set[int]:
    cells = context.results.series(category_id, gas).cells
    if not (years := {year for year in context.years if amount(cells.get(year)) < 0}):
        return years
    noise = NOISE * max(abs(amount(cell)) for cell in cells.values())
    return {year for year in years if amount(cells[year]) < -noise}


def _may_be_removal(context: CheckContext, category_id: str, gas: str) -> bool:
    """Land and wood products remove CO2, and a memo item may record carbon that is stored."""
    tree = context.tree
    if gas not in ("CO2", GHG):
        return False
    if category_id.startswith(TOTALS) or not tree.nodes[category_id].counts(gas):
        return True
    return any(tree.nodes[each].lulucf for each in (category_id, *tree.descendants(category_id)))
