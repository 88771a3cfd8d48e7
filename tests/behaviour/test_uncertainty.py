"""Uncertainty by error propagation and by Monte Carlo, on made-up inventories."""

from math import hypot

import pytest

import asfiled

BOTH = pytest.mark.parametrize(
    "how", [{"uncertainty": True}, {"monte_carlo": 20_000}], ids=["approach 1", "draws"]
)
HEADING = """
inventory: {id: XYZ}
submissions: [{id: 2020, gwp: AR5, years: 1990-1991}]
categories: [{code: 1, name: All}, {code: 1.A, name: One}, {code: 1.B, name: Other}]
revisions:
"""


@pytest.fixture
def record(books, write):
    def apply(category, emissions, formulas="", **inputs):
        given = ", ".join(f"{name}: {{{text}}}" for name, text in inputs.items())
        parts = {"inputs": given, "formulas": formulas, "emissions": emissions}
        body = ", ".join(f"{part}: {{{text}}}" for part, text in parts.items() if text)
        heading = f"id: on-{category}, submission: 2020, category: {category}, kind: method, reason: Made up."
        books.apply(write(f"{HEADING}  - {{{heading}, {body}}}\n"))

    return apply


def mass(value, percent=None, gas="CO2"):
    return f"unit: kt {gas}, value: {value}" + ("" if percent is None else f", uncertainty: {percent}")


def factor(value, percent=None):
    return mass(value, percent).replace("kt CO2", "1")


def cell(books, category, year=1990, gas="CO2", **how):
    frame = books.results(2020, category=category, year=year, gas=gas, **(how or {"uncertainty": True}))
    (row,) = frame.astype(object).where(frame.notna(), None).itertuples()
    return row


def found(books, category, year=1990, **how):
    row = cell(books, category, year, **how)
    return row.uncertainty, row.missing


def about(percent):
    return pytest.approx(percent, rel=0.03), None


def exactly(percent):
    return pytest.approx(percent, abs=1e-6), None


def test_a_product_combines_percentages(books, record):
    record("1.A", "CO2: a * f / g", a=mass(10, 3), f=factor(2, 4), g=factor(7, 12))
    assert found(books, "1.A") == exactly(13)


def test_a_sum_combines_amounts_and_is_a_share_of_their_net(books, record):
    record("1.A", "CO2: a", a=mass(100, 3))
    record("1.B", "CO2: b", b=mass(-80, 5))
    assert found(books, "1") == exactly(25)


def test_all_gases_are_weighed_by_their_gwps(books, record):
    record("1.A", "CO2: a, CH4: b, N2O: NE", a=mass(28, 6), b=mass(1, 8, "CH4"))
    assert cell(books, "total-with-lulucf", gas="GHG").uncertainty == pytest.approx(5)
    assert cell(books, "1", gas="CH4", co2e=True, uncertainty=True).uncertainty == pytest.approx(8)
    assert cell(books, "1", gas="N2O").uncertainty is None


@BOTH
def test_an_input_that_categories_share_is_counted_once(books, record, how):
    record("1.A", "CO2: a * f", a=mass(10, 0), f=factor(2, 10))
    record("1.B", """CO2: 'b * ref("1.A", "f")'""", b=mass(10, 0))
    assert found(books, "1", **how) == about(10)


@BOTH
def test_an_error_that_moves_an_amount_between_categories_cancels_in_their_sum(books, record, how):
    record("1.A", "CO2: moved", moved=mass(10, 30))
    record("1.B", """CO2: 'whole - ref("1.A", "moved")'""", whole=mass(40, 0))
    assert found(books, "1.B", **how) == about(10)
    assert found(books, "1", **how) == exactly(0)


def test_the_cells_of_one_table_err_together(books, record):
    crops = (
        "unit: kt CO2, by: crop, values: {rye: {1989: 1, 1990: 2}, oat: {1989: 3, 1990: 5}}, uncertainty: 9"
    )
    record("1.A", "CO2: 'sum(a - lag(a), crop)'", a=crops)
    assert found(books, "1.A") == exactly(9)


@BOTH
def test_an_input_with_no_uncertainty_is_named_and_never_exact(books, record, how):
    record("1.A", "CO2: a * f", a=mass(10, 3), f=factor(2))
    assert found(books, "1.A", **how) == (None, "f")
    assert found(books, "1", **how) == (None, "1.A:f")
    assert (cell(books, "1", **how).value, cell(books, "1", **how).basis) == (20, "computed")


