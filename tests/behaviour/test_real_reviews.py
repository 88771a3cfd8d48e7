import pytest
from rich.cells import cell_len

import asfiled


@pytest.fixture(scope="module")
def japan(japan_db):
    with asfiled.open(japan_db) as opened:
        yield opened


def test_check_finds_the_changes_to_converted_wetlands_in_2021(japan):
    (row,) = japan.check(2021, category="4.D.2", gas="CO2").itertuples()
    assert (row.rule, row.year) == ("unexplained-recalculation", 2017)
    assert "2005-2018" in row.message


def test_check_finds_the_break_in_forest_biomass(demo_db):
    with asfiled.open(demo_db) as demo:
        table = demo.check(2024, category="4.D.2")
    (row,) = table[table.rule == "series-break"].itertuples()
    assert row.year == 2019
    assert "forest_biomass_stock jumps from 93.51 in 2018 to 152.7 t dm/ha (+63%)" in row.message


def test_a_national_filing_gives_a_list_that_can_be_worked_through_and_hides_no_error(japan):
    table = japan.check(2021)
    assert not table.duplicated(["rule", "category", "gas"]).any()
    assert "GHG" not in set(table.gas)
    assert (table.rule == "series-break").sum() < 20
    errors = table[table.severity == "error"]
    named = set(zip(errors.category, errors.gas, strict=True))
    changed = japan.recalc(2020, 2021, unexplained=True)
    series = set(zip(changed.category, changed.gas, strict=True))
    parents = japan.categories(2021).set_index("category").parent
    lowest = series - {(parents[code], gas) for code, gas in series}
    assert {each for each in lowest if not each[0].startswith("total")} <= named <= series


def test_the_ranked_series_add_up_to_the_filed_total(japan):
    table = japan.key_categories(2021)
    total = japan.results(2021, category="total-with-lulucf", gas="GHG", year=2019).value[0]
    assert table.value.sum() == pytest.approx(total, rel=1e-6)
    assert (table.category[0], table.gas[0]) == ("1.A.1", "CO2")


@pytest.mark.parametrize("lang", ["en", "ja"])
@pytest.mark.parametrize(
    ("command", "shown"),
    [
        ("trace total-with-lulucf --submission 2025 --gas GHG --year 2020 --inventory EXAMPLE", "fuel_use"),
        ("trace 4.D.2 --submission 2021 --gas CO2 --year 1990 --inventory JPN", "SHA-256"),
        ("check 2024 --inventory JPN", "forest_biomass_stock"),
        ("key-categories 2023 --inventory EXAMPLE", "1.A.1"),
        ("key-categories 2009 --inventory JPN-KP --threshold 7799", "KP.FM"),
    ],
)
def test_each_answer_reads_within_100_columns_in_both_languages(cli, demo_db, command, shown, lang):
    out = cli(f"{command} --lang {lang} --db {demo_db}").out
    assert shown in out
    assert max(map(cell_len, out.splitlines())) <= 100
    assert ("年提出" in out) == (lang == "ja")
