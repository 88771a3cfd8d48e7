"""The forms that record."""

from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import pytest
from openpyxl import Workbook
from served import serving
from stores import CASES, load_two_filings
from visiting import Visitor

RICE = {"category": "3.C", "kind": "activity-data", "reason_en": "A new census.", "name_1": "area"}
FILED = b"category,gas,unit,1990,1991,1992\n3.A,CH4,kt,60,51,49\n"


def workbook(*rows):
    book, saved = Workbook(), BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


def previewed(visitor, files=None, **typed):
    return visitor.get("record").send("Preview", files, **RICE | typed)


def areas(ledger):
    return list(ledger.results(2021, category="3.C", quantity="area").value)


def by_cory(ledger):
    history = ledger.history("*")
    return list(history[history.author == "Cory"].id)


def test_a_preview_shows_the_effects_and_stores_nothing(site, coordinator):
    page = previewed(coordinator, values_1="1990 130")
    assert page.rows("Figures that move")[0][1:] == ["kt CH4", "1990", "1990", "180.0", "195.0", "+15.0"]
    assert "+420.0 A new census." in page.rows("Changes")[0][-1]
    assert by_cory(site.ledger) == []


def test_saving_records_the_revision_under_the_visitors_name(site, coordinator):
    page = previewed(coordinator, values_1="1990 130", reason_ja="新しい調査。").send("Save")
    assert page.title == "Revision 3.C-2021-1" and "Saved." in page.text
    assert by_cory(site.ledger) == ["3.C-2021-1"]
    again = coordinator.get(page.address, lang="ja")
    assert "新しい調査。" in again.text and "保存しました" not in again.text


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ({"values_1": "130"}, [130, 130, 130]),
        ({"values_1": "1990 130\r\n1991 = 1.234\r\n"}, [130, 1.234, 115]),
        ({"values_1": "1990-1991: 130"}, [130, 130, 115]),
        ({"values_1": "1990\t130\r\n1992\t1,140.5\r\n"}, [130, 110, 1140.5]),
        ({"values_1": "1990\t1991\r\n130\t140\r\n"}, [130, 140, 115]),
        ({"values_1": "\t1990\t1991\r\n\t130\t140\r\n"}, [130, 140, 115]),
        ({"values_1": "1990\t1,234", "decimal_1": "comma"}, [1.234, 110, 115]),
        ({"values_1": "1990 1.234", "decimal_1": "comma"}, [1234, 110, 115]),
        ({"values_1": "1990\t1991\r\n2000\t2010"}, [2000, 2010, 115]),
        ({"values_1": "1990 130000", "unit_1": "ha"}, [130, 110, 115]),
        ({"values_1": '=ref("4.B.2", "converted")'}, [4000, 2000, 2000]),
    ],
)
def test_values_are_read_as_typed_or_pasted(site, coordinator, typed, expected):
    previewed(coordinator, **typed).send("Save")
    assert areas(site.ledger) == pytest.approx(expected)


def test_a_gas_takes_its_emission_and_several_inputs_go_in_one_revision(site, coordinator):
    form = coordinator.get("record").send("Add another", **RICE, values_1="1990 130")
    form.send("Preview", name_2="N2O", unit_2="kt", values_2="2").send("Save")
    assert list(site.ledger.results(2021, category="3.C", year=1990).value) == [195, 2]
    assert len(by_cory(site.ledger)) == 1


def test_an_upload_lasts_through_an_error_and_to_another_server_process(ledger, db):
    load_two_filings(ledger, seal_last=False)
    sheet = {"file_1": ("census.xlsx", workbook([1990, 1991], [130, 140]))}
    with serving(db) as one, serving(db) as other:
        refused = previewed(Visitor(one, "coordinator"), sheet, reason_en="")
        assert "Attached: census.xlsx" in refused.text
        page = refused.send("Preview", reason_en="A new census.")
        page.client, cookies = other.stranger, page.client.cookies
        page.client.cookies = cookies
        page.send("Save")
    assert areas(ledger) == [130, 140, 115]


def test_an_upload_is_its_senders_alone(site, coordinator):
    ident = previewed(coordinator, {"file_1": ("a.csv", b"year,value\n1990,130\n")}).value("kept_file_1")
    other = Visitor(site, "coordinator")
    sent = RICE | {"submission": "2021", "kept_file_1": ident, "csrf": other.get("record").value("csrf")}
    assert "no longer kept" in other.client.post("/inventories/XYZ/record", data=sent).text


