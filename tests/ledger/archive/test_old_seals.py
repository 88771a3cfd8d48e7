"""Seals of format 1 stand, although today's rules sum otherwise. `make_wrong_totals.py` made them."""

import json
import shutil
from pathlib import Path

import pytest
from tampering import forge, reseal, sql

import asfiled

DUMP = Path(__file__).with_name("wrong-totals.jsonl")
SEALED_TOTALS = [
    ("memo", "2021", 30 + 5 + 7),
    ("memo-method", "2021", 30 + 5 + 7),
    ("total-row", "2021", 30 - 10 + 20),
    ("no-dots", "2021", 30 + 30 + 10 + 20 - 5),
    ("basket", "2021", 2 * 1430),
    ("two-parties", "2021", 30 + 5),
    ("numbering", "2021", -10 + 3),
    ("blank", "2022", 100),
    ("key-above", "2022", 100),
    ("remainder", "2021v2", 61),
    ("no-gwp", "2021", None),
]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("old") / "old.db"
    with asfiled.open(path) as ledger:
        ledger.restore(DUMP)
    return path


@pytest.fixture
def old(original, tmp_path):
    return shutil.copy(original, tmp_path)


def total(ledger, submission):
    figures = ledger.results(submission, category="total-with-lulucf", gas="GHG").value
    return None if figures.isna().iloc[-1] else figures.iloc[-1]


def stored_format(db):
    return sql(db, "SELECT version FROM asfiled_format")[0].version


def test_every_old_seal_verifies(original):
    with asfiled.open(original) as ledger:
        assert set(ledger.verify().result) == {"ok"}


@pytest.mark.parametrize(("inventory", "submission", "sealed"), SEALED_TOTALS)
def test_an_old_seal_keeps_its_total_and_blocks_no_command(old, write, inventory, submission, sealed):
    with asfiled.open(old, inventory=inventory) as ledger:
        digests = list(ledger.submissions().digest)
        code = ledger.categories().category[0]
        ledger.check(submission)
        ledger.record(code, submission=submission, kind="method", reason="Late.", set={"x": 1}, unit="ha")
        ledger.open(f"{submission[:4]}v3")
        ledger.seal(f"{submission[:4]}v3", allow_unknown=True)
        ledger.import_(write("category,gas,unit,1990\n5.A,CO2,kt,1"), submission=2030, seal=True)
        ledger.explain(submission, 2030)

        assert total(ledger, submission) == sealed
        assert list(ledger.submissions().digest)[:-2] == digests
        assert set(ledger.verify().result) == {"ok"}


@pytest.mark.parametrize(
    ("inventory", "submission", "right"),
    [
        ("memo", "2021", 30),
        ("memo-method", "2021", 30),
        ("no-dots", "2021", 30 - 5),
        ("basket", "2021", 1430),
        ("key-above", "2022", 150),
        ("remainder", "2021v2", 101),
    ],
)
def test_check_tells_of_a_wrong_old_total_and_a_resubmission_mends_it(old, inventory, submission, right):
    with asfiled.open(old, inventory=inventory) as ledger:
        assert "old-seal" in set(ledger.check(submission).rule)
        ledger.open(f"{submission[:4]}v3")
        assert total(ledger, f"{submission[:4]}v3") == right


def test_a_total_that_an_old_store_holds_as_a_category_is_an_error_until_it_is_removed(old, write):
    with asfiled.open(old, inventory="total-row") as ledger:
        findings = ledger.check(2021)
        assert list(findings[findings.rule == "counted-twice"].category) == ["Total"]
        ledger.open("2021v2")
        removal = (
            "id: a, submission: 2021v2, kind: correction, reason: Twice., category: Total, remove: [CO2]"
        )
        ledger.apply(write(f"revisions: [{{{removal}}}]"))
        assert total(ledger, "2021v2") == 30 - 10


@pytest.mark.parametrize(
    ("inventory", "submission", "today"),
    [
        ("memo", "2021", "30 kt CO2e"),
        ("memo-method", "2021", "30 kt CO2e"),
        ("no-dots", "2021", "30 kt CO2e"),
        ("basket", "2021", "1,430 kt CO2e"),
        ("blank", "2022", "an unknown figure"),
        ("key-above", "2022", "150 kt CO2e"),
        ("remainder", "2021v2", "101 kt CO2e"),
    ],
)
def test_check_gives_the_total_by_todays_rules(original, inventory, submission, today):
    with asfiled.open(original, inventory=inventory) as ledger:
        (found,) = (
            ledger.check(submission, category="total-without-lulucf").query("rule == 'old-seal'").message
        )
    assert f"where today's give {today};" in found and "Open a resubmission" in found


def test_a_late_method_is_no_difference_of_rules(old):
    with asfiled.open(old, inventory="blank") as ledger:
        ledger.record("1.A", submission=2021, kind="new-source", reason="Late.", set={"CH4": 1}, unit="kt")
        assert "old-seal" not in set(ledger.check(2021).rule)


def test_what_todays_rules_assume_may_be_declared_after_an_old_seal(old, write):
    with asfiled.open(old, inventory="memo") as ledger:
        assert ledger.apply(write("categories: [{code: 1.D.1, memo: true}]")).stored
        assert total(ledger, 2021) == 42
        with pytest.raises(asfiled.Refusal, match="is sealed"):
            ledger.apply(write("categories: [{code: 1.A, memo: true}]"))


@pytest.mark.parametrize(
    ("code", "gas", "words"),
    [
        ("1.D.1", "CO2", "give 5.0 for 1.D.1 CO2 1990, where it holds 6.0"),
        ("total-without-lulucf", "CO2", "give 42.0 for total-without-lulucf CO2 1990, where it holds 43.0"),
        ("total-with-lulucf", "GHG", "give 42.0 for total-with-lulucf GHG 1990, where it holds 43.0"),
    ],
)
def test_an_old_seal_must_still_add_up(books, tmp_path, code, gas, words):
    log = [json.loads(line) for line in DUMP.read_bytes().splitlines()[1:-1]]
    reseal(log, code, gas, lambda cell: cell + 1)
    books.restore(forge(tmp_path / "changed.jsonl", log))
    with pytest.raises(asfiled.Refusal, match=words):
        books.verify()


def test_a_store_stays_in_format_1_until_it_uses_something_newer(old, tmp_path, write):
    def dumped_format(ledger):
        ledger.dump(tmp_path / "dump.jsonl")
        return json.loads((tmp_path / "dump.jsonl").read_bytes().splitlines()[0])["format"]

    with asfiled.open(old, inventory="memo") as ledger:
        ledger.import_(write("category,gas,unit,1990\n1.A,CO2,kt,1"), submission=2022)
        ledger.record("1.A", submission=2022, kind="correction", reason="A slip.")
        assert (stored_format(old), dumped_format(ledger)) == (1, 1)
        ledger.seal(2022, allow_unknown=True)
        assert (stored_format(old), dumped_format(ledger)) == (2, 2)
    with asfiled.open(tmp_path / "restored.db") as restored:
        restored.restore(tmp_path / "dump.jsonl")
    assert stored_format(tmp_path / "restored.db") == 2
