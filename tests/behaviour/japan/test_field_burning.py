"""Japan's 3.F.3, field burning of tuber and root residues, as the bundled history gives it."""

from collections import Counter

import pytest
from japan_expected import compare

CROPS = ["potato", "sugar_beet", "sweet_potato", "taro", "yam", "konjac"]
LEFT_OUT = {"total_with_unrounded_beet": "a variant: the method uses the printed fuel mass of sugar beet"}
READ_AS = {
    # 2005 lies past the 2006 submission's years; 2007 is the first to reach it, with the same method.
    "*/2006/total/*/2005": {"submission": "2007"},
    # A quantity has one unit, so each gas has its own.
    **{
        f"*/emissions_{crop}/{gas}/*": {"quantity": f"emissions_{crop}_{gas}"}
        for crop in CROPS
        for gas in ("CH4", "N2O")
    },
}


def figure(japan, submission, year=1990):
    (row,) = japan.results(submission=submission, category="3.F.3", gas="CH4", year=year).itertuples()
    return row


def test_every_worked_value_is_matched_or_left_out(history_db, shared):
    assert len(compare(history_db, shared / "expected/3.F.3.csv", LEFT_OUT, READ_AS)) == 59


def test_the_six_changes_are_on_record(japan):
    changes = japan.history(category="3.F.3").query("kind != 'baseline'")
    assert Counter(changes.submission) == {"2011": 1, "2015": 3, "2024": 2}


@pytest.mark.parametrize(
    ("gas", "effect"), [("CH4", 0.02792138112 - 0.255187392), ("N2O", 0.00599552712 - 0.02346043392)]
)
def test_the_revision_of_2011_is_valued(japan, gas, effect):
    (row,) = japan.explain("2006", "2011", category="3.F.3", gas=gas, year=1990, mass=True).itertuples()
    assert (row.cause, row.how) == ("3.F.3-2011-national-residue-ratios", "computed")
    assert row.effect == pytest.approx(effect)


@pytest.mark.parametrize("submission", ["2015", "2023"])
def test_neither_older_nor_newer_inputs_stand_in_from_2015(japan, submission):
    rows = japan.results(submission=submission, category="3.F.3")
    assert set(rows.basis) == {"unknown"}
    assert rows.value.isna().all()
    for name in ("planted_area", "burned_share", "fuel_burned"):
        assert name in figure(japan, submission).missing


def test_2024_is_reconstructed_in_every_year(japan):
    rows = japan.results(submission="2024", category="3.F.3")
    assert list(rows.basis) == ["reconstructed"] * 2 * 33


def test_a_year_past_the_printed_harvests_is_unknown(japan):
    row = figure(japan, "2011", year=2006)
    assert row.basis == "unknown"
    assert "harvest" in row.missing


def test_the_changes_of_2015_are_stated(japan):
    (row,) = japan.explain("2014", "2015", category="3.F.3", gas="CH4", year=1990).itertuples()
    assert row.how == "stated"
    assert row.cause == "3.F.3-2015-burned-mass+3.F.3-2015-default-factors+3.F.3-2015-burned-dry-matter"


def test_the_changes_of_2015_and_2024_share_one_amount(japan):
    (row,) = japan.explain("2011", "2024", category="3.F.3", gas="CH4", year=1990, mass=True).itertuples()
    assert row.how == "stated"
    assert len(row.cause.split("+")) == 5
    assert row.effect == pytest.approx(0.09552200805 - 0.02792138112)
