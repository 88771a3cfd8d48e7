"""The commands that ask for figures, their history, and documents."""

from pathlib import Path
from typing import Annotated

from typer import BadParameter, Option, Typer

from asfiled.cli.output import say
from asfiled.cli.query_command import Output, Scope, query_command
from asfiled.domain.text import in_language
from asfiled.formats.outputs import format_of
from asfiled.language import tr
from asfiled.projections.queries import options as q

app = Typer()


@query_command(app, without="inventory")
def inventories(options: q.InventoriesOptions, scope: Scope, output: Output) -> None:
    """List the store's inventories."""
    output.show(scope.run(options))


@query_command(app)
def submissions(options: q.SubmissionsOptions, scope: Scope, output: Output) -> None:
    """List the submissions, with their approvals and seals."""
    output.show(scope.run(options))


@query_command(app)
def categories(options: q.CategoriesOptions, scope: Scope, output: Output) -> None:
    """List the tree of categories."""
    output.show(scope.run(options))


@query_command(app)
def results(options: q.ResultsOptions, scope: Scope, output: Output) -> None:
    """Show the figures as submitted.

    Example: asfiled results --submission 2019 --category 4.B.1
    """
    output.show(scope.run(options))


@query_command(app)
def lines(options: q.LinesOptions, scope: Scope, output: Output) -> None:
    """List the rows of the background tables.

    Example: asfiled lines --submission 2023 --category 4.B.1
    """
    output.show(scope.run(options))


@query_command(app)
def recalc(options: q.RecalcOptions, scope: Scope, output: Output) -> None:
    """Show what changed between two submissions, and why.

    Example: asfiled recalc 2020 2021
    """
    output.show(scope.run(options))


@query_command(app)
def explain(options: q.ExplainOptions, scope: Scope, output: Output) -> None:
    """Show how much of each change each cause accounts for.

    Example: asfiled explain 2020 2021
    """
    output.show(scope.run(options))


@query_command(app)
def diagnose(options: q.DiagnoseOptions, scope: Scope, output: Output) -> None:
    """Split each change into activity, factor and recovery.

    Example: asfiled diagnose 2022 2023 --category 4.B.1
    """
    output.show(scope.run(options))


@query_command(app)
def series(options: q.SeriesOptions, scope: Scope, output: Output) -> None:
    """Follow a figure through all submissions.

    Example: asfiled series 4.B.1 --year 1990
    """
    output.show(scope.run(options))


@query_command(app)
def history(options: q.HistoryOptions, scope: Scope, output: Output) -> None:
    """List a category's revisions.

    Example: asfiled history 4.B.1
    """
    output.show(scope.run(options))


@query_command(app)
def trace(options: q.TraceOptions, scope: Scope, output: Output) -> None:
    """Show where a figure comes from.

    Example: asfiled trace 4.D.2 --submission 2024 --gas CO2 --year 1990
    """
    output.show(scope.run(options))


@query_command(app)
def check(options: q.CheckOptions, scope: Scope, output: Output) -> None:
    """List what a reviewer would ask about. Exits 1 on an error.

    Example: asfiled check 2021
    """
    output.show(scope.run(options))


@query_command(app)
def worksheet(options: q.WorksheetOptions, scope: Scope, output: Output) -> None:
    """Ask the experts, in Excel, for what is unexplained.

    Example: asfiled worksheet 2021 -o worksheets --by owner
    """
    chosen = output.format or (output.output and (format_of(output.output.name) or "xlsx"))
    if chosen != "xlsx":
        output.show(scope.run(options))
        return
    if not output.output:
        raise BadParameter(tr("a worksheet needs a file: add -o FILE.xlsx"), param_hint="--format")
    from asfiled.formats.worksheet_files import save_worksheets

    for message in save_worksheets(scope.run(options), output.output)[1]:
        say(message)


@query_command(app)
def progress(options: q.ProgressOptions, scope: Scope, output: Output) -> None:
    """Show how much of the change has reasons, by owner.

    Example: asfiled progress 2021
    """
    output.show(scope.run(options))


@query_command(app)
def key_categories(options: q.KeyCategoriesOptions, scope: Scope, output: Output) -> None:
    """Find the key categories, by IPCC Approach 1.

    Example: asfiled key-categories 2021
    """
    output.show(scope.run(options))


@query_command(app)
def uncertainty(options: q.UncertaintyOptions, scope: Scope, output: Output) -> None:
    """Give the uncertainty of the totals and their trends.

    Example: asfiled uncertainty 2021 -o uncertainty.xlsx
    """
    output.show(scope.run(options))


@query_command(app)
def report(
    options: q.ReportOptions,
    scope: Scope,
    output: Output,
    template: Annotated[
        Path | None,
        Option(metavar="FILE.docx", help="Take the styles, headers and page from this Word file."),
    ] = None,
) -> None:
    """Write the recalculation chapter.

    Example: asfiled report 2020 2021 -o chapter.docx
    """
    output.show_document(scope, options, rows_from=tr("`recalc` or `explain`"), template=template)


@query_command(app)
def sheet(options: q.SheetOptions, scope: Scope, output: Output) -> None:
    """Write a category's method document.

    Example: asfiled sheet 3.F.3 --submission 2024 -o sheet.docx
    """
    output.show_document(scope, options, rows_from=tr("`results --quantity` or `history`"))


@query_command(app)
def export(
    options: q.ExportOptions,
    scope: Scope,
    output: Annotated[
        str, Option("--output", "-o", metavar="PATH", help="The files' name, or a folder for them.")
    ],
) -> None:
    """Write a submission's figures for other tools.

    Example: asfiled export --submission 2021 --layout primap2 -o out
    """
    from asfiled.formats.filings.primap2.export import write_export

    answer = scope.run(options)
    files = write_export(answer, output)
    for note in answer.notes:
        say(tr("Note: {note}", note=in_language(note, answer.lang)))
    say(tr("Wrote {file}", file=tr(" and ").join(map(str, files))))
