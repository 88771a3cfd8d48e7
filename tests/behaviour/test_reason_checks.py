"""Stale reasons, broad ones, and those that the lines contradict. The figures are made up."""

import pytest
from stores import CASES


def found(books, rule, submission=2022, **options):
    rows = books.check(submission, **options)
    return [(r.severity, r.category, r.gas, r.year) for r in rows.itertuples() if r.rule == rule]


def stale(books, **options):
    return [each[1:] for each in found(books, "stale-reason", **options)]


@pytest.fixture
def reason(books, write):
    def record(keys, name="a", submission=2022, kind="correction"):
        heading = f"id: {name}, submission: {submission}, kind: {kind}, reason: Why {name}."
        books.apply(write(f"revisions: [{{{heading}, {keys}}}]"))

    return record


@pytest.fixture
def send(file):
    """Seal 2021, and give a function that imports 1.A and 1.B into the draft of 2022."""
    file(2021, "1,CO2,300,300", "1.A,CO2,100,100", "1.B,CO2,200,200")

    def import_draft(first, second=200, beyond=0):
        rows = f"1,CO2,{first + second + beyond},300", f"1.A,CO2,{first},100", f"1.B,CO2,{second},200"
        file(2022, *rows, seal=False)

    return import_draft


@pytest.mark.parametrize("keys", ["", ", drivers: undivided", ", effects: {CO2: {values: {2000: 35}}}"])
def test_a_reason_goes_stale_when_its_figure_is_sent_again(books, send, reason, keys):
    send(135)
    reason(f"category: 1.A{keys}")
    send(135, 210)
    assert stale(books) == []
    send(450)
    assert found(books, "stale-reason") == [("error", "1.A", "CO2", 2000)]
    assert "(a) was given for a change of +35 kt CO2, which is now +350" in " ".join(
        books.check(2022).message
    )
    assert stale(books, category="1.B") == stale(books, year=2001) == []
    books.annotate("a", reason="Checked against the new file.")
    assert stale(books) == []
    send(100)
    assert stale(books) == [("1.A", "CO2", 2000)]
    send(450)
    assert stale(books) == []


def test_a_reason_does_not_quietly_take_on_a_further_change(books, send, reason):
    send(135)
    reason("category: 1")
    send(135, 900)
    assert stale(books) == [("1.B", "CO2", 2000)]


def test_a_reason_may_come_before_its_figures(books, send, reason):
    books.open(2022)
    reason("category: 1.A")
    send(135)
    assert stale(books) == []


def test_a_reason_on_a_resubmission_may_come_before_its_correction(books, send, reason, file):
    books.open("2021v2")
    reason("category: 1.A, effects: {CO2: {values: {2000: 5}}}", submission="2021v2")
    file("2021v2", "1.A,CO2,105,100", seal=False)
    assert stale(books, submission="2021v2") == []


def test_a_reason_is_held_to_the_figures_at_its_as_of(books, send, reason, view):
    send(135)
    seen = view().state.inventory.version
    send(450)
    reason(f"category: 1.A, as_of: {seen}")
    assert stale(books) == [("1.A", "CO2", 2000)]


def test_a_parents_reason_goes_by_what_it_changed_beyond_its_parts(books, send, reason):
    send(135, beyond=3)
    reason("category: 1, beneath: false")
    send(450, beyond=3)
    assert stale(books) == []
    send(448, beyond=5)
    assert stale(books) == [("1", "CO2", 2000)]


def test_a_change_that_is_only_broken_down_later_is_the_same(books, send, reason, file):
    file(2022, "1,CO2,335,300", seal=False)
    reason("category: 1")
    send(135)
    assert stale(books) == []


def test_a_withdrawn_import_and_its_categories_still_count_as_seen(books, send, reason, file):
    file(2022, "1.A,CO2,135,100", "1.X,CO2,1,1", seal=False)
    reason("category: 1.A")
    books.withdraw("import-2022-1", reason="The wrong file.")
    assert stale(books) == []
    send(450)
    assert stale(books) == [("1.A", "CO2", 2000)]


def test_a_later_method_makes_a_reason_stale_but_one_beside_it_does_not(books, file, record):
    file(2021, "1.A,CO2,100")
    emits = "{{category: 1.A, emissions: {{CO2: {{unit: kt, value: {}}}}}}}"
    record(2022, emits.format(120), "{id: a, category: 1.A}", emits.format(135), years="2000")
    assert stale(books) == []
    record(2022, emits.format(140), years=None)
    assert stale(books) == [("1.A", "CO2", 2000)]


def test_a_reviewer_is_not_told_of_a_drafts_figures(books, send, reason, as_reviewer):
    send(135)
    reason("category: 1.A")
    send(450)
    books.seal(2022)
    assert stale(books)
    assert "stale-reason" not in str(as_reviewer("submissions/2022/check"))


def test_a_reason_on_a_national_total_clears_nothing_beneath_it(books, send, reason):
    send(135, 210)
    reason("category: total-with-lulucf")
    reason("category: 1.B", "b")
    assert found(books, "reason-too-broad") == [("error", "1.A", "CO2", 2000)]
    assert found(books, "unexplained-recalculation") == []


def test_a_significant_change_with_only_its_sectors_reason_gets_a_warning(books, send, reason):
    send(135, 200.1, beyond=3)
    reason("category: 1")
    assert found(books, "reason-too-broad") == [("warning", "1.A", "CO2", 2000)]
    books.accept("reason-too-broad", "1.A", submission=2022, note="One survey revised the whole sector.")
    assert found(books, "reason-too-broad") == [("accepted", "1.A", "CO2", 2000)]


@pytest.mark.parametrize(
    ("kind", "keys", "warns"),
    [
        ("activity-data", "category: 3.A", True),
        ("emission-factor", "category: 3.A", False),
        ("[activity-data, method]", "category: 3.A", False),
        ("emission-factor", "category: 3.B", True),
        ("activity-data", "category: 3.B", False),
        ("activity-data", "category: 3.C", False),
        ("activity-data", "category: 3.C, drivers: factor", True),
        ("activity-data", "category: 3.D", False),
    ],
)
def test_a_reasons_kind_is_held_against_the_lines(books, write, reason, kind, keys, warns):
    figures = {2021: [(10, 100)] * 3, 2022: [(12, 100), (12, 120), (15, 120)]}
    for submission, cells in figures.items():
        rows = [
            f"3.{c},,,CH4,kt,{e}\n3.{c},,activity,,head,{a}" for c, (e, a) in zip("ABC", cells, strict=True)
        ]
        table = "\n".join(["category,line,measure,gas,unit,1990", *rows, f"3.D,,,CH4,kt,{submission}"])
        books.import_(write(table), inventory="XYZ", submission=submission, gwp="AR5", seal=True)
    reason(keys, kind=kind)
    assert len(found(books, "reason-against-data")) == warns


def test_the_worked_case_has_only_its_one_unexplained_change(books):
    case = CASES / "reasons"
    books.import_(case / "2021.csv", inventory="XYZ", submission=2021, gwp="AR5", seal=True)
    books.import_(case / "2022.csv", submission=2022)
    books.apply(case / "reasons.yaml")
    rows = books.check(2022).query("rule.str.contains('reason') or severity == 'error'")
    assert rows[["rule", "category"]].to_numpy().tolist() == [["unexplained-recalculation", "5.D.1"]]
