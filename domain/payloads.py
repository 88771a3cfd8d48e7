"""The base of everything that events carry, and its conversion to and from JSON values."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple, TypeVar, get_type_hints

import msgspec

from asfiled.domain.tables import Table

FORMAT = 2
"""The newest stored format that this version reads and writes."""

T = TypeVar("T")

_SCALARS = frozenset({float, int, bool, str, type(None)})


class Payload(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A part of an event.

    Fields are stored under their names and in their order, except those at their default. A field added
    after format 1 comes last and has a default: `owner: Annotated[str | None, Since(2)] = None`.
    """


class Since(NamedTuple):
    """Marks a field with the stored format that introduced it."""

    format: int


def to_json_values(value: object) -> Any:
    """Return a payload as dicts, lists and scalars.

    Write them with `json.dumps`. msgspec spells `1e-05` as `0.00001`, which would change digests.
    """
    return msgspec.to_builtins(value, enc_hook=Table.encode)


def from_json_values(values: object, kind: type[T]) -> T:
    """Return the payload that `to_json_values` made these of, or raise `ValueError`."""
    return msgspec.convert(values, kind, dec_hook=_decode_table, str_keys=True)


def from_json(text: str, kind: type[T]) -> T:
    """Return the payload that a JSON text holds, or raise `ValueError`."""
    return msgspec.json.decode(text, type=kind, dec_hook=_decode_table)


def _decode_table(kind: type, stored: Any) -> Table:
    return Table.decode(stored)


@cache
def newer_fields(kind: type) -> dict[str, int]:
    """Return the format of each field of a payload or an event that is marked `Since`."""
    return {
        name: mark.format
        for name, hint in get_type_hints(kind, include_extras=True).items()
        for mark in getattr(hint, "__metadata__", ())
        if isinstance(mark, Since)
    }


def format_needed(value: object) -> int:
    """Return the oldest stored format that has every field in use in a payload, or in several."""
    if isinstance(value, Payload):
        newer = newer_fields(type(value))
        stored = to_json_values(value) if newer else {}
        own = (introduced for name, introduced in newer.items() if name in stored)
        return max([format_needed(msgspec.structs.astuple(value)), *own])
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple) and not _SCALARS.issuperset(map(type, value)):
        return max(format_needed(each) for each in value if type(each) not in _SCALARS)
    return 1
