"""`stock`, the functions of single cells, `year()`, and numbers of years that differ by label."""

from math import e, log

import pytest
from amounts import row, table, work

from asfiled.domain.errors import Refusal

INFLOW = table({2000: 8, 2001: 4, 2002: 2}, "t C", name="inflow")


@pytest.mark.parametrize(
    ("inflow", "expected"),
    [
        ({2000: 8, 2001: 4, 2002: 2}, [0, 8, 8, 6, "?x"]),
        ({2000: 8, 2001: "NO", 2002: 2}, [0, 8, 4, 4, "?x"]),
        ({2000: 8, 2002: 2, 2003: 2}, [0, 8, "?x", "?x", "?x"]),
        ({2000: 8, 2001: "unknown", 2002: 2}, [0, 8, "?x", "?x", "?x"]),
        ({2000: "unknown", 2001: 4}, [0, "?x", "?x", "?x", "?x"]),
        ({2000: 1e308, 2001: 1.7e308, 2002: 1}, [0, 1e308, *["?a finite result"] * 2, "?a finite result,x"]),
        ("unknown", ["?x"] * 5),
        ("NO", [0] * 5),
    ],
)
def test_a_stock_skips_keys_and_is_unknown_from_a_gap_onward(inflow, expected):
    assert row(work("stock(x, 0.5)", x=table(inflow)), 1999, 2003) == expected


def test_a_stock_is_initial_before_its_first_year_in_the_unit_of_the_inflow():
    held = work("stock(x, kept, initial=start)", x=INFLOW, kept=table(50, "%"), start=table(4000, "kg C"))
    assert (row(held, 1998, 2002), str(held.unit)) == ([4, 4, 10, 9, 6.5], "t C")


def test_each_row_of_a_stock_starts_in_its_own_year_and_keeps_that_year_s_share():
    x = table({"a": {2000: 8, 2001: 0, 2002: 0}, "b": {2002: 1}, "c": "NO"}, by="site")
    held = work("stock(x, kept)", x=x, kept=table({2000: 0.1, 2001: 0.5, 2002: 0.25}))
    assert [row(held, 2000, 2002, site=site) for site in "abc"] == [[8, 4, 1], [0, 0, 1], [0, 0, 0]]


def test_a_stock_names_the_share_that_it_lacks():
    kept = table({2000: 1, 2002: 1}, name="kept")
    assert row(work("stock(x, kept)", x=INFLOW, kept=kept), 2000, 2002) == [8, "?kept", "?kept"]


def test_a_stock_goes_on_for_as_long_as_its_inflow():
    assert row(work("stock(splice(0, 2000, x), 1)", x=table(2, "t")), 2199, 2200) == [400, 402]


def test_exp_and_ln_take_percentages_and_leave_keys():
    x = table({2000: 100, 2001: "NO", 2002: 0, 2003: -100, 2004: 1e9}, "%")
    assert row(work("exp(x)", x=x), 2000, 2005) == pytest.approx(
        [e, "NO", 1, 1 / e, "?a finite result", "?x"]
    )
    assert row(work("ln(x)", x=x), 2000, 2004) == pytest.approx(
        [0, "NO", *["?a finite result"] * 2, log(1e7)]
    )


@pytest.mark.parametrize(
    ("a", "b", "least", "most"),
    [
        (2, 3000, 2, 3),
        ("NO", 3000, "NO", 3),
        (-2, "NO", -2, "NO"),
        ("NO", 0, "NO", "NO"),
        ("NO", "NE", "NE,NO", "NE,NO"),
        (2, "unknown", "?b", "?b"),
        ("unknown", "NO", "?a", "?a"),
    ],
)
def test_min_and_max_are_in_the_first_unit_and_take_a_key_for_zero(a, b, least, most):
    inputs = {"a": table(a, "t C", name="a"), "b": table(b, "kg C", name="b")}
    assert row(work("min(a, b)", **inputs)) + row(work("max(a, b)", **inputs)) == [least, most]


@pytest.mark.parametrize("formula", ["max(x, 0)", "max(0, x)"])
def test_a_bare_zero_fits_any_unit(formula):
    result = work(formula, x=table({2000: -1, 2001: 2}, "t C"))
    assert (row(result, 2000, 2001), str(result.unit)) == ([0, 2], "t C")


