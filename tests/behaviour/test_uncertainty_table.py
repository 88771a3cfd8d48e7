"""The IPCC's table 3.2, against its equations written out. All figures are made up."""

from math import hypot, sqrt

import pytest
from visiting import Visitor

import asfiled

FILED = "1.A,CO2,1000,1200", "3.A,CH4,10,8", "4.A,CO2,-300,-200", "2.F,HFCs,NO,90", "5.A,CH4,2,NO"
ROWS = {
    "1.A": (1000, 1200, 5, 2),
    "2.F": (0, 90, 10, 40),
    "3.A": (250, 200, 3, 30),
    "4.A": (-300, -200, 15, 25),
    "5.A": (50, 0, 20, 50),
}
"""The same in kt CO2e, with the uncertainties of the activity data and the factor."""
GASES = dict(row.split(",")[:2] for row in FILED)
COLUMNS = (
    "base_value value activity factor uncertainty variance sensitivity_a sensitivity_b trend_by_factor "
    "trend_by_activity trend_uncertainty"
)


def table_3_2(rows, *, alike=("factor",)):
    """Return columns C to M by category, and the uncertainties of the total and of its trend."""
    before, after = (sum(row[n] for row in rows.values()) for n in (0, 1))
    table = {}
    for code, (c, d, e, f) in rows.items():
        g = sqrt(e**2 + f**2)
        i = (
            abs((0.01 * d + after - (0.01 * c + before)) / (0.01 * c + before) - (after - before) / before)
            * 100
        )
        j = abs(d / before)
        k = f * (i if "factor" in alike else j * sqrt(2))
        el = e * (i if "activity" in alike else j * sqrt(2))
        table[code] = [c, d, e, f, g, (g * d) ** 2 / after**2, i, j, k, el, k**2 + el**2]
    return table, [sqrt(sum(row[n] for row in table.values())) for n in (5, 10)]


def stating(code, gas, activity, factor, more=""):
    return (
        f"{{category: '{code}', uncertainties: {{{gas}: {{activity: {activity}, factor: {factor}{more}}}}}}}"
    )


def assert_table(found, rows, **options):
    table, total = table_3_2(rows, **options)
    found = found.set_index("category")
    assert {code: [*found.loc[code, COLUMNS.split()]] for code in rows} == {
        code: pytest.approx(row, rel=1e-6, abs=1e-12) for code, row in table.items()
    }
    name = "total-with-lulucf" if "4.A" in rows else "total-without-lulucf"
    assert [*found.loc[name, ["uncertainty", "trend_uncertainty"]]] == pytest.approx(total, rel=1e-6)


@pytest.fixture
def stated(file, record, books):
    def state(more="", *, seal=True):
        file(2021, *FILED, seal=seal)
        record(2021, *(stating(code, GASES[code], *row[2:], more) for code, row in ROWS.items()), years=None)
        return books

    return state


def test_imported_figures_give_the_table_with_and_without_lulucf(stated):
    books = stated()
    assert_table(books.uncertainty(2021), ROWS)
    assert_table(books.uncertainty(2021, without_lulucf=True), {k: v for k, v in ROWS.items() if k != "4.A"})
    assert "recorded late" in " ".join(books.uncertainty(2021).attrs["notes"])


@pytest.mark.parametrize(
    ("written", "alike"),
    [
        ("true", ("activity", "factor")),
        ("false", ()),
        ("[activity]", ("activity",)),
        ("{activity: true}", ("activity", "factor")),
    ],
)
def test_correlated_says_what_errs_alike_in_both_years(stated, written, alike):
    assert_table(stated(f", correlated: {written}").uncertainty(2021), ROWS, alike=alike)


@pytest.mark.parametrize("roles", [("", ""), (", role: activity-data", ", role: emission-factor")])
def test_a_method_gives_its_row_from_its_inputs(file, record, books, roles):
    file(2021, *FILED)
    fuel = f"{{unit: TJ, values: {{2000: 10000, 2001: 12000}}, uncertainty: 5{roles[0]}}}"
    factor = f"{{unit: t CO2/TJ, value: 100, uncertainty: 2{roles[1]}}}"
    method = f"{{category: 1.A, inputs: {{fuel: {fuel}, ef: {factor}}}, emissions: {{CO2: fuel * ef}}}}"
    others = (stating(code, GASES[code], *row[2:]) for code, row in ROWS.items() if code != "1.A")
    record(2021, method, stating("1.A", "CO2", 99, 99), *others, years=None)
    assert_table(books.uncertainty(2021), ROWS)


