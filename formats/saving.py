"""Writes an output to the file that a user names."""

import os
from pathlib import Path

from asfiled.domain.errors import Refusal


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
