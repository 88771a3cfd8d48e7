"""The web application: the JSON routes under /api, and the pages everywhere else.

Pages raise a `Refusal` as any code does, and `pages.router.error_page` shows it. They may link to any
GET route under /api, as for a download with `?format=xlsx`: those take the session's cookie too.
"""

from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from asfiled.api import sessions
from asfiled.api.envelope import Envelope
from asfiled.api.pages import router as pages
from asfiled.api.problems import problem_of, problem_response
from asfiled.api.service import Service
from asfiled.domain.errors import Refusal, StoreError
from asfiled.ledger.store import Store


def create_app(store: Store) -> FastAPI:
    """Return the service of a store. Any number of processes may serve the same one."""
    # FastAPI's own documentation pages load scripts from other hosts.
    app = FastAPI(title="asfiled", version=version("asfiled"), docs_url=None, redoc_url=None)
    app.state.service = service = Service(store)
    service.access.prepare()
    app.add_middleware(Envelope)
    for kind in (Refusal, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _refused)
    app.include_router(sessions.router)
    app.include_router(pages.router, include_in_schema=False)
    return app


def _refused(request: Request, error: Exception) -> Response:
    problem = problem_of(error)
    if isinstance(error, StoreError):
        request.state.error = str(error)
    if not request.url.path.startswith(("/api/", "/health")):
        return pages.error_page(request, problem)
    response = problem_response(problem)
    response.headers.update(getattr(error, "headers", None) or {})
    return response
