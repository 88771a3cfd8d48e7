"""`unexplained-recalculation`: a change since the preceding submission that no revision accounts for."""

from collections.abc import Iterator, Sequence

from asfiled.domain.cells import Unknown, amount
from asfiled.domain.gases import unit_of
from asfiled.domain.identifiers import WITH_LULUCF, WITHOUT_LULUCF, show_years, submission_order
from asfiled.domain.memo_items import TOTALS_WITH_INDIRECT_CO2
from asfiled.domain.tolerances import AGREEMENT, NOISE
from asfiled.language import Message
from asfiled.projections.checks.context import CheckContext, Finding, Wording, figure, percent
from asfiled.projections.recalculation.attribution import UNEXPLAINED, Attribution
from asfiled.projections.recalculation.comparison import Comparison

YearsBySeries = dict[tuple[str, str], list[int]]

_RECORD_THE_CAUSE = Message(
    "Record the revision that caused it, or correct the figure. To ask the experts, use `asfiled worksheet`."
)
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
    """Yield the changes with no cause. What the previous submission lacks is held to an earlier one."""
    if (attribution := context.attribution) is None:
        return
    view, comparison = context.view, attribution.comparison
    earlier, gaps = comparison.previous.record, YearsBySeries()
    older = (
        each for each in view.state.in_order() if submission_order(each.id) < submission_order(earlier.id)
    )
    older_years = sorted({year for each in older for year in each.all_years}.intersection(context.years))
    for category_id in context.category_ids:
        for gas in filter(context.wants, comparison.gases(category_id)):
            yield from _unexplained(context, attribution, category_id, gas, context.years)
            if years := _uncompared(comparison, category_id, gas, older_years):
                gaps[category_id, gas] = years
    while gaps and (before := view.compared_with(earlier.id)):
        earlier, left = before, YearsBySeries()
        for (category_id, gas), years in gaps.items():
            is_held = not set(years).isdisjoint(earlier.all_years)
            cells = view.official(earlier.id).series(category_id, gas).cells if is_held else {}
            if known := [year for year in years if isinstance(cells.get(year), float | str)]:
                since = view.attribution(earlier.id, context.record.id)
                yield from _unexplained(context, since, category_id, gas, known)
            if unknown := [year for year in years if year not in known]:
                left[category_id, gas] = unknown
        gaps = left


def _uncompared(comparison: Comparison, category_id: str, gas: str, years: Sequence[int]) -> list[int]:
    """Return the years that are known now, and of which the previous submission says nothing."""
    previous, latest, _ = comparison.pair(category_id, gas)
    return [
        year
        for year in years
        if (year not in comparison.compared_years or isinstance(previous.get(year), Unknown))
        and isinstance(latest.get(year), float | str)
    ]


def _unexplained(
    context: CheckContext, attribution: Attribution, category_id: str, gas: str, among: Sequence[int]
) -> Iterator[Finding]:
    own = _arising(attribution, category_id, gas)
    if years := [year for year in own if year in among]:
        year = max(reversed(years), key=lambda year: abs(own[year]))
        yield _finding(context, attribution.comparison, category_id, gas, year, own[year], years)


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
