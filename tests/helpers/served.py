"""The service in this process, on a small made-up inventory."""

from contextlib import contextmanager
from functools import partial
from types import SimpleNamespace

from fastapi.testclient import TestClient

from asfiled.api.app import create_app
from asfiled.api.service import Service
from asfiled.ledger.storage.store import Store

API = "/api/v1/inventories/XYZ"
ROLES = {"reviewer": "Rae", "coordinator": "Cory", "admin": "Ada"}

FILED = """
inventory: {id: XYZ, name: Made-up}
submissions:
  - {id: 2020, gwp: AR4, years: 1990-1992}
categories:
  - {code: "1", name: Energy}
  - {code: 1.A, name: Boilers}
  - {code: 1.B, name: Refinery}
revisions:
  - id: boilers
    submission: 2020
    category: 1.A
    kind: new-source
    reason: Fuel times a factor.
    inputs:
      fuel: {unit: TJ, values: {1990: 1000, 1991: 2000, 1992: 3000}, uncertainty: 5}
      ef: {unit: t CO2/TJ, value: 70, uncertainty: 3}
    emissions: {CO2: fuel * ef}
  - id: refinery
    submission: 2020
    category: 1.B
    kind: new-source
    reason: One plant's own figures.
    inputs:
      crude: {unit: kt, by: plant, values: {Hushton: 86753}, confidential: true, uncertainty: 2}
      ef: {unit: kg CO2/t, value: 3, uncertainty: 10}
    formulas:
      refined: sum(crude, plant)
    emissions: {CO2: refined * ef}
"""
REVISED = """
submissions:
  - {id: 2021, gwp: AR4, years: 1990-1992}
revisions:
  - {id: survey, submission: 2021, category: 1.A, kind: activity-data, reason: A new survey.,
     inputs: {fuel: {values: {1990: 1100}}}}
  - {id: remark, submission: 2021, category: 1.A, kind: correction, reason: A remark.}
"""


def load_filed(ledger, write):
    """Seal 2020 and 2021. The refinery's crude is confidential."""
    for text, submission in ((FILED, 2020), (REVISED, 2021)):
        ledger.apply(write(text))
        ledger.seal(submission)
    return ledger


_IDLE_APPS = []
"""Building the routes takes longer than most tests do. All that an app knows of a store is in its service."""


@contextmanager
def serving(db, roles=ROLES):
    """Give the `app`, its `service`, and a client for each role and for a `stranger`."""
    store = Store(db)
    if _IDLE_APPS:
        app = _IDLE_APPS.pop()
        app.state.service = Service(store)
        app.state.service.access.prepare()
    else:
        app = create_app(store)

    def client(role=None, name=None, **limits):
        token = role and app.state.service.access.create_token(name or ROLES[role], role, **limits)
        made = TestClient(app, headers={"Authorization": f"Bearer {token}"} if role else {})
        made.token, made.ask = token, partial(_ask, made)
        return made

    try:
        clients = {role: client(role) for role in roles}
        yield SimpleNamespace(app=app, service=app.state.service, client=client, stranger=client(), **clients)
    finally:
        store.close()
        _IDLE_APPS.append(app)


def _ask(client, address, *, inventory="XYZ", **query):
    given = {name: value for name, value in query.items() if value is not None}
    response = client.get(f"/api/v1/inventories/{inventory}/{address}", params=given)
    assert response.status_code == 200, response.text
    return response.text if "format" in query else rows(response)


def rows(response):
    assert response.status_code == 200, response.text
    return response.json()["rows"]


def reason_only(name, submission=2022, category="1.A"):
    revision = {"id": name, "submission": submission, "category": category}
    return {"revisions": [revision | {"kind": "correction", "reason": "Made up."}]}
