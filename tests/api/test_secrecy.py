"""Walks the route table, pages included, as a reviewer. A new route is walked without being named here."""

import re
from datetime import UTC, datetime
from io import BytesIO
from itertools import product
from zipfile import ZipFile

import pytest
from fastapi.routing import iter_route_contexts
from served import API, load_filed, rows, serving

from asfiled.api.auth import COOKIE

DRAFT = """
categories:
  - {code: 1.C, name: Secret smelter}
  - {code: 1.A.9, name: Secret stoves}
revisions:
  - {id: secret-fuel, submission: 2022, category: 1.A, kind: activity-data, reason: Secret survey.,
     inputs: {fuel: {values: {1990: 424242}}, secret_share: {unit: "1", value: 1}}}
  - {id: secret-source, submission: 2022, category: 1.C, kind: new-source, reason: Secret source.,
     emissions: {CH4: {unit: kt, value: 424242}}}
  - {id: secret-move, submission: 2022, category: 1.B, kind: reallocation, reason: Secret move., code: 1.Z}
  - {id: secret-remark, submission: 2022, category: 1.A, kind: correction, reason: Secret., replaces: remark}
  - {id: secret-redo, submission: 2020v2, category: 1.A, kind: correction, reason: Secret resubmission.,
     inputs: {secret_extra: {unit: "1", value: 424242}}}
"""
WITHDRAWN = """
revisions:
  - {id: tariff, submission: 2021, category: 1.A, kind: baseline, reason: A contract.,
     inputs: {tariff: {unit: "1", values: {1990: 86753}, confidential: true}}}
  - {id: update, submission: 2021, category: 1.A, kind: baseline, reason: Its next year.,
     inputs: {tariff: {values: {1991: 86753}}}}
"""
CONFIDENTIAL = r"86[,. ]?753|Hushton"

PATHS = {
    "inventory": ["XYZ", "NEW"],
    "submission": ["2021", "2022"],
    "code": ["1.A", "1.B", "1.C", "1.Z"],
    "name": ["crude", "refined", "refinery", "remark", "tariff", "update", "secret-fuel", "secret_extra"],
}
QUERIES = {
    "previous": ["2020", "2020v2"],
    "latest": ["2021", "2022"],
    "submission": ["2021", "2022"],
    "gas": ["CO2"],
    "year": ["1990"],
}
OPTIONS = {
    "format": ["csv", "md", "xlsx", "docx"],
    "quantity": ["crude", "refined", "fuel", "secret_extra", "secret_extr"],
    "category": ["1.B", "1.C", "1.Z", "1.A.8"],
    "uncertainty": ["true"],
    "split": ["shapley"],
    "all": ["true"],
    "lang": ["ja"],
}


def every(choices, names):
    return [dict(zip(names, values, strict=True)) for values in product(*(choices[name] for name in names))]


def addresses(app):
    """Yield each GET route under every value of what it must have, and then with each option in turn."""
    described = app.openapi()["paths"]
    for route in iter_route_contexts(app.routes):
        if "GET" not in route.methods or route.path in ("/openapi.json", "/welcome"):
            continue
        listed = described.get(route.path, {}).get("get", {}).get("parameters")
        taken = {each["name"]: each.get("required") for each in listed or () if each["in"] == "query"}
        # Pages do not describe their parameters, and pass over those that they do not take.
        needed = [name for name in QUERIES if (taken.get(name) if listed else True)]
        queries = every(QUERIES, needed)
        queries = queries if listed else [{}, queries[0], queries[0] | {"category": "1.B"}, queries[-1]]
        for place, values in enumerate(every(PATHS, re.findall(r"{(\w+)", route.path))):
            path = route.path_format.format(**values)
            yield from (
                (path, query) for query in (queries if values.get("inventory") != "NEW" else queries[:1])
            )
            if place == 0 or (values.get("code"), values["inventory"]) == ("1.B", "XYZ"):
                options = ({name: value} for name in OPTIONS.keys() & taken for value in OPTIONS[name])
                yield from ((path, queries[0] | option) for option in options)


def readable(response):
    if not response.content.startswith(b"PK"):
        return response.content.decode(errors="replace")
    archive = ZipFile(BytesIO(response.content))
    parts = (name for name in archive.namelist() if name != "docProps/core.xml")  # That has the time.
    return "".join(archive.read(name).decode(errors="replace") for name in parts)


