"""Browser sessions. They are kept in the store, so every server process knows them.

A page takes `visit: Visiting`; a form's handler takes `visit: Posting`, and its form carries
`<input type="hidden" name="csrf" value="{{ visit.csrf }}">`. Both raise `NotSignedIn` without a session.
The sign-in form calls `sign_in` with the token that was typed.
"""

import hmac
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import RedirectResponse

from asfiled.api.errors import Forbidden, NotSignedIn
from asfiled.api.service import service_of
from asfiled.ledger.access import SESSION_LIFE, Caller

COOKIE = "asfiled_session"
CSRF_FIELD = "csrf"
LINK_PATH = "/welcome"

router = APIRouter(include_in_schema=False)


@dataclass(frozen=True)
class Visit:
    caller: Caller
    csrf: str
    """What every form of this session must send back."""


def find_visit(request: Request) -> Visit | None:
    """Return the request's session, if it has one that is still good."""
    secret = request.cookies.get(COOKIE)
    if not secret or not (caller := service_of(request).access.session_holder(secret)):
        return None
    request.state.caller = caller
    return Visit(caller, hmac.new(secret.encode(), b"csrf", "sha256").hexdigest())


def _visiting(request: Request) -> Visit:
    if visit := find_visit(request):
        return visit
    raise NotSignedIn("You are not signed in, or your session has ended.", "Sign in with your token.")


Visiting = Annotated[Visit, Depends(_visiting)]


async def _posting(request: Request, visit: Visiting) -> Visit:
    _refuse_other_sites(request)
    sent = (await request.form()).get(CSRF_FIELD)
    if not isinstance(sent, str) or not hmac.compare_digest(
        sent.encode(errors="replace"), visit.csrf.encode()
    ):
        raise Forbidden("The form is not from this session.", "Load the page again, and send it once more.")
    return visit


Posting = Annotated[Visit, Depends(_posting)]


def sign_in(request: Request, response: Response, token: str) -> Caller:
    """Start a session for a token's holder, and set its cookie on the response that will be returned.

    Raises `NotSignedIn` for a bad token, and `TooManyTries` after several.
    """
    _refuse_other_sites(request)
    refusal = NotSignedIn("That token is unknown, expired or revoked.", "Check it, or ask for a new one.")
    return _start(request, response, lambda: service_of(request).access.holder(token.strip()), refusal)


def sign_out(request: Request, response: Response) -> None:
    """End the session, here and in the store."""
    service_of(request).access.close_session(request.cookies.get(COOKIE, ""))
    response.delete_cookie(COOKIE, httponly=True)


@router.get(LINK_PATH)
def follow_link(request: Request, code: str = "") -> Response:
    """Sign in by the one-time link that `serve` prints."""
    response = RedirectResponse("/", 303)
    remedy = "Sign in with a token from `asfiled token create`, or start `asfiled serve` again."
    refusal = NotSignedIn("That link has been used, or has expired.", remedy)
    _start(request, response, lambda: service_of(request).access.redeem_code(code), refusal)
    return response


def address_of(request: Request) -> str:
    return request.client.host if request.client else ""


def _start(
    request: Request, response: Response, identify: Callable[[], Caller | None], refusal: NotSignedIn
) -> Caller:
    service = service_of(request)
    service.throttle.check(address_of(request))
    if (caller := identify()) is None:
        service.throttle.failed(address_of(request))
        raise refusal
    request.state.caller = caller
    # Lax and not Strict, so that a link in a colleague's message opens signed in.
    response.set_cookie(
        COOKIE,
        service.access.open_session(caller),
        max_age=int(SESSION_LIFE.total_seconds()),
        httponly=True,
        samesite="lax",
        secure=request.url.scheme == "https",
    )
    return caller


def _refuse_other_sites(request: Request) -> None:
    """Browsers say where a request comes from. This also guards the sign-in form, which has no session."""
    if request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none"):
        raise Forbidden("The form was sent from another site.", "Open asfiled's own page, and send it there.")
