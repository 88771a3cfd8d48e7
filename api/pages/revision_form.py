"""Reads the revision form into a revision, by way of the readers of revision files."""

import re
from typing import Any

from msgspec.structs import replace

from asfiled.api.pages.forms import Entries
from asfiled.api.pages.page import Page
from asfiled.domain.errors import Refusal
from asfiled.domain.gases import find_gas
from asfiled.domain.revisions import Revision
from asfiled.formats.files import Source
from asfiled.formats.revisions.revision_file import batch_from_data
from asfiled.formats.tables.cells import CellReader
from asfiled.language import tr

MOST_INPUTS = 20

_FORM = "form"
_YEAR_AND_VALUE = re.compile(r"\s*(\d{4}(?:[-–]\d{4})?)(?: *[=:] *| +)(\S+)\s*")
_YEAR = re.compile(r"(19|20)\d\d")
_ABOUT = ("unit", "uncertainty", "replace", "confidential", "note")


def inputs_in(entries: Entries) -> int:
    """Return how many groups of fields for an input the form has."""
    return max((n for n in range(1, MOST_INPUTS + 1) if f"name_{n}" in entries.fields), default=1)


def read_revision(page: Page, entries: Entries) -> Revision:
    """Return the revision, with no id yet."""
    if not entries.text("category"):
        raise Refusal(tr("Give the category's code, as 4.B.1."))
    page.find(entries.text("category"))
    if not entries.every("kind"):
        raise Refusal(tr("Tick at least one kind of change."))
    texts = ("submission", "category", "reference", "prompted_by", "replaces", "gases", "years", "remove")
    data: dict[str, Any] = {name: entries.text(name) for name in texts}
    data |= {"id": "new", "kind": entries.every("kind"), "reason": entries.reason()}
    files: dict[str, Source] = {}
    for n in range(1, inputs_in(entries) + 1):
        try:
            _add_input(entries, n, data, files)
        except Refusal as error:
            raise error.at(tr("Input {number}", number=n)) from None
    try:
        (revision,) = batch_from_data({"revisions": [data]}, _FORM, files).revisions
    except Refusal as error:
        error.place = _as_on_the_form(error.place)
        raise
    places = {name: _as_on_the_form(place) for name, place in revision.places.items()}
    return Revision(replace(revision.heading, id=""), revision.changes, "", places)


def _add_input(entries: Entries, n: int, data: dict[str, Any], files: dict[str, Source]) -> None:
    name, typed = entries.text(f"name_{n}"), entries.text(f"values_{n}")
    uploaded = entries.sources(f"file_{n}")
    if not (name or typed or uploaded):
        return
    if not name:
        raise Refusal(tr("Name the input, or the gas, that these values are for."))
    if bool(typed) == bool(uploaded):
        raise Refusal(tr("Give {name} either values or a file.", name=name))
    if any(name in data.get(part, ()) for part in ("inputs", "formulas", "emissions")):
        raise Refusal(tr("{name} is set twice. Keep one.", name=name))
    definition: dict[str, object] = {
        each: entries.text(f"{each}_{n}") for each in _ABOUT if entries.text(f"{each}_{n}")
    }
    lines = [line for line in typed.splitlines() if line.strip()]
    dated = [match for line in lines if (match := _YEAR_AND_VALUE.fullmatch(line))]
    if typed.startswith("="):
        definition["formula"] = typed[1:]
    elif lines and len(dated) == len(lines):
        definition["values"] = values = {match[1]: _figure(entries, n, match[2]) for match in dated}
        if len(values) < len(dated):
            raise Refusal(tr("A year is given twice. Keep one."))
    elif len(lines) == 1 and "\t" not in typed:
        definition["value"] = _figure(entries, n, typed)
    else:
        files[str(n)] = uploaded[0] if uploaded else _pasted(entries.raw(f"values_{n}"), tr("pasted cells"))
        definition |= {each: entries.text(f"{each}_{n}") for each in ("sheet", "range", "decimal")} | {
            "file": str(n)
        }
    part = "emissions" if find_gas(name) else "formulas" if "formula" in definition else "inputs"
    if part == "emissions" and "confidential" in definition:
        raise Refusal(
            tr("An emission cannot be marked confidential: reviewers see every filed figure."),
            tr("To keep {gas} from them, file it as C.", gas=name),
        )
    data.setdefault(part, {})[name] = definition


def _figure(entries: Entries, n: int, text: str) -> str | float:
    """Read a typed number by the decimal mark, if the form gives one."""
    if mark := {"point": ".", "comma": ","}.get(entries.text(f"decimal_{n}")):
        cell = CellReader([text], decimal=mark, unit=entries.text(f"unit_{n}") or None).read(text)
        return cell if isinstance(cell, float) else text
    return text


def _pasted(text: str, name: str) -> Source:
    """Two columns, of years and values, need no headings. A first row of two years is the headings."""
    rows = [[cell.strip() for cell in line.split("\t")] for line in text.splitlines() if line.strip()]
    dated = all(len(row) == 2 and _YEAR.fullmatch(row[0]) for row in rows)
    if dated and not (len(rows) == 2 and _YEAR.fullmatch(rows[0][1])):
        text = f"year\tvalue\n{text}"
    return Source(name, text.encode(errors="replace"))


def _as_on_the_form(place: str) -> str:
    """Turn `form, revisions[0].inputs.area.file, area.csv, cell B2` into `area, area.csv, cell B2`."""
    place = re.sub(rf"^{_FORM}, revisions\[0\]\.?((inputs|formulas|emissions)\.)?", "", place)
    return re.sub(r"\.(file|values?|formula)\b", "", place, count=1)
