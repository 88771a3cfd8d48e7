"""Reviewers ask and the team answers, over HTTP and on the pages."""

import pytest
from served import API, reason_only
from visiting import Visitor

ITEMS = f"{API}/review-items"
QUESTION = {"type": "question", "text": "Why?", "submission": 2021, "category": "1.A"}


def test_a_reviewer_asks_and_sees_only_what_is_public(office, books):
    asked = office.reviewer.post(ITEMS, json=QUESTION).json()
    item = asked["id"]
    office.coordinator.post(f"{ITEMS}/{item}/reply", json={"text": "A new survey."})
    before = [office.reviewer.get(each).headers["etag"] for each in (ITEMS, f"{ITEMS}/{item}")]

    office.coordinator.post(f"{ITEMS}/{item}/reply", json={"text": "Secret.", "internal": True})
    hidden = books.review_add("question", "Secret.", submission=2022)
    books.record("1.A", submission=2022, kind="correction", reason="Slip.", set={"ef": 71}, prompted_by=item)

    assert asked.keys() == {"id", "messages", "stored"}
    assert [office.reviewer.get(each).headers["etag"] for each in (ITEMS, f"{ITEMS}/{item}")] == before
    assert office.reviewer.post(f"{ITEMS}/{hidden}/reply", json={"text": "Hello?"}).status_code == 404
    assert len(office.coordinator.ask("review-items")) == 2
    books.seal(2022)
    rows = office.reviewer.ask(f"review-items/{item}")
    assert [row["text"] for row in rows[:3]] == ["Why?", "A new survey.", "Slip."]
    assert rows[3]["effect"] == pytest.approx(1.1)


def test_an_item_on_a_category_that_only_a_draft_has_is_hidden(office, books, write):
    books.apply(write("categories: [{code: 1.C}]"))
    books.review_add("improvement", "Estimate the new plant.", category="1.C")

    assert office.reviewer.ask("review-items") == []


@pytest.mark.parametrize(
    ("changed", "status"),
    [
        ({"type": "recommendation"}, 403),
        ({"submission": None}, 403),
        ({"owner": "Cory"}, 403),
        ({"submission": 2022}, 404),
        ({"submission": 2023}, 404),
        ({"category": "1.C"}, 404),
        ({"text": "x" * 10_001}, 422),
    ],
)
def test_what_a_reviewer_may_not_add(office, books, write, changed, status):
    books.apply(write("categories: [{code: 1.C}]"))

    assert office.reviewer.post(ITEMS, json=QUESTION | changed).status_code == status
    assert books.review_list().empty


def test_a_reviewer_only_replies_and_only_to_questions(office, books):
    question, plan = books.review_add(**QUESTION), books.review_add("improvement", "A survey.")

    def post(item, command, **body):
        return office.reviewer.post(f"{ITEMS}/{item}/{command}", json=body).status_code

    assert post(question, "reply", text="Thank you.") == 200
    assert post(question, "reply", text="Hush.", internal=True) == post(plan, "reply", text="Good.") == 403
    assert post(question, "status", status="resolved") == post(question, "assign", owner="Rae") == 403


def test_a_retry_gives_the_same_id(office):
    first, second = (office.reviewer.post(ITEMS, json=QUESTION).json() for _ in "12")

    assert (second["id"], first["stored"], second["stored"]) == (first["id"], True, False)


def test_a_question_spoils_no_reading_or_preview_of_the_team(office):
    tag = office.coordinator.get(f"{API}/submissions").headers["etag"]
    preview = Visitor(office, "coordinator").get("revisions/remark/withdraw").send("Preview", reason_en="No.")

    assert office.reviewer.post(ITEMS, json=QUESTION, headers={"If-Match": '"1"'}).status_code == 200
    assert office.coordinator.get(f"{API}/submissions", headers={"If-None-Match": tag}).status_code == 304
    assert "Saved." in preview.send("Withdraw").text
    assert (
        office.coordinator.post(
            f"{API}/revisions", json=reason_only("a"), headers={"If-Match": tag}
        ).status_code
        == 409
    )


def test_a_reviewer_asks_from_the_figure_and_the_team_answers_there(office, books):
    reviewer, team = Visitor(office, "reviewer"), Visitor(office, "coordinator")
    figure = {"address": "submissions/2021/categories/1.A/trace", "gas": "CO2", "year": 1990}

    asked = reviewer.get(**figure).follow("Ask about this figure").send("Ask", text="Why <b>more</b>?")
    assert "Why <b>more</b>?" in asked.text
    assert "1.A, CO2, 1990, submission 2021" in asked.text

    thread = team.get(**figure).follow("Question Q-")
    thread = thread.send("Reply", text="Secret.", internal="true").send("Reply", text="A new survey.")
    assert "without a reason" in thread.send("Set the status", status="rejected").alert
    thread = thread.send("Set the status", status="resolved").send("Assign", owner="Energy", due="2022")
    item = thread.follow("Record a revision in answer").value("prompted_by")
    books.record("1.A", submission=2022, kind="correction", reason="Slip.", set={"ef": 71}, prompted_by=item)
    assert team.get(thread.address).rows("Effect")[0] == [
        "1.A Boilers",
        "CO2",
        "computed",
        "+1.1",
        "+2.0",
        "+3.0",
    ]

    seen = reviewer.get("review-items").follow("Question Q-").send("Reply", text="Thank you.").text
    assert all(words in seen for words in ("A new survey.", "resolved", "Energy", "Thank you."))
    assert "Secret" not in seen
    assert "Slip" not in seen
    assert "Question Q-" not in team.get(**figure | {"year": 1991}).text
