"""Reasons with amounts in a random history, against a model in plain arithmetic. The figures are made up.

Four submissions report each source, most with two lines. The GWPs change on the way, sources move to other
sectors, and reasons of every sort are recorded in any order. Some are withdrawn or replaced.
"""

import json
import random
from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations, product

import pytest

SUBMISSIONS, YEARS, GASES = (2019, 2020, 2021, 2022), (1990, 1991), ("CO2", "CH4")
METHANE = {"AR4": 25, "AR5": 28}
SOURCES, WITHOUT_LINES, LINES = ("1.A", "1.B", "1.C", "3.A", "3.B"), "3.B", ("coal", "gas")
DRIVERS = ("activity", "factor", "recovery", "added", "removed", "undivided")


@dataclass
class Reason:
    id: str
    submission: int
    category: str
    years: tuple = YEARS
    drivers: tuple = ()
    line: str | None = None
    declared: dict = field(default_factory=dict)
    """By gas and year."""
    in_co2e: bool = False
    is_none: bool = False
    beneath: bool = True
    new_sector: str | None = None

    @property
    def is_plain(self):
        return not (self.drivers or self.declared or self.is_none)


@dataclass
class History:
    gwps: dict
    lines: dict
    """By submission, source, gas and year: each line's activity, emission and recovery."""
    reasons: list

    def weight(self, submission, gas):
        return METHANE[self.gwps[submission]] if gas == "CH4" else 1

    def figure(self, *cell):
        return sum(emission for _, emission, _ in self.lines[cell].values())

    def sector(self, source, submission):
        moves = (r for r in self.reasons if r.category == source and r.submission <= submission)
        return next((r.new_sector for r in moves if r.new_sector), source[0])

    def covers(self, reason, source, year, submission):
        is_above = reason.beneath and reason.category == self.sector(source, submission)
        return year in reason.years and (reason.category == source or is_above)

    def drivers(self, step, source, gas, year):
        before, after = (self.lines[each, source, gas, year] for each in (step - 1, step))
        if self.figure(step - 1, source, gas, year) == self.figure(step, source, gas, year):
            return {}  # A cell with no difference has no drivers.
        if source == WITHOUT_LINES:
            return {(None, "undivided"): after["coal"][1] - before["coal"][1]}
        found = {(line, "added"): after[line][1] for line in after.keys() - before.keys()}
        found |= {(line, "removed"): -before[line][1] for line in before.keys() - after.keys()}
        for line in before.keys() & after.keys():
            (a0, e0, r0), (a1, e1, r1) = before[line], after[line]
            f0, f1 = (e0 + r0) / a0, (e1 + r1) / a1
            found[line, "activity"] = (a1 - a0) * (f0 + f1) / 2
            found[line, "factor"] = (f1 - f0) * (a0 + a1) / 2
            found[line, "recovery"] = r0 - r1
        return {key: effect for key, effect in found.items() if abs(effect) > 1e-9}


def name(reasons):
    return "+".join(each.id for each in reasons)


def one_step(history, step, source, gas, year):
    """Return a step's effects that have amounts, in the gas's mass, and whether its drivers can be used."""
    own = [each for each in history.reasons if each.submission == step]
    effects, pool, usable = Counter(), Counter(history.drivers(step, source, gas, year)), True
    moved = set(pool)
    for reason in (each for each in own if each.category == source and (gas, year) in each.declared):
        amount = reason.declared[gas, year] / (history.weight(step, gas) if reason.in_co2e else 1)
        effects[reason.id, "declared"] += amount
        if reason.drivers:
            taken_from = reason.line, reason.drivers[0]
            pool[taken_from if taken_from in moved else (None, "undivided")] -= amount
        else:
            usable = False
    covering = [each for each in own if history.covers(each, source, year, step)]
    for (line, driver), effect in pool.items():
        naming = [r for r in covering if driver in r.drivers and r.line in (None, line) and not r.declared]
        if usable and naming and driver == "undivided":
            effects[name(r for r in covering if r in naming or r.is_plain), "stated"] += effect
        elif usable and naming:
            effects[name(naming), "derived"] += effect
    return effects, usable


def expected_effects(history, previous, latest):
    """Return the effects in kt CO2e of the latest GWPs, by category, gas, year, cause and sort."""
    expected = Counter()
    between = [each for each in history.reasons if previous < each.submission <= latest]
    for source, gas, year in product(SOURCES, GASES, YEARS):
        effects, unusable = Counter(), set()
        for step in range(previous + 1, latest + 1):
            found, usable = one_step(history, step, source, gas, year)
            effects.update(found)
            unusable |= set() if usable else {step}
        first, last = (history.figure(each, source, gas, year) for each in (previous, latest))
        stating = [
            each
            for each in between
            if history.covers(each, source, year, latest)
            and (each.is_plain or (each.submission in unusable and each.drivers and not each.declared))
        ]
        rest = last - first - sum(effects.values())
        effects[(name(stating), "stated") if stating else ("unexplained", "")] += rest
        rows = [
            (category, *cause, effect)
            for category in (source, history.sector(source, latest), "total-with-lulucf")
            for cause, effect in effects.items()
        ]
        for move in (each for each in between if each.new_sector and each.category == source):
            rows += [(source[0], move.id, "computed", -first), (move.new_sector, move.id, "computed", first)]
        for (category, cause, how, effect), each in product(rows, (gas, "GHG")):
            expected[category, each, year, cause, how] += effect * history.weight(latest, gas)
    return {cell: effect for cell, effect in expected.items() if abs(effect) > 1e-6}


