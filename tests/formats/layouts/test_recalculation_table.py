import re

import pytest
from stores import load_late_history, load_two_filings

COMPOST = "rice production cost"


@pytest.fixture
def two(books, tmp_path):
    load_two_filings(books)
    return f"--db={tmp_path / 'books.db'}"


@pytest.fixture
def japan(cli, japan_db):
    return lambda options="", query="recalc": cli(f"{query} 2020 2021 {options}", "--db", japan_db).out


def blocks(text):
    """Each series' lines, by its title, split into label and entries."""
    found = {}
    for title, body in re.findall(r"^(\S.*)\n((?:  \S.*\n)+)", text, re.MULTILINE):
        rows = (re.split(r" {2,}", line.strip()) for line in body.splitlines())
        found[re.split(r" {2,}", title)[0]] = {label: entries for label, *entries in rows}
    return found


def codes(text):
    return [
        title.split()[0].rstrip(",")
        for title, lines in blocks(text).items()
        if title[0].isdigit() and "difference" in lines
    ]


def prose(text):
    return " ".join(text.split())


def test_a_series_shows_both_figures_their_difference_and_its_causes(cli, two):
    assert blocks(cli("recalc 2020 2021", two).out)["3.C Rice cultivation, CH4"] == {
        "submission 2020": ["5,600", "6,160"],
        "submission 2021": ["5,040", "4,620"],
        "difference": ["-560", "-1,540"],
        "in per cent": ["-10.0%", "-25.0%"],
        "= computed [1] emission factor": ["-1,680", "-1,540"],
        "= computed [2] activity data": ["+1,120"],
    }


def test_computed_stated_and_unexplained_differ_without_colour(cli, two):
    out = cli("recalc 2020 2021", two).out
    total = blocks(out)["Total without LULUCF, all gases"]
    assert (total["= computed"], total["~ stated"], total["? unexplained"]) == (
        ["-560", "-1,540"],
        ["+56"],
        ["+28"],
    )
    assert "\x1b" not in out


def test_the_largest_come_first_unless_the_order_of_categories_is_asked_for(cli, two):
    assert codes(cli("recalc 2020 2021", two).out) == ["3.C", "4.B.2", "4.B.1", "3.A", "4.D"]
    assert codes(cli("recalc 2020 2021 --sort category", two).out) == ["3.A", "3.C", "4.B.1", "4.B.2", "4.D"]


def test_masses_are_ranked_by_their_co2e_and_name_their_unit(cli, two):
    titles = [title for title in blocks(cli("recalc 2020 2021 --mass", two).out) if title[0].isdigit()]
    assert titles[:2] == ["3.C Rice cultivation, kt CH4", "4.B.2 Land converted to cropland, kt CO2"]


def test_a_reason_for_two_series_is_given_once(cli, two):
    out = cli("recalc 2020 2021", two).out
    assert out.count("computed [3]") == 2
    assert out.count("Three districts were missing") == 1


def test_it_ends_with_the_revisions_that_no_row_shows(cli, two):
    assert "Statistics for 1992." in cli("recalc 2020 2021", two).out.split("Revisions that no row shows")[1]


def test_explain_gives_each_cause_on_the_totals(cli, two):
    total = blocks(cli("explain 2020 2021", two).out)["Total without LULUCF, all gases"]
    assert total["= computed [1] 3.C"] == ["-1,680", "-1,540"]


def test_unexplained_keeps_only_the_series_that_have_some(cli, two):
    assert codes(cli("recalc 2020 2021 --unexplained", two).out) == ["3.A"]


def test_a_parent_shows_where_its_change_is_its_own(cli, books, tmp_path):
    load_late_history(books)
    out = cli("recalc 2019 2020 --db books.db").out
    assert blocks(out)["4.B Cropland, CO2"]["~ stated [1] 4.B.1"] == ["-80"]
    assert "[1] (late) The soil model" in out
    assert "2" not in codes(out)


@pytest.fixture
def recalc_of(cli, books, write):
    """File two tables of 1990 and 1991, and return their recalculation."""

    def run(previous, latest):
        for year, rows in ((2020, previous), (2021, latest)):
            table = write(f"category,gas,unit,1990,1991\n{rows}\n")
            books.import_(table, submission=year, gwp="AR5", inventory="XYZ", seal=True)
        return cli("recalc 2020 2021 --db books.db").out

    return run


