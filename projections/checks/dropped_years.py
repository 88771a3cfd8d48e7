"""`year-dropped`: a year for which the previous submission has numbers, and this one has nothing."""

from collections.abc import Iterator

from asfiled.domain.gases import gas_order
from asfiled.domain.identifiers import WITH_LULUCF, show_years
from asfiled.language import Message
from asfiled.projections.checks.context import CheckContext, Finding, Wording

_DROPPED = Wording(
    "year-dropped",
    Message("Submission {since} has figures for {years}, and this one has none."),
    Message("Import those years too: every submission covers the whole series."),
)


def dropped_years(context: CheckContext) -> Iterator[Finding]:
    """Yield one finding for the years that are lost whole, and one for each gas that lost others."""
    comparison = context.comparison
    if not comparison or context.record.state == "past" or context.view.state.inventory.partial:
        return
    previous, latest = comparison.previous, comparison.missing_cells[1]
    years = context.selection.among_years(previous.years)
    lacking = {
        gas: [year for year in years if latest.lacks_year(gas, year)]
        for gas in sorted(comparison.missing_cells[0].gases, key=gas_order)
        if context.wants(gas)
    }
    lost: dict[str | None, dict[int, float]] = {}
    for gas in filter(lacking.__getitem__, lacking):
        for category_id in context.category_ids:
            cells = previous.official.series(category_id, gas).cells
            for year in lacking[gas]:
                if isinstance(cell := cells.get(year), float) and not context.tree.nodes[category_id].partial:
                    sizes = lost.setdefault(gas if year in latest.years else None, {})
                    sizes[year] = max(sizes.get(year, 0.0), abs(cell) * context.weight(gas))
    place = WITH_LULUCF if WITH_LULUCF in context.category_ids else context.category_ids[0]
    for lost_gas, sizes in lost.items():
        values = {"since": previous.record.id, "years": show_years(sizes)}
        yield Finding(_DROPPED, place, lost_gas, max(sizes), max(sizes.values()), values)
