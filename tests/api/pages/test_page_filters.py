"""Filters: they hide rows and change none, reach every download, and are read as people type them."""

import csv
import re
import shutil
from datetime import UTC, datetime
from io import BytesIO, StringIO
from itertools import product
from urllib.parse import parse_qs, urlsplit

import pytest
from docx import Document
from fastapi.testclient import TestClient
from openpyxl import load_workbook
from random_filings import load_random_filings
from served import serving
from visiting import Shown, Visitor, words

import asfiled

TICKS = [{"significant": "true"}, {"unexplained": "true"}, {"cause": "soils"}]
FILTERS = [
    {},
    *TICKS,
    {"category": "4.A.2", "gas": "CO2", "year": "1991"},
    {"category": "1.A.2", "level": "alone"},
    {"category": "1.A", "mass": "true", "year": "1990、1992"},
    {"gas": "GHG", "significant": "true", "unexplained": "true"},
    {"cause": "soils", "year": "1991-1992", "split": "shapley", "gwp": "as-filed"},
]


def made_up(tmp_path_factory, seed):
    folder = tmp_path_factory.mktemp("filters")
    with asfiled.open(folder / "books.db", actor="tester") as ledger:
        load_random_filings(ledger, folder, seed)
    return folder / "books.db"


@pytest.fixture(scope="module")
def team(tmp_path_factory):
    with serving(made_up(tmp_path_factory, 0)) as served:
        yield Visitor(served, "coordinator")


@pytest.fixture(scope="module", params=[1, 2, 3])
def random_db(request, tmp_path_factory):
    return made_up(tmp_path_factory, request.param)


def number(text):
    return float(text.split()[0].replace(",", ""))


def code_of(name):
    return name if name.startswith("Total") else name.split()[0]


def listed(visitor, **filters):
    """Return the comparison's rows on all its pages, by category, gas and year."""
    page, rows = visitor.get("comparison", **filters), {}
    assert page.status == 200, page.alert
    while True:
        rows |= {(code_of(row[0]), row[1].split()[0], int(row[2][:4])): row for row in page.rows("Changes")}
        if not page.tree.xpath("//a[@rel='next']"):
            return rows
        page = page.follow("Next")


def test_a_filter_hides_rows_of_the_page_and_changes_none(random_db):
    with serving(random_db) as served:
        team = Visitor(served, "coordinator")
        for level in ("", "sums"):
            every = listed(team, every_year="true", level=level)
            for filters in (*TICKS, TICKS[0] | TICKS[1], {"category": "1.A"}, {"gas": "CO2", "year": "1991"}):
                shown = listed(team, every_year="true", level=level, **filters)
                assert 0 < len(shown) < len(every), filters
                assert [row for cell, row in shown.items() if row != every.get(cell)] == [], filters
        largest, significant = listed(team), listed(team, significant="true")
    assert significant and [row for cell, row in significant.items() if row != largest.get(cell)] == []


def test_a_sum_is_significant_by_what_its_parts_do_not_bring(books, write, tmp_path):
    """1.A.2 moves by 700 and 1,201: in 1990 through small parts, and in 1991 through one large part."""
    for year, rows in ((2020, (1e6, 1e6, 3e6, 3e6)), (2021, (1e6 + 400, 1e6 + 1200, 3e6 + 700, 3e6 + 1201))):
        lines = f"1.A.2.a,CO2,kt,{rows[0]},{rows[1]}\n1.A.2.b,CO2,kt,{5 + 300 * (year - 2020)},5\n"
        filed = write(f"category,gas,unit,1990,1991\n{lines}1.A.2,CO2,kt,{rows[2]},{rows[3]}\n")
        books.import_(filed, submission=year, gwp="AR4", seal=True, inventory="XYZ")
    with serving(tmp_path / "books.db") as served:
        reviewer = Visitor(served, "reviewer")
        assert [*listed(reviewer, significant="true")] == [("1.A.2.a", "CO2", 1991)]
        assert "Only sums" in reviewer.get("comparison", significant="true", year=1990).text


@pytest.mark.parametrize("query", ["recalc", "explain"])
def test_a_filter_hides_series_of_the_printed_table_and_changes_none(cli, random_db, query):
    def series(options):
        """Return each series' lines under its title, with the section in which it stands."""
        found, section, title = {}, "", None
        for line in cli(
            f"{query} 2020 2021 --year 1990-1993 --format md {options} --db", random_db
        ).out.splitlines():
            section = line if line.startswith("#") else section
            cells = [re.sub(r"\\\[\d+\\\]", "", cell).strip() for cell in line.split("|")[1:-1]]
            if cells and cells[0].startswith("**") and not any(cells[1:]):
                found[title := cells[0]] = [section]
            elif cells and title and cells[0].strip(":-"):
                found[title].append(cells)
        return found

    def arising(found):
        return {title for title, lines in found.items() if "arise" in lines[0]}

    every = series("")
    for options in ("--significant", "--unexplained", "--cause soils"):
        shown = series(options)
        assert arising(shown) and arising(shown) <= arising(every)
        for title, lines in shown.items():
            # A series that passes only as a sum stands among the sums, which do not name their causes.
            end = None if lines[0] == every[title][0] else 5
            assert lines[1:end] == every[title][1:end], (options, title)


