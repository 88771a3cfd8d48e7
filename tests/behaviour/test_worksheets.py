"""Worksheets and progress, on the case that can be checked with a pencil. CH4 weighs 28."""

import shutil
import subprocess
import zipfile

import openpyxl
import pytest
from filling_in import answer_all, editing, fill_in, rows_of, workbook
from stores import CASES

import asfiled

ACTIVITY, FACTOR, OIL = "1.A.1-CO2-activity", "1.A.1-CO2-factor", "1.A.1-CO2-added"
HERD, FROM, TO = "3.A-CH4-undivided", "4.A.2.a-CO2-undivided", "4.A.2.b-CO2-undivided"


@pytest.fixture
def case(books):
    books.import_(CASES / "reasons/2021.csv", inventory="XYZ", submission=2021, gwp="AR5", seal=True)
    books.import_(CASES / "reasons/2022.csv", submission=2022)
    return books


@pytest.fixture
def sheet(case, tmp_path):
    return case.worksheet(2022, tmp_path / "reasons.xlsx")[0]


def effects(books, category, year=1990, gas="CO2"):
    rows = books.explain(2021, 2022, category=category, gas=gas, year=year, mass=True).fillna({"how": ""})
    return {(r.cause.removeprefix("2022-"), r.how): round(r.effect, 9) for r in rows.itertuples()}


def errors(books):
    return list(books.check(2022).query("severity == 'error'").rule)


def test_a_row_is_a_category_gas_and_driver_with_its_effects_and_evidence(sheet):
    rows = rows_of(sheet)
    assert {name: (row[1990], row[1991]) for name, row in rows.items()} == {
        "5.D.1-CH4-activity": (pytest.approx(6 * 28), None),
        HERD: (112, 112),
        "5.D.1-CH4-recovery": (-56, -112),
        FROM: (30, 30),
        TO: (-30, -30),
        ACTIVITY: (pytest.approx(18.5), None),
        OIL: (7.5, 7.5),
        FACTOR: (pytest.approx(-5.5), pytest.approx(-5)),
    }
    sizes = [abs(row["largest"]) for row in rows.values()]
    assert sizes == sorted(sizes, reverse=True)
    assert "Coal: factor 95.0 → 90.0" in rows[FACTOR]["evidence"]
    kinds = [rows[name]["kind"] for name in (ACTIVITY, FACTOR, OIL, FROM)]
    assert kinds == ["activity-data", "emission-factor", "new-source", "reallocation"]
    assert {name: row["same_as"] for name, row in rows.items() if row["same_as"]} == {TO: FROM}


def test_the_sheet_has_frozen_headings_lists_sparklines_and_instructions(sheet):
    reasons = workbook(sheet).active
    assert (reasons.title, reasons.freeze_panes) == ("Reasons", "D2")
    assert any("emission-factor" in each.formula1 for each in reasons.data_validations.dataValidation)
    with zipfile.ZipFile(sheet) as parts:
        assert parts.read("xl/worksheets/sheet1.xml").count(b"<x14:sparkline>") == 8
        assert b"3. To split a row" in parts.read("xl/drawings/drawing1.xml")


def test_answers_become_revisions_that_derive_their_drivers(case, sheet):
    fill_in(
        sheet,
        {ACTIVITY: {"reason": "A new balance.", "reference": 2022, "author": "Aiko"}, FROM: "A new map."},
    )
    assert sorted(case.apply(sheet).recorded) == [f"2022-{ACTIVITY}", f"2022-{FROM}"]
    assert effects(case, "1.A.1") == {(ACTIVITY, "derived"): 18.5, ("unexplained", ""): 2}
    assert effects(case, "4.A.2.b") == {(FROM, "stated"): -30}
    (row,) = case.history("1.A.1").itertuples()
    assert (row.kind, row.reason, row.author) == (
        "activity-data",
        "A new balance.",
        "Aiko",
    )
    assert not {ACTIVITY, FROM, TO} & rows_of(case.worksheet(2022, sheet)[0]).keys()
    answer_all(sheet)
    case.apply(sheet)
    assert errors(case) == []
    assert rows_of(case.worksheet(2022, sheet)[0]) == {}


def test_a_copied_row_declares_its_part_and_the_original_gets_the_rest(case, sheet):
    with editing(sheet) as rows:
        (row,) = (row for row in rows if row["id"] == FACTOR)
        row["reason"] = "New analyses."
        rows.insert(
            0, row | {"reason": "A typo.", "kind": "Correction", "declared": "Yes", 1990: None, 1991: "-1"}
        )
        (row,) = (row for row in rows if row["id"] == HERD)
        row.update({"reason": "A census.", "declared": True, 1990: 84, 1991: 84})
    case.apply(sheet)
    assert effects(case, "1.A.1", 1991) == {
        (FACTOR, "declared"): -1,
        (f"{FACTOR}-2", "derived"): -4,
        ("unexplained", ""): 7.5,
    }
    assert effects(case, "3.A", gas="CH4") == {(HERD, "declared"): 3, ("unexplained", ""): 1}
    assert not case.apply(sheet).stored


