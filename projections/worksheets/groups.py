"""Groups the findings that probably share a cause, so that an expert writes it once."""

from collections.abc import Iterator, Sequence
from itertools import combinations, cycle
from math import isclose

from asfiled.domain.gases import GHG, basket_of
from asfiled.domain.identifiers import WITH_LULUCF
from asfiled.domain.lines import POOLS, SEPARATOR, folded_label, fuel_named
from asfiled.domain.memo_items import NATIONAL_TOTALS
from asfiled.projections.worksheets.findings import OpenFinding

_OF_ONE_ACTIVITY = ("activity", "added", "removed")
_SAME_SHARE = 0.05
"""How far two gases' changes in per cent may differ, as a share of that change, and still look alike."""


def same_as(findings: Sequence[OpenFinding]) -> dict[OpenFinding, OpenFinding]:
    """Return, for each finding that need not be answered itself, the first of its group."""
    place = {finding: number for number, finding in enumerate(findings)}
    above: dict[OpenFinding, OpenFinding] = {}

    def first_of(finding: OpenFinding) -> OpenFinding:
        while finding in above:
            finding = above[finding]
        return finding

    for pair in _links([each for each in findings if not each.is_small]):
        first, second = sorted(map(first_of, pair), key=place.__getitem__)
        if first is not second:
            above[second] = first
    small = [each for each in findings if each.is_small]
    above.update(zip(small[1:], cycle(small[:1])))
    return {each: first_of(each) for each in above}


def _links(findings: list[OpenFinding]) -> Iterator[tuple[OpenFinding, OpenFinding]]:
    """Yield pairs of findings that probably share a cause. The findings come largest first."""
    by_category: dict[str, list[OpenFinding]] = {}
    hinted: dict[tuple[str, str, str], list[OpenFinding]] = {}
    largest: dict[tuple[str, str], OpenFinding] = {}
    for finding in findings:
        category_id, gas = finding.category_id, finding.asked.gas
        by_category.setdefault(WITH_LULUCF if category_id in NATIONAL_TOTALS else category_id, []).append(
            finding
        )
        largest.setdefault((category_id, gas), finding)
        for name in {hint.name for hint in finding.hints}:
            # A hint may name a sum, which stands for whatever beneath it has that hint too.
            for each in (category_id, *finding.tree.ancestors(category_id)):
                hinted.setdefault((name, each, gas), []).append(finding)
    for own in by_category.values():
        yield from (pair for pair in combinations(own, 2) if _are_gases_of_one_change(*pair))
    first_on_line: dict[tuple[str, ...], OpenFinding] = {}
    for finding in findings:
        if finding.asked.driver in ("activity", "factor") and (line := _fuel_or_pool(finding)):
            alike = finding.sector, line, finding.asked.gas, finding.asked.driver
            yield first_on_line.setdefault(alike, finding), finding
    main = set(largest.values())
    for finding in findings:
        for hint in (each for each in finding.hints if each.name in ("offset", "same-shift")):
            for related in hint.related:
                for other in hinted.get((hint.name, related, finding.asked.gas), ()):
                    if _are_counterparts(finding, other, are_main={finding, other} <= main):
                        yield finding, other


def _are_gases_of_one_change(one: OpenFinding, other: OpenFinding) -> bool:
    """Tell whether two findings of a category are gases of one activity or line, or a sum and its gas."""
    driver, gases = one.asked.driver, {one.asked.gas, other.asked.gas}
    if driver != other.asked.driver:
        return False
    if driver in _OF_ONE_ACTIVITY or GHG in gases or len(set(map(basket_of, gases))) == 1:
        return True
    if one.effects and other.effects and one.effects[0].line:
        return one.effects[0].line == other.effects[0].line
    shares = [_share_of_change(each, one.year) for each in (one, other)]
    return all(shares) and isclose(*shares, rel_tol=_SAME_SHARE)


def _fuel_or_pool(finding: OpenFinding) -> str:
    """Return the fuel or carbon pool of a finding's largest effect, if it has one."""
    label = finding.effects[0].line.rpartition(SEPARATOR)[2] if finding.effects else ""
    return folded_label(label) if fuel_named(label) or label in POOLS else ""


def _share_of_change(finding: OpenFinding, year: int) -> float:
    """Return a year's amount as a share of both sides' figures, or 0 if it has none."""
    drivers, gas, amount = finding.every_hint.drivers, finding.asked.gas, finding.asked.amounts.get(year)
    whole = amount and sum(abs(drivers.own_figure(side, finding.category_id, gas, year)) for side in (0, 1))
    return amount / (whole * finding.weight) if amount and whole else 0.0


def _are_counterparts(one: OpenFinding, other: OpenFinding, *, are_main: bool) -> bool:
    """Tell whether two findings that a hint relates are its two sides.

    `are_main` says that each is its series' largest. Different sectors can agree in a single year by chance.
    """
    if len(one.asked.amounts) == 1 and one.sector != other.sector:
        return False
    drivers = {one.asked.driver, other.asked.driver}
    return len(drivers) == 1 or ("factor" not in drivers and (are_main or drivers <= set(_OF_ONE_ACTIVITY)))
