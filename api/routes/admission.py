"""Lets callers into the API. Every route is made by `router_for`, so none can leave the check out."""

from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any, get_origin, get_type_hints

from anyio import to_thread
from fastapi import APIRouter, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from pydantic import BaseModel, ValidationError
from starlette.concurrency import run_in_threadpool

from asfiled.api.auth import api_caller
from asfiled.api.errors import MEDIA_TYPE, Problem
from asfiled.api.service import require, service_of
from asfiled.domain.limits import IMPORT_FILES
from asfiled.ledger.access import Caller

PREFIX = "/api/v1"
INVENTORY = f"{PREFIX}/inventories/{{inventory}}"

Handler = Callable[[Request], Coroutine[Any, Any, Response]]

_REFUSALS = {
    400: "The body cannot be parsed.",
    401: "There is no token, or it is unknown, expired or revoked.",
    403: "The token's role or inventory does not allow this.",
    404: "The inventory, submission, category or revision is not there.",
    409: "This contradicts a seal or a record, or rests on a stale view.",
    413: "The request is too large.",
    422: "The request was refused, and nothing is stored.",
    429: "Too many sign-ins from this address have failed.",
    503: "The store cannot be used just now.",
}


def router_for(role: str, tag: str, prefix: str = INVENTORY, *, whole_store: bool = False) -> APIRouter:
    """Return a router whose routes admit this role and those above it, before they read any body."""

    def admit(request: Request) -> None:
        request.state.caller = caller = api_caller(request)
        require(caller, role, "*" if whole_store else request.path_params.get("inventory"))

    class Guarded(APIRoute):
        def get_route_handler(self) -> Handler:
            if self.methods == {"GET"}:
                return _reader(self.endpoint, admit)
            handle = super().get_route_handler()

            async def admit_and_handle(request: Request) -> Response:
                await run_in_threadpool(admit, request)
                request.form = partial(request.form, max_files=IMPORT_FILES)  # type: ignore[method-assign]
                return await handle(request)

            return admit_and_handle

    problem = {MEDIA_TYPE: {"schema": Problem.model_json_schema()}}
    responses: dict[int | str, dict[str, Any]] = {
        status: {"description": words, "content": problem} for status, words in _REFUSALS.items()
    }
    return APIRouter(prefix=prefix, tags=[tag], route_class=Guarded, responses=responses)


def _reader(endpoint: Callable[..., Response], admit: Callable[[Request], None]) -> Handler:
    """A GET route takes `request`, its path's parameters, and its query as the model `asked`.

    They are passed directly: FastAPI's own way of finding them takes longer than most answers do.
    """
    model: type[BaseModel] = get_type_hints(endpoint)["asked"]
    lists = {name for name, field in model.model_fields.items() if get_origin(field.annotation) is list}

    def read(request: Request) -> Response:
        admit(request)
        query = request.query_params
        given = {name: query.getlist(name) for name in query}
        try:
            asked = model.model_validate({n: v if n in lists or v[1:] else v[0] for n, v in given.items()})
        except ValidationError as error:
            raise RequestValidationError(error.errors()) from None
        return endpoint(request=request, asked=asked, **request.path_params)

    async def handle(request: Request) -> Response:
        # A file may wait long for the heavy work lock, so it takes a thread of the general pool.
        limiter = None if "format" in request.query_params else service_of(request).reading_threads
        return await to_thread.run_sync(read, request, limiter=limiter)

    return handle


def caller_of(request: Request) -> Caller:
    """Return the caller whom the route has admitted."""
    caller: Caller = request.state.caller
    return caller
