"""Which cause gets what in a random history, against a model in plain arithmetic. The figures are made up.

Each source is `(area + its neighbour's area) * factor`, for two gases. Revisions come in any order of
submissions; some are withdrawn or replaced, some give only a reason, and some move a source to another
sector. The sources of sector 5 are also reported, which leaves remainders.
"""

import json
import random
from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations

import pytest

SUBMISSIONS, YEARS = (2019, 2020, 2021), (1990, 1991)
GWPS = {"CO2": 1, "CH4": 25}
SOURCES = ("1.A", "1.B", "1.C", "3.A", "3.B", "4.A", "5.A", "5.B")
NEIGHBOURS = {"1.B": "1.A", "3.A": "1.A", "4.A": "3.B"}
MOVABLE, REPORTED = ("1.B", "1.C", "3.B"), ("5.A", "5.B")
UNITS = {"area": "ha", "factor_CO2": "kt CO2/ha", "factor_CH4": "kt CH4/ha"}


@dataclass
class Revision:
    id: str
    submission: int
    values: dict = field(default_factory=dict)
    """By source, input and year."""
    move: tuple | None = None
    """A source and its new sector."""
    claim: tuple | None = None
    """The source, gas and year that a reason without numbers names."""


def emission(values, source, gas, year):
    area = values[source, "area", year] + values.get((NEIGHBOURS.get(source), "area", year), 0)
    return area * values[source, f"factor_{gas}", year] * GWPS[gas]


def expected_effects(revisions, reported, previous, latest):
    """Return the effects in kt CO2e, by category, gas, year, cause and sort."""
    ordered = sorted(revisions, key=lambda revision: revision.submission)
    between = [each for each in ordered if previous < each.submission <= latest]
    start = {cell: v for each in ordered if each.submission <= previous for cell, v in each.values.items()}
    sectors = {source: source[0] for source in SOURCES}
    sectors |= dict(each.move for each in ordered if each.move and each.submission <= latest)
    effects = Counter()

    def add(categories, gas, year, cause, how, effect):
        for category in categories:
            for each in (gas, "GHG"):
                effects[category, each, year, cause, how] += effect

    for source, gas, year in ((s, g, y) for s in SOURCES for g in GWPS for y in YEARS):
        above = [source, sectors[source], "total-with-lulucf"]
        above += [] if source == "4.A" else ["total-without-lulucf"]
        values, first = dict(start), emission(start, source, gas, year)
        for revision in between:
            before = emission(values, source, gas, year)
            values |= revision.values
            add(above, gas, year, revision.id, "computed", emission(values, source, gas, year) - before)
            if revision.move and revision.move[0] == source:
                add([source[0]], gas, year, revision.id, "computed", -first)
                add([sectors[source]], gas, year, revision.id, "computed", first)
        if source in REPORTED:
            filed = (reported[latest, source, gas, year] - reported[previous, source, gas, year]) * GWPS[gas]
            rest = filed - (emission(values, source, gas, year) - first)
            reasons = "+".join(each.id for each in between if each.claim == (source, gas, year))
            add(above, gas, year, reasons or "unexplained", "stated" if reasons else "", rest)
    return {cell: effect for cell, effect in effects.items() if effect}


def as_recorded(revision):
    changes = {}
    for (source, name, year), value in revision.values.items():
        inputs = changes.setdefault(source, {"category": source, "inputs": {}})["inputs"]
        inputs.setdefault(name, {"unit": UNITS[name], "values": {}})["values"][year] = value
    if revision.move:
        changes[revision.move[0]] = {"category": revision.move[0], "parent": revision.move[1]}
    if revision.claim:
        source, gas, year = revision.claim
        changes[source] = {"category": source, "gases": [gas], "years": [year]}
    heading = {"id": revision.id, "submission": revision.submission, "kind": "method", "reason": "Made up."}
    return heading | {"changes": list(changes.values())}


def first_file(first):
    recorded = as_recorded(first)
    for change in recorded["changes"]:
        neighbour = NEIGHBOURS.get(change["category"])
        area = f'(area + ref("{neighbour}", "area"))' if neighbour else "area"
        change["emissions"] = {gas: f"{area} * factor_{gas}" for gas in GWPS}
    return {
        "inventory": {"id": "XYZ"},
        "submissions": [{"id": each, "gwp": "AR4", "years": "1990-1991"} for each in SUBMISSIONS],
        "categories": [{"code": code} for code in (*"1345", *SOURCES)],
        "revisions": [recorded],
    }


def random_history(books, write, draw):
    """Record a history; return its revisions in force, in replay order, and its reported figures."""
    cells = [(source, name, year) for source in SOURCES for name in UNITS for year in YEARS]
    revisions = [Revision("first", 2019, {cell: draw.randint(1, 30) for cell in cells})]
    books.apply(write(json.dumps(first_file(revisions[0])), "first.json"))
    unmoved = list(MOVABLE)
    for number in range(24):
        revision, sort, extra = Revision(f"r{number}", draw.choice(SUBMISSIONS[1:])), draw.random(), {}
        if sort < 0.1 and revisions[1:]:
            books.withdraw(revisions.pop(draw.randrange(1, len(revisions))).id, reason="A mistake.")
            continue
        if sort < 0.2 and unmoved:
            source = unmoved.pop(draw.randrange(len(unmoved)))
            revision.move = source, "3" if source[0] == "1" else "1"
        elif sort < 0.45:
            revision.claim = draw.choice(REPORTED), draw.choice(list(GWPS)), draw.choice(YEARS)
        else:
            revision.values = {cell: draw.randint(1, 30) for cell in draw.sample(cells, draw.randint(1, 5))}
        place = len(revisions)
        peers = [n for n, each in enumerate(revisions) if each.submission == revision.submission]
        if peers and draw.random() < 0.15:
            # A replacement takes its original's place in the replay.
            place = draw.choice(peers)
            extra["replaces"] = revisions.pop(place).id
        revisions.insert(place, revision)
        books.apply(write(json.dumps({"revisions": [as_recorded(revision) | extra]}), "next.json"))
    series = [(source, gas) for source in REPORTED for gas in GWPS]
    reported = {(s, *each, y): draw.randint(1, 900) for s in SUBMISSIONS for each in series for y in YEARS}
    for s in SUBMISSIONS:
        rows = (f"{c},{g},kt,{reported[s, c, g, 1990]},{reported[s, c, g, 1991]}" for c, g in series)
        books.import_(write("\n".join(["category,gas,unit,1990,1991", *rows])), submission=s)
    return revisions, reported


@pytest.mark.parametrize("seed", range(12))
def test_each_cause_gets_the_effect_that_the_model_gives_it(books, write, seed):
    revisions, reported = random_history(books, write, random.Random(seed))
    for submission in SUBMISSIONS[: seed % 4]:
        books.seal(submission)

    for previous, latest in combinations(SUBMISSIONS, 2):
        rows = books.explain(previous, latest, gas=[*GWPS, "GHG"]).fillna({"how": ""}).itertuples()
        found = {(r.category, r.gas, r.year, r.cause, r.how): r.effect for r in rows if abs(r.effect) > 1e-6}
        assert found == pytest.approx(expected_effects(revisions, reported, previous, latest))