def test_a_factor_that_two_methods_share_errs_alike_in_both(record, books):
    fuel = "fuel: {unit: TJ, values: {2000: %s, 2001: %s}, uncertainty: 5, correlated: true}"
    first = fuel % (1000, 1000) + ", ef: {unit: t CO2/TJ, value: 100, uncertainty: 10}"
    shared = """'fuel * ref("1.A", "ef")'"""
    record(
        2021,
        f"{{category: 1.A, inputs: {{{first}}}, emissions: {{CO2: fuel * ef}}}}",
        f"{{category: 1.B, inputs: {{{fuel % (1000, 3000)}}}, emissions: {{CO2: {shared}}}}}",
        years="2000-2001",
    )
    total = books.uncertainty(2021).iloc[-1]
    assert total.uncertainty == pytest.approx(hypot(400 * 10, 100 * 5, 300 * 5) / 400)
    assert total.trend_by_factor == pytest.approx(0, abs=1e-6)
    assert total.trend_by_activity == pytest.approx(hypot(401 / 201 - 2, 403 / 201 - 2) * 100 * 5)


def test_a_row_without_an_uncertainty_leaves_its_totals_without_one(file, record, books):
    file(2021, *FILED, "indirect-co2,CO2,5,4")
    record(2021, *(stating(c, GASES[c], *row[2:]) for c, row in ROWS.items() if c != "4.A"), years=None)
    totals = books.uncertainty(2021).set_index("category").filter(like="total", axis=0)
    assert totals.uncertainty.notna().tolist() == [True, False, False, False]
    assert totals.value.tolist() == [1490, 1290, 1494, 1294]
    assert totals.missing.dropna().tolist() == ["4.A", "indirect-co2", "4.A,indirect-co2"]


def test_a_parents_uncertainty_covers_what_its_parts_do_not_state(file, record, books):
    file(
        2021,
        "1,CO2,100,100",
        "1.A,CO2,30,40",
        "1.B,CO2,20,20",
        "1.C,CO2,C,C",
        "2,HFC-32,1,1",
        "2,HFC-125,1,2",
    )
    record(
        2021, stating("1", "CO2", 3, 4), stating("1.A", "CO2", 6, 8), stating("2", "HFCs", 0, 20), years=None
    )
    table = books.uncertainty(2021)
    assert table[["category", "gas", "remainder", "value", "uncertainty"]][:3].to_numpy().tolist() == [
        ["1", "CO2", True, 60, pytest.approx(5)],
        ["1.A", "CO2", False, 40, pytest.approx(10)],
        ["2", "HFCs", False, 675 + 7000, pytest.approx(20)],
    ]
    figures = books.results(2021, gas="CO2", year=2001, uncertainty=True).set_index("category")
    assert figures.uncertainty["1"] == pytest.approx(hypot(60 * 5, 40 * 10) / 100)
    assert figures.missing["1.B"] == "1.B"


def test_results_use_stated_uncertainties_too(stated):
    books, asked = stated(), {"category": "total-with-lulucf", "gas": "GHG", "year": 2001}
    expected = table_3_2(ROWS)[1][0]
    assert books.results(2021, uncertainty=True, **asked).uncertainty[0] == pytest.approx(expected)
    assert books.results(2021, monte_carlo=20000, **asked).uncertainty[0] == pytest.approx(expected, rel=0.03)


def test_it_explains_no_change_and_holds_until_another_takes_its_place(file, record, books):
    file(2020, "1.A,CO2,10,10")
    file(2021, "1.A,CO2,12,12", seal=False)
    books.approve(2021)
    record(2020, stating("1.A", "CO2", 3, 4), years=None)
    assert books.uncertainty(2021).uncertainty[0] == pytest.approx(5)
    assert books.submissions().approved_by.isna().all()
    record(2021, stating("1.A", "CO2", 6, 8), years=None)

    assert [books.uncertainty(each).uncertainty[0] for each in (2020, 2021)] == pytest.approx([5, 10])
    assert set(books.explain(2020, 2021).cause) == {"unexplained"}
    assert set(books.check(2021).rule) == {"unexplained-recalculation"}
    assert not books.key_categories(2021).method_revised.any()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("{category: 1.A, uncertainties: {CO2: {activity: 5}}}", "factor"),
        (stating("1.A", "CO2", -1, 2), "not an uncertainty"),
        (stating("1.A", "CO3", 1, 2), "not a gas"),
        (stating("1.A", "CO2", 1, 2, ", correlated: sometimes"), "not a part"),
        (stating("total-with-lulucf", "CO2", 1, 2), "national total"),
    ],
)
def test_a_bad_statement_is_refused(file, record, given, message):
    file(2021, *FILED)
    with pytest.raises(asfiled.Refusal, match=message):
        record(2021, given, years=None, categories=[{"code": "1.A"}])


