"""YAML and JSON text as nodes. The parser only finds the structure: it never decides what a scalar means."""

import json
import re
from collections.abc import Iterator
from typing import Any

import yaml

from asfiled.domain.errors import Refusal
from asfiled.domain.limits import YAML_BYTES, YAML_DEPTH
from asfiled.formats.files import Source
from asfiled.formats.revisions.nodes import FileNode, check_limits, put, storable
from asfiled.formats.tables.decoding import decode

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_TAGS = {None, "!"} | {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "map", "seq")}
_JSON_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[\[\]{}\n]|[^\s\[\]{},:]++')


def read_documents(source: Source) -> list[FileNode]:
    """Return the documents of a file, leaving out empty ones."""
    if len(source.data) > YAML_BYTES:
        cause = f"The file is over {YAML_BYTES >> 20} MB."
        raise Refusal(cause, "Move large tables to CSV files, or split it.", place=source.name)
    try:
        text, _ = decode(source.data)
    except Refusal as refusal:
        refusal.remedy = "Save the revision file as UTF-8 text."
        raise refusal.at(source.name) from None
    text = re.sub(r"\r\r?\n|\r", "\n", text)
    is_json = _is_json(text, source.name)
    events = _json_events(text) if is_json else _yaml_events(text, source.name)
    return [node for node in _Composer(events, source.name).documents() if node.value is not None]


def _is_json(text: str, name: str) -> bool:
    """JSON is nearly YAML, but for its tabs and some of its escapes."""
    if not text.lstrip().startswith(("{", "[")):
        return False
    try:
        json.loads(text, parse_int=bool, parse_float=bool, object_pairs_hook=bool)
    except RecursionError:
        return True  # Refused for its depth, with the line, when it is composed.
    except json.JSONDecodeError as error:
        if name.lower().endswith(".json"):
            raise Refusal(
                f"This is not valid JSON ({error.msg}, at character {error.colno}).",
                "Check the commas, quotes and brackets there.",
                place=f"{name}, line {error.lineno}",
            ) from None
        return False
    return True


def _json_events(text: str) -> Iterator[tuple[Any, int]]:
    line = 1
    for match in _JSON_TOKEN.finditer(text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token in ("{", "["):
            yield (
                (yaml.MappingStartEvent if token == "{" else yaml.SequenceStartEvent)(None, None, True),
                line,
            )
        elif token in ("}", "]"):
            yield yaml.CollectionEndEvent(), line
        elif token.startswith('"'):
            yield yaml.ScalarEvent(None, None, (False, True), json.loads(token), style='"'), line
        else:
            yield yaml.ScalarEvent(None, None, (True, False), token), line


def _yaml_events(text: str, name: str) -> Iterator[tuple[Any, int]]:
    text = text.replace("\xa0", " ")  # Text copied from a page has no-break spaces.
    numbered = re.search(" #[0-9]", text)
    try:
        for event in yaml.parse(text, Loader=_LOADER):
            if numbered and _is_cut_short(event, text):
                raise Refusal(
                    f"'{getattr(event, 'value', '')[-40:]}' is cut off by a # that starts a comment.",
                    "Put quotes round the text, or a space after the #.",
                    place=f"{name}, line {event.end_mark.line + 1 if event.end_mark else 0}",
                )
            yield event, event.start_mark.line + 1 if event.start_mark else 0
    except yaml.MarkedYAMLError as error:
        raise _broken(error, text, name) from None
    except yaml.YAMLError:
        odd = re.search("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, odd.start() if odd else 0) + 1
        cause = "The line has an invisible control character."
        raise Refusal(cause, "Type the line again.", place=f"{name}, line {line}") from None


def _is_cut_short(event: Any, text: str) -> bool:
    """In `reason: Plant #3 closed`, YAML would keep only the first word."""
    plain = isinstance(event, yaml.ScalarEvent) and not event.style and event.value[-1:].isalpha()
    return plain and bool(re.match(" #[0-9]", text[(end := event.end_mark.index) : end + 3]))


def _broken(error: yaml.MarkedYAMLError, text: str, name: str) -> Refusal:
    line = (error.problem_mark.line if error.problem_mark else 0) + 1
    begun = error.context_mark.line + 1 if error.context_mark else line
    lines = text.rstrip().split("\n")
    line = min(line, len(lines))
    context = error.context or ""
    if "nesting depth" in (error.problem or ""):  # The parser looks ahead, and may meet its own limit first.
        check_limits(YAML_DEPTH + 1, 0, f"{name}, line {line}")
    if re.match(r" *[\t\u3000]", lines[line - 1]):
        remedy = "Indent with ordinary spaces, not tabs or wide spaces."
    elif "flow" in context or "quoted" in context:
        remedy = f"Check that the bracket or quote opened on line {min(begun, line)} is closed."
    else:
        remedy = (
            "Check the indentation, and put quotes round text that has a colon or starts with % * & or @."
        )
    return Refusal(f"This is not valid YAML ({error.problem}).", remedy, place=f"{name}, line {line}")


class _Composer:
    def __init__(self, events: Iterator[tuple[Any, int]], name: str) -> None:
        self.events = events
        self.name = name
        self.anchors: dict[str, tuple[FileNode, int]] = {}
        self.values = 0

    def documents(self) -> list[FileNode]:
        return [self.node(event, line, 0) for event, line in self.events if isinstance(event, yaml.NodeEvent)]

    def children(self, depth: int) -> Iterator[FileNode]:
        for event, line in self.events:
            if isinstance(event, yaml.CollectionEndEvent):
                return
            yield self.node(event, line, depth + 1)

    def node(self, event: Any, line: int, depth: int) -> FileNode:
        place, before = f"{self.name}, line {line}", self.values
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                remedy = "Set it above with &, or put quotes round text that starts with *."
                raise Refusal(f"The alias *{event.anchor} stands for nothing.", remedy, place=place)
            node, size = self.anchors[event.anchor or ""]
            self.values += size
            check_limits(depth, self.values, place)
            return node
        if event.tag not in _TAGS:
            raise Refusal(f"The tag {event.tag} is not read.", "Quote text that starts with !.", place=place)
        self.values += 1
        check_limits(depth, self.values, place)
        if isinstance(event, yaml.ScalarEvent):
            self.values += len(event.value) // 100  # An alias of a long text is not cheap.
            null = not event.style and not event.tag and event.value in _NULLS
            node = FileNode(None if null else storable(event.value, place), place)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = FileNode(list(self.children(depth)), place)
        else:
            node = FileNode(self.entries(depth, braces=bool(event.flow_style)), place)
        if event.anchor:
            self.anchors[event.anchor] = node, self.values - before
        return node

    def entries(self, depth: int, *, braces: bool) -> dict[str, FileNode]:
        entries: dict[str, FileNode] = {}
        for key in self.children(depth):
            if not isinstance(key.value, str):
                raise key.refusal("A key is empty, or is itself a list.", "Write it as `key: value`.")
            event, line = next(self.events)
            if braces and isinstance(event, yaml.ScalarEvent) and not event.value and not event.style:
                raise key.refusal(
                    f"'{key.value}' has no value.",
                    "Inside { } a comma ends a value, so put quotes round one that has a comma. "
                    "A colon needs a space after it.",
                )
            put(entries, key.value.strip(), self.node(event, line, depth + 1), key.place)
        merged: dict[str, FileNode] = {}
        for base in reversed(entries.pop("<<").items() if "<<" in entries else []):
            merged |= base.entries()
        return merged | entries
