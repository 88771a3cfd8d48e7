"""The routes that record. The actor is always the token's holder."""

from hashlib import sha256
from typing import Annotated, Any, TypeVar

from fastapi import Depends, File, Path, Query, Request, Response, UploadFile
from msgspec.structs import replace
from pydantic import Field

from asfiled.api import parameters as p
from asfiled.api.routes.admission import caller_of, router_for
from asfiled.api.routes.command_requests import (
    CommandResult,
    DryRunParameters,
    TheRequest,
    command_result,
    source_of,
)
from asfiled.api.service import service_of
from asfiled.domain.declarations import RevisionBatch
from asfiled.domain.errors import Refusal
from asfiled.domain.revisions import KINDS, Revision
from asfiled.domain.text import Text
from asfiled.formats.files import Source
from asfiled.formats.revisions.batches import batch_from_uploads, is_workbook
from asfiled.formats.revisions.nodes import file_nodes
from asfiled.formats.revisions.revision_file import batch_from_source
from asfiled.formats.revisions.single_revision import read_revision
from asfiled.language import tr
from asfiled.ledger.commands import Commands
from asfiled.ledger.outcomes import Outcome
from asfiled.projections.view import InventoryView

router = router_for("coordinator", "Recording")
admin_router = router_for("admin", "Recording")

Id = Annotated[str, Path(description="The id of a revision or an import.", examples=["fuel-survey-2025"])]
Options = TypeVar("Options", bound=p.Strict)
Words = str | dict[str, str]

_EXAMPLE = {
    "revisions": [
        {
            "id": "fuel-survey-2025",
            "submission": 2025,
            "category": "1.A.1",
            "kind": "activity-data",
            "reason": "Fuel use follows the new survey.",
        }
    ]
}
_LIST = {"type": "array", "items": {"type": "object"}}
_REVISION_FILE: dict[str, Any] = {
    "description": "A revision file. Tables come under `values`: `file` is refused.",
    "type": "object",
    "properties": {
        "inventory": {"type": ["object", "string"]},
        "submissions": {"type": "array"},
        "categories": {"type": "array"},
        "units": {"type": "array", "items": {"type": "string"}},
        "revisions": _LIST,
    },
    "additionalProperties": False,
}


class ReasonBody(p.Strict, title="Because"):
    __qualname__ = "Because"  # Its released name in OpenAPI.

    reason: Words = Field(description="Text, or text by language.", examples=["Entered twice."])

    def words(self) -> Text:
        return file_nodes([self.reason], "reason")[0].words()


class OneRevision(p.Strict):
    submission: str | int = Field(examples=["2025"])
    kind: str | list[str] = Field(description=", ".join(KINDS), examples=["activity-data"])
    reason: Words = Field(description="Text, or text by language.", examples=["A new fuel survey."])
    set: list[str] = Field([], description="As `NAME[YEAR]=VALUE`.", examples=[["fuel[2020]=41.5"]])
    unit: list[str] = Field([], description="As `NAME=UNIT`, if it is new or another.", examples=[[]])
    gases: list[str] = Field([], description="The reason holds only for these gases.")
    years: list[str | int] = Field([], description="The reason holds only for these years.")
    reference: Words | None = None
    author: str | None = Field(None, description="Who made the change. It does not replace the actor.")
    prompted_by: Words | None = None
    replaces: str | None = None
    id: str | None = Field(None, description="By default one is generated.")
    drivers: list[str] = Field([], description="It explains these, each `DRIVER` or `GAS=DRIVER`.")
    lines: list[str] = Field([], description="Only these lines' drivers.")
    effects: list[str] = Field([], description="As `GAS[YEAR]=AMOUNT`, or the one word `none`.")
    beneath: bool = Field(True, description="False for only what the category changed beyond its parts.")
    uncertainty: list[str] = Field([], description="A figure's ± %, as `CO2:activity=5,factor=2`.")


class Accepting(p.Strict):
    rule: str = Field(examples=["series-break"])
    category: str = Field(description="`4.B.*` adds those beneath.", examples=["4.B.1"])
    note: Words = Field(description="Text, or text by language.", examples=["A plant closed."])
    gas: str | list[str] = Field([], description="Only these gases.")


class Opening(p.Strict):
    gwp: str | None = Field(None, description="SAR, AR4, AR5 or AR6; by default the preceding one's.")
    years: str | None = Field(
        None, description="As 1990-2023; by default the preceding one's, and those since."
    )


class Sealing(p.Strict):
    allow_unknown: bool = Field(False, description="Seal although some figures are unknown.")


