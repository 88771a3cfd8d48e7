"""Reading on paper, on a phone and by keyboard, in a real browser."""

import re
import shutil
import subprocess

import pytest
from browsing import click, press, table
from playwright.sync_api import expect
from random_filings import load_random_filings
from served import serving

import asfiled

YEARS = range(1990, 2018)
PHONE, A4 = {"width": 360, "height": 700}, {"width": 688, "height": 1000}


@pytest.fixture(scope="module")
def long_series(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reading")
    with asfiled.open(folder / "books.db", actor="tester") as ledger:
        load_random_filings(ledger, folder, 0, YEARS)
    return folder / "books.db"


def is_within(element, width):
    box = element.bounding_box()
    return box["x"] >= 0 and box["x"] + box["width"] <= width


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext on PATH")
def test_a_printed_page_has_every_year_and_figure_and_names_its_filters(visit, long_series):
    page = visit(long_series, "coordinator", "/inventories/XYZ/submissions/2021?year=1990-2017&gas=CO2")
    figures = page.locator("a.figure").all_inner_texts()
    printed = subprocess.run(["pdftotext", "-", "-"], input=page.pdf(), capture_output=True, check=True)
    words = printed.stdout.decode().split()
    assert len(figures) == 4 * len(YEARS)
    assert {*map(str, YEARS), *figures} <= set(words)
    assert re.search(r"Gas\s.*Years\s.*1990-2017", " ".join(words))


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_no_table_is_wider_than_an_upright_sheet_of_a4(visit, long_series, lang):
    page = visit(long_series, "coordinator", viewport=A4)
    page.emulate_media(media="print")
    within = ("", "/categories/1.A", "/check", "/key-categories", "/uncertainty", "/worksheets")
    for address in ("comparison", "categories/1.A.2", *(f"submissions/2021{each}" for each in within)):
        years = "" if address.endswith(("key-categories", "uncertainty")) else "1990-2017"
        assert page.goto(f"/inventories/XYZ/{address}?year={years}&lang={lang}").ok
        tables = page.locator("main table").all()
        assert tables and all(is_within(each, A4["width"]) for each in tables if each.is_visible()), address


def test_a_phone_shows_a_category_together_with_its_difference_and_its_finding(visit, long_series):
    page = visit(long_series, "coordinator", "/inventories/XYZ/comparison", viewport=PHONE)
    for row in table(page, "Changes").locator("tbody tr").all()[:3]:
        name, difference = row.locator("th"), row.locator("td > strong")
        assert is_within(name, PHONE["width"]) and is_within(difference, PHONE["width"])
        assert abs(name.bounding_box()["y"] - difference.bounding_box()["y"]) < 50
    for address in ("submissions/2021/check", "submissions/2021/worksheets", "categories/1.A.2"):
        page.goto(f"/inventories/XYZ/{address}")
        row = page.locator("tr:has(td.prose)").first
        assert all(is_within(cell, PHONE["width"]) for cell in row.locator("> *").all()), address
    page.goto("/inventories/XYZ/submissions/2021")
    row = table(page, "Figures").locator("tbody tr").last
    row.locator("a.figure").last.scroll_into_view_if_needed()
    assert is_within(row.locator("th"), PHONE["width"])


def test_the_next_page_of_a_list_is_a_few_keys_away(visit, long_series):
    page = visit(long_series, "coordinator", "/inventories/XYZ/comparison?every_year=true")

    def tab_to(name):
        page.wait_for_load_state()
        for _ in range(8):
            page.keyboard.press("Tab")
            if page.locator(":focus").all_inner_texts() == [name]:
                return page.keyboard.press("Enter")
        pytest.fail(f"{name} is more than eight presses away")

    tab_to("Skip to the pages of the list")
    for shown in ("51–100", "101–150"):
        tab_to("Next")
        expect(page.locator("#pages")).to_contain_text(shown)


def test_a_mistyped_filter_is_mended_in_its_form_and_a_link_gives_its_file_after_signing_in(
    visit, long_series, tmp_path
):
    page = visit(long_series, "coordinator", "/inventories/XYZ/submissions/2021")
    page.get_by_label("Category").fill("農地")
    page.get_by_label("Years").fill("1990、205")
    press(page, "Show")
    expect(page.get_by_role("alert")).to_contain_text("205")
    page.get_by_label("Years").fill("1990、2005")
    press(page, "Show")
    expect(page.locator("h1")).to_contain_text("4.B Cropland")
    link = page.get_by_role("link", name="CSV").get_attribute("href")
    click(page, "Through all submissions")
    expect(page.locator("h2").first).to_contain_text("The 1990 figure")

    with serving(long_series) as served:
        token = served.coordinator.token
    page.context.clear_cookies()
    page.goto(link)
    page.get_by_label("Token").fill(token)
    with page.expect_download() as started:
        page.keyboard.press("Enter")
    started.value.save_as(tmp_path / "figures.csv")
    rows = (tmp_path / "figures.csv").read_text().splitlines()[1:]
    assert {re.search(r",(1990|2005),", row)[1] for row in rows} == {"1990", "2005"}
