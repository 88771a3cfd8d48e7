"""The files inside folders and zip archives."""

from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from asfiled.domain.errors import Refusal
from asfiled.domain.limits import ARCHIVE_BYTES, ARCHIVE_DEPTH, FILE_BYTES, IMPORT_FILES
from asfiled.formats.files import Source, is_litter
from asfiled.language import tr

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo


class Stray(Refusal):
    """A file holds no figures to import. In a folder or an archive it is passed over, not refused."""


def files_in_folder(folder: Path) -> list[Path]:
    """Return the files in a folder and beneath it, in name order."""
    found = []
    for path in folder.rglob("*"):
        if path.is_file() and not is_litter(path.relative_to(folder).parts):
            found.append(path)
            _check_count(len(found), str(folder))
    return sorted(found)


def _check_count(files: int, place: str) -> None:
    if files > IMPORT_FILES:
        raise Refusal(
            tr("It holds over {limit:,} files.", limit=IMPORT_FILES),
            tr("Import one filing at a time."),
            place=place,
        )


def is_archive(source: Source) -> bool:
    """Tell a zip archive of files from other things, and from office documents, which are zips too."""
    if not source.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return False
    from zipfile import BadZipFile, ZipFile

    try:
        with ZipFile(BytesIO(source.data)) as archive:
            return not {"[Content_Types].xml", "mimetype", "xl/workbook.xml"} & set(archive.namelist())
    except (BadZipFile, ValueError, NotImplementedError):
        return source.name.lower().endswith(".zip")


@dataclass
class _Unpacked:
    size: int = 0
    files: int = 0


def files_in_archive(source: Source) -> list[Source]:
    """Unpack an archive, and those within it, in memory and in name order. Nothing is written to disk."""
    return list(_unpack(source, _Unpacked(), depth=1))


def _unpack(source: Source, so_far: _Unpacked, depth: int) -> Iterator[Source]:
    import zlib
    from lzma import LZMAError
    from zipfile import BadZipFile, ZipFile

    if depth > ARCHIVE_DEPTH:
        raise Refusal(
            tr("Archives lie too deep within archives."), tr("Unpack them first."), place=source.name
        )
    try:
        with ZipFile(BytesIO(source.data)) as archive:
            members = [
                member
                for member in sorted(archive.infolist(), key=lambda member: member.filename)
                if not member.is_dir() and not is_litter(PurePosixPath(member.filename).parts)
            ]
            so_far.files += len(members)
            so_far.size += sum(member.file_size for member in members)
            _check_count(so_far.files, source.name)
            if so_far.size > ARCHIVE_BYTES:
                cause = tr("The archive unpacks to over {limit} MB.", limit=ARCHIVE_BYTES >> 20)
                raise Refusal(cause, tr("Unpack it and import the folder."), place=source.name)
            inside = [_member(archive, member, source.name) for member in members]
    except (BadZipFile, zlib.error, LZMAError, EOFError, OSError, ValueError, NotImplementedError) as error:
        cause = tr("The archive cannot be unpacked ({error}).", error=error)
        raise Refusal(
            cause, tr("Fetch or pack it again, as an ordinary zip file."), place=source.name
        ) from None
    for file in inside:
        yield from _unpack(file, so_far, depth + 1) if is_archive(file) else [file]


def _member(archive: "ZipFile", member: "ZipInfo", archive_name: str) -> Source:
    name = f"{archive_name}/{member.filename}"
    if member.flag_bits & 1:
        raise Refusal(
            tr("The file is locked by a password."), tr("Unpack it and import the folder."), place=name
        )
    if member.file_size > FILE_BYTES:
        raise Refusal(
            tr("The file unpacks to over {limit} MB.", limit=FILE_BYTES >> 20), tr("Split it."), place=name
        )
    with archive.open(member) as file:
        return Source(name, file.read(member.file_size + 1))
