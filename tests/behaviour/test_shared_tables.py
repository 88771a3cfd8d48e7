"""Many categories that pick their rows from one table."""

import cProfile
import random
from itertools import permutations

import pytest
import yaml

import asfiled
from asfiled.domain.formulas.functions.dimensions import pick

YEARS = (2000, 2001, 2002)
USERS, FUELS = ("cars", "ships", "07"), ("oil", "gas")
READERS = {
    "1.A": (
        'sum(pick(ref("B", "fuel"), user, "cars"), kind)',
        lambda f, k: f["cars", "oil"] + f["cars", "gas"],
    ),
    "1.B": ('pick(pick(ref("B", "scaled"), user, 7), kind, "gas")', lambda f, k: f["07", "gas"] * k),
    "1.C": (
        'sum(pick(pick(ref("B", "scaled"), user, "cars", "ships"), kind, "oil"), user)',
        lambda f, k: (f["cars", "oil"] + f["ships", "oil"]) * k,
    ),
    "1.E": (
        'ref("1.B", "CO2") * pick(pick(ref("B", "fuel"), kind, "gas"), user, "ships") / ref("B", "one")',
        lambda f, k: f["07", "gas"] * k * f["ships", "gas"],
    ),
}
"""Each category's formula, and the same in Python."""


def revision(name, category, **change):
    return yaml.safe_dump({"id": name, "category": category, **change})


def fuel(cells, by=("user", "kind")):
    values = {}
    for (user, kind, year), value in cells.items():
        outer, inner = (user, kind) if by[0] == "user" else (kind, user)
        values.setdefault(outer, {}).setdefault(inner, {})[year] = value
    return {"fuel": {"unit": "kt CO2", "by": list(by), "values": values}}


@pytest.mark.parametrize("seed", range(4))
def test_each_revision_gets_its_effect_on_each_reader_in_order_and_as_a_fair_share(books, record, seed):
    chance = random.Random(seed)
    start = {(user, kind, year): chance.randint(1, 9) for user in USERS for kind in FUELS for year in YEARS}
    changes = {f"r{n}": {chance.choice(list(start)): chance.randint(10, 99)} for n in range(4)} | {
        "k": {"k": 3}
    }
    order = chance.sample(list(changes), len(changes))
    inputs = fuel(start) | {"k": {"unit": "1", "value": 2}, "one": {"unit": "kt CO2", "value": 1}}
    methods = (revision(code, code, emissions={"CO2": formula}) for code, (formula, _) in READERS.items())
    record(2020, revision("balance", "B", inputs=inputs, formulas={"scaled": "fuel * k"}), *methods)
    given = {name: fuel(changes[name], ("kind", "user")) for name in order if name != "k"}
    record(2021, *(revision(name, "B", inputs=given.get(name, {"k": {"value": 3}})) for name in order))

    def effects(orders):
        found = {}
        for each in orders:
            cells = start | {"k": 2}
            for count, name in enumerate(each, 1):
                before, cells = cells, start | {"k": 2}
                for applied in sorted(each[:count], key=order.index):
                    cells |= changes[applied]
                for code, (_, plain) in READERS.items():
                    for year in YEARS:
                        old, new = (
                            plain({(u, f): c[u, f, year] for u in USERS for f in FUELS}, c["k"])
                            for c in (before, cells)
                        )
                        if new != old:
                            found[code, year, name] = found.get((code, year, name), 0) + (new - old) / len(
                                orders
                            )
        return found

    for split, orders in (("plain", [order]), ("shapley", list(permutations(order)))):
        rows = books.explain(2020, 2021, category=list(READERS), gas="CO2", split=split)
        found = dict(zip(zip(rows.category, rows.year, rows.cause, strict=True), rows.effect, strict=True))
        assert found == pytest.approx(effects(orders))


def test_a_new_label_reaches_the_rows_that_lack_it(books, record):
    """The ships' coal leaves the cars' sum unknown until they have theirs, so the two share the effect."""
    start = fuel({(user, "oil", year): 1 for user in USERS for year in YEARS})
    record(2020, revision("b", "B", inputs=start), revision("m", "1.A", emissions={"CO2": READERS["1.A"][0]}))
    coal = (revision(user, "B", inputs=fuel({(user, "coal", y): 5 for y in YEARS})) for user in USERS[1::-1])
    record(2021, *coal)
    rows = books.explain(2020, 2021, category="1.A", gas="CO2", year=2000)
    assert list(zip(rows.cause, rows.effect, strict=True)) == [("ships+cars", 5)]