def test_a_later_worksheet_asks_for_the_rest_and_its_answer_replaces_nothing(case, sheet, tmp_path):
    fill_in(sheet, {HERD: {"reason": "A census.", "declared": "yes", 1990: 84, 1991: 84}})
    case.apply(sheet)
    (second,) = case.worksheet(2022, tmp_path / "second.xlsx")
    assert rows_of(second)[HERD][1990] == pytest.approx(28)
    fill_in(second, {HERD: "Other feed."})
    case.apply(second)
    assert not case.apply(tmp_path).stored
    assert effects(case, "3.A", gas="CH4") == {(HERD, "declared"): 3, (f"{HERD}-2", "stated"): 1}


def test_emptied_years_are_not_claimed(case, sheet):
    fill_in(sheet, {OIL: {"reason": "Oil was found.", 1991: None}})
    case.apply(sheet)
    assert (OIL, "derived") in effects(case, "1.A.1", 1990)
    assert list(effects(case, "1.A.1", 1991)) == [("unexplained", "")]


def test_the_same_answers_record_nothing_and_an_edited_one_replaces_its_revision(case, sheet):
    answer_all(sheet)
    assert len(case.apply(sheet).recorded) == 7
    with editing(sheet) as rows:
        rows.reverse()
    assert not case.apply(sheet).stored
    for number, reason in ((2, "Second thoughts."), (3, "Third thoughts."), (4, "Second thoughts.")):
        fill_in(sheet, {OIL: reason})
        assert case.apply(sheet).recorded == [f"2022-{OIL}-{number}"]
        assert effects(case, "1.A.1", 1991) == {(FACTOR, "derived"): -5, (f"{OIL}-{number}", "derived"): 7.5}
    case.withdraw(f"2022-{OIL}-4", reason="It is not so.")
    assert not case.apply(sheet).stored


def test_a_row_can_leave_its_group_and_come_back(case, sheet):
    fill_in(sheet, {FROM: "A new map."})
    for reason, cause in ((None, FROM), ("Its own.", TO), (None, f"{FROM}-3"), ("Its own.", f"{TO}-2")):
        fill_in(sheet, {TO: reason})
        case.apply(sheet)
        assert effects(case, "4.A.2.b") == {(cause, "stated"): -30}


@pytest.mark.parametrize("first", ["deleted", "blank", "pointing back"])
def test_a_row_stays_open_if_the_one_it_names_has_no_answer(case, sheet, first):
    with editing(sheet) as rows:
        (row,) = (row for row in rows if row["id"] == FROM)
        row["same_as"] = TO if first == "pointing back" else None
        if first == "deleted":
            rows.remove(row)
    assert not case.apply(sheet).stored


def test_an_answer_to_figures_that_have_changed_since_is_stale(case, sheet, write):
    answer_all(sheet)
    case.import_(write("category,gas,unit,1990,1991\n3.A,CH4,kt,440,44"), submission=2022)
    case.apply(sheet)
    assert errors(case) == ["stale-reason"]
    assert list(case.progress(2022).stale) == [0, 1, 0, 0, 1]


@pytest.mark.parametrize(
    ("cells", "place", "said"),
    [
        ({"kind": "emision factor"}, "I9", "Did you mean 'emission-factor'"),
        ({"kind": None}, "I9", "has no kind"),
        ({"kind": "baseline"}, "I9", "not a kind of reason"),
        ({"id": "9.Z-CO2-factor"}, "A9", "not the id of a finding"),
        ({"id": None}, "A9", "no id"),
        ({"category": "3.A"}, "B9", "sort only whole rows"),
        ({"reason": "#REF!"}, "J9", "spreadsheet error"),
        ({"reason": "=J2"}, "J9", "result was not saved"),
        ({"reason": 0}, "J9", "only a number"),
        ({"declared": "perhaps"}, "N9", "neither yes nor no"),
        ({"declared": "yes", 1991: "about 3"}, "P9", "not a number"),
        ({"declared": "yes", 1991: "NO"}, "P9", "not an amount"),
        ({"declared": "yes", 1991: 1e300}, "P9", "not an amount"),
        ({"declared": "yes", 1990: None, 1991: 0}, "N9", "has no amounts"),
        ({"declared": "yes", "reason": " "}, "J9", "gives no reason"),
        ({"id": OIL, "driver": "added"}, "J9", "another answer for 1990-1991 at"),
    ],
)
def test_a_bad_answer_is_refused_with_its_cell_and_nothing_is_stored(case, sheet, cells, place, said):
    answer_all(sheet)
    fill_in(sheet, {FACTOR: cells})
    with pytest.raises(asfiled.Refusal) as refusal:
        case.apply(sheet)
    assert refusal.value.place == f"{sheet}, sheet Reasons, cell {place}"
    assert said in str(refusal.value)
    assert case.history("3.A").empty