def test_only_the_years_that_read_such_an_input_lack_it(books, record):
    record("1.A", "CO2: 'splice(old, 1991, new)'", old=mass(10), new=mass(12, 5))
    assert (found(books, "1.A", 1990), found(books, "1.A", 1991)) == ((None, "old"), exactly(5))


@BOTH
def test_zero_states_that_an_input_is_exact(books, record, how):
    record("1.A", "CO2: a", a=mass(10, 0))
    assert found(books, "1.A", **how) == (0, None)


def test_a_figure_of_zero_has_no_percentage_but_counts_in_sums(books, record):
    record("1.A", "CO2: a - b", a=mass(10, 3), b=mass(10, 4))
    record("1.B", "CO2: {unit: kt, value: 10, uncertainty: 0}")
    assert (found(books, "1.A"), found(books, "1")) == ((None, None), exactly(5))


def test_an_unknown_figure_still_names_what_it_lacks(books, record):
    record("1.A", "CO2: a * f", a=mass("unknown"), f=factor(2))
    assert found(books, "1.A") == (None, "a")


def test_a_reported_figure_is_named(books, record, write):
    record("1.A", "CO2: a", a=mass(10, 3))
    books.import_(write("category,gas,unit,1990,1991\n1.B,CO2,kt,5,NO\n"), submission=2020, seal=True)
    assert (found(books, "1", 1990), found(books, "1", 1991)) == ((None, "1.B"), exactly(3))


def test_a_sealed_figure_has_an_uncertainty_only_from_a_method_that_gives_it(books, record, write):
    filed = "category,gas,unit,1990,1991\n1,CO2,kt,10,11\n1.A,CO2,kt,10,11\n"
    books.import_(write(filed), inventory="XYZ", submission=2020, gwp="AR5", seal=True)
    record("1.A", "CO2: a", a=mass(10, 3))
    assert [found(books, category, 1990) for category in ("1", "1.A")] == [exactly(3)] * 2
    assert [found(books, category, 1991) for category in ("1", "1.A")] == [(None, "1.A")] * 2


def test_a_reported_parent_that_is_not_its_parts_sum_is_named(books, record, write):
    record("1.A", "CO2: a", a=mass(10, 3))
    books.import_(write("category,gas,unit,1990,1991\n1,CO2,kt,12,10\n"), submission=2020)
    assert (found(books, "1", 1990), found(books, "1", 1991)) == ((None, "1"), exactly(3))


def test_a_reconstructed_figure_adds_nothing_to_a_held_sums_uncertainty(books, record):
    record("1.A", "CO2: a", a=mass(10, 3))
    books.seal(2020)
    record("1.B", "CO2: b", b=mass(10, 50))
    assert (found(books, "1.B"), found(books, "1")) == (exactly(50), exactly(3))


@BOTH
def test_each_row_of_a_quantity_has_its_own(books, record, how):
    crops = "unit: kt CO2, by: crop, values: {rye: 10, oat: 30, yam: NO}, uncertainty: 8"
    record("1.A", "", "both: b + a", a=crops, b=mass(10, 0))
    rows = books.results(2020, quantity="both", **how)
    assert list(rows.labels.str[-3:]) == ["rye", "rye", "oat", "oat", "yam", "yam"]
    assert list(rows.uncertainty) == pytest.approx([4, 4, 6, 6, 0, 0], rel=0.03)


@BOTH
@pytest.mark.parametrize(("percent", "expected"), [(0, about(5)), (10, (None, "n")), (None, (None, "n"))])
def test_a_count_of_years_must_be_exact(books, record, how, percent, expected):
    record("1.A", "CO2: 'window_sum(a, n)'", a=mass(10, 5), n=factor(20, percent))
    assert found(books, "1.A", **how) == expected


def test_draws_agree_with_propagation_on_a_linear_case(books, record):
    record("1.A", "CO2: 2 * a - b", a=mass(50, 30), b=mass(20, 50))
    record("1.B", "CO2: c", c=mass(20, 80))
    assert found(books, "1") == exactly(hypot(30, 10, 16))
    assert found(books, "1", monte_carlo=50_000) == about(hypot(30, 10, 16))


