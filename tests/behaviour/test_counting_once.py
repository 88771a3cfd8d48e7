"""Every number is in the national total once, or is a memo item, or makes it unknown, or is an error."""

import pandas as pd
import pytest
import yaml
from pytest import approx

from asfiled import Refusal

WITH, WITHOUT = "total-with-lulucf", "total-without-lulucf"
WITH_INDIRECT = "total-with-lulucf-and-indirect-co2"
WITHOUT_INDIRECT = "total-without-lulucf-with-indirect-co2"


@pytest.fixture
def figure(books):
    """Return one figure of the year 2000: a number, its keys, or "unknown"."""

    def find(submission=2020, category=WITH, gas="GHG", year=2000):
        (row,) = books.results(submission, category=category, gas=gas, year=year).itertuples()
        return "unknown" if row.basis == "unknown" else row.key if pd.isna(row.value) else row.value

    return find


@pytest.fixture
def found(books):
    """Return the category and gas of each finding under a rule."""

    def find(rule, submission=2020):
        return [(row.category, row.gas) for row in books.check(submission).itertuples() if row.rule == rule]

    return find


@pytest.fixture
def compute(record):
    """Give categories a method in 2020, each as `category,gas,value`."""

    def give(*rows, submission=2020, kind="baseline", **options):
        revisions = []
        for code, gas, value in (row.split(",") for row in rows):
            unit = "kt CO2e" if gas in ("GHG", "HFCs") else "kt"
            emission = {"key": value, "note": "Why."} if value.isalpha() else {"unit": unit, "value": value}
            revisions.append(yaml.safe_dump({"category": code, "kind": kind, "emissions": {gas: emission}}))
        record(submission, *revisions, years="2000", **options)

    return give


def test_bunkers_and_biomass_in_a_plain_table_are_memo_items(books, write, figure):
    table = "category,gas,unit,2000\n1.A,CO2,kt,30\n1.D.1,CO2,kt,5\n1.D.3,CO2,kt,7\n"
    outcome = books.import_(write(table, "t.csv"), submission=2020, gwp="AR4", inventory="XYZ")
    assert figure() == 30
    assert any("memo" in message and "1.D.1, 1.D.3" in message for message in outcome.messages)


def test_bunkers_and_biomass_in_a_revision_file_are_memo_items(books, write, figure):
    outcome = books.apply(
        write("""
        inventory: {id: XYZ}
        submissions: [{id: 2020, gwp: AR4, years: 2000}]
        categories: [{code: 1.A}, {code: 1.D.1}, {code: 1d3}]
        revisions:
          - id: first
            submission: 2020
            kind: baseline
            reason: As in use.
            changes:
              - {category: 1a, emissions: {CO2: {unit: kt, value: 30}}}
              - {category: 1.D.1, emissions: {CO2: {unit: kt, value: 5}}}
              - {category: 1.D.3, emissions: {CO2: {unit: kt, value: 7}}}
        """)
    )
    assert figure() == 30
    assert any("memo" in message and "1.D.1, 1.D.3" in message for message in outcome.messages)


@pytest.mark.parametrize(
    "code", ["1.AB", "1.AD.1", "1.D", "1.D.1.a", "1d4", "5.F.1", "1.C.captured", "Indirect-N2O", "5.C.1.a.i"]
)
def test_a_code_at_or_beneath_a_memo_item_counts_in_no_total(file, figure, code):
    file(2020, "1.A,CO2,30", f"{code},CO2,5")
    assert (figure(), figure(gas="CO2"), figure(category=code, gas="CO2")) == (30, 30, 5)


def test_the_parts_of_a_memo_item_add_up_to_it(file, figure):
    file(2020, "1.A,CO2,30", "1.D.1,CH4,1", "1.D.1.a,CO2,2", "1.D.1.b,CO2,3")
    assert (figure(), figure(category="1.D.1", gas="CO2")) == (30, 5)