def test_amounts_typed_without_declaring_them_are_pointed_out(case, sheet):
    fill_in(sheet, {FACTOR: {"reason": "New analyses.", 1991: -1}})
    assert "cell J9 are not used" in case.apply(sheet).messages[-1]
    assert effects(case, "1.A.1", 1991)[FACTOR, "derived"] == -5


def test_text_that_looks_like_a_formula_stays_text(case, sheet, write, tmp_path):
    text = '=HYPERLINK("x", "<b>y</b>")\n{second} line'
    book = workbook(sheet)
    book["Reasons"]["J3"].value, book["Reasons"]["J3"].data_type = text, "s"
    book.save(sheet)
    case.apply(sheet)
    assert list(case.history("3.A").reason) == [text]
    case.apply(write("categories: [{code: 1.A.1, name: '=1+1'}]"))
    cells = [cell for row in workbook(case.worksheet(2022, sheet)[0]).active for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}


def test_another_workbook_is_refused_as_that_and_passed_over_in_a_folder(case, sheet, tmp_path):
    openpyxl.Workbook().save(other := tmp_path / "budget.xlsx")
    with pytest.raises(asfiled.Refusal, match=r"budget\.xlsx: This workbook is not a worksheet"):
        case.apply(other)
    answer_all(sheet)
    shutil.copy(sheet, tmp_path / "reasons (1).xlsx")
    outcome = case.apply(tmp_path)
    assert len(outcome.recorded) == 7
    assert outcome.messages[-1] == "These workbooks are no worksheets: budget.xlsx."


def test_answers_that_are_not_on_record_survive_a_new_worksheet(case, sheet, tmp_path):
    fill_in(sheet, {OIL: "Oil was found."})
    case.worksheet(2022, sheet)
    (kept,) = tmp_path.glob("*.bak")
    assert case.apply(kept.rename(sheet)).recorded == [f"2022-{OIL}"]
    case.worksheet(2022, sheet)
    assert list(tmp_path.glob("*.bak")) == []


def test_a_worksheet_needs_its_hidden_sheet_and_its_own_inventory(case, sheet):
    answer_all(sheet)
    with pytest.raises(asfiled.Refusal, match="is for inventory XYZ, not ABC"):
        case.apply(sheet, inventory="ABC")
    book = workbook(sheet)
    book["asfiled"]["A2"] = "{}"
    book.save(sheet)
    with pytest.raises(asfiled.Refusal, match="has been changed"):
        case.apply(sheet)
    del book["asfiled"]
    book.save(sheet)
    with pytest.raises(asfiled.Refusal, match="lost its hidden sheet"):
        case.apply(sheet)


def test_a_parent_answers_only_for_what_it_changed_beyond_its_parts(books, file, tmp_path):
    file(2021, "1.A,CO2,100", "1.A.1,CO2,60")
    file(2022, "1.A,CO2,130", "1.A.1,CO2,70")
    (sheet,) = books.worksheet(2022, tmp_path / "w.xlsx")
    assert [(row["category"], row[2000]) for row in rows_of(sheet).values()] == [("1.A", 20), ("1.A.1", 10)]
    fill_in(sheet, {"1.A-CO2-undivided": "Other plants."})
    books.apply(sheet)
    assert effects(books, "1.A", 2000) == {("1.A-CO2-undivided", "stated"): 20, ("unexplained", ""): 10}


def test_gases_that_moved_alike_are_grouped_and_tiny_findings_come_last_as_one(books, file, tmp_path):
    file(2021, "1.A,CO2,1e6", "1.A,CH4,10", "1.A,N2O,1", "2.A,CO2,5", "2.B,CH4,1")
    file(2022, "1.A,CO2,1.1e6", "1.A,CH4,11", "1.A,N2O,2", "2.A,CO2,5.5", "2.B,CH4,1.01")
    rows = rows_of(books.worksheet(2022, tmp_path / "w.xlsx")[0]).values()
    assert [(row["category"], row["gas"], row["same_as"]) for row in rows] == [
        ("1.A", "CO2", None),
        ("1.A", "N2O", None),
        ("1.A", "CH4", "1.A-CO2-undivided"),
        ("2.A", "CO2", None),
        ("2.B", "CH4", "2.A-CO2-undivided"),
    ]


