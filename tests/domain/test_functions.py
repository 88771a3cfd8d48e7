from contextlib import suppress

import pytest
from amounts import row, table, work
from hypothesis import given, settings
from hypothesis import strategies as st

from asfiled.domain.cells import add
from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.functions import FUNCTIONS

AREA = table(
    {"rice": {2000: 1, 2001: "NO", 2002: "NO", 2003: 4}, "beet": {2000: 2, 2001: 3, 2002: "NE"}},
    "ha",
    "crop",
    "area",
)
SERIES = table({2000: 1, 2001: 2, 2002: 4, 2003: 8}, "t C")
NOBODY = table("unknown", "ha", name="survey")
GRID = table({"a": {"p": 1, "q": 2}, "b": {"p": 10, "q": 20}, "c": {"p": 100, "q": 200}}, by="zone soil")
INPUTS = {"area": AREA, "x": SERIES, "nobody": NOBODY, "grid": GRID, "n": table(2, "yr")}


def series(formula, first=2000, last=None, **labels):
    return row(work(formula, **INPUTS), first, last, **labels)


def test_a_sum_skips_keys_joins_them_when_alone_and_spreads_unknown():
    assert series("sum(area, crop)", 2000, 2003) == [3, 3, "NE,NO", "?area"]


def test_a_sum_keeps_the_dimensions_that_it_does_not_name():
    assert series("sum(grid, zone)", soil="q") == [222]
    assert series("sum(grid, soil, zone)") == [333]


@pytest.mark.parametrize("formula", ["sum(nobody, crop)", 'pick(nobody, crop, "a", "b")', "lag(nobody)"])
def test_an_input_that_nobody_has_fits_any_dimension(formula):
    assert series(f"sum({formula}, region)") == ["?survey"]


@pytest.mark.parametrize(
    ("gas", "unit", "result", "factor"),
    [
        ("CO2", "t C/ha", "t CO2/ha", 44 / 12),
        ("CO2", "kt CO2-C", "kt CO2", 44 / 12),
        ("CH4", "kg CH4-C", "kg CH4", 16 / 12),
        ("N2O", "kg N2O-N/kg N", "kg N2O/kg N", 44 / 28),
    ],
)
def test_an_element_converts_to_its_gas(gas, unit, result, factor):
    converted = work(f"to_{gas}(x)", x=table({2000: 3, 2001: "NO"}, unit))
    assert (row(converted, 2000, 2001), str(converted.unit)) == ([3 * factor, "NO"], result)


def test_abs_leaves_keys_alone():
    assert series("abs(-area)", 2000, 2001, crop="rice") == [1, "NO"]


def test_picking_one_label_drops_the_dimension_and_several_keep_it():
    assert series('pick(grid, zone, "b")', soil="q") == [20]
    assert work('pick(grid, zone, "c", "a")', grid=GRID).axes == {"zone": ("c", "a"), "soil": ("p", "q")}
    assert series('sum(pick(grid, zone, "c", "a"), zone)', soil="p") == [101]


@pytest.mark.parametrize(("label", "written"), [("7", "7"), ("07", "7"), ("0–30 ㎝", '"0–30 ㎝"')])
def test_a_label_is_found_as_a_number_or_with_typographic_signs(label, written):
    assert row(work(f"pick(x, layer, {written})", x=table({label: 5, "8": 6}, by="layer"))) == [5]


def test_a_picked_year_holds_for_every_year():
    assert series("pick(x, year, 2002)", 1800) == series('pick(x, year, "2002")', 2100) == [4]
    assert series("pick(x, year, 1990)") == ["?x"]


def test_years_left_out_of_a_pick_can_be_interpolated():
    assert series("pick(x, year, 2000, 2002)", 2001) == ["?a year that pick() left out"]
    assert series("interpolate(pick(x, year, 2000, 2002))", 2000, 2002) == [1, 2.5, 4]


def test_a_lag_reaches_past_the_last_year_and_not_before_the_first():
    assert series("lag(x)", 2000, 2005) == ["?x", 1, 2, 4, 8, "?x"]
    assert series("lag(x, n=3)", 2003) == series("lag(lag(x, n))", 2003) == [1]