def test_the_methane_of_biogenic_waste_counts_and_its_co2_does_not(file, figure):
    file(2020, "5.C.1.a,CO2,7", "5.C.1.a,CH4,2", "5.C.1.b,CO2,3")
    assert figure() == 2 * 25 + 3


def test_a_memo_code_counts_if_it_is_declared_to(compute, figure):
    compute("1.A,CO2,30", "1.D.1,CO2,5", categories=[{"code": "1.A"}, {"code": "1.D.1", "memo": False}])
    assert figure() == 35


def test_codes_without_dots_form_the_same_tree(file, figure):
    file(2020, "1,CO2,30", "1A,CO2,30", "1A1,CO2,10", "1A2,CO2,20", "4A,CO2,-5")
    assert (figure(category=WITHOUT), figure()) == (30, 25)
    assert figure(category="1a1") == figure(category="1.A.1") == 10


def test_a_code_in_other_letter_case_is_the_same_category(books, file, figure):
    file(2020, "Plant,CO2,10", "plant.Kiln,CO2,10")
    file(2021, "PLANT,CO2,12", "Plant.kiln,CO2,12")
    assert (figure(), figure(2021)) == (10, 12)
    assert len(books.categories()) == 4


def test_a_series_is_unknown_in_a_new_year_until_it_is_given(books, file, figure):
    file(2020, "1.A,CO2,100", "2.A,CO2,50")
    file(2021, "1.A,CO2,100,100", "2.A,CO2,50,", seal=False)
    assert (figure(2021), figure(2021, year=2001)) == (150, "unknown")
    with pytest.raises(Refusal, match=r"2\.A CO2 2001"):
        books.seal(2021)
    file(2021, "2.A,CO2,50,NO", seal=False)
    assert figure(2021, year=2001) == 100


def test_a_complete_filing_ends_a_series_that_is_blank_in_the_new_year(file, figure):
    file(2020, "1.A,CO2,100", "2.A,CO2,50")
    file(2021, "1.A,CO2,100,100", "2.A,CO2,50,")
    assert figure(2021, year=2001) == 100


@pytest.mark.parametrize(
    ("rows", "total"),
    [
        (("1,CO2,30", "1.A,CO2,30", "1.B,GHG,5"), 35),
        (("1,CH4,1", "1.A,CO2,30", "1.B.1,GHG,5", "1.B,N2O,NO"), 60),
        (("1,CH4,1", "1.B,GHG,5", "1.B.1,GHG,5"), 30),
        (("5,CH4,NO", "5.C.1.a,CH4,1", "5.A,GHG,5"), 5),
        (("5.C.1.a,CH4,1", "1.A,GHG,5"), 30),
        ((f"{WITH},CO2,30", "1,CO2,30", "2,GHG,5"), 35),
    ],
)
def test_a_part_filed_only_as_ghg_counts_in_every_ghg_above_it(file, figure, found, rows, total):
    file(2020, *rows)
    assert figure() == total
    assert not found("counted-twice")


def test_a_part_may_be_filed_only_as_ghg_in_some_years(books, file, figure):
    file(2020, "1,CH4,1,1", "1.A,GHG,5,6", "1.A,CO2,,6")
    assert (figure(), figure(year=2001)) == (30, 31)
    ranked = books.key_categories(2020, base_year=2000)
    assert (ranked.base_value.sum(), ranked.value.sum()) == (30, 31)


def test_moving_a_part_filed_only_as_ghg_explains_the_sums_that_add_gases(books, file, record):
    for submission in (2020, 2021):
        file(submission, "1,CH4,1", "2,CH4,1", "1.A.1,GHG,5", "1.A.2,GHG,3", seal=submission == 2020)
    record(2021, "{id: move, category: 1.A.1, kind: reallocation, parent: '2'}", years=None)
    rows = books.explain(2020, 2021, gas="GHG")
    assert set(rows.cause) == {"move"}
    assert dict(zip(rows.category, rows.effect, strict=True)) == {"1": -5, "2": 5}