def test_draws_depend_on_the_seed_and_not_on_what_else_is_asked(books, record):
    record("1.A", "CO2: a", a=mass(50, 30))
    record("1.B", "CO2: b", b=mass(50, 30))
    everything = books.results(2020, monte_carlo=500, seed=7)
    one = everything.query("category == '1.B' and year == 1991").uncertainty.item()
    assert found(books, "1.B", 1991, monte_carlo=500, seed=7) == (one, None)
    assert found(books, "1.B", 1991, monte_carlo=500, seed=8) != (one, None)
    assert any("500 draws with seed 7" in note and "lognormal" in note for note in everything.attrs["notes"])


def test_draws_of_a_table_too_large_to_broadcast_come_in_chunks(books, record):
    plots = ", ".join(f"p{n}: 1" for n in range(600))
    record(
        "1.A",
        "CO2: 'sum(a * f, plot)'",
        a=f"unit: kt CO2, by: plot, values: {{{plots}}}, uncertainty: 6",
        f=factor(1, 8),
    )
    assert found(books, "1.A", monte_carlo=10_000) == about(10)


@pytest.mark.parametrize(
    "how", [{"monte_carlo": 0}, {"monte_carlo": 10**9}, {"monte_carlo": 100, "seed": -1}]
)
def test_a_senseless_simulation_is_refused(books, record, how):
    record("1.A", "CO2: a", a=mass(50, 30))
    with pytest.raises(asfiled.Refusal, match="Give a whole number"):
        books.results(2020, **how)


def test_a_simulation_that_would_take_hours_is_refused(demo_db):
    with asfiled.open(demo_db) as demo, pytest.raises(asfiled.Refusal, match="fewer draws"):
        demo.results(2025, inventory="EXAMPLE", monte_carlo=1_000_000)


@pytest.mark.parametrize("submission", [2018, 2025])
@pytest.mark.parametrize("how", [{"uncertainty": True}, {"monte_carlo": 100}])
def test_every_figure_of_the_made_up_country_has_one(demo_db, submission, how):
    with asfiled.open(demo_db) as demo:
        rows = demo.results(submission, inventory="EXAMPLE", **how).query("value.notna()")
    assert "4.B.1" in set(rows.category)
    assert (rows.uncertainty > 0).all()
    assert rows.missing.isna().all()


def record_soil(record, clay):
    soil = "temperature=t, rain=r, evaporation=r, plant=p, manure=0, cover=1, clay=c, depth=d, inert=0"
    record(
        "1.A",
        "",
        f"soil: 'rothc({soil})'",
        t="unit: degC, value: 10, uncertainty: 5",
        r="unit: mm, value: 50, uncertainty: 0",
        p="unit: t C/ha, values: {1989: 0.2, 1990-1991: 0.3}, uncertainty: 10",
        c=f"unit: '%', value: {clay}, uncertainty: 10",
        d="unit: cm, value: 30, uncertainty: 0",
    )


def test_draws_agree_with_propagation_through_rothc(books, record):
    record_soil(record, clay=20)
    propagated = books.results(2020, quantity="soil", uncertainty=True).uncertainty
    drawn = books.results(2020, quantity="soil", monte_carlo=5000).uncertainty
    assert (propagated > 11).all()
    assert list(drawn) == pytest.approx(list(propagated), rel=0.05)


def test_an_input_drawn_beyond_rothcs_range_is_named(books, record):
    record_soil(record, clay=100)
    assert books.results(2020, quantity="soil", year=1990, uncertainty=True).uncertainty.item() > 11
    drawn = books.results(2020, quantity="soil", year=1990, monte_carlo=100)
    assert (drawn.uncertainty.isna().item(), drawn.missing.item()) == (True, "c")
    assert any("1.A:c" in note for note in drawn.attrs["notes"])


@pytest.mark.parametrize("draws", [None, 20_000])
def test_a_reviewer_cannot_solve_an_uncertainty_for_a_confidential_term(books, record, as_reviewer, draws):
    def told(name=None):
        rows = as_reviewer("submissions/2020/results", quantity=name, uncertainty=True, monte_carlo=draws)
        return {row["category"]: (row["uncertainty"], row["missing"]) for row in rows}

    secret = ", confidential: true"
    record("1.A", "CO2: east + west", east=mass(30, 10) + secret, west=mass(10, 40) + secret)
    record("1.B", "CO2: clinker * f", clinker=mass(30, 3) + secret, f=factor(2, 4))
    books.seal(2020)
    seen = told()
    assert seen["1.A"] == seen["1"] == seen["total-with-lulucf"] == (None, "1.A")
    assert seen["1.B"] == about(5)
    assert told("east") == {"1.A": (None, None)}
    assert found(books, "1.A") == exactly(12.5)
