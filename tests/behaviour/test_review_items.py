"""Review items on the command line and in Python. The inventory is made up."""

import io

import openpyxl
import pytest
from served import load_filed

import asfiled


@pytest.fixture
def filed(books, write):
    """2020 and 2021 are sealed, and 2022 is a draft. 1.A burns 1,100 TJ in 1990, at 70 t CO2/TJ."""
    load_filed(books, write).open(2022, years="1990-1992")
    return books


def test_an_item_goes_from_question_to_answer_on_the_command_line(filed, cli):
    added = cli(
        "review add --db books.db --type recommendation --submission 2021 --category 1.A --gas co2 "
        "--year 1990-1991 --reference 'Report 2021, E.4' --owner Energy --due 2022 --text 'Check the factor.'"
    )
    item = added.out.strip()
    cli(f"review reply {item.lower()} --db books.db --text 'Ask the lab.' --internal")
    cli(f"review status {item} Addressing --db books.db --reason 'Samples are taken.'")

    assert cli("review list --db books.db --format csv").out.splitlines() == [
        "id,type,status,category,gas,year,submission,reference,owner,due,text,revisions",
        f'{item},recommendation,addressing,1.A,CO2,1990-1991,2021,"Report 2021, E.4",Energy,2022,'
        "Check the factor.,",
    ]
    shown = cli(f"review show {item} --db books.db").out
    assert all(words in shown for words in ("Check the factor.", "(internal): Ask the lab.", "Samples"))
    assert "勧告" in cli("review list --db books.db --lang ja").out


def test_an_item_shows_the_revision_that_it_prompted_and_its_effect(filed):
    item = filed.review_add("question", "Is the factor right?", submission=2021, category="1.A")
    asked = {"submission": 2022, "kind": "emission-factor", "reason": "Measured."}
    filed.record("1.A", **asked, set={"ef": 72}, id="measured", prompted_by=item)
    filed.record("1.A", **asked, set={"fuel[1990]": 1200}, id="other")

    shown = filed.review_show(item)
    effects = shown[shown.kind == "effect"].groupby("category").effect.apply(list).to_dict()
    expected = pytest.approx([1100 * 2 / 1000, 2000 * 2 / 1000, 3000 * 2 / 1000])
    assert effects == {"1.A": expected, "total-with-lulucf": expected}
    assert filed.review_list().revisions.tolist() == ["measured"]
    filed.withdraw("measured", reason="A slip.")
    assert filed.review_show(item).kind.tolist() == ["question"]


def test_a_revision_prompted_by_a_mistyped_id_gets_a_warning(filed):
    item = filed.review_add("question", "Why?")
    asked = {"submission": 2022, "kind": "correction", "reason": "A slip."}
    told = " ".join(filed.record("1.A", **asked, prompted_by=f"{item} and R-111111").messages)
    assert ("no review item R-111111" in told, item in told) == (True, False)


def test_a_choice_is_taken_in_any_letter_case(filed, cli):
    item = filed.review_add("question", "Why?")
    assert item in cli("review list --db books.db --type Question --status OPEN --format CSV").out
    assert filed.review_list(type="Question", status="OPEN").id.tolist() == [item]


def test_check_warns_of_an_item_from_its_due_submission_until_it_is_closed(filed):
    def due(submission, **filters):
        found = filed.check(submission, **filters)
        return found[found.rule == "review-item-due"][["severity", "category"]].to_numpy().tolist()

    item = filed.review_add("improvement", "Survey the boilers.", category="1.A", due=2021)
    filed.review_add("improvement", "Write a manual.", due=2022)
    assert (due(2020), due(2021), len(due(2022))) == ([], [["warning", "1.A"]], 2)
    assert due(2022, category="1.B") == []
    filed.review_status(item, "addressing")
    assert len(due(2021)) == 1
    filed.review_assign(item, due=2023)
    assert len(due(2022)) == 1
    filed.review_assign(item, due=2021)
    filed.review_status(item, "resolved")
    assert due(2021) == []


def test_the_list_is_filtered(filed):
    first = filed.review_add("question", "A?", submission=2021, category="1.A", gas="CO2", year=1990)
    second = filed.review_add("improvement", "B.", category="1.B", owner="Fuels")
    filed.review_status(second, "rejected", reason="Too costly.")

    def ids(**filters):
        return filed.review_list(**filters).id.tolist()

    assert ids() == ids(category="1.*") == [first, second]
    assert (
        ids(type="question") == ids(status="open") == ids(submission=2021) == ids(category="1.A") == [first]
    )
    assert ids(owner="fuels") == ids(gas="CH4") == ids(year=1991) == [second]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"type": "questoin"}, "Did you mean 'question'"),
        ({"text": " \n"}, "blank"),
        ({"text": "x" * 10_001}, "the limit is 10,000"),
        ({"text": "a\0b"}, r"U\+0000"),
        ({"owner": "x" * 301}, "owner: It has 301"),
        ({"submission": 2019}, "no submission 2019"),
        ({"category": "9.Z"}, "no category 9.Z"),
        ({"submission": 2021, "due": 2020}, "cannot be due in 2020"),
        ({"due": "March"}, "not a submission id"),
    ],
)
def test_a_bad_item_is_refused_and_not_stored(filed, given, message):
    with pytest.raises(asfiled.Refusal, match=message):
        filed.review_add(**{"type": "question", "text": "Why?"} | given)
    assert filed.review_list().empty


def test_rejecting_needs_a_reason_and_a_repeat_records_nothing(filed):
    item = filed.review_add("recommendation", "Use tier 3.")
    with pytest.raises(asfiled.Refusal, match="without a reason"):
        filed.review_status(item, "rejected")

    assert [filed.review_status(item, "rejected", reason="No data.").stored for _ in "12"] == [True, False]
    assert [filed.review_reply(item, "Noted.").stored for _ in "12"] == [True, False]
    assert filed.review_add("recommendation", "Use tier 3.") != item


def test_a_text_stays_text_in_spreadsheets(filed, cli, tmp_path):
    filed.review_add("question", "=1+1")
    cli("review list --db books.db -o items.xlsx")

    cells = [
        c
        for row in openpyxl.load_workbook(io.BytesIO((tmp_path / "items.xlsx").read_bytes())).active
        for c in row
    ]
    assert [cell.data_type for cell in cells if cell.value == "=1+1"] == ["s"]
    assert cli("review list --db books.db --format csv").rows[0]["text"] == "'=1+1"


def test_an_item_outlives_its_discarded_submission(filed):
    item = filed.review_add("question", "Why?", submission=2022, category="1.A")
    filed.discard(2022, reason="Too soon.")

    assert (
        filed.review_show(item).category.tolist()
        == filed.review_list(category="1.A").category.tolist()
        == ["1.A"]
    )


def test_items_survive_a_dump_and_leave_approvals_standing(ledger, write, tmp_path):
    load_filed(ledger, write).open(2022, years="1990-1992")
    ledger.approve(2022)
    item = ledger.review_add("question", {"en": "Why?", "ja": "なぜ？"}, submission=2021, year=[1990, 1992])
    ledger.review_reply(item, "Because.", internal=True)
    ledger.review_status(item, "resolved")
    ledger.review_assign(item, owner="Energy")
    ledger.verify()
    ledger.dump(tmp_path / "dump.jsonl")

    assert ledger.submissions().approved_by.iloc[-1] == "tester"
    with asfiled.open(tmp_path / "copy.db") as copy:
        copy.restore(tmp_path / "dump.jsonl")
        assert copy.review_show(item).equals(ledger.review_show(item))
        assert copy.review_list(lang="ja").text.tolist() == ["なぜ？"]
