"""Japan's 4.D.1.c, mangroves and seagrass and seaweed beds, as the bundled history gives it."""

import csv
from collections import Counter

import pytest
from japan_expected import compare

LEFT_OUT = {"bed_total_if_*": "a bound: bed areas by sea region are not printed"}


def read(japan, submission, **query):
    return japan.results(submission=str(submission), category="4.D.1.c", **query)


def figure(japan, submission, year, **query):
    (row,) = read(japan, submission, year=year, **query).itertuples()
    return row


def test_every_worked_value_is_matched_or_left_out(history_db, shared):
    assert len(compare(history_db, shared / "expected/4.D.1.c.csv", LEFT_OUT)) == 47


@pytest.mark.parametrize(("bound", "choose"), [("lowest", min), ("highest", max)])
def test_the_bed_tables_give_the_worked_bounds(japan, shared, bound, choose):
    factors = {}
    for row in read(japan, 2024, quantity="bed_factor").dropna(subset="value").itertuples():
        bed_type = next(label for label in row.labels.split(";") if label.startswith("bed_type="))
        factors.setdefault(bed_type, []).append(row.value)
    with (shared / "expected/4.D.1.c.csv").open(encoding="utf-8") as file:
        worked = [row for row in csv.DictReader(file) if row["quantity"] == f"bed_total_if_{bound}_factors"]
    assert len(worked) == 2
    for row in worked:
        areas = read(japan, 2024, quantity="bed_area", year=int(row["year"]))
        stored = sum(area.value * choose(factors[area.labels]) for area in areas.itertuples())
        assert -stored / 100 / 1000 == pytest.approx(float(row["value"]))


def test_the_six_changes_are_on_record(japan):
    changes = japan.history(category="4.D.1.c").query("kind not in ['baseline', 'new-year']")
    assert Counter(map(int, changes.submission)) == {2023: 3, 2024: 3}


def test_the_total_of_2023_lacks_only_dredging(japan):
    row = figure(japan, 2023, 2021)
    assert row.basis == "unknown"
    assert {name.strip() for name in row.missing.split(",")} == {"dredged_area", "dredged_stand_age"}


def test_the_total_of_2024_also_lacks_bed_areas_by_region(japan):
    row = figure(japan, 2024, 2022)
    assert row.basis == "unknown"
    assert "bed_area_by_region" in row.missing
    assert "dredged_area" in row.missing


def test_mangrove_growth_is_unknown_until_20_years_of_gains_are_printed(japan):
    rows = read(japan, 2024, quantity="mangrove_net_excl_dredging")
    assert list(rows[rows.basis == "unknown"].year) == list(range(1990, 2009))
    assert "mangrove_area_gained" in rows.missing.iloc[0]


def test_mangroves_did_not_change_in_2024(japan):
    before, after = (read(japan, year, quantity="mangrove_soil_uptake").value for year in (2023, 2024))
    assert list(before) == list(after)[:-1]
    assert after.iloc[-1] == pytest.approx(-1.5419976)


def test_beds_were_not_estimated_in_2023(japan):
    assert set(read(japan, 2023, quantity="beds").key) == {"NE"}


def test_the_bed_factors_cannot_be_derived_from_their_formula(japan):
    rows = read(japan, 2024, quantity="bed_factor_from_formula")
    assert set(rows.basis) == {"unknown"}
    assert "bed_peak_biomass" in rows.missing.iloc[0]


def test_beds_are_the_stated_reason_of_2024(japan):
    (row,) = japan.explain("2023", "2024", category="4.D.1.c", gas="CO2", year=2021).itertuples()
    assert row.how == "stated"
    assert set(row.cause.split("+")) == {
        f"4.D.1.c-2024-{name}" for name in ("beds", "bed-factors", "bed-areas")
    }


@pytest.mark.parametrize("quantity", ["mangrove_soil_uptake", "bed_subtropical_medium"])
def test_the_tables_of_2024_do_not_stand_in_for_2025(japan, quantity):
    assert set(read(japan, 2025, quantity=quantity).basis) == {"unknown"}
