"""Revision files, in YAML or JSON, as batches for the ledger. The ledger checks units and formulas."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from unicodedata import normalize

from msgspec.structs import replace

from asfiled.domain.codes import standard_spelling
from asfiled.domain.declarations import (
    CategoryDeclaration,
    InventoryDeclaration,
    Memo,
    RevisionBatch,
    SubmissionDeclaration,
)
from asfiled.domain.errors import Refusal, listed
from asfiled.domain.gases import find_gas, parse_gas, parse_gwp_set
from asfiled.domain.identifiers import parse_code, parse_id, parse_submission, prefixes
from asfiled.domain.limits import LARGEST_GWP
from asfiled.domain.revisions import BASELINE, KINDS, CategoryChange, Definition, Revision, RevisionHeader
from asfiled.domain.schemes import lulucf_codes, scheme_shown
from asfiled.domain.text import in_language
from asfiled.formats.files import Source
from asfiled.formats.filings.totals import is_total, national_total, total_refusal
from asfiled.formats.revisions.amounts import is_none, read_drivers, read_effects, read_lines
from asfiled.formats.revisions.nodes import FileNode, file_nodes, optional, words
from asfiled.formats.revisions.revision_definitions import (
    DefinitionReader,
    OpenFile,
    read_emitted_gas,
    read_name,
    read_years,
)
from asfiled.formats.revisions.revision_descriptions import read_description
from asfiled.formats.revisions.uncertainties import read_uncertainties
from asfiled.formats.tables.cells import CellReader
from asfiled.language import join_sentences, tr

SUFFIXES = (".yaml", ".yml", ".json")

_FILE_KEYS = ("inventory", "submissions", "categories", "units", "revisions")
_HEADING_KEYS = ("id", "submission", "kind", "reason", "reference", "author", "prompted_by", "replaces")
_CHANGE_KEYS = (
    "category",
    "inputs",
    "formulas",
    "emissions",
    "uncertainties",
    "remove",
    "code",
    "parent",
    "description",
)
_SCOPE_KEYS = ("gases", "years", "drivers", "lines", "effects", "beneath")
"""The keys of a change that may also stand beside `changes`, for all of them."""

Places = dict[tuple[str, str], str]


def batch_from_source(source: Source, files: Mapping[str, Source] | None = None) -> RevisionBatch:
    """Read an uploaded revision file. `file` may name only one of `files`, never a path on this machine."""
    return read_revision_file(source, partial(_uploaded, files))


def batch_from_data(
    data: Mapping[str, object], name: str, files: Mapping[str, Source] | None = None
) -> RevisionBatch:
    """Read a revision file that is already parsed. `name` is what messages call it."""
    return _batch(file_nodes([data], name)[0], DefinitionReader(partial(_uploaded, files)))


def _uploaded(files: Mapping[str, Source] | None, name: str) -> Source:
    if files is None:
        raise Refusal(tr("'file' cannot be used here."), tr("Give the figures under `values`."))
    if source := files.get(name) or files.get(re.split(r"[/\\]", name)[-1]):
        return source
    remedy = tr("Send the revision file and all its tables together.")
    raise Refusal(
        tr("The file '{name}' was not sent.", name=name),
        join_sentences(remedy, tr("Sent were: {names}.", names=listed(files))) if files else remedy,
    )


def read_revision_file(source: Source, open_file: OpenFile) -> RevisionBatch:
    """Read a revision file. `open_file` gives the tables that it names."""
    from asfiled.formats.revisions.yaml_nodes import read_documents

    if not (documents := read_documents(source)):
        raise Refusal(
            tr("The file is empty."),
            tr("Give it any of: {names}.", names=", ".join(_FILE_KEYS)),
            place=source.name,
        )
    reader = DefinitionReader(open_file)
    with source.naming_encoding():
        batch = joined(_batch(document, reader) for document in documents)
    return replace(batch, account=(*source.encoding_account(), *dict.fromkeys(reader.account)))


def joined(batches: Iterable[RevisionBatch]) -> RevisionBatch:
    """Return several batches as one."""
    parts = list(batches)
    return RevisionBatch(
        inventories=tuple(each for part in parts for each in part.inventories),
        submissions=tuple(each for part in parts for each in part.submissions),
        categories=tuple(each for part in parts for each in part.categories),
        units=tuple(dict.fromkeys(each for part in parts for each in part.units)),
        revisions=tuple(each for part in parts for each in part.revisions),
        answers=tuple(each for part in parts for each in part.answers),
        account=tuple(each for part in parts for each in part.account),
    )


def _batch(node: FileNode, reader: DefinitionReader) -> RevisionBatch:
    if not isinstance(node.value, dict):
        remedy = tr(
            "A revision file has the keys {names}. Filed figures are for `import`.",
            names=", ".join(_FILE_KEYS),
        )
        raise node.refusal(tr("This is not a revision file."), remedy)
    fields = node.fields(tr("a revision file"), _FILE_KEYS)
    listed = {key: fields[key].items() if key in fields else [] for key in _FILE_KEYS}
    categories = tuple(map(_category, listed["categories"]))
    _check_declared(categories)
    return RevisionBatch(
        inventories=tuple(map(_inventory, listed["inventory"])),
        submissions=tuple(map(_submission, listed["submissions"])),
        categories=categories,
        units=tuple(item.read(_unit_word) for item in listed["units"]),
        revisions=tuple(_revision(item, reader) for item in listed["revisions"]),
    )


def _inventory(node: FileNode) -> InventoryDeclaration:
    short = isinstance(node.value, str)
    fields = {"id": node} if short else node.fields(tr("the inventory"), ("id", "name", "partial"), ["id"])
    return InventoryDeclaration(
        id=fields["id"].read(partial(parse_id, of="an inventory")),
        name=words(fields, "name"),
        partial=optional(fields, "partial", FileNode.flag),
        place=node.place,
    )


def _submission(node: FileNode) -> SubmissionDeclaration:
    fields = node.fields(
        tr("the submission"), ("id", "gwp", "potentials", "years", "past", "partial"), ["id"]
    )
    return SubmissionDeclaration(
        id=fields["id"].read(_submission_id),
        gwp=optional(fields, "gwp", lambda gwp: gwp.read(parse_gwp_set)),
        years=optional(fields, "years", _years) or None,
        potentials=optional(fields, "potentials", _potentials) or {},
        past=optional(fields, "past", FileNode.flag),
        partial=optional(fields, "partial", FileNode.flag),
        place=node.place,
    )


def _potentials(node: FileNode) -> dict[str, float]:
    potentials = {}
    for name, given in node.entries().items():
        gas = FileNode(name, given.place, name).read(parse_gas)
        value = given.read(lambda text: CellReader([text]).read(text))
        if gas in potentials:
            raise given.refusal(tr("{gas} is given twice.", gas=gas), tr("Keep one."))
        if not isinstance(value, float) or not 0 < value <= LARGEST_GWP:
            remedy = tr("Give a number above 0 and up to {most:,}.", most=LARGEST_GWP)
            raise given.refusal(tr("'{text}' is not a GWP.", text=given.text()), remedy)
        potentials[gas] = value
    return potentials


def _submission_id(text: str) -> str:
    return parse_submission(text.removesuffix(".0"))


def _category(node: FileNode) -> CategoryDeclaration:
    fields = node.fields(
        tr("the category"), ("code", "name", "parent", "memo", "lulucf", "partial", "owner"), ["code"]
    )
    return CategoryDeclaration(
        code=_code(fields["code"]),
        name=words(fields, "name"),
        parent=optional(fields, "parent", _code),
        memo=optional(fields, "memo", _memo),
        lulucf=optional(fields, "lulucf", FileNode.flag),
        owner=optional(fields, "owner", lambda owner: " ".join(owner.text().split())),
        partial=optional(fields, "partial", FileNode.flag),
        place=node.place,
    )


def _check_declared(categories: Sequence[CategoryDeclaration]) -> None:
    """Refuse categories that would make a national total wrong unless more is said of them."""
    parents = {parent for each in categories for parent in (each.parent, *prefixes(each.code))}
    for each in categories:
        stands_alone = each.memo is None and each.parent is None and each.code not in parents
        if (
            stands_alone
            and "." not in each.code
            and is_total(each.code)
            and national_total(each.code) != each.code
        ):
            raise total_refusal(each.code).at(each.place)
    if categories and all(each.lulucf is None for each in categories):
        place = categories[0].place
        try:
            scheme = scheme_shown(
                {standard_spelling(each.code): in_language(each.name) for each in categories}
            )
        except Refusal as refusal:
            raise refusal.at(place) from None
        if scheme:
            land = listed(code for code in lulucf_codes(scheme) if code[0].isdigit())
            raise Refusal(
                tr(
                    "The categories' names show the {scheme} numbering, in which sector 4 is not LULUCF.",
                    scheme=scheme,
                ),
                tr("Declare 4 with `lulucf: false`, and {land} with `lulucf: true`.", land=land),
                place=place,
            )


def _code(node: FileNode) -> str:
    if isinstance(node.value, float):
        raise node.refusal(
            tr("The code {value} is a number, so 4.1 and 4.10 look alike.", value=node.value), tr("Quote it.")
        )
    return node.read(lambda text: parse_code(standard_spelling(text) if " " in text else text))


def _memo(node: FileNode) -> Memo:
    return node.flag() if node.is_flag else _gases(node) or False


def _unit_word(text: str) -> str:
    if not re.fullmatch(r"[^\W\d][\w.-]{0,39}", word := normalize("NFKC", text)):
        raise Refusal(
            tr("'{text}' cannot be a count or a substance.", text=text),
            tr("Use one word, as `units: [hive, NH3-N]`."),
        )
    return word


def _gases(node: FileNode) -> tuple[str, ...]:
    return tuple(dict.fromkeys(word.read(parse_gas) for word in node.listed_words()))


def _years(node: FileNode) -> tuple[int, ...]:
    return tuple(sorted({year for item in node.items() for year in item.read(read_years)}))


def _kinds(node: FileNode) -> tuple[str, ...]:
    kinds = tuple(dict.fromkeys(word.choice(tr("a kind of revision"), KINDS) for word in node.listed_words()))
    if not kinds:
        raise node.refusal(
            tr("The revision has no kind."), tr("Choose from: {names}.", names=", ".join(KINDS))
        )
    if BASELINE in kinds and len(kinds) > 1:
        raise node.refusal(
            tr("A baseline writes down what was already in use, so it cannot be of another kind too."),
            tr("Record the change as a revision of its own."),
        )
    return kinds


def _revision(node: FileNode, reader: DefinitionReader) -> Revision:
    known = (*_HEADING_KEYS, *_CHANGE_KEYS, *_SCOPE_KEYS, "changes", "as_of")
    fields = node.fields(tr("the revision"), known, _HEADING_KEYS[:4])
    read_id = partial(FileNode.read, parse=partial(parse_id, of="a revision"))
    heading = RevisionHeader(
        id=read_id(fields["id"]),
        submission=fields["submission"].read(_submission_id),
        kinds=_kinds(fields["kind"]),
        reason=fields["reason"].words(),
        reference=words(fields, "reference"),
        author=optional(fields, "author", FileNode.text),
        prompted_by=words(fields, "prompted_by"),
        replaces=optional(fields, "replaces", read_id),
        as_of=optional(fields, "as_of", _position),
    )
    changes: dict[str, CategoryChange] = {}
    places: Places = {}
    for given in _changes(node, fields):
        change = _change(given, reader, places)
        if changes.setdefault(change.category, change) is not change:
            cause = tr("The revision changes {category} twice.", category=change.category)
            raise given["category"].refusal(cause, tr("Join the two changes."))
    return Revision(heading, tuple(changes.values()), node.place, places)


def _position(node: FileNode) -> int:
    if not re.fullmatch("[0-9]{1,12}", node.text()):
        raise node.refusal(tr("'{text}' is not a place in the log.", text=node.text()), tr("Leave it out."))
    return int(node.text())


def _changes(node: FileNode, fields: Mapping[str, FileNode]) -> Sequence[Mapping[str, FileNode]]:
    """Return the fields of each change, with the revision's `_SCOPE_KEYS` where it has none."""
    items = fields["changes"].items() if "changes" in fields else []
    if not items:
        if "category" not in fields:
            raise node.refusal(
                tr("The revision has no 'category'."), tr("Add `category: …`, or list `changes`.")
            )
        return [fields]
    own = (
        _CHANGE_KEYS if "effects" not in fields or is_none(fields["effects"]) else (*_CHANGE_KEYS, "effects")
    )
    if beside := next((key for key in own if key in fields), None):
        raise fields[beside].refusal(
            tr("'{beside}' stands beside 'changes'.", beside=beside), tr("Move it into one of them.")
        )
    scope = {key: fields[key] for key in _SCOPE_KEYS if key in fields}
    return [
        scope | item.fields(tr("the change"), (*_CHANGE_KEYS, *_SCOPE_KEYS), ["category"]) for item in items
    ]


