"""Japan's 4.B.1, cropland remaining cropland, as the bundled history gives it."""

from collections import Counter

import pytest
from japan_expected import compare

LEFT_OUT = {
    "organic_upland_onsite_if_all_*": "a bound: which prefectures are cold is not printed",
    "organic_offsite_with_formula_factor": "a variant: the method uses the printed factor, 0.31",
}


def read(japan, submission, **query):
    return japan.results(submission=str(submission), category="4.B.1", **query)


def figure(japan, submission, year, **query):
    (row,) = read(japan, submission, year=year, **query).itertuples()
    return row


def causes(japan, previous, latest, year):
    (row,) = japan.explain(previous, latest, category="4.B.1", gas="CO2", year=year).itertuples()
    assert row.how == "stated"
    return set(row.cause.split("+")), row.reason


def test_every_worked_value_is_matched_or_left_out(history_db, shared):
    assert len(compare(history_db, shared / "expected/4.B.1.csv", LEFT_OUT)) == 35


def test_the_42_changes_are_on_record(japan):
    changes = japan.history(category="4.B.1").query("kind != 'baseline'")
    changes = changes[changes.id != "4.B.1-2025-orchard-areas-2021"]  # One change is in two revisions.
    counts = {
        2010: 2,
        2011: 1,
        2013: 6,
        2015: 11,
        2019: 6,
        2020: 4,
        2021: 3,
        2022: 1,
        2023: 3,
        2024: 1,
        2025: 4,
    }
    assert Counter(map(int, changes.submission)) == counts


@pytest.mark.parametrize("submission", [2006, 2010, 2012])
def test_only_keys_were_given_before_2013(japan, submission):
    assert set(read(japan, submission).key) == {"NA,NE"}


@pytest.mark.parametrize(("quantity", "keys"), [("mineral_soil", "NA NE"), ("dead_organic_matter", "NE NA")])
def test_two_parts_swapped_keys_in_2010(japan, quantity, keys):
    assert [read(japan, year, quantity=quantity).key.iloc[0] for year in (2009, 2010)] == keys.split()


@pytest.mark.parametrize("submission", range(2013, 2026))
def test_no_total_is_known_from_2013(japan, submission):
    rows = read(japan, submission)
    assert set(zip(rows.gas, rows.basis, strict=True)) == {("CO2", "unknown")}
    assert rows.missing.all()


def test_2025_says_what_it_lacks_and_no_more(japan):
    missing = figure(japan, 2025, 2023).missing
    for name in ("compost_carbon", "air_temperature", "mineral_area", "tree_density", "zone_share"):
        assert name in missing
    for name in ("organic_area", "orchard_area", "charcoal_production"):
        assert name not in missing


@pytest.mark.parametrize(
    ("quantity", "value"), [("organic_paddy_onsite", 690.956933), ("organic_offsite", 154.65714)]
)
def test_organic_soil_is_known_for_2023_alone(japan, quantity, value):
    assert figure(japan, 2025, 2023, quantity=quantity).value == pytest.approx(value)
    assert "organic_area" in figure(japan, 2025, 2022, quantity=quantity).missing


@pytest.mark.parametrize(
    "quantity", ["orchard_crop_area", "biochar_carbon_applied_all_soils", "remaining_area"]
)
def test_the_tables_of_2025_do_not_stand_in_for_2024(japan, quantity):
    assert figure(japan, 2025, 1990, quantity=quantity).basis == "reconstructed"
    assert set(read(japan, 2024, quantity=quantity).basis) == {"unknown"}


def test_the_damaged_orchard_years_are_unknown(japan):
    rows = read(japan, 2025, quantity="orchard_crop_area")
    assert list(rows[rows.basis == "unknown"].year) == list(range(2006, 2022))


def test_bamboo_has_a_carbon_fraction_only_from_2023(japan):
    def bamboo(submission):
        rows = read(japan, submission, quantity="biochar_carbon_fraction")
        return rows[rows.labels == "charcoal=bamboo"].iloc[0]

    assert bamboo(2022).basis == "unknown"
    assert bamboo(2023).value == pytest.approx(0.778)


@pytest.mark.parametrize(("scope", "rate"), [("cropland", -0.00507), ("with pasture", 0.00206)])
def test_tier_1_gives_the_printed_stocks_and_rate(japan, scope, rate):
    def stocks(quantity):
        rows = read(japan, 2013, quantity=quantity, year=[1992, 2001])
        return {(frozenset(row.labels.split(";")), row.year): row.value for row in rows.itertuples()}

    name, label = scope.replace(" ", "_"), {f"scope={scope}"}
    printed = stocks("tier1_printed_stock")
    computed = stocks(f"tier1_mean_stock_{name}")
    assert len(computed) == 20
    for (labels, year), value in computed.items():
        assert value == pytest.approx(printed[labels | label, year], abs=0.007)
    assert round(read(japan, 2013, quantity=f"tier1_stock_change_rate_{name}").value.iloc[0], 5) == rate


def test_the_parts_of_the_remaining_area_add_up_to_its_printed_total(japan):
    printed = read(japan, 2025, quantity="remaining_area").set_index("year").value.dropna()
    parts = read(japan, 2025, quantity="remaining_area_sum_of_parts").set_index("year").value
    assert len(printed) == 32
    assert list(parts[printed.index]) == pytest.approx(list(printed), abs=1.001)


def test_compost_and_the_soil_map_are_the_reasons_of_2021(japan):
    ids, reason = causes(japan, "2020", "2021", 1990)
    assert ids == {"4.B.1-2021-compost", "4.B.1-2021-soil-map"}
    assert "compost" in reason


def test_the_climate_fix_is_a_reason_of_2025(japan):
    ids, reason = causes(japan, "2024", "2025", 1990)
    assert "4.B.1-2025-climate" in ids
    assert "climate" in reason


@pytest.mark.parametrize(
    ("previous", "latest", "cause", "first_year"),
    [
        ("2019", "2020", "4.B.1-2020-upland-rate-2017", 2017),
        ("2020", "2021", "4.B.1-2021-orchard-gap-filling", 2017),
        ("2024", "2025", "4.B.1-2025-orchard-areas-2021", 2021),
        ("2024", "2025", "4.B.1-2025-orchard-areas", 2022),
    ],
)
def test_a_reason_claims_no_year_before_its_first(japan, previous, latest, cause, first_year):
    assert cause in causes(japan, previous, latest, first_year)[0]
    assert cause not in causes(japan, previous, latest, first_year - 1)[0]


def test_an_area_that_is_no_term_of_the_formulas_explains_nothing(japan):
    assert "4.B.1-2024-past-conversions" not in set(japan.explain(2023, 2024).cause)
