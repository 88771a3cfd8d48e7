from concurrent.futures import ThreadPoolExecutor

import pytest
from served import API, reason_only, rows, serving

from asfiled.domain.limits import FILE_BYTES, IMPORT_FILES, YAML_BYTES

RECORD = f"{API}/categories/1.A/record"
FIGURES = {"files": ("figures.csv", "category,gas,unit,1990\n1.A,CO2,kt,5\n")}


def fuel(value):
    return {"submission": 2022, "kind": "correction", "reason": "Typo.", "set": [f"fuel[1990]={value}"]}


def emitted(served):
    return rows(served.coordinator.get(f"{API}/submissions/2022/results?category=1.A&year=1990"))[0]["value"]


def with_table(name):
    data = reason_only("from-file")
    data["revisions"][0]["inputs"] = {"fuel": {"unit": "TJ", "file": name}}
    return data


def test_a_year_is_opened_revised_approved_and_sealed_in_the_holders_names(team):
    assert team.coordinator.post(RECORD, json=fuel(2000)).json()["recorded"] == ["1.A-2022-1"]
    digest = team.coordinator.post(f"{API}/submissions/2022/approve").json()["digest"]
    assert team.admin.post(f"{API}/submissions/2022/seal").json()["digest"] == digest
    team.coordinator.post(f"{API}/submissions/2023/open", json={"gwp": "AR5"})

    *_, sealed, opened = rows(team.coordinator.get(f"{API}/submissions"))
    assert (sealed["approved_by"], sealed["sealed_by"], opened["gwp"]) == ("Cory", "Ada", "AR5")
    assert rows(team.reviewer.get(f"{API}/categories/1.A/history"))[-1]["author"] == "Cory"


def test_a_request_cannot_name_its_actor(office):
    for route, body in ((RECORD, fuel(1)), (f"{API}/revisions", reason_only("x"))):
        assert office.coordinator.post(route, json=body | {"actor": "Ada"}).status_code == 422
    assert office.coordinator.post(f"{API}/submissions/2022/approve", json={"by": "Ada"}).status_code == 422


def test_a_store_with_only_tokens_is_filled_through_the_service(db):
    with serving(db) as served:
        assert rows(served.admin.get("/api/v1/inventories")) == []
        served.admin.post(f"{API}/submissions/2020/import?gwp=AR4&seal=true", files=FIGURES)

        assert rows(served.reviewer.get(f"{API}/submissions/2020/results?category=1.A"))[0]["value"] == 5


def test_a_dry_run_gives_the_effects_and_stores_nothing(office):
    outcome = office.coordinator.post(f"{RECORD}?dry_run=true", json=fuel(2000)).json()

    effects = [row["effect"] for row in outcome["previews"][0]["rows"] if row["category"] == "1.A"]
    assert effects == pytest.approx([63])
    assert not outcome["stored"] and emitted(office) == pytest.approx(77)


@pytest.mark.parametrize("headers", [{}, {"Idempotency-Key": "k"}], ids=["plain", "key"])
@pytest.mark.parametrize(
    ("route", "sent"),
    [
        ("revisions", {"json": reason_only("new")}),
        ("categories/1.A/record", {"json": fuel(5)}),
        ("revisions/remark/annotate", {"json": {"reason": "More."}}),
        ("revisions/remark/withdraw", {"json": {"reason": "Wrong."}}),
        ("submissions/2022/import", {"files": FIGURES}),
        ("submissions/2023/open", {}),
        ("submissions/2022/approve", {}),
        ("submissions/2022/seal", {}),
    ],
)
def test_a_retry_succeeds_and_records_nothing(office, route, sent, headers):
    first, again = (office.admin.post(f"{API}/{route}", headers=headers, **sent).json() for _ in range(2))

    assert (first["stored"], again["stored"]) == (True, False)
    assert first["version"] == again["version"]


