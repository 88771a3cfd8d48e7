"""What a revision file sets a name or a gas to: an input's table, a formula, or a key."""

import dataclasses
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from unicodedata import normalize

from msgspec.structs import replace

from asfiled.domain.cells import UNKNOWN, Cell
from asfiled.domain.errors import Refusal
from asfiled.domain.formulas.parser import NAME
from asfiled.domain.gases import GASES, GHG, parse_gas
from asfiled.domain.identifiers import parse_years
from asfiled.domain.limits import INPUT_CELLS, TABLE_DIMENSIONS
from asfiled.domain.revisions import ROLES, Definition
from asfiled.domain.tables import Table
from asfiled.formats.files import Source, parse_encoding
from asfiled.formats.revisions.nodes import FileNode, optional, words
from asfiled.formats.revisions.uncertainties import read_uncertainty
from asfiled.formats.tables.cells import CellReader, read_keys, read_label, read_year
from asfiled.formats.tables.input_table import InputTable, read_table
from asfiled.formats.tables.table_builder import TableBuilder, read_dimension
from asfiled.language import tr

OpenFile = Callable[[str], Source]

_ABOUT = ("title", "role", "reference", "note")
_FORMULA_KEYS = ("formula", "unit", *_ABOUT)
_GOES_WITH = {"by": "values", "sheet": "file", "range": "file", "decimal": "file", "encoding": "file"}
_TABLE_KEYS = (
    "unit",
    "value",
    "values",
    "file",
    *_GOES_WITH,
    "replace",
    "uncertainty",
    "correlated",
    "confidential",
    *_ABOUT,
)


def read_name(text: str) -> str:
    """Return the name of an input or a formula, or refuse it."""
    name = normalize("NFKC", text).strip()
    if name in GASES:
        raise Refusal(
            tr("'{text}' is a gas, so it cannot name an input or a formula.", text=text),
            tr("Try {name}_amount.", name=name),
        )
    if len(name) > 120 or not NAME.fullmatch(name):
        cause = tr("'{text}' cannot name an input or a formula.", text=text)
        raise Refusal(cause, tr("Use letters, digits and underscores, starting with a letter, as crop_area."))
    return name


def read_emitted_gas(text: str) -> str:
    if (gas := parse_gas(text)) == GHG:
        raise Refusal(tr("GHG is the sum of the gases, and has no method of its own."), tr("Give each gas."))
    return gas


def read_years(text: str) -> tuple[int, ...]:
    """Return the years of `1990-2007`, or the one of a heading such as `FY1990`."""
    year = None if re.search("[-–－]", text) else read_year(text)
    return (year,) if year else parse_years(text)


class DefinitionReader:
    """Reads the definitions of one file."""

    def __init__(self, open_file: OpenFile) -> None:
        self._open_file = open_file
        self._cells = 0
        self.account: list[str] = []
        """What the user should be told of how the tables were read."""

    def formula(self, node: FileNode) -> Definition:
        if not isinstance(node.value, dict):
            return Definition(formula=node.text())
        fields = node.fields(tr("the formula '{name}'", name=node.key), _FORMULA_KEYS, ["formula"])
        return replace(_described(fields), formula=fields["formula"].text())

    def emission(self, node: FileNode, names: Collection[str]) -> Definition:
        """`names` are those that the same change defines: a formula may be nothing but one of them."""
        if not isinstance(node.value, dict):
            cell = None if node.text() in names else _key(node.text())
            return self.formula(node) if cell is None else Definition(table=Table.of(cell), replace=True)
        if "formula" in node.value:
            return self.formula(node)
        if "key" not in node.value:
            node.fields(tr("the emission '{name}'", name=node.key), ("formula", "key", *_TABLE_KEYS))
            return self.table(node)
        fields = node.fields(
            tr("the emission '{name}'", name=node.key), ("key", "title", "reference", "note"), ["key"]
        )
        text = fields["key"].text()
        if (cell := read_keys(text) or _key(text)) is None:
            raise fields["key"].refusal(
                tr("'{text}' is not a notation key.", text=text), tr("Use NO, NE, NA, IE, C, FX or NR.")
            )
        return replace(_described(fields), table=Table.of(cell), replace=True)

    def table(self, node: FileNode) -> Definition:
        if not isinstance(node.value, dict):
            return Definition(table=Table.of(_cell(node, CellReader([node.text()]))), replace=True)
        if "formula" in node.value:
            raise node.refusal(
                tr("The input '{key}' has a formula.", key=node.key), tr("Move it under `formulas`.")
            )
        fields = node.fields(tr("the input '{name}'", name=node.key), _TABLE_KEYS)
        given = [key for key in ("value", "values", "file") if key in fields]
        if len(given) != 1:
            cause = (
                tr("'{key}' has {given} and {other}.", key=node.key, given=given[0], other=given[1])
                if given
                else tr("'{key}' has no figures.", key=node.key)
            )
            raise node.refusal(cause, tr("Give one of `value` (which may be unknown), `values` and `file`."))
        for key, partner in _GOES_WITH.items():
            if key in fields and partner not in fields and (key, given) != ("by", ["file"]):
                raise fields[key].refusal(
                    tr("'{key}' goes only with '{partner}'.", key=key, partner=partner), tr("Leave it out.")
                )
        described = _described(fields)
        table, unit = self._figures(fields, described.unit)
        self._cells += sum(map(len, table.rows.values()))
        if self._cells > INPUT_CELLS:
            raise node.refusal(
                tr("The file's tables have over {limit:,} figures.", limit=INPUT_CELLS), tr("Split the file.")
            )
        return replace(
            described,
            table=table,
            unit=unit,
            replace=bool(optional(fields, "replace", FileNode.flag)) or "value" in fields,
            uncertainty=optional(fields, "uncertainty", read_uncertainty),
            correlated=optional(fields, "correlated", FileNode.flag),
            confidential=optional(fields, "confidential", FileNode.flag),
        )

    def _figures(self, fields: Mapping[str, FileNode], unit: str | None) -> InputTable:
        dims = _dimensions(fields.get("by"))
        if "values" in fields:
            return InputTable(_values(fields["values"], dims, unit), unit)
        if "value" in fields:
            if isinstance(fields["value"].value, dict):
                raise fields["value"].refusal(
                    tr("'value' takes a single figure."), tr("Write `values` for several.")
                )
            return InputTable(
                Table.of(_cell(fields["value"], CellReader([fields["value"].text()], unit=unit))), unit
            )
        sheet, cells = (optional(fields, key, FileNode.text) for key in ("sheet", "range"))
        decimal = optional(
            fields, "decimal", lambda node: node.choice(tr("a decimal mark"), ("point", "comma"))
        )
        mark = {"point": ".", "comma": ","}.get(decimal or "")
        source = fields["file"].read(self._open_file)
        if "encoding" in fields:
            source = dataclasses.replace(source, encoding=fields["encoding"].read(parse_encoding))
        self.account += source.encoding_account()
        return fields["file"].read(
            lambda _: read_table(
                source, sheet=sheet, range=cells, unit=unit, decimal=mark, known=dict.fromkeys(dims, ())
            )
        )


