"""The output formats, and the way from an answer to each."""

from pathlib import PurePath

from asfiled.projections.answers import Answer

FORMATS = ("table", "csv", "json", "md", "html", "xlsx", "docx")
RECORD_FORMATS = ("csv", "json")
"""These carry the columns and nothing else, so an answer's notes must be told some other way."""
BINARY_FORMATS = ("xlsx", "docx")


def format_of(file_name: str) -> str | None:
    """Return the format that a file's name implies."""
    suffix = PurePath(file_name).suffix.lower().removeprefix(".")
    return suffix if suffix in FORMATS else None


def render(answer: Answer, format: str, *, width: int = 100, colour: bool = False) -> bytes:
    """Return an answer in one of `FORMATS`. `width` and `colour` are the terminal's."""
    if format in RECORD_FORMATS:
        from asfiled.formats.records import to_csv, to_json

        return (to_csv if format == "csv" else to_json)(answer).encode()
    raise NotImplementedError(format)
