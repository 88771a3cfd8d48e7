"""Each role's path in a real browser, with JavaScript off, against a server on loopback."""

import re
import shutil

import pytest
from browsing import click, table
from openpyxl import Workbook, load_workbook
from playwright.sync_api import expect
from stores import CASES


@pytest.fixture
def demo(demo_db, tmp_path):
    return shutil.copy(demo_db, tmp_path / "demo.db")


def is_drawn(page):
    return page.get_by_role("img").evaluate("image => image.naturalWidth > 0")


def test_a_reviewer_finds_4b1_as_submitted_in_2019(visit, demo):
    page = visit(demo, "reviewer")
    click(page, "JPN", exact=True)
    click(page, "2019", exact=True)
    click(page, "4.B.1")
    expect(page.locator("h1")).to_have_text("4.B.1 Cropland remaining cropland as submitted in 2019")
    expect(table(page, "Figures")).to_contain_text("reported")
    click(page, "10,116.5")
    expect(table(page, "Trace")).to_contain_text("reported-2019.csv")
    click(page, "This figure in every submission")
    expect(table(page, "Steps").get_by_role("row").filter(has_text="-2,689.0")).to_contain_text("compost")
    assert is_drawn(page)
    click(page, "2019", exact=True)
    click(page, "Approval and seal")
    expect(page.locator("dd > code")).to_have_text(re.compile("^[0-9a-f]{64}$"))
    expect(page.get_by_role("link", name="Record a revision")).to_have_count(0)


def test_a_reviewer_follows_a_colleagues_link_into_a_national_comparison(visit, japan_db, tmp_path):
    db = shutil.copy(japan_db, tmp_path / "japan.db")
    page = visit(db, "reviewer", "/inventories/JPN/comparison?previous=2020&latest=2021")
    rows = table(page, "Changes").locator("tbody tr")
    expect(rows).to_have_count(50)
    expect(rows.first).to_contain_text("1.A.4.a")
    expect(rows.first).to_contain_text("unexplained")
    assert is_drawn(page)
    page.get_by_label("Category", exact=True).fill("4.B.1")
    page.get_by_label("Years").fill("1990")
    page.get_by_label("Gas", exact=True).select_option("CO2")
    click(page, "Show", "button")
    expect(rows).to_have_count(1)
    expect(rows).to_contain_text("-2,689.0")
    with page.expect_download() as started:
        page.get_by_role("link", name="Excel: the causes").click()
    started.value.save_as(tmp_path / "causes.xlsx")
    assert any(
        "compost" in str(row) for sheet in load_workbook(tmp_path / "causes.xlsx") for row in sheet.values
    )


def test_a_coordinator_records_the_compost_revision_and_an_admin_seals(visit, books, tmp_path):
    folder, db = CASES / "two-filings", tmp_path / "books.db"
    books.apply(folder / "2020.yaml")
    books.import_(folder / "reported-2020.csv", submission=2020, seal=True)
    sheet = Workbook()
    for row in (["year", "value"], [1990, 0.2], [1991, 0.2]):
        sheet.active.append(row)
    sheet.save(tmp_path / "compost.xlsx")
    (tmp_path / "herds.csv").write_text("category,gas,unit,1990,1991\n3.A,CH4,kt,52,51\n")

    page = visit(db, "coordinator", "/inventories/XYZ")
    click(page, "Open a submission")
    page.get_by_label("Years").fill("1990-1991")
    click(page, "Open the draft", "button")
    click(page, "Record a revision here")
    page.get_by_label("Category").fill("4.B.1")
    page.get_by_label("Emission factor").check()
    page.get_by_label("Reason", exact=True).fill("Compost inputs now come from\nthe rice cost survey.")
    page.get_by_label("Input, or a gas").fill("rate")
    page.get_by_label("Or upload a sheet").set_input_files(tmp_path / "compost.xlsx")
    click(page, "Preview", "button")
    moved = table(page, "Figures that move").locator("tbody tr").first
    expect(moved.locator("td.number")).to_have_text(["110.0", "44.0", "-66.0"])
    with page.expect_navigation():
        page.get_by_label("Category").press("Enter")
    assert books.history("4.B.1").submission.tolist() == ["2020"]
    page.get_by_role("button", name="Save the revision").dblclick()
    expect(page.locator("h1")).to_have_text("Revision 4.B.1-2021-1")
    assert books.explain(2020, 2021, category="4.B.1").effect.tolist() == pytest.approx([-66, -66])
    assert books.history("4.B.1").author.tolist() == ["tester", "Cory"]

    click(page, "2021", exact=True)
    click(page, "Import figures")
    page.get_by_label("Files").set_input_files(tmp_path / "herds.csv")
    click(page, "Preview", "button")
    click(page, "Import", "button")
    click(page, "What changed")
    click(page, "Give the reason")
    page.get_by_label("Activity data").check()
    page.get_by_label("Reason", exact=True).fill("Herd numbers were revised.")
    click(page, "Preview", "button")
    click(page, "Save", "button")
    expect(table(page, "Changes")).to_contain_text("Herd numbers were revised.")
    expect(table(page, "Changes")).not_to_contain_text("unexplained")
    page.goto("/inventories/XYZ/submissions/2021/seal")
    click(page, "Approve as Cory", "button")

    page = visit(db, "admin", "/inventories/XYZ/submissions/2021/seal")
    page.get_by_label("cannot be undone").check()
    click(page, "Seal submission", "button")
    assert books.submissions().iloc[1][["state", "approved_by", "sealed_by"]].tolist() == [
        "sealed",
        "Cory",
        "Ada",
    ]


def test_a_trace_is_reached_by_keyboard_alone(visit, demo):
    page = visit(demo, "reviewer", "/inventories/EXAMPLE/submissions/2021/categories/4.B.1")
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Skip to the content")).to_be_focused()
    page.keyboard.press("Enter")
    for _ in range(40):
        page.keyboard.press("Tab")
        if page.locator("a.figure:focus").count():
            break
    expect(page.locator("a.figure:focus")).to_have_css("outline-style", "solid")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("4.B.1, CO2, 1990: where the figure comes from")


@pytest.mark.parametrize(("media", "width"), [("screen", 360), ("print", 688)])
def test_pages_fit_a_phone_and_a_sheet_of_a4(visit, demo, media, width):
    page = visit(demo, "admin", viewport={"width": width, "height": 700})
    page.emulate_media(media=media)
    views = (
        "",
        "/categories/4.B.1",
        "/record?category=4.B.1",
        "/revisions/4.B.1-2021-compost",
        "/comparison",
    )
    within = ("/categories/4.B.1", "/key-categories", "/seal", "/categories/4.B.1/trace?gas=CO2&year=1995")
    for address in (*views, *(f"/submissions/2025{each}" for each in within)):
        page.goto(f"/inventories/EXAMPLE{address}")
        assert page.locator("html").evaluate("root => root.scrollWidth") <= width, address
    expect(page.locator(".banner.draft")).to_be_visible()
    expect(page.get_by_role("button", name="Sign out")).to_have_count(0 if media == "print" else 1)