def test_japans_significant_changes_have_no_sum_beside_its_part_and_its_word_file_goes_as_deep(
    japan_db, tmp_path
):
    with serving(shutil.copy(japan_db, tmp_path)) as served:
        reviewer, address = Visitor(served, "reviewer"), "/inventories/JPN/comparison"
        sides = {"previous": 2020, "latest": 2021}
        significant = reviewer.get(address, **sides, significant="true")
        page = reviewer.get(address, **sides, category="4.A.2", gas="CO2", year=1990)
        chapter = word_text(reviewer.client.get(page.link("Word: the recalc")).content)
    codes = [code_of(row[0]) for row in significant.rows("Changes")]
    assert "1.A.2" not in codes and any(code.startswith("1.A.2.") for code in codes)
    assert "not in its parts" not in significant.text
    assert page.rows("Changes")[0][5].startswith("+3,591") and "+3,591" in chapter


def sheet_rows(data, name):
    head, *rows = load_workbook(BytesIO(data))[name].values
    return [dict(zip((str(each).lower() for each in head), row, strict=True)) for row in rows]


def word_text(data):
    document = Document(BytesIO(data))
    cells = (" ".join(cell.text for cell in row.cells) for table in document.tables for row in table.rows)
    return "\n".join([*(each.text for each in document.paragraphs), *cells]).replace("−", "-")


@pytest.mark.parametrize("filters", FILTERS, ids=str)
def test_the_tables_of_a_comparison_hold_the_cells_of_its_page_and_no_others(team, filters):
    page = team.get("comparison", **filters)
    whole = listed(team, **{"level": "sums", "every_year": "true"} | filters)
    shown = {cell: number(row[5]) for cell, row in whole.items() if not cell[0].startswith("Total")}

    def file(link):
        return team.client.get(page.link(link)).content

    def added(rows, column):
        sums = {}
        for row in rows:
            if not row["category"].startswith("total"):
                cell = row["category"], row["gas"], int(row["year"])
                sums[cell] = sums.get(cell, 0) + float(row[column])
        return pytest.approx(sums, abs=0.051)

    assert shown and listed(team, **filters).keys() <= whole.keys()
    assert shown == added(csv.DictReader(StringIO(file("CSV").decode("utf-8-sig"))), "difference")
    assert shown == added(sheet_rows(file("Excel: the recalculation table"), "Data"), "difference")
    causes = added(sheet_rows(file("Excel: the causes"), "Data"), "effect")
    assert shown.keys() == causes.expected.keys() if "unexplained" in filters else shown == causes


@pytest.mark.parametrize(
    ("filters", "link"), [*product(FILTERS[1:], ["Word: these", "Word: the recalc"])], ids=str
)
def test_the_word_files_of_a_comparison_list_the_series_of_its_page_and_no_others(team, filters, link):
    text = word_text(team.client.get(team.get("comparison", **filters).link(link)).content)
    rows = listed(team, **filters)
    found = [number(each) for each in re.findall(r"[-+][\d,]+(?:\.\d+)?(?![\d.%])", text)]
    for cell, row in rows.items():
        assert re.search(rf"(?m)^{re.escape(cell[0])}(?![.\w])", text), cell
        assert "year" not in filters or pytest.approx(number(row[5]), abs=0.51) in found, cell
    hidden = (
        {code for code, *_ in listed(team)} - {code for code, *_ in rows} - {"5"}
    )  # A sector stands under the total.
    lines = [line for line in text.splitlines() if " Reason " not in line]  # Those say where a reason lies.
    told = [line for line in lines if line.partition(" ")[0].rstrip(",") in hidden]
    assert [line for line in told if re.search(r" [-+]\d", line) or link == "Word: these"] == []


@pytest.mark.parametrize("filters", [{}, {"gas": "CH4", "co2e": "true"}, {"year": "1991、1993"}], ids=str)
def test_every_figure_of_a_submissions_page_is_in_its_files(team, filters):
    page = team.get("submissions/2021/categories/1.A", **filters)
    rows = csv.DictReader(StringIO(team.client.get(page.link("CSV")).text))
    filed = {(row["category"], row["gas"], row["year"]): float(row["value"]) for row in rows}
    for figure in (figures := page.tree.xpath("//a[contains(@class, 'figure')]")):
        path, asked = urlsplit(figure.get("href")).path, parse_qs(urlsplit(figure.get("href")).query)
        cell = path.split("/")[-2], *asked["gas"], *asked["year"]
        assert number(words(figure)) == pytest.approx(filed[cell], abs=0.051)
    assert figures and {year for *_, year in filed} == set(re.findall(r"year=(\d+)&?\"", page.response.text))
    assert len(sheet_rows(team.client.get(page.link("Excel")).content, "Data")) == len(filed)


def test_the_checks_file_has_the_chosen_rule_alone(team):
    page = team.get("submissions/2021/check").follow("Not the sum of its parts")
    rows = sheet_rows(team.client.get(page.link("Excel")).content, "Data")
    assert [row["rule"] for row in rows] == ["parent-mismatch"] * len(page.rows("Findings")) != []


