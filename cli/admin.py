"""The commands that look after a whole store."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from asfiled.cli import options as o
from asfiled.cli.commands import ledger
from asfiled.cli.output import emit, progress, show, tell

if TYPE_CHECKING:
    from asfiled.ledger.outcomes import Outcome

app = Typer()


def _tell_head(outcome: "Outcome") -> None:
    tell(outcome)
    emit(f"{outcome.digest}\n".encode(), None)


@app.command()
def verify(
    expect: Annotated[
        list[str] | None,
        Option(metavar="DIGEST", help="A seal's digest or a head hash that you have kept. Repeatable."),
    ] = None,
    db: o.Db = o.DEFAULT_DB,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Check the log, every seal and the read tables. It changes nothing."""
    from asfiled.ledger.archive import verify as verifying
    from asfiled.ledger.storage.store import Store

    with progress() as report:
        answer = verifying.verify(Store(db), expect or (), report)
    show(answer, format, output)


@app.command()
def rebuild(
    db: o.Db = o.DEFAULT_DB,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Make the read tables again from the log."""
    with progress() as report:
        outcome = ledger(db, None, lang).rebuild(progress=report)
    tell(outcome)


@app.command()
def dump(
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The file, as backup.jsonl.")],
    salvage: Annotated[
        bool, Option("--salvage", help="From a damaged store, save what comes before the damage.")
    ] = False,
    db: o.Db = o.DEFAULT_DB,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Back up the log as JSON Lines, and print its head hash."""
    _tell_head(ledger(db, None, lang).dump(output, salvage=salvage))


@app.command()
def restore(
    file: Annotated[Path, Argument(metavar="FILE", help="What `dump` wrote.")],
    db: o.Db = o.DEFAULT_DB,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Fill a new store from a dump, and print its head hash."""
    with progress() as report:
        outcome = ledger(db, None, lang).restore(file, progress=report)
    _tell_head(outcome)
