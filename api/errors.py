"""Refusals as HTTP answers: problem details (RFC 9457) that carry the command line's message."""

from http import HTTPStatus

from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.responses import Response

from asfiled.domain.errors import Conflict, NotFound, Refusal, StoreError
from asfiled.language import Message, tr

MEDIA_TYPE = "application/problem+json"


class NotSignedIn(Refusal):
    """There is no token or session, or it is no longer good."""


class Forbidden(Refusal):
    """The caller's role or inventory does not allow this."""


class TooLarge(Refusal):
    """The request is over a limit."""


class TooManyTries(Refusal):
    """Sign-ins from one address have failed too often."""


class Problem(BaseModel):
    type: str = "about:blank"
    title: str = Field(examples=["Not Found"])
    status: int = Field(examples=[404])
    detail: str = Field(examples=["Inventory JPN has no submission 2016. It has: 2017, 2018."])


_STATUSES = {NotSignedIn: 401, Forbidden: 403, NotFound: 404, Conflict: 409, TooLarge: 413, TooManyTries: 429}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "60"}, 503: {"Retry-After": "5"}}
_OF_THE_ROUTER = {each.message: each for each in (Message("Not Found."), Message("Method Not Allowed."))}


def problem_of(error: Exception) -> Problem:
    """Return an error's status, and a message that is safe to show to any caller."""
    if isinstance(error, StoreError):
        # Its own words name the server's files and hosts, so they go to the log alone.
        status, detail = (
            503,
            tr("The store cannot be used just now. Try again, or tell whoever runs the service."),
        )
    elif isinstance(error, Refusal):
        status, detail = _STATUSES.get(type(error), 422), str(error)
    elif isinstance(error, RequestValidationError):
        faults = (f"{'.'.join(map(str, each['loc']))}: {each['msg']}." for each in error.errors()[:10])
        status, detail = 422, " ".join(faults)
    elif isinstance(error, HTTPException):
        said = f"{error.detail.removesuffix('.')}."
        status, detail = error.status_code, str(_OF_THE_ROUTER.get(said, said))
    else:
        status, detail = 500, tr("The request stopped on a fault in asfiled. Tell whoever runs the service.")
    return Problem(
        title=HTTPStatus(status).phrase, status=status, detail=detail.encode(errors="replace").decode()
    )


def problem_response(problem: Problem) -> Response:
    return Response(problem.model_dump_json(), problem.status, _HEADERS.get(problem.status), MEDIA_TYPE)