class Uploading(DryRunParameters):
    encoding: str | None = Field(None, description="That of text files, as cp1251, if the guess is wrong.")


class Importing(Uploading, Sealing):
    gwp: str | None = Field(None, description="SAR, AR4, AR5 or AR6.")
    seal: bool = Field(False, description="Declare the filing complete, and seal it. For admins.")
    complete: bool = Field(False, description="Declare the filing complete, and leave it a draft.")


async def _body(request: Request) -> bytes:
    return await request.body()


async def _only_files(request: Request) -> None:
    for name, value in (await request.form()).multi_items():
        if isinstance(value, str) or name not in ("file", "files", "tables"):
            raise Refusal(
                tr("The form's '{name}' is not a file that this takes.", name=name),
                tr("Options go in the address."),
            )


def _either(asked: Options, given: Options | None) -> Options:
    """Take the options from the address, the body or both: one that went unread could do harm."""
    return asked.model_copy(update=given.model_dump(exclude_unset=True)) if given else asked


@router.post(
    "/revisions",
    response_model=CommandResult,
    openapi_extra={
        "requestBody": {
            "required": True,
            "content": {"application/json": {"schema": _REVISION_FILE, "example": _EXAMPLE}},
        }
    },
)
def apply(
    write: TheRequest, body: Annotated[bytes, Depends(_body)], asked: Annotated[DryRunParameters, Query()]
) -> Response:
    """Record a revision file, all or nothing."""
    # Our own reader takes the bytes: a JSON parser would let a repeated key pass, and read 4.10 as 4.1.
    batch = batch_from_source(Source("request", body))
    return _applied(write.commands(sha256(body).hexdigest(), asked), batch)


@router.post("/revision-files", response_model=CommandResult)
def apply_files(
    write: TheRequest,
    asked: Annotated[Uploading, Query()],
    file: Annotated[UploadFile, File(description="A revision file, in YAML or JSON, or a worksheet.")],
    _: Annotated[None, Depends(_only_files)],
    tables: Annotated[
        list[UploadFile], File(default_factory=list, description="Those that it names, or more worksheets.")
    ],
) -> Response:
    """Record an uploaded revision file, with the CSV and Excel tables that it names, or worksheets."""
    source, *others = sources = [source_of(each, asked.encoding) for each in (file, *tables)]
    named = {each.name: each for each in others}
    batch = batch_from_uploads(sources) if is_workbook(source) else batch_from_source(source, named)
    return _applied(write.commands([each.sha256 for each in sources], asked), batch)


def _applied(commands: Commands, batch: RevisionBatch) -> Response:
    outcome = commands.apply(batch)
    offered = dict.fromkeys([*(each.heading.id for each in batch.revisions), *outcome.skipped])
    outcome.skipped = [name for name in offered if name not in outcome.recorded]
    return command_result(outcome)


@router.post("/categories/{code}/record", response_model=CommandResult)
def record(
    write: TheRequest, code: p.Code, given: OneRevision, asked: Annotated[DryRunParameters, Query()]
) -> Response:
    """Record one revision with no file."""
    kinds = [given.kind] if isinstance(given.kind, str) else given.kind
    optional = given.model_dump(exclude={"submission", "kind", "reason", "set", "unit"})
    revision = read_revision(
        code, given.submission, kinds, given.reason, sets=given.set, units=given.unit, **optional
    )
    caller = caller_of(write.request)
    view = service_of(write.request).queries(caller, write.inventory).view()
    twins, others = _own_revisions(view, revision, caller.name)
    commands = write.commands(given.model_dump(), asked, once=others if write.version is None else None)
    outcome = commands.record(revision)
    if not outcome.recorded:
        outcome.skipped = twins[-1:]
    return command_result(outcome)


def _own_revisions(view: InventoryView, offered: Revision, actor: str) -> tuple[list[str], list[str]]:
    """Return the actor's revisions of this category: the standing twins of the one offered, and the rest.

    While the rest are the same, the same request is a retry. After another revision or a withdrawal it is
    meant again, as when a value is set, changed and set back.
    """
    (change,) = offered.changes
    category_id, twins, others = view.index.find(change.category), list[str](), list[str]()
    said = replace(offered.heading, id=""), replace(change, category="")
    for revision in sorted(view.state.revisions.values(), key=lambda each: each.recorded.position):
        if revision.recorded.actor == actor and category_id in revision.changes:
            stored = replace(revision.heading, id=""), replace(revision.changes[category_id], category="")
            is_twin = not revision.withdrawn and stored == said
            (twins if is_twin else others).append(revision.id)
    return twins, others


