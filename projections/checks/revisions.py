"""`partial-recalculation`, `no-figure-moved` and `reallocation-imbalance`: revisions that look wrong."""

from collections.abc import Iterator

from asfiled.domain.cells import amount
from asfiled.domain.gases import GHG
from asfiled.domain.naming import show_years
from asfiled.projections.changes.comparison import Comparison
from asfiled.projections.checks.reach import Reach
from asfiled.projections.checks.subject import Finding, Subject, figure, several
from asfiled.projections.ranking.revised_methods import METHOD_KINDS

BALANCED = 1e-3
"""A reallocation may miss zero by this share of what it moves."""


def doubtful_revisions(subject: Subject) -> Iterator[Finding]:
    own = (r for r in subject.view.index.revisions if r.submission == subject.entry.id and not r.is_baseline)
    reaches, chosen = [Reach(subject, revision) for revision in own], set(subject.keys)
    for reach in reaches:
        keys = [key for key in reach.keys if key in chosen]
        if keys and _is_idle(subject, reach):
            yield Finding("idle", keys[0], None, None, 0, {"revision": reach.revision.id})
        if keys and subject.comparison and set(reach.revision.heading.kinds) == {"reallocation"}:
            yield from _imbalances(subject, subject.comparison, reach, keys)
    if subject.comparison:
        changed = [reach for reach in reaches if _changes_method(subject, reach)]
        found = _partial(subject, subject.comparison, changed)
        yield from (each for each in found if each.key in chosen and subject.wants(each.gas or ""))


def _changes_method(subject: Subject, reach: Reach) -> bool:
    """Go by the revision's kind, or else by the role of what it sets."""
    if METHOD_KINDS.intersection(reach.revision.heading.kinds):
        return True
    methods, point = subject.view.methods, reach.revision.order
    settings = (methods.method(key, point).quantities.get(name) for key, name in reach.names)
    return any(setting and setting.definition.role == "emission-factor" for setting in settings)


def _reached(comparison: Comparison, reach: Reach) -> Iterator[tuple[str, str, dict[int, float]]]:
    """Yield the series that a revision changed, with its effect in each year in which that is known."""
    valued = set()
    for step in reach.steps:
        numbers = [y for y, c in step.before.items() if isinstance(c, float) and c]
        effects = {
            year: amount(step.after[year]) - amount(step.before[year]) if step.moved(year) else 0.0
            for year in numbers
            if isinstance(step.after.get(year), float | str)
        }
        if effects:
            valued.add((step.key, step.gas))
            yield step.key, step.gas, effects
    for key in reach.keys:
        for gas in _gases(comparison, key):
            pair, shares = comparison.pair(key, gas), comparison.effects.of(key, gas)
            stated = {
                year: sum(e for s, e in each.items() if s.how == "stated" and reach.revision.id in s.cause)
                for year, each in shares.items()
            }
            years = [y for y in comparison.compared_years if pair.is_known(y) and amount(pair.latest.get(y))]
            if (key, gas) not in valued:
                yield key, gas, {year: stated.get(year, 0.0) for year in years}


def _partial(subject: Subject, comparison: Comparison, reaches: list[Reach]) -> Iterator[Finding]:
    by_series: dict[tuple[str, str], dict[int, float]] = {}
    causes: dict[tuple[str, str], list[Reach]] = {}
    for reach in reaches:
        for key, gas, effects in _reached(comparison, reach):
            if any(effects.values()):
                causes.setdefault((key, gas), []).append(reach)
                joined = by_series.setdefault((key, gas), {})
                joined.update({year: joined.get(year, 0.0) + abs(e) for year, e in effects.items()})
    uneven = {series for series, effects in by_series.items() if not all(effects.values())}
    for key, gas in sorted(uneven):
        effects, revised = by_series[key, gas], {each for r in causes[key, gas] for each in r.keys}
        if key not in revised and any(other in revised for other, _ in uneven):
            continue
        moved = [year for year, effect in effects.items() if effect]
        if chosen := subject.selection.among_years(moved):
            year = max(chosen) if (key, gas) in subject.view.secrets else max(chosen, key=effects.__getitem__)
            values = {
                "revisions": several(reach.revision.id for reach in causes[key, gas]),
                "years": show_years(moved),
                "others": show_years(effects.keys() - moved),
            }
            size = 0 if (key, gas) in subject.view.secrets else effects[year] * subject.weight(gas)
            yield Finding("partial", key, gas, year, size, values)