def test_gases_that_only_repeat_a_part_filed_as_ghg_are_an_error(file, found):
    file(2020, "1,CO2,100", "1,CH4,1", "1.A,GHG,120", "1.B,GHG,5")
    assert found("counted-twice") == [("1", "GHG")]


def test_a_ghg_beyond_its_gases_is_an_error_where_the_sum_above_adds_gases(file, found):
    file(2020, "1,CH4,1", "1.A,GHG,100", "1.A,CO2,60")
    assert found("not-in-total") == [("1.A", "GHG")]


@pytest.mark.parametrize(
    ("rows", "total"),
    [
        (("2.F,HFCs,1430", "2.F,HFC-134a,1"), 1430),
        (("2.F,HFCs,1430", "2.F.1,HFC-134a,1"), 1430),
        (("2.F,HFCs,NO", "2.F,HFC-134a,1"), 1430),
        (("2.F,HFCs,1430", "2.F,CF4,1"), 1430 + 7390),
        (("2,CO2,10", "2.F.1,HFCs,1430", "2.F.1,HFC-134a,1", "2.F.2,HFC-134a,2"), 10 + 3 * 1430),
    ],
)
def test_a_gas_beside_its_basket_is_a_part_of_it(books, file, figure, rows, total):
    file(2020, *rows)
    assert figure() == total
    assert not books.check(2020).severity.eq("error").any()
    assert books.key_categories(2020).value.sum() == total


def test_a_gas_counts_in_a_year_in_which_its_basket_is_blank(file, figure):
    file(2020, "2.F,HFCs,1500,", "2.F,HFC-134a,1,2")
    assert (figure(), figure(year=2001)) == (1500, 2860)


def test_gases_that_exceed_their_basket_are_a_mismatch(file, found):
    file(2020, "2.F,HFCs,1000", "2.F,HFC-134a,1")
    assert found("parent-mismatch") == [("2.F", "HFCs")]


def test_a_gas_filed_above_its_basket_is_an_error(file, found):
    file(2020, "2.F,HFC-134a,1", "2.F.1,HFCs,1430")
    assert found("counted-twice") == [("2.F", "HFC-134a")]


def test_a_change_in_a_gas_and_its_basket_moves_the_total_once(books, file, record):
    file(2020, "2.F,HFCs,1430", "2.F,HFC-134a,1")
    file(2021, "2.F,HFCs,2860", "2.F,HFC-134a,2")
    record(2021, "{id: survey, category: 2.F}", years=None)
    rows = books.explain(2020, 2021, category=WITH, gas="GHG")
    assert list(zip(rows.cause, rows.effect, strict=True)) == [("survey", 1430)]
    assert list(books.trace("2.F", 2021, "GHG", 2000).name) == ["GHG", "HFCs"]


def test_a_key_from_a_parents_method_yields_to_a_number_beneath(books, file, record, compute, figure):
    file(2020, "1.A,CO2,100", "1.B,CO2,NE")
    compute("1.B,CO2,NE")
    file(2021, "1.A,CO2,100", "1.B.1,CO2,50")
    assert figure(2021) == 150
    record(2021, "{id: new, category: 1.B.1, kind: new-source}", years=None)
    compute("1.B,CH4,NO", submission=2021)
    assert set(books.explain(2020, 2021, category=WITH, gas="CO2").cause) == {"new"}


def test_a_number_from_a_parents_method_leaves_its_child_out_and_check_names_it(compute, figure, found):
    compute("1.B,CO2,20", "1.B.1,CO2,50")
    assert figure() == 20
    assert found("not-in-total") == [("1.B.1", "CO2")]


