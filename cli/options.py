"""The options that commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from asfiled.formats.outputs import FORMATS

DEFAULT_DB = "asfiled.db"

OutputFormat = StrEnum("OutputFormat", {name: name for name in FORMATS})  # type: ignore[misc]


class Language(StrEnum):
    en = "en"
    ja = "ja"


class Gwps(StrEnum):
    latest = "latest"
    as_filed = "as-filed"


class Order(StrEnum):
    category = "category"
    impact = "impact"


class Splits(StrEnum):
    plain = "plain"
    shapley = "shapley"


Db = Annotated[
    str,
    Option("--db", envvar="ASFILED_DB", metavar="FILE|URL", help="The store: a file or a PostgreSQL URL."),
]
Inventory = Annotated[str | None, Option(metavar="ID", help="Which inventory, if the store has several.")]
Format = Annotated[
    OutputFormat | None, Option("--format", help="By default a table, or what -o's name implies.")
]
Output = Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="Write to this file.")]
Lang = Annotated[Language, Option(help="The language of headings and reasons.")]
KnownAt = Annotated[
    str | None, Option(metavar="TIME", help="Answer as the ledger stood then, as 2021-04-15.")
]

Categories = Annotated[
    list[str] | None,
    Option("--category", metavar="CODE", help="That category; 4.B.* adds those beneath. Repeatable."),
]
Gases = Annotated[
    list[str] | None, Option("--gas", metavar="GAS", help="That gas; GHG is all gases in CO2e. Repeatable.")
]
Years = Annotated[
    list[str] | None, Option("--year", metavar="YEAR", help="That year, or years as 1990-1995. Repeatable.")
]

Category = Annotated[str, Argument(metavar="CATEGORY", help="A category's code, as 4.B.1.")]
Submission = Annotated[str, Option("--submission", metavar="S", help="A submission, as 2019 or 2019v2.")]
SubmissionArgument = Annotated[str, Argument(metavar="SUBMISSION", help="A submission, as 2019 or 2019v2.")]
Previous = Annotated[str, Argument(metavar="PREVIOUS", help="The earlier submission.")]
Latest = Annotated[str, Argument(metavar="LATEST", help="The later submission.")]

Co2e = Annotated[bool, Option("--co2e", help="In kt CO2e, with each submission's own GWPs.")]
Gwp = Annotated[Gwps, Option(help="Both sides in the latest GWPs, or each in its own.")]
Mass = Annotated[bool, Option("--mass", help="In kt of the gas, not CO2e.")]
Unexplained = Annotated[bool, Option("--unexplained", help="Only what no revision accounts for.")]
Significant = Annotated[
    bool, Option("--significant", help="Only changes of 500 kt CO2e, or 0.05 % of the total without LULUCF.")
]
Sort = Annotated[
    Order | None,
    Option(
        help="By category, as CSV and JSON are by default; or the largest first, as the other formats are."
    ),
]

DryRun = Annotated[bool, Option("--dry-run", help="Show the effects, and store nothing.")]
Reason = Annotated[str, Option(metavar="TEXT", help="Why, in a sentence.")]
ReasonJa = Annotated[str | None, Option(metavar="TEXT", help="The reason in Japanese too.")]
GwpSet = Annotated[str | None, Option("--gwp", metavar="SET", help="SAR, AR4, AR5 or AR6.")]
AllowUnknown = Annotated[bool, Option("--allow-unknown", help="Seal although some figures are unknown.")]
