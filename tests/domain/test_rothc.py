import csv

import numpy as np
import pytest
from amounts import row, table, work
from plain_rothc import made_up, plain_stocks

from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.rothc_model import december_stocks

MONTHS = range(1, 13)
YEARS = range(2000, 2005)


def monthly(value, unit, name, changes=None, years=YEARS):
    """The same value in every month of some years, but for changes by (month, year); None leaves it out."""
    cells = {m: {y: (changes or {}).get((m, y), value) for y in years} for m in MONTHS}
    return table(
        {m: {y: c for y, c in r.items() if c is not None} for m, r in cells.items()}, unit, "month", name
    )


def rothc(**changes):
    inputs = {
        "temperature": monthly(12, "degC", "air"),
        "rain": table(60, "mm"),
        "evaporation": table(50, "mm"),
        "plant": table(0.2, "t C/ha"),
        "manure": table(0, "t C/ha"),
        "cover": table(1),
        "clay": table(20, "%"),
        "depth": table(23, "cm"),
        "inert": table(3, "t C/ha"),
    } | changes
    return work(f"rothc({', '.join(f'{name}={name}' for name in inputs)})", **inputs)


STEADY = pytest.approx(row(rothc())[0], abs=1e-3)


def test_every_year_of_rothamsteds_published_run_is_reproduced(shared):
    lines = [line.split() for line in (shared / "data/rothc/RothC_input.dat").read_text().splitlines()]
    clay, depth, inert, _ = map(float, lines[4])

    def column(n, unit):
        months = {}
        for line in filter(None, lines[7:]):
            months.setdefault(line[1], {})[max(int(line[0]), 1938)] = float(line[n])
        return table(months, unit, "month")

    stocks = rothc(
        temperature=column(3, "degC"),
        rain=column(4, "mm"),
        evaporation=column(5, "mm"),
        plant=column(6, "t C/ha"),
        manure=column(7, "t C/ha"),
        cover=column(8, "1"),
        dpm_rpm=column(9, "1"),
        clay=table(clay, "%"),
        depth=table(depth, "cm"),
        inert=table(inert, "t C/ha"),
    )
    with (shared / "data/rothc/year_results.csv").open() as file:
        published = [float(line["SOC_t_C_ha"]) for line in csv.DictReader(file)]
    assert len(published) == 70
    assert row(stocks, 1938, 2007) == pytest.approx(published, abs=1e-9)
    assert str(stocks.unit) == "t C/ha"


def test_many_sites_at_once_give_what_a_plain_loop_gives_for_each():
    inputs = made_up(2, 2, 6)
    assert december_stocks(inputs) == pytest.approx(plain_stocks(inputs), abs=1e-5)


def test_a_soil_that_dries_over_many_years_of_spin_up_matches_the_plain_loop():
    inputs = made_up(1, 2, 3)._replace(rain=np.array([74.97]), evaporation=np.array([100.0]))
    assert december_stocks(inputs) == pytest.approx(plain_stocks(inputs), abs=1e-5)


def test_the_first_year_holds_the_equilibrium_and_years_outside_the_inputs_are_unknown():
    assert row(rothc(), 1999, 2005) == ["?air", *[STEADY] * 5, "?air"]


def test_the_run_starts_in_the_first_year_that_every_input_has():
    stocks = rothc(plant=table(dict.fromkeys(range(2002, 2010), 0.2), "t C/ha", name="residue"))
    assert row(stocks, 2001, 2005) == ["?residue", STEADY, STEADY, STEADY, "?air"]


def test_inputs_with_no_year_give_the_equilibrium_for_every_year():
    stocks = rothc(temperature=table(12, "degC"))
    assert not stocks.years
    assert row(stocks) == [STEADY]


def test_the_soil_goes_on_changing_after_inputs_that_hold_for_ever():
    manure = work("splice(a, 2000, b)", a=table(0, "t C/ha"), b=table(0.1, "t C/ha"))
    stocks = rothc(temperature=table(12, "degC"), manure=manure)
    assert row(stocks, 1900) == row(stocks, 1999) == [STEADY]
    assert (np.diff(row(stocks, 1999, 2200)) > 0).all()


