"""Reading and saving a file that a user names."""

import codecs
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from glob import glob
from hashlib import sha256
from pathlib import Path

from asfiled.domain.errors import NotFound, Refusal
from asfiled.domain.limits import FILE_BYTES
from asfiled.language import Message, join_sentences, tr

ZIP = b"PK\x03\x04"
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
"""The first bytes of an xls workbook."""

SHIFT_JIS = "cp932"
_GUESSED = {SHIFT_JIS: "Shift JIS", "cp1252": "Windows Western"}
_ENCODINGS = ["ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", *_GUESSED]
_LITTER = re.compile(r"\..*|~\$.*|__MACOSX|Thumbs\.db|desktop\.ini")
_AS_UTF8 = Message("Save it as UTF-8 (in Excel: CSV UTF-8), or name its encoding with --encoding.")


@dataclass(frozen=True)
class Source:
    """A file's name and bytes, whether it came from a disk, an archive or an upload."""

    name: str
    """What messages call it."""
    data: bytes
    encoding: str | None = None
    """The encoding that the user named, if any."""

    @classmethod
    def from_path(cls, path: Path, encoding: str | None = None) -> "Source":
        try:
            with path.open("rb") as file:
                too_large = path.stat().st_size > FILE_BYTES
                data = b"" if too_large else file.read(FILE_BYTES + 1)
        except FileNotFoundError:
            raise NotFound(
                tr("There is no such file."), tr("Check its name and folder."), place=str(path)
            ) from None
        except (OSError, ValueError) as error:
            cause = tr("The file cannot be read ({error}).", error=getattr(error, "strerror", None) or error)
            raise Refusal(cause, tr("Check its name and who may read it."), place=str(path)) from None
        if too_large or len(data) > FILE_BYTES:
            raise Refusal(
                tr("The file is over {limit} MB.", limit=FILE_BYTES >> 20), tr("Split it."), place=str(path)
            )
        return cls(str(path), data, encoding)

    @property
    def sha256(self) -> str:
        return sha256(self.data).hexdigest()

    @cached_property
    def codec(self) -> str | None:
        """The encoding in which the text is read: the one named, else the best guess."""
        from chardet import detect

        if self.encoding:
            return parse_encoding(self.encoding)
        guess = detect(self.data, max_bytes=FILE_BYTES, include_encodings=_ENCODINGS, compat_names=False)
        return guess["encoding"]

    def text(self) -> str:
        """Return the file as text, or refuse it."""
        try:
            text = self.data.decode(self.codec or "utf-8").rstrip("\0\x1a").lstrip("\ufeff")
        except UnicodeError:
            cause = (
                tr("The file is not text in {codec}.", codec=self.codec)
                if self.codec
                else tr("The file's encoding cannot be told.")
            )
            raise Refusal(cause, str(_AS_UTF8), place=self.name) from None
        if "\0" in text:
            raise Refusal(tr("The file is neither text nor a workbook."), str(_AS_UTF8), place=self.name)
        return text

    def encoding_account(self) -> list[str]:
        """Return a sentence that names the file's encoding, if it had to be guessed."""
        if self.encoding or self.data.startswith((ZIP, COMPOUND_FILE)) or self.codec not in _GUESSED:
            return []
        encoding = _GUESSED[self.codec]
        return [
            tr(
                "{name} is not Unicode, and was read as {encoding} ({codec}). If its words look "
                "wrong, name its encoding with --encoding.",
                name=Path(self.name).name,
                encoding=encoding,
                codec=self.codec,
            )
        ]

    @contextmanager
    def naming_encoding(self) -> Iterator[None]:
        """Add a guessed encoding to a refusal of the file's content, since a wrong guess may be its cause."""
        try:
            yield
        except Refusal as refusal:
            if str(_AS_UTF8) not in refusal.remedy:
                refusal.remedy = join_sentences(refusal.remedy, *self.encoding_account())
            raise


def parse_encoding(name: str) -> str:
    """Return the codec that an encoding's name means, or refuse it."""
    try:
        "0".encode(name.strip())
        codec = codecs.lookup(name.strip()).name
    except (LookupError, ValueError):
        codec = ""
    if codec in ("", "idna", "punycode", "utf-7") or "escape" in codec:
        remedy = tr("Name one such as utf-8, shift_jis, cp1252 (Western), cp1250, cp1251 or gbk.")
        raise Refusal(tr("'{name}' is not an encoding.", name=name), remedy)
    return SHIFT_JIS if codec == "shift_jis" else codec  # Excel's Shift JIS has further characters.


def is_litter(parts: Iterable[str]) -> bool:
    """Tell whether a path is of what operating systems and Excel leave about, which nobody meant to send."""
    return any(_LITTER.fullmatch(part) for part in parts if part != "..")


def matching(path: Path) -> list[Path]:
    """Return a path, or those that it matches if it is a pattern as `*.xlsx`. No Windows shell does this."""
    if not re.search("[*?]", str(path)) or os.path.lexists(path):
        return [path]
    found = glob(str(path).replace("[", "[[]"))  # noqa: PTH207 (Path.glob takes no absolute pattern)
    if not (paths := sorted(each for each in map(Path, found) if not is_litter([each.name]))):
        raise NotFound(
            tr("No file matches this pattern."), tr("Check its spelling and folder."), place=str(path)
        )
    return paths


def save(data: bytes, output: Path) -> None:
    """Write a file that a user named, unless it is a store. CSV gets the mark by which Excel knows UTF-8."""
    if output.is_file() and os.access(output, os.R_OK):
        with output.open("rb") as file:
            if file.read(15) == b"SQLite format 3":
                cause = tr("That file is a store, and is not written over.")
                raise Refusal(cause, tr("Choose another name."), place=str(output))
    is_marked = output.suffix.lower() == ".csv" and not data.isascii()
    write_whole({output: codecs.BOM_UTF8 + data if is_marked else data})


def read_template(template: Path, output: Path | None) -> Source:
    """Read a document's template, unless the document would be saved over it and so destroy its text."""
    source = Source.from_path(template)
    if output and output.exists() and output.samefile(template):
        cause = tr("That file is the template, and is not written over.")
        raise Refusal(cause, tr("Choose another name."), place=str(output))
    return source


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = tr("The folder cannot be made ({error}).", error=error.strerror)
        raise Refusal(cause, tr("Choose another."), place=str(path)) from None


def write_whole(files: Mapping[Path, bytes]) -> None:
    """Write files so that a failure, such as a full disk, leaves those that were there as they were."""
    drafts: dict[Path, Path] = {}
    try:
        for path, data in files.items():
            if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
                path.write_bytes(data)  # A device or a pipe; else the error says what is wrong.
                continue
            draft = drafts[path] = path.resolve().with_name(f".asfiled-{os.urandom(6).hex()}.part")
            with draft.open("xb") as file:
                if path.exists():
                    draft.chmod(path.stat().st_mode)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path.resolve())
    except OSError as error:
        remedy = tr("Check its folder, that the disk has room, and that it is not open in another program.")
        raise Refusal(
            tr("The file cannot be written ({error}).", error=error.strerror), remedy, place=str(path)
        ) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
