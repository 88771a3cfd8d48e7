"""The routes that look after a whole store, for admins whose token is not limited to one inventory."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

from fastapi import APIRouter, File, Query, Request, Response, UploadFile
from fastapi.responses import FileResponse
from pydantic import BaseModel, Field
from starlette.background import BackgroundTask

from asfiled.api import parameters as p
from asfiled.api.routes.admission import PREFIX, router_for
from asfiled.api.routes.command_requests import CommandResult, command_result
from asfiled.api.routes.responses import listing, respond
from asfiled.api.service import TheService, service_of
from asfiled.domain.errors import Refusal
from asfiled.ledger.archive import verify as verifying
from asfiled.ledger.archive.dump import dump as dump_store
from asfiled.ledger.archive.rebuild import rebuild as rebuild_store
from asfiled.ledger.archive.restore import restore as restore_store

router = router_for("admin", "The store", PREFIX, whole_store=True)
health_router = APIRouter(tags=["The store"])

_DUMP_TYPE = "application/jsonl"


class Health(BaseModel):
    status: str = Field(examples=["ok"])


class VerifyParameters(p.Paging):
    expect: list[str] = Field([], description="A seal's digest or a head hash that you have kept.")


@health_router.get("/health", openapi_extra={"security": []})
def health(service: TheService) -> Health:
    """Answer 200 if the store can be read, and otherwise 503. It takes no token."""
    service.cache.head()
    return Health(status="ok")


@router.get("/verify", **listing(verifying.VerificationRow))
def verify(request: Request, asked: Annotated[VerifyParameters, Query()]) -> Response:
    """Check the log, every seal and the read tables. It changes nothing."""
    service = service_of(request)
    with service.heavy_work_lock:
        answer = verifying.verify(service.store, asked.expect)
    return respond(request, None, answer, asked)


@router.post("/rebuild", response_model=CommandResult)
def rebuild(service: TheService, asked: Annotated[p.Strict, Query()]) -> Response:
    """Make the read tables again from the log."""
    with service.heavy_work_lock:
        return command_result(rebuild_store(service.store))


@router.get("/dump", response_class=FileResponse, responses={200: {"content": {_DUMP_TYPE: {}}}})
def dump(request: Request, asked: Annotated[p.Strict, Query()]) -> Response:
    """Give the whole log as JSON Lines. The ETag is its head hash."""
    folder = TemporaryDirectory()
    path = Path(folder.name, "asfiled.jsonl")
    headers = {"ETag": f'"{dump_store(service_of(request).store, path).digest}"'}
    return FileResponse(path, 200, headers, _DUMP_TYPE, BackgroundTask(folder.cleanup), path.name)


@router.post("/restore", response_model=CommandResult)
def restore(
    service: TheService,
    asked: Annotated[p.Strict, Query()],
    file: Annotated[UploadFile, File(description="What `dump` gave.")],
) -> Response:
    """Fill a store that has no inventory yet from a dump."""
    with service.heavy_work_lock, TemporaryDirectory() as folder:
        path = Path(folder, "upload")
        with path.open("wb") as copy:
            shutil.copyfileobj(file.file, copy)
        try:
            return command_result(restore_store(service.store, path))
        except Refusal as refusal:
            refusal.place = refusal.place.replace(str(path), "the dump")
            raise
