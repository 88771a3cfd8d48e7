"""Drivers and hints. All data is made up, but for the published filings at the end."""

import csv
import io
import random

import pandas as pd
import pytest
from pytest import approx
from stores import ROOT

import asfiled

CASE = ROOT / "tests/cases/reasons"


@pytest.fixture
def give(books, write):
    """Import rows of `category,line,measure,gas,unit,cell,…` and seal them, a cell a year from 2000."""

    def import_rows(submission, *rows, gwp="AR5"):
        years = [str(2000 + n) for n in range(rows[0].count(",") - 4)]
        path = write("\n".join([",".join(["category,line,measure,gas,unit", *years]), *rows]))
        books.import_(path, submission=submission, gwp=gwp, seal=True, inventory="XYZ")

    return import_rows


def line(name, activity, emission, category="1.A.1", unit="TJ"):
    return f"{category},{name},activity,,{unit},{activity}", f"{category},{name},emission,CO2,kt,{emission}"


def effects(books, **options):
    table = books.diagnose(2020, 2021, **{"mass": True} | options).fillna({"line": ""})
    assert not table.duplicated(["category", "gas", "year", "line", "driver"]).any()
    return {(row.category, row.line, row.driver): row.effect for row in table.itertuples()}


def hints(books, **options):
    table = books.diagnose(2020, 2021, **options).dropna(subset="hints").fillna({"related": ""})
    return {row.category: (row.hints, row.related) for row in table.itertuples()}


def test_the_worked_case(cli):
    cli("import", CASE / "2021.csv", "--inventory", "XYZ", "--submission", 2021, "--gwp", "AR5", "--seal")
    cli("import", CASE / "2022.csv", "--submission", 2022)
    found = [*csv.DictReader(io.StringIO(cli("diagnose 2021 2022 --mass --format csv").out))]
    expected = [*csv.DictReader((CASE / "drivers.csv").read_text().splitlines())]
    names = ("category", "gas", "year", "line", "driver")
    assert [(*map(row.get, names), float(row["effect"])) for row in found] == [
        (*map(row.get, names), approx(float(row["effect"]))) for row in expected
    ]
    assert [(float(r["previous"]), float(r["latest"]), r["driver_unit"]) for r in found[:2]] == [
        (1, approx(1.2), "PJ"),
        (approx(95), approx(90), "t CO2/TJ"),
    ]
    assert {(r["category"], r["hints"], r["related"]) for r in found if r["hints"]} == {
        ("4.A.2.a", "offset", "4.A.2.b"),
        ("4.A.2.b", "offset", "4.A.2.a"),
    }
    for command in ("diagnose", "recalc"):
        text = " ".join(cli(command, 2021, 2022).out.split())
        assert "In 1990: Coal: activity 1.00 → 1.20 PJ" in text
        assert "It offsets changes in 4.A.2.b. A reallocation?" in text
    assert "活動量 1.00 → 1.20 PJ" in cli("diagnose 2021 2022 --lang ja").out


def test_renamed_subdivisions_are_summed_by_fuel(books, give):
    north, south = line("North / Solid fuels", 100, 10), line("South / Solid fuels", 100, 10)
    give(2020, "1.A.1,,,CO2,kt,23", *north, *south, *line("North / Peat", 30, 3))
    give(2021, "1.A.1,,,CO2,kt,32", *line("All / Solid fuels", 300, 27), *line("All / Liquid fuels", 70, 5))
    assert effects(books) == approx(
        {
            ("1.A.1", "solid fuels", "activity"): 100 * 0.095,
            ("1.A.1", "solid fuels", "factor"): -0.01 * 250,
            ("1.A.1", "north / peat", "removed"): -3,
            ("1.A.1", "all / liquid fuels", "added"): 5,
        }
    )


def test_a_row_that_one_side_subdivides_is_compared_with_its_parts(books, give):
    give(2020, "1.A.1,,,CO2,kt,20", "1.A.1,,activity,,TJ,200")
    give(2021, "1.A.1,,,CO2,kt,30", *line("Solid fuels", 100, 10), *line("Liquid fuels", 200, 20))
    assert effects(books) == approx({("1.A.1", "", "activity"): 10})


def test_parts_that_only_one_side_files_lend_their_lines_to_the_parent(books, give):
    give(2020, "1.A.1,,,CO2,kt,20", *line("Solid fuels", 200, 20))
    parts = [(f"{code},,,CO2,kt,15", *line("Solid fuels", 100, 15, code)) for code in ("1.A.1.a", "1.A.1.b")]
    give(2021, "1.A.1,,,CO2,kt,30", *parts[0], *parts[1])
    assert effects(books) == approx({("1.A.1", "solid fuels", "factor"): 10})