def random_reason(draw, number, movable):
    reason, sort = Reason(f"r{number}", draw.choice(SUBMISSIONS[1:]), draw.choice(SOURCES)), draw.random()
    if sort < 0.1 and movable:
        reason.category = movable.pop()
        reason.new_sector = "3" if reason.category[0] == "1" else "1"
    elif sort < 0.15:
        reason.is_none = True
    elif sort < 0.45:
        cells = draw.sample([*product(GASES, YEARS)], 2)
        reason.declared, reason.in_co2e = {cell: draw.randint(-40, 40) for cell in cells}, draw.random() < 0.5
        if draw.random() < 0.7:
            reason.drivers, reason.line = (draw.choice(DRIVERS[:3]),), draw.choice(LINES)
    else:
        reason.category = draw.choice([*SOURCES, "1", "3"])
        reason.years, reason.beneath = draw.choice([YEARS, YEARS[:1]]), draw.random() < 0.8
        if sort > 0.52:
            reason.drivers, reason.line = tuple(draw.sample(DRIVERS, 3)), draw.choice([None, None, *LINES])
    return reason


def as_recorded(reason):
    keys = {"id": reason.id, "submission": reason.submission, "kind": "correction", "reason": "Made up."}
    keys |= {"category": reason.category, "years": reason.years, "beneath": reason.beneath}
    keys |= {"drivers": reason.drivers or None, "lines": reason.line, "parent": reason.new_sector}
    tables = {}
    for (gas, year), amount in reason.declared.items():
        tables.setdefault(gas, {"unit": "kt CO2e" if reason.in_co2e else "kt", "values": {}})
        tables[gas]["values"][year] = amount
    return keys | {"effects": "none" if reason.is_none else tables or None}


def as_table(history, submission):
    rows = ["category,line,measure,gas,unit,year,value"]
    for source, gas, year in product(SOURCES, GASES, YEARS):
        cell = submission, source, gas, year
        rows.append(f"{source},,,{gas},kt,{year},{history.figure(*cell)}")
        for line, values in history.lines[cell].items():
            measures = zip(("activity", "emission", "recovery"), ("TJ", "kt", "kt"), values, strict=True)
            if source != WITHOUT_LINES:
                rows += (
                    f"{source},{line},{measure},{gas},{unit},{year},{v}" for measure, unit, v in measures
                )
    return "\n".join(rows)


def random_history(books, write, draw):
    """Record a history, and return it with the reasons that are in force, in replay order."""
    first_in_ar5 = draw.choice(SUBMISSIONS[1:])
    history = History({each: "AR4" if each < first_in_ar5 else "AR5" for each in SUBMISSIONS}, {}, [])
    for cell in product(SUBMISSIONS, SOURCES, GASES, YEARS):
        lines = LINES[: 1 if cell[1] == WITHOUT_LINES else draw.choice([1, 2, 2])]
        history.lines[cell] = {
            n: (draw.randint(1, 9), draw.randint(1, 99), draw.randint(0, 2)) for n in lines
        }
    books.apply(write("inventory: XYZ\ncategories: [{code: '1'}, {code: '3'}]"))
    for submission, gwp in history.gwps.items():
        books.import_(write(as_table(history, submission)), submission=submission, gwp=gwp)
    reasons, movable = history.reasons, ["1.B", "3.A"]
    for number in range(36):
        if reasons and draw.random() < 0.1:
            books.withdraw(reasons.pop(draw.randrange(len(reasons))).id, reason="A mistake.")
        reason, place, extra = random_reason(draw, number, movable), len(reasons), {}
        peers = [n for n, each in enumerate(reasons) if each.submission == reason.submission]
        if peers and draw.random() < 0.15:
            place = draw.choice(peers)
            extra["replaces"] = reasons.pop(place).id
        reasons.insert(place, reason)
        books.apply(write(json.dumps({"revisions": [as_recorded(reason) | extra]}), "next.json"))
    reasons.sort(key=lambda each: each.submission)
    return history


@pytest.mark.parametrize("seed", range(7))
def test_each_reason_gets_the_amount_that_the_model_gives_it(books, write, seed):
    history = random_history(books, write, random.Random(seed))
    for submission in SUBMISSIONS[: seed % 5]:
        books.seal(submission)

    sorts = set()
    for previous, latest in combinations(SUBMISSIONS, 2):
        rows = books.explain(
            previous, latest, category=[*SOURCES, "1", "3", "total-with-lulucf"], gas=[*GASES, "GHG"]
        )
        rows = rows.fillna({"how": ""})[rows.effect.abs() > 1e-6]
        found = {(r.category, r.gas, r.year, r.cause, r.how): r.effect for r in rows.itertuples()}
        assert found == pytest.approx(expected_effects(history, previous, latest))
        sorts.update(rows.how)
    assert sorts >= {"declared", "derived", "stated", ""}
