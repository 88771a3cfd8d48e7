"""New values on the revision form: the grid, pastes, the preview's warnings, and keeping what was typed."""

import shutil
from io import BytesIO

import pytest
from openpyxl import load_workbook
from served import serving
from stores import CASES
from visiting import Visitor, words

import asfiled

ABOUT = {"kind": "activity-data", "reason_en": "A census."}
SHEEP = [10, "NO", pytest.approx(12.3456789012345678, rel=1e-15)]


@pytest.fixture(scope="module")
def farm_db(tmp_path_factory):
    folder = tmp_path_factory.mktemp("farm")
    with asfiled.open(folder / "farm.db") as ledger:
        ledger.apply(CASES / "farm.yaml")
    return folder / "farm.db"


@pytest.fixture
def site(farm_db, tmp_path):
    path = shutil.copy(farm_db, tmp_path / "farm.db")
    with asfiled.open(path) as ledger, serving(path, roles=("admin",)) as served:
        served.ledger, served.db = ledger, path
        yield served


def form(visitor, name):
    return visitor.get("record", category="3.A", name_1=name)


def values(site, name):
    rows = site.ledger.results(2025, category="3.A", quantity=name)
    return [key if isinstance(key, str) else value for value, key in zip(rows.value, rows.key, strict=True)]


def warnings(page):
    return " ".join(map(words, page.tree.xpath("//*[@class='preview']/*[2][@class='warnings']/li")))


def cell(page, label):
    return page.tree.xpath("//input[@aria-label=$label]", label=label)[0]


@pytest.mark.parametrize(
    ("name", "pasted", "expected"),
    [
        ("share", "Year\tShare\r\n2022\t30\r\n2023\t40\r\n", [50, 30, 40]),
        ("share", "2022\t2000\r\n2023\t750", [50, 2000, 750]),
        ("share", "30%", [30, 30, 30]),
        ("share", "2022 30%", [50, 30, 50]),
        ("share", "2022\t2023\r\n30%\t40%", [50, 30, 40]),
        ("share", "unit\t2022\r\n1\t0.3", [50, 30, 50]),
        ("herd", "Year\tDairy cattle\tSheep\r\n2022\t111\t11", [100, 111, 120, 10, 11, SHEEP[2]]),
        ("herd", "\t2022\t2023\r\ndairy_cattle\t111\t121", [100, 111, 121, *SHEEP]),
        ("herd", "animal\tunit\t2022\r\ndairy_cattle\thead\t111", [100, 111, 120, *SHEEP]),
        ("ef", "dairy_cattle\t120", [120] * 3 + [10] * 3),
        ("ef", "dairy_cattle 120\r\nsheep = 8", [120] * 3 + [8] * 3),
    ],
)
def test_an_ordinary_paste_sets_the_cells_that_were_meant(site, coordinator, name, pasted, expected):
    form(coordinator, name).send("Preview", values_1=pasted, **ABOUT).send("Save")
    assert values(site, name) == expected


def test_a_cell_changed_in_the_grid_is_all_that_is_recorded(site, coordinator):
    page = form(coordinator, "herd")
    assert [cell(page, f"sheep, {year}").value for year in (2021, 2022)] == ["10", "NO"]
    page = page.send("Preview", **ABOUT, **{cell(page, "dairy_cattle, 2022").name: "130"})
    assert cell(page, "dairy_cattle, 2022").value == "130" and warnings(page) == ""
    assert page.send("Save").rows("herd") == [["dairy_cattle", "130"]]
    assert values(site, "herd") == [100, 130, 120, *SHEEP]


def test_a_grid_does_not_undo_what_a_colleague_changed_meanwhile(site, coordinator):
    page = form(coordinator, "share")
    site.ledger.record("3.A", submission=2025, kind="correction", reason="Meanwhile.", set={"share[2021]": 1})
    page.send("Preview", **ABOUT, **{cell(page, "2023").name: "30%"}).send("Save")
    assert values(site, "share") == [1, 50, 30]