def test_an_upload_can_be_taken_off_again(site, coordinator):
    page = previewed(coordinator, {"file_1": ("a.csv", b"year,value\n1990,130\n")})
    page.send("Preview", drop_file_1="true", values_1="1991 140").send("Save")
    assert areas(site.ledger) == [120, 140, 115]


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"values_1": "1990 13O"}, "area, 1990:"),
        ({"values_1": "1990\t1,234"}, "pasted cells"),
        ({"values_1": "1990 1\n1990 2"}, "already a value for 1990"),
        ({"values_1": "1990 1", "unit_1": "kg"}, "kg cannot be converted"),
        ({"values_1": "1990 1", "name_1": ""}, "Name the input"),
        ({"values_1": ""}, "in one way"),
        ({"values_1": "1", "kind": []}, "Tick at least one"),
        ({"values_1": "1", "category": "3.X"}, "no category 3.X"),
        ({"values_1": "1", "submission": "2020"}, "2020v2"),
        ({"values_1": "=area +"}, "area"),
    ],
)
def test_a_refusal_says_why_and_keeps_what_was_typed(site, coordinator, typed, said):
    page = previewed(coordinator, **typed, reference='Table "3" <b>', reason_en="Two\r\nlines.")
    assert page.status in (404, 409, 422) and said in page.alert
    assert page.value("values_1").strip() == typed["values_1"]
    assert (page.value("reference"), page.value("reason_en").strip()) == ('Table "3" <b>', "Two\nlines.")
    assert "Save the revision" not in page.text


def test_a_change_that_a_seal_forbids_leads_to_a_resubmission(coordinator):
    form = previewed(coordinator, submission="2020", values_1="1").follow("2020v2")
    assert form.send("Open").title == "Figures in the draft of 2020v2"


def test_a_preview_names_the_unit_in_which_bare_values_are_taken(coordinator):
    assert "area kha 130 in every year" in previewed(coordinator, values_1="130").text


def test_a_key_is_given_its_note(site, coordinator):
    previewed(coordinator, name_1="N2O", values_1="NE", note_1="No factor is known.").send("Save")
    assert "No factor is known." in coordinator.get("submissions/2021/categories/3.C").text
    assert "key-without-note" not in set(site.ledger.check(2021).rule)


def test_a_misspelt_input_is_pointed_out_before_saving(coordinator):
    page = previewed(coordinator, name_1="aera", unit_1="kha", values_1="130")
    assert "aera is a new name" in page.text and page.rows("Figures that move") == []


def test_a_stale_preview_is_refused_and_shown_afresh(site, coordinator):
    page = previewed(coordinator, values_1="1990 130")
    site.ledger.record("3.C", submission=2021, kind="emission-factor", reason="Meanwhile.", set={"ef": 3000})
    again = page.send("Save")
    assert again.status == 409 and "has changed since your preview" in again.alert
    assert again.rows("Figures that move")[0][-1] == "+30.0" and by_cory(site.ledger) == []
    assert again.send("Save").title == "Revision 3.C-2021-2"


def test_what_was_changed_after_the_preview_is_previewed_and_not_saved(site, coordinator):
    page = previewed(coordinator, values_1="1990 130").send("Save", values_1="1990 140")
    assert "you changed the form" in page.alert and by_cory(site.ledger) == []
    assert page.rows("Figures that move")[0][-1] == "+30.0"


def test_a_double_click_records_once(site, coordinator):
    page = previewed(coordinator, {"file_1": ("a.csv", b"year,value\n1990,130\n")})
    with ThreadPoolExecutor(2) as pool:
        answers = [*pool.map(page.send, ["Save"] * 2), page.send("Save")]
    assert {each.title for each in answers} == {"Revision 3.C-2021-1"}
    assert by_cory(site.ledger) == ["3.C-2021-1"]


def test_an_unexplained_row_leads_to_its_form_and_back(site, coordinator):
    form = coordinator.get("comparison", unexplained="true").follow("Give the reason")
    assert [form.value(name) for name in ("submission", "category", "gases", "years")] == [
        "2021",
        "3.A",
        "CH4",
        "1991",
    ]
    page = form.send("Preview", kind="correction", reason_en="Goats were missed.")
    assert page.rows("Changes")[0][-1] == "+28.0 stated Goats were missed."
    assert "No change passes these filters" in page.send("Save").text
    assert site.ledger.recalc(2020, 2021, unexplained=True).empty


def test_an_import_is_previewed_and_can_be_withdrawn(site, coordinator):
    def herd():
        return site.ledger.results(2021, category="3.A", year=1990).value[0]

    page = (
        coordinator.get("submissions/2021")
        .follow("Import figures")
        .send("Preview", {"files": ("new.csv", FILED)})
    )
    assert page.rows("Figures that move")[0][-3:] == ["52.0", "60.0", "+8.0"] and herd() == 52
    assert "new.csv" in page.send("Import").follow("Approval and seal").text and herd() == 60
    page = coordinator.get("revisions/import-2021-2/withdraw").send("Preview", reason_en="The wrong file.")
    assert page.rows("Figures that move")[0][-1] == "-8.0" and herd() == 60
    assert "The wrong file." in page.send("Withdraw").text and herd() == 52


