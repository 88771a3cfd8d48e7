import pytest
from python_calamine import CalamineWorkbook

import asfiled
from asfiled.projections.key_categories.key_series import key_series


def keys(table, column="key_category"):
    return [*table[table[column].eq(True)].category]


def test_level_takes_the_largest_up_to_and_with_the_one_that_reaches_95_percent(file, books):
    file(2021, "1,CO2,60", "2,CH4,1.2", "3,CO2,6", "5,CO2,4")
    table = books.key_categories(2021)
    assert [*table.level_with_lulucf] == pytest.approx([60, 30, 6, 4])
    assert keys(table) == ["1", "2", "3"]
    assert table.key_by_trend.isna().all()


def test_reaching_exactly_95_percent_ends_the_list(file, books):
    file(2021, "1,CO2,95", "2,CO2,5")
    assert keys(books.key_categories(2021)) == ["1"]


def test_removals_count_by_size_and_only_with_lulucf(file, books):
    file(2021, "4,CO2,-900", "1,CO2,60", "2,CO2,40")
    table = books.key_categories(2021)
    assert [*table.level_with_lulucf] == pytest.approx([90, 6, 4])
    assert [*table.criteria] == [
        "level_with_lulucf",
        "level_with_lulucf,level_without_lulucf",
        "level_without_lulucf",
    ]


def test_trend_follows_the_guidelines_equations(file, books):
    base, latest = {"1": 100, "4": -40, "2": 0, "3": 20}, {"1": 130, "4": -30, "2": 15, "3": 5}
    file(2021, *(f"{code},CO2,{base[code]},{latest[code]}" for code in base))
    gross, overall = 160, (120 - 80) / 80
    trends = {
        code: abs(old) / gross * abs((latest[code] - old) / abs(old) - overall)
        if old
        else latest[code] / gross
        for code, old in base.items()
    }
    shares = books.key_categories(2021).set_index("category").trend_with_lulucf.to_dict()
    assert shares == pytest.approx({code: 100 * t / sum(trends.values()) for code, t in trends.items()})


def test_the_years_can_be_chosen(file, books):
    file(2021, "1,CO2,1,99,99,1", "2,CO2,99,1,1,99")
    assert keys(books.key_categories(2021, base_year=2001, year=2002)) == ["1"]
    assert keys(books.key_categories(2021)) == ["2"]


def test_depth_chooses_the_level_and_counts_every_emission_once(file, books):
    file(2021, "1,CO2,100", "1.A,CO2,90", "1.A.1,CO2,60", "1.A.2,CO2,30", "2,CO2,5", "2.A,CO2,NE", "3,GHG,7")

    def ranked(depth):
        return [
            (r.category, r.value, r.remainder) for r in books.key_categories(2021, depth=depth).itertuples()
        ]

    others = [("3", 7, False), ("2", 5, False)]
    assert ranked(1) == [("1", 100, False), *others]
    assert ranked(3) == [("1.A.1", 60, False), ("1.A.2", 30, False), ("1", 10, True), *others]


def test_memo_items_are_not_ranked_and_hfcs_are_ranked_together(record, file, books):
    record(2021, years="2000", categories=[{"code": "1.D", "memo": True}])
    file(2021, "1.D,CO2,9999", "2,HFC-32,1", "2,HFC-125,1")
    table = books.key_categories(2021)
    assert [*zip(table.category, table.gas, table.value, strict=True)] == [("2", "HFCs", 675 + 3500)]


def test_a_filter_chooses_rows_and_leaves_the_ranking_whole(file, books):
    file(2021, "1,CO2,99", "2,CO2,1")
    (row,) = books.key_categories(2021, category="2").itertuples()
    assert (row.level_with_lulucf, row.key_category) == (1, False)


def test_those_that_entered_or_left_are_marked_even_if_they_have_ended(file, books):
    file(2020, "1,CO2,60", "2,CO2,1", "3,CO2,39")
    file(2021, "1,CO2,60", "2,CO2,40", "3,CO2,NO")
    changes = books.key_categories(2021).set_index("category").change.dropna()
    assert changes.to_dict() == {"2": "entered", "3": "left"}


def test_a_revised_method_is_flagged_for_its_gas_and_makes_nothing_key(file, record, books):
    file(2021, "1,CO2,999", "1.A,CO2,999", "2,CO2,1", "2,CH4,0.01", "3,CO2,0.1")
    record(
        2021,
        "{category: '1'}",
        "{category: '2', gases: [CH4]}",
        "{category: '3', kind: activity-data}",
        years=None,
    )
    table = books.key_categories(2021)
    assert [*table.method_revised] == [True, False, True, False]
    assert keys(table) == ["1.A"]