def test_a_parents_method_that_reads_its_child_leaves_nothing_out(record, compute, found):
    compute("1.B.1,CO2,50")
    record(2020, """{category: 1.B, emissions: {CO2: 'ref("1b1", "CO2") * 1.1'}}""", years=None)
    assert not found("not-in-total")


def test_a_basket_from_a_method_leaves_its_gas_out_and_check_names_it(compute, figure, found):
    compute("2.F,HFCs,100", "2.F,HFC-134a,1")
    assert figure() == 100
    assert found("not-in-total") == [("2.F", "HFC-134a")]


def test_a_reported_key_above_numbers_stays_as_filed(file, figure, found):
    file(2020, "1.A,CO2,100", "1.B,CO2,C", "1.B.1,CO2,50")
    assert (figure(), figure(category="1.B", gas="CO2")) == (100, "C")
    assert found("parent-mismatch") == [("1.B", "CO2")]


def test_a_total_that_is_missing_from_the_other_total_is_an_error(file, found):
    file(2020, f"{WITHOUT},CO2,100", "4,CO2,-10")
    assert found("not-in-total") == [(WITHOUT, "CO2")]


def test_a_category_that_a_file_has_put_beside_the_code_above_it_is_an_error(books, write, file, found):
    filing = "Party,Parent Category,Category,Gas,Unit,2000\n"
    filing += "Exampleland,Total GHG emissions with LULUCF,1. Energy,CO2,kt,10\n"
    filing += "Exampleland,1. Energy,1.A.1  Energy Industries,CO2,kt,10\n"
    books.import_(write(filing, "first.csv"), submission=2019, gwp="AR4", inventory="XYZ", seal=True)
    file(2020, "1.A,CO2,10", "1.A.1,CO2,10")
    assert found("counted-twice") == [("1.A.1", "CO2")]


def test_a_resubmission_keeps_what_a_parent_held_beyond_its_parts(books, file, figure):
    file(2020, "2,CO2,110", "2,GHG,115", "2.B,CO2,100", "2.B.1,CO2,60", "2.B.2,CO2,30")
    for name, value, total in (("2020v2", 61, 116), ("2020v3", 65, 120)):
        books.open(name)
        assert figure(name) == figure(books.submissions().submission.iloc[-2])
        file(name, f"2.B.1,CO2,{value}")
        assert (figure(name), figure(name, "2.B", "CO2")) == (total, value + 40)
    assert set(books.explain("2020v2", "2020v3", gas=["CO2", "GHG"]).effect) == {4}
    assert "10" in books.trace("2.B", "2020v3", "CO2", 2000).note[0]
    books.verify()


def test_a_correction_beneath_a_confidential_parent_moves_the_filed_sum_above(books, file, figure):
    file(2020, "2,CO2,500", "2,GHG,500", "2.A,CO2,400", "2.B,CO2,C", "2.B.1,CO2,40")
    books.open("2020v2")
    file("2020v2", "2.B.1,CO2,41")
    assert (figure("2020v2"), figure("2020v2", gas="CO2"), figure("2020v2", "2.B", "CO2")) == (501, 501, "C")


def test_new_parts_beneath_a_parent_that_was_filed_without_any_are_an_error(books, file, found):
    file(2020, "1.A,CO2,100")
    books.open("2020v2")
    file("2020v2", "1.A.1,CO2,60", "1.A.2,CO2,40", seal=False)
    assert found("counted-twice", "2020v2") == [("1.A", "CO2")]
    file("2020v2", "1.A,CO2,100", seal=False)
    assert not found("counted-twice", "2020v2")


