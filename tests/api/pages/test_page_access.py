"""Who may see and do what. These walk the route table, so a new page is tested without being named here."""

import re
from itertools import product

import pytest
from fastapi.routing import iter_route_contexts
from visiting import Visitor

from asfiled.api.pages.router import router

OPEN_TO_ALL = {"/sign-in", "/style.css", "/forms.js"}


def paths(method, values):
    for route in iter_route_contexts(router.routes):
        if method in route.methods and route.path not in OPEN_TO_ALL:
            names = re.findall(r"{(\w+)", route.path)
            for chosen in product(*(values[name] for name in names)):
                yield route.path.format(**dict(zip(names, chosen, strict=True)))


def test_a_reviewer_sees_no_confidential_input_nor_the_factor_that_would_give_it_away(office):
    reviewer, coordinator = Visitor(office, "reviewer"), Visitor(office, "coordinator")
    method = "submissions/2021/categories/1.B"
    for address in (f"{method}/quantities/crude", f"{method}/sheet", "revisions/refinery"):
        assert re.search("86,?753|Hushton", coordinator.get(address).response.text)
        assert not re.search("86,?753|Hushton", reviewer.get(address).response.text)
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
        if path != "/sign-out" and "/review-items" not in path:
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


def test_the_form_refuses_to_mark_an_emission_confidential_and_says_to_file_it_as_c(coordinator):
    form = coordinator.get("record", submission="2021", category="3.C")
    typed = {"name_1": "CH4", "unit_1": "kt", "values_1": "5", "confidential_1": "true"}

    assert "file it as C" in form.send("Preview", kind="correction", reason_en="Secret.", **typed).alert
