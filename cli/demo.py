"""The `demo` command."""

from typer import Typer

from asfiled.cli import options as o
from asfiled.cli.commands import ledger
from asfiled.cli.output import say, show, tell
from asfiled.cli.query_command import Scope
from asfiled.language import Message, tr
from asfiled.projections.queries.options import DiagnoseOptions, RecalcOptions

app = Typer()

_NEXT = (
    (
        "results --submission 2019 --inventory JPN --category 4.B.1",
        Message("the figures as submitted in 2019"),
    ),
    ("explain 2024 2025 --inventory JPN --category 4.B", Message("Japan's climate-data fix, stated")),
    ("series 4.B.1 --inventory JPN --year 1990", Message("one figure through all submissions")),
    (
        "recalc 2026 2027 --inventory SHEETS",
        Message("what moved in two filings, before anyone has given a reason"),
    ),
    ("recalc 2023 2025 --inventory EXAMPLE", Message("a whole country, effects computed")),
    ("report 2023 2025 --inventory EXAMPLE -o chapter.docx", Message("the recalculation chapter, for Word")),
    ("serve", Message("all of it in a browser")),
)


@app.command()
def demo(
    db: o.Db = o.DEFAULT_DB,
    format: o.Format = None,
    output: o.Output = None,
    lang: o.Lang = o.DEFAULT_LANGUAGE,
) -> None:
    """Load the bundled inventories, and show a recalculation."""
    tell(ledger(db, None).demo())
    say("")
    compost = RecalcOptions.of(previous="2020", latest="2021", category="4.B.1", year=(1990, 2005, 2018))
    show(Scope(db, "JPN", lang=lang).run(compost), format, output)
    if not format and not output:
        say("")
        soils = DiagnoseOptions.of(previous="2026", latest="2027", category="4.B.1", year=(1990, 2005, 2024))
        show(Scope(db, "SHEETS", lang=lang).run(soils), None, None)
    say("\n" + (tr("Try next:") if db == o.DEFAULT_DB else tr("Try next, with the same --db:")))
    for command, gives in _NEXT:
        say(f"  asfiled {command}\n      {gives}")
