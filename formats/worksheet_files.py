"""Saves the answer of `worksheet`: as one workbook, or as a folder with one for each owner or sector."""

import os
from itertools import count
from pathlib import Path

from asfiled.domain.errors import Refusal
from asfiled.domain.text import in_language
from asfiled.formats.files import ZIP, Source, make_folder, save, write_whole
from asfiled.formats.layouts.worksheet import findings_and_answers
from asfiled.formats.layouts.worksheet_workbook import worksheet_files
from asfiled.language import tr, using_language
from asfiled.projections.queries.worksheet import WorksheetAnswer


def save_worksheets(answer: WorksheetAnswer, output: str | os.PathLike[str]) -> tuple[list[Path], list[str]]:
    """Write the files, and return them with an account for the user. A name with no ending is a folder's."""
    path, account = Path(output), []
    is_workbook = path.suffix.lower() == ".xlsx"
    is_folder = bool(answer.options.by) or path.is_dir() or not path.suffix
    with using_language(answer.lang):
        if answer.options.by and is_workbook:
            cause = tr("With `--by` there is a worksheet for each owner or sector.")
            raise Refusal(cause, tr("Name a folder for them."), place=str(path))
        if not is_folder and not is_workbook:
            raise Refusal(tr("A worksheet is an Excel file."), tr("End its name in .xlsx."), place=str(path))
        if is_folder:
            make_folder(path)
        files = {path / name if is_folder else path: data for name, data in worksheet_files(answer).items()}
        for (file, data), worksheet in zip(files.items(), answer.worksheets, strict=True):
            if kept := _keep_answers(answer, file):
                account.append(
                    tr(
                        "{file} had answers that are not on record, and is kept as {kept}.",
                        file=file,
                        kept=kept.name,
                    )
                )
            save(data, file)
            account.append(tr("Wrote {file}. {summary}", file=file, summary=findings_and_answers(worksheet)))
        if not answer.rows:
            account += [
                tr("Every change has its reason."),
                *(in_language(n, answer.lang) for n in answer.notes),
            ]
        return list(files), account


def _keep_answers(answer: WorksheetAnswer, file: Path) -> Path | None:
    """Copy a file that is about to be written over, if an expert's reasons would be lost with it."""
    if not file.is_file() or not (source := Source.from_path(file)).data.startswith(ZIP):
        return None
    from asfiled.formats.revisions.worksheet_rows import read_worksheet

    on_record = {text for each in answer.labels.revisions.values() for text in each.heading.reason.values()}
    try:
        rows = worksheet.rows if (worksheet := read_worksheet(source)) else []
        if all(on_record.issuperset(row.answer.reason.values()) for row in rows if row.answer):
            return None
    except Refusal:
        pass  # A bad answer is still someone's work.
    kept = next(name for n in count(1) if not (name := file.with_name(f"{file.name}.{n}.bak")).exists())
    write_whole({kept: source.data})
    return kept
