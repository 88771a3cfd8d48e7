"""An answer as a page of rows or as a file, under an ETag."""

import re
from contextlib import nullcontext
from hashlib import sha256
from typing import Any, Generic, TypeVar, cast, get_args
from weakref import WeakKeyDictionary
from zlib import crc32

from fastapi import Request, Response
from pydantic import BaseModel, Field, create_model
from pydantic_core import to_json

from asfiled.api.parameters import PAGE_ROWS, Paging, Reading, Strict
from asfiled.api.routes.admission import caller_of
from asfiled.api.service import service_of
from asfiled.domain.errors import Conflict
from asfiled.domain.text import in_language
from asfiled.formats.outputs import RECORD_FORMATS, render
from asfiled.language import tr
from asfiled.ledger.queries import Queries
from asfiled.projections.queries.answer import Answer
from asfiled.projections.rows import Row, columns_of

_OFFICE = "application/vnd.openxmlformats-officedocument"
MEDIA_TYPES = {
    "table": "text/plain",
    "csv": "text/csv",
    "json": "application/json",
    "md": "text/markdown",
    "html": "text/html",
    "xlsx": f"{_OFFICE}.spreadsheetml.sheet",
    "docx": f"{_OFFICE}.wordprocessingml.document",
    "zip": "application/zip",
}
_NAMING = {"inventory", "submission", "category", "gas", "year", "labels", "cause", "id", "rule", "node"}
"""The columns that tell one row of an answer from another."""

_ENCODED: WeakKeyDictionary[Answer, dict[int, tuple[bytes, bytes]]] = WeakKeyDictionary()
"""For each cached answer, the pages of the usual size by their first row: their JSON, and its hash."""

R = TypeVar("R", bound=BaseModel)


class Page(BaseModel, Generic[R]):
    rows: list[R]
    next: str | None = Field(description="The address of the next page, if there is one.")
    notes: list[str] = Field([], description="What a reader must know to take the figures rightly, if any.")


def files_of(*formats: str) -> dict[int | str, dict[str, Any]]:
    """Describe, for OpenAPI, the files that a route can give."""
    return {200: {"content": {MEDIA_TYPES[name]: {} for name in formats}}, 304: {"description": "Unchanged."}}


def listing(row: type) -> dict[str, Any]:
    """Describe, for OpenAPI, a route that gives rows of this `TypedDict` in pages or as a file."""
    columns: dict[str, Any] = {
        name: (kind, ...) if name in columns_of(row) else (get_args(kind)[0], None)
        for name, kind in row.__annotations__.items()
    }
    model, page = create_model(row.__name__, __base__=Strict, **columns), cast(Any, Page)
    formats = ("table", "csv", "md", "html", "xlsx", "docx")
    return {"response_model": page[model] | list[model], "responses": files_of(*formats)}  # type: ignore[valid-type]


def queries_for(request: Request, inventory: str | None, asked: Reading) -> Queries:
    head = getattr(request.state, "head", None)
    return service_of(request).queries(
        caller_of(request), inventory, known_at=asked.known_at, lang=asked.lang, head=head
    )


def respond(request: Request, queries: Queries | None, answer: Answer, asked: Paging) -> Response:
    """Give the page that was asked for, or with `format` the whole answer."""
    if asked.format:
        with nullcontext() if asked.format in RECORD_FORMATS else service_of(request).heavy_work_lock:
            data = render(answer, asked.format)
        if asked.format == "csv" and not data.isascii() and "authorization" not in request.headers:
            # A browser's download goes to Excel, which without the mark misreads Japanese.
            data = b"\xef\xbb\xbf" + data
        return download(request, queries, data, asked.format, answer.query, *answer.subject)
    rows, start = answer.rows, _resume(answer.rows, asked.cursor)
    rest: dict[str, object] = {"next": None}
    if (end := start + asked.limit) < len(rows):
        rest["next"] = str(request.url.include_query_params(cursor=f"{end}.{_mark(rows[end - 1])}"))
    if answer.notes:
        rest["notes"] = [in_language(note, answer.lang) for note in answer.notes]
    (listed, digest), ending = _page(answer, start, asked.limit), to_json(rest)[1:]
    body, headers = b'{"rows":%b,%b' % (listed, ending), {"X-Total-Count": str(len(rows))}
    return _tagged(request, queries, body, digest + ending, "application/json", headers)


def _page(answer: Answer, start: int, limit: int) -> tuple[bytes, bytes]:
    """Return some rows as JSON, and its hash."""
    usual = limit == PAGE_ROWS and start % limit == 0 and start < len(answer.rows)
    kept = _ENCODED.setdefault(answer, {}) if usual else {}
    if start not in kept:
        listed = to_json(answer.records(start, start + limit), inf_nan_mode="null")
        kept[start] = listed, sha256(listed).digest()
    return kept[start]


def download(request: Request, queries: Queries | None, data: bytes, format: str, *named: object) -> Response:
    """Give a file, named for the inventory and for those parts of `named` that are not None."""
    parts = (queries and queries.inventory, *named)
    stem = re.sub(r"[^A-Za-z0-9.-]+", "_", "-".join(str(part) for part in parts if part))
    headers = {
        "Content-Disposition": f'attachment; filename="{stem}.{"txt" if format == "table" else format}"'
    }
    return _tagged(request, queries, data, data, MEDIA_TYPES[format], headers)


def _tagged(
    request: Request,
    queries: Queries | None,
    body: bytes,
    essence: bytes,
    media_type: str,
    headers: dict[str, str],
) -> Response:
    """The ETag is a hash of `essence`, which stands for the body and for nothing else.

    The team's also begins with the inventory's version, for `If-Match`.
    """
    tag = sha256(essence).hexdigest()[:32]
    if queries and queries.inventory and caller_of(request).may("coordinator"):
        tag = f"{queries.view().state.inventory.working_version}-{tag}"
    headers |= {"ETag": f'"{tag}"', "Cache-Control": "private, no-cache", "Vary": "Authorization, Cookie"}
    if f'"{tag}"' in (known := request.headers.get("if-none-match", "")) or known == "*":
        return Response(status_code=304, headers=headers)
    return Response(body, headers=headers, media_type=media_type)


def _mark(row: Row) -> str:
    return f"{crc32(ascii([value for name, value in row.items() if name in _NAMING]).encode()):08x}"


def _resume(rows: list[Row], cursor: str | None) -> int:
    """Go on after the last row given, wherever it now is, so that a write repeats or skips none."""
    count, _, mark = (cursor or "0").partition(".")
    start = int(count)
    if not mark or (0 < start <= len(rows) and _mark(rows[start - 1]) == mark):
        return start
    if places := [place for place, row in enumerate(rows, 1) if _mark(row) == mark]:
        return min(places, key=lambda place: abs(place - start))
    raise Conflict(
        tr("The answer has changed since the page before."), tr("Start again from its first page.")
    )
