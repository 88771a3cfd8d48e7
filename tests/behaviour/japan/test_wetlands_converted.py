"""Japan's 4.D.2, land converted to wetlands, and the whole history on top of the real filings."""

from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from japan_expected import compare

import asfiled

HISTORY = Path(__file__).parents[3] / "fixtures/japan/history"
FILINGS = ["2019", "2017", "2021", "2018", "2020"]


@pytest.fixture(scope="module")
def filed(tmp_path_factory, shared):
    """The five sealed filings with the history applied afterwards, and their results before it."""
    store = asfiled.open(tmp_path_factory.mktemp("filed") / "japan.db")
    for year in FILINGS:
        file = shared / f"data/di-by-party/JPN_{year}.csv"
        store.import_(file, submission=year, gwp="AR4", seal=True)
    before = {year: every_row(store, year) for year in FILINGS}
    store.apply(HISTORY)
    yield store, before
    store.close()


def every_row(store, submission):
    return pd.concat([store.results(submission=submission), store.results(submission=submission, gas="GHG")])


def part(japan, submission, quantity, year=1990):
    rows = japan.results(submission=submission, category="4.D.2", quantity=quantity, year=year)
    (row,) = rows.itertuples()
    return row


def test_every_worked_value_is_matched(history_db, shared):
    assert len(compare(history_db, shared / "expected/4.D.2.csv")) == 59


def test_the_31_changes_are_on_record(japan):
    changes = japan.history(category="4.D.2").query("kind != 'baseline' and not withdrawn")
    counts = {
        2007: 7,
        2009: 4,
        2010: 2,
        2011: 6,
        2013: 1,
        2014: 1,
        2015: 2,
        2018: 2,
        2019: 2,
        2020: 2,
        2023: 2,
    }
    assert Counter(map(int, changes.submission)) == counts


@pytest.mark.parametrize("submission", range(2006, 2024))
def test_no_total_is_known_before_the_current_method(japan, submission):
    rows = japan.results(submission=str(submission), category="4.D.2")
    assert set(rows.basis) == {"unknown"}
    assert rows.missing.all()


def test_the_current_method_gives_only_co2_in_every_year(japan):
    rows = japan.results(submission="2024", category="4.D.2")
    assert list(zip(rows.gas, rows.basis, strict=True)) == [("CO2", "reconstructed")] * 33


@pytest.mark.parametrize(
    ("submission", "quantity", "year"),
    [
        ("2010", "grassland_biomass_stock", 1990),
        ("2010", "dead_wood_stock", 2006),
        ("2011", "dead_wood_stock", 1990),
        ("2022", "dead_wood_stock", 1990),
        ("2011", "forest_area", 1990),
        ("2018", "forest_area", 1990),
        ("2022", "forest_biomass_stock", 1990),
        ("2024", "converted_area_20_years", 2008),
    ],
)
def test_an_older_or_newer_value_never_stands_in(japan, submission, quantity, year):
    assert part(japan, submission, quantity, year).basis == "unknown"


@pytest.mark.parametrize(
    ("submission", "quantity", "key"),
    [
        ("2006", "dead_organic_matter", "NE"),
        ("2009", "soil", "NE"),
        ("2015", "soil", "NE,NO"),
        ("2015", "orchard_biomass", "IE"),
        ("2024", "soil", "NA,NE,NO"),
    ],
)
def test_a_pool_that_is_not_estimated_keeps_its_key(japan, submission, quantity, key):
    assert part(japan, submission, quantity).key == key


def test_the_yearly_areas_add_up_to_the_printed_20_year_areas(japan):
    for year in range(2009, 2023):
        printed = part(japan, "2024", "printed_area_20_years", year).value
        assert part(japan, "2024", "converted_area_20_years", year).value == pytest.approx(printed, abs=0.081)


def test_the_history_applies_to_an_empty_store(japan):
    assert list(japan.submissions().submission) == [str(year) for year in range(2006, 2026)]


@pytest.mark.parametrize("submission", FILINGS)
def test_the_history_changes_no_row_of_a_sealed_filing(filed, submission):
    store, before = filed
    assert len(before[submission]) > 20_000
    pd.testing.assert_frame_equal(every_row(store, submission), before[submission], check_exact=True)


def test_a_filed_recalculation_gets_its_reason_and_no_replayed_amount(filed):
    store, _ = filed
    (row,) = store.explain("2019", "2020", category="4.D.2", gas="CO2", year=1990).itertuples()
    assert row.how == "stated"
    assert "4.D.2-2020-annual-crop-stock" in row.cause
    assert row.effect == pytest.approx(90.50585 - 90.39011, abs=1e-5)


def test_a_reason_claims_no_year_before_those_it_changed(filed):
    store, _ = filed
    rows = store.explain("2018", "2019", category="4.D.2", gas="CO2")
    assert rows[rows.cause.str.contains("deforestation-swings")].year.min() == 2005


def test_the_20_year_area_explains_no_emission(japan):
    causes = set(japan.explain(2017, 2018, category="4.D.2").cause)
    assert causes
    assert not any("20-year-area" in cause for cause in causes)