def test_unknown_figures_are_not_ranked_and_leave_a_threshold_verdict_open(file, books, view):
    file(2020, "1,CO2,60", "2,CO2,40")
    file(2021, "1,CO2,60", seal=False)
    with pytest.raises(asfiled.Refusal, match="unknown or partial: 2 CO2"):
        books.key_categories(2021)
    assert [*books.key_categories(2021, threshold=50).key_category] == [True, None]
    assert key_series(view(), 2021) is None


def test_an_unknown_base_year_leaves_the_level_and_says_so(record, books):
    record(2021, "{category: '1', inputs: {x: {unit: kt CO2, values: {2002: 1}}}, emissions: {CO2: x}}")
    table = books.key_categories(2021)
    assert (keys(table), table.key_by_trend[0]) == (["1"], None)
    assert "Unknown in 2000: 1 CO2" in " ".join(table.attrs["notes"])


def test_a_partial_category_is_not_ranked_by_its_parts_but_they_can_pass_a_threshold(record, file, books):
    record(2021, years="2000", categories=[{"code": "4", "partial": True}])
    file(2021, "1,CO2,5", "4.A,CO2,-70")
    with pytest.raises(asfiled.Refusal, match="unknown or partial: 4 CO2"):
        books.key_categories(2021)
    table = books.key_categories(2021, threshold=50, gas="CO2")
    assert dict(zip(table.category, table.key_category, strict=True)) == {"4.A": True, "1": False, "4": None}


def test_a_filing_without_a_gas_that_mattered_is_not_ranked(file, books):
    file(2020, "1,CO2,900", "3,CH4,4")
    file(2021, "3,CH4,4")
    with pytest.raises(asfiled.Refusal, match="no figures for CO2, unlike 2020"):
        books.key_categories(2021)
    assert "no figures for N2O, F-gases" in " ".join(books.key_categories(2020).attrs["notes"])


def test_a_category_filed_in_less_detail_has_neither_entered_nor_left(file, books):
    file(2020, "1,CO2,90", "1.A,CO2,50", "1.B,CO2,40")
    file(2021, "1,CO2,90")
    table = books.key_categories(2021)
    assert [*zip(table.category, table.change, strict=True)] == [("1", None)]
    assert "more or less detail" in " ".join(table.attrs["notes"])


def test_excerpts_are_not_ranked(demo_db):
    with asfiled.open(demo_db) as demo, pytest.raises(asfiled.Refusal, match="only a part"):
        demo.key_categories(2021, inventory="JPN")


@pytest.mark.parametrize(
    "options",
    [
        {"depth": 0},
        {"share": 0.95},
        {"share": 101},
        {"level": "table7", "depth": 2},
        {"threshold": -1},
        {"threshold": float("nan")},
        {"year": 1990},
        {"year": "2000-2001"},
        {"base_year": 2001, "year": 2000},
    ],
)
def test_terms_that_make_no_sense_are_refused(file, books, options):
    file(2021, "1,CO2,1,2")
    with pytest.raises(asfiled.Refusal):
        books.key_categories(2021, **options)


def test_the_kyoto_reports_threshold_gives_its_verdicts(demo_db):
    with asfiled.open(demo_db) as demo:
        table = demo.key_categories(2009, inventory="JPN-KP", threshold=7799)
    assert keys(table) == ["KP.FM", "KP.D", "KP.RV", "KP.AR"]
    assert keys(table, "key_by_level") == ["KP.FM"]
    assert keys(table, "method_revised") == ["KP.D", "KP.RV", "KP.AR"]


def test_a_report_can_ask_which_series_lie_within_a_key_category(file, view):
    file(2021, "1,CO2,99", "1.A,CO2,99", "1.A.1,CO2,99", "1.A.1.a,CO2,99", "2,CO2,1")
    assert key_series(view(), 2021) == {
        (code, gas) for code in ("1.A.1", "1.A.1.a") for gas in ("CO2", "GHG")
    }


def test_the_share_can_be_lowered(file, books):
    file(2021, "1,CO2,60", "2,CO2,26", "3,CO2,10", "5,CO2,4")
    assert keys(books.key_categories(2021, share=85)) == ["1", "2"]


def test_the_marks_follow_the_base_year(file, view):
    file(2021, "1,CO2,1,99,99", "2,CO2,99,1,1")
    assert key_series(view(), 2021, base_year=2001) == {("1", "CO2"), ("1", "GHG")}
    assert ("2", "CO2") in key_series(view(), 2021)


def test_what_a_parent_holds_for_confidential_parts_has_not_entered(file, books):
    file(2020, "1,CO2,50", "2,CO2,50", "2.A,CO2,20", "2.B,CO2,30")
    file(2021, "1,CO2,50", "2,CO2,50", "2.A,CO2,20", "2.B,CO2,C")
    file(2022, "1,CO2,50", "2,CO2,50", "2.A,CO2,20", "2.B,CO2,30")
    hidden, shown = books.key_categories(2021), books.key_categories(2022)
    assert (keys(hidden), keys(shown)) == (["1", "2", "2.A"], ["1", "2.B", "2.A"])
    assert hidden.change.isna().all()
    assert shown.change.isna().all()


