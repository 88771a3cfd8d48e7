"""The form that imports figures as filed."""

import re
from functools import cached_property
from pathlib import PurePosixPath

from fastapi import APIRouter, Response
from msgspec.structs import replace

from asfiled.api.pages.forms import Entries, Form, Sent
from asfiled.api.pages.next_step import diagnosis_address
from asfiled.api.pages.page import Page, Sending, Viewing
from asfiled.api.service import service_of
from asfiled.domain.errors import Refusal
from asfiled.domain.identifiers import parse_submission
from asfiled.domain.imports import Filing
from asfiled.formats.filings.detect import FilingsRead, read_filings
from asfiled.language import tr
from asfiled.ledger.commands import Commands
from asfiled.ledger.outcomes import Outcome

router = APIRouter()

_SUBMISSION_OF = "submission_of_"
"""With a file's name, names the field that says which submission the file is."""


@router.get("/import")
def import_form(page: Viewing) -> Response:
    page.require("coordinator")
    return _form(page, Entries.prefilled(page)).show()


@router.post("/import")
def import_(page: Sending, entries: Sent) -> Response:
    with service_of(page.request).heavy_work_lock:
        return _form(page, entries).after_preview()


def _form(page: Page, entries: Entries) -> Form:
    files = ImportedFiles(page, entries)
    return Form(page, entries, "imports.html", files.run, files.then, files.context, files.role)


class ImportedFiles:
    """The files of an import form, and the command that imports them."""

    def __init__(self, page: Page, entries: Entries) -> None:
        self.page, self.entries = page, entries
        self.role = "admin" if entries.text("seal") else "coordinator"

    @cached_property
    def reading(self) -> FilingsRead:
        if not (sources := self.entries.sources("files")):
            raise Refusal(tr("Choose the files to import."))
        gwp, encoding = (self.entries.text(name) or None for name in ("gwp", "encoding"))
        return read_filings(sources, party=self.page.inventory or None, gwp=gwp, encoding=encoding)

    def run(self, commands: Commands) -> Outcome:
        entries, guesses = self.entries, self._ask_for_submissions()
        outcome = commands.import_filings(
            [*map(self._with_submission, self.reading.filings)],
            entries.text("submission") or None,
            gwp=entries.text("gwp") or None,
            seal=self.role == "admin",
            complete=bool(entries.text("complete")),
        )
        outcome.messages += [*guesses, *self.reading.account()]
        return outcome

    def then(self, outcome: Outcome) -> str:
        """Return the address of the diagnosis after several filings, and of its figures after one."""
        if len(outcome.submissions) > 1:
            return diagnosis_address(self.page, *outcome.submissions[-2:])
        return self.page.url("submissions", *outcome.submissions)

    def context(self) -> dict[str, object]:
        asked = [name for name in self.entries.fields if name.startswith(_SUBMISSION_OF)]
        return {"undated": [(name, name.removeprefix(_SUBMISSION_OF)) for name in asked]}

    def _ask_for_submissions(self) -> list[str]:
        """Give a field to each file whose submission nothing says. Return a sentence for each guess."""
        fields, guesses = self.entries.fields, []
        typed = {name: fields.pop(name) for name in [*fields] if name.startswith(_SUBMISSION_OF)}
        if self.entries.text("submission"):
            return []
        for file in (filing.file for filing in self.reading.filings if not filing.submission):
            years = re.findall(r"(?<![0-9])(?:19|20)[0-9]{2}(?:v[0-9]+)?(?![0-9])", PurePosixPath(file).name)
            name, guess = _SUBMISSION_OF + file, years if len(years) == 1 else [""]
            fields[name] = typed.get(name, guess)
            if name not in typed and guess[0]:
                sentence = tr(
                    "{name} does not say which submission it is. Its name suggests {submission}.",
                    name=file,
                    submission=guess[0],
                )
                guesses.append(sentence)
        return guesses

    def _with_submission(self, filing: Filing) -> Filing:
        typed = self.entries.text(_SUBMISSION_OF + filing.file)
        return replace(filing, submission=parse_submission(typed)) if typed else filing
