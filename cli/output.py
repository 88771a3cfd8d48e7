"""Data to standard output or a file, and messages to standard error."""

import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from asfiled.domain.text import in_language
from asfiled.formats.files import save
from asfiled.formats.outputs import BINARY_FORMATS, RECORD_FORMATS, format_of, render
from asfiled.language import tr

if TYPE_CHECKING:
    from asfiled.ledger.outcomes import Outcome
    from asfiled.projections.queries.answer import Answer

WIDTH = 100


def say(message: str) -> None:
    """Print a message. Text from files cannot steer the terminal."""
    print(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", "?", message), file=sys.stderr)


def chosen_format(format: str | None, output: Path | None) -> str:
    chosen = str(format or (output and format_of(output.name)) or "table")
    if chosen in BINARY_FORMATS and not output and sys.stdout.isatty():
        raise typer.BadParameter(
            tr("{format} needs a file: add -o FILE.{format}", format=chosen), param_hint="--format"
        )
    return chosen


def terminal(output: Path | None) -> tuple[int, bool]:
    """Return the width to lay out in, and whether to use colour."""
    if output or not sys.stdout.isatty():
        return WIDTH, False
    colour = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return max(shutil.get_terminal_size().columns, 60), colour and (
        os.name != "nt" or "WT_SESSION" in os.environ
    )


def show(answer: "Answer", format: str | None, output: Path | None) -> None:
    chosen, (width, colour) = chosen_format(format, output), terminal(output)
    emit(render(answer, chosen, width=width, colour=colour), output)
    if chosen in RECORD_FORMATS:
        for note in answer.notes:
            say(tr("Note: {note}", note=in_language(note, answer.lang)))
    if answer.failed:
        raise typer.Exit(1)


def emit(data: bytes, output: Path | None) -> None:
    if output is None:
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return
    save(data, output)
    say(tr("Wrote {file}", file=output))


def tell(outcome: "Outcome", format: str | None = None, output: Path | None = None) -> None:
    """Print what a command did, and a dry run's effects."""
    for message in outcome.messages:
        say(message)
    on_screen = format in (None, "table") and not output
    for place, answer in enumerate(outcome.previews if on_screen else outcome.previews[:1]):
        if place:
            emit(b"\n", None)
        show(answer, format, output)


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Give a function that shows how long work is going: in place on a terminal, else now and then."""
    from time import monotonic

    due = monotonic() + 1

    def report(message: str) -> None:
        nonlocal due
        if sys.stderr.isatty():
            _overwrite_line("".join(filter(str.isprintable, message)))
        elif monotonic() >= due:
            due = monotonic() + 2
            say(message)

    try:
        yield report
    finally:
        if sys.stderr.isatty():
            _overwrite_line("")


def _overwrite_line(text: str) -> None:
    """Write over the terminal's line with spaces, since old Windows consoles print escape codes as text."""
    from rich.cells import set_cell_size

    print(
        f"\r{set_cell_size(text, shutil.get_terminal_size().columns - 1)}\r",
        end="",
        file=sys.stderr,
        flush=True,
    )