def test_a_window_is_unknown_while_a_year_is_missing():
    assert series("window_sum(x, 3)", 2001, 2004) == ["?x", 7, 14, "?x"]
    assert series("window_sum(area, 2)", 2001, 2003, crop="rice") == [1, "NO", 4]


def test_a_window_over_values_that_hold_for_ever_fills_and_levels_off():
    assert series("window_sum(splice(0, 2000, 1), 3)", 1998, 2004) == [0, 0, 1, 2, 3, 3, 3]
    assert series("window_sum(2, 20)") == [40]


def test_a_mean_holds_for_every_year_and_counts_a_key_as_nothing():
    assert series("mean_over(x, 2001, 2002)", 1900) == [3]
    assert series("mean_over(area, 2000, 2003)", crop="rice") == [1.25]
    assert series("mean_over(x, 2003, 2004)") == ["?x"]


def test_a_splice_changes_series_in_its_year_and_converts_the_unit():
    spliced = work("splice(a, 2002, b)", a=table(500, "kg C"), b=SERIES)
    assert row(spliced, 2000, 2004) == [500, 500, 4000, 8000, "?x"]
    assert series("splice(nobody, 2003, area)", 2002, 2003, crop="rice") == ["?survey", 4]


@pytest.mark.parametrize(
    ("data", "ends", "expected"),
    [
        ({2001: 1, 2003: 5}, "unknown", ["?x", 1, 3, 5, "?x", "?x"]),
        ({2001: 1, 2003: 5}, "hold", [1, 1, 3, 5, 5, 5]),
        ({2001: 1, 2003: 5, 2004: 4}, "trend", [-1, 1, 3, 5, 4, 3]),
        ({2001: 1}, "trend", ["?x", 1, "?x", "?x", "?x", "?x"]),
        ({2000: 1, 2002: "unknown", 2004: 5}, "hold", [1, "?x", "?x", "?x", 5, 5]),
        ({2000: 1, 2002: "NO", 2004: "NO"}, "hold", [1, "?x", "NO", "NO", "NO", "NO"]),
        ({2000: 1, 2001: 2, 2002: "NE"}, "trend", [1, 2, "NE", "?x", "?x", "?x"]),
        ({2000: 1, 2001: 2, 2002: "unknown"}, "hold", [1, 2, "?x", "?x", "?x", "?x"]),
    ],
)
def test_interpolation_fills_absent_years_only_and_never_across_a_key_or_an_unknown(data, ends, expected):
    assert row(work(f'interpolate(x, ends="{ends}")', x=table(data)), 2000, 2005) == expected


def test_each_row_is_interpolated_from_its_own_years():
    surveys = table({"a": {2000: 0, 2004: 4}, "b": {2001: 10, 2003: 30}, "c": 7}, by="plot")
    filled = work('interpolate(x, "trend")', x=surveys)
    assert [row(filled, 2100, plot=plot) for plot in "abc"] == [[100], [1000], [7]]


@pytest.mark.parametrize(
    "formula", ["window_sum(x, n)", "lag(x, n)", "mean_over(x, n, 2003)", "splice(x, n, x)"]
)
def test_a_setting_that_nobody_has_makes_the_result_unknown(formula):
    assert row(work(formula, x=SERIES, n=table("unknown", name="period")), 2003) == ["?period"]


