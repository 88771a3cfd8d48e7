"""The routes that give documents and files for others."""

from io import BytesIO
from tempfile import TemporaryDirectory
from typing import Annotated, Literal, get_args
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from fastapi import Query, Request, Response
from pydantic import Field

from asfiled.api import parameters as p
from asfiled.api.routes.admission import router_for
from asfiled.api.routes.responses import download, files_of, queries_for
from asfiled.api.service import service_of
from asfiled.domain.text import in_language
from asfiled.formats.publications import export_files, report_file, sheet_file
from asfiled.projections.reports.chapter import ChapterScope

router = router_for("reviewer", "Documents")

_DOCUMENTS = files_of(*get_args(p.DocumentFormat))


class DocumentAsked(p.Reading):
    format: p.DocumentFormat = "docx"


class ReportAsked(DocumentAsked, p.Filter, p.Pair):
    base_year: int | None = Field(None, description="Where the trend starts; by default 1990.")
    depth: int = Field(3, ge=1, description="List categories so deep: 2 is 1.A, 3 is 1.A.1.")
    gwp: Literal["latest", "as-filed"] = Field("latest", description="Whose GWPs each side is in.")
    split: Literal["plain", "shapley"] = Field("plain", description="In recorded order, or over all orders.")


class SheetAsked(DocumentAsked, p.CellFilter, p.InSubmission):
    pass


class ExportAsked(p.Reading, p.Filter):
    layout: Literal["primap2"] = Field("primap2", description="PRIMAP2's interchange format.")


@router.get("/report", response_class=Response, responses=_DOCUMENTS)
def report(request: Request, inventory: p.Inventory, asked: Annotated[ReportAsked, Query()]) -> Response:
    """Give the recalculation chapter."""
    queries, sides = queries_for(request, inventory, asked), (asked.previous, asked.latest)
    scope = ChapterScope(**asked.model_dump(include={"gwp", "split", "base_year", "depth"}))
    with service_of(request).heavy_work_lock:
        data = report_file(queries.view(), *sides, asked.selection(), scope, asked.format, lang=asked.lang)
    return download(request, queries, data, asked.format, "report", *sides)


@router.get("/categories/{code}/sheet", response_class=Response, responses=_DOCUMENTS)
def sheet(
    request: Request, inventory: p.Inventory, code: p.Code, asked: Annotated[SheetAsked, Query()]
) -> Response:
    """Give a category's method document."""
    queries = queries_for(request, inventory, asked)
    with service_of(request).heavy_work_lock:
        data = sheet_file(
            queries.view(), code, asked.submission, asked.selection(), asked.format, lang=asked.lang
        )
    return download(request, queries, data, asked.format, "sheet", code, asked.submission)


@router.get("/submissions/{submission}/export", response_class=Response, responses=files_of("zip"))
def export(
    request: Request, inventory: p.Inventory, submission: p.Submission, asked: Annotated[ExportAsked, Query()]
) -> Response:
    """Give a submission's figures for other tools: a zip archive of the layout's files, and any notes."""
    queries, packed = queries_for(request, inventory, asked), BytesIO()
    with service_of(request).heavy_work_lock, TemporaryDirectory() as folder, ZipFile(packed, "w") as archive:
        files, notes = export_files(queries.view(), submission, asked.selection(), asked.layout, f"{folder}/")
        # A bare ZipInfo has no time, so the same figures give the same archive and ETag.
        for file in files:
            archive.writestr(ZipInfo(file.name), file.read_bytes(), ZIP_DEFLATED)
        if notes:
            archive.writestr(ZipInfo("notes.txt"), "".join(f"{in_language(n, asked.lang)}\n" for n in notes))
    return download(request, queries, packed.getvalue(), "zip", submission, asked.layout)
