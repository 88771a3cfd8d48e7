import shutil
from datetime import UTC, datetime

import docx
import pytest
from stores import load_late_history

import asfiled


@pytest.mark.parametrize("command", ["report 2020 2021", "sheet 3.C --submission 2021"])
def test_a_document_comes_in_every_readable_format(cli, tmp_path, two_db, command):
    reason = "A national factor replaces the default."
    assert reason in cli(f"{command} --db", two_db).out
    for name in ("out.md", "out.html", "out.xlsx", "out.docx"):
        assert cli(f"{command} -o {name} --db", two_db).code == 0
    assert reason in (tmp_path / "out.md").read_text()
    assert "data:image/png" in (tmp_path / "out.html").read_text()
    written = docx.Document(tmp_path / "out.docx")
    assert written.inline_shapes
    assert any(reason in paragraph.text for paragraph in written.paragraphs)


def test_a_document_as_csv_is_wrong_usage_and_names_the_way_to_rows(cli, two_db):
    run = cli("report 2020 2021 --format csv --db", two_db)
    assert run.code == 2
    assert "`recalc`" in run.err


def test_the_chapter_can_be_had_as_it_stood(books, write):
    load_late_history(books)
    before = datetime.now(UTC)
    revision = books.history("*")["id"].iloc[-1]
    books.annotate(revision, reason="Checked again in June.")
    assert b"Checked again in June." in books.report(2019, 2020)
    assert b"Checked again in June." not in books.report(2019, 2020, known_at=before)


def test_python_writes_the_format_that_the_name_implies(two_db, tmp_path):
    with asfiled.open(two_db) as ledger:
        data = ledger.sheet("3.C", 2021, tmp_path / "rice.html", lang="ja")
    assert data == (tmp_path / "rice.html").read_bytes()
    assert data.startswith(b'<!doctype html>\n<html lang="ja">')


def test_a_store_is_not_written_over(two_db, tmp_path):
    copy = shutil.copy(two_db, tmp_path / "copy.db")
    with asfiled.open(two_db) as ledger, pytest.raises(asfiled.Refusal, match="is a store"):
        ledger.report(2020, 2021, copy)


def test_primap2_reads_an_export_back(cli, tmp_path, two_db):
    from primap2 import pm2io

    run = cli("export --submission 2021 --layout primap2 -o out/ --db", two_db)
    assert "blank, which is not zero" in run.err
    data = pm2io.from_interchange_format(pm2io.read_interchange_format(tmp_path / "out/XYZ_2021.yaml"))

    def value(entity, category, unit):
        return data[entity].pr.loc[{"category": category, "time": "1990"}].pint.to(unit).pint.magnitude.item()

    assert value("CH4", "3.C", "kt CH4 / yr") == pytest.approx(180)
    assert value("KYOTOGHG (AR5GWP100)", "0", "kt CO2 / yr") == pytest.approx(6974.8)


def test_an_export_leaves_out_figures_that_were_never_filed(demo_db, tmp_path):
    with asfiled.open(demo_db, inventory="JPN") as ledger:
        table, _ = ledger.export(2024, tmp_path / "japan", gas="CH4")
        bases = ledger.results(2024, gas="CH4").dropna(subset="value").groupby("category")["basis"].agg(set)
    assert {"reconstructed"} in list(bases)
    exported = {line.split(",")[5] for line in table.read_text().splitlines()[1:]}
    assert exported == {code for code, basis in bases.items() if basis != {"reconstructed"}}


def test_an_export_does_not_write_over_a_revision_file(cli, write, two_db):
    revisions = write("revisions: []", "2021.yaml")
    assert cli("export --submission 2021 -o 2021 --db", two_db).code == 1
    assert revisions.read_text() == "revisions: []"
