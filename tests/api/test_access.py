import logging
import re
from datetime import timedelta

import pytest
from served import API, ROLES, load_filed, reason_only, rows, serving
from sqlalchemy import text

import asfiled
from asfiled.api.auth import COOKIE, LINK_PATH
from asfiled.ledger import access

FOR_ADMINS = ("/seal", "/verify", "/rebuild", "/dump", "/restore")
FOR_THE_TEAM = ("/worksheet", "/progress")
REVIEWERS_POST = ("/review-items", "/reply", "/report")


def operations(app):
    for path, methods in app.openapi()["paths"].items():
        if path.startswith("/api/"):
            yield from (
                (method, re.sub(r"{\w+}", "2022", path.replace("{inventory}", "XYZ"))) for method in methods
            )


def signed_in(served, client):
    browser = served.client()
    browser.cookies[COOKIE] = served.service.access.open_session(served.service.access.holder(client.token))
    return browser


def test_every_route_wants_a_token_before_it_reads_anything(office):
    for method, path in operations(office.app):
        response = office.stranger.request(method, path, content=b"{")
        assert (response.status_code, response.headers["www-authenticate"]) == (401, "Bearer"), path


@pytest.mark.parametrize("role", ROLES)
def test_reviewers_read_coordinators_record_and_admins_seal(office, role):
    for method, path in operations(office.app):
        is_for_all = (method == "get" and not path.endswith(FOR_THE_TEAM)) or path.endswith(REVIEWERS_POST)
        least = "admin" if path.endswith(FOR_ADMINS) else "reviewer" if is_for_all else "coordinator"
        status = getattr(office, role).request(method, path).status_code
        assert (status == 403) == (list(ROLES).index(role) < list(ROLES).index(least)), path


def test_a_coordinator_cannot_seal_by_importing(office):
    files = {"files": ("a.csv", "category,gas,unit,1990\n1.A,CO2,kt,5\n")}

    assert office.coordinator.post(f"{API}/submissions/2022/import?seal=true", files=files).status_code == 403


def test_a_token_for_one_inventory_learns_of_no_other(team):
    limited, own = team.client("admin", inventory="ABC"), "/api/v1/inventories/ABC"
    for method, path in operations(team.app):
        assert limited.request(method, path).status_code == 403 or path == "/api/v1/inventories"

    assert rows(limited.get("/api/v1/inventories")) == []
    assert (
        "XYZ"
        not in limited.get(f"{own}/submissions").text + limited.post(f"{own}/submissions/2020/seal").text
    )
    assert limited.post(f"{own}/revisions", json=reason_only("x") | {"inventory": "XYZ"}).status_code == 422
    assert limited.post(f"{own}/submissions/2020/open?gwp=AR4").json()["stored"]


def test_a_revoked_token_ends_at_once_with_its_sessions(team, ledger):
    browser = signed_in(team, team.reviewer)
    assert browser.get(f"{API}/submissions").status_code == 200

    ledger.token_revoke("Rae")

    assert {each.get(f"{API}/submissions").status_code for each in (team.reviewer, browser)} == {401}
    assert dict(ledger.token_list()[["name", "state"]].values)["Rae"] == "revoked"


def test_an_expired_token_ends_with_its_sessions(team):
    client = team.client("reviewer", "Brief", expires="1d")
    browser = signed_in(team, client)
    assert client.get(f"{API}/submissions").status_code == 200

    with team.service.store.database.writing() as connection:
        connection.execute(text("UPDATE asfiled_tokens SET expires_at = created_at WHERE name = 'Brief'"))

    assert {each.get(f"{API}/submissions").status_code for each in (client, browser)} == {401}


def test_a_session_ends_in_time(office, monkeypatch):
    monkeypatch.setattr(access, "SESSION_LIFE", timedelta())

    assert signed_in(office, office.admin).get(f"{API}/submissions").status_code == 401


def test_a_session_holds_in_every_process_and_only_reads_the_api(team, db):
    cookies = signed_in(team, team.admin).cookies
    with serving(db) as other:
        other.stranger.cookies = cookies

        assert other.stranger.get(f"{API}/submissions").status_code == 200
        assert other.stranger.post(f"{API}/submissions/2022/seal").status_code == 401


@pytest.fixture
def tokenless(ledger, db, write):
    """The service on a store that has never had a token, with the `code` of its sign-in `link`."""
    load_filed(ledger, write)
    with serving(db, roles=()) as served:
        served.code = served.service.access.create_code("Newcomer")
        served.link = f"{LINK_PATH}?code={served.code}"
        yield served


def test_the_sign_in_link_works_once_and_is_no_token_or_session(tokenless):
    for headers in ({"Authorization": f"Bearer {tokenless.code}"}, {"Cookie": f"{COOKIE}={tokenless.code}"}):
        assert tokenless.stranger.get(f"{API}/submissions", headers=headers).status_code == 401

    first, second = (tokenless.client().get(tokenless.link, follow_redirects=False) for _ in "12")

    assert {"HttpOnly", "SameSite=lax"} <= set(first.headers["set-cookie"].split("; "))
    assert "set-cookie" not in second.headers


def test_the_cookie_is_secure_behind_tls(tokenless):
    response = tokenless.stranger.get(f"https://testserver{tokenless.link}", follow_redirects=False)

    assert "Secure" in response.headers["set-cookie"]


