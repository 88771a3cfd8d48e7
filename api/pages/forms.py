"""What every form does: keep what was entered, show the effects first, and record them once."""

import json
import re
import secrets
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from hashlib import sha256
from typing import Annotated, Any

from fastapi import Depends, Request, Response
from starlette.datastructures import FormData, UploadFile

from asfiled.api.auth import CSRF_FIELD
from asfiled.api.errors import Problem, problem_of
from asfiled.api.pages.page import Page, Sending
from asfiled.api.pages.preview import form_preview
from asfiled.api.service import service_of
from asfiled.domain.errors import Conflict, Refusal
from asfiled.domain.text import Text
from asfiled.formats.files import Source
from asfiled.formats.layouts.common.terms import heading_for
from asfiled.formats.revisions.nodes import storable
from asfiled.language import LANGUAGES, tr
from asfiled.ledger.commands import Commands
from asfiled.ledger.outcomes import Outcome
from asfiled.ledger.uploads import Uploads

_HIDDEN_FIELDS = (CSRF_FIELD, "action", "key", "version", "seen", "then")
_KEPT_FOR_BACK = "private, no-cache"
"""Under `no-store`, a browser's Back button would bring the form back empty."""


@dataclass
class Entries:
    """What a form holds."""

    fields: dict[str, list[str]]
    files: dict[str, dict[str, Source]] = field(default_factory=dict)
    """By field, and then by the id under which each is kept."""
    lost: bool = False
    """True if a file sent earlier is no longer kept."""

    @classmethod
    def prefilled(cls, page: Page) -> "Entries":
        query = page.request.query_params
        return cls({name: query.getlist(name) for name in query})

    def raw(self, name: str) -> str:
        return next(iter(self.fields.get(name, ())), "").replace("\r\n", "\n")

    def text(self, name: str) -> str:
        return self.raw(name).strip()

    def every(self, name: str) -> list[str]:
        return self.fields.get(name, [])

    def sources(self, name: str) -> list[Source]:
        return list(self.files.get(name, {}).values())

    def reason(self) -> Text:
        """Return the reason in each language in which it was given."""
        given = {lang: words for lang in LANGUAGES if (words := self.text(f"reason_{lang}"))}
        if not given:
            raise Refusal(tr("The reason is blank. Say why, in a sentence."))
        return {lang: storable(words, heading_for("reason")) for lang, words in given.items()}

    @property
    def fingerprint(self) -> str:
        """A digest of what was entered, by which saving tells that it is what was previewed."""
        own = (
            name
            for name in self.fields
            if name not in _HIDDEN_FIELDS and not name.startswith(("kept_", "drop_"))
        )
        typed = {name: [" ".join(each.splitlines()).strip() for each in self.fields[name]] for name in own}
        content = [
            {k: v for k, v in typed.items() if any(v)},
            {k: list(v) for k, v in self.files.items() if v},
        ]
        return sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


async def _form(request: Request, page: Sending) -> FormData:
    return await request.form()


def _entries(page: Sending, form: Annotated[FormData, Depends(_form)]) -> Entries:
    """Read a form. A new file takes the place of those kept for its field."""
    page.require("coordinator")
    uploads, entries = Uploads(service_of(page.request).store.database, page.caller), Entries({})
    for name, value in form.multi_items():
        if not isinstance(value, UploadFile):
            entries.fields.setdefault(name, []).append(value)
        elif value.filename:
            shown = "".join(filter(str.isprintable, re.split(r"[/\\]", value.filename)[-1]))
            source = Source(shown, value.file.read())
            entries.files.setdefault(name, {})[uploads.keep(source.name, source.data)] = source
    for name in [each.removeprefix("kept_") for each in entries.fields if each.startswith("kept_")]:
        if name not in entries.files and not entries.text(f"drop_{name}"):
            found = {ident: uploads.find(ident) for ident in entries.every(f"kept_{name}")}
            entries.files[name] = {ident: Source(*file) for ident, file in found.items() if file}
            entries.lost |= None in found.values()
    return entries


Sent = Annotated[Entries, Depends(_entries)]


@dataclass
class Form:
    """A command's form. `run` runs the command, and `then` gives the address to go on to."""

    page: Page
    entries: Entries
    template: str
    run: Callable[[Commands], Outcome]
    then: Callable[[Outcome], str]
    context: Callable[[], Mapping[str, object]] = dict
    """Gives what the template shows besides the form itself."""
    role: str = "coordinator"
    known_names: Collection[str] | None = None
    """The inputs that the category has already. The preview points out any other."""
    has_inventory: bool = True
    """False for the form that starts one."""

    def show(
        self, problem: Problem | None = None, *, outcome: Outcome | None = None, notice: str = ""
    ) -> Response:
        page = self.page
        version = page.view.state.inventory.working_version if self.has_inventory else 0
        issued = {
            "key": secrets.token_hex(16),
            "version": outcome.version if outcome else version,
            "seen": self.entries.fingerprint if outcome else "",
            "then": self.then(outcome) if outcome else "",
        }
        context: dict[str, Any] = {
            "entries": self.entries,
            "problem": problem,
            "notice": notice,
            "issued": issued,
            "preview": outcome
            and form_preview(page, outcome, self.known_names, has_effects=self.has_inventory),
            **self.context(),
        }
        render = page.render if self.has_inventory else page.respond
        response = render(self.template, problem.status if problem else 409 if notice else 200, **context)
        response.headers["Cache-Control"] = _KEPT_FOR_BACK
        return response

    def at_once(self, done: str) -> Response:
        """Run a command that moves no figure. A form that carries a version is refused once it is stale."""
        if self.entries.text("action") == "restore":
            return self.show()
        try:
            outcome = self._save()
        except Refusal as error:
            return self.show(notice="stale") if self._is_stale(error) else self.show(problem_of(error))
        return self.page.redirect(self.then(outcome), done=done)

    def after_preview(self) -> Response:
        """Save exactly what was previewed, if the inventory has not changed since; otherwise preview it."""
        entries, notice = self.entries, ""
        if entries.text("action") == "restore":
            return self.show()
        try:
            if entries.lost:
                raise Refusal(tr("A file is no longer kept. Choose it again."))
            if entries.text("action") == "save":
                notice = "edited"
                if entries.text("seen") == entries.fingerprint and entries.text("version"):
                    try:
                        return self.page.redirect(
                            entries.text("then"), done="saved" if self._save().stored else "known"
                        )
                    except Conflict as error:
                        if not self._is_stale(error):
                            raise
                        notice = "stale"
            outcome = self.run(self.page.commands(role=self.role, dry_run=True))
        except Refusal as error:
            return self.show(problem_of(error))
        return self.show(outcome=outcome, notice=notice)

    def _save(self) -> Outcome:
        """After Back a form comes with the same key, so only with the same content too is it a repeat."""
        key, content = self.entries.text("key") or None, self.entries.fingerprint
        return self.run(
            self.page.commands(role=self.role, key=key, content=content, expected_version=self._version)
        )

    @property
    def _version(self) -> int | None:
        text = self.entries.text("version")[:18]
        return int(text) if text.isdecimal() else -1 if text else None

    def _is_stale(self, error: Refusal) -> bool:
        return isinstance(error, Conflict) and self._version not in (None, self.page.version_now())
