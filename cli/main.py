"""The `asfiled` command: its subcommands, and its exit codes."""

import os
import sys

from typer import Typer

from asfiled.cli import asking, demo, keeping, publishing, recording, reviewing, serving
from asfiled.cli.console import say
from asfiled.domain.errors import Refusal

app = Typer(
    help="The system of record for greenhouse-gas inventories. Start with `asfiled demo`.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for group in (demo, recording, asking, reviewing, publishing, serving, keeping):
    app.add_typer(group.app)


def main(args: list[str] | None = None) -> None:
    """Exit 0 on success, 1 on a refusal or a failed check, and 2 on wrong usage; never with a traceback."""
    try:
        app(args, prog_name="asfiled", windows_expand_args=False)
    except Refusal as refusal:
        say(f"Error: {refusal}")
        sys.exit(1)
    except Exception as error:
        if os.environ.get("ASFILED_DEBUG"):
            raise
        said = error.strerror if isinstance(error, OSError) else f"a fault in asfiled ({error!r})"
        say(f"Error: The command stopped: {said}. Set ASFILED_DEBUG=1 to see where.")
        sys.exit(1)
