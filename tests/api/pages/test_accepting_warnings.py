import pytest


@pytest.fixture
def negative(site, write):
    site.ledger.import_(write("category,gas,unit,1990,1991,1992\n2.A,CH4,kt,-1,1,1"), submission=2021)
    return site


def test_a_warning_is_accepted_on_the_page_of_the_checks(negative, coordinator):
    shown = coordinator.get("submissions/2021/check", rule="negative-emission")
    blank = shown.send("Accept", reason_en=" ")
    assert "blank" in blank.alert
    (row,) = blank.send("Accept", reason_en="<b>Recovered</b> `gas`.").rows("Findings")
    assert row[0].startswith("accepted")
    assert row[-1].endswith(": <b>Recovered</b> `gas`.")


def test_a_warning_is_accepted_over_http_by_the_team_alone(negative):
    address = "/api/v1/inventories/XYZ/submissions/2021/accept"
    body = {"rule": "negative-emission", "category": "2.A", "note": "Recovered."}
    assert negative.client("reviewer").post(address, json=body).status_code == 403
    assert negative.client("coordinator").post(address, json=body).json()["stored"]
    assert list(negative.ledger.check(2021).query("rule == 'negative-emission'").severity) == ["accepted"]
