"""Starting from an empty store, the year's next step, and the forms that declare, discard and make tokens."""

import re
import shutil

import pytest
from served import serving
from stores import CASES
from visiting import Visitor

HEADINGS = b"category,gas,unit,1990,1991\n"
FILINGS = [
    ("filed-2020.csv", HEADINGS + b"3.A,CH4,kt,50,51\n3.B,CH4,kt,1,1\n"),
    ("filed-2021.csv", HEADINGS + b"3.A,CH4,kt,52,51\n3.B,CH4,kt,1,1\n"),
]


@pytest.fixture
def empty(books, tmp_path):
    with serving(tmp_path / "books.db", roles=()) as served:
        yield served


def next_step(visitor):
    return visitor.get("/").tree.xpath("string(//*[@aria-current='step'])")


def start(visitor, files=FILINGS, **typed):
    return visitor.get("/").send("Preview", {"files": files}, **{"id": "XYZ", "gwp": "AR4"} | typed)


def test_two_filings_start_an_inventory_on_each_database(ledger, db):
    with serving(db, roles=()) as served:
        preview = start(Visitor(served, "coordinator"))
        assert "filed-2021.csv does not say which submission it is. Its name suggests 2021." in preview.text
        assert not served.service.store.inventory_ids()
        pages = [preview.send("Start the inventory") for _ in range(2)]
    assert all("previous=2020&latest=2021" in page.address for page in pages)
    assert ledger.recalc(2020, 2021, category="3.A", gas="CH4", mass=True).difference.tolist() == [2]


def test_the_home_page_follows_the_year(empty, books):
    admin = Visitor(empty, "admin")
    start(admin).send("Start the inventory")
    steps = [next_step(admin)]
    admin.get("/").follow("Seal 2020 first").send("Seal", sure="true")
    books.record("3.B", submission=2021, kind="correction", reason="Another matter.")
    steps.append(next_step(admin))
    books.record("3.A", submission=2021, kind="activity-data", reason="A census.")
    books.record("3.B", submission=2021, kind="new-source", reason="Not yet.", set={"N2O": "unknown"})
    steps.append(next_step(admin))
    books.withdraw("3.B-2021-2", reason="Too early.")
    for button, typed in (("Approve", {}), ("Seal", {"sure": "true"})):
        steps.append(next_step(admin))
        admin.get("submissions/2021/seal").send(button, **typed)
    steps.append(next_step(admin))
    books.open(2022)
    assert [*steps, next_step(admin)] == [
        "Diagnose",
        "Worksheets",
        "Check",
        "Approve",
        "Seal",
        "Report",
        "Import",
    ]
    assert next_step(Visitor(empty, "reviewer")) == ""


def test_a_file_whose_name_gives_no_year_is_asked_for_its_submission(empty, books):
    page = start(Visitor(empty, "coordinator"), [("old.csv", FILINGS[0][1]), FILINGS[1]])
    assert "old.csv: The file does not say which submission" in page.alert
    page.send("Preview", **{"submission_of_old.csv": "2019"}).send("Start the inventory")
    assert books.submissions().submission.tolist() == ["2019", "2021"]


def test_an_inventory_starts_without_files_and_only_once(empty, books):
    coordinator = Visitor(empty, "coordinator")
    assert "short name" in start(coordinator, id="").alert
    start(coordinator, [], submission="2021").send("Start the inventory")
    coordinator.get("details").send("Save", name_en="Made-up", name_ja="架空", units="hive, NH3-N")
    assert (
        books.inventories().name.tolist() == ["Made-up"] and "hive, NH3-N" in coordinator.get("details").text
    )
    again = coordinator.get("/start").send("Preview", id="xyz", submission="2022", gwp="AR5")
    assert "There is an inventory xyz already" in again.alert


def test_a_token_for_one_inventory_starts_no_other(empty):
    coordinator = Visitor(empty, "coordinator", inventory="XYZ")
    assert start(coordinator, id="OTHER").status == 403
    assert "/inventories/XYZ/" in start(coordinator, id="").send("Start the inventory").address


def test_an_import_takes_an_encoding_and_can_be_declared_complete(site, coordinator):
    text = "category,name,gas,unit,1990,1991,1992\n3.E,Пожары,CH4,kt,1,1,1\n".encode("cp1251")
    form = coordinator.get("import", submission="2021")
    page = form.send("Preview", {"files": ("fires.csv", text)}, encoding="cp1251", complete="true")
    assert "declared complete" in page.text
    page.send("Import")
    assert "Пожары" in site.ledger.categories().name.tolist()


def test_a_missing_category_leads_to_the_form_that_adds_it(site, coordinator):
    refused = coordinator.get("record").send("Preview", category="3.F", kind="new-source", reason_en="New.")
    form = refused.follow("Add a category")
    assert "needs a name" in form.send("Preview").alert and form.value("code") == "3.F"
    form.send("Preview", code="3.F", name_en="Field burning", owner="Kim").send("Save")
    row = site.ledger.categories(category="3.F").iloc[0]
    assert (row["name"], row.parent, row.owner) == ("Field burning", "3", "Kim")
    coordinator.get("category", code="3.F").send("Preview", owner="").send("Save")
    assert site.ledger.categories(category="3.F").owner.isna().all()


def test_moving_a_category_out_of_the_totals_is_previewed(site, coordinator):
    coordinator.get("category").send("Preview", code="3.F", name_en="Field burning").send("Save")
    site.ledger.record("3.F", submission=2021, kind="new-source", reason="New.", set={"CH4": 7}, unit="kt")
    form = coordinator.get("categories/3.F").follow("Change its name")
    assert form.value("name_en") == "Field burning"
    assert form.send("Preview", memo="true").rows("Figures that move")[0][-1] == "-7.0"


