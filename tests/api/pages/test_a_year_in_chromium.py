"""A whole year by the pages alone, with JavaScript off: from an empty store to the chapter.

The filings are the United Kingdom's of 2022 and 2023. Every reason and question here is made up.
"""

from zipfile import ZipFile

import docx
from browsing import click, listening, press, table
from filling_in import answer_all
from openpyxl import load_workbook
from playwright.sync_api import expect
from served import serving


def signed_in(chromium, origin, token=None, address="/"):
    page = chromium.new_context(base_url=origin, java_script_enabled=False).new_page()
    page.set_default_timeout(120_000)
    page.goto(address)
    if token:
        page.get_by_label("Token").fill(token)
        press(page, "Sign in")
    return page


def make_token(page, name, role):
    page.get_by_label("Holder's name").fill(name)
    page.get_by_label("Role").select_option(role)
    press(page, "Make the token")
    return page.locator(".secret").inner_text()


def take_next_step(page, name):
    """Go home, find that this is the year's next step, and follow it."""
    page.goto("/")
    step = page.locator("[aria-current=step]")
    expect(step).to_have_text(name)
    with page.expect_navigation():
        step.click()


def seal(page):
    page.get_by_label("cannot be undone").check()
    press(page, "Seal submission")
    expect(page.get_by_role("status")).to_have_text("The submission is sealed.")


def download(page, name, path):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).first.click()
    started.value.save_as(path)
    return path


def filed_total(workbook):
    """Return the total with LULUCF, in kt CO2e, as the workbook's Summary 2 prints it."""
    book = load_workbook(workbook, read_only=True, data_only=True)
    row = next(row for row in book["Summary2"].values if "Total (net emissions)" in str(row))
    book.close()
    return [cell for cell in row if isinstance(cell, float)][-1]


def test_a_year_from_an_empty_store_to_the_chapter(chromium, shared, books, tmp_path):
    filings = [next((shared / f"data/crf/GBR_{year}").glob("*.xlsx")) for year in (2022, 2023)]
    total = filed_total(filings[1])
    with serving(tmp_path / "books.db", roles=()) as served, listening(served.app) as origin:
        admin = signed_in(
            chromium, origin, address=f"/welcome?code={served.service.access.create_code('Ada')}"
        )
        click(admin, "Make your own token")
        press(admin, "Make the token")
        tokens = [make_token(admin, "Cory", "coordinator"), make_token(admin, "Rae", "reviewer")]

        team = signed_in(chromium, origin, tokens[0])
        team.get_by_label("Files").set_input_files(filings)
        press(team, "Preview")
        press(team, "Start the inventory")
        expect(team.get_by_role("main")).to_contain_text(f"{total:,.1f}")
        expect(table(team, "Changes")).to_contain_text("unexplained")
        expect(table(team, "Changes")).to_contain_text("activity")
        take_next_step(team, "Diagnose")

        admin.goto("/")
        click(admin, "Seal 2022 first")
        seal(admin)

        team.goto("/inventories/GBR")
        click(team, "Owners")
        team.get_by_label("3 Agriculture", exact=True).fill("Kim")
        press(team, "Save")
        team.goto("/")
        click(team, "Worksheets")
        expect(table(team, "Progress")).to_contain_text("Kim")
        with ZipFile(download(team, "Every owner's worksheet", tmp_path / "sheets.zip")) as archive:
            archive.extractall(tmp_path / "sheets")
        sheets = sorted((tmp_path / "sheets").rglob("*.xlsx"))
        for answered in (sheets[:1], sheets[1:]):
            assert sum(map(answer_all, answered))
            team.get_by_label("Worksheets that have been filled in").set_input_files(answered)
            press(team, "Upload and preview")
            press(team, "Save")
            if answered == sheets[:1]:
                take_next_step(team, "Worksheets")
        expect(team.get_by_text("Every change has its reason.")).to_be_visible()

        team.goto("/")
        click(team, "Check")
        expect(team.locator(".tally .error")).to_have_count(0)
        warning = table(team, "Findings").locator("details").first
        warning.locator("summary").click()
        warning.get_by_label("Why it is right").fill("Made up: it is as filed.")
        press(team, "Accept")
        expect(team.locator(".tally .accepted")).to_have_count(1)

        take_next_step(team, "Approve")
        digest = team.locator("dd > code").inner_text()
        press(team, "Approve as Cory")
        take_next_step(admin, "Seal")
        seal(admin)

        reviewer = signed_in(chromium, origin, tokens[1], "/inventories/GBR/review-items")
        click(reviewer, "Ask a question")
        reviewer.get_by_label("Submission").select_option("2023")
        reviewer.get_by_label("Category").fill("3.A")
        reviewer.locator("textarea").fill("Made up: why did enteric fermentation change?")
        press(reviewer, "Ask")
        team.goto(reviewer.url)
        team.get_by_label("Your reply").fill("Made up: the herds were counted again.")
        press(team, "Reply")
        reviewer.reload()
        expect(reviewer.get_by_role("main")).to_contain_text("the herds were counted again")

        take_next_step(team, "Report")
        chapter = docx.Document(download(team, "Word: the recalculation chapter", tmp_path / "chapter.docx"))
        for page in (admin, team, reviewer):
            page.context.close()

    text = " ".join(chapter.element.body.itertext())
    assert "Made-up reason, for testing only" in text and f"{total:,.0f}" in text
    filed = books.submissions().iloc[-1]
    assert filed[["state", "approved_by", "sealed_by", "digest"]].tolist() == [
        "sealed",
        "Cory",
        "Ada",
        digest,
    ]
    assert books.recalc(2022, 2023, unexplained=True).empty
