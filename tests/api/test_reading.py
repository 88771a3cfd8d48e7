import json
from datetime import UTC, datetime
from zlib import crc32

import pytest
from served import API, load_filed, reason_only, rows, serving
from tampering import sql

import asfiled
from asfiled.projections.queries.options import RecalcOptions

RESULTS = f"{API}/submissions/2021/results"
PAIR = "previous=2020&latest=2021"


@pytest.mark.parametrize(
    ("route", "command"),
    [
        ("submissions", "submissions"),
        ("categories?submission=2020", "categories --submission 2020"),
        ("submissions/2021/results?co2e=true&year=1990", "results --submission 2021 --co2e --year 1990"),
        ("submissions/2022/results?quantity=crude", "results --submission 2022 --quantity crude"),
        (f"recalculations?{PAIR}&all=true&category=1.*", "recalc 2020 2021 --all --category 1.*"),
        (
            f"explanations?{PAIR}&gas=GHG&gas=CO2&sort=impact",
            "explain 2020 2021 --gas GHG --gas CO2 --sort impact",
        ),
        ("categories/1.A/series?year=1990", "series 1.A --year 1990"),
        ("categories/1.A/history", "history 1.A"),
    ],
)
def test_a_route_gives_the_rows_and_the_file_that_the_command_line_does(office, cli, route, command):
    printed = json.loads(cli(f"{command} --db books.db --format json").out)
    file = office.coordinator.get(f"{API}/{route}{'&' if '?' in route else '?'}format=csv")

    assert rows(office.coordinator.get(f"{API}/{route}")) == printed != []
    assert file.text == cli(f"{command} --db books.db --format csv").out


def test_a_workbook_comes_as_a_named_download(office):
    response = office.reviewer.get(f"{API}/recalculations?{PAIR}&format=xlsx")

    assert response.content.startswith(b"PK")
    assert response.headers["content-disposition"] == 'attachment; filename="XYZ-recalc-2020-2021.xlsx"'


def test_pages_add_up_to_the_whole(team):
    address, pages = f"{RESULTS}?limit=4", []
    while address:
        pages.append(team.reviewer.get(address).json())
        address = pages[-1]["next"]

    assert [len(page["rows"]) for page in pages] == [4, 4, 4, 3]
    assert [row for page in pages for row in page["rows"]] == rows(team.reviewer.get(RESULTS))


def test_a_write_between_pages_neither_repeats_nor_skips_a_row(office):
    first = office.coordinator.get(f"{API}/categories/1.A/history?limit=2").json()
    office.coordinator.post(f"{API}/revisions", json=reason_only("earlier", 2020))

    assert [row["id"] for row in first["rows"]] == ["boilers", "survey"]
    assert [row["id"] for row in rows(office.coordinator.get(first["next"]))] == ["remark"]


def test_a_page_after_a_row_that_has_gone_is_refused(office):
    office.coordinator.post(f"{API}/revisions", json=reason_only("why", category="1"))
    office.coordinator.post(
        f"{API}/submissions/2022/import", files={"files": ("a.csv", "category,gas,unit,1990\n1.A,CO2,kt,5\n")}
    )
    first = office.coordinator.get(f"{API}/explanations?previous=2021&latest=2022&limit=1").json()
    office.coordinator.post(f"{API}/revisions/why/withdraw", json={"reason": "Wrong."})

    assert office.coordinator.get(first["next"]).status_code == 409


def test_an_answer_is_not_sent_again_until_it_changes(team):
    history = f"{API}/categories/1.A/history"
    known = {"If-None-Match": team.reviewer.get(history).headers["etag"]}
    assert team.reviewer.get(history, headers=known).status_code == 304

    team.coordinator.post(f"{API}/revisions", json=reason_only("late", 2021))

    assert rows(team.reviewer.get(history, headers=known))[-1]["id"] == "late"


def test_a_write_by_another_process_shows_at_once(team, ledger):
    before = rows(team.coordinator.get(f"{API}/submissions/2022/results?category=1.A&year=1990"))
    ledger.record("1.A", submission=2022, kind="correction", reason="Typo.", set={"fuel[1990]": 2000})
    after = rows(team.coordinator.get(f"{API}/submissions/2022/results?category=1.A&year=1990"))

    assert (before[0]["value"], after[0]["value"]) == pytest.approx((77, 140))


