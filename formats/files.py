"""Reading and saving a file that a user names."""

import os
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from asfiled.domain.errors import NotFound, Refusal
from asfiled.domain.limits import FILE_BYTES


@dataclass(frozen=True)
class Source:
    """A file's name and bytes, whether it came from a disk, an archive or an upload."""

    name: str
    """What messages call it."""
    data: bytes

    @classmethod
    def from_path(cls, path: Path) -> "Source":
        try:
            with path.open("rb") as file:
                too_large = path.stat().st_size > FILE_BYTES
                data = b"" if too_large else file.read(FILE_BYTES + 1)
        except FileNotFoundError:
            raise NotFound("There is no such file.", "Check its name and folder.", place=str(path)) from None
        except (OSError, ValueError) as error:
            cause = f"The file cannot be read ({getattr(error, 'strerror', None) or error})."
            raise Refusal(cause, "Check its name and who may read it.", place=str(path)) from None
        if too_large or len(data) > FILE_BYTES:
            raise Refusal(f"The file is over {FILE_BYTES >> 20} MB.", "Split it.", place=str(path))
        return cls(str(path), data)

    @property
    def sha256(self) -> str:
        return sha256(self.data).hexdigest()


def save(data: bytes, output: Path) -> None:
    """Write the file, unless it is a store."""
    if output.is_file() and os.access(output, os.R_OK):
        with output.open("rb") as file:
            if file.read(15) == b"SQLite format 3":
                cause = "That file is a store, and is not written over."
                raise Refusal(cause, "Choose another name.", place=str(output))
    try:
        # Without the mark, Excel reads Japanese in a CSV file as some other encoding.
        output.write_bytes(b"\xef\xbb\xbf" + data if output.suffix == ".csv" and not data.isascii() else data)
    except OSError as error:
        remedy = "Check its folder, and that it is not open in another program."
        raise Refusal(f"The file cannot be written ({error.strerror}).", remedy, place=str(output)) from None
