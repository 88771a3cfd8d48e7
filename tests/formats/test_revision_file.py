import json

import pytest
from saved_tables import text_file

from asfiled.domain.cells import UNKNOWN
from asfiled.domain.errors import Refusal
from asfiled.domain.revisions import Definition
from asfiled.domain.tables import Table
from asfiled.formats.revisions.batches import read_batch
from asfiled.formats.revisions.revision_file import batch_from_data, batch_from_source

HEAD = "revisions:\n- id: r\n  submission: 2021\n  kind: method\n  reason: Why.\n"
DATA = {"id": "r", "submission": 2021, "kind": "method", "reason": "Why 🌾", "category": "4.10"}


def read(text, files=None, name="r.yaml"):
    return batch_from_source(text_file(text, name=name), files)


def revision(*lines, files=None):
    """Read a revision whose own lines start at line 6."""
    return read(HEAD + "".join(f"  {line}\n" for line in lines), files).revisions[0]


def change(line, files=None):
    return revision("category: 4.10", line, files=files).changes[0]


def test_scalars_are_read_as_a_person_means_them():
    batch = read("inventory: {id: NO, name: No}\ncategories: [{code: 4.10, parent: 010, partial: no}]")
    assert (batch.inventories[0].id, batch.inventories[0].name) == ("NO", {"en": "No"})
    [category] = batch.categories
    assert (category.code, category.parent, category.partial, category.memo) == ("4.10", "010", False, None)


def test_declarations_are_read_with_their_places():
    batch = read(
        "units: [hive]\nsubmissions:\n- {id: 2021v2, gwp: ar4, years: [1990-1991, 2005], past: true}\n"
        "categories:\n- {code: 1.A, memo: [co2], name: {en: Fuel, ja: 燃料}}"
    )
    [submission], [category] = batch.submissions, batch.categories
    assert (submission.gwp, submission.years, submission.past) == ("AR4", (1990, 1991, 2005), True)
    assert (batch.units, category.memo, category.place) == (("hive",), ("CO2",), "r.yaml, line 5")


@pytest.mark.parametrize(
    ("given", "table", "replaces"),
    [
        ("value: 1e-3", Table.of(0.001), True),
        ("value: unknown", Table.of(UNKNOWN), True),
        (
            "values: {1990-1991: 1.234, 1992: NO}",
            Table((), {(): {1990: 1.234, 1991: 1.234, 1992: "NO"}}),
            False,
        ),
        ("values: {1990–1991: 1, 1992: null}, replace: true", Table((), {(): {1990: 1, 1991: 1}}), True),
        (
            "by: crop, values: {no: 7, b: {1990: 6}}",
            Table(("crop",), {("no",): {None: 7}, ("b",): {1990: 6}}),
            False,
        ),
        ("by: [a, b], values: {x: {1: {1990: 2}}}", Table(("a", "b"), {("x", "1"): {1990: 2}}), False),
    ],
)
def test_an_input_gives_a_table_and_needs_no_unit(given, table, replaces):
    assert change(f"inputs: {{x: {{{given}}}}}").quantities == {
        "x": Definition(table=table, replace=replaces)
    }


def test_an_input_keeps_what_is_said_of_it():
    said = "unit: ha, value: 1, uncertainty: ±50%, confidential: yes, role: activity data"
    said += ", title: T, note: {ja: 注}"
    x = change(f"inputs: {{x: {{{said}}}}}").quantities["x"]
    assert (x.unit, x.uncertainty, x.confidential, x.role) == ("ha", 50, True, "activity-data")
    assert (x.title, x.note) == ({"en": "T"}, {"ja": "注"})