def test_each_owner_gets_a_file_and_a_row_of_progress(case, write, cli, tmp_path):
    case.apply(write("categories: [{code: 1.A.1, owner: ../Aiko}, {code: 4.A.2.b, owner: ../Aiko}]"))
    assert cli("worksheet 2022 -o out --by owner --db books.db").code == 0
    files = {path.name: rows_of(path) for path in (tmp_path / "out").iterdir()}
    assert sorted(files) == ["2022-3.xlsx", "2022-4.xlsx", "2022-5.xlsx", "2022-Aiko.xlsx"]
    assert {name: row["same_as"] for name, row in files["2022-Aiko.xlsx"].items()} == dict.fromkeys(
        (TO, ACTIVITY, OIL, FACTOR)
    )
    answer_all(tmp_path / "out/2022-Aiko.xlsx")
    fill_in(tmp_path / "out/2022-3.xlsx", {HERD: {"reason": "A census.", "declared": "yes", 1990: 140}})
    assert cli("apply out --db books.db").code == 0
    header, *rows = cli("progress 2022 --format csv --db books.db").out.splitlines()
    assert header == "owner,findings,answered,stale,change,computed,declared,derived,stated,unexplained"
    assert {row.split(",")[0]: [round(float(n), 6) for n in row.split(",")[1:]] for row in rows} == {
        "../Aiko": [4, 4, 0, 20.5 + 2.5 + 60, 0, 0, 23, 60, 0],
        "3": [1, 0, 0, 224, 0, 140 + 112, 0, 0, 28],
        "4": [1, 0, 0, 60, 0, 0, 0, 0, 60],
        "5": [2, 0, 0, 224, 0, 0, 0, 0, 224],
        "total": [8, 4, 0, 591, 0, 252, 23, 60, 312],
    }
    assert "4 of 8 findings are answered" in cli("progress 2022 --db books.db").out


def test_a_memo_item_is_a_finding_but_no_part_of_the_change(books, file):
    file(2021, "1.A,CO2,1", "1.D.1,CO2,10")
    file(2022, "1.A,CO2,3", "1.D.1,CO2,50")
    total = books.progress(2022).iloc[-1]
    assert (total.findings, total.change, total.unexplained) == (2, 2, 2)


def test_a_japanese_worksheet_has_the_same_columns_and_records_japanese(case, tmp_path):
    (sheet,) = case.worksheet(2022, tmp_path / "理由.xlsx", lang="ja")
    row = rows_of(sheet)[FACTOR]
    assert not row["evidence"].isascii()
    assert row["kind"] == "排出係数"
    fill_in(sheet, {FACTOR: {"reason": "石炭を再分析した。", "declared": "はい", 1990: "−２"}})
    case.apply(sheet)
    assert effects(case, "1.A.1")[FACTOR, "declared"] == -2
    assert list(case.history("1.A.1").kind) == ["emission-factor"]


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice's soffice to save the file")
@pytest.mark.parametrize("ending", ["xlsx", "ods"])
def test_a_file_that_libreoffice_has_saved_gives_the_same_answers(case, sheet, tmp_path, ending):
    answer_all(sheet)
    fill_in(sheet, {FACTOR: {"declared": "yes", "reason": "Two\nlines."}})
    profile, saved = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", tmp_path / "saved"
    command = ["soffice", "--headless", profile, "--convert-to", ending, "--outdir", saved, sheet]
    subprocess.run(command, check=True, capture_output=True, timeout=180)
    assert len(case.apply(saved).recorded) == 7
    assert errors(case) == []
    assert not case.apply(sheet).stored


def test_without_a_file_the_findings_are_listed(case, sheet, cli):
    listed = cli("worksheet 2022 --db books.db --format md").out
    assert f"Findings: {len(rows_of(sheet))};" in listed
    assert "| 1.A.1 | CO2 | factor | 1990-1991 | -5.5 | In 1990: Coal: factor 95.0 → 90.0 t CO2/TJ." in listed
    answer_all(sheet)
    case.apply(sheet)
    assert "Every change has its reason." in cli("worksheet 2022 --db books.db").out


def test_a_long_list_of_errors_is_first_counted_by_subsector(file, cli):
    codes = [f"1.A.{n}" for n in range(1, 21)] + ["2.B.1", "2.B.2"]
    file(2021, "1,CO2,200", "1.A,CO2,200", "2,CO2,20", "2.B,CO2,20", *(f"{code},CO2,10" for code in codes))
    file(2022, "1,CO2,260", "1.A,CO2,260", "2,CO2,26", "2.B,CO2,26", *(f"{code},CO2,13" for code in codes))
    lines = [line.split() for line in cli("check 2022 --db books.db").out.splitlines()]
    assert [line[-2:] for line in lines if line[:1] in (["1.A"], ["2.B"])] == [["20", "3"], ["2", "3"]]
