"""The commands that write documents and files for others."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import BadParameter, Option, Typer

from asfiled.cli import options as o
from asfiled.cli.output import chosen_format, emit, say, terminal
from asfiled.cli.queries import queries
from asfiled.domain.text import in_language
from asfiled.formats.outputs import FORMATS, RECORD_FORMATS
from asfiled.projections.queries.answer import Selection

app = Typer()


class Layout(StrEnum):
    primap2 = "primap2"


def _readable(format: str | None, output: Path | None, rows: str) -> str:
    if (chosen := chosen_format(format, output)) in RECORD_FORMATS:
        choices = ", ".join(name for name in FORMATS if name not in RECORD_FORMATS)
        raise BadParameter(f"a document comes as {choices}. For {chosen}, use {rows}.", param_hint="--format")
    return chosen


@app.command()
def report(
    previous: o.Previous,
    latest: o.Latest,
    category: o.Categories = None,
    gas: o.Gases = None,
    year: o.Years = None,
    base_year: Annotated[
        int | None, Option(metavar="YEAR", help="Where the trend starts; by default 1990.")
    ] = None,
    depth: Annotated[
        int, Option(min=1, metavar="N", help="List categories so deep: 2 is 1.A, 3 is 1.A.1.")
    ] = 3,
    gwp: o.Gwp = o.Gwps.latest,
    split: Annotated[
        o.Splits, Option(help="Shares in recorded order, or averaged over all orders.")
    ] = o.Splits.plain,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.Language.en,
) -> None:
    """Write the recalculation chapter.

    Example: asfiled report 2020 2021 -o chapter.docx
    """
    from asfiled.formats.publications import report_file
    from asfiled.projections.reports.chapter import ChapterScope

    chosen, (width, colour) = _readable(format, output, "`recalc` or `explain`"), terminal(output)
    selection = Selection.of(category, gas, year)
    view = queries(db, inventory, known_at, lang).view(previous, latest, categories=selection.categories)
    scope = ChapterScope(gwp=gwp.value, split=split.value, base_year=base_year, depth=depth)
    data = report_file(
        view, previous, latest, selection, scope, chosen, lang=lang.value, width=width, colour=colour
    )
    emit(data, output)


@app.command()
def sheet(
    category: o.Category,
    submission: o.Submission,
    gas: o.Gases = None,
    year: o.Years = None,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    known_at: o.KnownAt = None,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.Language.en,
) -> None:
    """Write a category's method document.

    Example: asfiled sheet 3.F.3 --submission 2024 -o sheet.docx
    """
    from asfiled.formats.publications import sheet_file

    chosen, (width, colour) = _readable(format, output, "`results --quantity` or `history`"), terminal(output)
    view = queries(db, inventory, known_at, lang).view(submission, categories=[category])
    selection = Selection.of(None, gas, year)
    emit(
        sheet_file(
            view, category, submission, selection, chosen, lang=lang.value, width=width, colour=colour
        ),
        output,
    )


@app.command()
def export(
    submission: o.Submission,
    output: Annotated[
        str, Option("--output", "-o", metavar="PATH", help="The files' name, or a folder for them.")
    ],
    layout: Annotated[
        Layout, Option(help="PRIMAP2's interchange format: a CSV and a YAML.")
    ] = Layout.primap2,
    category: o.Categories = None,
    gas: o.Gases = None,
    year: o.Years = None,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    known_at: o.KnownAt = None,
    lang: o.Lang = o.Language.en,
) -> None:
    """Write a submission's figures for other tools.

    Example: asfiled export --submission 2021 --layout primap2 -o out
    """
    from asfiled.formats.publications import export_files

    selection = Selection.of(category, gas, year)
    view = queries(db, inventory, known_at, lang).view(submission, categories=selection.categories)
    files, notes = export_files(view, submission, selection, layout.value, output)
    for note in notes:
        say(f"Note: {in_language(note, lang)}")
    say(f"Wrote {' and '.join(map(str, files))}")