@pytest.mark.parametrize("gap", ["unknown", None])
def test_an_unknown_or_missing_month_makes_only_that_site_unknown_from_then_on(gap):
    whole = {m: dict.fromkeys(YEARS, 60) for m in MONTHS}
    broken = whole | {7: {y: 60 if y != 2002 else gap for y in YEARS if gap or y != 2002}}
    stocks = rothc(rain=table({"east": whole, "west": broken}, "mm", "region month", "rainfall"))
    assert row(stocks, 2000, 2004, region="east") == [STEADY] * 5
    assert row(stocks, 2000, 2004, region="west") == [STEADY, STEADY, *["?rainfall"] * 3]


def test_inputs_that_nobody_has_are_all_named_and_fit_any_dimension():
    stocks = rothc(clay=table("unknown", "%", name="clay"), rate_factor=table("unknown", name="paddy"))
    assert row(work("sum(x, region)", x=stocks)) == ["?clay,paddy"]


def test_a_key_for_carbon_adds_nothing():
    assert row(rothc(manure=monthly("NO", "t C/ha", "dung", {(4, 2001): 0})), 2000, 2004) == [STEADY] * 5


def test_a_site_that_does_not_occur_takes_the_key():
    stocks = rothc(clay=table({"paddy": "NO", "upland": 20}, "%", "use"))
    assert (row(stocks, 2003, use="paddy"), row(stocks, 2003, use="upland")) == (["NO"], [STEADY])


def test_a_key_in_some_months_of_weather_is_unknown_so_that_no_sum_skips_the_site():
    stocks = rothc(rain=monthly(60, "mm", "rain", {(3, 2003): "NE"}))
    assert row(stocks, 2002, 2004) == [STEADY, *["?a number for RothC's rain"] * 2]


def test_months_may_come_in_any_order_and_with_leading_zeros():
    plant = {m: m / 30 for m in MONTHS}
    shuffled = {f"{m:02}": plant[m] for m in sorted(MONTHS, key=str)}
    assert row(rothc(plant=table(shuffled, "t C/ha", "month"))) == row(
        rothc(plant=table(plant, "t C/ha", "month"))
    )


def test_units_are_converted():
    stocks = rothc(plant=table(20, "g C/m2"), depth=table(0.23, "m"), rain=table(6, "cm"), manure=table(0))
    assert row(stocks) == [STEADY]


def test_slower_decay_keeps_more_carbon_and_other_dimensions_are_carried_along():
    flooded = table({m: 0.2 if 5 <= m <= 9 else 0.6 for m in MONTHS}, by="month")
    stocks = rothc(rate_factor=flooded, hum_factor=table({"andosol": 0.3, "other": 1}, by="soil"))
    assert list(stocks.axes) == ["soil"]
    assert row(stocks, soil="andosol") > row(stocks, soil="other") > row(rothc())


@pytest.mark.parametrize("still", [{"temperature": table(-10, "degC")}, {"hum_factor": table(0)}])
def test_a_soil_that_never_settles_is_unknown(still):
    assert row(rothc(**still)) == ["?a RothC equilibrium"]


def test_an_overflow_is_unknown():
    assert row(rothc(plant=table(1e308, "t C/ha")))[0].startswith("?")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rain": monthly(60, "mm", "r", {(3, 2002): -999})}, "rain is -999 mm for month 3, year 2002"),
        ({"clay": table({"a": 20, "b": 120}, "%", "site")}, "clay is 120 % for site b"),
        ({"temperature": table(285, "degC")}, "from -90 to 60 degC"),
        ({"cover": table(0.5)}, "1 under plants"),
        ({"depth": table(0, "cm")}, "depth is 0 cm"),
        ({"rate_factor": table(-1)}, "cannot be negative"),
        ({"plant": table(1, "t dm/ha")}, "plant is in t dm/ha. Give it as an input in t C/ha"),
        ({"plant": table(2.4, "t C/ha/yr")}, "a whole year's amount"),
        ({"depth": table(23)}, "depth has no unit"),
        ({"clay": table(dict.fromkeys(MONTHS, 20), "%", "month")}, "cannot vary by month"),
        ({"plant": table({8: 2}, "t C/ha", "month")}, "plant lacks month 1, 2"),
        ({"plant": table({"Aug": 2}, "t C/ha", "month")}, "include 'Aug'"),
        ({"clay": table({"a": 9}, "%", "site"), "depth": table({"b": 9}, "cm", "site")}, "do not match"),
        ({"rainfall": table(1)}, "Did you mean|Write it as rothc"),
    ],
)
def test_nonsense_is_refused(change, message):
    with pytest.raises(Refusal, match=message):
        rothc(**change)
