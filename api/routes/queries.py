"""The routes of the queries. Their parameters are made from the queries' options."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from inspect import Parameter, Signature
from io import BytesIO
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated, Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from fastapi import APIRouter, File, Query, Request, Response, UploadFile

from asfiled.api import parameters as p
from asfiled.api.routes.admission import PREFIX, router_for
from asfiled.api.routes.command_requests import source_of
from asfiled.api.routes.responses import download, files_of, listing, queries_for, respond
from asfiled.api.service import service_of
from asfiled.domain.text import in_language
from asfiled.formats.files import Source
from asfiled.formats.filings.primap2.export import write_export
from asfiled.formats.layouts.worksheet_workbook import worksheet_files
from asfiled.formats.outputs import DOCUMENT_FORMATS, render
from asfiled.ledger.queries import Queries
from asfiled.projections.queries import options as q
from asfiled.projections.queries.base_options import Options, public_options
from asfiled.projections.queries.categories import CategoryRow
from asfiled.projections.queries.check import CheckRow
from asfiled.projections.queries.diagnose import DiagnosisRow
from asfiled.projections.queries.explain import ExplanationRow
from asfiled.projections.queries.history import HistoryRow
from asfiled.projections.queries.inventories import InventoryRow
from asfiled.projections.queries.key_categories import KeyCategoryRow
from asfiled.projections.queries.lines import LineMeasureRow
from asfiled.projections.queries.progress import ProgressRow
from asfiled.projections.queries.results import ResultRow
from asfiled.projections.queries.review_list import ReviewItemRow
from asfiled.projections.queries.review_show import ThreadRow
from asfiled.projections.queries.series import SeriesRow
from asfiled.projections.queries.submissions import SubmissionRow
from asfiled.projections.queries.trace import TraceRow
from asfiled.projections.queries.uncertainty import UncertaintyRow
from asfiled.projections.recalculation.cells import RecalculationRow

figures, whole_store = router_for("reviewer", "Figures"), router_for("reviewer", "Figures", PREFIX)
review, documents = router_for("reviewer", "Review"), router_for("reviewer", "Documents")
team = router_for("coordinator", "Worksheets")
ROUTERS = (team, figures, whole_store, review, documents)

_PATH_PARAMETERS = {"inventory": p.Inventory, "submission": p.Submission, "code": p.Code, "id": p.ItemId}
_OPTION_IN_PATH = {"submission": "submission", "code": "category", "id": "id"}

Responder = Callable[[Request, Queries, Any, Any], Response]
"""Is given the request, the caller's queries, the options and the common parameters."""


def _send_rows(request: Request, queries: Queries, options: Options, paging: p.Listing) -> Response:
    with service_of(request).heavy_work_lock if options.is_heavy else nullcontext():
        answer = queries.run(options)
    return respond(request, queries, answer, paging)


def _send_document(
    request: Request,
    queries: Queries,
    options: Options,
    file: p.DocumentFile,
    template: Source | None = None,
) -> Response:
    with service_of(request).heavy_work_lock:
        answer = queries.run(options)
        data = render(answer, file.format, template=template)
    return download(request, queries, data, file.format, answer.query, *answer.subject)


def _send_export(
    request: Request, queries: Queries, options: q.ExportOptions, reading: p.Reading
) -> Response:
    packed = BytesIO()
    with service_of(request).heavy_work_lock, TemporaryDirectory() as folder, ZipFile(packed, "w") as archive:
        answer = queries.run(options)
        # A bare ZipInfo has no time, so the same figures give the same archive and ETag.
        for file in write_export(answer, f"{folder}/"):
            archive.writestr(ZipInfo(file.name), file.read_bytes(), ZIP_DEFLATED)
        if notes := "".join(f"{in_language(note, reading.lang)}\n" for note in answer.notes):
            archive.writestr(ZipInfo("notes.txt"), notes)
    return download(request, queries, packed.getvalue(), "zip", options.submission, options.layout)


