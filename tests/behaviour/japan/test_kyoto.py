"""Japan's Kyoto Protocol activities for 2007, as the bundled inventory gives them."""

from collections import Counter

import pytest
from japan_expected import compare
from stores import ROOT

import asfiled

FOLDER = ROOT / "fixtures/japan-kp"
WHAT_IF = "a what-if: the earlier share of litter cleared away is never applied to 2007"
LEFT_OUT = {
    "tree_growth_at_*_rate": "a bound: the species-weighted growth rate is not printed",
    "*_at_previous_removal_ratio": WHAT_IF,
    "removal_ratio_revision_effect": WHAT_IF,
    "uncertainty": "no quantity: it is propagated from the pools, as a test below does",
    "uncertainty_*_ground": "the pool carries the printed combination, not its two parts",
    "uncertainty_litter": "the pool carries the printed combination, not its two parts",
    "uncertainty_contribution": "worked from the rounded rows of the uncertainty summary",
    "uncertainty_table_total": "the sum of those rounded rows, 3 kt from the sum of the results",
    "key_*": "a verdict of the key category analysis, which no method yields",
}
# A quantity has one unit, so each gas has its own.
READ_AS = {
    f"*/fire_emission_per_carbon/{gas}/*": {"quantity": f"fire_emission_per_carbon_{gas}"}
    for gas in ("CH4", "N2O")
}


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    path = tmp_path_factory.mktemp("kyoto") / "kyoto.db"
    asfiled.open(path).apply(FOLDER)
    return path


@pytest.fixture
def kyoto(db):
    return asfiled.open(db)


def figure(kyoto, category, **query):
    (row,) = kyoto.results(submission="2009", category=category, **query).itertuples()
    return row


def test_every_worked_value_is_matched_or_left_out(db, shared):
    assert len(compare(db, shared / "expected/KP.csv", LEFT_OUT, READ_AS)) == 56


@pytest.mark.parametrize(
    ("category", "total"),
    [("KP.AR", -400.25), ("KP.D", 2352.40), ("KP.FM", -41920.88), ("KP.RV", -691.22), ("KP", -40659.95)],
)
def test_the_totals_are_reconstructed_from_the_pools(kyoto, category, total):
    row = figure(kyoto, category, gas="GHG")
    assert (row.value, row.basis) == (pytest.approx(total), "reconstructed")


@pytest.mark.parametrize(
    ("category", "percent"), [("KP.AR", 4), ("KP.D", 10), ("KP.FM", 37), ("KP.RV", 82), ("KP", 38)]
)
def test_the_pools_uncertainties_propagate_to_the_printed_ones(kyoto, category, percent):
    assert round(figure(kyoto, category, gas="GHG", uncertainty=True).uncertainty) == percent


@pytest.mark.parametrize("pool", ["litter", "liming"])
def test_the_method_gives_revegetations_printed_pool(kyoto, pool):
    computed = figure(kyoto, "KP.RV", quantity=pool).value
    assert round(computed, 2) == pytest.approx(figure(kyoto, f"KP.RV.{pool}", gas="CO2").value)


@pytest.mark.parametrize(
    ("category", "quantity", "lacks"),
    [
        ("KP.AR", "living_biomass_by_method", "volume_after"),
        ("KP.AR", "fire_CH4", "burnt_volume"),
        ("KP.D", "grassland_regrowth", "new_grassland_area"),
        ("KP.D", "soil_N2O", "cropland_soil_carbon_lost"),
        ("KP.D", "liming", "lime_spread"),
        ("KP.FM", "soil", "soil_gain"),
        ("KP.RV", "living_biomass_by_method", "tree_growth_rate"),
    ],
)
def test_a_formula_whose_inputs_are_not_printed_names_them(kyoto, category, quantity, lacks):
    row = figure(kyoto, category, quantity=quantity)
    assert row.basis == "unknown"
    assert lacks in row.missing


@pytest.mark.parametrize(
    ("pool", "gas", "key"),
    [("KP.RV.soil", "CO2", "NR"), ("KP.RV.deadwood", "CO2", "IE"), ("KP.FM.drainage", "N2O", "NO")],
)
def test_a_key_is_not_a_zero(kyoto, pool, gas, key):
    assert figure(kyoto, pool, gas=gas).key == key


def test_the_six_recalculations_are_on_record(kyoto):
    changes = kyoto.history(category="KP.*").query("kind not in ['baseline', 'new-year']")
    assert changes.id.nunique() == 6
    assert Counter(changes.category) == {"KP.AR": 1, "KP.D": 4, "KP.FM": 1, "KP.RV": 1}