def test_the_first_token_ends_every_sign_in_link_and_its_session(tokenless, ledger):
    unused = tokenless.service.access.create_code("Newcomer")
    assert tokenless.stranger.get(tokenless.link).status_code == 200

    ledger.token_create("Rae", role="reviewer")

    assert tokenless.stranger.get(f"{API}/submissions").status_code == 401
    assert tokenless.client().get(f"{LINK_PATH}?code={unused}").status_code == 401
    assert list(ledger.token_list().name) == ["Rae"]
    assert tokenless.service.access.create_code("Newcomer") is None


def test_a_sign_in_link_is_listed_and_revoked_as_a_token_is(tokenless, ledger):
    assert tokenless.stranger.get(tokenless.link).status_code == 200
    (row,) = ledger.token_list().itertuples()
    assert (row.id[:5], row.name, row.role, row.state) == ("link-", "Newcomer", "admin", "active")

    ledger.token_revoke(row.id)

    assert tokenless.stranger.get(f"{API}/submissions").status_code == 401


def test_a_token_finds_its_inventory_in_any_letter_case_even_if_that_comes_later(office, books):
    present, to_come = (office.client("coordinator", name, inventory=name) for name in ("xyz", "abc"))
    books.open(2020, gwp="AR4", inventory="ABC")

    assert [row["inventory"] for row in rows(present.get("/api/v1/inventories"))] == ["XYZ"]
    assert dict(books.token_list()[["name", "inventory"]].values)["xyz"] == "XYZ"
    assert len(rows(to_come.get("/api/v1/inventories/ABC/submissions"))) == 1
    assert to_come.get(f"{API}/submissions").status_code == 403


def test_failed_sign_ins_are_limited_and_a_good_token_still_works(office):
    wrong = {"Authorization": "Bearer wrong"}
    statuses = [office.stranger.get(f"{API}/submissions", headers=wrong).status_code for _ in range(12)]

    assert statuses == [401] * 10 + [429] * 2
    assert [office.stranger.get(f"{LINK_PATH}?code=wrong").status_code for _ in range(12)] == statuses
    assert office.stranger.post("/sign-in", data={"token": office.reviewer.token}).status_code == 200
    assert office.reviewer.get(f"{API}/submissions").status_code == 200


def test_no_secret_is_in_the_store_and_no_token_in_a_dump(office, tmp_path):
    session = signed_in(office, office.reviewer).cookies[COOKIE]
    stored, dump = (tmp_path / "books.db").read_bytes(), office.admin.get("/api/v1/dump").text

    assert office.reviewer.token.encode() not in stored and session.encode() not in stored
    assert b"Rae" in stored and "Rae" not in dump


def test_the_log_names_the_caller_and_holds_no_secret(tokenless, caplog):
    with caplog.at_level(logging.INFO, "asfiled.service"):
        tokenless.stranger.get(tokenless.link, follow_redirects=False)
        reviewer = tokenless.client("reviewer")
        reviewer.get(f"{API}/submissions")

    lines = [record.fields for record in caplog.records if record.name == "asfiled.service"]
    assert [(line["caller"], line["status"]) for line in lines] == [("Newcomer", 303), ("Rae", 200)]
    assert tokenless.code not in str(lines) and reviewer.token not in str(lines)


@pytest.mark.parametrize("path", ["/", "/health", "/openapi.json", "/docs", f"{API}/submissions"])
def test_every_answer_forbids_other_hosts(office, path):
    response = office.stranger.get(path)

    assert "default-src 'none'" in response.headers["content-security-policy"]
    assert response.headers["x-content-type-options"] == "nosniff"
    assert not re.search(r'(src|href)="(https?:)?//(?!testserver)', response.text)


def test_health_fails_with_the_store_and_does_not_name_it(office, tmp_path):
    assert office.stranger.get("/health").json() == {"status": "ok"}

    office.service.store.close()
    (tmp_path / "books.db").write_bytes(b"damaged" * 1000)
    response = office.stranger.get("/health")

    assert response.status_code == 503 and "books.db" not in response.text


def test_token_create_prints_only_the_token_and_list_never_does(cli, db):
    made = cli("token create Rae --role reviewer --inventory XYZ --expires 2199-01-01 --db", db)
    listed = cli("token list --format csv --db", db)

    assert re.fullmatch(r"asfiled_[\w-]{43}\n", made.out) and not made.err
    assert made.out.strip() not in listed.out
    assert [(row["inventory"], row["expires_at"][:10]) for row in listed.rows] == [("XYZ", "2199-01-01")]


def test_a_name_with_several_tokens_is_revoked_by_id(cli):
    for _ in "12":
        cli("token create Rae --role reviewer")
    first, second = (row["id"] for row in cli("token list --format csv").rows)

    assert second in cli("token revoke Rae").err
    assert cli("token revoke", first).code == 0
    assert [row["state"] for row in cli("token list --format csv").rows] == ["revoked", "active"]


@pytest.mark.parametrize(
    "given",
    [{"name": " "}, {"name": "a\nb"}, {"role": "boss"}, {"expires": "2001-01-01"}, {"expires": "soon"}],
)
def test_a_token_that_makes_no_sense_is_refused(books, given):
    with pytest.raises(asfiled.Refusal):
        books.token_create(**{"name": "Rae", "role": "reviewer"} | given)
    assert books.token_list().empty