def _change(fields: Mapping[str, FileNode], reader: DefinitionReader, places: Places) -> CategoryChange:
    category = _code(fields["category"])

    def define(
        key: str, name_of: Callable[[str], str], read: Callable[[FileNode], Definition]
    ) -> dict[str, Definition]:
        definitions = {}
        for text, node in (fields[key].entries() if key in fields else {}).items():
            name = FileNode(text, node.place).read(name_of)
            if (category, name) in places:
                first = places[category, name].rpartition(", ")[2]
                raise node.refusal(
                    tr(
                        "'{name}' is set twice for {category} (also at {first}).",
                        name=name,
                        category=category,
                        first=first,
                    ),
                    tr("Keep one."),
                )
            definitions[name], places[category, name] = read(node), node.place
        return definitions

    quantities = define("inputs", read_name, reader.table) | define("formulas", read_name, reader.formula)
    removed = fields["remove"].listed_words() if "remove" in fields else []
    years = optional(fields, "years", _years) or ()
    return CategoryChange(
        category=category,
        quantities=quantities,
        emissions=define("emissions", read_emitted_gas, partial(reader.emission, names=quantities)),
        remove=tuple(dict.fromkeys(word.read(lambda x: find_gas(x) or read_name(x)) for word in removed)),
        uncertainties=optional(fields, "uncertainties", read_uncertainties) or {},
        gases=optional(fields, "gases", _gases) or (),
        years=years,
        description=optional(fields, "description", read_description),
        code=optional(fields, "code", _code),
        parent=optional(fields, "parent", _code),
        drivers=optional(fields, "drivers", read_drivers) or {},
        lines=optional(fields, "lines", read_lines) or (),
        effects=optional(fields, "effects", partial(read_effects, reader=reader, years=years)),
        beneath=optional(fields, "beneath", FileNode.flag) is not False,
    )
