"""The commands that answer before a reviewer asks."""

from typing import Annotated

from typer import Option, Typer

from asfiled.cli import options as o
from asfiled.cli.output import show
from asfiled.cli.queries import queries
from asfiled.projections.queries.answer import Selection

app = Typer()


@app.command()
def trace(
    category: o.Category,
    submission: o.Submission,
    gas: Annotated[str, Option("--gas", metavar="GAS", help="The gas; GHG is all gases in CO2e.")],
    year: Annotated[str, Option("--year", metavar="YEAR", help="The figure's year.")],
    limit: Annotated[
        int | None, Option(metavar="N", help="Show up to N figures, formulas and inputs, not 200.")
    ] = None,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.Language.en,
) -> None:
    """Show where a figure comes from.

    Example: asfiled trace 4.D.2 --submission 2024 --gas CO2 --year 1990
    """
    answer = queries(db, inventory, known_at, lang).trace(category, submission, gas, year, limit=limit)
    show(answer, format, output)


@app.command()
def check(
    submission: o.SubmissionArgument,
    category: o.Categories = None,
    gas: o.Gases = None,
    year: o.Years = None,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.Language.en,
) -> None:
    """List what a reviewer would ask about. Exits 1 on an error.

    Example: asfiled check 2021
    """
    answer = queries(db, inventory, known_at, lang).check(submission, Selection.of(category, gas, year))
    show(answer, format, output)


@app.command("key-categories")
def key_categories(
    submission: o.SubmissionArgument,
    depth: Annotated[
        int | None, Option(metavar="N", help="1 is sectors; by default 3, as 1.A.1, or 2 with --threshold.")
    ] = None,
    base_year: Annotated[str | None, Option(metavar="YEAR", help="By default the first year.")] = None,
    year: Annotated[str | None, Option("--year", metavar="YEAR", help="By default the last year.")] = None,
    threshold: Annotated[
        float | None,
        Option(metavar="KT", help="No ranking: key if over this many kt CO2e, or if the method was revised."),
    ] = None,
    category: o.Categories = None,
    gas: o.Gases = None,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.Language.en,
) -> None:
    """Find the key categories, by IPCC Approach 1.

    Example: asfiled key-categories 2021
    """
    answer = queries(db, inventory, known_at, lang).key_categories(
        submission, Selection.of(category, gas, year), depth=depth, base_year=base_year, threshold=threshold
    )
    show(answer, format, output)
