"""What the routes that record share: retries, stale views, uploads, and the answer to a command."""

import re
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Header, Request, Response, UploadFile
from pydantic import BaseModel, Field

from asfiled.api.parameters import PAGE_ROWS, Inventory, Language, Strict
from asfiled.api.routes.admission import caller_of
from asfiled.api.service import service_of
from asfiled.domain.errors import Conflict, Refusal
from asfiled.formats.files import Source
from asfiled.language import tr
from asfiled.ledger.commands import Commands
from asfiled.ledger.outcomes import Outcome
from asfiled.ledger.storage import read_tables


class DryRunParameters(Strict):
    dry_run: bool = Field(default=False, description="Give the effects, and store nothing.")
    lang: Language = Field(default="en", description="The language of the effects' reasons.")


class Preview(BaseModel):
    query: str = Field(examples=["explain"])
    rows: list[dict[str, Any]] = Field(description=f"The first {PAGE_ROWS:,}.")
    total: int


class CommandResult(BaseModel, title="Done"):
    __qualname__ = "Done"  # Its released name in OpenAPI.

    inventory: str = Field(examples=["EXAMPLE"])
    messages: list[str] = Field(examples=[["Recorded 1 revision: fuel-survey-2025."]])
    recorded: list[str] = Field(description="The new revisions or imports.", examples=[["fuel-survey-2025"]])
    skipped: list[str] = Field(description="The revisions that were on record already.", examples=[[]])
    submissions: list[str] = Field(description="Those that the command touched.", examples=[["2025"]])
    digest: str | None = Field(description="Of the submission just approved or sealed.", examples=[None])
    stored: bool = Field(description="False after a dry run or a retry, and when nothing was new.")
    version: int = Field(description="The inventory's version, for the next `If-Match`.", examples=[84])
    previews: list[Preview] = Field(description="The effects of a dry run.", examples=[[]])


@dataclass(frozen=True)
class CommandRequest:
    request: Request
    inventory: str
    key: str | None
    version: int | None

    def commands(
        self,
        content: object = None,
        asked: DryRunParameters | None = None,
        *,
        role: str = "coordinator",
        once: object = None,
    ) -> Commands:
        """Return the commands for this request, whose body `content` stands for.

        With no key, a request is known for a retry by the version that it names, or else by `once`:
        a command that would not itself notice a repeat gives what tells a meant one apart.
        """
        request, asked = self.request, asked or DryRunParameters()
        implied = None if self.version is None and once is None else repr((self.version, once))
        commands = service_of(request).commands(
            caller_of(request),
            self.inventory,
            role=role,
            key=f"key {self.key}" if self.key else implied,
            content=[request.url.path, sorted(request.query_params.multi_items()), content],
            expected_version=self.version,
            dry_run=asked.dry_run,
            lang=asked.lang,
        )
        if self.key and commands.command_id:
            _refuse_reused_key(commands, commands.command_id)
        return commands


async def _write(
    request: Request,
    inventory: Inventory,
    idempotency_key: Annotated[
        str | None, Header(max_length=200, description="Any text. A retry under it records nothing.")
    ] = None,
    if_match: Annotated[
        str | None, Header(description="An ETag or `version`. If the inventory has moved on since, 409.")
    ] = None,
) -> CommandRequest:
    tag = re.fullmatch(r'(?:W/)?"?([0-9]{1,12})(?:-[0-9a-z-]+)?"?', (if_match or "").strip())
    if if_match and if_match != "*" and not tag:
        raise Conflict(
            tr("`If-Match` names no state of this inventory."), tr("Send the ETag of your last reading.")
        )
    return CommandRequest(request, inventory, idempotency_key, int(tag[1]) if tag else None)


TheRequest = Annotated[CommandRequest, Depends(_write)]


def _refuse_reused_key(commands: Commands, command_id: str) -> None:
    with commands.store.database.reading() as connection:
        under_key = read_tables.commands_like(connection, command_id[: len(command_id) // 2])
    if under_key - {command_id}:
        raise Refusal(
            tr("You have used that `Idempotency-Key` for another request."), tr("Give each its own key.")
        )


def command_result(outcome: Outcome) -> Response:
    previews = [
        Preview(query=each.query, rows=each.records(0, PAGE_ROWS), total=len(each.rows))
        for each in outcome.previews
    ]
    body = CommandResult.model_validate(vars(outcome) | {"previews": previews})
    return Response(
        body.model_dump_json(), headers={"ETag": f'"{body.version}"'}, media_type="application/json"
    )


def source_of(upload: UploadFile, encoding: str | None = None) -> Source:
    """An upload's name serves only in messages and the record, never to open a file."""
    name = re.split(r"[/\\]", upload.filename or "")[-1]
    return Source("".join(filter(str.isprintable, name))[-200:] or "upload", upload.file.read(), encoding)
