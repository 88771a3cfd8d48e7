"""The UNFCCC data interface's "Detailed data by Party": a row a category and gas, with its parent."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from asfiled.domain.errors import Refusal
from asfiled.domain.gases import GHG, parse_gas
from asfiled.domain.identifiers import TOTALS
from asfiled.domain.imports import FiledCategory, FiledSeries, Filing
from asfiled.domain.parties import party_code, party_name
from asfiled.domain.schemes import IPCC1996
from asfiled.formats.files import Source
from asfiled.formats.filings.implied_gwp import implied_gwp
from asfiled.formats.filings.unfccc_codes import (
    F_GASES_NOTE,
    code_from_name,
    filed_category,
    folded,
    ipcc_categories,
    is_f_gas_sum,
    named_item,
    named_part,
    split_label,
)
from asfiled.formats.filings.year_columns import (
    YearColumns,
    at_cell,
    filed_name,
    find_headings,
    label_at,
    rows_by,
    scheme_of,
    years_of,
)
from asfiled.formats.tables.cells import without_footnotes
from asfiled.formats.tables.grid import Grid
from asfiled.language import tr

_LABELS = ("party", "parent category", "category", "gas", "unit")
_ID = "di category id"
_GROUPS = ("totals", "memo items", "memo item", "information item", "information items")
"""Headings in the parent column that are not categories."""
_PRECURSORS = ("co", "nox", "nmvoc", "nmvocs", "so2", "sox", "nh3")
_BUNKERS = {"aviation": "1.D.1.a", "marine": "1.D.1.b"}
_METHANE_ONLY = {None: ("3.A", "3.C", "5.A.1"), IPCC1996: ("4.A", "4.C", "6.A")}


@dataclass
class _Category:
    name: str
    parent: str
    beside_sectors: bool
    ids: dict[str, None] = field(default_factory=dict)
    """Sectors are listed under both totals, each time with another id."""


def read(source: Source, grid: Grid) -> list[Filing]:
    """Return a filing for each Party in the table."""
    row, headings = find_headings(grid, *_LABELS) or (0, {})
    columns = {name: headings[name] for name in (*_LABELS, _ID) if name in headings}
    table = YearColumns(grid, row, row, columns.values())
    parties = rows_by(grid, table.rows, columns["party"], "Party")
    return [_filing(source, table, columns, party, rows) for party, rows in parties.items()]


def _filing(
    source: Source, table: YearColumns, columns: dict[str, int], party: str, rows: list[int]
) -> Filing:
    grid = table.grid
    categories: dict[str, _Category] = {}
    places: dict[tuple[str, str], tuple[str, _Category]] = {}
    series: dict[tuple[str, str], list[FiledSeries]] = {}
    notes = dict.fromkeys(table.unread(rows))
    for row in rows:
        parent, label, gas, unit = (label_at(grid, row, columns[name], name) for name in _LABELS[1:])
        if is_f_gas_sum(gas):
            notes[str(F_GASES_NOTE)] = None
            continue
        if folded(gas) in _PRECURSORS:
            notes[
                tr("Rows for {gas} were not read: it is not a greenhouse gas that asfiled keeps.", gas=gas)
            ] = None
            continue
        code, category = places.get((parent, label)) or places.setdefault(
            (parent, label), _place(parent, label)
        )
        if code.startswith(tuple(f"{total}." for total in TOTALS)):
            cause = tr("'{label}' stands under a national total, but has no sector's code.", label=label)
            raise Refusal(cause, tr("Write it as `1.  Energy`."), place=grid.place(row, columns["category"]))
        category = categories.setdefault(code, category)
        if _ID in columns:
            category.ids[f"unfccc-di:{_id_at(grid, row, columns[_ID])}"] = None
        with at_cell(grid, row, columns["gas"]):
            gas = parse_gas(without_footnotes(gas))
        one = FiledSeries(
            category=code,
            gas=gas,
            unit=without_footnotes(unit),
            cells=table.cells(row),
            sheet=grid.name,
            row=row + 1,
        )
        copies = series.setdefault((code, gas), [])
        if not any((copy.unit, copy.cells) == (one.unit, one.cells) for copy in copies):
            copies.append(one)
    kept = table.with_rounding(one for copies in series.values() for one in copies if one.cells)
    names = {code: category.name for code, category in categories.items()}
    scheme = scheme_of(grid, names)
    described = {code: _described(code, category, categories) for code, category in categories.items()}
    if (
        scheme
    ):  # The table of non-Annex I Parties lists a category under each one above it, so its code decides.
        coded = {code: name for code, name in names.items() if code[0].isdigit()}
        described |= {category.code: category for category in ipcc_categories(scheme, coded)}
    return Filing(
        file=filed_name(source.name),
        sha256=source.sha256,
        layout="data-interface table by Party",
        years=years_of(kept),
        categories=tuple(described.values()),
        series=kept,
        columns=table.letters,
        party=party_code(party),
        party_name=party_name(party),
        gwp=implied_gwp(_methane_ratios(kept, _METHANE_ONLY.get(scheme, ()))),
        scheme=scheme,
        passed_over=tuple(notes),
    )


def _id_at(grid: Grid, row: int, column: int) -> str:
    text = label_at(grid, row, column, "category id").removesuffix(".0")
    if not text.isdecimal():
        cause = tr("'{text}' is not one of the data interface's category ids.", text=text)
        raise Refusal(
            cause, tr("Check that the row's cells have not shifted."), place=grid.place(row, column)
        )
    return text


def _place(parent_label: str, label: str) -> tuple[str, _Category]:
    """Return a row's code, and what it says of its category."""
    parent, parent_name = split_label(parent_label)
    beside_sectors = folded(parent_label) in _GROUPS
    if parent is None:
        parent = "" if beside_sectors else named_item(parent_name) or code_from_name(parent_name)
    code, name = split_label(label)
    if not code and (beside_sectors or parent == "1.D.1"):
        code = _BUNKERS.get(folded(name))
    code = code or named_item(name) or named_part(parent, name) or code_from_name(name, parent)
    return code, _Category(name, "" if parent.startswith("total-") else parent, beside_sectors)


def _described(code: str, category: _Category, known: dict[str, _Category]) -> FiledCategory:
    return filed_category(
        code,
        category.name,
        parent=category.parent if category.parent in known else None,
        source_ids=tuple(category.ids),
        beside_sectors=category.beside_sectors,
    )


def _methane_ratios(series: Sequence[FiledSeries], codes: Sequence[str]) -> Iterator[tuple[str, float]]:
    """Enteric fermentation, rice and landfills emit only methane, so their all-gas figure shows its GWP."""
    in_kt = {(one.category, one.gas): one for one in series if one.unit.casefold().startswith(("kt", "gg"))}
    for code in codes:
        methane, total = in_kt.get((code, "CH4")), in_kt.get((code, GHG))
        if methane and total and methane.unit.casefold() in ("kt", "gg"):
            pairs = [
                (mass, co2e)
                for year, mass in methane.cells.items()
                if isinstance(mass, float) and mass and isinstance(co2e := total.cells.get(year), float)
            ]
            if pairs:
                mass, co2e = max(pairs)
                yield "CH4", co2e / mass
                return