def test_changing_the_value_for_every_year_keeps_the_years_that_have_their_own(site, coordinator):
    site.ledger.record(
        "3.A", submission=2025, kind="correction", reason="One.", set={"ef[animal=sheep,2022]": 9}
    )
    page = form(coordinator, "ef")
    page.send("Preview", **ABOUT, **{cell(page, "sheep, every year").name: "8"}).send("Save")
    assert values(site, "ef")[3:] == [8, 9, 8]


@pytest.mark.parametrize(
    ("text", "typed", "said"),
    [
        ("120 130", {}, "share, 2022: '120 130' may be several figures"),
        ("", {}, "share, 2022: The value is blank"),
        ("1", {"unit_1": "1"}, "The grid changes single cells, in %"),
        ("1", {"name_1": "herd"}, "made to another input"),
        ("1", {"values_1": "2021 5"}, "in one way"),
    ],
)
def test_a_doubtful_change_in_the_grid_is_refused(coordinator, text, typed, said):
    page = form(coordinator, "share")
    assert said in page.send("Preview", **ABOUT, **typed, **{cell(page, "2022").name: text}).alert


def edited(data, sheet, old, new):
    book, saved = load_workbook(BytesIO(data)), BytesIO()
    next(each for row in book[sheet] for each in row if each.value == old).value = new
    book.save(saved)
    return {"file_1": ("herd.xlsx", saved.getvalue())}


def test_the_input_pages_download_is_changed_and_uploaded(site, coordinator):
    page = coordinator.get("submissions/2025/categories/3.A/quantities/herd")
    sheet = edited(coordinator.client.get(page.link("Excel")).content, "herd", 110, 130)
    saved = page.follow("Revise these values").send("Preview", sheet, **ABOUT).send("Save")
    assert saved.rows("herd") == [["dairy_cattle", "130"]]
    assert values(site, "herd") == [100, 130, 120, *SHEEP]


def test_the_workbook_of_results_is_read_back_but_a_change_to_one_sheet_is_not_passed_over(site, coordinator):
    address = "/api/v1/inventories/XYZ/submissions/2025/results?category=3.A&quantity=herd&format=xlsx"
    data, page = coordinator.client.get(address).content, form(coordinator, "herd")
    assert page.send("Preview", {"file_1": ("herd.xlsx", data)}, **ABOUT).status == 200
    assert "hold different figures" in page.send("Preview", edited(data, "Report", 110, 130), **ABOUT).alert
    page.send("Preview", edited(data, "Data", 110, 130), sheet_1="Data", **ABOUT).send("Save")
    assert values(site, "herd") == [100, 130, 120, *SHEEP]


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        (
            {"name_1": "leaks", "values_1": "works\t2023\r\nnorth\t100"},
            [
                "These become unknown in 2025: 3.A N2O (2021-2022)",
                "totals become unknown",
                "a new row: north",
            ],
        ),
        (
            {"name_1": "CH4", "unit_1": "kt", "values_1": "2023 5"},
            [
                "unknown in 2025: 3.A CH4 (2021-2022)",
                "CH4 of 3.A loses its formula, sum(herd * ef, animal) * share",
            ],
        ),
        (
            {"name_1": "ef", "values_1": "57.2"},
            ["no longer given by animal: the values for dairy_cattle, sheep"],
        ),
        ({"name_1": "share", "values_1": "30"}, ["share of 3.A loses the values that it has for 2021-2023"]),
        ({"name_1": "herd", "values_1": "sheep\t5"}, ["herd of 3.A (sheep) loses the values"]),
        ({"name_1": "share", "values_1": "=0.3"}, ["All values of share of 3.A are replaced by a formula"]),
        (
            {"name_1": "", "remove": "CH4"},
            ["These lose their figures in 2025: 3.A CH4", "CH4 of 3.A is removed"],
        ),
        ({"name_1": "", "replaces": "herds"}, ["Withdrawn, and no longer counted: herds"]),
    ],
)
def test_what_is_lost_comes_first_in_a_preview(coordinator, typed, said):
    page = form(coordinator, "").send("Preview", **ABOUT, **typed)
    assert [each for each in said if each not in warnings(page)] == [], page.text


