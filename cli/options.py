"""The options that commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from asfiled.formats.outputs import FORMATS
from asfiled.language import ENGLISH, LANGUAGES, using_language

DEFAULT_DB = "asfiled.db"

OutputFormat = StrEnum("OutputFormat", {name: name for name in FORMATS})  # type: ignore[misc]
Language = StrEnum("Language", {name: name for name in LANGUAGES})  # type: ignore[misc]
DEFAULT_LANGUAGE = Language(ENGLISH)


def _use_language(context: Context, lang: str) -> str:
    """Make `--lang` the current language until the command ends."""
    context.with_resource(using_language(str(lang)))
    return lang


Db = Annotated[
    str,
    Option("--db", envvar="ASFILED_DB", metavar="FILE|URL", help="The store: a file or a PostgreSQL URL."),
]
Inventory = Annotated[str | None, Option(metavar="ID", help="Which inventory, if the store has several.")]
Format = Annotated[
    OutputFormat | None, Option("--format", help="By default a table, or what -o's name implies.")
]
Output = Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="Write to this file.")]
Lang = Annotated[Language, Option(help="The language of names and messages.", callback=_use_language)]
KnownAt = Annotated[
    str | None, Option(metavar="TIME", help="Answer as the ledger stood then, as 2021-04-15.")
]

Category = Annotated[str, Argument(metavar="CATEGORY", help="A category's code, as 4.B.1.")]
Submission = Annotated[str, Option("--submission", metavar="S", help="A submission, as 2019 or 2019v2.")]
SubmissionArgument = Annotated[str, Argument(metavar="SUBMISSION", help="A submission, as 2019 or 2019v2.")]

Encoding = Annotated[
    str | None, Option(metavar="NAME", help="The encoding of text files, as cp1251, if the guess is wrong.")
]
DryRun = Annotated[bool, Option("--dry-run", help="Show the effects, and store nothing.")]
Reason = Annotated[str, Option(metavar="TEXT", help="Why, in a sentence.")]
ReasonJa = Annotated[str | None, Option(metavar="TEXT", help="The reason in Japanese too.")]
GwpSet = Annotated[str | None, Option("--gwp", metavar="SET", help="SAR, AR4, AR5 or AR6.")]
AllowUnknown = Annotated[bool, Option("--allow-unknown", help="Seal although some figures are unknown.")]
