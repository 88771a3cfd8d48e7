"""Each function's `reads`: no cell outside it bears on the result."""

import itertools
import random

import pytest
from amounts import table, work

from asfiled.domain.formulas.blocks import Block
from asfiled.domain.formulas.functions import FUNCTIONS
from asfiled.domain.formulas.functions.operands import KnownOperand, Operand
from asfiled.domain.formulas.parser import Label, Name, parse_formula

YEARS = range(2000, 2009)
PLOTS = ("p", "q", "r")
SOIL = "temperature=air, rain=rain, evaporation=rain, plant=plant, manure=0, cover=1, clay=clay, depth=depth"
CALLS = {
    "sum": ["sum(x, plot)"],
    "to_CO2": ["to_CO2(plant)"],
    "to_CH4": ["to_CH4(methane)"],
    "to_N2O": ["to_N2O(nitrogen)"],
    "abs": ["abs(x)"],
    "pick": [
        *('pick(x, plot, "q")', 'pick(x, plot, "r", "p")'),
        *("pick(x, year, 2003)", "pick(x, year, 2002, 2005)"),
    ],
    "exp": ["exp(x)"],
    "ln": ["ln(x)"],
    "min": ["min(x, y)"],
    "max": ["max(x, b=y)"],
    "year": ["year()"],
    "stock": ["stock(x, y)", "stock(x, 0.5, initial=y)"],
    "lag": ["lag(x)", "lag(n=3, x=x)", "lag(x, counts)"],
    "window_sum": ["window_sum(x, 3)", "window_sum(x, counts)"],
    "mean_over": ["mean_over(x, 2002, 2004)"],
    "interpolate": ["interpolate(x)", 'interpolate(x, "hold")', 'interpolate(x, ends="trend")'],
    "splice": ["splice(x, 2004, y)"],
    "rothc": [f"rothc({SOIL}, inert=inert)"],
}
UNITS = {"plant": "t C/ha", "inert": "t C/ha", "methane": "t CH4-C", "nitrogen": "t N2O-N"}
UNITS |= {"air": "degC", "rain": "mm", "clay": "%", "depth": "cm"}


def quantity(name, cells):
    if name == "counts":
        return table({"p": 1, "q": 2, "r": 4}, by="plot")
    rows = {plot: {year: cells[plot, year] for year in YEARS if (plot, year) in cells} for plot in PLOTS}
    return table(rows, UNITS.get(name, "1"), "plot", name)


def holds(blocks, plot, year):
    return any(year in b.years and plot in dict(b.labels).get("plot", PLOTS) for b in blocks)


def cell_of(formula, inputs, plot, year):
    rows = dict(work(formula, **{name: quantity(name, cells) for name, cells in inputs.items()}).rows([year]))
    return rows.get((plot,), rows.get(()))


@pytest.mark.parametrize("knows_values", [True, False])
@pytest.mark.parametrize("function", FUNCTIONS)
def test_changing_every_cell_outside_reads_leaves_the_result_as_it_was(function, knows_values):
    """What is read without knowing the values must also hold when cells come and go."""
    chance, places = random.Random(function), list(itertools.product(PLOTS, YEARS))
    share_given = {"interpolate": 0.4, "rothc": 1}.get(function, 0.9)
    for formula, _ in itertools.product(CALLS[function], range(3 if function == "rothc" else 25)):
        call, (plot, year) = parse_formula(formula), chance.choice(places)
        names = [node.name for node in (*call.args, *dict(call.options).values()) if isinstance(node, Name)]
        inputs = {
            name: {place: chance.uniform(1, 9) for place in places if chance.random() < share_given}
            for name in names
        }

        def operand(node, inputs=inputs):
            if not isinstance(node, Name):
                return KnownOperand(node.text if isinstance(node, Label) else table(node.value))
            return KnownOperand(quantity(node.name, inputs[node.name])) if knows_values else Operand()

        asked = Block(frozenset([year])).within({"plot": frozenset([plot])})
        read = {name: [] for name in names}
        for node, blocks, _ in FUNCTIONS[function].cells_read(call, [asked], operand):
            read.get(node[0], []).extend(blocks)
        changed = {
            name: {place: cell for place, cell in cells.items() if holds(read[name], *place)}
            | {
                place: chance.choice([chance.uniform(10, 19), chance.uniform(10, 19), "NO", "unknown"])
                for place in (cells if knows_values else chance.sample(places, 20))
                if not holds(read[name], *place)
            }
            for name, cells in inputs.items()
        }
        assert cell_of(formula, changed, plot, year) == cell_of(formula, inputs, plot, year), formula