@router.post("/revisions/{id}/withdraw", response_model=CommandResult)
def withdraw(
    write: TheRequest, id: Id, given: ReasonBody, asked: Annotated[DryRunParameters, Query()]
) -> Response:
    """Undo a revision or an import. It stays in the log, marked withdrawn."""
    return command_result(write.commands(given.reason, asked, once=True).withdraw(id, given.words()))


@router.post("/revisions/{id}/annotate", response_model=CommandResult)
def annotate(write: TheRequest, id: Id, given: ReasonBody, asked: Annotated[p.Strict, Query()]) -> Response:
    """Add to a revision's reason, or put a note on an import."""
    return command_result(write.commands(given.reason, once=True).annotate(id, given.words()))


@router.post("/submissions/{submission}/import", response_model=CommandResult)
def import_figures(
    write: TheRequest,
    submission: p.Submission,
    asked: Annotated[Importing, Query()],
    _: Annotated[None, Depends(_only_files)],
    files: Annotated[list[UploadFile], File(description="Tables, workbooks or zip archives.")],
) -> Response:
    """Import figures as they were filed."""
    from asfiled.formats.filings.detect import read_filings

    sources = list(map(source_of, files))
    role = "admin" if asked.seal else "coordinator"
    commands = write.commands([each.sha256 for each in sources], asked, role=role)
    with service_of(write.request).heavy_work_lock:
        reading = read_filings(sources, party=write.inventory, gwp=asked.gwp, encoding=asked.encoding)
    outcome = commands.import_filings(
        reading.filings,
        submission,
        gwp=asked.gwp,
        seal=asked.seal,
        complete=asked.complete,
        allow_unknown=asked.allow_unknown,
    )
    outcome.messages += reading.account()
    return command_result(outcome)


@router.post("/submissions/{submission}/open", response_model=CommandResult)
def open_draft(
    write: TheRequest,
    submission: p.Submission,
    asked: Annotated[Opening, Query()],
    given: Opening | None = None,
) -> Response:
    """Open the next draft, or a resubmission such as 2019v2."""
    asked = _either(asked, given)
    # After a discard, the same request is meant again.
    service = service_of(write.request)
    discards = sum(each.discards for each in service.store.inventories(write.inventory))
    return command_result(
        write.commands(asked.model_dump(), once=discards or True).open(
            submission, gwp=asked.gwp, years=asked.years
        )
    )


@router.post("/submissions/{submission}/discard", response_model=CommandResult)
def discard(
    write: TheRequest, submission: p.Submission, given: ReasonBody, asked: Annotated[p.Strict, Query()]
) -> Response:
    """Give up a draft that has nothing in force. It stays in the log, and its id can be used again."""
    return command_result(write.commands(given.reason).discard(submission, given.words()))


@router.post("/submissions/{submission}/accept", response_model=CommandResult)
def accept(
    write: TheRequest, submission: p.Submission, given: Accepting, asked: Annotated[p.Strict, Query()]
) -> Response:
    """Answer a warning of `check`. It stays accepted while the finding stays the same."""
    commands, note = write.commands(given.model_dump()), file_nodes([given.note], "note")[0].words()
    return command_result(commands.accept(submission, given.rule, given.category, note, gas=given.gas))


@router.post("/submissions/{submission}/approve", response_model=CommandResult)
def approve(
    write: TheRequest,
    submission: p.Submission,
    asked: Annotated[p.Strict, Query()],
    given: p.Strict | None = None,
) -> Response:
    """Sign a draft as it stands, until it changes."""
    return command_result(write.commands().approve(submission))


@admin_router.post("/submissions/{submission}/seal", response_model=CommandResult)
def seal(
    write: TheRequest,
    submission: p.Submission,
    asked: Annotated[Sealing, Query()],
    given: Sealing | None = None,
) -> Response:
    """Freeze a draft, and give its digest."""
    asked = _either(asked, given)
    outcome = write.commands(asked.model_dump(), role="admin").seal(
        submission, allow_unknown=asked.allow_unknown
    )
    return command_result(outcome if outcome.digest else _with_digest(write, submission, outcome))


def _with_digest(write: TheRequest, submission: str, outcome: Outcome) -> Outcome:
    """A retry is answered from the record of commands, which does not hold the digest."""
    view = service_of(write.request).queries(caller_of(write.request), write.inventory).view()
    held = view.state.submission(submission).seal
    outcome.digest = held.digest if held else None
    return outcome
