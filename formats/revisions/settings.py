"""The definitions that `record` takes as options: `--set`, `--file` and `--unit`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from asfiled.domain.errors import Refusal, suggest
from asfiled.domain.gases import GASES, find_gas
from asfiled.domain.revisions import Definition
from asfiled.formats.files import Source
from asfiled.formats.revisions.nodes import storable
from asfiled.formats.revisions.revision_definitions import read_emitted_gas, read_name, read_years
from asfiled.formats.tables.cells import CellReader, read_label
from asfiled.formats.tables.input_table import read_table
from asfiled.formats.tables.table_builder import TableBuilder, read_dimension
from asfiled.language import Message, tr

_FORMS = Message("Write NAME=VALUE, NAME[1990]=VALUE, NAME[1990-1995]=VALUE or NAME[crop=potato,1990]=VALUE.")


class _Setting(NamedTuple):
    option: str
    labels: dict[str, str]
    years: list[int]
    value: str


def definitions_from_options(
    sets: Sequence[str], files: Mapping[str, Source], units: Sequence[str]
) -> tuple[dict[str, Definition], dict[str, Definition]]:
    """Return the quantities and the emissions that the options set. A NAME that is a gas is an emission."""
    settings: dict[str, list[_Setting]] = {}
    for text in sets:
        with _option(f"--set {text}"):
            name, setting = _setting(text)
        settings.setdefault(name, []).append(setting)
    sources: dict[str, Source] = {}
    for text, source in files.items():
        with _option(f"--file {text}"):
            if (name := _name(text)) in settings or name in sources:
                raise Refusal(
                    tr("'{name}' is set twice.", name=name), tr("Give it one file, or use only --set.")
                )
        sources[name] = source
    unit_of = _units(units, [*settings, *sources])
    definitions = {name: _definition(name, each, unit_of[name]) for name, each in settings.items()} | {
        name: Definition(**read_table(source, unit=unit_of[name])._asdict())
        for name, source in sources.items()
    }
    return (
        {name: each for name, each in definitions.items() if name not in GASES},
        {name: each for name, each in definitions.items() if name in GASES},
    )


@contextmanager
def _option(place: str) -> Iterator[None]:
    storable(place, place.split()[0])
    try:
        yield
    except Refusal as refusal:
        raise refusal.at(place) from None


def _name(text: str) -> str:
    return read_emitted_gas(text) if find_gas(text) else read_name(text)


def _setting(text: str) -> tuple[str, _Setting]:
    if not (match := re.fullmatch(r"([^\[=]+)(?:\[([^\]]+)\]\s*)?=(.*)", text)):
        raise Refusal(tr("This is not a name with a value."), str(_FORMS))
    labels: dict[str, str] = {}
    years: list[int] = []
    parts = match[2].split(",") if match[2] else []
    for part in parts:
        left, equals, right = part.partition("=")
        dim = read_dimension(left) if equals else "year"
        if dim == "year":
            years += read_years(right if equals else left)
        elif dim in labels or not read_label(right):
            raise Refusal(tr("'{dimension}' needs one label.", dimension=dim), str(_FORMS))
        else:
            labels[dim] = read_label(right)
    return _name(match[1]), _Setting(f"--set {text}", labels, years, match[3])


def _units(units: Sequence[str], names: Sequence[str]) -> dict[str, str | None]:
    given: dict[str | None, str] = {}
    for text in units:
        with _option(f"--unit {text}"):
            left, equals, unit = (part.strip() for part in text.rpartition("="))
            name = _name(left) if equals else None
            if not names or (name and name not in names):
                remedy = suggest(left, names) or tr("Add --set or --file, or leave --unit out.")
                raise Refusal(tr("Nothing is set that this could be the unit of."), remedy)
            if not unit or given.setdefault(name, unit) != unit:
                raise Refusal(
                    tr("The unit is blank, or given twice."), tr("Give one for all, or NAME=UNIT for each.")
                )
    return {name: given.get(name, given.get(None)) for name in names}


def _definition(name: str, settings: Sequence[_Setting], unit: str | None) -> Definition:
    dims = tuple(settings[0].labels)
    reader = CellReader((setting.value for setting in settings), unit=unit)
    table = TableBuilder(dims)
    for setting in settings:
        with _option(setting.option):
            if set(setting.labels) != set(dims):
                raise Refusal(
                    tr("'{name}' is set with other dimensions before.", name=name),
                    tr("Give the same ones each time."),
                )
            if (cell := reader.read(setting.value)) is None:
                raise Refusal(tr("The value is blank."), tr("Give a number, a notation key or unknown."))
            table.put([setting.labels[dim] for dim in dims], [*setting.years] or [None], cell)
    whole = any(not setting.labels and not setting.years for setting in settings)
    return Definition(table=table.finish(settings[0].option), unit=unit, replace=whole)
