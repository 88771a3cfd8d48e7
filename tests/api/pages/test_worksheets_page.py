"""Worksheets and progress over HTTP and on the pages."""

import io
import zipfile

import pytest
from filling_in import answer_all, rows_of
from served import serving
from stores import CASES

API = "/api/v1/inventories/XYZ"


@pytest.fixture
def site(books, tmp_path):
    for year in (2021, 2022):
        books.import_(
            CASES / f"reasons/{year}.csv", inventory="XYZ", submission=year, gwp="AR5", seal=year < 2022
        )
    with serving(tmp_path / "books.db") as served:
        yield served


def test_worksheets_go_out_and_come_back_over_http(site, tmp_path):
    client = site.client("coordinator")
    archive = client.get(f"{API}/submissions/2022/worksheet", params={"by": "sector"}).content
    zipfile.ZipFile(io.BytesIO(archive)).extractall(tmp_path / "out")
    first, *others = paths = sorted((tmp_path / "out").iterdir())
    assert sum(map(answer_all, paths)) == 7
    files = [("file" if path is first else "tables", (path.name, path.read_bytes())) for path in paths]
    assert len(client.post(f"{API}/revision-files", files=files).json()["recorded"]) == 7
    again = client.post(f"{API}/revision-files", files={"file": others[0].read_bytes()}).json()
    assert (again["stored"], again["skipped"]) == (False, ["2022-3.A-CH4-undivided"])
    total = client.get(f"{API}/submissions/2022/progress").json()["rows"][-1]
    assert (total["owner"], total["answered"], total["unexplained"]) == ("total", 8, 0)


def test_a_reviewer_has_neither_worksheets_nor_progress(site, books, reviewer):
    books.seal(2022)
    for route in ("worksheet", "progress"):
        assert site.client("reviewer").get(f"{API}/submissions/2022/{route}").status_code == 403
    assert reviewer.get("submissions/2022/worksheets").status == 403


def test_a_worksheet_is_downloaded_and_uploaded_on_the_page(books, coordinator, tmp_path):
    shown = coordinator.get("submissions/2022").follow("Reasons")
    assert shown.rows("Progress")[0][:2] == ["1", "0 / 3"]
    (path := tmp_path / "w.xlsx").write_bytes(coordinator.client.get(shown.link("Excel")).content)
    assert {row["category"] for row in rows_of(path).values()} == {"1.A.1"}
    answer_all(path)
    preview = shown.send("Upload", files={"files": (path.name, path.read_bytes())})
    assert books.history("1.A.1").empty
    row = preview.send("Save").rows("Progress")[0]
    assert (row[1], row[4]) == ("3 / 3", "derived 100.0%")


def test_a_finding_is_answered_in_place_with_those_that_look_alike(books, coordinator):
    books.record("5.D.1", submission=2022, kind="correction", reason="A slip.")
    books.record("3.A", submission=2022, kind="correction", reason="A slip.")
    shown = coordinator.get("submissions/2022/worksheets")
    assert "blank" in shown.send("Save", reason_en=" ").alert
    after = shown.send("Save", reason_en="A <new> map.")
    assert {row[0] for row in after.rows("Open findings")} == {"1.A.1"}
    (row,) = books.history("4.A.2.b").itertuples()
    assert (row.kind, row.reason) == ("reallocation", "A <new> map.")
    assert "answered meanwhile" in shown.send("Save", reason_en="Again.").alert


def test_an_answer_is_not_saved_for_amounts_that_were_not_shown(books, coordinator, write):
    shown = coordinator.get("submissions/2022/worksheets", owner="3")
    books.import_(write("category,gas,unit,1990,1991\n3.A,CH4,kt,440,44"), submission=2022)
    refused = shown.send("Save", reason_en="A census.")
    assert "has changed" in refused.alert
    assert books.history("3.A").empty
    assert "Every change has its reason." in refused.send("Save").text