def test_a_correction_of_one_kilotonne_in_a_national_filing_moves_its_totals_by_that(books, shared, write):
    books.import_(
        shared / "data/di-by-party/JPN_2021.csv", submission=2021, gwp="AR4", inventory="JPN", seal=True
    )
    books.open("2021v2")
    filed = books.results(2021, category="2.B.1", gas="CO2", year=2019).value[0]
    books.import_(write(f"category,gas,unit,2019\n2.B.1,CO2,kt,{filed + 1}\n", "t.csv"), submission="2021v2")
    rows = books.recalc(2021, "2021v2", gas=["CO2", "GHG"])
    assert set(rows.category) == {"2.B.1", "2.B", "2", WITH, WITHOUT, WITH_INDIRECT, WITHOUT_INDIRECT}
    assert list(rows.difference) == approx([1] * 14, abs=1e-6)


def test_the_totals_with_indirect_co2_are_summed_and_explained(books, file, record, figure):
    file(2020, "1,CO2,100", "1,CH4,1", "4,CO2,-10", "indirect-co2,CO2,3")
    file(2021, "1,CO2,120", "1,CH4,1", "4,CO2,-10", "indirect-co2,CO2,4")
    record(2021, "{id: fuel, category: '1'}", "{id: solvents, category: indirect-co2}", years=None)
    assert [figure(category=total) for total in (WITH, WITH_INDIRECT, WITHOUT_INDIRECT)] == [115, 118, 128]
    assert figure(category=WITH_INDIRECT, gas="CO2") == 93
    rows = books.explain(2020, 2021, category=WITHOUT_INDIRECT, gas="GHG")
    assert dict(zip(rows.cause, rows.effect, strict=True)) == {"fuel": 20, "solvents": 1}
    assert not books.check(2021).severity.eq("error").any()


def test_a_filed_total_with_indirect_co2_takes_the_reasons_of_the_total(books, file, record):
    file(2020, "1,CO2,100", f"{WITH_INDIRECT},CO2,103")
    file(2021, "1,CO2,120", f"{WITH_INDIRECT},CO2,124")
    record(2021, "{id: fuel, category: '1'}", years=None)
    rows = books.explain(2020, 2021, category=WITH_INDIRECT, gas="CO2")
    assert dict(zip(rows.cause, rows.effect, strict=True)) == {"fuel": 20, "unexplained": 1}


@pytest.mark.parametrize(
    ("filed", "given", "expected"),
    [
        (["2.F,HFCs,1500", "2.F,HFC-134a,1"], ["2.F,HFC-134a,0.5"], 1500 - 715),
        (["2.F,HFCs,1500", "2.F.1,HFC-134a,1"], ["2.F.1,HFC-134a,2"], 1500 + 1430),
        (["2.F,HFCs,1600", "2.F.1,HFCs,1500", "2.F.1,HFC-134a,1"], ["2.F.1,HFC-134a,2"], 1600 + 1430),
        (
            ["2.F,HFCs,1600", "2.F.1,HFCs,1500", "2.F.1,HFC-134a,1"],
            ["2.F.1,HFC-134a,2", "2.F.1,HFCs,2900"],
            3000,
        ),
        (["2.F,HFCs,1430", "2.F,HFC-134a,1"], ["2.F,HFC-134a,0"], 0),
        (["2.F,HFCs,NO", "2.F,HFC-134a,NO"], ["2.F,HFC-134a,1"], 1430),
        (["2.F,HFCs,1500"], ["2.F,HFC-134a,1"], 1500),
    ],
)
def test_a_resubmission_moves_a_filed_basket_with_the_gases_that_were_filed_in_it(
    books, file, filed, given, expected
):
    file(2021, *filed)
    books.open("2021v2")
    file("2021v2", *given, seal=False)
    total = books.results("2021v2", category="total-with-lulucf", gas="GHG")
    assert list(total.value) == [pytest.approx(expected)]


def test_a_revision_may_write_a_code_with_spaces(books, file):
    file(2021, "1.A.3.b.i,CO2,10")
    file(2022, "1.A.3.b.i,CO2,12", seal=False)
    books.record("1.A.3.b i", submission=2022, kind="correction", reason="Why.", id="cars")
    assert list(books.explain(2021, 2022, category="1 A 3 b i").cause) == ["cars"]