def test_owners_are_given_inherited_and_taken_away(site, coordinator):
    def owners():
        return site.ledger.categories().set_index("category").owner.fillna("")[["3.A", "3.C", "4.B"]].tolist()

    page = coordinator.get("").follow("Owners").send("Save", **{"owner_of_3": "Kim", "owner_of_3.C": "Lee"})
    assert owners() == ["Kim", "Lee", ""]
    page.send("Save", **{"owner_of_3.C": ""})
    assert owners() == ["Kim", "Kim", ""]


def test_a_drafts_years_and_gwps_are_changed_after_a_preview(site, coordinator):
    site.ledger.open(2022, years="1990-1992")
    form = coordinator.get("").follow("Change its years")
    page = form.send("Preview", years="1990-1991", gwp="AR5")
    assert "These lose their figures in 2022: 3.C CH4 (1992)" in page.text
    page.send("Save")
    assert site.ledger.submissions().iloc[-1][["gwp", "years"]].tolist() == ["AR5", "1990-1991"]


def test_an_odd_year_is_shown_before_it_is_opened_and_can_be_discarded(site, coordinator):
    page = coordinator.get("open").send("Open", submission="2162", years="1990-1992")
    assert "2162 lies in the future" in page.alert and len(site.ledger.submissions()) == 2
    assert "does not follow on" in page.send("Open", submission="2012").alert
    page.send("Open")
    form = coordinator.get("").follow("Discard it")
    assert "The draft is discarded" in form.send("Discard", reason_en="A slip.").text
    assert form.send("Discard", reason_en="A slip.").status == 200
    assert site.ledger.submissions().submission.tolist() == ["2020", "2021"]


def test_an_import_under_the_wrong_year_is_warned_of_withdrawn_and_discarded(site, coordinator):
    file = ("new.csv", b"category,gas,unit,2019,2020\n3.E,CH4,kt,1,1\n")
    page = coordinator.get("import").send("Preview", {"files": file}, submission="2024")
    assert "would end with the year 2020, as one of 2022 usually does" in page.text
    page.send("Import")
    form = coordinator.get("submissions/2024/discard").follow("Withdraw import-2024-1")
    form.send("Preview", reason_en="Wrong year.").send("Withdraw").send("Discard", reason_en="Wrong year.")
    assert len(site.ledger.submissions()) == 2 and "3.E" not in site.ledger.categories().category.tolist()


def secret(page):
    return re.search(r"asfiled_\S+", page.text)[0]


def test_an_admin_makes_a_token_which_is_shown_once_and_revokes_it(site, coordinator):
    admin, holder = Visitor(site, "admin"), Visitor(site)
    page = admin.get("/").follow("Tokens").send("Make", name="Ren", role="reviewer", expires="2199-01-01")
    assert page.response.headers["cache-control"] == "no-store"
    assert holder.get("/").send("Sign in", token=secret(page)).status == 200
    assert secret(page) not in admin.get("/tokens").response.text
    assert admin.get("/tokens").send("Revoke Ren").status == 200 and holder.get("/").status == 401
    assert coordinator.get("/tokens").status == 403


def test_an_admin_of_one_inventory_deals_only_with_its_tokens(site):
    admin, others = Visitor(site, "admin", inventory="XYZ"), site.ledger.token_list().id[0]
    sent = {"csrf": admin.get("/tokens").value("csrf"), "name": "Ren", "role": "admin", "inventory": "OTHER"}
    admin.client.post("/tokens", data=sent)
    assert site.ledger.token_list().set_index("name").inventory["Ren"] == "XYZ"
    assert admin.client.post("/tokens", data=sent | {"revoke": others}).status_code == 404
    assert len(admin.get("/tokens").rows("Tokens")) == 2


def test_whoever_came_by_the_link_makes_their_own_token_first_and_stays_signed_in(empty, books):
    newcomer = Visitor(empty)
    page = newcomer.get("/welcome", code=empty.service.access.create_code("Ada")).follow(
        "Make your own token"
    )
    page.send("Make").send("Make", name="Ren")
    assert sorted(books.token_list()[["name", "role"]].values.tolist()) == [
        ["Ada", "admin"],
        ["Ren", "reviewer"],
    ]


def test_another_partys_file_is_warned_of_first_with_a_way_to_its_own_inventory(demo_db, tmp_path, shared):
    file = shared / "data/di-by-party/GBR_2021.csv"
    with serving(shutil.copy(demo_db, tmp_path / "demo.db"), roles=()) as served:
        form = Visitor(served, "coordinator").get("/inventories/EXAMPLE/import")
        page = form.send("Preview", {"files": (file.name, file.read_bytes())}, submission="2026", gwp="AR4")
        assert "(GBR), but inventory EXAMPLE" in page.tree.xpath("string(//*[@class='warnings']/li)")
        assert page.follow("Start an inventory").value("id") == "GBR"


@pytest.mark.parametrize("dry_run", [False, True])
def test_a_year_in_the_future_is_warned_of_once_outside_the_pages_too(site, dry_run):
    outcome = site.ledger.import_(CASES / "two-filings/reported-2020.csv", submission=2162, dry_run=dry_run)
    assert outcome.warnings[0] == "Submission 2162 lies in the future. Check its year."
    assert outcome.messages.count(outcome.warnings[0]) == 1
