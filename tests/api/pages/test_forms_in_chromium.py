"""What only a real browser shows of the forms. The tests share one server and store."""

from types import SimpleNamespace

import pytest
from browsing import click, listening, press, table
from playwright.sync_api import expect
from served import serving
from stores import CASES

import asfiled

FORM = "/inventories/XYZ/record?category=3.A&kind=activity-data&name_1="


@pytest.fixture(scope="module")
def farm(tmp_path_factory, chromium):
    path = tmp_path_factory.mktemp("farm") / "farm.db"
    with asfiled.open(path) as ledger:
        ledger.apply(CASES / "farm.yaml")
        with serving(path) as served, listening(served.app) as origin:

            def signed_in(role):
                page = chromium.new_context(base_url=origin).new_page()
                page.goto("/")
                sign_in(page, getattr(served, role).token)
                return page

            pages = {role: signed_in(role) for role in ("coordinator", "admin")}
            yield SimpleNamespace(ledger=ledger, token=served.coordinator.token, **pages)
            for page in pages.values():
                page.context.close()


def sign_in(page, token):
    page.get_by_label("Token").fill(token)
    press(page, "Sign in")


def paste(page, label, text):
    page.context.grant_permissions(["clipboard-write"])
    page.get_by_label(label).focus()
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")


def reason(page):
    return page.get_by_label("Reason", exact=True)


def test_cells_from_excel_are_pasted_over_the_grid(farm):
    page = farm.coordinator
    page.goto(FORM + "herd")
    reason(page).fill("A census.")
    paste(page, "dairy_cattle, 2022", "111\t11\r\n121\t\r\n")
    press(page, "Preview")
    press(page, "Save")
    herd = farm.ledger.results(2025, category="3.A", quantity="herd").value.tolist()
    assert herd == pytest.approx([100, 111, 121, 10, 11, 12.3456789])


def test_a_block_with_headings_goes_to_the_box_and_what_becomes_unknown_comes_first(farm):
    page = farm.coordinator
    page.goto(FORM + "leaks")
    reason(page).fill("A new works.")
    paste(page, "east, 2021", "works\t2023\r\nnorth\t100\r\n")
    press(page, "Preview")
    expect(page.locator(".preview > h2 + *")).to_contain_text("become unknown in 2025: 3.A N2O (2021-2022)")


def test_back_keeps_the_form_before_and_after_a_preview(farm):
    page = farm.coordinator
    page.goto(FORM + "share")
    reason(page).fill("Typed once.")
    page.get_by_label("Source (optional)").fill("Table 3")
    page.get_by_label("2022", exact=True).fill("30%")
    press(page, "Preview")
    page.goto("/")
    page.go_back()
    expect(table(page, "Figures that move")).to_be_visible()
    page.go_back()
    expect(reason(page)).to_have_value("Typed once.")
    expect(page.get_by_label("Source (optional)")).to_have_value("Table 3")
    expect(page.get_by_label("2022", exact=True)).to_have_value("30%")


def test_a_form_outlasts_its_sign_in(farm):
    page = farm.coordinator
    page.goto(FORM + "ef")
    reason(page).fill("Two\nlines.")
    page.get_by_label("sheep, every year").fill("8")
    page.context.clear_cookies()
    press(page, "Preview")
    sign_in(page, farm.token)
    press(page, "Back to the form")
    expect(reason(page)).to_have_value("Two\nlines.")
    press(page, "Preview")
    press(page, "Save")
    assert farm.ledger.results(2025, category="3.A", quantity="ef", year=2021).value.tolist() == [100, 8]


def test_a_mistyped_year_is_questioned_and_discarded(farm):
    page = farm.coordinator
    page.goto("/inventories/XYZ/open?submission=2162&years=2021-2023")
    press(page, "Open the draft")
    expect(page.get_by_role("alert")).to_contain_text("lies in the future")
    press(page, "Open the draft")
    page.goto("/inventories/XYZ")
    click(page, "Discard it")
    page.get_by_label("Why it is discarded").fill("A slip.")
    press(page, "Discard")
    assert farm.ledger.submissions().submission.tolist() == ["2025"]


def test_a_category_is_added_with_its_owner(farm):
    page = farm.coordinator
    page.goto("/inventories/XYZ")
    click(page, "Add a category")
    for label, text in (("Code", "3.F"), ("Name in English", "Field burning"), ("Owner", "Kim")):
        page.get_by_label(label, exact=True).fill(text)
    press(page, "Preview")
    press(page, "Save")
    page.goto("/inventories/XYZ")
    click(page, "Owners")
    expect(page.get_by_label("3.F Field burning")).to_have_value("Kim")


def test_two_people_approve_the_same_digest(farm):
    for page in (farm.coordinator, farm.admin):
        page.goto("/inventories/XYZ/submissions/2025/seal")
    for page in (farm.coordinator, farm.admin):
        press(page, "Approve as")
    assert farm.ledger.submissions().approved_by[0] == "Cory,Ada"


def test_a_double_click_makes_one_token_and_shows_it(farm):
    page = farm.admin
    page.goto("/tokens")
    page.get_by_label("Holder's name").fill("Ren")
    page.get_by_role("button", name="Make the token").dblclick()
    expect(page.locator(".secret")).to_contain_text("asfiled_")
    assert farm.ledger.token_list().name.tolist().count("Ren") == 1
