"""What surrounds every request: its language, a limit on its size, security headers and a line in the log."""

import logging
import traceback
from collections.abc import Callable
from time import perf_counter

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, QueryParams
from starlette.middleware.body_limit import RequestBodyLimitMiddleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from asfiled.api.errors import TooLarge
from asfiled.domain.limits import FILE_BYTES, YAML_BYTES
from asfiled.language import ENGLISH, LANGUAGES, tr, using_language

POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
"""Styles and scripts come from our own files only, never inline."""

_SIGN_IN_BYTES = 1 << 20
"""That form is the only one that is read before its sender is known."""
_HEADERS = {
    b"content-security-policy": POLICY.encode(),
    b"x-content-type-options": b"nosniff",
    b"x-frame-options": b"DENY",
    b"referrer-policy": b"same-origin",
    b"cross-origin-opener-policy": b"same-origin",
    b"cross-origin-resource-policy": b"same-origin",
    b"cache-control": b"no-store",
}
"""Each is added unless the response has its own."""

log = logging.getLogger("asfiled.service")


class RequestMiddleware:
    def __init__(self, app: ASGIApp, on_fault: Callable[[Request, Exception], Response]) -> None:
        self.app, self.on_fault = app, on_fault

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        with using_language(_language(scope)):
            await self._serve(scope, receive, send)

    async def _serve(self, scope: Scope, receive: Receive, send: Send) -> None:
        began, status = perf_counter(), 0
        state = scope.setdefault("state", {})

        async def send_with_headers(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                own = {name for name, _ in message["headers"]}
                message["headers"] = [*message["headers"], *(h for h in _HEADERS.items() if h[0] not in own)]
            await send(message)

        try:
            await self._within_limit(scope, receive, send_with_headers)
        except Exception as error:
            # The error's own words could quote a request, so only its kind and place are logged.
            frames = traceback.extract_tb(error.__traceback__)[-8:]
            state["error"] = [type(error).__name__, *(f"{each.filename}:{each.lineno}" for each in frames)]
            if not status:
                await self.on_fault(Request(scope), error)(scope, receive, send_with_headers)
        _log(scope, status, perf_counter() - began)

    async def _within_limit(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Run the request under Starlette's limit on its body, and replace its bare 413 by our refusal."""
        limit, too_large = _body_limit(scope), False

        async def send_unless_too_large(message: Message) -> None:
            nonlocal too_large
            too_large = too_large or message.get("status") == 413
            if not too_large:
                await send(message)

        await RequestBodyLimitMiddleware(self.app, limit)(scope, receive, send_unless_too_large)
        if too_large:
            refusal = TooLarge(
                tr("The request is over {limit} MB.", limit=limit >> 20),
                tr("Send the files in several parts."),
            )
            response = await run_in_threadpool(self.on_fault, Request(scope), refusal)
            await response(scope, receive, send)


def _language(scope: Scope) -> str:
    """Return the language that `lang` names. Pages also heed the browser, which lists its best first."""
    wanted = [QueryParams(scope["query_string"]).get("lang", "").strip()]
    if not scope["path"].startswith("/api/"):
        accepted = Headers(scope=scope).get("accept-language", "")
        wanted += (part.strip()[:2].lower() for part in accepted.split(","))
    return next((lang for lang in wanted if lang in LANGUAGES), ENGLISH)


def _body_limit(scope: Scope) -> int:
    if scope["path"] == "/sign-in":
        return _SIGN_IN_BYTES
    return FILE_BYTES if Headers(scope=scope).get("content-type", "").startswith("multipart/") else YAML_BYTES


def _log(scope: Scope, status: int, seconds: float) -> None:
    """Queries, headers and bodies are left out: they may hold secrets or confidential figures."""
    level = logging.ERROR if status >= 500 else logging.INFO
    if not log.isEnabledFor(level):
        return
    caller = scope["state"].get("caller")
    line = {
        "method": scope["method"],
        "path": scope["path"],
        "status": status,
        "ms": round(seconds * 1000, 1),
        "address": scope["client"][0] if scope.get("client") else None,
        "caller": caller and caller.name,
        "token_id": caller and caller.token,
    }
    if error := scope["state"].get("error"):
        line["error"] = error
    log.log(level, "request", extra={"fields": line})