def test_a_retry_tells_what_the_first_try_made(office):
    office.admin.post(RECORD, json=fuel(5))
    assert office.admin.post(RECORD, json=fuel(5)).json()["skipped"] == ["1.A-2022-1"]

    seals = [
        office.admin.post(f"{API}/submissions/2022/seal", headers={"Idempotency-Key": "k"}) for _ in "12"
    ]
    assert seals[0].json()["digest"] == seals[1].json()["digest"] is not None


def test_racing_retries_record_once(team):
    with ThreadPoolExecutor(4) as pool:
        outcomes = list(pool.map(lambda _: team.coordinator.post(RECORD, json=fuel(5)).json(), range(4)))

    assert sorted(outcome["stored"] for outcome in outcomes) == [False, False, False, True]


def test_a_retry_does_not_undo_a_colleagues_revision(office):
    office.coordinator.post(RECORD, json=fuel(1000))
    office.admin.post(RECORD, json=fuel(2000))
    office.coordinator.post(RECORD, json=fuel(1000))

    assert emitted(office) == pytest.approx(140)


def test_setting_a_value_back_or_again_after_a_withdrawal_is_no_retry(office):
    for value in (1000, 2000, 1000):
        last = office.coordinator.post(RECORD, json=fuel(value)).json()["recorded"][0]
    assert emitted(office) == pytest.approx(70)

    office.coordinator.post(f"{API}/revisions/{last}/withdraw", json={"reason": "Too soon."})
    office.coordinator.post(RECORD, json=fuel(1000))
    assert emitted(office) == pytest.approx(70)


def test_a_key_is_its_callers_own_and_serves_one_request(team):
    key = {"Idempotency-Key": "k"}
    team.coordinator.post(RECORD, json=fuel(1), headers=key)

    assert team.client("coordinator").post(RECORD, json=fuel(1), headers=key).json()["stored"]
    assert team.coordinator.post(RECORD, json=fuel(2), headers=key).status_code == 422


def test_a_write_on_a_stale_view_gets_409_but_its_own_retry_does_not(team):
    seen = {"If-Match": team.coordinator.get(f"{API}/submissions").headers["etag"]}

    assert team.coordinator.post(RECORD, json=fuel(1000), headers=seen).json()["stored"]
    assert not team.coordinator.post(RECORD, json=fuel(1000), headers=seen).json()["stored"]
    assert team.admin.post(RECORD, json=fuel(2000), headers=seen).status_code == 409
    assert team.admin.post(f"{API}/submissions/2022/seal", headers=seen).status_code == 409
    assert team.admin.post(RECORD, json=fuel(2000), headers={"If-Match": '"junk"'}).status_code == 409


def test_a_change_to_a_sealed_figure_gets_409_and_the_way_out(office):
    response = office.coordinator.post(RECORD, json=fuel(1) | {"submission": 2021})

    assert response.status_code == 409 and "2021v2" in response.json()["detail"]


def test_no_request_names_a_file_on_the_server(office, write):
    table = write("year,value\n1990,4321\n", "fuel.csv")
    data = with_table(str(table))

    as_json = office.coordinator.post(f"{API}/revisions", json=data)
    uploaded = office.coordinator.post(f"{API}/revision-files", files={"file": ("a.yaml", str(data))})

    assert (as_json.status_code, uploaded.status_code) == (422, 422)
    assert "'file' cannot be used" in as_json.text and "was not sent" in uploaded.text


def test_a_revision_file_is_uploaded_with_its_tables(office):
    files = [
        ("file", ("a.yaml", str(with_table("fuel.csv")))),
        ("tables", ("fuel.csv", "year,value\n1990,100\n")),
    ]

    office.coordinator.post(f"{API}/revision-files", files=files)

    assert emitted(office) == pytest.approx(7)


def test_an_option_sent_in_the_form_is_not_passed_over(office):
    response = office.admin.post(f"{API}/submissions/2022/import", files=FIGURES, data={"dry_run": "true"})

    assert response.status_code == 422 and emitted(office) == pytest.approx(77)


