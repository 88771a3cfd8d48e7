"""The bundled made-up country shows what it is there to show."""

import pytest
from stores import ROOT

import asfiled

SUBMISSIONS = ["2018", "2021", "2023", "2025"]
STEPS = [("2018", "2021"), ("2021", "2023"), ("2023", "2025")]


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    store = asfiled.open(tmp_path_factory.mktemp("example") / "example.db")
    for submission in SUBMISSIONS:
        store.apply(ROOT / f"fixtures/example/{submission}.yaml")
        if submission != SUBMISSIONS[-1]:
            store.seal(submission)
    return store


def total(example, category):
    return example.results(submission="2025", category=category, gas="GHG", year=1990).value.item()


def effects(example, previous, latest, category, gas, year=1990, **options):
    rows = example.explain(previous, latest, category=category, gas=gas, year=year, **options)
    return dict(zip(rows.cause, rows.effect, strict=True))


@pytest.mark.parametrize("submission", SUBMISSIONS)
def test_every_figure_is_computed_from_1990(example, submission):
    rows = example.results(submission=submission)
    assert set(rows.basis) == {"computed"}
    assert set(rows.year) == set(range(1990, int(submission) - 1))


@pytest.mark.parametrize(("previous", "latest"), STEPS)
def test_every_change_has_a_computed_cause(example, previous, latest):
    assert set(example.explain(previous, latest).how) == {"computed"}


def test_the_national_total_leaves_out_bunkers(example):
    assert total(example, "1.D.1") > 0
    parts = sum(total(example, category) for category in ("1.A", "2", "3", "5"))
    assert total(example, "total-without-lulucf") == pytest.approx(parts)
    assert total(example, "total-with-lulucf") == pytest.approx(parts + total(example, "4"))


def test_rothc_values_the_compost_survey_and_the_climate_fix(example):
    # Worked by a plain month-by-month loop: 762.4 kt, then 471.9, then 333.6.
    compost = effects(example, "2018", "2021", "4.B.1", "CO2")
    climate = effects(example, "2023", "2025", "4.B.1", "CO2")
    assert compost == {"4.B.1-2021-compost": pytest.approx(471.9 - 762.4, abs=0.2)}
    assert climate == {"4.B.1-2025-climate": pytest.approx(333.6 - 471.9, abs=0.2)}


def test_the_compost_survey_also_moves_soil_n2o(example):
    assert list(effects(example, "2018", "2021", "3.D", "N2O")) == ["4.B.1-2021-compost"]


def test_the_shared_factor_moves_the_three_categories_that_read_it(example):
    rows = example.explain("2023", "2025", category="1.A.*", gas="CO2", year=1990)
    assert set(rows.cause) == {"1.A-2025-gas"}
    assert set(rows.category) == {"1.A", "1.A.1", "1.A.2", "1.A.4"}


def test_the_reallocation_nets_to_zero(example):
    (moved,) = effects(example, "2021", "2023", "1.A.2", "CO2").values()
    assert moved > 0
    assert effects(example, "2021", "2023", "1.A.1", "CO2") == {"1.A-2023-own-power": pytest.approx(-moved)}


def test_the_correction_reaches_one_year(example):
    rows = example.explain("2018", "2021", category="1.A.3", gas="CO2")
    assert list(rows.year) == [2009]
    assert rows.effect.item() == pytest.approx(-9000 * 73.9 / 1000)


def test_the_new_cattle_factors_are_valued_on_the_revised_herd(example):
    def herd(submission):
        rows = example.results(submission=submission, category="3.A", quantity="herd", year=1990)
        return rows.set_index("labels").value

    old, new = herd("2021"), herd("2023")
    dairy, other = "animal=dairy_cattle", "animal=other_cattle"
    assert effects(example, "2021", "2023", "3.A", "CH4", mass=True) == {
        "3.A-2023-herd": pytest.approx((new[dairy] - old[dairy]) * 109e-6),
        "3.A-2023-factor": pytest.approx((new[dairy] * (128 - 109) + new[other] * (54 - 57)) * 1e-6),
    }


def test_the_change_of_gwps_is_a_cause_only_as_filed(example):
    assert effects(example, "2023", "2025", "3.A", "CH4") == {}
    assert list(effects(example, "2023", "2025", "3.A", "CH4", gwp="as-filed")) == ["gwp"]
