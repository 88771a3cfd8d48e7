"""`partial-recalculation`, `no-figure-moved` and `reallocation-imbalance`: revisions that look wrong."""

from collections.abc import Iterator

from asfiled.domain.cells import amount
from asfiled.domain.gases import GHG
from asfiled.domain.identifiers import show_years
from asfiled.domain.tolerances import BALANCED_REALLOCATION
from asfiled.language import Message, join_list
from asfiled.projections.checks.context import MOST_NAMED, CheckContext, Finding, Wording, figure
from asfiled.projections.checks.revision_impact import RevisionImpact
from asfiled.projections.key_categories.revised_methods import METHOD_KINDS
from asfiled.projections.recalculation.attribution import Attribution
from asfiled.projections.recalculation.comparison import Comparison

_PARTIAL = Wording(
    "partial-recalculation",
    Message("The change of method or factor ({revisions}) reaches {years}, but not {others}."),
    Message("Apply it to the whole series, or say with `asfiled accept` why the other years stand."),
)
_IDLE = Wording(
    "no-figure-moved",
    Message("Revision {revision} moved no figure."),
    Message(
        "Check its category, names, gases and years; withdraw it, or make it a baseline if it only describes."
    ),
)
_IMBALANCE = Wording(
    "reallocation-imbalance",
    Message("Reallocation {revision} nets to {net} kt CO2e ({parts}); it is not zero in {years}."),
    Message("Add the category on the other side, or record the rest as a revision of another kind."),
)


def doubtful_revisions(context: CheckContext) -> Iterator[Finding]:
    own = (r for r in context.view.index.revisions if r.submission == context.record.id and not r.is_baseline)
    impacts = [RevisionImpact(context, revision) for revision in own if not revision.gives_only_uncertainties]
    chosen = set(context.category_ids)
    for impact in impacts:
        category_ids = [category_id for category_id in impact.category_ids if category_id in chosen]
        if category_ids and _is_idle(context, impact):
            yield Finding(_IDLE, category_ids[0], None, None, 0, {"revision": impact.revision.id})
        if category_ids and context.attribution and set(impact.revision.heading.kinds) == {"reallocation"}:
            yield from _imbalances(context, context.attribution, impact, category_ids)
    if context.attribution:
        changed = [impact for impact in impacts if _changes_method(context, impact)]
        found = _partial(context, context.attribution, changed)
        yield from (each for each in found if each.category_id in chosen and context.wants(each.gas or ""))


def _changes_method(context: CheckContext, impact: RevisionImpact) -> bool:
    """Go by the revision's kind, or else by the role of what it sets."""
    if METHOD_KINDS.intersection(impact.revision.heading.kinds):
        return True
    methods, point = context.view.methods, impact.revision.order
    settings = (methods.method(category_id, point).quantities.get(name) for category_id, name in impact.names)
    return any(setting and setting.definition.role == "emission-factor" for setting in settings)


def _reached(attribution: Attribution, impact: RevisionImpact) -> Iterator[tuple[str, str, dict[int, float]]]:
    """Yield the series that a revision changed, with its effect in each year in which that is known."""
    comparison = attribution.comparison
    valued = set()
    for step in impact.steps:
        numbers = [y for y, c in step.before.items() if isinstance(c, float) and c]
        effects = {
            year: amount(step.after[year]) - amount(step.before[year]) if step.moved(year) else 0.0
            for year in numbers
            if isinstance(step.after.get(year), float | str)
        }
        if effects:
            valued.add((step.category_id, step.gas))
            yield step.category_id, step.gas, effects
    for category_id in impact.category_ids:
        for gas in _gases(comparison, category_id):
            pair, shares = comparison.pair(category_id, gas), attribution.of(category_id, gas)
            stated = {
                year: sum(e for s, e in each.items() if s.how != "computed" and impact.revision.id in s.cause)
                for year, each in shares.items()
            }
            years = [y for y in comparison.compared_years if pair.is_known(y) and amount(pair.latest.get(y))]
            if (category_id, gas) not in valued:
                yield category_id, gas, {year: stated.get(year, 0.0) for year in years}


def _partial(
    context: CheckContext, attribution: Attribution, impacts: list[RevisionImpact]
) -> Iterator[Finding]:
    by_series: dict[tuple[str, str], dict[int, float]] = {}
    causes: dict[tuple[str, str], list[RevisionImpact]] = {}
    for impact in impacts:
        for category_id, gas, effects in _reached(attribution, impact):
            if any(effects.values()):
                causes.setdefault((category_id, gas), []).append(impact)
                joined = by_series.setdefault((category_id, gas), {})
                joined.update({year: joined.get(year, 0.0) + abs(e) for year, e in effects.items()})
    uneven = {series for series, effects in by_series.items() if not all(effects.values())}
    for category_id, gas in sorted(uneven):
        effects, revised = (
            by_series[category_id, gas],
            {each for r in causes[category_id, gas] for each in r.category_ids},
        )
        if category_id not in revised and any(other in revised for other, _ in uneven):
            continue
        moved = [year for year, effect in effects.items() if effect]
        if chosen := context.selection.among_years(moved):
            year = (
                max(chosen)
                if (category_id, gas) in context.view.concealed_inputs
                else max(chosen, key=effects.__getitem__)
            )
            values = {
                "revisions": join_list(
                    (impact.revision.id for impact in causes[category_id, gas]), MOST_NAMED
                ),
                "years": show_years(moved),
                "others": show_years(effects.keys() - moved),
            }
            size = (
                0
                if (category_id, gas) in context.view.concealed_inputs
                else effects[year] * context.weight(gas)
            )
            yield Finding(_PARTIAL, category_id, gas, year, size, values)


