"""Who is calling: bearer tokens, browser sessions, CSRF, and the limit on failed sign-ins.

Sessions are kept in the store, so that a revoked token ends them in every server process.
A page takes `visit: Visiting`; a form's handler takes `visit: Posting`, and its form carries
`<input type="hidden" name="csrf" value="{{ visit.csrf }}">`. Both raise `NotSignedIn` without a session.
The sign-in form calls `sign_in` with the token that was typed.
"""

import hmac
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import RedirectResponse
from limits import RateLimitItemPerMinute

from asfiled.api.errors import Forbidden, NotSignedIn, TooManyTries
from asfiled.api.service import service_of
from asfiled.domain.limits import IMPORT_FILES
from asfiled.language import tr
from asfiled.ledger.access import SESSION_LIFE, Caller

COOKIE = "asfiled_session"
CSRF_FIELD = "csrf"
LINK_PATH = "/welcome"
FAILURES = RateLimitItemPerMinute(10)
"""How often one address may fail with bearer tokens, and apart from those, in a browser."""
_UNSENT_BYTES = 4 << 20
"""The largest form that is read from a visitor who is not signed in, to be handed back to them."""

router = APIRouter(include_in_schema=False)


@dataclass(frozen=True)
class Visit:
    caller: Caller
    csrf: str
    """What every form of this session must send back."""


def is_opened_in_browser(request: Request) -> bool:
    """Tell whether a person followed a link to this address, and so is better answered with a page."""
    headers = request.headers
    return (
        request.method == "GET"
        and "authorization" not in headers
        and "text/html" in headers.get("accept", "")
    )


def api_caller(request: Request) -> Caller:
    """Return who sent a request under /api, or raise `NotSignedIn`.

    A session's cookie serves for reading only: another site could make a browser send it.
    """
    service, remedy = (
        service_of(request),
        tr("Send `Authorization: Bearer TOKEN`, from `asfiled token create`."),
    )
    scheme, _, token = request.headers.get("authorization", "").strip().partition(" ")
    if scheme.lower() != "bearer":
        if not scheme and request.method == "GET" and (visit := find_visit(request)):
            return visit.caller
        if is_opened_in_browser(request):
            raise _not_signed_in()
        raise NotSignedIn(tr("The request has no token."), remedy)
    if service.cache.has_log:
        caller, request.state.head = service.access.holder_and_head(token.strip())
    else:
        caller = service.access.holder(token.strip())
    if caller is None:
        _count_failure(request, "bearer")
        raise NotSignedIn(tr("The token is unknown, expired or revoked."), remedy)
    return caller


def find_visit(request: Request) -> Visit | None:
    """Return the request's session, if it has one that is still good."""
    secret = request.cookies.get(COOKIE)
    if not secret or not (caller := service_of(request).access.session_holder(secret)):
        return None
    request.state.caller = caller
    return _visit(caller, secret)


def _visit(caller: Caller, secret: str) -> Visit:
    return Visit(caller, hmac.new(secret.encode(), b"csrf", "sha256").hexdigest())


def _visiting(request: Request) -> Visit:
    if visit := find_visit(request):
        return visit
    raise _not_signed_in()


def _not_signed_in() -> NotSignedIn:
    return NotSignedIn(
        tr("You are not signed in, or your session has ended."), tr("Sign in with your token.")
    )


Visiting = Annotated[Visit, Depends(_visiting)]


async def _posting(request: Request, visit: Annotated[Visit | None, Depends(find_visit)]) -> Visit:
    """Return the session of a form. One whose session has ended is left in `request.state.unsent`."""
    _refuse_other_sites(request)
    length = request.headers.get("content-length", "")[:12]
    is_ours = request.headers.get("origin", "").partition("://")[2] == request.headers.get("host") or (
        request.headers.get("sec-fetch-site") == "same-origin"
    )
    if not visit and not (is_ours and length.isdecimal() and int(length) <= _UNSENT_BYTES):
        raise _not_signed_in()
    # The form is parsed once, here. After a preview it has a field for each file that was kept.
    form = await request.form(max_files=IMPORT_FILES, max_fields=2 * IMPORT_FILES)
    sent = form.get(CSRF_FIELD)
    if (
        visit
        and isinstance(sent, str)
        and hmac.compare_digest(sent.encode(errors="replace"), visit.csrf.encode())
    ):
        return visit
    if is_ours:
        typed = ((name, value) for name, value in form.multi_items() if isinstance(value, str))
        request.state.unsent = [each for each in typed if each[0] not in (CSRF_FIELD, "action")]
    if not visit:
        raise _not_signed_in()
    raise Forbidden(
        tr("The form is not from this session."), tr("Load the page again, and send it once more.")
    )


Posting = Annotated[Visit, Depends(_posting)]


def sign_in(request: Request, response: Response, token: str) -> Visit:
    """Start a session for a token's holder, and set its cookie on the response that will be returned.

    Raises `NotSignedIn` for a bad token, and `TooManyTries` after several.
    """
    _refuse_other_sites(request)
    refusal = NotSignedIn(
        tr("That token is unknown, expired or revoked."), tr("Check it, or ask for a new one.")
    )
    return _start(request, response, service_of(request).access.holder(token.strip()), refusal)


def sign_out(request: Request, response: Response) -> None:
    """End the session, here and in the store."""
    service_of(request).access.close_session(request.cookies.get(COOKIE, ""))
    response.delete_cookie(COOKIE, httponly=True)
    response.headers["Clear-Site-Data"] = '"cache"'  # The forms that were kept for the Back button.


@router.get(LINK_PATH)
def follow_link(request: Request, code: str = "") -> Response:
    """Sign in by the one-time link that `serve` prints."""
    response = RedirectResponse("/", 303)
    remedy = tr("Sign in with your token, or ask whoever runs the service for a new link.")
    refusal = NotSignedIn(tr("That link has been used, or has expired."), remedy)
    _start(request, response, service_of(request).access.redeem_code(code), refusal)
    return response


def _count_failure(request: Request, kind: str) -> None:
    """Raise `TooManyTries` past the limit. Good tokens never come here, so no script locks an office out."""
    if not service_of(request).failed_sign_ins.hit(
        FAILURES, kind, request.client.host if request.client else ""
    ):
        raise TooManyTries(
            tr("Too many sign-ins from your address have failed."), tr("Try again in a minute.")
        )


def _start(request: Request, response: Response, caller: Caller | None, refusal: NotSignedIn) -> Visit:
    if caller is None:
        _count_failure(request, "browser")
        raise refusal
    request.state.caller = caller
    secret = service_of(request).access.open_session(caller)
    # Lax and not Strict, so that a link in a colleague's message opens signed in.
    response.set_cookie(
        COOKIE,
        secret,
        max_age=int(SESSION_LIFE.total_seconds()),
        httponly=True,
        samesite="lax",
        secure=request.url.scheme == "https",
    )
    return _visit(caller, secret)


def _refuse_other_sites(request: Request) -> None:
    """Browsers say where a request comes from. This also guards the sign-in form, which has no session."""
    if request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none"):
        raise Forbidden(
            tr("The form was sent from another site."), tr("Open asfiled's own page, and send it there.")
        )