@pytest.mark.parametrize(
    ("given", "definition"),
    [
        ("NO", Definition(table=Table.of("NO"), replace=True)),
        ("'NO, NE'", Definition(table=Table.of("NE,NO"), replace=True)),
        ("unknown", Definition(table=Table.of(UNKNOWN), replace=True)),
        ("{key: NE, note: why}", Definition(table=Table.of("NE"), replace=True, note={"en": "why"})),
        ("c / na", Definition(formula="c / na")),
        ("{formula: a * b, note: why}", Definition(formula="a * b", note={"en": "why"})),
        ("{unit: kt CH4, values: {1990: 1}}", Definition(table=Table((), {(): {1990: 1}}), unit="kt CH4")),
    ],
)
def test_an_emission_is_a_key_a_formula_or_a_table(given, definition):
    assert change(f"emissions: {{ch₄: {given}}}").emissions == {"CH4": definition}


def test_a_revisions_gases_and_years_go_to_changes_without_their_own():
    changes = "changes: [{category: 1}, {category: 2, years: 1995, code: 2.B}]"
    first, second = revision("gases: co2, CH4", "years: 1990-1991", changes).changes
    assert (first.gases, first.years) == (("CO2", "CH4"), (1990, 1991))
    assert (second.gases, second.years, second.code) == (("CO2", "CH4"), (1995,), "2.B")


def test_a_removed_gas_takes_its_canonical_name():
    assert change("remove: [area, n2o]").remove == ("area", "N2O")


def test_each_definition_has_its_place():
    read = revision("category: 1", "formulas:", "  x: 1", "emissions:", "  co2: x")
    assert read.place == "r.yaml, line 2"
    assert read.places == {("1", "x"): "r.yaml, line 8", ("1", "CO2"): "r.yaml, line 10"}


def test_aliases_merges_and_further_documents_are_read():
    batch = read(
        "submissions:\n- &a {id: 2020, gwp: AR4}\n- {<<: *a, id: 2021}\n---\nsubmissions: [{id: 2022}]"
    )
    assert [(s.id, s.gwp) for s in batch.submissions] == [("2020", "AR4"), ("2021", "AR4"), ("2022", None)]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("input: {}", "'input' is not a key of the revision. Did you mean 'inputs'"),
        ("kind: correction", "'kind' is given twice .first at line 4"),
        ("inputs: {x: {unit: t, valeu: 1}}", "Did you mean 'value'"),
        ("inputs: {x: {unit: t}}", "'x' has no figures"),
        ("inputs: {x: {value: 1, file: a.csv}}", "'x' has value and file"),
        ("inputs: {x: {value: 1, by: crop}}", "'by' goes only with 'values'"),
        ("inputs: {x: {value: '1,234'}}", "may mean"),
        ("inputs: {x: {value: .inf}}", "infinite"),
        ("inputs: {x: {by: a, values: {p: 1,5}}}", "'5' has no value. Inside { } a comma ends a value"),
        ("inputs: {x: {values: {potato: 1}}}", "as `by: crop`"),
        ("inputs: {x: {values: {1990-1995: 1, 1995: 2}}}", "already a value for 1995"),
        ("inputs: {x: {values: [1, 2]}}", "'values' has no years"),
        ("inputs: {x: {file: /etc/hostname}}", "'file' cannot be used here"),
        ("inputs: {CO2: {value: 1}}", "'CO2' is a gas"),
        ("inputs: {crop area: {value: 1}}", "cannot name an input"),
        ("emissions: {GHG: x}", "GHG is the sum"),
        ("emissions: {CO2: x, co2: y}", "'CO2' is set twice"),
        ("emissions: {CO2: {key: XX}}", "'XX' is not a notation key"),
        ("years: 1995-1990", "not a year or a range"),
        ("reference: 調査 table #3", "cut off by a #"),
        ("author: a: b", "not valid YAML .* put quotes"),
        ("author: !!python/name:os.system x", "tag .* is not read"),
        ('author: "\\0"', "U.0000"),
        ("author: *nobody", "undefined alias"),
    ],
)
def test_a_mistake_is_refused_with_file_line_cause_and_remedy(line, message):
    with pytest.raises(Refusal, match=message) as refused:
        change(line)
    assert refused.value.place == "r.yaml, line 7"
    assert refused.value.remedy


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD, "line 2: The revision has no 'category'"),
        (HEAD.replace("Why.", "") + "  category: 1", "line 2: The revision has no 'reason'"),
        (HEAD.replace("method", "[baseline, method]"), "line 4: A baseline"),
        (HEAD.replace("method", "methods"), "line 4: .*Did you mean 'method'"),
        (HEAD + "  changes:\n  - category: 1\n  - category: 1.", "line 8: The revision changes 1 twice"),
        (HEAD + "  changes: [{category: 1}]\n  inputs: {x: 1}", "line 7: 'inputs' stands beside 'changes'"),
        (HEAD + "  category: 1\n  inputs: {x: 1}\n  formulas: {x: 2}", "line 8: 'x' is set twice"),
        ("revisions:\n\t- id: r", "line 2: .*not tabs"),
        ("units: [a,\n", "line 1: .*opened on line 1"),
        ("category,gas,unit,1990", "line 1: This is not a revision file"),
        ("# nothing", "The file is empty"),
    ],
)
def test_a_file_that_is_wrong_as_a_whole_is_refused(text, message):
    with pytest.raises(Refusal, match=f"^r.yaml.*{message}"):
        read(text)


