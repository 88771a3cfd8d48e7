"""The UK's workbook of 2023, from its import to its lines, trace and notes."""

import subprocess
import sys
from zipfile import ZipFile

import pytest

import asfiled


@pytest.fixture(scope="module")
def workbook(shared):
    return next((shared / "data/crf/GBR_2023").glob("*.xlsx"))


@pytest.fixture(scope="module")
def uk(workbook, tmp_path_factory):
    with asfiled.open(tmp_path_factory.mktemp("uk") / "uk.db") as ledger:
        ledger.import_(workbook, seal=True)
        yield ledger


def test_a_trace_goes_on_to_the_lines_and_their_cells(uk):
    rows = uk.trace("4.B.1", submission=2023, gas="CO2", year=2020)
    (soil,) = rows[rows.name == "United Kingdom / Organic soils"].itertuples()
    assert (soil.kind, soil.cell, soil.value) == (
        "line",
        "Table4.B!Q12",
        pytest.approx(1081.46 * 44 / 12, 1e-5),
    )
    beneath = rows[rows.parent == soil.node].set_index("name")
    assert beneath.cell["activity"] == "Table4.B!E12"
    assert (beneath.value["factor"], beneath.unit["factor"]) == (pytest.approx(-5.7186, 1e-4), "t C/ha")
    assert rows[rows.kind == "line"].value.sum() == pytest.approx(rows.value[0])


def test_table_9_answers_the_check_and_shows_beside_its_figure(uk):
    findings = uk.check(2023)
    without_note = set(findings[findings.rule == "key-without-note"].category)
    assert "1.A.5.a" not in without_note
    assert "1.D.2" in without_note
    notes = uk.results(2023, category="1.A.5.a", gas="CO2").attrs["notes"]
    assert any("military" in note for note in notes)


def test_a_script_with_no_main_guard_imports_many_workbooks(workbook, tmp_path):
    for year in range(2017, 2021):
        with ZipFile(workbook) as old, ZipFile(tmp_path / f"{year}.xlsx", "w") as new:
            for name in old.namelist():
                new.writestr(name, old.read(name).replace(b"Inventory 2020", b"Inventory %d" % year))
    script = tmp_path / "script.py"
    script.write_text(
        "import asfiled\nprint('started')\n"
        "with asfiled.open('uk.db') as ledger:\n"
        "    ledger.import_(*[f'{year}.xlsx' for year in range(2017, 2021)])\n"
        "    print(*ledger.lines(2023, category='3.A.1.a').year.unique())\n"
    )
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert (done.stdout.split(), done.stderr) == (["started", "2017", "2018", "2019", "2020"], "")
