"""The web application: the JSON routes under /api, and the pages everywhere else.

Pages raise a `Refusal` as any code does, and `pages.error.error_page` shows it. They may link to any
GET route under /api, as for a download with `?format=xlsx`: those take the session's cookie too.
"""

from functools import partial
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from asfiled.api import auth
from asfiled.api.errors import problem_of, problem_response
from asfiled.api.middleware import RequestMiddleware
from asfiled.api.pages import router as pages
from asfiled.api.pages.error import error_page
from asfiled.api.routes import admin, commands, queries, review_items
from asfiled.api.service import Service
from asfiled.domain.errors import Refusal, StoreError
from asfiled.ledger.storage.store import Store

_ROUTERS = (
    *queries.ROUTERS,
    commands.router,
    commands.admin_router,
    review_items.router,
    review_items.team_router,
    admin.router,
    admin.health_router,
    auth.router,
)


def create_app(store: Store) -> FastAPI:
    """Return the service of a store. Any number of processes may serve the same one."""
    # FastAPI's own documentation pages load scripts from other hosts.
    app = FastAPI(
        title="asfiled",
        summary="Greenhouse-gas inventories: what was filed, what changed, and why.",
        version=version("asfiled"),
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service = Service(store)
    service.access.prepare()
    app.add_middleware(RequestMiddleware, on_fault=_refused)
    for kind in (Refusal, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _refused)
    for router in _ROUTERS:
        app.include_router(router)
    app.include_router(pages.router, include_in_schema=False)
    app.openapi = partial(_describe, app)  # type: ignore[method-assign]
    return app


def _describe(app: FastAPI) -> dict[str, Any]:
    """Add the bearer token, which FastAPI cannot see: it is checked before any parameter is read."""
    schema = FastAPI.openapi(app)
    schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    schema["security"] = [{"token": []}]
    return schema


def _refused(request: Request, error: Exception) -> Response:
    problem = problem_of(error)
    if isinstance(error, StoreError):
        request.state.error = str(error)
    if not request.url.path.startswith(("/api/", "/health")) or auth.is_opened_in_browser(request):
        return error_page(request, problem)
    response = problem_response(problem)
    response.headers.update(getattr(error, "headers", None) or {})
    return response