@pytest.mark.parametrize("body", [b"", b"{", b"[]", b"\xff\xfe\x00", b'{"revisions": [], "revisions": []}'])
def test_a_body_that_is_no_revision_file_is_refused(office, body):
    assert office.coordinator.post(f"{API}/revisions", content=body).status_code == 422


def test_a_request_is_refused_once_it_says_or_shows_that_it_is_too_large(office):
    declared = {"Content-Length": str(FILE_BYTES + 1)}
    chunks = iter([b" " * YAML_BYTES, b"{}"])

    assert (
        office.admin.post(f"{API}/submissions/2022/import", files=FIGURES, headers=declared).status_code
        == 413
    )
    assert office.admin.post(f"{API}/revisions", content=chunks).status_code == 413


def test_a_store_is_verified_dumped_and_restored_through_the_service(office, db):
    assert office.admin.post("/api/v1/rebuild").json()["stored"]
    dump = {"file": ("dump.jsonl", office.admin.get("/api/v1/dump").content)}

    with serving(db) as copy:
        assert copy.admin.post("/api/v1/restore", files=dump).json()["stored"]
        assert copy.admin.post("/api/v1/restore", files=dump).status_code == 409
        assert {row["result"] for row in rows(copy.admin.get("/api/v1/verify"))} == {"ok"}
        assert rows(copy.admin.get(f"{API}/submissions")) == rows(office.admin.get(f"{API}/submissions"))


def test_a_draft_is_opened_again_by_the_same_request_after_a_discard(team):
    draft = f"{API}/submissions/2062"
    assert team.coordinator.post(f"{draft}/open").json()["stored"]
    assert team.reviewer.post(f"{draft}/discard", json={"reason": "A slip."}).status_code == 403
    assert team.coordinator.post(f"{draft}/discard", json={"reason": "A slip."}).json()["stored"]
    assert [team.coordinator.post(f"{draft}/open").json()["stored"] for _ in "ab"] == [True, False]


def test_a_coordinator_declares_a_filing_complete(team):
    done = team.coordinator.post(f"{API}/submissions/2023/import?complete=true", files=FIGURES).json()
    assert any("declared complete" in message for message in done["messages"])


def test_an_upload_takes_as_many_files_as_the_limit_states(office):
    def send(count):
        files = [("files", (f"{n}.csv", FIGURES["files"][1])) for n in range(count)]
        return office.admin.post(f"{API}/submissions/2022/import?dry_run=true", files=files)

    assert send(IMPORT_FILES).status_code == 200
    assert str(IMPORT_FILES) in send(IMPORT_FILES + 1).json()["detail"]


def test_an_upload_names_its_encoding(office):
    files = {"files": ("a.csv", "code,name,gas,unit,1990\n2,Промышленность,CO2,kt,1".encode("cp1251"))}
    assert office.admin.post(f"{API}/submissions/2022/import?encoding=cp1251", files=files).json()["stored"]
    assert "Промышленность" in office.admin.get(f"{API}/categories").text

    text = "categories: [{code: 3, name: Сельское}]".encode("cp1251")
    assert office.admin.post(
        f"{API}/revision-files?encoding=cp1251", files={"file": ("r.yaml", text)}
    ).is_success
    assert "Сельское" in office.admin.get(f"{API}/categories").text


def test_a_reason_is_recorded_with_its_amounts(office):
    sent = {"submission": 2022, "kind": "correction", "reason": "Typo.", "id": "typo", "beneath": False}
    sent |= {"drivers": ["factor"], "lines": ["coal"], "effects": ["CO2[1990]=2500"], "unit": ["t"]}
    assert office.coordinator.post(RECORD, json=sent).json()["recorded"] == ["typo"]

    found = rows(office.coordinator.get(f"{API}/explanations?previous=2021&latest=2022&category=1.A"))
    assert [(row["how"], row["effect"]) for row in found if row["cause"] == "typo"] == [("declared", 2.5)]