@pytest.mark.parametrize(
    "formula", ["sum(x, plot)", "window_sum(x, 2)", "to_CO2(x)", 'interpolate(x * sign, ends="trend")']
)
def test_an_overflow_is_unknown(formula):
    huge = table({plot: {2000: 1e308, 2001: 1e308} for plot in "ab"}, "t C", "plot")
    result = work(formula, x=huge, sign=table({2000: -1, 2001: 1}))
    assert row(result, 2002 if "trend" in formula else 2001, plot="a") == ["?a finite result"]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("interpolat(x)", "Did you mean 'interpolate'"),
        ("SUM(area, crop)", "Did you mean 'sum'"),
        ("sum(area)", r"as in sum\(x, crop\)"),
        ("sum(area, crops)", "no dimension 'crops'. Did you mean 'crop'"),
        ("sum(x, year)", "Use window_sum"),
        ("sum(area, crop, crop)", "named twice"),
        ('pick(area, crop, "rise")', "no label 'rise'. Did you mean 'rice'"),
        ('pick(area, crop, "rice", "rice")', "named twice"),
        ("pick(area, crop)", "No label"),
        ("pick(area, crop, x)", "a word in quotes"),
        ("pick(x, year, 19900)", "from 1750 to 2200"),
        ("to_CO2(area)", "in ha, not in C"),
        ("to_CO2(to_CO2(x))", "CO2 already"),
        ("to_CH4(x)", "not in CH4-C"),
        ('abs("x")', "Leave out the quotes"),
        ("abs(x, x)", "too many"),
        ("lag(x, -1)", "n cannot be -1"),
        ("lag(x, 1, n=2)", "twice"),
        ("lag(x, years=2)", r"Write it as lag\(x, n=1\)"),
        ("window_sum(x)", "lacks n"),
        ("window_sum(x, 0)", "from 1 to"),
        ("window_sum(x, 2.5)", "whole number"),
        ("window_sum(x, 1e9)", "whole number"),
        ("mean_over(x, 2003, 2000)", "backwards"),
        ('interpolate(x, ends="hol")', "Did you mean 'hold'"),
        ("splice(x, 2000, area)", "cannot be spliced"),
        ("rothc(x)", "need names"),
        ("rothc(rain=x)", "lacks temperature, evaporation"),
    ],
)
def test_a_wrong_call_is_refused_with_a_remedy(formula, message):
    with pytest.raises(Refusal, match=message) as refused:
        work(formula, **INPUTS)
    assert refused.value.remedy


CELLS = st.integers(-9, 9) | st.sampled_from(["NO", "NE", "unknown"])
ROWS = st.dictionaries(st.integers(2000, 2006), CELLS, min_size=1) | CELLS
QUICK = settings(derandomize=True, deadline=None, max_examples=60, database=None)


@QUICK
@given(ROWS, ROWS, st.integers(1, 4))
def test_sums_and_windows_agree_with_adding_cell_by_cell(a, b, n):
    x = table({"a": a, "b": b}, by="plot")
    (_, first), (_, second) = x.rows(range(1990, 2016))
    years = range(1995, 2016)
    total = next(work("sum(x, plot)", x=x).rows(years))[1]
    window = next(work(f"window_sum(x, {n})", x=x).rows(years))[1]
    assert total == {year: add([first[year], second[year]]) for year in years}
    assert window == {year: add(first[year - back] for back in range(n)) for year in years}


@QUICK
@given(ROWS, ROWS)
@pytest.mark.parametrize(
    "formula",
    [
        "mean_over(x, 2001, 2003)",
        'interpolate(x, "trend")',
        'interpolate(x, "hold")',
        "splice(x, 2003, lag(x))",
    ],
)
def test_a_further_dimension_is_carried_along(formula, a, b):
    both = work(formula, x=table({"1": a, "2": b}, by="draw"))
    assert row(both, 1995, 2012, draw="2") == row(work(formula, x=table(b)), 1995, 2012)


ATOMS = st.sampled_from(
    [*INPUTS, "2001", "2", "0", "1e308", '"crop"', '"year"', '"rice"', '"trend"', '""', '"nan"']
)
NAMES = st.sampled_from(list(FUNCTIONS))
CALLS = st.recursive(
    ATOMS, lambda a: st.builds("{}({})".format, NAMES, st.lists(a, max_size=3).map(",".join))
)


@settings(QUICK, max_examples=300)
@given(CALLS)
def test_any_call_gives_a_sound_quantity_or_a_refusal(formula):
    with suppress(Refusal):
        assert work(f"abs({formula})", **INPUTS).values.size