def test_the_command_line_and_a_reviewer_get_the_same_table(stated, cli, as_reviewer):
    stated()
    level, trend = table_3_2(ROWS)[1]
    assert [*cli("uncertainty 2021 --db books.db --format csv").rows[0]][:13] == [
        "category",
        "gas",
        *COLUMNS.split(),
    ]
    shown = " ".join(cli("uncertainty 2021 --db books.db").out.split())
    assert f"Total with LULUCF: ±{level:.1f} % in 2001. Its trend since 2000 is +29.0%, ±{trend:.1f}" in shown
    assert as_reviewer("submissions/2021/uncertainty")[-1]["trend_uncertainty"] == pytest.approx(trend)
    assert as_reviewer("submissions/2021/uncertainty", base_year=2001)[-1]["trend_uncertainty"] is None


def test_the_team_states_an_uncertainty_on_the_page(file, _serving_books):
    file(2021, "1.A,CO2,100,200")
    table = Visitor(_serving_books, "coordinator").get("submissions/2021/uncertainty").follow("its trend")
    assert "the uncertainty is not known" in table.text
    assert (
        "not an uncertainty"
        in table.follow("State").send("Save", activity="x", factor="4", reason_en="A").alert
    )

    table = table.follow("State").send("Save", activity="3", factor="4 %", reason_en="The IPCC's defaults.")
    assert "±5.0 % in 2001. Its trend since 2000 is +100.0%, ±8.5 percentage points" in table.text


def test_a_statement_above_land_and_other_sources_keeps_land_out_of_the_total_without_it(file, record, books):
    record(2021, years="2000", categories=[{"code": "3"}, {"code": "3.B", "lulucf": True}])
    file(2021, "1,CO2,60", "3.A,CO2,40", "3.B,CO2,-50")
    record(2021, stating("1", "CO2", 0, 0), stating("3", "CO2", 6, 8), years=None)
    totals = books.uncertainty(2021)[-2:]
    assert [*totals.value, *totals.uncertainty] == pytest.approx([100, 50, 40 * 10 / 100, 10 * 10 / 50])


def test_a_reviewer_gets_no_uncertainty_that_could_reveal_a_confidential_input(record, books, as_reviewer):
    secret = "{unit: kt CO2, value: 30, uncertainty: 10, confidential: true}"
    inputs = f"{{a: {secret}, b: {{unit: kt CO2, value: 70, uncertainty: 0}}}}"
    record(2021, f"{{category: '1', inputs: {inputs}, emissions: {{CO2: a + b}}}}")
    books.seal(2021)
    assert books.uncertainty(2021).uncertainty[0] == pytest.approx(3)
    shown = as_reviewer("submissions/2021/uncertainty")
    assert {row[name] for row in shown for name in ("activity", "uncertainty", "trend_uncertainty")} == {None}


def test_record_states_an_uncertainty_with_no_file(file, books, cli):
    file(2021, "1.A,CO2,100,200")
    command = "record 1.A --db books.db --submission 2021 --kind baseline --reason Defaults. --uncertainty"
    assert "Write it as" in cli(command, "CO2=5").err
    assert cli(command, "co2: activity=3, factor=4, correlated=both").code == 0
    total = books.uncertainty(2021).iloc[-1]
    assert (total.uncertainty, total.trend_uncertainty) == pytest.approx((5, 0), abs=1e-9)


def test_a_reviewer_is_not_given_what_a_draft_states_beside_a_method_in_use(record, books, as_reviewer):
    method = "emissions: {CO2: {unit: kt, value: 5}}"
    record(2020, f"{{category: '1', {method}, uncertainties: {{CO2: {{activity: 3, factor: 4}}}}}}")
    books.open(2021, years="2000-2002")
    books.seal(2021)
    assert books.uncertainty(2021).uncertainty[0] == pytest.approx(5)
    assert as_reviewer("submissions/2021/uncertainty")[0]["uncertainty"] is None