@pytest.mark.parametrize("query", ["recalc 2020 2021", "check 2021", "explain 2020 2021 --split shapley"])
def test_work_follows_what_the_revisions_reach(books, record, cli, tmp_path, query):
    users = range(20)
    methods = (
        revision(f"m{n}", f"1.{n}", emissions={"CO2": f'pick(ref("B", "fuel"), user, "u{n}")'}) for n in users
    )

    def rows(value, *users):
        values = {f"u{n}": dict.fromkeys(YEARS, value) for n in users}
        return {"fuel": {"unit": "kt CO2", "by": "user", "values": values}}

    record(2020, revision("balance", "B", inputs=rows(1, *users)), *methods)
    record(2021, *(revision(f"r{n}", "B", inputs=rows(2, n)) for n in users))
    with cProfile.Profile() as profile:
        assert cli(query, "--db", tmp_path / "books.db").code == 0
    assert sum(call.callcount for call in profile.getstats() if call.code is pick.__code__) <= 4 * len(users)


def test_a_dry_run_shows_the_cells_that_one_figure_reaches(books, record):
    start = fuel({(user, kind, year): 1 for user in USERS for kind in FUELS for year in YEARS})
    start |= {"k": {"unit": "1", "value": 2}, "one": {"unit": "kt CO2", "value": 1}}
    methods = (revision(code, code, emissions={"CO2": formula}) for code, (formula, _) in READERS.items())
    record(2020, revision("balance", "B", inputs=start, formulas={"scaled": "fuel * k"}), *methods)
    record(2021, revision("earlier", "B", inputs=fuel({("cars", "gas", year): 7 for year in YEARS})))
    given = {"submission": 2021, "kind": "correction", "reason": "Made up.", "id": "new", "dry_run": True}
    effects, moved = books.record("B", set=["fuel[user=07,kind=gas,2001]=4"], **given).previews

    def cells(answer, *columns):
        rows = (row for row in answer.records() if row["gas"] == "CO2")
        return {(row["category"], row["year"]): tuple(map(row.get, columns)) for row in rows}

    totals = (("total-with-lulucf", 2001), ("total-without-lulucf", 2001))
    assert cells(moved, "before", "after") == {("1.B", 2001): (2, 8), ("1.E", 2001): (2, 8)} | dict.fromkeys(
        totals, (16, 28)
    )
    assert cells(effects, "cause", "effect") == {
        place: ("new", after - before) for place, (before, after) in cells(moved, "before", "after").items()
    }


def reached(view, name):
    view = view()
    end = view.results("2021").point
    return view.reach.of(view.state.revisions[name], range(2000, 2005), until=end)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (
            "inputs: {area: {by: crop, values: {rice: {2001: 5}}}}",
            {("1", "CH4"): {2001}, ("2", "N2O"): {2002}},
        ),
        ("inputs: {area: {by: crop, values: {beet: {2001: 1}}}}", {("1", "CH4"): {2001}}),
        ("inputs: {survey: {values: {2002: 7}}}", {("1", "CO2"): {2001, 2002, 2003}}),
        ("inputs: {ef: {unit: t CH4/ha, value: unknown}}", {("1", "CH4"): set(range(2000, 2005))}),
        ("inputs: {unread: {unit: ha, value: 1}}", {}),
        ("emissions: {SF6: {unit: t, values: {2003: 1}}}", {("1", "SF6"): {2003}}),
        ("remove: [CO2]", {("1", "CO2"): set(range(2000, 2005))}),
        ("gases: [CO2]", {}),
    ],
)
def test_a_revision_reaches_the_cells_that_read_its_numbers_whether_or_not_they_are_known(
    record, view, change, expected
):
    record(
        2020,
        """{category: "1", emissions: {CH4: "sum(area * ef, crop)", CO2: interpolate(survey)}, inputs: {
            area: {unit: ha, by: crop, values: {rice: {2000-2004: 1}, beet: {2000-2004: 1}}},
            ef: {unit: t CH4/ha, value: unknown}, survey: {unit: t CO2, values: {2000: 1, 2004: 5}}}}""",
        """{category: "2", inputs: {ef: {unit: t N2O/ha, value: 1}},
            emissions: {N2O: 'lag(pick(ref("1", "area"), crop, "rice")) * ef'}}""",
        years="2000-2004",
    )
    record(2021, f'{{id: change, category: "1", {change}}}', years="2000-2004")
    assert reached(view, "change") == expected


def test_an_input_reaches_what_a_later_revision_makes_read_it(record, view):
    first = '{id: first, category: "1", inputs: {x: {unit: t CO2, values: {2001: 1}}}}'
    record(2021, first, '{category: "1", emissions: {CO2: x}}')
    assert reached(view, "first") == {("1", "CO2"): {2001}}


def test_a_method_whose_steps_are_too_large_together_is_refused(record, monkeypatch):
    monkeypatch.setattr("asfiled.domain.formulas.evaluator.METHOD_CELLS", 2500)
    inputs = {dim: {"unit": "1", "by": dim, "values": {f"l{n}": 1 for n in range(10)}} for dim in "abc"}
    record(2020, revision("fits", "1", inputs=inputs, formulas={"x": "a * b * c", "y": "x * 2"}))
    with pytest.raises(asfiled.Refusal, match="over 2,500 cells in all"):
        record(2020, revision("more", "2", formulas={"z": 'ref("1", "y") * 3'}))
