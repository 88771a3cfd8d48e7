"""What `apply` is given, as one batch: revision files and worksheets, from a disk or from an upload."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from msgspec.structs import replace

from asfiled.domain.declarations import RevisionBatch
from asfiled.domain.errors import NotFound, Refusal
from asfiled.formats.files import COMPOUND_FILE, ZIP, Source, is_litter, matching
from asfiled.formats.revisions.revision_file import SUFFIXES, batch_from_source, joined, read_revision_file
from asfiled.language import join_list, tr

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


def read_batch(path: Path, encoding: str | None = None) -> RevisionBatch:
    """Read a revision file or a worksheet, or else those of a folder or a pattern, in name order."""
    is_folder = _is_folder(path)
    paths = _files_in(path) if is_folder else matching(path)
    has_tables = is_folder and any(each.suffix.lower() in SUFFIXES for each in paths)
    batches, workbooks = [], []
    for each in paths:
        if is_workbook(source := Source.from_path(each, encoding)):
            workbooks.append(source)
        else:
            batches.append(read_revision_file(source, partial(_beside, each, encoding)))
    if workbooks:
        batches.append(_worksheets(workbooks, others_allowed=is_folder, has_tables=has_tables))
    return joined(batches)


def batch_from_uploads(sources: Sequence[Source]) -> RevisionBatch:
    """Read one revision file with the tables that it names, or else any number of worksheets."""
    if sources and all(map(is_workbook, sources)):
        return _worksheets(sources, others_allowed=False, has_tables=False)
    named = [source for source in sources if source.name.lower().endswith(SUFFIXES)]
    if len(named) != 1:
        raise Refusal(
            tr("Choose one revision file, in YAML or JSON, with the tables that it names."),
            tr("Or choose worksheets alone."),
        )
    return batch_from_source(named[0], {source.name: source for source in sources})


def is_workbook(source: Source) -> bool:
    return source.data.startswith((ZIP, COMPOUND_FILE)) or source.name.lower().endswith(_WORKBOOKS)


def _worksheets(sources: Sequence[Source], *, others_allowed: bool, has_tables: bool) -> RevisionBatch:
    """Read the worksheets among some workbooks. With `has_tables`, the others may be input tables."""
    from asfiled.formats.revisions.worksheet_rows import read_worksheet
    from asfiled.formats.revisions.worksheets import batch_from_worksheets

    read = [(source, read_worksheet(source, may_be_table=has_tables)) for source in sources]
    worksheets, others = [each for _, each in read if each], [source for source, each in read if not each]
    if others and not (has_tables or (others_allowed and worksheets)):
        raise Refusal(
            tr("This workbook is not a worksheet that asfiled wrote."),
            tr(
                "`apply` takes revision files, and the files of `asfiled worksheet`. "
                "Filed figures are for `import`."
            ),
            place=others[0].name,
        )
    if not worksheets:
        return RevisionBatch()
    batch, names = batch_from_worksheets(worksheets), join_list((Path(each.name).name for each in others), 6)
    passed_over = [tr("These workbooks are no worksheets: {names}.", names=names)] if others else []
    return replace(batch, account=(*batch.account, *passed_over))


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:
        return False  # Reading it as a file says why.


def _files_in(folder: Path) -> list[Path]:
    suffixes = (*SUFFIXES, *_WORKBOOKS)
    try:
        paths = [path for path in folder.iterdir() if path.suffix.lower() in suffixes and not path.is_dir()]
    except OSError as error:
        cause = tr("The folder cannot be read ({error}).", error=error.strerror)
        raise Refusal(cause, tr("Check who may read it."), place=str(folder)) from None
    if not (paths := [path for path in paths if not is_litter([path.name])]):
        remedy = tr("Their names end in {names}.", names=", ".join([*SUFFIXES, ".xlsx"]))
        raise NotFound(tr("The folder has no revision files or worksheets."), remedy, place=str(folder))
    return sorted(paths, key=lambda path: path.name)


def _beside(revision_file: Path, encoding: str | None, name: str) -> Source:
    try:
        return Source.from_path(revision_file.parent / name.replace("\\", "/"), encoding)
    except NotFound as refusal:
        refusal.remedy = tr(
            "Check its name, which is taken from the folder of {name}.", name=revision_file.name
        )
        raise
