"""Follows the cells that one revision gave through the formulas that read them."""

from dataclasses import replace

import numpy as np

from asfiled.domain.cells import Cell, Unknown, lacking
from asfiled.domain.formulas.evaluator import Address, Evaluator
from asfiled.domain.formulas.quantity import Quantity, filled
from asfiled.domain.methods import CurrentDefinition

_MARK = "#revised"


class MarkingEvaluator(Evaluator):
    """Makes unknown whatever a revision gave. Unknowns spread, so `is_marked` finds all that reads it."""

    def __init__(self, plain: Evaluator, revision: str) -> None:
        super().__init__(plain.method_of, plain.find, plain.units, plain.memo)
        self.revision = revision

    def define(self, address: Address, current: CurrentDefinition, within: tuple[Address, ...]) -> Quantity:
        value = super().define(address, current, within)
        for layer in current.layers():
            if layer.revision == self.revision:
                return self.once(_marked, value, layer)
        return value


def is_marked(cell: Cell) -> bool:
    """Tell whether a cell of a `MarkingEvaluator` reads something that its revision gave."""
    return isinstance(cell, Unknown) and _MARK in cell.missing


def _marked(value: Quantity, layer: CurrentDefinition) -> Quantity:
    """Mark the cells of the table that was given, or every cell of a formula."""
    table = layer.given.table
    if not table or table.is_unknown:
        given = np.ones(value.values.shape, bool)
    else:
        given = np.zeros(value.values.shape, bool)
        places = [{label: n for n, label in enumerate(labels)} for labels in value.axes.values()]
        order = [table.dims.index(dim) for dim in value.axes]
        for labels, row in table.rows.items():
            at = tuple(place[labels[n]] for place, n in zip(places, order, strict=True))
            years = [year - value.first for year in row if year and year in value.years]
            given[at][slice(None) if None in row or not value.years else years] = True
    gaps = np.where(given, filled((1,), lacking(_MARK)), value.gaps)
    return replace(value, values=np.where(given, np.nan, value.values), gaps=gaps)
