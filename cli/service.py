"""The commands that run the service and keep its tokens."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from asfiled.cli import options as o
from asfiled.cli.output import emit, say, show
from asfiled.language import tr

if TYPE_CHECKING:
    from asfiled.ledger.access import Access

app = Typer()
tokens = Typer(help="Create, list and revoke the service's tokens.", no_args_is_help=True)
app.add_typer(tokens, name="token")


class Role(StrEnum):
    reviewer = "reviewer"
    coordinator = "coordinator"
    admin = "admin"


def _access(db: str) -> "Access":
    from asfiled.ledger.access import Access
    from asfiled.ledger.storage.store import Store

    return Access(Store(db))


@app.command()
def serve(
    host: Annotated[
        str, Option(metavar="ADDRESS", help="Where to listen; by default on this machine only.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, metavar="N", help="0 takes any free port.")] = 8000,
    workers: Annotated[int, Option(min=1, max=64, metavar="N", help="How many processes serve.")] = 1,
    db: o.Db = o.DEFAULT_DB,
) -> None:
    """Serve the pages and the API, until Ctrl+C."""
    from asfiled.api.server import run

    run(db, host=host, port=port, workers=workers, say=say)


@tokens.command()
def create(
    name: Annotated[str, Argument(metavar="NAME", help="The holder, whom the log names as the actor.")],
    role: Annotated[Role, Option(help="A reviewer reads filings, a coordinator records, an admin seals.")],
    inventory: Annotated[str | None, Option(metavar="ID", help="Limit it to this inventory.")] = None,
    expires: Annotated[
        str | None, Option(metavar="WHEN", help="End it at a date or time, or after a span, as 90d or 12h.")
    ] = None,
    db: o.Db = o.DEFAULT_DB,
) -> None:
    """Print a new token. Only its hash is kept, so it cannot be shown again."""
    emit(
        f"{_access(db).create_token(name, role.value, inventory=inventory, expires=expires)}\n".encode(), None
    )


@tokens.command("list")
def list_(
    db: o.Db = o.DEFAULT_DB,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """List the tokens, without their secrets."""
    show(_access(db).listing(lang.value), format, output)


@tokens.command()
def revoke(
    which: Annotated[str, Argument(metavar="ID|NAME", help="The token's id, or its holder's name.")],
    db: o.Db = o.DEFAULT_DB,
) -> None:
    """End a token at once, and the browser sessions that it began."""
    row = _access(db).revoke_token(which)
    say(tr("Token {id} of {name} is revoked.", id=row["id"], name=row["name"]))