@pytest.mark.parametrize(("activity", "unit"), [("NE", "TJ"), ("C", "TJ"), (0, "TJ"), (100, "kt")])
def test_activity_that_cannot_be_compared_leaves_the_line_undivided(books, give, activity, unit):
    give(2020, "1.A.1,,,CO2,kt,10", *line("coal", activity, 10, unit=unit))
    give(2021, "1.A.1,,,CO2,kt,12", *line("coal", 120, 12))
    assert effects(books) == approx({("1.A.1", "coal", "undivided"): 2})


def test_lines_on_one_side_are_added_only_if_the_other_had_nothing(books, give):
    give(2020, "1.A.1,,,CO2,kt,10", "1.A.2,,,CO2,kt,NO", "1.A.3,,,CO2,kt,C")
    rows = [(f"1.A.{n},,,CO2,kt,12", *line("coal", 120, 12, f"1.A.{n}")) for n in (1, 2, 3)]
    give(2021, *rows[0], *rows[1], *rows[2])
    assert effects(books) == approx(
        {("1.A.1", "", "undivided"): 2, ("1.A.2", "coal", "added"): 12, ("1.A.3", "", "undivided"): 12}
    )


def test_a_landfill_has_recovery_but_no_activity_or_factor(books, give):
    give(2020, "5.A,,,CH4,kt,20", "5.A,,activity,,kt,100", "5.A,,recovery,CH4,kt,5")
    give(2021, "5.A,,,CH4,kt,21", "5.A,,activity,,kt,150", "5.A,,recovery,CH4,kt,8")
    assert effects(books) == approx({("5.A", "", "recovery"): -3, ("5.A", "", "undivided"): 4})


def test_a_cell_with_no_difference_has_no_rows(books, give):
    give(2020, "1.A.1,,,CO2,kt,10", *line("coal", 100, 10))
    give(2021, "1.A.1,,,CO2,kt,10", *line("coal", 125, 10))
    assert effects(books) == effects(books, category="1.A.1") == {}


def test_a_parent_has_what_it_changed_beyond_its_parts_and_all_of_it_when_named(books, give):
    for year, parent, part, area in ((2020, 15, 10, 50), (2021, 19, 12, 70)):
        own = line("drainage", area, parent - part, "4.B", "kha")
        give(year, f"4.B,,,CO2,kt,{parent}", *own, f"4.B.1,,,CO2,kt,{part}", *line("soil", 9, part, "4.B.1"))
    arising = {("4.B", "drainage", "activity"): 2, ("4.B.1", "soil", "factor"): 2}
    assert effects(books) == effects(books, category="4.B.*") == approx(arising)
    assert effects(books, category="4.B") == approx(
        {("4.B", "drainage", "activity"): 2, ("4.B", "4.B.1 / soil", "factor"): 2}
    )


def test_a_moved_category_keeps_its_drivers_and_takes_its_figure_along(books, give, record):
    still = "1.A.2,,,CO2,kt,5", "2.C.2,,,CO2,kt,7"
    give(2020, "1.A,,,CO2,kt,15", "2.C,,,CO2,kt,7", *still, "1.A.1,,,CO2,kt,10", *line("coke", 100, 10))
    record(2021, "{category: 1.A.1, kind: reallocation, code: 2.C.1}", years="2000")
    rows = "2.C.1,,,CO2,kt,12", *line("coke", 120, 12, "2.C.1")
    give(2021, "1.A,,,CO2,kt,5", "2.C,,,CO2,kt,19", *still, *rows, gwp="AR4")
    assert effects(books) == approx(
        {("1.A", "", "undivided"): -10, ("2.C", "", "undivided"): 10, ("2.C.1", "coke", "activity"): 2}
    )


def test_all_gases_are_added_by_line_and_driver(books, give):
    for year, heads in ((2020, 100), (2021, 110)):
        give(
            year, f"3.B,,,CH4,kt,{heads / 10}", f"3.B,,,N2O,kt,{heads / 100}", f"3.B,,activity,,head,{heads}"
        )
    assert effects(books, gas="GHG") == approx({("3.B", "", "activity"): 28 + 26.5})
    assert effects(books, gas="CH4", mass=False) == approx({("3.B", "", "activity"): 28})


def test_new_gwps_are_told_from_a_change_of_mass(books, give):
    give(2020, "2.F.1,,,HFCs,kt CO2e,1430", "2.F.1,HFC-134a,emission,HFCs,kt HFC-134a,1", gwp="AR4")
    give(2021, "2.F.1,,,HFCs,kt CO2e,1950", "2.F.1,HFC-134a,emission,HFCs,kt HFC-134a,1.5")
    assert effects(books) == approx(
        {("2.F.1", "HFC-134a", "gwp"): -130, ("2.F.1", "HFC-134a", "undivided"): 650}
    )


