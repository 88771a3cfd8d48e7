import pytest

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
