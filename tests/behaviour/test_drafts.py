import pytest
from stores import load_late_history, load_two_filings

from asfiled import Refusal

TOTALS = ["total-with-lulucf", "total-without-lulucf"]


def cells(ledger, submission, **filters):
    """Each category's value, key, or basis if it has neither."""
    rows = ledger.results(submission, **filters).astype(object).fillna("").to_dict("records")
    return {r["category"]: r["value"] if r["value"] != "" else r["key"] or r["basis"] for r in rows}


@pytest.fixture
def filed(books, write):
    def file(rows, submission=2020, categories="[]", years="1990", **options):
        books.apply(write(f"inventory: {{id: XYZ}}\ncategories: {categories}"))
        table = write(f"category,gas,unit,{years}\n" + "\n".join(rows.split()).replace("_", " "))
        books.import_(table, submission=submission, **{"gwp": "AR4", **options})
        return books

    return file


def test_adding_skips_keys_and_gives_their_union_when_there_is_nothing_else(filed):
    books = filed(
        "1.A,CO2,kt,5 1.B,CO2,kt,NO 2.A,CO2,kt,NO 2.B,CO2,kt,NE", categories="[{code: 1}, {code: 2}]"
    )
    found = cells(books, 2020)
    assert (found["1"], found["2"], found[TOTALS[0]]) == (5, "NE,NO", 5)


def test_a_memo_category_or_gas_counts_in_no_sum(filed):
    memos = "[{code: 1.D, memo: true}, {code: 5.C, memo: [CO2]}]"
    books = filed("1.A,CO2,kt,5 1.D,CO2,kt,100 5.C,CO2,kt,50 5.C,CH4,kt,1", categories=memos)
    found = cells(books, 2020, gas="GHG")
    assert (found["1.D"], found["5.C"], found[TOTALS[0]]) == (100, 25, 30)


def test_lulucf_is_inherited_and_left_out_of_one_total_wherever_it_lies(filed):
    tree = "[{code: 3}, {code: 3.B, lulucf: true}]"
    found = cells(filed("3.A,CO2,kt,5 3.B.1,CO2,kt,-2 4.A,CO2,kt,-1", categories=tree), 2020)
    assert [found[total] for total in TOTALS] == [2, 5]


def test_a_total_without_lulucf_is_unknown_if_a_figure_mixes_the_two(filed):
    found = cells(filed("3,CO2,kt,5 1,CO2,kt,1", categories="[{code: 3}, {code: 3.B, lulucf: true}]"), 2020)
    assert [found[total] for total in TOTALS] == [6, "unknown"]


def test_a_partial_category_is_never_summed_and_spoils_the_sums_above(filed):
    found = cells(filed("1.A,CO2,kt,5 2,CO2,kt,1", categories="[{code: 1, partial: true}]"), 2020)
    assert found == {"1.A": 5, "2": 1, TOTALS[0]: "unknown", TOTALS[1]: "unknown"}


def test_a_category_filed_as_all_gases_counts_in_the_total(filed):
    assert cells(filed("1,CO2,kt,5 2,GHG,kt_CO2e,7"), 2020, gas="GHG")[TOTALS[0]] == 12


def test_import_converts_the_element_and_co2e_to_the_gas(filed):
    books = filed("1,CO2,kt_C,12 2,CH4,t_CO2e,50000 3,N2O,t_N2O-N,28000 5,HFCs,t_CO2e,3000")
    assert list(cells(books, 2020).values())[:4] == pytest.approx([44, 2, 44, 3])


def test_a_gas_with_no_gwp_in_the_set_makes_co2e_unknown(filed):
    books = filed("2,NF3,t,5", gwp="SAR")
    assert list(books.results(2020, category="2", co2e=True).missing) == ["GWP of NF3"]


def test_an_import_replaces_cell_by_cell_and_withdrawing_it_undoes_that(filed):
    filed("1,CO2,kt,5,6", years="1990,1991")
    books = filed("1,CO2,kt,7", years="1991")
    assert list(books.results(2020, category="1").value) == [5, 7]
    books.withdraw("import-2020-2", reason="Wrong file.")
    assert list(books.results(2020, category="1").value) == [5, 6]


def test_repeating_an_import_does_nothing(books, write):
    table = write("category,gas,unit,1990\n1,CO2,kt,5\n")
    outcomes = [books.import_(table, submission=2020, gwp="AR4", inventory="XYZ") for _ in range(2)]
    assert [outcome.stored for outcome in outcomes] == [True, False]


def test_two_files_may_not_give_one_cell_two_values(books, write):
    tables = [write(f"category,gas,unit,1990\n1,CO2,kt,{value}\n", f"{value}.csv") for value in (5, 6)]
    with pytest.raises(Refusal, match=r"two values for 1 CO2 1990: 5.0 kt \(5.csv, cell D2\) and 6.0"):
        books.import_(*tables, submission=2020, gwp="AR4", inventory="XYZ")