def test_gases_filed_beside_a_basket_are_its_substances(books, give):
    give(2020, "2.F.1,,,HFCs,kt CO2e,1440", "2.F.1,,,HFC-134a,kt,1", "2.F.1,,activity,,t,1", gwp="AR4")
    give(2021, "2.F.1,,,HFCs,kt CO2e,1310", "2.F.1,,,HFC-134a,kt,1", "2.F.1,,activity,,t,1")
    assert effects(books) == approx({("2.F.1", "HFC-134a", "gwp"): -130})


def test_the_filters_of_recalc_apply(books, file, record):
    file(2020, "1.A,CO2,1000000", "2.A,CO2,10", "3.A,CH4,10")
    file(2021, "1.A,CO2,1000001", "2.A,CO2,12", "3.A,CH4,40", seal=False)
    record(2021, "category: 2.A", years=None)
    assert list(books.diagnose(2020, 2021, significant=True).category) == ["3.A"]
    assert list(books.diagnose(2020, 2021, unexplained=True).category) == ["1.A", "3.A"]
    assert list(books.diagnose(2020, 2021, sort="impact", mass=True).category) == ["3.A", "2.A", "1.A"]


def test_a_reviewer_gets_nothing_of_a_cell_filed_as_confidential(give, as_reviewer, as_team):
    give(2020, "2.B.1,,,CO2,kt,10", *line("works", 100, 10, "2.B.1"), "2.B.2,,,CO2,kt,5")
    give(2021, "2.B.1,,,CO2,kt,C", *line("works", 177, 17.7, "2.B.1"), "2.B.2,,,CO2,kt,15")
    sides = {"previous": 2020, "latest": 2021}
    assert {row["category"] for row in as_team("diagnoses", **sides)} == {"2.B.1", "2.B.2"}
    assert as_reviewer("diagnoses", **sides, category="2.B.1") == []
    assert {row["line"] for row in as_reviewer("diagnoses", **sides, category="total-with-lulucf")} <= {
        None,
        "2.B.2",
    }


@pytest.mark.parametrize(("third", "offsets"), [(-38, True), (-25, False)])
def test_children_offset_within_five_per_cent_of_their_gross(books, file, third, offsets):
    file(2020, "4.A.2.a,CO2,0", "4.A.2.b,CO2,0", "4.A.2.c,CO2,0")
    file(2021, "4.A.2.a,CO2,100", "4.A.2.b,CO2,-60", f"4.A.2.c,CO2,{third}")
    assert hints(books).get("4.A.2.a") == (("offset", "4.A.2.b,4.A.2.c") if offsets else None)


def test_any_two_series_offset_if_they_cancel_year_by_year(books, file):
    file(2020, "1.A.2,CO2,50,50", "2.C.1,CO2,50,50", "5.C,CO2,50,50", "3.A,CH4,50,50")
    file(2021, "1.A.2,CO2,40,30", "2.C.1,CO2,60,70.01", "5.C,CO2,70,60", "3.A,CH4,60,70")
    assert hints(books) == {"1.A.2": ("offset", "2.C.1"), "2.C.1": ("offset", "1.A.2")}


def test_patterns_over_the_years_are_hinted_whichever_year_is_asked_for(books, file):
    file(2020, *(f"{sector}.A,CO2,10,20,30,40,50,60" for sector in (1, 2, 3, 5)))
    file(
        2021,
        "1.A,CO2,10,22,33,44,55,66",
        "2.A,CO2,10,20,33,44,55,66",
        "3.A,CO2,10,20,30,41,50,67",
        "5.A,CO2,11,22,33,44,55,67",
    )
    assert hints(books, year=2005) == {"1.A": ("constant-ratio", ""), "3.A": ("last-years", "")}


def test_factors_that_move_by_one_amount_or_ratio_are_hinted(books, give):
    for year, emissions in ((2020, (10, 30, 20, 50, 70)), (2021, (11, 31, 25, 62.5, 74))):
        rows = [(f"{n}.A,,,CO2,kt,{e}", f"{n}.A,,activity,,TJ,100") for n, e in enumerate(emissions, 1)]
        give(year, *(row for pair in rows for row in pair))
    related = {"1.A": "2.A", "2.A": "1.A", "3.A": "4.A", "4.A": "3.A"}
    assert hints(books) == {code: ("same-shift", other) for code, other in related.items()}


def test_series_break_finds_a_factor_that_jumps_under_a_smooth_figure(books, give):
    emissions, activity = "100,101,102,101,103,104,103,105", "1000,1000,1000,1000,1000,2000,2000,2000"
    give(2020, f"1.A.1,,,CO2,kt,{emissions}", *line("coal", activity, emissions))
    (found,) = books.check(2020).query("rule == 'series-break'").itertuples()
    assert (found.category, found.year) == ("1.A.1", 2005)
    assert found.message.startswith("The factor of coal jumps from 103 in 2004 to 52 t CO2/TJ")


