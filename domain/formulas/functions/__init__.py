"""The functions of the formula language."""

from collections.abc import Mapping

from asfiled.domain.errors import Refusal, suggest
from asfiled.domain.formulas.functions.cell_by_cell import ABS, EXP, LN, MAX, MIN, TO_GASES
from asfiled.domain.formulas.functions.dimensions import PICK, SUM
from asfiled.domain.formulas.functions.function import Function
from asfiled.domain.formulas.functions.interpolate import INTERPOLATE
from asfiled.domain.formulas.functions.rothc import ROTHC
from asfiled.domain.formulas.functions.stock import STOCK
from asfiled.domain.formulas.functions.years import LAG, MEAN_OVER, SPLICE, WINDOW_SUM, YEAR
from asfiled.language import tr

FUNCTIONS: Mapping[str, Function] = {
    function.name: function
    for function in (
        *(SUM, PICK, *TO_GASES, ABS, EXP, LN, MIN, MAX),
        *(YEAR, LAG, WINDOW_SUM, MEAN_OVER, INTERPOLATE, SPLICE, STOCK, ROTHC),
    )
}


def function_named(name: str) -> Function:
    """Return a function, or refuse its name."""
    if name not in FUNCTIONS:
        raise Refusal(tr("'{name}' is not a function.", name=name), suggest(name, [*FUNCTIONS, "ref"]))
    return FUNCTIONS[name]
