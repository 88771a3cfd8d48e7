"""What commands say where silence would mislead."""

import pytest

BOOKS = """
inventory: {id: XYZ, name: Made up}
submissions:
  - {id: 2019, gwp: AR4, years: 1990, past: true}
  - {id: 2020, gwp: AR4, years: 1990}
  - {id: 2021, gwp: AR5, years: 1990}
categories: [{code: 2}]
revisions:
  - {id: first, submission: 2020, category: 2, kind: new-source, reason: First estimate.,
     inputs: {output: {unit: t CH4, value: 10}}, emissions: {CH4: output, HFCs: {unit: kt CO2e, value: 5}}}
"""
RECORD = "record 2 --submission 2021 --kind correction --reason Why."


@pytest.fixture
def run(cli, write):
    cli("apply", write(BOOKS))
    return cli


def test_record_says_which_unit_it_gave_a_bare_number(run):
    assert "The unit of output is taken to be t CH4." in run(f"{RECORD} --set output=12").err
    assert "taken to be" not in run(f"{RECORD} --set output=12 --unit 'kt CH4'").err


def test_record_points_out_a_new_name_that_nothing_reads(run):
    said = run(f"{RECORD} --set ouptut=12 --unit 't CH4'").err
    assert "no formula reads it. Did you mean 'output'?" in said


def test_a_revision_that_others_build_on_cannot_be_withdrawn_alone(run):
    run(f"{RECORD} --set output=12")
    refused = run("withdraw first --reason Wrong.")
    assert refused.code == 1 and "build on first" in refused.err and "replaces: first" in refused.err


def test_opening_a_past_submission_points_to_import(run):
    assert "asfiled import FILE --submission 2019" in run("open 2019").err


def test_a_reason_of_spaces_is_called_empty(run):
    assert "is empty" in run("record 2 --submission 2021 --kind method --reason", " ").err


def test_a_total_across_a_change_of_gwps_names_the_baskets_that_are_not_restated(run):
    run(f"{RECORD} --set output=12")
    said = run("recalc 2020 2021 --gas GHG --category total-with-lulucf --format csv").err
    assert "HFCs: filed in CO2e only" in said


@pytest.mark.parametrize("filed", ["2", "total-with-lulucf"])
def test_numbers_that_an_import_overrules_are_pointed_out(run, write, filed):
    assert "as imported" not in run(f"{RECORD} --set output=11").err
    run("import --submission 2021", write(f"category,gas,unit,1990\n{filed},CH4,kt,3\n"))
    assert f"stay as imported: {filed} CH4 1990." in run(f"{RECORD} --set output=12").err
    assert "as imported" not in run(RECORD).err


def test_a_seal_says_whose_approval_has_lapsed(run):
    run("approve 2021 --by Head")
    run("approve 2021 --by Deputy")
    run(f"{RECORD} --set output=12")
    run("approve 2021 --by Deputy")
    assert "The approval by Head has lapsed" in run("seal 2021").err


@pytest.mark.parametrize(("name", "nearest"), [("chapter.pdf", ".docx"), ("table.XLS", ".xlsx")])
def test_plain_text_is_never_saved_as_an_office_file(run, tmp_path, name, nearest):
    refused = run(f"report 2020 2021 -o {name}")
    assert refused.code == 1 and nearest in refused.err and not (tmp_path / name).exists()


def test_the_list_of_commands_cuts_no_summary_short(cli):
    assert "..." not in cli("--help").out.partition("Commands:")[2]
