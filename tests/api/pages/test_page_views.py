"""What the pages show. The figures are those of the worked case in tests/cases/two-filings."""

import json
import re
from collections import Counter
from datetime import UTC, datetime
from io import BytesIO
from urllib.parse import urlsplit

import pytest
from docx import Document
from openpyxl import load_workbook
from served import serving
from stores import load_late_history
from visiting import Shown, Visitor, words

MARKUP = '<script>alert(1)</script>"><img src=x> {{ 7*7 }} %s {0}'


def crawl(visitor, start="/", each=2):
    """Follow links, a few of each kind, and yield every response."""
    waiting, seen, kinds = [start], {start}, Counter()
    for address in waiting:
        response = visitor.client.get(address)
        yield address, response
        if "html" in response.headers["content-type"]:
            for link in Shown(visitor.client, response).tree.xpath("//a/@href | //img/@src"):
                kind = re.sub(
                    r"(submissions|categories|revisions|quantities)/[^/]+", r"\1", urlsplit(link).path
                )
                if (
                    link.startswith("/")
                    and link not in seen
                    and kinds[kind] < (1 if "/api/" in link else each)
                ):
                    seen.add(link)
                    kinds[kind] += 1
                    waiting.append(link)


def test_a_submission_opens_on_its_totals_and_sectors(coordinator):
    rows = coordinator.get("submissions/2021").rows("Figures")
    assert [(row[0], row[3]) for row in rows[:2]] == [
        ("Total with LULUCF", "6,974.8"),
        ("Total without LULUCF", "6,496.0"),
    ]
    assert [row[0][0] for row in rows[2:]] == ["3", "4"]


def test_the_tree_shows_each_figures_basis_and_explains_its_keys(reviewer):
    page = reviewer.get("submissions/2020").follow("Agriculture")
    assert [(row[1], row[-1]) for row in page.follow("Enteric").rows("Figures")] == [
        ("CH4", "reported"),
        ("GHG", "computed"),
    ]
    page = page.follow("Rice cultivation")
    assert page.title == "3.C Rice cultivation as submitted in 2020"
    assert page.rows("Figures")[1][1:] == ["N2O", "kt N2O", "NE", "NE", "computed"]
    assert "NE not estimated" in page.text


def test_a_draft_is_never_called_submitted(coordinator):
    page = coordinator.get("submissions/2021/categories/3.C")
    assert page.title == "3.C Rice cultivation in the draft of 2021"
    assert "is a draft: its figures may still change" in page.text


def test_an_unknown_figure_is_a_word_and_names_what_it_lacks(site, coordinator):
    site.ledger.open(2022)
    page = coordinator.get("submissions/2022/categories/3.C", gas="CH4")
    assert page.rows("Figures")[0][-2:] == ["unknown", "computed unknown"]
    assert "Missing: area" in page.text


def test_a_reconstructed_figure_is_marked(books, write, tmp_path):
    books.apply(
        write("""
        inventory: {id: XYZ}
        submissions: [{id: 2010, gwp: AR4, years: 1990, past: true}]
        categories: [{code: "1"}]
        revisions:
          - {id: a, submission: 2010, category: "1", kind: method, reason: Old.,
             emissions: {CO2: {unit: kt, value: 5}}}
        """)
    )
    with serving(tmp_path / "books.db") as served:
        page = Visitor(served, "reviewer").get("submissions/2010/categories/1")
    assert page.title == "1 reconstructed for 2010"
    assert page.rows("Figures")[0][3:] == ["*5.0", "reconstructed"]
    assert "no proof of what was filed" in page.text


@pytest.mark.parametrize(
    "address",
    [
        "submissions/2021/categories/4.B",
        "categories/4.B.1",
        "submissions/2021/key-categories",
        "submissions/2021/uncertainty",
    ],
)
def test_every_figure_links_to_its_own_trace(coordinator, address):
    figures = coordinator.get(address).tree.find_class("figure")
    assert figures and {each.tag for each in figures if words(each) != "-"} == {"a"}
    carbon = [
        each for each in figures if re.search("gas=(CO2|GHG)", each.get("href", "")) and "." in words(each)
    ]
    for figure in carbon[:3]:
        headline = words(coordinator.get(figure.get("href")).tree.find_class("headline")[0]).split()[0]
        assert float(headline.replace(",", "")) == pytest.approx(
            float(words(figure).replace(",", "")), abs=0.05
        )


