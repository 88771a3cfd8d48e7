import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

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