def _gases(comparison: Comparison, category_id: str) -> list[str]:
    gases = comparison.gases(category_id)
    return [gas for gas in gases if gas != GHG or len(gases) == 1]


def _is_idle(context: CheckContext, impact: RevisionImpact) -> bool:
    """Tell whether a revision is known to have changed nothing. Unknown figures leave that open."""
    # The amounts are empty after `effects: none`, and where a reviewer may not see them.
    amounts = [each.change.effects for each in impact.changes]
    if any(each.moves for each in impact.changes) or all(
        given is not None and not any(each.values for each in given.values()) for given in amounts
    ):
        return False
    if any(not step.is_known or any(map(step.moved, context.results.years)) for step in impact.steps):
        return False
    if impact.names and (impact.prepares or impact.describes):
        return False
    if impact.steps:
        return True
    if (attribution := context.attribution) is None:
        return bool(impact.names) and all(
            context.view.methods.emitted(k, context.point) for k in impact.category_ids
        )
    return not any(
        _may_account_for(context, attribution, impact, category_id)
        for category_id in _covered(context, impact)
    )


def _covered(context: CheckContext, impact: RevisionImpact) -> set[str]:
    """Return the categories that a revision covers, and the nearest above those that have no figures."""
    tree, has_figures = context.tree, context.results.gases
    covered = {
        *impact.readers,
        *(each for category_id in impact.category_ids for each in tree.descendants(category_id)),
    }
    above = (
        next(filter(has_figures, tree.ancestors(category_id)), category_id)
        for category_id in impact.category_ids
        if not has_figures(category_id)
    )
    return covered.union(above)


def _may_account_for(
    context: CheckContext, attribution: Attribution, impact: RevisionImpact, category_id: str
) -> bool:
    comparison = attribution.comparison
    gases, name = _gases(comparison, category_id), impact.revision.id
    if not gases:
        return context.tree.nodes[category_id].partial or "past" in (
            context.record.state,
            comparison.previous.record.state,
        )
    for gas in gases:
        pair, shares = comparison.pair(category_id, gas), attribution.of(category_id, gas)
        if any(name in source.cause for each in shares.values() for source in each):
            return True
        for year in pair.previous.keys() | pair.latest.keys():
            if year not in comparison.compared_years:
                if "new-year" in impact.revision.heading.kinds and impact.claims(gas, year):
                    return True
            elif not pair.is_known(year) or pair.previous.get(year) != pair.latest.get(year):
                no_difference = year not in pair.differences
                if no_difference and name in attribution.coverage.reasons(category_id, gas, year):
                    return True
    return False


def _imbalances(
    context: CheckContext, attribution: Attribution, impact: RevisionImpact, category_ids: list[str]
) -> Iterator[Finding]:
    """Net the revision's effects over its categories, in the years in which they are its alone."""
    comparison = attribution.comparison
    tree, name = context.tree, impact.revision.id
    if len(impact.category_ids) == 1 and tree.nodes[impact.category_ids[0]].partial:
        return
    moves: dict[str, dict[int, dict[str, float]]] = {}
    open_years = set[int]()
    for category_id in (
        category_id
        for category_id in impact.readers
        if set(tree.ancestors(category_id)).isdisjoint(impact.readers)
    ):
        if (
            category_id in impact.category_ids
            and not comparison.gases(category_id)
            and tree.nodes[category_id].partial
        ):
            return
        for gas in _gases(comparison, category_id):
            pair = comparison.pair(category_id, gas)
            open_years.update(y for y in context.years if not pair.is_known(y) and impact.claims(gas, y))
            for year, shares in attribution.in_co2e(category_id, gas).items():
                for source, effect in shares.items():
                    if source.cause == (name,):
                        cell = moves.setdefault(gas, {}).setdefault(year, {})
                        cell[category_id] = cell.get(category_id, 0.0) + effect
                    elif name in source.cause:
                        open_years.add(year)

    def is_off(effects: list[float]) -> bool:
        return abs(sum(effects)) > BALANCED_REALLOCATION * sum(map(abs, effects)) / 2

    years = [
        year
        for year in context.years
        if year not in open_years
        and is_off([e for each in moves.values() for e in each.get(year, {}).values()])
    ]
    for gas, by_year in moves.items():
        net = {y: sum(by_year[y].values()) for y in years if is_off([*by_year.get(y, {}).values()])}
        if net and context.wants(gas):
            year = max(reversed(net), key=lambda year: abs(net[year]))
            effects = by_year[year]
            values = {
                "revision": name,
                "net": figure(net[year], signed=True),
                "parts": join_list(
                    (f"{tree.nodes[k].code} {figure(e, signed=True)}" for k, e in effects.items()), MOST_NAMED
                ),
                "years": show_years(net),
            }
            category_id = max(category_ids, key=lambda category_id: effects.get(category_id, 0.0) * net[year])
            yield Finding(_IMBALANCE, category_id, gas, year, abs(net[year]), values)
