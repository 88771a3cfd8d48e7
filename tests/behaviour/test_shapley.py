"""Fair shares of made-up recalculations."""

import itertools
import json
import math
import random

import pandas as pd
import pytest
from stores import CASES, load_two_filings

import asfiled

YEARS = (1990, 1991, 1992)
TONNE = {"tonne": {"unit": "kt CO2", "value": 1}}


def number(value):
    return {"unit": "1", "value": value}


def table(values, **more):
    return {"unit": "1", "values": values, **more}


def by_crop(**values):
    return table(values, by="crop")


def sets(**inputs):
    return {
        "inputs": {name: each if isinstance(each, dict) else number(each) for name, each in inputs.items()}
    }


def emits(formula):
    return {"emissions": {"CO2": f"({formula}) * tonne"}}


def start(formula, **inputs):
    return {"inputs": sets(**inputs)["inputs"] | TONNE, **emits(formula)}


@pytest.fixture
def store(tmp_path):
    """Record a first method for 2020 and then revisions for 2021, all on category 1, in a new store."""
    names = itertools.count()

    def record(first, revisions):
        path = tmp_path / f"{next(names)}.json"
        heading = {"category": "1", "kind": "method", "reason": "Made up."}
        document = {
            "inventory": {"id": "XYZ"},
            "submissions": [{"id": each, "gwp": "AR5", "years": "1990-1992"} for each in (2020, 2021)],
            "categories": [{"code": code, "name": "Made up"} for code in "12"],
            "revisions": [
                {"id": "other", "submission": 2020, **heading, **start("1"), "category": "2"},
                {"id": "first", "submission": 2020, **heading, **first},
                *({"id": name, "submission": 2021, **heading, **each} for name, each in revisions.items()),
            ],
        }
        path.write_text(json.dumps(document))
        books = asfiled.open(path.with_suffix(".db"))
        books.apply(path)
        return books

    return record


def explained(books, year=1990, split="shapley"):
    return books.explain(2020, 2021, category="1", year=year, split=split)


def shares(books, year=1990, split="shapley"):
    rows = explained(books, year, split)
    return dict(zip(rows.cause, rows.effect, strict=True))


def kept_plain(books, year=1990):
    return [note for note in explained(books, year).attrs["notes"] if "recorded order" in note]


def test_two_filings_give_their_shapley_rows(books):
    rows = pd.read_csv(CASES / "two-filings/effects.csv", keep_default_na=False)
    rows = rows.query("options == '--split shapley'")
    found = load_two_filings(books).explain(2020, 2021, category=set(rows.category), split="shapley")
    columns = ["category", "gas", "year", "cause", "how"]
    assert found[columns].fillna("").to_numpy().tolist() == rows[columns].to_numpy().tolist()
    assert list(found.effect) == pytest.approx(list(rows.effect))


def test_shares_do_not_depend_on_the_order_of_recording(store):
    first = start("a * b / c", a=2, b=3, c=4)
    revisions = {"ra": sets(a=5), "rb": sets(b=1), "rc": sets(c=7)}
    stores = [store(first, dict(order)) for order in itertools.permutations(revisions.items())]
    assert all(shares(books) == pytest.approx(shares(stores[0])) for books in stores)
    assert shares(stores[-1], split="plain") != pytest.approx(shares(stores[0], split="plain"))


def test_an_input_that_a_later_formula_no_longer_reads_has_a_share(store):
    books = store(start("a", a=10, b=30), {"formula": emits("b"), "unread": sets(a=16)})
    assert shares(books, split="plain") == {"formula": 20}
    assert shares(books) == pytest.approx({"formula": 17, "unread": 3})


def test_joint_causes_stay_joint(store):
    revisions = {"lost": sets(a="unknown"), "found": sets(a=4), "factor": sets(b=5)}
    assert shares(store(start("a * b", a=2, b=3), revisions)) == pytest.approx({"lost+found": 8, "factor": 6})


def test_every_subset_has_the_baseline(store):
    revisions = {"ra": sets(a=4), "base": {"kind": "baseline", **sets(c=10)}, "rb": sets(b=5)}
    found = shares(store(start("a * b * c", a=2, b=3, c=1), revisions))
    assert found == pytest.approx({"ra": 80, "rb": 60, "unexplained": 54})


def test_an_input_that_only_a_later_baseline_reads_has_a_share(store):
    revisions = {"rb": sets(b=5), "base": {"kind": "baseline", **emits("a * b")}}
    assert shares(store(start("a", a=2, b=1), revisions)) == pytest.approx({"rb": 8})


