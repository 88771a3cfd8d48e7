"""Whatever changes a sealed submission's explanation is marked late, and lapses a draft's approval."""

from datetime import UTC, datetime

import pytest

METHOD = """
category: 1.A
kind: baseline
inputs: {fuel: {unit: kt CO2, value: 100, uncertainty: 8}}
emissions: {CO2: fuel}
"""


def today():
    return datetime.now(UTC).date().isoformat()


def fuel(name, value, **more):
    keys = "".join(f", {key}: {given}" for key, given in more.items())
    return f"{{id: {name}, category: 1.A, inputs: {{fuel: {{unit: kt CO2, value: {value}{keys}}}}}}}"


def effects(books, previous, latest, category="1.A", gas="CO2"):
    rows = books.explain(previous, latest, category=category, gas=gas, year=2000).fillna({"late_at": ""})
    return {row.cause: (row.effect, row.late, row.late_at[:10]) for row in rows.itertuples()}


@pytest.fixture
def corrected(books, record, file):
    """Filed as 100 and then 151: a correction of +50, and a survey that adds 1."""
    record(2020, METHOD, years="2000")
    file(2020, "1.A,CO2,100", "2.A,CO2,5")
    record(2021, fuel("correction", 150), fuel("survey", 151), "{id: other, category: 2.A}", years="2000")
    file(2021, "1.A,CO2,151", "2.A,CO2,7")


def test_nothing_recorded_before_the_seal_is_late(books, corrected):
    assert effects(books, 2020, 2021) == {"correction": (50, False, ""), "survey": (1, False, "")}


def test_an_effect_that_a_late_withdrawal_changed_is_late(books, cli, corrected):
    books.withdraw("correction", reason="It was no correction.")

    assert effects(books, 2020, 2021) == {"survey": (51, True, today())}
    assert effects(books, 2020, 2021, "total-with-lulucf", "GHG") == {
        "survey": (51, True, today()),
        "other": (2, False, ""),
    }
    history = books.history("1.A").set_index("id")
    assert (history.late["correction"], history.late_at["correction"][:10]) == (True, today())
    chapter = books.report(2020, 2021).decode()
    assert f"A reason was withdrawn late, on {today()}" in chapter
    assert f"amount changed late, on {today()}" in chapter
    for command in ("recalc 2020 2021", "explain 2020 2021"):
        shown = " ".join(cli(f"{command} --format md --db books.db").out.split())
        assert f"correction was withdrawn late, on {today()}" in shown
        assert f"effects of survey were changed late, on {today()}" in shown
    assert f"effects of survey were changed late, on {today()}." in " ".join(
        books.series("1.A").attrs["notes"]
    )


def test_what_a_late_withdrawal_leaves_unexplained_is_late(books, corrected):
    books.withdraw("other", reason="It was not the reason.")
    assert effects(books, 2020, 2021, "2.A") == {"unexplained": (2, True, today())}
    assert not any(late for _, late, _ in effects(books, 2020, 2021).values())


def test_an_effect_that_a_late_revision_changed_is_late(books, record, corrected):
    record(2021, fuel("smaller", 130).replace("{id", "{replaces: correction, id"), years=None)
    assert effects(books, 2020, 2021) == {"smaller": (30, True, today()), "survey": (21, True, today())}


def test_a_late_rewording_leaves_other_effects_on_time(books, record, corrected):
    record(2021, fuel("reworded", 150).replace("{id", "{replaces: correction, id"), years=None)
    assert effects(books, 2020, 2021) == {"reworded": (50, True, today()), "survey": (1, False, "")}


def test_a_late_annotation_is_marked_beside_its_text(books, cli, corrected):
    books.annotate("survey", reason="See table 3.")
    books.annotate("import-2021-1", reason="As filed on paper.")

    assert effects(books, 2020, 2021) == {"correction": (50, False, ""), "survey": (1, True, today())}
    assert books.history("1.A").set_index("id").reason["survey"] == "Why survey. See table 3."
    trace = books.trace("1.A", submission=2021, gas="CO2", year=2000).dropna(subset="late_at")
    assert set(trace.revision[trace.late == True]) == {"import-2021-1", "survey"}  # noqa: E712
    shown = cli("recalc 2020 2021 --format md --db books.db").out
    assert "(late) Why survey." in shown and f"late, {today()}" in shown


def test_a_revision_on_a_draft_before_a_sealed_submission_is_late(books, file):
    file(2019, "1.A,CO2,100")
    file(2020, "1.A,CO2,110", seal=False)
    file(2021, "1.A,CO2,110")
    books.record("1.A", submission=2020, kind="correction", reason="A slip.", id="slip")
    assert effects(books, 2019, 2021) == {"slip": (10, True, today())}


@pytest.fixture
def approved(books, record):
    record(2020, METHOD, years="2000")
    books.record("1.A", submission=2020, kind="method", reason="An old reason.", id="old")
    books.seal(2020)
    books.open(2022, years="2000")
    books.approve(2022)


def is_approved(books):
    return books.submissions().approved_by.notna().iloc[-1]


def test_a_late_uncertainty_is_noted_on_the_seal_and_lapses_the_drafts_approval(books, record, approved):
    record(2020, fuel("wider", 100, uncertainty=9), years=None)

    sealed = books.results(2020, category="total-with-lulucf", gas="GHG", uncertainty=True)
    assert list(sealed.uncertainty) == pytest.approx([9])
    assert f"Revision wider was recorded late, on {today()}." in sealed.attrs["notes"]
    assert not is_approved(books)
    assert "has lapsed" in " ".join(books.seal(2022).messages)


def test_an_approval_lapses_when_the_draft_is_compared_with_other_figures(books, file, approved):
    file(2021, "1.A,CO2,90", seal=False)
    assert not is_approved(books)


def test_an_approval_stands_through_what_it_did_not_sign(books, approved):
    books.annotate("old", reason="More on an earlier year.")
    books.record("1.A", submission=2020, kind="method", reason="Another old reason.")
    assert is_approved(books)


def lines(books, write, submission, activity, emission):
    rows = (f",,CO2,kt,{emission}", f"coal,activity,,TJ,{activity}", f"coal,emission,CO2,kt,{emission}")
    table = ["category,line,measure,gas,unit,2000", *(f"1.A,{row}" for row in rows)]
    books.import_(write("\n".join(table)), submission=submission)


def test_an_effect_that_is_derived_from_late_lines_is_late(books, record, file, write):
    file(2020, "1.A,CO2,10")
    record(2021, "{id: balance, category: 1.A, drivers: activity}", years="2000")
    file(2021, "1.A,CO2,12")
    lines(books, write, 2020, 100, 10)
    lines(books, write, 2021, 120, 12)
    assert effects(books, 2020, 2021) == {"balance": (pytest.approx(2), True, today())}


def test_an_approval_lapses_when_late_lines_change_what_its_reasons_explain(books, record, file, write):
    file(2020, "1.A,CO2,10")
    record(2021, "{id: balance, category: 1.A, drivers: activity}", years="2000")
    lines(books, write, 2021, 120, 12)
    books.approve(2021)
    assert list(books.submissions().approved_by.dropna()) == ["tester"]
    lines(books, write, 2020, 100, 10)
    assert books.submissions().approved_by.isna().all()