def test_a_bad_import_names_the_file_and_the_cell(coordinator):
    page = coordinator.get("import").send(
        "Preview", {"files": ("new.csv", FILED.replace(b"60", b"6O"))}, submission="2021"
    )
    assert page.status == 422 and "new.csv, cell D2" in page.alert


def test_a_revision_file_is_applied_with_its_tables(books, tmp_path):
    folder = CASES / "two-filings"
    books.apply(folder / "2020.yaml")
    files = [(name, (folder / name).read_bytes()) for name in ("2021.yaml", "cropland-1992.csv")]
    with serving(tmp_path / "books.db") as served:
        page = Visitor(served, "coordinator").get("apply").send("Preview", {"files": files})
        assert page.send("Save").title == "Revisions in submission 2021"
    assert areas(books) == [120, 110, 115]


def test_the_preview_of_one_revision_tells_what_else_its_file_does(coordinator):
    text = b"""
    submissions: [{id: 2022, gwp: AR5}]
    revisions: [{id: one, submission: 2022, category: 3.C, kind: method, reason: Made up.}]
    """
    page = coordinator.get("apply").send("Preview", {"files": ("one.yaml", text)})
    assert "Opened submission 2022" in page.text


def test_a_revision_is_annotated_once_and_withdrawn_after_a_preview(site, coordinator):
    form = coordinator.get("revisions/rice-area").follow("Add to the reason")
    for _ in range(2):
        page = form.send("Add", reason_en="See annex 3.")
    assert page.text.count("See annex 3.") == 1
    page = page.follow("Withdraw").send("Preview", reason_en="Counted twice.")
    assert page.rows("Figures that move")[0][-1] == "-30.0" and areas(site.ledger)[0] == 120
    assert "withdrawn Counted twice." in page.send("Withdraw").text and areas(site.ledger)[0] == 100


def test_opening_offers_the_next_year_and_refuses_one_that_exists(coordinator):
    form = coordinator.get("").follow("Open a submission")
    assert "already exists" in form.send("Open", submission="2021").alert
    assert form.send("Open").title == "Figures in the draft of 2022"


def test_an_approval_is_named_and_lapses_when_the_draft_changes(site, coordinator):
    assert "Approved by Cory" in coordinator.get("submissions/2021/seal").send("Approve").text
    site.ledger.record("3.C", submission=2021, kind="correction", reason="Later.", set={"area[1990]": 1})
    assert "Approved by Nobody. Lapsed approvals Cory" in coordinator.get("submissions/2021/seal").text


@pytest.mark.parametrize(("button", "typed"), [("Approve", {}), ("Seal", {"sure": "true"})])
def test_nobody_signs_a_draft_that_changed_while_they_read_it(site, button, typed):
    page = Visitor(site, "admin").get("submissions/2021/seal")
    site.ledger.record("3.C", submission=2021, kind="correction", reason="Later.", set={"area[1990]": 1})
    assert page.send(button, **typed).status == 409
    assert site.ledger.submissions().iloc[1][["approved_by", "sealed_by"]].isna().all()


def test_an_admin_seals_once_they_confirm_and_reviewers_then_see_who_signed(site, coordinator, reviewer):
    coordinator.get("submissions/2021/seal").send("Approve")
    page = Visitor(site, "admin").get("submissions/2021/seal")
    assert "Tick the box" in page.send("Seal").alert
    digest = page.send("Seal", sure="true").tree.xpath("//dd/code")[0].text
    assert digest == site.ledger.submissions().digest[1]
    row = reviewer.get("").rows("Submissions")[0]
    assert (row[0], row[1], row[5], row[6][:3]) == ("2021", "sealed", "Cory", "Ada")


def test_a_coordinator_cannot_seal_by_either_form(site, coordinator):
    page = coordinator.get("submissions/2021/seal")
    sent = {"csrf": page.value("csrf"), "read_at": page.value("read_at"), "submission": "2021"}
    by_seal = coordinator.client.post(page.address, data=sent | {"action": "seal", "sure": "true"})
    by_import = coordinator.client.post(
        "/inventories/XYZ/import", data=sent | {"seal": "true"}, files={"files": ("new.csv", FILED)}
    )
    assert (by_seal.status_code, by_import.status_code) == (403, 403)
    assert site.ledger.submissions().state[1] == "draft"
