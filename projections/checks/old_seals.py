"""`old-seal`: a seal that holds other figures than today's rules would give."""

from collections.abc import Iterator

from asfiled.domain.cells import Cell, Unknown, amount
from asfiled.domain.gases import GHG, unit_of
from asfiled.domain.identifiers import show_years
from asfiled.domain.seals import RULES
from asfiled.domain.tolerances import NOISE
from asfiled.language import Message
from asfiled.projections.checks.context import CheckContext, Finding, Wording, figure
from asfiled.projections.view import InventoryView

_OLD_SEAL = Wording(
    "old-seal",
    Message("Sealed under earlier rules with {held}, where today's give {today}; they differ in {years}."),
    Message("The seal stands. Open a resubmission to correct it."),
)


def outdated_sums(context: CheckContext) -> Iterator[Finding]:
    """Yield the highest of the chosen series that differ. A `GHG` stands for its category's gases."""
    record, held = context.record, context.results.official
    if not record.seal or record.seal.rules == RULES:
        return
    state = context.view.state.before(record.seal.position)
    today = InventoryView(state).draft(record.id, complete=record.seal.complete)
    gaps: dict[tuple[str, str], dict[int, tuple[Cell | None, Cell | None]]] = {}
    for category_id in filter(today.tree.nodes.__contains__, context.category_ids):
        for gas in filter(
            context.wants, dict.fromkeys([*held.gases(category_id), *today.gases(category_id)])
        ):
            sealed, now = held.series(category_id, gas).cells, today.series(category_id, gas).cells
            pairs = {year: (sealed.get(year), now.get(year)) for year in context.years}
            if differing := {year: pair for year, pair in pairs.items() if _differ(*pair)}:
                gaps[category_id, gas] = differing
    for (category_id, gas), differing in gaps.items():
        above = {(each, either) for each in context.tree.ancestors(category_id) for either in (gas, GHG)}
        if above & gaps.keys() or (gas != GHG and (category_id, GHG) in gaps):
            continue
        sizes = {year: abs(amount(was) - amount(given)) for year, (was, given) in differing.items()}
        year = max(reversed(sizes), key=sizes.__getitem__)
        was, given = (_shown(cell, gas, sizes[year]) for cell in differing[year])
        values = {"held": was, "today": given, "years": show_years(differing)}
        yield Finding(_OLD_SEAL, category_id, gas, year, sizes[year] * context.weight(gas), values)


def _differ(held: Cell | None, today: Cell | None) -> bool:
    if isinstance(held, Unknown) or isinstance(today, Unknown):
        return type(held) is not type(today)
    return abs(amount(held) - amount(today)) > NOISE * abs(amount(held))


def _shown(cell: Cell | None, gas: str, apart: float) -> object:
    if cell is None or isinstance(cell, Unknown):
        return Message("no figure") if cell is None else Message("an unknown figure")
    return f"{figure(cell, apart=apart)} {unit_of(gas)}" if isinstance(cell, float) else cell