def test_year_gives_each_year_s_number_and_can_be_an_exponent():
    assert row(work("year()"), 1750) + row(work("lag(year(), 3)"), 2200) == [1750, 2197]
    assert row(work("2 ** (year() - 2000)"), 1999, 2002) == [0.5, 1, 2, 4]


def test_inputs_may_have_the_names_of_functions():
    inputs = {"min": table(2), "year": table(2001), "stock": table({2000: 1, 2001: 5})}
    assert row(
        work("splice(min(min, stock), year, stock(stock, 1) + year() - year)", **inputs), 2000, 2001
    ) == [1, 6]


def test_a_number_of_years_may_differ_by_label():
    n = table({"a": 1, "b": 3, "c": "unknown", "d": "NA"}, "yr", "kind", "n")
    lagged, summed = (work(f"{function}(x, n)", x=INFLOW, n=n) for function in ("lag", "window_sum"))
    assert row(lagged, 2000, 2006, kind="a") == ["?inflow", 8, 4, 2, "?inflow", "?inflow", "?inflow"]
    assert row(lagged, 2002, 2006, kind="b") == ["?inflow", 8, 4, 2, "?inflow"]
    assert [row(summed, 2002, kind=kind)[0] for kind in "abcd"] == [2, 14, "?n", "?a number of years for n"]


def test_a_row_of_keys_needs_no_number_of_years():
    x, n = table({"a": 2, "b": "NO"}, by="kind"), table({"b": "NA", "a": 3}, by="kind")
    assert row(work("sum(window_sum(x, n), kind)", x=x, n=n)) == [6]


@pytest.mark.parametrize(
    ("formula", "unit", "value"),
    [
        ("mass ** 0.75", "kg^0.75", 8),
        ("mass ** 0.75", "(kg)^0.75", 8),
        ("(mass / 1000) ** 0.75 * 1000 ** 0.75", "g**0.75", 16000**0.75),
        ("1 / mass ** 0.5", "1/kg^0.5", 0.25),
        ("(mass ** (1 / 3)) ** 3", "kg", 16),
        ("1 / (mass / days) ** 1.5", "1/(kg/day)^1.5", 1 / 8),
    ],
)
def test_a_unit_is_raised_with_its_amount(formula, unit, value):
    inputs = {"mass": table(16, "kg"), "days": table(4, "day"), "zero": table(0, unit)}
    assert row(work(f"zero + {formula}", **inputs)) == [pytest.approx(value)]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("stock(5, 0.5)", "no first year"),
        ("stock(splice(0, 2000, x), 0.5, pick(x, year, 2000))", "no first year"),
        ("stock(x, x)", "kept is in t C"),
        ("stock(x, 0.5, 3)", "cannot be added"),
        ("exp(x)", "must have no unit"),
        ("ln(x)", "must have no unit"),
        ("min(x, 3)", "cannot be compared"),
        ("year(x)", "too many"),
        ("lag(x, halves)", "n cannot be 1.5"),
        ("window_sum(x, halves * 0)", "n cannot be 0"),
        ("lag(x, halves * year())", "not by year"),
        ("x ** halves", "one known number"),
        ("x + x ** 0.75", r"kg\^0.75"),
    ],
)
def test_a_wrong_call_is_refused_with_a_remedy(formula, message):
    with pytest.raises(Refusal, match=message) as refused:
        work(formula, x=INFLOW, halves=table({"a": 1, "b": 1.5}, by="kind"))
    assert refused.value.remedy


@pytest.mark.parametrize("inflow", ["x * doc * 2", "2 * doc * x", "x / (1 / doc) * 2"])
@pytest.mark.parametrize("unit", ["1", "t C/t"])
def test_a_stock_starts_with_its_deposits_whenever_their_factor_starts(inflow, unit):
    deposits = table({2000: 8, 2001: 4, 2002: 2}, "t")
    later, earlier = (table(dict.fromkeys(range(y, 2003), 0.5), unit, name="doc") for y in (2001, 1998))
    assert row(work(f"stock({inflow}, 0.5)", x=deposits, doc=later), 1999, 2002) == [0, *["?doc"] * 3]
    assert row(work(f"stock({inflow}, 0.5)", x=deposits, doc=earlier), 1999, 2002) == [0, 8, 8, 6]
