"""`unexplained-recalculation`: a change since the preceding submission that no revision accounts for."""

from collections.abc import Iterator

from asfiled.domain.cells import amount
from asfiled.domain.gases import unit_of
from asfiled.domain.identifiers import WITH_LULUCF, WITHOUT_LULUCF, show_years
from asfiled.domain.memo_items import TOTALS_WITH_INDIRECT_CO2
from asfiled.domain.tolerances import AGREEMENT, NOISE
from asfiled.language import Message
from asfiled.projections.checks.context import CheckContext, Finding, Wording, figure, percent
from asfiled.projections.recalculation.attribution import UNEXPLAINED, Attribution
from asfiled.projections.recalculation.comparison import Comparison

_RECORD_THE_CAUSE = Message("Record the revision that caused it, or correct the figure.")
_UNEXPLAINED = Wording(
    "unexplained-recalculation",
    Message("Changed from {previous} to {latest} {unit}{percent} since {since}; no cause for {years}."),
    _RECORD_THE_CAUSE,
)
_PARTLY_UNEXPLAINED = Wording(
    "unexplained-recalculation",
    Message(
        "Changed from {previous} to {latest} {unit} since {since}; neither its revisions nor its parts "
        "account for {rest} of that. No cause for {years}."
    ),
    _RECORD_THE_CAUSE,
)
_BEYOND_TOTAL = Wording(
    "unexplained-recalculation",
    Message(
        "What it adds to the national total, such as indirect CO2, changed by {rest} {unit} since "
        "{since}; no cause for {years}."
    ),
    _RECORD_THE_CAUSE,
)


def unexplained_recalculations(context: CheckContext) -> Iterator[Finding]:
    if (attribution := context.attribution) is None:
        return
    comparison = attribution.comparison
    for category_id in context.category_ids:
        for gas in filter(context.wants, comparison.gases(category_id)):
            own = _arising(attribution, category_id, gas)
            if years := context.selection.among_years(own):
                year = max(reversed(years), key=lambda year: abs(own[year]))
                yield _finding(context, comparison, category_id, gas, year, own[year], years)


def _arising(attribution: Attribution, category_id: str, gas: str) -> dict[int, float]:
    """Return the unexplained part of each change, less what another series' row already answers for."""
    comparison = attribution.comparison
    own = _own(attribution, category_id, gas)
    repeated = [_own(attribution, WITHOUT_LULUCF, gas)] if category_id == WITH_LULUCF else []
    if own and category_id in TOTALS_WITH_INDIRECT_CO2:
        # The change in indirect CO2 shows in both of these totals, and in both `CO2` and `GHG`.
        totals = [each for each in reversed(TOTALS_WITH_INDIRECT_CO2) if each in comparison.tree.nodes]
        series = [(total, each) for total in totals for each in dict.fromkeys(("CO2", gas))]
        repeated = [_arising(attribution, *each) for each in series[: series.index((category_id, gas))]]
    if not any(repeated):
        return own
    latest = comparison.pair(category_id, gas).latest
    rests = {year: rest - sum(each.get(year, 0.0) for each in repeated) for year, rest in own.items()}
    return {year: rest for year, rest in rests.items() if abs(rest) > NOISE * abs(amount(latest.get(year)))}


def _own(attribution: Attribution, category_id: str, gas: str) -> dict[int, float]:
    """Return what arises unexplained in a series, in the years in which `recalc` shows something so."""
    shown = attribution.of(category_id, gas)
    return {
        year: shares[UNEXPLAINED]
        for year, shares in attribution.arising(category_id, gas).items()
        if UNEXPLAINED in shares and UNEXPLAINED in shown.get(year, ())
    }


def _finding(
    context: CheckContext,
    comparison: Comparison,
    category_id: str,
    gas: str,
    year: int,
    rest: float,
    years: list[int],
) -> Finding:
    pair = comparison.pair(category_id, gas)
    previous, latest = pair.previous.get(year), pair.latest.get(year)
    difference = pair.differences.get(year, 0.0)
    values = {
        "previous": "–" if previous is None else figure(previous, apart=difference),
        "latest": "–" if latest is None else figure(latest, apart=difference),
        "percent": percent(difference, amount(previous)),
        "rest": figure(rest, signed=True),
        "unit": unit_of(gas),
        "years": show_years(years),
        "since": comparison.previous.record.id,
    }
    whole = abs(rest - difference) <= AGREEMENT * abs(difference)
    wording = _UNEXPLAINED if whole else _PARTLY_UNEXPLAINED
    wording = _BEYOND_TOTAL if category_id in TOTALS_WITH_INDIRECT_CO2 else wording
    return Finding(wording, category_id, gas, year, abs(rest) * context.weight(gas), values)