def test_table_7_divides_some_categories_and_joins_the_f_gases_of_others(file, books):
    transport = "1.A.3,CO2,30", "1.A.3.a,CO2,10", "1.A.3.b,CO2,20"
    waste, electronics = ("5.A,CH4,1", "5.A.1,CH4,1"), ("2.E,SF6,0.001", "2.E,HFCs,4")
    file(2021, *transport, *waste, *electronics)
    table = books.key_categories(2021, level="table7")
    assert [*zip(table.category, table.gas, table.value, strict=True)] == [
        ("2.E", "F-gases", pytest.approx(22.8 + 4)),
        ("5.A", "CH4", 25),
        ("1.A.3.b", "CO2", 20),
        ("1.A.3.a", "CO2", 10),
    ]


@pytest.mark.parametrize("in_2000", ["10,60,30", ",,"])
def test_table_7_is_by_fuel_only_if_both_years_have_lines(books, write, in_2000):
    gasoline, liquid, solid = in_2000.split(",")
    figures = f"""
        category,gas,line,measure,unit,2000,2001
        1.A.1,CO2,,,kt,100,100
        1.A.1,CO2,Gasoline,emission,kt,{gasoline},9
        1.A.1,CO2,Liquid fuels,emission,kt,{liquid},11
        1.A.1,CO2,Solid fuels,emission,kt,{solid},80
        """
    books.import_(write(figures), submission=2021, gwp="AR5", inventory="XYZ", seal=True)
    table = books.key_categories(2021, level="table7")
    expected = [("Solid fuels", 30, 80), ("Liquid fuels", 70, 20)] if solid else [(None, 100, 100)]
    assert [*zip(table.line, table.base_value, table.value, strict=True)] == expected
    assert ("Not split by fuel" in " ".join(table.attrs["notes"])) == (not solid)


def test_table_7_is_refused_for_other_codes(demo_db):
    with asfiled.open(demo_db) as demo, pytest.raises(asfiled.Refusal, match="not the CRT's"):
        demo.key_categories(2009, inventory="JPN-KP", level="table7")


def test_table_7_finds_the_key_categories_that_japan_filed(shared, books):
    """The two more are key only by their level in 1990, which the table for 2021 does not assess."""
    files = sorted((shared / "data/crf/JPN_2023").glob("*.xlsx"))
    books.import_(files[0], files[-1], submission=2023, seal=True)
    filed = set()
    for name, gas, *marks in CalamineWorkbook.from_path(files[-1]).get_sheet_by_name("Table7").to_python():
        if "X" in marks:
            fuel = name.rpartition(" - ")[2].capitalize() if name.endswith("Fuels") and " - " in name else ""
            filed.add((name.split()[0], fuel, gas.removeprefix("Aggregate ")))

    table = books.key_categories(2023, level="table7").fillna({"line": ""})
    ours = {(r.category, r.line, r.gas): r.criteria for r in table.itertuples() if r.key_category}
    assert len(filed) == 31
    assert {row: ours.get(row) for row in filed ^ ours.keys()} == {
        ("4.B.1", "", "CO2"): "base_level_with_lulucf",
        ("2.B", "", "CO2"): "base_level_with_lulucf,base_level_without_lulucf",
    }
    books.open("2023v2")
    assert books.key_categories("2023v2", level="table7").value.equals(table.value)


@pytest.mark.parametrize(
    ("more_rows", "complete", "named"), [("", False, ["2.A"]), ("", True, []), ("2,CO2,kt,50,60", False, [])]
)
def test_check_warns_of_a_first_series_left_blank_in_the_newest_year(
    books, write, more_rows, complete, named
):
    table = write(f"category,gas,unit,1990,1991\n1.A,CO2,kt,100,100\n2.A,CO2,kt,50,\n{more_rows}")
    books.import_(table, submission=2021, gwp="AR4", inventory="XYZ", complete=complete)
    assert [*books.check(2021).query("rule == 'no-longer-estimated'").category] == named


def test_check_warns_where_a_number_becomes_not_estimated(file, books):
    file(2020, "1,CO2,5,6", "1.A,CO2,5,6", "2,CO2,1,2", "3,CH4,1,1", "5,CH4,NO,NO")
    file(2021, "1,CO2,NE,6,6", "1.A,CO2,NE,6,6", "2,CO2,1,2,NE", "3,CH4,NO,NO,NO", "5,CH4,NE,NE,NE")
    found = books.check(2021).query("rule == 'no-longer-estimated'")
    assert found[["severity", "category", "gas", "year"]].to_numpy().tolist() == [
        ["warning", "1.A", "CO2", 2000],
        ["warning", "2", "CO2", 2002],
    ]
