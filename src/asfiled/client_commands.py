"""The commands of the Python API."""

import os
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

from asfiled.domain.review_items import parse_item
from asfiled.domain.text import Text
from asfiled.language import using_language
from asfiled.ledger.outcomes import Outcome
from asfiled.ledger.storage.store import Moment, Store

if TYPE_CHECKING:
    from asfiled.ledger.commands import Commands

File = str | os.PathLike[str]
Values = Mapping[str, float | str] | Sequence[str]
_Command = TypeVar("_Command", bound=Callable[..., Any])


def _in_chosen_language(command: _Command) -> _Command:
    """Word a command's account and refusals in the language that the store was opened with."""

    @wraps(command)
    def translated(self: "LedgerCommands", *args: Any, **keywords: Any) -> Any:
        with using_language(self._lang):
            return command(self, *args, **keywords)

    return cast(_Command, translated)


class LedgerCommands:
    """Each stores all it has to or raises `Refusal` and stores nothing, and returns an `Outcome`."""

    def __init__(
        self, db: File, *, inventory: str | None = None, actor: str | None = None, lang: str = "en"
    ) -> None:
        self._db = os.fspath(db)
        self._store = Store(db)
        self._inventory = inventory
        self._actor = actor
        self._lang = lang

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        """Let go of the store's connections."""
        self._store.close()

    def _commands(
        self, inventory: str | None, *, dry_run: bool = False, actor: str | None = None
    ) -> "Commands":
        from asfiled.ledger.commands import Commands, local_actor

        actor = actor or self._actor or local_actor()
        inventory = inventory or self._inventory
        return Commands(store=self._store, inventory=inventory, actor=actor, dry_run=dry_run, lang=self._lang)

    @_in_chosen_language
    def demo(self) -> Outcome:
        """Load the bundled inventories."""
        from asfiled.demo import load_demo

        return load_demo(self._store)

    @_in_chosen_language
    def apply(
        self, path: File, *, dry_run: bool = False, inventory: str | None = None, encoding: str | None = None
    ) -> Outcome:
        """Record a revision file or a worksheet, or a folder of them as one."""
        from asfiled.formats.revisions.batches import read_batch

        batch = read_batch(Path(path), encoding)
        return self._commands(inventory, dry_run=dry_run).apply(batch)

    @_in_chosen_language
    def record(
        self,
        category: str,
        *,
        submission: int | str,
        kind: str | Sequence[str],
        reason: str | Text,
        set: Values = (),
        file: Mapping[str, File] | None = None,
        unit: str | Mapping[str, str] | Sequence[str] = (),
        gas: str | Sequence[str] | None = None,
        year: int | str | Sequence[int | str] | None = None,
        reference: str | Text | None = None,
        author: str | None = None,
        prompted_by: str | Text | None = None,
        replaces: str | None = None,
        id: str | None = None,
        dry_run: bool = False,
        inventory: str | None = None,
        encoding: str | None = None,
        driver: str | Sequence[str] = (),
        line: str | Sequence[str] = (),
        effect: Values = (),
        beneath: bool = True,
        uncertainty: str | Sequence[str] = (),
    ) -> Outcome:
        """Record one revision. `set` is as `{"area[1990]": 120}`; `gas` and `year` narrow its claim.

        A reason with no `set` may name the `driver` that it explains, or give its `effect`, as
        `{"CH4[2006]": 4.1}` or `"none"`. `uncertainty` is as `"CO2:activity=5,factor=2"`.
        """
        from asfiled.formats.files import Source
        from asfiled.formats.revisions.single_revision import read_revision

        files = {name: Source.from_path(Path(path), encoding) for name, path in (file or {}).items()}
        revision = read_revision(
            category,
            submission,
            _texts(kind),
            reason,
            sets=_texts(set),
            files=files,
            units=_texts(unit),
            drivers=_texts(driver),
            lines=_texts(line),
            effects=_texts(effect),
            beneath=beneath,
            uncertainty=_texts(uncertainty),
            gases=gas and _texts(gas),
            years=year and _texts(year),
            reference=reference,
            author=author,
            prompted_by=prompted_by,
            replaces=replaces,
            id=id,
        )
        outcome = self._commands(inventory, dry_run=dry_run).record(revision)
        outcome.messages += [sentence for each in files.values() for sentence in each.encoding_account()]
        return outcome

    @_in_chosen_language
    def withdraw(
        self, id: str, *, reason: str | Text, dry_run: bool = False, inventory: str | None = None
    ) -> Outcome:
        """Undo a revision or an import. It stays in the log, marked withdrawn."""
        return self._commands(inventory, dry_run=dry_run).withdraw(id, _text(reason))

    @_in_chosen_language
    def annotate(self, id: str, *, reason: str | Text, inventory: str | None = None) -> Outcome:
        """Add to the reason of a revision, or put a note on an import."""
        return self._commands(inventory).annotate(id, _text(reason))

    @_in_chosen_language
    def import_(
        self,
        *files: File,
        submission: int | str | None = None,
        gwp: str | None = None,
        seal: bool = False,
        complete: bool = False,
        allow_unknown: bool = False,
        dry_run: bool = False,
        inventory: str | None = None,
        progress: Callable[[str], None] | None = None,
        encoding: str | None = None,
    ) -> Outcome:
        """Import reported figures from files, folders or zip archives."""
        from asfiled.formats.filings.detect import read_filings

        reading = read_filings(
            [Path(file) for file in files],
            progress,
            party=inventory or self._inventory,
            gwp=gwp,
            encoding=encoding,
        )
        commands = self._commands(inventory, dry_run=dry_run)
        outcome = commands.import_filings(
            reading.filings, submission, gwp=gwp, seal=seal, complete=complete, allow_unknown=allow_unknown
        )
        outcome.messages += reading.account()
        return outcome

    @_in_chosen_language
    def open(
        self,
        submission: int | str,
        *,
        gwp: str | None = None,
        years: str | None = None,
        inventory: str | None = None,
    ) -> Outcome:
        """Open the next draft, or a resubmission such as `2019v2`."""
        return self._commands(inventory).open(submission, gwp=gwp, years=years)

    @_in_chosen_language
    def discard(self, submission: int | str, *, reason: str | Text, inventory: str | None = None) -> Outcome:
        """Give up a draft that has nothing in force. It stays in the log, and its id can be used again."""
        return self._commands(inventory).discard(submission, _text(reason))

    @_in_chosen_language
    def accept(
        self,
        rule: str,
        category: str,
        *,
        submission: int | str,
        note: str | Text,
        gas: str | Sequence[str] | None = None,
        inventory: str | None = None,
    ) -> Outcome:
        """Accept a warning of `check`, also for later submissions while the finding stays the same."""
        return self._commands(inventory).accept(submission, rule, category, _text(note), gas=gas)

    @_in_chosen_language
    def approve(
        self, submission: int | str, *, by: str | None = None, inventory: str | None = None
    ) -> Outcome:
        """Sign a draft as it stands. The approval lapses when the draft changes."""
        return self._commands(inventory, actor=by).approve(submission)

    @_in_chosen_language
    def seal(
        self, submission: int | str, *, allow_unknown: bool = False, inventory: str | None = None
    ) -> Outcome:
        """Freeze a draft. The outcome has its digest."""
        return self._commands(inventory).seal(submission, allow_unknown=allow_unknown)

    @_in_chosen_language
    def review_add(
        self,
        type: str,
        text: str | Text,
        *,
        submission: int | str | None = None,
        category: str | None = None,
        gas: str | None = None,
        year: int | str | Sequence[int | str] | None = None,
        reference: str | None = None,
        owner: str | None = None,
        due: int | str | None = None,
        inventory: str | None = None,
    ) -> str:
        """Add a `question`, a `recommendation` or an `improvement`, and return its id."""
        item = parse_item(
            type,
            text,
            submission=submission,
            category=category,
            gas=gas,
            years=_texts(year) if year else (),
            reference=reference,
            owner=owner,
            due=due,
        )
        return self._commands(inventory).review_add(item).recorded[0]

    @_in_chosen_language
    def review_reply(
        self, id: str, text: str | Text, *, internal: bool = False, inventory: str | None = None
    ) -> Outcome:
        """Add a reply to a review item. No reviewer sees an `internal` one."""
        return self._commands(inventory).review_reply(id, text, internal=internal)

    @_in_chosen_language
    def review_status(
        self, id: str, status: str, *, reason: str | Text | None = None, inventory: str | None = None
    ) -> Outcome:
        """Make a review item `open`, `addressing`, `resolved` or, with a reason, `rejected`."""
        return self._commands(inventory).review_status(id, status, reason)

    @_in_chosen_language
    def review_assign(
        self, id: str, *, owner: str | None = None, due: int | str | None = None, inventory: str | None = None
    ) -> Outcome:
        """Change a review item's owner, or the submission in which it is due. An empty text removes one."""
        return self._commands(inventory).review_assign(id, owner, due)

    @_in_chosen_language
    def rebuild(self, *, progress: Callable[[str], None] | None = None) -> Outcome:
        """Make the read tables again from the log. The outcome's digest is the head hash."""
        from asfiled.ledger.archive.rebuild import rebuild

        return rebuild(self._store, progress)

    @_in_chosen_language
    def dump(self, path: File, *, salvage: bool = False) -> Outcome:
        """Back up the whole log as JSON Lines. The outcome's digest is the head hash."""
        from asfiled.ledger.archive.dump import dump

        return dump(self._store, Path(path), salvage=salvage)

    @_in_chosen_language
    def restore(self, path: File, *, progress: Callable[[str], None] | None = None) -> Outcome:
        """Fill an empty store from a dump. The outcome's digest is the head hash."""
        from asfiled.ledger.archive.restore import restore

        return restore(self._store, Path(path), progress)

    @_in_chosen_language
    def token_create(
        self, name: str, *, role: str, inventory: str | None = None, expires: Moment | None = None
    ) -> str:
        """Return a new token for the service. `expires` is a date, a time, or a span such as `90d`."""
        from asfiled.ledger.access import Access

        access = Access(self._store)
        return access.create_token(name, role, inventory=inventory or self._inventory, expires=expires)

    @_in_chosen_language
    def token_revoke(self, which: str) -> None:
        """End a token, by its id or its holder's name."""
        from asfiled.ledger.access import Access

        Access(self._store).revoke_token(which)

    def serve(self, *, host: str = "127.0.0.1", port: int = 8000, workers: int = 1) -> None:
        """Serve the pages and the API, until interrupted."""
        from asfiled.api.server import run

        run(self._db, host=host, port=port, workers=workers, say=partial(print, file=sys.stderr))


def _texts(given: object) -> list[str]:
    if isinstance(given, Mapping):
        # With an exponent a number such as 1.234 cannot be taken for one with a thousands mark.
        return [
            f"{name}={f'{value:.17e}' if isinstance(value, float) else value}"
            for name, value in given.items()
        ]
    return [str(each) for each in given] if isinstance(given, list | tuple | range) else [str(given)]


def _text(reason: str | Text) -> Text:
    return {"en": reason} if isinstance(reason, str) else reason