def _send_worksheets(
    request: Request, queries: Queries, options: q.WorksheetOptions, _: p.Reading
) -> Response:
    with service_of(request).heavy_work_lock:
        answer = queries.run(options)
        files = worksheet_files(answer)
    if not options.by:
        return download(request, queries, next(iter(files.values())), "xlsx", answer.query, *answer.subject)
    with ZipFile(packed := BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(ZipInfo(name), data)
    return download(request, queries, packed.getvalue(), "zip", "worksheets", *answer.subject)


Gives = tuple[Responder, type[p.Reading], dict[str, Any]]
"""What a route gives: how it responds, the parameters that it shares with others, and its OpenAPI."""

DOCUMENT: Gives = (
    _send_document,
    p.DocumentFile,
    {"response_class": Response, "responses": files_of(*DOCUMENT_FORMATS)},
)
EXPORT: Gives = _send_export, p.Reading, {"response_class": Response, "responses": files_of("zip")}
WORKSHEETS: Gives = (
    _send_worksheets,
    p.Reading,
    {"response_class": Response, "responses": files_of("xlsx", "zip")},
)


def rows(row: type) -> Gives:
    return _send_rows, p.Listing, listing(row)


def route(
    router: APIRouter,
    path: str,
    struct: type[Options],
    gives: Gives,
    description: str,
    **changes: Mapping[str, Any],
) -> None:
    """Add a query's route. `{submission}` and `{code}` in the path give `submission` and `category`.

    `changes` gives an option another `name` in the query string, or more arguments for pydantic's `Field`.
    """
    send, common, openapi = gives
    in_path = {name: kind for name, kind in _PATH_PARAMETERS.items() if f"{{{name}}}" in router.prefix + path}
    from_path = {option: name for name, option in _OPTION_IN_PATH.items() if name in in_path}
    model = p.parameter_model(struct, common, from_path, changes)
    names = {o.name: changes.get(o.name, {}).get("name", o.name) for o in public_options(struct)} | from_path

    def endpoint(request: Request, asked: p.Reading, **path_values: str) -> Response:
        given = vars(asked) | path_values
        options = struct.of(**{option: given[name] for option, name in names.items()})
        return send(request, queries_for(request, path_values.get("inventory"), asked), options, asked)

    endpoint.__annotations__ = {"request": Request, **in_path, "asked": Annotated[model, Query()]}
    endpoint.__signature__ = Signature(  # type: ignore[attr-defined]
        [
            Parameter(name, Parameter.KEYWORD_ONLY, annotation=kind)
            for name, kind in endpoint.__annotations__.items()
        ]
    )
    router.get(path, name=struct.query.replace("-", "_"), description=description, **openapi)(endpoint)


route(
    whole_store,
    "/inventories",
    q.InventoriesOptions,
    rows(InventoryRow),
    "List the inventories that the caller may see.",
)
route(
    figures,
    "/submissions",
    q.SubmissionsOptions,
    rows(SubmissionRow),
    "List the submissions, with who approved and who sealed them.",
)
route(
    figures,
    "/submissions/{submission}/results",
    q.ResultsOptions,
    rows(ResultRow),
    "Give the figures as submitted.",
    seed={"ge": 0},
)
route(
    figures,
    "/submissions/{submission}/lines",
    q.LinesOptions,
    rows(LineMeasureRow),
    "List the rows of the background tables: activity, emission and recovery.",
)
route(
    figures,
    "/recalculations",
    q.RecalcOptions,
    rows(RecalculationRow),
    "Give what changed between two submissions, and why.",
)
route(
    figures,
    "/explanations",
    q.ExplainOptions,
    rows(ExplanationRow),
    "Give how much of each change each cause accounts for.",
)
route(
    figures,
    "/diagnoses",
    q.DiagnoseOptions,
    rows(DiagnosisRow),
    "Split each change into activity, factor and recovery, with hints at its cause.",
)
route(figures, "/categories", q.CategoriesOptions, rows(CategoryRow), "List the tree of categories.")
route(
    figures,
    "/categories/{code}/series",
    q.SeriesOptions,
    rows(SeriesRow),
    "Follow a category's figures through all submissions.",
)
route(
    figures, "/categories/{code}/history", q.HistoryOptions, rows(HistoryRow), "List a category's revisions."
)
route(
    review,
    "/categories/{code}/trace",
    q.TraceOptions,
    rows(TraceRow),
    "Give one figure's tree of formulas and inputs, each with the revision that set it.",
    limit={"name": "nodes"},
)
route(
    review,
    "/submissions/{submission}/check",
    q.CheckOptions,
    rows(CheckRow),
    "List what a reviewer would ask about. The status is 200 whatever it finds.",
)
route(
    review,
    "/submissions/{submission}/key-categories",
    q.KeyCategoriesOptions,
    rows(KeyCategoryRow),
    "Find the key categories by level and trend (IPCC Approach 1).",
)
route(
    review,
    "/submissions/{submission}/uncertainty",
    q.UncertaintyOptions,
    rows(UncertaintyRow),
    "Give the uncertainty of the national totals and their trends (the IPCC's table 3.2).",
)
route(review, "/review-items", q.ReviewListOptions, rows(ReviewItemRow), "List the review items.")
route(
    review,
    "/review-items/{id}",
    q.ReviewShowOptions,
    rows(ThreadRow),
    "Give a review item with its replies, and the effects of the revisions that it prompted.",
)
route(documents, "/report", q.ReportOptions, DOCUMENT, "Give the recalculation chapter.")
route(documents, "/categories/{code}/sheet", q.SheetOptions, DOCUMENT, "Give a category's method document.")
route(
    documents,
    "/submissions/{submission}/export",
    q.ExportOptions,
    EXPORT,
    "Give a submission's figures for other tools: a zip archive of the layout's files, and any notes.",
)
route(
    team,
    "/submissions/{submission}/worksheet",
    q.WorksheetOptions,
    WORKSHEETS,
    "Give what is still unexplained as an Excel file to fill in, or with `by` a zip archive of them.",
)
route(
    team,
    "/submissions/{submission}/progress",
    q.ProgressOptions,
    rows(ProgressRow),
    "Give how much of the recalculation has its reasons, by owner.",
)


if TYPE_CHECKING:
    ReportParameters = p.DocumentFile
else:
    ReportParameters = p.parameter_model(q.ReportOptions, p.DocumentFile, (), {})


@documents.post("/report", **DOCUMENT[2])
def report_with_template(
    request: Request,
    inventory: p.Inventory,
    asked: Annotated[ReportParameters, Query()],
    template: Annotated[UploadFile, File(description="A .docx or .dotx file.")],
) -> Response:
    """Give the recalculation chapter in a template's styles, headers and page. Nothing is stored."""
    options = q.ReportOptions.of(**{o.name: getattr(asked, o.name) for o in public_options(q.ReportOptions)})
    return _send_document(
        request, queries_for(request, inventory, asked), options, asked, source_of(template)
    )