def walk(db, session, only="", **extra):
    """Return all that a session is told, by a process that has kept nothing from before."""
    with serving(db) as served:
        served.stranger.cookies[COOKIE] = session
        told = {}
        for path, query in addresses(served.app):
            if path.startswith(only):
                response = served.stranger.get(path, params=query | extra, follow_redirects=False)
                timeless = "officedocument" not in response.headers.get("content-type", "")
                headers = dict(response.headers) if timeless else {}
                told[path, *sorted(query.items())] = response.status_code, headers, readable(response)
        return told


def session_for(db, role):
    with serving(db) as served:
        access = served.service.access
        return access.open_session(access.holder(getattr(served, role).token))


def work_on_drafts(ledger, write):
    ledger.open(2022)
    ledger.open("2020v2")
    ledger.apply(write(DRAFT))
    ledger.import_(write("category,gas,unit,1990\n2.Q,N2O,kt,424242\n", "secret.csv"), submission=2022)
    ledger.annotate("secret-fuel", reason="Secret note.")
    ledger.approve(2022, by="Secret signer")
    ledger.open(2022, gwp="AR5", inventory="NEW")


def test_no_route_tells_a_reviewer_of_a_draft_or_a_confidential_input(books, write, tmp_path):
    db = tmp_path / "books.db"
    load_filed(books, write).apply(write(WITHDRAWN))
    for name in ("update", "tariff"):
        books.withdraw(name, reason="Not used after all.")
    reviewer = session_for(db, "reviewer")
    before = walk(db, reviewer)

    work_on_drafts(books, write)
    after = walk(db, reviewer)
    then = walk(db, reviewer, "/api", known_at=datetime.now(UTC).isoformat())

    assert [asked for asked in before if before[asked] != after[asked]] == []
    assert [asked for asked, told in then.items() if told[::2] != before[asked][::2] and told[0] != 403] == []
    assert [
        asked for asked, told in after.items() if re.search(CONFIDENTIAL, told[2]) or told[0] >= 500
    ] == []
    # The walk proves nothing of a route that never answered.
    with serving(db) as served:
        routes = [route for route in iter_route_contexts(served.app.routes) if "GET" in route.methods]
    reached = {asked[0] for asked, told in after.items() if told[0] in (200, 303, 403)}
    unreached = [route.path for route in routes if not any(map(route.path_regex.match, reached))]
    assert unreached == ["/openapi.json", "/welcome"]


def test_the_same_addresses_do_tell_a_coordinator(books, write, tmp_path):
    work_on_drafts(load_filed(books, write), write)

    told = str(walk(tmp_path / "books.db", session_for(tmp_path / "books.db", "coordinator"), "/api"))

    assert all(words in told for words in ("Hushton", "86753", "424242", "Secret smelter", "Secret signer"))


def test_a_running_service_keeps_drafts_from_a_reviewer_on_each_database(ledger, db, write):
    asked = [
        f"{API}/submissions",
        f"{API}/categories",
        f"{API}/categories/1.A/history",
        "/api/v1/inventories",
    ]
    load_filed(ledger, write)
    with serving(db) as served:
        before = [served.reviewer.get(each).headers["etag"] for each in asked]
        work_on_drafts(ledger, write)

        assert [served.reviewer.get(each).headers["etag"] for each in asked] == before


def test_a_submission_is_hidden_at_a_time_when_it_was_a_draft(office):
    recorded = rows(office.reviewer.get(f"{API}/categories/1.A/history"))[-1]["recorded_at"]

    assert len(rows(office.coordinator.get(f"{API}/submissions", params={"known_at": recorded}))) == 2
    assert len(rows(office.reviewer.get(f"{API}/submissions", params={"known_at": recorded}))) == 1


@pytest.mark.parametrize("name", ["crude", "refined"])
def test_a_confidential_input_and_what_gives_it_away_show_as_c(office, name):
    given = rows(office.reviewer.get(f"{API}/submissions/2021/results?quantity={name}"))

    assert {(row["value"], row["key"], row["labels"]) for row in given} == {(None, "C", None)}


def test_a_later_mark_conceals_an_input_at_earlier_times_too(office):
    moment = datetime.now(UTC).isoformat()
    revision = {"id": "mark", "submission": 2022, "category": "1.A", "kind": "correction", "reason": "Asked."}
    revision["inputs"] = {"fuel": {"values": {1990: 1100}, "confidential": True}}
    office.coordinator.post(f"{API}/revisions", json={"revisions": [revision]})

    for when in ({}, {"known_at": moment}):
        given = rows(
            office.reviewer.get(f"{API}/submissions/2020/results", params={"quantity": "fuel"} | when)
        )
        assert {row["key"] for row in given} == {"C"}
