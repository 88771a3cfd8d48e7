"""The commands that record."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Option, Typer

from asfiled.cli import options as o
from asfiled.cli.output import emit, progress, tell
from asfiled.language import tr

if TYPE_CHECKING:
    from asfiled.client_commands import LedgerCommands

app = Typer()

Id = Annotated[str, Argument(metavar="ID", help="The id of a revision or an import.")]


def ledger(db: str, inventory: str | None, lang: str = "en") -> "LedgerCommands":
    from asfiled.client_commands import LedgerCommands

    return LedgerCommands(db, inventory=inventory, lang=str(lang))


def _reasons(reason: str, reason_ja: str | None) -> dict[str, str]:
    return {"en": reason} | ({"ja": reason_ja} if reason_ja else {})


@app.command()
def apply(
    path: Annotated[
        Path, Argument(metavar="PATH", help="A revision file or a worksheet, or a folder of them.")
    ],
    encoding: o.Encoding = None,
    dry_run: o.DryRun = False,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Record revision files or worksheets, all or nothing."""
    tell(ledger(db, inventory, lang).apply(path, dry_run=dry_run, encoding=encoding), format, output)


@app.command()
def record(
    category: o.Category,
    submission: o.Submission,
    kind: Annotated[
        list[str],
        Option(
            metavar="K",
            help="method, emission-factor, activity-data, correction, reallocation, new-source, "
            "new-year or baseline.",
        ),
    ],
    reason: o.Reason,
    reason_ja: o.ReasonJa = None,
    sets: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME[YEAR]=VALUE", help="Set an input, or a gas's emission. Repeatable."),
    ] = None,
    files: Annotated[
        list[str] | None,
        Option("--file", metavar="NAME=PATH", help="The same from a CSV or Excel table. Repeatable."),
    ] = None,
    unit: Annotated[
        list[str] | None, Option(metavar="[NAME=]UNIT", help="Their unit, if it is new or another.")
    ] = None,
    gas: Annotated[
        list[str] | None, Option(metavar="GAS", help="The reason holds only for this gas.")
    ] = None,
    year: Annotated[
        list[str] | None, Option(metavar="YEAR", help="The reason holds only for these years.")
    ] = None,
    driver: Annotated[
        list[str] | None,
        Option(
            metavar="[GAS=]DRIVER",
            help="It explains this driver: activity, factor, recovery, added, removed or undivided.",
        ),
    ] = None,
    line: Annotated[list[str] | None, Option(metavar="NAME", help="Only this line's drivers.")] = None,
    effect: Annotated[
        list[str] | None,
        Option(metavar="GAS[YEAR]=AMOUNT", help="How much it moved, in kt of the gas or in --unit; or none."),
    ] = None,
    beneath: Annotated[
        bool, Option(help="Cover the categories beneath too, or only what it changed beyond them.")
    ] = True,
    uncertainty: Annotated[
        list[str] | None,
        Option(metavar="GAS:PARTS", help="A figure's ± %, as CO2:activity=5,factor=2. Repeatable."),
    ] = None,
    reference: Annotated[str | None, Option(metavar="TEXT", help="The source.")] = None,
    author: Annotated[str | None, Option(metavar="NAME", help="Who made the change, if not you.")] = None,
    prompted_by: Annotated[str | None, Option(metavar="TEXT", help="The review finding behind it.")] = None,
    replaces: Annotated[
        str | None, Option(metavar="ID", help="Withdraw that revision, and take its place.")
    ] = None,
    name: Annotated[
        str | None, Option("--id", metavar="ID", help="Its id, in place of a generated one.")
    ] = None,
    encoding: o.Encoding = None,
    dry_run: o.DryRun = False,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Record one revision with no file."""
    tables = dict(text.split("=", 1) for text in files or () if "=" in text)
    if len(tables) != len(files or ()):
        raise BadParameter(tr("Give each as NAME=PATH, and each name once."), param_hint="--file")
    outcome = ledger(db, inventory, lang).record(
        category,
        submission=submission,
        kind=kind,
        reason=_reasons(reason, reason_ja),
        set=sets or (),
        file=tables,
        encoding=encoding,
        unit=unit or (),
        gas=gas,
        year=year,
        driver=driver or (),
        line=line or (),
        effect=effect or (),
        beneath=beneath,
        uncertainty=uncertainty or (),
        reference=reference,
        author=author,
        prompted_by=prompted_by,
        replaces=replaces,
        id=name,
        dry_run=dry_run,
    )
    tell(outcome, format, output)
    if outcome.stored:
        emit(f"{outcome.recorded[0]}\n".encode(), None)


@app.command()
def withdraw(
    name: Id,
    reason: o.Reason,
    reason_ja: o.ReasonJa = None,
    dry_run: o.DryRun = False,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Undo a revision or an import. It stays in the log, marked withdrawn."""
    tell(
        ledger(db, inventory, lang).withdraw(name, reason=_reasons(reason, reason_ja), dry_run=dry_run),
        format,
        output,
    )


