"""YAML and JSON text as nodes. The parser only finds the structure: it never decides what a scalar means."""

import json
import re
from functools import partial

import yaml

from asfiled.domain.errors import Refusal
from asfiled.domain.limits import YAML_BYTES, YAML_DEPTH
from asfiled.formats.files import Source
from asfiled.formats.revisions.nodes import FileNode, Pairs, check_limits, file_nodes, line_place
from asfiled.language import tr

_NULLS = ("", "~", "null", "Null", "NULL")
_PLAIN = "plain"
"""The tag of a scalar that has neither quotes nor a tag."""
_NUMBER_AS_COMMENT = re.compile(" #[0-9]")
"""As in `reason: Plant #3 closed`."""
_TAGS = {_PLAIN} | {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "map", "seq")}


def read_documents(source: Source) -> list[FileNode]:
    """Return the documents of a file, leaving out empty ones."""
    if len(source.data) > YAML_BYTES:
        cause = tr("The file is over {limit} MB.", limit=YAML_BYTES >> 20)
        raise Refusal(cause, tr("Move large tables to CSV files, or split it."), place=source.name)
    text = re.sub(r"\r\r?\n|\r", "\n", source.text())
    documents = _json_documents(text, source.name) or _yaml_documents(text, source.name)
    return [node for node in documents if node.value is not None]


def _json_documents(text: str, name: str) -> list[FileNode]:
    """Return the one document of a text that is JSON, which YAML would misread for its tabs and escapes."""
    if not text.lstrip().startswith(("{", "[")):
        return []
    try:
        data = json.loads(text, parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=Pairs)
    except RecursionError:
        check_limits(YAML_DEPTH + 1, 0, name)
    except json.JSONDecodeError as error:
        if not name.lower().endswith(".json"):
            return []
        raise Refusal(
            tr(
                "This is not valid JSON ({error}, at character {column}).",
                error=error.msg,
                column=error.colno,
            ),
            tr("Check the commas, quotes and brackets there."),
            place=line_place(name, error.lineno),
        ) from None
    return file_nodes([data], name)


class _Loader(yaml.CBaseLoader):
    """Stops at the limits as it composes, since a file past them could fill the memory or the stack."""

    depth = values = 0

    def descend_resolver(self, parent: yaml.Node | None, index: object) -> None:
        self.values += 1
        check_limits(self.depth, self.values, "")
        self.depth += 1

    def ascend_resolver(self) -> None:
        self.depth -= 1

    def resolve(self, kind: type[yaml.Node], value: str | None, implicit: tuple[bool, bool]) -> str:
        return _PLAIN if kind is yaml.ScalarNode and implicit[0] else "tag:yaml.org,2002:str"


def _yaml_documents(text: str, name: str) -> list[FileNode]:
    text = text.replace("\xa0", " ")  # Text copied from a page has no-break spaces.
    try:
        documents = list(yaml.compose_all(text, Loader=_Loader))
    except Refusal as refusal:
        raise refusal.at(name) from None
    except yaml.MarkedYAMLError as error:
        raise _broken(error, text, name) from None
    except yaml.YAMLError:
        odd = re.search("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, odd.start() if odd else 0) + 1
        cause = tr("The line has an invisible control character.")
        raise Refusal(cause, tr("Type the line again."), place=line_place(name, line)) from None
    return file_nodes(documents, name, partial(_unwrap, text, name))


def _unwrap(text: str, name: str, node: yaml.Node) -> tuple[object, int]:
    """Return a node's content and line, refusing the slips that YAML would silently misread."""

    def refusal(at: yaml.Node, cause: str, remedy: str) -> Refusal:
        return Refusal(cause, remedy, place=line_place(name, at.start_mark.line + 1))

    content = node.value
    if node.tag not in _TAGS:
        raise refusal(
            node, tr("The tag {tag} is not read.", tag=node.tag), tr("Quote text that starts with !.")
        )
    if isinstance(node, yaml.MappingNode):
        content = Pairs(content)
        if node.flow_style and (keys := [key for key, it in content if it.tag == _PLAIN and not it.value]):
            raise refusal(
                keys[0],
                tr(
                    "'{value}' has no value.",
                    value=keys[0].value if isinstance(keys[0], yaml.ScalarNode) else "…",
                ),
                tr(
                    "Inside { } a comma ends a value, so put quotes round one that has a comma. A colon "
                    "needs a space after it."
                ),
            )
    elif node.tag == _PLAIN and content in _NULLS:
        content = None
    elif node.tag == _PLAIN and content[-1].isalpha():
        end = node.end_mark.index
        if _NUMBER_AS_COMMENT.match(text, end):
            cause = tr("'{content}' is cut off by a # that starts a comment.", content=content[-40:])
            raise refusal(node, cause, tr("Put quotes round the text, or a space after the #."))
    return content, node.start_mark.line + 1


def _broken(error: yaml.MarkedYAMLError, text: str, name: str) -> Refusal:
    line = (error.problem_mark.line if error.problem_mark else 0) + 1
    begun = error.context_mark.line + 1 if error.context_mark else line
    lines = text.rstrip().split("\n")
    line = min(line, len(lines))
    context = error.context or ""
    if "nesting depth" in (error.problem or ""):  # The parser looks ahead, and may meet its own limit first.
        check_limits(YAML_DEPTH + 1, 0, line_place(name, line))
    if "undefined alias" in (error.problem or ""):
        remedy = tr("Set it above with &, or put quotes round text that starts with *.")
    elif "duplicate anchor" in context:
        error.problem = tr("an anchor is set twice")
        remedy = tr("Give it another name than the one on line {begun}.", begun=begun)
    elif re.match(r" *[\t\u3000]", lines[line - 1]):
        remedy = tr("Indent with ordinary spaces, not tabs or wide spaces.")
    elif "flow" in context or "quoted" in context:
        remedy = tr("Check that the bracket or quote opened on line {line} is closed.", line=min(begun, line))
    else:
        remedy = tr(
            "Check the indentation, and put quotes round text that has a colon or starts with % * & or @."
        )
    return Refusal(
        tr("This is not valid YAML ({problem}).", problem=error.problem), remedy, place=line_place(name, line)
    )