def test_a_trace_gives_inputs_with_their_revisions_and_a_filed_figure_its_cell(coordinator):
    page = coordinator.get("submissions/2021/categories/4.B.1/trace", gas="CO2", year=1990)
    assert ["rate", "0.2", "t C/ha"] in [[row[0], *row[2:4]] for row in page.rows("Trace")]
    assert "Compost inputs now come from the rice cost survey." in page.text
    filed = coordinator.get("submissions/2021/categories/3.A/trace", gas="CH4", year=1990).rows("Trace")[0]
    assert re.search(r"reported-2021.csv , cell D2 SHA-256 [0-9a-f]{64}$", filed[-1])


def test_a_category_has_its_plot_its_steps_and_its_revisions(coordinator):
    page = coordinator.get("categories/4.B.1")
    assert [row[:3] for row in page.rows("Steps")] == [
        ["2021 draft", "41.8", "-68.2"],
        ["2020", "110.0", ""],
    ]
    assert [words(each)[:4] for each in page.tree.xpath("//ol[@class='timeline']/li/h3")] == ["2021", "2020"]
    assert coordinator.client.get(page.tree.xpath("//img/@src")[0]).content.startswith(b"\x89PNG")


def test_categories_are_found_by_words_or_by_code(reviewer):
    search = reviewer.get("categories")
    assert [row[0] for row in search.send("Find", find="converted CROP").rows("Categories")] == [
        "4.B.2 Land converted to cropland"
    ]
    assert search.send("Find", find="4.B.1").title == "4.B.1 Cropland remaining cropland"


def changes(page):
    return [(row[0].split()[0], row[2][:4], row[5]) for row in page.rows("Changes")]


def test_a_comparison_lists_each_change_once_where_it_arises_the_largest_first(coordinator):
    assert changes(coordinator.get("comparison")) == [
        ("3.C", "1991", "-1,540.0"),
        ("4.B.2", "1990", "+330.0"),
        ("4.B.1", "1990", "-68.2"),
        ("3.A", "1990", "+56.0"),
        ("4.D", "1991", "-3.0"),
    ]


def test_a_series_shown_in_an_explained_year_still_says_that_another_is_unexplained(coordinator):
    assert "unexplained 1991 Give the reason" in coordinator.get("comparison").rows("Changes")[3][-1]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({"unexplained": "true"}, [("3.A", "1991", "+28.0")]),
        ({"category": "4.B", "year": "1991"}, [("4.B.1", "1991", "-66.0")]),
        ({"cause": "converted-area"}, [("4.B.2", "1990", "+330.0"), ("4.B.1", "1990", "-68.2")]),
        (
            {"category": "3.A", "every_year": "true", "mass": "true"},
            [("3.A", "1990", "+2.0"), ("3.A", "1991", "+1.0")],
        ),
    ],
)
def test_filters_narrow_a_comparison(coordinator, query, expected):
    assert changes(coordinator.get("comparison", **query)) == expected


@pytest.mark.parametrize(
    ("options", "effects"),
    [
        ({}, ["-1,680.0", "+1,120.0"]),
        ({"split": "shapley"}, ["-1,540.0", "+980.0"]),
        ({"gwp": "as-filed"}, ["-1,500.0", "+1,000.0", "+540.0"]),
    ],
)
def test_the_causes_follow_the_split_and_the_gwps(coordinator, options, effects):
    page = coordinator.get("comparison", category="3.C", at=1990, **options)
    assert [words(each) for each in page.tree.xpath("//ol//span[@class='number']")] == effects
    assert coordinator.client.get(page.tree.xpath("//img/@src")[0]).content.startswith(b"\x89PNG")


@pytest.mark.parametrize("code", ["1", "total-with-lulucf"])
def test_a_change_is_listed_even_if_filed_only_for_all_gases_or_only_in_the_total(
    books, write, tmp_path, code
):
    for year, value in ((2020, 5), (2021, 7)):
        filed = write(f"category,gas,unit,1990\n{code},GHG,kt CO2e,{value}\n")
        books.import_(filed, submission=year, gwp="AR4", seal=True, inventory="XYZ")
    with serving(tmp_path / "books.db") as served:
        assert [row[1:] for row in changes(Visitor(served, "reviewer").get("comparison"))] == [
            ("1990", "+2.0")
        ]


