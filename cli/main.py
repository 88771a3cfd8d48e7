"""The `asfiled` command: its subcommands, and its exit codes."""

import os
import sys
from importlib import import_module

from typer import Typer

from asfiled.cli.output import say
from asfiled.domain.errors import Refusal
from asfiled.language import tr, using_language

_GROUPS = ("demo", "commands", "queries", "review", "service", "admin")


def application(command: str = "") -> Typer:
    """Return the program with all its commands or, to start sooner, with only the one that is to run."""
    app = Typer(
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"token_normalize_func": str.lower},
    )
    app.callback(help="The system of record for greenhouse-gas inventories. Start with `asfiled demo`.")(
        lambda: None
    )
    groups = []
    for name in _GROUPS:
        groups.append(group := import_module(f"asfiled.cli.{name}").app)
        if chosen := [
            each for each in group.registered_commands if (each.name or each.callback.__name__) == command
        ]:
            app.registered_commands = chosen
            return app
    for group in groups:
        app.add_typer(group)
    return app


def main(args: list[str] | None = None) -> None:
    """Exit 0 on success, 1 on a refusal or a failed check, and 2 on wrong usage; never with a traceback."""
    try:
        application(*(sys.argv[1:] if args is None else args)[:1])(
            args, prog_name="asfiled", windows_expand_args=False
        )
    except Refusal as refusal:
        with using_language(refusal.lang):
            say(tr("Error: {refusal}", refusal=refusal))
        sys.exit(1)
    except Exception as error:
        if os.environ.get("ASFILED_DEBUG"):
            raise
        said = error.strerror if isinstance(error, OSError) else f"a fault in asfiled ({error!r})"
        say(f"Error: The command stopped: {said}. Set ASFILED_DEBUG=1 to see where.")
        sys.exit(1)
