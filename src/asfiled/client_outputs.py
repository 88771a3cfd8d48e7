"""Turns an answer into what the Python API returns: a pandas frame, or a document."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from asfiled.client_commands import File
from asfiled.domain.text import in_language
from asfiled.formats.files import read_template, save
from asfiled.formats.outputs import format_of, render, require_document_format
from asfiled.projections.queries.answer import Answer

if TYPE_CHECKING:
    from pandas import DataFrame

_NUMBERS = {"value", "difference", "percent", "effect", "unexplained", "uncertainty"}
_NUMBERS |= {"activity", "factor", "variance", "base_uncertainty", "sensitivity_a", "sensitivity_b"}
_NUMBERS |= {"trend_by_factor", "trend_by_activity", "trend_uncertainty"}


def frame(answer: Answer) -> "DataFrame":
    """Return an answer's rows, with its notes in `attrs`. A column of numbers is one even if it is empty."""
    import pandas as pd

    table = pd.DataFrame(answer.records(), columns=list(answer.columns))
    numbers = [column for column in answer.columns if column in _NUMBERS or column.startswith("impact_")]
    table = table.astype(dict.fromkeys(numbers, float))
    table.attrs["notes"] = [in_language(note, answer.lang) for note in answer.notes]
    return table


def document_format(format: str | None, output: File | None, remedy: str) -> str:
    """Return the format given, or implied by the file's name, or else Markdown."""
    chosen = format or (output and format_of(os.fspath(output))) or "md"
    require_document_format(chosen, remedy)
    return chosen


def write(answer: Answer, format: str, output: File | None, template: File | None = None) -> bytes:
    """Return an answer as a document, and save it if a file is named."""
    path = Path(output) if output else None
    data = render(answer, format, template=read_template(Path(template), path) if template else None)
    if path:
        save(data, path)
    return data
