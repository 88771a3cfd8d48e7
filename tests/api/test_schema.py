import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance
from served import API, rows

from asfiled.api import rows as models

KNOWN = {"inventory": "XYZ", "submission": "2022", "code": "1.A", "id": "remark"}
ASKED = {"previous": "2020", "latest": "2021", "submission": "2021"}


def test_generated_requests_find_no_server_error_and_get_what_the_schema_says(office):
    schema = schemathesis.openapi.from_asgi("/openapi.json", office.app)
    headers = {"Authorization": f"Bearer {office.admin.token}"}
    checks = [not_a_server_error, status_code_conformance, response_schema_conformance]
    statuses = set()

    def send(case, real):
        if real:
            # Random names alone would seldom get past a 404.
            case.path_parameters = {name: KNOWN[name] for name in case.path_parameters or ()}
            case.query = {name: ASKED.get(name, value) for name, value in (case.query or {}).items()}
        response = case.call(headers=headers)
        case.validate_response(response, checks=checks)
        statuses.add(response.status_code)

    for operation in (each.ok() for each in schema.get_all_operations()):

        @seed(0)
        @settings(
            max_examples=12,
            deadline=None,
            database=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(case=operation.as_strategy())
        def both_ways(case):
            send(case, real=False)
            send(case, real=True)

        both_ways()

    assert {200, 404, 422} <= statuses


def test_each_model_has_the_columns_of_its_query(office):
    office.coordinator.post(
        f"{API}/categories/1.A/record",
        json={"submission": 2022, "kind": "correction", "reason": "Idle.", "set": ["fuel[1990]=1100"]},
    )
    routes = {
        "/api/v1/inventories": models.InventoryRow,
        "/api/v1/verify": models.VerificationRow,
        f"{API}/submissions": models.SubmissionRow,
        f"{API}/categories": models.CategoryRow,
        f"{API}/submissions/2021/results?quantity=crude&uncertainty=true": models.ResultRow,
        f"{API}/recalculations?previous=2020&latest=2021": models.RecalculationRow,
        f"{API}/explanations?previous=2020&latest=2021": models.ExplanationRow,
        f"{API}/categories/1.A/series": models.SeriesRow,
        f"{API}/categories/1.A/history": models.HistoryRow,
        f"{API}/categories/1/trace?submission=2021&gas=CO2&year=1990": models.TraceRow,
        f"{API}/submissions/2022/check": models.CheckRow,
        f"{API}/submissions/2021/key-categories": models.KeyCategoryRow,
    }
    for route, model in routes.items():
        given = [
            model.model_validate(row, strict=True).model_fields_set for row in rows(office.admin.get(route))
        ]
        assert given[0] == model.model_fields.keys(), route