def test_a_year_still_to_be_reported_is_unknown_rather_than_left_out_of_the_total(filed):
    filed("1,CO2,kt,5,6", years="1990,1991")
    assert cells(filed("2,CO2,kt,1"), 2020, year=1991)[TOTALS[0]] == "unknown"


def test_a_key_a_removal_or_a_complete_filing_ends_a_series(filed, write):
    filed("1,CO2,kt,5 2,CO2,kt,1 3,CO2,kt,1 5,CO2,kt,1", seal=True)
    books = filed("1,CO2,kt,5 2,CO2,kt,NO", 2021)
    books.apply(
        write(
            "revisions: [{id: gone, submission: 2021, category: 3, kind: method, reason: X, remove: [CO2]}]"
        )
    )
    assert cells(books, 2021) == {
        "1": 5,
        "2": "NO",
        "5": "unknown",
        TOTALS[0]: "unknown",
        TOTALS[1]: "unknown",
    }
    assert cells(filed("1,CO2,kt,5", 2021, seal=True), 2021)[TOTALS[0]] == 5
    assert list(books.explain(2020, 2021, category="3").cause) == ["gone"]


def test_the_next_draft_takes_the_gwps_and_a_year_for_each_between(books):
    load_two_filings(books).open(2024)
    assert list(books.submissions().iloc[-1][["state", "gwp", "years"]]) == ["draft", "AR5", "1990-1995"]


def test_a_resubmission_drops_the_copies_of_what_it_gives_and_the_sums_above(filed):
    rows = "1,CO2,kt,9 1.A,CO2,kt,5 1.B,CO2,kt,4 1,GHG,kt_CO2e,9 2,CO2,kt,3"
    books = filed(rows, seal=True)
    books.open("2020v2")
    filed("1.A,CO2,kt,6", "2020v2")
    found = books.results("2020v2", gas=["CO2", "GHG"], category=["1", "1.B"])
    assert found[["value", "basis"]].to_numpy().tolist()[:3] == [
        [10, "computed"],
        [10, "computed"],
        [4, "reported"],
    ]


def test_a_revision_with_numbers_overtakes_a_copy(books):
    load_late_history(books).open("2020v2")
    books.record("2.B", submission="2020v2", kind="correction", reason="Again.", set={"output": 90})
    found = cells(books, "2020v2")
    assert (found["2.B"], found["2.A"]) == (45, 135)


def test_a_resubmission_in_other_gwps_cannot_copy_a_basket(filed):
    books = filed("2,HFCs,kt_CO2e,9 2,CH4,kt,1", seal=True)
    books.open("2020v2", gwp="AR5")
    assert list(books.results("2020v2", category="2").basis) == ["reported", "unknown"]


def test_a_new_submission_needs_its_gwps(books, write):
    with pytest.raises(Refusal, match="which GWPs"):
        books.import_(write("category,gas,unit,1990\n1,CO2,kt,5\n"), submission=2020, inventory="XYZ")


@pytest.mark.parametrize(("formula", "expected"), [("x", [20, 11, 11]), ("lag(x)", [10, 20, 11])])
def test_correcting_one_year_in_a_resubmission_keeps_the_years_it_does_not_reach(
    filed, write, formula, expected
):
    books = filed("1,CO2,kt,11,11,11", years="1990,1991,1992", seal=True)
    books.apply(
        write(f"""
        revisions:
          - {{id: a, submission: 2020, category: 1, kind: baseline, reason: From rounded tables.,
             inputs: {{x: {{unit: kt CO2, value: 10}}}}, emissions: {{CO2: {formula}}}}}
        """)
    )
    books.open("2020v2")
    books.record("1", submission="2020v2", kind="correction", reason="A typo.", set={"x[1990]": 20})
    assert list(books.results("2020v2", category="1").value) == expected


def test_moving_a_category_in_a_resubmission_drops_the_sums_it_leaves_and_joins(filed, write):
    totals = " ".join(f"{total},CO2,kt,35" for total in TOTALS)
    books = filed(
        f"1,CO2,kt,30 1.A,CO2,kt,10 1.B,CO2,kt,20 4,CO2,kt,0 4.A,CO2,kt,0 2,CO2,kt,5 {totals}", seal=True
    )
    books.open("2020v2")
    move = (
        "id: m, submission: 2020v2, kind: reallocation, reason: Land., changes: [{category: 1.B, code: 4.B}]"
    )
    books.apply(write(f"revisions: [{{{move}}}]"))
    found = cells(books, "2020v2")
    assert [found[code] for code in ("1", "4", *TOTALS)] == [10, 20, 35, 15]
    assert set(books.explain(2020, "2020v2").cause) == {"m"}