def test_a_table_is_worked_out_again_only_after_a_write_that_can_change_it(office):
    def table(client):
        return office.service.queries(office.service.access.holder(client.token), "XYZ").run(
            RecalcOptions(previous="2020", latest="2021")
        )

    public, own = table(office.reviewer), table(office.coordinator)

    office.coordinator.post(f"{API}/revisions", json=reason_only("in-draft"))

    assert table(office.reviewer) is public and table(office.coordinator) is own

    office.coordinator.post(f"{API}/revisions/survey/annotate", json={"reason": "And more."})

    for client in (office.reviewer, office.coordinator):
        assert table(client).rows[0]["explanation"] == "A new survey. And more."


def test_known_at_gives_the_answer_of_that_time(team):
    moment = rows(team.reviewer.get(f"{API}/submissions"))[0]["sealed_at"]

    then = rows(team.coordinator.get(f"{API}/submissions", params={"known_at": moment}))

    assert [row["submission"] for row in then] == ["2020"]
    assert team.coordinator.get(f"{API}/submissions?known_at=2001-01-01").status_code == 404


def test_a_drafts_figures_come_with_a_note(office):
    assert "draft" in office.coordinator.get(f"{API}/submissions/2022/results").json()["notes"][0]


def test_an_error_is_a_problem_with_the_command_lines_message(office, cli):
    response = office.coordinator.get(f"{RESULTS}?category=1.Q")

    assert response.status_code == response.json()["status"] == 404
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["detail"] in cli("results --db books.db --submission 2021 --category 1.Q").err


@pytest.mark.parametrize(
    "query", ["categroy=1.A", "year=soon", "limit=0", "format=pdf", "known_at=then", "gas=%00"]
)
def test_a_parameter_that_is_not_understood_is_refused(office, query):
    assert office.reviewer.get(f"{RESULTS}?{query}").status_code == 422


def test_an_inventorys_name_that_no_database_can_hold_is_not_found(team):
    assert team.admin.get("/api/v1/inventories/%00/submissions").status_code == 404
    assert team.admin.post("/api/v1/inventories/%00/submissions/2020/seal").status_code == 422


def test_a_rebuild_by_another_process_ends_the_figures_of_a_damaged_read_table(ledger, db, write):
    load_filed(ledger, write)
    ((body,),) = sql(db, "SELECT body FROM asfiled_read_entries WHERE key = 'seal/2020'")
    body = body.replace("[70.0,", "[71.0,")
    checksum = crc32(body.encode(), crc32(b"XYZ seal/2020"))
    change = "UPDATE asfiled_read_entries SET body = :body, checksum = :checksum WHERE key = 'seal/2020'"
    sql(db, change, body=body, checksum=checksum)
    address = f"{API}/submissions/2020/results?category=1.A&year=1990"
    addresses = address, f"{address}&known_at={datetime.now(UTC):%Y-%m-%dT%H:%M:%S.%f}"

    def figures():
        served_rows = (
            rows(client.get(each)) for client in (served.reviewer, served.admin) for each in addresses
        )
        return {row["value"] for (row,) in served_rows} | set(
            notebook.results(2020, category="1.A", year=1990).value
        )

    with serving(db) as served, asfiled.open(db) as notebook:
        assert figures() == {71}
        ledger.rebuild()
        assert figures() == {70}


def test_answers_stay_the_same_when_the_caches_are_too_small_to_keep_anything(office, monkeypatch):
    now = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S.%f}"
    asked = ["submissions/2020/results", "categories/1.A/series", f"submissions/2021/results?known_at={now}"]

    def answers(served):
        return [rows(each.get(f"{API}/{a}")) for each in (served.reviewer, served.admin) for a in asked]

    expected = answers(office)
    for bound in ("_VIEW_BYTES", "_ANSWER_BYTES", "_DOCUMENTS_OF_A_COMPARISON"):
        monkeypatch.setattr(f"asfiled.api.cache.{bound}", 1)
    with serving(office.service.store.database.name) as small:
        assert answers(small) == answers(small) == expected