def test_a_removed_method_is_zero(store):
    books = store(start("a", a=10), {"more": sets(a=14), "ended": {"remove": ["CO2"]}})
    assert shares(books) == pytest.approx({"more": 2, "ended": -12})


def test_a_subset_that_cannot_be_evaluated_keeps_the_plain_split_and_says_so(store):
    books = store(start("a", a=2), {"input": sets(b=3), "formula": emits("a * b"), "ra": sets(a=4)})
    assert shares(books) == pytest.approx({"formula": 4, "ra": 6})
    assert "1 CO2 1990" in kept_plain(books)[0]


def test_only_the_year_that_cannot_be_evaluated_keeps_the_plain_split(store):
    first = start("1 / (a - b)", a=table({"1990-1992": 3}), b=table({"1990-1992": 2}))
    books = store(first, {"ra": sets(a=table({"1990-1992": 7})), "rb": sets(b=table({1990: 3, 1991: 1}))})
    assert shares(books, 1990) == shares(books, 1990, "plain")
    assert shares(books, 1991) != pytest.approx(shares(books, 1991, "plain"))
    assert (len(kept_plain(books, 1990)), kept_plain(books, 1991)) == (1, [])


@pytest.mark.parametrize(("count", "plain"), [(12, False), (13, True)])
def test_over_twelve_interacting_causes_keep_the_plain_split(store, count, plain):
    names = [f"x{n}" for n in range(count)]
    books = store(start(" * ".join(names), **dict.fromkeys(names, 1)), {x: sets(**{x: 2}) for x in names})
    fair = dict.fromkeys(names, (2**count - 1) / count)
    assert shares(books) == pytest.approx({x: 2**n for n, x in enumerate(names)} if plain else fair)
    assert bool(kept_plain(books)) is plain


def test_revisions_of_separate_terms_do_not_count_against_the_limit(store):
    names = [f"x{n}" for n in range(20)]
    first = start(f"({' + '.join(names)}) * f", f=1, **dict.fromkeys(names, 1))
    books = store(first, {**{x: sets(**{x: 2}) for x in names}, "f": sets(f=3)})
    assert shares(books) == pytest.approx({**dict.fromkeys(names, 2), "f": 60})


def test_revisions_of_separate_rows_do_not_count_against_the_limit(store):
    crops = [f"crop{n}" for n in range(20)]
    first = start("sum(f / a, crop)", f=1, a=by_crop(**dict.fromkeys(crops, 1)))
    books = store(first, {**{crop: sets(a=by_crop(**{crop: 0.5})) for crop in crops}, "f": sets(f=3)})
    assert shares(books) == pytest.approx({**dict.fromkeys(crops, 2), "f": 60})


@pytest.mark.parametrize("formula", ["a * f", "interpolate(a) * f", "window_sum(a, 2) / 2 * f", "lag(a) * f"])
@pytest.mark.parametrize("again", [{}, {"1989-1992": 2}], ids=["new column", "whole table"])
def test_yearly_updates_do_not_count_against_the_limit(store, formula, again):
    updates = {f"y{year}": sets(a=table({**again, year: 9})) for year in range(1993, 2013)}
    revisions = {**updates, "ra": sets(a=table({"1989-1992": 4})), "f": sets(f=5)}
    books = store(start(formula, a=table({"1989-1992": 2}), f=3), revisions)
    assert shares(books) == pytest.approx({"ra": 8, "f": 6})
    assert not kept_plain(books)


def test_a_result_table_given_again_unchanged_is_no_cause(store):
    def result(values):
        return {"emissions": {"CO2": {"unit": "kt", "values": values}}}

    updates = {f"y{year}": result({"1990-1992": 2, year: 9}) for year in range(1993, 2013)}
    books = store(result({"1990-1992": 2}), {**updates, "r1": result({1990: 4}), "r2": result({1990: 8})})
    assert shares(books) == pytest.approx({"r1": 1, "r2": 5})


def test_a_new_row_interacts_with_all_that_its_term_holds(store):
    books = store(
        start("sum(a + c, crop)", a=by_crop(rye=1), c=1), {"row": sets(a=by_crop(oat=2)), "c": sets(c=3)}
    )
    assert shares(books) == pytest.approx({"row": 4, "c": 3})


def test_rothc_shares_add_up_to_the_plain_ones(demo_db):
    asked = {"inventory": "EXAMPLE", "category": "4.B.1", "gas": "CO2"}
    with asfiled.open(demo_db) as demo:
        plain, fair = (demo.explain(2018, 2025, split=split, **asked) for split in ("plain", "shapley"))
    assert fair.attrs["notes"] == plain.attrs["notes"]
    assert list(fair.groupby("year").effect.sum()) == pytest.approx(list(plain.groupby("year").effect.sum()))
    assert list(fair.query("year == 2016").effect) != pytest.approx(list(plain.query("year == 2016").effect))


