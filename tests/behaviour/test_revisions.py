import shutil

import pytest
from stores import CASES, load_two_filings

from asfiled import Refusal

START = """
inventory: {id: XYZ}
submissions: [{id: 2020, gwp: AR4, years: 1990-1991}, {id: 2021, gwp: AR4, years: 1990-1991}]
categories: [{code: 3}, {code: 3.A}, {code: 3.B}]
revisions:
  - id: first
    submission: 2020
    category: 3.A
    kind: new-source
    reason: First estimate.
"""
METHOD = """
    inputs:
      herd: {unit: head, by: animal, values: {cow: {1990: 10, 1991: 20}, goat: {1990: 1, 1991: 2}}}
      ef: {unit: kt CH4/head, by: animal, values: {cow: 2, goat: 1}}
    emissions:
      CH4: sum(herd * ef, animal)
"""


@pytest.fixture
def herds(books, write):
    books.apply(write(START + METHOD))
    return books


def methane(ledger, submission=2021):
    return list(ledger.results(submission, category="3.A").value)


def revise(ledger, settings, **options):
    return ledger.record(
        "3.A", **{"submission": 2021, "kind": "correction", "reason": "Why."} | options, set=settings
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "kt CH4/head",
            "kt N/head",
            ["line 15", "'CH4' of 3.A", "comes out in kt N", "Check the inputs' units"],
        ),
        ("kt CH4/head", "kt CH4/hed", ["line 13", "'hed'", "Did you mean 'head'?"]),
        ("herd * ef", "herds * ef", ["line 15", "no input or formula named 'herds'", "Did you mean 'herd'?"]),
        (
            "    emissions:",
            "    formulas: {a: b, b: a}\n    emissions:",
            ["line 14", "cycle: a → b → a", "Make one"],
        ),
        ("{cow: 2, goat: 1}", "{cow: 2, goats: 1}", ["line 15", "'goat', 'goats'", "Spell them alike"]),
        (
            "by: animal, values: {cow: 2, goat: 1}",
            "file: ef.csv",
            ["line 13", "ef.csv", "no such file", "Check"],
        ),
        ("CH4: sum(herd * ef, animal)", "CH4: [herd", ["line 1"]),
        ("sum(herd * ef, animal)", "herd * ef", ["line 15", "still split by animal", "sum(…, animal)"]),
        ("herd * ef,", "herd * * ef,", ["line 15", "character 12"]),
        ("herd * ef", 'ref("9.Z", "x")', ["line 15", "no category 9.Z"]),
    ],
)
def test_a_mistake_gives_one_message_with_file_place_cause_and_remedy(cli, write, tmp_path, old, new, words):
    result = cli(
        "apply",
        write((START + METHOD).replace(old, new), "herds.yaml"),
    )
    assert result.code == 1
    assert result.err.count("Error:") == 1
    assert [word for word in ["herds.yaml", *words] if word not in result.err] == []
    assert not (tmp_path / "asfiled.db").exists()


def test_a_table_merges_cell_by_cell_and_converts_the_unit(herds):
    revise(herds, {"ef[animal=cow]": 3000}, unit="t CH4/head")
    revise(herds, {"herd[animal=goat,1991]": 5})
    assert (methane(herds, 2020), methane(herds)) == ([21, 42], [31, 65])


def test_a_label_that_is_almost_known_is_not_taken_for_a_new_one(herds):
    with pytest.raises(Refusal, match="'Cow' is spelt almost as 'cow'"):
        revise(herds, {"herd[animal=Cow,1991]": 5})


def test_an_unknown_input_is_named_in_the_result(herds):
    revise(herds, {"ef": "unknown"})
    found = herds.results(2021, year=1990).set_index("category")
    assert (found.missing["3.A"], found.missing["3"], found.basis["3"]) == ("ef", "3.A", "unknown")


def test_revisions_replay_in_submission_order_then_in_recorded_order(herds):
    revise(herds, {"ef[animal=cow]": 3})
    revise(herds, {"ef[animal=cow]": 5}, submission=2020)
    assert (methane(herds, 2020), methane(herds)) == ([51, 102], [31, 62])


def test_a_replacement_takes_the_place_of_what_it_replaces(herds):
    (first,) = revise(herds, {"ef[animal=cow]": 3}).recorded
    revise(herds, {"ef[animal=cow]": 4})
    revise(herds, {"ef[animal=cow]": 9}, replaces=first)
    assert methane(herds) == [41, 82]
    assert list(herds.history("3.A").withdrawn) == [False, True, False, False]


def test_a_change_is_judged_in_later_submissions_and_in_its_readers(herds, write):
    reader = """
        revisions:
          - {id: manure, submission: 2021, category: 3.B, kind: method, reason: Why.,
             formulas: {n: 'ref("3.A", "herd")'}}
    """
    herds.apply(write(reader))
    with pytest.raises(
        Refusal, match=r"'n' of 3\.B in submission 2021: 3\.A has no input or formula named 'herd'"
    ):
        herds.withdraw("first", reason="Mistake.")


def test_applying_again_skips_what_is_known_even_if_withdrawn(herds, write):
    herds.withdraw("first", reason="Mistake.")
    outcome = herds.apply(write(START + METHOD))
    assert (outcome.stored, outcome.skipped, methane(herds)) == (False, ["first"], [])


def test_a_known_id_with_other_content_is_refused_naming_the_first_difference(herds, write):
    with pytest.raises(Refusal, match=r"3\.A herd goat 1991 was 2, and here is 3.*replaces: first"):
        herds.apply(write(START + METHOD.replace("1991: 2}", "1991: 3}")))


def test_results_do_not_depend_on_files_that_may_move(books, tmp_path):
    folder = shutil.copytree(CASES / "two-filings", tmp_path / "case")
    books.apply(folder / "2020.yaml")
    shutil.rmtree(folder)
    assert list(books.results(2020, category="4.B.1").value) == pytest.approx([110, 110])


def test_an_annotation_adds_to_the_reason(books):
    load_two_filings(books).annotate("year-1992", reason="From the yearbook.")
    assert (
        books.history("4.B.2").set_index("id").reason["year-1992"]
        == "Statistics for 1992. From the yearbook."
    )


def test_a_dry_run_gives_the_effects_and_stores_nothing(herds):
    effects, moved = revise(herds, {"ef[animal=cow]": 3}, dry_run=True).previews
    assert [row["effect"] for row in effects.rows if row["category"] == "3.A"] == [250, 500]
    assert [(row["before"], row["after"]) for row in moved.rows[:2]] == [(21, 31), (42, 62)]
    assert methane(herds) == [21, 42]


def test_known_at_gives_the_answer_as_it_stood(ledger):
    load_two_filings(ledger, seal_last=False)
    then = ledger.history("3.A").recorded_at[0]
    ledger.record("3.C", submission=2021, kind="correction", reason="More.", set={"area[1990]": 130})
    assert ledger.results(2021, category="3.C", year=1990, known_at=then).value[0] == 180
    assert ledger.results(2021, category="3.C", year=1990).value[0] == 195
    with pytest.raises(Refusal, match="Nothing had been recorded"):
        ledger.submissions(known_at="2001-01-01")
