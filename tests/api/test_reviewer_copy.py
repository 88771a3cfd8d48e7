"""What a reviewer sees of filings that were built on drafts, and that all else is as the team sees it."""

import shutil
from itertools import pairwise

import pytest
from served import FILED, REVISED, rows, serving
from visiting import Visitor

PAST = "submissions: [{id: 2022, gwp: AR4, years: 1990-1992, past: true}]"


def on_boilers(submission, name, change):
    heading = f"id: {name}, submission: {submission}, category: 1.A, kind: correction, reason: Why."
    return f"revisions: [{{{heading}, {change}}}]"


def values(found):
    return [row["value"] for row in found]


@pytest.mark.parametrize("store", ["demo_db", "japan_db"])
def test_filed_results_and_their_recalculations_are_the_same_for_a_reviewer(request, store, tmp_path):
    with serving(shutil.copy(request.getfixturevalue(store), tmp_path)) as served:
        for inventory in (row["inventory"] for row in rows(served.coordinator.get("/api/v1/inventories"))):
            team, reviewer = served.coordinator.ask, served.reviewer.ask
            names = [row["submission"] for row in reviewer("submissions", inventory=inventory)]
            assert names == [
                r["submission"] for r in team("submissions", inventory=inventory) if r["state"] != "draft"
            ]
            chosen = {"year": "1990,2010"}, {"gas": "GHG", "year": 2005}
            asked = [(f"submissions/{name}/results", each) for name in names for each in chosen]
            asked += [
                ("recalculations", {"previous": a, "latest": b, "year": 1990})
                for a, b in pairwise(names[-6:])
            ]
            for address, query in asked:
                query = query | {"inventory": inventory, "format": "csv"}
                assert reviewer(address, **query) == team(address, **query)


def test_a_seal_built_on_a_draft_keeps_its_inputs_but_not_the_drafts_words(
    books, write, as_team, as_reviewer
):
    books.apply(write(FILED))
    move = "revisions: [{id: m, submission: 2020, category: 1.B, kind: reallocation, reason: M., code: 1.Z}]"
    books.apply(write(move))
    books.apply(write(REVISED))
    books.seal(2021)
    address = "submissions/2021/results"
    sealed = as_team(address), as_team(address, quantity="fuel")
    books.record("1.A", submission=2020, kind="correction", reason="After.", set={"fuel[1990]": 5})

    assert (as_reviewer(address), as_reviewer(address, quantity="fuel")) == sealed
    assert {row["key"] for row in as_reviewer(address, quantity="crude")} == {"C"}
    history = as_reviewer("categories/1.A/history")
    assert [(row["id"], row["submission"], row["kind"]) for row in history] == [
        ("in use 1", "2021", "baseline"),
        ("survey", "2021", "activity-data"),
        ("remark", "2021", "correction"),
    ]
    assert "Fuel times" not in str(history)


@pytest.mark.parametrize(
    ("draft", "filed"),
    [
        ("inputs: {ef: {value: 4242}}", "inputs: {ef: {value: 72}}"),
        ("inputs: {ef: {value: 4242}}", "inputs: {ef: {values: {1990-1992: 72}}}"),
        ("inputs: {fuel: {values: {1990: 4242, 1991: 7}}}", "inputs: {fuel: {values: {1990: 8}}}"),
        ("inputs: {ef: {unit: kg CO2/TJ, value: 4242, replace: true}}", "inputs: {ef: {value: 72000}}"),
        ("inputs: {x: {unit: t, value: 4242}}", "remove: [x]"),
        ("inputs: {x: {unit: t, value: 4242}}", "formulas: {y: 2 * x}"),
        ("inputs: {x: {unit: t, by: site, values: {a: 4242}}}", "inputs: {x: {by: site, values: {b: 1}}}"),
        ("emissions: {CO2: fuel * ef * 4242}", "emissions: {CO2: fuel * ef * 2}"),
        ("code: 1.X4242", "code: 1.Y"),
    ],
)
def test_what_a_seal_overrides_or_never_reads_of_an_earlier_draft_stays_unseen(
    books, write, as_team, as_reviewer, draft, filed
):
    books.apply(write(FILED))
    books.seal(2020)
    for submission, name, change in ((2021, "drafted", draft), (2022, "filed", filed)):
        books.open(submission, years="1990-1992")
        books.apply(write(on_boilers(submission, name, change)))
    books.seal(2022)

    sheet = as_reviewer("categories/1.A/sheet", submission=2022, format="md")
    listed = str(as_reviewer("categories")) + str(as_reviewer("explanations", previous=2020, latest=2022))
    assert "4242" not in sheet.replace(",", "") + listed
    asked = {"category": "1.A", "quantity": "ef"}
    assert as_reviewer("submissions/2022/results", **asked) == as_team("submissions/2022/results", **asked)
    traced = (
        ask("categories/1.A/trace", submission=2022, gas="CO2", year=1991) for ask in (as_team, as_reviewer)
    )
    assert values(next(traced)) == values(next(traced))


def test_a_drafts_figures_do_not_reach_a_reviewer_through_a_later_reconstruction(
    books, write, as_team, as_reviewer
):
    books.apply(write(FILED))
    books.seal(2020)
    books.apply(write(PAST))
    books.open("2020v2")
    books.record("1.A", submission="2020v2", kind="correction", reason="Typo.", set={"fuel[1990]": 2000})

    for ask, expected in ((as_team, 140), (as_reviewer, 70)):
        assert values(ask("submissions/2022/results", category="1.A", year=1990)) == pytest.approx([expected])


def test_a_revision_replaced_through_a_draft_stays_withdrawn_once_a_filed_one_takes_over(
    books, write, tmp_path, as_reviewer
):
    books.apply(write(FILED))
    books.seal(2020)
    books.open(2021)
    for name, submission, replaces in (
        ("first", 2020, None),
        ("hidden", 2021, "first"),
        ("last", 2020, "hidden"),
    ):
        books.record(
            "1.A", submission=submission, kind="correction", reason="Why.", id=name, replaces=replaces
        )

    history = as_reviewer("categories/1.A/history")
    with serving(tmp_path / "books.db") as served:
        page = Visitor(served, "reviewer").get("revisions/last").text

    assert {row["id"]: row["withdrawn"] for row in history} == {
        "boilers": False,
        "first": True,
        "last": False,
    }
    assert "first" in page and "hidden" not in page + str(history)


def test_a_past_submission_that_becomes_a_draft_moves_no_later_reconstruction(
    books, write, as_team, as_reviewer
):
    books.apply(write(FILED))
    books.seal(2020)
    books.apply(write(REVISED.replace("1990-1992}", "1990-1992, past: true}")))
    books.apply(write(PAST))
    books.import_(write("category,gas,unit,1990\n1.A,CO2,kt,5\n"), submission=2021)

    assert [row["submission"] for row in as_reviewer("submissions")] == ["2020", "2022"]
    assert as_reviewer("submissions/2022/results") == as_team("submissions/2022/results")


def test_an_emission_marked_confidential_gets_a_warning_to_file_it_as_c(books, write):
    books.apply(write(FILED))

    outcome = books.apply(
        write(on_boilers(2020, "r", "emissions: {CH4: {unit: kt, value: 1, confidential: true}}"))
    )

    assert any("does not hide CH4 of 1.A" in each and "import it as C" in each for each in outcome.messages)