def test_where_lists_the_year_of_its_causes(team):
    page = team.get("comparison", at=1991)
    links = page.tree.xpath("//ol//a[.='Where']/@href")
    assert "Causes in 1991" in page.text and len(links) > 1
    for link in links:
        assert {row[2] for row in team.get(link).rows("Changes")} == {"1991"}


def test_links_across_submissions_and_along_the_tree_keep_the_year(team):
    page = team.get("submissions/2021/categories/4.B.1", year=1992).follow("Through all submissions")
    assert "The 1992 figure" in page.text
    assert "The 1992 figure" in page.follow("Cropland").text
    assert page.follow("2020").value("year") == "1992"


@pytest.mark.parametrize(
    "typed",
    ["4.b.1", "４．Ｂ．１", "4B1", "cropland REMAINING", "転用のない農地", "4.B.1 Cropland", "4.B.1.*"],
)
def test_a_category_is_understood_by_any_spelling_or_name(team, typed):
    assert team.get("submissions/2021").send("Show", category=typed).title.startswith("4.B.1 Cropland")
    assert {code for code, *_ in listed(team, category=typed)} == {"4.B.1"}
    for path in ("submissions/2021/check", "submissions/2021/uncertainty", "review-items"):
        assert team.get(path, category=typed).status == 200


def test_a_name_means_the_category_that_bears_it_and_is_refused_if_several_do(team):
    assert team.get("submissions/2021", category="cropland").title.startswith("4.B Cropland in")
    assert "1.A.1.b Kilns, 1.A.2.c Kilns" in team.get("comparison", category="kilns").alert


@pytest.mark.parametrize("typed", ["1990、1992", "１９９０，１９９２", "1990年、1992年度", "1990; 1992"])
def test_years_are_understood_as_a_japanese_keyboard_gives_them(team, typed):
    assert {year for *_, year in listed(team, year=typed, every_year="true")} == {1990, 1992}


@pytest.mark.parametrize(
    ("path", "names"),
    [
        ("comparison", "previous latest category gas year gwp split cause"),
        ("submissions/2021", "category gas year"),
        ("submissions/2021/categories/4.B", "gas year"),
        ("categories/4.B", "gas year"),
        ("submissions/2021/check", "category"),
        ("submissions/2021/key-categories", "year base_year depth share threshold"),
        ("submissions/2021/uncertainty", "category gas year"),
        ("submissions/2021/uncertainty/table", "year base_year"),
        ("revisions", "submission"),
        ("review-items", "category submission type status"),
    ],
)
def test_a_bad_filter_keeps_the_form_and_says_what_is_wrong(team, path, names):
    for name in names.split():
        page = team.get(path, **{name: "zzz"})
        assert page.status in (404, 422) and "zzz" in page.alert, name
        (field,) = page.tree.xpath("//form[@class='filters']//*[@name=$name]", name=name)
        assert field.tag == "select" or field.value == "zzz"


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_search_looks_at_both_languages(team, lang):
    for typed in ("製造", "ＭＡＮＵＦＡＣＴＵＲＩＮＧ"):
        (found,) = team.get("categories", find=typed, lang=lang).tree.xpath("//tbody//span[@class='code']")
        assert found.text == "1.A.2"
    for typed in ("土壌", "SOILS were", "4a2"):
        (found,) = team.get("revisions", find=typed, lang=lang).tree.find_class("revision")
        assert "soils" in words(found)


def test_looking_back_takes_the_time_that_the_site_prints(site, coordinator):
    printed = coordinator.get("submissions/2020").tree.findtext(".//time")
    today = datetime.now(UTC)
    for typed in (
        printed,
        printed.removesuffix(" UTC"),
        f"{today:%Y/%m/%d}",
        "2199/4/5 9:30",
        f"{today:%Y年%m月%d日 %H:%M:%S}",
    ):
        page = coordinator.get("submissions/2020", known_at=typed)
        assert page.title == "Figures as submitted in 2020", typed


def test_a_time_that_is_not_understood_keeps_its_box(coordinator):
    page = coordinator.get("comparison", category="3.A", known_at="last week")
    assert "not a date or time" in page.alert and "As the ledger stood" not in page.text
    assert (page.value("known_at"), page.value("category")) == ("last week", "3.A")


def test_a_download_opened_when_signed_out_leads_to_signing_in_and_then_to_the_file(site, coordinator):
    link = coordinator.get("submissions/2021/categories/3.A").link("CSV")
    browser = TestClient(site.app, headers={"accept": "text/html,*/*"})
    form = Shown(browser, browser.get(link))
    assert (form.status, form.title, form.alert) == (401, "Sign in", "")
    got = browser.post("/sign-in", data={"token": site.coordinator.token, "then": form.value("then")})
    assert got.content == coordinator.client.get(link).content and got.text.startswith("submission,")
    assert Shown(browser, browser.get(f"{link}&year=zzz")).title == "That cannot be done"
    assert TestClient(site.app).get(link).json()["status"] == 401