def random_filing(dice, gwp):
    """Return the rows of a filing in which anything may be missing, a key, or in another unit."""
    rows, sums = [], {}
    for code in ("1.A.1", "1.A.2", "1.A", "1.B", "5.A"):
        for gas in ("CO2", "CH4"):
            names = dice.sample(["Peat", "PEAT / old", "a / Solid fuels", "b / solid fuels", "x"], 3)
            cells = {name: dice.choice([dice.randint(-20, 90), 30, 0, "NO", "IE"]) for name in names}
            figure = sum(cell for cell in cells.values() if not isinstance(cell, str))
            sums[code, gas] = figure
            if code == "1.A":
                figure += sums["1.A.1", gas] + sums["1.A.2", gas]
            if dice.random() < 0.1 and code != "1.B":
                continue
            rows.append(f"{code},,,{gas},kt,{figure}")
            if dice.random() < 0.2:
                continue
            for name, cell in cells.items():
                activity, unit = dice.choice([5, 7, 9, 0, "NE"]), dice.choice(["TJ", "TJ", "PJ", "kt"])
                rows.append(f"{code},{name},activity,{gas},{unit},{activity}")
                rows.append(f"{code},{name},emission,{gas},kt,{cell}")
                rows.append(f"{code},{name},recovery,{gas},kt,{dice.choice([0, 2, 3, 'NO'])}")
    mass = dice.randint(1, 3)
    figure = mass * {"AR4": 14800, "AR5": 12400}[gwp]
    return [*rows, f"2.F,,,HFCs,kt CO2e,{figure}", f"2.F,HFC-23,emission,HFCs,kt HFC-23,{mass}"]


@pytest.mark.parametrize("seed", range(12))
def test_a_cells_effects_add_up_to_its_difference(books, give, seed):
    dice = random.Random(seed)
    for submission in (2020, 2021):
        gwp = dice.choice(["AR4", "AR5"])
        give(submission, *random_filing(dice, gwp), gwp=gwp)
    asked = {"gas": ["CO2", "CH4", "HFCs", "GHG"], "mass": seed % 2 == 0}
    cells = books.recalc(2020, 2021, **asked).dropna(subset="difference").query("difference != 0")
    differences = cells.set_index(["category", "gas"]).difference.to_dict()
    named = books.diagnose(2020, 2021, category=[*set(cells.category)], **asked)
    assert named.groupby(["category", "gas"]).effect.sum().to_dict() == approx(differences)
    assert named.driver.nunique() > 2
    for gas, effect in books.diagnose(2020, 2021, **asked).groupby("gas").effect.sum().items():
        assert effect == approx(differences.get(("total-with-lulucf", gas), 0), abs=1e-6)


def test_the_uks_recalculation_is_divided(books, shared):
    books.import_(shared / "data/crf/GBR_2022", shared / "data/crf/GBR_2023", seal=True)
    expected = pd.read_csv(shared / "expected/drivers-uk.csv")
    # Activity and factor cancel exactly in this cell, and a cell with no difference has no rows.
    assert books.recalc(2022, 2023, category="1.A.1.b", gas="CO2").empty
    expected = expected.query("category != '1.A.1.b' or gas != 'CO2'")
    found = books.diagnose(2022, 2023, category=[*set(expected.category)], mass=True)
    found = found.groupby(["category", "gas", "driver"]).effect.sum()
    for cell, rows in expected.groupby(["category", "gas"]):
        wanted = rows.set_index("driver").effect
        assert found[cell].sub(wanted, fill_value=0).abs().max() <= 0.001 * wanted.abs().sum(), cell

    table = books.diagnose(2022, 2023)
    assert table.query("category == '2.C.4'").groupby("driver").effect.sum().to_dict() == approx(
        {"gwp": -0.13416}
    )
    assert set(table.query("category == '4.C.1' and gas == 'CO2'").hints) == {"tier"}
    total = books.diagnose(2022, 2023, category="total-with-lulucf", gas=["CO2", "CH4", "N2O"])
    assert total.query("driver == 'undivided'").effect.abs().sum() < 0.05 * total.effect.abs().sum()


def test_the_parts_of_japans_new_forest_offset(japan_db):
    with asfiled.open(japan_db) as japan:
        table = japan.diagnose(2020, 2021, inventory="JPN", category="4.A.2.*", gas="CO2", year=1990)
    large = table[table.effect.abs() > 100]
    assert sorted(large.effect.round()) == [-1689, -1689, -213, 3591]
    assert all("offset" in each for each in large.hints)
