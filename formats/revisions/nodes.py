"""A revision file's values, each with its place. Scalars stay text until their key says what they are."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeVar
from unicodedata import normalize

from asfiled.domain.errors import Refusal, suggest
from asfiled.domain.limits import YAML_DEPTH, YAML_VALUES
from asfiled.domain.text import Text
from asfiled.language import LANGUAGES, pgettext, tr

T = TypeVar("T")
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(slots=True)
class FileNode:
    value: "str | float | list[FileNode] | dict[str, FileNode] | None"
    """A float comes only from data that was parsed elsewhere, and has lost its spelling."""
    place: str
    """For a value under a key, the place of the key."""
    key: str = ""

    @property
    def where(self) -> str:
        """The place without the file's name."""
        return self.place.rpartition(", ")[2]

    def refusal(self, cause: str, remedy: str) -> Refusal:
        return Refusal(cause, remedy, place=self.place)

    def _misshapen(self, wanted: str, remedy: str) -> Refusal:
        found = {dict: tr("has keys"), list: tr("is a list"), type(None): tr("is empty")}.get(
            type(self.value), tr("is a single value")
        )
        subject = f"'{self.key}'" if self.key else pgettext("a value in a file", "This")
        return self.refusal(
            tr("{subject} {found}, but should be {wanted}.", subject=subject, found=found, wanted=wanted),
            remedy,
        )

    def entries(self) -> dict[str, "FileNode"]:
        """Return what stands under keys of the writer's own choosing."""
        if self.value is None:
            return {}
        if not isinstance(self.value, dict):
            raise self._misshapen(
                tr("keys with values"), tr("Write each as `key: value`, with a space after the colon.")
            )
        return self.value

    def fields(
        self, what: str, known: Collection[str], required: Collection[str] = ()
    ) -> dict[str, "FileNode"]:
        """Return what stands under known keys, leaving out those that are empty."""
        for key, node in self.entries().items():
            if key not in known:
                raise node.refusal(
                    tr("'{key}' is not a key of {what}.", key=key, what=what), suggest(key, known)
                )
        given = {key: node for key, node in self.entries().items() if node.value not in (None, "")}
        for key in required:
            if key not in given:
                subject = what[0].upper() + what[1:]
                raise self.refusal(
                    tr("{subject} has no '{key}'.", subject=subject, key=key),
                    tr("Add `{key}: …` to it.", key=key),
                )
        return given

    def items(self) -> list["FileNode"]:
        """Return the items of a list. One item needs no brackets."""
        return self.value if isinstance(self.value, list) else [] if self.value is None else [self]

    def listed_words(self) -> list["FileNode"]:
        """Return the items of a list, which may also be typed as `a, b` with no brackets."""
        return [
            FileNode(word, item.place, self.key) for item in self.items() for word in item.text().split(",")
        ]

    def text(self) -> str:
        if isinstance(self.value, float):
            return repr(self.value).removesuffix(".0")
        if not isinstance(self.value, str) or not self.value.strip():
            remedy = tr("Give one, in quotes if it has a colon, a comma or brackets.")
            found = None if isinstance(self.value, str) else self.value
            raise FileNode(found, self.place, self.key)._misshapen(tr("a value"), remedy)
        return self.value.strip()

    def read(self, parse: Callable[[str], T]) -> T:
        """Parse a scalar, adding its place to a refusal."""
        text = self.text()
        try:
            return parse(text)
        except Refusal as refusal:
            raise refusal.at(self.place) from None

    def flag(self) -> bool:
        if (flag := _FLAGS.get(self.text().lower())) is None:
            raise self.refusal(
                tr("'{key}' is '{text}'.", key=self.key, text=self.text()), tr("Write true or false.")
            )
        return flag

    @property
    def is_flag(self) -> bool:
        return isinstance(self.value, str) and self.value.strip().lower() in _FLAGS

    def choice(self, what: str, known: Collection[str]) -> str:
        if (word := re.sub(r"[\s_]+", "-", normalize("NFKC", self.text()).lower())) not in known:
            raise self.refusal(
                tr("'{text}' is not {what}.", text=self.text(), what=what), suggest(word, known)
            )
        return word

    def words(self) -> Text:
        """Return text, given once or in each language."""
        if not isinstance(self.value, dict):
            return {"en": self.text()}
        if not (
            given := self.fields(tr("'{key}', which takes text or its languages", key=self.key), LANGUAGES)
        ):
            raise self.refusal(tr("'{key}' is empty.", key=self.key), tr("Give its text."))
        return {lang: node.text() for lang, node in given.items()}


