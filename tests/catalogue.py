"""Finds the messages marked for translation. Run as a script, it updates every catalogue in `locale/`."""

import ast
from collections.abc import Iterable, Iterator
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po
from jinja2 import Environment
from jinja2.ext import extract_from_ast

from asfiled.language import LOCALE

Marked = tuple[str | None, str | tuple[str, str]]
"""A message's context, and its English: one text, or a singular and a plural."""

_TEXT_ARGUMENTS = {"tr": 1, "Message": 1, "_": 1, "pgettext": 2, "ngettext": 2}


def source_files() -> list[Path]:
    """Return the package's modules and templates. Its folders are links, which `rglob` does not follow."""
    folders = [path.resolve() for path in LOCALE.parent.iterdir() if path.is_dir()]
    nested = (file for folder in folders for kind in ("*.py", "*.html") for file in folder.rglob(kind))
    return [*LOCALE.parent.glob("*.py"), *nested]


def marked_in(file: Path) -> Iterator[Marked]:
    """Yield a file's messages. Babel's own reader of Python misses a message among the values of another."""
    source = file.read_text(encoding="utf-8")
    if file.suffix == ".html":
        template = Environment(extensions=["jinja2.ext.i18n"]).parse(source)
        for _, function, texts in extract_from_ast(template, babel_style=True):
            yield _marked(function, [texts] if isinstance(texts, str) else texts)
    elif "asfiled.language" in source or file.name == "language.py":
        for call in ast.walk(ast.parse(source)):
            if isinstance(call, ast.Call) and (function := getattr(call.func, "id", "")) in _TEXT_ARGUMENTS:
                texts = call.args[: _TEXT_ARGUMENTS[function]]
                named = {each.arg: each.value for each in call.keywords if function == "Message"}
                context = getattr(named.get("context"), "value", None)
                if all(isinstance(text, ast.Constant) for text in texts):
                    yield _marked(function, [text.value for text in texts], context)
                elif file.name != "language.py":
                    raise ValueError(f"{file}:{call.lineno}: {function}() takes its English as a literal.")


def _marked(function: str, texts: list[str], context: str | None = None) -> Marked:
    if function == "pgettext":
        return texts[0], texts[1]
    return context, (texts[0], texts[1]) if function == "ngettext" else texts[0]


def all_marked() -> set[Marked]:
    return {message for file in source_files() for message in marked_in(file)}


def read(file: Path) -> Catalog:
    with file.open("rb") as stream:
        return read_po(stream, locale=file.stem)


def updated(catalogue: Catalog, marked: Iterable[Marked]) -> Catalog:
    """Return a catalogue of just these messages, sorted, with the translations that it has for them."""
    date = catalogue.creation_date
    result = Catalog(catalogue.locale, header_comment="", creation_date=date, revision_date=date, fuzzy=False)
    result.project = result.last_translator = result.language_team = "asfiled"
    result.version = result.msgid_bugs_address = ""
    for context, english in sorted(marked, key=lambda each: (str(each[1]).lstrip("('"), str(each))):
        known = catalogue.get(english, context)
        result.add(english, known and known.string, context=context).flags.clear()
    return result


def write(catalogue: Catalog, file: Path) -> None:
    with file.open("wb") as stream:
        write_po(stream, catalogue, width=None, no_location=True)


if __name__ == "__main__":
    messages = all_marked()
    for file in LOCALE.glob("*.po"):
        write(updated(read(file), messages), file)
