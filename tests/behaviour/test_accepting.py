"""Accepting warnings, and what `approve` and `seal` say of the rest."""

import pytest

import asfiled

JUMP = "10,11,10,11,10,11,50,51,50,51"


@pytest.fixture
def severities(books):
    def of(submission, rule="series-break", **options):
        rows = books.check(submission, **options).query("rule == @rule")
        return list(zip(rows.category, rows.gas, rows.severity, strict=True))

    return of


def test_an_accepted_warning_keeps_its_row_with_the_note_and_comes_last(books, file, severities):
    file(2021, f"1.A,CO2,{JUMP}", f"1.A,CH4,{JUMP}", f"1.B,CO2,{JUMP}", seal=False)
    outcome = books.accept("series-break", "1.A", submission=2021, gas="CH4", note="A plant opened.")
    assert outcome.messages == ["Accepted 1 warning series-break: 1.A CH4."]
    expected = [("1.A", "CO2", "warning"), ("1.B", "CO2", "warning"), ("1.A", "CH4", "accepted")]
    assert severities(2021) == severities(2021, lang="ja") == severities(2021, year=2006) == expected
    message = books.check(2021).message.iloc[-1]
    assert "Accepted by tester on " in message
    assert message.endswith(": A plant opened.")


@pytest.mark.parametrize(
    ("later", "severity"), [(f"{JUMP},53", "accepted"), ("10,11,10,11,10,11,90,91,90,91,90", "warning")]
)
def test_it_holds_in_later_submissions_while_the_finding_is_the_same(
    books, file, severities, later, severity
):
    for submission, cells in ((2020, JUMP), (2021, JUMP), (2022, later)):
        file(submission, f"1.A,CO2,{cells}")
    books.accept("series-break", "1.A", submission=2021, note="A plant opened.")
    assert [severities(each)[0][2] for each in (2020, 2021, 2022)] == ["warning", "accepted", severity]
    assert "(after the seal)" in books.check(2021).message[0]
    assert set(books.verify().result) == {"ok"}


def test_a_key_stays_accepted_when_a_year_is_added_but_not_when_it_changes(books, file, severities):
    for submission, cells in ((2020, "NE,NE"), (2021, "NE,NE,NE"), (2022, "IE,IE,IE")):
        file(submission, f"1.A,CO2,{cells}")
    books.accept("key-without-note", "*", submission=2020, note="No factor exists.")
    assert [severities(each, "key-without-note")[0][2] for each in (2021, 2022)] == ["accepted", "warning"]


def test_a_partial_recalculation_is_answered_by_accepting_it_in_any_language(
    books, file, severities, tmp_path
):
    file(2020, "1.A,CO2,1,1,1")
    file(2021, "1.A,CO2,1,1,2", seal=False)
    for reason in ("New kilns.", "New filters."):
        books.record("1.A", submission=2021, kind="method", reason=reason)
    assert "`asfiled accept`" in books.check(2021).message[0]
    with asfiled.open(tmp_path / "books.db", lang="ja") as japanese:
        japanese.accept("partial-recalculation", "1.A", submission=2021, note="They date from 2002.")
    for lang in ("en", "ja"):
        assert severities(2021, "partial-recalculation", lang=lang) == [("1.A", "CO2", "accepted")]


def test_the_same_note_again_records_nothing_and_another_replaces_it(books, file):
    file(2021, f"1.A,CO2,{JUMP}")
    notes = ("First.", "First.", "Second.")
    stored = [books.accept("series-break", "1.A", submission=2021, note=note).stored for note in notes]
    assert stored == [True, False, True]
    assert books.check(2021).message[0].endswith(": Second.")


@pytest.mark.parametrize(
    ("rule", "category", "note", "said"),
    [
        ("series-brake", "1.A", "x", "Did you mean series-break"),
        ("series-break", "1.B", "x", "no warning series-break on 1.B"),
        ("series-break", "1.A", " ", "The note is blank"),
        ("unexplained-recalculation", "1.B", "x", "only a warning can be accepted"),
    ],
)
def test_only_a_warning_that_is_there_can_be_accepted(books, file, rule, category, note, said):
    file(2020, f"1.A,CO2,{JUMP}", "1.B,CO2" + ",1" * 10)
    file(2021, f"1.A,CO2,{JUMP}", "1.B,CO2" + ",2" * 10)
    with pytest.raises(asfiled.Refusal) as refusal:
        books.accept(rule, category, submission=2021, note=note)
    assert said in str(refusal.value).replace("'", "")
    assert "accepted" not in set(books.check(2021).severity)


def test_approve_and_seal_say_what_is_still_open(books, file, cli):
    file(2020, f"1.A,CO2,{JUMP}", "1.B,CO2" + ",1" * 10)
    file(2021, f"1.A,CO2,{JUMP}", "1.B,CO2" + ",2" * 10, seal=False)
    assert (
        "Still open: 1 error (unexplained-recalculation) and 1 warning." in books.approve(2021).messages[-1]
    )
    books.record("1.B", submission=2021, kind="correction", reason="A slip.")
    assert cli("accept series-break 1.A --submission 2021 --note Opened --db books.db").code == 0
    assert "No errors and no open warnings. 1 warning is accepted." in cli("check 2021 --db books.db").out
    assert books.seal(2021).messages[-1] == "The checks leave nothing open."


def test_an_import_that_seals_points_to_check_and_that_to_worksheets(books, write):
    for name in (2020, 2021):
        table = write(f"category,gas,unit,1990\n1.A,CO2,kt,{name}")
        outcome = books.import_(table, inventory="XYZ", submission=name, gwp="AR5", seal=True)
    assert "The checks were not run. `asfiled check 2021` says what is open." in outcome.messages
    assert "`asfiled worksheet`" in books.check(2021).message[0]


def test_an_owner_is_inherited_and_hidden_from_reviewers(books, file, write, as_reviewer):
    file(2021, "1,CO2,3", "1.A,CO2,1", "1.B,CO2,2", "2,CO2,1")
    books.apply(write("categories: [{code: '1', owner: Aiko}, {code: 1.B, owner: Ben}]"))
    owners = books.categories().dropna(subset="owner")
    assert dict(zip(owners.category, owners.owner, strict=True)) == {"1": "Aiko", "1.A": "Aiko", "1.B": "Ben"}
    assert {row["owner"] for row in as_reviewer("categories")} == {None}