def optional(fields: Mapping[str, FileNode], key: str, read: Callable[[FileNode], T]) -> T | None:
    return read(fields[key]) if key in fields else None


def words(fields: Mapping[str, FileNode], key: str) -> Text:
    return fields[key].words() if key in fields else {}


def line_place(name: str, line: int) -> str:
    """Return the place of a file's line, counted from 1."""
    return tr("{file}, line {line}", file=name, line=line)


def check_limits(depth: int, values: int, place: str) -> None:
    if depth > YAML_DEPTH:
        raise Refusal(
            tr("The file is nested over {limit} deep.", limit=YAML_DEPTH),
            tr("Check its brackets."),
            place=place,
        )
    if values > YAML_VALUES:
        raise Refusal(
            tr(
                "The file has over {limit:,} keys and values, counting what aliases repeat.",
                limit=YAML_VALUES,
            ),
            tr("Move large tables to CSV files, or split it."),
            place=place,
        )


def storable(text: str, place: str) -> str:
    """Refuse the characters that an escape can spell but no database can hold."""
    if not text.isprintable() and (odd := re.search("[\0\ud800-\udfff]", text)):
        raise Refusal(
            tr("The text has the character U+{code:04X}.", code=ord(odd[0])), tr("Take it out."), place=place
        )
    return text


class Pairs(list[tuple[Any, Any]]):
    """The keys and values of a mapping as a file has them, in which a key may come twice."""


Unwrap = Callable[[Any], tuple[object, int | None]]
"""Gives what a parser's node holds, and its line if the parser knows it."""


def file_nodes(
    documents: Iterable[object], name: str, unwrap: Unwrap = lambda item: (item, None)
) -> list[FileNode]:
    """Wrap parsed documents, within the limits. A place is a line, or else a path as `revisions[0].kind`."""
    values, place_of = 0, cache(partial(line_place, name))
    # A list or mapping that aliases repeat is wrapped once at each depth, and counted at each use.
    wrapped: dict[tuple[int, int], tuple[FileNode, int]] = {}

    def wrap(parsed: object, path: str, depth: int) -> FileNode:
        nonlocal values
        if known := wrapped.get((id(parsed), depth)):
            values += known[1]
            check_limits(depth, values, known[0].place)
            return known[0]
        before, (item, line) = values, unwrap(parsed)
        node = wrap_item(item, line, path, depth)
        if line and isinstance(item, list):
            wrapped[id(parsed), depth] = node, values - before
        return node

    def wrap_item(item: object, line: int | None, path: str, depth: int) -> FileNode:
        nonlocal values
        place = place_of(line) if line else f"{name}, {path.lstrip('.')}" if path else name
        values += 1 + (len(item) // 100 if isinstance(item, str) else 0)  # An alias repeats a long text.
        check_limits(depth, values, place)
        if type(item) is str:
            return FileNode(storable(item, place), place)
        if isinstance(item, Pairs | Mapping):
            return FileNode(entries(item if isinstance(item, Pairs) else item.items(), path, depth), place)
        if isinstance(item, list | tuple | range):
            return FileNode([wrap(each, f"{path}[{n}]", depth + 1) for n, each in enumerate(item)], place)
        return FileNode(_scalar(item, place), place)

    def entries(pairs: Iterable[tuple[object, object]], path: str, depth: int) -> dict[str, FileNode]:
        found: dict[str, FileNode] = {}
        for parsed, value in pairs:
            key = wrap(parsed, path, depth + 1)
            if not isinstance(key.value, str | float):
                raise key.refusal(tr("A key is empty, or is itself a list."), tr("Write it as `key: value`."))
            text = str(key.value).strip()
            node = wrap(value, f"{path}.{text[:60]}", depth + 1)
            place = key.place if unwrap(parsed)[1] else node.place
            if text in found:
                first = found[text].where
                cause = (
                    tr("'{text}' is given twice.", text=text)
                    if found[text].place == place
                    else tr("'{text}' is given twice (first at {first}).", text=text, first=first)
                )
                raise Refusal(cause, tr("Keep one of the two."), place=place)
            found[text] = FileNode(node.value, place, text)
        merged: dict[str, FileNode] = {}
        if "<<" in found:
            for base in reversed(found.pop("<<").items()):
                merged |= base.entries()
        return merged | found

    return [wrap(document, "", 0) for document in documents]


def _scalar(item: object, place: str) -> str | float | None:
    if item is None:
        return None
    if isinstance(item, float):
        return float(item)
    if isinstance(item, int) and item.bit_length() > 1024:
        raise Refusal(tr("The number is too large to hold."), tr("Check it."), place=place)
    return storable(str(item).lower() if isinstance(item, bool) else str(item), place)