def _described(fields: Mapping[str, FileNode]) -> Definition:
    return Definition(
        unit=optional(fields, "unit", FileNode.text),
        role=optional(fields, "role", lambda node: node.choice(tr("a role"), ROLES)),
        title=words(fields, "title"),
        reference=words(fields, "reference"),
        note=words(fields, "note"),
    )


def _key(text: str) -> Cell | None:
    """Tell keys from a formula: `NO/NE` and `n/a` are keys, but `c` and `ne + ie` are formulas."""
    if text.casefold() == "unknown":
        return UNKNOWN
    as_formula = text == "c" or "+" in text or ("/" in text and not text.isupper() and text != "n/a")
    return None if as_formula else read_keys(text[:200])


def _cell(node: FileNode, reader: CellReader) -> Cell:
    cell = node.read(lambda text: reader.read(node.value if isinstance(node.value, float) else text))
    if cell is None:
        raise node.refusal(
            tr("'{key}' is blank.", key=node.key), tr("Give a number, a notation key or unknown.")
        )
    return cell


def _dimensions(by: FileNode | None) -> tuple[str, ...]:
    if by is None:
        return ()
    dims = [dim for item in by.items() for dim in item.read(lambda x: [*map(read_dimension, x.split(","))])]
    if "year" in dims[:-1] or len(dims) > TABLE_DIMENSIONS:
        raise by.refusal(
            tr("'by' takes up to {limit} dimensions.", limit=TABLE_DIMENSIONS),
            tr("Years come last, and need no name."),
        )
    return tuple(dim for dim in dims if dim != "year")


def _values(node: FileNode, dims: tuple[str, ...], unit: str | None) -> Table:
    leaves = list(_leaves(node, dims, ()))
    reader = CellReader((leaf.text() for _, leaf, _ in leaves if isinstance(leaf.value, str)), unit=unit)
    table = TableBuilder(dims)
    for labels, leaf, dated in leaves:
        cell = _cell(leaf, reader)
        try:
            table.put(labels, _years_of(leaf.key) if dated else (None,), cell)
        except Refusal as refusal:
            raise refusal.at(leaf.place) from None
    return table.finish(node.place)


def _years_of(key: str) -> tuple[int, ...]:
    try:
        return read_years(key)
    except Refusal as refusal:
        if not key[:1].isdigit():
            refusal.remedy = tr("If it is a label, name its dimension, as `by: crop`.")
        raise


def _leaves(
    node: FileNode, dims: tuple[str, ...], labels: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], FileNode, bool]]:
    """Yield each figure with its labels, and whether its key is a year. Blanks are left out."""
    if node.value in (None, ""):
        return
    if len(labels) < len(dims):
        if not isinstance(node.value, dict):
            cause = tr(
                "'{key}' has no labels of {dimension} beneath it.", key=node.key, dimension=dims[len(labels)]
            )
            raise node.refusal(cause, tr("Nest `values` in the order of `by`, as {potato: 7, beet: 6}."))
        for key, child in node.value.items():
            if not (label := FileNode(key, child.place).read(read_label)):
                raise child.refusal(tr("The label is blank."), tr("Fill it in."))
            yield from _leaves(child, dims, (*labels, label))
    elif isinstance(node.value, dict):
        yield from ((labels, leaf, True) for leaf in node.value.values() if leaf.value not in (None, ""))
    elif labels:
        yield labels, node, False
    else:
        raise node.refusal(
            tr("'values' has no years."), tr("Write {1990: 1.7, 1991: 1.8}, or `value` for one figure.")
        )