def test_a_late_reason_is_marked_stated_and_late(books, tmp_path):
    name = load_late_history(books).inventories().inventory[0]
    with serving(tmp_path / "books.db") as served:
        rows = Visitor(served, "reviewer").get(f"/inventories/{name}/comparison").rows("Changes")
    assert any(" stated " in row[-1] and " late" in row[-1] for row in rows)


def test_a_question_that_cannot_be_answered_keeps_its_form(coordinator):
    page = coordinator.get("comparison").send("Show", category="4.B.9", year="1990")
    assert (page.status, page.value("year")) == (404, "1990")
    assert "has no category 4.B.9. Did you mean" in page.alert


def test_downloads_keep_the_filters(coordinator):
    page = coordinator.get("comparison", category="4.B.1")
    book = load_workbook(BytesIO(coordinator.client.get(page.link("Excel: the causes")).content))
    cells = " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    assert "rice cost survey" in cells and "national factor" not in cells
    chapter = Document(BytesIO(coordinator.client.get(page.link("Word")).content))
    assert any("rice cost survey" in each.text for each in chapter.paragraphs)


def test_the_checks_lead_to_the_unexplained_change(coordinator):
    page = coordinator.get("submissions/2021/check")
    assert page.rows("Findings")[0][:4] == [
        "error Unexplained recalculation",
        "3.A Enteric fermentation",
        "CH4",
        "1991",
    ]
    assert changes(page.follow("See the change")) == [("3.A", "1991", "+28.0")]


def test_key_categories_are_listed_the_largest_first(coordinator):
    rows = coordinator.get("submissions/2021/key-categories").rows("Key categories")
    assert [(row[0][:3], row[3]) for row in rows[:2]] == [("3.C", "4,830.0"), ("3.A", "1,372.0")]


def test_an_uncertainty_is_shown_only_once_every_input_has_one(site, coordinator, write):
    def shown():
        return coordinator.get("submissions/2021/uncertainty", category="4.B.2").rows("Uncertainty")[0][4:]

    assert shown() == ["unknown", "None given for converted, loss"]
    site.ledger.apply(
        write("""
        revisions:
          - {id: u, submission: 2021, category: 4.B.2, kind: method, reason: Errors.,
             inputs: {converted: {values: {1992: 2000}, uncertainty: 3}, loss: {value: 30, uncertainty: 4}}}
        """)
    )
    assert shown() == ["±5.0%", ""]


def test_looking_back_holds_through_links_and_offers_no_commands(site, coordinator):
    then = datetime.now(UTC).isoformat()
    site.ledger.record("3.C", submission=2021, kind="correction", reason="Later.", set={"area[1990]": 240})
    page = coordinator.get("submissions/2021", known_at=then).follow("Agriculture").follow("Rice")
    assert page.rows("Figures")[0][3] == "180.0"
    assert "As the ledger stood at" in page.text and "Record a revision" not in page.response.text
    assert page.follow("Back to today").rows("Figures")[0][3] == "360.0"
    assert coordinator.get("record", known_at=then).status == 422


def test_the_language_is_the_browsers_until_one_is_chosen(reviewer):
    reviewer.client.headers["accept-language"] = "de, ja-JP;q=0.9, en;q=0.8"
    page = reviewer.get("")
    assert page.title == "提出一覧"
    assert page.follow("English").follow("2020").title == "Figures as submitted in 2020"


