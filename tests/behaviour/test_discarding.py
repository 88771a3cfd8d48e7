"""Undoing a slip: a draft opened by mistake, and a file imported into the wrong place."""

import pytest

from asfiled import Refusal


def codes(books):
    return [code for code in books.categories().category if not code.startswith("total")]


def test_a_discarded_draft_leaves_every_list_and_its_ids_can_be_used_again(books, file, record):
    file(2020, "1.A,CO2,10")
    file(2062, "1.A,CO2,11", seal=False)
    books.record("1.A", submission=2062, kind="correction", reason="A slip.", id="fix")
    books.withdraw("fix", reason="The wrong year.")
    books.withdraw("import-2062-1", reason="The wrong year.")

    books.discard(2062, reason="2026 was meant.")

    assert (list(books.submissions().submission), len(books.history("1.A"))) == (["2020"], 0)
    with pytest.raises(Refusal, match="no submission 2062"):
        books.results(2062)
    file(2062, "1.A,CO2,12", seal=False)
    books.record("1.A", submission=2062, kind="correction", reason="Meant this time.", id="fix")
    assert list(books.submissions().imports) == ["import-2020-1", "import-2062-2"]
    assert list(books.explain(2020, 2062, category="1.A", gas="CO2").effect) == [2]
    assert set(books.verify().result) == {"ok"}


def test_a_reopened_id_starts_afresh(books, file):
    file(2020, "1.A,CO2,10")
    books.open(2021, gwp="AR5", years="1990-1995")
    books.approve(2021)
    books.discard(2021, reason="Opened too soon.")
    books.open(2021)
    reopened = books.submissions().iloc[-1]
    assert (reopened.gwp, reopened.years, books.submissions().approved_by.count()) == ("AR4", "2000-2001", 0)


def test_a_resubmission_is_discarded_with_its_copy(books, file):
    file(2020, "1.A,CO2,10")
    books.open("2020v2")
    books.discard("2020v2", reason="Not needed.")
    assert list(books.submissions().submission) == ["2020"]


def test_a_revision_outlives_the_discarded_one_that_it_replaced(books, file):
    file(2020, "1.A,CO2,10")
    books.open(2062)
    books.record("1.A", submission=2062, kind="correction", reason="A slip.", id="first")
    books.record("1.A", submission=2020, kind="correction", reason="A slip.", id="second", replaces="first")
    books.discard(2062, reason="2020 was meant.")
    assert list(books.history("1.A").id) == ["second"]
    assert set(books.verify().result) == {"ok"}


def test_only_a_draft_with_nothing_in_force_is_discarded(books, file):
    file(2020, "1.A,CO2,10")
    file(2021, "1.A,CO2,11", seal=False)
    books.open(2022)
    books.record("1.A", submission=2022, kind="correction", reason="A slip.", id="fix")
    for submission, words in ((2020, "is sealed"), (2021, "import-2021-1 in force"), (2022, "fix in force")):
        with pytest.raises(Refusal, match=words):
            books.discard(submission, reason="A slip.")


def test_a_draft_that_another_was_copied_from_stays(books, file):
    file(2020, "1.A,CO2,10", seal=False)
    books.open("2020v2")
    books.withdraw("import-2020-1", reason="A slip.")
    with pytest.raises(Refusal, match="2020v2 was built on 2020"):
        books.discard(2020, reason="A slip.")


def test_discard_on_the_command_line(cli, books, file):
    file(2020, "1.A,CO2,10")
    books.open(2062)
    assert "Discarded submission 2062" in cli("discard 2062 --reason Slip. --db books.db").err


def test_categories_that_only_a_withdrawn_import_brought_leave_with_it(books, file, write):
    file(2020, "1.A.1,CO2,10")
    file(2021, *(f"{code},CO2,1" for code in ("1.A", "1.A.1", "2", "2.A", "3.A", "4.A", "5.A")), seal=False)
    books.apply(write("categories: [{code: 3.A}]"))
    books.record("2.A", submission=2021, kind="new-source", reason="Cement.")
    file(2021, "4.A,CO2,2", seal=False)

    outcome = books.withdraw("import-2021-1", reason="Another country's file.")

    assert codes(books) == ["1.A.1", "2", "2.A", "3.A", "4.A"]
    assert "Dropped 2 categories" in outcome.messages[-1]
    assert set(books.verify().result) == {"ok"}


def test_a_dropped_category_comes_back_without_its_old_name(books, write):
    def import_named(name):
        path = write(f"category,name,gas,unit,2000\n5.A,{name},CO2,kt,1")
        return books.import_(path, submission=2021, gwp="AR4", inventory="XYZ").recorded[0]

    books.withdraw(import_named("Theirs"), reason="Another country's file.")
    assert codes(books) == []
    import_named("Ours")
    assert books.categories().name[0] == "Ours"


def test_the_totals_with_indirect_co2_stay_as_long_as_it_does(books, file):
    file(2021, "1.A,CO2,1", "indirect-co2,CO2,1", seal=False)
    file(2021, "1.A,CO2,2", "indirect-co2,CO2,2", seal=False)
    before = list(books.categories().category)
    books.withdraw("import-2021-1", reason="An earlier version.")
    assert list(books.categories().category) == before


def test_discard_names_the_review_items_that_it_leaves_behind(books, file):
    file(2021, "1.A,CO2,100")
    books.open(2062)
    promised = books.review_add("improvement", "Survey the plants.", due=2062)
    assert promised in books.discard(2062, reason="Mistyped.").messages[-1]
