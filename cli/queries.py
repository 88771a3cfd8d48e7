"""The commands that ask for figures and their history."""

from typing import TYPE_CHECKING, Annotated

from typer import Option, Typer

from asfiled.cli import options as o
from asfiled.cli.output import show
from asfiled.projections.queries.answer import Selection

if TYPE_CHECKING:
    from asfiled.ledger.queries import Queries

app = Typer()


def queries(db: str, inventory: str | None, known_at: str | None, lang: str) -> "Queries":
    from asfiled.ledger.queries import Queries
    from asfiled.ledger.storage.store import Store

    return Queries(store=Store(db), inventory=inventory, known_at=known_at, lang=str(lang))


@app.command()
def inventories(
    db: o.Db = o.DEFAULT_DB,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.Language.en,
) -> None:
    """List the store's inventories."""
    show(queries(db, None, known_at, lang).inventories(), format, output)


@app.command()
def submissions(
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.Language.en,
) -> None:
    """List the submissions, with their approvals and seals."""
    show(queries(db, inventory, known_at, lang).submissions(), format, output)


@app.command()
def categories(
    submission: Annotated[
        str | None, Option(metavar="S", help="The tree in this submission, not the newest.")
    ] = None,
    category: o.Categories = None,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.Language.en,
) -> None:
    """List the tree of categories."""
    show(
        queries(db, inventory, known_at, lang).categories(submission, Selection.of(category)), format, output
    )


@app.command()
def results(
    submission: o.Submission,
    category: o.Categories = None,
    gas: o.Gases = None,
    year: o.Years = None,
    co2e: o.Co2e = False,
    quantity: Annotated[
        str | None, Option(metavar="NAME", help="An input or formula, in its own unit.")
    ] = None,
    uncertainty: Annotated[bool, Option("--uncertainty", help="Add ± %, by error propagation.")] = False,
    monte_carlo: Annotated[int | None, Option(metavar="N", help="Add ± %, from N random draws.")] = None,
    seed: Annotated[int, Option(help="The seed of those draws.")] = 0,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.Language.en,
) -> None:
    """Show the figures as submitted.

    Example: asfiled results --submission 2019 --category 4.B.1
    """
    answer = queries(db, inventory, known_at, lang).results(
        submission,
        Selection.of(category, gas, year),
        co2e=co2e,
        quantity=quantity,
        uncertainty=uncertainty,
        monte_carlo=monte_carlo,
        seed=seed,
    )
    show(answer, format, output)


@app.command()
def recalc(
    previous: o.Previous,
    latest: o.Latest,
    category: o.Categories = None,
    gas: o.Gases = None,
    year: o.Years = None,
    every: Annotated[bool, Option("--all", help="Also unchanged, unknown and new-year rows.")] = False,
    gwp: o.Gwp = o.Gwps.latest,
    mass: o.Mass = False,
    unexplained: o.Unexplained = False,
    significant: o.Significant = False,
    sort: o.Sort = None,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.Language.en,
) -> None:
    """Show what changed between two submissions, and why.

    Example: asfiled recalc 2020 2021
    """
    options = {
        "gwp": gwp.value,
        "mass": mass,
        "unexplained": unexplained,
        "significant": significant,
        "sort": sort and sort.value,
    }
    answer = queries(db, inventory, known_at, lang).recalc(
        previous, latest, Selection.of(category, gas, year), all=every, **options
    )
    show(answer, format, output)


@app.command()
def explain(
    previous: o.Previous,
    latest: o.Latest,
    category: o.Categories = None,
    gas: o.Gases = None,
    year: o.Years = None,
    split: Annotated[
        o.Splits, Option(help="Shares in recorded order, or averaged over all orders.")
    ] = o.Splits.plain,
    gwp: o.Gwp = o.Gwps.latest,
    mass: o.Mass = False,
    unexplained: o.Unexplained = False,
    significant: o.Significant = False,
    sort: o.Sort = None,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.Language.en,
) -> None:
    """Show how much of each change each cause accounts for.

    Example: asfiled explain 2020 2021
    """
    options = {
        "gwp": gwp.value,
        "mass": mass,
        "unexplained": unexplained,
        "significant": significant,
        "sort": sort and sort.value,
    }
    answer = queries(db, inventory, known_at, lang).explain(
        previous, latest, Selection.of(category, gas, year), split=split.value, **options
    )
    show(answer, format, output)


@app.command()
def series(
    category: o.Category,
    gas: o.Gases = None,
    year: o.Years = None,
    co2e: o.Co2e = False,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.Language.en,
) -> None:
    """Follow a figure through all submissions.

    Example: asfiled series 4.B.1 --year 1990
    """
    show(
        queries(db, inventory, known_at, lang).series(category, Selection.of(None, gas, year), co2e=co2e),
        format,
        output,
    )


@app.command()
def history(
    category: o.Category,
    gas: o.Gases = None,
    year: o.Years = None,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.Language.en,
) -> None:
    """List a category's revisions.

    Example: asfiled history 4.B.1
    """
    show(
        queries(db, inventory, known_at, lang).history(category, Selection.of(None, gas, year)),
        format,
        output,
    )