@app.command()
def annotate(
    name: Id,
    reason: o.Reason,
    reason_ja: o.ReasonJa = None,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Add to a revision's reason, or put a note on an import."""
    tell(ledger(db, inventory, lang).annotate(name, reason=_reasons(reason, reason_ja)))


@app.command("import")
def import_(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Files, folders or zip archives.")],
    submission: Annotated[
        str | None, Option(metavar="S", help="Needed unless the files say which they are.")
    ] = None,
    gwp: o.GwpSet = None,
    seal: Annotated[bool, Option("--seal", help="Declare the filing complete, and seal it.")] = False,
    complete: Annotated[
        bool, Option("--complete", help="Declare the filing complete, and leave it a draft.")
    ] = False,
    allow_unknown: o.AllowUnknown = False,
    encoding: o.Encoding = None,
    dry_run: o.DryRun = False,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Import figures as they were filed."""
    with progress() as report:
        outcome = ledger(db, inventory, lang).import_(
            *files,
            submission=submission,
            gwp=gwp,
            seal=seal,
            complete=complete,
            allow_unknown=allow_unknown,
            dry_run=dry_run,
            progress=report,
            encoding=encoding,
        )
    tell(outcome, format, output)


@app.command("open")
def open_(
    submission: o.SubmissionArgument,
    gwp: o.GwpSet = None,
    years: Annotated[
        str | None, Option(metavar="FIRST-LAST", help="By default the preceding one's, and those since.")
    ] = None,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Open the next draft, or a resubmission such as 2019v2."""
    tell(ledger(db, inventory, lang).open(submission, gwp=gwp, years=years))


@app.command()
def discard(
    submission: o.SubmissionArgument,
    reason: o.Reason,
    reason_ja: o.ReasonJa = None,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Give up a draft that has nothing in force. Its id can be used again."""
    tell(ledger(db, inventory, lang).discard(submission, reason=_reasons(reason, reason_ja)))


@app.command()
def accept(
    rule: Annotated[str, Argument(metavar="RULE", help="The warning's rule, as series-break.")],
    category: Annotated[str, Argument(metavar="CATEGORY", help="Its category; 4.B.* adds those beneath.")],
    submission: o.Submission,
    note: Annotated[str, Option(metavar="TEXT", help="Why it is right as it stands.")],
    note_ja: Annotated[str | None, Option(metavar="TEXT", help="The note in Japanese.")] = None,
    gas: Annotated[list[str] | None, Option(metavar="GAS", help="Only this gas. Repeatable.")] = None,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Accept a warning of `check`, with a note."""
    commands = ledger(db, inventory, lang)
    tell(commands.accept(rule, category, submission=submission, note=_reasons(note, note_ja), gas=gas))


@app.command()
def approve(
    submission: o.SubmissionArgument,
    by: Annotated[
        str | None, Option(metavar="NAME", help="Who signs; by default ASFILED_ACTOR or your login.")
    ] = None,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Sign a draft as it stands, until it changes."""
    tell(ledger(db, inventory, lang).approve(submission, by=by))


@app.command()
def seal(
    submission: o.SubmissionArgument,
    allow_unknown: o.AllowUnknown = False,
    db: o.Db = o.DEFAULT_DB,
    inventory: o.Inventory = None,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Freeze a draft, and print its digest."""
    outcome = ledger(db, inventory, lang).seal(submission, allow_unknown=allow_unknown)
    tell(outcome)
    emit(f"{outcome.digest}\n".encode(), None)
