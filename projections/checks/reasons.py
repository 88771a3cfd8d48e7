"""`reason-too-broad` and `reason-against-data`: reasons that do not fit the changes that they explain."""

from collections.abc import Iterator

from asfiled.domain.gases import GHG, unit_of
from asfiled.domain.identifiers import TOTALS, WITHOUT_LULUCF, show_years
from asfiled.domain.lines import PARTS_TOLERANCE
from asfiled.domain.memo_items import TOTALS_WITH_INDIRECT_CO2
from asfiled.language import Message, join_list
from asfiled.projections.checks.context import MOST_NAMED, CheckContext, Finding, Wording, figure
from asfiled.projections.recalculation.amounts import names_driver
from asfiled.projections.recalculation.attribution import Attribution, ByYear, Cause
from asfiled.projections.recalculation.cells import is_significant

_ON_A_TOTAL = Wording(
    "reason-too-broad",
    Message("The only reason for {effect} {unit} stands on a national total ({revisions}); in {years}."),
    Message("Record the reason on the category where the change arises."),
)
_ON_A_SECTOR = Wording(
    "reason-too-broad",
    Message("The only reason for {effect} {unit} stands on its sector ({revisions}); in {years}."),
    Message("Record a reason on this category, or let that one name its drivers."),
    is_warning=True,
)
_CHECK_THE_KIND = Message("Check the reason, and replace it if it is of another kind.")
_AGAINST_DATA = {
    ("activity-data", "factor"): Wording(
        "reason-against-data",
        Message("Revision {revision} is of activity data, but the lines show only new factors; in {years}."),
        _CHECK_THE_KIND,
    ),
    ("emission-factor", "activity"): Wording(
        "reason-against-data",
        Message("Revision {revision} is of a factor, but the lines show only new activity; in {years}."),
        _CHECK_THE_KIND,
    ),
}
"""By a revision's kind, and the driver that contradicts it."""


def unfitting_reasons(context: CheckContext) -> Iterator[Finding]:
    if not (attribution := context.attribution) or not attribution.replay.revisions:
        return
    for category_id in context.category_ids:
        for gas in filter(context.wants, attribution.comparison.gases(category_id)):
            arising = attribution.arising(category_id, gas)
            given = {
                year: {cause: e for cause, e in arising[year].items() if cause.how not in ("", "computed")}
                for year in context.selection.among_years(arising)
            }
            if any(given.values()):
                yield from _too_broad(context, attribution, category_id, gas, given)
                yield from _against_data(context, attribution, category_id, gas, given)


def _too_broad(
    context: CheckContext, attribution: Attribution, category_id: str, gas: str, given: ByYear
) -> Iterator[Finding]:
    """Yield the error for a reason on a total, or else the warning for one on a sector."""
    above = [each for each in context.tree.ancestors(category_id) if each not in TOTALS]
    if category_id in TOTALS or (category_id in TOTALS_WITH_INDIRECT_CO2 and gas != "CO2"):
        return
    near = {*above, *context.tree.descendants(category_id), *context.view.methods.read_by([category_id])}
    changes = [each for place in near for each in attribution.replay.changes.get(place, ())]
    sector = above[-1] if above else None
    found: dict[Wording, list[tuple[float, int, Cause]]] = {_ON_A_TOTAL: [], _ON_A_SECTOR: []}
    for year, shares in given.items():
        for cause, effect in shares.items():
            own = (each for each in changes if each.revision.id in cause.cause and each.claims(gas, year))
            places = {context.view.index.ids[each.category_id] for each in own}
            if not places and cause.cause[0] in attribution.replay.places:
                found[_ON_A_TOTAL].append((effect, year, cause))
            elif places == {sector} and cause.how == "stated":
                total = attribution.comparison.pair(WITHOUT_LULUCF, GHG).latest.get(year)
                if is_significant(effect * context.weight(gas), total):
                    found[_ON_A_SECTOR].append((effect, year, cause))
    if wording := next(filter(found.get, found), None):
        effect, year, _ = max(found[wording], key=lambda each: (abs(each[0]), each[1]))
        names = (name for *_, cause in found[wording] for name in cause.cause)
        values = {
            "effect": figure(effect, signed=True),
            "unit": unit_of(gas),
            "revisions": join_list(
                attribution.replay.in_order(filter(attribution.replay.places.__contains__, names)), MOST_NAMED
            ),
            "years": show_years({each[1] for each in found[wording]}),
        }
        yield Finding(wording, category_id, gas, year, abs(effect) * context.weight(gas), values)


def _against_data(
    context: CheckContext, attribution: Attribution, category_id: str, gas: str, given: ByYear
) -> Iterator[Finding]:
    """Hold each reason of one kind against the drivers of the cells that it explains, in all years."""
    drivers = context.view.drivers(attribution.comparison.previous.record.id, context.record.id)
    if not drivers.has_lines:
        return
    explained: dict[str, dict[int, float]] = {}
    for year, shares in given.items():
        for cause, effect in shares.items():
            for name in filter(attribution.replay.places.__contains__, cause.cause):
                explained.setdefault(name, {})[year] = abs(effect)
    for name, sizes in explained.items():
        revision = context.view.state.revisions[name]
        on_it = (
            each
            for place in (category_id, *context.tree.ancestors(category_id))
            for each in attribution.replay.changes.get(place, ())
        )
        naming = [c for c in on_it if c.revision is revision and c.change.drivers_of(gas)]
        for (kind, contrary), wording in _AGAINST_DATA.items():
            if revision.heading.kinds != (kind,):
                continue
            effects = [
                effect
                for year in sizes
                for effect in drivers.own(category_id, gas, year)
                if not naming or any(names_driver(each, gas, effect) for each in naming)
            ]
            gross = sum(abs(each.amount) for each in effects)
            if (
                gross
                and sum(abs(e.amount) for e in effects if e.driver != contrary) <= PARTS_TOLERANCE * gross
            ):
                year = max(reversed(sizes), key=sizes.__getitem__)
                values = {"revision": name, "years": show_years(sizes)}
                yield Finding(wording, category_id, gas, year, sizes[year] * context.weight(gas), values)
