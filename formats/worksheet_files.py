"""Saves the answer of `worksheet`: as one workbook, or as a folder with one for each owner or sector."""

import os
from pathlib import Path

from asfiled.domain.errors import Refusal
from asfiled.formats.files import make_folder, save, write_whole
from asfiled.formats.layouts.worksheet import findings_and_answers
from asfiled.formats.layouts.worksheet_workbook import worksheet_files
from asfiled.language import tr, using_language
from asfiled.projections.queries.worksheet import WorksheetAnswer


def save_worksheets(answer: WorksheetAnswer, output: str | os.PathLike[str]) -> list[Path]:
    """Write the files, and return them. A name with no ending is a folder's."""
    path, is_workbook = Path(output), Path(output).suffix.lower() == ".xlsx"
    with using_language(answer.lang):
        if answer.options.by and is_workbook:
            cause = tr("With `--by` there is a worksheet for each owner or sector.")
            raise Refusal(cause, tr("Name a folder for them."), place=str(path))
        if answer.options.by or path.is_dir() or not path.suffix:
            make_folder(path)
            files = {path / name: data for name, data in worksheet_files(answer).items()}
            write_whole(files)
            return list(files)
        if not is_workbook:
            raise Refusal(tr("A worksheet is an Excel file."), tr("End its name in .xlsx."), place=str(path))
        (data,) = worksheet_files(answer).values()
        save(data, path)
    return [path]


def account_of(answer: WorksheetAnswer, files: list[Path]) -> list[str]:
    """Return a line for each file written, which says how much it asks."""
    with using_language(answer.lang):
        lines = [
            tr("Wrote {file}. {summary}", file=file, summary=findings_and_answers(worksheet))
            for file, worksheet in zip(files, answer.worksheets, strict=True)
        ]
        return lines if answer.rows else [*lines, tr("Every change has its reason.")]
