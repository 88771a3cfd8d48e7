"""The `progress` query: how much of a submission's recalculation has its reasons, by owner."""

from collections import Counter
from dataclasses import dataclass
from typing import Annotated, TypedDict, cast

from asfiled.domain.identifiers import WITH_LULUCF, code_order
from asfiled.domain.revisions import DRIVERS
from asfiled.projections.checks.stale import stale_reasons
from asfiled.projections.labels import Labels
from asfiled.projections.queries.answer import InventoryAnswer
from asfiled.projections.queries.options import ProgressOptions
from asfiled.projections.queries.worksheet import owner_or_sector
from asfiled.projections.recalculation.attribution import SORTS as EXPLAINED
from asfiled.projections.recalculation.attribution import Attribution
from asfiled.projections.rows import Column, columns_of, example
from asfiled.projections.standing import standing
from asfiled.projections.view import InventoryView
from asfiled.projections.worksheets.findings import attribution_of, unexplained_amounts

TOTAL = "total"
SORTS = (*EXPLAINED, "unexplained")
_COUNTS = ("findings", "answered", "stale")

Amount = Annotated[float, Column("In kt CO2e: netted in each cell, and then added without sign.", (120.5,))]


class ProgressRow(TypedDict):
    owner: Annotated[str, Column("An owner, or else a sector's code, or `total`.", ("1",))]
    findings: Annotated[int, Column("The categories, gases and drivers that changed.", (12,))]
    answered: Annotated[int, example(9)]
    stale: Annotated[int, Column("Those whose reason was given for other figures.", (0,))]
    change: Amount
    computed: Amount
    declared: Amount
    derived: Amount
    stated: Amount
    unexplained: Amount


@dataclass(eq=False, kw_only=True)
class ProgressAnswer(InventoryAnswer[ProgressOptions, ProgressRow]):
    submission: str
    previous: str
    sector_ids: list[str | None]
    """For each row, the id of its sector if it is a sector's."""


def run(view: InventoryView, options: ProgressOptions) -> ProgressAnswer:
    attribution = attribution_of(view, options.submission)
    comparison, tree = attribution.comparison, attribution.comparison.tree
    previous, latest = comparison.previous.record, comparison.latest.record
    drivers, stale = view.drivers(previous.id, latest.id), _stale_drivers(view, latest.id)
    tallies: dict[tuple[str, str | None], Counter[str]] = {}
    for category_id in tree.order:
        for gas in comparison.gases(category_id):
            # What a move takes from one sum to another is no finding.
            years, outdated = attribution.arising(category_id, gas), stale.get((category_id, gas), set())
            still_open = unexplained_amounts(attribution, category_id, gas).keys()
            changed = (each.driver for year in years for each in drivers.own(category_id, gas, year))
            found = set(DRIVERS).intersection(changed).union(still_open)
            if found or outdated or years:
                tally = tallies.setdefault(owner_or_sector(view, tree, category_id, options.by), Counter())
                # A reason is stale too if the change that it was given for has gone.
                stale_count = len(outdated & found) or min(len(outdated), 1)
                tally.update(findings=len(found), answered=len(found - still_open), stale=stale_count)
                if category_id == WITH_LULUCF or WITH_LULUCF in tree.sums_above(category_id, gas):
                    tally.update(_amounts(attribution, category_id, gas))
    owners = sorted(tallies, key=lambda owner: code_order(owner[0].casefold()))
    rows = [_row(owner[0], tallies[owner]) for owner in owners]
    return ProgressAnswer(
        "progress",
        columns_of(ProgressRow),
        [*rows, _row(TOTAL, sum(tallies.values(), Counter()))],
        subject=(latest.id,),
        notes=standing(view, previous, latest),
        options=options,
        labels=Labels(view),
        submission=latest.id,
        previous=previous.id,
        sector_ids=[*(sector_id for _, sector_id in owners), None],
    )


def _stale_drivers(view: InventoryView, submission: str) -> dict[tuple[str, str], set[str]]:
    """Return, by series, the drivers that its stale reasons explain."""
    stale: dict[tuple[str, str], set[str]] = {}
    for name, cells in stale_reasons(view, submission).items():
        changes = view.state.revisions[name].changes
        for category_id, gas in {(cell.category_id, cell.gas) for cell in cells}:
            named = changes[category_id].drivers_of(gas) if category_id in changes else ()
            stale.setdefault((category_id, gas), set()).update(named or DRIVERS)
    return stale


def _amounts(attribution: Attribution, category_id: str, gas: str) -> dict[str, float]:
    """Return the change that arises in a series, and each sort of effect: netted by cell, in kt CO2e."""
    weight = attribution.comparison.factors(gas)[1] or 0.0
    amounts = dict.fromkeys(("change", *SORTS), 0.0)
    for shares in attribution.arising(category_id, gas).values():
        net = dict.fromkeys(SORTS, 0.0)
        for cause, effect in shares.items():
            net[cause.how or "unexplained"] += effect
        for name, effect in (net | {"change": sum(shares.values())}).items():
            amounts[name] += abs(effect) * weight
    return amounts


def _row(owner: str, tally: Counter[str]) -> ProgressRow:
    counts = {name: tally[name] for name in _COUNTS}
    amounts = {name: float(tally[name]) for name in ("change", *SORTS)}
    return cast(ProgressRow, {"owner": owner, **counts, **amounts})