def test_json_and_parsed_data_give_the_same_revision():
    data = {"revisions": [DATA | {"inputs": {"x": {"values": {1990: 1.234, 1991: 5}, "replace": True}}}]}
    from_text = read(json.dumps(data, indent="\t"), name="r.json")
    assert from_text.revisions == batch_from_data(data, "request").revisions
    assert from_text.revisions[0].place == "r.json, revisions[0]"


def test_a_key_given_twice_in_json_is_refused_with_its_path():
    with pytest.raises(Refusal, match=r"^r.json, submissions\[0\].id: 'id' is given twice"):
        read('{"submissions": [{"id": 2020, "id": 2021}]}', name="r.json")


def test_an_input_names_the_encoding_of_its_table():
    files = {"area.csv": text_file("use,1990\nПашня,1", "cp1251")}
    area = change("inputs: {x: {file: area.csv, encoding: windows-1251}}", files).quantities["x"]
    assert area.table.rows == {("Пашня",): {1990: 1}}


def test_parsed_data_names_the_path_of_a_mistake():
    with pytest.raises(Refusal, match=r"^request, revisions\[0\].category: The code 4.1 is a number"):
        batch_from_data({"revisions": [DATA | {"category": 4.10}]}, "request")


def test_an_upload_reads_only_the_files_sent_with_it():
    files = {"area.csv": text_file('year,value\n1990,"1,234"')}
    area = change("inputs: {x: {file: tables/area.csv, decimal: point}}", files).quantities["x"]
    assert area.table.rows == {(): {1990: 1234}}
    with pytest.raises(Refusal, match=r"'areas\.csv' was not sent"):
        change("inputs: {x: {file: areas.csv}}", files)


def test_a_folder_is_one_batch_in_name_order(tmp_path):
    (tmp_path / "b.YML").write_text("submissions: [{id: 2020}]")
    (tmp_path / "a.json").write_text('{"submissions": [{"id": 2021}]}')
    (tmp_path / "._a.json").write_bytes(b"\0\5")
    assert [each.id for each in read_batch(tmp_path).submissions] == ["2021", "2020"]


def test_a_table_is_found_beside_its_revision_file(tmp_path):
    (path := tmp_path / "r.yaml").write_text(HEAD + "  category: 1\n  inputs: {x: {file: t\\a.csv}}")
    with pytest.raises(Refusal, match=r"r\.yaml, line 7, .*a\.csv: There is no such file"):
        read_batch(path)
    (tmp_path / "t").mkdir()
    (tmp_path / "t" / "a.csv").write_text("1990\n1")
    assert read_batch(path).revisions[0].changes[0].quantities["x"].table.rows == {(): {1990: 1}}