CROPS = ("oat", "rye", "yam")
SPAN = range(1980, 1995)
SURVEYS = (1980, 1994)
SHAPES = [
    ("({} + {})", lambda x, y, t: x(t) + y(t)),
    ("({} - {})", lambda x, y, t: x(t) - y(t)),
    ("({} * {})", lambda x, y, t: x(t) * y(t)),
    ("({} / (abs({}) + 1))", lambda x, y, t: x(t) / (abs(y(t)) + 1)),
    ("({} ** 2 + {})", lambda x, y, t: x(t) ** 2 + y(t)),
    ("(lag({}) * {})", lambda x, y, t: x(t - 1) * y(t)),
    ("(window_sum({}, 2) * {})", lambda x, y, t: (x(t) + x(t - 1)) * y(t)),
    ("(mean_over({}, 1990, 1991) * {})", lambda x, y, t: (x(1990) + x(1991)) / 2 * y(t)),
    ("(pick({}, year, 1991) * {})", lambda x, y, t: x(1991) * y(t)),
    ("splice({}, 1991, {})", lambda x, y, t: x(t) if t < 1991 else y(t)),
]


def interpolated(known, year):
    before, after = max(y for y in known if y <= year), min(y for y in known if y >= year)
    return known[before] + (known[after] - known[before]) * (year - before) / max(after - before, 1)


LEAVES = [
    ("a", lambda state, t: state["a"][t]),
    ("b", lambda state, t: state["b"][t]),
    ("interpolate(survey)", lambda state, t: interpolated(state["survey"], t)),
    ("sum(p * q + a, crop)", lambda s, t: sum(s["p"][c] * s["q"][c] + s["a"][t] for c in CROPS)),
    ('pick(p, crop, "rye")', lambda state, t: state["p"]["rye"]),
    ("inner", lambda state, t: state["inner"](state, t)),
]


def random_formula(rng, depth, leaves):
    """Return a formula's text, and the same formula in plain Python."""
    if not depth:
        return rng.choice(leaves)
    text, work = rng.choice(SHAPES)
    (left, x), (right, y) = (random_formula(rng, rng.randrange(depth), leaves) for _ in range(2))
    return text.format(left, right), lambda s, t: work(lambda u: x(s, u), lambda u: y(s, u), t)


def random_revision(rng, name=None):
    """Return a revision as it is recorded, with the name that it sets and what it gives it."""
    cells = {"a": SPAN, "b": SPAN, "survey": SURVEYS, "p": CROPS, "q": CROPS}.get(name)
    name = name or rng.choice(["a", "a", "b", "survey", "p", "q", "inner", "CO2"])
    if name in ("inner", "CO2"):
        text, work = random_formula(rng, *((1, LEAVES[:-1]) if name == "inner" else (3, LEAVES)))
        return {"formulas": {name: text}} if name == "inner" else emits(text), name, work
    cells = cells or rng.sample(CROPS if name in "pq" else range(1989, 1994), 2)
    values = {cell: rng.randint(1, 4) for cell in cells}
    return sets(**{name: by_crop(**values) if name in "pq" else table(values)}), name, values


def value_after(revisions, year):
    state = {}
    for _, name, given in revisions:
        state[name] = given if callable(given) else state.get(name, {}) | given
    return state["CO2"](state, year)


@pytest.mark.parametrize("seed", range(25))
def test_shares_are_the_mean_effects_over_all_orders(store, seed):
    rng = random.Random(seed)
    base = [random_revision(rng, name) for name in ("a", "b", "survey", "p", "q", "inner", "CO2")]
    later = [random_revision(rng) for _ in range(5)]
    first = {"inputs": dict(TONNE)}
    for recorded, _, _ in base:
        for part, definitions in recorded.items():
            first.setdefault(part, {}).update(definitions)
    books = store(first, {f"r{n}": recorded for n, (recorded, _, _) in enumerate(later)})
    for year in YEARS:
        expected = dict.fromkeys((f"r{n}" for n in range(5)), 0.0)
        for order in itertools.permutations(range(5)):
            steps = [value_after([*base, *(later[n] for n in sorted(order[:k]))], year) for k in range(6)]
            for n, before, after in zip(order, steps, steps[1:], strict=False):
                expected[f"r{n}"] += (after - before) / math.factorial(5)
        noise = 1e-8 * max(map(abs, (1, *steps, *expected.values())))
        assert dict.fromkeys(expected, 0.0) | shares(books, year) == pytest.approx(expected, abs=noise)