def test_a_long_list_comes_a_page_at_a_time(books, write, tmp_path):
    for year in (2020, 2021):
        lines = "".join(f"1.{n},CO2,kt,{n * (year - 2019)}\n" for n in range(1, 61))
        filed = write(f"category,gas,unit,1990\n{lines}")
        books.import_(filed, submission=year, gwp="AR4", seal=True, inventory="XYZ")
    with serving(tmp_path / "books.db") as served:
        first = Visitor(served, "reviewer").get("comparison")
        listed = [code for page in (first, first.follow("Next")) for code, *_ in changes(page)]
    assert "1–50 of 60" in first.text
    assert listed == [f"1.{n}" for n in range(60, 0, -1)]


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_every_link_works_and_every_page_is_plain_labelled_html(site, write, lang):
    name = {lang: MARKUP}
    names = json.dumps(
        {"inventory": {"id": "XYZ", "name": name}, "categories": [{"code": "3.C", "name": name}]}
    )
    site.ledger.apply(write(names))
    site.ledger.record(
        "3.C", submission=2021, kind="method", reason=MARKUP, reference=MARKUP, set={"area[1990]": 1}
    )
    site.ledger.annotate("import-2021-1", reason=MARKUP)
    visitor, told = Visitor(site, "admin", name=MARKUP), 0
    for address, response in crawl(visitor, f"/?lang={lang}", each=4):
        assert response.status_code == 200, address
        if "html" in response.headers["content-type"]:
            tree = Shown(visitor.client, response).tree
            told += MARKUP in words(tree.find(".//main"))
            assert not tree.xpath(
                "//script[not(@src)] | //style | //*[@style] | //img[@src='x'] | //img[not(@alt)]"
            ), address
            assert not [link for *_, link, _ in tree.iterlinks() if urlsplit(link).netloc], address
            assert len(tree.xpath("//h1")) == 1 and max(Counter(tree.xpath("//@id")).values()) == 1, address
            fields = tree.xpath(
                "(//input[not(@type='hidden')] | //select | //textarea)[not(ancestor::label)]"
            )
            assert {each.get("id") for each in fields} <= set(tree.xpath("//label/@for")), address
    assert told > 10


@pytest.mark.parametrize(
    "begun", ["categories: [{code: A}]", "submissions: [{id: 2020, gwp: AR4}, {id: 2021}]"]
)
def test_an_inventory_with_no_figures_yet_has_no_broken_page(books, write, tmp_path, begun):
    books.apply(write(f"inventory: {{id: XYZ}}\n{begun}"))
    with serving(tmp_path / "books.db") as served:
        statuses = {address: got.status_code for address, got in crawl(Visitor(served, "admin"))}
    assert len(statuses) > 8 and max(statuses.values()) < 500


@pytest.mark.parametrize("odd", ["\x00", MARKUP, "-1", "9" * 5000, "nan", "*", "1990-1991", "４.Ｂ", "²"])
def test_nonsense_in_an_address_is_refused_in_words(coordinator, odd):
    asked = {
        "comparison": "previous latest category gas year at page split gwp level cause known_at lang",
        "comparison/causes.png": "category gas year",
        "submissions/2021": "category gas year",
        "submissions/2021/categories/3.C/trace": "gas year limit",
        "submissions/2021/check": "category rule",
        "submissions/2021/key-categories": "year base_year depth threshold",
        "submissions/2021/uncertainty": "category gas year",
        "submissions/2021/categories/3.C/quantities/area": "year page",
        "categories/3.C": "gas year",
        "categories": "find",
        "revisions": "submission kind find",
        "record": "submission category name_1",
    }
    for path, names in asked.items():
        sound = {"gas": "CH4", "year": 1990} if "trace" in path else {}
        for name in names.split():
            response = coordinator.client.get(f"/inventories/XYZ/{path}", params=sound | {name: odd})
            assert response.status_code in (200, 404, 422), (path, name)
            assert b"<script>" not in response.content


def test_a_fault_gives_a_browser_a_page_and_a_program_json(site, coordinator, monkeypatch):
    def faulty():
        raise KeyError("secret")

    monkeypatch.setattr(site.app.router, "routes", [*site.app.router.routes])  # Other tests use this app too.
    for address in ("/faulty", "/api/faulty"):
        site.app.get(address)(faulty)
    shown = Shown(coordinator.client, coordinator.client.get("/faulty"))
    assert (shown.status, shown.title) == (500, "Something went wrong")
    assert "a fault in asfiled" in shown.alert and "secret" not in shown.response.text
    assert "content-security-policy" in shown.response.headers
    assert site.admin.get("/api/faulty").json()["status"] == 500


def test_text_cannot_turn_a_page_round(coordinator):
    page = coordinator.client.get("/inventories/XYZ/categories", params={"find": "ab\u202ecd"})
    assert "ab\ufffdcd" in page.text and "\u202e" not in page.text
