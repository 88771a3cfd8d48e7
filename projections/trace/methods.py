"""The part of a trace that lies within methods: formulas, inputs and their cells."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from asfiled.domain.cells import Cell
from asfiled.domain.formulas.blocks import Block, Blocks, labels_at, marked, merged
from asfiled.domain.formulas.evaluator import Address
from asfiled.domain.formulas.quantity import Quantity
from asfiled.domain.gases import unit_of
from asfiled.domain.methods import CurrentDefinition
from asfiled.domain.tables import Labels
from asfiled.domain.text import in_language
from asfiled.projections.confidentiality.concealed_inputs import concealed_formula
from asfiled.projections.results.methods import cells_of, end_of, named_from
from asfiled.projections.rows import Row, cell_columns
from asfiled.projections.trace.branches import Branch
from asfiled.projections.trace.cells_read import cells_read
from asfiled.projections.view import InventoryView

Places = NDArray[np.intp]
"""A row for each cell: its place on each axis, and last among the years read."""


class MethodTracer:
    def __init__(self, view: InventoryView, submission: str, lang: str) -> None:
        self.view, self.lang = view, lang
        self.nodes = view.tree(submission).nodes
        self.evaluator = view.methods.evaluator(end_of(submission))
        self.secrets = view.concealed_inputs
        self._first: dict[tuple[Address, Blocks], Branch] = {}

    def emission(self, category_id: str, gas: str, year: int, *, filed: Cell | None = None) -> Branch:
        """Return what a category's method gives. `filed` is the reported figure that it stands beside."""
        cell = cells_of(category_id, self.evaluator.emission(category_id, gas), [year])[year]
        setting, address = self.evaluator.method_of(category_id).emissions[gas], (category_id, gas)
        hidden = address in self.secrets
        row = {
            **self._defined(address, setting),
            **self._set_by([*setting.layers()][::-1] if hidden else [_layer(setting, (), (), year)], hidden),
            **cell_columns("C" if hidden and filed is not None else cell, None),
            "kind": "method",
            "year": year,
            "unit": unit_of(gas),
        }
        return Branch(row, self._reads(address, setting, frozenset([Block(frozenset([year]))])))

    def _reads(
        self, address: Address, setting: CurrentDefinition, blocks: Blocks
    ) -> Callable[[], list[Branch]] | None:
        if (formula := setting.definition.formula) is None:
            return None
        return lambda: [
            self._quantity(*read) for read in cells_read(self.evaluator, address, formula, blocks).items()
        ]

    def _quantity(self, address: Address, blocks: Blocks) -> Branch:
        value, setting = self.evaluator.quantity(*address), self._setting(address)
        years, marks = marked(value, blocks)
        row = self._defined(address, setting) | {"unit": str(value.unit)}
        branch = Branch(row, self._reads(address, setting, blocks))
        places = np.argwhere(marks)
        if address in self.secrets:
            row |= cell_columns("C", None) | self._set_by([*setting.layers()][::-1], True)
            row["year"] = years[0] if len(years) == 1 else None
        elif len(places) == 1:
            row |= self._cell(address, years, places[0].tolist())
        else:
            row |= self._set_by(self._layers(address, years, places), False)
            row |= {"year": years[0] if len(years) == 1 else None, "years": [y for y in years if y]}
            branch.size, branch.cells = len(places), partial(self._cells, address, years, places)
        same = blocks if value.years else merged([b._replace(years=frozenset([0])) for b in blocks], value)
        first = self._first.setdefault((address, same), branch)
        return branch if first is branch or not (branch.open or branch.size) else Branch(row, same_as=first)

    def _setting(self, address: Address) -> CurrentDefinition:
        return self.evaluator.definition(address)

    def _layers(self, address: Address, years: list[int | None], places: Places) -> list[CurrentDefinition]:
        """Return the settings that gave any of these cells, oldest first."""
        value, setting = self.evaluator.quantity(*address), self._setting(address)
        if not setting.merged_into:
            return [setting]
        dims = tuple(value.axes)
        found = {_layer(setting, dims, labels_at(value, at), years[at[-1]]) for at in places.tolist()}
        return [layer for layer in setting.layers() if layer in found][::-1]

    def _cells(self, address: Address, years: list[int | None], places: Places, most: int) -> list[Row]:
        """Return a row for each cell, keeping to the latest years if there are too many."""
        kept = np.sort(np.argsort(-places[:, -1], kind="stable")[:most])
        unit = str(self.evaluator.quantity(*address).unit)
        fixed = {"kind": "cell", "category": self.nodes[address[0]].code, "name": address[1], "unit": unit}
        return [fixed | self._cell(address, years, place) for place in places[kept].tolist()]

    def _cell(self, address: Address, years: list[int | None], place: list[int]) -> Row:
        value, year = self.evaluator.quantity(*address), years[place[-1]]
        labels = labels_at(value, place)
        return {
            "labels": ";".join(map("=".join, zip(value.axes, labels, strict=True))) or None,
            "year": year,
            **cell_columns(named_from(address[0], _cell_at(value, place[:-1], year)), None),
            **self._set_by([_layer(self._setting(address), tuple(value.axes), labels, year)], False),
        }

    def _defined(self, address: Address, setting: CurrentDefinition) -> Row:
        formula = setting.definition.formula
        if formula and address in self.secrets:
            formula = concealed_formula(formula)
        return {
            "kind": "formula" if formula else "input",
            "category": self.nodes[address[0]].code,
            "name": address[1],
            "title": in_language(setting.definition.title, self.lang) or None,
            "formula": formula and " ".join(formula.split()),
            "concealed": address in self.secrets,
        }

    def _set_by(self, layers: Iterable[CurrentDefinition | None], hidden: bool) -> Row:
        state = self.view.state
        given = [(layer.given, state.revisions[layer.revision]) for layer in layers if layer]

        def joined(texts: Iterable[str], sign: str = " ") -> str | None:
            return sign.join(dict.fromkeys(filter(None, texts))) or None

        sources = (definition.reference or revision.heading.reference for definition, revision in given)
        return {
            "revision": joined((revision.id for _, revision in given), "+"),
            "revisions": tuple(dict.fromkeys(revision.id for _, revision in given)),
            "late": any(state.is_late(revision) for _, revision in given) if given else None,
            "late_at": state.late_at(*(revision for _, revision in given)),
            "reason": joined(revision.reason(self.lang) for _, revision in given),
            "source": joined((in_language(source, self.lang) for source in sources), "; "),
            "note": None if hidden else joined(in_language(each.note, self.lang) for each, _ in given),
        }


def _cell_at(value: Quantity, place: list[int], year: int | None) -> Cell:
    at = (*place, min(max((year or 0) - value.first, 0), value.values.shape[-1] - 1))
    number = float(value.values[at])
    return number + 0.0 if number == number else value.gaps[at]


def _layer(
    setting: CurrentDefinition, dims: tuple[str, ...], labels: Labels, year: int | None
) -> CurrentDefinition | None:
    """Return the newest setting that gave a cell, or None if no revision has."""
    by_dim = dict(zip(dims, labels, strict=True))
    for layer in setting.layers():
        if (table := layer.given.table) is None:
            return layer
        row = table.rows.get(tuple(by_dim[dim] for dim in table.dims), {})
        if year in row or None in row:
            return layer
    return None
