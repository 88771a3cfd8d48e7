"""Reads the revision form into a revision, by way of the readers of revision files and tables."""

import re
from collections.abc import Mapping
from dataclasses import replace as with_fields
from typing import Any

from msgspec.structs import replace

from asfiled.api.pages.forms import Entries
from asfiled.api.pages.page import Page
from asfiled.api.pages.value_grid import changed_cells, changed_table
from asfiled.domain.cells import Cell, Unknown
from asfiled.domain.errors import NotFound, Refusal, suggest
from asfiled.domain.gases import find_gas
from asfiled.domain.revisions import Definition, Revision
from asfiled.domain.tables import Row, Table
from asfiled.formats.files import Source
from asfiled.formats.revisions.nodes import FileNode, storable
from asfiled.formats.revisions.revision_definitions import (
    read_emitted_gas,
    read_name,
    read_years,
)
from asfiled.formats.revisions.revision_file import batch_from_data
from asfiled.formats.revisions.uncertainties import read_uncertainty
from asfiled.formats.tables.cells import AmbiguousNumber, CellReader
from asfiled.formats.tables.input_table import read_table
from asfiled.formats.tables.table_builder import TableBuilder, read_dimension
from asfiled.language import join_sentences, tr

MOST_INPUTS = 20

_YEAR_AND_VALUE = re.compile(r"\s*(\d{4}(?:[-–]\d{4})?)(?: *[=:] *| +)(\S+)\s*")
_LABEL_AND_VALUE = re.compile(r"\s*([^\W\d].*?)(?: *[=:] *| +)([-−.\d]\S*|[A-Z]{1,2})\s*")


def inputs_in(entries: Entries) -> int:
    """Return how many groups of fields for an input the form has."""
    return max((n for n in range(1, MOST_INPUTS + 1) if f"name_{n}" in entries.fields), default=1)


def read_revision(page: Page, entries: Entries, present: Mapping[str, Definition]) -> Revision:
    """Return the revision, with no id yet. `present` has the category's inputs, formulas and emissions."""
    if not entries.text("category"):
        raise Refusal(tr("Give the category's code, as 4.B.1."))
    try:
        category_id = page.find(entries.text("category"))
    except NotFound as error:
        remedy = tr("A new one is declared under `categories` in a revision file.")
        raise NotFound(error.cause, join_sentences(error.remedy, remedy)) from None
    if not entries.every("kind"):
        raise Refusal(tr("Tick at least one kind of change."))
    texts = ("submission", "category", "reference", "prompted_by", "replaces", "gases", "years", "remove")
    data: dict[str, Any] = {name: entries.text(name) for name in (*texts, "code", "parent")}
    data |= {"id": "new", "kind": entries.every("kind"), "reason": entries.reason()}
    try:
        (revision,) = batch_from_data({"revisions": [data]}, "").revisions
    except Refusal as error:
        error.place = ""
        raise
    given: dict[str, Definition] = {}
    for number in range(1, inputs_in(entries) + 1):
        fields = _InputFields(entries, number, category_id)
        try:
            if name := fields.name():
                if name in given:
                    raise Refusal(tr("{name} is set twice. Keep one.", name=name))
                given[name] = fields.definition(name, present)
        except Refusal as error:
            if isinstance(error, AmbiguousNumber):
                error.remedy = tr("Choose the decimal mark, beneath the values.")
            raise error.at(fields.text("name") or tr("Input {number}", number=number)) from None
    change = replace(
        revision.changes[0],
        quantities={name: each for name, each in given.items() if not find_gas(name)},
        emissions={name: each for name, each in given.items() if find_gas(name)},
    )
    return Revision(replace(revision.heading, id=""), (change,))


