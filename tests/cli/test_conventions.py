"""The rules that hold for every command: exit codes, streams, columns and the choice of store."""

import json
from pathlib import Path

import pytest

BOOKS = """
inventory: {id: XYZ, name: Made up}
submissions: [{id: 2020, gwp: AR4, years: 1990}, {id: 2021, gwp: AR5, years: 1990}]
categories: [{code: 1}, {code: 1.A}, {code: 1.B}]
revisions:
  - {id: first, submission: 2020, category: 1.A, kind: new-source, reason: First estimate.,
     inputs: {fuel: {unit: t CO2, value: 1000}}, emissions: {CO2: fuel / 3, N2O: "NO,NE"}}
  - {id: survey, submission: 2021, category: 1.A, kind: [activity-data, correction], reason: A survey.,
     inputs: {fuel: {unit: t CO2, value: 2000}}}
"""
RESULTS = "submission category gas year value key unit basis missing"
COLUMNS = {
    "results --submission 2021": RESULTS,
    "results --submission 2021 --quantity fuel": f"{RESULTS} labels",
    "recalc 2020 2021": "category gas year previous latest difference percent impact_without_lulucf "
    "impact_with_lulucf unit status previous_basis latest_basis unexplained explanation",
    "explain 2020 2021": "category gas year cause how kind effect unit late reason late_at",
    "series 1.A": "category gas year submission value key unit basis difference explanation",
    "history 1.A": "id submission category kind reason author recorded_at late withdrawn late_at",
    "check 2021": "rule severity category gas year message",
}
RECORD = "record 1.A --submission 2021 --kind correction --reason Why."


@pytest.fixture
def run(cli, write):
    """The command line, on a small store. A fault of ours fails the test with its traceback."""
    assert cli("apply", write(BOOKS)).code == 0
    return cli


@pytest.mark.parametrize("query", COLUMNS)
def test_csv_and_json_carry_the_same_fixed_columns(run, query):
    table, objects = run(f"{query} --format csv"), json.loads(run(f"{query} --format json").out)
    assert table.out.splitlines()[0].split(",") == COLUMNS[query].split()
    assert [list(each) for each in objects] == [COLUMNS[query].split()] * len(table.rows)


def test_an_empty_answer_is_still_a_table_or_a_list(run):
    query = "results --submission 2021 --gas SF6"
    assert len(run(f"{query} --format csv").out.splitlines()) == 1
    assert json.loads(run(f"{query} --format json").out) == []


def test_numbers_have_full_precision_and_keys_are_sorted(run):
    co2, n2o = run("results --submission 2020 --category 1.A --format csv").rows
    assert float(co2["value"]) == pytest.approx(1 / 3, rel=1e-15)
    assert (n2o["value"], n2o["key"]) == ("", "NE,NO")


def test_flags_are_words_and_kinds_a_comma_list(run):
    row = run("history 1.A --format csv").rows[1]
    assert (row["kind"], row["late"], row["withdrawn"]) == ("activity-data,correction", "false", "false")


def test_data_goes_to_standard_output_and_messages_to_standard_error(run):
    asked, recorded = run("results --submission 2021 --format csv"), run(RECORD)
    assert "is a draft" in asked.err and "draft" not in asked.out
    assert recorded.out == "1.A-2021-1\n" and "Recorded" in recorded.err


def test_an_output_file_takes_the_data_in_the_format_of_its_name(run):
    assert run("recalc 2020 2021 -o out.json").out == ""
    assert Path("out.json").read_text(encoding="utf-8") == run("recalc 2020 2021 --format json").out


@pytest.mark.parametrize(
    "command",
    [
        "results --submission 2033",
        "results --submission 2021 --category 9",
        "results --submission 2021 --gas XX",
        "results --submission 2021 --year soon",
        "results --submission 2021 --known-at yesterday",
        "results --submission 2021 --known-at 2001-01-01",
        "results --submission 2021 --inventory ABC",
        "results --submission 2021 -o nowhere/out.csv",
        "recalc 2021 2020",
        "apply nothing.yaml",
        "import nothing.csv --submission 2022",
        "open 2021",
        "withdraw nothing --reason Why.",
        f"{RECORD} --set fuel=3 --unit ha",
    ],
)
def test_a_refusal_exits_1_with_one_message_and_stores_nothing(run, command):
    before, refused = run("verify --format json").out, run(command)
    assert (refused.code, refused.out) == (1, "")
    assert refused.err.startswith("Error: ") and refused.err.count("\n") == 1
    assert run("verify --format json").out == before


@pytest.mark.parametrize(
    "command", ["nothing", "results", "recalc 2020", "recalc 2020 2021 --format pdf", "series 1 --lang fr"]
)
def test_wrong_usage_exits_2(cli, command):
    wrong = cli(command)
    assert (wrong.code, wrong.out) == (2, "") and "Usage:" in wrong.err


@pytest.mark.parametrize("command", [*COLUMNS, "submissions", "seal 2021", "verify", RECORD])
def test_a_store_that_is_not_there_exits_1_and_is_not_created(cli, command):
    missing = cli(command)
    assert missing.code == 1 and "There is no store" in missing.err
    assert not Path("asfiled.db").exists()


def test_a_file_that_is_no_store_gets_a_message_and_no_traceback(cli, write):
    refused = cli("submissions --db", write(BOOKS))
    assert refused.code == 1 and "cannot be used" in refused.err and "Traceback" not in refused.err


def test_the_option_names_the_store_before_the_environment_does(run, monkeypatch):
    monkeypatch.setenv("ASFILED_DB", "other.db")
    assert (run("submissions").code, run("submissions --db asfiled.db").code) == (1, 0)


def test_the_inventory_is_needed_only_when_nothing_settles_it(run, write):
    run("apply", write("inventory: {id: ABC}\nsubmissions: [{id: 2020, gwp: AR4}]"))
    assert run("results --submission 2021").code == 0
    assert "--inventory" in run("results --submission 2020").err
    assert run("results --submission 2020 --inventory XYZ").code == 0


def test_a_dry_run_prints_the_effects_and_stores_nothing(run):
    rows = run(f"{RECORD} --set fuel=5000 --dry-run --format csv").rows
    assert [float(row["effect"]) for row in rows if row["category"] == "1.A"] == [pytest.approx(1)]
    assert len(run("history 1.A --format csv").rows) == 2


def test_known_at_gives_the_answer_as_it_stood(run):
    query = "results --submission 2021 --format csv"
    before, then = run(query).out, run("history 1.A --format csv").rows[-1]["recorded_at"]
    run(f"{RECORD} --set fuel=5000")
    assert run(f"{query} --known-at {then}").out == before != run(query).out