def _gases(comparison: Comparison, key: str) -> list[str]:
    gases = comparison.gases(key)
    return [gas for gas in gases if gas != GHG or len(gases) == 1]


def _is_idle(subject: Subject, reach: Reach) -> bool:
    """Tell whether a revision is known to have changed nothing. Unknown figures leave that open."""
    if any(touch.moves for touch in reach.touches):
        return False
    if any(not step.is_known or any(map(step.moved, subject.results.years)) for step in reach.steps):
        return False
    if reach.names and (reach.prepares or reach.describes):
        return False
    if reach.steps:
        return True
    if (comparison := subject.comparison) is None:
        return bool(reach.names) and all(subject.view.methods.emitted(k, subject.point) for k in reach.keys)
    return not any(_may_account_for(subject, comparison, reach, key) for key in _covered(subject, reach))


def _covered(subject: Subject, reach: Reach) -> set[str]:
    """Return the categories that a revision covers, and the nearest above those that have no figures."""
    tree, has_figures = subject.tree, subject.results.gases
    covered = {*reach.readers, *(each for key in reach.keys for each in tree.descendants(key))}
    above = (
        next(filter(has_figures, tree.ancestors(key)), key) for key in reach.keys if not has_figures(key)
    )
    return covered.union(above)


def _may_account_for(subject: Subject, comparison: Comparison, reach: Reach, key: str) -> bool:
    gases, name = _gases(comparison, key), reach.revision.id
    if not gases:
        return subject.tree.nodes[key].partial or "past" in (
            subject.entry.state,
            comparison.previous.entry.state,
        )
    for gas in gases:
        pair, shares = comparison.pair(key, gas), comparison.effects.of(key, gas)
        if any(name in source.cause for each in shares.values() for source in each):
            return True
        for year in pair.previous.keys() | pair.latest.keys():
            if year not in comparison.compared_years:
                if "new-year" in reach.revision.heading.kinds and reach.claims(gas, year):
                    return True
            elif not pair.is_known(year) or pair.previous.get(year) != pair.latest.get(year):
                no_difference = year not in pair.differences
                if no_difference and name in comparison.effects.coverage.reasons(key, gas, year):
                    return True
    return False


def _imbalances(subject: Subject, comparison: Comparison, reach: Reach, keys: list[str]) -> Iterator[Finding]:
    """Net the revision's effects over its categories, in the years in which they are its alone."""
    tree, name = subject.tree, reach.revision.id
    if len(reach.keys) == 1 and tree.nodes[reach.keys[0]].partial:
        return
    moves: dict[str, dict[int, dict[str, float]]] = {}
    open_years = set[int]()
    for key in (key for key in reach.readers if set(tree.ancestors(key)).isdisjoint(reach.readers)):
        if key in reach.keys and not comparison.gases(key) and tree.nodes[key].partial:
            return
        for gas in _gases(comparison, key):
            pair = comparison.pair(key, gas)
            open_years.update(y for y in subject.years if not pair.is_known(y) and reach.claims(gas, y))
            for year, shares in comparison.effects.in_co2e(key, gas).items():
                for source, effect in shares.items():
                    if source.cause == (name,):
                        cell = moves.setdefault(gas, {}).setdefault(year, {})
                        cell[key] = cell.get(key, 0.0) + effect
                    elif name in source.cause:
                        open_years.add(year)

    def is_off(effects: list[float]) -> bool:
        return abs(sum(effects)) > BALANCED * sum(map(abs, effects)) / 2

    years = [
        year
        for year in subject.years
        if year not in open_years
        and is_off([e for each in moves.values() for e in each.get(year, {}).values()])
    ]
    for gas, by_year in moves.items():
        net = {y: sum(by_year[y].values()) for y in years if is_off([*by_year.get(y, {}).values()])}
        if net and subject.wants(gas):
            year = max(reversed(net), key=lambda year: abs(net[year]))
            effects = by_year[year]
            values = {
                "revision": name,
                "net": figure(net[year], signed=True),
                "parts": several(
                    f"{tree.nodes[k].code} {figure(e, signed=True)}" for k, e in effects.items()
                ),
                "years": show_years(net),
            }
            key = max(keys, key=lambda key: effects.get(key, 0.0) * net[year])
            yield Finding("imbalance", key, gas, year, abs(net[year]), values)