class _InputFields:
    """One of the form's groups of fields for an input."""

    def __init__(self, entries: Entries, number: int, category_id: str) -> None:
        self.entries, self.number, self.category_id = entries, number, category_id
        self.typed, self.uploaded = self.text("values"), entries.sources(f"file_{number}")
        self.changed = changed_cells(entries, number)
        self.decimal = {"point": ".", "comma": ","}.get(self.text("decimal"))

    def text(self, field: str) -> str:
        return storable(self.entries.text(f"{field}_{self.number}"), "")

    def name(self) -> str:
        """Return the name of the input or gas, or nothing if the group is empty."""
        if not (name := self.text("name")) and (self.typed or self.uploaded or self.changed):
            raise Refusal(tr("Name the input, or the gas, that these values are for."))
        return name and (read_emitted_gas(name) if find_gas(name) else read_name(name))

    def definition(self, name: str, present: Mapping[str, Definition]) -> Definition:
        old, unit = present.get(name, Definition()), self.text("unit") or None
        if name not in present and present and not (unit or find_gas(name) or self.typed or self.uploaded):
            raise Refusal(tr("There is no input of that name."), suggest(name, present))
        if sum(map(bool, (self.changed, self.typed, self.uploaded))) != 1:
            raise Refusal(tr("Give its new values in one way: in the grid, typed or pasted, or as a file."))
        if find_gas(name) and self.text("confidential"):
            raise Refusal(
                tr("An emission cannot be marked confidential: reviewers see every filed figure."),
                tr("To keep {gas} from them, file it as C.", gas=name),
            )
        described = Definition(unit=unit, note={"en": self.text("note")} if self.text("note") else {})
        if self.typed.startswith("="):
            if any(map(self.text, ("uncertainty", "confidential"))):
                raise Refusal(tr("A formula takes its uncertainty and its confidentiality from its inputs."))
            return replace(described, formula=self.typed[1:].strip())
        uncertainty = self.text("uncertainty")
        described = replace(
            described,
            replace=bool(self.text("replace")),
            uncertainty=read_uncertainty(FileNode(uncertainty, "")) if uncertainty else None,
            confidential=True if self.text("confidential") else None,
        )
        return self._from_grid(name, described, old) if self.changed else self._from_text(described, old)

    def _from_grid(self, name: str, described: Definition, old: Definition) -> Definition:
        other = next((c for c in self.changed if (c.category_id, c.name) != (self.category_id, name)), None)
        if other or not old.table or any(len(c.labels) != len(old.table.dims) for c in self.changed):
            raise Refusal(tr("The changes in the grid were made to another input, and are dropped."))
        if described.replace or described.unit not in (None, old.unit):
            raise Refusal(
                tr("The grid changes single cells, in {unit}.", unit=old.unit),
                tr("To replace the table or give it in another unit, paste it or upload it."),
            )
        return replace(described, table=changed_table(self.changed, old.table, self.decimal, old.unit))

    def _from_text(self, described: Definition, old: Definition) -> Definition:
        lines, unit = [line for line in self.typed.splitlines() if line.strip()], described.unit or old.unit
        dated = [match for line in lines if (match := _YEAR_AND_VALUE.fullmatch(line))]
        if lines and len(dated) == len(lines):
            return replace(described, table=self._dated(dated, unit))
        known = self._known_labels(old)
        labelled = [
            match for line in lines if "\t" not in line and (match := _LABEL_AND_VALUE.fullmatch(line))
        ]
        if len(known) == 1 and lines and len(labelled) == len(lines):
            pasted = "\n".join(f"{match[1]}\t{match[2]}" for match in labelled)
        elif len(lines) == 1 and "\t" not in self.typed:
            cell = self._cell(CellReader([self.typed], decimal=self.decimal, unit=unit), self.typed)
            return replace(described, table=Table.of(cell), replace=True)
        else:
            pasted = self.entries.raw(f"values_{self.number}")
        source = Source(tr("pasted cells"), pasted.encode())
        if self.uploaded:
            source = with_fields(self.uploaded[0], encoding=self.text("encoding") or None)
        table, stated = read_table(
            source,
            sheet=self.text("sheet") or None,
            range=self.text("range") or None,
            unit=described.unit,
            decimal=self.decimal,
            known=known,
            known_unit=old.unit,
        )
        if old.table and not described.replace and stated in (None, old.unit):
            table = _without_unchanged(table, old.table)
        return replace(described, table=table, unit=stated)

    def _known_labels(self, old: Definition) -> dict[str, set[str]]:
        if named := self.text("by"):
            return {read_dimension(dim): set() for dim in re.split("[,、]", named)}
        table = old.table or Table((), {})
        return {dim: {labels[n] for labels in table.rows} for n, dim in enumerate(table.dims)}

    def _dated(self, lines: list[re.Match[str]], unit: str | None) -> Table:
        reader, table = (
            CellReader((line[2] for line in lines), decimal=self.decimal, unit=unit),
            TableBuilder(()),
        )
        for line in lines:
            try:
                table.put((), read_years(line[1]), self._cell(reader, line[2]))
            except Refusal as error:
                raise error.at(line[1]) from None
        return table.finish("")

    def _cell(self, reader: CellReader, text: str) -> Cell:
        if (cell := reader.read(text)) is None:
            raise Refusal(tr("The value is blank."), tr("Give a number, a notation key or unknown."))
        return cell


def _without_unchanged(given: Table, present: Table) -> Table:
    """Keep the cells that differ, if any do, so that an edited download claims only its changes."""
    if given.dims != present.dims:
        return given

    def differs(old: Row, year: int | None, cell: Cell) -> bool:
        was = old.get(year, old.get(None))
        if isinstance(was, float) and isinstance(cell, float):
            return year is None or f"{was:.15g}" != f"{cell:.15g}"  # A workbook keeps no more digits.
        return year is None or not (was == cell or (isinstance(was, Unknown) and isinstance(cell, Unknown)))

    rows = {
        labels: {
            year: cell for year, cell in row.items() if differs(present.rows.get(labels, {}), year, cell)
        }
        for labels, row in given.rows.items()
    }
    return Table(given.dims, changed) if (changed := {k: row for k, row in rows.items() if row}) else given
