"""Who may see and do what. These walk the route table, so a new page is tested without being named here."""

import re
from datetime import UTC, datetime
from itertools import product

import pytest
from fastapi.routing import iter_route_contexts
from served import load_filed, serving
from visiting import Visitor

from asfiled.api.pages.router import router

OPEN_TO_ALL = {"/sign-in", "/style.css"}
DRAFT = """
categories: [{code: 1.C, name: Secret smelter}]
revisions:
  - {id: secret-fuel, submission: 2022, category: 1.A, kind: activity-data, reason: Secret survey.,
     inputs: {fuel: {values: {1990: 424242}}, secret_share: {unit: "1", value: 1}}}
  - {id: secret-source, submission: 2022, category: 1.C, kind: new-source, reason: Secret source.,
     emissions: {CH4: {unit: kt, value: 424242}}}
  - {id: secret-remark, submission: 2022, category: 1.A, kind: correction, reason: Secret., replaces: remark}
"""
VALUES = {
    "inventory": ["XYZ", "NEW"],
    "submission": ["2021", "2022"],
    "code": ["1.A", "1.B", "1.C"],
    "name": ["crude", "refined", "refinery", "remark", "secret-fuel", "secret_shar"],
}
QUERIES = [
    {},
    {"category": "1.B", "gas": "CO2", "year": "1990", "find": "1", "level": "sums", "all": "true"},
    {"category": "1.C", "gas": "CH4", "year": "1990", "find": "secret", "cause": "secret-fuel"},
    {"previous": "2021", "latest": "2022", "submission": "2022", "lang": "ja"},
]


def paths(method, values=VALUES):
    for route in iter_route_contexts(router.routes):
        if method in route.methods and route.path not in OPEN_TO_ALL:
            names = re.findall(r"{(\w+)", route.path)
            for chosen in product(*(values[name] for name in names)):
                yield route.path.format(**dict(zip(names, chosen, strict=True)))


def walk(visitor, **extra):
    """Return all that a visitor is told: every page, plot and error."""
    told = {}
    for path in paths("GET"):
        plain = "/NEW" in path or "/quantities/" in path or path.endswith("/sheet") or "/revisions/" in path
        for query in QUERIES[: 1 if plain else None]:
            response = visitor.client.get(path, params=query | extra, follow_redirects=False)
            assert response.status_code < 500, (path, query)
            told[path, str(query)] = response.status_code, dict(response.headers), response.content
    return told


def work_on_drafts(ledger, write):
    ledger.open(2022, years="1990-1992")
    ledger.apply(write(DRAFT))
    ledger.approve(2022)
    ledger.import_(
        write("category,gas,unit,1990\n1,CO2,kt,424242\n"), submission=2022, gwp="AR4", inventory="NEW"
    )


def anywhere(told, pattern):
    return [place for place, (*_, content) in told.items() if re.search(pattern, content)]


def test_nothing_that_a_reviewer_is_told_changes_with_work_on_drafts(books, write, tmp_path):
    load_filed(books, write)
    with serving(tmp_path / "books.db") as served:
        reviewer = Visitor(served, "reviewer")
        before = walk(reviewer)
        work_on_drafts(books, write)
        after, then = walk(reviewer), walk(reviewer, known_at=datetime.now(UTC).isoformat())
        assert "424,242" in Visitor(served, "coordinator").get("submissions/2022/categories/1.C").text
    assert [place for place in before if before[place] != after[place]] == []
    assert anywhere(then, rb"Secret|424,?242") == []


def test_a_reviewer_sees_no_confidential_input_nor_the_factor_that_would_give_it_away(books, write, tmp_path):
    load_filed(books, write)
    with serving(tmp_path / "books.db") as served:
        reviewer, secret = Visitor(served, "reviewer"), rb"86,?753|Hushton"
        assert anywhere(walk(reviewer), secret) == []
        coordinator, method = Visitor(served, "coordinator"), "submissions/2021/categories/1.B"
        for address in (f"{method}/quantities/crude", f"{method}/sheet", "revisions/refinery"):
            assert re.search(secret, coordinator.get(address).response.content)
        assert "Value C" in reviewer.get(f"{method}/quantities/ef").text
        assert "in every year" not in reviewer.get("revisions/refinery").text


def test_a_withdrawn_confidential_input_stays_hidden(site, write, reviewer):
    site.ledger.apply(
        write("""
        revisions:
          - {id: slip, submission: 2020, category: 3.A, kind: baseline, reason: A slip.,
             inputs: {herd: {unit: head, value: 86753, confidential: true}}}
        """)
    )
    site.ledger.withdraw("slip", reason="Not used.")
    assert "herd head C" in reviewer.get("revisions/slip").text


ONE = {"inventory": ["XYZ"], "submission": ["2020"], "code": ["3.C"], "name": ["rice"]}


def test_a_stranger_gets_the_sign_in_form_and_nothing_else(site):
    for method in ("GET", "POST"):
        for path in paths(method, ONE):
            response = Visitor(site).client.request(method, path)
            assert response.status_code == 401 and 'name="token"' in response.text, path
            assert "Example" not in response.text


def test_no_form_is_taken_without_its_sessions_mark_or_from_a_reviewer(site, reviewer):
    admin, mark = Visitor(site, "admin"), reviewer.get("/").value("csrf")
    for path in paths("POST", ONE):
        assert admin.client.post(path, data={"csrf": mark}).status_code == 403, path
        if path != "/sign-out":
            assert reviewer.client.post(path, data={"csrf": mark}).status_code == 403, path


def test_a_token_for_another_inventory_opens_no_page_of_this_one(site):
    visitor = Visitor(site, "admin", inventory="OTHER")
    assert {visitor.client.get(path).status_code for path in paths("GET", ONE) if "XYZ" in path} == {403}


def test_an_address_survives_signing_in_and_a_mistyped_token(site):
    address = "/inventories/XYZ/submissions/2020/categories/4.B.1?year=1990&lang=ja"
    page = Visitor(site).get(address).send("ログイン", token="wrong")
    assert page.status == 401 and "wrong" not in page.response.text
    assert page.send("ログイン", token=site.reviewer.token).address == address


@pytest.mark.parametrize(
    "then", ["//elsewhere.invalid", "https://elsewhere.invalid", "/\\elsewhere.invalid", "/\tx"]
)
def test_signing_in_never_leads_to_another_site(site, then):
    sent = {"token": site.reviewer.token, "then": then}
    assert Visitor(site).client.post("/sign-in", data=sent, follow_redirects=False).headers["location"] == "/"


def test_signing_out_ends_the_session(reviewer):
    cookies = dict(reviewer.client.cookies)
    reviewer.client.post("/sign-out", data={"csrf": reviewer.get("/").value("csrf")})
    reviewer.client.cookies = cookies
    assert reviewer.get("/").status == 401
