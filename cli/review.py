"""The commands that keep review items."""

from typing import Annotated

from typer import Argument, Option, Typer

from asfiled.cli import options as o
from asfiled.cli.commands import ledger
from asfiled.cli.output import emit, tell
from asfiled.cli.query_command import Output, Scope, query_command
from asfiled.projections.queries import options as q

app = Typer()
review = Typer(help="Keep review questions and planned improvements.", no_args_is_help=True)
app.add_typer(review, name="review")

Id = Annotated[str, Argument(metavar="ID", help="The item's id, as Q-482913.")]
Words = Annotated[str, Option("--text", metavar="TEXT", help="What it says.")]
WordsJa = Annotated[str | None, Option("--text-ja", metavar="TEXT", help="The text in Japanese too.")]
Owner = Annotated[str | None, Option(metavar="NAME", help="Who is to deal with it.")]
Due = Annotated[str | None, Option(metavar="S", help="The submission by which it is to be dealt with.")]


@review.command()
def add(
    type: Annotated[str, Option(metavar="T", help="question, recommendation or improvement.")],
    text: Words,
    text_ja: WordsJa = None,
    submission: Annotated[str | None, Option(metavar="S", help="The submission that it is about.")] = None,
    category: Annotated[str | None, Option(metavar="CODE", help="The category that it is about.")] = None,
    gas: Annotated[str | None, Option("--gas", metavar="GAS", help="The gas that it is about.")] = None,
    year: Annotated[
        list[str] | None, Option("--year", metavar="YEAR", help="A year, or years as 1990-1995. Repeatable.")
    ] = None,
    reference: Annotated[str | None, Option(metavar="TEXT", help="The review report and paragraph.")] = None,
    owner: Owner = None,
    due: Due = None,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Add an item, and print its id."""
    item_id = ledger(db, inventory, lang).review_add(
        type=type,
        text={"en": text, "ja": text_ja or ""},
        submission=submission,
        category=category,
        gas=gas,
        year=year,
        reference=reference,
        owner=owner,
        due=due,
    )
    emit(f"{item_id}\n".encode(), None)


@review.command()
def reply(
    id: Id,
    text: Words,
    text_ja: WordsJa = None,
    internal: Annotated[bool, Option("--internal", help="For the team alone: no reviewer sees it.")] = False,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Add a reply to an item's thread."""
    words = {"en": text, "ja": text_ja or ""}
    tell(ledger(db, inventory, lang).review_reply(id, text=words, internal=internal))


@review.command()
def status(
    id: Id,
    status: Annotated[str, Argument(metavar="STATUS", help="open, addressing, resolved or rejected.")],
    reason: Annotated[str, Option(metavar="TEXT", help="Why, or how. `rejected` needs it.")] = "",
    reason_ja: o.ReasonJa = None,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Set an item's status."""
    tell(ledger(db, inventory, lang).review_status(id, status, reason={"en": reason, "ja": reason_ja or ""}))


@review.command()
def assign(
    id: Id,
    owner: Owner = None,
    due: Due = None,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Change an item's owner, or when it is due.

    An empty text removes one.
    """
    tell(ledger(db, inventory, lang).review_assign(id, owner=owner, due=due))


@query_command(review)
def list_(options: q.ReviewListOptions, scope: Scope, output: Output) -> None:
    """List the items.

    Example: asfiled review list --status open
    """
    output.show(scope.run(options))


@query_command(review)
def show(options: q.ReviewShowOptions, scope: Scope, output: Output) -> None:
    """Show an item, its replies and its revisions' effects."""
    output.show(scope.run(options))