def test_a_parent_that_moves_more_than_its_parts_is_not_hidden_behind_them(recalc_of):
    out = recalc_of("1,CO2,kt,100,100\n1.A,CO2,kt,40,40", "1,CO2,kt,190,100\n1.A,CO2,kt,50,40")
    assert codes(out) == ["1", "1.A"]


def test_a_tiny_change_in_a_large_figure_is_not_shown_as_none(recalc_of):
    out = recalc_of("1,CO2,kt,500000,500000", "1,CO2,kt,500900,500000.004")
    assert blocks(out)["1, CO2"]["difference"] == ["+900", "+0.004"]


def test_a_change_of_keys_is_listed(cli, recalc_of):
    out = recalc_of("1,CO2,kt,5,5\n2,CO2,kt,NE,NE", "1,CO2,kt,5,5\n2,CO2,kt,NO,NO")
    assert re.search(r"\n2 +CO2 +1990-1991 +NE +NO +none", out)
    assert "only notation keys" in cli("explain 2020 2021 --db books.db").out


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ("--year 1992", "Nothing can be compared for 1992"),
        ("--gas SF6", "Neither submission has figures for SF6"),
        ("--category 4.B.2 --year 1991", "Nothing changed between submission 2020 and submission 2021"),
        ("--category 3.C --unexplained", "No change is unexplained"),
    ],
)
def test_an_empty_table_says_why(cli, two, options, why):
    assert why in prose(cli(f"recalc 2020 2021 {options}", two).out)


def test_a_national_table_starts_with_the_totals_and_is_bounded(japan):
    out = japan()
    assert [*blocks(out)][:2] == ["Total without LULUCF, all gases", "Total with LULUCF, all gases"]
    assert len(out.splitlines()) < 160
    assert len(codes(out)) == 10
    assert re.search(r"\d+ smaller series .* --all or --format md shows every series", prose(out))


def test_a_change_is_not_repeated_on_each_ancestor(japan):
    shown = codes(japan())
    assert "4.B.1" in shown
    assert not {"4.B", "4"} & {*shown}


def test_the_years_are_the_first_2005_the_newest_and_that_of_the_largest_change(japan):
    out = japan("--category 3.C.1.b.i --gas CH4")
    assert re.search(r"1990 +2000 +2005 +2010 +2018 +change\n", out)
    assert re.search(r"CH4 +in 2011\n", out)
    assert "-2,605" in out


def test_every_year_asked_for_shows(japan):
    out = japan("--category 4.B.1 --gas CO2 --year 1990-2018")
    headings = re.findall(r"^ +((?:\d{4} *)+)\n─", out, re.MULTILINE)
    assert " ".join(headings).split() == [str(year) for year in range(1990, 2019)]


def test_the_compost_recalculation_reads_as_filed(japan):
    out = japan("--category 4.B.1 --gas CO2 --year 1990")
    lines = blocks(out)["4.B.1 Cropland remaining cropland, CO2"]
    assert (lines["submission 2020"], lines["submission 2021"]) == (["10,098"], ["7,409"])
    assert COMPOST in prose(out)


@pytest.mark.parametrize("options", ["--format md", "--all"])
def test_documents_and_all_hold_every_changed_series(cli, japan, japan_db, options):
    changed = {row["category"] for row in cli("recalc 2020 2021 --format csv --db", japan_db).rows}
    shown = set(re.findall(r"^(?:\| (?:\*\*)?)?([\w.()-]+)", japan(options), re.MULTILINE))
    assert changed - shown == {name for name in changed if name.startswith("total-")}


def test_a_revision_of_a_series_left_out_is_still_given(cli, demo_db):
    out = cli("recalc 2018 2025 --inventory EXAMPLE --db", demo_db).out
    rows = cli("explain 2018 2025 --inventory EXAMPLE --format csv --db", demo_db).rows
    assert all(
        name in "".join(out.split()) for row in rows for name in row["cause"].split("+") if name != "gwp"
    )


def test_japanese_covers_headings_labels_and_reasons(japan):
    out = japan("--lang ja --category 4.B.1")
    assert all(word in out for word in ("再計算", "2021年提出", "理由のみ", "事後記録", "果樹栽培面積"))
    assert not re.search("submission|difference|stated|Notes|Reasons", out)
