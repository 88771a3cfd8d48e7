"""A revision file's values, each with its place. Scalars stay text until their key says what they are."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import TypeVar

from asfiled.domain.errors import Refusal, suggest
from asfiled.domain.limits import YAML_DEPTH, YAML_VALUES
from asfiled.domain.text import LANGUAGES, Text

T = TypeVar("T")
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(slots=True)
class FileNode:
    value: "str | float | list[FileNode] | dict[str, FileNode] | None"
    """A float comes only from data that was parsed elsewhere, and has lost its spelling."""
    place: str
    """For a value under a key, the place of the key."""
    key: str = ""

    def refusal(self, cause: str, remedy: str) -> Refusal:
        return Refusal(cause, remedy, place=self.place)

    def _misshapen(self, wanted: str, remedy: str) -> Refusal:
        found = {dict: "has keys", list: "is a list", type(None): "is empty"}.get(type(self.value))
        subject = f"'{self.key}'" if self.key else "This"
        return self.refusal(f"{subject} {found or 'is a single value'}, but should be {wanted}.", remedy)

    def entries(self) -> dict[str, "FileNode"]:
        """Return what stands under keys of the writer's own choosing."""
        if self.value is None:
            return {}
        if not isinstance(self.value, dict):
            raise self._misshapen(
                "keys with values", "Write each as `key: value`, with a space after the colon."
            )
        return self.value

    def fields(
        self, what: str, known: Collection[str], required: Collection[str] = ()
    ) -> dict[str, "FileNode"]:
        """Return what stands under known keys, leaving out those that are empty."""
        for key, node in self.entries().items():
            if key not in known:
                raise node.refusal(f"'{key}' is not a key of {what}.", suggest(key, known))
        given = {key: node for key, node in self.entries().items() if node.value not in (None, "")}
        for key in required:
            if key not in given:
                raise self.refusal(f"{what[0].upper()}{what[1:]} has no '{key}'.", f"Add `{key}: …` to it.")
        return given

    def items(self) -> list["FileNode"]:
        """Return the items of a list. One item needs no brackets."""
        return self.value if isinstance(self.value, list) else [] if self.value is None else [self]

    def text(self) -> str:
        if isinstance(self.value, float):
            return repr(self.value).removesuffix(".0")
        if not isinstance(self.value, str) or not self.value.strip():
            remedy = "Give one, in quotes if it has a colon, a comma or brackets."
            found = None if isinstance(self.value, str) else self.value
            raise FileNode(found, self.place, self.key)._misshapen("a value", remedy)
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
            raise self.refusal(f"'{self.key}' is '{self.text()}'.", "Write true or false.")
        return flag

    @property
    def is_flag(self) -> bool:
        return isinstance(self.value, str) and self.value.strip().lower() in _FLAGS

    def choice(self, what: str, known: Collection[str]) -> str:
        if (word := re.sub(r"[\s_]+", "-", self.text().lower())) not in known:
            raise self.refusal(f"'{self.text()}' is not {what}.", suggest(word, known))
        return word

    def words(self) -> Text:
        """Return text, given once or in each language."""
        if not isinstance(self.value, dict):
            return {"en": self.text()}
        if not (given := self.fields(f"'{self.key}', which takes text or its languages", LANGUAGES)):
            raise self.refusal(f"'{self.key}' is empty.", "Give its text.")
        return {lang: node.text() for lang, node in given.items()}


def optional(fields: Mapping[str, FileNode], key: str, read: Callable[[FileNode], T]) -> T | None:
    return read(fields[key]) if key in fields else None


def words(fields: Mapping[str, FileNode], key: str) -> Text:
    return fields[key].words() if key in fields else {}


def check_limits(depth: int, values: int, place: str) -> None:
    if depth > YAML_DEPTH:
        raise Refusal(f"The file is nested over {YAML_DEPTH} deep.", "Check its brackets.", place=place)
    if values > YAML_VALUES:
        raise Refusal(
            f"The file has over {YAML_VALUES:,} keys and values, counting what aliases repeat.",
            "Move large tables to CSV files, or split it.",
            place=place,
        )


def storable(text: str, place: str) -> str:
    """Refuse the characters that an escape can spell but no database can hold."""
    if not text.isprintable() and (odd := re.search("[\0\ud800-\udfff]", text)):
        raise Refusal(f"The text has the character U+{ord(odd[0]):04X}.", "Take it out.", place=place)
    return text


def put(entries: dict[str, FileNode], key: str, node: FileNode, place: str) -> None:
    """Add a value under its key, which may be given only once."""
    if key in entries:
        first = entries[key].place.rpartition(", ")[2]
        raise Refusal(f"'{key}' is given twice (first at {first}).", "Keep one of the two.", place=place)
    entries[key] = FileNode(node.value, place, key)


def node_from_data(data: object, name: str) -> FileNode:
    """Wrap parsed data. Places are paths, as `request, revisions[0].kind`."""
    count = 0

    def scalar(item: object, place: str) -> str:
        if isinstance(item, int) and item.bit_length() > 1024:
            raise Refusal("The number is too large to hold.", "Check it.", place=place)
        return storable(str(item).lower() if isinstance(item, bool) else str(item), place)

    def wrap(item: object, path: str, depth: int) -> FileNode:
        nonlocal count
        place = f"{name}, {path.lstrip('.')}" if path else name
        count += 1
        check_limits(depth, count, place)
        if isinstance(item, Mapping):
            entries: dict[str, FileNode] = {}
            for key, value in item.items():
                text = scalar(key, place).strip()
                node = wrap(value, f"{path}.{text[:60]}", depth + 1)
                put(entries, text, node, node.place)
            return FileNode(entries, place)
        if isinstance(item, list | tuple | range):
            return FileNode([wrap(each, f"{path}[{n}]", depth + 1) for n, each in enumerate(item)], place)
        if isinstance(item, float):
            return FileNode(float(item), place)
        return FileNode(None if item is None else scalar(item, place), place)

    return wrap(data, "", 0)
