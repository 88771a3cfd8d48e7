import pandas as pd
import pytest
from stores import CASES, load_late_history, load_two_filings

import asfiled

LOWEST = ["3.A", "3.C", "4.B.1", "4.B.2", "4.D"]


def expected(name):
    return pd.read_csv(CASES / name, keep_default_na=False, dtype=str)


def effects(frame, *by):
    return {
        tuple(str(row[c]) for c in by): float(row["effect"]) for row in frame.fillna("").to_dict("records")
    }


@pytest.mark.parametrize(("options", "keywords"), [("", {}), ("--gwp as-filed", {"gwp": "as-filed"})])
def test_two_filings_give_their_effects(books, options, keywords):
    rows = expected("two-filings/effects.csv").query("options == @options")
    found = load_two_filings(books).explain(2020, 2021, category=LOWEST, **keywords)
    by = ("category", "gas", "year", "cause", "how")
    assert effects(found, *by) == pytest.approx(effects(rows, *by))
    assert list(effects(found, *by)) == list(effects(rows, *by))


def test_two_filings_give_their_recalculation_table(books):
    rows = expected("two-filings/recalc.csv")
    found = load_two_filings(books).recalc(2020, 2021, category=LOWEST)[list(rows.columns)]
    for row, wanted in zip(found.astype(object).fillna("").to_numpy(), rows.to_numpy(), strict=True):
        for cell, text in zip(row, wanted, strict=True):
            assert cell == (text if isinstance(cell, str) else pytest.approx(float(text)))


def test_two_filings_give_their_national_totals(books):
    totals = ["total-with-lulucf", "total-without-lulucf"]
    found = load_two_filings(books).results(2021, category=totals, gas="GHG", year=1990)
    assert list(found.value) == pytest.approx([6974.8, 6496])


def test_late_history_gives_its_effects(books):
    found = load_late_history(books).explain(2019, 2020)
    found = found[~found.category.str.startswith("total")]
    by = ("category", "cause", "how")
    assert effects(found, *by) == pytest.approx(effects(expected("late-history/effects.csv"), *by))
    assert found.query("cause != 'unexplained'").late.all()


def test_a_past_submission_is_reconstructed_from_its_method(books):
    found = load_late_history(books).results(2015, category="2.B")
    assert found[["value", "basis"]].to_numpy().tolist() == [[50, "reconstructed"]]


def test_a_resubmission_starts_as_its_original(books):
    load_late_history(books).open("2020v2")
    assert books.recalc(2020, "2020v2").empty
    assert set(books.recalc(2020, "2020v2", all=True).status) == {"unchanged"}


def test_nothing_vanishes_from_the_next_draft(books):
    load_late_history(books).open(2021)
    found = books.results(2021, year=1990).set_index("category")
    assert (found.value["2.A"], found.basis["2.A"]) == (pytest.approx(132.6), "computed")
    assert set(found.query("basis == 'unknown'").index) == {
        "2",
        "2.H",
        "4.B",
        "total-with-lulucf",
        "total-without-lulucf",
    }
    assert found.missing["total-with-lulucf"] == "2.H,4.B"
    with pytest.raises(asfiled.Refusal, match=r"2\.H CO2 1990-1991 \(not reported\)"):
        books.seal(2021)