def test_a_dry_run_on_the_command_line_says_it_first_too(site, cli):
    command = (
        "record 3.A --submission 2025 --kind correction --reason Why. --set CH4[2023]=5 --unit kt --dry-run"
    )
    lines = cli(command, "--db", site.db).err.splitlines()
    assert lines[1].startswith("These become unknown in 2025: 3.A CH4 (2021-2022).")
    assert lines[2].startswith("CH4 of 3.A loses its formula")


def test_the_form_says_beforehand_that_values_replace_a_formula(coordinator):
    assert "replace that formula in every year" in form(coordinator, "CH4").text


@pytest.mark.parametrize("typed", [{"values_1": "2022 30"}, {}])
def test_a_mistyped_name_gets_a_suggestion(coordinator, typed):
    assert "Did you mean 'share'?" in form(coordinator, "shaer").send("Preview", **ABOUT, **typed).alert


def test_a_form_outlasts_its_sign_in_and_is_not_saved_unseen(site, coordinator):
    page = form(coordinator, "share").send("Preview", values_1="2022\t30", **ABOUT)
    coordinator.client.cookies.clear()
    coordinator.client.headers["Origin"] = "http://testserver"
    page = page.send("Save").send("Sign in", token="wrong").send("Sign in", token=site.admin.token)
    page = page.send("Back to the form")
    assert (page.value("values_1").strip(), page.value("reason_en").strip()) == ("2022\t30", "A census.")
    assert values(site, "share") == [50, 50, 50]


def test_a_form_from_another_site_is_not_handed_back(site):
    sent, headers = {"reason_en": "Planted."}, {"Origin": "https://elsewhere.invalid"}
    for visitor in (Visitor(site), Visitor(site, "admin")):
        assert (
            "Planted" not in visitor.client.post("/inventories/XYZ/record", data=sent, headers=headers).text
        )


def test_a_form_that_is_changed_after_back_is_recorded_anew(coordinator):
    page = coordinator.get("revisions/herds/annotate")
    page.send("Add", reason_en="First note.")
    assert "Second note." in page.send("Add", reason_en="Second note.").text


def test_two_people_approve_the_same_draft_and_a_third_seals_it(site, coordinator):
    pages = [each.get("submissions/2025/seal") for each in (coordinator, *(Visitor(site, "admin"),) * 2)]
    assert [pages[0].send("Approve").status, pages[1].send("Approve").status] == [200, 200]
    pages[2].send("Seal", sure="true")
    assert site.ledger.submissions().iloc[0][["state", "approved_by"]].tolist() == ["sealed", "Cory,Ada"]


def test_the_seal_form_shows_a_lapsed_approval_and_an_earlier_draft(site, coordinator):
    site.ledger.open(2026, years="2021-2023")
    coordinator.get("submissions/2026/seal").send("Approve")
    site.ledger.record("3.A", submission=2026, kind="correction", reason="Later.", set={"share[2021]": 1})
    shown = words(Visitor(site, "admin").get("submissions/2026/seal").tree.xpath("//form[h2='Seal']")[0])
    assert "The approval by Cory has lapsed" in shown and "2025 is still a draft" in shown


def test_a_number_that_may_be_read_two_ways_points_to_the_decimal_mark(site, coordinator):
    page = form(coordinator, "share").send("Preview", values_1="2022\t1,234", **ABOUT)
    assert "Choose the decimal mark" in page.alert and page.tree.xpath("//details[@open]//*[@id='decimal_1']")
    page.send("Preview", decimal_1="comma").send("Save")
    assert values(site, "share") == [50, 1.234, 50]


def test_a_revision_gives_a_category_a_new_code(site, coordinator):
    form(coordinator, "").send("Preview", code="3.B", **ABOUT).send("Save")
    assert "3.B" in site.ledger.results(2025).category.tolist()
